//! What the searches for agents work on.

use super::hints::Hints;
use crate::net::{Net, PlaceId, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    Agent(usize),
    Buffer,
    None,
}

/// One connected part of the net, with what is known of its places.
pub(super) struct Task<'a> {
    pub(super) net: &'a Net,
    pub(super) labels: Vec<Label>,
    pub(super) hints: Hints,
    pub(super) consumers: Vec<Vec<TransitionId>>,
    pub(super) producers: Vec<Vec<TransitionId>>,
}

impl Task<'_> {
    /// Whether the place could lie on a state machine at all.
    pub(super) fn is_eligible(&self, place: PlaceId) -> bool {
        let (consumers, producers) = (&self.consumers[place], &self.producers[place]);
        self.labels[place] != Label::Buffer
            && !consumers.is_empty()
            && !producers.is_empty()
            && consumers.iter().all(|&transition| self.net.pre[transition].weight(place) == 1)
            && producers.iter().all(|&transition| self.net.post[transition].weight(place) == 1)
    }

    /// The number of places on a shortest cycle through `start`, as far as a short search sees.
    pub(super) fn girth(&self, start: PlaceId) -> usize {
        const PLACES_SEEN: usize = 48;
        let mut queue = vec![(start, 1)];
        let mut next = 0;
        while let Some(&(place, length)) = queue.get(next) {
            next += 1;
            for other in self.consumers[place]
                .iter()
                .flat_map(|&transition| self.net.post[transition].places())
                .take(PLACES_SEEN)
            {
                if other == start {
                    return length;
                } else if queue.len() < PLACES_SEEN
                    && self.labels[other] != Label::Buffer
                    && queue.iter().all(|&(seen, _)| seen != other)
                {
                    queue.push((other, length + 1));
                }
            }
        }
        usize::MAX
    }
}
