//! Exact analysis of any place/transition net. Nothing here knows of agents or buffers.

mod budget;
pub(crate) mod diagram;
pub(crate) mod explicit;
mod limits;
pub(crate) mod linear;

pub(crate) use budget::{Budget, Exceeded};
pub use limits::Limits;

#[cfg(test)]
mod tests;
