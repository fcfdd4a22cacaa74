//! What the two text readers share: lines, nodes by name, notes, and kinds of arc.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::scan::Line;
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::formats::refusals::{duplicate, special_arc};
use crate::formats::{Document, Format, MAX_FAULTS, Node, Note, Place, Point, Transition, labels};
use crate::net::{PlaceId, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Named {
    Place(PlaceId),
    Transition(TransitionId),
}

#[derive(Default)]
pub(super) struct Builder {
    pub(super) document: Document,
    pub(super) names: FxHashMap<String, Named>,
    /// By node name. They are applied at the end, since the last one wins and `lb` may precede its node.
    pub(super) labels: BTreeMap<String, (String, Span)>,
}

pub(crate) fn read(text: &str) -> Result<Document, Vec<Diagnostic>> {
    let with_offset = |offset: &mut usize, line| {
        let start = *offset;
        *offset += str::len(line) + 1;
        Some(Line::new(line, start))
    };
    let lines = text
        .split('\n')
        .scan(0, with_offset)
        .filter(|line| !matches!(line.clone().rest().chars().next(), None | Some('#')));
    let (keyword, span) = lines.clone().next().map_or(("", Span::default()), |mut line| line.word());
    let mut builder = Builder::default();
    builder.document.span = span;
    builder.document.format = match keyword {
        "net" | "tr" | "pl" | "pr" | "lb" | "nt" | "an" => Format::Net,
        "p" | "t" | "e" | "n" | "a" | "h" => Format::Ndr,
        // A slip in the first line must not make a model pass for some other file.
        _ if lines.clone().take(20).any(|mut line| matches!(line.word().0, "tr" | "pl")) => Format::Net,
        _ => {
            let message =
                if keyword.is_empty() { "the file is empty" } else { "the file is not PNML, nor TINA's .net or .ndr" };
            return Err(vec![
                Diagnostic::new(Code::NotANet, message)
                    .at(span, "expected a net")
                    .with_help("save or export the model as PNML"),
            ]);
        }
    };
    let read_line = if builder.document.format == Format::Net { super::net::read_line } else { super::ndr::read_line };
    let outcomes = lines.map(|mut line| read_line(&mut builder, &mut line).and_then(|()| line.finish()));
    let mut faults: Vec<_> = outcomes.filter_map(Result::err).take(MAX_FAULTS).collect();
    for (name, (label, span)) in std::mem::take(&mut builder.labels) {
        let Document { places, transitions, label_faults, .. } = &mut builder.document;
        match builder.names.get(&name) {
            Some(&Named::Place(place)) => labels::read_tina_label(&mut places[place].node, &label, span, label_faults),
            Some(&Named::Transition(transition)) => {
                labels::read_tina_label(&mut transitions[transition].node, &label, span, label_faults)
            }
            None if faults.len() < MAX_FAULTS => faults.push(
                Diagnostic::new(
                    Code::UnknownName,
                    format!("a label is given to {}, but no node has that name", quoted(&name)),
                )
                .at(span, "this label")
                .with_help("correct the name, or remove the line"),
            ),
            None => {}
        }
    }
    if faults.is_empty() { Ok(builder.document) } else { Err(faults) }
}

impl Builder {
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

/// Fails if the line goes on with the sign of an arc that has no meaning here.
pub(super) fn refuse_special(line: &mut Line<'_>, from: &str, to: &str, start: usize) -> Result<(), Diagnostic> {
    let signs = [("?-", "inhibitor"), ("!-", "stopwatch inhibitor"), ("!", "stopwatch"), ("**", "reset")];
    signs
        .into_iter()
        .find(|(sign, _)| line.eat(sign))
        .map_or(Ok(()), |(_, kind)| Err(special_arc(kind, from, to, line.since(start))))
}
