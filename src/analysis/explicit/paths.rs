//! Firing sequences read off the breadth-first tree, and the test for an unbounded net of Karp and Miller.
//!
//! If a marking covers one on its own path, the firings between them can repeat for ever. With `make: idle -> idle part`,
//! `idle + part` covers `idle`, so `part` grows without bound.

use super::graph::StateId;
use super::packing::Packing;
use super::store::Store;
use crate::net::{Net, PlaceId, TransitionId};

/// No marking.
pub(super) const NONE: u32 = u32::MAX;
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

pub(super) struct SearchTree<'a> {
    pub(super) net: &'a Net,
    pub(super) packing: &'a Packing,
    pub(super) store: &'a Store,
    pub(super) parents: &'a [u32],
}

impl SearchTree<'_> {
    fn tokens(&self, state: StateId, place: PlaceId) -> u64 {
        self.packing.tokens(self.store.get(state.index()), place)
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
        let mut pairs = (path.len().saturating_sub(ends)..path.len())
            .flat_map(|late| (0..late).rev().map(move |early| (late, early)));
        let (late, early) = pairs.find(|&(late, early)| covers(late, early))?;
        let grown = |&place: &PlaceId| self.tokens(path[late], place) > self.tokens(path[early], place);
        Some(Pump {
            prefix: self.firings(&path[..=early]),
            repeat: self.firings(&path[early..=late]),
            grows: self.net.places().filter(grown).collect(),
        })
    }
}
