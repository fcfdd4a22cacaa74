//! Positions for nodes and notes that have none, and paths for their arcs. What the user placed stays where it is.

mod additions;
mod blocks;
mod columns;
mod devices;
pub(crate) mod geometry;
mod graph;
mod grid;
mod lattice;
mod layered;
mod loops;
mod names;
mod pages;
mod pieces;
mod routing;
mod rows;
mod sifting;

pub(crate) use devices::Devices;
pub(crate) use geometry::ends;
pub(crate) use pages::{flatten, place_notes, shift_into_view};
pub(crate) use routing::{is_tangled, untangle};

use crate::document::Document;

pub(crate) fn is_complete(document: &Document) -> bool {
    document.nodes().all(|node| node.position.is_some())
}

/// Gives every node a position.
pub(crate) fn complete(document: &mut Document) {
    extend(document, document.arcs.len());
}

/// The same, for a drawing whose arcs from `first_new` on have just been added.
pub(crate) fn extend(document: &mut Document, first_new: usize) {
    if document.nodes().all(|node| node.position.is_none()) {
        return pieces::arrange(document);
    }
    let is_new =
        |&arc: &usize| arc >= first_new || document.ends(&document.arcs[arc]).iter().any(|end| end.position.is_none());
    let new_arcs: Vec<usize> = (0..document.arcs.len()).filter(is_new).collect();
    if !is_complete(document) {
        additions::place(document, &new_arcs);
    }
    routing::route(document, &new_arcs);
}
