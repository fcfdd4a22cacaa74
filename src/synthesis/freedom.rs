//! How much of what a controller could allow this one does allow.

use super::permissive::{self, PlantGraph};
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
    /// Those that the plant reaches without control, up to the first that break a limit.
    pub(crate) plant: usize,
}

impl Freedom {
    /// For two plants that share no node; `None` if that is too many to count.
    pub(super) fn beside(self, other: Self) -> Option<Self> {
        Some(Self {
            plant: self.plant.checked_mul(other.plant)?,
            best: self.best * other.best,
            kept: self.kept * other.kept,
        })
    }

    /// A number of markings that `permissive` is sure to keep, since its full search begins as this short one does.
    pub(crate) fn least_by_permissive(plant: &Plant, budget: &Budget) -> Option<usize> {
        let [part] = &plant.parts()[..] else { return None };
        let explored = PlantGraph::new(&part.plant, budget)?;
        let work = budget.work.hint_search.min(explored.graph.len().saturating_mul(budget.work.search_per_marking) / 3);
        Some(permissive::without_memory(&explored, work, budget)?.1)
    }

    /// `None` where the state space is too large.
    pub(crate) fn measure(plant: &Plant, controller: &Controller, budget: &Budget) -> Option<Self> {
        let net = &plant.net;
        let narrow = Some(budget.for_net(net, budget.work.freedom))
            .filter(|narrow| narrow.markings >= net.transition_count())?;
        let graph = StateSpace::under(net, &plant.requirements).finished(&narrow).ok()?.graph();
        let kept = controller.plant_markings(plant, budget)?;
        Some(Self {
            kept,
            best: graph
                .reachable(&graph.controllable(graph.everywhere(), &plant.own_labels(), &plant.uncontrollable))
                .len(),
            plant: graph.len(),
        })
    }
}
