//! Markings, weights and capacities, with PIPE's colours.

use super::expression;
use super::values::not_understood;
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::formats::numbers::whole_number;
use crate::formats::refusals::{bad_value, high_level, over_64_bits};
use crate::formats::xml::Element;

/// Reads counts, and sees to it that all non-zero ones have the same colour.
pub(super) struct Counts<'a> {
    pub(super) colour: Option<(&'a str, Span)>,
    /// The ids of the net's `<token>` elements.
    declared: Vec<&'a str>,
    reported: bool,
}

impl<'a> Counts<'a> {
    pub(super) fn new(net: Element<'a>) -> Self {
        let tokens = net.children().filter(|child| matches!(child.name(), "token" | "tokenclass"));
        Self { colour: None, declared: tokens.filter_map(|token| token.attribute("id")).collect(), reported: false }
    }

    /// `None` for an empty label.
    pub(super) fn read(&mut self, label: Element<'a>) -> Result<Option<u64>, Diagnostic> {
        let mut stated = None;
        let mut texts = vec![label.text()];
        for child in label.children() {
            match child.name() {
                "text" | "value" if child.children().next().is_none() => texts.push(child.text()),
                "graphics" | "toolspecific" => {}
                _ => return Err(not_understood(child)),
            }
        }
        for text in texts.into_iter().map(str::trim).filter(|text| !text.is_empty()) {
            let value = self.parse(text, label.whole_span())?;
            if stated.replace(value).is_some_and(|other| other != value) {
                return Err(Diagnostic::new(
                    Code::BadValue,
                    format!("<{}> states two different numbers", label.name()),
                )
                .at(label.whole_span(), "here")
                .with_help("keep one of them"));
            }
        }
        Ok(stated)
    }

    fn parse(&mut self, text: &'a str, span: Span) -> Result<u64, Diagnostic> {
        if text.contains("#(") || text.contains("cap(") {
            return Err(Diagnostic::new(
                Code::DependentWeight,
                format!("the weight {} is marking-dependent", quoted(text)),
            )
            .at(span, "depends on the marking")
            .with_help("give the arc a constant weight"));
        }
        let fields: Vec<&str> = text.split(',').map(str::trim).collect();
        // `3,0` is no count of the colour `3`, unless the net has such a colour.
        let is_number = !fields[0].contains(char::is_alphabetic) && !self.declared.contains(&fields[0]);
        if fields.len() == 1 || is_number {
            return count(text, span);
        } else if fields.len() % 2 == 1 {
            return Err(bad_value(text, "a whole number, or a colour and a count such as `Default,2`", span));
        }
        let mut total: u64 = 0;
        for pair in fields.chunks_exact(2) {
            let tokens = count(pair[1], span)?;
            if tokens > 0 {
                self.note_colour(pair[0], span)?;
                total = total.checked_add(tokens).ok_or_else(|| over_64_bits(text, span))?;
            }
        }
        Ok(total)
    }

    fn note_colour(&mut self, colour: &'a str, span: Span) -> Result<(), Diagnostic> {
        let (first, first_span) = *self.colour.get_or_insert((colour, span));
        if first == colour || std::mem::replace(&mut self.reported, true) {
            return Ok(());
        }
        let what = format!("a coloured net, with tokens {} and {}", quoted(first), quoted(colour));
        Err(high_level(&what, span).at(first_span, format!("{} is used here", quoted(first))))
    }
}

fn count(text: &str, span: Span) -> Result<u64, Diagnostic> {
    whole_number(text, span).or_else(|fault| expression::value(text).ok_or(fault))
}
