//! Where the search of `permissive` comes in: on request, and for uncontrollable choices that nothing else can handle.

use super::names::Names;
use super::permissive::Arena;
use super::refusal::{Refusal, with_tokens};
use super::tokens::{ExtraTokens, next_with_same_sum};
use super::{Strategy, Treatment, ladder};
use crate::analysis::Limits;
use crate::analysis::explicit::StateId;
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Error};
use crate::net::{PlaceId, TransitionId};
use crate::proof::{self, Effort, Proved};
use crate::ssp::Plant;

/// In edges looked at: for the freest controller, and for one that merely exists.
const FULL_SEARCH: usize = 330_000_000;
const SHORT_SEARCH: usize = 30_000_000;
/// A small plant is settled long before the work runs out.
const WORK_PER_MARKING: usize = 1_500_000;
/// Sets of extra tokens tried for a plant with uncontrollable transitions, and searches among them.
const TOKEN_TRIES: (usize, usize) = (200, 6);

const TOKEN_MARKINGS: usize = 200_000;

type Controlled = (Proved, Vec<Treatment>);

fn search(names: Names<'_>, arena: &Arena<'_>, work: usize, limits: &Limits) -> Option<(Proved, usize)> {
    let (controller, kept) =
        arena.search(limits.work(work.min(arena.graph.len().saturating_mul(WORK_PER_MARKING))), limits)?;
    Some((proof::prove(names.plant, controller, Effort::Full, limits).ok()?, kept))
}

pub(super) fn control(
    names: Names<'_>,
    strategy: Strategy,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Controlled, Error> {
    let plant = names.plant;
    let climbed =
        ladder::climb(names, if strategy == Strategy::Permissive { Strategy::Auto } else { strategy }, limits);
    let may_search = matches!(strategy, Strategy::Auto | Strategy::Permissive);
    let has_uncontrollables = plant.uncontrollable.contains(&true);
    match climbed {
        Ok(controlled) if strategy == Strategy::Permissive => Ok(improve(names, controlled, limits, warnings)),
        Ok(controlled) => Ok(controlled),
        Err(Refusal::NeedsSearch) if may_search => last_resort(names, strategy, limits),
        Err(refusal @ Refusal::Starved { .. }) if has_uncontrollables => {
            let diagnostic = refusal.diagnostic(names, strategy, limits);
            Err(with_tokens(
                names,
                diagnostic,
                extra_tokens(names, limits),
                "these transitions lack tokens, but no small addition was found that also copes with the uncontrollable transitions; make an earlier step controllable, and try again",
            ))
        }
        Err(refusal) => Err(refusal.explain(names, strategy, limits)),
    }
}

/// The search's controller if it is at least as free as that of `auto`.
fn improve(names: Names<'_>, auto: Controlled, limits: &Limits, warnings: &mut Vec<Diagnostic>) -> Controlled {
    let Some(arena) = Arena::new(names, limits) else {
        let agent = &names.plant.agents[0];
        warnings.push(
            Diagnostic::new(
                Code::FellBack,
                format!(
                    "the plant around agent {} is too large for `permissive`, so it falls back to `auto`",
                    quoted(&agent.name)
                ),
            )
            .at(names.place(agent.waiting).span, "this agent")
            .with_help("a higher `--max-markings` raises the size that is searched in proportion"),
        );
        return rejecting(auto, "the plant is too large to search");
    };
    let to_beat = auto.0.controller().plant_markings(names.plant, limits);
    match search(names, &arena, FULL_SEARCH, limits) {
        Some((proved, kept)) if to_beat.is_some_and(|to_beat| kept >= to_beat) => {
            (proved, vec![Treatment::of_part(names.plant, Some(Strategy::Permissive))])
        }
        _ => rejecting(auto, "the search found nothing freer"),
    }
}

fn rejecting((proved, mut treatments): Controlled, why: &str) -> Controlled {
    treatments
        .iter_mut()
        .take(1)
        .for_each(|treatment| treatment.rejected.insert(0, (Strategy::Permissive, why.to_owned())));
    (proved, treatments)
}

fn last_resort(names: Names<'_>, strategy: Strategy, limits: &Limits) -> Result<Controlled, Error> {
    let plant = names.plant;
    let arena = Arena::new(names, limits);
    let efforts = [SHORT_SEARCH, FULL_SEARCH].into_iter().skip(usize::from(strategy == Strategy::Permissive));
    if let Some((proved, _)) =
        arena.as_ref().and_then(|arena| efforts.into_iter().find_map(|work| search(names, arena, work, limits)))
    {
        let rejected = vec![(
            Strategy::Reserve,
            "reserving for the worst outcome of the uncontrollable choices does not prove live".to_owned(),
        )];
        return Ok((proved, vec![Treatment { rejected, ..Treatment::of_part(plant, Some(Strategy::Permissive)) }]));
    }
    let run = arena.as_ref().and_then(|arena| run_into_trouble(plant, arena));
    let trouble = run.as_ref().and_then(|run| run.split_last()).map_or(String::new(), |(&last, before)| {
        let when =
            if before.is_empty() { "at the start".to_owned() } else { format!("after `{}`", names.sequence(before)) };
        format!(
            ": without control, {when}, the uncontrollable {} can fire, and then the plant cannot be kept live",
            quoted(&names.transition(last).shown)
        )
    });
    let culprits: Vec<TransitionId> = match run.as_ref().and_then(|run| run.last()) {
        Some(&last) => vec![last],
        None => plant.net.transitions().filter(|&transition| plant.uncontrollable[transition]).collect(),
    };
    let labels = culprits.iter().map(|&transition| (names.transition(transition).span, "uncontrollable"));
    let redraw = "make an earlier step controllable, or let every outcome return the tokens that it took";
    Err(match arena.map(|arena| arena.good[0]) {
        Some(false) => {
            let diagnostic = Diagnostic::new(Code::Uncontrollable, format!("a controller is impossible, whatever it could see{trouble}")).at_each(labels);
            with_tokens(names, diagnostic, extra_tokens(names, limits), redraw)
        }
        Some(true) => Diagnostic::new(Code::NotFound, format!("a controller that sees the whole plant exists, but a distributed one was not found{trouble}"))
            .at_each(labels)
            .with_help(format!("{redraw}; a higher `--max-markings` makes the search longer"))
            .into(),
        None => Diagnostic::new(Code::NotFound, "a controller was not found, and may or may not exist: reserving for the worst outcome does not prove live, and the plant is too large to search")
            .at_each(labels)
            .with_help(format!("{redraw}; a higher `--max-markings` raises the size that is searched"))
            .into(),
    })
}

/// A shortest run that could be kept live up to its last step, which is uncontrollable.
fn run_into_trouble(plant: &Plant, arena: &Arena<'_>) -> Option<Vec<TransitionId>> {
    let savable = arena.graph.controllable(&vec![false; plant.uncontrollable.len()]);
    let path = arena.graph.path(
        StateId::new(0),
        |edge| savable[edge.1] || plant.uncontrollable[edge.0],
        |edge| !savable[edge.1],
    )?;
    Some(path.into_iter().map(|edge| edge.0).collect())
}

/// More tokens can also enable more uncontrollable firings, so each set has to be tried.
fn extra_tokens(names: Names<'_>, limits: &Limits) -> Option<ExtraTokens> {
    let buffers: Vec<PlaceId> = names.plant.buffers().collect();
    let (mut plant, mut extra) = (names.plant.clone(), vec![0; buffers.len()]);
    let (mut total, mut searches, mut markings) = (0, 0, limits.work(TOKEN_MARKINGS));
    for _ in 0..TOKEN_TRIES.0 {
        if !next_with_same_sum(&mut extra) {
            total += 1;
            extra.fill(0);
            *extra.first_mut()? = total;
        }
        for (&buffer, &more) in buffers.iter().zip(&extra) {
            plant.net.initial[buffer] = names.plant.net.initial[buffer].checked_add(more)?;
        }
        let richer = names.with_plant(&plant);
        let arena = Arena::new(richer, limits)?;
        markings = markings.checked_sub(arena.graph.len())?;
        if !arena.good[0] {
            continue;
        }
        let is_live = || proof::prove(&plant, super::Controller::unrestricted(&plant), Effort::Attempt, limits).is_ok();
        if is_live()
            || ladder::climb(richer, Strategy::Auto, limits).is_ok()
            || search(richer, &arena, SHORT_SEARCH, limits).is_some()
        {
            return Some(ExtraTokens {
                tokens: buffers.into_iter().zip(extra).filter(|&(_, more)| more > 0).collect(),
                is_fewest: searches == 0,
            });
        }
        searches += 1;
        (searches < TOKEN_TRIES.1).then_some(())?;
    }
    None
}
