//! Inhibitor and reset arcs: each editor's spelling, and firing against the naive model.

use fastrand::Rng;
use livenet::{Format, Model, Strategy};
use serde_json::json;

use crate::formats::{PAGES, PFLOW, assert_holds, convert, refusal};
use crate::round_trips::FORMATS;
use crate::support::naive::Net;
use crate::support::tally::{plants, tally};
use crate::support::*;

fn with_special_arcs(seed: u64) -> Net {
    let (mut net, mut random) = (cells::plant(seed, false, 1), Rng::with_seed(!seed));
    for kind in 0..random.usize(1..5) {
        let (transition, place) = (random.usize(..net.transitions.len()), random.usize(..net.places.len()));
        if (seed as usize + kind).is_multiple_of(2) {
            net.transitions[transition].inhibitors = vec![(place, random.i64(1..=3))];
        } else {
            net.transitions[transition].resets = vec![place];
        }
    }
    // A source that only the special arcs can keep in bounds.
    if random.bool() {
        let (transition, place) = (random.usize(..net.transitions.len()), random.usize(..net.places.len()));
        net.transitions[transition].post[place] += 1;
    }
    net.transitions.iter_mut().for_each(|transition| transition.optional = false);
    net
}

#[test]
fn they_fire_as_in_the_naive_model() {
    let tally = tally(plants(4), |seed| {
        let net = with_special_arcs(seed);
        let (graph, folder) = (net.explore(2_000)?, Folder::with("m.pnml", net.to_pnml()));
        let reply = folder.run("analyze --states m.pnml --format json").json();
        let (edges, dead) =
            (graph.edges.iter().flatten().count(), graph.edges.iter().filter(|out| out.is_empty()).count());
        let live = graph.is_live(net.transitions.len());
        assert_eq!(
            json!(["markings", "edges", "dead_markings", "live"].map(|key| &reply[key])),
            json!([graph.states.len(), edges, dead, live])
        );

        let walk = folder.run(&format!("simulate m.pnml --no-control --steps 12 --seed {seed} --format json")).json();
        let mut marking = net.marking.clone();
        for step in walk["steps"].as_array().unwrap() {
            step["fired"]
                .as_str()
                .into_iter()
                .for_each(|fired| marking = net.fire(&marking, net.transition(fired)).unwrap());
            assert!(
                net.places
                    .iter()
                    .zip(&marking)
                    .all(|(place, &tokens)| step["marking"][place].as_i64().unwrap_or(0) == tokens)
            );
            let enabled = (0..net.transitions.len()).filter(|&transition| net.fire(&marking, transition).is_some());
            assert_eq!(strings(&step["enabled"]), enabled.map(|at| &net.transitions[at].name).collect::<Vec<_>>());
        }
        Some(if live { "live" } else { "not live" })
    });
    assert_eq!(tally.len(), 2);
}

#[test]
fn they_survive_conversion_unless_the_target_cannot_hold_them() {
    for net in (0..40).map(with_special_arcs) {
        let model = Model::read("m", net.to_pnml().as_bytes()).unwrap();
        let tests_for_zero = net.transitions.iter().flat_map(|step| &step.inhibitors).all(|arc| arc.1 == 1);
        let has_resets = net.transitions.iter().any(|step| !step.resets.is_empty());
        for format in FORMATS {
            let fits = match format {
                Format::Pipe => tests_for_zero && !has_resets,
                Format::Prom => tests_for_zero,
                _ => true,
            };
            match model.convert(format) {
                Ok(output) => {
                    let back = Net::parse(&convert(&output.text, Format::Iso).text);
                    let arcs = |net: &Net| {
                        Vec::from_iter(
                            net.transitions.iter().map(|step| (step.inhibitors.clone(), step.resets.clone())),
                        )
                    };
                    assert!(fits && arcs(&back) == arcs(&net), "{format:?}");
                }
                Err(error) => {
                    assert!(!fits && codes(error.diagnostics()).iter().all(|&code| code == "LN605"), "{error}")
                }
            }
        }
    }
}

#[test]
fn each_editors_spelling_is_read() {
    for (kind, sign) in [("inhibitor", "?-1"), ("reset", "**")] {
        let spellings = [
            format!("><type value=\"{kind}\"/></arc>"),
            format!(" type=\"{kind}\"/>"),
            format!("><type><text>{kind}</text></type></arc>"),
            format!("><arctype><text>{kind}</text></arctype></arc>"),
            format!("><arctype>{kind}</arctype></arc>"),
        ];
        for spelling in spellings {
            let model = PAGES.replace("target=\"back\"/>", &format!("target=\"back\"{spelling}"));
            assert_holds(&convert(model, Format::Net).text, &[&format!("tr back away{sign} ->")]);
        }
        let yasper = format!(
            "<pnml><net id=\"n\"><place id=\"p\"/><transition id=\"t\"/><arc id=\"a\" source=\"t\" target=\"p\"><type><text>{kind}</text></type></arc></net></pnml>"
        );
        for model in [yasper, format!("tr t p{sign} ->"), format!("p 1 1 p 0 n\nt 2 2 t 0 w n\ne p t {sign} n")] {
            assert_holds(&convert(model, Format::Net).text, &[&format!("tr t p{sign} ->")]);
        }
        let pflow = PFLOW.replace("<type>read</type>", &format!("<type>{kind}</type>"));
        assert_holds(&convert(pflow, Format::Net).text, &[&format!("power{sign}")]);
    }
}

#[test]
fn each_editor_gets_its_own_spelling() {
    for (format, spelling) in [
        (Format::Iso, "<arctype><text>inhibitor</text></arctype>"),
        (Format::Prom, "<arctype><text>inhibitor</text></arctype>"),
        (Format::Pipe, "<type value=\"inhibitor\"/>"),
        (Format::Tina, "<type value=\"inhibitor\"/>"),
        (Format::Ndr, "e p t ?-1"),
        (Format::Pflow, "<type>inhibitor</type>"),
    ] {
        assert_holds(&convert("tr t p?-1 -> p", format).text, &[spelling]);
    }
}

#[test]
fn other_kinds_are_refused_by_name() {
    let (code, message) =
        refusal(PAGES.replace("target=\"back\"/>", "target=\"back\"><type value=\"stopwatch\"/></arc>"));
    assert!(code == "LN104" && message.contains("stopwatch"));
    for (sign, kind) in [("!1", "stopwatch"), ("!-1", "stopwatch inhibitor")] {
        for model in [format!("tr t p{sign} -> q"), format!("p 1 1 p 0 n\nt 2 2 t 0 w n\ne p t {sign} n")] {
            assert!(refusal(model).1.contains(&format!("the {kind} arc")));
        }
    }
    let error = synthesize("pl p (1)\ntr flush p bin** -> p\ntr fill p bin?-2 -> p bin\n", Strategy::Auto).unwrap_err();
    assert!(
        codes(error.diagnostics()) == ["LN104"] && error.to_string().contains("reset arc from `bin` to `flush`"),
        "{error}"
    );
}

#[test]
fn a_tested_place_and_all_that_fill_it_stay_on_one_device() {
    let model = "pl a (1)\npl b (1)\npl free (1)\ntr put : {device=one} a free -> a bin\ntr take : {device=two} b bin -> b free\ntr idle : {device=two} b bin?-1 -> b\n";
    let error = synthesize(model, Strategy::Auto).unwrap_err();
    assert!(error.diagnostics()[0].code() == "LN310" && error.to_string().contains("`bin`"), "{error}");
}
