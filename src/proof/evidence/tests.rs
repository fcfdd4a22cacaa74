//! The checkers must not trust evidence. It is taken from a similar net, damaged or made up, and whatever they accept must
//! be live.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::rules;
use crate::analysis::evidence::{Evidence, MarkingDiagram, MarkingList, Pool, Rule};
use crate::analysis::explicit::Labels;
use crate::analysis::liveness::{Problem, Verdict, Wanted};
use crate::analysis::symbolic::Exploration;
use crate::analysis::{Budget, Effort, Engine, Limits, Space, Turn};
use crate::net::{Bag, Net, PlaceId, Requirements, TransitionId, sample};
use crate::proof::Claim;
use crate::tests::support::tally::quick_or_full;

/// Now and then one that the net does not have.
fn any_place(net: &Net, random: &mut Rng) -> PlaceId {
    PlaceId::new(random.usize(..=net.place_count()))
}

fn any_transition(net: &Net, random: &mut Rng) -> TransitionId {
    TransitionId::new(random.usize(..=net.transition_count()))
}

/// Nodes are mostly neighbours in the net, so that the rule has a chance to apply.
fn any_rule(net: &Net, random: &mut Rng) -> Rule {
    let (gone, other, place) = (any_transition(net, random), any_transition(net, random), any_place(net, random));
    let arcs = |side: &[Bag]| side.get(gone.index()).cloned().unwrap_or_default();
    let (takes, gives) = (arcs(&net.pre.raw), arcs(&net.post.raw));
    let mut hosts = |side: &[Bag], shared: &Bag| -> Vec<(TransitionId, u64)> {
        let is_host = |host: &TransitionId| side[host.index()].places().any(|place| shared.weight(place) > 0);
        let counted = net.transitions().filter(is_host).map(|host| (host, [1, 1, 1, 1, 1, 2, 0][random.usize(..7)]));
        counted.filter(|host| host.1 > 0).collect()
    };
    let (leaders, followers) = (hosts(&net.post.raw, &takes), hosts(&net.pre.raw, &gives));
    match random.u8(..7) {
        0 => Rule::Implied { place, scale: random.u64(..3), by: Bag::one(any_place(net, random), random.u64(..3)) },
        1 => Rule::Follows { gone, leaders, at_start: random.u64(..3) },
        2 => Rule::Precedes { gone, followers },
        3 => {
            let place = gives.places().next().unwrap_or(place);
            Rule::Chooses { gone, place, followers: followers.into_iter().map(|host| host.0).collect() }
        }
        4 => Rule::Twin { gone, stays: other },
        5 => Rule::Idle { gone, stays: random.bool().then_some(other) },
        _ => {
            let moves = [gone].into_iter().chain(followers.into_iter().map(|host| host.0)).collect();
            Rule::Pools(vec![Pool { into: takes.places().next().unwrap_or(place), moves }])
        }
    }
}

fn damage_list(list: &mut MarkingList, net: &Net, random: &mut Rng) {
    let (words, count) = (list.layout.words, list.rows.len() / list.layout.words);
    let row = random.usize(..count.max(1));
    match (random.u8(..4), &mut list.followed) {
        _ if count == 0 => {}
        (0, followed) => {
            list.rows.drain(row * words..(row + 1) * words);
            followed.iter_mut().for_each(|followed| _ = followed.remove(row));
        }
        (1, _) => list.rows[row * words] ^= 1 << random.u32(..12),
        (2, Some(followed)) => followed[row] = vec![any_transition(net, random)],
        (_, followed) => *followed = Some((0..count).map(|_| vec![any_transition(net, random)]).collect()),
    }
}

fn damage_diagram(diagram: &mut MarkingDiagram, net: &Net, random: &mut Rng) {
    let (nodes, level) = (diagram.nodes.len() as u32, random.usize(..diagram.order.len()));
    let (node, layer) = (random.usize(..diagram.nodes.len()), random.choice(&mut diagram.layers));
    match (random.u8(..9), layer, random.choice(&mut diagram.homes)) {
        (0, ..) => diagram.nodes[node].truncate(1),
        (1, ..) => diagram.nodes[node].push((random.u32(..5), random.u32(..=nodes))),
        (2, ..) => diagram.order[level] = any_place(net, random),
        (3, ..) => {
            diagram.potential.iter_mut().for_each(|weight| *weight = [0, 1, i64::MAX, i64::MIN][random.usize(..4)])
        }
        (4, Some(layer), _) => layer.is_falling ^= true,
        (5, Some(layer), _) => layer.root = random.u32(..=nodes),
        (6, _, Some((home, _))) => *home = sample::neighbour(net, random).initial,
        (7, _, Some((_, runs))) => runs.push(vec![any_transition(net, random)]),
        _ => _ = diagram.layers.pop(),
    }
}

fn damage(evidence: &mut Evidence, net: &Net, random: &mut Rng) {
    let mut recount = |count: &mut u64| *count = [*count, *count, *count, 0, 1, 2, u64::MAX][random.usize(..7)];
    match evidence {
        Evidence::List(list) => damage_list(list, net, random),
        Evidence::Diagram(diagram) => damage_diagram(diagram, net, random),
        Evidence::Period(counts) => counts.iter_mut().for_each(recount),
        Evidence::JoinFree(weights) => weights.iter_mut().for_each(recount),
        Evidence::Replay { schedule, .. } => schedule.iter_mut().flatten().for_each(&mut recount),
        // They are damaged where they are made, in `src/tests/routes.rs`.
        Evidence::Drain(_) => {}
        Evidence::Reduced { rules, parts, .. } => match (random.u8(..4), random.usize(..=rules.len())) {
            (0, at) => rules.insert(at, any_rule(net, random)),
            (1, at) if at < rules.len() => _ = rules.remove(at),
            (2, _) => _ = parts.pop(),
            _ => random.choice(parts).into_iter().for_each(|part| damage(part, net, random)),
        },
    }
}

/// What the searches offer for a net. Its markings are among that even if it is not live.
fn evidence_for(net: &Net, random: &mut Rng) -> Vec<Evidence> {
    let (labels, budget) = (&Labels::each_transition(net), Budget::default());
    let mut found = Vec::new();
    for engine in [Engine::Explicit, Engine::Symbolic] {
        let (budget, exploration) = (
            &Budget::new(Limits { engine, ..Limits::DEFAULT }),
            Exploration { net, requirements: Requirements::NONE, monitors: &[] },
        );
        let question = |mut space: Space<'_, '_>| {
            let is_of_use = engine == Engine::Explicit || space.markings().trap(labels)?.is_none();
            is_of_use.then(|| space.markings().evidence(labels)).transpose()
        };
        found.extend(exploration.ask(&Turn::up_to(Effort::Brief, budget), budget, question).ok().flatten());
    }
    let problem = Problem { wanted: Wanted::Evidence, ..Problem::new(net, labels) };
    if sample::liveness(net) == Some(true)
        && let Verdict::Live(evidence) = problem.decide_without_exploring(Effort::Glance, &budget)
    {
        found.extend(evidence);
    }
    let schedule = net.transitions().map(|_| [u64::from(random.u8(..6) == 0), 1]).collect();
    found.push(Evidence::Replay { schedule, is_turn: net.places().map(|_| random.bool()).collect() });
    found
}

fn kind(evidence: &Evidence) -> &'static str {
    match evidence {
        Evidence::List(list) if list.followed.is_some() => "stubborn sets",
        Evidence::List(_) => "list",
        Evidence::Diagram(_) => "diagram",
        Evidence::Period(_) => "period",
        Evidence::Replay { .. } => "replay",
        Evidence::JoinFree(_) => "join-free",
        Evidence::Reduced { .. } => "rules",
        Evidence::Drain(_) => "drain",
    }
}

#[test]
fn evidence_is_accepted_for_its_live_net_and_for_no_net_that_is_not_live() {
    let (mut random, mut seen) = (Rng::with_seed(1), BTreeMap::new());
    for net in (0..quick_or_full(66, 500)).flat_map(|seed| [sample::net(seed), sample::detailed(seed)]) {
        let Some(is_live) = sample::liveness(&net) else { continue };
        let accepts = |net: &Net, evidence: &Evidence| {
            Claim::new(net, &Labels::each_transition(net)).check(evidence, &Budget::default()).is_ok()
        };
        for evidence in evidence_for(&net, &mut random) {
            let (is_accepted, is_made_up) = (accepts(&net, &evidence), matches!(evidence, Evidence::Replay { .. }));
            assert!(is_accepted == is_live || is_made_up && is_live, "{net:?} {evidence:?}");
            for attempt in 0..if is_accepted { 20 } else { 3 } {
                let (other, mut forged) = (sample::neighbour(&net, &mut random), evidence.clone());
                let other = if attempt % 3 == 0 { &net } else { &other };
                (0..attempt % 4).for_each(|_| damage(&mut forged, &net, &mut random));
                let is_accepted = accepts(other, &forged);
                assert!(!is_accepted || sample::liveness(other) != Some(false), "{other:?} {forged:?}");
                *seen.entry((kind(&evidence), is_accepted)).or_insert(0) += 1;
            }
        }
    }
    assert!(seen.len() == 2 * 7 && seen.values().all(|&count| count > quick_or_full(2, 10)), "{seen:?}");
}

#[test]
fn a_rule_that_is_made_up_applies_only_where_it_is_sound() {
    let (mut random, mut seen) = (Rng::with_seed(2), std::collections::HashSet::new());
    for net in (0..3000).map(sample::detailed).filter(|net| sample::liveness(net) == Some(false)) {
        let labels = Labels::each_transition(&net);
        for rule in (0..80).map(|_| any_rule(&net, &mut random)) {
            let Some(left) = rules::apply(&Claim::new(&net, &labels), std::slice::from_ref(&rule)) else { continue };
            assert!(left.parts().iter().any(|part| sample::liveness(&part.net) != Some(true)), "{net:?} {rule:?}");
            seen.insert(std::mem::discriminant(&rule));
        }
    }
    assert_eq!(seen.len(), 7);
}
