//! `livenet verify`, with the naive judge as the oracle.

use fastrand::Rng;
use livenet::{Artifact, Strategy};
use serde_json::Value;

use crate::monitors::WORKSHOP;
use crate::support::naive::{Flaw, Net, Transition};
use crate::support::tally::{plants as share_of_plants, quick_or_full, tally};
use crate::support::*;

fn verify(plant: &str, closed: &str, flags: &str) -> (i32, Value) {
    let folder = Folder::with("plant", plant);
    folder.write("closed", closed);
    let ran = folder.run(&format!("verify plant closed --format json {flags}"));
    (ran.status, ran.json())
}

fn fault_codes(reply: &Value) -> Vec<&str> {
    reply["faults"].as_array().unwrap().iter().map(|fault| fault["code"].as_str().unwrap()).collect()
}

/// What people get wrong in an editor. Most of it is on the control places, which come after the plant's.
fn damage(closed: &mut Net, plant: &Net, random: &mut Rng) {
    let (plant_places, originals) = (plant.places.len(), plant.originals(closed));
    let is_event = |&step: &usize| originals[step].is_some_and(|original| plant.transitions[original].uncontrollable);
    let event = random.choice(Vec::from_iter((0..originals.len()).filter(is_event)));
    let is_anywhere = closed.places.len() == plant_places || random.u8(..8) == 0;
    let place = random.usize(if is_anywhere { 0 } else { plant_places }..closed.places.len());
    let (any_place, chosen) = (random.usize(..closed.places.len()), random.usize(..closed.transitions.len()));
    let kind = random.u8(..15);
    let step = &mut closed.transitions[event.filter(|_| kind >= 12).unwrap_or(chosen)];
    match kind {
        12.. => step.inhibitors = vec![(any_place, closed.marking[any_place] + 1)],
        0 => closed.marking[place] = (closed.marking[place] - 1).max(0),
        1 | 2 => closed.marking[place] += 1,
        3 => step.pre[place] = (step.pre[place] + random.i64(-1..=1)).max(0),
        4 => step.post[place] = (step.post[place] + random.i64(-1..=1)).max(0),
        5 | 6 => (step.pre[any_place], step.post[any_place]) = (step.pre[any_place] + 1, step.post[any_place] + 1),
        7 => step.inhibitors = Vec::from_iter(step.inhibitors.is_empty().then_some((any_place, random.i64(1..3)))),
        8 => _ = closed.transitions.remove(chosen),
        9 if !is_anywhere => {
            let one: Vec<i64> = (0..closed.places.len()).map(|other| i64::from(other == place)).collect();
            let name = format!("spin{}", closed.transitions.len());
            closed.transitions.push(Transition { name, pre: one.clone(), post: one, ..Transition::default() });
        }
        _ => closed.transitions.iter_mut().for_each(|step| (step.pre[place], step.post[place]) = (0, 0)),
    }
}

/// The plant's places after the run, which must be one of the closed loop.
fn play(plant: &Net, closed: &Net, fault: &Value) -> Vec<i64> {
    let fire = |marking: Vec<i64>, name| closed.fire(&marking, closed.transition(name)).expect("no run");
    strings(&fault["trace"]).into_iter().fold(closed.marking.clone(), fire)[..plant.places.len()].to_vec()
}

fn agrees_with_the_judge(plant: &Net, closed: &Net, engine: &str) -> &'static str {
    let (status, reply) =
        verify(&plant.to_pnml(), &closed.to_pnml(), &format!("--engine {engine} --max-markings 100000"));
    let (wanted, codes) = (plant.verdict(closed, 20_000), fault_codes(&reply));
    let context = format!("{wanted:?} {reply}\n{}\n{}", plant.to_pnml(), closed.to_pnml());
    assert_eq!(status == 0, reply["passed"] == true, "{context}");
    for fault in reply["faults"].as_array().unwrap().iter().filter(|fault| !fault["trace"].is_null()) {
        let marking = play(plant, closed, fault);
        assert!(fault["code"] != "LN803" || plant.breaks_a_limit(&marking), "{context}");
    }
    let (name, code) = match wanted {
        Ok((_, kept)) => {
            assert!(status == 0 && reply["freedom"]["kept"] == kept, "{context}");
            return "sound";
        }
        Err((Flaw::TooLarge, _)) => ("too large", ""),
        Err((Flaw::ChangesPlant, _)) => ("changes the plant", "LN801"),
        Err((Flaw::NotLive, _)) => ("not live", "LN802"),
        Err((Flaw::BreaksLimit, _)) => ("breaks a limit", "LN803"),
        Err((Flaw::HoldsEvent, _)) => ("holds an event", "LN804"),
        Err((Flaw::SharedPlace, _)) => ("not distributed", "LN805"),
        Err((Flaw::RunsAlone, _)) => ("runs alone", "LN806"),
    };
    // Behaviour is not looked at while a transition has no copy. A numbered copy that has lost its arcs is none.
    let lacks_a_copy = reply["diagnostics"].to_string().contains("has no copy of");
    assert!(status == 1 && (code.is_empty() || codes.contains(&code) || lacks_a_copy), "{context}");
    name
}

#[test]
fn random_closed_loops_get_the_verdict_of_the_naive_judge() {
    let outcomes = tally(share_of_plants(1), |seed| {
        let plant = match seed % 4 {
            0 => plants::plant(seed / 4, true),
            1 => cells::plant(seed / 4, true, 3),
            _ => cells::plant_with_rules(seed / 2),
        };
        let design = plant.explore(300).and_then(|_| synthesize(&plant.to_pnml(), Strategy::Auto).ok())?;
        let (mut closed, mut random) = (closed_loop(&design), Rng::with_seed(seed));
        closed.agents.fill(None);
        (0..random.usize(..3)).for_each(|_| damage(&mut closed, &plant, &mut random));
        Some(agrees_with_the_judge(&plant, &closed, if random.u8(..3) == 0 { "symbolic" } else { "auto" }))
    });
    assert!(outcomes.len() >= quick_or_full(7, 8) && outcomes["sound"] > share_of_plants(4), "{outcomes:?}");
}

#[test]
fn closed_loops_pass_in_the_dialect_of_every_editor() {
    for name in ["paper/split-join", "hard/inspection", "resources/not-convex", "rules/limit-before-the-slide"] {
        let folder = Folder::with("plant.pnml", fixture(name));
        for (dialect, extension) in [("iso", "pnml"), ("pipe", "xml"), ("tina", "pnml"), ("pflow", "pflow")] {
            let made =
                folder.run(&format!("synth plant.pnml -o . --emit pnml --dialect {dialect} --format json")).json();
            let closed = format!("plant.closed-loop.{extension}");
            assert_eq!(folder.run(&format!("convert {closed} -o closed.ndr")).status, 0);
            for (plant, closed) in
                [("plant.pnml", closed.as_str()), (&format!("plant.enriched.{extension}"), "closed.ndr")]
            {
                let reply = folder.run(&format!("verify {plant} {closed} --format json")).json();
                assert!(reply["passed"] == true && reply["freedom"] == made["freedom"], "{name} {dialect}: {reply}");
            }
        }
    }
}

#[test]
fn nodes_are_found_by_their_arcs_when_all_names_and_the_order_have_changed() {
    for (seed, name) in (0..).zip(["paper/cars", "paper/shared-steps", "resources/not-convex", "resources/devices03"]) {
        let (text, mut random) = (fixture(name), Rng::with_seed(seed));
        let mut closed = closed_loop(&synthesize(&text, Strategy::Auto).unwrap());
        let (_, kept) = Net::parse(&text).judge(&closed);
        let mut order: Vec<usize> = (0..closed.places.len()).collect();
        random.shuffle(&mut order);
        random.shuffle(&mut closed.transitions);
        let reordered = |values: &[i64]| order.iter().map(|&place| values[place]).collect::<Vec<_>>();
        closed.marking = reordered(&closed.marking);
        closed.places = (0..order.len()).map(|number| format!("P{number}")).collect();
        closed.agents.fill(None);
        for (number, step) in closed.transitions.iter_mut().enumerate() {
            let (pre, post) = (reordered(&step.pre), reordered(&step.post));
            *step = Transition { name: format!("T{number}"), pre, post, ..Transition::default() };
        }
        let (status, reply) = verify(&text, &closed.to_pnml(), "");
        assert!(status == 0 && reply["freedom"]["kept"] == kept, "{name}: {reply}");
    }
}

#[test]
fn ids_are_enough_where_nodes_were_renamed() {
    let text = render(&synthesize(WORKSHOP, Strategy::Auto).unwrap(), Artifact::Enriched);
    let closed = render(&synthesize(&text, Strategy::Auto).unwrap(), Artifact::ClosedLoop);
    // The two names change places, so they mislead.
    let swapped = closed.replace(">lathe<", ">x<").replace(">mill<", ">lathe<").replace(">x<", ">mill<");
    assert_ne!(swapped, closed);
    assert_eq!(verify(&text, &swapped, "").1["freedom"]["kept"], 7);
}

#[test]
fn a_plant_without_control_fails_in_each_format_for_ci() {
    let folder = Folder::with("plant.net", WORKSHOP);
    folder.write("closed.net", WORKSHOP);
    let github = folder.run("verify plant.net closed.net --format github");
    assert!(github.status == 1 && github.stdout.contains("::error file=closed.net,line="), "{}", github.stdout);
    let sarif = folder.run("verify plant.net closed.net --format sarif").json();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(result["ruleId"], "LN802");
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "closed.net");
}

#[test]
fn a_closed_loop_that_no_list_could_hold_is_judged() {
    // Thirty philosophers, who each take the left fork first. All but one may be hungry at a time.
    let ring = |guard: &str| {
        let philosopher = |at: usize| {
            let (left, right) = (format!("fork{at}"), format!("fork{}", (at + 1) % 30));
            format!(
                "pl {left} (1)\npl thinks{at} (1)\ntr first{at} thinks{at} {left} {guard} -> has{at}\n\
                 tr second{at} has{at} {right} -> eats{at} {guard}\ntr done{at} eats{at} -> thinks{at} {left} {right}\n"
            )
        };
        (0..30).map(philosopher).collect::<String>()
    };
    let with_seats =
        |seats: usize| verify(&ring(""), &format!("{}pl seats ({seats})\n", ring("seats")), "--one-device");
    let (status, reply) = with_seats(29);
    // The plant's markings follow the Pell-Lucas numbers, and only the deadlock is lost.
    let markings = (1..30).fold((2_u64, 2_u64), |(before, now), _| (now, 2 * now + before)).1;
    assert!(status == 0 && reply["freedom"]["kept"] == markings - 1, "{reply}");
    assert_eq!(fault_codes(&with_seats(30).1), ["LN802"]);
    let polling =
        format!("{}pl seats (29)\npl ping (1)\ntr ask ping eats7?1 -> pong\ntr tell pong -> ping\n", ring("seats"));
    assert_eq!(fault_codes(&verify(&ring(""), &polling, "--one-device --max-markings 20000").1), ["LN806"]);
}

#[test]
fn names_that_fit_are_believed_even_where_a_renaming_would_hide_the_mistake() {
    let ring = "pl home (1)\ntr go home -> road\ntr arrive road -> work\ntr back work -> home\n";
    let reversed = "pl home (1)\ntr go road -> home\ntr arrive work -> road\ntr back home -> work\n";
    let moved_on = |net: &str| net.replace("pl home", "pl road").replace("pl den", "pl path");
    let two = format!("{ring}pl den (1)\ntr out den -> path\ntr in path -> den\n");
    let door =
        "pl idle (1)\npl door (1)\ntr start idle -> busy\ntr finish busy door?1 -> idle\ntr abort busy -> idle\n";
    let inspected = "pl idle (1)\ntr start idle -> busy\ntr stop busy -> idle\ntr inspect busy -> busy\n";
    let numbered = "pl p1 (1)\ntr t1 p1 -> p2\ntr t2 p2 -> p3\ntr t3 p3 -> p1\n";
    for (plant, closed, code) in [
        (ring, reversed.to_owned(), "LN801"),
        (&two, moved_on(&two), "LN801"),
        (numbered, numbered.replace("pl p1", "pl p2"), "LN801"),
        (door, door.replace(" door?1", ""), "LN801"),
        (inspected, format!("{inspected}tr spin busy?1 ->\n"), "LN806"),
        (inspected, inspected.replace("inspect busy -> busy", "note busy?1 once ->\npl once (1)"), "LN802"),
        (WORKSHOP, ring.to_owned(), "LN801"),
    ] {
        let (status, reply) = verify(plant, &closed, "--one-device");
        assert!(status == 1 && fault_codes(&reply).iter().all(|found| *found == code), "{closed}{reply}");
    }
}

#[test]
fn places_that_differ_only_in_who_reads_them_are_told_apart() {
    let plant = |[a, b, c, d]: [&str; 4]| {
        format!(
            "pl {a} (1)\npl {b} (1)\ntr open {a} {b} -> {c} {d}\ntr close {c} {d} -> {a} {b}\n\
             pl lamp (1)\ntr dim lamp {a}?1 -> dark\ntr light dark {d}?1 -> lamp\n"
        )
    };
    for names in [["w", "x", "y", "z"], ["x", "w", "y", "z"], ["w", "x", "z", "y"], ["z", "y", "x", "w"]] {
        let mut lines: Vec<String> = plant(names).lines().map(|line| format!("{line}\n")).collect();
        lines.sort();
        let (status, reply) = verify(&plant(["a", "b", "c", "d"]), &lines.concat(), "--one-device");
        assert_eq!(status, 0, "{names:?} {reply}");
    }
}

#[test]
fn a_capacity_may_be_lowered_but_not_raised() {
    let line =
        livenet::Model::read("m.net", b"pl store (3)\ntr fill store -> queue\ntr serve queue -> store\n").unwrap();
    let pipe = line.convert(livenet::Format::Pipe).unwrap().text;
    let (before, queue) = pipe.split_at(pipe.find("<place id=\"queue\"").unwrap());
    let with = |capacity: u8| {
        [before, &queue.replacen("<capacity><value>0", &format!("<capacity><value>{capacity}"), 1)].concat()
    };
    let freedom = &verify(&with(2), &with(1), "--one-device").1["freedom"];
    assert!(freedom["kept"] == 2 && freedom["best"] == 3, "{freedom}");
    assert_eq!(fault_codes(&verify(&with(2), &with(3), "--one-device").1), ["LN801"]);
}

#[test]
fn large_plants_of_agents_are_judged_without_their_markings_even_with_events() {
    for plant in [wiring::irregular(40, 1), wiring::irregular_with_scrap(20, 2, 5)] {
        let closed = closed_loop(&synthesize(&plant.to_pnml(), Strategy::Auto).unwrap());
        let (status, reply) = verify(&plant.to_pnml(), &closed.to_pnml(), "--max-markings 20000");
        assert_eq!(status, 0, "{reply}");
    }
}
