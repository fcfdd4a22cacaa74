//! TINA's text formats: `.net`, and `.ndr` with a drawing.

mod builder;
mod ndr;
mod net;
mod scan;
mod write;

pub(super) use builder::read;
pub(super) use write::write;
