//! Editors' files to and from a [`Document`].

mod decode;
mod escape;
mod fit;
mod ids;
mod io_table;
mod limits;
mod numbers;
mod others;
mod pflow;
mod pnml;
mod refusals;
mod rename;
mod tina;
mod xml;

pub(crate) use decode::decode;
pub(crate) use escape::XmlEscaper;
pub(crate) use io_table::IoRow;
pub use io_table::IoTable;
pub(crate) use limits::InputLimits;
pub(crate) use numbers::whole_number;
pub(crate) use others::is_lfs_pointer;
pub(crate) use rename::xml_name;

use crate::diagnostic::{Code, Diagnostic, Findings};
use crate::document::{Document, Format, Unresolved, labels};

/// Git's conflict markers start with `<` too.
pub(crate) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<') && (!text.trim_start().starts_with("<<") || text.contains("pnml"))
}

/// Tells the format by the content. Returns the document and any warnings, or the errors.
pub(crate) fn read(
    text: &str,
    net: Option<&str>,
    limits: InputLimits,
) -> Result<(Document, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut found = Findings::default();
    let document =
        if is_xml(text) { read_xml(text, net, limits, &mut found) } else { tina::read(text, limits, &mut found) };
    let (mut document, mut warnings) = match (document, found.finish()) {
        (Ok(document), (errors, warnings)) if errors.is_empty() => (document, warnings),
        (outcome, (errors, _)) => return Err(errors.into_iter().chain(outcome.err()).collect()),
    };
    // Once before the labels are looked at, whose work grows with the names, and once for the names in them.
    limits.check_names(&document).map_err(|fault| vec![fault])?;
    document.choose_shown_names();
    warnings.extend(labels::resolve(&mut document, text));
    limits.check_names(&document).map_err(|fault| vec![fault])?;
    Ok((document, warnings))
}

/// As every reader does, it adds to `found` the faults after which it can go on.
fn read_xml(text: &str, net: Option<&str>, limits: InputLimits, found: &mut Findings) -> Result<Document, Diagnostic> {
    let tree = xml::Tree::parse(text, limits)?;
    let root = tree.root();
    let count = |names: &[&str]| root.subtree().filter(|element| names.contains(&element.name())).count();
    let nodes = ["place", "transition", "referencePlace", "referenceTransition", "page", "subnet"];
    limits.check_counts(count(&nodes), count(&["arc"]), root.span())?;
    others::in_xml(root).map_or(Ok(()), Err)?;
    let mut document =
        if pflow::is_pflow(root) { pflow::read(root, found) } else { pnml::read(text, root, net, found)? };
    document.unresolved.extend(tree.comments().map(|(comment, span)| Unresolved::Remark(comment.to_owned(), span)));
    Ok(document)
}

/// Returns the text, and warnings of what the format cannot hold.
pub(crate) fn write(mut document: Document, format: Format) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let warnings = document.fit_to(format)?;
    let text = match format {
        Format::Iso | Format::Pipe | Format::Tina | Format::Prom => pnml::write(&document),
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
