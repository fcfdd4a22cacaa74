//! The edges that a controller may forbid, and which of them go together.

use crate::analysis::explicit::{PerState, StateId};
use crate::net::PerTransition;
use crate::plant::PerDevice;
use crate::synthesis::counts::Count;
use crate::synthesis::explored::Listed;

pub(super) type Counter = dyn Fn(&mut dyn Iterator<Item = StateId>) -> usize + Sync;

pub(super) struct Edge {
    pub(super) source: u32,
    pub(super) target: u32,
    pub(super) transition: u32,
    pub(super) is_controllable: bool,
}

/// The edges that leave good markings, and the order between them.
pub(super) struct EdgeOrder<'a> {
    pub(super) explored: &'a Listed<'a>,
    /// What a controller that sees everything could keep.
    pub(super) good: &'a PerState<bool>,
    /// How many markings of the plant without memory some states stand for.
    pub(super) count: &'a Counter,
    /// Per device, the levels of its counts in one marking after another, and how many counts it has.
    levels: PerDevice<(Vec<i64>, usize)>,
    pub(super) starts: Vec<usize>,
    pub(super) edges: Vec<Edge>,
    pub(super) by_transition: PerTransition<Vec<u32>>,
    /// Per edge, the edges of its transition in markings that are not above it in any count. Found on first use.
    /// The cap on the markings that are searched bounds this work. Charging it would starve the search on large plants.
    below: Vec<std::sync::OnceLock<Vec<u32>>>,
}

impl<'a> EdgeOrder<'a> {
    pub(super) fn new(
        explored: &'a Listed<'a>,
        good: &'a PerState<bool>,
        count: &'a Counter,
        counts: &PerDevice<Vec<Count>>,
    ) -> Self {
        let plant = explored.plant;
        let (mut starts, mut edges, mut by_transition) = (vec![0], Vec::new(), plant.net.per_transition(Vec::new()));
        for state in explored.space.graph().states() {
            for &(transition, target) in explored.space.graph().edges(state).iter().filter(|_| good[state]) {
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
        let by_marking = |counts: &Vec<Count>| {
            let levels =
                explored.space.graph().states().flat_map(|state| counts.iter().map(move |count| count.levels[state]));
            (levels.collect(), counts.len())
        };
        Self {
            explored,
            good,
            count,
            levels: counts.iter().map(by_marking).collect(),
            starts,
            edges,
            by_transition,
            below,
        }
    }

    pub(super) fn leaving(&self, state: u32) -> std::ops::Range<usize> {
        self.starts[state as usize]..self.starts[state as usize + 1]
    }

    pub(super) fn below(&self, edge: u32) -> &[u32] {
        self.below[edge as usize].get_or_init(|| {
            let Edge { source, transition, .. } = self.edges[edge as usize];
            let (levels, counts) = &self.levels[self.explored.plant.device_of[transition as usize]];
            let levels_in = |state: u32| &levels[state as usize * counts..][..*counts];
            let is_below = |&other: &u32| {
                levels_in(self.edges[other as usize].source)
                    .iter()
                    .zip(levels_in(source))
                    .all(|(other, level)| other <= level)
            };
            self.by_transition[transition as usize].iter().copied().filter(is_below).collect()
        })
    }

    pub(super) fn covers(&self, edge: u32, other: u32) -> bool {
        self.edges[edge as usize].transition == self.edges[other as usize].transition
            && self.below(edge).binary_search(&other).is_ok()
    }
}
