//! A controller, its closed loop, and how the devices run it.

mod bounds;
mod controller;
mod machine;
mod program;
mod purpose;
mod recovery;
mod throughput;

pub(crate) use bounds::{MAX_LEVEL, TooLarge, WRAP, bounds};
pub(crate) use controller::{ControlPlace, Controller, Move};
pub(crate) use machine::Machine;
pub(crate) use program::{Changes, Program, Rule, Signal, Unit, Way};
pub(crate) use purpose::{Firings, Purpose};
pub(crate) use recovery::{Branch, Level, Recovery};
pub(crate) use throughput::throughput;
