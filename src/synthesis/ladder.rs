//! Gives each subnet the first strategy that proves live, and looks closer where none does.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::order::{self, NoRound};
use super::refusal::{Refusal, Starved};
use super::simplified::{Grain, Job, Piece};
use super::{Strategy, Treatment, quota, reserve};
use crate::analysis::explicit::Trap;
use crate::analysis::{Exceeded, Limits};
use crate::proof::{self, Effort, Failure, Proved, Verdict};
use crate::ssp::{AgentId, Plant};

/// Each pass costs time in the size of the part, so after so many every agent is looked at closely.
const MAX_PASSES: usize = 8;

/// In markings times nodes.
const COARSE_WORK: usize = 60_000_000;

enum Outcome {
    Live(Piece),
    /// The best that a named strategy could do, and its trap if one was found.
    Failed(Piece, Option<Trap>),
    NoRound(Piece, NoRound),
    /// A round exists, but it decides uncontrollable choices.
    NeedsSearch(Piece),
}

pub(super) fn climb(
    names: Names<'_>,
    strategy: Strategy,
    limits: &Limits,
) -> Result<(Proved, Vec<Treatment>), Refusal> {
    let mut grain = Grain::coarsest(names);
    if matches!(strategy, Strategy::Reserve | Strategy::Quota)
        && let Some(agent) = names.plant.agent_ids().find(|&agent| grain.cycles[agent].is_none())
    {
        return Err(Refusal::NotApplicable(agent));
    }
    let overflow = |_| Refusal::Undecided(Exceeded::Arithmetic);
    let mut known: FxHashMap<Vec<Job>, Outcome> = FxHashMap::default();
    let mut refined_for: Vec<Option<String>> = vec![None; names.plant.agents.len()];
    let mut outcomes = Vec::new();
    for pass in 1.. {
        known.extend(outcomes.drain(..).map(|outcome: Outcome| (outcome.piece().jobs.clone(), outcome)));
        let pieces = grain.pieces().map_err(overflow)?;
        outcomes.extend(
            pieces
                .into_iter()
                .map(|piece| known.remove(&piece.jobs).unwrap_or_else(|| treat(&grain, piece, strategy, limits))),
        );
        let stuck = outcomes
            .iter()
            .filter(|outcome| matches!(outcome, Outcome::NoRound(..) | Outcome::NeedsSearch(_)))
            .map(Outcome::piece);
        let suspects: Vec<_> =
            stuck.flat_map(|piece| suspects(&grain, piece).into_iter().map(move |agent| (agent, piece))).collect();
        if suspects.is_empty() {
            break;
        }
        for (agent, piece) in suspects {
            grain.cycles[agent] = None;
            refined_for[agent] = piece.treatment.rejected.first().map(|(_, why)| why.clone());
        }
        if pass == MAX_PASSES {
            grain.cycles.fill(None);
        }
    }

    let (mut pieces, mut starved, mut own_trap, mut refusal) = (Vec::new(), Vec::new(), None, None);
    let mut open = Vec::new();
    for outcome in outcomes {
        match outcome {
            Outcome::Live(piece) => pieces.push(piece),
            Outcome::Failed(piece, trap) => {
                own_trap = own_trap.or(trap);
                pieces.push(piece);
            }
            Outcome::NoRound(piece, NoRound::Starves(jobs)) => {
                let transitions = grain.only_in(&jobs.iter().map(|&job| piece.jobs[job]).collect::<Vec<_>>());
                starved.push(Starved { piece, transitions });
            }
            Outcome::NoRound(piece, NoRound::Undecided(limit)) => open.push((piece, limit)),
            Outcome::NeedsSearch(_) => refusal = Some(Refusal::NeedsSearch),
        }
    }
    if !starved.is_empty() {
        return Err(Refusal::Starved { subnets: starved, others_are_live: refusal.is_none() && open.is_empty() });
    }
    refusal.map_or(Ok(()), Err)?;
    if let Some(&(_, limit)) = open.first() {
        return Err(Refusal::Open { subnets: open.into_iter().map(|(piece, _)| piece).collect(), limit });
    }
    match proof::prove(names.plant, reserve::control_net(&grain, &pieces).map_err(overflow)?, Effort::Full, limits) {
        Ok(proved) => Ok((
            proved,
            pieces
                .into_iter()
                .filter(|piece| !piece.places.is_empty())
                .map(|piece| account(names.plant, piece, &refined_for))
                .collect(),
        )),
        Err(Failure::Trapped(trap)) => Err(Refusal::NotLive(trap)),
        Err(Failure::Undecided(limit)) => Err(own_trap.map_or(Refusal::Undecided(limit), Refusal::NotLive)),
        Err(Failure::Malformed(fault)) => Err(Refusal::Fault(fault)),
    }
}

/// Adds why the subnet's agents do not run their cycles as single steps.
fn account(plant: &Plant, piece: Piece, refined_for: &[Option<String>]) -> Treatment {
    let mut treatment = piece.treatment;
    let stepwise = piece
        .jobs
        .iter()
        .zip(&piece.agents)
        .find(|(job, agent)| job.agent().is_none() && refined_for[**agent].is_none());
    if let Some((_, &agent)) = stepwise {
        let why = format!("for `{}`, whose cycles cannot run as single steps", plant.agents[agent].name);
        treatment.rejected.insert(0, (Strategy::Reserve, why));
    }
    if let Some(why) = treatment.agents.iter().find_map(|&agent| refined_for[agent].as_ref()) {
        treatment.rejected.retain(|&(strategy, _)| strategy != Strategy::Reserve);
        treatment.rejected.insert(0, (Strategy::Reserve, format!("with each cycle as a single step, {why}")));
    }
    treatment
}

impl Outcome {
    fn piece(&self) -> &Piece {
        let (Self::Live(piece) | Self::Failed(piece, _) | Self::NoRound(piece, _) | Self::NeedsSearch(piece)) = self;
        piece
    }
}

/// Returns why the piece is not proved live, and the trap if one was found.
fn doubt(grain: &Grain<'_>, piece: &Piece, limits: &Limits) -> Option<(String, Option<Trap>)> {
    match piece.problem.decide(Effort::Attempt, limits) {
        Verdict::Live(_) => None,
        Verdict::Undecided(_) => {
            Some(("its proof needs more markings than `--max-markings` allows for".to_owned(), None))
        }
        Verdict::Trapped(trap) => {
            let trap = grain.lift(piece, &trap);
            Some((grain.names.describe(&trap), Some(trap)))
        }
    }
}

fn treat(grain: &Grain<'_>, mut plain: Piece, strategy: Strategy, limits: &Limits) -> Outcome {
    let using = |mut piece: Piece, strategy| {
        piece.treatment.strategy = Some(strategy);
        piece
    };
    plain.treatment.strategy =
        plain.jobs.iter().any(|job| matches!(job, Job::Cycle { .. })).then_some(Strategy::Reserve);
    let plain_doubt = doubt(grain, &plain, limits);
    // As published, `quota` gives counters to every subnet that is neither choice-free nor join-free.
    let insists = strategy == Strategy::Quota && plain.treatment.class.as_ref().is_some_and(Vec::is_empty);
    match &plain_doubt {
        None if !insists => return Outcome::Live(plain),
        None => {}
        Some((_, trap)) if strategy == Strategy::Reserve => return Outcome::Failed(plain, trap.clone()),
        Some((why, _)) => plain.treatment.rejected.push((Strategy::Reserve, why.clone())),
    }
    if strategy != Strategy::Order {
        let counted = quota::add_counters(grain, &plain, limits)
            .map(|counted| (doubt(grain, &counted, limits), using(counted, Strategy::Quota)));
        match (counted, plain_doubt, strategy) {
            (Ok((None, counted)), ..) => return Outcome::Live(counted),
            (_, None, _) => return Outcome::Live(plain),
            (Ok((Some((_, trap)), counted)), _, Strategy::Quota) => return Outcome::Failed(counted, trap),
            (Err(_), Some((_, trap)), Strategy::Quota) => return Outcome::Failed(plain, trap),
            (Ok((Some((why, _)), _)) | Err(why), ..) => plain.treatment.rejected.push((Strategy::Quota, why)),
        }
    }
    // Where a closer look is still to come, a long search at this grain would mostly be wasted.
    let limits = if suspects(grain, &plain).is_empty() { *limits } else { limits.attempt(plain.net(), COARSE_WORK) };
    match order::add_turns(grain, &plain, &limits) {
        Ok(Some(ordered)) => Outcome::Live(using(ordered, Strategy::Order)),
        Ok(None) => Outcome::NeedsSearch(plain),
        Err(none) => Outcome::NoRound(plain, none),
    }
}

/// The agents that may be to blame if a subnet has no round. If there are none, the plant has no round either:
/// a cycle that receives before it sends loses nothing by running as one step, and one with a transition of its own must run.
fn suspects(grain: &Grain<'_>, piece: &Piece) -> Vec<AgentId> {
    let coarse =
        || piece.treatment.agents.iter().copied().filter_map(|agent| Some((agent, &grain.cycles[agent].as_ref()?.0)));
    let early: Vec<AgentId> = coarse().filter(|(_, cycles)| cycles.sends_early).map(|(agent, _)| agent).collect();
    if !early.is_empty() {
        return early;
    }
    let must_run = |job: Job| {
        grain.is_controllable(job) && grain.transitions(job).iter().any(|&transition| grain.uses[transition] == 1)
    };
    let mut dispensable: Vec<AgentId> =
        piece.jobs.iter().filter(|&&job| !must_run(job)).filter_map(|job| job.agent()).collect();
    dispensable.dedup();
    dispensable
}
