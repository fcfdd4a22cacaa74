//! Compiles the generated Rust, and drives it through `support/driver.rs.txt`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use livenet::{Artifact, Design, Strategy};

use crate::round_trips::awkward_designs;
use crate::support::naive::Net;
use crate::support::oracle::Oracle;
use crate::support::*;

const LIBRARY: &str = "--edition 2021 --crate-type lib -D warnings generated.rs";

/// A `no_std` crate with the designs as modules `m0`, `m1` and so on.
fn write_crate<'a>(designs: impl Iterator<Item = &'a Design>) -> Folder {
    let folder = Folder::new();
    let mut root =
        "//! Generated controllers.\n#![no_std]\n#![forbid(unsafe_code)]\n#![deny(missing_docs)]\n".to_owned();
    for (index, design) in designs.enumerate() {
        folder.write(&format!("m{index}.rs"), render(design, Artifact::Rust));
        root += &format!("/// One of them.\npub mod m{index};\n\n");
    }
    folder.write("generated.rs", root.trim_end().to_owned() + "\n");
    folder
}

fn succeed(folder: &Folder, program: &str, arguments: &str) {
    let ran = folder.run_program(program, arguments);
    assert_eq!(ran.status, 0, "{:.6000}{:.6000}", ran.stdout, ran.stderr);
}

struct Driver(Child, BufReader<ChildStdout>);

impl Driver {
    fn build(folder: &Folder, modules: usize) -> Self {
        let arm = |index: usize| {
            let text = folder.read(&format!("m{index}.rs"));
            let system = naive::between(&text, "pub struct System {", "}").unwrap();
            let fields: Vec<&str> = system.lines().filter_map(|line| naive::between(line, "pub ", ":")).collect();
            format!("{index} => drive!(m{index}: {}),\n", fields.join(" "))
        };
        let load = format!(
            "fn load(module: usize) -> (Box<dyn Whole>, Vec<Box<dyn Node>>) {{ match module {{ {} _ => panic!() }} }}",
            (0..modules).map(arm).collect::<String>()
        );
        folder.write("driver.rs", include_str!("support/driver.rs.txt").to_owned() + &load);
        succeed(folder, "rustc", LIBRARY);
        succeed(folder, "rustc", "--edition 2021 -A warnings --extern generated=libgenerated.rlib driver.rs");
        let mut child =
            Command::new(folder.path("driver")).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        Self(child, output)
    }

    fn ask(&mut self, command: &str) -> Vec<Vec<String>> {
        self.0.stdin.as_mut().unwrap().write_all(format!("{command}\n").as_bytes()).unwrap();
        let mut answer = String::new();
        assert!(self.1.read_line(&mut answer).unwrap() > 0, "the driver failed at `{command}`");
        answer.split('|').map(|part| part.split_whitespace().map(str::to_owned).collect()).collect()
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.0.wait().unwrap();
    }
}

fn numbers(plant: &Net, names: &[String]) -> Vec<usize> {
    let mut numbers: Vec<usize> = names.iter().map(|name| plant.transition(name)).collect();
    numbers.sort_unstable();
    numbers
}

#[test]
fn it_follows_the_papers_worked_run_and_says_what_is_missing() {
    let folder = Folder::with(
        "controller.rs",
        render(&synthesize(&fixture("paper/shared-steps"), Strategy::Reserve).unwrap(), Artifact::Rust),
    );
    let main = r#"
        mod controller { include!("controller.rs"); }
        use controller::{N1Transition::*, N2Transition::*, *};
        fn main() {
            let mut system = System::new();
            assert!(system.can_fire(T1) && system.can_fire(T9) && system.can_fire(T5) && !system.can_fire(T12));
            system.fire(T5).unwrap();
            assert!(system.can_fire(T1) && system.can_fire(T9) && system.can_fire(T6));
            assert_eq!(system.fire(T4), Err(Refusal::Cycle));
            system.fire(T6).unwrap();
            assert!(matches!(system.fire(T5), Err(Refusal::Place { .. })));
            system.fire(T7).unwrap();
            println!("{}", system.fire(T12).unwrap_err());
        }"#;
    folder.write("main.rs", main);
    succeed(&folder, "rustc", "--edition 2024 -A dead_code main.rs");
    assert_eq!(folder.run_program(folder.path("main"), "").stdout, "b5_spare has 0 of 1\n");
}

#[test]
fn it_matches_the_closed_loop_also_over_a_bad_network() {
    let runs = designs_to_run();
    let folder = write_crate(runs.iter().map(|run| &run.2));
    let (mut driver, mut complete) = (Driver::build(&folder, runs.len()), 0);
    for (module, (name, plant, design)) in runs.iter().enumerate() {
        println!("{name}");
        let (oracle, start) = (Oracle::new(plant, closed_loop(design)), driver.ask(&format!("start {module}")));
        let fire = |state: &String, transition: usize| {
            let answer = driver.ask(&format!("fire {state} {}", plant.transitions[transition].name));
            (answer[0][0].clone(), numbers(plant, &answer[1]), ())
        };
        complete += usize::from(oracle.compare(start[0][0].clone(), fire, numbers(plant, &start[1])));

        let buffers: Vec<usize> = (0..plant.places.len()).filter(|&place| plant.agents[place].is_none()).collect();
        let answer = driver.ask(
            &buffers.iter().fold(format!("lossy {module}"), |command, &buffer| command + " " + &plant.places[buffer]),
        );
        let belief =
            answer[0].iter().fold(oracle.start(), |belief, name| oracle.after(&belief, plant.transition(name)));
        assert!(answer[0].len() > 100 && !belief.is_empty(), "the run is stuck, or not one of the closed loop");
        assert_eq!(numbers(plant, &answer[1]), oracle.permitted(&belief));
        assert_eq!(
            answer[2],
            buffers.iter().map(|&buffer| belief.first().unwrap()[buffer].to_string()).collect::<Vec<_>>()
        );
    }
    assert!(complete >= 60);
}

/// rustfmt and clippy are optional parts of a toolchain, so `.ci/run` asks for them by `LIVENET_LINT`.
#[test]
fn any_name_gives_clean_code() {
    let awkward = awkward_designs(25);
    let lone = synthesize("pl idle (1)\ntr tick idle -> idle\n", Strategy::Auto).unwrap();
    let designs: Vec<Design> = awkward.chain([lone]).collect();
    assert!(designs.len() > 8);
    let folder = write_crate(designs.iter());
    succeed(&folder, "rustc", &format!("--emit metadata {LIBRARY}"));
    if std::env::var_os("LIVENET_LINT").is_some() {
        succeed(
            &folder,
            "clippy-driver",
            &format!("--emit metadata -D clippy::indexing_slicing -D clippy::panic -D clippy::unwrap_used {LIBRARY}"),
        );
        succeed(&folder, "rustfmt", "--edition 2021 --check generated.rs");
        succeed(&folder, "rustfmt", "--edition 2024 --check generated.rs");
    }
}
