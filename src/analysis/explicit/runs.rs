//! Runs in a reachability graph: those that go on for ever, and those that end in trouble.
//!
//! With the edges `0 -on-> 1`, `1 -a-> 2` and `2 -b-> 1`, and `on` unlabelled, the prefix is `on` and the round `a b`.
//! If `on` has a label too, it starves.

use super::graph::{Edge, Graph, StateId};
use super::labels::Labels;
use super::liveness::Trap;
use crate::net::TransitionId;

/// After the prefix, the round fires every label and returns to its own start.
pub(crate) struct Run {
    pub(crate) prefix: Vec<TransitionId>,
    pub(crate) round: Vec<TransitionId>,
}

impl Graph {
    /// From the nearest marking that lies on a round, it always goes to the nearest label not yet fired.
    pub(crate) fn shortest_run(&self, labels: &Labels, within: &[bool]) -> Option<Run> {
        let component = self.complete_components(labels, within);
        let start = self.reachable(within).into_iter().find(|&state| component[state].is_some())?;
        let firings = |path: Vec<(TransitionId, StateId)>| path.into_iter().map(|edge| edge.0).collect();
        let prefix = if start.index() == 0 {
            Vec::new()
        } else {
            firings(self.path(StateId::new(0), |edge| within[edge.1], |edge| edge.1 == start)?)
        };
        let inside = |(_, target): (TransitionId, StateId)| component[target] == component[start];
        let (mut round, mut fired, mut at) = (Vec::new(), vec![false; labels.count], start);
        while fired.contains(&false) {
            for (transition, target) in
                self.path(at, inside, |edge| labels.of[edge.0].is_some_and(|label| !fired[label]))?
            {
                labels.of[transition].into_iter().for_each(|label| fired[label] = true);
                at = target;
                round.push(transition);
            }
        }
        if at != start {
            round.extend(firings(self.path(at, inside, |edge| edge.1 == start)?));
        }
        Some(Run { prefix, round })
    }

    /// A shortest run that could be kept live up to its last step, which is uncontrollable.
    pub(crate) fn forced_run(&self, labels: &Labels, uncontrollable: &[bool]) -> Option<Vec<TransitionId>> {
        let savable = self.controllable(self.everywhere(), labels, &vec![false; uncontrollable.len()]);
        let path =
            self.path(StateId::new(0), |edge| savable[edge.1] || uncontrollable[edge.0], |edge| !savable[edge.1]);
        Some(path.filter(|_| savable[0])?.into_iter().map(|edge| edge.0).collect())
    }

    /// A shortest way on to a dead marking or, if there is none, to a component that loses a label for good.
    pub(crate) fn nearest_trap(&self, from: StateId, labels: &Labels) -> Option<Trap> {
        let towards = |is_goal: &dyn Fn(StateId) -> bool| {
            if is_goal(from) { Some(Vec::new()) } else { self.path(from, |_| true, |edge| is_goal(edge.1)) }
        };
        let firings = |path: &[Edge]| path.iter().map(|edge| edge.0).collect();
        if let Some(path) = towards(&|state| self.edges(state).is_empty()) {
            return Some(Trap { trace: firings(&path), lost: labels.lost([]), is_deadlock: true });
        }
        let (mut component, mut losses) = (vec![0; self.len()], Vec::new());
        self.for_each_component(&self.everywhere(), |members| {
            members.iter().for_each(|&state| component[state] = losses.len());
            let edges = || members.iter().flat_map(|&state| self.edges(state));
            let is_terminal = edges().all(|edge| component[edge.1] == losses.len());
            losses.push(if is_terminal { labels.lost(edges().map(|edge| edge.0)) } else { Vec::new() });
        });
        let path = towards(&|state| !losses[component[state]].is_empty())?;
        let end = path.last().map_or(from, |edge| edge.1);
        Some(Trap { trace: firings(&path), lost: losses.swap_remove(component[end]), is_deadlock: false })
    }

    /// The states that a firing sequence passes, from the start on.
    pub(crate) fn follow(&self, transitions: impl IntoIterator<Item = TransitionId>) -> impl Iterator<Item = StateId> {
        let mut transitions = transitions.into_iter();
        std::iter::successors(Some(StateId::new(0)), move |&state| {
            let transition = transitions.next()?;
            self.edges(state).iter().find(|edge| edge.0 == transition).map(|edge| edge.1)
        })
    }

    /// What the component that keeps most transitions alive still lacks.
    pub(crate) fn starving(&self, labels: &Labels) -> Vec<TransitionId> {
        let mut is_member = vec![false; self.len()];
        let mut best: Vec<TransitionId> = Vec::new();
        self.for_each_component(&self.everywhere(), |members| {
            members.iter().for_each(|&state| is_member[state] = true);
            let mut fired: Vec<_> = members
                .iter()
                .flat_map(|&state| self.edges(state))
                .filter(|edge| is_member[edge.1])
                .map(|edge| edge.0)
                .filter(|&transition| labels.of[transition].is_some())
                .collect();
            members.iter().for_each(|&state| is_member[state] = false);
            fired.sort_unstable();
            fired.dedup();
            if fired.len() > best.len() {
                best = fired;
            }
        });
        labels.lost(best)
    }
}
