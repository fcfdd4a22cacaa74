//! The edges that a controller may forbid, and which of them go together.

use super::Arena;
use super::gauges::Gauge;

pub(super) struct Edge {
    pub(super) source: u32,
    pub(super) target: u32,
    pub(super) transition: u32,
    pub(super) is_controllable: bool,
}

/// The edges that leave good markings, and the order between them.
pub(super) struct Board<'a> {
    pub(super) arena: &'a Arena<'a>,
    gauges: &'a [Vec<Gauge>],
    pub(super) starts: Vec<usize>,
    pub(super) edges: Vec<Edge>,
    pub(super) by_transition: Vec<Vec<u32>>,
    /// Per edge, the edges of its transition in markings that are not above it in any gauge. Found on first use.
    below: Vec<std::sync::OnceLock<Vec<u32>>>,
}

impl<'a> Board<'a> {
    pub(super) fn new(arena: &'a Arena<'a>, gauges: &'a [Vec<Gauge>]) -> Self {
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

    pub(super) fn leaving(&self, state: u32) -> std::ops::Range<usize> {
        self.starts[state as usize]..self.starts[state as usize + 1]
    }

    pub(super) fn below(&self, edge: u32) -> &[u32] {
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

    pub(super) fn covers(&self, edge: u32, other: u32) -> bool {
        self.edges[edge as usize].transition == self.edges[other as usize].transition
            && self.below(edge).binary_search(&other).is_ok()
    }
}
