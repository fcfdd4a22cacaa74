//! The numbers by which a block tells the operator why a request waits, and what caused a fault.

use rustc_hash::FxHashSet;

use super::names::Names;
use crate::control::Rule;
use crate::explain::ControlledPlant;
use crate::net::{PlaceId, TransitionId};
use crate::plant::DeviceId;

pub(super) const ELSEWHERE: usize = 2;
pub(super) const WORKING: usize = 3;
pub(super) const NO_CYCLE: usize = 4;
const FIRST_STORE: usize = 10;
/// The values of `why_T` from 0.
pub(in crate::emit) const FIXED_REASONS: [&str; 5] = [
    "it can fire",
    "the device is stopped",
    "the agent is in another place",
    "work is under way, or its last answer still stands",
    "it is on no cycle that the agent could afford",
];

/// If the condition holds, and none before it, this is why.
pub(super) struct Reason {
    pub(super) condition: String,
    pub(super) code: usize,
    /// The variable of the level that is to blame, or 0.
    pub(super) level: String,
}

/// All by name, so that the numbers outlast a change in the order of the model's nodes.
pub(in crate::emit) struct Legend {
    stores: Vec<PlaceId>,
    events: Vec<TransitionId>,
    signals: Vec<usize>,
}

impl Legend {
    pub(in crate::emit) fn new(controlled: &ControlledPlant, device: DeviceId) -> Self {
        let (plant, program) = (&controlled.plant, controlled.program());
        let events = plant.devices[device].transitions.iter().copied().filter(|&own| plant.uncontrollable[own]);
        let (mut stores, mut signals) = (program.units[device].stores.clone(), program.units[device].inputs.clone());
        stores.sort_by_key(|&store| plant.order.of_place(store));
        signals.sort_by_key(|&index| {
            let signal = program.signals[index];
            (plant.order.of_place(signal.store), &plant.devices[signal.sender].name)
        });
        Self { stores, events: plant.order.sorted(events), signals }
    }

    pub(super) fn event(&self, transition: TransitionId) -> Option<usize> {
        self.events.iter().position(|&event| event == transition).map(|index| index + 1)
    }

    pub(super) fn signal(&self, signal: usize) -> usize {
        self.signals.iter().position(|&own| own == signal).map_or(0, |index| self.events.len() + index + 1)
    }

    /// The further values of `why_T`.
    pub(in crate::emit) fn stores(&self) -> impl Iterator<Item = (usize, PlaceId)> + '_ {
        (FIRST_STORE..).zip(self.stores.iter().copied())
    }

    /// The values of `fault_source`.
    pub(in crate::emit) fn sources<'a>(
        &'a self,
        controlled: &'a ControlledPlant,
    ) -> impl Iterator<Item = (usize, String)> + 'a {
        let events = self.events.iter().map(|&event| format!("the event {}", controlled.transition_name(event)));
        let signals = self.signals.iter().map(|&index| {
            let signal = controlled.program().signals[index];
            format!(
                "the total of {} from {}",
                controlled.place_name(signal.store),
                controlled.plant.devices[signal.sender].name
            )
        });
        (1..).zip(events.chain(signals))
    }

    /// `tests` come first: each must hold, or its code is the reason.
    pub(super) fn reasons(&self, names: &Names, rule: &Rule, tests: [(Option<&str>, usize); 2]) -> Vec<Reason> {
        let failed = |(test, code): (Option<&str>, usize)| {
            let test = test?;
            let condition = if test.contains("AND") { format!("NOT ({test})") } else { format!("NOT {test}") };
            Some(Reason { condition, code, level: "0".to_owned() })
        };
        let on_store = |running: Option<PlaceId>, store: PlaceId, comparison: &str, level: u64| {
            let candidate = running.map_or(String::new(), |running| format!("c_{} AND ", names.places[running]));
            let (name, index) = (&names.places[store], self.stores.iter().position(|&own| own == store));
            let condition = format!("{candidate}(n_{name} {comparison} {level})");
            Reason { condition, code: FIRST_STORE + index.unwrap_or(0), level: format!("n_{name}") }
        };
        let lacking = rule.needs.iter().map(|(store, level)| on_store(None, store, "<", level));
        let inhibiting = rule.inhibitors.iter().map(|&(store, level)| on_store(None, store, ">=", level));
        let of_control = rule
            .ways
            .iter()
            .flat_map(|way| way.needs.iter().map(|(store, level)| on_store(way.from, store, "<", level)));
        let mut seen = FxHashSet::default();
        let all = tests.into_iter().filter_map(failed).chain(lacking).chain(inhibiting).chain(of_control);
        all.filter(|reason| seen.insert(reason.condition.clone())).collect()
    }
}
