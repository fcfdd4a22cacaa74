//! Makes any set of forbidden edges live: each edge into a lost marking is forbidden too, or its source is given up as lost.
//!
//! If `t` leads from `m` into a deadlock, forbidding it also forbids `t` in all markings below `m`. Where that costs many
//! useful edges, `m` is given up instead, and the edges into `m` are next.

use fastrand::Rng;

use super::edge_order::{Edge, EdgeOrder};
use crate::analysis::explicit::StateId;

const LOST: u32 = u32::MAX;
const LIVE: u32 = u32::MAX - 1;

#[derive(Clone, Default)]
pub(super) struct Solution {
    /// Everything forbidden is below one of these.
    pub(super) forbidden: Vec<u32>,
    pub(super) reached: Vec<u32>,
    /// The markings of the original plant among them.
    pub(super) kept: usize,
}

pub(super) struct Run<'a> {
    pub(super) order: &'a EdgeOrder<'a>,
    pub(super) random: Rng,
    pub(super) work: usize,
    pub(super) allowed: Vec<bool>,
    /// Edges that a repair must not forbid.
    pub(super) pinned: Vec<u32>,
    /// 0 for unseen, `LIVE`, `LOST`, or a number in Tarjan's search.
    status: Vec<u32>,
    given_up: Vec<bool>,
    is_reached: Vec<bool>,
}

impl<'a> Run<'a> {
    pub(super) fn new(order: &'a EdgeOrder<'a>, seed: u64, work: usize) -> Self {
        let states = order.explored.space.graph().len();
        let (allowed, status, given_up, is_reached) =
            (vec![true; order.edges.len()], vec![0; states], vec![false; states], vec![false; states]);
        Self { order, random: Rng::with_seed(seed), work, allowed, pinned: Vec::new(), status, given_up, is_reached }
    }

    pub(super) fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    /// Uses 32 bits whatever the platform, so that the result is the same everywhere.
    pub(super) fn pick(&mut self, count: usize) -> usize {
        self.random.u32(..count.max(1) as u32) as usize
    }

    pub(super) fn forbid(&mut self, edge: u32) {
        let below = self.order.below(edge);
        below.iter().for_each(|&other| self.allowed[other as usize] = false);
        self.spend(4 + below.len() / 4);
    }

    pub(super) fn repair(&mut self, mut forbidden: Vec<u32>) -> Option<Solution> {
        let order = self.order;
        self.allowed.fill(true);
        self.given_up.iter_mut().zip(order.good).for_each(|(given_up, good)| *given_up = !good);
        forbidden.iter().for_each(|&edge| self.forbid(edge));
        // If forbidding an edge would also forbid this many useful ones, giving up its source instead is equally
        // likely.
        let tolerated_damage = [1, 4, 16, 1000][self.pick(4)];
        loop {
            self.classify();
            if self.status[0] != LIVE || self.work == 0 {
                return None;
            }
            let (reached, frontier) = self.frontier();
            if frontier.is_empty() {
                return Some(self.tidied(reached));
            }
            let forced: Vec<u32> =
                frontier.iter().copied().filter(|&edge| !order.edges[edge as usize].is_controllable).collect();
            if !forced.is_empty() {
                forced.into_iter().for_each(|edge| self.given_up[order.edges[edge as usize].source as usize] = true);
                continue;
            }
            let mut costly = Vec::new();
            for edge in frontier {
                if !self.allowed[edge as usize] {
                    continue;
                }
                match self.damage(edge) {
                    0 => {
                        self.forbid(edge);
                        forbidden.push(edge);
                    }
                    damage => costly.push((edge, damage)),
                }
            }
            for _ in 0..costly.len().div_ceil(3) {
                let (edge, damage) = costly.swap_remove(self.pick(costly.len()).min(self.pick(costly.len())));
                let source = order.edges[edge as usize].source as usize;
                if !self.allowed[edge as usize] || self.given_up[source] {
                    continue;
                }
                let is_pinned = self.pinned.iter().any(|&pinned| order.covers(edge, pinned));
                let must_stay = source == 0
                    || self.pinned.iter().any(|&pinned| order.edges[pinned as usize].target as usize == source);
                self.spend(self.pinned.len());
                if !must_stay && (is_pinned || self.pick(damage + tolerated_damage) >= tolerated_damage) {
                    self.given_up[source] = true;
                } else {
                    self.forbid(edge);
                    forbidden.push(edge);
                }
            }
        }
    }

    /// The edges still in use that forbidding this one would take with it.
    fn damage(&mut self, edge: u32) -> usize {
        let below = self.order.below(edge);
        self.spend(2 + below.len() / 2);
        let is_useful = |&&other: &&u32| {
            let Edge { source, target, .. } = self.order.edges[other as usize];
            self.allowed[other as usize] && self.is_reached[source as usize] && self.status[target as usize] == LIVE
        };
        below.iter().filter(is_useful).count()
    }

    /// Marks each marking that the allowed edges reach as live, if it leads to a component that fires everything, or lost.
    fn classify(&mut self) {
        let order = self.order;
        self.status
            .iter_mut()
            .zip(&self.given_up)
            .for_each(|(status, &given_up)| *status = if given_up { LOST } else { 0 });
        let mut last_fired_in = vec![u32::MAX; order.by_transition.len()];
        // A frame holds a marking, its next edge, its low link, and whether it is known to reach a live marking.
        let (mut open, mut frames, mut work) =
            (Vec::<u32>::new(), Vec::<(u32, usize, u32, bool)>::new(), self.status.len() / 8 + 20);
        let mut entering = (self.status[0] == 0).then_some(0);
        loop {
            if let Some(state) = entering.take() {
                open.push(state);
                self.status[state as usize] = open.len() as u32;
                frames.push((state, order.starts[state as usize], open.len() as u32, false));
            }
            let Some((state, next, low, leads_on)) = frames.last_mut() else { return self.spend(work) };
            while *next < order.starts[*state as usize + 1] && entering.is_none() {
                let target = order.edges[*next].target;
                match self.status[target as usize] {
                    _ if !self.allowed[*next] => {}
                    0 => entering = Some(target),
                    LIVE => *leads_on = true,
                    number => *low = number.min(*low),
                }
                (*next, work) = (*next + 1, work + 1);
            }
            if entering.is_some() {
                continue;
            }
            let (state, low, mut leads_on) = (*state, *low, *leads_on);
            frames.pop();
            if low == self.status[state as usize] {
                let members = &open[low as usize - 1..];
                if !leads_on {
                    let is_inner = |&edge: &usize| {
                        self.allowed[edge] && (low..LIVE).contains(&self.status[order.edges[edge].target as usize])
                    };
                    let inner = members.iter().flat_map(|&member| order.leaving(member)).filter(is_inner);
                    let is_new = |&edge: &usize| {
                        std::mem::replace(&mut last_fired_in[order.edges[edge].transition as usize], state) != state
                    };
                    leads_on = inner.filter(is_new).nth(order.by_transition.len() - 1).is_some();
                }
                open.drain(low as usize - 1..)
                    .for_each(|member| self.status[member as usize] = if leads_on { LIVE } else { LOST });
            }
            if let Some(parent) = frames.last_mut() {
                (parent.2, parent.3) = (parent.2.min(low), parent.3 || leads_on);
            }
        }
    }

    /// The live markings that the start reaches through live ones, and the allowed edges from these to lost ones.
    fn frontier(&mut self) -> (Vec<u32>, Vec<u32>) {
        self.is_reached.fill(false);
        self.is_reached[0] = true;
        let (mut reached, mut frontier, mut next) = (vec![0], Vec::new(), 0);
        while let Some(&state) = reached.get(next) {
            next += 1;
            for edge in self.order.leaving(state).filter(|&edge| self.allowed[edge]) {
                let target = self.order.edges[edge].target;
                if self.status[target as usize] != LIVE {
                    frontier.push(edge as u32);
                } else if !std::mem::replace(&mut self.is_reached[target as usize], true) {
                    reached.push(target);
                }
            }
        }
        self.spend(3 * reached.len());
        (reached, frontier)
    }

    /// Keeps only the prohibitions that act in a reached marking, so that the rest of the graph is open again.
    fn tidied(&mut self, reached: Vec<u32>) -> Solution {
        let order = self.order;
        let acting: Vec<u32> = reached
            .iter()
            .flat_map(|&state| order.leaving(state))
            .filter(|&edge| !self.allowed[edge])
            .map(|edge| edge as u32)
            .collect();
        let mut highest_first: Vec<(usize, u32)> =
            acting.into_iter().map(|edge| (order.below(edge).len(), edge)).collect();
        highest_first.sort_unstable_by(|a, b| b.cmp(a));
        self.spend(3 * reached.len() + 4 * highest_first.len());
        self.allowed.fill(true);
        let mut forbidden = Vec::new();
        for (_, edge) in highest_first {
            if self.allowed[edge as usize] {
                self.forbid(edge);
                forbidden.push(edge);
            }
        }
        Solution {
            forbidden,
            kept: (order.count)(&mut reached.iter().map(|&state| StateId::new(state as usize))),
            reached,
        }
    }
}
