//! Runs the methods for any bounded plant, and keeps the best result so far.

use num_bigint::BigUint;

use super::attempt::{Ending, Method};
use crate::advice;
use crate::analysis::explicit::{Stop, Trap};
use crate::analysis::symbolic::{Exploration, SymbolicSpace};
use crate::analysis::{Budget, Effort, Exceeded, Markings, Space, Turn, linear};
use crate::plant::Plant;
use crate::proof::Failure;
use crate::synthesis::monitors::{self, Found};
use crate::synthesis::{
    AsDrawn, Controlled, Explored, Freedom, Kept, Listed, Preference, Reason, Refusal, Strategy, certify_as_drawn,
    permissive, with_turns,
};

/// In percent of the best controller's markings: a permit is tried if monitors alone keep less than the first, and
/// taken if it gains more than the second. A larger first or a smaller second keeps more markings, but more often makes
/// the devices wait for each other. A larger first also costs more searches.
const WORTH_A_PERMIT: (usize, usize) = (75, 10);
/// If monitors from diagrams keep less than this percentage of the best controller's markings, the plant is listed with
/// the stage's whole effort. A larger value gives more plants the chance of a freer controller, and makes more wait for
/// a long list.
const WORTH_A_LONG_LIST: u8 = 95;

/// For advice: whether a plant that has a central controller gets one.
pub(super) type GetsController = &'static (dyn Fn(Listed<'_>, &Budget) -> Option<bool> + Sync);
/// A step without an effort has that of its stage.
pub(super) type GeneralStep = (Method, Option<Effort>, fn(&General<'_>) -> bool);
/// A trap of the plant as drawn, and what the search for monitors made of it.
type Searched = (Option<Trap>, Result<Found, Refusal>);

pub(super) struct General<'a> {
    plant: &'a Plant,
    gets_controller: GetsController,
    /// The effort of the stage.
    last: Effort,
    pub(super) prefer: Option<Preference>,
    budget: &'a Budget,
    as_drawn: AsDrawn,
    held: Option<Controlled>,
    /// Why none is held.
    refusal: Refusal,
    /// If a diagram has counted them.
    markings: Option<BigUint>,
    /// For a plant that needs control: its list, and what the freest controller keeps of that.
    listed: Option<(Listed<'a>, Kept)>,
}

enum Seen<'a> {
    List(Box<Listed<'a>>),
    Diagram(BigUint, Box<Searched>),
}

impl<'a> General<'a> {
    pub(super) fn new(plant: &'a Plant, gets_controller: GetsController, last: Effort, budget: &'a Budget) -> Self {
        let (as_drawn, refusal) = (AsDrawn::Undecided, Exceeded::Markings.into());
        Self {
            plant,
            gets_controller,
            last,
            prefer: None,
            budget,
            as_drawn,
            held: None,
            refusal,
            markings: None,
            listed: None,
        }
    }

    pub(super) fn is_undecided(&self) -> bool {
        self.held.is_none()
            && matches!(self.refusal, Refusal::Undecided { .. })
            && self.markings.is_none()
            && self.listed.is_none()
    }

    pub(super) fn may_search_long(&self) -> bool {
        self.prefer != Some(Preference::Simplicity)
    }

    pub(super) fn is_known_to_block(&self) -> bool {
        matches!(self.as_drawn, AsDrawn::Blocks(_))
    }

    /// Whether some transition cannot repeat, so that more markings would only confirm the refusal.
    pub(super) fn is_ruled_out_by_arcs(&self) -> bool {
        matches!(&self.as_drawn, AsDrawn::Blocks(trap) if advice::without_markings(self.plant, trap).is_some())
    }

    /// Guards, permits and the shortest runs need a list. It may take long only if much is to be gained.
    pub(super) fn would_gain_by_a_list(&self) -> bool {
        let Some(markings) = &self.markings else { return false };
        // Rules that were too much for a diagram take far longer from a long list than a deadline allows.
        let longest = if self.budget.has_deadline { Effort::Long } else { self.last };
        let fits = |effort| *markings <= self.budget.for_list(&self.plant.net, effort).markings.into();
        match (self.held.as_ref().map(|held| &held.freedom), &self.refusal) {
            (Some(Some(Freedom { kept, best, .. })), _) => {
                kept < best && fits(Effort::Long) || kept * 100_u8 < best * WORTH_A_LONG_LIST && fits(longest)
            }
            (Some(None), _) => false,
            (None, Refusal::Undecided { .. } | Refusal::NotDistributed(_)) => fits(longest),
            (None, _) => fits(Effort::Long),
        }
    }

    pub(super) fn loses_much_across_devices(&self) -> bool {
        let is_much =
            |best: &Kept| self.kept().is_none_or(|kept| kept * 100 < best.states.len() * self.worth_a_permit().0);
        self.plant.devices.len() > 1 && self.listed.as_ref().is_some_and(|(_, best)| is_much(best))
    }

    fn worth_a_permit(&self) -> (usize, usize) {
        if self.prefer == Some(Preference::Freedom) { (100, 0) } else { WORTH_A_PERMIT }
    }

    /// Whether to try `Search` and `Turns`. They keep a round going for ever, so they do not suit a plant with an end.
    pub(super) fn needs_a_round(&self) -> bool {
        self.held.is_none() && self.listed.is_some() && self.plant.requirements.ends.is_empty()
    }

    /// The number of markings that the controller in hand keeps, for a plant that is listed.
    fn kept(&self) -> Option<usize> {
        usize::try_from(&self.held.as_ref()?.freedom.as_ref()?.kept).ok()
    }

    fn run(&mut self, method: Method, effort: Effort) -> Ending {
        let (plant, budget) = (self.plant, self.budget);
        match method {
            Method::AsDrawn => self.as_drawn(effort),
            Method::MonitorsOnList => self.explore(&[Turn::List(budget.list_work(effort))], self.markings.is_none()),
            Method::Monitors => {
                // The rules cost several times as much as the markings, so a second, longer diagram would miss a deadline.
                let turns = Turn::up_to(effort, budget);
                self.explore(&turns[1..turns.len().min(if budget.has_deadline { 3 } else { 4 })], false)
            }
            Method::Permit => self.with_permit(effort),
            Method::Search => {
                let searched = Listed::for_search(plant, budget);
                self.last_resort(
                    searched
                        .and_then(|listed| Some(permissive::control(&listed, budget.search_work(effort), budget)?.0)),
                )
            }
            Method::Turns => self
                .last_resort(self.listed.as_ref().and_then(|(listed, best)| with_turns(listed, best, effort, budget))),
            _ => Ending::NotFound,
        }
    }

    /// Runs those of the steps that are due.
    pub(super) fn follow(&mut self, steps: &[GeneralStep], mut record: impl FnMut(Method, Effort, Ending)) {
        for &(method, effort, is_due) in steps {
            if is_due(self) {
                let effort = effort.unwrap_or(self.last);
                record(method, effort, self.run(method, effort));
            }
        }
    }

    pub(super) fn finish(self) -> (Result<Controlled, Refusal>, AsDrawn) {
        (self.held.ok_or(self.refusal), self.as_drawn)
    }

    fn as_drawn(&mut self, effort: Effort) -> Ending {
        let (plant, by_agent) = (self.plant, self.plant.split_by_agent());
        match certify_as_drawn(by_agent.as_deref().unwrap_or(plant), effort, self.budget) {
            // An argument from structure also holds for a net that grows without bound.
            Ok(proved) if by_agent.is_some() || linear::is_bounded(&plant.net) => {
                let Ok(proved) = proved.regroup(plant) else { return Ending::Live };
                (self.as_drawn, self.held) = (AsDrawn::Live, Some(Controlled::unrestricted(plant, proved)));
                Ending::Proved
            }
            Ok(_) => Ending::Live,
            Err(Failure::Trapped(trap)) => {
                self.as_drawn = AsDrawn::Blocks(trap);
                Ending::NotLive
            }
            Err(_) => Ending::OutOfWork,
        }
    }

    /// With `is_first`, a list that is cut short is asked for a deadlock, which spares the search for one.
    fn explore(&mut self, turns: &[Turn], is_first: bool) -> Ending {
        let (plant, labels) = (self.plant, self.plant.own_labels());
        let question = |space: Space<'a, '_>| match space {
            Space::List(list) => Ok(Seen::List(Box::new(Listed::new(plant, *list)))),
            Space::Diagram(mut diagram) => {
                diagram.allow(self.budget.diagram_work(self.last));
                let markings = diagram.count()?;
                let searched = self.search_diagram(Explored::new(plant, *diagram), &markings);
                Ok(Seen::Diagram(markings, Box::new(searched.unwrap_or_else(|limit| (None, Err(limit.into()))))))
            }
        };
        // After a diagram has been built, this step is run only to get a list, so it overrides the choice of engine.
        let budget = if self.markings.is_some() { self.budget.for_lists() } else { *self.budget };
        let budget = budget.for_list(&plant.net, Effort::Full);
        let exploration = Exploration::new(&plant.net, &plant.requirements);
        match exploration.ask_unless_trapped(is_first.then_some(&labels), turns, &budget, question) {
            Ok(Ok(Seen::List(listed))) => self.restrict(*listed),
            Ok(Ok(Seen::Diagram(markings, searched))) => {
                self.markings = Some(markings);
                self.take(*searched)
            }
            Ok(Err(trap)) => {
                self.as_drawn = AsDrawn::Blocks(trap);
                Ending::OutOfWork
            }
            Err(Stop::Limit(limit)) => self.refuse(limit.into()),
            Err(Stop::Unbounded(pump)) => self.refuse(advice::for_unbounded(plant, pump, self.budget)),
        }
    }

    fn as_it_is(&self, markings: &mut dyn Markings) -> Result<Found, Exceeded> {
        let all = markings.count()?;
        let evidence = markings.evidence(&self.plant.own_labels())?;
        Ok(Found::unrestricted(self.plant, evidence, Freedom::new(all.clone(), all.clone(), all)))
    }

    fn no_controller(&self, markings: &mut dyn Markings, trap: &Trap) -> Refusal {
        let for_advice = self.budget.for_advice_on(&self.plant.net);
        let gets_controller = |listed: Listed<'_>| (self.gets_controller)(listed, &for_advice);
        advice::refusal(self.plant, markings, trap.clone(), &gets_controller, self.budget).unwrap_or_else(Refusal::from)
    }

    fn search_diagram<'s>(
        &self,
        mut explored: Explored<'s, SymbolicSpace<'s>>,
        markings: &BigUint,
    ) -> Result<Searched, Exceeded> {
        let Some(trap) = explored.space.trap(&explored.labels)? else {
            return Ok((None, Ok(self.as_it_is(&mut explored.space)?)));
        };
        let found = explored.best().map_err(Refusal::from).and_then(|best| {
            if best.is_empty() {
                return Err(self.no_controller(&mut explored.space, &trap));
            }
            monitors::on_diagram(&mut explored, &best, markings.clone(), self.budget)?
                .ok_or(Refusal::NotDistributed(Vec::new()))
        });
        Ok((Some(trap), found))
    }

    pub(super) fn restrict(&mut self, mut listed: Listed<'a>) -> Ending {
        let Ok(Some(trap)) = listed.space.trap(&listed.labels) else {
            let found = self.as_it_is(&mut listed.space).map_err(Refusal::from);
            drop(listed);
            return self.take((None, found));
        };
        let found = listed.best().map_err(Refusal::from).and_then(|best| {
            if best.states.is_empty() {
                return Err(self.no_controller(&mut listed.space, &trap));
            }
            listed.keeps_limits_apart = self.prefer == Some(Preference::Simplicity);
            if self.prefer == Some(Preference::Simplicity) && self.plant.devices.len() == 1 {
                return monitors::light_rules(&listed, &best, self.budget)?.ok_or(Exceeded::Markings.into());
            }
            let found = monitors::on_list(&listed, &best, self.budget)?;
            self.listed = (self.plant.devices.len() > 1).then_some((listed, best));
            found.ok_or(Refusal::NotDistributed(Vec::new()))
        });
        self.take((Some(trap), found))
    }

    fn with_permit(&mut self, effort: Effort) -> Ending {
        let Some((listed, best)) = &self.listed else { return Ending::NotFound };
        let to_beat = self.kept().map_or(0, |kept| kept + best.states.len() * self.worth_a_permit().1 / 100);
        let found = monitors::shared_rules(listed, best, self.budget).map_err(Refusal::from).and_then(|shared| {
            let found =
                monitors::with_permit(listed, best, &shared, to_beat, self.budget.search_work(effort), self.budget);
            found.ok_or_else(|| Refusal::NotDistributed(shared.into_iter().next().unwrap_or_default()))
        });
        self.offer(found, false)
    }

    fn last_resort(&mut self, found: Option<Controlled>) -> Ending {
        let (Some(mut found), Some((listed, best))) = (found, &self.listed) else { return Ending::NotFound };
        found
            .subnets
            .iter_mut()
            .for_each(|subnet| subnet.rejected.push((Strategy::Monitors, Reason::NoDistributedMonitors)));
        let kept = found.proved.controller().plant_markings(
            self.plant,
            &Turn::up_to(Effort::Attempt, self.budget),
            self.budget,
        );
        found.freedom = kept.map(|kept| Freedom::new(kept, best.states.len().into(), listed.space.len().into()));
        self.held = Some(found);
        Ending::Proved
    }

    fn take(&mut self, (trap, found): Searched) -> Ending {
        let (is_live, had_one) = (trap.is_none() && found.is_ok(), self.held.is_some());
        let ending = self.offer(found, is_live);
        if ending == Ending::Proved || !had_one {
            match trap {
                Some(trap) => self.as_drawn = AsDrawn::Blocks(trap),
                None if is_live => self.as_drawn = AsDrawn::Live,
                None => {}
            }
        }
        ending
    }

    fn offer(&mut self, found: Result<Found, Refusal>, is_live_as_drawn: bool) -> Ending {
        let to_beat = self.held.as_ref().and_then(|held| held.freedom.as_ref());
        if found.as_ref().is_ok_and(|found| to_beat.is_some_and(|held| held.kept >= found.freedom.kept)) {
            return Ending::NoBetter;
        }
        match found.and_then(|found| Ok(found.prove(self.plant, is_live_as_drawn, self.budget)?)) {
            Ok(controlled) => {
                self.held = Some(controlled);
                Ending::Proved
            }
            Err(refusal) => self.refuse(refusal),
        }
    }

    /// A search that runs out of work does not undo what an earlier one has shown.
    fn refuse(&mut self, refusal: Refusal) -> Ending {
        let ending = Ending::of(&refusal);
        if ending != Ending::OutOfWork || Ending::of(&self.refusal) == Ending::OutOfWork {
            self.refusal = refusal;
        }
        ending
    }
}
