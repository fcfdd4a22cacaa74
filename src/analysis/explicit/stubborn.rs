//! Stubborn sets (Valmari): at each marking, fire only transitions that the others cannot disturb.
//!
//! With an enabled transition, a set holds all that share an input with it. With a disabled one, it
//! holds all that feed one of its short places. If every label stays reachable in the graph that
//! results, it does so in the full graph.
//!
//! With `t: a -> b` and `u: c -> d` both enabled, `{t}` is such a set, so `u` waits: three markings instead of four.

use crate::net::{Net, PerPlace, PerTransition, PlaceId, TransitionId};

/// Enabled transitions from which a set is grown. More find smaller sets and so fewer markings, but cost more per
/// marking.
const SEEDS_TRIED: usize = 8;

pub(super) struct Stubborn {
    consumers: PerPlace<Vec<TransitionId>>,
    producers: PerPlace<Vec<TransitionId>>,
}

/// A set while it grows, and its enabled members.
#[derive(Default)]
pub(super) struct Closure {
    member: PerTransition<bool>,
    members: Vec<TransitionId>,
    chosen: Vec<TransitionId>,
    /// With these, a place that many transitions share is looked through once, and not once for each of them.
    producers_inside: PerPlace<usize>,
    are_consumers_inside: PerPlace<bool>,
}

impl Closure {
    fn clear(&mut self, net: &Net) {
        self.member.resize(net.transition_count(), false);
        self.producers_inside.resize(net.place_count(), 0);
        self.are_consumers_inside.resize(net.place_count(), false);
        for transition in self.members.drain(..) {
            self.member[transition] = false;
            net.post[transition].places().for_each(|place| self.producers_inside[place] = 0);
        }
        for transition in self.chosen.drain(..) {
            net.pre[transition].places().for_each(|place| self.are_consumers_inside[place] = false);
        }
    }

    fn add(&mut self, net: &Net, transitions: &[TransitionId]) {
        for &transition in transitions {
            if !std::mem::replace(&mut self.member[transition], true) {
                self.members.push(transition);
                net.post[transition].places().for_each(|place| self.producers_inside[place] += 1);
            }
        }
    }
}

impl Stubborn {
    pub(super) fn new(net: &Net) -> Self {
        Self { consumers: net.consumers(), producers: net.producers() }
    }

    /// Narrows `enabled` to the enabled part of a stubborn set.
    pub(super) fn narrow(
        &self,
        net: &Net,
        tokens: impl Fn(PlaceId) -> u64,
        enabled: &mut Vec<TransitionId>,
        closure: &mut Closure,
    ) {
        let mut seeds = [None; SEEDS_TRIED];
        seeds.iter_mut().zip(enabled.iter()).for_each(|(seed, &transition)| *seed = Some(transition));
        for seed in seeds.into_iter().flatten() {
            if enabled.len() > 1 && self.close(net, &tokens, seed, enabled.len(), closure) {
                enabled.clone_from(&closure.chosen);
            }
        }
    }

    /// Whether the set that grows from `seed` has fewer than `to_beat` enabled members.
    fn close(
        &self,
        net: &Net,
        tokens: impl Fn(PlaceId) -> u64,
        seed: TransitionId,
        to_beat: usize,
        closure: &mut Closure,
    ) -> bool {
        closure.clear(net);
        closure.add(net, &[seed]);
        let mut next = 0;
        while next < closure.members.len() && closure.chosen.len() < to_beat {
            let transition = closure.members[next];
            next += 1;
            let short = net.pre[transition].iter().filter(|&(place, weight)| tokens(place) < weight);
            let newcomers =
                |(place, _): (PlaceId, u64)| (self.producers[place].len() - closure.producers_inside[place], place);
            match short.map(newcomers).min() {
                Some((0, _)) => {}
                Some((_, blocking_place)) => closure.add(net, &self.producers[blocking_place]),
                None => {
                    closure.chosen.push(transition);
                    for place in net.pre[transition].places() {
                        if !std::mem::replace(&mut closure.are_consumers_inside[place], true) {
                            closure.add(net, &self.consumers[place]);
                        }
                    }
                }
            }
        }
        closure.chosen.len() < to_beat
    }
}
