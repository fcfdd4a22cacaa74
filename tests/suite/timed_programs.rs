//! Generated programs with servers, priorities and a mix make what the simulation says.

use std::collections::BTreeMap;

use livenet::{Artifact, Model, Options};

use crate::monitors::WORKSHOP;
use crate::support::site::project;
use crate::support::st::load;
use crate::support::*;
use crate::timed_runs::BAKERY;

const SCANS: u32 = 60_000;

/// Each plant with the seconds of its steps, which are scans here.
fn plants() -> Vec<(String, BTreeMap<String, u32>)> {
    let bakery = BAKERY.replace("10s..20s", "15s").replace("5min", "300s").replace("9min", "540s");
    let workshop = |labels: &str| {
        let times = ["turn_gear", "mill_gear", "ship_gear", "mill_shaft", "turn_shaft", "ship_shaft"]
            .into_iter()
            .zip([40, 25, 8, 31, 19, 7]);
        let timed = times.fold(WORKSHOP.to_owned(), |model, (step, time)| {
            model.replace(&format!("tr {step}"), &format!("tr {step} : {{time={time}s}}"))
        });
        format!("{timed}nt n 1 {{{labels}}}\n")
    };
    let with_times = |model: String| {
        let time = |line: &str| {
            Some((naive::between(line, "tr ", " ")?.to_owned(), naive::between(line, "time=", "s")?.parse().ok()?))
        };
        let times = model.lines().filter_map(time).collect();
        (model, times)
    };
    let two_mills = workshop(
        "servers mill_gear mill_shaft: 2\\\\npriority: turn_shaft > turn_gear\\\\nmix: ship_gear + 3*ship_shaft",
    )
    .replace("mill (1)", "mill (2)");
    [bakery, two_mills, workshop("priority: turn_gear > mill_shaft")].map(with_times).into()
}

/// Per transition, its firings in the last nine tenths of a run of the project.
fn run_project(model: &str, times: &BTreeMap<String, u32>, unasked: &str) -> BTreeMap<String, f64> {
    let design = Model::read("m", model.as_bytes()).unwrap().synthesize(&Options::default()).unwrap();
    let mut plc = load(&project(&design)["plc.project.st"]).pop().unwrap().1;
    let servers = |step: &String| {
        Vec::from_iter([step.clone()].into_iter().chain((1..9).map(|number| format!("{step}_{number}"))))
    };
    let drives = times.keys().flat_map(|step| {
        servers(step).into_iter().map(move |name| (step, format!("exec_{name}"), format!("done_{name}"), 0))
    });
    let mut drives = Vec::from_iter(drives.filter(|drive| plc.has(&drive.1)));
    times.keys().filter(|step| *step != unasked).for_each(|step| plc.set(&format!("req_{step}"), 1));
    ["inputs_valid", "reset"].into_iter().for_each(|pin| plc.set(pin, 1));
    let mut fired = BTreeMap::new();
    for scan in 0..SCANS {
        plc.scan();
        for (step, exec, done, spent) in &mut drives {
            *spent = if plc.get(exec) == 1 { *spent + 1 } else { 0 };
            plc.set(done, (*spent >= times[*step]).into());
            *fired.entry(step.clone()).or_default() +=
                f64::from(u8::from(*spent == times[*step] && scan >= SCANS / 10));
        }
    }
    fired
}

#[test]
fn a_project_makes_what_the_simulation_says() {
    for (model, times) in plants() {
        let rates = &performance("--for 100h --cycle 1s", &model)["rates"];
        for (step, fired) in run_project(&model, &times, "") {
            let expected = rates[&step].as_f64().unwrap() * 0.9 * f64::from(SCANS);
            assert!((fired - expected).abs() <= 0.03 * expected + 1.0, "{step}: {fired} and {expected}");
        }
    }
}

#[test]
fn a_product_that_is_not_asked_for_leaves_the_mix() {
    let (model, times) = &plants()[1];
    // The lathe is busy for 40 s and 25 s with each gear, and for a few scans between.
    assert!(run_project(model, times, "mill_shaft")["ship_gear"] > 0.9 * f64::from(SCANS) / 70.0);
}

#[test]
fn a_mix_is_kept_through_scrap_choices_and_events() {
    let timed = format!("{WORKSHOP}nt t 1 {{time turn_gear mill_gear mill_shaft turn_shaft: 20s..40s}}\n");
    let scrap = "tr scrap : {uncontrollable; time=exp 1min} gear_on_lathe -> gear_blanks lathe\n";
    let sensed = timed.replace("tr ship_gear", "tr ship_gear : {uncontrollable; time=10s}");
    let routes = format!(
        "{timed}tr polish : {{time=30s}} gear_on_mill -> polished\ntr ship_fine polished -> gear_blanks mill\n"
    );
    for (model, other) in
        [(timed.clone(), "ship_shaft"), (timed + scrap, "ship_shaft"), (sensed, "ship_shaft"), (routes, "ship_fine")]
    {
        for share in [1.0, 3.0, 40.0] {
            let rates =
                &performance("--for 100h", format!("{model}nt n 1 {{mix: {share}*ship_gear + 2*{other}}}"))["rates"];
            assert_near(&rates["ship_gear"], rates[other].as_f64().unwrap() * share / 2.0, 0.02);
        }
    }
}

#[test]
fn a_product_that_runs_out_does_not_stop_the_others() {
    let model = WORKSHOP.replace("-> shaft_blanks lathe", "-> gone lathe")
        + "tr deliver : {uncontrollable; time=10h} gone -> shaft_blanks\n";
    let found =
        performance("--for 100h", model + "nt n 1 {time turn_gear mill_shaft: 1min\\\\nmix: ship_gear + ship_shaft}");
    assert!(found["rates"]["ship_gear"].as_f64().unwrap() > 0.9 / 60.0, "{found}");
}

#[test]
fn a_mix_that_cannot_be_kept_gets_a_warning() {
    let by_chance = "pl a (1)\ntr start a -> b\ntr pass : uncontrollable b -> a\ntr fail : uncontrollable b -> a\nnt n 1 {mix: 9*pass + fail}";
    for model in [by_chance, &format!("{WORKSHOP}nt n 1 {{mix: 2*turn_gear + ship_gear}}")] {
        assert_eq!(diagnostic_codes(&json("check --one-device", model)), ["LN210"]);
    }
}

#[test]
fn a_weight_on_work_gets_a_warning() {
    let choice = |labels: &str| {
        let model = format!("pl a (1)\ntr start a -> b\ntr pass b -> a\ntr fail b -> a\nnt n 1 {{{labels}}}");
        json("check --one-device", model)
    };
    for labels in
        ["weight pass: 9", "weight pass fail: 2", "uncontrollable: fail\\\\nweight pass: 9\\\\nweight fail: 1"]
    {
        assert_eq!(diagnostic_codes(&choice(labels)), ["LN210"], "{labels}");
    }
    assert_eq!(diagnostic_codes(&choice("uncontrollable: pass fail\\\\nweight pass: 9")), [""; 0]);
}

const STATION: &str = r#"
    let (mut station, mut jobs, mut fired) = (work::PlcStation::default(), Vec::new(), std::collections::BTreeMap::new());
    for scan in 0..SCANS {
        if let Some(job) = station.start(|_| true) {
            jobs.push((job, scan + TIMES.iter().find(|time| time.0 == job.transition.name()).unwrap().1));
        }
        for (job, _) in jobs.extract_if(.., |job| job.1 == scan) {
            assert!(station.finish(job) && !station.finish(job));
            *fired.entry(job.transition.name()).or_insert(0) += u32::from(scan >= SCANS / 10);
        }
    }
    fired.iter().for_each(|(name, count)| println!("{name} {count}"));"#;

fn run_rust(model: &str, main: &str) -> String {
    let design = Model::read("m", model.as_bytes()).unwrap().synthesize(&Options::default()).unwrap();
    let folder = Folder::with("cell.rs", render(&design, Artifact::Rust));
    folder.write("main.rs", format!("mod cell; use cell::*;\nfn main() {{ {main} }}"));
    let built = folder.run_program("rustc", "--edition 2024 -A warnings main.rs");
    assert_eq!(built.status, 0, "{:.4000}", built.stderr);
    let ran = folder.run_program(folder.path("main"), "");
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout
}

#[test]
fn a_rust_station_makes_what_the_simulation_says() {
    for (model, times) in plants() {
        let rates = &performance("--for 100h --cycle 1s", &model)["rates"];
        let printed = run_rust(
            &model,
            &format!(
                "const SCANS: u32 = {SCANS}; const TIMES: &[(&str, u32)] = &{:?}; {STATION}",
                Vec::from_iter(&times)
            ),
        );
        assert_eq!(printed.lines().count(), times.len());
        for (step, fired) in printed.lines().filter_map(|line| line.split_once(' ')) {
            let expected = rates[step].as_f64().unwrap() * 0.9 * f64::from(SCANS);
            assert!(
                (fired.parse::<f64>().unwrap() - expected).abs() <= 0.03 * expected + 1.0,
                "{step}: {fired} and {expected}"
            );
        }
    }
}

#[test]
fn a_rust_station_keeps_its_claims_and_lets_an_event_interrupt() {
    let model = "pl out (3)\npl shut (1)\ntr enter : {servers=2; device=plc} out open?-1 -> inside\ntr leave inside -> out\n\
        tr unlock shut -> open\ntr forced : uncontrollable shut -> open\ntr close open -> shut\n";
    let main = "use PlcTransition::*;
        let (mut station, mut stopped) = (work::PlcStation::default(), Vec::new());
        let jobs = [(); 3].map(|()| station.start(|step| step == Enter));
        assert_eq!(jobs.map(|job| job.map(|job| job.server)), [Some(0), Some(1), None]);
        assert!(station.start(|step| step == Unlock).is_none() && station.agent().level(\"out\") == Some(1));
        assert!(station.finish(jobs[0].unwrap()));
        station.report(Forced, |job| stopped.push(Some(job))).unwrap();
        assert!(stopped == [jobs[1]] && !station.finish(jobs[1].unwrap()) && station.report(Forced, |_| panic!()).is_err());
        println!(\"{:?}\", [\"out\", \"inside\"].map(|place| station.agent().level(place)));";
    assert_eq!(run_rust(model, main), "[Some(2), Some(1)]\n");
}
