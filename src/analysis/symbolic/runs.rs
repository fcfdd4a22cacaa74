//! Firing sequences from the start, read off a history of growing sets.
//!
//! Each set adds the successors of the one before. A marking is new in exactly one of them, and has a predecessor in
//! the one before that. With `t: a -> b` and `2a`, the sets are `{2a}`, then with `a + b`, then with `2b`.
//!
//! Breadth first gives a shortest run, but its sets must count steps, and grow large. So after some work `undo` is
//! asked. If that gives up, each set adds the successors by one transition only (*chaining*, after Roig, Cortadella
//! and Pastor).

use super::forest::{Outcome, Set};
use super::space::SymbolicSpace;
use super::undo::{token_costs, undone};
use crate::analysis::Exceeded;
use crate::net::{Marking, TransitionId};

const SHORTEST_WORK: usize = 3_000_000;

impl SymbolicSpace<'_> {
    /// A run to `goal`, whose markings are reachable or forbidden. It is a shortest one if that is cheap to find.
    pub(crate) fn run_to(&mut self, goal: &Set) -> Outcome<Vec<TransitionId>> {
        let (all, most_work) = (self.reachable.clone(), self.forest.most_work);
        self.forest.most_work = most_work.min(self.forest.work + SHORTEST_WORK);
        let shortest = self.by_history(goal, &all, std::iter::repeat(None));
        self.forest.most_work = most_work;
        shortest.or_else(|_| self.run_within(goal, &all))
    }

    /// A short run to `goal` that stays `within` a set until its last step. There is one to each marking of `goal`.
    pub(crate) fn run_within(&mut self, goal: &Set, within: &Set) -> Outcome<Vec<TransitionId>> {
        let nearest = self.nearest(goal).ok_or(Exceeded::Work)?;
        let chained = self.net.transitions().map(Some).cycle();
        self.undo(nearest, within, &token_costs(self.net)).map_or_else(|| self.by_history(goal, within, chained), Ok)
    }

    /// A marking of the set that seems few firings from the start.
    pub(crate) fn nearest(&mut self, set: &Set) -> Option<Marking> {
        let (net, costs) = (self.net, token_costs(self.net));
        self.forest
            .cheapest(set, |place, tokens| tokens.saturating_sub(net.initial[place]) * costs[place].unsigned_abs())
    }

    /// Each of the `steps` is by one transition, or by all.
    fn by_history(
        &mut self,
        goal: &Set,
        within: &Set,
        steps: impl Iterator<Item = Option<TransitionId>>,
    ) -> Outcome<Vec<TransitionId>> {
        let (mut last, within) = (self.start()?, self.forest.union(within, goal)?);
        let mut history = vec![last.clone()];
        for step in steps {
            let common = self.forest.intersection(&last, goal)?;
            if let Some(marking) = self.forest.pick(&common) {
                return self.run_back(&history, marking).ok_or(Exceeded::Work);
            }
            self.forest.spend(self.net.place_count())?;
            let next = match step {
                Some(transition) => self.successors([transition], &last)?,
                None => self.forest.image(&self.forward, &last)?,
            };
            let next = self.forest.intersection(&next, &within)?;
            last = self.forest.union(&last, &next)?;
            history.extend((history.last() != Some(&last)).then(|| last.clone()));
        }
        Err(Exceeded::Work)
    }

    fn run_back(&self, history: &[Set], mut marking: Marking) -> Option<Vec<TransitionId>> {
        let mut run = Vec::new();
        while let Some(before) = history.partition_point(|set| !self.forest.contains(set, &marking)).checked_sub(1) {
            let mut sources = self.net.transitions().filter_map(|own| Some((own, undone(self.net, &marking, own)?)));
            let (transition, source) = sources.find(|(_, source)| self.forest.contains(&history[before], source))?;
            run.push(transition);
            marking = source;
        }
        run.reverse();
        Some(run)
    }
}
