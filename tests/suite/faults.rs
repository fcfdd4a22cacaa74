//! The label `fault`: control copes with one, and never counts on one.

use fastrand::Rng;
use livenet::{Artifact, Design, Engine, Model, Strategy};
use serde_json::json;

use crate::support::naive::{Net, Transition};
use crate::support::{Folder, cells, closed_loop, codes, fixture, options, plants, render, strings, synthesize, tally};

const CRASH: &str = include_str!("../../fixtures/faults/live-only-by-a-crash.net");
const CRASH_LABELS: &str = "{uncontrollable; optional}";

fn by_engine(text: &str, engine: Engine) -> Option<Design> {
    let mut options = options(Strategy::Auto);
    options.limits.engine = engine;
    // With so few markings allowed, no list takes over from the diagrams.
    options.limits.markings = if engine == Engine::Symbolic { 1 } else { options.limits.markings };
    Model::read("model.pnml", text.as_bytes()).unwrap().synthesize(&options).ok()
}

fn synth(text: &str) -> serde_json::Value {
    Folder::with("model.net", text).run("synth model.net --format json").json()
}

fn warnings(text: &str) -> Vec<&'static str> {
    codes(Model::read("model.net", text.as_bytes()).unwrap().synthesize(&options(Strategy::Auto)).unwrap().warnings())
}

#[test]
fn known_plants_keep_what_the_best_controller_keeps_under_both_engines() {
    for row in include_str!("../../fixtures/faults/EXPECTED.tsv").lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let text = fixture(&format!("faults/{}", cells[0].trim_end_matches(".pnml")));
        for engine in [Engine::Explicit, Engine::Symbolic] {
            let design = by_engine(&text, engine).unwrap();
            assert_eq!(Net::parse(&text).judge(&closed_loop(&design)).1.to_string(), cells[1], "{row} {engine:?}");
            assert!(!codes(design.warnings()).contains(&"LN410"), "{row}");
        }
    }
}

/// One or two faults. Each copies a transition, skips its outputs until a repair, or puts its part back at the start.
fn with_faults(mut plant: Net, seed: u64) -> Net {
    let mut random = Rng::with_seed(seed);
    let drawn = plant.transitions.len();
    for number in 0..random.usize(1..=2) {
        let model = plant.transitions[random.usize(..drawn)].clone();
        let other = plant.transitions[random.usize(..drawn)].clone();
        let mut fault = Transition {
            name: format!("fault{number}x"),
            uncontrollable: true,
            optional: true,
            fault: true,
            ..model.clone()
        };
        match random.u8(..3) {
            0 => {}
            1 => (fault.pre, fault.post) = (other.post.clone(), other.pre.clone()),
            _ => {
                plant.places.push(format!("down{number}"));
                plant.agents.push(None);
                plant.marking.push(0);
                plant.end.iter_mut().for_each(|end| end.push(0));
                plant.transitions.iter_mut().for_each(|own| _ = (own.pre.push(0), own.post.push(0)));
                let down = [vec![0; model.pre.len()], vec![1]].concat();
                (fault.pre, fault.post) = ([&other.post[..], &[0]].concat(), down.clone());
                let (name, post) = (format!("repair{number}x"), [&other.pre[..], &[0]].concat());
                let device = model.device.clone();
                plant.transitions.push(Transition {
                    name,
                    pre: down,
                    post,
                    optional: true,
                    device,
                    ..Transition::default()
                });
            }
        }
        plant.transitions.push(fault);
    }
    plant
}

#[test]
fn random_plants_with_faults_agree_with_the_naive_fixpoint() {
    let (mut controlled, mut refused, mut changed) = (0, 0, 0);
    for seed in 0..tally::quick_or_full(66, 260) {
        let plant = with_faults(
            if seed % 2 == 0 { cells::plant_with_rules(seed / 2) } else { cells::plant(seed, false, 1) },
            seed,
        );
        let Some(graph) = plant.explore(600) else { continue };
        let faultless =
            Net { transitions: plant.transitions.iter().filter(|own| !own.fault).cloned().collect(), ..plant.clone() };
        let fired: Vec<usize> =
            faultless.explore(600).unwrap().edges.into_iter().flatten().map(|edge| edge.0).collect();
        let mut lenient = plant.clone();
        for (number, own) in faultless.transitions.iter().enumerate() {
            let at = plant.transition(&own.name);
            let fires_at_all = graph.edges.iter().flatten().any(|edge| edge.0 == at);
            lenient.transitions[at].optional |= fires_at_all && !fired.contains(&number);
        }
        let best = lenient.best_controller(&graph);
        let mut trusting = lenient.clone();
        trusting.transitions.iter_mut().for_each(|own| own.fault = false);
        changed += usize::from(trusting.best_controller(&graph) != best);
        let explicit = by_engine(&plant.to_pnml(), Engine::Explicit);
        assert_eq!(
            explicit.as_ref().map_or(0, |design| lenient.judge(&closed_loop(design)).1),
            best.len(),
            "seed {seed}"
        );
        *(if explicit.is_some() { &mut controlled } else { &mut refused }) += 1;
        let reply = Folder::with("model.pnml", plant.to_pnml())
            .run("synth model.pnml --engine symbolic --dialect iso --format json")
            .json();
        assert_eq!(reply["freedom"]["best"].as_u64().unwrap_or(0), best.len() as u64, "seed {seed}");
        by_engine(&plant.to_pnml(), Engine::Symbolic).iter().for_each(|design| _ = lenient.judge(&closed_loop(design)));
    }
    let least = tally::quick_or_full([20, 3, 0], [60, 10, 3]);
    assert!(controlled > least[0] && refused > least[1] && changed > least[2], "{controlled} {refused} {changed}");
}

#[test]
fn no_strategy_for_agents_counts_on_a_fault() {
    let mut controlled = 0;
    for seed in 0..tally::quick_or_full(33, 120) {
        let mut plant = plants::plant(seed, true);
        let Some(first) = plant.transitions.iter_mut().find(|own| own.uncontrollable) else { continue };
        (first.fault, first.optional) = (true, true);
        let Some(graph) = plant.explore(1_500) else { continue };
        let faultless =
            Net { transitions: plant.transitions.iter().filter(|own| !own.fault).cloned().collect(), ..plant.clone() };
        let fired: Vec<usize> =
            faultless.explore(1_500).unwrap().edges.into_iter().flatten().map(|edge| edge.0).collect();
        let mut lenient = plant.clone();
        for (_, own) in faultless.transitions.iter().enumerate().filter(|(number, _)| !fired.contains(number)) {
            lenient.transitions[plant.transition(&own.name)].optional = true;
        }
        for strategy in [Strategy::Auto, Strategy::Reserve, Strategy::Order, Strategy::Permissive, Strategy::Monitors] {
            if let Ok(design) = synthesize(&plant.to_pnml(), strategy) {
                assert!(lenient.is_controllable(&graph), "seed {seed} {strategy:?}");
                lenient.judge(&closed_loop(&design));
                controlled += 1;
            }
        }
    }
    assert!(controlled > tally::quick_or_full(8, 20), "{controlled}");
}

#[test]
fn a_crash_that_would_end_the_deadlock_does_not_remove_the_monitor() {
    assert_eq!(synth(CRASH)["monitors"], json!([]));
    let plain = CRASH.replace(&format!(": {CRASH_LABELS}"), "");
    let spellings = [
        CRASH.replace(CRASH_LABELS, "{fault}"),
        CRASH.replace(CRASH_LABELS, "{uncontrollable; Fault; optional}"),
        format!("{plain}nt n 1 {{fault: lathe_crash}}"),
        format!("{plain}nt n 1 {{Faults: lathe_crash}}"),
        CRASH.replace(CRASH_LABELS, "{fault}").replace(": {optional}", ""),
    ];
    for text in spellings {
        let reply = synth(&text);
        assert_eq!(reply["monitors"][0]["rule"], "gear_on_lathe + shaft_on_mill <= 1", "{text}");
        assert_eq!(strings(&reply["labels"]["fault"]), ["lathe_crash"]);
        assert_eq!(reply["diagnostics"], json!([]));
        let live = Folder::with("model.net", &text).run("analyze model.net --states --format json").json();
        assert_eq!(live["live"], false);
    }
}

#[test]
fn the_label_survives_every_format_and_may_stand_on_the_net() {
    let folder = Folder::with("model.net", CRASH.replace(CRASH_LABELS, "{fault}"));
    for target in ["a.pnml", "b.xml", "c.ndr", "d.pflow", "e.net"] {
        assert_eq!(folder.run(&format!("convert model.net -o {target}")).status, 0);
        let reply = folder.run(&format!("analyze {target} --format json")).json();
        assert_eq!(strings(&reply["labels"]["fault"]).len(), 1, "{target}");
    }
    let mut plant = Net::parse(&fixture("faults/tools04"));
    let fault = plant.transitions.iter_mut().find(|own| own.fault).unwrap();
    (fault.fault, fault.optional, fault.uncontrollable) = (false, false, false);
    let name = fault.name.clone();
    let on_net = |label: &str| {
        let own = format!("<toolspecific tool=\"livenet\" version=\"1\">{label}</toolspecific></net>");
        synthesize(&plant.to_pnml().replace("</net>", &own), Strategy::Auto)
    };
    assert!(render(&on_net(&format!("<fault for=\"{name}\"/>")).unwrap(), Artifact::Enriched).contains("<fault/>"));
    assert_eq!(codes(on_net("<fault for=\"nothing\"/>").unwrap_err().diagnostics()), ["LN201"]);
    assert_eq!(codes(on_net("<fault/>").unwrap_err().diagnostics()), ["LN203"]);
}

#[test]
fn older_files_that_use_the_word_still_open() {
    let workshop = CRASH.split("tr lathe_crash").next().unwrap();
    for prose in ["fault: the spindle overheats now and then", "Default: lathe", "fault: none"] {
        assert_eq!(warnings(&format!("{workshop}nt n 1 {{{prose}}}")), [""; 0], "{prose}");
    }
    assert_eq!(warnings(&workshop.replace("pl mill", "pl mill : fault")), [""; 0]);
    for slip in ["fault: ship_gaer", "fault: overheating", "ship_gear is a fault"] {
        assert_eq!(warnings(&format!("{workshop}nt n 1 {{{slip}}}")), ["LN207"], "{slip}");
    }
}

#[test]
fn what_only_a_fault_can_enable_need_not_stay_live() {
    let machine = "pl idle (1)\npl ok (1)\ntr start : {device=plc} idle ok -> busy ok\ntr finish busy -> idle\n";
    let cases = [
        ("tr trip : fault ok -> down\ntr mend down -> ok\ntr ring down -> down", "mend and ring"),
        ("tr trip : fault ok ->\ntr mend ok?-1 -> ok", "mend"),
        ("pl spare (1)\ntr trip : fault ok -> spare\ntr mend spare*2 -> ok spare", "mend"),
    ];
    for (rest, excused) in cases {
        let ran = Folder::with("model.net", format!("{machine}{rest}")).run("synth model.net");
        assert!(
            ran.stdout.contains(&format!("only after a fault, and so optional: {excused}\n")),
            "{}{}",
            ran.stdout,
            ran.stderr
        );
    }
    // Neither what never fires at all, nor what needs a fault in order to repeat.
    for rest in [
        "tr trip : fault ok -> down\ntr mend down -> ok\ntr typo nowhere -> ok",
        "pl one (1)\ntr use one -> used\ntr trip : fault used -> one",
    ] {
        assert_eq!(Folder::with("model.net", format!("{machine}{rest}")).run("synth model.net").status, 1, "{rest}");
    }
}

#[test]
fn liveness_that_rests_on_chance_again_and_again_gets_a_warning() {
    let reply = synth(CRASH);
    assert_eq!(reply["diagnostics"][0]["code"], "LN410");
    assert!(reply["diagnostics"][0].to_string().contains("`fault: lathe_crash`"));
    let cycle = "tr start : {device=plc} idle -> busy\ntr finish busy -> idle\n";
    let power_up = format!("pl off (1)\ntr power_up : {CRASH_LABELS} off -> idle\n");
    let quiet = [
        format!("{cycle}{power_up}"),
        format!("{cycle}{power_up}tr slip : {CRASH_LABELS} busy -> idle"),
        format!(
            "{cycle}pl off (1)\ntr press : {CRASH_LABELS} off -> on off2\ntr go : optional on -> idle\ntr again : {CRASH_LABELS} off2 -> off2"
        ),
        format!(
            "pl off (1)\ntr power_up : {CRASH_LABELS} off -> idle\ntr work : {{device=plc}} idle -> done\nnt n 1 {{final: done}}"
        ),
    ];
    quiet.iter().for_each(|text| assert_eq!(warnings(text), [""; 0], "{text}"));
    let loud = [
        format!("{CRASH}{}", power_up.replace("-> idle", "-> lathe")).replace("pl lathe (1)", ""),
        format!("{CRASH}tr mill_crash : {CRASH_LABELS} shaft_on_mill -> mill"),
        format!("{CRASH}tr blink : {CRASH_LABELS} mill -> mill"),
    ];
    for text in loud {
        let warning = synth(&text)["diagnostics"][0].clone();
        let message = warning["message"].as_str().unwrap();
        assert!(
            message.contains("lathe_crash") && !message.contains("power_up") && !message.contains("blink"),
            "{message}"
        );
    }
}
