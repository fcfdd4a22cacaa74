//! Firing sequences read off the breadth-first tree, and the test for an unbounded net of Karp and Miller.
//!
//! If a marking covers one on its own path, the firings between them can repeat for ever. With `make: idle -> idle part`,
//! `idle + part` covers `idle`, so `part` grows without bound. That holds unless the growth inhibits one of those firings,
//! is reset by one, brings a limit nearer, or may in the end change the value of a condition.

use super::graph::StateId;
use super::packing::Packing;
use super::store::Store;
use crate::net::{Condition, Inequality, Net, PlaceId, Requirements, TransitionId};

/// No marking.
pub(super) const NONE: u32 = u32::MAX;
/// How many of the last markings on a path are compared with all before them. More find a pump sooner, and cost a pass
/// over the path each.
const ENDS_TRIED: usize = 32;
/// Covering pairs that are tried as a pump; inhibitor and reset arcs can make one fail. More miss fewer pumps, and cost
/// a replay of the firings each.
const PUMPS_TRIED: usize = 64;
/// On a longer path, only the last marking is compared with those before it. A larger value finds pumps sooner on long
/// paths, at up to `ENDS_TRIED` times the comparisons.
const SHORT_PATH: usize = 10_000;

/// After `prefix`, `repeat` can fire for ever, and each time it adds tokens to `grows`.
#[derive(Debug)]
pub(crate) struct Pump {
    pub(crate) prefix: Vec<TransitionId>,
    pub(crate) repeat: Vec<TransitionId>,
    pub(crate) grows: Vec<PlaceId>,
}

pub(super) struct SearchTree<'a> {
    pub(super) net: &'a Net,
    pub(super) requirements: &'a Requirements,
    pub(super) packing: &'a Packing,
    pub(super) store: &'a Store,
    pub(super) parents: &'a [u32],
}

impl SearchTree<'_> {
    fn tokens(&self, state: StateId, place: PlaceId) -> u64 {
        self.packing.layout.tokens(self.store.get(state.index()), place)
    }

    fn ancestry(&self, state: usize) -> Vec<StateId> {
        let parent = |&state: &usize| Some(self.parents[state]).filter(|&parent| parent != NONE).map(|p| p as usize);
        let mut states: Vec<_> = std::iter::successors(Some(state), parent).map(StateId::new).collect();
        states.reverse();
        states
    }

    fn firings(&self, states: &[StateId]) -> Vec<TransitionId> {
        let (mut enabled, mut successor) = (Vec::new(), Vec::new());
        let step = |pair: &[StateId]| {
            let (from, to) = (self.store.get(pair[0].index()), self.store.get(pair[1].index()));
            self.packing.enabled(from, &mut enabled);
            enabled.iter().copied().find(|&transition| {
                successor.clear();
                self.packing.fire(from, transition, &mut successor) && successor == to
            })
        };
        states.windows(2).filter_map(step).collect()
    }

    pub(super) fn path_to(&self, state: StateId) -> Vec<TransitionId> {
        self.firings(&self.ancestry(state.index()))
    }

    /// A marking on the way to `state` that covers an earlier one shows the net unbounded.
    pub(super) fn pump_towards(&self, state: usize) -> Option<Pump> {
        let path = self.ancestry(state);
        let covers = |late: usize, early: usize| {
            self.net.places().all(|place| self.tokens(path[late], place) >= self.tokens(path[early], place))
        };
        let ends = if path.len() > SHORT_PATH { 1 } else { ENDS_TRIED };
        let pairs = (path.len().saturating_sub(ends)..path.len())
            .flat_map(|late| (0..late).rev().map(move |early| (late, early)));
        let never = self.requirements.never.iter().map(|never| never.condition.clone().negated());
        let allowed = Condition::all(never).without_negations();
        let spares_requirements = |late: usize, early: usize| {
            let round = [path[early], path[late]];
            self.requirements.limits.iter().all(|limit| self.lasts(limit, path[early], round))
                && path[early..late].iter().all(|&state| allowed.value(&|rule| self.lasts(rule, state, round)))
        };
        let candidates = pairs.filter(|&(late, early)| covers(late, early) && spares_requirements(late, early));
        candidates.take(PUMPS_TRIED).find_map(|(late, early)| self.pump_between(&path[..=early], &path[early..=late]))
    }

    /// Whether a rule holds in a marking of a round, and at that point of every later round.
    fn lasts(&self, rule: &Inequality, state: StateId, [first, last]: [StateId; 2]) -> bool {
        let slack = |state: StateId| rule.slack(|place| self.tokens(state, place).into());
        slack(state) >= 0 && slack(last) >= slack(first)
    }

    /// The last marking of `repeat` covers its first.
    fn pump_between(&self, prefix: &[StateId], repeat: &[StateId]) -> Option<Pump> {
        let (first, last) = (*repeat.first()?, *repeat.last()?);
        let has_grown = |place: PlaceId| self.tokens(last, place) > self.tokens(first, place);
        let (states, repeat) = (repeat, self.firings(repeat));
        let stays_enabled = |(&step, &state): (&TransitionId, &StateId)| {
            let lasts = |rule: &Inequality| self.lasts(rule, state, [first, last]);
            !self.net.inhibitors(step).any(|arc| has_grown(arc.0))
                && self.net.condition(step).is_none_or(|condition| condition.without_negations().value(&lasts))
        };
        if !repeat.iter().zip(states).all(stays_enabled) {
            return None;
        }
        let is_reset =
            |place: PlaceId| repeat.iter().flat_map(|&step| self.net.resets(step)).any(|reset| reset == place);
        let grown: Vec<PlaceId> = self.net.places().filter(|&place| has_grown(place)).collect();
        (!grown.iter().any(|&place| is_reset(place))).then(|| Pump {
            prefix: self.firings(prefix),
            repeat,
            grows: grown,
        })
    }
}
