//! Diagnostics for people, through miette, with excerpts that stay short however long the line is.

use std::io::IsTerminal;
use std::ops::Range;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan,
    SpanContents,
};

use crate::diagnostic::words::one_line;
use crate::diagnostic::{Diagnostic, Source, Span};

/// In bytes: a line that is shown whole, the most that is underlined, and the context around that.
const SHORT_LINE: usize = 120;
const MAX_UNDERLINED: usize = 80;
const CONTEXT: usize = 20;

/// A line of the source, or a window into a long one.
#[derive(Debug)]
struct Window {
    /// Where it is in the excerpt's text, and in the source.
    shown: Range<usize>,
    real: Range<usize>,
    /// The length of the ellipsis that it starts with.
    lead: usize,
    line: usize,
}

#[derive(Debug)]
struct Excerpt<'a> {
    diagnostic: &'a Diagnostic,
    text: String,
    windows: Vec<Window>,
    labels: Vec<LabeledSpan>,
}

pub(super) fn all(diagnostics: &[Diagnostic]) -> String {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_coloured = std::io::stderr().is_terminal() && !is_set("NO_COLOR");
    let theme = if is_coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler =
        GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(0).with_links(false);
    let mut text = String::new();
    for diagnostic in diagnostics {
        if handler.render_report(&mut text, &Excerpt::new(diagnostic)).is_err() {
            text += &diagnostic.to_string();
        }
        text.push('\n');
    }
    text
}

impl<'a> Excerpt<'a> {
    fn new(diagnostic: &'a Diagnostic) -> Self {
        let mut excerpt = Self { diagnostic, text: String::new(), windows: Vec::new(), labels: Vec::new() };
        let Some(source) = &diagnostic.0.source else { return excerpt };
        let mut labels: Vec<_> = diagnostic.0.labels.iter().enumerate().collect();
        labels.sort_by_key(|(_, (span, _))| span.start);
        // miette shows excerpts in the order of their text here, so the run of lines with the main label goes in front.
        let line = |label: &(usize, &(Span, String))| source.line_at(source.boundary(label.1.0.start as usize)).0;
        let is_near = |a: &(usize, &(Span, String)), b: &(usize, &(Span, String))| {
            let (first, second) = (a.1.0.start as usize, b.1.0.start as usize);
            let shares_window =
                source.line_at(source.boundary(first)).1.len() <= SHORT_LINE || second - first <= CONTEXT;
            line(b) == line(a) + 1 || line(b) == line(a) && shares_window
        };
        let mut runs: Vec<_> = labels.chunk_by(is_near).collect();
        runs.sort_by_key(|run| run.iter().all(|label| label.0 != 0));
        for (index, (span, text)) in runs.concat() {
            let start = source.boundary(span.start as usize);
            let (line, range) = source.line_at(start);
            let end = source.boundary((span.end as usize).clamp(start, range.end).min(start + MAX_UNDERLINED));
            if excerpt
                .windows
                .last()
                .is_none_or(|last| last.line != line || start < last.real.start || end > last.real.end)
            {
                excerpt.add_window(source, line, range, start..end);
            }
            let Some(window) = excerpt.windows.last() else { continue };
            let span = (window.shown.start + window.lead + start - window.real.start, end - start);
            let text = Some(one_line(text));
            excerpt.labels.push(if index == 0 {
                LabeledSpan::new_primary_with_span(text, span)
            } else {
                LabeledSpan::new_with_span(text, span)
            });
        }
        excerpt
    }

    fn add_window(&mut self, source: &Source, line: usize, whole: Range<usize>, span: Range<usize>) {
        let around = source.boundary(span.start.saturating_sub(CONTEXT)).max(whole.start)
            ..source.boundary(span.end + CONTEXT).min(whole.end);
        let real = if whole.len() <= SHORT_LINE { whole.clone() } else { around };
        let (start, lead) = (self.text.len(), if real.start > whole.start { "..." } else { "" });
        self.text += lead;
        for c in source.text[real.clone()].chars() {
            // Offsets must not shift, so a hidden character becomes as many blanks as it has bytes.
            if c.is_ascii_graphic() || one_line(c.encode_utf8(&mut [0; 4])) != " " {
                self.text.push(c)
            } else {
                self.text.extend(std::iter::repeat_n(' ', c.len_utf8()))
            }
        }
        self.text += if real.end < whole.end { "...\n" } else { "\n" };
        self.windows.push(Window { shown: start..self.text.len(), real, lead: lead.len(), line });
    }
}

impl SourceCode for Excerpt<'_> {
    /// Refuses a span over windows that are not consecutive lines, which makes miette show them apart.
    fn read_span<'b>(
        &'b self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'b> + 'b>, MietteError> {
        let window_at = |offset: usize| {
            self.windows.iter().position(|window| window.shown.contains(&offset)).ok_or(MietteError::OutOfBounds)
        };
        let windows = &self.windows[window_at(span.offset())?..=window_at(span.offset() + span.len())?];
        let (Some(source), [first, ..], [.., last]) = (&self.diagnostic.0.source, windows, windows) else {
            return Err(MietteError::OutOfBounds);
        };
        if windows.windows(2).any(|pair| pair[0].line + 1 != pair[1].line) {
            return Err(MietteError::OutOfBounds);
        }
        let shown = first.shown.start..last.shown.end;
        let (_, column) =
            source.position((first.real.start + (span.offset() - shown.start).saturating_sub(first.lead)) as u32);
        let data = &self.text.as_bytes()[shown.clone()];
        Ok(Box::new(MietteSpanContents::new_named(
            one_line(&source.name),
            data,
            shown.into(),
            first.line - 1,
            column - 1,
            windows.len(),
        )))
    }
}

impl std::fmt::Display for Excerpt<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&one_line(self.diagnostic.message()))
    }
}

impl std::error::Error for Excerpt<'_> {}

impl miette::Diagnostic for Excerpt<'_> {
    fn code(&self) -> Option<Box<dyn std::fmt::Display + '_>> {
        Some(Box::new(format!(
            "{}[{}]",
            if self.diagnostic.is_error() { "error" } else { "warning" },
            self.diagnostic.code()
        )))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.diagnostic.is_error() { miette::Severity::Error } else { miette::Severity::Warning })
    }

    fn help(&self) -> Option<Box<dyn std::fmt::Display + '_>> {
        Some(Box::new(self.diagnostic.help().lines().map(one_line).collect::<Vec<_>>().join("\n")))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}
