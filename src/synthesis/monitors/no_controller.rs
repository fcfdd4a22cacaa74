//! Why a plant has no controller: a limit, an end, an uncontrollable step, too few tokens, or a transition that cannot
//! repeat.

use super::explored::Explored;
use super::{more_limits, more_tokens};
use crate::analysis::explicit::{StateId, Trap};
use crate::analysis::{Budget, linear};
use crate::net::{Marking, TransitionId};
use crate::synthesis::refusal::{Breach, Refusal, Remedy};

/// `trap` is the plant's as drawn. `is_controlled` tells whether a plant that has a central controller gets one.
pub(super) fn refusal(
    explored: &Explored<'_>,
    trap: Trap,
    budget: &Budget,
    is_controlled: impl Fn(&Explored<'_>) -> bool,
) -> Refusal {
    let (plant, net) = (explored.plant, &explored.plant.net);
    let has_end = !plant.requirements.ends.is_empty();
    // More tokens at the start would also have to be there at the end.
    let extra = || (!has_end).then(|| more_tokens::needed(plant, budget, &is_controlled)).flatten();
    let forced = explored.graph.forced_run(&explored.labels, &plant.uncontrollable);
    if let Some(refusal) = broken_limit(explored, forced.as_deref(), budget) {
        return refusal;
    } else if forced.is_some() {
        return Refusal::Forced { run: forced, uncontrollables: plant.uncontrollables().collect(), extra: extra() };
    }
    let starving = explored.graph.starving(&explored.labels);
    if has_end {
        let within: Vec<bool> = explored.graph.states().map(|state| !explored.graph.is_forbidden(state)).collect();
        return match explored.graph.run_to_end(&within) {
            Some(_) => Refusal::OnNoRunToEnd(starving),
            None => Refusal::EndUnreachable { instead: likely_end(explored, budget) },
        };
    } else if let Some(end) = likely_end(explored, budget) {
        return Refusal::Ends { end, is_only_stop: explored.graph.dead().nth(1).is_none() };
    }
    let repeatable = linear::t_system(net).widest_support().unwrap_or_else(|_| vec![true; net.transition_count()]);
    let finite: Vec<TransitionId> =
        net.transitions().filter(|&transition| !repeatable[transition] && !plant.optional[transition]).collect();
    let optional_helps = |transitions: &[TransitionId]| {
        let mut lenient = plant.clone();
        transitions.iter().for_each(|&transition| lenient.optional[transition] = true);
        let labels = lenient.own_labels();
        labels.count > 0 && explored.graph.controllable(explored.graph.everywhere(), &labels, &plant.uncontrollable)[0]
    };
    let remedy = if finite.is_empty() {
        extra().map_or_else(|| Remedy::Unknown { optional_helps: optional_helps(&starving) }, Remedy::Tokens)
    } else {
        Remedy::Redraw { optional_helps: optional_helps(&finite), finite }
    };
    Refusal::NoRound { starving, trap, remedy }
}

/// `None` if the limits are not to blame. `forced` is a run whose last step is uncontrollable, and fatal.
fn broken_limit(explored: &Explored<'_>, forced: Option<&[TransitionId]>, budget: &Budget) -> Option<Refusal> {
    let (plant, graph, start) = (explored.plant, &explored.graph, StateId::new(0));
    let shortest = graph.run_past_limit(start, |_| true)?;
    let unstoppable = |from: StateId| graph.run_past_limit(from, |transition| plant.uncontrollable[transition]);
    let after_forced =
        |forced: &[TransitionId]| Some([forced, &unstoppable(graph.follow(forced.iter().copied()).last()?)?].concat());
    let loosened = more_limits::loosened(plant, budget).unwrap_or_default();
    let (run, breach) = match (unstoppable(start), forced.and_then(after_forced)) {
        (Some(run), _) => (run, Breach::Unstoppable),
        (None, Some(run)) => (run, Breach::Forced),
        (None, None) => (Some(shortest).filter(|_| !loosened.is_empty())?, Breach::Needed),
    };
    Some(Refusal::Limit { run, breach, loosened })
}

/// A marking that looks like finished work, and that would give the plant a controller if it were declared its end.
fn likely_end(explored: &Explored<'_>, budget: &Budget) -> Option<Marking> {
    const ENDS_TRIED: usize = 4;
    let would_do = |end: &Marking| {
        let mut ending = explored.plant.clone();
        ending.requirements.ends = vec![end.clone()];
        Explored::new(&ending, budget).is_ok_and(|ending| !ending.best().states.is_empty())
    };
    let stops = explored.graph.dead().map(|state| explored.space.marking(state));
    let is_only_stop = explored.graph.dead().nth(1).is_none();
    stops
        .filter(|stop| explored.plant.net.looks_finished(stop))
        .take(ENDS_TRIED)
        .find(|end| is_only_stop || would_do(end))
}
