//! XML that livenet carries through without understanding it.

use std::borrow::Cow;

#[derive(Clone, Debug)]
pub(crate) struct Foreign {
    pub(crate) kind: ForeignKind,
    pub(crate) site: Site,
    /// The tool or element, for the list of what a conversion loses.
    pub(crate) what: Cow<'static, str>,
    pub(crate) xml: String,
    /// The same in a form that the ISO grammar allows, if it does not allow `xml`.
    pub(crate) valid_xml: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ForeignKind {
    /// A `<toolspecific>` element.
    Tool,
    /// Size, fill, line or font, inside `<graphics>`.
    Style,
    /// Where a label stands, inside its `<graphics>`.
    Offset,
    /// An element of PIPE's own vocabulary.
    Pipe,
    /// A setting of Petrinator's that differs from its default.
    Petrinator,
    /// An element that no dialect written by livenet allows.
    Other,
}

/// Where it stands within its node, arc or net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Own,
    Name,
    /// The initial marking of a place, or the weight of an arc.
    Number,
}

impl Foreign {
    pub(crate) fn new(kind: ForeignKind, what: impl Into<Cow<'static, str>>, xml: String) -> Self {
        Self { kind, site: Site::Own, what: what.into(), xml, valid_xml: None }
    }

    pub(crate) fn is_tool_data(&self) -> bool {
        self.kind == ForeignKind::Tool && self.site == Site::Own
    }
}
