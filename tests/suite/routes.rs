//! `.plant` files.

use std::collections::BTreeSet;

use fastrand::Rng;
use livenet::{Format, Model, Strategy};
use serde_json::json;

use crate::formats::{assert_holds, convert, refusal};
use crate::round_trips::FORMATS;
use crate::support::naive::Net;
use crate::support::tally::{plants, tally};
use crate::support::*;

const ROBOTS: &str = include_str!("../../fixtures/routes/three-robots.plant");
const WORKSHOP: &str = include_str!("../../fixtures/routes/workshop.plant");
const TWO: &str = "resource lathe, mill\nproduct gear: lathe > mill\nproduct shaft: mill > lathe\n";

fn as_net(plant: &str) -> String {
    convert(plant, Format::Net).text.replace(" : {device=model}", "")
}

/// The code, the line and the column of the first error.
fn fault(plant: &str) -> (&'static str, usize, usize) {
    let error = Model::read("m", plant.as_bytes()).and_then(|model| model.synthesize(&Default::default())).unwrap_err();
    let first = error.diagnostics().iter().find(|found| found.severity() == livenet::Severity::Error).unwrap();
    let (line, column) = first.position().unwrap();
    (first.code(), line, column)
}

#[test]
fn the_published_cell_keeps_its_published_markings_in_every_format() {
    assert_eq!(json("analyze --count", ROBOTS)["markings"], 26750);
    let reply = json("synth", ROBOTS);
    assert_eq!((&reply["freedom"]["kept"], diagnostic_codes(&reply)), (&json!(21581), vec![]));
    for format in FORMATS {
        assert_eq!(json("analyze --count", convert(ROBOTS, format).text)["markings"], 26750, "{format:?}");
    }
}

#[test]
fn a_route_is_the_usual_net() {
    let plant =
        "resource lathe, mill\nresource tray: 4\nproduct gear (3): lathe 40s > (mill | lathe + tray*2) > (tray 1min)*2";
    assert_holds(
        &as_net(plant),
        &[
            "pl store_gear (3)",
            "tr gear_to_lathe store_gear lathe -> gear_lathe\n",
            "[40,40] gear_lathe -> gear_lathe_done\n",
            "tr gear_to_mill gear_lathe_done mill -> gear_mill lathe\n",
            "tr gear_to_lathe_tray gear_lathe_done tray*2 -> gear_lathe_tray\n",
            "tr gear_lathe_tray_to_tray gear_lathe_tray -> gear_tray lathe tray\n",
            "tr gear_to_tray_2 gear_tray_done -> gear_tray_2\n",
            "tr finish_gear gear_tray_2_done -> store_gear tray\n",
            "servers gear_tray_2_work: 4",
        ],
    );
}

#[test]
fn a_plant_is_read_as_people_type_it() {
    let usual = as_net("resource saw: 2\nresource oven: 2\nproduct p (2): saw 90s > (oven + saw*2 | oven)");
    for typed in [
        "# A cell\nproduct p(2): saw 1min 30s->(oven+2*saw|oven) // the route\n\nResources saw, oven = 2;",
        "resource saw (2), oven (2)\nPRODUCT p (2):\n  saw 1.5min >\n  (oven + saw + saw\n   | oven)\n",
        "\u{feff}resource: saw， oven： 2\r\nproduct \"p\"（2）： saw 90\r\n  → （oven ＋ saw×2 ｜ oven）",
    ] {
        assert_eq!(as_net(typed), usual, "{typed}");
    }
}

#[test]
fn a_fault_is_shown_where_it_stands() {
    for (line, expected) in [
        ("product pin: lathe > mil", ("LN201", 4, 22)),
        ("product pin: lathe > > mill", ("LN101", 4, 22)),
        ("product pin: lathe 5s, mill 6s", ("LN101", 4, 22)),
        ("product pin: lathe mill", ("LN101", 4, 20)),
        ("product pin: (lathe | mill\nproduct cog: mill", ("LN101", 4, 27)),
        ("product pin: lathe > mill | lathe", ("LN101", 4, 9)),
        ("product pin: lathe 40 secs*2", ("LN103", 4, 20)),
        ("product pin: lathe*2", ("LN103", 4, 14)),
        ("product pin (0): lathe", ("LN103", 4, 14)),
        ("product gear: mill", ("LN109", 4, 9)),
        ("prodcut pin: mill", ("LN101", 4, 1)),
        ("resource oven: four", ("LN101", 4, 16)),
        ("product pin: ((lathe)*999999)*999999", ("LN111", 4, 16)),
        ("gears go first", ("LN203", 4, 1)),
        ("fifo: lathe", ("LN203", 4, 1)),
        ("\ndevice plc: lathe mil", ("LN201", 5, 19)),
        ("time gear: fast", ("LN208", 4, 1)),
    ] {
        assert_eq!(fault(&format!("{TWO}{line}")), expected, "{line}");
    }
    assert_eq!(refusal("resource lathe").0, "LN101");
    assert_eq!(refusal(format!("{TWO}product pin: {}mill", "(".repeat(9999))).0, "LN101");
}

#[test]
fn a_label_on_a_stage_is_pointed_to_its_work() {
    for label in ["window", "time", "servers"] {
        let plant = format!("resource saw: 2\nproduct bolt: saw 5s\n{label} bolt_saw: 2");
        assert_eq!(json("analyze", plant)["diagnostics"][0]["help"], "did you mean `bolt_saw_work`?", "{label}");
    }
}

#[test]
fn a_mix_can_be_written_as_a_ratio() {
    for typed in ["2 gear : 1 shaft", "2*gear:shaft", "2 finish_gear : finish_shaft"] {
        assert_eq!(as_net(&format!("{TWO}mix: {typed}")), as_net(&format!("{TWO}mix: 2*gear + shaft")), "{typed}");
    }
}

#[test]
fn a_product_and_a_resource_stand_for_their_steps_and_places() {
    let labels = "limit: gear + shaft_* <= 1\nuncontrollable: shaft\npriority: lathe > gear\ndo *_to_mill: belt\nuntil *_to_mill: eye\n";
    assert_holds(
        &as_net(&format!("{TWO}{labels}")),
        &[
            "limit: gear_lathe + gear_mill + shaft_mill + shaft_lathe <= 1",
            "tr finish_shaft : {device=model; uncontrollable}",
            "pr shaft_to_lathe > finish_gear",
            "do gear_to_mill: belt",
            "until shaft_to_mill: eye",
        ],
    );
    let line =
        "resource saw, belt, oven\nproduct p: saw 1s > belt > oven 2s\ndevice front: saw belt\ndevice back: oven";
    let text = convert(line, Format::Net).text;
    assert_holds(
        &text,
        &["tr p_saw_work : {device=front}", "tr p_oven_work : {device=back}", "tr finish_p : {device=back}"],
    );
}

#[test]
fn a_plant_gets_its_parts_an_hour_and_a_project() {
    // The one tray is held for two minutes a gear.
    let output = &performance("--for 8h", WORKSHOP)["rates"];
    let [gears, shafts] = ["finish_gear", "finish_shaft"].map(|step| 3600.0 * output[step].as_f64().unwrap());
    assert!(gears > 15.0 && gears < 30.0 && (gears / shafts - 2.0).abs() < 0.02, "{output}");
    let ran = Folder::with("shop.plant", WORKSHOP).run("synth shop.plant --emit project");
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""));
    assert_holds(&ran.stdout, &["shop.shop.project.st"]);
    let choice = "resource a, b, c\nproduct p: c 1s > (a 10s | b 10s)\nproduct q: c 1s\nmix: p + 2*q";
    let output = &performance("--for 1h", choice)["rates"];
    assert_near(&output["finish_q"], 2.0 * output["finish_p"].as_f64().unwrap(), 0.02);
}

#[test]
fn each_unit_of_a_resource_is_a_server_also_when_it_is_varied() {
    let oven = "resource oven: 2\nproduct loaf: oven 1min\n";
    assert_near(&performance("--for 8h", oven)["per_hour"], 120.0, 0.01);
    assert_near(&performance("--for 8h", format!("{oven}servers loaf_oven_work: 1"))["per_hour"], 60.0, 0.01);
    let ran = Folder::with("m.plant", oven).run("simulate m.plant --for 8h --vary oven=1..4 --format json").json();
    assert_near(&ran["cases"][3]["performance"]["per_hour"], 240.0, 0.01);
}

/// The stages of all products, each with those that may follow it.
#[derive(Default)]
struct Stages {
    units: Vec<i64>,
    holds: Vec<Vec<i64>>,
    next: Vec<Vec<usize>>,
}

impl Stages {
    fn add(&mut self, holds: Vec<i64>, after: &[usize]) -> usize {
        after.iter().for_each(|&stage| self.next[stage].push(self.holds.len()));
        self.holds.push(holds);
        self.next.push(Vec::new());
        self.holds.len() - 1
    }

    /// The text of a route, and its last stages. The same seed gives the same route again.
    fn route(&mut self, seed: u64, depth: usize, after: Vec<usize>) -> (String, Vec<usize>) {
        let mut random = Rng::with_seed(seed);
        let [first, second] = [random.u64(..), random.u64(..)];
        match if depth == 0 { 0 } else { random.usize(..5) } {
            0 => {
                let (mut holds, mut words) = (vec![0; self.units.len()], Vec::new());
                for resource in BTreeSet::from_iter((0..random.usize(1..3)).map(|_| random.usize(..holds.len()))) {
                    holds[resource] = random.i64(1..=self.units[resource]);
                    words.push(format!("r{resource}*{}", holds[resource]));
                }
                let (stage, is_timed) = (self.add(holds.clone(), &after), random.usize(..4) == 0);
                let last = if is_timed { self.add(holds, &[stage]) } else { stage };
                (words.join(" + ") + if is_timed { " 5s" } else { "" }, vec![last])
            }
            1 => {
                let [left, right] = [first, second].map(|seed| self.route(seed, depth - 1, after.clone()));
                (format!("({} | {})", left.0, right.0), [left.1, right.1].concat())
            }
            kind => {
                let (head, middle) = self.route(first, depth - 1, after);
                let (tail, last) = self.route(if kind == 2 { first } else { second }, depth - 1, middle);
                (if kind == 2 { format!("({head})*2") } else { format!("{head} > {tail}") }, last)
            }
        }
    }

    /// The states and the moves. A part may go on wherever all parts together then hold no more than there is.
    fn explore(&self, start: Vec<i64>) -> Option<(usize, usize)> {
        let (mut seen, mut open, mut moves) = (BTreeSet::from([start.clone()]), vec![start], 0);
        while let Some(parts) = open.pop() {
            for (from, &to) in
                (0..parts.len()).filter(|&at| parts[at] > 0).flat_map(|at| self.next[at].iter().map(move |to| (at, to)))
            {
                let mut after = parts.clone();
                after[from] -= 1;
                after[to] += 1;
                let used = |resource: usize| {
                    after.iter().zip(&self.holds).map(|(parts, holds)| parts * holds[resource]).sum::<i64>()
                };
                if (0..self.units.len()).all(|resource| used(resource) <= self.units[resource]) {
                    moves += 1;
                    open.extend(seen.insert(after.clone()).then_some(after));
                }
            }
            (seen.len() < 1_500).then_some(())?;
        }
        Some((seen.len(), moves))
    }
}

#[test]
fn random_routes_behave_as_their_parts_do() {
    let outcomes = tally(plants(3), |seed| {
        let mut random = Rng::with_seed(seed);
        let mut stages =
            Stages { units: (0..random.usize(1..5)).map(|_| random.i64(1..3)).collect(), ..Stages::default() };
        let mut text =
            String::from_iter(stages.units.iter().enumerate().map(|(at, units)| format!("resource r{at}: {units}\n")));
        let mut start = Vec::new();
        for product in 0..random.usize(1..4) {
            let (store, parts) = (stages.add(vec![0; stages.units.len()], &[]), random.i64(0..3));
            let (route, last) = stages.route(random.u64(..), 3, vec![store]);
            last.into_iter().for_each(|stage| stages.next[stage].push(store));
            start.resize(stages.holds.len(), 0);
            start[store] = if parts == 0 { 99 } else { parts };
            text += &format!(
                "product p{product}{}: {route}\n",
                if parts == 0 { String::new() } else { format!(" ({parts})") }
            );
        }
        let expected = stages.explore(start)?;
        let net = Net::parse(&convert(&text, Format::Iso).text);
        let graph = net.explore(2_000).unwrap();
        assert_eq!((graph.states.len(), graph.edges.concat().len()), expected, "{text}");
        if seed % 4 == 0 {
            net.judge(&closed_loop(&synthesize(&text, Strategy::Auto).unwrap()));
        }
        Some(if graph.is_live(net.transitions.len()) { "live" } else { "not live" })
    });
    assert!(outcomes["live"] > 20 && outcomes["not live"] > 20);
}
