//! Editors' files to and from a [`Document`].

mod decode;
mod document;
mod escape;
mod fit;
mod labels;
pub(crate) mod layout;
mod pnml;
mod refusals;
mod rename;
mod tina;
mod unique;

pub(crate) use decode::{MAX_FILE_BYTES, decode, too_large};
pub(crate) use document::*;
pub(crate) use escape::XmlEscaper;
pub(crate) use rename::xml_name;
pub(crate) use unique::Namer;

use crate::diagnostic::{Code, Diagnostic};

/// A stage stops after so many faults, which then mostly repeat one cause.
pub(crate) const MAX_FAULTS: usize = 100;

/// A file format that livenet reads and writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PNML by ISO/IEC 15909-2. Files of editors without a dialect of their own count as this.
    #[default]
    Iso,
    /// The PNML of PIPE 2 to 5.
    Pipe,
    /// The PNML of TINA.
    Tina,
    /// TINA's text format `.net`.
    Net,
    /// TINA's text format with a drawing, `.ndr`.
    Ndr,
}

impl Format {
    pub(crate) fn is_xml(self) -> bool {
        !matches!(self, Self::Net | Self::Ndr)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Iso => "ISO PNML",
            Self::Pipe => "PIPE's format",
            Self::Tina => "TINA's PNML",
            Self::Net => "TINA's .net",
            Self::Ndr => "TINA's .ndr",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Iso | Self::Tina => "pnml",
            Self::Pipe => "xml",
            Self::Net => "net",
            Self::Ndr => "ndr",
        }
    }
}

/// Git's conflict markers start with `<` too.
pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<') && (!text.trim_start().starts_with("<<") || text.contains("pnml"))
}

/// Tells the format by the content. Returns the document and any warnings, or the errors.
pub(crate) fn read(text: &str, net: Option<&str>) -> Result<(Document, Vec<Diagnostic>), Vec<Diagnostic>> {
    let (mut document, warnings) = if is_xml(text) { pnml::read(text, net)? } else { (tina::read(text)?, Vec::new()) };
    document.choose_shown_names();
    labels::resolve(&mut document, text);
    Ok((document, warnings))
}

/// Returns the text, and warnings of what the format cannot hold.
pub(crate) fn write(mut document: Document, format: Format) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let warnings = document.fit_to(format)?;
    Ok((write_fitted(&document)?, warnings))
}

/// For a document on which [`Document::fit_to`] has run.
pub(crate) fn write_fitted(document: &Document) -> Result<String, Diagnostic> {
    Ok(if document.format.is_xml() { pnml::write(document) } else { tina::write(document) }?)
}

impl From<askama::Error> for Diagnostic {
    fn from(error: askama::Error) -> Self {
        Self::new(Code::Io, format!("the output could not be formatted: {error}"))
            .with_help("this is a fault in livenet; please report it")
    }
}

impl Document {
    /// One warning for all times, rates and priorities.
    pub(crate) fn timing_warning(&self) -> Option<Diagnostic> {
        let priority = |transition: &Transition| {
            transition.stochastic.as_ref().map_or("1".to_owned(), |timing| timing.priority.clone())
        };
        let usual = self.transitions.first().map(priority)?;
        let is_timed = |transition: &&Transition| {
            let is_weighted = |timing: &Stochastic| timing.timed || timing.rate.parse() != Ok(1.0);
            transition.interval.is_some()
                || transition.stochastic.as_deref().is_some_and(is_weighted)
                || priority(transition) != usual
        };
        let first = self
            .transitions
            .iter()
            .find(is_timed)
            .or(self.priorities.first().map(|&(above, _)| &self.transitions[above]))?;
        Some(
            Diagnostic::new(Code::Untimed, "the net has times, rates or priorities; every result and proof is for the untimed net")
                .at(first.node.span, "the first such transition")
                .with_help("timing only removes runs, so it can starve a transition that the untimed net keeps live; check the timed closed loop in your editor"),
        )
    }
}
