//! Places, transitions, and the labels on them.

use super::reader::Reader;
use super::values::{content, foreign, interval, not_understood, point};
use crate::diagnostic::words::{closest, quoted, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::labels::{self, Claim};
use crate::document::{ForeignKind, Node, Place, Stochastic, Transition};
use crate::formats::refusals::high_level;
use crate::formats::xml::Element;

/// Some tools put these in attributes, where a reader of labels would miss them.
const MEANINGFUL_ATTRIBUTES: &[&str] =
    &["initialMarking", "marking", "tokens", "capacity", "invariant", "inscription", "weight"];

pub(super) fn check_attributes(element: Element<'_>) -> Result<(), Diagnostic> {
    if element.attribute("guard").is_some_and(|guard| !matches!(guard.trim(), "" | "true")) {
        return Err(high_level("a high-level net with data and guards", element.span()));
    }
    let Some((name, _)) = element.attributes().find(|(name, _)| MEANINGFUL_ATTRIBUTES.contains(name)) else {
        return Ok(());
    };
    Err(Diagnostic::new(
        Code::NotUnderstood,
        format!("the attribute `{name}` is not understood, and it may change what the net does"),
    )
    .at(element.span(), "on this element")
    .with_help("state markings in <initialMarking> and weights in <inscription>"))
}

/// A second label of a kind that holds a number would silently replace the first.
pub(super) fn check_single(owner: Element<'_>, name: &str) -> Result<(), Diagnostic> {
    let Some(second) = owner.children().filter(|child| child.name() == name).nth(1) else { return Ok(()) };
    Err(Diagnostic::new(Code::BadValue, format!("<{name}> is given twice"))
        .at(second.span(), "the second")
        .with_help("keep one of them"))
}

pub(super) fn check_version(labels: Element<'_>) -> Result<(), Diagnostic> {
    match labels.attribute("version").map(str::trim) {
        Some("1") => Ok(()),
        version => Err(Diagnostic::new(
            Code::BadLabel,
            format!("livenet labels of version {} are unknown", quoted(version.unwrap_or(""))),
        )
        .at(labels.span(), "this release reads version 1")
        .with_help("write version=\"1\", or upgrade livenet if a later release wrote this file")),
    }
}

pub(super) fn unknown_label(label: Element<'_>, known: &[&str]) -> Diagnostic {
    let help = match closest(label.name(), known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("the labels known here are {}", quoted_list(known)),
    };
    Diagnostic::new(Code::BadLabel, format!("<{}> is not a livenet label that can stand here", label.name()))
        .at(label.span(), "here")
        .with_help(help)
}

pub(super) fn read_graphics(graphics: Element<'_>, node: &mut Node) -> Result<(), Diagnostic> {
    for child in graphics.children() {
        match child.name() {
            "position" => node.position = Some(point(child)?),
            "dimension" | "fill" | "line" => node.foreign.push(foreign(ForeignKind::Style, child)),
            _ => {}
        }
    }
    Ok(())
}

impl<'a> Reader<'a> {
    /// Reads what all nodes have, and passes any other label to `special`.
    /// A faulty label is reported but the node is kept, so that its arcs do not seem to dangle.
    pub(super) fn read_node(
        &mut self,
        element: Element<'a>,
        page: usize,
        mut special: impl FnMut(&mut Self, &mut Node, Element<'a>) -> Result<(), Diagnostic>,
    ) -> Result<Node, Diagnostic> {
        let id = element.attribute("id").filter(|id| !id.trim().is_empty()).ok_or_else(|| {
            Diagnostic::new(Code::BadValue, format!("this <{}> has no id", element.name()))
                .at(element.span(), "here")
                .with_help("give it an `id` attribute")
        })?;
        let mut node = Node { id: id.to_owned(), span: element.span(), page, ..Node::default() };
        if let Err(fault) = check_attributes(element) {
            self.report(fault);
        }
        for child in element.children() {
            let outcome = match child.name() {
                "name" => {
                    node.name = Some(content(child).to_owned());
                    let offset = child.child("graphics").and_then(|graphics| graphics.child("offset"));
                    offset.map(point).transpose().map(|offset| node.name_offset = offset)
                }
                "graphics" => read_graphics(child, &mut node),
                "label" => {
                    labels::read_tina_label(
                        &mut node,
                        content(child),
                        child.whole_span(),
                        &mut self.document.label_faults,
                    );
                    Ok(())
                }
                "toolspecific" if child.attribute("tool") == Some("livenet") => {
                    check_version(child).map(|()| self.read_claims(child, &mut node))
                }
                "toolspecific" | "description" | "documentation" | "comment" => {
                    let kind = match child.name() {
                        "toolspecific" if child.attribute("rateDefinition").is_some() => ForeignKind::Pipe,
                        "toolspecific" => ForeignKind::Tool,
                        _ => ForeignKind::Other,
                    };
                    node.foreign.push(foreign(kind, child));
                    Ok(())
                }
                // Yasper's names for an ordinary place and an ordinary transition.
                "type" if matches!(content(child), "channel" | "AND") => Ok(()),
                _ => special(self, &mut node, child),
            };
            if let Err(fault) = outcome {
                self.report(fault);
            }
        }
        Ok(node)
    }

    fn read_claims(&mut self, claims: Element<'a>, node: &mut Node) {
        for label in claims.children() {
            let name = label.attribute("name").map(str::trim).filter(|name| !name.is_empty());
            let claim = match (label.name(), name) {
                (keyword @ ("agent" | "device"), None) => Err(labels::nameless(keyword, label.span())),
                ("agent", Some(name)) => Ok(Claim::Agent(name.to_owned())),
                ("device", Some(name)) => Ok(Claim::Device(name.to_owned())),
                (keyword, _) => match Claim::new(keyword, None) {
                    Some(_) if !label.text().trim().is_empty() || label.attribute("value").is_some() => {
                        Err(Diagnostic::new(Code::BadLabel, format!("<{keyword}> takes no value"))
                            .at(label.span(), "here")
                            .with_help("leave it empty, or remove it"))
                    }
                    claim => claim.ok_or_else(|| unknown_label(label, &labels::KEYWORDS)),
                },
            };
            self.document.label_faults.extend(claim.and_then(|claim| labels::apply(node, claim, label.span())).err());
        }
    }

    pub(super) fn read_place(&mut self, element: Element<'a>, page: usize) -> Result<(), Diagnostic> {
        let (mut tokens, mut capacity) = (0, None);
        let node = self.read_node(element, page, |reader, _, label| {
            match label.name() {
                "initialMarking" => tokens = reader.counts.read(label)?.unwrap_or(0),
                "capacity" => capacity = reader.counts.read(label)?.filter(|&capacity| capacity > 0),
                _ => return Err(not_understood(label)),
            }
            check_single(element, label.name())
        })?;
        if let Some(capacity) = capacity.filter(|&capacity| capacity < tokens) {
            let message =
                format!("{} starts with {tokens} tokens, more than its capacity of {capacity}", quoted(&node.id));
            self.report(
                Diagnostic::new(Code::BadValue, message)
                    .at(node.span, "this place")
                    .with_help("raise the capacity, or remove tokens"),
            );
        }
        self.document.places.push(Place { node, tokens, capacity, is_control: false });
        Ok(())
    }

    pub(super) fn read_transition(&mut self, element: Element<'a>, page: usize) -> Result<(), Diagnostic> {
        let (mut delay, mut stochastic) = (None, None::<Box<Stochastic>>);
        let node = self.read_node(element, page, |_, node, label| {
            match (label.name(), content(label)) {
                ("delay", _) => delay = interval(label)?,
                ("orientation", "0") | ("rate" | "priority", "") => {}
                ("orientation", _) => node.foreign.push(foreign(ForeignKind::Pipe, label)),
                ("rate", rate) => stochastic.get_or_insert_default().rate = rate.to_owned(),
                ("priority", priority) => stochastic.get_or_insert_default().priority = priority.to_owned(),
                ("timed", flag) => stochastic.get_or_insert_default().timed = flag == "true",
                ("infiniteServer", flag) => stochastic.get_or_insert_default().infinite_server = flag == "true",
                _ => return Err(not_understood(label)),
            }
            Ok(())
        })?;
        let stochastic = stochastic.filter(|timing| **timing != Stochastic::default());
        self.document.transitions.push(Transition { node, interval: delay, stochastic });
        Ok(())
    }
}
