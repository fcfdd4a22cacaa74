//! Limits, open ends, and nets that are meant to finish.

use livenet::{Artifact, Format, Model, Strategy};
use serde_json::json;

use crate::formats::{assert_holds, convert};
use crate::round_trips::FORMATS;
use crate::support::naive::Net;
use crate::support::*;

#[test]
fn known_plants_keep_exactly_the_best_or_are_refused() {
    for (name, best) in rules() {
        let text = fixture(&name);
        match synthesize(&text, Strategy::Auto) {
            Ok(design) => assert_eq!(Net::parse(&text).judge(&closed_loop(&design)).1, best, "{name}"),
            Err(error) => {
                assert!(best == 0 && error.diagnostics().last().unwrap().code() == "LN408", "{name}: {error}")
            }
        }
    }
}

#[test]
fn limits_and_ends_survive_every_format() {
    for name in ["ahead-by-two", "matching-choices", "random/limits02", "random/batch01"] {
        let text = fixture(&format!("rules/{name}"));
        for format in FORMATS {
            let written = convert(&text, format).text;
            assert_eq!(convert(&written, format).text, written);
            let [before, after] = [&text, &written].map(|text| json("synth", text)["freedom"].clone());
            assert!(before.is_object() && before == after, "{name} {format:?}");
        }
    }
}

/// Parts arrive, wait, and are served one at a time.
const QUEUE: &str =
    "pl server (1)\ntr arrive : {device=plc} -> queue\ntr start queue server -> served\ntr leave served -> server\n";

#[test]
fn a_place_that_grows_is_named_with_a_limit_that_works() {
    let error = synthesize(QUEUE, Strategy::Auto).unwrap_err();
    let found = error.diagnostics().last().unwrap();
    assert!(found.code() == "LN501" && found.message().contains("`queue`"), "{error}");
    let line = naive::between(found.help(), "`limit: ", "`").unwrap();
    let bound: u64 = line.strip_prefix("queue <= ").unwrap().parse().unwrap();
    let reply = json("synth", format!("{QUEUE}nt n 1 {{limit: {line}}}\n"));
    assert_eq!(reply["freedom"]["kept"], 2 * (bound + 1));
}

#[test]
fn a_lower_bound_is_a_limit_too() {
    let model = "pl stock (3)\ntr take stock -> out\ntr back out -> stock\nnt n 1 {limit: stock >= 2}\n";
    assert_eq!(json("synth", model)["freedom"]["kept"], 2);
}

#[test]
fn a_limit_that_cannot_be_kept_comes_with_the_run_that_breaks_it() {
    let model = QUEUE.replace("device=plc", "device=plc; uncontrollable") + "nt n 1 {limit: queue <= 2}\n";
    let error = synthesize(&model, Strategy::Auto).unwrap_err();
    let found = error.diagnostics().last().unwrap();
    assert_eq!(found.code(), "LN408");
    assert_holds(found.message(), &["queue <= 2", "arrive"]);
    assert_eq!(json("analyze --states", model)["broken_limit"]["trace"], json!(["arrive", "arrive", "arrive"]));
}

const WORKFLOW: &str = "pl source (1)\ntr split source -> a b\ntr work a -> c\ntr join b c -> sink\n";

#[test]
fn a_workflow_is_said_to_end_with_the_line_that_declares_it() {
    let folder = Folder::with("m.net", WORKFLOW);
    for ran in [folder.run("analyze --states m.net"), folder.run("synth m.net")] {
        let said = ran.stdout + &ran.stderr;
        assert!(said.contains("`final: sink`") && !said.contains("deadlocks"), "{said}");
    }
    let design = synthesize(&format!("{WORKFLOW}nt n 1 {{final: sink}}\n"), Strategy::Auto).unwrap();
    assert_eq!(closed_loop(&design).transitions.len(), 3);
}

#[test]
fn a_workflow_that_can_get_stuck_still_deadlocks() {
    let said = Folder::with("m.net", format!("{WORKFLOW}tr skip a -> sink\n")).run("analyze --states m.net").stdout;
    assert!(said.contains("deadlocks after split skip"), "{said}");
}

#[test]
fn proms_final_marking_is_an_end_and_is_written_back() {
    let text = fixture("field/workflow-final-marking");
    let model = Model::read("m", text.as_bytes()).unwrap();
    let design = model.synthesize(&options(Strategy::Auto)).unwrap();
    for written in [
        model.convert(Format::Iso).unwrap().text,
        render(&design, Artifact::Enriched),
        render(&design, Artifact::ClosedLoop),
    ] {
        assert_holds(&written, &["<finalmarkings>", "<place idref=\"closed\"><text>1</text></place>"]);
    }
}
