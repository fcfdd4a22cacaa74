//! The words of one line.

use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Findings, Span};
use crate::document::Point;
use crate::formats::numbers::{self, coordinate, whole_number};
use crate::formats::refusals::{bad_value, over_64_bits};

const ANCHORS: [&str; 9] = ["n", "ne", "e", "se", "s", "sw", "w", "nw", "c"];

pub(super) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '\''
}

#[derive(Clone)]
pub(super) struct Line<'a> {
    rest: &'a str,
    /// The offset in the file at which `rest` ends.
    end: usize,
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str, start: usize) -> Self {
        Self { rest: text, end: start + text.len() }
    }

    /// The offset of the next word.
    pub(super) fn offset(&mut self) -> usize {
        self.rest = self.rest.trim_start();
        self.end - self.rest.len()
    }

    pub(super) fn since(&self, start: usize) -> Span {
        Span::new(start, self.end - self.rest.len())
    }

    pub(super) fn rest(&mut self) -> &'a str {
        self.offset();
        self.rest
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        self.rest().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> (&'a str, Span) {
        let start = self.offset();
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        (taken, self.since(start))
    }

    pub(super) fn word(&mut self) -> (&'a str, Span) {
        self.take_while(|c| !c.is_whitespace())
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let (found, span) = self.clone().word();
        let help = if found.ends_with(':') {
            "a label goes in a note, as in `nt note 1 {limit: a + b <= 3}`"
        } else {
            "write one declaration per line, and put a name with other characters than letters, digits and `_` in braces"
        };
        let found = if found.is_empty() { "the end of the line".to_owned() } else { quoted(found) };
        Diagnostic::new(Code::Syntax, format!("expected {what}, found {found}"))
            .at(span, format!("expected {what}"))
            .with_help(help)
    }

    pub(super) fn finish(&mut self) -> Result<(), Diagnostic> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub(super) fn name(&mut self) -> Result<(String, Span), Diagnostic> {
        let start = self.offset();
        if !self.eat("{") {
            let (name, span) = self.take_while(is_name_char);
            return if name.is_empty() { Err(self.expected("a name")) } else { Ok((name.to_owned(), span)) };
        }
        let mut name = String::new();
        let mut chars = self.rest.chars();
        while let Some(c) = chars.next() {
            match c {
                '}' => {
                    self.rest = chars.as_str();
                    return Ok((name, self.since(start)));
                }
                '\\' if chars.as_str().starts_with(['{', '}', '\\']) => name.extend(chars.next()),
                c => name.push(c),
            }
        }
        self.rest = "";
        Err(self.expected("`}`"))
    }

    /// Digits with an optional factor, as in `2K`.
    pub(super) fn number(&mut self) -> Result<u64, Diagnostic> {
        let (text, span) = self.take_while(|c| is_name_char(c) || c == '.');
        if text.is_empty() {
            return Err(self.expected("a number"));
        }
        let Some(power) = "KMGTPE".chars().position(|factor| text.ends_with(factor)) else {
            return whole_number(text, span);
        };
        whole_number(&text[..text.len() - 1], span)?
            .checked_mul(1000_u64.pow(power as u32 + 1))
            .ok_or_else(|| over_64_bits(text, span))
    }

    pub(super) fn decimal(&mut self) -> Result<f64, Diagnostic> {
        let (text, span) = self.word();
        coordinate(text).ok_or_else(|| bad_value(text, "a coordinate", span))
    }

    /// `None` for numbers that cannot be used. Any other word means that a field is missing, which is an error.
    pub(super) fn point(&mut self, found: &mut Findings) -> Result<Option<Point>, Diagnostic> {
        let (start, axes) = (self.offset(), [self.word(), self.word()]);
        match axes.iter().find(|(text, _)| text.replace(',', ".").replace('~', "-").parse::<f64>().is_err()) {
            Some(&(text, span)) => Err(bad_value(text, "a coordinate", span)),
            None => Ok(numbers::point(axes.map(|axis| axis.0), self.since(start), found)),
        }
    }

    pub(super) fn anchor(&mut self) -> Result<&'static str, Diagnostic> {
        let (word, _) = self.clone().word();
        let anchor = ANCHORS
            .into_iter()
            .find(|&anchor| anchor == word)
            .ok_or_else(|| self.expected("a compass point such as `ne`"))?;
        self.word();
        Ok(anchor)
    }
}
