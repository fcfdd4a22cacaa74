//! The best controller of any bounded plant, as a few linear rules that are each a place.
//!
//! The markings to keep come from the plant's graph (Ramadge and Wonham), and the rules from separating them from
//! those just outside (Uzam; Ghaffari, Rezg and Xie; Chen, Li, Khalgui and Mosbahi).
//!
//! Parts `a` use `M1` and then `M2`, and parts `b` the other way round. Of the 8 markings, the one with `a` in `M1`
//! and `b` in `M2` is dead. `a_M1 + b_M2 <= 1` fails there and holds in all others, so one place is the controller.

mod across;
mod cover;
mod exists;
mod explored;
mod guards;
mod large;
mod more_limits;
mod more_tokens;
mod no_controller;
mod permits;
mod prevented;
mod rules;
mod separate;
mod turns;
mod whole;

use explored::{Explored, Kept};
use large::Large;

use super::fallback;
use super::freedom::Freedom;
use super::outcome::{AsDrawn, PartOutcome, Reason, SubnetControl};
use super::permissive::PlantGraph;
use super::refusal::Refusal;
use super::strategy::Strategy;
use crate::analysis::explicit::{Liveness, StateSpace, Stop};
use crate::analysis::symbolic::Exploration;
use crate::analysis::{Budget, Engine, Exceeded, linear};
use crate::control::Controller;
use crate::plant::Plant;
use crate::proof::{self, Effort, Proved};

/// A permit ties the devices' work together, so it is tried only where monitors alone keep less than so many
/// percent of the best, and must then gain so many.
const WORTH_A_PERMIT: (usize, usize) = (75, 10);
/// In percent of the best: monitors from diagrams that keep less leave much to gain.
const WORTH_A_LONG_LIST: u8 = 95;

/// `exploring` bounds the exploration of the plant. It is narrower than `budget` where another strategy can take over.
pub(super) fn control(plant: &Plant, exploring: &Budget, budget: &Budget) -> Result<PartOutcome, Refusal> {
    let (net, work) = (&plant.net, &budget.work);
    let mut space = StateSpace::under(net, &plant.requirements);
    let stopped = |stop| match stop {
        Stop::Limit(limit) => limit.into(),
        Stop::Unbounded(pump) => more_limits::for_unbounded(plant, pump, budget),
    };
    let has_diagrams = budget.engine != Engine::Explicit && Exploration::new(net, &plant.requirements).is_possible();
    match space.run(&budget.for_net(net, work.proof), &|_| ()) {
        Ok(()) if !has_diagrams || budget.engine == Engine::Auto => return by_list(plant, space, budget),
        Err(stop @ Stop::Unbounded(_)) => return Err(stopped(stop)),
        Err(Stop::Limit(_)) if space.evident_trap(&plant.own_labels()).is_none() => {
            if let Some(proved) = live_without_exploring(plant, budget) {
                return Ok(PartOutcome::unrestricted(plant, proved));
            }
        }
        _ => {}
    }
    drop(space);
    let listed = || {
        let space = StateSpace::under(net, &plant.requirements).finished(exploring).map_err(stopped)?;
        by_list(plant, space, budget)
    };
    if !has_diagrams {
        return listed();
    }
    let most = if exploring.markings < budget.markings { 4 * work.first_diagrams } else { work.diagrams };
    let first = if budget.engine == Engine::Symbolic { most } else { work.first_diagrams };
    let last = || large::control(plant, [most, most], budget).map_err(Exceeded::of_diagrams);
    let Large { markings, outcome } = match large::control(plant, [first, most], budget) {
        Ok(large) => large,
        Err(limit) if budget.engine == Engine::Symbolic => return Err(limit.of_diagrams().into()),
        Err(Exceeded::Markings) => last()?,
        Err(limit) => match listed() {
            Err(Refusal::Undecided { .. }) if limit == Exceeded::Work => last()?,
            outcome => return outcome,
        },
    };
    // Guards, permits and the shortest runs need a list. It may take long only if much is to be gained.
    let fits = |budget: &Budget| markings <= budget.markings.into();
    let is_short = fits(&exploring.for_net(net, work.monitors_attempt));
    let is_worth_a_list = match &outcome {
        Ok(PartOutcome { freedom: Some(Freedom { kept, best, .. }), .. }) => {
            kept < best && is_short || kept * 100_u8 < best * WORTH_A_LONG_LIST && fits(exploring)
        }
        Ok(_) => false,
        Err(Refusal::Undecided { .. } | Refusal::NotDistributed(_)) => fits(exploring),
        Err(_) => is_short,
    };
    let kept = |outcome: &PartOutcome| outcome.freedom.as_ref().map(|freedom| freedom.kept.clone());
    match (is_worth_a_list.then(listed), outcome) {
        (Some(Ok(other)), Ok(own)) => Ok(if kept(&other) > kept(&own) { other } else { own }),
        (None | Some(Err(Refusal::Undecided { .. })), own) | (_, own @ Ok(_)) => own,
        (Some(other), Err(_)) => other,
    }
}

/// `space` is finished.
fn by_list<'a>(plant: &'a Plant, mut space: StateSpace<'a>, budget: &Budget) -> Result<PartOutcome, Refusal> {
    let Liveness::Trapped(trap) = space.liveness(&plant.own_labels()) else {
        let freedom = Some(Freedom::new(space.len(), space.len(), space.len()));
        drop(space);
        let proved = proof::prove(plant, Controller::unrestricted(plant), Effort::Exhaustive, budget)?;
        return Ok(PartOutcome { freedom, ..PartOutcome::unrestricted(plant, proved) });
    };
    let explored = Explored::of(plant, space, budget)?;
    let best = explored.best();
    if best.states.is_empty() {
        return Err(no_controller::refusal(plant, &mut &explored, trap, budget, |richer| {
            is_controlled(richer, budget)
        })?);
    }
    Ok(PartOutcome { as_drawn: AsDrawn::Blocks(trap), ..restrict(&explored, &best, budget)? })
}

fn live_without_exploring(plant: &Plant, budget: &Budget) -> Option<Proved> {
    let Some(by_agent) = plant.split_by_agent() else {
        let is_bounded = !linear::pumps(&plant.net, usize::MAX).ok()?.0.contains(&true);
        return is_bounded
            .then(|| proof::prove(plant, Controller::unrestricted(plant), Effort::Attempt, budget).ok())?;
    };
    proof::prove(&by_agent, Controller::unrestricted(&by_agent), Effort::Attempt, budget).ok()?.regroup(plant).ok()
}

/// For a plant whose best controller keeps something.
fn is_controlled(explored: &Explored<'_>, budget: &Budget) -> bool {
    let plant = explored.plant;
    plant.devices.len() == 1
        || plant.uncontrollables().next().is_none()
        || restrict(explored, &explored.best(), budget).is_ok()
}

fn restrict(explored: &Explored<'_>, best: &Kept, budget: &Budget) -> Result<PartOutcome, Refusal> {
    let (plant, most) = (explored.plant, best.states.len());
    let mut found = rules::for_plant(explored, best, budget)?;
    let mut shared = Vec::new();
    if plant.devices.len() > 1 && found.as_ref().is_none_or(|found| found.kept * 100 < most * WORTH_A_PERMIT.0) {
        let to_beat = found.as_ref().map_or(0, |found| found.kept + most * WORTH_A_PERMIT.1 / 100);
        shared = permits::shared_rules(explored, best, budget)?;
        found = permits::freest(explored, &shared, to_beat, budget).or(found);
    }
    let (proved, control, uses, kept) = match found {
        Some(found) => {
            let proved = proof::prove(plant, found.controller, Effort::Exhaustive, budget)?;
            (proved, SubnetControl::of_part(plant, Some(Strategy::Monitors)), found.uses, Some(found.kept))
        }
        None => {
            let (proved, mut control) = last_resort(explored, best, budget)
                .ok_or(Refusal::NotDistributed(shared.into_iter().next().unwrap_or_default()))?;
            control.rejected.push((Strategy::Monitors, Reason::NoDistributedMonitors));
            let kept = proved.controller().plant_markings(plant, budget);
            (proved, control, Vec::new(), kept)
        }
    };
    let freedom = kept.map(|kept| Freedom::new(kept, most, explored.graph.len()));
    Ok(PartOutcome { as_drawn: AsDrawn::Undecided, proved, subnets: vec![control], uses, freedom })
}

/// Guards on counts, or else fixed turns, which exist whenever all choices are controllable.
fn last_resort(explored: &Explored<'_>, best: &Kept, budget: &Budget) -> Option<(Proved, SubnetControl)> {
    // Both keep a round going, which is not what an end asks for.
    let plant = Some(explored.plant).filter(|plant| plant.requirements.ends.is_empty())?;
    let searched =
        PlantGraph::new(plant, budget).and_then(|graph| fallback::search(&graph, budget.work.short_search, budget));
    if let Some((proved, _)) = searched {
        return Some((proved, SubnetControl::of_part(plant, Some(Strategy::Permissive))));
    }
    let (controller, turn_orders) =
        turns::along(plant, &explored.graph.shortest_run(&explored.labels, &best.contains)?);
    let proved = proof::prove(plant, controller, Effort::Exhaustive, budget).ok()?;
    Some((proved, SubnetControl { turn_orders, ..SubnetControl::of_part(plant, Some(Strategy::Order)) }))
}
