//! Exact analysis of any place/transition net. Nothing here knows of agents or buffers.

mod blocking;
mod graph;
mod limits;
pub(crate) mod linear;
pub(crate) mod states;

pub(crate) use blocking::{never_enabled, walk_into_deadlock};
pub(crate) use graph::{Graph, StateId};
pub(crate) use limits::Exceeded;
pub use limits::Limits;

#[cfg(test)]
mod tests;
