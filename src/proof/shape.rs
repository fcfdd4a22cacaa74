//! What the closed loop must satisfy besides liveness, and the graph of each agent's own moves.

use rustc_hash::FxHashMap;

use super::{Failure, Method, Problem, Verdict};
use crate::analysis::Limits;
use crate::analysis::explicit::{Liveness, StateSpace, Stop};
use crate::net::{Net, PlaceId, TransitionId};
use crate::ssp::Plant;
use crate::synthesis::Controller;

/// An agent's place, and the place of its control token if it has one.
type Situation = (PlaceId, Option<PlaceId>);

/// The situations that an agent could reach if no buffer or counter ever held it back. The first is home.
pub(super) struct LocalGraph {
    /// Per situation, its moves and where they lead.
    pub(super) edges: Vec<Vec<(TransitionId, usize)>>,
}

pub(super) struct Modes {
    pub(super) graphs: Vec<LocalGraph>,
    /// In every situation, each uncontrollable transition has a move that asks for nothing more than the plant does.
    pub(super) uncontrollables_are_free: bool,
}

pub(super) fn check(plant: &Plant, controller: &Controller, closed: &Net) -> Result<Modes, &'static str> {
    let owner =
        |place: PlaceId| controller.place(place).map_or_else(|| plant.owner[place], |control| Some(control.owner));
    let mut home_mode = vec![None; plant.agents.len()];
    for (id, place) in controller.place_ids().filter(|(_, place)| place.purpose.is_mode() && place.tokens > 0) {
        if place.tokens > 1 || home_mode[place.owner].replace(id).is_some() {
            return Err("an agent has two control tokens");
        }
    }
    let mut fed_silently = vec![false; closed.place_count()];
    controller
        .moves
        .iter()
        .filter(|step| step.transition.is_none())
        .flat_map(|step| step.gives.places())
        .for_each(|place| fed_silently[place] = true);
    let mut leaving: FxHashMap<Situation, Vec<(TransitionId, Option<PlaceId>)>> = FxHashMap::default();
    for (id, step) in closed.transitions().zip(&controller.moves) {
        let [from, to] = [&closed.pre[id], &closed.post[id]]
            .map(|side| side.iter().filter(|&(place, _)| controller.is_mode(place)).collect::<Vec<_>>());
        if closed.pre[id].places().any(|place| owner(place) != Some(step.agent)) {
            return Err("a move depends on another agent's place");
        } else if step.takes.places().chain(step.gives.places()).any(|place| controller.place(place).is_none()) {
            return Err("a move changes the plant as no transition does");
        }
        match (step.transition.map(|transition| plant.steps[transition]), &from[..], &to[..]) {
            // It uses up tokens that only the plant's firings bring, so the controller cannot run on alone.
            (None, [], [])
                if step.takes.places().any(|place| !fed_silently[place] && step.gives.weight(place) == 0) => {}
            (Some(own), [], []) if own.agent == step.agent => {
                leaving.entry((own.from, None)).or_default().push((id, None))
            }
            (Some(own), &[(from, 1)], &[(to, 1)]) if own.agent == step.agent && owner(to) == Some(step.agent) => {
                leaving.entry((own.from, Some(from))).or_default().push((id, Some(to)));
            }
            _ => return Err("a move is neither a step of its agent nor a bounded silent one"),
        }
    }

    let mut uncontrollable_at = vec![0; plant.net.place_count()];
    plant
        .net
        .transitions()
        .filter(|&t| plant.uncontrollable[t])
        .for_each(|t| uncontrollable_at[plant.steps[t].from] += 1);
    let mut modes = Modes { graphs: Vec::new(), uncontrollables_are_free: true };
    let mut has_move = vec![false; plant.net.transition_count()];
    let mut numbers: FxHashMap<Situation, usize> = FxHashMap::default();
    for (agent, home_mode) in plant.agents.iter().zip(home_mode) {
        let mut situations = vec![(agent.waiting, home_mode)];
        let mut graph = LocalGraph { edges: Vec::new() };
        numbers.insert(situations[0], 0);
        while let Some(&(place, mode)) = situations.get(graph.edges.len()) {
            let (mut edges, mut free) = (Vec::new(), Vec::new());
            let keys = std::iter::once((place, None)).chain(mode.map(|mode| (place, Some(mode))));
            for &(id, next_mode) in keys.filter_map(|key| leaving.get(&key)).flatten() {
                let step = &controller.moves[id];
                let Some(transition) = step.transition else { continue };
                has_move[transition] = true;
                if plant.uncontrollable[transition]
                    && step.reads.is_empty()
                    && step.takes.places().all(|place| controller.is_mode(place))
                {
                    free.push(transition);
                }
                let target = (plant.steps[transition].to, next_mode.or(mode));
                edges.push((
                    id,
                    *numbers.entry(target).or_insert_with(|| {
                        situations.push(target);
                        situations.len() - 1
                    }),
                ));
            }
            free.sort_unstable();
            free.dedup();
            modes.uncontrollables_are_free &= free.len() == uncontrollable_at[place];
            graph.edges.push(edges);
        }
        modes.graphs.push(graph);
    }
    if has_move.contains(&false) { Err("a plant transition has no move") } else { Ok(modes) }
}

/// Explores the whole closed loop, and checks in each marking that what cannot be held back is not.
pub(super) fn explore_with_uncontrollables(
    plant: &Plant,
    controller: &Controller,
    whole: &Problem,
    limits: &Limits,
) -> Result<Verdict, Failure> {
    let mut space = StateSpace::explore(&whole.net, limits).map_err(|stop| match stop {
        Stop::Limit(limit) => Failure::Undecided(limit),
        Stop::Unbounded(_) => Failure::Malformed("a control place is unbounded"),
    })?;
    let graph = space.graph();
    for state in graph.states() {
        let marking = space.marking(state);
        let is_permitted = |transition| {
            graph.edges(state).iter().any(|&(step, _)| controller.moves[step].transition == Some(transition))
        };
        if plant
            .net
            .transitions()
            .any(|t| plant.uncontrollable[t] && plant.net.is_enabled(&marking, t) && !is_permitted(t))
        {
            return Err(Failure::Malformed("an uncontrollable transition is held back"));
        }
    }
    Ok(match space.liveness(&whole.labels) {
        Liveness::Trapped(trap) => Verdict::Trapped(trap),
        Liveness::Live => Verdict::Live(Method::Exploration { markings: space.len() }),
        Liveness::Inconclusive => Verdict::Undecided(crate::analysis::Exceeded::Markings),
    })
}
