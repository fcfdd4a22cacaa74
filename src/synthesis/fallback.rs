//! Control for an SSP, and where the search of `permissive` comes in: on request, and for uncontrollable choices
//! that nothing else can handle.

use super::outcome::{Controlled, Reason, SubnetControl};
use super::permissive::{self, PlantGraph};
use super::refusal::{ExtraTokens, Refusal};
use super::selection::{self, Stuck};
use super::strategy::Strategy;
use super::tokens::{self, next_with_same_sum};
use crate::analysis::Budget;
use crate::analysis::explicit::Labels;
use crate::control::Controller;
use crate::net::PlaceId;
use crate::plant::Plant;
use crate::plant::ssp::SspPlant;
use crate::proof::{self, Effort, Proved};

/// Sets of extra tokens tried for a plant with uncontrollable transitions, and searches among them.
const TOKEN_TRIES: (usize, usize) = (200, 6);

pub(super) fn search(explored: &PlantGraph<'_>, work: usize, budget: &Budget) -> Option<(Proved, usize)> {
    // A small plant is settled long before the work runs out.
    let work = work.min(explored.graph.len().saturating_mul(budget.work.search_per_marking));
    let (controller, kept) = permissive::search(explored, work, budget)?;
    Some((proof::prove(explored.plant, controller, Effort::Full, budget).ok()?, kept))
}

pub(super) fn control(ssp: SspPlant<'_>, strategy: Strategy, budget: &Budget) -> Result<Controlled, Refusal> {
    let selected =
        selection::select(ssp, if strategy == Strategy::Permissive { Strategy::Auto } else { strategy }, budget);
    let may_search = matches!(strategy, Strategy::Auto | Strategy::Permissive);
    let has_uncontrollables = ssp.uncontrollable.contains(&true);
    match selected {
        Ok(controlled) if strategy == Strategy::Permissive => Ok(improve(ssp.plant, controlled, budget)),
        Ok(controlled) => Ok(controlled),
        Err(Stuck::NeedsSearch) if may_search => last_resort(ssp, strategy, budget),
        Err(Stuck::NeedsSearch) => Err(Refusal::DecidesUncontrollable(ssp.plant.uncontrollables().collect())),
        Err(Stuck::Starved { subnets, transitions, others_are_live }) => {
            let extra = if has_uncontrollables {
                extra_tokens(ssp, budget)
            } else {
                others_are_live.then(|| tokens::for_subnets(ssp, &subnets, budget)).flatten()
            };
            Err(Refusal::Starved { transitions, extra, has_uncontrollables })
        }
        Err(Stuck::Open { subnets, limit }) => {
            let sufficient = (!has_uncontrollables).then(|| tokens::sufficient(ssp, &subnets)).flatten();
            Err(Refusal::Undecided { limit, sufficient: sufficient.unwrap_or_default() })
        }
        Err(Stuck::Refused(refusal)) => Err(refusal),
    }
}

/// The search's controller if it is at least as free as that of `auto`.
fn improve(plant: &Plant, auto: Controlled, budget: &Budget) -> Controlled {
    let Some(explored) = PlantGraph::new(plant, budget) else { return rejecting(auto, Reason::TooLargeToSearch) };
    let to_beat = auto.0.controller().plant_markings(plant, budget);
    match search(&explored, budget.work.full_search, budget) {
        Some((proved, kept)) if to_beat.is_some_and(|to_beat| kept >= to_beat) => {
            (proved, vec![SubnetControl::of_part(plant, Some(Strategy::Permissive))])
        }
        _ => rejecting(auto, Reason::NothingFreer),
    }
}

fn rejecting((proved, mut subnets): Controlled, why: Reason) -> Controlled {
    if let Some(first) = subnets.first_mut() {
        first.rejected.insert(0, (Strategy::Permissive, why));
    }
    (proved, subnets)
}

fn last_resort(ssp: SspPlant<'_>, strategy: Strategy, budget: &Budget) -> Result<Controlled, Refusal> {
    let (plant, uncontrollables) = (ssp.plant, ssp.plant.uncontrollables().collect());
    let Some(explored) = PlantGraph::new(plant, budget) else {
        return Err(Refusal::NotFound { run: None, uncontrollables, exists: false });
    };
    let mut efforts = [budget.work.short_search, budget.work.full_search]
        .into_iter()
        .skip(usize::from(strategy == Strategy::Permissive));
    if let Some((proved, _)) = efforts.find_map(|work| search(&explored, work, budget)) {
        let rejected = vec![(Strategy::Reserve, Reason::WorstOutcomeNotLive)];
        return Ok((
            proved,
            vec![SubnetControl { rejected, ..SubnetControl::of_part(plant, Some(Strategy::Permissive)) }],
        ));
    }
    let run = explored.graph.forced_run(&Labels::each_transition(&plant.net), &plant.uncontrollable);
    Err(if explored.good[0] {
        Refusal::NotFound { run, uncontrollables, exists: true }
    } else {
        Refusal::Forced { run, uncontrollables, extra: extra_tokens(ssp, budget) }
    })
}

/// More tokens can also enable more uncontrollable firings, so each set has to be tried.
fn extra_tokens(ssp: SspPlant<'_>, budget: &Budget) -> Option<ExtraTokens> {
    let buffers: Vec<PlaceId> = ssp.buffers().collect();
    let (mut richer, mut extra) = (ssp.plant.clone(), vec![0; buffers.len()]);
    let (mut total, mut searches, mut markings) = (0, 0, budget.work.token_markings);
    for _ in 0..TOKEN_TRIES.0 {
        if !next_with_same_sum(&mut extra) {
            total += 1;
            extra.fill(0);
            *extra.first_mut()? = total;
        }
        for (&buffer, &more) in buffers.iter().zip(&extra) {
            richer.net.initial[buffer] = ssp.net.initial[buffer].checked_add(more)?;
        }
        let explored = PlantGraph::new(&richer, budget)?;
        markings = markings.checked_sub(explored.graph.len())?;
        if !explored.good[0] {
            continue;
        }
        if proof::prove(&richer, Controller::unrestricted(&richer), Effort::Attempt, budget).is_ok()
            || selection::select(SspPlant::of(&richer)?, Strategy::Auto, budget).is_ok()
            || search(&explored, budget.work.short_search, budget).is_some()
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
