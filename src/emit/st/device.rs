//! The function block of one device, and the logic and variables that it shares with the device's block in a project.

use askama::Template;
use rustc_hash::FxHashMap;

use super::block::{Block, Scope, Section, Variable};
use super::names::comment;
use super::reasons::NO_CYCLE;
use super::steps::{Step, Writer, all_of};
use crate::control::{MAX_LEVEL, WRAP};
use crate::net::PlaceId;

/// Steps 2 to 5 of a scan.
#[derive(Template)]
#[template(path = "st/scan.st")]
pub(super) struct Scan<'a> {
    /// In a project, it reads `ready`, `running` and `inputs_valid` where a plain block reads `reset`.
    is_station: bool,
    pub(super) steps: Vec<Step<'a>>,
    candidates: Vec<Vec<(&'a str, String)>>,
    inputs: Vec<Input<'a>>,
    silent: Vec<(String, Vec<String>)>,
    states: Vec<&'a str>,
    levels: Vec<&'a str>,
    outputs: Vec<&'a str>,
    /// That no reported event waits for its scan, if the device has events.
    none_due: Option<String>,
}

struct Input<'a> {
    name: &'a str,
    store: &'a str,
    bound: u64,
    /// Its number as the source of a fault.
    source: usize,
}

#[derive(Template)]
#[template(path = "st/device.st")]
struct Body<'a> {
    scan: &'a Scan<'a>,
    resets: Vec<String>,
    /// With retained state, the number that says which model it belongs to.
    model: Option<u64>,
}

pub(super) struct Sections {
    pub(super) inputs: Section,
    pub(super) outputs: Section,
    /// All that a scan reads from the scan before.
    pub(super) state: Section,
    pub(super) scratch: Section,
}

impl Sections {
    pub(super) fn new(retain: bool) -> Self {
        let state_scope = if retain { Scope::Retained } else { Scope::Local };
        let [inputs, outputs, state, scratch] =
            [Scope::Input, Scope::Output, state_scope, Scope::Local].map(Section::new);
        Self { inputs, outputs, state, scratch }
    }

    /// The assignments that bring the state declared so far to the initial marking. A sensor that is on by then has
    /// reported nothing.
    pub(super) fn resets(&self, scan: &Scan<'_>) -> Vec<String> {
        let first_value = |variable: &Variable| match (variable.name.strip_prefix("was_"), variable.kind.as_str()) {
            (Some(event), _) => format!("evt_{event}"),
            (_, "BOOL") => "FALSE".to_owned(),
            _ => variable.initial.to_string(),
        };
        let state =
            self.state.variables.iter().map(|variable| format!("{} := {};", variable.name, first_value(variable)));
        state.chain(scan.steps.iter().map(|step| format!("can_{} := FALSE;", step.name))).collect()
    }

    pub(super) fn finish(self) -> Vec<Section> {
        vec![self.inputs, self.outputs, self.state, self.scratch]
    }
}

impl<'a> Writer<'a> {
    pub(super) fn scan(&self) -> Scan<'a> {
        let (names, signals, steps) = (self.names, &self.program.signals, self.steps());
        let device = &self.controlled.plant.devices[self.device];
        let name = |&place: &PlaceId| names.places[place].as_str();
        let input = |&index: &usize| Input {
            name: &names.inputs[index],
            store: name(&signals[index].store),
            bound: self.bounds[signals[index].store],
            source: self.legend.signal(index),
        };
        let due: Vec<String> =
            steps.iter().filter(|step| step.is_event()).map(|step| format!("(due_{} = 0)", step.name)).collect();
        Scan {
            is_station: self.has_work,
            candidates: self.candidates(),
            inputs: self.unit.inputs.iter().map(input).collect(),
            silent: self.unit.silent.iter().map(|way| (self.condition(way), self.actions(&way.changes))).collect(),
            states: device.states.iter().map(name).collect(),
            levels: device.stores.iter().map(name).collect(),
            outputs: self.unit.outputs.iter().map(|&index| name(&signals[index].store)).collect(),
            none_due: (!due.is_empty()).then(|| all_of(due)),
            steps,
        }
    }

    /// Outputs keep the order in which they were released, and new ones come last.
    pub(super) fn declare(&self, scan: &Scan<'_>, sections: &mut Sections) {
        let (controlled, names, has_states) = (self.controlled, self.names, !scan.states.is_empty());
        self.declare_steps(scan, sections);
        let Sections { inputs, outputs, state, scratch } = sections;
        if has_states {
            state.declare("here", "DINT", "");
        }
        if has_states && !scan.is_station {
            outputs.declare("place", "DINT", "");
        }
        ["trouble", "culprit"].into_iter().for_each(|name| _ = state.declare(name, "DINT", ""));
        scan.levels.iter().for_each(|name| _ = outputs.declare(format!("lvl_{name}"), "DINT", ""));
        for &store in &self.unit.stores {
            state.declare(format!("n_{}", names.places[store]), "DINT", &controlled.meaning(store)).initial =
                controlled.initial(store);
        }
        for &running in &self.unit.running {
            state.declare(
                format!("c_{}", names.places[running]),
                "BOOL",
                &format!("candidate: {}", controlled.meaning(running)),
            );
        }
        for &index in &self.unit.inputs {
            let signal = self.program.signals[index];
            let note = format!("from FB_{}.tx_{}", names.devices[signal.sender], names.places[signal.store]);
            let (section, note) = if scan.is_station { (&mut *state, "") } else { (&mut *inputs, note.as_str()) };
            section.declare(format!("rx{}", names.inputs[index]), "DINT", note);
            state.declare(format!("got{}", names.inputs[index]), "DINT", "");
        }
        for name in &scan.outputs {
            if !scan.is_station {
                outputs.declare(format!("tx_{name}"), "DINT", "");
            }
            state.declare(format!("sum_{name}"), "DINT", "");
        }
        if scan.is_station { &mut *scratch } else { &mut *outputs }.declare("behind", "BOOL", "");
        outputs.declare("fault", "BOOL", "");
        outputs.declare("fault_code", "DINT", "");
        scan.states.iter().for_each(|name| _ = outputs.declare(format!("at_{name}"), "BOOL", ""));
        outputs.declare("fault_source", "DINT", "");
        for step in scan.steps.iter().filter(|step| !step.is_event()) {
            ["why", "has"]
                .into_iter()
                .for_each(|kind| _ = outputs.declare(format!("{kind}_{}", step.name), "DINT", ""));
        }
        ["pick", "oldest", "news"].into_iter().for_each(|name| _ = scratch.declare(name, "DINT", ""));
        let extras = [("narrowed", "DINT", !scan.candidates.is_empty()), ("busy", "BOOL", scan.none_due.is_some())];
        extras.into_iter().filter(|extra| extra.2).for_each(|(name, kind, _)| _ = scratch.declare(name, kind, ""));
    }

    fn declare_steps(&self, scan: &Scan<'_>, Sections { inputs, outputs, state, .. }: &mut Sections) {
        let mut ranks: FxHashMap<usize, u64> = FxHashMap::default();
        for (step, &transition) in scan.steps.iter().zip(&self.controlled.plant.devices[self.device].transitions) {
            let (name, shown) = (step.name, self.controlled.transition_name(transition));
            if step.is_event() {
                inputs.declare(
                    format!("evt_{name}"),
                    "BOOL",
                    &format!("a rising edge reports that {shown} has happened"),
                );
                state.declare(format!("due_{name}"), "DINT", "");
                state.declare(format!("was_{name}"), "BOOL", "");
            } else {
                inputs.declare(format!("req_{name}"), "BOOL", &format!("asks to fire {shown}"));
            }
            outputs.declare(format!("can_{name}"), "BOOL", "");
            outputs.declare(format!("did_{name}"), "BOOL", "");
            (1..=step.ways.len()).for_each(|way| _ = state.declare(format!("ok{way}_{name}"), "BOOL", ""));
            if step.has_rivals() {
                state.declare(format!("rank_{name}"), "DINT", "").initial =
                    *ranks.entry(step.origin()).and_modify(|rank| *rank += 1).or_insert(0);
            }
        }
    }

    /// The block's title, and what its numbers mean.
    pub(super) fn summary(&self) -> Vec<String> {
        let (controlled, device) = (self.controlled, &self.controlled.plant.devices[self.device]);
        let title = format!("{} {}", if device.states.is_empty() { "Device" } else { "Agent" }, device.name);
        let states = device.states.iter().enumerate().filter(|_| !self.has_work);
        let states = states.map(|(number, &state)| format!("place = {number}: {}", controlled.place_name(state)));
        let stores = self.legend.stores().map(|(code, store)| format!("why = {code}: {}", controlled.meaning(store)));
        let sources = self.legend.sources(controlled).map(|(code, source)| format!("fault_source = {code}: {source}"));
        std::iter::once(title).chain(states).chain(stores).chain(sources).map(|line| comment(&line)).collect()
    }

    pub(super) fn block(&self, retain: bool) -> askama::Result<Block> {
        let (scan, mut sections) = (self.scan(), Sections::new(retain));
        let note = format!("back to the initial marking; hold it on all {}s together", self.controlled.device_noun());
        sections.inputs.declare("reset", "BOOL", &note);
        self.declare(&scan, &mut sections);
        let (resets, model) = (sections.resets(&scan), retain.then(|| self.controlled.fingerprint().of_state()));
        sections.state.declare("started", "BOOL", "");
        if retain {
            sections.state.declare("model", "DINT", "");
        }
        Ok(Block {
            name: format!("FB_{}", self.names.devices[self.device]),
            summary: self.summary(),
            sections: sections.finish(),
            body: Body { scan: &scan, resets, model }.render()?,
        })
    }
}
