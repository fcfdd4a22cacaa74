//! The freest distributed controller that a bounded search finds.
//!
//! An agent can soundly act on any quantity that the other agents only ever raise, since late news then
//! only delays it. Such quantities order the markings, and a guard that holds in a marking must hold in
//! all that are above it. The search looks for guards of this kind that keep the plant live.

mod board;
mod gauges;
mod guards;
mod phases;
mod repair;
mod search;

use gauges::Gauge;
use phases::Phased;

use super::names::Names;
use super::{ControlPlace, Controller, Move, Purpose};
use crate::analysis::Limits;
use crate::analysis::explicit::{Graph, StateId, StateSpace};
use crate::net::{Bag, PlaceId, TransitionId};
use crate::ssp::AgentId;

/// The largest plant searched, in markings and in markings times nodes.
const MAX_MARKINGS: usize = 30_000;
const MAX_SIZE: usize = 4_000_000;

/// Memory makes guards harder to read, so it has to gain at least one marking in so many.
const WORTH_MEMORY: usize = 40;

/// The plant's whole graph, and what a controller that sees everything could keep of it.
pub(super) struct Arena<'a> {
    names: Names<'a>,
    /// Set if the plant of `names` has memory added.
    phased: Option<&'a Phased>,
    space: StateSpace<'a>,
    pub(super) graph: Graph,
    pub(super) good: Vec<bool>,
    /// Per state, the number of its marking in the original plant.
    markings: Vec<usize>,
}

impl<'a> Arena<'a> {
    /// `None` if the plant is too large.
    pub(super) fn new(names: Names<'a>, limits: &Limits) -> Option<Self> {
        Self::build(names, None, limits)
    }

    fn build(names: Names<'a>, phased: Option<&'a Phased>, limits: &Limits) -> Option<Self> {
        let net = &names.plant.net;
        let markings = limits.attempt(net, MAX_SIZE).markings.min(limits.work(MAX_MARKINGS));
        let mut space = (markings >= net.transition_count() / 4)
            .then(|| StateSpace::explore(net, &Limits { markings, ..*limits }).ok())??;
        let graph = space.graph();
        let controllable = graph.controllable(&names.plant.uncontrollable);
        let mut good = vec![false; graph.len()];
        graph.reachable(&controllable).into_iter().for_each(|state| good[state] = true);
        let markings = space.numbered_by(phased.map_or(net.place_count(), Phased::original_places));
        Some(Self { names, phased, space, graph, good, markings })
    }

    /// How many markings of the original plant the states stand for.
    fn count(&self, states: impl Iterator<Item = usize>) -> usize {
        let mut seen = vec![false; self.markings.len()];
        states.filter(|&state| !std::mem::replace(&mut seen[self.markings[state]], true)).count()
    }

    fn ceiling(&self) -> usize {
        self.count((0..self.good.len()).filter(|&state| self.good[state]))
    }

    /// A controller, with the number of plant markings that it keeps. `work` counts edges looked at: a third each for
    /// guards without memory, for trying kinds of memory, and for the kind that promises most.
    pub(super) fn search(&self, work: usize, limits: &Limits) -> Option<(Controller, usize)> {
        let plain = self.anneal(work / 3, limits);
        let to_beat = plain.as_ref().map_or(0, |(_, kept)| kept + kept / WORTH_MEMORY);
        if to_beat >= self.ceiling() {
            return plain;
        }
        let with_memory = |toggled: &Vec<TransitionId>, work: usize| {
            let phased = Phased::new(self.names.plant, toggled.clone());
            let (controller, kept) =
                Arena::build(self.names.with_plant(&phased.plant), Some(&phased), limits)?.anneal(work, limits)?;
            Some((phased.fold(self.names, controller), kept))
        };
        let candidates = phases::candidates(self.names.plant);
        let trials =
            candidates.iter().filter_map(|toggled| Some((with_memory(toggled, work / 3 / candidates.len())?, toggled)));
        let Some((trial, toggled)) = trials.min_by_key(|((_, kept), _)| std::cmp::Reverse(*kept)) else { return plain };
        let best = with_memory(toggled, work / 3).filter(|(_, kept)| *kept > trial.1).unwrap_or(trial);
        if best.1 > to_beat { Some(best) } else { plain }
    }

    fn anneal(&self, work: usize, limits: &Limits) -> Option<(Controller, usize)> {
        let plant = self.names.plant;
        let gauges: Vec<Vec<Gauge>> = plant.agent_ids().map(|agent| gauges::of_agent(self, agent, limits)).collect();
        let found = search::freest(self, &gauges, work)?;
        let mut controller = Controller::empty(plant);
        let mut arcs = vec![[Vec::new(), Vec::new()]; plant.net.transition_count()];
        let mut reads: Vec<Vec<Bag>> = vec![Vec::new(); plant.net.transition_count()];
        for (agent, gauges) in plant.agent_ids().zip(&gauges) {
            let own = guards::minimise(self, agent, gauges, &found);
            let mut places: Vec<Option<(PlaceId, i64)>> =
                gauges.iter().map(|gauge| gauge.buffer.map(|buffer| (buffer, 0))).collect();
            let mut added = 0;
            for (&transition, terms) in plant.agents[agent].transitions.iter().zip(own) {
                for term in terms {
                    let threshold = |(gauge, level): (usize, i64)| {
                        let (place, offset) = *places[gauge].get_or_insert_with(|| {
                            added += 1;
                            let (place, offset) = self.control_place(&gauges[gauge], agent, added, &found.reached);
                            let place = controller.add_place(place);
                            for (sides, &step) in arcs.iter_mut().zip(&gauges[gauge].steps) {
                                sides[usize::from(step > 0)].push((place, step.unsigned_abs()));
                            }
                            (place, offset)
                        });
                        (place, (level + offset).unsigned_abs())
                    };
                    reads[transition].push(Bag::collect(term.into_iter().map(threshold)).ok()?);
                }
            }
        }
        for ((transition, [takes, gives]), reads) in plant.net.transitions().zip(arcs).zip(reads) {
            let step = Move {
                takes: Bag::collect(takes).ok()?,
                gives: Bag::collect(gives).ok()?,
                ..Move::unguarded(plant.steps[transition].agent, Some(transition))
            };
            controller.moves.extend(reads.into_iter().map(|reads| Move { reads, ..step.clone() }));
        }
        Some((controller, self.count(found.reached.iter().map(|state| state.index()))))
    }

    /// A place that follows the gauge, with the offset that keeps it from ever going below zero.
    fn control_place(&self, gauge: &Gauge, owner: AgentId, number: usize, reached: &[StateId]) -> (ControlPlace, i64) {
        let levels = reached.iter().map(|&state| gauge.levels[state]);
        let (low, high) = (levels.clone().min().unwrap_or(0), levels.max().unwrap_or(0));
        let name = |transition| {
            self.phased.map_or_else(
                || self.names.transition(transition).shown.clone(),
                |phased| phased.describe(self.names, transition),
            )
        };
        let term = |(transition, &step): (TransitionId, &i64)| {
            (step != 0).then(|| format!("{step:+} on {}", name(transition)))
        };
        let terms: Vec<String> = self.names.plant.net.transitions().zip(&gauge.steps).filter_map(term).collect();
        let place = ControlPlace {
            name: format!("{}_count{number}", self.names.plant.agents[owner].name),
            meaning: format!("counts {}", terms.join(", ")),
            purpose: Purpose::Gauge { most: high.abs_diff(low) },
            owner,
            tokens: low.unsigned_abs(),
        };
        (place, -low)
    }
}
