//! A counterexample without the state space, if a walk finds one.
//!
//! Walks of all styles take turns, and grow longer. Some aim at a siphon. One that meets no deadlock and breaks no limit
//! may still have lost a transition, which four tests can show: an empty siphon, a look at the few markings that are
//! left, pairs of places, and the state equation. If `a` and `b` wait for each other while `spin` goes round by itself,
//! the walk ends with `spin spin spin ...`, and is cut back to the first marking from which `a` and `b` never fire.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::pairs::Pairs;
use super::problem::Problem;
use super::siphons::Siphons;
use super::state_equation;
use crate::analysis::explicit::{StateSpace, Trap, Trouble};
use crate::analysis::walk::{Style, Walk};
use crate::analysis::{Budget, work_per_marking};
use crate::net::{Marking, Net, PerTransition, PlaceId, TransitionId};

/// The work of the first walk: so much, and more for each arc. It is made before every long exploration.
const FIRST_WALK: (usize, usize) = (200_000, 60);
/// Walks in a round: one of each plain style, then ranked and guided ones. Each round's are twice as long as the last's.
const WALKS_PER_ROUND: u64 = 12;
/// Rounds after which the walks are short again. Some trouble needs a long walk, and some many lucky starts.
const ROUNDS: u64 = 8;
/// Transitions that one walk has not fired lately, and that get a linear program each.
const SUSPECTS: usize = 3;

struct Search<'a> {
    problem: &'a Problem<'a>,
    siphons: Siphons<'a>,
    walk: Walk<'a>,
    budget: &'a Budget,
    /// Linear programs and pairs have work of their own, so that a large one cannot use up that of the others.
    program_work: usize,
    pair_work: usize,
    /// Those that the state equation could not rule out at the end of some walk.
    is_cleared: PerTransition<bool>,
}

impl Problem<'_> {
    /// There is always one walk, and more until they have done `work`.
    pub(crate) fn refute(&self, work: usize, budget: &Budget) -> Option<Trap> {
        let net = self.net;
        let (siphons, walk, is_cleared) = (Siphons::new(net), Walk::new(net), net.per_transition(false));
        let mut search =
            Search { problem: self, siphons, walk, budget, program_work: work, pair_work: work, is_cleared };
        if let Some(trap) = search.trap_at(Vec::new(), &net.initial) {
            return Some(trap);
        }
        let first = FIRST_WALK.0 + FIRST_WALK.1 * net.arc_count();
        let mut found = search.walk(Style::Stalling, 1, first);
        for number in 0_u64.. {
            if found.is_some() || search.walk.work >= work {
                break;
            }
            let (style, round) = (search.style(number), number / WALKS_PER_ROUND % ROUNDS);
            found = search.walk(style, number, ((first / 4) << round).min(work - search.walk.work.min(work)));
        }
        found
    }

    /// A run after which `lost` is known to be lost, as a trap with all that is evidently lost.
    pub(super) fn trap_after(&self, trace: Vec<TransitionId>, mut lost: Vec<TransitionId>) -> Trap {
        let marking = self.net.after(trace.iter().copied());
        lost.extend(Siphons::new(self.net).never_enabled(&marking, |_| true));
        lost.sort_unstable();
        let trouble = if self.net.is_dead(&marking) { Trouble::Deadlock } else { Trouble::Loss };
        Trap { trace, lost: self.labelled_among(&lost), trouble }
    }

    /// Those whose label no transition has but these, which are in ascending order.
    fn labelled_among(&self, dead: &[TransitionId]) -> Vec<TransitionId> {
        self.labels.lost(self.net.transitions().filter(|transition| dead.binary_search(transition).is_err()))
    }
}

impl Search<'_> {
    fn style(&mut self, number: u64) -> Style {
        let (net, mut random) = (self.problem.net, Rng::with_seed(number));
        let mut ranks: PerTransition<i64> = net.transitions().map(|_| random.i64(0..1 << 16)).collect();
        self.walk.work += net.arc_count();
        match number % WALKS_PER_ROUND {
            0 => Style::Uniform,
            1 => Style::Repeating,
            2 => Style::Rarest,
            3 => Style::Newest,
            4 => Style::Stalling,
            5..8 => Style::Ranked(ranks),
            kind => {
                self.walk.work += 4 * net.arc_count();
                let Some(siphon) = (0..4).find_map(|_| self.siphons.without_trap(&mut random)) else {
                    return Style::Ranked(ranks);
                };
                if kind % 2 == 1
                    && let Some(counts) = state_equation::emptying(net, &siphon, &mut self.program_work)
                {
                    return Style::Counted(counts);
                }
                for transition in net.transitions() {
                    let gain: i128 = net.effect(transition).filter(|arc| siphon[arc.0]).map(|arc| arc.1).sum();
                    ranks[transition] -= (gain.signum() as i64) << 16;
                }
                Style::Ranked(ranks)
            }
        }
    }

    fn walk(&mut self, style: Style, seed: u64, work: usize) -> Option<Trap> {
        let Problem { net, requirements, .. } = *self.problem;
        let is_thorough = matches!(style, Style::Rarest | Style::Uniform);
        self.walk.restart(style, seed);
        let most_work = self.walk.work + work;
        let limit_terms: usize = requirements.inequalities().map(|limit| limit.weights.len()).sum();
        let is_within_limits = |marking: &Marking| requirements.broken(|place| marking[place]).is_none();
        while self.walk.work < most_work && is_within_limits(&self.walk.marking) && self.walk.step().is_some() {
            self.walk.work += limit_terms;
        }
        let run = std::mem::take(&mut self.walk.run);
        let marking = net.after(run.iter().copied());
        self.walk.work += 4 * run.len() + 2 * net.arc_count();
        if let Some(trap) = self.trap_at(Vec::new(), &marking).filter(|trap| trap.trouble != Trouble::Loss) {
            return Some(Trap { trace: without_cycles(net, run), ..trap });
        }
        let trap = self.loss_on(&run, &marking, Self::dead_at);
        trap.or_else(|| is_thorough.then(|| self.ruled_out(&run, &marking))?)
    }

    fn loses(&self, dead: &[TransitionId]) -> bool {
        self.problem.requirements.ends.is_empty() && !self.problem.labelled_among(dead).is_empty()
    }

    /// A broken limit, a deadlock or an empty siphon.
    fn trap_at(&self, trace: Vec<TransitionId>, marking: &Marking) -> Option<Trap> {
        let Problem { net, labels, requirements, .. } = *self.problem;
        let can_go_on = net.transitions().any(|step| labels.counts_on(step) && net.is_enabled(marking, step));
        let must_go_on = labels.count > 0 || !requirements.ends.is_empty();
        if requirements.broken(|place| marking[place]).is_some() {
            return Some(Trap { trace, lost: Vec::new(), trouble: Trouble::BrokenLimit });
        } else if must_go_on && !can_go_on && !requirements.is_end(|place| marking[place]) {
            return Some(Trap { trace, lost: labels.lost([]), trouble: Trouble::Deadlock });
        }
        let dead = self.siphons.never_enabled(marking, |step| labels.counts_on(step));
        self.loses(&dead).then(|| Trap { trace, lost: self.problem.labelled_among(&dead), trouble: Trouble::Loss })
    }

    /// Transitions that never fire from here, by a siphon or by the few markings that follow.
    fn dead_at(&mut self, marking: &Marking) -> Option<Vec<TransitionId>> {
        let Problem { net, labels, .. } = *self.problem;
        let dead = self.siphons.never_enabled(marking, |step| labels.counts_on(step));
        if self.loses(&dead) {
            return Some(dead);
        }
        let markings = FIRST_WALK.0 / work_per_marking(net);
        self.walk.work += FIRST_WALK.0 / 2;
        let rest = (markings > 1).then(|| Net { initial: marking.clone(), ..net.clone() })?;
        let space = StateSpace::new(&rest).finished(&self.budget.at_most(markings)).ok()?;
        Some(net.transitions().filter(|&transition| !space.has_fired(transition)).collect())
    }

    /// If the test shows a loss in the marking at the end of the run, the shortest start of the run after which it does.
    fn loss_on(
        &mut self,
        run: &[TransitionId],
        end: &Marking,
        test: impl Fn(&mut Self, &Marking) -> Option<Vec<TransitionId>>,
    ) -> Option<Trap> {
        let mut dead = test(self, end).filter(|dead| self.loses(dead))?;
        let mut run = without_cycles(self.problem.net, run.to_vec());
        let (mut too_early, mut steps) = (0, run.len());
        while too_early < steps {
            // The test may run out of work, so the likeliest answer comes first: dead from the start.
            let middle = if too_early == 0 { 0 } else { too_early.midpoint(steps) };
            match test(self, &self.problem.net.after(run[..middle].iter().copied())).filter(|dead| self.loses(dead)) {
                Some(earlier) => (steps, dead) = (middle, earlier),
                None => too_early = middle + 1,
            }
        }
        run.truncate(steps);
        Some(self.problem.trap_after(run, dead))
    }

    /// The dearer tests, about the transitions that the second half of the run did not fire.
    fn ruled_out(&mut self, run: &[TransitionId], end: &Marking) -> Option<Trap> {
        let Problem { net, labels, .. } = *self.problem;
        let mut suspects = labels.lost(run[run.len() / 2..].iter().copied());
        if !self.loses(&suspects) {
            return None;
        }
        if let Some(trap) = self.loss_on(run, end, |search, marking| search.dead_by_pairs(marking, &suspects)) {
            return Some(trap);
        }
        suspects.retain(|&suspect| !self.is_cleared[suspect] && !net.has_resets());
        suspects.iter().step_by(suspects.len().div_ceil(SUSPECTS).max(1)).find_map(|&suspect| {
            self.is_cleared[suspect] = true;
            self.loss_on(run, end, |search, marking| {
                state_equation::dead_with(net, marking, suspect, &mut search.program_work)
            })
        })
    }

    fn dead_by_pairs(&mut self, marking: &Marking, suspects: &[TransitionId]) -> Option<Vec<TransitionId>> {
        let Problem { net, labels, .. } = *self.problem;
        let pairs = Pairs::new(net, marking, |step| labels.counts_on(step), &mut self.pair_work)?;
        let mut dead = pairs.never_enabled();
        for &suspect in suspects {
            let Err(at) = dead.binary_search(&suspect) else { continue };
            if self.loses(&dead) {
                break;
            }
            self.pair_work = self.pair_work.checked_sub(net.arc_count() + net.place_count())?;
            if pairs.needs_empty_trap(suspect, &self.siphons) {
                dead.insert(at, suspect);
            }
        }
        Some(dead)
    }
}

/// The run without the stretches that return to a marking. Markings are compared by a hash, so the result is checked.
fn without_cycles(net: &Net, run: Vec<TransitionId>) -> Vec<TransitionId> {
    let key = |place: PlaceId| Rng::with_seed(place.index() as u64).u64(..);
    let shift =
        |step| net.effect(step).fold(0, |sum: u64, arc| sum.wrapping_add(key(arc.0).wrapping_mul(arc.1 as u64)));
    let shifts: PerTransition<u64> = net.transitions().map(shift).collect();
    let (mut shorter, mut hash, mut length_at) = (Vec::new(), 0_u64, FxHashMap::from_iter([(0, 0)]));
    for &step in &run {
        hash = hash.wrapping_add(shifts[step]);
        shorter.push((step, hash));
        let length = *length_at.entry(hash).or_insert(shorter.len());
        shorter
            .drain(length..)
            .filter(|&(_, passed)| passed != hash)
            .for_each(|(_, passed)| _ = length_at.remove(&passed));
    }
    let mut marking = net.initial.clone();
    let is_valid = shorter.iter().all(|&(step, _)| net.fire(&mut marking, step).is_ok());
    if is_valid && marking == net.after(run.iter().copied()) {
        shorter.into_iter().map(|step| step.0).collect()
    } else {
        run
    }
}
