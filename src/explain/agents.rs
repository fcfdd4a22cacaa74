//! The devices of a plant, and the agents of an SSP with their cycles.

use serde_json::{Map, Value, json};

use super::names::{Names, transition_ids};
use crate::document::Document;
use crate::net::{Bag, TransitionId};
use crate::plant::Plant;
use crate::plant::ssp::{AgentId, Cycles, Plan, SspPlant};

/// All routes of one agent that have the same effect on the buffers.
pub(crate) struct Cycle {
    pub(crate) name: String,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) takes: Bag,
    pub(crate) gives: Bag,
}

/// `None` if the agent's cycles cannot be grouped by effect.
pub(crate) fn cycles(document: &Document, plant: &Plant, agent: AgentId) -> Option<Vec<Cycle>> {
    let cycles = Cycles::of(SspPlant::of(plant)?, agent)?;
    let cycle = |(plan, name): (Plan, _)| Cycle {
        name: Names::new(document, plant).cycle(name),
        transitions: plan.transitions(),
        gives: plan.outcomes.iter().fold(Bag::default(), |most, outcome| most.union(&outcome.gives)),
        takes: plan.needs,
    };
    Some(cycles.plans.into_iter().zip(cycles.names).map(cycle).collect())
}

/// Empty if the plant is no SSP.
pub(crate) fn agents_json(document: &Document, plant: &Plant) -> Value {
    let Some(ssp) = &plant.ssp else { return json!([]) };
    let names = Names::new(document, plant);
    let weights = |bag: &Bag| {
        bag.iter().map(|(place, weight)| (document.place(place).id.clone(), weight.into())).collect::<Map<_, _>>()
    };
    let cycle = |cycle: Cycle| {
        json!({
            "name": cycle.name,
            "transitions": transition_ids(document, &cycle.transitions),
            "takes": weights(&cycle.takes),
            "gives": weights(&cycle.gives),
        })
    };
    let agent = |id: AgentId| {
        let agent = &ssp.agents[id];
        json!({
            "name": agent.name,
            "places": names.place_ids(&agent.places),
            "transitions": transition_ids(document, &agent.transitions),
            "waiting_place": document.place(agent.waiting).id,
            "buffers": names.place_ids(&agent.buffers),
            "cycles": cycles(document, plant, id).map(|cycles| cycles.into_iter().map(cycle).collect::<Vec<_>>()),
        })
    };
    ssp.agent_ids().map(agent).collect()
}

pub(crate) fn devices_json(document: &Document, plant: &Plant) -> Value {
    plant
        .devices
        .iter()
        .map(|device| json!({"name": device.name, "transitions": transition_ids(document, &device.transitions)}))
        .collect()
}
