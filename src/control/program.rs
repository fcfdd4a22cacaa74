//! The controller as each device runs it: the one view behind all generated code, the simulator and the report.
//!
//! In the closed loop an agent picks its cycle at the first move. Here it picks nothing: every cycle
//! that it can afford becomes a candidate, later moves strike out those that they do not fit, and the
//! last move pays. That is safe because nobody else takes from its stores in between, and it permits
//! exactly the sequences of plant transitions that the closed loop permits.
//!
//! With the cycles `load cut` and `load bend`, both affordable, `load` makes both candidates. `cut` then strikes out the
//! second, and pays for the first.

use std::collections::BTreeMap;
use std::ops::Range;

use super::controller::{Controller, Move};
use super::purpose::Purpose;
use crate::net::{Bag, PlaceId};
use crate::plant::ssp::AgentId;
use crate::plant::{DeviceId, Plant};

/// Changes to stores, which are all places but states, ready places and running places.
pub(crate) type Changes = Vec<(PlaceId, i128)>;

/// One reason for which a transition may fire.
#[derive(Clone, Debug, Default)]
pub(crate) struct Way {
    /// The running place that must be a candidate, and the one that is a candidate afterwards.
    pub(crate) from: Option<PlaceId>,
    pub(crate) to: Option<PlaceId>,
    pub(crate) needs: Bag,
    /// Ways that are open together have the same changes, as the proof checks, so those of the first open one apply.
    pub(crate) changes: Changes,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    /// What the plant itself needs and does, in stores.
    pub(crate) needs: Bag,
    pub(crate) changes: Changes,
    /// Levels that stores must stay below.
    pub(crate) inhibitors: Vec<(PlaceId, u64)>,
    pub(crate) ways: Vec<Way>,
    /// Of its device's running places, those of its agent, if firing replaces the candidates among them by the `to`
    /// of the open ways. Otherwise it is empty.
    pub(crate) narrows: Range<usize>,
}

/// A running total of the tokens that one device has sent to another device's store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    pub(crate) store: PlaceId,
    pub(crate) sender: DeviceId,
    pub(crate) receiver: DeviceId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub(crate) stores: Vec<PlaceId>,
    pub(crate) running: Vec<PlaceId>,
    /// They fire as soon as they can.
    pub(crate) silent: Vec<Way>,
    /// Indices of signals, in ascending order of store.
    pub(crate) inputs: Vec<usize>,
    pub(crate) outputs: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Program {
    /// Per transition of the plant.
    pub(crate) rules: Vec<Rule>,
    /// Per device.
    pub(crate) units: Vec<Unit>,
    pub(crate) signals: Vec<Signal>,
}

fn changes<'a>(takes: impl IntoIterator<Item = &'a Bag>, gives: &Bag) -> Changes {
    let taken = takes.into_iter().flat_map(Bag::iter).map(|(place, weight)| (place, -i128::from(weight)));
    let mut all: Changes = taken.chain(gives.iter().map(|(place, weight)| (place, i128::from(weight)))).collect();
    all.sort_unstable();
    let sums = all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|change| change.1).sum()));
    sums.filter(|&(_, change)| change != 0).collect()
}

impl Way {
    pub(crate) fn new(plant: &Plant, controller: &Controller, step: &Move) -> Self {
        let running = |bag: &Bag| bag.places().find_map(|place| Some((place, controller.holds(place)?)));
        let (from, to) = (running(&step.takes), running(&step.gives));
        let [takes, gives] = [&step.takes, &step.gives].map(|bag| bag.filter(|place| !controller.is_mode(place)));
        // The proof shows that nothing holds such a transition back. A late signal must not seem to.
        let is_uncontrollable = step.transition.is_some_and(|transition| plant.uncontrollable[transition]);
        Self {
            from: from.map(|(place, _)| place),
            to: to.map(|(place, _)| place),
            needs: if is_uncontrollable { Bag::default() } else { takes.union(&step.reads) },
            changes: if to.is_some() {
                Changes::new()
            } else {
                changes(from.map(|(_, holds)| holds).into_iter().chain([&takes]), &gives)
            },
        }
    }

    pub(crate) fn is_always_open(&self) -> bool {
        self.from.is_none() && self.needs.is_empty()
    }
}

impl Program {
    pub(crate) fn new(plant: &Plant, controller: &Controller) -> Self {
        let rule = |transition| Rule {
            needs: plant.takes(transition),
            changes: changes([&plant.takes(transition)], &plant.gives(transition)),
            inhibitors: plant.net.inhibitors(transition).collect(),
            ..Rule::default()
        };
        let mut rules: Vec<Rule> = plant.net.transitions().map(rule).collect();
        let mut units: Vec<Unit> =
            plant.devices.iter().map(|device| Unit { stores: device.stores.clone(), ..Unit::default() }).collect();
        let mut running_of: BTreeMap<AgentId, Range<usize>> = BTreeMap::new();
        for (id, place) in controller.place_ids() {
            match place.purpose {
                Purpose::Idle(_) => {}
                Purpose::Running { agent, .. } => {
                    let running = &mut units[place.owner].running;
                    running_of.entry(agent).or_insert(running.len()..running.len()).end = running.len() + 1;
                    running.push(id);
                }
                _ => units[place.owner].stores.push(id),
            }
        }
        let mut links = BTreeMap::new();
        for step in &controller.moves {
            let way = Way::new(plant, controller, step);
            for &(store, _) in
                way.changes.iter().chain(step.transition.iter().flat_map(|&transition| &rules[transition].changes))
            {
                let owner = controller.owner(plant, store);
                links.extend(owner.filter(|&owner| owner != step.device).map(|owner| ((store, step.device), owner)));
            }
            match step.transition {
                Some(transition) => {
                    let agent = way.from.or(way.to).and_then(|running| controller.place(running)?.purpose.mode_of());
                    if let Some(running) = agent.and_then(|agent| running_of.get(&agent)) {
                        rules[transition].narrows = running.clone();
                    }
                    rules[transition].ways.push(way);
                }
                None => units[step.device].silent.push(way),
            }
        }
        let signals: Vec<Signal> =
            links.into_iter().map(|((store, sender), receiver)| Signal { store, sender, receiver }).collect();
        for (index, signal) in signals.iter().enumerate() {
            units[signal.sender].outputs.push(index);
            units[signal.receiver].inputs.push(index);
        }
        Self { rules, units, signals }
    }
}
