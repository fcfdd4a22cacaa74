//! Verdicts that need no state space, and the record of what was tried.

use serde_json::json;

use crate::monitors::WORKSHOP;
use crate::support::naive::Net;
use crate::support::tally::{plants, tally};
use crate::support::*;

/// Beside `net`, wheels whose markings no engine can count: each has more tokens than a diagram holds in a place.
fn with_wheels(net: &str) -> String {
    let wheel = |at| format!("pl a{at} (5000000)\ntr up{at} a{at}*2 oil -> b{at} oil\ntr down{at} b{at} -> a{at}*2\n");
    format!("{net}\npl oil (1)\n{}", (0..4).map(wheel).collect::<String>())
}

#[test]
fn random_nets_get_the_verdict_of_the_naive_explorer_from_few_markings() {
    let outcomes = tally(plants(3), |seed| {
        let mut net = if seed % 2 == 0 { cells::plant(seed / 2, false, 1) } else { plants::plant(seed / 2, false) };
        let graph = net.explore(3_000)?;
        let reply = json("analyze --live --max-markings 8", net.to_pnml());
        let Some(is_live) = reply["live"].as_bool() else { return Some("undecided") };
        assert_eq!(is_live, graph.is_live(net.transitions.len()));
        if is_live {
            return Some("live");
        }
        for name in strings(&reply["counterexample"]["trace"]) {
            net.marking = net.fire(&net.marking, net.transition(name)).unwrap();
        }
        let (lost, rest) = (strings(&reply["counterexample"]["lost"]), net.explore(3_000).unwrap());
        let is_lost = |edge: &(usize, usize)| lost.contains(&net.transitions[edge.0].name.as_str());
        assert!(!lost.is_empty() && !rest.edges.iter().flatten().any(is_lost));
        Some("not live")
    });
    assert!(outcomes["live"] > 10 && outcomes["not live"] > 10, "{outcomes:?}");
    assert!(outcomes.get("undecided").is_none_or(|&count| count < plants(15)), "{outcomes:?}");
}

#[test]
fn a_verdict_is_given_where_the_markings_cannot_be_counted() {
    let live = json("analyze --live", with_wheels(""));
    assert!(live["live"] == true && live.get("markings").is_none(), "{live}");
    let folder = Folder::with("m.net", with_wheels(WORKSHOP));
    let (alone, counted) = (
        folder.run("analyze m.net --live --format json"),
        folder.run("analyze m.net --states --max-markings 50000 --format json"),
    );
    assert_eq!((alone.status, counted.status), (0, 1));
    for reply in [alone.json(), counted.json()] {
        assert!(reply["live"] == false && strings(&reply["counterexample"]["lost"]).contains(&"turn_gear"), "{reply}");
    }
}

/// The inhibitor arc keeps the rules of reduction away from the wheels, and `gate` ties them to the rest.
fn verdict_beside_wheels(net: &str, gate: &str) -> serde_json::Value {
    let tied = format!("{net}\ntr top_up {gate} a0*2 b0?-9 -> {gate} b0");
    json("analyze --live --max-markings 1000", with_wheels(&tied))
}

/// A ring of doors, of which each opens only while the next is shut. `test` draws that for the next door's number.
fn doors(count: usize, test: impl Fn(usize) -> String) -> String {
    let door = |at: usize| {
        let test = test((at + 1) % count);
        format!("pl shut{at} (1)\ntr lift{at} shut{at} {test} -> open{at}\ntr drop{at} open{at} -> shut{at}\n")
    };
    let all_open: String = (0..count).map(|at| format!("open{at}?1 ")).collect();
    format!("{}tr draught {all_open}->", (0..count).map(door).collect::<String>())
}

#[test]
fn what_an_interlock_rules_out_is_found_in_a_net_of_any_size() {
    // The state equation knows nothing of arcs that only test. The last door to open would have to find the next shut.
    let (reads, inhibits) = (|next| format!("shut{next}?1"), |next| format!("open{next}?-1"));
    for net in [doors(2, reads), doors(2, inhibits), doors(3, reads), doors(7, reads)] {
        let reply = verdict_beside_wheels(&net, "shut0");
        assert_eq!(reply["counterexample"], json!({"trace": [], "lost": ["draught"]}), "{net}");
    }
    // Without the interlock the net is live, so no counterexample may be given.
    assert_ne!(verdict_beside_wheels(&doors(3, |_| String::new()), "shut0")["live"], false);
}

#[test]
fn a_step_that_only_the_start_allows_is_lost_once_it_has_fired() {
    // The leader waits for the follower, so it is never two ahead again.
    let stop = |at: usize| {
        let next = (at + 1) % 4;
        format!("tr lead{at} l{at} f{at}?1 -> l{next}\ntr follow{at} f{at} l{next}?1 -> f{next}\n")
    };
    let net = format!("pl l2 (1)\npl f0 (1)\ntr catch_up f0 l2?1 -> f2\n{}", (0..4).map(stop).collect::<String>());
    let reply = verdict_beside_wheels(&net, "l0");
    assert_eq!(strings(&reply["counterexample"]["trace"]).last(), Some(&"catch_up"));
    assert_eq!(strings(&reply["counterexample"]["lost"]), ["catch_up"]);
}

#[test]
fn tokens_that_move_freely_are_counted_without_their_markings() {
    let ring: String = (0..6).map(|at| format!("tr t{at} p{at} -> p{}\n", (at + 1) % 6)).collect();
    let ways = (1..=5).fold(1_u128, |ways, step| ways * (10_000_000 + step) / step);
    assert_eq!(json("analyze --count", format!("{ring}pl p0 (10000000)\n"))["markings"], ways.to_string());
}

#[test]
fn json_shows_each_attempt() {
    let attempt = |method, effort, outcome| json!({"part": 1, "method": method, "effort": effort, "outcome": outcome});
    assert_eq!(json("synth", WORKSHOP)["attempts"], json!([attempt("monitors_on_list", "attempt", "proved")]));
    assert_eq!(
        json("synth", fixture("paper/split-join"))["attempts"],
        json!([attempt("as_drawn", "attempt", "not_live"), attempt("subnets", "full", "proved")])
    );
    let refused = json("synth", fixture("hard/too-few-tokens"));
    assert_eq!(refused["attempts"].as_array().unwrap().last().unwrap()["outcome"], "impossible");
}

#[test]
fn one_device_is_never_less_free_than_a_device_per_agent() {
    // With so few markings allowed, `monitors` gets no answer.
    for plant in [wiring::ring(2, 1), wiring::ring(2, 2), wiring::irregular(3, 1)] {
        let kept = |flags: &str| {
            let folder = Folder::with("m.pnml", plant.to_pnml());
            assert_eq!(folder.run(&format!("synth m.pnml -o . --emit pnml --max-markings 1 {flags}")).status, 0);
            plant.judge(&Net::parse(&folder.read("m.closed-loop.pnml"))).1
        };
        assert!(kept("--one-device") >= kept("--strategy permissive").max(kept("--strategy order") + 1));
    }
}
