//! Place/transition nets: sparse arcs, markings and firing. Names live elsewhere.

mod bag;
pub(crate) mod ids;
mod partition;
#[cfg(test)]
pub(crate) mod sample;

pub(crate) use bag::{Bag, Overflow};
pub(crate) use ids::{PlaceId, TransitionId};
pub(crate) use partition::Partition;
use rustc_hash::FxHashMap;

pub(crate) type Marking = Vec<u64>;

/// A transition is enabled where the marking contains its `pre`.
/// Firing removes `pre` and then adds `post`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Net {
    pub(crate) initial: Marking,
    pub(crate) pre: Vec<Bag>,
    pub(crate) post: Vec<Bag>,
}

/// Some transitions of a larger net with the places that they touch.
pub(crate) struct Subnet {
    pub(crate) net: Net,
    /// What each node is called in the larger net, in ascending order.
    pub(crate) places: Vec<PlaceId>,
    pub(crate) transitions: Vec<TransitionId>,
}

impl Net {
    pub(crate) fn add_place(&mut self, tokens: u64) -> PlaceId {
        self.initial.push(tokens);
        PlaceId::new(self.initial.len() - 1)
    }

    pub(crate) fn add_transition(&mut self, pre: Bag, post: Bag) -> TransitionId {
        self.pre.push(pre);
        self.post.push(post);
        TransitionId::new(self.pre.len() - 1)
    }

    pub(crate) fn place_count(&self) -> usize {
        self.initial.len()
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.pre.len()
    }

    pub(crate) fn places(&self) -> impl DoubleEndedIterator<Item = PlaceId> + Clone + use<> {
        PlaceId::range(self.place_count())
    }

    pub(crate) fn transitions(&self) -> impl DoubleEndedIterator<Item = TransitionId> + Clone + use<> {
        TransitionId::range(self.transition_count())
    }

    pub(crate) fn is_enabled(&self, marking: &[u64], transition: TransitionId) -> bool {
        self.pre[transition].iter().all(|(place, weight)| marking[place] >= weight)
    }

    /// Fails, leaving `marking` undefined, if the transition is not enabled or a count overflows.
    pub(crate) fn fire(&self, marking: &mut [u64], transition: TransitionId) -> Result<(), Overflow> {
        for (place, weight) in self.pre[transition].iter() {
            marking[place] = marking[place].checked_sub(weight).ok_or(Overflow)?;
        }
        for (place, weight) in self.post[transition].iter() {
            marking[place] = marking[place].checked_add(weight).ok_or(Overflow)?;
        }
        Ok(())
    }

    /// The column of the incidence matrix, without its zeros.
    pub(crate) fn effect(&self, transition: TransitionId) -> impl Iterator<Item = (PlaceId, i128)> + '_ {
        let (pre, post) = (&self.pre[transition], &self.post[transition]);
        let inputs = pre.iter().map(|(place, weight)| (place, i128::from(post.weight(place)) - i128::from(weight)));
        let outputs = post.iter().filter(|&(place, _)| pre.weight(place) == 0);
        inputs.chain(outputs.map(|(place, weight)| (place, i128::from(weight)))).filter(|&(_, change)| change != 0)
    }

    pub(crate) fn consumers(&self) -> Vec<Vec<TransitionId>> {
        self.by_place(&self.pre)
    }

    pub(crate) fn producers(&self) -> Vec<Vec<TransitionId>> {
        self.by_place(&self.post)
    }

    fn by_place(&self, side: &[Bag]) -> Vec<Vec<TransitionId>> {
        let mut table = vec![Vec::new(); self.place_count()];
        for transition in self.transitions() {
            for place in side[transition].places() {
                table[place].push(transition);
            }
        }
        table
    }

    /// The classes of transitions that shared input places link.
    pub(crate) fn conflicts(&self) -> Vec<Vec<TransitionId>> {
        self.classes(|transition| self.pre[transition].places())
    }

    /// The transitions of each connected part.
    pub(crate) fn components(&self) -> Vec<Vec<TransitionId>> {
        self.classes(|transition| self.pre[transition].places().chain(self.post[transition].places()))
    }

    fn classes<I: Iterator<Item = PlaceId>>(&self, links: impl Fn(TransitionId) -> I) -> Vec<Vec<TransitionId>> {
        let mut partition = Partition::new(self.transition_count());
        let mut first_at = vec![None; self.place_count()];
        for transition in self.transitions() {
            for place in links(transition) {
                partition.join_all([*first_at[place].get_or_insert(transition.index()), transition.index()]);
            }
        }
        partition.classes().into_iter().map(|class| class.into_iter().map(TransitionId::new).collect()).collect()
    }

    pub(crate) fn subnet(&self, transitions: Vec<TransitionId>) -> Subnet {
        let mut places: Vec<_> =
            transitions.iter().flat_map(|&t| self.pre[t].places().chain(self.post[t].places())).collect();
        places.sort_unstable();
        places.dedup();
        let local: FxHashMap<_, _> = places.iter().copied().zip(PlaceId::range(places.len())).collect();
        let side = |bags: &[Bag]| transitions.iter().map(|&t| bags[t].renamed(|p| local.get(&p).copied())).collect();
        let net = Net {
            initial: places.iter().map(|&place| self.initial[place]).collect(),
            pre: side(&self.pre),
            post: side(&self.post),
        };
        Subnet { net, places, transitions }
    }

    /// No place has two output transitions.
    pub(crate) fn is_choice_free(&self) -> bool {
        let mut taken = vec![false; self.place_count()];
        self.pre.iter().flat_map(Bag::places).all(|place| !std::mem::replace(&mut taken[place], true))
    }

    /// No transition has two input places.
    pub(crate) fn is_join_free(&self) -> bool {
        self.pre.iter().all(|pre| pre.len() <= 1)
    }
}
