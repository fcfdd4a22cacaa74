//! Which limits would give a plant a controller: new ones where it is unbounded, or looser ones.
//!
//! Each proposal is tried before it is made. If `arrive` fills `queue` without end and `serve` takes two at a time, the
//! place that grows gets the limit of its heaviest arc, `queue <= 2`, and under that the plant has a controller.

use super::exists;
use super::explored::Explored;
use crate::analysis::Budget;
use crate::analysis::explicit::{Pump, Stop};
use crate::net::{Inequality, PlaceId};
use crate::plant::Plant;
use crate::synthesis::refusal::Refusal;

/// New limits are tried at these multiples of the least that makes sense.
const FACTORS: [u64; 4] = [1, 2, 4, 8];
/// Trying a set costs at least as much as exploring so many markings.
const SETUP_MARKINGS: usize = 2_000;

struct Trials {
    per_set: Budget,
    markings_left: usize,
}

impl Trials {
    fn new(plant: &Plant, budget: &Budget) -> Self {
        Self {
            per_set: budget.for_net(&plant.net, 4 * budget.work.token_set),
            markings_left: budget.work.richer_markings,
        }
    }

    /// Whether a controller exists, or else how the plant still grows. `None` once the work has run out.
    fn has_controller(&mut self, plant: &Plant) -> Option<Result<bool, Pump>> {
        self.markings_left = self.markings_left.checked_sub(SETUP_MARKINGS)?;
        match Explored::new(plant, &self.per_set) {
            Ok(explored) => {
                self.markings_left = self.markings_left.saturating_sub(explored.graph.len());
                Some(Ok(!explored.best().states.is_empty()))
            }
            Err(Stop::Unbounded(pump)) => Some(Err(pump)),
            Err(Stop::Limit(_)) => {
                self.markings_left = self.markings_left.saturating_sub(self.per_set.markings);
                exists::by_diagrams(plant, &self.per_set).map(Ok)
            }
        }
    }
}

pub(super) fn for_unbounded(plant: &Plant, pump: Pump, budget: &Budget) -> Refusal {
    let (mut trials, mut grows, mut first) = (Trials::new(plant, budget), pump.grows.clone(), None);
    let limits = |grows: &[PlaceId], factor: u64| -> Vec<Inequality> {
        grows.iter().map(|&place| Inequality::least_on(&plant.net, place, factor)).collect()
    };
    let mut factors = FACTORS.into_iter().peekable();
    while let Some(&factor) = factors.peek() {
        let mut limited = plant.clone();
        limited.requirements.limits.extend(limits(&grows, factor));
        match trials.has_controller(&limited) {
            Some(Ok(true)) => return Refusal::Unbounded { pump, limits: limits(&grows, factor), suffice: Some(true) },
            Some(Ok(false)) => first = first.or(factors.next()),
            Some(Err(other)) => grows.extend(other.grows),
            None => break,
        }
    }
    Refusal::Unbounded {
        pump,
        limits: limits(&grows, 1),
        suffice: first.filter(|_| factors.peek().is_none()).map(|_| false),
    }
}

/// The limits that have to be loosened, each as it is and as it would do. They rise by as little as is found.
pub(super) fn loosened(plant: &Plant, budget: &Budget) -> Option<Vec<[Inequality; 2]>> {
    let (mut trials, limits) = (Trials::new(plant, budget), &plant.requirements.limits);
    let mut sets: Vec<Vec<usize>> = (0..limits.len()).map(|limit| vec![limit]).collect();
    sets.extend((limits.len() > 1).then(|| (0..limits.len()).collect()));
    for rise in (1..=8).chain((4..16).map(|power| 1 << power)) {
        for set in &sets {
            let mut looser = plant.clone();
            for &limit in set {
                looser.requirements.limits[limit].bound = limits[limit].bound.checked_add(rise)?;
            }
            if trials.has_controller(&looser)?.unwrap_or(false) {
                return Some(
                    set.iter()
                        .map(|&limit| [limits[limit].clone(), looser.requirements.limits[limit].clone()])
                        .collect(),
                );
            }
        }
    }
    None
}
