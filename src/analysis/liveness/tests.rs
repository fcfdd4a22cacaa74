//! Each way to a verdict without the state space, against the naive explorer.

use super::pairs::Pairs;
use super::siphons::Siphons;
use super::{Problem, Verdict, never_enabled, state_equation, structure};
use crate::analysis::evidence::Evidence;
use crate::analysis::explicit::{Labels, Trap, Trouble};
use crate::analysis::{Budget, Effort};
use crate::net::{Bag, Inequality, Net, PlaceId, Requirements, TransitionId, sample};

/// Small nets with whether they are live.
fn nets(count: u64) -> impl Iterator<Item = (Net, bool)> {
    let nets = (0..count).flat_map(|seed| [sample::net(seed), sample::detailed(seed)]);
    nets.filter_map(|net| sample::liveness(&net).map(|is_live| (net, is_live)))
}

fn assert_shows_trouble(net: &Net, trap: &Trap) {
    assert!(!trap.lost.is_empty() && sample::never_fire_after(net, &trap.trace, &trap.lost), "{net:?}");
    assert!(trap.trouble != Trouble::Deadlock || net.is_dead(&net.after(trap.trace.iter().copied())));
}

#[test]
fn walks_refute_nearly_all_nets_that_are_not_live_and_no_other() {
    let mut seen = [0; 2];
    for (net, is_live) in nets(400) {
        match Problem::new(&net, &Labels::each_transition(&net)).refute(400_000, &Budget::default()) {
            Some(trap) => assert_shows_trouble(&net, &trap),
            None if is_live => continue,
            None => seen[0] += 1,
        }
        seen[1] += 1;
    }
    assert!(seen[1] > 200 && seen[0] * 50 < seen[1], "missed, of those that are not live: {seen:?}");
}

#[test]
fn walks_mind_inhibitor_arcs_reset_arcs_and_limits() {
    let mut seen = [0; 2];
    for (mut net, seed) in (0..500).map(sample::net).zip(0_usize..) {
        let (step, place) = (TransitionId::new(seed % net.transition_count()), PlaceId::new(seed % net.place_count()));
        let arcs = net.special.entry(step).or_default();
        *(if seed % 2 == 0 { &mut arcs.inhibitors } else { &mut arcs.resets }) = Bag::one(place, 1);
        let limits = Vec::from_iter((seed % 3 == 0).then(|| Inequality { weights: vec![(place, 1)], bound: 2 }));
        let (labels, requirements) =
            (&Labels::each_transition(&net), &Requirements { limits, ..Requirements::default() });
        if sample::liveness(&net).is_none() {
            continue;
        }
        let Some(trap) = Problem { requirements, ..Problem::new(&net, labels) }.refute(0, &Budget::default()) else {
            continue;
        };
        seen[usize::from(trap.trouble == Trouble::BrokenLimit)] += 1;
        match trap.trouble {
            Trouble::BrokenLimit => assert!(sample::after(&net, &trap.trace)[place] > 2),
            _ => assert_shows_trouble(&net, &trap),
        }
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn what_a_siphon_or_the_state_equation_rules_out_never_fires() {
    let mut seen = [0; 2];
    for (net, _) in nets(1500) {
        let by_siphon = never_enabled(&net, &net.initial);
        assert!(sample::never_fire_after(&net, &[], &by_siphon), "{net:?}");
        seen[0] += usize::from(!by_siphon.is_empty());
        for suspect in net.transitions().filter(|suspect| !by_siphon.contains(suspect)) {
            let Some(dead) = state_equation::dead_with(&net, &net.initial, suspect, &mut 1_000_000) else { continue };
            assert!(dead.contains(&suspect) && sample::never_fire_after(&net, &[], &dead), "{net:?}");
            seen[1] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

/// Switches with a shut and an open place each, which move only while others are as they need them.
fn switches(seed: u64) -> Net {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = random.usize(3..=4);
    let mut net = Net { initial: (0..2 * count).map(|at| u64::from(at % 2 == 0)).collect(), ..Net::default() };
    let bag = |places: &[usize]| Bag::collect(places.iter().map(|&at| (PlaceId::new(at), 1))).unwrap();
    for from in 0..2 * count {
        let other = 2 * ((from / 2 + random.usize(1..count)) % count) + usize::from(random.u8(..4) == 0);
        let reads = Vec::from_iter((from % 2 == 0 || random.bool()).then_some(other));
        net.add_transition(bag(&reads).union(&bag(&[from])), bag(&reads).union(&bag(&[from ^ 1])));
    }
    let all_open = bag(&Vec::from_iter((1..2 * count).step_by(2)));
    net.add_transition(all_open.clone(), all_open);
    net
}

#[test]
fn what_pairs_and_traps_rule_out_never_fires() {
    let mut seen = [0; 2];
    let nets = (0..2000).flat_map(|seed| [sample::net(seed), sample::detailed(seed), switches(seed)]);
    for (mut net, seed) in nets.zip(0_usize..) {
        let (step, place) = (TransitionId::new(seed % net.transition_count()), PlaceId::new(seed % net.place_count()));
        match seed % 7 {
            0 | 5 => net.special.entry(step).or_default().inhibitors = Bag::one(place, 1 + u64::from(seed % 4 == 0)),
            1 => net.special.entry(step).or_default().resets = Bag::one(place, 1),
            // Pairs tell most where places hold single tokens.
            2 | 3 => net.initial.iter_mut().for_each(|tokens| *tokens = (*tokens).min(1)),
            _ => {}
        }
        let (fault, mut without_fault) = ((seed % 5 == 0).then_some(step), net.clone());
        fault.into_iter().for_each(|fault| without_fault.pre[fault] = Bag::one(place, u64::MAX));
        let Some(graph) = sample::explore(&without_fault, net.initial.clone()) else { continue };
        let fires = |step| graph.keys().any(|marking| net.is_enabled(marking, step));
        let pairs = Pairs::new(&net, &net.initial, |step| Some(step) != fault, &mut 1_000_000).unwrap();
        let (by_pairs, by_siphon, siphons) =
            (pairs.never_enabled(), never_enabled(&net, &net.initial), Siphons::new(&net));
        for step in net.transitions() {
            let ruled_out = [by_pairs.contains(&step), pairs.needs_empty_trap(step, &siphons)];
            assert!(!(ruled_out.contains(&true) && fires(step)), "{step:?} in {net:?}");
            if let Some(test) = ruled_out.iter().position(|&is_dead| is_dead && !by_siphon.contains(&step)) {
                seen[test] += 1;
            }
        }
    }
    assert!(seen[0] > 200 && seen[1] > 20, "{seen:?}");
}

#[test]
fn nets_that_are_live_by_their_structure_are_live() {
    let mut seen = [0; 2];
    for (net, is_live) in nets(3000) {
        let Some(evidence) = structure::evidence(&net, 100_000) else { continue };
        assert!(is_live, "{net:?}");
        seen[usize::from(matches!(evidence, Evidence::JoinFree(_)))] += 1;
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn verdicts_without_the_markings_of_the_net_are_right() {
    // With one marking allowed, no list helps, not even for what the rules leave.
    for (budget, most_undecided) in [(Budget::default(), 0), (Budget::default().for_lists().at_most(1), 200)] {
        let mut undecided = 0;
        for (net, is_live) in nets(400) {
            match Problem::new(&net, &Labels::each_transition(&net)).decide_without_exploring(Effort::Glance, &budget) {
                Verdict::Live(_) => assert!(is_live, "{net:?}"),
                Verdict::Trapped(trap) => assert_shows_trouble(&net, &trap),
                Verdict::Undecided(_) => undecided += 1,
            }
        }
        assert!(undecided <= most_undecided, "{undecided}");
    }
}
