//! Petrinator's `.pflow`.

use livenet::{Format, Model};
use serde_json::json;

use crate::formats::{PFLOW, assert_holds, convert, refusal};
use crate::monitors::WORKSHOP;
use crate::support::*;

#[test]
fn it_is_the_net_that_the_editor_shows() {
    assert_eq!(Model::read("named.wrongly", PFLOW.as_bytes()).unwrap().format(), Format::Pflow);
    let lines = ["pl {piñones} (4)", "{piñones}*2 power?1 -> horno", "tr unload horno -> {piñones}*2", "{device=oven}"];
    assert_holds(&convert(PFLOW, Format::Net).text, &lines);
    // The oven holds 0, 1 or 2 pairs.
    assert_eq!(json("analyze --states", PFLOW)["markings"], 3);
}

#[test]
fn the_drawing_settings_and_roles_survive() {
    let kept =
        ["<x>-120</x><y>-60</y>", "<x>0</x><y>-90</y>", "<guard>door_shut</guard>", "night shift", "<type>read</type>"];
    assert_holds(&convert(PFLOW, Format::Pflow).text, &kept);
    assert_eq!(codes(&convert(PFLOW, Format::Iso).warnings), ["LN602"]);
}

#[test]
fn output_has_the_shape_that_the_editor_loads() {
    let model = "pl {a b} (1)\npl P1\ntr {x<y} {a b} -> P1\ntr T7 P1 -> {a b}\n";
    for text in [model, PFLOW].map(|model| convert(model, Format::Pflow).text) {
        let values = |tag: &str| -> Vec<String> {
            text.split(&format!("<{tag}>")).skip(1).map(|rest| rest.split('<').next().unwrap().to_owned()).collect()
        };
        let is_id = |id: &String| id.starts_with(['P', 'T']) && id[1..].parse::<u32>().is_ok();
        assert!(values("sourceId").iter().chain(&values("destinationId")).all(is_id), "{text}");
        assert!(values("x").iter().chain(&values("y")).all(|number| number.parse::<i32>().is_ok()));
        assert_eq!((values("multiplicity").len(), values("subnet").len()), (values("arc").len(), 1));
        assert!(!text.contains("xmlns") && !text.contains("referencePlace"));
    }
    let too_many = Model::read("m", b"pl sand (3G)").unwrap().convert(Format::Pflow).unwrap_err();
    assert_eq!(codes(too_many.diagnostics()), ["LN601"]);
}

#[test]
fn synth_answers_in_the_same_format_and_check_finds_it_in_folders() {
    let folder = Folder::with("nets/shop.pflow", convert(WORKSHOP, Format::Pflow).text);
    let files = folder.run("synth nets/shop.pflow -o nets --emit pnml --format json").json()["files"].to_string();
    assert_holds(&files, &["shop.enriched.pflow", "shop.control.pflow", "shop.closed-loop.pflow"]);
    assert_eq!(folder.read("nets/shop.closed-loop.pflow").matches("<type>1</type>").count(), 1);
    let closed = folder.run("analyze nets/shop.closed-loop.pflow --states --format json").json();
    assert_eq!([&closed["markings"], &closed["live"]], [&json!(7), &json!(true)]);
    let checked = folder.run("check . --deny-warnings --format json").json();
    assert_eq!([&checked["passed"], &checked["failed"]], [1, 0]);
}

#[test]
fn what_would_change_the_net_is_never_skipped() {
    for (from, to, code) in [
        ("<type>read</type>", "<type>transfer</type>", "LN104"),
        ("<tokens>4</tokens>", "<tokens>4.5</tokens>", "LN103"),
        ("<tokens>4</tokens>", "<tokens>-4</tokens>", "LN103"),
        ("<tokens>4</tokens>", "<tokens>4</tokens><tokens>5</tokens>", "LN103"),
        ("<tokens>4</tokens>", "<tokens>4</tokens><capacity>5</capacity>", "LN112"),
        ("<id>P2</id>", "<id>P1</id>", "LN109"),
        ("<id>P3</id>", "", "LN103"),
        ("<sourceId>P3</sourceId>", "<sourceId>P9</sourceId>", "LN108"),
        ("<sourceId>P1</sourceId>", "<sourceId>T2</sourceId>", "LN108"),
        ("<connectedPlaceId>P1<", "<connectedPlaceId>RP1<", "LN107"),
        ("<transitionId>T1<", "<transitionId>T9<", "LN201"),
    ] {
        assert_eq!(refusal(PFLOW.replacen(from, to, 1)).0, code, "{to}");
    }
}
