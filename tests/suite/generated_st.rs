//! Runs the generated Structured Text under the interpreter in `support/st`.

use fastrand::Rng;
use livenet::{Artifact, Design, Model, Strategy};

use crate::round_trips::awkward_designs;
use crate::support::naive::Net;
use crate::support::oracle::Oracle;
use crate::support::st::{Instance, load};
use crate::support::*;

const WRAP: i32 = 1_000_000_000;

fn blocks(design: &Design) -> Vec<(String, Instance)> {
    load(&render(design, Artifact::StructuredText))
}

/// The block that runs all agents, after its first scans.
fn system(design: &Design) -> Instance {
    let mut system = blocks(design).pop().unwrap().1;
    settle(&mut system);
    system
}

fn settle(system: &mut Instance) {
    (0..3).for_each(|_| system.scan());
}

fn input(block: &Instance, name: &str) -> String {
    format!("{}_{name}", if block.has(&format!("evt_{name}")) { "evt" } else { "req" })
}

/// One scan with the request or event raised.
fn request(block: &mut Instance, name: &str) -> bool {
    block.set(&input(block, name), 1);
    block.scan();
    block.set(&input(block, name), 0);
    block.get(&format!("did_{name}")) == 1
}

fn permitted(blocks: &[&Instance], plant: &Net) -> Vec<usize> {
    let is_on = |name: String| blocks.iter().any(|block| block.has(&name) && block.get(&name) == 1);
    (0..plant.transitions.len())
        .filter(|&transition| is_on(format!("can_{}", plant.transitions[transition].name)))
        .collect()
}

/// Compares every sequence of requests with the closed loop, and tells whether it came to the end of them.
fn matches_the_closed_loop(plant: &Net, design: &Design) -> bool {
    let fire = |before: &Instance, transition: usize| {
        let mut system = before.clone();
        assert!(request(&mut system, &plant.transitions[transition].name));
        settle(&mut system);
        let allowed = permitted(&[&system], plant);
        let held = (0..plant.transitions.len())
            .find(|other| !allowed.contains(other) && !plant.transitions[*other].uncontrollable);
        assert!(
            held.is_none_or(|held| !request(&mut system, &plant.transitions[held].name)) && system.get("fault") == 0
        );
        let key = system.values(&["here", "n_", "c_"]);
        (system, allowed, key)
    };
    let start = system(design);
    Oracle::new(plant, closed_loop(design)).compare(start.clone(), fire, permitted(&[&start], plant))
}

#[test]
fn every_sequence_of_requests_matches_the_closed_loop() {
    let known = designs_to_run().iter().step_by(tally::stride()).inspect(|own| println!("{}", own.0));
    let complete = known.filter(|(_, plant, design)| matches_the_closed_loop(plant, design)).count();
    assert!(complete >= tally::quick_or_full(16, 60));

    let cells = (0..tally::plants(6) as u64).map(|seed| cells::plant(seed, true, 1 + seed as usize % 4));
    let random = (0..tally::plants(2) as u64)
        .map(|seed| plants::plant(seed, true))
        .chain(cells)
        .filter(|plant| plant.explore(300).is_some());
    let matches = |plant: &Net| {
        synthesize(&plant.to_pnml(), Strategy::Auto).is_ok_and(|design| matches_the_closed_loop(plant, &design))
    };
    assert!(random.filter(matches).count() > tally::quick_or_full(25, 100));
}

#[test]
fn late_repeated_and_lost_updates_do_no_harm_across_the_wrap() {
    for (name, plant, design) in designs_to_run().iter().step_by(tally::stride()) {
        println!("{name}");
        let (oracle, mut random, mut agents) =
            (Oracle::new(plant, closed_loop(design)), Rng::with_seed(5), blocks(design));
        agents.pop();
        let table = render(design, Artifact::Signals).to_lowercase();
        let block = |name: &str| agents.iter().position(|agent| agent.0 == name).unwrap();
        let wires: Vec<_> = table
            .lines()
            .skip(1)
            .map(|row| row.split(',').collect::<Vec<_>>())
            .map(|row| (block(row[0]), row[1], block(row[2]), row[3]))
            .collect();
        let mut agents: Vec<Instance> = agents.into_iter().map(|agent| agent.1).collect();
        for agent in &mut agents {
            agent.scan();
            agent.set_all(&["sum_", "got", "rx", "tx_"], WRAP - 2);
        }
        let (mut belief, mut history) = (oracle.start(), vec![vec![0]; wires.len()]);
        for _ in 0..1500 {
            for (&(sender, output, receiver, input), sent) in wires.iter().zip(&mut history) {
                sent.push(agents[sender].get(output));
                let lag = if random.bool() { random.usize(..4) } else { random.usize(..sent.len()) };
                if random.u8(..3) == 0 {
                    agents[receiver].set(input, sent[sent.len().saturating_sub(1 + lag)]);
                }
            }
            agents.iter_mut().for_each(Instance::scan);
            let Some(transition) = random.choice(permitted(&agents.iter().collect::<Vec<_>>(), plant)) else {
                continue;
            };
            let name = &plant.transitions[transition].name;
            assert!(request(agents.iter_mut().find(|agent| agent.has(&format!("can_{name}"))).unwrap(), name));
            belief = oracle.after(&belief, transition);
            assert!(!belief.is_empty(), "the closed loop does not permit {name}");
        }
        for _ in 0..3 {
            for &(sender, output, receiver, input) in &wires {
                let total = agents[sender].get(output);
                agents[receiver].set(input, total);
            }
            agents.iter_mut().for_each(Instance::scan);
        }
        assert_eq!(permitted(&agents.iter().collect::<Vec<_>>(), plant), oracle.permitted(&belief));
        for buffer in (0..plant.places.len()).filter(|&place| plant.agents[place].is_none()) {
            let level = format!("lvl_{}", plant.places[buffer]);
            assert_eq!(
                i64::from(agents.iter().find(|agent| agent.has(&level)).unwrap().get(&level)),
                belief.first().unwrap()[buffer]
            );
        }
        assert!(agents.iter().all(|agent| agent.get("fault") == 0 && agent.get("behind") == 0));
        assert!(wires.is_empty() || history.iter().any(|sent| sent.last() < Some(&(WRAP / 2))), "no total wrapped");
    }
}

#[test]
fn the_self_test_passes_and_notices_a_wrong_guard() {
    let verdict = |text: &str| {
        let mut program = load(text).pop().unwrap().1;
        (0..101).for_each(|_| program.scan());
        (program.get("finished"), program.get("passed"))
    };
    for name in ["paper/cars", "paper/split-join", "hard/inspection", "hard/no-check-transition"] {
        let design = synthesize(&fixture(name), Strategy::Auto).unwrap();
        let text = render(&design, Artifact::StructuredText) + &render(&design, Artifact::SelfTest);
        assert_eq!((verdict(&text), verdict(&text.replace(" >= 1)", " >= 0)"))), ((1, 1), (1, 0)), "{name}");
    }
}

#[test]
fn requests_held_together_are_served_in_turn_and_one_per_scan() {
    let mut system = system(
        &synthesize(
            "pl idle (1)\ntr a idle -> idle\ntr b idle -> busy\ntr c idle -> idle\ntr done busy -> idle\n",
            Strategy::Auto,
        )
        .unwrap(),
    );
    system.set_all(&["req_"], 1);
    let fired = |_| {
        system.scan();
        ["a", "b", "c", "done"].into_iter().filter(|name| system.get(&format!("did_{name}")) == 1).collect::<String>()
    };
    assert_eq!((0..8).map(fired).collect::<Vec<_>>(), ["a", "b", "done", "c", "a", "b", "done", "c"]);
}

#[test]
fn events_go_first_count_once_and_fault_where_impossible() {
    let design = synthesize(
        "pl idle (1)\ntr work idle -> idle\ntr jam : uncontrollable idle -> stuck\ntr clear stuck -> idle\n",
        Strategy::Auto,
    )
    .unwrap();
    let mut agent = blocks(&design).remove(0).1;
    agent.scan();
    agent.set_all(&["req_", "evt_"], 1);
    let mut scan = || {
        agent.scan();
        ["did_jam", "did_clear", "did_work", "fault"].map(|output| agent.get(output))
    };
    assert_eq!([scan(), scan(), scan()], [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]);
    agent.set_all(&["req_", "evt_"], 0);
    agent.scan();
    assert!(request(&mut agent, "jam"));
    agent.scan();
    assert!(!request(&mut agent, "jam") && agent.get("fault_code") == 1 && agent.get("can_clear") == 0);
    agent.set("reset", 1);
    agent.scan();
    assert_eq!((agent.get("fault"), agent.get("place")), (0, 0));
}

#[test]
fn events_that_come_faster_than_one_per_scan_wait_their_turn() {
    let chutes = ["a", "b", "c"].map(|chute| {
        format!("pl {chute}_full (4)\ntr drop_{chute} : {{device=plc; uncontrollable}} {chute}_full -> bin\ntr fill_{chute} bin -> {chute}_full\n")
    });
    let mut device = system(&synthesize(&chutes.concat(), Strategy::Auto).unwrap());
    for scan in 0..16 {
        device.set_all(&["evt_"], i32::from(scan < 8 && scan % 2 == 0));
        device.scan();
    }
    assert_eq!((device.get("lvl_bin"), device.get("fault")), (12, 0));
}

#[test]
fn retain_survives_a_power_cut_and_a_lone_restart_is_noticed() {
    let mut options = options(Strategy::Auto);
    options.retain = true;
    let design = Model::read("m", fixture("paper/split-join").as_bytes()).unwrap().synthesize(&options).unwrap();
    let (plant, mut system) = (Net::parse(&fixture("paper/split-join")), system(&design));
    for _ in 0..21 {
        let next = permitted(&[&system], &plant)[0];
        assert!(request(&mut system, &plant.transitions[next].name));
        settle(&mut system);
    }
    let before = system.values(&["can_", "lvl_", "place", "tx_"]);
    system.power_cut();
    settle(&mut system);
    assert_eq!((system.values(&["can_", "lvl_", "place", "tx_"]), system.get("fault")), (before, 0));

    let mut receiver = blocks(&design).remove(0).1;
    receiver.set_all(&["rx"], 500);
    receiver.scan();
    assert_eq!(receiver.get("fault_code"), 2);
}

#[test]
fn any_name_is_safe_and_a_third_party_parser_agrees() {
    let awkward: Vec<Design> = awkward_designs(tally::plants(15) as u64).collect();
    assert!(awkward.len() > tally::plants(20));
    for design in awkward.iter().chain(designs_to_run().iter().step_by(tally::stride()).map(|run| &run.2)) {
        let text = render(design, Artifact::StructuredText);
        let mut program = load(&(text.clone() + &render(design, Artifact::SelfTest))).pop().unwrap().1;
        (0..101).for_each(|_| program.scan());
        assert_eq!(program.get("passed"), 1);
        for block in text.split_inclusive("\nEND_FUNCTION_BLOCK\n") {
            iecst::parse_pou(block).unwrap_or_else(|error| panic!("{error:?}\n{block}"));
        }
    }
}

#[test]
fn counts_that_do_not_fit_are_refused() {
    let design = synthesize("pl idle (1)\npl stock (4G)\ntr use idle stock -> idle stock\n", Strategy::Auto).unwrap();
    for artifact in [Artifact::StructuredText, Artifact::Rust, Artifact::PlcOpen] {
        assert_eq!(codes(design.render(artifact).unwrap_err().diagnostics()), ["LN601"]);
    }
}

#[test]
fn events_count_even_when_news_of_their_tokens_is_late() {
    let model = "pl user (1)\npl maker (1)\npl slots : buffer (2)\ntr make maker slots -> maker parts\ntr use : uncontrollable user parts -> user slots\n";
    let mut user = blocks(&synthesize(model, Strategy::Auto).unwrap()).remove(0).1;
    for _ in 0..2 {
        user.scan();
        assert!(request(&mut user, "use"));
    }
    user.set("rx_parts", 2);
    user.scan();
    assert_eq!(["lvl_parts", "tx_slots", "fault"].map(|output| user.get(output)), [0, 2, 0]);
}

fn retained(model: &str) -> Design {
    let mut options = options(Strategy::Auto);
    options.retain = true;
    Model::read("m", model.as_bytes()).unwrap().synthesize(&options).unwrap()
}

/// Two products that end in one uncontrollable step.
const ONE_EXIT: &str = "pl idle (1)\npl user (1)\npl red (1)\npl blue (1)
tr take_red idle red -> busy_red\ntr take_blue idle blue -> busy_blue\ntr make_red busy_red -> leaving reds\ntr make_blue busy_blue -> leaving blues
tr leave : uncontrollable leaving -> idle\ntr use user reds blues -> user red blue\n";

#[test]
fn an_event_in_the_first_scan_after_a_warm_restart_loses_no_token() {
    let model = ONE_EXIT
        .replace("take_red idle red -> busy_red", "take_red idle -> busy_red")
        .replace("make_red busy_red", "make_red busy_red red");
    let mut system = system(&retained(&model));
    for name in ["take_red", "make_red", "leave", "take_blue", "make_blue", "leave", "use"].repeat(3) {
        if name == "leave" {
            system.power_cut();
        }
        assert!(request(&mut system, name), "{name}");
        settle(&mut system);
    }
}

#[test]
fn an_outage_only_delays_however_many_events_come() {
    let model = ["cut_lid", "cut_box", "ship"].iter().fold(crate::project::CELL.to_owned(), |model, name| {
        model.replace(&format!("tr {name}"), &format!("tr {name} : uncontrollable"))
    });
    let mut cutter = blocks(&synthesize(&model, Strategy::Permissive).unwrap()).remove(0).1;
    for name in ["start_lid", "cut_lid", "start_box", "cut_box"].repeat(50) {
        settle(&mut cutter);
        assert!(request(&mut cutter, name), "{name}");
    }
    cutter.set("rx_sheets", 100);
    cutter.scan();
    assert_eq!(["lvl_sheets", "fault"].map(|output| cutter.get(output)), [2, 0]);
}

#[test]
fn a_sensor_that_is_on_at_a_cold_start_reports_nothing() {
    let mut system = blocks(&synthesize(ONE_EXIT, Strategy::Auto).unwrap()).pop().unwrap().1;
    system.set("evt_leave", 1);
    settle(&mut system);
    assert_eq!(["fault", "can_take_red", "why_make_red"].map(|output| system.get(output)), [0, 1, 2]);
    for value in [0, 1] {
        system.set("evt_leave", value);
        system.scan();
    }
    assert_eq!(
        ["fault_code", "fault_source", "fault_device", "why_take_red"].map(|output| system.get(output)),
        [1, 1, 1, 1]
    );
}

#[test]
fn retained_state_of_another_model_is_a_fault() {
    let mut new = blocks(&retained(&ONE_EXIT.replace("red (1)", "red (2)"))).remove(0).1;
    new.inherit(&system(&retained(ONE_EXIT)));
    new.scan();
    assert_eq!(["fault_code", "can_take_red"].map(|output| new.get(output)), [3, 0]);
}

#[test]
fn the_released_pins_keep_their_names_and_order() {
    let pins = |text: &str, section: &str| -> Vec<Vec<String>> {
        let names = |rest: &str| {
            rest.split("END_VAR")
                .next()
                .unwrap()
                .lines()
                .filter_map(|line| Some(line.split_once(" :")?.0.to_owned()))
                .collect()
        };
        text.split(section).skip(1).map(names).collect()
    };
    let now = render(&synthesize(crate::project::CELL, Strategy::Auto).unwrap(), Artifact::StructuredText);
    // The signals of control places may stand in another order, as the controller itself may change.
    let is_kept = |(now, then): (&Vec<String>, &Vec<String>)| {
        let is_control = |pin: &String| pin.contains("_spare") || pin.contains("_quota");
        then.iter().zip(now).all(|(old, new)| old == new || is_control(old) && now.contains(old))
            && now.len() >= then.len()
    };
    for section in ["VAR_INPUT", "VAR_OUTPUT"] {
        let (now, then) = (pins(&now, section), pins(include_str!("released/cell.st"), section));
        assert!(now.len() == then.len() && now.iter().zip(&then).all(is_kept), "{now:?}\n{then:?}");
    }
}
