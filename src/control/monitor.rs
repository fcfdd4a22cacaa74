//! A linear rule on the marking, and the place that keeps it.
//!
//! The place holds `bound - weights . marking` (Giua, DiCesare and Silva; Yamalidou, Moody, Lemmon and Antsaklis). For
//! `a + 2b <= 3` it starts with 3 tokens; a transition that fills `b` takes 2, and one that moves a token from `b` to
//! `a` gives 1 back. A place cannot go below zero, so the rule always holds.

use crate::net::{Net, PlaceId, TransitionId};

/// `weights . marking <= bound`
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Monitor {
    /// In ascending order of place, none of them zero.
    pub(crate) weights: Vec<(PlaceId, i64)>,
    pub(crate) bound: i64,
}

impl Monitor {
    /// What is left of the bound in a marking.
    pub(crate) fn slack(&self, tokens: impl Fn(PlaceId) -> i128) -> i128 {
        i128::from(self.bound)
            - self.weights.iter().map(|&(place, weight)| i128::from(weight) * tokens(place)).sum::<i128>()
    }

    pub(crate) fn holds(&self, tokens: impl Fn(PlaceId) -> i64) -> bool {
        self.slack(|place| tokens(place).into()) >= 0
    }

    /// By how much a firing raises the sum.
    pub(crate) fn rise(&self, net: &Net, transition: TransitionId) -> i128 {
        let weight =
            |place| self.weights.binary_search_by_key(&place, |term| term.0).map_or(0, |at| self.weights[at].1);
        net.effect(transition).map(|(place, change)| i128::from(weight(place)) * change).sum()
    }
}
