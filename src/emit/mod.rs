//! Views of a proved controller, or for pictures of any net, for the templates in `templates/`.

mod closed_loop;
mod frames;
mod identifiers;
mod moves;
pub(crate) mod nets;
mod picture;
pub(crate) mod project;
pub(crate) mod report;
mod restart;
pub(crate) mod rust;
pub(crate) mod st;
pub(crate) mod svg;

const VERSION: &str = env!("CARGO_PKG_VERSION");
