//! Tells `.net` from `.ndr`, and reads the file line by line.

use super::builder::{Builder, Named};
use super::scan::Line;
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS, Span};
use crate::document::{Document, Format, labels};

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
            let message = if keyword.is_empty() {
                "the file is empty"
            } else {
                "the file is not PNML, nor .pflow, nor TINA's .net or .ndr"
            };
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
