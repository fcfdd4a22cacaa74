//! The freest controllers, and choices that are not ours to make.

use livenet::Strategy;
use serde_json::json;

use crate::support::naive::Net;
use crate::support::*;

fn kept(text: &str, strategy: Strategy) -> usize {
    Net::parse(text).judge(&closed_loop(&synthesize(text, strategy).unwrap())).1
}

#[test]
fn it_beats_threshold_guards_on_shared_steps_and_says_how_free_it_is() {
    let text = fixture("paper/shared-steps");
    let kept = kept(&text, Strategy::Permissive);
    assert!(kept >= 139);
    assert_eq!(json("synth --strategy permissive", text)["freedom"], json!({"kept": kept, "best": 160, "plant": 180}));
}

#[test]
fn counts_repair_what_thresholds_on_buffers_cannot() {
    assert_eq!(kept(&fixture("paper/split-join"), Strategy::Permissive), 20);
}

#[test]
fn it_is_never_less_free_than_auto() {
    let rows = known().into_iter().filter(|row| !row.live && row.best > 0 && row.markings < 100).take(12);
    for row in rows {
        let text = fixture(&row.name);
        assert!((kept(&text, Strategy::Auto)..=row.best).contains(&kept(&text, Strategy::Permissive)), "{}", row.name);
    }
}

#[test]
fn reserving_for_the_worst_outcome_needs_no_state_space_of_the_plant() {
    let cell = |i: usize| {
        format!(
            "pl idle{i} (1)\npl store{i} (1)\npl crates{i} (1)\npl bins{i} (1)\ntr test{i} idle{i} -> testing{i}\n\
             tr pass{i} : uncontrollable testing{i} -> passed{i}\ntr fail{i} : uncontrollable testing{i} -> failed{i}\n\
             tr ship{i} passed{i} crates{i} -> idle{i} full{i}\ntr scrap{i} failed{i} bins{i} -> idle{i} waste{i}\n\
             tr fetch{i} store{i} -> fetching{i}\ntr empty{i} fetching{i} full{i} -> store{i} crates{i}\n\
             tr clean{i} store{i} -> cleaning{i}\ntr dump{i} cleaning{i} waste{i} -> store{i} bins{i}\n\
             tr call{i} idle{i} baton{i} -> idle{i} baton{}\n",
            (i + 1) % 60
        )
    };
    let reply = json("synth --emit st", (0..60).map(cell).collect::<String>() + "pl baton0 (1)\n");
    assert_eq!(
        (&reply["strategy"]["used"], &reply["freedom"]),
        (&json!(["reserve"]), &json!(null)),
        "{}",
        reply["diagnostics"]
    );
}
