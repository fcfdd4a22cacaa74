//! Siphons and traps (Commoner).
//!
//! Whatever fills a *siphon* also takes from it, so once it is empty it stays so, and its transitions are lost. Whatever
//! takes from a *trap* also fills it, so it never empties. With `t: a -> b`, `u: b -> a` and `leak: b -> c`, `{a, b}` is a
//! siphon, and holds no trap. A walk that prefers `leak` empties it.

use fastrand::Rng;

use crate::net::{Marking, Net, PerPlace, PerTransition, PlaceId, TransitionId};

/// The transitions that could not fire even if every place that can be fed held tokens without end.
pub(crate) fn never_enabled(net: &Net, marking: &Marking) -> Vec<TransitionId> {
    Siphons::new(net).never_enabled(marking, |_| true)
}

pub(super) struct Siphons<'a> {
    net: &'a Net,
    consumers: PerPlace<Vec<TransitionId>>,
    producers: PerPlace<Vec<TransitionId>>,
}

impl<'a> Siphons<'a> {
    pub(super) fn new(net: &'a Net) -> Self {
        Self { net, consumers: net.consumers(), producers: net.producers() }
    }

    /// In ascending order, where only the transitions fire that `may_fire`. The places that stay short are a siphon.
    pub(super) fn never_enabled(
        &self,
        marking: &Marking,
        may_fire: impl Fn(TransitionId) -> bool,
    ) -> Vec<TransitionId> {
        let (net, mut missing, mut is_fed) = (self.net, self.net.per_transition(0), self.net.per_place(false));
        for transition in net.transitions() {
            missing[transition] = net.pre[transition].iter().filter(|&(place, weight)| marking[place] < weight).count();
        }
        let mut ready: Vec<_> = net.transitions().filter(|&transition| missing[transition] == 0).collect();
        while let Some(transition) = ready.pop() {
            let filled =
                net.post[transition].iter().filter(|&(place, weight)| weight > net.pre[transition].weight(place));
            for (place, _) in filled.filter(|_| may_fire(transition)) {
                if std::mem::replace(&mut is_fed[place], true) {
                    continue;
                }
                for &other in
                    self.consumers[place].iter().filter(|&&other| marking[place] < net.pre[other].weight(place))
                {
                    missing[other] -= 1;
                    ready.extend((missing[other] == 0).then_some(other));
                }
            }
        }
        net.transitions().filter(|&transition| missing[transition] > 0).collect()
    }

    /// A small siphon around a random place, unless it holds a marked trap and so can never be emptied.
    pub(super) fn without_trap(&self, random: &mut Rng) -> Option<PerPlace<bool>> {
        let (net, mut is_member) = (self.net, self.net.per_place(false));
        let mut members = vec![PlaceId::new(random.u32(..net.place_count().max(1) as u32) as usize)];
        *is_member.get_mut(members[0])? = true;
        let mut next = 0;
        while let Some(&place) = members.get(next) {
            next += 1;
            for &producer in &self.producers[place] {
                if net.pre[producer].places().any(|input| is_member[input]) {
                    continue;
                }
                // A place that starts empty is the easier to keep so.
                let rank = |&input: &PlaceId| random.u32(..4) + u32::from(net.initial[input] > 0);
                let input = net.pre[producer].places().min_by_key(rank)?;
                is_member[input] = true;
                members.push(input);
            }
        }
        (!self.has_marked_trap(is_member.clone(), &net.initial)).then_some(is_member)
    }

    /// Whether a marked place is left after dropping each member that a transition takes from while it feeds no member.
    pub(super) fn has_marked_trap(&self, mut is_member: PerPlace<bool>, marking: &Marking) -> bool {
        let net = self.net;
        let mut members_fed: PerTransition<usize> =
            net.post.iter().map(|outputs| outputs.places().filter(|&place| is_member[place]).count()).collect();
        let mut leaking: Vec<_> = net.transitions().filter(|&transition| members_fed[transition] == 0).collect();
        while let Some(transition) = leaking.pop() {
            for place in net.pre[transition].places().filter(|&place| std::mem::take(&mut is_member[place])) {
                for &producer in &self.producers[place] {
                    members_fed[producer] -= 1;
                    leaking.extend((members_fed[producer] == 0).then_some(producer));
                }
            }
        }
        net.places().any(|place| is_member[place] && marking[place] > 0)
    }
}
