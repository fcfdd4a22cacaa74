//! Editors reorder nodes and arcs when they save. The controller must not change with that.

use fastrand::Rng;
use livenet::{Artifact, Format, Strategy};

use crate::formats::convert;
use crate::support::naive::Net;
use crate::support::oracle::{Oracle, same_sequences};
use crate::support::st::load;
use crate::support::tally::{plants, tally};
use crate::support::*;

/// The same net, with its places, transitions and arcs each in another order.
fn shuffled(pnml: &str, random: &mut Rng) -> String {
    let (head, rest) = pnml.split_at(pnml.find("<place ").unwrap());
    let (body, tail) = rest.split_at(rest.find("</page>").unwrap());
    let marked = ["<place ", "<transition ", "<arc "]
        .iter()
        .fold(body.to_owned(), |body, tag| body.replace(tag, &format!("\0{tag}")));
    let mut elements: Vec<&str> = marked.split('\0').collect();
    random.shuffle(&mut elements);
    [head, &elements.concat(), tail].concat()
}

fn compare(text: &str, strategy: Strategy, seed: u64) -> &'static str {
    let texts = [text.to_owned(), shuffled(text, &mut Rng::with_seed(seed))];
    let plants = texts.each_ref().map(|text| Net::parse(text));
    match texts.each_ref().map(|text| synthesize(text, strategy)) {
        [Ok(first), Ok(second)] => {
            let [first, second] =
                [(0, first), (1, second)].map(|(at, design)| Oracle::new(&plants[at], closed_loop(&design)));
            assert!(same_sequences(&first, &second), "{strategy:?}");
            "controlled"
        }
        [Err(first), Err(second)] => {
            let [first, second] = [first, second].map(|error| {
                let mut found = codes(error.diagnostics());
                found.sort_unstable();
                (found, std::collections::BTreeSet::from_iter(error.extra_tokens().to_vec()))
            });
            assert_eq!(first, second, "{strategy:?}");
            "refused"
        }
        _ => panic!("{strategy:?} finds a controller in one order only"),
    }
}

#[test]
fn every_strategy_and_inference_give_the_same_behaviour_in_any_order() {
    use Strategy::*;
    let tally = tally(plants(4), |seed| {
        let plant = plants::plant(seed, seed % 3 == 0);
        plant.explore(150)?;
        let text = if seed % 2 == 0 { plant.to_pnml() } else { without_labels(&plant.to_pnml()) };
        let others = [Reserve, Quota, Order, Monitors].into_iter().chain((seed % 5 == 0).then_some(Permissive));
        others.for_each(|strategy| _ = compare(&text, strategy, seed));
        Some(compare(&text, Auto, seed))
    });
    assert!(tally["controlled"] > plants(16) && tally["refused"] > 0);
}

#[test]
fn so_do_monitors_across_devices_and_under_limits() {
    let tally = tally(plants(4), |seed| {
        let plant = if seed % 2 == 0 { cells::plant(seed, seed % 4 == 0, 3) } else { cells::plant_with_rules(seed) };
        plant.explore(400).map(|_| compare(&plant.to_pnml(), Strategy::Auto, seed))
    });
    assert!(tally["controlled"] > plants(16));
}

#[test]
fn the_plant_that_showed_it_keeps_its_controller() {
    (0..5).for_each(|seed| assert_eq!(compare(&fixture("random/r1964"), Strategy::Auto, seed), "controlled"));
}

const PRESS: &str = "pl idle (1)\npl loaded\npl pressed\ntr load idle -> loaded\ntr press loaded -> pressed\ntr eject pressed -> idle\n";

#[test]
fn the_number_of_a_place_follows_the_file_and_its_output_does_not() {
    for (model, number) in [(PRESS.to_owned(), 1), (PRESS.replace("loaded\npl pressed", "pressed\npl loaded"), 2)] {
        let code = render(&synthesize(&model, Strategy::Auto).unwrap(), Artifact::StructuredText);
        let mut press = load(&code).remove(0).1;
        press.set("req_load", 1);
        (0..2).for_each(|_| press.scan());
        assert_eq!(["place", "at_idle", "at_loaded", "at_pressed"].map(|pin| press.get(pin)), [number, 0, 1, 0]);
    }
}

#[test]
fn a_check_tells_another_order_from_another_model() {
    let model = convert(fixture("paper/split-join"), Format::Iso).text;
    let folder = Folder::with("m.pnml", &model);
    assert_eq!(folder.run("synth m.pnml").status, 0);
    let messages = |model: String| {
        folder.write("m.pnml", model);
        let reply = folder.run("synth m.pnml --check --format json").json();
        let found = reply["diagnostics"].as_array().unwrap().iter();
        found.map(|found| found["message"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let reordered = messages(shuffled(&model, &mut Rng::with_seed(1)));
    assert!(reordered.len() == 1 && reordered[0].starts_with("the controller is the same"), "{reordered:?}");
    let changed = messages(
        model
            .replace("<initialMarking><text>4<", "<initialMarking><text>8<")
            .replace("<initialMarking><text>2<", "<initialMarking><text>4<"),
    );
    assert!(!changed.is_empty() && changed.iter().all(|message| message.contains("is stale")), "{changed:?}");
}
