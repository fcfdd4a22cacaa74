//! Exact counts. A node has as many markings as its children together.
//!
//! The edges of a transition are the markings that enable it. Those are counted on its first level alone: for each node
//! there, the paths down to the node times the enabling paths from it. With 3 paths to a node that has 5 markings, of
//! which 2 enable `t`, that node gives `t` 6 edges.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::events::{DONE, StepId};
use super::forest::{END, Forest, NodeId, Outcome, Set};

type Counts = FxHashMap<NodeId, BigUint>;

impl Forest {
    /// Unless `keep_all`, only the root is left in the end.
    fn counts(&mut self, layers: &[Vec<NodeId>], keep_all: bool) -> Counts {
        let mut counts = Counts::from_iter([(END, BigUint::from(1_u8))]);
        for pair in layers.windows(2).rev() {
            for &node in &pair[0] {
                self.work += 2 * self.range(node).len();
                counts.insert(node, self.of(node).iter().map(|branch| &counts[&branch.1]).sum());
            }
            pair[1].iter().filter(|_| !keep_all).for_each(|node| _ = counts.remove(node));
        }
        counts
    }

    pub(crate) fn count(&mut self, set: &Set) -> BigUint {
        self.counts(&self.layers(set), false).remove(&set.root()).unwrap_or_default()
    }

    /// For each of the `tests`, the number of markings that pass it.
    pub(super) fn count_passing(&mut self, set: &Set, tests: &[StepId]) -> Outcome<Vec<BigUint>> {
        let layers = self.layers(set);
        let (below, mut above) = (self.counts(&layers, true), Counts::from_iter([(set.root(), BigUint::from(1_u8))]));
        for &node in layers.iter().flatten() {
            let paths = above[&node].clone();
            self.of(node).iter().for_each(|branch| *above.entry(branch.1).or_default() += &paths);
        }
        let count = |&test: &StepId| {
            let (level, mut known) = (self.steps.get(test).level, Counts::default());
            let nodes = layers[level as usize].iter();
            let total = nodes.map(|&node| self.passing(test, level, node, &below, &mut known) * &above[&node]).sum();
            self.spend(8 * known.len()).map(|()| total)
        };
        tests.iter().map(count).collect()
    }

    /// A test has one step for a level, so `known` needs only the node.
    fn passing<'a>(
        &self,
        id: StepId,
        level: u32,
        node: NodeId,
        below: &'a Counts,
        known: &'a mut Counts,
    ) -> &'a BigUint {
        if id == DONE {
            return &below[&node];
        } else if !known.contains_key(&node) {
            let (step, mut total) = (self.steps.get(id), BigUint::ZERO);
            for &(tokens, child) in self.of(node) {
                if step.level != level || step.after(tokens).is_some() {
                    total +=
                        self.passing(if step.level == level { step.next } else { id }, level + 1, child, below, known);
                }
            }
            known.insert(node, total);
        }
        &known[&node]
    }
}
