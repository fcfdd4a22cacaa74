//! How much a closed loop produces when everything is asked for.
//!
//! In a tick each device fires one of the moves that it could fire when the tick began, chosen at random. Silent moves
//! take no time. The first quarter of the run is not counted. Two devices that hand one part to and fro, each in one
//! step, make 1 firing a tick.

use super::controller::Controller;
use crate::net::TransitionId;
use crate::plant::Plant;

/// The ticks of a run: as many as the work allows for, within these bounds.
const TICKS: (usize, usize) = (80, 2_000);
const WORK: usize = 20_000_000;

/// Firings of the plant per tick. `None` if a count overflows.
pub(crate) fn throughput(plant: &Plant, controller: &Controller) -> Option<f64> {
    let net = controller.closed_loop(plant).ok()?;
    let (mut silent, mut moves) = (Vec::new(), vec![Vec::new(); plant.devices.len()]);
    for (id, step) in net.transitions().zip(&controller.moves) {
        step.transition.map_or(&mut silent, |_| &mut moves[step.device]).push(id);
    }
    let ticks = (WORK / net.transition_count().max(1)).clamp(TICKS.0, TICKS.1);
    let (mut marking, mut random, mut fired) = (net.initial.clone(), fastrand::Rng::with_seed(1), 0);
    let (mut open, mut chosen): (Vec<TransitionId>, _) = (Vec::new(), Vec::new());
    for tick in 0..ticks {
        while silent.iter().any(|&step| net.is_enabled(&marking, step)) {
            for &step in &silent {
                net.is_enabled(&marking, step).then(|| net.fire(&mut marking, step)).transpose().ok()?;
            }
        }
        for own in &moves {
            open.clear();
            open.extend(own.iter().filter(|&&step| net.is_enabled(&marking, step)));
            chosen.extend((!open.is_empty()).then(|| open[random.u32(..open.len() as u32) as usize]));
        }
        fired += if tick >= ticks / 4 { chosen.len() } else { 0 };
        chosen.drain(..).try_for_each(|step| net.fire(&mut marking, step)).ok()?;
    }
    Some(fired as f64 / (ticks - ticks / 4) as f64)
}
