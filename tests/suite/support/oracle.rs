//! What a closed loop permits after a sequence of plant transitions, by the subset construction.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use super::naive::{Net, can_reach};

/// The markings in which the closed loop may be.
pub type Belief = BTreeSet<Vec<i64>>;

pub struct Oracle<'a> {
    pub plant: &'a Net,
    closed: Net,
    originals: Vec<Option<usize>>,
}

impl<'a> Oracle<'a> {
    pub fn new(plant: &'a Net, closed: Net) -> Self {
        Self { plant, originals: plant.originals(&closed), closed }
    }

    fn successors(&self, belief: &Belief, original: Option<usize>) -> Belief {
        let copies = (0..self.originals.len()).filter(|&copy| self.originals[copy] == original);
        copies.flat_map(|copy| belief.iter().filter_map(move |marking| self.closed.fire(marking, copy))).collect()
    }

    pub fn start(&self) -> Belief {
        Belief::from([self.closed.marking.clone()])
    }

    /// Empty if the transition is not permitted.
    pub fn after(&self, belief: &Belief, transition: usize) -> Belief {
        let mut next = self.successors(belief, Some(transition));
        loop {
            let size = next.len();
            next.extend(self.successors(&next, None));
            if next.len() == size {
                return next;
            }
        }
    }

    pub fn permitted(&self, belief: &Belief) -> Vec<usize> {
        (0..self.plant.transitions.len())
            .filter(|&transition| !self.successors(belief, Some(transition)).is_empty())
            .collect()
    }

    /// Tries every sequence of requests on generated code, and checks that it permits what the closed loop does, no more
    /// and no less, and is live. `observe` gives what the code permits and its state without the running totals.
    /// Returns whether the search was complete.
    pub fn compare<S, K: Hash + Eq>(
        &self,
        start: S,
        mut fire: impl FnMut(&S, usize) -> (S, Vec<usize>, K),
        first: Vec<usize>,
    ) -> bool {
        const LIMIT: usize = 3_000;
        assert_eq!(first, self.permitted(&self.start()));
        let (mut states, mut edges, mut numbers) = (vec![(start, self.start())], Vec::new(), HashMap::new());
        while edges.len() < states.len().min(LIMIT) {
            let (at, mut out) = (edges.len(), Vec::new());
            for transition in self.permitted(&states[at].1) {
                let ((state, permitted, key), belief) =
                    (fire(&states[at].0, transition), self.after(&states[at].1, transition));
                assert_eq!(permitted, self.permitted(&belief), "after {}", self.plant.transitions[transition].name);
                let number = *numbers.entry((key, belief.clone())).or_insert(states.len());
                states.extend((number == states.len()).then_some((state, belief)));
                out.push((transition, number));
            }
            edges.push(out);
        }
        let everywhere = vec![true; states.len()];
        for transition in self.plant.required().filter(|_| edges.len() == states.len() && self.plant.end.is_none()) {
            assert_eq!(can_reach(&edges, &everywhere, |fired| fired == transition), everywhere);
        }
        edges.len() == states.len()
    }
}

/// Whether two closed loops, each with its nodes in the order of its plant, permit the same sequences of transitions.
pub fn same_sequences(first: &Oracle<'_>, second: &Oracle<'_>) -> bool {
    let in_second = |transition: usize| second.plant.transition(&first.plant.transitions[transition].name);
    let mut open = vec![(first.start(), second.start())];
    let mut seen = BTreeSet::from_iter(open.clone());
    while let Some((one, other)) = open.pop() {
        let permitted = first.permitted(&one);
        if BTreeSet::from_iter(permitted.iter().copied().map(in_second))
            != BTreeSet::from_iter(second.permitted(&other))
        {
            return false;
        }
        let next =
            permitted.into_iter().map(|fired| (first.after(&one, fired), second.after(&other, in_second(fired))));
        open.extend(next.filter(|pair| seen.insert(pair.clone())));
    }
    true
}
