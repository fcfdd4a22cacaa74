//! Compiles the generated Rust for threads, and runs it through the scenes and the walk in `support`.

use std::collections::{BTreeMap, BTreeSet};

use livenet::{Artifact, Design, Strategy};

use crate::monitors::WORKSHOP;
use crate::round_trips::awkward_designs;
use crate::support::naive::Net;
use crate::support::oracle::Oracle;
use crate::support::*;

const CELL: &str = include_str!("../../fixtures/cell.net");
const READERS_AND_WRITERS: &str = "pl users (8)\npl cache (3)\n\
    tr read : {device=plc} users cache -> reading\ntr unread : uncontrollable reading -> users cache\n\
    tr write users cache*3 -> writing\ntr unwrite : uncontrollable writing -> users cache*3\n\
    tr grab : optional users cache*4 -> writing cache\n";
const SESSIONS: &str = "pl users (4)\npl cache (3)\ntr login : {device=plc} users -> session\ntr logout session -> users\n\
    tr read session cache -> reading\ntr unread : uncontrollable reading -> session cache\n\
    tr write users cache*3 -> writing\ntr unwrite : uncontrollable writing -> users cache*3\n";
const DOOR: &str = "pl out (3)\npl shut (1)\ntr enter : {servers=2; device=plc} out open?-1 -> inside\ntr leave inside -> out\n\
    tr unlock shut -> open\ntr forced : uncontrollable shut -> open\ntr close open -> shut\nnt n 1 {priority: unlock > enter}\n";

#[track_caller]
fn succeed(folder: &Folder, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> String {
    let ran = folder.run_program(program, arguments);
    assert_eq!(ran.status, 0, "{arguments}: {:.6000}{:.2000}", ran.stderr, ran.stdout);
    ran.stdout
}

#[test]
fn threads_wait_their_turn_and_outlast_panics() {
    let folder = Folder::with("main.rs", include_str!("support/threads.rs.txt"));
    let models =
        [("rw", READERS_AND_WRITERS), ("session", SESSIONS), ("door", DOOR), ("workshop", WORKSHOP), ("cell", CELL)];
    let designs = BTreeMap::from(models.map(|(name, model)| (name, synthesize(model, Strategy::Auto).unwrap())));
    for (name, design) in &designs {
        folder.write(&format!("{name}.rs"), render(design, Artifact::RustThreads));
    }
    succeed(&folder, "rustc", "--edition 2024 -A dead_code main.rs");
    let scenes = "guards order writer writer_among_sessions never_permitted reader_that_stays interruption priority dropped_route";
    for scene in scenes.split(' ') {
        succeed(&folder, folder.path("main"), scene);
    }
    for (name, firings) in [("workshop", 8 * 3 * 200), ("cell", 6 * 2 * 200)] {
        let printed = succeed(&folder, folder.path("main"), name);
        let pnml = Folder::with("plant.net", if name == "cell" { CELL } else { WORKSHOP });
        assert_eq!(pnml.run("convert plant.net -o plant.pnml").status, 0);
        let plant = Net::parse(&pnml.read("plant.pnml"));
        let oracle = Oracle::new(&plant, closed_loop(&designs[name]));
        let belief = printed.lines().fold(oracle.start(), |belief, name| oracle.after(&belief, plant.transition(name)));
        assert!(printed.lines().count() == firings && !belief.is_empty(), "{name}: no run of the closed loop");
    }
}

/// Replays a walk on the naive net. Returns how many jobs were interrupted, and how many started beside another.
fn replay(plant: &Net, design: &Design, walk: &str) -> [usize; 2] {
    let closed = closed_loop(design);
    let states = closed.explore(200_000).unwrap().states;
    let kept = BTreeSet::from_iter(states.iter().map(|state| &state[..plant.places.len()]));
    let (oracle, has_events) = (Oracle::new(plant, closed), plant.transitions.iter().any(|step| step.uncontrollable));
    let (mut marking, mut belief, mut jobs) = (plant.marking.clone(), oracle.start(), BTreeMap::new());
    let [mut interrupted, mut side_by_side] = [0, 0];
    for line in walk.lines() {
        match Vec::from_iter(line.split(' '))[..] {
            ["started", work, job] => {
                side_by_side += usize::from(!jobs.is_empty());
                jobs.insert(job, plant.transition(work));
            }
            ["dropped", job] => drop(jobs.remove(job)),
            ["committed", job] => {
                let work = jobs.remove(job).unwrap();
                (marking, belief) = (plant.fire(&marking, work).expect(line), oracle.after(&belief, work));
            }
            ["happened", event, ref stopped @ ..] => {
                marking = plant.fire(&marking, plant.transition(event)).expect(line);
                interrupted += stopped.iter().filter_map(|job| jobs.remove(job)).count();
            }
            ["impossible", event] => assert_eq!(plant.fire(&marking, plant.transition(event)), None, "{line}"),
            // With events, the order of the commits need not be a run of the closed loop.
            ["busy", _] if has_events || !jobs.is_empty() => {}
            ["busy", work] => assert!(!oracle.permitted(&belief).contains(&plant.transition(work)), "{line}"),
            _ => panic!("{line}"),
        }
        assert!(kept.contains(&marking[..]) && (has_events || !belief.is_empty()), "{line}");
        // Whichever job ends first, all can end, and in markings that control keeps.
        for first in 0..jobs.len() {
            let mut ahead = marking.clone();
            for &work in jobs.values().cycle().skip(first).take(jobs.len()) {
                ahead = plant.fire(&ahead, work).expect(line);
                assert!(kept.contains(&ahead[..]), "{line}");
            }
        }
    }
    [interrupted, side_by_side]
}

#[test]
fn jobs_and_events_keep_to_the_closed_loop() {
    // Each module takes a while to compile, so of the plants without events only some take part.
    let (with_events, others): (Vec<_>, Vec<_>) =
        designs_to_run().iter().partition(|run| run.1.transitions.iter().any(|step| step.uncontrollable));
    let runs = Vec::from_iter(with_events.into_iter().chain(others.into_iter().step_by(6)).step_by(tally::stride()));
    let (folder, mut main) = (Folder::new(), include_str!("support/threads_walk.rs.txt").to_owned());
    for (index, (_, _, design)) in runs.iter().enumerate() {
        folder.write(&format!("m{index}.rs"), render(design, Artifact::RustThreads));
        main += &format!("mod m{index};\n");
    }
    let walks = String::from_iter((0..runs.len()).map(|index| format!("walk!(m{index});")));
    folder.write("main.rs", format!("{main}fn main() {{ {walks} }}"));
    succeed(&folder, "rustc", "--edition 2024 -A warnings main.rs");
    let (printed, mut interrupted, mut side_by_side) = (succeed(&folder, folder.path("main"), ""), 0, 0);
    for ((name, plant, design), walk) in runs.iter().zip(printed.split("\nend\n")) {
        println!("{name}");
        let counts = replay(plant, design, walk);
        (interrupted, side_by_side) = (interrupted + counts[0], side_by_side + counts[1]);
    }
    let least = tally::quick_or_full([2, 100], [20, 500]);
    assert!(interrupted > least[0] && side_by_side > least[1], "{interrupted} and {side_by_side}");
}

/// rustfmt and clippy are optional parts of a toolchain, so `.ci/run` asks for them by `LIVENET_LINT`.
#[test]
fn any_name_gives_clean_code_for_threads() {
    let others = [DOOR, "pl idle (1)\ntr tick idle -> idle\n", "pl idle (1)\ntr tick : uncontrollable idle -> idle\n"];
    let designs = awkward_designs(8).chain(others.map(|model| synthesize(model, Strategy::Auto).unwrap()));
    let (folder, mut root) =
        (Folder::new(), "//! Generated controllers.\n#![forbid(unsafe_code)]\n#![deny(missing_docs)]\n".to_owned());
    for (index, design) in designs.enumerate() {
        folder.write(&format!("m{index}.rs"), render(&design, Artifact::RustThreads));
        root += &format!("\n/// One of them.\npub mod m{index};\n");
    }
    folder.write("generated.rs", root);
    let library = "--emit metadata --edition 2021 --crate-type lib -D warnings generated.rs";
    succeed(&folder, "rustc", library);
    if std::env::var_os("LIVENET_LINT").is_some() {
        // Clippy finds livenet's own settings, which forbid the clock.
        let lints = "-D clippy::indexing_slicing -D clippy::panic -D clippy::unwrap_used -A clippy::disallowed_methods";
        succeed(&folder, "clippy-driver", &format!("{lints} {library}"));
        succeed(&folder, "rustfmt", "--edition 2021 --check generated.rs");
        succeed(&folder, "rustfmt", "--edition 2024 --check generated.rs");
    }
}
