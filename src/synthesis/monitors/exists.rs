//! Whether a plant with too many markings to list has a controller, for trying out advice.

use crate::analysis::symbolic::Exploration;
use crate::analysis::{Budget, Engine};
use crate::plant::Plant;

/// For a controller that sees the whole plant. `None` if a brief look does not tell.
pub(super) fn by_diagrams(plant: &Plant, budget: &Budget) -> Option<bool> {
    (budget.engine != Engine::Explicit).then_some(())?;
    let (labels, uncontrollables) = (plant.own_labels(), Vec::from_iter(plant.uncontrollables()));
    let found =
        Exploration::new(&plant.net, &plant.requirements).run(2 * budget.work.brief_diagrams, budget, |mut space| {
            Ok(!space.best_within(&space.reachable.clone(), &labels, &uncontrollables)?.is_empty())
        });
    found.ok()
}
