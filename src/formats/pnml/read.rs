//! Picks the net, tells its dialect, and walks its pages.

use super::reader::Reader;
use super::values::{content, foreign, not_understood, point};
use crate::diagnostic::words::{quoted, quoted_list};
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS, Span};
use crate::document::{Document, ForeignKind, Format, Node, Note, Page, Point, Reference};
use crate::formats::refusals::{coordinate, high_level};
use crate::formats::xml::Element;

/// TAPAAL's own timed-arc files look like PIPE's in every other way.
const TAPAAL_NAMESPACE: &str = "/top/pnml/ptNetb";

pub(crate) fn read(
    text: &str,
    root: Element<'_>,
    wanted: Option<&str>,
) -> Result<(Document, Vec<Diagnostic>), Vec<Diagnostic>> {
    let nets: Vec<_> = root.children().filter(|child| root.name() == "pnml" && child.name() == "net").collect();
    let id = |net: &Element<'_>| net.attribute("id").unwrap_or("").to_owned();
    let is_wanted = |net: &&Element<'_>| {
        wanted.is_none_or(|wanted| id(net) == wanted || net.child("name").map(content) == Some(wanted))
    };
    let standalone = text.split('>').next().is_some_and(|declaration| declaration.contains("standalone=\"yes\""));
    let which = |message: String| {
        Diagnostic::new(Code::WhichNet, message)
            .at_each(nets.iter().map(|net| (net.span(), format!("net {}", quoted(&id(net))))))
            .with_help(format!("pick one with `--net`; the ids are {}", quoted_list(nets.iter().map(id))))
    };
    match nets.iter().filter(is_wanted).collect::<Vec<_>>()[..] {
        _ if nets.is_empty() => {
            let (code, message) = if root.name() == "pnml" {
                (Code::Syntax, "this PNML file holds no <net>")
            } else {
                (Code::NotANet, "this XML file is not PNML")
            };
            Err(vec![
                Diagnostic::new(code, message)
                    .at(root.span(), "expected <pnml> with a <net> in it")
                    .with_help("save or export the model as PNML"),
            ])
        }
        [] => Err(vec![which(format!("no net is called {}", quoted(wanted.unwrap_or(""))))]),
        [&net] => read_net(root, net, standalone),
        ref several => {
            let faults = several.iter().filter_map(|&&net| read_net(root, net, standalone).err()).flatten();
            Err(faults.take(MAX_FAULTS).chain([which(format!("the file holds {} nets", several.len()))]).collect())
        }
    }
}

fn read_net<'a>(
    root: Element<'a>,
    net: Element<'a>,
    standalone: bool,
) -> Result<(Document, Vec<Diagnostic>), Vec<Diagnostic>> {
    let kind = net.attribute("type").unwrap_or("");
    let is_tapaal = root.attribute("xmlns").is_some_and(|namespace| namespace.ends_with(TAPAAL_NAMESPACE));
    if ["symmetricnet", "highlevelnet", "pt-hlpng"].iter().any(|suffix| kind.ends_with(suffix)) {
        return Err(vec![high_level("a high-level (coloured) net", net.span())]);
    } else if is_tapaal
        && net.children().any(|node| node.attribute("initialMarking").or(node.attribute("inscription")).is_some())
    {
        return Err(vec![high_level("a TAPAAL timed-arc net", net.span()).with_help("export it from TAPAAL as PNML")]);
    }
    let mut reader = Reader::default();
    reader.document.format = dialect(net);
    reader.document.shows_ids =
        reader.document.format == Format::Pipe && (standalone || net.attributes().next().is_none());
    reader.document.id = net.attribute("id").unwrap_or("").to_owned();
    reader.document.span = net.span();
    reader.read_container(net, None);
    reader.connect();
    reader.document.colour = reader.counts.colour.map(|(colour, _)| colour.to_owned());
    if reader.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(reader.diagnostics.into_iter().filter(Diagnostic::is_error).collect());
    }
    Ok((reader.document, reader.diagnostics))
}

/// TINA gives nets ids such as `n-60E2-79064-0`.
pub(crate) fn is_tina_id(id: &str) -> bool {
    let parts: Vec<&str> = id.split('-').collect();
    matches!(parts[..], ["n", a, b, c] if [a, b, c].concat().bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn dialect(net: Element<'_>) -> Format {
    let kind = net.attribute("type").unwrap_or("");
    let labels =
        || net.children().flat_map(Element::children).filter(|label| matches!(label.name(), "name" | "initialMarking"));
    let has_values = labels().any(|label| label.child("value").is_some());
    let has_tina_id = is_tina_id(net.attribute("id").unwrap_or(""));
    let nodes = || net.children().flat_map(Element::children);
    let has_tina_labels = || nodes().flat_map(Element::children).any(|label| matches!(label.name(), "label" | "delay"));
    if net.child("page").is_none() && (kind == "P/T net" || has_values || net.child("token").is_some()) {
        Format::Pipe
    } else if kind.contains("/tina/") || has_tina_id || has_tina_labels() {
        Format::Tina
    } else {
        Format::Iso
    }
}

impl<'a> Reader<'a> {
    /// Reads the net itself, or the page with the given index. The limit on nesting bounds the recursion.
    fn read_container(&mut self, container: Element<'a>, page: Option<usize>) {
        // Subpages come last, as they are written, so that a round trip keeps the order of the nodes.
        let of_kind = |is_page: bool| container.children().filter(move |child| (child.name() == "page") == is_page);
        for child in of_kind(false).chain(of_kind(true)) {
            if let Err(fault) = self.read_child(child, page) {
                self.report(fault);
            }
        }
    }

    fn read_child(&mut self, child: Element<'a>, page: Option<usize>) -> Result<(), Diagnostic> {
        let on_page = page.unwrap_or(0);
        match (child.name(), page) {
            ("place", _) => self.read_place(child, on_page)?,
            ("transition", _) => self.read_transition(child, on_page)?,
            ("arc", _) => self.arcs.push((child, on_page)),
            ("referencePlace" | "referenceTransition", _) => {
                let node = self.read_node(child, on_page, |_, _, other| Err(not_understood(other)))?;
                let target = child.attribute("ref").unwrap_or("").to_owned();
                self.document.references.push(Reference { node, is_place: child.name() == "referencePlace", target });
            }
            ("page", _) => {
                let node =
                    Node { id: child.attribute("id").unwrap_or("").to_owned(), span: child.span(), ..Node::default() };
                let depth = page.map_or(0, |parent| self.document.pages[parent].depth + 1);
                self.document.pages.push(Page { node, depth });
                self.read_container(child, Some(self.document.pages.len() - 1));
            }
            ("name", None) => self.document.name = Some(content(child).to_owned()),
            ("name", Some(page)) => self.document.pages[page].node.name = Some(content(child).to_owned()),
            ("graphics", Some(page)) => super::nodes::read_graphics(child, &mut self.document.pages[page].node)?,
            ("graphics", None) => {}
            ("labels", _) => self.read_note(child, child.child("text").unwrap_or(child))?,
            ("toolspecific", _) if child.attribute("tool") == Some("livenet") => self.read_own_labels(child)?,
            ("toolspecific", _) => {
                if child.attribute("tool") == Some("nupn") {
                    self.units.extend(child.subtree().filter(|element| element.name() == "unit"));
                }
                let owner = page.map_or(&mut self.document.foreign, |page| &mut self.document.pages[page].node.foreign);
                owner.push(foreign(ForeignKind::Tool, child));
            }
            ("token" | "tokenclass" | "definition" | "stategroup", _) => {
                self.document.foreign.push(foreign(ForeignKind::Pipe, child))
            }
            ("finalmarkings" | "description" | "documentation" | "comment", _) => {
                self.document.foreign.push(foreign(ForeignKind::Other, child))
            }
            ("variables" | "declaration", _) if child.children().next().is_none() => {}
            _ => return Err(not_understood(child)),
        }
        Ok(())
    }

    fn read_note(&mut self, note: Element<'a>, text: Element<'a>) -> Result<(), Diagnostic> {
        let length = |name| note.attribute(name).map(|value| coordinate(value, note.span())).transpose();
        self.document.notes.push(Note {
            name: note.attribute("name").map(str::to_owned),
            text: text.text().to_owned(),
            span: Span { start: text.span().end, end: text.whole_span().end },
            position: note.attribute("x").map(|_| point(note)).transpose()?,
            size: length("width")?.zip(length("height")?).map(|(x, y)| Point { x, y }),
            border: note.attribute("border") != Some("false"),
        });
        Ok(())
    }

    fn read_own_labels(&mut self, labels: Element<'a>) -> Result<(), Diagnostic> {
        super::nodes::check_version(labels)?;
        for label in labels.children() {
            match label.name() {
                "note" => self.read_note(label, label)?,
                "controller" => self.document.enrichment = Some(label.to_xml()),
                _ => self.document.label_faults.push(super::nodes::unknown_label(label, &["note", "controller"])),
            }
        }
        Ok(())
    }
}
