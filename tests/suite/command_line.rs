//! Files, exit statuses and output formats.

use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::*;

fn listing(folder: &Folder, name: &str) -> Vec<String> {
    let mut names: Vec<String> = std::fs::read_dir(folder.path(name))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn synth_writes_five_files_and_a_summary() {
    let folder = Folder::with("cell.pnml", fixture("paper/split-join"));
    insta::assert_snapshot!(folder.run("synth cell.pnml").stdout.replace('\\', "/"));
    assert_eq!(
        listing(&folder, "livenet-out"),
        ["cell.closed-loop.pnml", "cell.control.pnml", "cell.enriched.pnml", "cell.rs", "cell.st"]
    );
    folder.run("synth cell.pnml -o pipe --dialect pipe --emit pnml,plcopen,report");
    assert_eq!(
        listing(&folder, "pipe"),
        ["cell.closed-loop.xml", "cell.control.xml", "cell.enriched.xml", "cell.plcopen.xml", "cell.report.html"]
    );
}

#[test]
fn output_is_the_same_byte_for_byte_and_check_notices_when_it_is_not() {
    let folder = Folder::with("models/cell.pnml", fixture("hard/handshake-choice"));
    let synth = "synth models/cell.pnml --strategy permissive --emit pnml,st,rust,plcopen,report,selftest,signals";
    assert_eq!((folder.run(&format!("{synth} --check")).status, listing(&folder, ".")), (1, vec!["models".to_owned()]));
    folder.run(synth);
    assert_eq!(folder.run(&format!("{} --check", synth.replace("models/", "./models/../models/"))).status, 0);
    folder.write("livenet-out/cell.st", "edited");
    let stale = folder.run(&format!("{synth} --check"));
    assert!(
        stale.status == 1
            && stale.stderr.matches("LN604").count() == 1
            && folder.read("livenet-out/cell.st") == "edited"
    );
}

#[test]
fn a_failure_writes_nothing_and_the_model_is_never_overwritten() {
    let folder = Folder::with("cell.st", fixture("paper/cars"));
    assert_eq!(
        (folder.run("synth cell.st -o .").status, listing(&folder, ".").len(), folder.read("cell.st")),
        (2, 1, fixture("paper/cars"))
    );
    folder.write("big.net", "pl idle (1)\npl stock (4G)\ntr use idle stock -> idle stock\n");
    assert_eq!((folder.run("synth big.net --dialect iso").status, listing(&folder, ".").len()), (1, 2));
    folder.write("out/cell.rs/in-the-way", "");
    assert_eq!((folder.run("synth cell.st -o out").status, listing(&folder, "out").len()), (2, 1));
}

#[test]
fn json_is_one_object_also_on_failure() {
    let folder = Folder::with("m.pnml", fixture("hard/too-few-tokens"));
    let ran = folder.run("synth m.pnml --format json");
    let (reply, diagnostic) = (ran.json(), &ran.json()["diagnostics"][0]);
    assert_eq!(
        (ran.status, &reply["extra_tokens_are_fewest"], reply["agents"].as_array().unwrap().len()),
        (1, &json!(true), 2)
    );
    assert_eq!([&diagnostic["severity"], &diagnostic["code"], &diagnostic["file"]], ["error", "LN403", "m.pnml"]);
    assert!(diagnostic["line"].is_u64() && diagnostic["column"].is_u64() && diagnostic["help"].is_string());
    let missing = folder.run("analyze absent.pnml --format json");
    assert_eq!((missing.status, &missing.json()["diagnostics"][0]["code"]), (2, &json!("LN701")));
    let no_ssp = json("analyze", fixture("not-ssp/shared-buffer"));
    assert_eq!(
        [&no_ssp["agents"], &no_ssp["diagnostics"], &no_ssp["ssp_violations"][0]["code"]],
        [&json!([]), &json!([]), &json!("LN305")]
    );
}

#[test]
fn check_walks_folders_in_order_and_goes_on_after_a_bad_model() {
    let (folder, broken) = (Folder::new(), "<pnml><net>");
    for skipped in [".git/a.pnml", "target/a.pnml", "livenet-out/a.pnml", "sub/cell.closed-loop.pnml", "notes.txt"] {
        folder.write(skipped, broken);
    }
    folder.write("pom.xml", "<project>&custom;</project>");
    folder.write("board.net", "(export (version D))");
    folder.write("a/broken.xml", broken);
    folder.write("b/warns.net", "pl idle (1)\ntr work [1,2] idle -> idle\n");
    folder.write("z.pnml", fixture("paper/cars"));
    let ran = folder.run("check . z.pnml");
    let lines = [
        "FAILED ./a/broken.xml (LN101)",
        "ok     ./b/warns.net (unrestricted)",
        "ok     ./z.pnml (reserve)",
        "checked 3 models: 2 passed, 1 failed",
    ];
    assert_eq!((ran.status, ran.stdout.replace('\\', "/").lines().collect::<Vec<_>>()), (1, lines.to_vec()));
    let statuses = ["check b", "check b --deny-warnings", "check pom.xml", "check absent z.pnml"]
        .map(|command| folder.run(command).status);
    assert_eq!(statuses, [0, 1, 1, 2]);
    let sarif = folder.run("check a --format sarif").json();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(
        [&sarif["version"], &result["ruleId"], &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]],
        ["2.1.0", "LN101", "a/broken.xml"]
    );
}

#[test]
fn simulate_walks_by_its_seed_and_shows_the_deadlock() {
    let folder = Folder::with("m.pnml", fixture("paper/cars"));
    let [first, again, other] =
        [1, 1, 2].map(|seed| folder.run(&format!("simulate m.pnml --steps 200 --seed {seed}")).stdout);
    assert!(first == again && first != other && first.contains("step 200") && !first.contains("deadlock"));
    assert!(folder.run("simulate m.pnml --no-control").stdout.ends_with("deadlock: nothing can fire\n"));
}

#[test]
fn limits_are_errors_that_name_their_flag() {
    let folder = Folder::with("m.pnml", fixture("paper/two-products"));
    for (arguments, flag) in [
        ("--states --max-markings 500", "--max-markings"),
        ("--states --max-memory 1", "--max-memory"),
        ("--p-semiflows --max-semiflows 2", "--max-semiflows"),
    ] {
        let ran = folder.run(&format!("analyze m.pnml {arguments}"));
        assert!(ran.status == 1 && ran.stderr.contains("LN502") && ran.stderr.contains(flag), "{}", ran.stderr);
    }
    folder.write("full.net", "pl a (18446744073709551615)\npl b (1)\ntr t b -> a\n");
    assert!(folder.run("analyze full.net --states").stderr.contains("64-bit"));
}

#[test]
fn it_has_the_habits_of_a_command_line_tool() {
    let folder = Folder::with("m.pnml", fixture("paper/cars"));
    for command in ["", "synth", "check", "analyze", "convert", "simulate", "explain"] {
        assert!(folder.run(&format!("{command} --help")).stdout.contains("Examples:"));
    }
    assert!(folder.run("completions bash").stdout.contains("--deny-warnings"));
    assert_eq!(folder.run("synth m.pnml --strategy best").status, 2);
    let mut command = Command::new(assert_cmd::cargo::cargo_bin!("livenet"));
    let mut child = command
        .args(["simulate", "--steps", "5000"])
        .arg(folder.path("m.pnml"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn fire_can_name_any_transition() {
    let names = ["cut, then bend", "cut", "-1", " padded ", "say \"hi\"", "a,b"];
    let lines = names.map(|name| format!("tr {{{name}}} p -> p\n")).concat();
    let folder = Folder::with("m.net", format!("pl p (1)\n{lines}tr a p -> p\ntr b p -> p\n"));
    let fired = |list: &str| {
        let mut command = std::process::Command::new(assert_cmd::cargo::cargo_bin!("livenet"));
        let output =
            command.args(["simulate", "--format", "json", "--fire", list]).arg(folder.path("m.net")).output().unwrap();
        let reply: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let steps = reply["steps"].as_array().unwrap_or_else(|| panic!("{list}: {reply}"));
        steps[1..].iter().map(|step| step["fired"].as_str().unwrap().trim().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(
        fired("-1,cut, then bend,cut, padded ,say \"hi\""),
        ["-1", "cut, then bend", "cut", "padded", "say \"hi\""]
    );
    assert_eq!([fired("a,b"), fired("\"a,b\",a")], [["a", "b"], ["a,b", "a"]]);
}

#[test]
fn the_main_excerpt_of_a_diagnostic_comes_first() {
    let pnml = include_str!("../../fixtures/awkward/capacity-advice.pnml");
    let net = include_str!("../../fixtures/awkward/slow-refusal.net");
    for (file, model) in [("m.net", net), ("m.pnml", pnml), ("line.pnml", &pnml.replace('\n', ""))] {
        let folder = Folder::with(file, model);
        let (text, reply) =
            (folder.run(&format!("check {file}")).stderr, folder.run(&format!("check {file} --format json")).json());
        let first = &reply["diagnostics"][0];
        assert!(
            text.split_once("╭─[").unwrap().1.starts_with(&format!("{file}:{}:{}]", first["line"], first["column"])),
            "{text}"
        );
    }
}

#[test]
fn the_slips_of_a_newcomer_are_named() {
    let said = |model: String| {
        let reply = json("synth --one-device", model);
        let error = reply["diagnostics"].as_array().unwrap().iter().find(|found| found["severity"] == "error");
        error.map_or_else(|| panic!("{reply}"), |error| format!("{} {}", error["message"], error["help"]))
    };
    let workshop = include_str!("../../fixtures/workshop.net");
    for (model, words) in [
        (format!("{workshop}nt n 1 {{limit: gear_on_mill + shaft_on_mill}}\n"), "has no bound"),
        (format!("{workshop}limit: gear_on_mill <= 1\n"), "a label goes in a note"),
        (format!("{workshop}tr pair 2*gear_blanks -> gear_blanks*2\n"), "the weight comes last"),
        (
            workshop.replace("-> gear_blanks mill", "-> gear_blanks mil"),
            "nothing takes from `mil`; is it the same place as `mill`?",
        ),
    ] {
        assert!(said(model.clone()).contains(words), "{}", said(model));
    }
}

#[test]
fn advice_prefers_stock_to_a_half_made_part() {
    let model = "pl press (1)\npl welder (1)\npl pallets : buffer (2)\ntr left press pallets -> press lefts
        tr right press pallets -> press rights\ntr weld welder lefts*2 rights -> welder pallets*3\n";
    assert_eq!(json("synth", model)["extra_tokens"], serde_json::json!({"pallets": 1}));
}
