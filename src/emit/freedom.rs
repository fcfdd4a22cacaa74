//! How much of what a controller could allow this one does allow.

use super::Subject;
use crate::analysis::Limits;
use crate::analysis::explicit::StateSpace;
use crate::diagnostic::words::{count, grouped};
use crate::net::Net;

/// In markings times nodes. The figure only informs, so it must not hold up a large plant.
const WORK: usize = 24_000_000;

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Freedom {
    /// Markings of the plant that the closed loop reaches.
    kept: usize,
    /// Those that the freest live controller reaches, if it may see the whole plant.
    best: usize,
    /// Those that the plant reaches without control.
    plant: usize,
}

impl std::fmt::Display for Freedom {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "keeps {} of the {} that any controller could keep",
            grouped(self.kept),
            count(self.best, "marking")
        )
    }
}

fn explore<'a>(net: &'a Net, limits: &Limits) -> Option<StateSpace<'a>> {
    let limits = Some(limits.attempt(net, WORK)).filter(|limits| limits.markings >= net.transition_count())?;
    StateSpace::explore(net, &limits).ok()
}

impl Subject {
    /// `None` where the state space is too large.
    pub(crate) fn freedom(&self) -> Option<Freedom> {
        *self.freedom.get_or_init(|| {
            let net = &self.plant.net;
            let graph = explore(net, &self.limits)?.graph();
            let kept = self.controller().plant_markings(&self.plant, &self.limits)?;
            Some(Freedom {
                kept,
                best: graph.reachable(&graph.controllable(&self.plant.uncontrollable)).len(),
                plant: graph.len(),
            })
        })
    }
}
