//! Seeded random SSPs against the naive model.

use livenet::{Model, Strategy};

use crate::support::naive::Net;
use crate::support::tally::{plants, quick_or_full, tally};
use crate::support::*;

const MAX_MARKINGS: usize = 3_000;

fn has_controller(plant: &Net) -> Option<bool> {
    Some(plant.is_controllable(&plant.explore(20 * MAX_MARKINGS)?))
}

/// Whether `tokens` more, in the buffers from `first` on, can make a controller exist.
fn can_be_mended(plant: &Net, tokens: u64, first: usize) -> bool {
    let with_one_more = |place: usize| {
        let mut richer = plant.clone();
        richer.marking[place] += 1;
        can_be_mended(&richer, tokens - 1, place)
    };
    if tokens == 0 {
        has_controller(plant) == Some(true)
    } else {
        (first..plant.places.len()).filter(|&place| plant.agents[place].is_none()).any(with_one_more)
    }
}

/// Returns what became of the plant, or `None` if it is too large for the naive model or is no SSP.
fn check(seed: u64, uncontrollable: bool, strategy: Strategy, max_markings: Option<usize>) -> Option<&'static str> {
    let mut plant = plants::plant(seed, uncontrollable);
    let graph = plant.explore(MAX_MARKINGS)?;
    let (is_live, is_controllable) = (graph.is_live(plant.transitions.len()), plant.is_controllable(&graph));
    let mut options = options(strategy);
    options.limits.markings = max_markings.unwrap_or(options.limits.markings);
    let error = match Model::read("random", plant.to_pnml().as_bytes()).unwrap().synthesize(&options) {
        Ok(design) => {
            let (_, kept) = plant.judge(&closed_loop(&design));
            assert!(
                !is_live
                    || max_markings.is_some()
                    || !matches!(strategy, Strategy::Auto | Strategy::Permissive)
                    || kept == graph.states.len()
            );
            return Some(if is_live { "live" } else { "repaired" });
        }
        Err(error) => error,
    };
    let last = error.diagnostics().last().unwrap();
    match last.code() {
        "LN308" | "LN309" => {
            assert!(last.code() == "LN308" || !is_controllable, "{error}");
            return None;
        }
        "LN401" | "LN402" => {
            assert!(strategy != Strategy::Auto && (strategy != Strategy::Order || uncontrollable), "{error}")
        }
        "LN403" | "LN405" => assert!(!is_controllable, "{error}"),
        "LN404" => assert!(max_markings.is_some() && !last.help().contains("fault"), "{error}"),
        "LN406" => assert!(uncontrollable, "{error}"),
        _ => panic!("{error}"),
    }
    let total: u64 = error.extra_tokens().iter().map(|extra| extra.1).sum();
    assert!(total > 0 || last.code() != "LN403" || uncontrollable || max_markings.is_some(), "{error}");
    if total > 0 && max_markings.is_none() {
        assert!(total > 3 || !last.help().contains("no fewer") || !can_be_mended(&plant, total - 1, 0), "{error}");
        for (buffer, tokens) in error.extra_tokens() {
            let place = plant.place(buffer);
            plant.marking[place] += *tokens as i64;
        }
        let design = synthesize(&plant.to_pnml(), Strategy::Auto).unwrap();
        if plant.explore(MAX_MARKINGS).is_some() {
            plant.judge(&closed_loop(&design));
        }
    }
    Some(last.code())
}

#[test]
fn auto_always_has_the_right_answer() {
    let tally = tally(plants(1), |seed| check(seed, false, Strategy::Auto, None));
    assert!(["live", "repaired", "LN403"].iter().all(|outcome| tally[outcome] > plants(20)));
}

#[test]
fn named_strategies_succeed_only_when_live() {
    let strategies = [Strategy::Reserve, Strategy::Quota, Strategy::Order];
    let tally = tally(plants(1), |seed| check(seed, false, strategies[seed as usize % 3], None));
    assert!(tally["repaired"] > plants(20) && tally["LN401"] > 0);
}

/// With next to no markings allowed, every proof has to go through the shortcuts for large plants.
#[test]
fn proofs_without_the_closed_loops_state_space_are_sound() {
    let tally =
        tally(plants(1), |seed| check(seed, seed % 4 == 0, Strategy::Auto, Some([1, 1, 12][seed as usize % 3])));
    assert!(tally["repaired"] > plants(20));
}

#[test]
fn control_by_parts_is_sound() {
    let tally = tally(plants(quick_or_full(2, 1)), |seed| {
        check(seed, seed % 3 == 0, Strategy::Permissive, Some([1, 1, 12][seed as usize % 3]))
    });
    assert!(tally["repaired"] > plants(20));
}

#[test]
fn uncontrollable_transitions_are_never_held_back() {
    let strategies = [Strategy::Auto, Strategy::Auto, Strategy::Auto, Strategy::Reserve, Strategy::Order];
    let tally = tally(plants(2), |seed| check(seed, true, strategies[seed as usize % 5], None));
    assert!(tally["repaired"] > plants(40) && tally["LN405"] > 0);
}

#[test]
fn permissive_succeeds_only_when_live() {
    let tally = tally(plants(30), |seed| check(seed, seed % 2 == 0, Strategy::Permissive, None));
    assert!(tally["repaired"] > 0);
}
