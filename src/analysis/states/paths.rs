//! Firing sequences read off the breadth-first tree.

use super::{NONE, StateSpace, Stop};
use crate::analysis::StateId;
use crate::net::{PlaceId, TransitionId};

/// So many of the last markings on a path are compared with all before them.
const ENDS_TRIED: usize = 32;
/// On longer paths only the last marking is.
const SHORT_PATH: usize = 10_000;

/// After `prefix`, `repeat` can fire for ever, and each time it adds tokens to `grows`.
#[derive(Debug)]
pub(crate) struct Pump {
    pub(crate) prefix: Vec<TransitionId>,
    pub(crate) repeat: Vec<TransitionId>,
    pub(crate) grows: Vec<PlaceId>,
}

impl StateSpace<'_> {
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

    pub(crate) fn path_to(&self, state: StateId) -> Vec<TransitionId> {
        self.firings(&self.ancestry(state.index()))
    }

    /// Fails if a marking on the way to `state` covers an earlier one, which shows the net unbounded.
    pub(super) fn refuse_pump(&self, state: usize) -> Result<(), Stop> {
        let path = self.ancestry(state);
        let covers = |late: usize, early: usize| {
            self.net.places().all(|place| self.tokens(path[late], place) >= self.tokens(path[early], place))
        };
        let ends = if path.len() > SHORT_PATH { 1 } else { ENDS_TRIED };
        let mut pairs = (path.len().saturating_sub(ends)..path.len())
            .flat_map(|late| (0..late).rev().map(move |early| (late, early)));
        let Some((late, early)) = pairs.find(|&(late, early)| covers(late, early)) else { return Ok(()) };
        let grown = |&place: &PlaceId| self.tokens(path[late], place) > self.tokens(path[early], place);
        Err(Stop::Unbounded(Pump {
            prefix: self.firings(&path[..=early]),
            repeat: self.firings(&path[early..=late]),
            grows: self.net.places().filter(grown).collect(),
        }))
    }
}
