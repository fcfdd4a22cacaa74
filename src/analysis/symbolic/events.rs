//! From the transitions of a net to their steps in one forest.

use super::forest::{Forest, MAX_TOKENS};
use super::steps::{DONE, Direction, Relation, Step, StepId};
use crate::net::{Net, TransitionId};

/// Whether all of the net's arcs can be steps.
pub(super) fn fit(net: &Net) -> bool {
    let bags = net.pre.iter().chain(&net.post).chain(net.special.values().map(|arcs| &arcs.inhibitors));
    bags.flat_map(|bag| bag.iter()).all(|(_, weight)| weight < MAX_TOKENS.into())
}

impl Forest {
    /// The first step of a transition of a net that [`fit`]s, and that has a place.
    pub(super) fn event(&mut self, net: &Net, transition: TransitionId, direction: Direction) -> StepId {
        let mut levels: Vec<usize> = net.touched(transition).map(|place| self.level_of[place]).collect();
        levels.extend(levels.is_empty().then_some(0));
        levels.sort_unstable();
        levels.dedup();
        levels.into_iter().rev().fold(DONE, |next, level| {
            let place = self.places[level];
            let [taken, given] = [&net.pre, &net.post].map(|side| side[transition].weight(place) as u32);
            let limit =
                net.inhibitors(transition).find(|arc| arc.0 == place).map_or(2 * MAX_TOKENS, |arc| arc.1 as u32);
            let (least, limit, change) = match (direction, given as i32 - taken as i32) {
                (Direction::Forward, change) => (taken, limit, change),
                (Direction::Backward, change) => (given, limit.saturating_add_signed(change), -change),
                (Direction::Test, _) if taken == 0 && limit == 2 * MAX_TOKENS && next != DONE => return next,
                (Direction::Test, _) => (taken, limit, 0),
            };
            self.steps.add(Step { level: level as u32, least, limit, change, next }, direction)
        })
    }

    pub(super) fn relation(&mut self, events: impl IntoIterator<Item = StepId>) -> Relation {
        let mut events: Vec<(u32, StepId)> = events.into_iter().map(|id| (self.steps.get(id).level, id)).collect();
        events.sort_unstable();
        events.dedup();
        let next = self.steps.relations.len() as u32;
        Relation {
            id: *self.steps.relations.entry(events.iter().map(|event| event.1).collect()).or_insert(next),
            events,
        }
    }
}
