//! Arcs and NUPN units, which refer to nodes by id.

use super::nodes::{check_attributes, check_single};
use super::reader::Reader;
use super::values::{arc_kinds, content, foreign, not_understood, point};
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS};
use crate::document::{Arc, ArcDetail, ArcKind, ForeignKind, Format};
use crate::formats::ids::{Ids, Target};
use crate::formats::refusals::{bad_value, missing_weight, same_kind, special_arc};
use crate::formats::xml::Element;

impl<'a> Reader<'a> {
    pub(super) fn connect(&mut self) {
        let mut document = std::mem::take(&mut self.document);
        self.document.format = document.format;
        let ids = Ids::new(&document, |fault| self.report(fault));
        if ids.are_resolved() {
            for (element, page) in std::mem::take(&mut self.arcs) {
                if self.diagnostics.len() < MAX_FAULTS
                    && let Err(fault) = self.read_arc(element, page, &ids)
                {
                    self.report(fault);
                }
            }
        }
        let place = |id: &str| if let Some(Target::Place(place)) = ids.get(id) { Some(place) } else { None };
        let units = self.units.iter().map(|unit| {
            let places = unit.child("places").map_or("", Element::text).split_whitespace().filter_map(place);
            (unit.attribute("id").unwrap_or("").to_owned(), places.collect())
        });
        document.units = units.collect();
        document.arcs = std::mem::take(&mut self.document.arcs);
        document.priorities = std::mem::take(&mut self.document.priorities);
        self.document = document;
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
        let ((source, source_via), (target, target_via)) =
            (ids.end(from, element.span())?, ids.end(to, element.span())?);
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
                return Err(same_kind(from, to, element.span()));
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
            self.report(missing_weight("PIPE", element.span()));
        }
        Ok((weight.unwrap_or(1), detail))
    }
}
