//! Control for an SSP: which of the selection, the search of `permissive` and the work by parts is tried when.
//!
//! The search runs on request, and for uncontrollable choices that reserving cannot handle. Turns with retries take over
//! where it is too long or finds nothing.

use std::cell::LazyCell;

use super::outcome::{Controlled, Reason, SubnetControl};
use super::partwise;
use super::permissive::{self, PlantGraph};
use super::refusal::{ExtraTokens, Refusal};
use super::selection::{self, Means, Stuck};
use super::strategy::Strategy;
use super::tokens::{self, next_with_same_sum};
use crate::analysis::Budget;
use crate::analysis::explicit::Labels;
use crate::control::Controller;
use crate::net::PlaceId;
use crate::plant::ssp::SspPlant;
use crate::proof::{self, Effort, Proved};

/// Sets of extra tokens tried for a plant with uncontrollable transitions, and searches among them.
const TOKEN_TRIES: (usize, usize) = (200, 6);
/// In a larger plant, merely setting up the searches with memory takes longer than advice is worth.
const FEW_MARKINGS: usize = 500;

pub(super) fn search(explored: &PlantGraph<'_>, work: usize, budget: &Budget) -> Option<(Proved, usize)> {
    // A small plant is settled long before the work runs out.
    let work = work.min(explored.graph.len().saturating_mul(budget.work.search_per_marking));
    let (controller, kept) = permissive::search(explored, work, budget)?;
    Some((proof::prove(explored.plant, controller, Effort::Full, budget).ok()?, kept))
}

pub(super) fn control(ssp: SspPlant<'_>, strategy: Strategy, budget: &Budget) -> Result<Controlled, Refusal> {
    let is_permissive = strategy == Strategy::Permissive;
    let explored = LazyCell::new(|| PlantGraph::new(ssp.plant, budget));
    if is_permissive
        && explored.is_none()
        && let Some(controlled) = partwise::control(ssp, budget)
    {
        return Ok(controlled);
    }
    let select = |means| selection::select(ssp, if is_permissive { Strategy::Auto } else { strategy }, means, budget);
    let has_uncontrollables = ssp.uncontrollable.contains(&true);
    let retrying = || select(Means::Retries).ok();
    match select(Means::Plain) {
        Ok(controlled) if is_permissive => Ok(improve(ssp, explored.as_ref(), controlled, budget)),
        Ok(controlled) => Ok(controlled),
        Err(Stuck::NeedsSearch) if is_permissive || strategy == Strategy::Auto => {
            let Some(explored) = explored.as_ref() else {
                let uncontrollables = ssp.plant.uncontrollables().collect();
                return retrying().ok_or(Refusal::NotFound { run: None, uncontrollables, exists: false });
            };
            let by_search = |work| searched(explored, work, budget);
            let short = (!is_permissive).then(|| by_search(budget.work.short_search).or_else(retrying)).flatten();
            let found = short.or_else(|| by_search(budget.work.full_search));
            found.or_else(|| is_permissive.then(retrying)?).ok_or_else(|| not_found(ssp, explored, budget))
        }
        Err(Stuck::NeedsSearch) => {
            retrying().ok_or_else(|| Refusal::DecidesUncontrollable(ssp.plant.uncontrollables().collect()))
        }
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
            let refusal = Refusal::Undecided { limit, sufficient: sufficient.unwrap_or_default() };
            has_uncontrollables.then(retrying).flatten().ok_or(refusal)
        }
        Err(Stuck::Refused(refusal)) => Err(refusal),
    }
}

/// The search's controller if it is at least as free as that of `auto`. `explored` is `None` for a large plant.
fn improve(ssp: SspPlant<'_>, explored: Option<&PlantGraph<'_>>, auto: Controlled, budget: &Budget) -> Controlled {
    let Some(explored) = explored else { return rejecting(auto, Reason::TooLargeToSearch) };
    let kept_by = |controlled: &Controlled| controlled.0.controller().plant_markings(ssp.plant, budget);
    let to_beat = kept_by(&auto);
    match search(explored, budget.work.full_search, budget) {
        Some((proved, kept)) if to_beat.is_some_and(|to_beat| kept >= to_beat) => {
            (proved, vec![SubnetControl::of_part(ssp.plant, Some(Strategy::Permissive))])
        }
        _ => partwise::control(ssp, budget)
            .filter(|by_parts| kept_by(by_parts) > to_beat)
            .unwrap_or_else(|| rejecting(auto, Reason::NothingFreer)),
    }
}

fn rejecting((proved, mut subnets): Controlled, why: Reason) -> Controlled {
    if let Some(first) = subnets.first_mut() {
        first.rejected.insert(0, (Strategy::Permissive, why));
    }
    (proved, subnets)
}

/// For uncontrollable choices that reserving cannot handle.
fn searched(explored: &PlantGraph<'_>, work: usize, budget: &Budget) -> Option<Controlled> {
    let (proved, _) = search(explored, work, budget)?;
    let rejected = vec![(Strategy::Reserve, Reason::WorstOutcomeNotLive)];
    Some((
        proved,
        vec![SubnetControl { rejected, ..SubnetControl::of_part(explored.plant, Some(Strategy::Permissive)) }],
    ))
}

fn not_found(ssp: SspPlant<'_>, explored: &PlantGraph<'_>, budget: &Budget) -> Refusal {
    let (plant, uncontrollables) = (ssp.plant, ssp.plant.uncontrollables().collect());
    let run = explored.graph.forced_run(&Labels::each_transition(&plant.net), &plant.uncontrollable);
    if explored.good[0] {
        Refusal::NotFound { run, uncontrollables, exists: true }
    } else {
        Refusal::Forced { run, uncontrollables, extra: extra_tokens(ssp, budget) }
    }
}

/// Whether a search finds a controller in its first steps, so that a longer one is sure to.
fn is_found_at_once(explored: &PlantGraph<'_>, budget: &Budget) -> bool {
    let work = budget.work.advice_search;
    if explored.graph.len() <= FEW_MARKINGS {
        search(explored, work, budget).is_some()
    } else {
        permissive::without_memory(explored, work / 3, budget).is_some()
    }
}

/// More tokens can also enable more uncontrollable firings, so each set has to be tried.
fn extra_tokens(ssp: SspPlant<'_>, budget: &Budget) -> Option<ExtraTokens> {
    let buffers: Vec<PlaceId> = ssp.buffers().collect();
    let (mut richer, mut extra) = (ssp.plant.clone(), vec![0; buffers.len()]);
    let (mut total, mut searches, mut searched, mut markings) = (0, 0, 0, budget.work.token_markings);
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
            || selection::select(SspPlant::of(&richer)?, Strategy::Auto, Means::Retries, budget).is_ok()
            || is_found_at_once(&explored, budget)
        {
            return Some(ExtraTokens {
                tokens: buffers.into_iter().zip(extra).filter(|&(_, more)| more > 0).collect(),
                is_fewest: searches == 0,
            });
        }
        (searches, searched) = (searches + 1, searched + explored.graph.len());
        (searches < TOKEN_TRIES.1 && searched < budget.work.advice_markings).then_some(())?;
    }
    None
}
