//! Resolves ids: reference nodes, the ends of arcs, and NUPN units.

use rustc_hash::FxHashMap;

use super::nodes::{check_attributes, check_single};
use super::reader::Reader;
use super::tree::Element;
use super::values::{arc_kinds, content, foreign, not_understood, point};
use crate::diagnostic::words::{closest, quoted, quoted_list};
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS, Span};
use crate::document::{Arc, ArcDetail, ArcKind, Document, ForeignKind, Format};
use crate::formats::refusals::{bad_value, duplicate, special_arc};
use crate::net::{PlaceId, TransitionId};

#[derive(Clone, Copy)]
enum Target {
    Place(PlaceId),
    Transition(TransitionId),
    Reference(usize),
}

struct Ids<'d> {
    targets: FxHashMap<&'d str, (Target, Span)>,
    /// What each reference node stands for in the end.
    resolved: Vec<Option<Target>>,
}

impl<'a> Reader<'a> {
    pub(super) fn connect(&mut self) {
        let mut document = std::mem::take(&mut self.document);
        self.document.format = document.format;
        let ids = self.index(&document);
        if ids.resolved.iter().all(Option::is_some) {
            for (element, page) in std::mem::take(&mut self.arcs) {
                if self.diagnostics.len() < MAX_FAULTS
                    && let Err(fault) = self.read_arc(element, page, &ids)
                {
                    self.report(fault);
                }
            }
        }
        let place =
            |id: &str| if let Some((Target::Place(place), _)) = ids.targets.get(id) { Some(*place) } else { None };
        let units = self.units.iter().map(|unit| {
            let places = unit.child("places").map_or("", Element::text).split_whitespace().filter_map(place);
            (unit.attribute("id").unwrap_or("").to_owned(), places.collect())
        });
        document.units = units.collect();
        document.arcs = std::mem::take(&mut self.document.arcs);
        document.priorities = std::mem::take(&mut self.document.priorities);
        self.document = document;
    }

    fn index<'d>(&mut self, document: &'d Document) -> Ids<'d> {
        let places = PlaceId::range(document.places.len()).map(Target::Place);
        let transitions = TransitionId::range(document.transitions.len()).map(Target::Transition);
        let references = document
            .references
            .iter()
            .enumerate()
            .map(|(index, reference)| (&reference.node, Target::Reference(index)));
        let mut ids = Ids { targets: FxHashMap::default(), resolved: vec![None; document.references.len()] };
        ids.targets.reserve(document.places.len() + document.transitions.len());
        for (node, target) in document.nodes().zip(places.chain(transitions)).chain(references) {
            if let Some((_, first)) = ids.targets.insert(&node.id, (target, node.span)) {
                self.report(duplicate(&node.id, first.min(node.span), first.max(node.span)));
            }
        }
        let mut visited = vec![false; document.references.len()];
        for start in 0..document.references.len() {
            if let Err(fault) = ids.follow(document, start, &mut visited) {
                self.report(fault);
            }
        }
        ids
    }

    fn read_arc(&mut self, element: Element<'a>, page: usize, ids: &Ids<'_>) -> Result<(), Diagnostic> {
        let [from, to] = ["source", "target"].map(|end| element.attribute(end).unwrap_or(""));
        let mut is_read = false;
        for (kind, span) in arc_kinds(element) {
            match kind.to_ascii_lowercase().as_str() {
                "normal" | "regular" => {}
                "read" | "test" => is_read = true,
                "stopwatchinhibitor" => return Err(special_arc("stopwatch inhibitor", from, to, span)),
                "inhibitor" | "inhibition" | "tapninhibitor" => return Err(special_arc("inhibitor", from, to, span)),
                other => return Err(special_arc(other, from, to, span)),
            }
        }
        check_attributes(element)?;
        let ((source, source_via), (target, target_via)) = (ids.end(from, element)?, ids.end(to, element)?);
        let (kind, place, transition, via) = match (source, target) {
            (Target::Place(place), Target::Transition(transition)) => {
                (ArcKind::Input, place, transition, [source_via, target_via])
            }
            (Target::Transition(transition), Target::Place(place)) => {
                (ArcKind::Output, place, transition, [target_via, source_via])
            }
            (Target::Transition(above), Target::Transition(below)) if self.document.format == Format::Tina => {
                self.document.priorities.push((above, below));
                return Ok(());
            }
            _ => {
                return Err(Diagnostic::new(
                    Code::BadArc,
                    format!("the arc from {} to {} joins two nodes of one kind", quoted(from), quoted(to)),
                )
                .at(element.span(), "this arc")
                .with_help("an arc joins a place and a transition; put the missing node between them"));
            }
        };
        let (weight, mut detail) = self.read_arc_labels(element)?;
        if let Some((first, last)) =
            detail.bends.first().zip(detail.bends.last()).filter(|_| element.child("arcpath").is_some())
        {
            detail.ends = Some([*first, *last]);
            detail.bends = detail.bends.get(1..detail.bends.len() - 1).unwrap_or(&[]).to_vec();
        }
        detail.via = via;
        let is_plain = detail.bends.is_empty()
            && detail.ends.is_none()
            && detail.name.is_none()
            && detail.foreign.is_empty()
            && via == [None, None];
        self.document.arcs.push(Arc {
            id: element.attribute("id").unwrap_or("").to_owned(),
            span: element.span(),
            page,
            detail: (!is_plain).then(|| Box::new(detail)),
            ..Arc::new(if is_read { ArcKind::Read } else { kind }, place, transition, weight)
        });
        Ok(())
    }

    fn read_arc_labels(&mut self, element: Element<'a>) -> Result<(u64, ArcDetail), Diagnostic> {
        let (mut weight, mut detail) = (None, ArcDetail::default());
        for label in element.children() {
            match label.name() {
                "inscription" => {
                    weight = check_single(element, "inscription").and_then(|()| self.counts.read(label))?
                }
                "name" => detail.name = Some(content(label).to_owned()),
                "arcpath" => detail.bends.push((point(label)?, label.attribute("curvePoint") == Some("true"))),
                "graphics" => {
                    for child in label.children() {
                        match child.name() {
                            "position" if element.child("arcpath").is_none() => {
                                detail.bends.push((point(child)?, false))
                            }
                            "line" => detail.foreign.push(foreign(ForeignKind::Style, child)),
                            _ => {}
                        }
                    }
                }
                "toolspecific" => detail.foreign.push(foreign(ForeignKind::Tool, label)),
                "tagged" if content(label) == "true" => detail.foreign.push(foreign(ForeignKind::Pipe, label)),
                "type" | "arctype" | "tagged" => {}
                _ => return Err(not_understood(label)),
            }
        }
        let is_pipe = self.document.format == Format::Pipe;
        if weight == Some(0) && !is_pipe {
            return Err(bad_value("0", "a weight from 1", element.span()));
        } else if weight.is_none()
            && is_pipe
            && !self.diagnostics.iter().any(|earlier| earlier.0.code == Code::MissingWeight)
        {
            self.report(
                Diagnostic::new(
                    Code::MissingWeight,
                    "arcs without a weight are read as weight 1, though PIPE itself moves no token along them",
                )
                .at(element.span(), "the first such arc")
                .with_help("give each arc its weight in PIPE"),
            );
        }
        Ok((weight.unwrap_or(1), detail))
    }
}

impl Ids<'_> {
    fn follow(&mut self, document: &Document, start: usize, visited: &mut [bool]) -> Result<(), Diagnostic> {
        let mut chain = Vec::new();
        let mut at = Target::Reference(start);
        while let Target::Reference(index) = at {
            let reference = &document.references[index];
            if std::mem::replace(&mut visited[index], true) {
                match (self.resolved[index], chain.iter().position(|&member| member == index)) {
                    (Some(target), _) => at = target,
                    (None, Some(first)) => return Err(cycle(document, &chain[first..])),
                    // It leads into a fault that is reported already.
                    (None, None) => return Ok(()),
                }
                continue;
            }
            chain.push(index);
            let is_same_kind = |target: &Target| match *target {
                Target::Reference(other) => document.references[other].is_place == reference.is_place,
                node => matches!(node, Target::Place(_)) == reference.is_place,
            };
            at = self
                .targets
                .get(reference.target.as_str())
                .map(|&(target, _)| target)
                .filter(is_same_kind)
                .ok_or_else(|| {
                    let kind = if reference.is_place { "place" } else { "transition" };
                    Diagnostic::new(
                        Code::BadReference,
                        format!(
                            "the reference {} points to {}, which is no {kind} of this net",
                            quoted(&reference.node.id),
                            quoted(&reference.target)
                        ),
                    )
                    .at(reference.node.span, "this reference")
                    .with_help(format!("point `ref` to a {kind} of the same net"))
                })?;
        }
        chain.into_iter().for_each(|index| self.resolved[index] = Some(at));
        Ok(())
    }

    /// The node at one end of an arc, and the reference node that stands for it there.
    fn end(&self, id: &str, arc: Element<'_>) -> Result<(Target, Option<usize>), Diagnostic> {
        match self.targets.get(id) {
            Some(&(reference @ Target::Reference(index), _)) => {
                Ok((self.resolved[index].unwrap_or(reference), Some(index)))
            }
            Some(&(node, _)) => Ok((node, None)),
            None => {
                let mut known: Vec<&str> = self.targets.keys().copied().collect();
                known.sort_unstable();
                let help = closest(id, known).map_or("remove the arc, or add the node".to_owned(), |near| {
                    format!("did you mean {}?", quoted(near))
                });
                Err(Diagnostic::new(Code::BadArc, format!("this arc is dangling: no node has the id {}", quoted(id)))
                    .at(arc.span(), "dangling arc")
                    .with_help(help))
            }
        }
    }
}

fn cycle(document: &Document, members: &[usize]) -> Diagnostic {
    let nodes = members.iter().map(|&index| &document.references[index]);
    Diagnostic::new(
        Code::BadReference,
        format!("a reference cycle runs through {}", quoted_list(nodes.clone().map(|reference| &reference.node.id))),
    )
    .at_each(nodes.map(|reference| (reference.node.span, format!("points to {}", quoted(&reference.target)))))
    .with_help("point one of them to a real node")
}
