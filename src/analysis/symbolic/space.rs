//! A net with the set of its reachable markings.

use num_bigint::BigUint;

use super::events::{Direction, Relation, StepId};
use super::forest::{Forest, Outcome, Set};
use super::race::{self, Below};
use crate::analysis::{Budget, Exceeded};
use crate::net::{Bag, Net, Requirements, TransitionId};

/// Operations go down the levels by recursion.
const STACK_PER_LEVEL: usize = 2_048;
const MAX_PLACES: usize = 50_000;

pub(crate) struct SymbolicSpace<'a> {
    pub(crate) net: &'a Net,
    pub(super) requirements: &'a Requirements,
    pub(crate) forest: Forest,
    /// Those that are reached without breaking a limit.
    pub(crate) reachable: Set,
    /// Per direction and transition.
    events: [Vec<StepId>; 3],
    pub(super) forward: Relation,
    pub(super) backward: Relation,
}

/// Runs work on diagrams for `net` in a thread whose stack is deep enough for them.
pub(crate) fn on_deep_stack<T: Send, E: Send + From<Exceeded>>(
    net: &Net,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> Result<T, E> {
    if net.place_count() > MAX_PLACES {
        return Err(Exceeded::Work.into());
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size((4 << 20) + STACK_PER_LEVEL * net.place_count());
        let running = thread.spawn_scoped(scope, work).map_err(|_| Exceeded::Memory)?;
        running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The net with a place for the slack of each limit, which holds in its first marking.
fn with_slacks(net: &Net, requirements: &Requirements) -> Outcome<(Net, Vec<Below>)> {
    let (mut bounded, mut slacks) = (net.clone(), Vec::new());
    for limit in &requirements.limits {
        let place =
            bounded.add_place(limit.slack(|place| net.initial[place].into()).try_into().map_err(|_| Exceeded::Tokens)?);
        for transition in net.transitions() {
            let rise = limit.rise(net, transition);
            let side = &mut if rise > 0 { &mut bounded.pre } else { &mut bounded.post }[transition];
            *side = side.plus(&Bag::one(place, rise.unsigned_abs().try_into().map_err(|_| Exceeded::Tokens)?))?;
        }
        slacks.push((place, limit.places().collect()));
    }
    Ok((bounded, slacks))
}

impl<'a> SymbolicSpace<'a> {
    /// Diagrams need a place, a fixed effect for each transition, and a first marking within the limits.
    pub(crate) fn suits(net: &Net, requirements: &Requirements) -> bool {
        net.place_count() > 0
            && net.special.values().all(|arcs| arcs.resets.is_empty())
            && requirements.broken_limit(|place| net.initial[place]).is_none()
    }

    /// The net [`Self::suits`]. `work` is for this and for all that is done with the result.
    pub(crate) fn explore(
        net: &'a Net,
        requirements: &'a Requirements,
        implied: &[Below],
        work: usize,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (bounded, slacks) = with_slacks(net, requirements)?;
        let (mut forest, mut reachable) = race::reachable(&bounded, &slacks, implied, work, budget)?;
        if !slacks.is_empty() {
            (forest, reachable) = forest.projected(&reachable, net.place_count())?;
        }
        let events = [Direction::Forward, Direction::Backward, Direction::Test].map(|direction| {
            net.transitions().map(|transition| forest.event(net, transition, direction)).collect::<Vec<_>>()
        });
        let [forward, backward] = [0, 1].map(|direction| forest.relation(events[direction].iter().copied()));
        Ok(Self { net, requirements, forest, reachable, events, forward, backward })
    }

    fn image(
        &mut self,
        direction: Direction,
        transitions: impl IntoIterator<Item = TransitionId>,
        set: &Set,
    ) -> Outcome<Set> {
        let relation = self.forest.relation(transitions.into_iter().map(|own| self.events[direction as usize][own]));
        self.forest.image(&relation, set)
    }

    pub(crate) fn successors(
        &mut self,
        transitions: impl IntoIterator<Item = TransitionId>,
        set: &Set,
    ) -> Outcome<Set> {
        self.image(Direction::Forward, transitions, set)
    }

    /// They need not be reachable.
    pub(crate) fn predecessors(
        &mut self,
        transitions: impl IntoIterator<Item = TransitionId>,
        set: &Set,
    ) -> Outcome<Set> {
        self.image(Direction::Backward, transitions, set)
    }

    /// The markings of the set that enable any of the transitions.
    pub(crate) fn enabling(&mut self, transitions: impl IntoIterator<Item = TransitionId>, set: &Set) -> Outcome<Set> {
        self.image(Direction::Test, transitions, set)
    }

    /// The same for a transition of another net, whose places are the first of this one.
    pub(crate) fn enabling_in(&mut self, net: &Net, transition: TransitionId, set: &Set) -> Outcome<Set> {
        let test = self.forest.event(net, transition, Direction::Test);
        let relation = self.forest.relation([test]);
        self.forest.image(&relation, set)
    }

    /// What the part of `from` that is `within` reaches without leaving that.
    pub(crate) fn reach(&mut self, from: &Set, within: &Set) -> Outcome<Set> {
        let from = self.forest.intersection(from, within)?;
        self.forest.reach(&self.forward, &from, Some(within))
    }

    /// The markings that reach `goal` without leaving `within`.
    pub(crate) fn leading_to(&mut self, goal: &Set, within: &Set) -> Outcome<Set> {
        let goal = self.forest.intersection(goal, within)?;
        self.forest.reach(&self.backward, &goal, Some(within))
    }

    pub(crate) fn start(&mut self) -> Outcome<Set> {
        self.forest.single(&self.net.initial)
    }

    /// The reachable markings that are ends. In a closed loop, the places of control may hold anything there.
    pub(crate) fn ends(&mut self, ends: &[Vec<u64>]) -> Outcome<Set> {
        let mut all = self.forest.empty()?;
        for end in ends.iter().filter(|end| end.iter().all(|&tokens| tokens < super::sets::MAX_TOKENS.into())) {
            let exactly = |more: u64| Bag::collect(self.net.places().zip(end.iter().map(|tokens| tokens + more)));
            let mut test = Net::default();
            let transition = test.add_transition(exactly(0)?, Bag::default());
            test.special.entry(transition).or_default().inhibitors = exactly(1)?;
            let found = self.enabling_in(&test, transition, &self.reachable.clone())?;
            all = self.forest.union(&all, &found)?;
        }
        Ok(all)
    }

    /// The markings that break a limit, and are one step from the reachable ones.
    pub(crate) fn forbidden(&mut self) -> Outcome<Set> {
        if self.requirements.limits.is_empty() {
            return self.forest.empty();
        }
        let next = self.forest.image(&self.forward, &self.reachable)?;
        self.forest.difference(&next, &self.reachable)
    }

    pub(crate) fn dead(&mut self) -> Outcome<Set> {
        let alive = self.enabling(self.net.transitions(), &self.reachable.clone())?;
        self.forest.difference(&self.reachable, &alive)
    }

    /// With those that break a limit.
    pub(crate) fn markings(&mut self) -> Outcome<BigUint> {
        let forbidden = self.forbidden()?;
        Ok(self.forest.count(&self.reachable) + self.forest.count(&forbidden))
    }

    /// Per transition, the markings of the set that enable it.
    pub(crate) fn edges(&mut self, set: &Set) -> Outcome<Vec<BigUint>> {
        self.forest.count_passing(set, &self.events[Direction::Test as usize])
    }

    /// How many of the reachable markings differ in the first so many places.
    pub(crate) fn count_over(&mut self, places: usize) -> Outcome<BigUint> {
        self.forest.projected(&self.reachable, places).map(|(mut forest, set)| forest.count(&set))
    }

    /// Per place, the most tokens that it ever holds.
    pub(crate) fn bounds(&self) -> Vec<u64> {
        let (layers, forest) = (self.forest.layers(&self.reachable), &self.forest);
        let most = |&level: &usize| {
            layers[level].iter().filter_map(|&node| forest.of(node).last()).map(|branch| branch.0.into()).max()
        };
        forest.level_of.iter().map(|level| most(level).unwrap_or(0)).collect()
    }
}
