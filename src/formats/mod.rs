//! Editors' files to and from a [`Document`].

mod decode;
mod escape;
mod fit;
mod pnml;
mod refusals;
mod rename;
mod tina;

pub(crate) use decode::{MAX_FILE_BYTES, decode, too_large};
pub(crate) use escape::XmlEscaper;
pub(crate) use rename::xml_name;

use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Document, Format, labels};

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
