//! The connected parts of a plant. They share no node, so each is controlled alone.

use super::ssp::{Agent, AgentId, CycleName, Ssp, Step};
use super::structure::{Device, DeviceId, Plant};
use crate::net::{PlaceId, TransitionId};

pub(crate) struct Part {
    pub(crate) plant: Plant,
    pub(crate) numbering: Numbering,
}

/// What the members of a part are called in the whole plant, each in ascending order.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    pub(crate) places: Vec<PlaceId>,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) devices: Vec<DeviceId>,
    pub(crate) agents: Vec<AgentId>,
}

impl Numbering {
    pub(crate) fn cycle(&self, cycle: CycleName) -> CycleName {
        match cycle {
            CycleName::Transition(transition) => CycleName::Transition(self.transitions[transition]),
            CycleName::Numbered(agent, number) => CycleName::Numbered(self.agents[agent], number),
        }
    }
}

/// The inverse of a [`Numbering`]. One serves all parts in turn, since each looks up only its own members.
struct InPart {
    places: Vec<PlaceId>,
    transitions: Vec<TransitionId>,
    devices: Vec<DeviceId>,
    agents: Vec<AgentId>,
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl Plant {
    pub(crate) fn parts(&self) -> Vec<Part> {
        let mut local = InPart {
            places: self.net.places().collect(),
            transitions: self.net.transitions().collect(),
            devices: self.device_ids().collect(),
            agents: self.ssp.iter().flat_map(|ssp| AgentId::range(ssp.agents.len())).collect(),
        };
        let part = |transitions| {
            let subnet = self.net.subnet(transitions);
            let own = || subnet.transitions.iter().copied();
            let numbering = Numbering {
                devices: distinct(own().map(|transition| self.device_of[transition])),
                agents: distinct(self.ssp.iter().flat_map(|ssp| own().map(|transition| ssp.steps[transition].agent))),
                places: subnet.places,
                transitions: subnet.transitions,
            };
            local.invert(&numbering);
            let (places, transitions) = (|| numbering.places.iter().copied(), || numbering.transitions.iter().copied());
            let plant = Self {
                net: subnet.net,
                uncontrollable: transitions().map(|transition| self.uncontrollable[transition]).collect(),
                optional: transitions().map(|transition| self.optional[transition]).collect(),
                devices: local.devices_of(self, &numbering),
                device_of: transitions().map(|transition| local.devices[self.device_of[transition]]).collect(),
                owner: places().map(|place| self.owner[place].map(|owner| local.devices[owner])).collect(),
                is_state: places().map(|place| self.is_state[place]).collect(),
                ssp: self.ssp.as_ref().map(|ssp| local.ssp_of(ssp, &numbering)),
            };
            Part { plant, numbering }
        };
        self.net.components().into_iter().map(part).collect()
    }
}

impl InPart {
    fn invert(&mut self, numbering: &Numbering) {
        numbering.places.iter().enumerate().for_each(|(own, &whole)| self.places[whole] = PlaceId::new(own));
        numbering
            .transitions
            .iter()
            .enumerate()
            .for_each(|(own, &whole)| self.transitions[whole] = TransitionId::new(own));
        numbering.devices.iter().enumerate().for_each(|(own, &whole)| self.devices[whole] = DeviceId::new(own));
        numbering.agents.iter().enumerate().for_each(|(own, &whole)| self.agents[whole] = AgentId::new(own));
    }

    fn places(&self, places: &[PlaceId]) -> Vec<PlaceId> {
        places.iter().map(|&place| self.places[place]).collect()
    }

    /// A device may have transitions and stores in several parts. Its states are connected, and so lie in one.
    fn devices_of(&self, whole: &Plant, numbering: &Numbering) -> Vec<Device> {
        let device = |&id: &DeviceId| Device {
            name: whole.devices[id].name.clone(),
            transitions: Vec::new(),
            states: self.places(&whole.devices[id].states),
            stores: Vec::new(),
        };
        let mut devices: Vec<Device> = numbering.devices.iter().map(device).collect();
        for &transition in &numbering.transitions {
            devices[self.devices[whole.device_of[transition]]].transitions.push(self.transitions[transition]);
        }
        for &place in numbering.places.iter().filter(|&&place| !whole.is_state[place]) {
            if let Some(owner) = whole.owner[place] {
                devices[self.devices[owner]].stores.push(self.places[place]);
            }
        }
        devices
    }

    fn ssp_of(&self, whole: &Ssp, numbering: &Numbering) -> Ssp {
        let agent = |agent: &Agent| Agent {
            name: agent.name.clone(),
            places: self.places(&agent.places),
            transitions: agent.transitions.iter().map(|&transition| self.transitions[transition]).collect(),
            waiting: self.places[agent.waiting],
            buffers: self.places(&agent.buffers),
            inner_input: agent.inner_input.map(|transition| self.transitions[transition]),
        };
        let step =
            |Step { agent, from, to }| Step { agent: self.agents[agent], from: self.places[from], to: self.places[to] };
        Ssp {
            agents: numbering.agents.iter().map(|&id| agent(&whole.agents[id])).collect(),
            steps: numbering.transitions.iter().map(|&transition| step(whole.steps[transition])).collect(),
            is_buffer: numbering.places.iter().map(|&place| whole.is_buffer[place]).collect(),
            owner: numbering.places.iter().map(|&place| whole.owner[place].map(|owner| self.agents[owner])).collect(),
        }
    }
}
