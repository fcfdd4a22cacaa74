//! Whether every label of a net stays possible: with evidence if so, and with a run into trouble if not.

mod decide;
mod firing;
mod pairs;
mod problem;
mod refute;
mod siphons;
mod state_equation;
mod structure;
#[cfg(test)]
mod tests;

pub(crate) use firing::never_firing;
pub(crate) use problem::{Problem, Verdict, Wanted};
pub(crate) use siphons::never_enabled;
