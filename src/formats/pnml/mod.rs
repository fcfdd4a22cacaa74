//! PNML in all its dialects.

mod arcs;
mod nodes;
mod read;
mod tree;
mod values;
mod write;

pub(super) use read::read;
pub(super) use write::write;
