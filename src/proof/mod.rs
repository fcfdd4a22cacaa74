//! Turns a [`Controller`] into a [`Proved`] one, the only kind that can be emitted.
//!
//! The proof looks at the closed loop as a plain net. What a strategy says about its own places and
//! schedule is a hint, checked before it is used, so a faulty strategy fails here and emits nothing.

mod collapse;
mod decide;
mod replay;
mod shape;

pub(crate) use decide::{Effort, Method, Problem, Verdict};

use crate::analysis::explicit::{Labels, Trap};
use crate::analysis::{Exceeded, Limits};
use crate::net::TransitionId;
use crate::ssp::{Part, Plant};
use crate::synthesis::Controller;

/// A controller that is distributed, holds back nothing uncontrollable, and keeps its plant live.
#[derive(Debug)]
pub(crate) struct Proved {
    controller: Controller,
    arguments: Vec<Argument>,
}

/// How one net was shown live.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument {
    /// The net is a subnet with whole cycles as transitions, and not the closed loop itself.
    pub(crate) on_cycles: bool,
    pub(crate) method: Method,
}

#[derive(Debug)]
pub(crate) enum Failure {
    /// In transitions of the plant.
    Trapped(Trap),
    Undecided(Exceeded),
    Malformed(&'static str),
}

impl Proved {
    pub(crate) fn controller(&self) -> &Controller {
        &self.controller
    }

    pub(crate) fn arguments(&self) -> &[Argument] {
        &self.arguments
    }

    /// Parts share no node, so their proofs hold side by side. `parts` must be all parts of `plant`.
    pub(crate) fn unite<'a>(plant: &Plant, parts: impl IntoIterator<Item = (&'a Part, Self)>) -> Self {
        let mut whole = Self { controller: Controller::empty(plant), arguments: Vec::new() };
        for (part, proved) in parts {
            whole.controller.absorb(part, proved.controller);
            whole.arguments.extend(proved.arguments);
        }
        whole
    }
}

pub(crate) fn prove(plant: &Plant, controller: Controller, effort: Effort, limits: &Limits) -> Result<Proved, Failure> {
    let closed = controller.closed_loop(plant).map_err(|overflow| Failure::Undecided(overflow.into()))?;
    let modes = shape::check(plant, &controller, &closed).map_err(Failure::Malformed)?;
    let labels = Labels {
        of: controller.moves.iter().map(|step| step.transition.map(TransitionId::index)).collect(),
        count: plant.net.transition_count(),
    };
    let whole = Problem::new(closed, labels);
    // Only an exploration can show that a counter never holds back an uncontrollable transition.
    let mut verdict = if modes.uncontrollables_are_free {
        whole.decide(Effort::Glance, limits)
    } else {
        shape::explore_with_uncontrollables(plant, &controller, &whole, limits)?
    };
    if let Verdict::Undecided(_) = verdict
        && modes.uncontrollables_are_free
    {
        let subnet = |problem: &Problem| match problem.decide(effort, limits) {
            Verdict::Live(method) => Some(Argument { on_cycles: true, method }),
            _ => None,
        };
        let subnets = collapse::subnets(plant, &controller, &whole.net, &modes);
        if let Some(arguments) = subnets.and_then(|subnets| subnets.iter().map(subnet).collect()) {
            return Ok(Proved { controller, arguments });
        }
        verdict = whole.decide(effort, limits);
    }
    match verdict {
        Verdict::Live(method) => Ok(Proved { controller, arguments: vec![Argument { on_cycles: false, method }] }),
        Verdict::Undecided(limit) => Err(Failure::Undecided(limit)),
        Verdict::Trapped(trap) => {
            let in_plant = |moves: Vec<TransitionId>| {
                moves.into_iter().filter_map(|step| controller.moves[step].transition).collect::<Vec<_>>()
            };
            let mut lost = in_plant(trap.lost);
            lost.sort_unstable();
            lost.dedup();
            Err(Failure::Trapped(Trap { trace: in_plant(trap.trace), lost, ..trap }))
        }
    }
}

#[cfg(test)]
mod tests;
