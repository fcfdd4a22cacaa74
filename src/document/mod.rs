//! A net as it was drawn: nodes, drawing, labels and source spans, whatever the format.

mod arcs;
mod content;
mod format;
pub(crate) mod labels;
pub(crate) mod text;
mod timing;
mod unique;

pub(crate) use content::{
    Arc, ArcDetail, ArcKind, Document, Foreign, ForeignKind, Interval, Node, Note, Page, Place, Point, Reference, Role,
    Stochastic, Transition, TransitionGroup,
};
pub use format::Format;
pub(crate) use unique::Namer;
