//! A plant with its reachable markings, and the sets that a controller might keep of them.

use index_vec::index_vec;

use crate::analysis::explicit::{Edge, Labels, PerState, StateId, StateSpace};
use crate::analysis::{Budget, Effort, Exceeded, Markings, Turn};
use crate::plant::Plant;

/// The most markings of a plant that `permissive` searches. More admit larger plants, but the work needed grows faster
/// than the markings, so those would seldom gain.
const SEARCHED_MARKINGS: usize = 30_000;

pub(crate) struct Explored<'a, M: Markings> {
    pub(crate) plant: &'a Plant,
    pub(crate) space: M,
    pub(crate) labels: Labels,
    /// Whether the user's limits become monitors as they are written, even where a joint rule would save one.
    pub(crate) keeps_limits_apart: bool,
}

pub(crate) type Listed<'a> = Explored<'a, StateSpace<'a>>;

/// Markings among which the plant stays live and within its limits, and which no uncontrollable transition leaves. It may be empty.
#[derive(Clone)]
pub(crate) struct Kept {
    /// Nearest to the start first.
    pub(crate) states: Vec<StateId>,
    pub(crate) contains: PerState<bool>,
}

impl<'a, M: Markings> Explored<'a, M> {
    pub(crate) fn new(plant: &'a Plant, space: M) -> Self {
        Self { plant, space, labels: plant.own_labels(), keeps_limits_apart: false }
    }
}

impl<'a> Listed<'a> {
    /// With room for its graph.
    pub(crate) fn list(plant: &'a Plant, budget: &Budget) -> Option<Self> {
        let space = StateSpace::under(&plant.net, &plant.requirements).finished(budget).ok()?;
        space.has_room_for_graph().ok().map(|()| Self::new(plant, space))
    }

    /// For the search of `permissive`, which keeps optional transitions live too. `None` if the plant is too large.
    pub(crate) fn for_search(plant: &'a Plant, budget: &Budget) -> Option<Self> {
        if !Turn::List(budget.list_work(Effort::Brief)).can_show_live(&plant.net) {
            return None;
        }
        let listed =
            Self::list(plant, &budget.for_list(&plant.net, Effort::Brief).at_most(budget.scaled(SEARCHED_MARKINGS)))?;
        Some(Self { labels: Labels::each_transition(&plant.net), ..listed })
    }

    /// What the best controller keeps if it must stay within `allowed`.
    pub(super) fn best_within(&self, allowed: PerState<bool>) -> Kept {
        let graph = self.space.graph();
        let states = graph.reachable(&graph.controllable(allowed, &self.labels, &self.plant.uncontrollable));
        let mut contains = index_vec![false; graph.len()];
        states.iter().for_each(|&state| contains[state] = true);
        Kept { states, contains }
    }

    pub(crate) fn best(&self) -> Result<Kept, Exceeded> {
        self.space.has_room_for_graph()?;
        Ok(self.best_within(self.space.graph().everywhere()))
    }

    /// The edges that leave the kept markings, nearest first, each with its source.
    pub(super) fn exits<'k>(&'k self, kept: &'k Kept) -> impl Iterator<Item = (StateId, Edge)> + 'k {
        let graph = self.space.graph();
        let edges =
            kept.states.iter().flat_map(move |&state| graph.edges(state).iter().map(move |&edge| (state, edge)));
        edges.filter(|(_, edge)| !kept.contains[edge.1])
    }

    /// A function that counts the distinct markings among some states, looking only at the first `places` places.
    pub(super) fn counter(&self, places: usize) -> impl Fn(&mut dyn Iterator<Item = StateId>) -> usize + Sync + use<> {
        let numbers = self.space.numbered_by(places);
        move |states| {
            let mut is_seen = vec![false; numbers.len()];
            states.filter(|&state| !std::mem::replace(&mut is_seen[numbers[state]], true)).count()
        }
    }
}
