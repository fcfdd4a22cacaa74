//! From the labels `when`, `do`, `until`, `on` and `exclusive` to the machine of a plant.

use std::collections::BTreeMap;

use super::device::DeviceId;
use super::machine::{Machine, Signal};
use super::structure::Plant;
use crate::diagnostic::words::{closest, is_misspelling, quoted};
use crate::diagnostic::{Code, Diagnostic, Findings, Span};
use crate::document::labels::milliseconds;
use crate::document::{Document, Logic};
use crate::net::{Formula, Inequality, Test, TransitionId, Trigger};

/// Pairs of an input and a place whose names are compared. More find a slip in a larger machine, and slow every run.
const MOST_COMPARED: usize = 200_000;

struct Builder<'a> {
    document: &'a Document,
    plant: &'a Plant,
    signals: BTreeMap<String, Signal>,
    found: Findings,
}

/// Gives the plant its machine, and returns what is wrong with the labels.
pub(super) fn attach(document: &Document, plant: &mut Plant) -> Vec<Diagnostic> {
    let mut builder = Builder { document, plant, signals: BTreeMap::new(), found: Findings::default() };
    let (mut machine, mut first_until) = (Machine::default(), BTreeMap::new());
    for &(ref label, span) in document.logic.iter().filter(|(label, _)| !label.is_requirement()) {
        machine.labelled.extend(label.transition());
        match *label {
            Logic::Do(event, _) | Logic::Until(event, _) if plant.uncontrollable[event] => builder.no_work(label, span),
            Logic::When(step, ref trigger) => {
                builder.test(step, trigger, span);
                let both = machine.when.remove(&step).into_iter().chain([trigger.clone()]);
                machine.when.insert(step, Formula::all(both));
            }
            Logic::Until(work, ref trigger) => {
                builder.test(work, trigger, span);
                machine.until.insert(work, trigger.clone());
                first_until.insert(work, span).into_iter().for_each(|first| builder.two_ends(work, [first, span]));
            }
            Logic::Do(work, ref outputs) => outputs
                .iter()
                .for_each(|name| _ = builder.signal(name, false, plant.device_of[work], span).transitions.insert(work)),
            Logic::On(place, ref outputs) => {
                let device = plant.owner[place].unwrap_or(DeviceId::new(0));
                outputs.iter().for_each(|name| _ = builder.signal(name, false, device, span).places.insert(place));
            }
            Logic::Never(_) | Logic::Needs(..) | Logic::Exclusive(_) => {}
        }
    }
    machine.signals = std::mem::take(&mut builder.signals).into_values().collect();
    let inputs = machine.signals.iter().filter(|signal| signal.is_input);
    inputs.take(MOST_COMPARED / document.places.len().max(1)).for_each(|input| builder.nearly_a_place(input));
    for &work in machine.labelled.iter().filter(|&&step| !plant.uncontrollable[step]) {
        let timed = plant.timing.time(work).map(|time| Formula::Atom(Test::After(milliseconds(time.mean()))));
        let end = machine.until.remove(&work).or(timed);
        machine.until.extend(end.map(|end| (work, end)));
    }
    for (number, &(ref label, span)) in document.logic.iter().enumerate() {
        match *label {
            Logic::Exclusive(ref names) => {
                let outputs = names.iter().filter_map(|name| builder.output(&machine, name, span)).collect();
                machine.exclusive.push((outputs, number));
            }
            Logic::Do(work, _) if !plant.uncontrollable[work] && !machine.until.contains_key(&work) => {
                builder.no_end(work, span)
            }
            _ => {}
        }
    }
    let (errors, warnings) = builder.found.finish();
    plant.machine = machine;
    [errors, warnings].concat()
}

impl Builder<'_> {
    fn device(&self, device: DeviceId) -> String {
        quoted(&self.plant.devices[device].name)
    }

    fn signal(&mut self, name: &str, is_input: bool, device: DeviceId, span: Span) -> &mut Signal {
        let key = name.to_lowercase();
        let clash = self.signals.get(&key).and_then(|first| {
            let kind = |is_input| if is_input { "an input" } else { "an output" };
            if first.is_input != is_input {
                let fault = Diagnostic::new(
                    Code::BadSignal,
                    format!("{} is used both as an input and as an output", quoted(name)),
                );
                let help = "give the two different names; to test an output, test the place that turns it on";
                return Some(fault.at(span, kind(is_input)).at(first.span, kind(first.is_input)).with_help(help));
            }
            let [here, there] = [device, first.device].map(|device| self.device(device));
            (device != first.device).then(|| {
                Diagnostic::new(
                    Code::BadSignal,
                    format!("{} is used on {there} and on {here}, but a signal belongs to one device", quoted(name)),
                )
                .at(span, format!("on {here}"))
                .at(first.span, format!("on {there}"))
                .with_help(
                    "give each device a signal of its own, put both steps on one `device`, or use `--one-device`",
                )
            })
        });
        self.found.extend(clash);
        let (transitions, places) = Default::default();
        self.signals.entry(key).or_insert(Signal { name: name.to_owned(), device, is_input, transitions, places, span })
    }

    fn test(&mut self, step: TransitionId, trigger: &Trigger, span: Span) {
        let device = self.plant.device_of[step];
        trigger.inputs().for_each(|name| _ = self.signal(name, true, device, span).transitions.insert(step));
        let mut owners =
            trigger.rules().flat_map(Inequality::places).filter_map(|place| Some((place, self.plant.owner[place]?)));
        if let Some((place, owner)) = owners.find(|&(_, owner)| owner != device) {
            let [place, step] =
                [self.document.place(place), self.document.transition(step)].map(|node| quoted(&node.shown));
            let message = format!(
                "{step} on {} tests {place}, whose tokens only {} knows",
                self.device(device),
                self.device(owner)
            );
            let help = "state that part with `needs`, which control keeps across devices, or use `--one-device`";
            self.found.push(Diagnostic::new(Code::BadSignal, message).at(span, "here").with_help(help));
        }
    }

    fn output(&mut self, machine: &Machine, name: &str, span: Span) -> Option<usize> {
        let found = machine.find(name).filter(|&signal| !machine.signals[signal].is_input);
        self.found.extend(found.is_none().then(|| {
            let near = closest(name, machine.outputs().map(|(_, output)| output.name.as_str()));
            Diagnostic::new(
                Code::UnknownName,
                format!("`exclusive` names {}, but no `do` or `on` has that output", quoted(name)),
            )
            .at(span, "here")
            .with_help(near.map_or("to keep places apart, write `never: a and b`".to_owned(), |near| {
                format!("did you mean {}?", quoted(near))
            }))
        }));
        found
    }

    fn nearly_a_place(&mut self, input: &Signal) {
        let mut drawn = self.document.places.iter().filter(|place| place.complement_of.is_none());
        let Some(place) = drawn.find(|place| is_misspelling(&input.name, &place.node.shown)) else { return };
        self.found.push(
            Diagnostic::new(
                Code::NearlyPlace,
                format!("no place is called {}, so that is an input of the PLC", quoted(&input.name)),
            )
            .at(input.span, "in this label")
            .with_help(format!(
                "did you mean the place {}? If it is a sensor, give it a name that differs more",
                quoted(&place.node.shown)
            )),
        );
    }

    fn no_work(&mut self, label: &Logic, span: Span) {
        let line = quoted(&self.document.logic_line(label));
        self.found.push(
            Diagnostic::new(
                Code::Contradiction,
                format!("{line} is about an uncontrollable transition, which has no work"),
            )
            .at(span, "here")
            .with_help("`when` reports an event, and `on` drives outputs from the place before or after it"),
        );
    }

    fn two_ends(&mut self, work: TransitionId, [first, second]: [Span; 2]) {
        let name = quoted(&self.document.transition(work).shown);
        self.found.push(
            Diagnostic::new(Code::Contradiction, format!("{name} has two labels `until`"))
                .at(second, "this one")
                .at(first, "and this one")
                .with_help("join them with `and` or `or`"),
        );
    }

    fn no_end(&mut self, work: TransitionId, span: Span) {
        let name = &self.document.transition(work).shown;
        self.found.push(
            Diagnostic::new(
                Code::IdleSignal,
                format!("nothing says when {} ends, so its outputs are on for one scan", quoted(name)),
            )
            .at(span, "these outputs")
            .with_help(format!(
                "add `until {name}: SENSOR` or `time {name}: 2s`; `until {name}: true` says that one scan is meant"
            )),
        );
    }
}
