//! Union, intersection and difference, and other operations that fire no transition.
//!
//! Each goes down its operands together, and remembers the result for each pair of nodes (Bryant). The union of
//! `a: 0 ──► x` and `a: 0 ──► y, 1 ──► z` is `a: 0 ──► x ∪ y, 1 ──► z`.

use rustc_hash::FxHashMap;

use super::forest::{EMPTY, END, Forest, NodeId, Outcome, Set};
use crate::analysis::Exceeded;
use crate::analysis::diagram::Diagram;
use crate::net::{Inequality, Marking, PlaceId};

pub(super) const UNION: u32 = 1;
pub(super) const INTERSECTION: u32 = 2;
const DIFFERENCE: u32 = 3;
/// A node under construction has a slot for each number up to its greatest.
pub(super) const MAX_TOKENS: u32 = 1 << 22;

/// For [`Forest::satisfying`]: per node, the least and the greatest sum below, and the results for each slack.
struct Filter {
    weights: Vec<i64>,
    sums: FxHashMap<NodeId, [i128; 2]>,
    results: FxHashMap<(NodeId, i128), NodeId>,
    last_level: usize,
}

impl Forest {
    #[inline]
    pub(super) fn combine<const OPERATION: u32>(&mut self, first: NodeId, second: NodeId) -> Outcome {
        match OPERATION {
            UNION if first == second || second == EMPTY => Ok(first),
            UNION if first == EMPTY => Ok(second),
            INTERSECTION if first == second => Ok(first),
            DIFFERENCE if second == EMPTY => Ok(first),
            _ if first == second || first == EMPTY || second == EMPTY => Ok(EMPTY),
            DIFFERENCE => self.merge::<OPERATION>(first, second),
            _ => self.merge::<OPERATION>(first.min(second), first.max(second)),
        }
    }

    fn merge<const OPERATION: u32>(&mut self, first: NodeId, second: NodeId) -> Outcome {
        if let Some(result) = self.cache.get([OPERATION, first, second]) {
            return Ok(result);
        }
        let (mut left, mut right, start) = (self.range(first), self.range(second), self.stack.len());
        self.spend(left.len() + right.len())?;
        while !left.is_empty() && !right.is_empty() {
            let (own, other) = (self.branches[left.start], self.branches[right.start]);
            let tokens = own.0.min(other.0);
            let [own, other] = [own, other].map(|branch| if branch.0 == tokens { branch.1 } else { EMPTY });
            left.start += usize::from(own != EMPTY);
            right.start += usize::from(other != EMPTY);
            let child = self.combine::<OPERATION>(own, other)?;
            self.push(tokens, child);
        }
        if OPERATION != INTERSECTION {
            self.stack
                .extend_from_slice(&self.branches[if OPERATION == UNION && left.is_empty() { right } else { left }]);
        }
        let result = self.node(start)?;
        self.cache.insert([OPERATION, first, second], result);
        Ok(result)
    }

    fn of_sets<const OPERATION: u32>(&mut self, first: &Set, second: &Set) -> Outcome<Set> {
        let root = self.combine::<OPERATION>(first.root(), second.root());
        self.set(root)
    }

    pub(crate) fn union(&mut self, first: &Set, second: &Set) -> Outcome<Set> {
        self.of_sets::<UNION>(first, second)
    }

    pub(crate) fn intersection(&mut self, first: &Set, second: &Set) -> Outcome<Set> {
        self.of_sets::<INTERSECTION>(first, second)
    }

    pub(crate) fn difference(&mut self, first: &Set, second: &Set) -> Outcome<Set> {
        self.of_sets::<DIFFERENCE>(first, second)
    }

    pub(crate) fn empty(&mut self) -> Outcome<Set> {
        self.set(Ok(EMPTY))
    }

    pub(crate) fn single(&mut self, marking: &[u64]) -> Outcome<Set> {
        let root = (0..self.places.len()).rev().try_fold(END, |below, level| {
            let tokens = u32::try_from(marking[self.places[level]]).ok().filter(|&tokens| tokens < MAX_TOKENS);
            self.push(tokens.ok_or(Exceeded::Tokens)?, below);
            self.node(0)
        });
        self.set(root)
    }

    pub(crate) fn contains(&self, set: &Set, marking: &[u64]) -> bool {
        let below = |node, &place: &PlaceId| {
            Some(self.child(node, marking[place].try_into().ok()?)).filter(|&child| child != EMPTY)
        };
        !set.is_empty() && self.places.iter().try_fold(set.root(), below).is_some()
    }

    /// Any one of its markings.
    pub(crate) fn pick(&self, set: &Set) -> Option<Marking> {
        let (mut marking, mut node) = (vec![0; self.places.len()], set.root());
        for &place in &self.places {
            let &(tokens, child) = self.of(node).first()?;
            (marking[place], node) = (tokens.into(), child);
        }
        Some(marking)
    }

    /// The markings of the set in which the rule holds.
    pub(crate) fn satisfying(&mut self, set: &Set, rule: &Inequality) -> Outcome<Set> {
        let mut weights = vec![0; self.places.len()];
        rule.weights.iter().for_each(|&(place, weight)| weights[self.level_of[place]] = weight);
        let last_level = weights.iter().rposition(|&weight| weight != 0).map_or(0, |level| level + 1);
        let mut filter = Filter { weights, sums: FxHashMap::default(), results: FxHashMap::default(), last_level };
        let root = if set.is_empty() { Ok(EMPTY) } else { self.filter(&mut filter, 0, set.root(), rule.bound.into()) };
        self.set(root)
    }

    fn sums(&self, filter: &mut Filter, level: usize, node: NodeId) -> [i128; 2] {
        if level == filter.last_level {
            return [0, 0];
        } else if let Some(&known) = filter.sums.get(&node) {
            return known;
        }
        let mut range = [i128::MAX, i128::MIN];
        for &(tokens, child) in self.of(node) {
            let ([least, most], own) =
                (self.sums(filter, level + 1, child), i128::from(filter.weights[level]) * i128::from(tokens));
            range = [range[0].min(least + own), range[1].max(most + own)];
        }
        filter.sums.insert(node, range);
        range
    }

    fn filter(&mut self, filter: &mut Filter, level: usize, node: NodeId, slack: i128) -> Outcome {
        let [least, most] = self.sums(filter, level, node);
        if most <= slack || least > slack {
            return Ok(if most <= slack { node } else { EMPTY });
        } else if let Some(&result) = filter.results.get(&(node, slack)) {
            return Ok(result);
        } else if filter.results.len() > self.most_bytes / 1024 {
            return Err(Exceeded::Memory);
        }
        let start = self.stack.len();
        self.spend(3 * self.range(node).len())?;
        for at in self.range(node) {
            let (tokens, child) = self.branches[at];
            let child =
                self.filter(filter, level + 1, child, slack - i128::from(filter.weights[level]) * i128::from(tokens))?;
            self.push(tokens, child);
        }
        let result = self.node(start)?;
        filter.results.insert((node, slack), result);
        Ok(result)
    }

    /// What the markings of a set have in the first so many places, in a forest of its own that goes on with the work.
    pub(super) fn projected(&self, set: &Set, places: usize) -> Outcome<(Self, Set)> {
        let kept = self.places.iter().copied().filter(|place| place.index() < places).collect();
        let mut other = Self::new(kept, self.most_work, self.most_bytes.saturating_sub(self.bytes()));
        other.work = self.work;
        let mut image = vec![EMPTY; self.node_count()];
        image[END as usize] = END;
        for (layer, place) in self.layers(set).iter().zip(&self.places).rev() {
            for &node in layer {
                let mut branches = self.of(node).iter().map(|&(tokens, child)| (tokens, image[child as usize]));
                image[node as usize] = if place.index() < places {
                    other.stack.extend(branches);
                    other.node(0)?
                } else {
                    branches.try_fold(EMPTY, |all, branch| other.combine::<UNION>(all, branch.1))?
                };
            }
        }
        let set = other.set(Ok(image[set.root() as usize]))?;
        Ok((other, set))
    }

    /// A set that is not empty, in the form that finds greatest sums. Its variables are all places.
    pub(crate) fn diagram(&mut self, set: &Set) -> Diagram {
        let mut diagram = Diagram::without_nodes(self.places.iter().map(|place| place.index()).collect());
        let (mut number, mut branches) = (vec![0; self.node_count()], Vec::new());
        for (level, layer) in self.layers(set).iter().enumerate().rev().skip(1) {
            for &node in layer {
                branches.clear();
                branches.extend(self.of(node).iter().map(|&(tokens, child)| (tokens as i32, number[child as usize])));
                number[node as usize] = diagram.add(level, &branches);
            }
        }
        self.work += diagram.size();
        diagram
    }
}
