//! Short guards that allow and forbid what the search decided: few counts, few terms, low thresholds.
//!
//! It is a greedy cover by prime implicants, as in two-level logic minimisation. With the levels (2, 0) and (0, 1)
//! allowed and (1, 0) forbidden, the guard is `x >= 2 or y >= 1`.

use super::anneal::Found;
use super::counts::Count;
use super::plant_graph::PlantGraph;
use crate::analysis::explicit::StateId;
use crate::plant::DeviceId;

/// Each entry is a count and the level that it must have reached.
type Term = Vec<(usize, i64)>;

/// So many markings are tried as the seed of each term.
const SEEDS: usize = 12;

/// The counts' levels in the markings where one transition is allowed, and where it is forbidden.
struct Cases {
    allowed: Vec<Vec<i64>>,
    forbidden: Vec<Vec<i64>>,
}

fn holds(term: &[(usize, i64)], levels: &[i64]) -> bool {
    term.iter().all(|&(count, level)| levels[count] >= level)
}

/// Per transition of the agent, terms of which one must hold.
pub(super) fn minimise(explored: &PlantGraph<'_>, device: DeviceId, counts: &[Count], found: &Found) -> Vec<Vec<Term>> {
    let cases = |&transition: &_| {
        let verdict = |state: StateId| {
            Some(found.allowed[state][explored.graph.edges(state).iter().position(|edge| edge.0 == transition)?])
        };
        let [allowed, forbidden] = [true, false].map(|wanted| {
            let states = found.reached.iter().filter(|&&state| verdict(state) == Some(wanted));
            extremes(states.map(|&state| counts.iter().map(|count| count.levels[state]).collect()).collect(), wanted)
        });
        Cases { allowed, forbidden }
    };
    let cases: Vec<Cases> = explored.plant.devices[device].transitions.iter().map(cases).collect();
    let mut used: Vec<usize> = (0..counts.len()).collect();
    // Buffers cost nothing, and counts are in order of simplicity.
    for count in (0..counts.len()).rev().filter(|&count| counts[count].buffer.is_none()) {
        let fewer: Vec<usize> = used.iter().copied().filter(|&other| other != count).collect();
        let separates = |cases: &Cases| {
            cases
                .allowed
                .iter()
                .all(|good| cases.forbidden.iter().all(|bad| fewer.iter().any(|&count| good[count] > bad[count])))
        };
        if cases.iter().all(separates) {
            used = fewer;
        }
    }
    cases.iter().map(|cases| cover(cases, &used)).collect()
}

/// The lowest or the highest of the vectors, which decide for all the others.
fn extremes(mut vectors: Vec<Vec<i64>>, lowest: bool) -> Vec<Vec<i64>> {
    vectors.sort_unstable_by(|a, b| if lowest { a.cmp(b) } else { b.cmp(a) });
    let mut kept: Vec<Vec<i64>> = Vec::new();
    for vector in vectors {
        if !kept.iter().any(|other| other.iter().zip(&vector).all(|(a, b)| if lowest { a <= b } else { a >= b })) {
            kept.push(vector);
        }
    }
    kept
}

fn cover(cases: &Cases, used: &[usize]) -> Vec<Term> {
    let mut open: Vec<&Vec<i64>> = cases.allowed.iter().collect();
    let mut terms: Vec<Term> = Vec::new();
    loop {
        let seeds = open.iter().step_by(open.len().div_ceil(SEEDS).max(1));
        let candidates =
            seeds.flat_map(|seed| [true, false].map(|backwards| widen(seed, used, backwards, &cases.forbidden)));
        let Some(best) =
            candidates.min_by_key(|term| (open.iter().filter(|levels| !holds(term, levels)).count(), term.len()))
        else {
            break;
        };
        open.retain(|levels| !holds(&best, levels));
        terms.push(best);
    }
    for index in (0..terms.len()).rev() {
        let term = terms.remove(index);
        if !cases.allowed.iter().all(|levels| terms.iter().any(|other| holds(other, levels))) {
            terms.insert(index, term);
        }
    }
    terms
}

/// The term that holds from `seed` upwards, with tests dropped and then lowered while it still excludes all that is forbidden.
fn widen(seed: &[i64], used: &[usize], backwards: bool, forbidden: &[Vec<i64>]) -> Term {
    let mut term: Term = used.iter().map(|&count| (count, seed[count])).collect();
    if !backwards {
        term.reverse();
    }
    for lowering in [false, true] {
        for index in (0..term.len()).rev() {
            let (count, level) = term.remove(index);
            if let Some(highest) =
                forbidden.iter().filter(|levels| holds(&term, levels)).map(|levels| levels[count]).max()
            {
                term.insert(index, (count, if lowering { highest + 1 } else { level }));
            }
        }
    }
    term
}
