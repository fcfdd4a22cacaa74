//! Editors' files to and from a [`Document`].

mod decode;
mod escape;
mod fit;
mod ids;
mod pflow;
mod pnml;
mod refusals;
mod rename;
mod tina;
mod xml;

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
    let (mut document, warnings) = if is_xml(text) {
        let tree = xml::Tree::parse(text).map_err(|fault| vec![fault])?;
        if pflow::is_pflow(tree.root()) { pflow::read(tree.root())? } else { pnml::read(text, tree.root(), net)? }
    } else {
        (tina::read(text)?, Vec::new())
    };
    document.choose_shown_names();
    labels::resolve(&mut document, text);
    Ok((document, warnings))
}

/// Returns the text, and warnings of what the format cannot hold.
pub(crate) fn write(mut document: Document, format: Format) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let warnings = document.fit_to(format)?;
    let text = match format {
        Format::Iso | Format::Pipe | Format::Tina => pnml::write(&document),
        Format::Net | Format::Ndr => tina::write(&document),
        Format::Pflow => pflow::write(&document),
    };
    Ok((text?, warnings))
}

impl From<askama::Error> for Diagnostic {
    fn from(error: askama::Error) -> Self {
        Self::new(Code::Io, format!("the output could not be formatted: {error}"))
            .with_help("this is a fault in livenet; please report it")
    }
}
