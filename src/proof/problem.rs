//! A net whose labels are to stay possible, with hints for showing that.

use crate::analysis::explicit::Labels;
use crate::net::{Inequality, Net, PlaceId, Requirements};
use crate::plant::ssp::Step;

#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) net: Net,
    pub(crate) labels: Labels,
    pub(crate) requirements: Requirements,
    /// Per transition, how often it fires in the prefix and in a round; all zero without a turn order.
    pub(crate) schedule: Vec<[u64; 2]>,
    /// Per transition, its step if it moves a token that stays in this net as its agent's only one.
    pub(crate) steps: Vec<Option<Step>>,
    pub(crate) is_turn: Vec<bool>,
    /// Places that hold the slack of a rule.
    pub(crate) monitors: Vec<(PlaceId, Inequality)>,
}

impl Problem {
    pub(crate) fn new(net: Net, labels: Labels) -> Self {
        let (places, transitions) = (net.place_count(), net.transition_count());
        Self {
            net,
            labels,
            requirements: Requirements::default(),
            schedule: vec![[0, 0]; transitions],
            steps: vec![None; transitions],
            is_turn: vec![false; places],
            monitors: Vec::new(),
        }
    }
}
