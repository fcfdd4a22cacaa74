//! A plant: any net, with the device on which each transition runs.

use super::ssp::{AgentId, Ssp};
use crate::net::ids::index_type;
use crate::net::{Bag, Net, PlaceId, TransitionId};

index_type!(
    /// A device of one plant.
    DeviceId
);

/// One PLC or process.
#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub(crate) name: String,
    pub(crate) transitions: Vec<TransitionId>,
    /// If the device is one agent: the places that share its token, with the waiting place first.
    pub(crate) states: Vec<PlaceId>,
    /// Its other places, of which it keeps a level each.
    pub(crate) stores: Vec<PlaceId>,
}

/// What the labels ask of control, per transition.
#[derive(Clone, Debug)]
pub(crate) struct Demands {
    pub(crate) uncontrollable: Vec<bool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Plant {
    pub(crate) net: Net,
    pub(crate) uncontrollable: Vec<bool>,
    pub(crate) devices: Vec<Device>,
    /// Per transition.
    pub(crate) device_of: Vec<DeviceId>,
    /// Per place, the one device that takes from it; `None` for a place without arcs in an SSP.
    pub(crate) owner: Vec<Option<DeviceId>>,
    /// Per place, whether it is among the `states` of a device.
    pub(crate) is_state: Vec<bool>,
    /// Its agents and buffers, if it is an SSP.
    pub(crate) ssp: Option<Ssp>,
}

/// Holds only in a plant that has a device per agent.
impl From<AgentId> for DeviceId {
    fn from(agent: AgentId) -> Self {
        Self::new(agent.index())
    }
}

impl Plant {
    /// With a device per agent, in the same order.
    pub(crate) fn by_agent(net: Net, demands: Demands, ssp: Ssp) -> Self {
        let devices = ssp.agents.iter().map(|agent| {
            let others = agent.places.iter().copied().filter(|&place| place != agent.waiting);
            Device {
                name: agent.name.clone(),
                transitions: agent.transitions.clone(),
                states: std::iter::once(agent.waiting).chain(others).collect(),
                stores: agent.buffers.clone(),
            }
        });
        Self {
            net,
            uncontrollable: demands.uncontrollable,
            devices: devices.collect(),
            device_of: ssp.steps.iter().map(|step| step.agent.into()).collect(),
            owner: ssp.owner.iter().map(|owner| owner.map(DeviceId::from)).collect(),
            is_state: ssp.is_buffer.iter().map(|is_buffer| !is_buffer).collect(),
            ssp: Some(ssp),
        }
    }

    pub(crate) fn device_ids(&self) -> impl Iterator<Item = DeviceId> + Clone + use<> {
        DeviceId::range(self.devices.len())
    }

    pub(crate) fn uncontrollables(&self) -> impl Iterator<Item = TransitionId> + Clone + '_ {
        self.net.transitions().filter(|&transition| self.uncontrollable[transition])
    }

    /// The state that a transition leaves and the one that it enters, if its device has states.
    pub(crate) fn change_of_state(&self, transition: TransitionId) -> Option<[PlaceId; 2]> {
        let state = |side: &Bag| side.places().find(|&place| self.is_state[place]);
        Some([state(&self.net.pre[transition])?, state(&self.net.post[transition])?])
    }

    /// A transition's inputs, without its device's states.
    pub(crate) fn takes(&self, transition: TransitionId) -> Bag {
        self.net.pre[transition].filter(|place| !self.is_state[place])
    }

    /// A transition's outputs, without its device's states.
    pub(crate) fn gives(&self, transition: TransitionId) -> Bag {
        self.net.post[transition].filter(|place| !self.is_state[place])
    }
}
