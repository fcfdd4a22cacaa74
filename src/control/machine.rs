//! Runs a [`Program`] with all devices in one place: Algorithm 3 of Clavel, Mahulea and Silva.

use super::controller::Controller;
use super::program::{Program, Way};
use crate::net::{PlaceId, TransitionId};
use crate::plant::Plant;

pub(crate) struct Machine<'a> {
    plant: &'a Plant,
    program: &'a Program,
    /// Per place of the closed loop. A running place holds 1 while its cycle is a candidate.
    levels: Vec<i128>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(plant: &'a Plant, controller: &Controller, program: &'a Program) -> Self {
        let start = |place| i128::from(controller.initial(plant, place));
        Self { plant, program, levels: PlaceId::range(controller.place_count()).map(start).collect() }
    }

    pub(crate) fn level(&self, place: PlaceId) -> i128 {
        self.levels[place]
    }

    fn is_open(&self, way: &Way) -> bool {
        way.from.is_none_or(|running| self.levels[running] > 0)
            && way.needs.iter().all(|(store, level)| self.levels[store] >= i128::from(level))
    }

    pub(crate) fn permits(&self, transition: TransitionId) -> bool {
        let is_enabled =
            self.plant.net.pre[transition].iter().all(|(place, weight)| self.levels[place] >= i128::from(weight));
        let rule = &self.program.rules[transition];
        is_enabled
            && rule.inhibitors.iter().all(|&(store, level)| self.levels[store] < i128::from(level))
            && rule.ways.iter().any(|way| self.is_open(way))
    }

    fn apply(&mut self, changes: &[(PlaceId, i128)]) {
        changes.iter().for_each(|&(store, change)| self.levels[store] += change);
    }

    /// The transition must be permitted.
    pub(crate) fn fire(&mut self, transition: TransitionId) {
        let program = self.program;
        let rule = &program.rules[transition];
        let open: Vec<&Way> = rule.ways.iter().filter(|way| self.is_open(way)).collect();
        if let Some([from, to]) = self.plant.change_of_state(transition) {
            self.apply(&[(from, -1), (to, 1)]);
        }
        self.apply(&rule.changes);
        open.iter().take(1).for_each(|way| self.apply(&way.changes));
        let running = &program.units[self.plant.device_of[transition]].running[rule.narrows.clone()];
        running.iter().for_each(|&running| self.levels[running] = 0);
        open.iter().filter_map(|way| way.to).for_each(|running| self.levels[running] = 1);
        while let Some(way) = program.units.iter().flat_map(|unit| &unit.silent).find(|way| self.is_open(way)) {
            self.apply(&way.changes);
        }
    }
}
