//! A mistyped name in an arc makes a place of its own, whose symptoms show far from the slip.

use super::names::Names;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::{closest, quoted};

/// Places that are only filled or only emptied, and are compared with all names.
const MAX_SUSPECTS: usize = 20;

/// Points to a place that has arcs on one side only and nearly the name of another, if there is one.
pub(super) fn with_likely_slip(names: Names<'_>, mut diagnostic: Diagnostic) -> Diagnostic {
    let (net, document) = (&names.plant.net, names.document);
    let (consumers, producers) = (net.consumers(), net.producers());
    let stem = |name: &'_ str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let drawn = || net.places().filter(|&place| document.places[place].complement_of.is_none());
    let suspects =
        drawn().filter(|&place| net.initial[place] == 0 && consumers[place].is_empty() != producers[place].is_empty());
    let slip = suspects.take(MAX_SUSPECTS).find_map(|place| {
        let node = document.place(place);
        let others = drawn().map(|other| document.place(other).shown.as_str());
        let near = closest(&node.shown, others.filter(|other| other.len() > 2 && stem(other) != stem(&node.shown)))?;
        Some((node, near, if consumers[place].is_empty() { "nothing takes from" } else { "nothing fills" }))
    });
    let Some((node, near, fault)) = slip else { return diagnostic };
    diagnostic.0.help =
        format!("{fault} {}; is it the same place as {}?\n{}", quoted(&node.shown), quoted(near), diagnostic.help());
    diagnostic.at(node.span, format!("{fault} this place"))
}
