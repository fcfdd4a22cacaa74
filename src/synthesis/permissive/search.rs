//! Simulated annealing over sets of forbidden edges.
//!
//! Forbidding an edge forbids its transition in every marking below that one. A *repair* makes any such
//! set live: each edge into a lost marking is forbidden, or its source is given up as lost too. A step
//! of the search lifts a few prohibitions and repairs the result.

use fastrand::Rng;
use rayon::prelude::*;

use super::Arena;
use super::gauges::Gauge;
use crate::analysis::StateId;

const LOST: u32 = u32::MAX;
const WON: u32 = u32::MAX - 1;
/// Independent runs share the work, and as many run at once as there are cores.
const RUNS: u64 = 2;
/// Steps without a new best after which a run starts over.
const PATIENCE: usize = 600;

pub(super) struct Found {
    pub(super) reached: Vec<StateId>,
    /// Per marking, whether each of its edges is allowed; empty for markings that are not reached.
    pub(super) allowed: Vec<Vec<bool>>,
}

struct Edge {
    source: u32,
    target: u32,
    transition: u32,
    is_controllable: bool,
}

/// The edges that leave good markings, and the order between them.
struct Board<'a> {
    arena: &'a Arena<'a>,
    gauges: &'a [Vec<Gauge>],
    starts: Vec<usize>,
    edges: Vec<Edge>,
    by_transition: Vec<Vec<u32>>,
    /// Per edge, the edges of its transition in markings that are not above it in any gauge. Found on first use.
    below: Vec<std::sync::OnceLock<Vec<u32>>>,
}

#[derive(Clone, Default)]
struct Solution {
    /// Everything forbidden is below one of these.
    forbidden: Vec<u32>,
    reached: Vec<u32>,
    /// The markings of the original plant among them.
    kept: usize,
}

struct Run<'a> {
    board: &'a Board<'a>,
    random: Rng,
    work: usize,
    allowed: Vec<bool>,
    /// Edges that a repair must not forbid.
    pinned: Vec<u32>,
    /// 0 for unseen, `WON`, `LOST`, or a number in Tarjan's search.
    status: Vec<u32>,
    given_up: Vec<bool>,
    is_reached: Vec<bool>,
}

pub(super) fn freest(arena: &Arena<'_>, gauges: &[Vec<Gauge>], work: usize) -> Option<Found> {
    arena.good[0].then_some(())?;
    let board = Board::new(arena, gauges);
    let bests: Vec<Solution> =
        (0..RUNS).into_par_iter().filter_map(|seed| Run::new(&board, seed, work / RUNS as usize).anneal()).collect();
    let best = bests.into_iter().min_by_key(|best| (std::cmp::Reverse(best.kept), best.forbidden.len()))?;
    let mut run = Run::new(&board, 0, usize::MAX);
    best.forbidden.iter().for_each(|&edge| run.forbid(edge));
    let mut allowed = vec![Vec::new(); arena.graph.len()];
    best.reached.iter().for_each(|&state| allowed[state as usize] = run.allowed[board.leaving(state)].to_vec());
    Some(Found { reached: best.reached.iter().map(|&state| StateId::new(state as usize)).collect(), allowed })
}

impl<'a> Board<'a> {
    fn new(arena: &'a Arena<'a>, gauges: &'a [Vec<Gauge>]) -> Self {
        let plant = arena.names.plant;
        let (mut starts, mut edges, mut by_transition) =
            (vec![0], Vec::new(), vec![Vec::new(); plant.net.transition_count()]);
        for state in arena.graph.states() {
            for &(transition, target) in arena.graph.edges(state).iter().filter(|_| arena.good[state]) {
                by_transition[transition].push(edges.len() as u32);
                let is_controllable = !plant.uncontrollable[transition];
                edges.push(Edge {
                    source: state.index() as u32,
                    target: target.index() as u32,
                    transition: transition.index() as u32,
                    is_controllable,
                });
            }
            starts.push(edges.len());
        }
        let below = std::iter::repeat_with(Default::default).take(edges.len()).collect();
        Self { arena, gauges, starts, edges, by_transition, below }
    }

    fn leaving(&self, state: u32) -> std::ops::Range<usize> {
        self.starts[state as usize]..self.starts[state as usize + 1]
    }

    fn below(&self, edge: u32) -> &[u32] {
        self.below[edge as usize].get_or_init(|| {
            let Edge { source, transition, .. } = self.edges[edge as usize];
            let gauges = &self.gauges[self.arena.names.plant.steps[transition as usize].agent];
            let is_below = |&other: &u32| {
                gauges.iter().all(|gauge| {
                    gauge.levels[self.edges[other as usize].source as usize] <= gauge.levels[source as usize]
                })
            };
            self.by_transition[transition as usize].iter().copied().filter(is_below).collect()
        })
    }

    fn covers(&self, edge: u32, other: u32) -> bool {
        self.edges[edge as usize].transition == self.edges[other as usize].transition
            && self.below(edge).binary_search(&other).is_ok()
    }
}

impl<'a> Run<'a> {
    fn new(board: &'a Board<'a>, seed: u64, work: usize) -> Self {
        let states = board.arena.graph.len();
        let (allowed, status, given_up, is_reached) =
            (vec![true; board.edges.len()], vec![0; states], vec![false; states], vec![false; states]);
        Self { board, random: Rng::with_seed(seed), work, allowed, pinned: Vec::new(), status, given_up, is_reached }
    }

    fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    /// Uses 32 bits whatever the platform, so that the result is the same everywhere.
    fn pick(&mut self, count: usize) -> usize {
        self.random.u32(..count.max(1) as u32) as usize
    }

    fn forbid(&mut self, edge: u32) {
        let below = self.board.below(edge);
        below.iter().for_each(|&other| self.allowed[other as usize] = false);
        self.spend(4 + below.len() / 4);
    }

    fn anneal(&mut self) -> Option<Solution> {
        let ceiling = self.board.arena.ceiling();
        let (mut best, mut current) = (None::<Solution>, None::<Solution>);
        let (mut peak, mut idle) = (0, 0);
        while self.work > 0 && best.as_ref().is_none_or(|best| best.kept < ceiling) {
            let next = match current.take_if(|_| idle > PATIENCE).is_some() || current.is_none() {
                true => {
                    (peak, idle) = (0, 0);
                    self.afresh()
                }
                false => self.neighbour(current.as_ref()?),
            };
            idle += 1;
            let Some(next) = next else { continue };
            let (size, before) = (next.kept, current.as_ref().map_or(0, |current| current.kept));
            if size > peak {
                (peak, idle) = (size, 0);
            }
            if best.as_ref().is_none_or(|best| (size, best.forbidden.len()) > (best.kept, next.forbidden.len())) {
                best = Some(next.clone());
            }
            // Each marking lost makes acceptance less likely by the same factor.
            let tolerance = 2 + before / 40;
            if (size..before).all(|_| self.pick(tolerance) != 0) {
                current = Some(next);
            }
        }
        best
    }

    /// Repairs the unrestricted plant, most times around a random round that must survive.
    fn afresh(&mut self) -> Option<Solution> {
        self.pinned = if self.pick(4) == 0 { Vec::new() } else { self.backbone()? };
        self.repair(Vec::new())
    }

    /// The edges of a walk through good markings that goes on until it has closed a round of all transitions.
    fn backbone(&mut self) -> Option<Vec<u32>> {
        let (board, arena) = (self.board, self.board.arena);
        let (mut at, mut walk, mut start) = (StateId::new(0), Vec::new(), StateId::new(0));
        let mut order: Vec<usize> = (0..board.by_transition.len()).collect();
        for _ in 0..4 {
            order.sort_by_cached_key(|_| self.random.u32(..));
            let mut fired = vec![false; order.len()];
            for goal in order.iter().copied().map(Some).chain([None]) {
                if goal.map_or(at == start, |transition| fired[transition]) {
                    continue;
                }
                self.spend(board.edges.len());
                let is_goal = |(transition, target): (crate::net::TransitionId, StateId)| {
                    goal.map_or(target == start, |goal| transition.index() == goal)
                };
                for (transition, target) in arena.graph.path(at, |edge| arena.good[edge.1], is_goal).unwrap_or_default()
                {
                    walk.push(
                        board
                            .leaving(at.index() as u32)
                            .find(|&edge| board.edges[edge].transition as usize == transition.index())?
                            as u32,
                    );
                    (fired[transition], at) = (true, target);
                }
            }
            if std::mem::replace(&mut start, at) == at {
                return Some(walk);
            }
        }
        None
    }

    fn neighbour(&mut self, current: &Solution) -> Option<Solution> {
        let board = self.board;
        let mut forbidden = current.forbidden.clone();
        self.allowed.fill(true);
        forbidden.iter().for_each(|&edge| self.forbid(edge));
        self.spend(current.reached.len());
        let leaving = current.reached.iter().flat_map(|&state| board.leaving(state));
        let liftable: Vec<u32> = leaving
            .filter(|&edge| !self.allowed[edge] && board.arena.good[board.edges[edge].target as usize])
            .map(|edge| edge as u32)
            .collect();
        self.pinned.clear();
        for _ in 0..[1, 1, 1, 2, 3][self.pick(5)] {
            let lifted = *liftable.get(self.pick(liftable.len()))?;
            forbidden.retain(|&edge| !board.covers(edge, lifted));
            self.pinned.push(lifted);
        }
        let share = [0, 0, 10, 30, 100][self.pick(5)];
        forbidden.retain(|_| self.random.u8(..100) >= share);
        self.repair(forbidden)
    }

    fn repair(&mut self, mut forbidden: Vec<u32>) -> Option<Solution> {
        let board = self.board;
        self.allowed.fill(true);
        self.given_up.iter_mut().zip(&board.arena.good).for_each(|(given_up, good)| *given_up = !good);
        forbidden.iter().for_each(|&edge| self.forbid(edge));
        // How many useful edges a prohibition may take with it before giving up its marking is as likely.
        let boldness = [1, 4, 16, 1000][self.pick(4)];
        loop {
            self.classify();
            (self.status[0] == WON && self.work > 0).then_some(())?;
            let (reached, frontier) = self.frontier();
            if frontier.is_empty() {
                return Some(self.tidied(reached));
            }
            let forced: Vec<u32> =
                frontier.iter().copied().filter(|&edge| !board.edges[edge as usize].is_controllable).collect();
            if !forced.is_empty() {
                forced.into_iter().for_each(|edge| self.given_up[board.edges[edge as usize].source as usize] = true);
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
                let source = board.edges[edge as usize].source as usize;
                if !self.allowed[edge as usize] || self.given_up[source] {
                    continue;
                }
                let is_pinned = self.pinned.iter().any(|&pinned| board.covers(edge, pinned));
                let must_stay = source == 0
                    || self.pinned.iter().any(|&pinned| board.edges[pinned as usize].target as usize == source);
                self.spend(self.pinned.len());
                if !must_stay && (is_pinned || self.pick(damage + boldness) >= boldness) {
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
        let below = self.board.below(edge);
        self.spend(2 + below.len() / 2);
        let is_useful = |&&other: &&u32| {
            let Edge { source, target, .. } = self.board.edges[other as usize];
            self.allowed[other as usize] && self.is_reached[source as usize] && self.status[target as usize] == WON
        };
        below.iter().filter(is_useful).count()
    }

    /// Marks each marking that the allowed edges reach as won, if it leads to a component that fires everything, or lost.
    fn classify(&mut self) {
        let board = self.board;
        self.status
            .iter_mut()
            .zip(&self.given_up)
            .for_each(|(status, &given_up)| *status = if given_up { LOST } else { 0 });
        let mut last_fired_in = vec![u32::MAX; board.by_transition.len()];
        // A frame holds a marking, its next edge, its low link, and whether it is known to reach a won marking.
        let (mut open, mut frames, mut work) =
            (Vec::<u32>::new(), Vec::<(u32, usize, u32, bool)>::new(), self.status.len() / 8 + 20);
        let mut entering = (self.status[0] == 0).then_some(0);
        loop {
            if let Some(state) = entering.take() {
                open.push(state);
                self.status[state as usize] = open.len() as u32;
                frames.push((state, board.starts[state as usize], open.len() as u32, false));
            }
            let Some((state, next, low, wins)) = frames.last_mut() else { return self.spend(work) };
            while *next < board.starts[*state as usize + 1] && entering.is_none() {
                let target = board.edges[*next].target;
                match self.status[target as usize] {
                    _ if !self.allowed[*next] => {}
                    0 => entering = Some(target),
                    WON => *wins = true,
                    number => *low = number.min(*low),
                }
                (*next, work) = (*next + 1, work + 1);
            }
            if entering.is_some() {
                continue;
            }
            let (state, low, mut wins) = (*state, *low, *wins);
            frames.pop();
            if low == self.status[state as usize] {
                let members = &open[low as usize - 1..];
                if !wins {
                    let is_inner = |&edge: &usize| {
                        self.allowed[edge] && (low..WON).contains(&self.status[board.edges[edge].target as usize])
                    };
                    let inner = members.iter().flat_map(|&member| board.leaving(member)).filter(is_inner);
                    let is_new = |&edge: &usize| {
                        std::mem::replace(&mut last_fired_in[board.edges[edge].transition as usize], state) != state
                    };
                    wins = inner.filter(is_new).nth(board.by_transition.len() - 1).is_some();
                }
                open.drain(low as usize - 1..)
                    .for_each(|member| self.status[member as usize] = if wins { WON } else { LOST });
            }
            if let Some(parent) = frames.last_mut() {
                (parent.2, parent.3) = (parent.2.min(low), parent.3 || wins);
            }
        }
    }

    /// The won markings that the start reaches through won ones, and the allowed edges from these to lost ones.
    fn frontier(&mut self) -> (Vec<u32>, Vec<u32>) {
        self.is_reached.fill(false);
        self.is_reached[0] = true;
        let (mut reached, mut frontier, mut next) = (vec![0], Vec::new(), 0);
        while let Some(&state) = reached.get(next) {
            next += 1;
            for edge in self.board.leaving(state).filter(|&edge| self.allowed[edge]) {
                let target = self.board.edges[edge].target;
                if self.status[target as usize] != WON {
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
        let board = self.board;
        let acting: Vec<u32> = reached
            .iter()
            .flat_map(|&state| board.leaving(state))
            .filter(|&edge| !self.allowed[edge])
            .map(|edge| edge as u32)
            .collect();
        let mut highest_first: Vec<(usize, u32)> =
            acting.into_iter().map(|edge| (board.below(edge).len(), edge)).collect();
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
        Solution { forbidden, kept: board.arena.count(reached.iter().map(|&state| state as usize)), reached }
    }
}
