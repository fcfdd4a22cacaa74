//! Runs a [`Program`] with all agents in one place: Algorithm 3 of Clavel, Mahulea and Silva.

use super::program::{Changes, Way};
use super::{Program, Subject};
use crate::net::{PlaceId, TransitionId};

pub(crate) struct Machine<'a> {
    subject: &'a Subject,
    program: &'a Program,
    /// Per place of the closed loop. A running place holds 1 while its cycle is a candidate.
    levels: Vec<i128>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(subject: &'a Subject, program: &'a Program) -> Self {
        Self {
            subject,
            program,
            levels: PlaceId::range(subject.place_count()).map(|place| i128::from(subject.initial(place))).collect(),
        }
    }

    fn is_open(&self, way: &Way) -> bool {
        way.from.is_none_or(|running| self.levels[running] > 0)
            && way.needs.iter().all(|(store, level)| self.levels[store] >= i128::from(level))
    }

    pub(crate) fn permits(&self, transition: TransitionId) -> bool {
        let is_enabled = self.subject.plant.net.pre[transition]
            .iter()
            .all(|(place, weight)| self.levels[place] >= i128::from(weight));
        is_enabled && self.program.rules[transition].ways.iter().any(|way| self.is_open(way))
    }

    /// Why control holds back a transition that the plant enables.
    pub(crate) fn objection(&self, transition: TransitionId) -> String {
        let subject = self.subject;
        let shortfall = |way: &Way| {
            let short = way.needs.iter().filter(|&(store, level)| self.levels[store] < i128::from(level));
            let describe = |(store, level)| {
                format!(
                    "{} >= {level}, which is at {} ({})",
                    subject.place_name(store),
                    self.levels[store],
                    subject.meaning(store)
                )
            };
            short.map(describe).collect::<Vec<_>>().join(" and ")
        };
        let ways = self.program.rules[transition]
            .ways
            .iter()
            .filter(|way| way.from.is_none_or(|running| self.levels[running] > 0));
        let mut reasons: Vec<String> = ways.take(4).map(shortfall).collect();
        reasons.dedup();
        if !reasons.is_empty() {
            return format!("needs {}", reasons.join(", or "));
        }
        let candidates = self.program.units[subject.plant.steps[transition].agent]
            .running
            .iter()
            .filter(|&&running| self.levels[running] > 0);
        format!(
            "is on no cycle that could start: {}",
            candidates.take(4).map(|&running| subject.meaning(running)).collect::<Vec<_>>().join(", or ")
        )
    }

    fn apply(&mut self, changes: &Changes) {
        changes.iter().for_each(|&(store, change)| self.levels[store] += change);
    }

    /// The transition must be permitted.
    pub(crate) fn fire(&mut self, transition: TransitionId) {
        let (program, step) = (self.program, self.subject.plant.steps[transition]);
        let rule = &program.rules[transition];
        let open: Vec<&Way> = rule.ways.iter().filter(|way| self.is_open(way)).collect();
        self.levels[step.from] -= 1;
        self.levels[step.to] += 1;
        self.apply(&rule.changes);
        open.iter().take(1).for_each(|way| self.apply(&way.changes));
        if rule.narrows {
            program.units[step.agent].running.iter().for_each(|&running| self.levels[running] = 0);
            open.iter().filter_map(|way| way.to).for_each(|running| self.levels[running] = 1);
        }
        while let Some(way) = program.units.iter().flat_map(|unit| &unit.silent).find(|way| self.is_open(way)) {
            self.apply(&way.changes);
        }
    }
}
