//! Results and reasons as sentences and JSON, in the user's own names.

mod agents;
mod control_places;
mod controlled;
mod guards;
mod names;
mod proof;
mod refusal;
mod rules;
mod subnets;
mod summary;

pub(crate) use agents::{Cycle, agents_json, cycles, devices_json};
pub(crate) use controlled::ControlledPlant;
pub(crate) use names::transition_ids;
pub(crate) use refusal::{refusal, unbounded};
pub(crate) use rules::Rule;
