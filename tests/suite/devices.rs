//! Which devices a plant has, and control across them.

use livenet::{Artifact, Strategy};
use serde_json::{Value, json};

use crate::monitors::WORKSHOP;
use crate::support::naive::Net;
use crate::support::*;

const CELL: &str = include_str!("../../fixtures/cell.net");

/// The workshop with a gate on each of two devices. A part that has passed its gate cannot be stopped.
const GATES: &str = "pl a_store (1)\npl b_store (1)\npl X (1)\npl Y (1)
tr a_go : {device=west} a_store -> a_in\ntr b_go : {device=east} b_store -> b_in
tr a1 : {device=middle; uncontrollable} a_in X -> a_X\ntr a2 a_X Y -> a_Y X\ntr a3 : {device=middle} a_Y -> a_store Y
tr b1 : {device=middle; uncontrollable} b_in Y -> b_Y\ntr b2 b_Y X -> b_X Y\ntr b3 : {device=middle} b_X -> b_store X\n";

fn devices(reply: &Value) -> Vec<String> {
    let device =
        |device: &Value| format!("{}: {}", device["name"].as_str().unwrap(), strings(&device["transitions"]).join(" "));
    reply["devices"].as_array().unwrap().iter().map(device).collect()
}

fn diagnostics(reply: &Value) -> Vec<String> {
    let brief = |found: &Value| format!("{} {}", found["severity"].as_str().unwrap(), found["code"].as_str().unwrap());
    reply["diagnostics"].as_array().unwrap().iter().map(brief).collect()
}

fn unlabelled() -> String {
    WORKSHOP.replace("nt devices", "# ")
}

#[test]
fn auto_chooses_devices_and_strategy_by_the_model() {
    let lone = "pl idle (1)\npl stock : buffer (2)\ntr lid idle stock -> idle lids\ntr box idle stock -> idle boxes\ntr pack idle lids boxes -> idle stock*2\n";
    let labelled = format!("{CELL}nt n 1 {{device left: start_lid\\\\ndevice right: pack}}\n");
    for (model, flags, names, used, warnings) in [
        (CELL, "", "cutter packer", "quota", 0),
        (lone, "", "idle", "monitors", 0),
        (&labelled, "", "left right", "monitors", 0),
        (&labelled, "--one-device", "cell", "monitors", 0),
        (&labelled, "--strategy quota", "left right", "quota", 0),
        (CELL, "--one-device", "cell", "monitors", 0),
        (CELL, "--strategy monitors", "cutter packer", "monitors", 0),
        (&unlabelled(), "", "workshop", "monitors", 1),
        (&unlabelled(), "--one-device", "workshop", "monitors", 0),
        (WORKSHOP, "", "plc", "monitors", 0),
    ] {
        let reply = json(&format!("synth {flags}"), model);
        let found: Vec<String> =
            devices(&reply).iter().map(|device| device.split(':').next().unwrap().to_owned()).collect();
        assert_eq!((found.join(" ").as_str(), diagnostics(&reply).len()), (names, warnings), "{flags} {reply}");
        assert_eq!(strings(&reply["strategy"]["used"]), [used], "{flags} {reply}");
    }
}

#[test]
fn an_ssp_of_one_agent_keeps_its_pins() {
    let model = "pl idle (1)\npl stock : buffer (2)\ntr lid idle stock -> idle lids\ntr box idle stock -> idle boxes\ntr pack idle lids boxes -> idle stock*2\n";
    let block = st::load(&render(&synthesize(model, Strategy::Auto).unwrap(), Artifact::StructuredText)).remove(0);
    assert!(block.0 == "fb_idle" && block.1.has("place") && block.1.has("lvl_stock") && !block.1.has("lvl_idle"));
}

#[test]
fn an_unlabelled_net_that_is_no_ssp_gets_one_warning_that_check_can_deny_or_expect() {
    let folder = Folder::with("m.net", unlabelled());
    assert_eq!(diagnostics(&folder.run("synth m.net --format json").json()), ["warning LN305"]);
    let status = |flags: &str| folder.run(&format!("check m.net {flags}")).status;
    assert_eq!(["", "--deny-warnings", "--deny-warnings --one-device"].map(status), [0, 1, 0]);
    folder.write("m.net", unlabelled() + "# livenet: expect LN305\n");
    assert_eq!(status("--deny-warnings"), 0);
}

#[test]
fn asking_for_an_ssp_keeps_the_error() {
    for strategy in ["reserve", "quota", "order", "permissive"] {
        assert_eq!(diagnostics(&json(&format!("synth --strategy {strategy}"), WORKSHOP))[0], "error LN305");
    }
    assert_eq!(diagnostics(&json("synth --one-device", fixture("not-ssp/shared-buffer"))), ["error LN305"]);
}

#[test]
fn a_transition_follows_those_that_share_its_inputs_in_every_spelling_of_the_label() {
    let expected = ["west: a_go", "east: b_go", "middle: a1 a2 a3 b1 b2 b3"];
    assert_eq!(devices(&json("analyze", GATES)), expected);
    let plain = GATES.replace(": {device=west}", "").replace(": {device=east}", "");
    assert_eq!(devices(&json("analyze", plain + "nt n 1 {device west: a_go}\nnt m 1 {device east: b_go}\n")), expected);
    let enriched = render(&synthesize(GATES, Strategy::Auto).unwrap(), Artifact::Enriched);
    let only_toolspecific = enriched.replace("device=", "was=");
    assert_eq!(devices(&json("analyze", only_toolspecific)), expected);
}

#[test]
fn a_note_that_only_speaks_of_a_device_is_prose() {
    let reply = json(
        "synth",
        format!(
            "{CELL}nt n 1 {{Device wiring: see the drawing in the cabinet}}\nnt m 1 {{Optional: add a second packer later}}\n"
        ),
    );
    assert_eq!((diagnostics(&reply).len(), devices(&reply).len()), (0, 2), "{reply}");
}

#[test]
fn wrong_device_labels_are_located_errors() {
    for (label, code) in [
        ("device plc2: turn_gaer", "LN201"),
        ("device plc2: turn_gear", "LN202"),
        ("device plc2: lathe", "LN202"),
        ("optional: lathe", "LN202"),
        ("device: ship_gear", "LN203"),
        ("device plc2: turn_shaft", "LN310"),
    ] {
        let reply = json("synth", format!("{WORKSHOP}nt n 1 {{{label}}}\n"));
        assert_eq!(diagnostics(&reply)[0], format!("error {code}"), "{label}");
        assert!(reply["diagnostics"][0]["line"].is_u64());
    }
}

#[test]
fn known_plants_on_several_devices_keep_most_of_the_best() {
    let share = |row: Resource| {
        let text = fixture(&row.name);
        Net::parse(&text).judge(&closed_loop(&synthesize(&text, Strategy::Auto).unwrap())).1 as f64 / row.best as f64
    };
    let shares: Vec<f64> = resources().into_iter().filter(|row| row.name.contains("devices")).map(share).collect();
    assert!(shares.len() > 3 && shares.iter().sum::<f64>() / shares.len() as f64 >= 0.9, "{shares:?}");
}

#[test]
fn a_permit_goes_round_where_two_devices_would_take_from_one_monitor() {
    let design = synthesize(GATES, Strategy::Auto).unwrap();
    let plant = Net::parse(&render(&design, Artifact::Enriched));
    plant.judge(&closed_loop(&design));
    let ran = Folder::with("m.net", GATES).run("synth m.net");
    assert!(ran.stdout.contains("1 permit goes round: a_go on west, then b_go on east"), "{}", ran.stdout);
    assert_eq!(json("synth --one-device", GATES)["monitors"][0]["holds"], json!(["a_go", "b_go"]));
}
