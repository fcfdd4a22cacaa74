//! Firing sequences from the start, read off a history of growing sets.
//!
//! Each set adds the successors of the one before. A marking is new in exactly one of them, and has a predecessor in
//! the one before that. With `t: a -> b` and `2a`, the sets are `{2a}`, then with `a + b`, then with `2b`.
//!
//! Breadth first gives a shortest run, but its sets must count steps, and grow large. So after some work each set adds
//! the successors by one transition only (*chaining*, after Roig, Cortadella and Pastor).

use super::forest::{Outcome, Set};
use super::space::SymbolicSpace;
use crate::analysis::Exceeded;
use crate::net::{Marking, TransitionId};

const SHORTEST_WORK: usize = 20_000_000;

/// Each set with the transition that added to it, or `None` if all did.
pub(crate) struct History {
    sets: Vec<(Option<TransitionId>, Set)>,
    within: Set,
}

impl SymbolicSpace<'_> {
    /// For runs that stay `within` a set that holds the start.
    pub(crate) fn history(&mut self, within: &Set) -> Outcome<History> {
        Ok(History { sets: vec![(None, self.start()?)], within: within.clone() })
    }

    /// Returns whether that adds any marking.
    fn extend(&mut self, history: &mut History, by: Option<TransitionId>) -> Outcome<bool> {
        let Some((_, last)) = history.sets.last() else { return Ok(false) };
        let next = match by {
            Some(transition) => self.successors([transition], last)?,
            None => self.forest.image(&self.forward, last)?,
        };
        let next = self.forest.intersection(&next, &history.within)?;
        let all = self.forest.union(last, &next)?;
        let has_grown = all != *last;
        history.sets.extend(has_grown.then_some((by, all)));
        Ok(has_grown)
    }

    fn meets(&mut self, history: &History, goal: &Set) -> Outcome<Option<Marking>> {
        let Some((_, last)) = history.sets.last() else { return Ok(None) };
        let common = self.forest.intersection(last, goal)?;
        Ok(self.forest.pick(&common))
    }

    /// A run to a marking of `goal`, by chaining; `None` if there is none.
    pub(crate) fn any_run(&mut self, history: &mut History, goal: &Set) -> Outcome<Option<Vec<TransitionId>>> {
        loop {
            if let Some(marking) = self.meets(history, goal)? {
                return Ok(self.run_back(history, marking));
            }
            let before = history.sets.len();
            for transition in self.net.transitions() {
                self.extend(history, Some(transition))?;
            }
            if history.sets.len() == before {
                return Ok(None);
            }
        }
    }

    /// A run to `goal`, whose markings are reachable or forbidden. It is a shortest one if that is cheap to find.
    pub(crate) fn run_to(&mut self, goal: &Set) -> Outcome<Vec<TransitionId>> {
        let sources = self.predecessors(self.net.transitions(), goal)?;
        if self.forest.intersection(goal, &self.reachable)?.is_empty()
            && !self.forest.intersection(&sources, &self.reachable)?.is_empty()
        {
            let mut run = self.run_to(&sources)?;
            let marking = self.net.after(run.iter().copied());
            let leads_there = |&last: &TransitionId| {
                let mut next = marking.clone();
                self.net.fire(&mut next, last).is_ok() && self.forest.contains(goal, &next)
            };
            run.extend(self.net.transitions().find(leads_there));
            return Ok(run);
        }
        let (mut history, until) = (self.history(&self.reachable.clone())?, self.forest.work + SHORTEST_WORK);
        while self.meets(&history, goal)?.is_none() {
            if self.forest.work > until || !self.extend(&mut history, None)? {
                history.sets.truncate(1);
                break;
            }
        }
        self.any_run(&mut history, goal)?.ok_or(Exceeded::Work)
    }

    fn run_back(&self, history: &History, mut marking: Marking) -> Option<Vec<TransitionId>> {
        let (mut run, net) = (Vec::new(), self.net);
        let first_with =
            |marking: &Marking| history.sets.partition_point(|(_, set)| !self.forest.contains(set, marking));
        while let Some(before) = first_with(&marking).checked_sub(1) {
            let undone = |transition: TransitionId| {
                let mut source = marking.clone();
                for (place, change) in net.effect(transition) {
                    source[place] = (i128::from(source[place]) - change).try_into().ok()?;
                }
                let is_earlier =
                    net.is_enabled(&source, transition) && self.forest.contains(&history.sets[before].1, &source);
                is_earlier.then_some((transition, source))
            };
            let (transition, source) =
                history.sets.get(before + 1)?.0.map_or_else(|| net.transitions().find_map(undone), undone)?;
            run.push(transition);
            marking = source;
        }
        run.reverse();
        Some(run)
    }
}
