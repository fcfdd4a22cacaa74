//! The markings that lead to a set, with the levels as they are or upside down.
//!
//! Saturation is quick where tokens flow up the levels, so the best order for going forward can be the worst for going
//! back: Kanban with 50 cards takes 2,000,000 steps back in that order, and 70,000 in its mirror image. Where a search
//! is slow, the two take turns. Neither loses what it has found, and the winner goes first the next time.
//!
//! A diagram is mirrored as an automaton is reversed (Brzozowski): a node of the image stands for all nodes that have
//! the same path below them.

use rustc_hash::FxHashMap;

use super::events::{Direction, Relation};
use super::forest::{Branch, EMPTY, END, Forest, NodeId, Outcome, Set};
use super::space::SymbolicSpace;
use crate::analysis::Exceeded;

const LEAST_TURN: usize = 2_000_000;

pub(super) struct Mirror {
    /// The work of a first turn.
    turn: usize,
    has_won: bool,
    is_too_large: bool,
    image: Option<(Forest, Relation)>,
}

impl Mirror {
    /// For a net whose reachable markings took so much work.
    pub(super) fn after(work: usize) -> Self {
        Self { turn: LEAST_TURN.max(work), has_won: false, is_too_large: false, image: None }
    }
}

struct Reversal<'a> {
    /// Per node, each branch that leads to it, with the node that has that branch.
    above: FxHashMap<NodeId, Vec<Branch>>,
    images: FxHashMap<Vec<NodeId>, NodeId>,
    bytes: usize,
    target: &'a mut Forest,
}

impl Reversal<'_> {
    fn image(&mut self, nodes: Vec<NodeId>) -> Outcome {
        if let Some(&known) = self.images.get(&nodes) {
            return Ok(known);
        }
        let mut branches: Vec<Branch> =
            nodes.iter().filter_map(|node| self.above.get(node)).flatten().copied().collect();
        self.target.spend(10 + 4 * branches.len())?;
        self.bytes += 100 + size_of_val(nodes.as_slice());
        if self.bytes > self.target.most_bytes / 4 {
            return Err(Exceeded::Memory);
        }
        branches.sort_unstable();
        let start = self.target.stack.len();
        for same in branches.chunk_by(|a, b| a.0 == b.0) {
            let child = self.image(same.iter().map(|branch| branch.1).collect())?;
            self.target.push(same[0].0, child);
        }
        let image = if branches.is_empty() { END } else { self.target.node(start)? };
        self.images.insert(nodes, image);
        Ok(image)
    }
}

impl Forest {
    /// The same set in a forest that has the levels the other way round.
    fn mirrored(&self, set: &Set, target: &mut Self) -> Outcome<Set> {
        let mut above: FxHashMap<NodeId, Vec<Branch>> = FxHashMap::default();
        for node in self.layers(set).into_iter().flatten() {
            target.spend(2 * self.of(node).len())?;
            self.of(node).iter().for_each(|&(tokens, child)| above.entry(child).or_default().push((tokens, node)));
        }
        let mut reversal = Reversal { above, images: FxHashMap::default(), bytes: 0, target };
        let root = if set.is_empty() { Ok(EMPTY) } else { reversal.image(vec![END]) };
        target.set(root)
    }
}

impl SymbolicSpace<'_> {
    /// The markings that reach `goal` without leaving `within`.
    pub(crate) fn leading_to(&mut self, goal: &Set, within: &Set) -> Outcome<Set> {
        let (goal, most_work) = (self.forest.intersection(goal, within)?, self.forest.most_work);
        let (mut turns, mut is_mirrored) =
            ([self.mirror.turn, self.mirror.turn.saturating_mul(2)], self.mirror.has_won);
        loop {
            let (before, is_second) = (self.forest.work, is_mirrored != self.mirror.has_won);
            let turn = &mut turns[usize::from(is_second)];
            self.forest.most_work =
                if self.mirror.is_too_large { most_work } else { most_work.min(before.saturating_add(*turn)) };
            let found = if is_mirrored {
                self.in_mirror(&goal, within, most_work)
            } else {
                self.forest.reach(&self.backward, &goal, Some(within))
            };
            self.forest.most_work = most_work;
            match found {
                Ok(found) => {
                    (self.mirror.has_won, self.mirror.turn) =
                        (is_mirrored, (*turn).max(2 * (self.forest.work - before)));
                    return Ok(found);
                }
                // Where neither is quick, it hardly matters which goes on, so the first gets most of the work.
                Err(Exceeded::Work) if self.forest.work <= most_work => {
                    *turn = turn.saturating_mul(if is_second { 2 } else { 8 })
                }
                Err(Exceeded::Memory) if is_mirrored => {
                    self.mirror = Mirror { is_too_large: true, ..Mirror::after(0) };
                }
                Err(limit) => return Err(limit),
            }
            is_mirrored = !is_mirrored && !self.mirror.is_too_large;
        }
    }

    /// Once the set is found, `most_work` is the limit for bringing it back.
    fn in_mirror(&mut self, goal: &Set, within: &Set, most_work: usize) -> Outcome<Set> {
        let (net, forest) = (self.net, &mut self.forest);
        let (image, backward) = self.mirror.image.get_or_insert_with(|| {
            let mut image = Forest::new(forest.places.iter().rev().copied().collect(), 0, forest.most_bytes / 4);
            let events: Vec<_> = net.transitions().map(|own| image.event(net, own, Direction::Backward)).collect();
            let backward = image.relation(events);
            (image, backward)
        });
        (image.work, image.most_work) = (forest.work, forest.most_work);
        let found = forest.mirrored(goal, image).and_then(|goal| {
            let within = forest.mirrored(within, image)?;
            Ok(Some(image.reach(backward, &goal, Some(&within))?).filter(|found| *found != within))
        });
        (forest.work, forest.most_work) = (image.work, most_work);
        found?.map_or_else(|| Ok(within.clone()), |part| image.mirrored(&part, forest))
    }
}
