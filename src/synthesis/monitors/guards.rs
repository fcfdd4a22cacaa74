//! Guards for the steps into bad markings that no monitor can rule out.
//!
//! A bad marking halfway between two kept ones satisfies every linear rule that they do. With `(2, 0)` and `(0, 2)`
//! kept and `(1, 1)` bad, the transition into it gets a choice between conditions on the places instead.

use super::explored::{Explored, Kept};
use crate::analysis::explicit::StateId;
use crate::control::{ControlPlace, Controller, Monitor, Move, Purpose};
use crate::net::{Bag, Overflow, PlaceId, TransitionId};
use crate::synthesis::thresholds::{self, Cases};

/// Replaces the move of each transition that can still leave `kept` by one move per condition. The plant has one
/// device, and the controller a move for each of its transitions, in their order.
pub(super) fn add(
    explored: &Explored<'_>,
    kept: &Kept,
    variables: &[PlaceId],
    controller: &mut Controller,
) -> Result<(), Overflow> {
    let plant = explored.plant;
    let monitors: Vec<Monitor> = controller.monitors().map(|(_, monitor)| monitor.clone()).collect();
    let mut forbidden: Vec<Vec<StateId>> = vec![Vec::new(); plant.net.transition_count()];
    for (source, (transition, target)) in explored.exits(kept) {
        if monitors.iter().all(|monitor| monitor.holds(|place| explored.tokens(target, place))) {
            forbidden[transition].push(source);
        }
    }
    let most = |place: PlaceId| kept.states.iter().map(|&state| explored.tokens(state, place)).max().unwrap_or(0);
    let mut rooms: Vec<Option<(PlaceId, i64)>> = vec![None; variables.len()];
    let mut guards: Vec<(TransitionId, Vec<Bag>)> = Vec::new();
    for (transition, forbidden) in plant.net.transitions().zip(forbidden).filter(|(_, sources)| !sources.is_empty()) {
        let mut conditions = Vec::new();
        for term in terms(explored, kept, variables, transition, &forbidden) {
            let mut reads = Vec::new();
            for (count, level) in term {
                let Some(variable) = count.checked_sub(variables.len()) else {
                    reads.push((variables[count], level.unsigned_abs()));
                    continue;
                };
                let (room, most) = match rooms[variable] {
                    Some(known) => known,
                    None => {
                        let (place, most) = (variables[variable], most(variables[variable]));
                        let purpose = Purpose::Room { place, most: most.unsigned_abs() };
                        let sum = Monitor { weights: vec![(place, 1)], bound: most };
                        *rooms[variable]
                            .insert((controller.add_sum(plant, plant.device_of[transition], &sum, purpose)?, most))
                    }
                };
                reads.push((room, (most + level).unsigned_abs()));
            }
            conditions.push(Bag::collect(reads)?);
        }
        if conditions.is_empty() {
            let never =
                ControlPlace { purpose: Purpose::Never(transition), owner: plant.device_of[transition], tokens: 0 };
            conditions.push(Bag::one(controller.add_place(never), 1));
        }
        guards.push((transition, conditions));
    }
    for (transition, conditions) in guards.into_iter().rev() {
        let unguarded = controller.moves[transition].clone();
        let moves = conditions.into_iter().map(|reads| Move { reads, ..unguarded.clone() });
        controller.moves.splice(transition.index()..=transition.index(), moves);
    }
    Ok(())
}

/// The counts are the variables' tokens and then, only if those cannot tell the cases apart, their negatives.
fn terms(
    explored: &Explored<'_>,
    kept: &Kept,
    variables: &[PlaceId],
    transition: TransitionId,
    forbidden: &[StateId],
) -> Vec<thresholds::Term> {
    let levels = |&state: &StateId| variables.iter().map(|&place| explored.tokens(state, place)).collect::<Vec<_>>();
    let stays = |&&state: &&StateId| {
        explored.graph.edges(state).iter().any(|edge| edge.0 == transition && kept.contains[edge.1])
    };
    let mut cases = Cases {
        allowed: kept.states.iter().filter(stays).map(levels).collect(),
        forbidden: forbidden.iter().map(levels).collect(),
    };
    let is_below = |low: &Vec<i64>, high: &Vec<i64>| low.iter().zip(high).all(|(low, high)| low <= high);
    let needs_upper_bounds =
        cases.allowed.iter().any(|allowed| cases.forbidden.iter().any(|forbidden| is_below(allowed, forbidden)));
    for levels in cases.allowed.iter_mut().chain(&mut cases.forbidden).filter(|_| needs_upper_bounds) {
        levels.extend(levels.clone().into_iter().map(|tokens| -tokens));
    }
    thresholds::cover(&cases, &Vec::from_iter(0..variables.len() * (1 + usize::from(needs_upper_bounds))))
}
