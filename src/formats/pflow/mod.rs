//! Petrinator's `.pflow`. It has no notes, so labels are roles, which survive its save.

mod read;
mod roles;
mod settings;
mod write;

pub(super) use read::{is_pflow, read};
pub(super) use write::write;
