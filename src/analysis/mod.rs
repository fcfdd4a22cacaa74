//! Exact analysis of any place/transition net. Nothing here knows of agents or buffers.

mod budget;
pub(crate) mod diagram;
pub(crate) mod explicit;
mod limits;
pub(crate) mod linear;
pub(crate) mod ratios;
pub(crate) mod survey;
pub(crate) mod symbolic;

pub(crate) use budget::{Budget, Exceeded};
pub use limits::{Engine, Limits};

#[cfg(test)]
mod tests;
