//! The proof must not trust a strategy. Controllers are damaged at random, and come with their old certificate or with a
//! new one. Whatever the proof accepts, the naive judge must accept too.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::support::naive::{self, Flaw};
use super::support::{cells, tally, wiring};
use crate::analysis::symbolic::Exploration;
use crate::analysis::{Budget, Effort, Space, Turn};
use crate::control::{Controller, Move, Purpose};
use crate::net::{Bag, PlaceId, Requirements, TransitionId};
use crate::plant::Plant;
use crate::plant::ssp::SspPlant;
use crate::proof::{Certificate, Obligation};
use crate::synthesis::ssp::{self, Exemption, Means};
use crate::synthesis::{Hints, certificate};
use crate::{Design, Engine, Limits, Model, Options, Strategy};

const AGENTS: [&str; 6] = [
    include_str!("../../fixtures/paper/shared-steps.pnml"),
    include_str!("../../fixtures/paper/split-join.pnml"),
    include_str!("../../fixtures/hard/quota-trap.pnml"),
    include_str!("../../fixtures/hard/one-token-too-many.pnml"),
    include_str!("../../fixtures/hard/handshake-choice.pnml"),
    include_str!("../../fixtures/hard/inspection.pnml"),
];

fn design(plant: &naive::Net) -> Option<Design> {
    Model::read("plant", plant.to_pnml().as_bytes()).ok()?.synthesize(&Options::default()).ok()
}

pub(super) fn damage(controller: &mut Controller, random: &mut Rng) {
    let (index, chosen) = (random.usize(..controller.places.len().max(1)), random.usize(..controller.moves.len()));
    let (place, any_place) = (PlaceId::new(controller.plant_places + index), random.usize(..controller.place_count()));
    let (token, step) = (Bag::one(place, 1), &mut controller.moves[TransitionId::new(chosen)]);
    match (random.u8(..12), controller.places.get_mut(index)) {
        (0, Some(added)) => added.tokens = added.tokens.saturating_sub(1),
        (1, Some(added)) => {
            added.tokens += 1;
            // Half the time the rule says so too, and a diagram may rely on it.
            if let (Purpose::Monitor(rule), true) = (&mut added.purpose, random.bool()) {
                rule.bound += 1;
            }
        }
        (2, Some(_)) => step.gives = step.gives.without(&token),
        (3, Some(_)) => step.gives = step.gives.union(&token),
        (4, Some(_)) => step.takes = step.takes.without(&token),
        (5, Some(_)) => step.takes = step.takes.union(&token),
        (6, Some(_)) => {
            // A cycle that starts early: what one move took, another of the device takes.
            let (device, taken) = (step.device, step.takes.filter(|other| other == place));
            step.takes = step.takes.without(&taken);
            let others: Vec<_> = controller.moves.iter_mut().filter(|other| other.device == device).collect();
            random.choice(others).into_iter().for_each(|other| other.takes = other.takes.union(&taken));
        }
        (7, _) => step.reads = step.reads.union(&Bag::one(PlaceId::new(any_place), random.u64(1..3))),
        (8, _) => step.reads = Bag::default(),
        (9, _) => {
            let copy = Move { transition: step.transition.filter(|_| random.bool()), ..step.clone() };
            controller.moves.push(Move { reads: Bag::default(), ..copy });
        }
        (10, Some(_)) => {
            let without = |arcs: &mut Bag| *arcs = arcs.filter(|other| other != place);
            controller.moves.iter_mut().flat_map(|step| [&mut step.takes, &mut step.gives]).for_each(without);
        }
        _ => step.takes = Bag::default(),
    }
}

fn flaw(drawn: &naive::Net, plant: &Plant, controller: &Controller) -> Option<Flaw> {
    // A place that is only ever fed makes the closed loop unbounded, and then there is nothing to compare with.
    verdict(drawn, plant, controller, 5_000).err().filter(|&flaw| flaw != Flaw::TooLarge)
}

pub(super) fn verdict(
    drawn: &naive::Net,
    plant: &Plant,
    controller: &Controller,
    limit: usize,
) -> Result<(usize, usize), Flaw> {
    let net = controller.closed_loop(plant).unwrap();
    let dense = |arcs: &Bag| net.places().map(|place| arcs.weight(place) as i64).collect();
    let copy = |id: TransitionId| naive::Transition {
        name: match controller.moves[id].transition {
            Some(original) => format!("{}_9{:06}", drawn.transitions[original.index()].name, id.index()),
            None => "silent".to_owned(),
        },
        pre: dense(&net.pre[id]),
        post: dense(&net.post[id]),
        inhibitors: net.inhibitors(id).map(|(place, weight)| (place.index(), weight as i64)).collect(),
        ..naive::Transition::default()
    };
    let closed = naive::Net {
        places: drawn.places.iter().cloned().chain(controller.places.iter().map(|_| "control".to_owned())).collect(),
        marking: net.initial.iter().map(|&tokens| tokens as i64).collect(),
        transitions: net.transitions().map(copy).collect(),
        ..naive::Net::default()
    };
    drawn.verdict(&closed, limit).map_err(|found| found.0)
}

#[test]
fn damaged_quotas_turns_batches_and_early_starts_pass_only_if_they_are_sound() {
    let whole = AGENTS.map(|text| (naive::Net::parse(text), Means::Plain));
    let by_parts =
        [wiring::ring(2, 1), wiring::ring(2, 2), wiring::irregular(3, 1), wiring::irregular_with_scrap(2, 3, 1)];
    let plants: Vec<_> =
        whole.into_iter().chain(by_parts.map(|plant| (plant, Means::ByParts(Exemption::Cycles)))).collect();
    // With one marking allowed, only the arguments from structure are left.
    let budget = &Budget::default().for_lists().at_most(1);
    let mut seen = BTreeMap::new();
    for (drawn, means) in &plants {
        let (design, mut random) = (design(drawn).unwrap(), Rng::with_seed(1));
        let plant = &design.controlled.plant;
        let Ok(selection) = ssp::build(SspPlant::of(plant).unwrap(), Strategy::Auto, *means, budget) else { continue };
        let (sound, hints) = selection.controller(*means != Means::Plain).unwrap();
        let search = |obligation: &mut Obligation<'_>, controller: &Controller, hints: &Hints| {
            certificate(obligation, controller, Some(hints), Effort::Glance, budget).ok()
        };
        let old = search(&mut Obligation::new(plant, &sound).unwrap(), &sound, &hints);
        for _ in 0..tally::quick_or_full(66, 600) {
            let (mut controller, mut hints) = (sound.clone(), hints.clone());
            (0..random.u8(1..3)).for_each(|_| damage(&mut controller, &mut random));
            hints.schedule.resize(controller.moves.len(), [0, 0]);
            match random.u8(..8) {
                0 => *random.choice(&mut hints.schedule.raw).unwrap() = [random.u64(..2), random.u64(..3)],
                1 => hints.memories.iter_mut().flatten().for_each(|markings| markings.truncate(1)),
                2 => hints.needs_reduction ^= true,
                _ => {}
            }
            let is_accepted = Obligation::new(plant, &controller).is_ok_and(|mut obligation| {
                let new = search(&mut obligation, &controller, &hints);
                new.iter().chain(&old).any(|certificate| obligation.discharge(certificate, budget).is_ok())
            });
            assert_eq!(is_accepted.then(|| flaw(drawn, plant, &controller)).flatten(), None, "{controller:?}");
            let has_batch = controller.places.iter().any(|place| place.purpose.is_batch());
            *seen.entry((has_batch, is_accepted)).or_insert(0) += 1;
        }
    }
    let least = tally::quick_or_full(8, 50);
    assert!(seen.len() == 4 && seen.values().all(|&count| count > least), "by batches and verdict: {seen:?}");
}

/// The markings of the closed loop, from a search that knows of no limit and no event.
fn careless_certificate(obligation: &Obligation<'_>, controller: &Controller, engine: Engine) -> Option<Certificate> {
    let (claim, budget) = (obligation.claim(), &Budget::new(Limits { engine, markings: 3_000, ..Limits::DEFAULT }));
    let requirements = &Requirements { limits: Vec::new(), ..claim.requirements.clone() };
    let question = |mut space: Space<'_, '_>| {
        let is_of_use = engine == Engine::Explicit || space.markings().trap(claim.labels)?.is_none();
        is_of_use.then(|| space.markings().evidence(claim.labels)).transpose()
    };
    let exploration = Exploration { net: claim.net, requirements, monitors: &controller.monitor_rules() };
    exploration.ask(&Turn::up_to(Effort::Brief, budget), budget, question).ok()?.map(Certificate::Whole)
}

#[test]
fn damaged_monitors_guards_and_permits_pass_exactly_if_they_are_sound() {
    let flaws = std::sync::Mutex::new(BTreeMap::new());
    let kinds = tally::tally(tally::plants(3).max(100), |seed| {
        let drawn = match seed % 3 {
            // Few random plants need a guard.
            _ if seed < 8 => naive::Net::parse(include_str!("../../fixtures/resources/not-convex.pnml")),
            0 => cells::plant_with_rules(seed / 3),
            devices => cells::plant(seed / 3, true, 2 * devices as usize - 1),
        };
        let (design, mut random) = (drawn.explore(300).and_then(|_| design(&drawn))?, Rng::with_seed(seed));
        let (plant, sound) = (&design.controlled.plant, design.controlled.controller());
        let has = |is_wanted: fn(&Purpose) -> bool| sound.places.iter().any(|place| is_wanted(&place.purpose));
        let kind = match () {
            () if has(|purpose| matches!(purpose, Purpose::Permit(_))) => "permit",
            () if sound.moves.iter().any(|step| !step.reads.is_empty()) => "guard",
            () if has(|purpose| matches!(purpose, Purpose::Monitor(_))) => "monitor",
            () => return None,
        };
        for engine in [Engine::Explicit, Engine::Symbolic] {
            let old = careless_certificate(&Obligation::new(plant, sound).unwrap(), sound, engine);
            for _ in 0..8 {
                let mut controller = sound.clone();
                (0..random.u8(1..3)).for_each(|_| damage(&mut controller, &mut random));
                let Ok(obligation) = Obligation::new(plant, &controller) else { continue };
                let (new, flaw) =
                    (careless_certificate(&obligation, &controller, engine), flaw(&drawn, plant, &controller));
                let accepts = |certificate| obligation.discharge(certificate, &Budget::default()).is_ok();
                assert!(flaw.is_none() || !old.as_ref().is_some_and(accepts), "{flaw:?} {controller:?}");
                let Some(new) = &new else { continue };
                assert_eq!(accepts(new), flaw.is_none(), "{flaw:?} {controller:?}");
                *flaws.lock().unwrap().entry(format!("{engine:?} {flaw:?}")).or_insert(0) += 1;
            }
        }
        Some(kind)
    });
    assert!(kinds.len() == 3 && kinds.values().all(|&count| count > 3), "{kinds:?}");
    let flaws = flaws.into_inner().unwrap();
    for wanted in ["None", "Some(BreaksLimit)", "Some(HoldsEvent)"] {
        assert!(
            ["Explicit", "Symbolic"].iter().all(|engine| flaws.contains_key(&format!("{engine} {wanted}"))),
            "{flaws:?}"
        );
    }
    assert!(flaws.contains_key("Explicit Some(NotLive)"), "{flaws:?}");
}
