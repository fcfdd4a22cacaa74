//! What goes into the library besides the model, and what comes out.

use crate::analysis::Limits;
use crate::diagnostic::Diagnostic;
use crate::document::Format;
use crate::synthesis::Strategy;

/// Settings for [`Model::synthesize`](crate::Model::synthesize). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How the controller is built.
    pub strategy: Strategy,
    /// The format of the nets written. By default it is the PNML dialect of the model's own editor.
    pub dialect: Option<Format>,
    /// Whether Structured Text keeps its state over a power cut.
    pub retain: bool,
    /// Bounds on the searches.
    pub limits: Limits,
}

/// The content of a file to write.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The whole file.
    pub text: String,
    /// What the format could not hold, and what had to be renamed.
    pub warnings: Vec<Diagnostic>,
}
