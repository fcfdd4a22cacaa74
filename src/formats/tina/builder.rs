//! What the two text readers share: nodes by name, notes, and kinds of arc.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::scan::Line;
use crate::diagnostic::{Code, Diagnostic, Findings, Span};
use crate::document::{ArcKind, Document, Node, Note, Place, Point, Transition};
use crate::formats::limits::InputLimits;
use crate::formats::refusals::{check_inhibitor, duplicate, special_arc};
use crate::net::{PlaceId, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Named {
    Place(PlaceId),
    Transition(TransitionId),
}

pub(super) struct Builder<'a> {
    pub(super) found: &'a mut Findings,
    pub(super) limits: InputLimits,
    pub(super) document: Document,
    pub(super) names: FxHashMap<String, Named>,
    /// By node name. They are applied at the end, since the last one wins and `lb` may precede its node.
    pub(super) labels: BTreeMap<String, (String, Span)>,
}

impl Builder<'_> {
    pub(super) fn check_size(&self, span: Span) -> Result<(), Diagnostic> {
        self.limits.check_counts(
            self.names.len().max(self.labels.len()).max(self.document.notes.len()),
            self.document.arcs.len(),
            span,
        )
    }

    fn node(&mut self, name: &str, span: Span, is_place: bool) -> Result<Named, Diagnostic> {
        if let Some(&named) = self.names.get(name) {
            return Ok(named);
        } else if name.trim().is_empty() {
            return Err(Diagnostic::new(Code::BadValue, "this node has an empty name")
                .at(span, "here")
                .with_help("give it a name"));
        }
        let (node, document) = (Node::named(name, span), &mut self.document);
        let named = if is_place {
            document.places.push(Place { node, ..Place::default() });
            Named::Place(PlaceId::new(document.places.len() - 1))
        } else {
            document.transitions.push(Transition { node, ..Transition::default() });
            Named::Transition(TransitionId::new(document.transitions.len() - 1))
        };
        self.names.insert(name.to_owned(), named);
        Ok(named)
    }

    pub(super) fn span_of(&self, named: Named) -> Span {
        match named {
            Named::Place(place) => self.document.place(place).span,
            Named::Transition(transition) => self.document.transition(transition).span,
        }
    }

    /// Nodes are created on first mention.
    pub(super) fn place(&mut self, name: &str, span: Span) -> Result<PlaceId, Diagnostic> {
        match self.node(name, span, true)? {
            Named::Place(place) => Ok(place),
            other => Err(duplicate(name, self.span_of(other), span)),
        }
    }

    pub(super) fn transition(&mut self, name: &str, span: Span) -> Result<TransitionId, Diagnostic> {
        match self.node(name, span, false)? {
            Named::Transition(transition) => Ok(transition),
            other => Err(duplicate(name, self.span_of(other), span)),
        }
    }

    pub(super) fn read_title(&mut self, line: &mut Line<'_>) -> Result<(), Diagnostic> {
        let (name, _) = line.name()?;
        (self.document.id, self.document.name) = (name.clone(), Some(name));
        Ok(())
    }

    pub(super) fn read_note(&mut self, line: &mut Line<'_>, position: Option<Point>) -> Result<(), Diagnostic> {
        let (name, border, (text, span)) = (line.name()?.0, line.number()? != 0, line.name()?);
        let pieces: Vec<String> = text.split("\\\\").map(|piece| piece.replace("\\n", "\n")).collect();
        self.document.notes.push(Note {
            name: Some(name),
            text: pieces.join("\\"),
            span,
            position,
            size: None,
            border,
        });
        Ok(())
    }
}

/// The kind and the weight of an arc from a place, if the line goes on with the sign of one that is not ordinary.
pub(super) fn read_special(
    line: &mut Line<'_>,
    from: &str,
    to: &str,
    start: usize,
) -> Result<Option<(ArcKind, u64)>, Diagnostic> {
    if let Some((_, kind)) =
        [("!-", "stopwatch inhibitor"), ("!", "stopwatch")].into_iter().find(|(sign, _)| line.eat(sign))
    {
        return Err(special_arc(kind, from, to, line.since(start)));
    }
    let signs = [("**", ArcKind::Reset), ("?-", ArcKind::Inhibitor), ("?", ArcKind::Read)];
    let Some((_, kind)) = signs.into_iter().find(|(sign, _)| line.eat(sign)) else { return Ok(None) };
    let weight = if kind == ArcKind::Reset { 1 } else { line.number()? };
    check_inhibitor(kind, weight, line.since(start)).map(|()| Some((kind, weight)))
}
