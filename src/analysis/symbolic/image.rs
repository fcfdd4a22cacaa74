//! What one firing makes of a set, and where none is possible.
//!
//! Each transition is applied on its first level, to every node there. Above that, the diagram is only copied. With
//! `t: b -> c` and `a` on top, the node `a: 0 ──► x, 1 ──► y` becomes `a: 0 ──► t(x), 1 ──► t(y)`.

use super::forest::{EMPTY, Forest, NodeId, Outcome, Set};
use super::sets::{DIFFERENCE, UNION};
use super::steps::{DONE, Relation, StepId};

/// The kinds of operation in the cache, after those of saturation.
const APPLY: u32 = 3 << 28;
const IMAGE: u32 = 4 << 28;

impl Forest {
    /// The markings of the set that pass none of the tests.
    pub(super) fn failing(&mut self, tests: &Relation, set: &Set) -> Outcome<Set> {
        let root = self.image_below::<DIFFERENCE>(tests.id, &tests.events, 0, set.root());
        self.set(root)
    }

    /// What one firing of any transition of the relation makes of the set.
    pub(crate) fn image(&mut self, relation: &Relation, set: &Set) -> Outcome<Set> {
        let root = self.image_below::<UNION>(relation.id, &relation.events, 0, set.root());
        self.set(root)
    }

    /// The events' results are all added to nothing, or all taken from the node.
    fn image_below<const OPERATION: u32>(
        &mut self,
        id: u32,
        events: &[(u32, StepId)],
        level: u32,
        node: NodeId,
    ) -> Outcome {
        if events.is_empty() || node == EMPTY {
            return Ok(if OPERATION == UNION { EMPTY } else { node });
        } else if let Some(result) = self.cache.get([IMAGE | id, node, OPERATION]) {
            return Ok(result);
        }
        let ((here, lower), start) =
            (events.split_at(events.partition_point(|event| event.0 == level)), self.stack.len());
        self.spend(2 + self.range(node).len())?;
        for at in self.range(node) {
            let (tokens, child) = self.branches[at];
            let child = self.image_below::<OPERATION>(id, lower, level + 1, child)?;
            self.push(tokens, child);
        }
        let mut result = self.node(start)?;
        for &(_, step) in here {
            let fired = self.apply(step, level, if OPERATION == UNION { node } else { result })?;
            result = self.combine::<OPERATION>(result, fired)?;
        }
        self.cache.insert([IMAGE | id, node, OPERATION], result);
        Ok(result)
    }

    fn apply(&mut self, id: StepId, level: u32, node: NodeId) -> Outcome {
        if id == DONE || node == EMPTY {
            return Ok(node);
        } else if let Some(result) = self.cache.get([APPLY | id, node, 0]) {
            return Ok(result);
        }
        let (step, start) = (self.steps.get(id), self.stack.len());
        self.spend(2 + self.range(node).len())?;
        for at in self.range(node) {
            let ((tokens, child), is_here) = (self.branches[at], step.level == level);
            let Some(after) = (if is_here { step.after(tokens) } else { Some(tokens) }) else { continue };
            let child = self.apply(if is_here { step.next } else { id }, level + 1, child)?;
            self.push(after, child);
        }
        let result = self.node(start)?;
        self.cache.insert([APPLY | id, node, 0], result);
        Ok(result)
    }
}
