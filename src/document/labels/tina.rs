//! A TINA node label, such as `device=cell1; uncontrollable; hot`.

use super::claim::{Claim, apply};
use super::line::{quote, resembles_uncontrollable, split_unquoted, unquote};
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::content::Node;
use crate::document::text::tidy;

/// Parts of a TINA label are separated by `;`. Those that claim nothing stay as its text.
pub(crate) fn read_tina_label(node: &mut Node, text: &str, span: Span, faults: &mut Vec<Diagnostic>) {
    let (text, mut prose) = (tidy(text), Vec::new());
    for part in split_unquoted(&text, |c| c == ';') {
        let claim = match part.split_once('=') {
            Some((keyword, name)) => Claim::new(keyword.trim(), Some(unquote(name.trim()))),
            None => Claim::new(part.trim(), None),
        };
        match claim {
            Some(claim) => faults.extend(apply(node, claim, span).err()),
            None if resembles_uncontrollable(part) => faults.push(
                Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(part.trim())))
                    .at(span, "here")
                    .with_help("write `uncontrollable`, and put any other text after a semicolon"),
            ),
            None => prose.push(part),
        }
    }
    node.label = Some(prose.join(";").trim().to_owned()).filter(|label| !label.is_empty());
}

pub(crate) fn tina_label(node: &Node) -> Option<String> {
    let part = |(claim, _): (Claim, Span)| {
        claim.name().map_or(claim.keyword().to_owned(), |name| format!("{}={}", claim.keyword(), quote(name)))
    };
    // Claims come first, where a stray quotation mark in the text cannot swallow them.
    let parts: Vec<String> = node.claims().map(part).chain(node.label.clone()).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}
