//! What keeps a net from being a plant, whatever its structure.

use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::document::{ArcKind, Document};
use crate::net::Net;

/// An error for a net that has no transition, or no token and no transition that needs none.
pub(crate) fn emptiness(document: &Document, net: &Net) -> Option<Diagnostic> {
    if net.transition_count() == 0 {
        let error = Diagnostic::new(Code::NoAgent, "the net has no transition, so nothing can ever happen in it");
        return Some(error.at(document.span, "this net").with_help(
            "draw its steps as transitions; if you did, the export has lost them, so save the model again from its editor",
        ));
    }
    let mut drawn = document.places.iter().filter(|place| place.complement_of.is_none());
    let is_unmarked =
        drawn.all(|place| place.tokens == 0) && !net.transitions().any(|first| net.is_enabled(&net.initial, first));
    is_unmarked.then(|| {
        Diagnostic::new(Code::NoToken, "the whole net has no token, so nothing can fire").at(document.span, "this net").with_help(
            "put tokens where parts and free machines are at the start; if you did, the export has lost the initial marking",
        )
    })
}

/// One error for all arcs of a kind. The message goes on with `consequence`.
pub(super) fn special_arcs(document: &Document, kind: ArcKind, consequence: &str) -> Option<Diagnostic> {
    let arcs = || document.arcs.iter().filter(|arc| arc.kind == kind);
    let [from, to] = document.ends(arcs().next()?).map(|node| quoted(&node.shown));
    Some(
        Diagnostic::new(Code::SpecialArc, format!("the {} arc from {from} to {to} {consequence}", kind.name()))
            .at_each(arcs().take(3).map(|arc| (arc.span, format!("{} arc", kind.name())))),
    )
}

pub(crate) fn reset_arcs(document: &Document) -> Option<Diagnostic> {
    let error = special_arcs(document, ArcKind::Reset, "takes an unknown number of tokens, so no controller is built")?;
    Some(error.with_help(
        "empty the place with a transition that takes one token at a time, and test with an inhibitor arc that it is empty\n\
         `analyze`, `convert` and `simulate` take the net as it is",
    ))
}
