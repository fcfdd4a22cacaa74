//! `monitors` on plants with shared machines: against the table of known answers, and on cases worked out by hand.

use livenet::{Artifact, Model, Strategy};
use serde_json::{Value, json};

use crate::support::naive::Net;
use crate::support::*;

/// Of its 8 markings, the one with a gear on the lathe and a shaft on the mill is dead.
pub const WORKSHOP: &str = include_str!("../../fixtures/workshop.net");
const RULE: &str = "gear_on_lathe + shaft_on_mill <= 1";

fn message(reply: &Value) -> String {
    let last = reply["diagnostics"].as_array().unwrap().last().unwrap();
    ["code", "message", "help"].map(|key| last[key].as_str().unwrap()).join(" | ")
}

#[test]
fn known_plants_keep_the_best_with_no_more_monitors_than_the_table() {
    let (mut ours, mut theirs) = (0, 0);
    for row in resources().into_iter().filter(|row| !row.name.contains("devices")) {
        let (text, mut options) = (fixture(&row.name), options(Strategy::Auto));
        options.one_device = true;
        let design = Model::read("model", text.as_bytes()).unwrap().synthesize(&options).unwrap();
        let (mut plant, closed) = (Net::parse(&text), closed_loop(&design));
        plant.agents.fill(None);
        assert_eq!(plant.judge(&closed), (row.best, row.best), "{}", row.name);
        let Some(in_table) = row.monitors else { continue };
        let added = closed.places.len() - plant.places.len();
        assert!(
            closed.transitions.len() == plant.transitions.len() && (row.name != "resources/three-robots" || added <= 5)
        );
        (ours, theirs) = (ours + added, theirs + in_table);
    }
    assert!(ours <= theirs && theirs > 30, "{ours} {theirs}");
}

#[test]
fn the_papers_shared_steps_keep_all_that_a_central_controller_can() {
    let reply = json("synth --strategy monitors --one-device", fixture("paper/shared-steps"));
    assert_eq!([&reply["freedom"]["kept"], &reply["freedom"]["best"]], [160, 160]);
}

#[test]
fn a_rule_is_given_in_the_users_names_with_what_it_holds_and_prevents() {
    let reply = json("synth", WORKSHOP);
    let monitor = json!({
        "name": "monitor1", "device": "plc", "rule": RULE, "weights": {"gear_on_lathe": 1, "shaft_on_mill": 1}, "bound": 1,
        "holds": ["turn_gear", "mill_shaft"],
        "prevents": {
            "trace": ["mill_shaft", "turn_gear"],
            "lost": ["turn_gear", "mill_gear", "ship_gear", "mill_shaft", "turn_shaft", "ship_shaft"],
        },
    });
    assert_eq!(
        (&reply["monitors"], &reply["freedom"]),
        (&json!([monitor]), &json!({"kept": 7, "best": 7, "plant": 8}))
    );
    let design = synthesize(WORKSHOP, Strategy::Auto).unwrap();
    let report = render(&design, Artifact::Report).replace("&#60;", "<").replace("&lt;", "<");
    let summary = Folder::with("m.net", WORKSHOP).run("synth m.net").stdout;
    for text in [render(&design, Artifact::StructuredText), render(&design, Artifact::Rust), report, summary] {
        for part in [RULE, "turn_gear and mill_shaft", "the deadlock after mill_shaft turn_gear"] {
            assert!(text.contains(part), "{part} is not in\n{text}");
        }
    }
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let printed = Folder::with("workshop.net", WORKSHOP).run("synth workshop.net").stdout.replace('\\', "/");
    assert!(include_str!("../../README.md").replace('\r', "").contains(&printed), "{printed}");
}

#[test]
fn simulate_names_the_rule_that_holds_a_transition() {
    let ran = Folder::with("m.net", WORKSHOP).run("simulate m.net --fire turn_gear,mill_shaft");
    let reason = format!("would break monitor1: {RULE}");
    assert!(ran.status == 1 && ran.stdout.contains(&format!("mill_shaft {reason}")) && ran.stderr.contains(&reason));
}

#[test]
fn markings_that_no_linear_rule_separates_get_guards_and_no_idle_monitor() {
    // Of the stores with 2 parts each, only one may be in use at a time.
    let summary = Folder::with("m.pnml", fixture("resources/not-convex")).run("synth m.pnml").stdout;
    assert!(summary.contains("a1 only if b_store >= 2") && summary.contains("b1 only if a_store >= 2"), "{summary}");
    assert!(!summary.contains("monitor1"), "{summary}");
}

#[test]
fn the_rule_moves_back_to_the_step_before_an_uncontrollable_one() {
    let with_queue = WORKSHOP.replace(
        "tr turn_gear gear_blanks lathe",
        "pl belt (1)\ntr release gear_blanks belt -> queued\ntr turn_gear : uncontrollable queued lathe",
    );
    let reply = json("synth", with_queue.replace("lathe -> gear_on_lathe", "lathe -> gear_on_lathe belt"));
    let held: Vec<&str> =
        reply["monitors"].as_array().unwrap().iter().flat_map(|rule| strings(&rule["holds"])).collect();
    assert!(held.contains(&"release") && !held.contains(&"turn_gear"), "{reply}");
}

#[test]
fn a_step_that_happens_once_needs_the_label_that_the_help_gives() {
    let model = WORKSHOP.replace("pl mill (1)", "pl off (1)\ntr power_up off -> mill");
    let refused = message(&json("synth", &model));
    assert!(refused.starts_with("LN403") && refused.contains("`optional: power_up`"), "{refused}");
    // Before it, the lathe is free or holds a gear.
    assert_eq!(json("synth", model + "nt n 1 {optional: power_up}\n")["freedom"]["kept"], 7 + 2);
}

#[test]
fn an_optional_step_into_trouble_is_barred() {
    let ran =
        Folder::with("m.net", format!("{WORKSHOP}tr sell : optional lathe ->\n")).run("synth m.net --format json");
    let reply = ran.json();
    assert_eq!(reply["freedom"]["kept"], 7, "{reply}");
    assert!(reply["monitors"].as_array().unwrap().iter().any(|rule| strings(&rule["holds"]).contains(&"sell")));
}

#[test]
fn missing_machines_are_named_though_a_part_that_brings_them_along_would_be_fewer_tokens() {
    let reply = json(
        "synth",
        WORKSHOP
            .replace("gear_on_lathe mill ->", "gear_on_lathe mill*3 ->")
            .replace("gear_blanks mill\n", "gear_blanks mill*3\n"),
    );
    assert_eq!((&reply["extra_tokens"], &reply["extra_tokens_are_fewest"]), (&json!({"mill": 2}), &json!(false)));
    assert!(message(&reply).starts_with("LN403"));
}

#[test]
fn the_shortest_forced_run_is_shown_with_the_tokens_that_help() {
    let model = WORKSHOP
        .replace("tr turn_gear", "tr turn_gear : uncontrollable")
        .replace("tr mill_shaft", "tr mill_shaft : uncontrollable")
        .replace("(3)", "(1)");
    let reply = json("synth", model);
    let text = message(&reply);
    assert!(text.starts_with("LN405") && text.contains("after `mill_shaft`, the uncontrollable `turn_gear`"), "{text}");
    // With one part of each kind, a second unit of either machine leaves a way out.
    assert!([json!({"lathe": 1}), json!({"mill": 1})].contains(&reply["extra_tokens"]), "{reply}");
}

#[test]
fn an_unbounded_net_is_refused_with_its_pump() {
    let text = message(&json("synth", WORKSHOP.replace("gear_blanks mill\n", "gear_blanks mill chips\n")));
    assert!(text.starts_with("LN501") && text.contains("`chips`"), "{text}");
}

#[test]
fn parts_that_share_nothing_each_get_their_rules() {
    let second = ["gear", "shaft", "lathe", "mill"]
        .iter()
        .fold(WORKSHOP.to_owned(), |text, word| text.replace(word, &word.to_uppercase()));
    let arcs: String = second
        .lines()
        .filter(|line| line.starts_with("pl ") || line.starts_with("tr "))
        .flat_map(|line| [line, "\n"])
        .collect();
    let reply = json("synth", WORKSHOP.to_owned() + &arcs);
    let rules: Vec<&Value> = reply["monitors"].as_array().unwrap().iter().map(|monitor| &monitor["rule"]).collect();
    assert_eq!(rules, ["GEAR_on_LATHE + SHAFT_on_MILL <= 1", RULE]);
    assert_eq!(reply["freedom"], json!({"kept": 7 * 7, "best": 7 * 7, "plant": 8 * 8}));
}

#[test]
fn the_summary_of_an_ssp_names_a_freer_flag_only_where_one_gains_much() {
    let freer = |name: &str| {
        let summary = Folder::with("m.pnml", fixture(name)).run("synth m.pnml --emit pnml").stdout;
        summary.lines().find_map(|line| Some(line.strip_prefix("  freer")?.trim().to_owned()))
    };
    let line = freer("resources/two-robots").unwrap();
    assert!(line.contains("`--one-device` keeps all 205"), "{line}");
    let promised: u64 = naive::between(&line, "at least ", ";").unwrap().parse().unwrap();
    let permissive = json("synth --strategy permissive --emit pnml", fixture("resources/two-robots"));
    assert!(permissive["freedom"]["kept"].as_u64().unwrap() >= promised);
    assert_eq!(freer("hard/handshake"), None);
}

/// Two agents. Samples are taken only now and then.
const SAMPLED: &str = "pl a_idle (1)\npl b_idle (1)\npl stock (2)
tr lid a_idle stock -> a_idle lids\ntr box a_idle stock -> a_idle boxes\ntr pack b_idle lids boxes -> b_idle stock*2
tr sample : optional a_idle stock -> a_idle samples\ntr test : optional b_idle samples -> b_idle stock\n";

#[test]
fn no_turn_or_quota_waits_for_an_optional_transition() {
    let reply = json("simulate --fire lid,box,pack,lid,box,pack,box,lid,pack,lid,box,pack", SAMPLED);
    assert_eq!(reply["diagnostics"], serde_json::json!([]));
    assert_eq!(strings(&json("synth", SAMPLED)["strategy"]["used"]), ["monitors"]);
}

#[test]
fn a_strategy_for_ssps_does_not_say_that_no_controller_exists_if_only_an_optional_transition_starves() {
    let model = SAMPLED
        .replace("a_idle stock -> a_idle samples", "a_idle stock*3 -> a_idle samples")
        .replace("b_idle stock\n", "b_idle stock*3\n");
    assert_eq!(codes(synthesize(&model, Strategy::Order).unwrap_err().diagnostics()), ["LN402"]);
    assert!(synthesize(&model, Strategy::Auto).is_ok());
}

#[test]
fn the_closed_loop_keeps_optional_labels_and_so_needs_no_more_control() {
    let model = "pl off (1)\ntr power_up : optional off -> idle\ntr start idle -> busy\ntr finish busy -> idle\n";
    let closed = render(&synthesize(model, Strategy::Auto).unwrap(), Artifact::ClosedLoop);
    assert_eq!(json("synth", closed)["as_drawn"]["live"], true);
}
