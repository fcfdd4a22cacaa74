//! Questions that are answered by listing markings.

mod blocking;
mod graph;
mod liveness;
mod packing;
mod paths;
mod space;
mod store;
mod stubborn;

pub(crate) use blocking::{never_enabled, walk_into_deadlock};
pub(crate) use graph::{Graph, StateId};
pub(crate) use liveness::{Labels, Liveness, Trap};
pub(crate) use paths::Pump;
pub(crate) use space::{StateSpace, Stop};
