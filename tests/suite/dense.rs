//! Plants whose markings are too many, and `--prefer`.

use livenet::{Design, Model, Options, Preference, Strategy};
use serde_json::Value;

use crate::monitors::WORKSHOP;
use crate::support::floor::{FAIR, Floor};
use crate::support::naive::Net;
use crate::support::site::Site;
use crate::support::tally::{plants, tally};
use crate::support::*;

fn dense(name: &str) -> String {
    std::fs::read_to_string(fixture_path(&format!("dense/{name}")).with_extension("net")).unwrap()
}

fn as_pnml(model: &str) -> String {
    Model::read("m", model.as_bytes()).unwrap().convert(livenet::Format::Iso).unwrap().text
}

/// With a list of so many markings at most, and no diagram.
fn design(plant: &Net, prefer: Option<Preference>, markings: usize) -> Result<Design, livenet::Error> {
    let mut options = Options::default();
    (options.prefer, options.limits.markings) = (prefer, markings);
    Model::read("m.pnml", plant.to_pnml().as_bytes())?.synthesize(&options)
}

fn basis(reply: &Value) -> &str {
    reply["strategy"]["parts"][0]["basis"].as_str().unwrap_or_else(|| panic!("{reply}"))
}

#[test]
fn real_plants_get_rules_from_their_routes_each_with_its_reason() {
    for name in ["cluster-two-recipes", "one-cart", "railway", "service-locks"] {
        let reply = json("synth --one-device --max-markings 100", dense(name));
        assert!(matches!(basis(&reply), "ordered_claims" | "circular_waits"), "{name}");
        assert_eq!(reply["proof"]["arguments"][0]["method"], "drain");
        let monitors = reply["monitors"].as_array().unwrap();
        assert!(
            !monitors.is_empty()
                && monitors.iter().all(|rule| rule["reason"].as_str().unwrap().contains("would wait for"))
        );
    }
    let summary = Folder::with("m.net", dense("railway")).run("synth m.net --max-markings 100").stdout;
    assert!(summary.contains("not known to be the freest") && summary.contains("`--prefer freedom`"), "{summary}");
}

#[test]
fn every_product_flows_on_the_plcs_of_a_dense_shop() {
    for (kind, devices) in [("plain", 1), ("tools", 1), ("sensed", 1), ("plain", 3), ("sensed", 2)] {
        let plant = shops::plant(kind, 1, [8, 6], devices);
        let mut floor = Floor::new(Site::new(&plant, &design(&plant, None, 10).unwrap()), FAIR, 1);
        floor.run(4_000);
        let idle: Vec<_> = plant.transitions.iter().filter(|step| floor.firings(&step.name, 2_000) == 0).collect();
        assert!(idle.is_empty(), "{kind} on {devices}: {idle:?}");
    }
}

#[test]
fn recover_takes_what_the_rules_allow_and_nothing_that_they_forbid() {
    for kind in ["plain", "tools", "lock", "depots", "limits"] {
        let blocks = |plant: &Net| !plant.explore(100_000).unwrap().is_live(plant.transitions.len());
        let plant = (3..).map(|seed| shops::plant(kind, seed, [3, 3], 1)).find(blocks).unwrap();
        let design = design(&plant, None, 10).unwrap();
        let closed = Net { limits: Vec::new(), ..closed_loop(&design) };
        let kept: Vec<Vec<i64>> =
            closed.explore(100_000).unwrap().states.iter().map(|all| all[..plant.places.len()].to_vec()).collect();
        let (mut site, graph) = (Site::new(&plant, &design), plant.explore(100_000).unwrap());
        let (best, mut taken) = (plant.best_controller(&graph), [0; 2]);
        for marking in graph.states.iter().step_by(graph.states.len().div_ceil(60)) {
            site.enter(marking);
            let is_taken = site.all("refused") == [0];
            assert!(
                if is_taken {
                    !plant.breaks_a_limit(marking) && best.contains(marking)
                } else {
                    !kept.contains(marking)
                },
                "{kind} {marking:?}"
            );
            taken[usize::from(is_taken)] += 1;
        }
        assert!(taken[0] > 0 && taken[1] > 0, "{kind}: {taken:?}");
    }
}

#[test]
fn a_plant_without_routes_is_controlled_under_a_limit_on_its_parts() {
    let outcomes = tally(plants(30), |seed| {
        let mut plant = shops::plant("tools", seed, [4, 4], 1);
        // An inhibitor arc hides the routes.
        plant.transitions[0].inhibitors = vec![(plant.place("p1_at0"), 1)];
        let graph = plant
            .explore(50_000)
            .filter(|graph| graph.states.len() > 150 && !graph.is_live(plant.transitions.len()))?;
        let (_, kept) = plant.judge(&closed_loop(&design(&plant, None, 150).unwrap()));
        assert!(kept > plant.transitions.len() - 4 && kept < graph.states.len());
        Some("judged")
    });
    assert_eq!(outcomes["judged"], plants(30));
}

#[test]
fn an_optional_label_loses_no_controller() {
    let model = dense("optional-loses-controller");
    let with_power = format!("{model}pl off (1)\ntr power : {{device=x; optional}} off a?1 ->\n");
    let three = model.replace("ain + bin", "ain + bin + cin")
        + "pl c (1)\ntr c1 : {device=z; optional} c -> cin\ntr c2 : {device=z} cin -> c\n";
    for model in [model.replace("{device=y} b ", "{device=y; optional} b "), with_power, three, model] {
        let pnml = as_pnml(&model);
        Net::parse(&pnml).judge(&closed_loop(&synthesize(&pnml, Strategy::Auto).unwrap()));
    }
}

#[test]
fn simple_rules_are_light_and_keep_nearly_all() {
    let (mut shares, one_device) =
        (Vec::new(), resources().into_iter().filter(|row| !row.name.contains("devices") && row.markings < 5_000));
    for row in one_device.filter(|row| row.name != "resources/two-robots") {
        let (text, plant) = (fixture(&row.name), Net::parse(&fixture(&row.name)));
        let folder = Folder::with("m.pnml", text);
        let reply = folder.run("synth m.pnml -o . --emit pnml --prefer simplicity --format json").json();
        let heaviest_arc = plant.transitions.iter().flat_map(|step| step.pre.iter().chain(&step.post)).max().unwrap();
        let mut weights =
            reply["monitors"].as_array().unwrap().iter().flat_map(|rule| rule["weights"].as_object().unwrap().values());
        assert!(weights.all(|weight| weight.as_i64().unwrap().abs() <= 2 * heaviest_arc), "{}", row.name);
        shares.push(plant.judge(&Net::parse(&folder.read("m.closed-loop.pnml"))).1 as f64 / row.best as f64);
    }
    assert!(shares.len() > 10 && shares.iter().sum::<f64>() >= 0.95 * shares.len() as f64, "{shares:?}");
}

#[test]
fn a_simple_rule_gives_its_reason_in_the_names_of_the_plant() {
    let rule = &json("synth --prefer simplicity", WORKSHOP)["monitors"][0];
    assert_eq!(rule["rule"], "gear_on_lathe + shaft_on_mill <= 1");
    assert_eq!(
        rule["reason"],
        "a circular wait: gear_on_lathe would wait for mill while shaft_on_mill waits for lathe"
    );
}

#[test]
fn simple_rules_state_a_limit_as_it_is_written() {
    let lab = "resource cap, spin, agv, test, seal\nproduct blood (3): spin > cap > agv > test > agv > cap
        product urine (2): cap > agv > test > seal\n";
    for labels in [
        "limit: blood + urine <= 2",
        "limit: blood + urine <= 2\ndevice prep: cap spin agv\ndevice assay: test seal",
        "limit: 2*blood + urine <= 4",
        "limit: blood <= 1\nlimit: urine <= 1",
    ] {
        let folder = Folder::with("m.pnml", as_pnml(&format!("{lab}{labels}")));
        let reply = folder.run("synth m.pnml -o . --emit pnml --prefer simplicity --format json").json();
        let (monitors, limits) = (reply["monitors"].as_array().unwrap(), reply["labels"]["limits"].as_array().unwrap());
        assert!(limits.iter().all(|limit| monitors.iter().any(|rule| rule["rule"] == limit["rule"])), "{reply}");
        assert!(monitors.iter().all(|rule| !rule["rule"].as_str().unwrap().contains('-')), "{reply}");
        let plant = Net::parse(&folder.read("m.pnml"));
        assert_eq!(
            plant.judge(&Net::parse(&folder.read("m.closed-loop.pnml"))).1,
            plant.best_controller(&plant.explore(5_000).unwrap()).len()
        );
    }
}

#[test]
fn heavy_weights_make_the_summary_name_the_flag() {
    let run = |flags: &str| {
        Folder::with("m.pnml", fixture("resources/three-robots"))
            .run(&format!("synth m.pnml --emit pnml {flags}"))
            .stdout
    };
    let names_flag = |summary: String| summary.contains("`--prefer simplicity`");
    let weights = json("synth --emit pnml", fixture("resources/three-robots"))["monitors"].to_string();
    assert!(names_flag(run("")) && !names_flag(run("--prefer simplicity")), "{weights}");
}

#[test]
fn freedom_takes_the_freest_of_all_strategies() {
    let names = ["paper/split-join", "paper/shared-steps", "hard/inspection", "resources/devices03"];
    for name in names.into_iter().step_by(crate::support::tally::stride()) {
        let kept = |flags: &str| {
            json(&format!("synth --emit pnml {flags}"), fixture(name))["freedom"]["kept"].as_u64().unwrap_or(0)
        };
        let most = ["auto", "monitors", "permissive"]
            .map(|strategy| kept(&format!("--strategy {strategy}")))
            .into_iter()
            .max();
        assert!(Some(kept("--prefer freedom")) >= most, "{name}");
    }
}

#[test]
fn a_plant_whose_arcs_rule_out_a_controller_is_refused_without_a_long_search() {
    let cell = "pl cell (1)\ntr load blanks cell -> in\ntr unload in -> done cell\n";
    for stock in
        ["pl blanks (900)", "pl blanks (900)\ntr back done*2 -> blanks", "pl blanks (70)\ntr pack done*3 -> box"]
    {
        let reply = json("synth --one-device --max-markings 100", format!("{cell}{stock}"));
        let methods = Vec::from_iter(reply["attempts"].as_array().unwrap().iter().map(|attempt| &attempt["method"]));
        assert!(diagnostic_codes(&reply) == ["LN403"] && methods == ["monitors_on_list", "as_drawn"], "{reply}");
    }
}

#[test]
fn a_limit_that_events_break_at_any_bound_is_refused_without_a_looser_one() {
    let model = dense("slow-limit-advice");
    for model in [
        model.replace("<= 3", "<= 20000"),
        format!("{model}pl lamp (1)\ntr on lamp ready?1 -> lit\ntr off lit -> lamp\n"),
        model,
    ] {
        let reply = json("check", model);
        assert_eq!(reply["diagnostics"][0]["code"], "LN408", "{reply}");
    }
}

#[test]
fn plants_of_every_kind_get_a_controller_where_no_list_can_hold_them() {
    for (kind, seed) in shops::KINDS.map(|kind| (kind, 2)).into_iter().chain((3..12).map(|seed| ("limits", seed))) {
        let plant = shops::plant(kind, seed, [2 + seed as usize % 2, 4], 1);
        plant.judge(&closed_loop(&design(&plant, None, 3).unwrap_or_else(|error| panic!("{kind}: {error}"))));
    }
    // A source and a sink, which only a limit bounds.
    let mut open = Net::parse(&as_pnml(&format!(
        "{WORKSHOP}tr come -> guest\ntr go guest ->\nnt n 1 {{limit: guest + gear_on_mill <= 2}}\n"
    )));
    open.transitions.iter_mut().for_each(|step| step.device = Some("plc".to_owned()));
    open.judge(&closed_loop(&design(&open, None, 3).unwrap()));
}

#[test]
fn a_plant_that_uses_up_its_parts_is_told_so_however_many_markings_it_has() {
    for (store, exit) in [("raw0", "p0_out"), ("raw2", "p2_out")] {
        let model = dense("one-cart").replace(&format!("-> {store} "), "-> shipped ");
        let refusal = &json("check --one-device --max-markings 100", model)["diagnostics"][0];
        assert!(refusal["code"] == "LN403" && refusal["help"].as_str().unwrap().contains(exit), "{refusal}");
    }
}
