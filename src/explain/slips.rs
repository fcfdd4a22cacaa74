//! Slips of the pen, whose symptoms show far from where they were made.

use super::names::Names;
use crate::advice::Slip;
use crate::diagnostic::words::{count, is_misspelling, quoted, quoted_list};
use crate::diagnostic::{Diagnostic, Span};
use crate::document::ArcKind;
use crate::net::{PlaceId, TransitionId};

/// Places that are only filled or only emptied, and are compared with all names.
const MAX_SUSPECTS: usize = 20;

fn arc(names: Names<'_>, place: PlaceId, step: TransitionId, is_inhibitor: bool) -> Span {
    let (place, transition) = (names.whole_place(place), names.whole_transition(step));
    let is_meant = |kind| kind != ArcKind::Output && (kind == ArcKind::Inhibitor) == is_inhibitor;
    let mut arcs = names.document.arcs.iter();
    arcs.find(|arc| (arc.place, arc.transition) == (place, transition) && is_meant(arc.kind))
        .map_or(names.transition(step).span, |arc| arc.span)
}

/// Puts the slip before all else that the diagnostic has to say. With `has_tokens`, it already names the tokens to add.
pub(super) fn lead_with_slip(names: Names<'_>, slip: &Slip, has_tokens: bool, diagnostic: &mut Diagnostic) {
    let (place_name, step_name) =
        (|place| quoted(&names.place(place).shown), |step| quoted(&names.transition(step).shown));
    let is_drawn = |place: &PlaceId| names.document.places[names.whole_place(*place)].complement_of.is_none();
    let (help, labels) = match *slip {
        // The room under a capacity is nothing that the user could have forgotten.
        Slip::Token { place, .. } | Slip::Release { place, .. } if !is_drawn(&place) => return,
        Slip::Contradiction { step, place, tokens } => {
            let needs = format!("needs {} in {}", count(tokens, "token"), place_name(place));
            let help = format!(
                "two arcs of {} contradict each other, so it can never fire: it {needs}, and its inhibitor arc forbids that many; remove one of them",
                step_name(step)
            );
            let inhibitor = (arc(names, place, step, true), "this inhibitor arc forbids that".to_owned());
            (help, vec![(arc(names, place, step, false), format!("this arc {needs}")), inhibitor])
        }
        Slip::Token { place, tokens, ref siphon } => {
            let empty = quoted_list(siphon.iter().copied().filter(is_drawn).map(|place| &names.place(place).shown));
            let added = count(tokens, "token");
            let remedy = if has_tokens { String::new() } else { format!("; with {added} there, a controller exists") };
            let help = format!(
                "a token seems forgotten in {}, or wherever it starts, since {empty} can never get one{remedy}",
                place_name(place)
            );
            (help, vec![(names.place(place).span, format!("add {added} here"))])
        }
        Slip::Release { place, tokens, taker, giver, takes, ref start_ups } => {
            let (machine, step) = (place_name(place), step_name(giver));
            let weight = if tokens == 1 { String::new() } else { format!(" of weight {tokens}") };
            let (remedy, at) = match takes {
                true => (format!("turn the arc from {machine} to {step} round"), arc(names, place, giver, false)),
                false => (format!("draw an arc{weight} from {step} to {machine}"), names.transition(giver).span),
            };
            let label =
                start_ups.first().map_or(String::new(), |_| format!(", label {} optional", names.list(start_ups)));
            let help = format!(
                "a release seems forgotten: {} takes {machine}, and it is not given back; {remedy}{label}, and a controller exists",
                step_name(taker)
            );
            (help, vec![(at, format!("give {machine} back here")), (names.place(place).span, "is used up".to_owned())])
        }
        Slip::Events { ref events, are_optional } => {
            let change = if are_optional { "controllable and optional" } else { "controllable" };
            (
                format!("if the PLC can hold it back, make {} {change}, and a controller exists", names.list(events)),
                Vec::new(),
            )
        }
    };
    diagnostic.lead_with(&help, labels);
}

/// A mistyped name in an arc makes a place of its own, which has arcs on one side only.
pub(super) fn lead_with_misspelling(names: Names<'_>, diagnostic: &mut Diagnostic) {
    let (net, document) = (&names.plant.net, names.document);
    let (consumers, producers) = (net.consumers(), net.producers());
    let drawn = || net.places().filter(|&place| document.places[place].complement_of.is_none());
    let suspects =
        drawn().filter(|&place| net.initial[place] == 0 && consumers[place].is_empty() != producers[place].is_empty());
    let slip = suspects.take(MAX_SUSPECTS).find_map(|place| {
        // A step from one to the other shows that they are two states.
        let follows =
            |first: PlaceId, second: PlaceId| consumers[first].iter().any(|step| producers[second].contains(step));
        let is_meant = |&other: &PlaceId| {
            other != place
                && is_misspelling(&document.place(place).shown, &document.place(other).shown)
                && !follows(place, other)
                && !follows(other, place)
        };
        Some((place, drawn().find(is_meant)?))
    });
    let Some((place, meant)) = slip else { return };
    let fault = if consumers[place].is_empty() { "nothing takes from" } else { "nothing fills" };
    let [name, other] = [place, meant].map(|place| quoted(&document.place(place).shown));
    let label = (document.place(place).span, format!("{fault} this place"));
    diagnostic.lead_with(&format!("{fault} {name}; is it the same place as {other}?"), vec![label]);
}
