//! The figures that Clavel, Mahulea and Silva give for their nets, or that follow from their text.

use livenet::{Artifact, Strategy};
use serde_json::{Value, json};

use crate::support::naive::Net;
use crate::support::*;

fn judged(name: &str, strategy: Strategy) -> (usize, usize) {
    Net::parse(&fixture(name)).judge(&closed_loop(&synthesize(&fixture(name), strategy).unwrap()))
}

fn sorted(sets: impl Iterator<Item = Vec<String>>) -> Vec<String> {
    let in_order = |mut set: Vec<String>| {
        set.sort_by_key(|name| (name.len(), name.clone()));
        set.join(" ")
    };
    let mut sets: Vec<String> = sets.map(in_order).collect();
    sets.sort();
    sets
}

fn cycles(reply: &Value) -> Vec<String> {
    let cycles = reply["agents"].as_array().unwrap().iter().flat_map(|agent| agent["cycles"].as_array().unwrap());
    sorted(cycles.map(|cycle| strings(&cycle["transitions"]).into_iter().map(str::to_owned).collect()))
}

#[test]
fn cars_deadlock_as_in_the_paper() {
    let reply = json("simulate --no-control --fire t3,t4,t5,t6,t3,t5,t9", fixture("paper/cars"));
    assert_eq!(reply["steps"][7]["marking"], json!({"p3": 1, "p5": 1, "p8": 1, "b1": 1, "b4": 1, "b6": 1, "b7": 1}));
    assert_eq!(reply["deadlock"], true);
}

#[test]
fn cars_have_six_cycles_and_100_markings_under_reserve() {
    assert_eq!(cycles(&json("analyze", fixture("paper/cars"))).len(), 6);
    assert_eq!(judged("paper/cars", Strategy::Reserve).0, 100);
}

#[test]
fn shared_steps_has_180_markings_and_the_table_of_semiflows() {
    let reply = json("analyze --states --t-semiflows", fixture("paper/shared-steps"));
    assert_eq!((&reply["markings"], &reply["dead_markings"]), (&json!(180), &json!(13)));
    let global = reply["t_semiflows"].as_array().unwrap().iter().map(|flow| flow.as_object().unwrap());
    assert!(global.clone().flat_map(|flow| flow.values()).all(|weight| weight == 1));
    assert_eq!(
        sorted(global.map(|flow| flow.keys().cloned().collect())),
        ["t1 t2 t3 t4 t5", "t1 t5 t6 t7 t8", "t9 t10 t11 t12"]
    );
    assert_eq!(cycles(&reply), ["t1 t2", "t1 t8", "t11 t12", "t3 t4 t5", "t5 t6 t7", "t9 t10"]);
}

#[test]
fn shared_steps_has_94_markings_and_two_subnets_under_reserve() {
    assert_eq!(judged("paper/shared-steps", Strategy::Reserve), (94, 74));
    let reply = json("synth --strategy reserve", fixture("paper/shared-steps"));
    let classes: Vec<_> = reply["strategy"]["parts"].as_array().unwrap().iter().map(|part| &part["class"]).collect();
    assert_eq!(classes, ["join-free", "choice-free and join-free"]);
}

#[test]
fn the_worked_run_of_algorithm_3() {
    let folder = Folder::with("m.pnml", fixture("paper/shared-steps"));
    let accepted = folder.run("simulate m.pnml --fire t5,t6 --format json");
    let steps = &accepted.json()["steps"];
    assert_eq!(
        (accepted.status, strings(&steps[0]["permitted"]), strings(&steps[1]["permitted"])),
        (0, vec!["t1", "t9", "t5"], vec!["t1", "t9", "t6"])
    );
    assert!(steps[0]["held"]["t12"].is_string() && steps[1]["held"]["t4"].is_string());
    let refused = folder.run("simulate m.pnml --fire t5,t4");
    assert!(refused.status == 1 && refused.stderr.contains("step 2, `t4`"), "{}", refused.stderr);
}

#[test]
fn split_join_needs_two_counters_of_one_token() {
    assert_eq!(
        codes(synthesize(&fixture("paper/split-join"), Strategy::Reserve).unwrap_err().diagnostics()),
        ["LN401"]
    );
    let reply = json("synth --strategy quota", fixture("paper/split-join"));
    assert_eq!(reply["strategy"]["parts"][0]["counters"].as_object().unwrap().values().collect::<Vec<_>>(), [1, 1]);
    assert_eq!(judged("paper/split-join", Strategy::Quota).0, 9);
}

#[test]
fn two_products_gets_the_counters_of_algorithm_2() {
    let part = &json("synth --strategy quota --emit st", fixture("paper/two-products"))["strategy"]["parts"][0];
    assert_eq!(strings(&part["check_transitions"]), ["t8_start", "t9_start"]);
    assert_eq!(
        (1..=7).map(|cycle| &part["counters"][format!("t{cycle}_start")]).collect::<Vec<_>>(),
        [2, 4, 1, 1, 1, 2, 1]
    );
    let control = Net::parse(&render(
        &synthesize(&fixture("paper/two-products"), Strategy::Quota).unwrap(),
        Artifact::ControlNet,
    ));
    assert_eq!(control.marking[control.place("p1_spare")], 6);
    assert_eq!(judged("paper/two-products", Strategy::Quota).0, 2860);
}

#[test]
fn the_same_plants_without_labels_give_the_same_agents() {
    for name in ["cars", "shared-steps", "split-join", "two-products"] {
        let text = fixture(&format!("paper/{name}"));
        let [labelled, bare] = [text.clone(), without_labels(&text)].map(|text| {
            let agents = json("analyze", text)["agents"].as_array().unwrap().clone();
            agents
                .iter()
                .map(|agent| ["places", "transitions", "waiting_place", "buffers"].map(|key| agent[key].clone()))
                .collect::<Vec<_>>()
        });
        assert!(labelled.len() >= 2 && labelled == bare, "{name}");
    }
}
