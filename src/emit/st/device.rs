//! The function block of one device.

use std::ops::Range;

use askama::Template;
use rustc_hash::FxHashMap;

use super::block::{Block, Scope, Section, Variable};
use super::names::{Names, comment};
use crate::control::{Changes, MAX_LEVEL, Program, WRAP, Way};
use crate::explain::ControlledPlant;
use crate::net::{Bag, PlaceId, TransitionId};
use crate::plant::DeviceId;

#[derive(Template)]
#[template(path = "st/device.st")]
struct Body<'a> {
    /// Each variable of the state with its first value.
    resets: Vec<(String, String)>,
    steps: Vec<Step<'a>>,
    /// Per agent that runs cycles: its running places, each with the condition under which it is a candidate after a firing.
    candidates: Vec<Vec<(&'a str, String)>>,
    inputs: Vec<Input<'a>>,
    silent: Vec<(String, Vec<String>)>,
    states: Vec<&'a str>,
    levels: Vec<&'a str>,
    outputs: Vec<&'a str>,
    has_events: bool,
    has_states: bool,
}

struct Step<'a> {
    name: &'a str,
    number: usize,
    /// The states that it leaves and enters, if the device has states.
    states: Option<[usize; 2]>,
    /// Without this, a reported event cannot have happened. It leaves out tokens of which news may be late.
    possible: String,
    is_event: bool,
    /// How many reports of it may wait for their scan. An agent has one token, and so one event at a time.
    backlog: u64,
    /// How many controllable steps leave the same state, or are on a device without states, this one included.
    choices: usize,
    /// The number, from 1, of the candidates that it narrows.
    narrows: Option<usize>,
    note: String,
    guard: String,
    /// The condition of each way, if they have to be told apart.
    ways: Vec<String>,
    actions: Vec<String>,
}

impl Step<'_> {
    /// Steps compete with those that have the same number here.
    fn origin(&self) -> usize {
        self.states.map_or(0, |[from, _]| from)
    }

    fn has_rivals(&self) -> bool {
        !self.is_event && self.choices > 1
    }
}

struct Input<'a> {
    name: &'a str,
    store: &'a str,
    bound: u64,
}

struct Writer<'a> {
    controlled: &'a ControlledPlant,
    program: &'a Program,
    names: &'a Names,
    bounds: &'a [u64],
    retain: bool,
    device: DeviceId,
    /// The ranges of its running places that belong to one agent each.
    groups: Vec<Range<usize>>,
}

/// Long lists go on one line each.
fn joined(terms: Vec<String>, operator: &str) -> String {
    terms.join(&if terms.iter().map(String::len).sum::<usize>() > 80 {
        format!("\n    {operator} ")
    } else {
        format!(" {operator} ")
    })
}

fn all_of(terms: Vec<String>) -> String {
    if terms.is_empty() { "TRUE".to_owned() } else { joined(terms, "AND") }
}

impl<'a> Writer<'a> {
    fn tests(&self, needs: &Bag) -> impl Iterator<Item = String> {
        needs.iter().map(|(store, level)| format!("(n_{} >= {level})", self.names.places[store]))
    }

    fn condition(&self, way: &'a Way) -> String {
        let terms: Vec<String> = way
            .from
            .iter()
            .map(|&running| format!("c_{}", self.names.places[running]))
            .chain(self.tests(&way.needs))
            .collect();
        all_of(terms)
    }

    fn actions(&self, changes: &Changes) -> Vec<String> {
        let mut lines = Vec::new();
        for &(store, change) in changes {
            let name = &self.names.places[store];
            if self.program.units[self.device].stores.binary_search(&store).is_ok() {
                lines.push(format!("n_{name} := n_{name} {} {};", if change < 0 { '-' } else { '+' }, change.abs()));
            } else {
                lines.push(format!("sum_{name} := sum_{name} + {change};"));
                lines.push(format!("IF sum_{name} > {WRAP} THEN sum_{name} := sum_{name} - {WRAP}; END_IF;"));
            }
        }
        lines
    }

    fn step(&self, number: usize, transition: TransitionId, place_number: &FxHashMap<PlaceId, usize>) -> Step<'a> {
        let (controlled, rule, name) =
            (self.controlled, &self.program.rules[transition], &self.names.transitions[transition]);
        let states = controlled.plant.change_of_state(transition);
        let here = states.map(|[from, _]| format!("(here = {})", place_number[&from]));
        let is_uniform = rule.ways.iter().all(|way| way.changes == rule.ways[0].changes);
        let tells_apart = rule.ways.len() > 1 && (!rule.narrows.is_empty() || !is_uniform);
        let conditions: Vec<String> = rule.ways.iter().map(|way| self.condition(way)).collect();
        let uninhibited =
            || rule.inhibitors.iter().map(|&(store, level)| format!("(n_{} < {level})", self.names.places[store]));
        let mut guard: Vec<String> = here.iter().cloned().chain(self.tests(&rule.needs)).chain(uninhibited()).collect();
        match &conditions[..] {
            _ if rule.ways.iter().any(Way::is_always_open) => {}
            [only] => guard.push(only.clone()),
            _ if tells_apart => guard.push(format!(
                "({})",
                joined((1..=conditions.len()).map(|way| format!("ok{way}_{name}")).collect(), "OR")
            )),
            _ => guard.push(format!(
                "({})",
                joined(conditions.iter().map(|condition| format!("({condition})")).collect(), "OR")
            )),
        }
        let mut actions = self.actions(&rule.changes);
        if is_uniform {
            actions.extend(self.actions(&rule.ways[0].changes));
        } else {
            for (index, way) in rule.ways.iter().enumerate().filter(|(_, way)| !way.changes.is_empty()) {
                let keyword = if actions.last().is_some_and(|line| line.starts_with(' ')) { "ELSIF" } else { "IF" };
                actions.push(format!("{keyword} ok{}_{name} THEN", index + 1));
                actions.extend(self.actions(&way.changes).into_iter().map(|line| format!("  {line}")));
            }
            actions.push("END_IF;".to_owned());
        }
        for store in rule.needs.places().filter(|_| controlled.plant.uncontrollable[transition]) {
            actions.push(format!(
                "IF n_{} < -{} THEN trouble := 1; END_IF;",
                self.names.places[store], self.bounds[store]
            ));
        }
        let route = states.map_or(String::new(), |[from, to]| {
            format!(": {} -> {}", controlled.place_name(from), controlled.place_name(to))
        });
        let is_sent = |store: PlaceId| {
            self.program.units[self.device].inputs.iter().any(|&signal| self.program.signals[signal].store == store)
        };
        let own_inputs = if states.is_none() { rule.needs.filter(|store| !is_sent(store)) } else { Bag::default() };
        Step {
            name,
            number,
            states: states.map(|states| states.map(|state| place_number[&state])),
            possible: here.unwrap_or_else(|| all_of(self.tests(&own_inputs).chain(uninhibited()).collect())),
            is_event: controlled.plant.uncontrollable[transition],
            backlog: if states.is_some() { 1 } else { MAX_LEVEL },
            choices: 1,
            narrows: self.groups.iter().position(|group| *group == rule.narrows).map(|index| index + 1),
            note: comment(&format!(
                "{}{route}; control permits it: {}",
                controlled.transition_name(transition),
                controlled.guard(transition)
            )),
            guard: all_of(guard),
            ways: if tells_apart { conditions } else { Vec::new() },
            actions,
        }
    }

    fn candidates(&self) -> Vec<Vec<(&'a str, String)>> {
        let running = &self.program.units[self.device].running;
        let mut causes = vec![Vec::new(); running.len()];
        for &transition in &self.controlled.plant.devices[self.device].transitions {
            let (name, ways) = (&self.names.transitions[transition], &self.program.rules[transition].ways);
            for (index, way) in ways.iter().enumerate() {
                let cause = || {
                    if ways.len() == 1 {
                        format!("did_{name}")
                    } else {
                        format!("(did_{name} AND ok{}_{name})", index + 1)
                    }
                };
                way.to
                    .and_then(|to| running.binary_search(&to).ok())
                    .into_iter()
                    .for_each(|at| causes[at].push(cause()));
            }
        }
        let candidate =
            |at: usize| (self.names.places[running[at]].as_str(), joined(std::mem::take(&mut causes[at]), "OR"));
        let mut candidates = (0..running.len()).map(candidate);
        self.groups.iter().map(|group| candidates.by_ref().take(group.len()).collect()).collect()
    }

    /// Inputs, outputs, the state, and what is worked out anew in each scan.
    fn sections(&self, body: &Body<'_>) -> [Section; 4] {
        let (controlled, names, unit) = (self.controlled, self.names, &self.program.units[self.device]);
        let device = &controlled.plant.devices[self.device];
        let state_scope = if self.retain { Scope::Retained } else { Scope::Local };
        let [mut inputs, mut outputs, mut state, mut scratch] =
            [Scope::Input, Scope::Output, state_scope, Scope::Local].map(Section::new);
        inputs.declare(
            "reset",
            "BOOL",
            &format!("back to the initial marking; hold it on all {}s together", controlled.device_noun()),
        );
        state.declare("started", "BOOL", "");
        if body.has_states {
            state.declare("here", "DINT", "");
        }
        state.declare("trouble", "DINT", "");
        for (step, &transition) in body.steps.iter().zip(&device.transitions) {
            let (name, shown) = (step.name, controlled.transition_name(transition));
            if step.is_event {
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
            (1..=step.ways.len()).for_each(|way| _ = scratch.declare(format!("ok{way}_{name}"), "BOOL", ""));
        }
        let mut ranks: FxHashMap<usize, u64> = FxHashMap::default();
        for step in body.steps.iter().filter(|step| step.has_rivals()) {
            state.declare(format!("rank_{}", step.name), "DINT", "").initial =
                *ranks.entry(step.origin()).and_modify(|rank| *rank += 1).or_insert(0);
        }
        if body.has_states {
            outputs.declare("place", "DINT", "");
        }
        body.levels.iter().for_each(|name| _ = outputs.declare(format!("lvl_{name}"), "DINT", ""));
        unit.stores.iter().for_each(|&store| {
            state.declare(format!("n_{}", names.places[store]), "DINT", &controlled.meaning(store)).initial =
                controlled.initial(store)
        });
        unit.running.iter().for_each(|&running| {
            _ = state.declare(
                format!("c_{}", names.places[running]),
                "BOOL",
                &format!("candidate: {}", controlled.meaning(running)),
            )
        });
        for &index in &unit.inputs {
            let signal = self.program.signals[index];
            inputs.declare(
                format!("rx{}", names.inputs[index]),
                "DINT",
                &format!("from FB_{}.tx_{}", names.devices[signal.sender], names.places[signal.store]),
            );
            state.declare(format!("got{}", names.inputs[index]), "DINT", "");
        }
        for name in &body.outputs {
            outputs.declare(format!("tx_{name}"), "DINT", "");
            state.declare(format!("sum_{name}"), "DINT", "");
        }
        outputs.declare("behind", "BOOL", "");
        outputs.declare("fault", "BOOL", "");
        outputs.declare("fault_code", "DINT", "");
        body.states.iter().for_each(|name| _ = outputs.declare(format!("at_{name}"), "BOOL", ""));
        ["pick", "oldest", "news"].into_iter().for_each(|name| _ = scratch.declare(name, "DINT", ""));
        let extras = [("narrowed", "DINT", !body.candidates.is_empty()), ("busy", "BOOL", body.has_events)];
        extras.into_iter().filter(|extra| extra.2).for_each(|(name, kind, _)| _ = scratch.declare(name, kind, ""));
        [inputs, outputs, state, scratch]
    }
}

pub(super) fn block(
    controlled: &ControlledPlant,
    names: &Names,
    bounds: &[u64],
    retain: bool,
    id: DeviceId,
) -> askama::Result<Block> {
    let program = controlled.program();
    let (device, unit) = (&controlled.plant.devices[id], &program.units[id]);
    let mut groups: Vec<_> =
        device.transitions.iter().map(|&transition| program.rules[transition].narrows.clone()).collect();
    groups.retain(|group| !group.is_empty());
    groups.sort_by_key(|group| group.start);
    groups.dedup();
    let writer = Writer { controlled, program, names, bounds, retain, device: id, groups };
    let places = &device.states;
    let place_number = places.iter().copied().zip(0..).collect();
    let mut steps: Vec<Step<'_>> = device
        .transitions
        .iter()
        .zip(1..)
        .map(|(&transition, number)| writer.step(number, transition, &place_number))
        .collect();
    let mut choices = vec![0; places.len().max(1)];
    steps.iter().filter(|step| !step.is_event).for_each(|step| choices[step.origin()] += 1);
    steps.iter_mut().for_each(|step| step.choices = choices[step.origin()]);
    let input = |&index: &usize| {
        let store = program.signals[index].store;
        Input { name: &names.inputs[index], store: &names.places[store], bound: bounds[store] }
    };
    let mut body = Body {
        resets: Vec::new(),
        has_states: !places.is_empty(),
        candidates: writer.candidates(),
        inputs: unit.inputs.iter().map(input).collect(),
        silent: unit.silent.iter().map(|way| (writer.condition(way), writer.actions(&way.changes))).collect(),
        states: places.iter().map(|&state| names.places[state].as_str()).collect(),
        levels: device.stores.iter().map(|&store| names.places[store].as_str()).collect(),
        outputs: unit.outputs.iter().map(|&index| names.places[program.signals[index].store].as_str()).collect(),
        has_events: steps.iter().any(|step| step.is_event),
        steps,
    };
    let sections = writer.sections(&body);
    let first_value = |variable: &Variable| {
        if variable.kind == "BOOL" { "FALSE".to_owned() } else { variable.initial.to_string() }
    };
    let state = sections[2]
        .variables
        .iter()
        .filter(|variable| variable.name != "started" && !variable.name.starts_with("was_"));
    body.resets = state.map(|variable| (variable.name.clone(), first_value(variable))).collect();
    let legend = places
        .iter()
        .enumerate()
        .map(|(number, &place)| comment(&format!("place = {number}: {}", controlled.place_name(place))));
    Ok(Block {
        name: format!("FB_{}", names.devices[id]),
        summary: std::iter::once(comment(&format!(
            "{} {}",
            if places.is_empty() { "Device" } else { "Agent" },
            device.name
        )))
        .chain(legend)
        .collect(),
        sections: sections.into(),
        body: body.render()?,
    })
}
