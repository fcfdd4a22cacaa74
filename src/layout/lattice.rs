//! Free spots in a drawing, on a lattice. Coordinates stay positive if the drawing has no others.

use rustc_hash::FxHashMap;

use crate::document::{Document, Point};

/// Wider than high, to leave room for names.
const PITCH: Point = Point { x: 110.0, y: 80.0 };
const CLEARANCE: Point = Point { x: 85.0, y: 60.0 };
/// How far around its anchor a node is tried before it goes down the anchor's column.
const REACH: i64 = 3;
/// Notes block at most so many cells each way.
const MAX_NOTE_CELLS: i64 = 200;

pub(super) struct Lattice {
    /// For each taken cell, a row below it from which to look on.
    taken: FxHashMap<(i64, i64), i64>,
    /// Offsets of cells, nearest first.
    around: Vec<(i64, i64)>,
    /// The first column and row that may be used.
    first: i64,
}

impl Lattice {
    pub(super) fn new(document: &Document) -> Self {
        let mut around: Vec<_> = (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| (x, y))).collect();
        around.sort_by_key(|&(x, y)| (x * x + y * y, y.abs(), -x, -y));
        let has_negatives =
            document.nodes().filter_map(|node| node.position).any(|point| point.x < 0.0 || point.y < 0.0);
        let mut lattice = Self { taken: FxHashMap::default(), around, first: if has_negatives { i64::MIN } else { 1 } };
        document.nodes().filter_map(|node| node.position).for_each(|point| lattice.block(point, Point::default()));
        for note in &document.notes {
            note.position.into_iter().for_each(|corner| lattice.block(corner, note.size.unwrap_or_default()));
        }
        lattice
    }

    fn block(&mut self, corner: Point, size: Point) {
        let cells = |from: f64, length: f64, clearance: f64, pitch: f64| {
            let first = ((from - clearance) / pitch).ceil() as i64;
            first..=(((from + length + clearance) / pitch).floor() as i64).min(first + MAX_NOTE_CELLS)
        };
        for x in cells(corner.x, size.x, CLEARANCE.x, PITCH.x) {
            self.taken.extend(cells(corner.y, size.y, CLEARANCE.y, PITCH.y).map(|y| ((x, y), y + 1)));
        }
    }

    pub(super) fn take_near(&mut self, anchor: Point) -> Point {
        let (column, row) = (
            ((anchor.x / PITCH.x).round() as i64).max(self.first),
            ((anchor.y / PITCH.y).round() as i64).max(self.first),
        );
        let mut nearby = self.around.iter().map(|&(x, y)| (column + x, row + y));
        let (x, y) =
            nearby.find(|&(x, y)| x.min(y) >= self.first && !self.taken.contains_key(&(x, y))).unwrap_or_else(|| {
                let mut free = row;
                while let Some(&below) = self.taken.get(&(column, free)) {
                    // Halving the path keeps long columns cheap.
                    let further = self.taken.get(&(column, below)).copied().unwrap_or(below);
                    self.taken.insert((column, free), further);
                    free = further;
                }
                (column, free)
            });
        self.taken.insert((x, y), y + 1);
        Point { x: x as f64 * PITCH.x, y: y as f64 * PITCH.y }
    }
}
