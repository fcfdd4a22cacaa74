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
        Self::start(folder)
    }

    fn start(folder: &Folder) -> Self {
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
    let runs = Vec::from_iter(designs_to_run().iter().step_by(tally::stride()));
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
    assert!(complete >= tally::quick_or_full(18, 60));
}

/// The packer as a program that answers each line with its peer's state, its lids, and its next frame.
const PACKER: &str = r#"
    mod cell { include!("cell.rs"); }
    use cell::{link::*, *};
    fn main() {
        let (mut agent, mut link) = (PackerAgent::new(), Link::new(PackerTransition::AGENT, CutterTransition::AGENT, 100).unwrap());
        for line in std::io::stdin().lines().map(Result::unwrap) {
            let (command, frame) = line.split_once(':').unwrap();
            match command {
                "reset" => { agent = PackerAgent::new(); link.start(INITIAL) }
                "work" => drop((agent.fire(PackerTransition::Pack), agent.fire(PackerTransition::Ship))),
                "warm" => {
                    let saved = link.save();
                    link = Link::new(PackerTransition::AGENT, CutterTransition::AGENT, 100).unwrap();
                    assert!(!link.restore([1; 7]) && link.restore(saved));
                }
                "recover" => {
                    assert!(recover::<PackerTransition, { size_of::<PackerAgent>() / 4 }>(|_| 1).is_err());
                    let basis;
                    (agent, basis) = recover(|place| ["cutter_idle", "packer_idle", "lids", "sheets"].contains(&place).into()).unwrap();
                    link.start(basis);
                }
                _ => {}
            }
            let peer = link.receive(&mut agent, &Vec::from_iter(frame.split(' ').map(|word| word.parse().unwrap())));
            let frame = Vec::from_iter(link.send(&agent, &mut [0; 123]).unwrap().iter().map(u16::to_string));
            println!("{} {}|{}", peer as u8, agent.level("lids").unwrap(), frame.join(" "));
        }
    }"#;

#[test]
fn a_pc_can_be_the_peer_of_a_plc() {
    let folder = Folder::with("cell.net", crate::project::CELL);
    assert_eq!(folder.run("synth cell.net --emit rust,project -o .").status, 0);
    folder.write("driver.rs", PACKER);
    succeed(&folder, "rustc", "--edition 2024 -A dead_code driver.rs");
    let (mut pc, mut site) = (Driver::start(&folder), crate::project::site(crate::project::CELL, Strategy::Auto));
    site.marking.fill(99);
    // Returns what each end makes of the other, the PC's lids, and the PLC's sheets.
    let mut run = |site: &mut site::Site, command: &str, pins: &[&str]| {
        let mut seen = Vec::new();
        for scan in 0..20 {
            pins.iter().for_each(|pin| site.set(pin, (scan < 19).into()));
            site.scan(0);
            (0..4)
                .filter(|&index| site.working[index])
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|index| site.finish(index));
            let frame = Vec::from_iter(site.read(0).iter().map(i32::to_string)).join(" ");
            let answer = pc.ask(&format!("{}:{frame}", if scan == 0 { command } else { "" }));
            let numbers = |words: &Vec<String>| Vec::from_iter(words.iter().map(|word| word.parse::<i32>().unwrap()));
            site.write(1, &numbers(&answer[1]));
            seen = numbers(&answer[0]);
        }
        [site.plcs[0].get("peer_packer"), seen[0], seen[1], site.plcs[0].get("lvl_sheets")]
    };
    let cut = ["req_start_lid", "req_cut_lid", "req_start_box", "req_cut_box"];
    assert_eq!(run(&mut site, "", &["reset"]), [4, 6, 0, 2]);
    assert_eq!(run(&mut site, "reset", &[]), [0, 0, 0, 2]);
    assert_eq!(run(&mut site, "warm", &cut), [0, 0, 1, 0]);
    assert_eq!(run(&mut site, "work", &[]), [0, 0, 0, 2]);
    assert_eq!(run(&mut site, "recover", &[]), [4, 4, 1, 2]);
    ["set_cutter_idle", "set_packer_idle", "set_lids", "set_sheets"].into_iter().for_each(|pin| site.set(pin, 1));
    assert_eq!(run(&mut site, "", &["recover"]), [0, 0, 1, 1]);
    assert_eq!(run(&mut site, "", &cut), [0, 0, 1, 0]);
    assert_eq!(run(&mut site, "work", &[]), [0, 0, 0, 2]);
}

/// rustfmt and clippy are optional parts of a toolchain, so `.ci/run` asks for them by `LIVENET_LINT`.
#[test]
fn any_name_gives_clean_code() {
    let awkward = awkward_designs(tally::plants(24) as u64);
    let lone = synthesize("pl idle (1)\ntr tick idle -> idle\n", Strategy::Auto).unwrap();
    let mut recovering = options(Strategy::Auto);
    recovering.with_project = true;
    let beside_project = [crate::project::CELL, crate::monitors::WORKSHOP, "pl idle (1)\ntr tick idle -> idle\n"]
        .map(|model| livenet::Model::read("m", model.as_bytes()).unwrap().synthesize(&recovering).unwrap());
    // With one marking allowed, the rules come from the routes, and `recover` goes by sums.
    recovering.limits.markings = 1;
    let by_routes =
        livenet::Model::read("m", crate::monitors::WORKSHOP.as_bytes()).unwrap().synthesize(&recovering).unwrap();
    let designs: Vec<Design> = awkward.chain([lone, by_routes]).chain(beside_project).collect();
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
