//! Writes a document that has been fitted to Petrinator.

use askama::Template;

use super::{roles, settings};
use crate::document::{ArcKind, Document, Node, Point, Stochastic, TransitionGroup};

#[derive(Template)]
#[template(path = "pflow/document.xml")]
struct File<'a> {
    document: &'a Document,
    roles: Vec<TransitionGroup>,
    untimed: Stochastic,
}

pub(crate) fn write(document: &Document) -> askama::Result<String> {
    File { document, roles: roles::of(document), untimed: Stochastic::default() }.render()
}

/// Petrinator reads a fraction as 0.
fn whole(point: &Point) -> [i32; 2] {
    [point.x, point.y].map(|coordinate| coordinate.round() as i32)
}

/// The element as it was read, if it differed from the default.
fn changed<'a>(node: &'a Node, name: &str) -> Option<&'a str> {
    node.foreign
        .iter()
        .find(|foreign| foreign.what.trim_matches(['<', '>']) == name)
        .map(|foreign| foreign.xml.as_str())
}
