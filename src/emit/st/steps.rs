//! What one transition tests and does, as Structured Text.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::names::{Names, comment};
use super::reasons::{self, Legend, Reason};
use crate::control::{Changes, MAX_LEVEL, Program, Rule, Unit, WRAP, Way};
use crate::explain::ControlledPlant;
use crate::net::{Bag, PlaceId, TransitionId};
use crate::plant::DeviceId;

pub(super) struct Step<'a> {
    pub(super) name: &'a str,
    pub(super) number: usize,
    /// The states that it leaves and enters, if the device has states.
    pub(super) states: Option<[usize; 2]>,
    /// Without this, a reported event cannot have happened. It leaves out tokens of which news may be late.
    pub(super) possible: String,
    /// For an event, its number as the source of a fault.
    pub(super) event: Option<usize>,
    /// How many reports of it may wait for their scan. An agent has one token, and so one event at a time.
    pub(super) backlog: u64,
    /// How many controllable steps leave the same state, or are on a device without states, this one included.
    pub(super) choices: usize,
    /// The number, from 1, of the candidates that it narrows.
    pub(super) narrows: Option<usize>,
    pub(super) note: String,
    pub(super) guard: String,
    /// The condition of each way, if they have to be told apart.
    pub(super) ways: Vec<String>,
    pub(super) actions: Vec<String>,
    /// If it is work that takes time: what it gives when that is done.
    pub(super) on_done: Option<Vec<String>>,
    pub(super) reasons: Vec<Reason>,
}

impl Step<'_> {
    pub(super) fn is_event(&self) -> bool {
        self.event.is_some()
    }

    /// Steps compete with those that have the same number here.
    pub(super) fn origin(&self) -> usize {
        self.states.map_or(0, |[from, _]| from)
    }

    pub(super) fn has_rivals(&self) -> bool {
        !self.is_event() && self.choices > 1
    }
}

pub(super) struct Writer<'a> {
    pub(super) controlled: &'a ControlledPlant,
    pub(super) program: &'a Program,
    pub(super) names: &'a Names,
    pub(super) bounds: &'a [u64],
    pub(super) device: DeviceId,
    pub(super) unit: &'a Unit,
    pub(super) legend: Legend,
    /// Whether a controllable transition takes at once, and gives only when its work is done.
    pub(super) has_work: bool,
    /// The ranges of its running places that belong to one agent each.
    groups: Vec<Range<usize>>,
}

/// Long lists go on one line each.
pub(super) fn joined(terms: Vec<String>, operator: &str) -> String {
    terms.join(&if terms.iter().map(String::len).sum::<usize>() > 80 {
        format!("\n    {operator} ")
    } else {
        format!(" {operator} ")
    })
}

pub(super) fn all_of(terms: Vec<String>) -> String {
    if terms.is_empty() { "TRUE".to_owned() } else { joined(terms, "AND") }
}

fn signed(bag: &Bag, sign: i128) -> Changes {
    bag.iter().map(|(store, weight)| (store, sign * i128::from(weight))).collect()
}

fn with_sign(changes: &Changes, sign: i128) -> Changes {
    changes.iter().copied().filter(|change| change.1.signum() == sign).collect()
}

fn is_uniform(rule: &Rule) -> bool {
    rule.ways.iter().all(|way| way.changes == rule.ways[0].changes)
}

/// The lines of the first way, numbered from 1, whose condition holds.
fn by_way(rule: &Rule, condition: impl Fn(usize) -> String, lines: impl Fn(usize, &Way) -> Vec<String>) -> Vec<String> {
    if is_uniform(rule) {
        return rule.ways.first().map_or(Vec::new(), |way| lines(1, way));
    }
    let mut all = Vec::new();
    for (way, number) in rule.ways.iter().zip(1..) {
        let own = lines(number, way);
        if !own.is_empty() {
            all.push(format!("{} {} THEN", if all.is_empty() { "IF" } else { "ELSIF" }, condition(number)));
            all.extend(own.into_iter().map(|line| format!("  {line}")));
        }
    }
    all.extend((!all.is_empty()).then(|| "END_IF;".to_owned()));
    all
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        controlled: &'a ControlledPlant,
        names: &'a Names,
        bounds: &'a [u64],
        device: DeviceId,
        has_work: bool,
    ) -> Self {
        let program = controlled.program();
        let transitions = controlled.plant.devices[device].transitions.iter();
        let mut groups: Vec<_> = transitions.map(|&transition| program.rules[transition].narrows.clone()).collect();
        groups.retain(|group| !group.is_empty());
        groups.sort_by_key(|group| group.start);
        groups.dedup();
        let (unit, legend) = (&program.units[device], Legend::new(controlled, device));
        Self { controlled, program, names, bounds, device, unit, legend, has_work, groups }
    }

    fn tests(&self, needs: &Bag) -> impl Iterator<Item = String> {
        needs.iter().map(|(store, level)| format!("(n_{} >= {level})", self.names.places[store]))
    }

    pub(super) fn condition(&self, way: &'a Way) -> String {
        let terms: Vec<String> = way
            .from
            .iter()
            .map(|&running| format!("c_{}", self.names.places[running]))
            .chain(self.tests(&way.needs))
            .collect();
        all_of(terms)
    }

    pub(super) fn actions(&self, changes: &Changes) -> Vec<String> {
        let mut lines = Vec::new();
        for &(store, change) in changes {
            let name = &self.names.places[store];
            if self.unit.stores.binary_search(&store).is_ok() {
                lines.push(format!("n_{name} := n_{name} {} {};", if change < 0 { '-' } else { '+' }, change.abs()));
            } else {
                lines.push(format!("sum_{name} := sum_{name} + {change};"));
                lines.push(format!("IF sum_{name} > {WRAP} THEN sum_{name} := sum_{name} - {WRAP}; END_IF;"));
            }
        }
        lines
    }

    pub(super) fn steps(&self) -> Vec<Step<'a>> {
        let device = &self.controlled.plant.devices[self.device];
        let state_number = device.states.iter().copied().zip(0..).collect();
        let numbered = device.transitions.iter().zip(1..);
        let mut steps: Vec<_> =
            numbered.map(|(&transition, number)| self.step(number, transition, &state_number)).collect();
        let mut choices = vec![0; device.states.len().max(1)];
        steps.iter().filter(|step| !step.is_event()).for_each(|step| choices[step.origin()] += 1);
        steps.iter_mut().for_each(|step| step.choices = choices[step.origin()]);
        steps
    }

    fn is_work(&self, transition: TransitionId) -> bool {
        self.has_work && !self.controlled.plant.uncontrollable[transition]
    }

    /// The variables of the jobs that are of interest.
    fn jobs(&self, matters: impl Fn(TransitionId) -> bool) -> Vec<String> {
        let transitions = if self.has_work { &self.controlled.plant.devices[self.device].transitions[..] } else { &[] };
        let work = transitions.iter().filter(|&&transition| self.is_work(transition) && matters(transition));
        work.map(|&transition| format!("job_{}", self.names.transitions[transition])).collect()
    }

    /// All that must be idle before the work of a transition starts: its own handshake, an agent's other work, and
    /// work that leaves a tested place in doubt.
    fn idle(&self, transition: TransitionId) -> Option<String> {
        self.is_work(transition).then_some(())?;
        let (net, name) = (&self.controlled.plant.net, &self.names.transitions[transition]);
        let is_agent = self.controlled.plant.change_of_state(transition).is_some();
        let touches = |other: TransitionId, place| net.pre[other].weight(place).max(net.post[other].weight(place)) > 0;
        let jobs = self.jobs(|other| {
            other == transition || is_agent || net.inhibitors(transition).any(|(place, _)| touches(other, place))
        });
        let answers = format!("NOT (busy_{name} OR done_{name} OR err_{name})");
        Some(all_of(jobs.into_iter().map(|job| format!("({job} = 0)")).chain([answers]).collect()))
    }

    fn is_sent(&self, store: PlaceId) -> bool {
        self.unit.inputs.iter().any(|&signal| self.program.signals[signal].store == store)
    }

    fn uninhibited(&self, rule: &'a Rule) -> impl Iterator<Item = String> {
        rule.inhibitors.iter().map(|&(store, level)| format!("(n_{} < {level})", self.names.places[store]))
    }

    /// For a device without states. A sensor may be quicker than the end of the work that brings its token.
    fn possible(&self, rule: &'a Rule) -> String {
        let own = |(store, level): (PlaceId, u64)| {
            let jobs = self.jobs(|other| self.controlled.plant.net.post[other].weight(store) > 0);
            let test = self.tests(&Bag::one(store, level)).collect::<String>();
            let coming: String = jobs.iter().map(|job| format!(" OR ({job} > 0)")).collect();
            if jobs.is_empty() { test } else { format!("({test}{coming})") }
        };
        all_of(
            rule.needs
                .iter()
                .filter(|&(store, _)| !self.is_sent(store))
                .map(own)
                .chain(self.uninhibited(rule))
                .collect(),
        )
    }

    /// What firing does, and for work what its end does.
    fn effects(&self, transition: TransitionId) -> (Vec<String>, Option<Vec<String>>) {
        let (rule, name) = (&self.program.rules[transition], &self.names.transitions[transition]);
        let is_open = |way: usize| format!("ok{way}_{name}");
        if !self.is_work(transition) {
            let control = by_way(rule, is_open, |_, way| self.actions(&way.changes));
            return ([self.actions(&rule.changes), control].concat(), None);
        }
        let start = by_way(rule, is_open, |number, way| {
            [self.actions(&with_sign(&way.changes, -1)), vec![format!("job_{name} := {number};")]].concat()
        });
        let end = by_way(rule, |way| format!("job_{name} = {way}"), |_, way| self.actions(&with_sign(&way.changes, 1)));
        let gives = self.actions(&signed(&self.controlled.plant.gives(transition), 1));
        ([self.actions(&signed(&rule.needs, -1)), start].concat(), Some([gives, end].concat()))
    }

    fn step(&self, number: usize, transition: TransitionId, state_number: &FxHashMap<PlaceId, usize>) -> Step<'a> {
        let (controlled, rule, name) =
            (self.controlled, &self.program.rules[transition], &self.names.transitions[transition]);
        let states = controlled.plant.change_of_state(transition);
        let here = states.map(|[from, _]| format!("(here = {})", state_number[&from]));
        let tells_apart = rule.ways.len() > 1 && !(rule.narrows.is_empty() && is_uniform(rule));
        let conditions: Vec<String> = rule.ways.iter().map(|way| self.condition(way)).collect();
        let idle = self.idle(transition);
        let mut guard: Vec<String> =
            here.iter().chain(&idle).cloned().chain(self.tests(&rule.needs)).chain(self.uninhibited(rule)).collect();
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
        let (mut actions, on_done) = self.effects(transition);
        let event = self.legend.event(transition);
        for (store, source) in rule.needs.places().filter_map(|store| Some((store, event?))) {
            // While news is out, events may take any number of tokens that this device has not heard of.
            let debt = if self.is_sent(store) { MAX_LEVEL } else { self.bounds[store] };
            let store = &self.names.places[store];
            actions.push(format!("IF n_{store} < -{debt} THEN trouble := 1; culprit := {source}; END_IF;"));
        }
        let route = states.map_or(String::new(), |[from, to]| {
            format!(": {} -> {}", controlled.place_name(from), controlled.place_name(to))
        });
        let tests = [(here.as_deref(), reasons::ELSEWHERE), (idle.as_deref(), reasons::WORKING)];
        Step {
            name,
            number,
            states: states.map(|states| states.map(|state| state_number[&state])),
            reasons: event.map_or_else(|| self.legend.reasons(self.names, rule, tests), |_| Vec::new()),
            possible: here.unwrap_or_else(|| event.map_or(String::new(), |_| self.possible(rule))),
            event,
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
            on_done,
        }
    }

    /// Per agent that runs cycles: its running places, each with the condition under which it is a candidate after a firing.
    pub(super) fn candidates(&self) -> Vec<Vec<(&'a str, String)>> {
        let running = &self.unit.running;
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
}
