//! Generated Structured Text, SCL and Rust do what the `Runner` does, scan by scan.

use std::fmt::Write as _;
use std::process::Command;
use std::sync::LazyLock;

use fastrand::Rng;
use index_vec::index_vec;

use super::support::naive::Net;
use super::support::st::{Instance, load};
use super::support::{cells, plants, shops, tally};
use crate::control::{Inputs, Queue, Runner, ServerId};
use crate::explain::ControlledPlant;
use crate::net::TransitionId;
use crate::plant::{DeviceId, PerDevice};
use crate::{Artifact, Bundle, Design, Model, Options, Strategy};

const FIXTURES: [&str; 10] = [
    include_str!("../../fixtures/bakery.net"),
    include_str!("../../fixtures/workshop.net"),
    include_str!("../../fixtures/cell.net"),
    include_str!("../../fixtures/running/devices10.pnml"),
    include_str!("../../fixtures/running/joins10.pnml"),
    include_str!("../../fixtures/running/hatch.net"),
    include_str!("../../fixtures/running/archive.net"),
    include_str!("../../fixtures/resources/not-convex.pnml"),
    include_str!("../../fixtures/rules/right-of-way.pnml"),
    include_str!("../../fixtures/hard/inspection.pnml"),
];

/// With events, guards, permits, inhibitor arcs, cycles, quotas, turns, servers, priorities and mixes, on one device and on several.
fn designs() -> &'static [Design] {
    static DESIGNS: LazyLock<Vec<Design>> = LazyLock::new(|| {
        let design = |text: &str, strategy: Strategy, one_device: bool| {
            let options = Options { strategy, one_device, with_project: true, ..Options::default() };
            Model::read("plant", text.as_bytes()).unwrap().synthesize(&options).ok()
        };
        let mut all: Vec<Design> = FIXTURES.iter().map(|text| design(text, Strategy::Auto, false).unwrap()).collect();
        for seed in 0..tally::plants(10) as u64 {
            let strategy = [Strategy::Reserve, Strategy::Quota, Strategy::Order, Strategy::Auto][seed as usize % 4];
            let random = [
                (cells::plant(seed, true, 1 + seed as usize % 3), Strategy::Auto, false),
                (cells::plant_with_rules(2 * seed), Strategy::Auto, false),
                (plants::plant(seed, true), strategy, seed % 3 == 0),
            ];
            let small = random.into_iter().filter(|(plant, ..)| plant.explore(300).is_some());
            for (plant, strategy, one_device) in small {
                all.extend(design(&plant.to_pnml(), strategy, one_device));
                all.extend(
                    (seed % 2 == 1).then(|| design(&with_choices(&plant, seed), strategy, one_device)).flatten(),
                );
            }
        }
        for (kind, seed) in shops::KINDS.into_iter().zip(0..) {
            all.extend(design(&with_choices(&shops::plant(kind, seed, [3, 3], 1), seed), Strategy::Auto, false));
        }
        all.extend(design(&with_choices(&shops::plant("sensed", 1, [2, 3], 2), 1), Strategy::Auto, false));
        all
    });
    &DESIGNS
}

/// With random servers, priorities and a mix.
fn with_choices(plant: &Net, seed: u64) -> String {
    let (mut random, mut names) =
        (Rng::with_seed(seed), Vec::from_iter(plant.transitions.iter().map(|step| &step.name)));
    let mut lines = Vec::from_iter(names.iter().map(|name| format!("servers {name}: {}", random.u8(1..=3))));
    random.shuffle(&mut names);
    lines.extend(
        (2..names.len()).step_by(2).map(|at| format!("priority: {} {} > {}", names[at - 2], names[at - 1], names[at])),
    );
    lines.extend(names.chunks_exact(2).map(|pair| format!("mix: {}*{} + {}", random.u8(1..=3), pair[0], pair[1])));
    plant.to_pnml().replace(
        "</net>",
        &format!("<toolspecific tool='livenet' version='1'><note>{}</note></toolspecific></net>", lines.join("\n")),
    )
}

/// The scans that the `Runner` calls idle start nothing, and to skip them changes nothing afterwards.
fn check_idle_scans(runner: &Runner<'_>, queue: &Queue<'_>, inputs: Inputs<'_>, idle: u64) {
    let (scans, quiet) = (idle.min(40), Inputs { events: &[], dones: &[], at_rest: &[], answering: &[], ..inputs });
    let (mut scanned, mut skipped) = ((runner.clone(), queue.clone()), (runner.clone(), queue.clone()));
    for scan in 0..scans {
        let answering = if scan == 0 { inputs.dones } else { &[] };
        assert_eq!(scanned.0.scan(&mut scanned.1, &Inputs { answering, ..quiet }).unwrap().started, None);
    }
    skipped.1.skip(scans, inputs.dones);
    for _ in 0..12 {
        assert_eq!(scanned.0.scan(&mut scanned.1, &quiet), skipped.0.scan(&mut skipped.1, &quiet));
    }
}

/// One scan of one device: what it is told, and what the `Runner` makes of that.
struct Step {
    device: DeviceId,
    events: Vec<TransitionId>,
    dones: Vec<ServerId>,
    asked: Vec<TransitionId>,
    busy: Vec<ServerId>,
    /// `None` for a fault, which ends the run.
    outcome: Option<Outcome>,
}

struct Outcome {
    started: Option<TransitionId>,
    interrupted: Vec<ServerId>,
    working: Vec<ServerId>,
    /// Of the device's step places.
    levels: Vec<i128>,
    holds_peers: bool,
}

/// Events also come several at once, ahead of the dones that they follow, and now and then where they cannot be.
fn script(controlled: &ControlledPlant, patience: u32, is_instant: bool, seed: u64) -> Vec<Step> {
    let (plant, program, mut runner) = (&controlled.plant, controlled.program(), controlled.runner());
    let mut queues: PerDevice<Queue> = plant.device_ids().map(|device| runner.queue(device)).collect();
    let (mut random, mut steps, mut answering) =
        (Rng::with_seed(seed), Vec::new(), index_vec![Vec::new(); queues.len()]);
    let mut was_busy = index_vec![false; program.servers.len()];
    let unasked = [0, 0, 2, 30][seed as usize % 4];
    for device in plant.device_ids().cycle().take(500 * plant.devices.len()) {
        let (events, work): (Vec<_>, Vec<_>) =
            plant.devices[device].transitions.iter().partition(|&&step| plant.uncontrollable[step]);
        let has_news = |event: TransitionId| {
            let is_late = |&(store, level): &(_, u64)| {
                program.signals.iter().any(|signal| signal.store == store) && runner.level(store) < level.into()
            };
            !program.rules[event].needs.iter().any(|need| is_late(&need))
        };
        let is_likely = |&event: &TransitionId| if is_instant { runner.permits(event) } else { has_news(event) };
        let mut events: Vec<TransitionId> =
            events.into_iter().filter(is_likely).filter(|_| random.u8(..5) == 0).collect();
        // A sensor must drop before it can rise again.
        let before: Option<&Step> = steps.iter().rev().nth(plant.devices.len() - 1);
        events.retain(|event| before.is_none_or(|step| !step.events.contains(event)));
        events.truncate(if is_instant { 1 } else { 4 });
        let (asked, unasked): (Vec<TransitionId>, Vec<_>) = work.iter().partition(|_| random.u8(..100) >= unasked);
        let work = Vec::from_iter(work.iter().flat_map(|&step| program.servers_of(step)));
        let dones = Vec::from_iter(work.iter().copied().filter(|&step| runner.is_working(step) && random.u8(..4) == 0));
        let busy = Vec::from_iter(
            work.iter()
                .copied()
                .filter(|&step| runner.is_working(step) && !dones.contains(&step) && random.u8(..4) > 0),
        );
        work.iter()
            .for_each(|&step| was_busy[step] = runner.is_working(step) && (was_busy[step] || busy.contains(&step)));
        let at_rest = Vec::from_iter(work.iter().copied().filter(|&step| was_busy[step] && !busy.contains(&step)));
        let is_peer_holding = !is_instant && program.peers(device).any(|peer| queues[peer].holds_peers());
        let (scan, next, queue) = loop {
            let (mut next, mut queue) = (runner.clone(), queues[device].clone());
            let inputs = Inputs {
                events: &events,
                dones: &dones,
                at_rest: &at_rest,
                unasked: &unasked,
                answering: &answering[device],
                is_peer_holding,
                patience,
                is_instant,
            };
            match next.scan(&mut queue, &inputs) {
                None if random.u16(..300) > 0 => _ = events.remove(random.usize(..events.len())),
                scan => {
                    let idle = scan.iter().map(|scan| scan.idle_scans).find(|&idle| idle > 0 && steps.len() % 3 == 0);
                    idle.into_iter().for_each(|idle| check_idle_scans(&next, &queue, inputs, idle));
                    break (scan, next, queue);
                }
            }
        };
        (runner, queues[device], answering[device]) = (next, queue, [&dones[..], &busy].concat());
        let outcome = scan.map(|scan| Outcome {
            started: scan.started.map(|server| program.servers[server]),
            interrupted: queues[device].interrupted.clone(),
            working: work.iter().copied().filter(|&step| runner.is_working(step)).collect(),
            levels: plant.devices[device].stores.iter().map(|&store| runner.level(store)).collect(),
            holds_peers: queues[device].holds_peers(),
        });
        if steps.push_mut(Step { device, events, dones, asked, busy, outcome }).outcome.is_none() {
            break;
        }
    }
    steps
}

/// The blocks of a plant's devices, with each output that goes to an input of another.
struct Blocks<'a> {
    controlled: &'a ControlledPlant,
    blocks: Vec<Instance>,
    wires: Vec<(usize, String, usize, String)>,
}

impl<'a> Blocks<'a> {
    fn new(design: &'a Design, text: &str, prefix: &str, patience: u32) -> Self {
        let (controlled, loaded) = (&design.controlled, load(text));
        let names =
            Vec::from_iter(controlled.plant.devices.iter().map(|device| device.name.to_lowercase().replace('-', "_")));
        let block =
            |name: &String| loaded.iter().find(|block| block.0 == format!("{prefix}_{name}")).unwrap().1.clone();
        let mut blocks: Vec<Instance> = names.iter().map(block).collect();
        blocks.iter_mut().for_each(|block| block.set("patience", patience as i32));
        let mut wires = Vec::new();
        for row in design.render(Artifact::Signals).unwrap().text.to_lowercase().lines().skip(1) {
            let cells: Vec<&str> = row.split(',').collect();
            let [from, to] =
                [cells[0], cells[2]].map(|block| names.iter().position(|name| *name == block[3..]).unwrap());
            if prefix == "fb" {
                wires.push((from, cells[1].to_owned(), to, cells[3].to_owned()));
                continue;
            }
            for (from, to) in [(from, to), (to, from)] {
                let registers =
                    (0..).map(|at| (from, format!("out{at}_{}", names[to]), to, format!("in{at}_{}", names[from])));
                wires.extend(registers.take_while(|wire| blocks[from].has(&wire.1)));
            }
        }
        wires.sort();
        wires.dedup();
        Self { controlled, blocks, wires }
    }

    fn scan(&mut self, device: usize) {
        for (from, output, _, input) in self.wires.iter().filter(|wire| wire.2 == device) {
            let value = self.blocks[*from].get(output);
            self.blocks[device].set(input, value);
        }
        self.blocks[device].scan();
    }

    fn replay(mut self, steps: &[Step], is_station: bool, name: &str) {
        let (plant, controlled) = (&self.controlled.plant, self.controlled);
        for pin in ["inputs_valid", "reset"].into_iter().filter(|_| is_station) {
            self.blocks.iter_mut().for_each(|block| block.set(pin, 1));
        }
        plant.device_ids().cycle().take(10 * plant.devices.len()).for_each(|device| self.scan(device.index()));
        // The scans of the start-up do not count towards the pace.
        self.blocks.iter_mut().filter(|block| block.has("gap")).for_each(|block| block.set("gap", 0));
        for (number, step) in steps.iter().enumerate() {
            let (device, at) = (&plant.devices[step.device], step.device.index());
            let pin =
                |prefix: &str, transition: TransitionId| format!("{prefix}_{}", controlled.transition_name(transition));
            let (program, servers) =
                (controlled.program(), || plant.work_of(device).flat_map(|work| controlled.program().servers_of(work)));
            let job_pin = |prefix: &str, server: ServerId| match &program.rules[program.servers[server]].servers {
                own if own.len() > 1 => {
                    format!("{}_{}", pin(prefix, program.servers[server]), server.index() - own.start + 1)
                }
                _ => pin(prefix, program.servers[server]),
            };
            for (prefix, on) in [("done", &step.dones), ("busy", &step.busy)].into_iter().filter(|_| is_station) {
                servers().for_each(|server| self.blocks[at].set(&job_pin(prefix, server), on.contains(&server).into()));
            }
            for (prefix, on) in [("evt", &step.events), ("req", &step.asked)] {
                for &transition in &device.transitions {
                    if self.blocks[at].has(&pin(prefix, transition)) {
                        self.blocks[at].set(&pin(prefix, transition), on.contains(&transition).into());
                    }
                }
            }
            self.scan(at);
            let (block, context) = (&self.blocks[at], format!("{name}, step {number}"));
            assert_eq!(block.get("fault_code"), i32::from(step.outcome.is_none()), "{context}");
            let Some(outcome) = &step.outcome else { return };
            let with = |prefix: &str, value: i32| {
                Vec::from_iter(plant.work_of(device).filter(|&step| block.get(&pin(prefix, step)) == value))
            };
            assert_eq!(with("did", 1), Vec::from_iter(outcome.started), "{context}");
            let levels = device.stores.iter().map(|&store| block.get(&format!("lvl_{}", controlled.place_name(store))));
            assert_eq!(Vec::from_iter(levels.map(i128::from)), outcome.levels, "{context}");
            if is_station {
                assert_eq!(
                    Vec::from_iter(servers().filter(|&server| block.get(&job_pin("exec", server)) == 1)),
                    outcome.working,
                    "{context}"
                );
                assert!(outcome.interrupted.iter().all(|&server| block.get(&job_pin("bad", server)) == 3), "{context}");
            }
        }
    }
}

#[test]
fn projects_and_their_scl_run_as_the_runner_does() {
    let (mut interruptions, mut faults, mut holds, mut crowded) = (0, 0, 0, 0);
    for (index, design) in designs().iter().enumerate() {
        let files = design.render_bundle(Bundle::Project).unwrap();
        let projects = files.iter().filter(|file| file.0.ends_with(".st")).map(|file| &file.1.text);
        let mut stations =
            Vec::from_iter(projects.flat_map(|text| {
                text.split_inclusive("\nEND_FUNCTION_BLOCK\n").filter(|part| part.ends_with("_BLOCK\n"))
            }));
        let link = stations.iter().find(|block| block.contains("FUNCTION_BLOCK LN_link")).copied();
        stations.retain(|block| !block.contains("FUNCTION_BLOCK LN_link"));
        let texts =
            [link.unwrap_or_default().to_owned() + &stations.concat(), design.render(Artifact::Scl).unwrap().text];
        for seed in (index % 4..4).chain(0..index % 4).step_by(tally::stride()) {
            let patience = [3, 12, 1, 0][seed];
            let steps = script(&design.controlled, patience, false, seed as u64);
            Blocks::new(design, &texts[(index + seed) % 2], "plc", patience).replay(
                &steps,
                true,
                &format!("design {index}, seed {seed}"),
            );
            let outcomes = || steps.iter().filter_map(|step| step.outcome.as_ref());
            interruptions += outcomes().map(|outcome| outcome.interrupted.len()).sum::<usize>();
            holds += outcomes().filter(|outcome| outcome.holds_peers).count();
            faults += steps.len() - outcomes().count();
            crowded += steps.iter().filter(|step| step.outcome.is_some() && step.events.len() > 1).count();
        }
    }
    let least = tally::quick_or_full(40, 200);
    assert!(
        interruptions > least && faults > least / 10 && holds > least && crowded > least,
        "{interruptions} {faults} {holds} {crowded}"
    );
    let units = || designs().iter().flat_map(|design| &design.controlled.program().units);
    assert!(
        units().filter(|unit| !unit.mixes.is_empty()).count() > 20
            && units().filter(|unit| !unit.priorities.tiers.is_empty()).count() > 20
    );
}

#[test]
fn bare_blocks_and_their_scl_run_as_the_runner_does() {
    for (index, design) in designs().iter().enumerate() {
        for (seed, artifact) in [Artifact::StructuredText, Artifact::Scl].into_iter().enumerate() {
            let patience = [2, 0, 7][(index + seed) % 3];
            let steps = script(&design.controlled, patience, true, (index + seed) as u64);
            let text = design.render(artifact).unwrap().text;
            Blocks::new(design, &text, "fb", patience).replay(&steps, false, &format!("design {index}, {artifact:?}"));
        }
    }
}

/// Each line of a script has a device, then `!` before the name of each event and `?` before that of each request.
const RUST_DRIVER: &str = r#"
macro_rules! replay { ($module:ident, $patience:expr, $($field:ident $scheduler:ident),*) => {{
    use $module::*;
    let System { $(mut $field),* } = System::new();
    let mut schedulers = ($(patience::$scheduler::new($patience),)*);
    let mut totals = std::collections::BTreeMap::new();
    fn turn<T: Transition, const N: usize, const R: usize>(agent: &mut Agent<T, N>, scheduler: &mut patience::Scheduler<T, R>, words: &[&str], totals: &mut std::collections::BTreeMap<usize, Update>) {
        if words[0] != T::AGENT.to_string() { return }
        let has = |mark: &str, step: T| words.contains(&format!("{mark}{}", step.name()).as_str());
        let event = T::ALL.iter().copied().find(|&step| has("!", step));
        let chosen = if event.is_none() { scheduler.choose(agent, |step| has("?", step)) } else { None };
        event.or(chosen).into_iter().for_each(|step| agent.fire(step).unwrap());
        totals.values().for_each(|&update| drop(agent.receive(update)));
        totals.extend(agent.updates().map(|update| (update.signal, update)));
        println!("{}", chosen.map_or("-", T::name));
    }
    for line in include_str!(concat!(stringify!($module), ".txt")).lines() {
        let words: Vec<&str> = line.split(' ').collect();
        #[allow(non_snake_case)]
        let ($($scheduler,)*) = &mut schedulers;
        $(turn(&mut $field, $scheduler, &words, &mut totals);)*
    }
}}}
"#;

#[test]
fn the_rust_scheduler_chooses_as_the_runner_does() {
    let (folder, mut main, mut calls, mut expected) =
        (tempfile::tempdir().unwrap(), RUST_DRIVER.to_owned(), String::new(), String::new());
    let some = designs()
        .iter()
        .enumerate()
        .filter(|(index, _)| *index < FIXTURES.len() || index % 7 == 0 || index + 8 > designs().len());
    for (index, design) in some {
        let (controlled, patience, mut lines) = (&design.controlled, [2, 5, 0][index % 3], String::new());
        for step in script(controlled, patience, true, index as u64) {
            let words = |mark: &str, steps: &[TransitionId]| {
                String::from_iter(steps.iter().map(|&step| format!(" {mark}{}", controlled.transition_name(step))))
            };
            writeln!(lines, "{}{}{}", step.device.index(), words("!", &step.events), words("?", &step.asked)).unwrap();
            writeln!(
                expected,
                "{}",
                step.outcome.unwrap().started.map_or("-", |step| controlled.transition_name(step))
            )
            .unwrap();
        }
        let module = design.render(Artifact::Rust).unwrap().text;
        let system = module.split_once("pub struct System {").unwrap().1.split_once('}').unwrap().0;
        let fields = system.lines().filter_map(|line| line.trim().strip_prefix("pub ")?.strip_suffix("Agent,"));
        let devices = Vec::from_iter(fields.map(|field| field.replace(':', "") + "Scheduler")).join(", ");
        std::fs::write(folder.path().join(format!("m{index}.rs")), &module).unwrap();
        std::fs::write(folder.path().join(format!("m{index}.txt")), lines).unwrap();
        writeln!(main, "mod m{index};").unwrap();
        writeln!(calls, "replay!(m{index}, {patience}, {devices});").unwrap();
    }
    std::fs::write(folder.path().join("main.rs"), format!("{main}fn main() {{\n{calls}}}\n")).unwrap();
    let built = Command::new("rustc")
        .args(["--edition", "2021", "-Awarnings", "main.rs"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(built.status.success(), "{:.4000}", String::from_utf8_lossy(&built.stderr));
    let printed = String::from_utf8(Command::new(folder.path().join("main")).output().unwrap().stdout).unwrap();
    assert_eq!(printed.lines().zip(expected.lines()).position(|(got, wanted)| got != wanted), None);
    assert_eq!(printed.len(), expected.len());
}
