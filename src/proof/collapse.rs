//! Shrinks the closed loop to a net with one transition per cycle, and splits that into subnets.
//!
//! 1. A buffer is dropped if its stock place shows that it never holds a move back.
//! 2. If nothing else can hold an agent back once it has left home, it can always get home, and its
//!    outputs may as well be given at the start. Each way round then becomes one transition.
//!
//! From any marking of the closed loop the collapsed agents can go home, which leads to a marking that the
//! small net reaches. Each run of the small net is a run of the closed loop. So one is live if the other is.
//!
//! The small net is the simplified net of Clavel, Mahulea and Silva. If `start` takes a token from the stock of `sheets`
//! and `cut` later turns the sheet into a lid, then `sheets` is dropped, and the two become one transition from the
//! stock of `sheets` to that of `lids`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Problem;
use super::situations::{LocalGraph, Situations};
use crate::analysis::explicit::Labels;
use crate::control::{Controller, Purpose};
use crate::net::{Bag, Net, PlaceId, Requirements, TransitionId};
use crate::plant::ssp::SspPlant;

/// Work for the outcomes of one agent: so much, and more for each of its moves.
const WORK: (usize, usize) = (400_000, 400);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Transition(TransitionId),
    Cycle(TransitionId),
}

/// `None` if the stock places do not account for their buffers.
pub(super) fn subnets(
    plant: SspPlant<'_>,
    controller: &Controller,
    closed: &Net,
    situations: &Situations,
) -> Option<Vec<Problem>> {
    let mut stock_of = vec![None; closed.place_count()];
    let mut buffer_of = stock_of.clone();
    for (id, place) in controller.place_ids() {
        if let Purpose::Stock(buffer) = place.purpose {
            (stock_of[buffer].replace(id).is_none()
                && plant.is_buffer[buffer]
                && plant.net.initial[buffer] >= place.tokens)
                .then_some(())?;
            buffer_of[id] = Some(buffer);
        }
    }
    situations.graphs.iter().try_for_each(|graph| buffers_are_covered(closed, graph, &stock_of, &buffer_of))?;

    let mut net = Net { initial: closed.initial.clone(), ..Net::default() };
    let (mut goals, mut schedule, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    let is_shared = |place: PlaceId| {
        stock_of[place].is_none()
            && controller.place(place).map_or_else(|| plant.is_buffer[place], |place| !place.purpose.is_mode())
    };
    let mut is_collapsed = vec![false; plant.agents.len()];
    for agent in plant.agent_ids().filter(|&agent| controller.whole_cycles[agent]) {
        let Some(cycles) = cycles(closed, &situations.graphs[agent], &is_shared) else { continue };
        is_collapsed[agent] = true;
        let mut known: FxHashMap<(Bag, Bag), TransitionId> = FxHashMap::default();
        for (first, pre, post) in cycles {
            let id = *known.entry((pre.clone(), post.clone())).or_insert_with(|| {
                goals.push(Some(Goal::Cycle(TransitionId::new(goals.len()))));
                schedule.push([0_u64; 2]);
                steps.push(None);
                net.add_transition(pre, post)
            });
            schedule[id] =
                [0, 1].map(|phase| schedule[id][phase].saturating_add(controller.moves[first].schedule[phase]));
        }
    }
    for (id, step) in closed
        .transitions()
        .zip(&controller.moves)
        .filter(|(_, step)| step.transition.is_none() || !is_collapsed[step.device])
    {
        let [pre, post] = [&closed.pre[id], &closed.post[id]];
        // Silent moves are in no local graph, so nothing above vouches for what they do to buffers or stocks.
        (step.transition.is_some()
            || pre.places().chain(post.places()).all(|place| is_shared(place) && buffer_of[place].is_none()))
        .then_some(())?;
        net.add_transition(
            pre.filter(|place| stock_of[place].is_none()),
            post.filter(|place| stock_of[place].is_none()),
        );
        goals.push(step.transition.map(Goal::Transition));
        schedule.push(step.schedule);
        steps.push(step.transition.map(|transition| plant.steps[transition]));
    }
    (is_collapsed.contains(&true) || schedule.iter().any(|&[_, round]| round > 0)).then_some(())?;

    let problem = |transitions| {
        let subnet = net.subnet(transitions);
        let own = subnet.transitions.iter();
        Problem {
            monitors: Vec::new(),
            labels: Labels::by_key(own.clone().map(|&id| goals[id])),
            schedule: own.clone().map(|&id| schedule[id]).collect(),
            steps: own.map(|&id| subnet.local_step(steps[id]?)).collect(),
            is_turn: subnet
                .places
                .iter()
                .map(|&place| controller.place(place).is_some_and(|place| place.purpose.is_turn()))
                .collect(),
            net: subnet.net,
            requirements: Requirements::default(),
        }
    };
    Some(net.components().into_iter().map(problem).collect())
}

/// Checks that each buffer exceeds its stock by an amount that the agents' situations fix and that
/// is never negative, and that this amount and the stock together cover what each move needs.
fn buffers_are_covered(
    closed: &Net,
    graph: &LocalGraph,
    stock_of: &[Option<PlaceId>],
    buffer_of: &[Option<PlaceId>],
) -> Option<()> {
    let in_buffers = |bag: &Bag| bag.filter(|place| stock_of[place].is_some());
    let in_stocks = |bag: &Bag| bag.renamed(|place| buffer_of[place]);
    let mut surplus: Vec<Option<Bag>> = vec![None; graph.edges.len()];
    surplus[0] = Some(Bag::default());
    for (situation, edges) in graph.edges.iter().enumerate() {
        let before = surplus[situation].clone()?;
        for &(id, target) in edges {
            let (available, needed) = (before.plus(&in_stocks(&closed.pre[id])).ok()?, in_buffers(&closed.pre[id]));
            available.contains(&needed).then_some(())?;
            let (filled, released) =
                (available.without(&needed).plus(&in_buffers(&closed.post[id])).ok()?, in_stocks(&closed.post[id]));
            filled.contains(&released).then_some(())?;
            let after = filled.without(&released);
            (*surplus[target].get_or_insert_with(|| after.clone()) == after).then_some(())?;
        }
    }
    Some(())
}

/// Each first move with its inputs and each total of outputs that can follow; `None` if the agent can be held up or get lost.
fn cycles(
    closed: &Net,
    graph: &LocalGraph,
    is_shared: &impl Fn(PlaceId) -> bool,
) -> Option<Vec<(TransitionId, Bag, Bag)>> {
    let mut arriving = vec![Vec::new(); graph.edges.len()];
    for (situation, edges) in graph.edges.iter().enumerate() {
        for &(id, target) in edges {
            (situation == 0 || !closed.pre[id].places().any(is_shared)).then_some(())?;
            arriving[target].push((id, situation));
        }
    }
    let mut work = WORK.0 + WORK.1 * graph.edges.iter().map(Vec::len).sum::<usize>();
    let (mut cycles, mut gets_home) = (Vec::new(), vec![false; graph.edges.len()]);
    let (mut stack, mut seen) = (vec![(0, Bag::default())], FxHashSet::default());
    while let Some((situation, rest)) = stack.pop() {
        gets_home[situation] = true;
        for &(id, source) in &arriving[situation] {
            let outputs = closed.post[id].filter(is_shared).plus(&rest).ok()?;
            work = work.checked_sub(1 + outputs.len())?;
            if source == 0 {
                cycles.push((id, closed.pre[id].filter(is_shared), outputs));
            } else if seen.insert((source, outputs.clone())) {
                stack.push((source, outputs));
            }
        }
    }
    cycles.sort_unstable();
    (!gets_home.contains(&false)).then_some(cycles)
}
