//! A plant with the diagram of its markings, and the sets that a controller might keep of it.

use num_bigint::BigUint;

use crate::analysis::explicit::Labels;
use crate::analysis::symbolic::{Outcome, Set, SymbolicSpace};
use crate::net::{Inequality, TransitionId};
use crate::plant::{DeviceId, Plant};

/// A rule, and the device that keeps it.
pub(super) type Monitor = (DeviceId, Inequality);

pub(super) struct Sets<'a> {
    pub(super) plant: &'a Plant,
    pub(super) space: SymbolicSpace<'a>,
    pub(super) labels: Labels,
    pub(super) uncontrollables: Vec<TransitionId>,
}

impl<'a> Sets<'a> {
    pub(super) fn new(plant: &'a Plant, space: SymbolicSpace<'a>) -> Self {
        Self { plant, space, labels: plant.own_labels(), uncontrollables: plant.uncontrollables().collect() }
    }

    /// What the best controller keeps if it must stay within `allowed`.
    pub(super) fn best_within(&mut self, allowed: &Set) -> Outcome<Set> {
        self.space.best_within(allowed, &self.labels, &self.uncontrollables)
    }

    pub(super) fn best(&mut self) -> Outcome<Set> {
        self.best_within(&self.space.reachable.clone())
    }

    pub(super) fn count(&mut self, set: &Set) -> BigUint {
        self.space.forest.count(set)
    }

    /// By how much a firing raises the tokens in the places that start empty.
    pub(super) fn parts_added(&self, transition: TransitionId) -> i128 {
        let net = &self.plant.net;
        net.effect(transition).filter(|&(place, _)| net.initial[place] == 0).map(|(_, change)| change).sum()
    }

    /// The markings outside the set to which the transitions lead from it.
    pub(super) fn exits(&mut self, transitions: impl IntoIterator<Item = TransitionId>, set: &Set) -> Outcome<Set> {
        let next = self.space.successors(transitions, set)?;
        self.space.forest.difference(&next, set)
    }

    /// The markings of the set that keep all the rules.
    pub(super) fn keeping<'m>(&mut self, set: &Set, monitors: impl IntoIterator<Item = &'m Monitor>) -> Outcome<Set> {
        monitors.into_iter().try_fold(set.clone(), |set, (_, rule)| self.space.forest.satisfying(&set, rule))
    }

    /// The markings outside `kept` to which the device can go in one step, for all that the monitors say.
    pub(super) fn unstopped(&mut self, device: DeviceId, kept: &Set, monitors: &[Monitor]) -> Outcome<Set> {
        let exits = self.exits(self.plant.devices[device].transitions.iter().copied(), kept)?;
        self.keeping(&exits, monitors.iter().filter(|monitor| monitor.0 == device))
    }

    /// Per rule, the markings of the set that break it and no other.
    pub(super) fn duties(&mut self, set: &Set, monitors: &[Monitor]) -> Outcome<Vec<Set>> {
        if let [(_, rule)] = monitors {
            return Ok(vec![self.space.forest.satisfying(set, &rule.negated())?]);
        }
        let (first, second) = monitors.split_at(monitors.len() / 2);
        let mut duties = Vec::new();
        for (own, others) in [(first, second), (second, first)].into_iter().filter(|half| !half.0.is_empty()) {
            let left = self.keeping(set, others)?;
            duties.extend(self.duties(&left, own)?);
        }
        Ok(duties)
    }
}
