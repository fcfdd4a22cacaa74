//! A function block with its declarations.

use askama::Template;

use super::names::comment;

/// A function block, split as PLCopen XML needs it.
#[derive(Template)]
#[template(path = "st/block.st")]
pub(super) struct Block {
    pub(super) name: String,
    pub(super) summary: Vec<String>,
    pub(super) sections: Vec<Section>,
    pub(super) body: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Input,
    Output,
    Local,
    Retained,
}

pub(super) struct Section {
    pub(super) scope: Scope,
    pub(super) variables: Vec<Variable>,
}

pub(super) struct Variable {
    pub(super) name: String,
    /// `BOOL`, `DINT` or the name of a block.
    pub(super) kind: String,
    pub(super) initial: u64,
    pub(super) note: String,
}

impl Scope {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Input => "VAR_INPUT",
            Self::Output => "VAR_OUTPUT",
            Self::Local => "VAR",
            Self::Retained => "VAR RETAIN",
        }
    }

    pub(super) fn element(self) -> &'static str {
        match self {
            Self::Input => "inputVars",
            Self::Output => "outputVars",
            Self::Local | Self::Retained => "localVars",
        }
    }
}

impl Section {
    pub(super) fn new(scope: Scope) -> Self {
        Self { scope, variables: Vec::new() }
    }

    pub(super) fn declare(&mut self, name: impl Into<String>, kind: &str, note: &str) -> &mut Variable {
        self.variables.push_mut(Variable { name: name.into(), kind: kind.to_owned(), initial: 0, note: comment(note) })
    }
}
