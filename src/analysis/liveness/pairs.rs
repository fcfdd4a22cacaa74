//! The pairs of places that may be marked together (Kovalyov and Esparza's concurrency relation), and what they rule out.
//!
//! The set starts with the pairs of one marking, and grows by those that a firing can make, so it may have too many but
//! never too few. If `left` and `right` each need the one `key`, no firing pairs `in_left` with `in_right`, and a
//! transition that takes from both is dead. So is one that can only fire while a marked trap is empty.

use fixedbitset::FixedBitSet;

use super::siphons::Siphons;
use crate::net::{Marking, Net, PerPlace, PerTransition, PlaceId, TransitionId};

pub(super) struct Pairs<'a> {
    net: &'a Net,
    start: &'a Marking,
    may_be_marked: FixedBitSet,
    /// A place is its own partner if it may hold two tokens.
    partners: PerPlace<FixedBitSet>,
    may_be_enabled: PerTransition<bool>,
}

impl<'a> Pairs<'a> {
    /// For the runs from `start` in which only the transitions fire that `may_fire`. `None` if the work runs out.
    pub(super) fn new(
        net: &'a Net,
        start: &'a Marking,
        may_fire: impl Fn(TransitionId) -> bool,
        work: &mut usize,
    ) -> Option<Self> {
        // Each pair is added at most once, and is paid for here, before it takes memory.
        *work = work.checked_sub(net.place_count().saturating_mul(net.place_count()) / 2)?;
        let none = FixedBitSet::with_capacity(net.place_count());
        let (partners, may_be_enabled) = (net.per_place(none.clone()), net.per_transition(false));
        let mut pairs = Self { net, start, may_be_marked: none.clone(), partners, may_be_enabled };
        let (words, mut changed) = (net.place_count().div_ceil(64), none.clone());
        let tokens: Vec<_> = net.places().map(|place| (place, start[place])).filter(|&(_, count)| count > 0).collect();
        pairs.add(none.clone(), tokens.into_iter(), &mut changed);
        loop {
            *work = work.checked_sub(net.arc_count() + net.transition_count())?;
            let earlier = std::mem::replace(&mut changed, none.clone());
            for step in net.transitions() {
                let (inputs, outputs) = (&net.pre[step], &net.post[step]);
                if !inputs.is_empty() && !inputs.places().any(|at| earlier[at.index()] || changed[at.index()]) {
                    continue;
                }
                *work = work.checked_sub(inputs.len().saturating_mul(inputs.len()))?;
                pairs.may_be_enabled[step] = pairs.has_inputs_of(step);
                if pairs.may_be_enabled[step] && may_fire(step) {
                    *work = work.checked_sub((1 + inputs.len() + 2 * outputs.len()) * words)?;
                    pairs.add(pairs.left_by(step), outputs.iter(), &mut changed);
                }
            }
            if changed.is_clear() {
                return Some(pairs);
            }
        }
    }

    fn has_inputs_of(&self, transition: TransitionId) -> bool {
        let inputs = &self.net.pre[transition];
        inputs.iter().all(|(place, weight)| {
            let is_partner = |other: PlaceId| (other == place && weight == 1) || self.partners[place][other.index()];
            self.may_be_marked[place.index()] && inputs.places().all(is_partner)
        })
    }

    /// The places that may still be marked once the transition has taken its tokens.
    fn left_by(&self, transition: TransitionId) -> FixedBitSet {
        let mut left = self.may_be_marked.clone();
        self.net.pre[transition].places().for_each(|input| left.intersect_with(&self.partners[input]));
        let must_be_empty = self.net.inhibitors(transition).filter(|&(_, weight)| weight == 1);
        must_be_empty.for_each(|(place, _)| left.remove(place.index()));
        left
    }

    /// The tokens arrive together, while the `others` may be marked.
    fn add(
        &mut self,
        mut others: FixedBitSet,
        tokens: impl Iterator<Item = (PlaceId, u64)>,
        changed: &mut FixedBitSet,
    ) {
        // A pair is entered for both of its places, so each place needs to meet only those before it.
        for (place, count) in tokens {
            let at = place.index();
            if count > 1 {
                others.insert(at);
            }
            if !self.may_be_marked.put(at) {
                changed.insert(at);
            }
            for other in Vec::from_iter(others.difference(&self.partners[place])) {
                self.partners[place].insert(other);
                self.partners[PlaceId::new(other)].insert(at);
                changed.extend([at, other]);
            }
            others.insert(at);
        }
    }

    /// In ascending order.
    pub(super) fn never_enabled(&self) -> Vec<TransitionId> {
        self.net.transitions().filter(|&transition| !self.may_be_enabled[transition]).collect()
    }

    /// Whether the places that are empty wherever the transition is enabled hold a trap that is marked at the start.
    pub(super) fn needs_empty_trap(&self, transition: TransitionId, siphons: &Siphons<'_>) -> bool {
        let (net, left) = (self.net, self.left_by(transition));
        let is_empty = |place: PlaceId| !left[place.index()] && net.pre[transition].weight(place) == 0;
        !net.has_resets() && siphons.has_marked_trap(net.places().map(is_empty).collect(), self.start)
    }
}
