//! A net that is known to be an SSP.

use crate::net::ids::index_type;
use crate::net::{Bag, Net, PlaceId, Subnet, TransitionId};

index_type!(
    /// An agent of one plant.
    AgentId
);

#[derive(Clone, Debug)]
pub(crate) struct Agent {
    pub(crate) name: String,
    pub(crate) places: Vec<PlaceId>,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) waiting: PlaceId,
    /// Those that it takes from.
    pub(crate) buffers: Vec<PlaceId>,
    /// A transition that takes from a buffer on a cycle that avoids the waiting place, against condition 5.
    pub(crate) inner_input: Option<TransitionId>,
}

/// What a transition does to its agent's token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) agent: AgentId,
    pub(crate) from: PlaceId,
    pub(crate) to: PlaceId,
}

#[derive(Clone, Debug)]
pub(crate) struct Plant {
    pub(crate) net: Net,
    pub(crate) agents: Vec<Agent>,
    pub(crate) steps: Vec<Step>,
    pub(crate) uncontrollable: Vec<bool>,
    pub(crate) is_buffer: Vec<bool>,
    /// The agent that takes from each place; `None` for a place without arcs.
    pub(crate) owner: Vec<Option<AgentId>>,
}

/// A connected part of a plant, with what its nodes and agents are called in the whole.
pub(crate) struct Part {
    pub(crate) plant: Plant,
    pub(crate) places: Vec<PlaceId>,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) agents: Vec<AgentId>,
}

impl Plant {
    pub(crate) fn agent_ids(&self) -> impl Iterator<Item = AgentId> + Clone + use<> {
        AgentId::range(self.agents.len())
    }

    pub(crate) fn buffers(&self) -> impl Iterator<Item = PlaceId> + Clone + '_ {
        self.net.places().filter(|&place| self.is_buffer[place])
    }

    pub(crate) fn takes(&self, transition: TransitionId) -> Bag {
        self.net.pre[transition].filter(|place| self.is_buffer[place])
    }

    pub(crate) fn gives(&self, transition: TransitionId) -> Bag {
        self.net.post[transition].filter(|place| self.is_buffer[place])
    }

    pub(crate) fn parts(&self) -> Vec<Part> {
        let mut place_in_part = vec![PlaceId::new(0); self.net.place_count()];
        let mut transition_in_part = vec![TransitionId::new(0); self.net.transition_count()];
        let mut agent_in_part = vec![AgentId::new(0); self.agents.len()];
        let part = |transitions| {
            let subnet = self.net.subnet(transitions);
            let mut agents: Vec<AgentId> =
                subnet.transitions.iter().map(|&transition| self.steps[transition].agent).collect();
            agents.sort_unstable();
            agents.dedup();
            subnet.places.iter().zip(subnet.net.places()).for_each(|(&whole, own)| place_in_part[whole] = own);
            subnet
                .transitions
                .iter()
                .zip(subnet.net.transitions())
                .for_each(|(&whole, own)| transition_in_part[whole] = own);
            agents.iter().enumerate().for_each(|(own, &whole)| agent_in_part[whole] = AgentId::new(own));
            let places = |places: &[PlaceId]| places.iter().map(|&place| place_in_part[place]).collect();
            let agent = |agent: &Agent| Agent {
                name: agent.name.clone(),
                places: places(&agent.places),
                transitions: agent.transitions.iter().map(|&transition| transition_in_part[transition]).collect(),
                waiting: place_in_part[agent.waiting],
                buffers: places(&agent.buffers),
                inner_input: agent.inner_input.map(|transition| transition_in_part[transition]),
            };
            let step = |Step { agent, from, to }| Step {
                agent: agent_in_part[agent],
                from: place_in_part[from],
                to: place_in_part[to],
            };
            let plant = Self {
                agents: agents.iter().map(|&id| agent(&self.agents[id])).collect(),
                steps: subnet.transitions.iter().map(|&transition| step(self.steps[transition])).collect(),
                uncontrollable: subnet.transitions.iter().map(|&transition| self.uncontrollable[transition]).collect(),
                is_buffer: subnet.places.iter().map(|&place| self.is_buffer[place]).collect(),
                owner: subnet.places.iter().map(|&place| self.owner[place].map(|owner| agent_in_part[owner])).collect(),
                net: subnet.net,
            };
            Part { plant, places: subnet.places, transitions: subnet.transitions, agents }
        };
        self.net.components().into_iter().map(part).collect()
    }
}

impl Subnet {
    /// The step in the subnet's own numbers.
    pub(crate) fn seat(&self, step: Step) -> Option<Step> {
        let own = |place| self.places.binary_search(&place).ok().map(PlaceId::new);
        Some(Step { from: own(step.from)?, to: own(step.to)?, ..step })
    }
}
