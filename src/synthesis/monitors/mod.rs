//! The best controller of any bounded plant, as a few linear rules that are each a place.
//!
//! The markings to keep come from the plant's graph (Ramadge and Wonham), and the rules from separating them from
//! those just outside (Uzam; Ghaffari, Rezg and Xie; Chen, Li, Khalgui and Mosbahi).
//!
//! Parts `a` use `M1` and then `M2`, and parts `b` the other way round. Of the 8 markings, the one with `a` in `M1`
//! and `b` in `M2` is dead. `a_M1 + b_M2 <= 1` fails there and holds in all others, so one place is the controller.

mod across;
mod cover;
mod explored;
mod guards;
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

use super::fallback;
use super::freedom::Freedom;
use super::outcome::{AsDrawn, PartOutcome, Reason, SubnetControl};
use super::permissive::PlantGraph;
use super::refusal::Refusal;
use super::strategy::Strategy;
use crate::analysis::explicit::{Liveness, StateSpace, Stop};
use crate::analysis::{Budget, Exceeded, linear};
use crate::control::Controller;
use crate::plant::Plant;
use crate::proof::{self, Effort, Proved};

/// A permit ties the devices' work together, so it is tried only where monitors alone keep less than so many
/// percent of the best, and must then gain so many.
const WORTH_A_PERMIT: (usize, usize) = (75, 10);

/// `exploring` bounds the exploration of the plant.
pub(super) fn control(plant: &Plant, exploring: &Budget, budget: &Budget) -> Result<PartOutcome, Refusal> {
    let mut space = StateSpace::under(&plant.net, &plant.requirements);
    let mut outcome = space.run(&budget.for_net(&plant.net, budget.work.proof), &|_| ());
    if let Err(Stop::Limit(Exceeded::Markings)) = outcome {
        if let Some(proved) =
            space.evident_trap(&plant.own_labels()).is_none().then(|| live_without_exploring(plant, budget)).flatten()
        {
            return Ok(PartOutcome::unrestricted(plant, proved));
        }
        outcome = space.run(exploring, &|_| ());
    }
    outcome.map_err(|stop| match stop {
        Stop::Limit(limit) => limit.into(),
        Stop::Unbounded(pump) => more_limits::for_unbounded(plant, pump, budget),
    })?;
    let Liveness::Trapped(trap) = space.liveness(&plant.own_labels()) else {
        let freedom = Some(Freedom { kept: space.len(), best: space.len(), plant: space.len() });
        drop(space);
        let proved = proof::prove(plant, Controller::unrestricted(plant), Effort::Exhaustive, budget)?;
        return Ok(PartOutcome { freedom, ..PartOutcome::unrestricted(plant, proved) });
    };
    let explored = Explored::of(plant, space, budget)?;
    let best = explored.best();
    if best.states.is_empty() {
        return Err(no_controller::refusal(&explored, trap, budget, |richer| is_controlled(richer, budget)));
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
    let freedom = kept.map(|kept| Freedom { kept, best: most, plant: explored.graph.len() });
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
