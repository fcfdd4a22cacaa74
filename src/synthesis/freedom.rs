//! How much of what a controller could allow this one does allow.

use crate::analysis::Budget;
use crate::analysis::explicit::StateSpace;
use crate::control::Controller;
use crate::plant::Plant;

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Freedom {
    /// Markings of the plant that the closed loop reaches.
    pub(crate) kept: usize,
    /// Those that the freest live controller reaches, if it may see the whole plant.
    pub(crate) best: usize,
    /// Those that the plant reaches without control.
    pub(crate) plant: usize,
}

impl Freedom {
    /// `None` where the state space is too large.
    pub(crate) fn measure(plant: &Plant, controller: &Controller, budget: &Budget) -> Option<Self> {
        let net = &plant.net;
        let narrow = Some(budget.for_net(net, budget.work.freedom))
            .filter(|narrow| narrow.markings >= net.transition_count())?;
        let graph = StateSpace::explore(net, &narrow).ok()?.graph();
        let kept = controller.plant_markings(plant, budget)?;
        Some(Self { kept, best: graph.reachable(&graph.controllable(&plant.uncontrollable)).len(), plant: graph.len() })
    }
}
