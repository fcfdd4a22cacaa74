//! Refusals that the readers of all formats share.

use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};

pub(super) fn special_arc(kind: &str, from: &str, to: &str, span: Span) -> Diagnostic {
    let help = match kind {
        "inhibitor" => "give the place a complement place, and test that one with an arc each way",
        "reset" => "take a known number of tokens with an ordinary arc",
        _ => "use an ordinary arc, or remove it",
    };
    let message =
        format!("the {kind} arc from {} to {} has no meaning in a place/transition net", quoted(from), quoted(to));
    Diagnostic::new(Code::SpecialArc, message).at(span, format!("{kind} arc")).with_help(help)
}

pub(super) fn high_level(what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::HighLevel, format!("this is {what}, and livenet reads place/transition nets only"))
        .at(span, "here")
        .with_help("unfold it into a place/transition net with one kind of token")
}

pub(super) fn over_64_bits(text: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::InputLimit, format!("{} is more than the limit of 64 bits holds", quoted(text)))
        .at(span, "too large")
        .with_help(format!("counts go up to {}", u64::MAX))
}

pub(super) fn bad_value(text: &str, expected: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::BadValue, format!("{} is not {expected}", quoted(text)))
        .at(span, "here")
        .with_help(format!("write {expected}"))
}

pub(super) fn duplicate(id: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::new(Code::DuplicateId, format!("two nodes are called {}", quoted(id)))
        .at(second, "the second")
        .at(first, "the first")
        .with_help("rename one of them, so that arcs can tell them apart")
}

pub(super) fn whole_number(text: &str, span: Span) -> Result<u64, Diagnostic> {
    let digits = text.strip_prefix('+').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(bad_value(text, "a whole number from 0", span));
    }
    digits.parse().map_err(|_| over_64_bits(text, span))
}

pub(super) fn coordinate(text: &str, span: Span) -> Result<f64, Diagnostic> {
    let value = text.trim().replace('~', "-").parse::<f64>().ok().filter(|value| value.abs() <= 1e12);
    // Adding zero turns -0 into 0.
    value.map(|value| value + 0.0).ok_or_else(|| bad_value(text, "a coordinate", span))
}

pub(super) fn same_kind(from: &str, to: &str, arc: Span) -> Diagnostic {
    Diagnostic::new(
        Code::BadArc,
        format!("the arc from {} to {} joins two nodes of one kind", quoted(from), quoted(to)),
    )
    .at(arc, "this arc")
    .with_help("an arc joins a place and a transition; put the missing node between them")
}

/// For an editor that moves no token along an arc without a weight.
pub(super) fn missing_weight(editor: &str, arc: Span) -> Diagnostic {
    let message =
        format!("arcs without a weight are read as weight 1, though {editor} itself moves no token along them");
    Diagnostic::new(Code::MissingWeight, message)
        .at(arc, "the first such arc")
        .with_help(format!("give each arc its weight in {editor}"))
}
