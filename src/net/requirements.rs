//! What a model asks of its markings, besides liveness.

use super::{Inequality, Marking, PlaceId};

/// They speak of a net's first places, so those of a plant also hold for its closed loop.
#[derive(Clone, Debug, Default)]
pub(crate) struct Requirements {
    /// Each must hold in every marking.
    pub(crate) limits: Vec<Inequality>,
    /// If there are any, one must stay reachable, and a transition need only fire on some run.
    pub(crate) ends: Vec<Marking>,
}

impl Requirements {
    pub(crate) const NONE: &Self = &Self { limits: Vec::new(), ends: Vec::new() };

    pub(crate) fn is_empty(&self) -> bool {
        self.limits.is_empty() && self.ends.is_empty()
    }

    pub(crate) fn broken_limit(&self, tokens: impl Fn(PlaceId) -> u64) -> Option<&Inequality> {
        self.limits.iter().find(|limit| !limit.holds(&tokens))
    }

    pub(crate) fn is_end(&self, tokens: impl Fn(PlaceId) -> u64) -> bool {
        self.ends.iter().any(|end| PlaceId::range(end.len()).all(|place| tokens(place) == end[place]))
    }
}
