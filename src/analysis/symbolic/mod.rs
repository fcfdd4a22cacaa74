//! Questions that are answered on sets of markings, which decision diagrams hold without listing them.

mod best;
mod cache;
mod count;
mod events;
mod forest;
mod liveness;
mod order;
mod race;
mod runs;
mod saturate;
mod sets;
mod space;

pub(crate) use forest::{Set, nodes_built};
pub(crate) use race::Below;
pub(crate) use runs::History;
pub(crate) use space::{SymbolicSpace, on_deep_stack};
