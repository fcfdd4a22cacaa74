//! A drawing from nothing: a block per agent, with rows by distance from its token and its buffers on the left.
//!
//! Rows come from a breadth-first search: a marked `idle`, then `start`, `busy` and `finish` stand in rows 0 to 3.

use rustc_hash::FxHashMap;

use super::canvas::PITCH;
use crate::document::{ArcKind, Document, Point, Role};

/// Blocks stand side by side up to this many columns, or more in a large net.
const MIN_PAGE_COLUMNS: usize = 16;

/// Columns widen to fit names of up to this many characters.
const MAX_NAME: usize = 20;

#[derive(Default)]
struct Block {
    buffers: Vec<usize>,
    members: Vec<usize>,
}

pub(super) fn arrange(document: &mut Document) {
    let places = document.places.len();
    let mut successors = vec![Vec::new(); places + document.transitions.len()];
    for arc in &document.arcs {
        let (place, transition) = (arc.place.index(), places + arc.transition.index());
        if arc.kind == ArcKind::Output {
            successors[transition].push(place)
        } else {
            successors[place].push(transition)
        }
    }
    let is_marked = |node: usize| document.places.get(node).is_some_and(|place| place.tokens > 0);
    let longest_name = document.nodes().map(|node| node.shown.chars().count().min(MAX_NAME)).max().unwrap_or(0);
    let pitch = PITCH.x.max(50.0 + 8.0 * longest_name as f64);
    let mut row_of = vec![None; successors.len()];
    let mut positions = vec![None; successors.len()];
    let page_columns = MIN_PAGE_COLUMNS.max(2 * successors.len().isqrt());
    let (mut left, mut top, mut bottom) = (1, 1, 1);
    for block in blocks(document, &successors) {
        let rows = rows(&block.members, &successors, is_marked, &mut row_of);
        let (side, width) = (usize::from(!block.buffers.is_empty()), rows.iter().map(Vec::len).max().unwrap_or(0));
        if left > 1 && left + side + width > page_columns {
            (left, top) = (1, bottom + 1);
        }
        let mut put = |node: usize, column: f64, row: usize| {
            positions[node] = Some(Point { x: column * pitch, y: (top + row) as f64 * PITCH.y });
            bottom = bottom.max(top + row + 1);
        };
        for (row, nodes) in rows.iter().enumerate() {
            let indent = (left + side) as f64 + (width - nodes.len()) as f64 / 2.0;
            nodes.iter().enumerate().for_each(|(column, &node)| put(node, indent + column as f64, row));
        }
        block.buffers.iter().enumerate().for_each(|(row, &buffer)| put(buffer, left as f64, row + 1));
        // The gap leaves room for control places.
        left += side + width + 1;
    }
    document.nodes_mut().zip(positions).for_each(|(node, position)| node.position = position);
}

/// The nodes of each labelled agent with its buffers, and one block for all the rest.
fn blocks(document: &Document, successors: &[Vec<usize>]) -> Vec<Block> {
    let mut numbers = FxHashMap::default();
    let mut number = |name| {
        let next = numbers.len();
        *numbers.entry(name).or_insert(next)
    };
    let roles: Vec<Option<&Role>> = document.nodes().map(|node| node.role.as_ref().map(|(role, _)| role)).collect();
    let mut block_of: Vec<_> =
        roles.iter().map(|role| if let Some(Role::Agent(name)) = role { Some(number(name)) } else { None }).collect();
    for place in 0..document.places.len() {
        successors[place]
            .iter()
            .for_each(|&transition| block_of[transition] = block_of[transition].or(block_of[place]));
    }
    let mut blocks: Vec<Block> = std::iter::repeat_with(Block::default).take(numbers.len() + 1).collect();
    for (node, role) in roles.into_iter().enumerate() {
        match successors[node].first().and_then(|&consumer| block_of[consumer]).filter(|_| role == Some(&Role::Buffer))
        {
            Some(block) => blocks[block].buffers.push(node),
            None => blocks[block_of[node].unwrap_or(numbers.len())].members.push(node),
        }
    }
    blocks
}

/// Breadth first from the marked places, then from whatever they do not reach.
fn rows(
    members: &[usize],
    successors: &[Vec<usize>],
    is_marked: impl Fn(usize) -> bool,
    row_of: &mut [Option<usize>],
) -> Vec<Vec<usize>> {
    let mut rows: Vec<Vec<usize>> = Vec::new();
    let marked = members.iter().copied().filter(|&node| is_marked(node)).collect();
    for mut layer in std::iter::once(marked).chain(members.iter().map(|&node| vec![node])) {
        for row in 0.. {
            layer.retain(|&node| {
                members.binary_search(&node).is_ok() && row_of[node].is_none() && row_of[node].replace(row).is_none()
            });
            if layer.is_empty() {
                break;
            }
            rows.resize(rows.len().max(row + 1), Vec::new());
            rows[row].extend(&layer);
            layer = layer.iter().flat_map(|&node| successors[node].iter().copied()).collect();
        }
    }
    rows
}
