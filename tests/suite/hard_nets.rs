//! The fixtures against `EXPECTED.tsv`, and the nets on which the published method fails.

use livenet::{Artifact, Model, Strategy};
use serde_json::json;

use crate::support::naive::{Net, between};
use crate::support::*;

fn refusal(name: &str, strategy: Strategy) -> livenet::Diagnostic {
    synthesize(&fixture(name), strategy).unwrap_err().diagnostics().last().unwrap().clone()
}

#[test]
fn state_spaces_match_the_table() {
    for row in known() {
        let reply = json("analyze --states", fixture(&row.name));
        let found = ["markings", "edges", "dead_markings", "live"].map(|key| &reply[key]);
        assert_eq!(json!(found), json!([row.markings, row.edges, row.dead, row.live]), "{}", row.name);
    }
}

#[test]
fn auto_gives_a_controller_or_the_fewest_tokens() {
    for row in known() {
        let mut plant = Net::parse(&fixture(&row.name));
        match synthesize(&fixture(&row.name), Strategy::Auto) {
            Ok(design) => {
                let (_, kept) = plant.judge(&closed_loop(&design));
                assert!(kept <= row.best && (!row.live || kept == row.markings), "{}", row.name);
            }
            Err(error) => {
                assert_eq!(
                    (row.best, error.extra_tokens().iter().map(|extra| extra.1).sum()),
                    (0, row.extra_tokens),
                    "{}: {error}",
                    row.name
                );
                for (buffer, tokens) in error.extra_tokens() {
                    let place = plant.place(buffer);
                    plant.marking[place] += *tokens as i64;
                }
                plant.judge(&closed_loop(&synthesize(&plant.to_pnml(), Strategy::Auto).unwrap()));
            }
        }
    }
}

#[test]
fn the_papers_lemma_and_theorem_have_counterexamples() {
    for strategy in [Strategy::Reserve, Strategy::Quota] {
        let error = refusal("hard/quota-trap", strategy);
        assert_eq!((error.code(), between(error.message(), "after `", "`")), ("LN401", Some("make_start make_end")));
        assert_eq!(refusal("hard/one-token-too-many", strategy).code(), "LN401");
        assert_eq!(refusal("hard/handshake", strategy).code(), "LN401");
    }
}

#[test]
fn named_strategies_prove_the_nets_that_they_were_extended_for() {
    for (name, strategy) in [
        ("no-check-transition", Strategy::Quota),
        ("rework-loop", Strategy::Reserve),
        ("single-step", Strategy::Order),
        ("inspection", Strategy::Auto),
    ] {
        let text = fixture(&format!("hard/{name}"));
        Net::parse(&text).judge(&closed_loop(&synthesize(&text, strategy).unwrap()));
    }
}

#[test]
fn output_grows_with_effects_and_not_with_routes() {
    let text = fixture("hard/many-routes");
    let closed = render(&synthesize(&text, Strategy::Reserve).unwrap(), Artifact::ClosedLoop);
    Net::parse(&text).judge(&Net::parse(&closed));
    for element in ["<place ", "<transition ", "<arc "] {
        assert!(closed.matches(element).count() < 2 * text.matches(element).count(), "{element}");
    }
}

#[test]
fn condition_5_is_a_warning_that_rules_out_two_strategies() {
    assert_eq!(codes(synthesize(&fixture("hard/batch-loop"), Strategy::Auto).unwrap().warnings()), ["LN307"]);
    assert_eq!(refusal("hard/batch-loop", Strategy::Reserve).code(), "LN402");
}

/// The plants side by side. With `joined`, the second plant's first agent is the first plant's first agent.
fn beside(first: &Net, second: &Net, joined: bool) -> Net {
    let (mut both, offset) = (first.clone(), first.places.len());
    let waiting = |net: &Net| {
        (0..net.places.len()).find(|&place| net.agents[place].is_some() && net.marking[place] == 1).unwrap()
    };
    let agent = |name: &String| {
        if joined && Some(name) == second.agents[waiting(second)].as_ref() {
            first.agents[waiting(first)].clone().unwrap()
        } else {
            format!("other{name}")
        }
    };
    both.places.extend(second.places.iter().map(|name| format!("other_{name}")));
    both.agents.extend(second.agents.iter().map(|name| name.as_ref().map(agent)));
    both.marking.extend(&second.marking);
    both.transitions.extend(second.transitions.iter().cloned().map(|mut transition| {
        transition.name.insert_str(0, "other_");
        for side in [&mut transition.pre, &mut transition.post] {
            side.splice(0..0, vec![0; offset]);
            side.swap(waiting(first), if joined { offset + waiting(second) } else { waiting(first) });
        }
        transition
    }));
    both.transitions
        .iter_mut()
        .flat_map(|transition| [&mut transition.pre, &mut transition.post])
        .for_each(|side| side.resize(both.places.len(), 0));
    if joined {
        (both.agents[offset + waiting(second)], both.marking[offset + waiting(second)]) = (None, 0);
    }
    both
}

#[test]
fn one_stubborn_subnet_does_not_cost_the_others_their_freedom() {
    let plant = beside(&Net::parse(&fixture("paper/shared-steps")), &Net::parse(&fixture("hard/quota-trap")), true);
    let parts = json("synth", plant.to_pnml())["strategy"]["parts"].as_array().unwrap().clone();
    let mut strategies: Vec<_> = parts.iter().map(|part| part["strategy"].as_str().unwrap()).collect();
    strategies.sort_unstable();
    assert_eq!(strategies, ["order", "reserve", "reserve"]);
    let ordered = parts.iter().find(|part| part["strategy"] == "order").unwrap();
    assert_eq!([&ordered["rejected"][0]["strategy"], &ordered["rejected"][1]["strategy"]], ["reserve", "quota"]);
    plant.judge(&closed_loop(&synthesize(&plant.to_pnml(), Strategy::Auto).unwrap()));
}

#[test]
fn a_live_part_stays_unrestricted_beside_one_that_is_not() {
    let plant = beside(&Net::parse(&fixture("hard/handshake")), &Net::parse(&fixture("paper/split-join")), false);
    assert_eq!(plant.judge(&closed_loop(&synthesize(&plant.to_pnml(), Strategy::Auto).unwrap())).1, 4 * 9);
}

#[test]
fn undecided_is_not_the_same_as_impossible() {
    let mut undecided = 0;
    for row in known().into_iter().filter(|row| row.best == 0) {
        let mut tight = options(Strategy::Auto);
        tight.limits.markings = 1;
        let error = Model::read("m", fixture(&row.name).as_bytes()).unwrap().synthesize(&tight).unwrap_err();
        let last = error.diagnostics().last().unwrap();
        assert!(
            last.code() == "LN403" || (last.code() == "LN404" && last.help().contains("--max-markings")),
            "{error}"
        );
        undecided += usize::from(last.code() == "LN404");
    }
    assert!(undecided > 0);
}

#[test]
fn long_repeats_are_stored_as_counts() {
    let plant = "pl idle (1)\npl wait (1)\npl stock (1001)\n\
        tr small idle stock -> idle left\ntr large idle stock -> idle right\ntr pack wait left*1000 right -> wait stock*1001\n";
    let closed = closed_loop(&synthesize(plant, Strategy::Order).unwrap());
    assert!(closed.places.len() < 20 && closed.transitions.len() < 8, "{:?}", closed.places);
    let labelled = Net::parse(&render(&synthesize(plant, Strategy::Order).unwrap(), Artifact::Enriched));
    labelled.judge(&closed);
}
