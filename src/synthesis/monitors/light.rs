//! Monitors with small weights, at the price of a few markings.
//!
//! The bad marking with fewest parts gets the rule that its places together hold fewer parts than they do there. A climb
//! then changes one weight at a time, to lose fewer of the kept markings, and else to stop more of the bad ones. What the
//! rule cuts off is made live again, and the next bad marking gets its rule.
//!
//! For the bad marking `a + 2b`, the rule `a + b <= 2` would also lose `3b`. The climb finds `2a + b <= 3`, which does not.

use std::cmp::Reverse;

use super::cover::Cover;
use super::found::Found;
use super::rules;
use crate::analysis::explicit::StateId;
use crate::analysis::{Budget, Effort, Exceeded};
use crate::net::{Inequality, Net, PlaceId};
use crate::plant::DeviceId;
use crate::synthesis::explored::{Kept, Listed};

/// It gives up at so many rules. More keep more plants free, with more to read than rules from their routes would be.
const MAX_RULES: usize = 16;
/// Markings that a climb looks at, of the kept ones and of the bad. More judge a rule better, and slow each step.
const SAMPLE: usize = 8_000;
/// No weight is above this, whatever the net's arcs, which keeps the sums of a climb within 64 bits.
const MAX_WEIGHT: u64 = 1 << 16;

/// Twice the net's heaviest arc.
pub(crate) fn weight_limit(net: &Net) -> i64 {
    2 * net.pre.iter().chain(&net.post).flat_map(|arcs| arcs.weights()).fold(1, u64::max).min(MAX_WEIGHT) as i64
}

/// Per variable, by how much each of some markings is above the one that the rule must stop. A rule stops those whose sum
/// is not negative.
struct Sample {
    above: Vec<Vec<i64>>,
    sums: Vec<i64>,
}

impl Sample {
    fn new(explored: &Listed<'_>, variables: &[PlaceId], states: &[StateId], bad: StateId) -> Self {
        let sample = || states.iter().step_by(states.len().div_ceil(SAMPLE).max(1));
        let column = |&place: &PlaceId| {
            sample().map(|&state| explored.tokens(state, place) - explored.tokens(bad, place)).collect()
        };
        Self { above: variables.iter().map(column).collect(), sums: vec![0; sample().len()] }
    }

    fn stopped_after(&self, variable: usize, change: i64) -> usize {
        self.sums.iter().zip(&self.above[variable]).filter(|&(sum, above)| sum + change * above >= 0).count()
    }

    fn change(&mut self, variable: usize, change: i64) {
        self.sums.iter_mut().zip(&self.above[variable]).for_each(|(sum, above)| *sum += change * above);
    }
}

/// For a plant on one device. `None` if it would take too many rules.
pub(crate) fn light_rules(explored: &Listed<'_>, best: &Kept, budget: &Budget) -> Result<Option<Found>, Exceeded> {
    let (net, is_small) =
        (&explored.plant.net, explored.space.len() <= budget.for_list(&explored.plant.net, Effort::Brief).markings);
    let is_light = |Found { controller, .. }: &Found| {
        controller.heaviest_weight() <= weight_limit(net)
            && controller.places.len() <= MAX_RULES
            && controller.moves.iter().all(|step| step.reads.is_empty())
    };
    // The freest controller mostly has the fewest rules, and often they are light enough.
    match is_small.then(|| rules::on_list(explored, best, budget).ok().flatten()).flatten().filter(is_light) {
        Some(freest) => Ok(Some(freest)),
        None => by_climbs(explored, best, budget),
    }
}

fn by_climbs(explored: &Listed<'_>, best: &Kept, budget: &Budget) -> Result<Option<Found>, Exceeded> {
    let (variables, net, graph) = (explored.variables()?, &explored.plant.net, explored.space.graph());
    let (mut kept, mut work) = (best.clone(), budget.search_work(Effort::Full));
    let mut found = Vec::from_iter(explored.limits_apart(&explored.plant.device_of).into_iter().map(|limit| limit.1));
    let holds = |rule: &Inequality, state: StateId| explored.meets(rule, state);
    let unstopped = |kept: &Kept, rules: &[Inequality]| {
        let mut bad: Vec<StateId> = explored.exits(kept).map(|(_, edge)| edge.1).collect();
        bad.sort_unstable();
        bad.dedup();
        bad.retain(|&state| rules.iter().all(|rule| holds(rule, state)));
        bad
    };
    // The markings of one run that does all that is asked. A rule that spares them is likely to leave the plant live.
    let endless = || graph.shortest_run(&explored.labels, &best.contains).map(|run| [run.prefix, run.round].concat());
    let spared: Vec<StateId> =
        graph.follow(graph.run_to_end(&explored.labels, &best.contains).or_else(endless).unwrap_or_default()).collect();
    loop {
        let bad = unstopped(&kept, &found);
        let parts = |&state: &StateId| {
            variables
                .iter()
                .map(|&place| (explored.tokens(state, place) - net.initial[place] as i64).max(0))
                .sum::<i64>()
        };
        let Some(least) = bad.iter().copied().min_by_key(parts) else { break };
        let samples = [&spared, &kept.states, &bad].map(|states| Sample::new(explored, &variables, states, least));
        let rule = climb(explored, &variables, least, samples, &mut work);
        if kept.states.iter().any(|&state| !holds(&rule, state)) {
            let mut allowed = kept.contains.clone();
            kept.states.iter().for_each(|&state| allowed[state] = holds(&rule, state));
            kept = explored.best_within(allowed);
        }
        found.push(rule);
        if kept.states.is_empty() || found.len() > 2 * MAX_RULES || work == 0 {
            return Ok(None);
        }
    }
    for _ in 0..found.len() {
        let rule = found.remove(0);
        if !unstopped(&kept, &found).is_empty() {
            found.push(rule);
        }
    }
    let monitors: Vec<_> = found.into_iter().map(|rule| (DeviceId::new(0), rule)).collect();
    (monitors.len() <= MAX_RULES)
        .then(|| rules::found(explored, best, &kept, Cover { monitors, is_complete: true }))
        .transpose()
}

/// The samples are of the markings to spare, the kept ones, and the bad ones.
fn climb(
    explored: &Listed<'_>,
    variables: &[PlaceId],
    bad: StateId,
    mut samples: [Sample; 3],
    work: &mut usize,
) -> Inequality {
    let (net, mut weights) = (&explored.plant.net, vec![0; variables.len()]);
    let (limit, is_at_start) = (weight_limit(net), |variable: usize| net.initial[variables[variable]] > 0);
    for (variable, &place) in variables.iter().enumerate() {
        weights[variable] = i64::from(explored.tokens(bad, place) > net.initial[place] as i64);
        samples.iter_mut().for_each(|sample| sample.change(variable, weights[variable]));
    }
    loop {
        let lost = |variable: usize, change: i64| [0, 1].map(|sample| samples[sample].stopped_after(variable, change));
        let lost_now = lost(0, 0);
        let rank = |&(variable, change): &(usize, i64)| {
            let (before, after): (i64, i64) = (weights[variable], weights[variable] + change);
            // Rules read best if they count parts. Any other weight has to save markings.
            let is_odd = after.abs() > before.abs() && (after < 0 || is_at_start(variable));
            let lost = Some(lost(variable, change)).filter(|&lost| !is_odd || lost < lost_now)?;
            let stopped = Reverse(samples[2].stopped_after(variable, change));
            Some(((lost, is_odd, stopped, after.abs() - before.abs(), change != 0), variable, change))
        };
        let changes =
            (0..variables.len()).flat_map(|variable| [1, -1, weights[variable]].map(|change| (variable, change)));
        let is_allowed =
            |&(variable, change): &(usize, i64)| change != 0 && (weights[variable] + change).abs() <= limit;
        let changes: Vec<_> = std::iter::once((0, 0)).chain(changes.filter(is_allowed)).collect();
        *work = work.saturating_sub(changes.len() * samples.iter().map(|sample| sample.sums.len()).sum::<usize>() / 4);
        let Some((_, variable, change)) = changes.iter().filter_map(rank).min().filter(|best| best.2 != 0 && *work > 0)
        else {
            break;
        };
        weights[variable] += change;
        samples.iter_mut().for_each(|sample| sample.change(variable, change));
    }
    let weights: Vec<(PlaceId, i64)> = variables.iter().copied().zip(weights).filter(|term| term.1 != 0).collect();
    Inequality {
        bound: weights.iter().map(|&(place, weight)| weight * explored.tokens(bad, place)).sum::<i64>() - 1,
        weights,
    }
}
