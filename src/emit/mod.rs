//! Views of a proved controller for the templates in `templates/`.

mod frames;
mod identifiers;
pub(crate) mod nets;
pub(crate) mod project;
pub(crate) mod report;
mod restart;
pub(crate) mod rust;
pub(crate) mod st;

const VERSION: &str = env!("CARGO_PKG_VERSION");
