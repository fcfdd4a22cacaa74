//! Pictures as files.

use askama::Template;

use super::picture::{Picture, Subject};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::{count, one_line};
use crate::document::Document;
use crate::explain::ControlledPlant;

const RULES_SHOWN: usize = 20;

fn file(picture: &Picture) -> Result<String, Diagnostic> {
    Ok(format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", picture.render()?))
}

pub(crate) fn net(document: &Document) -> Result<String, Diagnostic> {
    file(&Picture::new("net", Subject::net(document)?))
}

pub(crate) fn plant(controlled: &ControlledPlant) -> Result<String, Diagnostic> {
    file(&Picture::new("plant", Subject::plant(controlled)?))
}

/// With the rules as its caption.
pub(crate) fn closed_loop(controlled: &ControlledPlant) -> Result<String, Diagnostic> {
    let (mut picture, rules) = (Picture::new("closed", Subject::closed_loop(controlled)?), controlled.rules());
    picture.explain(format!("Control adds {}.", controlled.additions_sentence()));
    rules
        .iter()
        .take(RULES_SHOWN)
        .for_each(|rule| picture.explain(one_line(&format!("{}: {}", rule.name, rule.statement))));
    if rules.len() > RULES_SHOWN {
        picture.explain(format!("and {}", count(rules.len() - RULES_SHOWN, "more rule")));
    }
    file(&picture)
}
