//! Questions that are answered on sets of markings, which decision diagrams hold without listing them.
//!
//! The diagrams are our own, since saturation needs a branch for each number of tokens, and the nodes of OxiDD, the main
//! Rust package, have two or three.

mod backward;
mod best;
mod cache;
mod count;
mod events;
mod explore;
mod forest;
mod image;
mod linear;
mod liveness;
mod mirror;
mod order;
mod race;
mod runs;
mod saturate;
mod sets;
mod space;
mod steps;
mod undo;

pub(crate) use explore::Exploration;
pub(crate) use forest::{Outcome, Set, nodes_built};
pub(crate) use order::is_narrow;
pub(crate) use space::SymbolicSpace;
