//! Tries whether a changed plant has a controller, by its markings.
//!
//! If `load` needs two fixtures and there is one, the sets of one token are tried, and the one on `fixtures` works.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, Ordering};

use super::tokens::{Judge, Search};
use crate::analysis::explicit::{Pump, StateSpace, Stop};
use crate::analysis::symbolic::Exploration;
use crate::analysis::{Budget, Effort, Exceeded, Markings, Space, Turn, linear};
use crate::net::PlaceId;
use crate::plant::Plant;
use crate::synthesis::ssp::borrowed_tokens;
use crate::synthesis::{ExtraTokens, JobNet, Listed};

/// The estimated work per marking, which turns the budget into markings for all trials. A larger value ends the trials
/// sooner, and so finds advice less often.
const WORK_PER_MARKING: usize = 150;
/// What a trial is charged besides its markings: with a list, and with a diagram. Larger values save time by allowing
/// fewer trials, which may miss advice.
const SETUP_MARKINGS: [usize; 2] = [1_000, 15_000];
/// The work of a diagram that takes about as long as one marking of a list.
const DIAGRAM_WORK_PER_MARKING: usize = 40;
/// Searches for a distributed controller that may fail before the trials stop. More find advice more often, but each
/// costs far more than listing the markings.
const FAILED_SEARCHES: usize = 4;

/// For a plant that has a controller that sees everything: whether it gets one. `None` if a search found none.
pub(crate) type GetsController<'a> = &'a (dyn Fn(Listed<'_>) -> Option<bool> + Sync);

pub(super) struct Trials<'a> {
    gets_controller: GetsController<'a>,
    budget: Budget,
    all_markings: usize,
    turns: Vec<Turn>,
    markings_left: usize,
    searches_left: usize,
}

pub(super) enum Trial {
    Decided(bool),
    Grows(Pump),
    Open,
}

impl<'a> Trials<'a> {
    /// At no more than a brief effort, only small plants are tried.
    pub(super) fn new(plant: &Plant, gets_controller: GetsController<'a>, effort: Effort, budget: &Budget) -> Self {
        let budget = budget.for_advice_on(&plant.net);
        let turns = if effort > Effort::Brief {
            Turn::up_to(Effort::Attempt, &budget)
        } else {
            vec![Turn::List(budget.list_work(effort))]
        };
        let all_markings = budget.search_work(effort) / WORK_PER_MARKING;
        Self {
            gets_controller,
            budget,
            all_markings,
            turns,
            markings_left: all_markings,
            searches_left: FAILED_SEARCHES,
        }
    }

    /// Resets the work that is left to the full amount divided by `parts`.
    pub(super) fn renew(&mut self, parts: usize) {
        self.markings_left = self.all_markings / parts;
    }

    pub(super) fn has_work(&self) -> bool {
        self.markings_left > 0 && self.searches_left > 0
    }

    /// Whether the plant gets a controller on its devices.
    pub(super) fn run<'p>(&mut self, plant: &'p Plant) -> Trial {
        let gets_controller = self.gets_controller;
        let on_devices = |exists: bool, list: Option<StateSpace<'p>>| match list {
            Some(list) if exists => (true, gets_controller(Listed::new(plant, list))),
            _ => (false, Some(exists).filter(|&exists| !exists || plant.devices.len() == 1)),
        };
        match self.explore(plant, |markings| controller_exists(plant, markings), on_devices) {
            Ok((has_searched, answer)) => {
                self.searches_left = self.searches_left.saturating_sub(usize::from(has_searched && answer.is_none()));
                answer.map_or(Trial::Open, Trial::Decided)
            }
            Err(Stop::Unbounded(pump)) => Trial::Grows(pump),
            Err(Stop::Limit(_)) => Trial::Open,
        }
    }

    /// One that sees everything.
    pub(super) fn has_controller(&mut self, plant: &Plant) -> Option<bool> {
        self.ask(plant, |markings| controller_exists(plant, markings))
    }

    /// `None` if the plant is unbounded, or the work has run out.
    pub(super) fn ask<T: Send>(&mut self, plant: &Plant, question: impl Question<T>) -> Option<T> {
        let was_explored = AtomicBool::new(false);
        let noting = |markings: &mut dyn Markings| {
            was_explored.store(true, Ordering::Relaxed);
            question(markings)
        };
        let answer = self.has_work().then(|| self.explore(plant, noting, |answer, _| answer))?;
        // Labels and corrections hardly make a plant smaller, so each later trial would fail as slowly.
        if matches!(answer, Err(Stop::Limit(_))) && !was_explored.into_inner() {
            self.searches_left = 0;
        }
        answer.ok()
    }

    /// `then` gets the answer, and the list if there is one.
    fn explore<'p, T, U: Send>(
        &mut self,
        plant: &'p Plant,
        question: impl Question<T>,
        then: impl Fn(T, Option<StateSpace<'p>>) -> U + Sync,
    ) -> Result<U, Stop> {
        let charged = |mut space: Space<'p, '_>| {
            let answer = question(space.markings())?;
            Ok(match space {
                Space::List(list) => (true, list.len() + SETUP_MARKINGS[0], Ok(then(answer, Some(*list)))),
                Space::Diagram(diagram) => {
                    let spent = SETUP_MARKINGS[1].max(diagram.forest.work / DIAGRAM_WORK_PER_MARKING);
                    (false, spent, Ok(then(answer, None)))
                }
            })
        };
        let budget = &self.budget.at_most(self.all_markings);
        let (is_listed, spent, answer) =
            match Exploration::new(&plant.net, &plant.requirements).ask(&self.turns, budget, charged) {
                Ok(found) => found,
                Err(stop @ Stop::Unbounded(_)) => (true, SETUP_MARKINGS[0], Err(stop)),
                Err(stop) => (false, self.budget.diagram_work(Effort::Brief) / DIAGRAM_WORK_PER_MARKING, Err(stop)),
            };
        // The next plant will hardly be smaller, so once a plant is too large to list, later trials skip the list.
        if !is_listed && self.turns.len() > 1 {
            self.turns.remove(0);
        }
        self.markings_left = self.markings_left.saturating_sub(spent);
        answer
    }
}

pub(super) trait Question<T>: Fn(&mut dyn Markings) -> Result<T, Exceeded> + Sync {}
impl<T, F: Fn(&mut dyn Markings) -> Result<T, Exceeded> + Sync> Question<T> for F {}

fn controller_exists(plant: &Plant, markings: &mut dyn Markings) -> Result<bool, Exceeded> {
    Ok(markings.count_best(&plant.own_labels(), &plant.uncontrollable)?.bits() > 0)
}

struct RicherPlants<'a> {
    plant: &'a Plant,
    places: Vec<PlaceId>,
    trials: Trials<'a>,
}

pub(crate) fn extra_tokens(
    plant: &Plant,
    gets_controller: GetsController<'_>,
    effort: Effort,
    budget: &Budget,
) -> Option<ExtraTokens> {
    // Machines and stores come first: the places that start marked, and of those the ones that most transitions need.
    let (net, consumers) = (&plant.net, plant.net.consumers());
    let is_buffer = |place: PlaceId| plant.ssp.as_ref().is_none_or(|ssp| ssp.is_buffer[place]);
    let mut places: Vec<PlaceId> =
        net.places().filter(|&place| is_buffer(place) && !consumers[place].is_empty()).collect();
    places.sort_by_key(|&place| (net.initial[place] == 0, Reverse(consumers[place].len())));
    let search = Search {
        places: places.iter().map(|&place| (place, net.initial[place] > 0)).collect(),
        counts_up: true,
        is_monotone: plant.uncontrollables().next().is_none(),
        has_machines: plant.ssp.is_none(),
    };
    search.run(&mut RicherPlants { plant, places, trials: Trials::new(plant, gets_controller, effort, budget) })
}

impl Judge for RicherPlants<'_> {
    fn suffices(&mut self, extra: &[u64]) -> Option<bool> {
        let mut richer = self.has_work().then(|| self.plant.clone())?;
        for (&place, &more) in self.places.iter().zip(extra) {
            richer.net.initial[place] = richer.net.initial[place].saturating_add(more);
        }
        if let Trial::Decided(answer) = self.trials.run(&richer) { Some(answer) } else { None }
    }

    fn has_work(&self) -> bool {
        self.trials.has_work()
    }

    fn renew(&mut self, parts: usize) {
        self.trials.renew(parts);
    }

    fn sufficient(&mut self) -> Option<Vec<u64>> {
        let net = &self.plant.net;
        let (mut counts, mut may_fill) = (net.per_transition(0), net.per_place(false));
        linear::t_system(net)
            .widest_solution()
            .ok()?
            .into_iter()
            .for_each(|(transition, count)| counts[transition] = count);
        self.places.iter().for_each(|&place| may_fill[place] = true);
        let borrowed = borrowed_tokens(&JobNet::new(net.clone(), self.plant.own_labels()), &counts, &may_fill)?;
        let enough: Vec<u64> = self.places.iter().map(|&place| borrowed[place]).collect();
        self.suffices(&enough)?.then_some(enough)
    }
}
