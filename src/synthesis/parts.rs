//! Controls each connected part alone, and puts the results side by side.

use rayon::prelude::*;

use super::fallback;
use super::outcome::{AsDrawn, Controlled, SubnetControl, Synthesis};
use super::refusal::Refusal;
use super::strategy::Strategy;
use crate::analysis::explicit::Trap;
use crate::analysis::{Budget, Exceeded};
use crate::control::Controller;
use crate::plant::ssp::SspPlant;
use crate::plant::{Numbering, Part, Plant};
use crate::proof::{self, Effort, Failure, Proved};

/// Fails with the reason for each part that gets no controller.
pub(crate) fn synthesize(
    plant: &Plant,
    strategy: Strategy,
    budget: &Budget,
) -> Result<Synthesis, Vec<(Numbering, Refusal)>> {
    let parts = plant.parts();
    let outcomes: Vec<_> = parts.par_iter().map(|part| for_part(&part.plant, strategy, budget)).collect();
    let (mut proofs, mut controls, mut refusals, mut as_drawn) = (Vec::new(), Vec::new(), Vec::new(), AsDrawn::Live);
    let is_connected = parts.len() == 1;
    for (Part { numbering, .. }, outcome) in parts.into_iter().zip(outcomes) {
        match outcome {
            Err(refusal) => refusals.push((numbering, refusal)),
            Ok((own, (proved, subnets))) => {
                as_drawn = match (as_drawn, own) {
                    (first @ AsDrawn::Blocks(_), _) | (first, AsDrawn::Live) => first,
                    (_, AsDrawn::Blocks(trap)) => AsDrawn::Blocks(in_whole(&numbering, trap, is_connected)),
                    (_, AsDrawn::Undecided) => AsDrawn::Undecided,
                };
                proofs.push(proved);
                controls.push((numbering, subnets));
            }
        }
    }
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let proved = Proved::unite(plant, controls.iter().map(|(numbering, _)| numbering).zip(proofs));
    Ok(Synthesis { proved, as_drawn, parts: controls })
}

fn in_whole(part: &Numbering, trap: Trap, is_only_part: bool) -> Trap {
    let [trace, lost] = [trap.trace, trap.lost]
        .map(|transitions| transitions.into_iter().map(|transition| part.transitions[transition]).collect());
    Trap { trace, lost, is_deadlock: trap.is_deadlock && is_only_part }
}

fn for_part(plant: &Plant, strategy: Strategy, budget: &Budget) -> Result<(AsDrawn, Controlled), Refusal> {
    let as_drawn = match proof::prove(plant, Controller::unrestricted(plant), Effort::Attempt, budget) {
        Ok(proved) if matches!(strategy, Strategy::Auto | Strategy::Permissive) => {
            return Ok((AsDrawn::Live, (proved, vec![SubnetControl::of_part(plant, None)])));
        }
        Ok(_) => AsDrawn::Live,
        Err(Failure::Trapped(trap)) => AsDrawn::Blocks(trap),
        Err(Failure::Undecided(_) | Failure::Malformed(_)) => AsDrawn::Undecided,
    };
    Ok((as_drawn, fallback::control(SspPlant::of(plant).ok_or(Exceeded::Markings)?, strategy, budget)?))
}
