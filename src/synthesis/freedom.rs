//! How much of what a controller could allow this one does allow.

use num_bigint::BigUint;

use super::permissive::{self, PlantGraph};
use crate::analysis::explicit::StateSpace;
use crate::analysis::symbolic::{self, Exploration};
use crate::analysis::{Budget, Engine};
use crate::control::{Controller, Move};
use crate::plant::Plant;

/// A net that somebody drew by hand is worth a longer attempt.
const FEW_PLACES: usize = 100;
const MAX_BITS: u64 = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Freedom {
    /// Markings of the plant that the closed loop reaches.
    pub(crate) kept: BigUint,
    /// Those that the freest live controller reaches, if it may see the whole plant.
    pub(crate) best: BigUint,
    /// Those that the plant reaches without control, up to the first that break a limit.
    pub(crate) plant: BigUint,
}

impl Freedom {
    pub(super) fn new<N: Into<BigUint>>(kept: N, best: N, plant: N) -> Self {
        Self { kept: kept.into(), best: best.into(), plant: plant.into() }
    }

    /// For two plants that share no node. `None` if the counts would have more digits than anybody wants.
    pub(super) fn beside(self, other: Self) -> Option<Self> {
        let plant = Some(self.plant * other.plant).filter(|plant| plant.bits() <= MAX_BITS)?;
        Some(Self { plant, best: self.best * other.best, kept: self.kept * other.kept })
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
        let (listed, symbolic) =
            (|| Self::by_list(plant, controller, budget), || Self::by_diagrams(plant, controller, budget));
        if budget.engine == Engine::Symbolic { symbolic().or_else(listed) } else { listed().or_else(symbolic) }
    }

    fn by_list(plant: &Plant, controller: &Controller, budget: &Budget) -> Option<Self> {
        let net = &plant.net;
        let narrow = Some(budget.for_net(net, budget.work.freedom))
            .filter(|narrow| narrow.markings >= net.transition_count())?;
        let graph = StateSpace::under(net, &plant.requirements).finished(&narrow).ok()?.graph();
        let kept = controller.plant_markings(plant, budget)?;
        let best = graph.reachable(&graph.controllable(graph.everywhere(), &plant.own_labels(), &plant.uncontrollable));
        Some(Self::new(kept, best.len(), graph.len()))
    }

    fn by_diagrams(plant: &Plant, controller: &Controller, budget: &Budget) -> Option<Self> {
        // The strategies for SSPs need no diagram themselves, so nobody expects to wait for one.
        let has_cycles = controller.places.iter().any(|place| place.purpose.is_mode());
        let work = if has_cycles && budget.engine == Engine::Auto && !symbolic::is_narrow(&plant.net) {
            budget.work.glance_diagrams
        } else if plant.net.place_count() <= FEW_PLACES {
            budget.work.first_diagrams
        } else {
            budget.work.brief_diagrams
        };
        let kept =
            controller.on_diagrams(plant, work, budget, |mut space| space.count_over(plant.net.place_count()))?;
        let is_unguarded = |step: &Move| step.reads.is_empty() && step.takes.is_empty();
        // It was proved, so nothing that is reached has to go.
        if controller.moves.len() == plant.net.transition_count() && controller.moves.iter().all(is_unguarded) {
            return Some(Self::new(kept.clone(), kept.clone(), kept));
        }
        let uncontrollables = Vec::from_iter(plant.uncontrollables());
        let freedom = Exploration::new(&plant.net, &plant.requirements).run(work, budget, |mut space| {
            space.allow(work);
            let best = space.best_within(&space.reachable.clone(), &plant.own_labels(), &uncontrollables)?;
            Ok(Self { kept, best: space.forest.count(&best), plant: space.markings()? })
        });
        freedom.ok()
    }
}
