//! Bends straight arcs around the nodes that they would cross.
//!
//! Each arc tries a few detours to either side, and takes the one that crosses fewest nodes. An arc from (0, 100) to
//! (200, 100) past a node at (100, 100) gets bends at (40, 140) and (160, 140).

use crate::document::{Document, Point};

/// Nobody follows single arcs in a larger drawing, and the search is quadratic.
const MAX_NODES: usize = 1200;
const CLEARANCE: f64 = 24.0;
const DETOURS: [f64; 6] = [40.0, -40.0, 58.0, -58.0, 80.0, -80.0];

/// Treats the arcs from index `first` on.
pub(crate) fn route(document: &mut Document, first: usize) {
    let nodes: Vec<Point> = document.nodes().filter_map(|node| node.position).collect();
    if nodes.len() > MAX_NODES {
        return;
    }
    for index in first..document.arcs.len() {
        let arc = &document.arcs[index];
        let [Some(from), Some(to)] = document.ends(arc).map(|node| node.position) else { continue };
        let crossings = |path: &[Point]| {
            let is_hit = |node: Point| path.windows(2).any(|leg| distance(node, leg[0], leg[1]) < CLEARANCE);
            nodes.iter().filter(|&&node| node != from && node != to && is_hit(node)).count()
        };
        let straight = if arc.bends().is_empty() { crossings(&[from, to]) } else { 0 };
        if straight == 0 {
            continue;
        }
        let (dx, dy) = (to.x - from.x, to.y - from.y);
        let length = (dx * dx + dy * dy).sqrt().max(1.0);
        let lead = (40.0 / length).min(0.3);
        let detour = |aside: f64| {
            let at = |share: f64| Point {
                x: (from.x + dx * share - dy / length * aside).round(),
                y: (from.y + dy * share + dx / length * aside).round(),
            };
            [from, at(lead), at(1.0 - lead), to]
        };
        let paths =
            DETOURS.map(detour).into_iter().filter(|path| path[1..3].iter().all(|bend| bend.x > 0.0 && bend.y > 0.0));
        if let Some(path) = paths.min_by_key(|path| crossings(path)).filter(|path| crossings(path) < straight) {
            document.arcs[index].detail.get_or_insert_default().bends = vec![(path[1], false), (path[2], false)];
        }
    }
}

/// From a point to the segment between `a` and `b`.
fn distance(point: Point, a: Point, b: Point) -> f64 {
    let (dx, dy) = (b.x - a.x, b.y - a.y);
    let share = (((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
    let (x, y) = (a.x + dx * share - point.x, a.y + dy * share - point.y);
    (x * x + y * y).sqrt()
}
