//! How high each store can get, and whether generated code can count that far.

use super::Subject;
use crate::analysis::linear;
use crate::diagnostic::words::{grouped, quoted};
use crate::diagnostic::{Code, Diagnostic};
use crate::net::{Net, Partition, PlaceId};
use crate::synthesis::Purpose;

/// Running totals wrap here, so that adding two counts stays below 2^31.
pub(super) const WRAP: u64 = 1_000_000_000;
/// A total that is ahead by more than this is taken to be behind, so no store may hold more.
pub(super) const MAX_LEVEL: u64 = WRAP / 2 - 1;

/// The bound that a P-semiflow gives each place; `None` where there is no such semiflow or it is too large to compute.
fn conserved(net: &Net) -> Vec<Option<u128>> {
    let weights = linear::p_system(net).widest_solution().unwrap_or_default();
    let mut parts = Partition::new(net.place_count());
    net.transitions().for_each(|transition| parts.join_all(net.effect(transition).map(|(place, _)| place.index())));
    let mut totals = vec![0_u128; net.place_count()];
    for &(place, weight) in &weights {
        let total = &mut totals[parts.find(place)];
        *total = total.saturating_add(u128::from(weight) * u128::from(net.initial[place]));
    }
    let mut bounds = vec![None; net.place_count()];
    weights.iter().for_each(|&(place, weight)| bounds[place] = Some(totals[parts.find(place)] / u128::from(weight)));
    bounds
}

impl Subject {
    /// Per place of the closed loop, a level that it never passes.
    pub(super) fn bounds(&self) -> Result<&[u64], Diagnostic> {
        self.bounds.get_or_init(|| self.find_bounds()).as_deref().map_err(Clone::clone)
    }

    fn find_bounds(&self) -> Result<Vec<u64>, Diagnostic> {
        let controller = self.controller();
        let mut bounds = conserved(&self.plant.net);
        let has_counters = controller.places.iter().any(|place| place.purpose == Purpose::Counter);
        let in_closed_loop =
            has_counters.then(|| controller.closed_loop(&self.plant).ok()).flatten().map(|net| conserved(&net));
        let mut heaviest: Vec<u64> = PlaceId::range(self.place_count()).map(|place| self.initial(place)).collect();
        let arcs = controller
            .moves
            .iter()
            .flat_map(|step| [&step.takes, &step.gives, &step.reads])
            .chain(&self.plant.net.pre)
            .chain(&self.plant.net.post);
        arcs.flat_map(|bag| bag.iter()).for_each(|(place, weight)| heaviest[place] = heaviest[place].max(weight));
        for (id, place) in controller.place_ids() {
            bounds.push(match place.purpose {
                // The code pays for a cycle at its last move, by when its early outputs may have come round again.
                Purpose::Stock(buffer) => bounds[buffer].map(|bound| bound.saturating_add(u128::from(heaviest[id]))),
                Purpose::Counter => in_closed_loop.as_ref().and_then(|bounds| bounds[id]),
                Purpose::Gauge { most } => Some(u128::from(most)),
                Purpose::Idle | Purpose::Running { .. } | Purpose::Turn => Some(u128::from(heaviest[id])),
            });
        }
        let check = |place: PlaceId| {
            let bound = bounds[place].map(|bound| bound.max(u128::from(heaviest[place])));
            bound.and_then(|bound| u64::try_from(bound).ok()).filter(|&bound| bound <= MAX_LEVEL).ok_or((place, bound))
        };
        // An agent's place holds one token, whatever the semiflow allows.
        let is_store = |place: PlaceId| {
            self.plant
                .is_buffer
                .get(place.index())
                .is_none_or(|&is_buffer| is_buffer && self.plant.owner[place].is_some())
        };
        let checked: Result<_, _> = PlaceId::range(self.place_count())
            .map(|place| if is_store(place) { check(place) } else { Ok(1) })
            .collect();
        checked.map_err(|(place, bound)| {
            let amount = bound.map_or("more tokens than livenet can bound".to_owned(), |bound| {
                format!("up to {} tokens", grouped(bound))
            });
            let message = format!(
                "{} may hold {amount}, but generated code counts up to {}",
                quoted(self.place_name(place)),
                grouped(MAX_LEVEL)
            );
            let span = self.document.places.get(place.index()).map_or(self.document.span, |place| place.node.span);
            Diagnostic::new(Code::TooLarge, message)
                .at(span, "too large for a 32-bit count")
                .with_help("let one token stand for a batch, or write only the nets with `--emit pnml`")
        })
    }
}
