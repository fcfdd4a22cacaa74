//! Views of a proved controller for the templates in `templates/`.

mod identifiers;
pub(crate) mod nets;
pub(crate) mod report;
pub(crate) mod rust;
pub(crate) mod st;

const VERSION: &str = env!("CARGO_PKG_VERSION");
