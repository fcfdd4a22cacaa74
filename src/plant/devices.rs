//! On which device each transition runs, where labels name the devices.
//!
//! Transitions that share an input place must run on one device, so a label holds for all of them: with `load` on
//! `plc1`, and `skip` taking from the same `tray`, `skip` is on `plc1` too. If `skip` were labelled `plc2`, both
//! could take the same part.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::ssp::Ssp;
use super::structure::DeviceId;
use crate::diagnostic::words::{list, quoted, quoted_list};
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS};
use crate::document::{ArcKind, Document};
use crate::net::{Net, PlaceId, TransitionId};

pub(super) struct Assignment {
    /// In the order of their first transitions.
    pub(super) names: Vec<String>,
    pub(super) device_of: Vec<DeviceId>,
    /// Names the transitions whose device had to be guessed.
    pub(super) warning: Option<Diagnostic>,
}

/// Devices by name, as far as they are known.
struct Known<'a> {
    net: &'a Net,
    consumers: Vec<Vec<TransitionId>>,
    device_of: Vec<Option<&'a str>>,
}

impl<'a> Known<'a> {
    /// Passes the devices of `sources` on to all that share inputs with them, nearest first. Returns all those.
    fn spread(&mut self, mut sources: Vec<TransitionId>) -> Vec<TransitionId> {
        let mut next = 0;
        while let Some(&source) = sources.get(next) {
            next += 1;
            for rival in self.net.pre[source].places().flat_map(|place| std::mem::take(&mut self.consumers[place])) {
                if self.device_of[rival].is_none() {
                    self.device_of[rival] = self.device_of[source];
                    sources.push(rival);
                }
            }
        }
        sources
    }

    /// Does nothing if the transition has a device already. Returns those that got one.
    fn settle(&mut self, transition: TransitionId, device: Option<&'a str>) -> Vec<TransitionId> {
        if self.device_of[transition].is_some() || device.is_none() {
            return Vec::new();
        }
        self.device_of[transition] = device;
        self.spread(vec![transition])
    }
}

/// The document has at least one device label.
pub(super) fn assign(document: &Document, net: &Net, ssp: Option<&Ssp>) -> Result<Assignment, Vec<Diagnostic>> {
    let labels =
        document.transitions.iter().map(|transition| transition.node.device.as_ref().map(|(name, _)| name.as_str()));
    let mut known = Known { net, consumers: net.consumers(), device_of: labels.collect() };
    let labelled: Vec<TransitionId> =
        net.transitions().filter(|&transition| known.device_of[transition].is_some()).collect();
    let first = labelled.first().and_then(|&transition| known.device_of[transition]);
    known.spread(labelled);
    let errors = shared_places(document, net, &known.device_of);
    if !errors.is_empty() {
        return Err(errors);
    }
    for agent in ssp.iter().flat_map(|ssp| &ssp.agents) {
        let mut devices = agent.transitions.iter().filter_map(|&transition| known.device_of[transition]);
        let only = devices.next().filter(|&first| devices.all(|other| other == first));
        agent.transitions.iter().for_each(|&transition| _ = known.settle(transition, only));
    }

    let guessed: Vec<TransitionId> =
        net.transitions().filter(|&transition| known.device_of[transition].is_none()).collect();
    let mut fillers: VecDeque<TransitionId> =
        net.transitions().filter(|&transition| known.device_of[transition].is_some()).collect();
    while let Some(filler) = fillers.pop_front() {
        for place in net.post[filler].places() {
            if let Some(&next) = known.consumers[place].first() {
                fillers.extend(known.settle(next, known.device_of[filler]));
            }
        }
    }
    let (mut names, mut numbers) = (Vec::new(), FxHashMap::default());
    let number = |device: &Option<&str>| {
        let name = device.or(first).unwrap_or_default().to_owned();
        *numbers.entry(name.clone()).or_insert_with(|| {
            names.push(name);
            DeviceId::new(names.len() - 1)
        })
    };
    let device_of: Vec<DeviceId> = known.device_of.iter().map(number).collect();
    let warning = (names.len() > 1 && !guessed.is_empty()).then(|| {
        let guess = |&transition: &TransitionId| {
            format!("{} on {}", quoted(&document.transition(transition).shown), quoted(&names[device_of[transition]]))
        };
        Diagnostic::new(
            Code::DeviceGuessed,
            format!("some transitions have no device, so livenet puts {}", list(guessed.iter().map(guess))),
        )
        .at_each(guessed.iter().map(|&transition| (document.transition(transition).span, "has no device")))
        .with_help(
            "each goes with a transition that fills its inputs; add them to a `device` label to say where they run",
        )
    });
    Ok(Assignment { names, device_of, warning })
}

fn shared_places(document: &Document, net: &Net, device_of: &[Option<&str>]) -> Vec<Diagnostic> {
    let shared = net.places().zip(net.consumers()).filter_map(|(place, takers)| {
        let mut takers: Vec<(&str, TransitionId)> =
            takers.into_iter().filter_map(|taker| Some((device_of[taker]?, taker))).collect();
        takers.sort_by_key(|&(device, taker)| (device, document.transition(taker).device.is_none()));
        takers.dedup_by_key(|taker| taker.0);
        (takers.len() > 1).then_some((place, takers))
    });
    shared.take(MAX_FAULTS).map(|(place, takers)| shared_place(document, net, place, &takers)).collect()
}

/// `takers` holds one transition for each of at least two devices.
fn shared_place(document: &Document, net: &Net, place: PlaceId, takers: &[(&str, TransitionId)]) -> Diagnostic {
    let name = &document.place(place).shown;
    let arc_of = |taker: TransitionId| {
        document.arcs.iter().find(|arc| (arc.place, arc.transition) == (place, taker) && arc.kind != ArcKind::Output)
    };
    let only_reads = |taker: TransitionId| net.pre[taker].weight(place) == net.post[taker].weight(place);
    let label = |&(device, taker): &(&str, TransitionId)| {
        let node = document.transition(taker);
        let verb = if only_reads(taker) { "needs" } else { "takes from" };
        let why = if node.device.is_none() { ", which shares another input with that device" } else { "" };
        (
            arc_of(taker).map_or(node.span, |arc| arc.span),
            format!("{} {verb} it in {}{why}", quoted(device), quoted(&node.shown)),
        )
    };
    let devices = quoted_list(takers.iter().map(|taker| taker.0));
    let transitions = quoted_list(takers.iter().map(|taker| &document.transition(taker.1).shown));
    let ((keeper, _), (borrower, taker)) = (takers[0], takers[1]);
    let way_back =
        if only_reads(taker) { format!(" and give the token back to {}", quoted(name)) } else { String::new() };
    Diagnostic::new(Code::SharedPlace, format!("more than one device takes from {}: {devices}", quoted(name)))
        .at(document.place(place).span, "each could take a token that the other has just seen")
        .at_each(takers.iter().map(label))
        .with_help(format!(
            "put {transitions} on one device, or use `--one-device`\n\
             or let {} hand the tokens out: add a transition on it from {} to a new place {}, and let {} take from that instead{way_back}",
            quoted(keeper),
            quoted(name),
            quoted(&format!("{name}_at_{borrower}")),
            quoted(&document.transition(taker).shown)
        ))
}
