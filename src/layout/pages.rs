//! Moves whole drawings: into view, onto one page, and notes below them.

use super::geometry::bounds;
use crate::document::{Document, Foreign, Point};

const MARGIN: f64 = 60.0;

/// Moves what is drawn on each page by that page's offset.
fn shift(document: &mut Document, offset: impl Fn(usize) -> Point) {
    let add =
        |point: &mut Point, page: usize| *point = Point { x: point.x + offset(page).x, y: point.y + offset(page).y };
    for node in document.nodes_mut() {
        node.position.iter_mut().for_each(|point| add(point, node.page));
    }
    for arc in &mut document.arcs {
        let points =
            arc.detail.iter_mut().flat_map(|detail| detail.bends.iter_mut().chain(detail.ends.iter_mut().flatten()));
        points.for_each(|(point, _)| add(point, arc.page));
    }
    document.notes.iter_mut().flat_map(|note| &mut note.position).for_each(|point| add(point, 0));
}

/// For editors that cannot show negative coordinates.
pub(crate) fn shift_into_view(document: &mut Document) {
    let positions =
        document.nodes().filter_map(|node| node.position).chain(document.notes.iter().filter_map(|note| note.position));
    let [low, _] = bounds(positions).unwrap_or_default();
    let needed = |least: f64| if least < 0.0 { (MARGIN - least).ceil() } else { 0.0 };
    shift(document, |_| Point { x: needed(low.x), y: needed(low.y) });
}

/// Puts all nodes on one page, moving the drawing of each further page clear of the others.
pub(crate) fn flatten(document: &mut Document) {
    if document.pages.len() > 1 {
        stack_pages(document);
    }
    let page_labels = document.pages.iter_mut().skip(1).flat_map(|page| std::mem::take(&mut page.node.foreign));
    document.foreign.extend(page_labels.filter(Foreign::is_tool_data));
    document.pages.truncate(1);
    document.references.clear();
    document.nodes_mut().for_each(|node| node.page = 0);
    for arc in &mut document.arcs {
        arc.page = 0;
        if let Some(detail) = arc.detail.as_mut().filter(|detail| detail.via != [None, None]) {
            detail.via = [None, None];
            detail.bends.clear();
        }
    }
}

/// Moves each page's drawing below those of the pages before it.
fn stack_pages(document: &mut Document) {
    let mut points = vec![Vec::new(); document.pages.len()];
    document.nodes().for_each(|node| points[node.page].extend(node.position));
    let mut bottom: Option<f64> = None;
    let mut offsets = Vec::new();
    for page in points.into_iter().map(bounds) {
        let drop = page.zip(bottom).map_or(0.0, |([low, _], bottom)| (bottom + 2.0 * MARGIN - low.y).max(0.0).ceil());
        bottom = page.map(|[_, high]| high.y + drop).or(bottom);
        offsets.push(Point { x: 0.0, y: drop });
    }
    shift(document, |page| offsets[page]);
}

/// Puts new notes below the drawing.
pub(crate) fn place_notes(document: &mut Document, needs_size: bool) {
    let size_for = |text: &str| {
        let longest = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
        Point { x: longest as f64 * 8.0 + 20.0, y: text.lines().count() as f64 * 18.0 + 12.0 }
    };
    let note_corners = document
        .notes
        .iter()
        .filter_map(|note| Some(Point { x: 0.0, y: note.position?.y + note.size.unwrap_or(size_for(&note.text)).y }));
    let mut y = bounds(document.nodes().filter_map(|node| node.position).chain(note_corners))
        .map_or(0.0, |[_, high]| high.y.max(0.0).ceil());
    for note in &mut document.notes {
        if note.position.is_none() {
            note.position = Some(Point { x: MARGIN, y: y + 1.5 * MARGIN });
            y += size_for(&note.text).y + MARGIN;
        }
        if needs_size && note.size.is_none() {
            note.size = Some(size_for(&note.text));
        }
    }
}
