//! Short guards that allow and forbid what the search decided: few gauges, few terms, low thresholds.

use super::Arena;
use super::gauges::Gauge;
use super::search::Found;
use crate::analysis::explicit::StateId;
use crate::ssp::AgentId;

/// Each entry is a gauge and the level that it must have reached.
type Term = Vec<(usize, i64)>;

/// So many markings are tried as the seed of each term.
const SEEDS: usize = 12;

/// The gauges' levels in the markings where one transition is allowed, and where it is forbidden.
struct Cases {
    allowed: Vec<Vec<i64>>,
    forbidden: Vec<Vec<i64>>,
}

fn holds(term: &[(usize, i64)], levels: &[i64]) -> bool {
    term.iter().all(|&(gauge, level)| levels[gauge] >= level)
}

/// Per transition of the agent, terms of which one must hold.
pub(super) fn minimise(arena: &Arena<'_>, agent: AgentId, gauges: &[Gauge], found: &Found) -> Vec<Vec<Term>> {
    let cases = |&transition: &_| {
        let verdict = |state: StateId| {
            Some(found.allowed[state][arena.graph.edges(state).iter().position(|edge| edge.0 == transition)?])
        };
        let [allowed, forbidden] = [true, false].map(|wanted| {
            let states = found.reached.iter().filter(|&&state| verdict(state) == Some(wanted));
            extremes(states.map(|&state| gauges.iter().map(|gauge| gauge.levels[state]).collect()).collect(), wanted)
        });
        Cases { allowed, forbidden }
    };
    let cases: Vec<Cases> = arena.names.plant.agents[agent].transitions.iter().map(cases).collect();
    let mut used: Vec<usize> = (0..gauges.len()).collect();
    // Buffers cost nothing, and counts are in order of simplicity.
    for gauge in (0..gauges.len()).rev().filter(|&gauge| gauges[gauge].buffer.is_none()) {
        let fewer: Vec<usize> = used.iter().copied().filter(|&other| other != gauge).collect();
        let separates = |cases: &Cases| {
            cases
                .allowed
                .iter()
                .all(|good| cases.forbidden.iter().all(|bad| fewer.iter().any(|&gauge| good[gauge] > bad[gauge])))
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
    let mut term: Term = used.iter().map(|&gauge| (gauge, seed[gauge])).collect();
    if !backwards {
        term.reverse();
    }
    for lowering in [false, true] {
        for index in (0..term.len()).rev() {
            let (gauge, level) = term.remove(index);
            if let Some(highest) =
                forbidden.iter().filter(|levels| holds(&term, levels)).map(|levels| levels[gauge]).max()
            {
                term.insert(index, (gauge, if lowering { highest + 1 } else { level }));
            }
        }
    }
    term
}
