//! All integration tests, in one binary so that they link once.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod command_line;
mod devices;
mod diagnostics;
mod formats;
mod generated_rust;
mod generated_st;
mod hard_nets;
mod imports;
mod inference;
mod monitors;
mod paper;
mod permissive;
mod pflow;
mod random_cells;
mod random_plants;
mod released;
mod round_trips;
mod support;
