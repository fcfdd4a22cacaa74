//! Finds for each node's name the side on which it meets no arc, node or other name, or else the fewest.
//! In a large drawing each name stands on the right.

use super::geometry::{
    Area, MAX_PAIRS, NAME_GAP, NAME_HEIGHT, RADIUS, around, enters, leg_count, name_on_right, name_width, overlap,
    path, point,
};
use crate::document::{Document, Node, Point};

/// Covering a node or a name counts as so many arcs.
const COVERED: usize = 8;

fn sides(at: Point, width: f64) -> [Area; 8] {
    let (aside, half) = (NAME_GAP - 6.0, NAME_HEIGHT / 2.0);
    let from = |x: f64, y: f64| [point(at.x + x, at.y + y - half), point(at.x + x + width, at.y + y + half)];
    let (level, diagonal) = (RADIUS + half + 3.0, RADIUS + 4.0);
    [
        name_on_right(at, width),
        from(-NAME_GAP - width, 0.0),
        from(-width / 2.0, -level),
        from(-width / 2.0, level),
        from(aside, -diagonal),
        from(aside, diagonal),
        from(-aside - width, -diagonal),
        from(-aside - width, diagonal),
    ]
}

/// Per node that has a position, the area of its name. The arcs that are `ignored` have yet to get their paths.
pub(super) fn place_names(document: &Document, ignored: &[usize]) -> Vec<Option<Area>> {
    let on_right = |node: &Node| Some(name_on_right(node.position?, name_width(&node.shown)));
    let mut names: Vec<Option<Area>> = document.nodes().map(on_right).collect();
    let obstacles = 2 * names.len() + leg_count(document);
    let Some(mut work) = MAX_PAIRS.checked_sub(names.len().saturating_mul(obstacles)) else { return names };
    let mut paths: Vec<Vec<Point>> = document.arcs.iter().map(|arc| path(document, arc)).collect();
    ignored.iter().for_each(|&arc| paths[arc].clear());
    let legs: Vec<&[Point]> = paths.iter().flat_map(|path| path.windows(2)).collect();
    let nodes: Vec<Area> = document.nodes().filter_map(|node| Some(around(node.position?, RADIUS - 2.0))).collect();
    // In the first round, the names that come later do not count, since they may yet move.
    for is_first in [true, false] {
        for (number, node) in document.nodes().enumerate() {
            let Some(at) = node.position.filter(|_| work > 0) else { continue };
            names[number] = None;
            let others = &names[..if is_first { number } else { names.len() }];
            let cost = |&area: &Area| {
                let covered =
                    nodes.iter().chain(others.iter().flatten()).filter(|&&other| overlap(area, other)).count();
                COVERED * covered + legs.iter().filter(|leg| enters(leg[0], leg[1], area)).count()
            };
            let sides = sides(at, name_width(&node.shown));
            let stays = cost(&sides[0]) == 0;
            work = work.saturating_sub(if stays { 0 } else { sides.len() * obstacles });
            names[number] = if stays { Some(sides[0]) } else { sides.into_iter().min_by_key(cost) };
        }
    }
    names
}
