//! Applies the label lines of notes to their nodes.

use super::claim::{Claim, KEYWORDS, apply};
use super::line::{NameTable, name_table, parse_line, resembles_uncontrollable, words};
use crate::diagnostic::words::{closest, one_line, quoted};
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS, Span};
use crate::document::content::{Document, Node, Role};
use crate::document::text::is_forbidden;

/// Applies the label lines of all notes, and checks that each label suits its kind of node.
pub(crate) fn resolve(document: &mut Document, source: &str) {
    let mut faults = Vec::new();
    let mut notes = std::mem::take(&mut document.notes);
    // No format could write these characters back, and a label must mean the same after a round trip.
    for note in &mut notes {
        let piece = |piece: &str| {
            let text = piece.trim_end_matches(['\n', '\t']);
            one_line(text).replace(is_forbidden, " ") + &piece[text.len()..]
        };
        note.text = note.text.split_inclusive(['\n', '\t']).map(piece).collect();
    }
    let table = if notes.is_empty() { NameTable::default() } else { name_table(document) };
    for note in &notes {
        let raw = source.get(note.span.start as usize..note.span.end as usize).unwrap_or("");
        let mut cursor = 0;
        // Escapes make the note's text differ from its source, so words are looked for in order.
        let mut locate = |word: &str| {
            let rest = raw.get(cursor..).unwrap_or("");
            let found = rest.get(..rest.len().min(word.len() + 4096)).unwrap_or(rest).find(word);
            found.map_or(note.span, |at| {
                cursor += at + word.len();
                Span::new(note.span.start as usize + cursor - word.len(), note.span.start as usize + cursor)
            })
        };
        for (line, next_line) in note.text.lines().zip(note.text.lines().skip(1).chain([""])) {
            let lists_nodes = |text: &str| {
                let mut names = words(text)
                    .filter(|word| !resembles_uncontrollable(word) && !word.starts_with("transition"))
                    .peekable();
                names.peek().is_some() && names.all(|word| table.contains_key(word))
            };
            let is_label = parse_line(line, &table).is_some_and(|(_, names)| !names.is_empty());
            if !is_label
                && resembles_uncontrollable(line)
                && (lists_nodes(line) || words(line).count() == 1 && lists_nodes(next_line))
            {
                let help =
                    "write `uncontrollable`, a colon and the names on one line, as in `uncontrollable: pass fail`";
                faults.push(
                    Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(line.trim())))
                        .at(locate(line), "here")
                        .with_help(help),
                );
                continue;
            }
            let Some((claim, names)) = parse_line(line, &table) else {
                faults.extend(misspelt_keyword(line, &table).map(|(word, meant)| {
                    Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(word)))
                        .at(locate(word), "here")
                        .with_help(format!("did you mean `{meant}`?"))
                }));
                locate(line);
                continue;
            };
            locate(":");
            for name in names {
                let span = locate(&name);
                match table.get(&name).map(|&index| node_mut(document, index)) {
                    Some(node) => faults.extend(apply(node, claim.clone(), span).err()),
                    None if faults.len() < MAX_FAULTS => faults.push(unknown_name(document, &name, span)),
                    None => {}
                }
            }
        }
    }
    document.notes = notes;
    faults.extend(misplaced(document));
    document.label_faults.extend(faults);
    document.label_faults.truncate(MAX_FAULTS);
}

/// A line that lists only nodes after a near miss of a keyword is no prose. Passing over it could lose an uncontrollable transition.
fn misspelt_keyword<'a>(line: &'a str, table: &NameTable) -> Option<(&'a str, &'static str)> {
    let (head, rest) = line.split_once(':')?;
    let word = head.split_whitespace().next()?;
    let lists_nodes =
        !rest.trim().is_empty() && rest.split_whitespace().all(|name| table.contains_key(name.trim_end_matches(',')));
    if lists_nodes && head.trim() == "device" {
        return Some((word, "device NAME"));
    }
    let keyword = closest(word, KEYWORDS).filter(|&keyword| lists_nodes && keyword != word)?;
    (head.split_whitespace().count() == if matches!(keyword, "agent" | "device") { 2 } else { 1 })
        .then_some((word, keyword))
}

fn unknown_name(document: &Document, name: &str, span: Span) -> Diagnostic {
    let help = match closest(name, document.nodes().map(|node| node.shown.as_str())) {
        Some(near) => format!("did you mean {}?", quoted(near)),
        None => {
            "if the node was renamed or deleted, update the note; put a name with blanks in double quotes".to_owned()
        }
    };
    Diagnostic::new(Code::UnknownName, format!("a note labels {}, but no node has that name", quoted(name)))
        .at(span, "unknown name")
        .with_help(help)
}

fn node_mut(document: &mut Document, index: usize) -> &mut Node {
    match index.checked_sub(document.places.len()) {
        Some(transition) => &mut document.transitions[transition].node,
        None => &mut document.places[index].node,
    }
}

/// Labels that do not suit their kind of node.
fn misplaced(document: &Document) -> Vec<Diagnostic> {
    let fault = |node: &Node, span: Span, kind: &str, label: &str| {
        Diagnostic::new(Code::Contradiction, format!("{} is a {kind}, so it cannot be {label}", quoted(&node.shown)))
            .at(span, format!("labelled {label} here"))
            .at(node.span, format!("a {kind}"))
            .with_help("places can be buffers, and transitions can be on a device, uncontrollable or optional")
    };
    let mut faults = Vec::new();
    for node in document.places.iter().map(|place| &place.node) {
        let wrong = node.claims().filter(|(claim, _)| !matches!(claim, Claim::Agent(_) | Claim::Buffer));
        faults.extend(wrong.map(|(claim, span)| fault(node, span, "place", &claim.describe())));
    }
    for node in document.transitions.iter().map(|transition| &transition.node) {
        if let Some((Role::Buffer, span)) = node.role {
            faults.push(fault(node, span, "transition", "a buffer"));
        }
    }
    for node in document.references.iter().map(|reference| &reference.node) {
        faults.extend(node.claims().next().map(|(_, span)| {
            fault(node, span, "reference node", "given a role")
                .with_help("move the label to the node that it refers to")
        }));
    }
    faults
}
