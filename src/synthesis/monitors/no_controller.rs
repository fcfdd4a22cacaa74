//! Why a plant has no controller, and which tokens would give it one.
//!
//! Sets of extra tokens are tried from the smallest up, since with uncontrollable transitions more can also do harm.
//! If `load` needs two fixtures and there is one, the sets of one token are tried, and the one on `fixtures` works.

use std::cmp::Reverse;

use super::explored::Explored;
use crate::analysis::explicit::Trap;
use crate::analysis::{Budget, linear};
use crate::net::{PlaceId, TransitionId};
use crate::plant::Plant;
use crate::proof::Problem;
use crate::synthesis::order::borrowed_tokens;
use crate::synthesis::refusal::{ExtraTokens, Refusal, Remedy};
use crate::synthesis::tokens::{minimise, next_with_same_sum};

/// Trying a set costs at least as much as exploring so many markings.
const SETUP_MARKINGS: usize = 300;
/// Sets tried while a sufficient one is cut down.
const BISECTIONS: usize = 200;
/// Sets for which a central controller exists, and a distributed one is sought.
const SEARCHES: usize = 4;

/// `trap` is the plant's as drawn. `is_controlled` tells whether a plant that has a central controller gets one.
pub(super) fn refusal(
    explored: &Explored<'_>,
    trap: Trap,
    budget: &Budget,
    is_controlled: impl Fn(&Explored<'_>) -> bool,
) -> Refusal {
    let (plant, net) = (explored.plant, &explored.plant.net);
    let extra = || extra_tokens(plant, budget, &is_controlled);
    if let Some(run) = explored.graph.forced_run(&explored.labels, &plant.uncontrollable) {
        return Refusal::Forced { run: Some(run), uncontrollables: plant.uncontrollables().collect(), extra: extra() };
    }
    let starving = explored.graph.starving(&explored.labels);
    let repeatable = linear::t_system(net).widest_support().unwrap_or_else(|_| vec![true; net.transition_count()]);
    let finite: Vec<TransitionId> =
        net.transitions().filter(|&transition| !repeatable[transition] && !plant.optional[transition]).collect();
    let remedy = if finite.is_empty() {
        extra().map_or(Remedy::Unknown, Remedy::Tokens)
    } else {
        let mut lenient = plant.clone();
        finite.iter().for_each(|&transition| lenient.optional[transition] = true);
        let labels = lenient.own_labels();
        let optional_helps = labels.count > 0
            && explored.graph.controllable(explored.graph.everywhere(), &labels, &plant.uncontrollable)[0];
        Remedy::Redraw { finite, optional_helps }
    };
    Refusal::NoRound { starving, trap, remedy }
}

/// Machines and stores come first: the places that start marked, and of those the ones that most transitions need.
fn fillable(plant: &Plant) -> Vec<PlaceId> {
    let consumers = plant.net.consumers();
    let is_buffer = |place: PlaceId| plant.ssp.as_ref().is_none_or(|ssp| ssp.is_buffer[place]);
    let mut places: Vec<PlaceId> =
        plant.net.places().filter(|&place| is_buffer(place) && !consumers[place].is_empty()).collect();
    places.sort_by_key(|&place| (plant.net.initial[place] == 0, Reverse(consumers[place].len())));
    places
}

fn extra_tokens(plant: &Plant, budget: &Budget, is_controlled: impl Fn(&Explored<'_>) -> bool) -> Option<ExtraTokens> {
    let (places, mut richer, mut searches) = (fillable(plant), plant.clone(), 0);
    let per_set = budget.for_net(&plant.net, 4 * budget.work.token_set);
    // `None` leaves the set undecided.
    let mut suffices = |extra: &[u64], markings: &mut usize| {
        *markings = markings.checked_sub(SETUP_MARKINGS).filter(|_| searches < SEARCHES).unwrap_or(0);
        (*markings > 0).then_some(())?;
        for (&place, &more) in places.iter().zip(extra) {
            richer.net.initial[place] = plant.net.initial[place].checked_add(more)?;
        }
        let explored = Explored::new(&richer, &per_set).ok();
        *markings =
            markings.saturating_sub(explored.as_ref().map_or(per_set.markings, |explored| explored.graph.len()));
        let explored = explored?;
        if explored.best().states.is_empty() {
            return Some(false);
        }
        let is_found = is_controlled(&explored);
        searches += usize::from(!is_found);
        is_found.then_some(true)
    };
    let named = |extra: Vec<u64>, is_fewest| ExtraTokens {
        tokens: places.iter().copied().zip(extra).filter(|&(_, more)| more > 0).collect(),
        is_fewest,
    };

    let (mut extra, mut total, mut is_certain, mut markings) =
        (vec![0; places.len()], 0, true, budget.work.richer_markings);
    while markings > 0 {
        if !next_with_same_sum(&mut extra) {
            total += 1;
            extra.fill(0);
            *extra.first_mut()? = total;
        }
        match suffices(&extra, &mut markings) {
            Some(true) => return Some(named(extra, is_certain || total == 1)),
            answer => is_certain &= answer.is_some(),
        }
    }

    // Large batches need more tokens than that could count up to, so start from what one round has to borrow.
    let net = &plant.net;
    let mut counts = vec![0; net.transition_count()];
    linear::t_system(net)
        .widest_solution()
        .ok()?
        .into_iter()
        .for_each(|(transition, count)| counts[transition] = count);
    let may_fill: Vec<bool> = net.places().map(|place| places.contains(&place)).collect();
    let borrowed = borrowed_tokens(&Problem::new(net.clone(), plant.own_labels()), &counts, &may_fill)?;
    let (enough, mut markings) =
        (places.iter().map(|&place| borrowed[place]).collect::<Vec<_>>(), budget.work.richer_markings);
    suffices(&enough, &mut markings)?.then_some(())?;
    let (extra, is_fewest) = minimise(enough, BISECTIONS, |extra| suffices(extra, &mut markings));
    Some(named(extra, is_fewest && plant.uncontrollables().next().is_none()))
}
