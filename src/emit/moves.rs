//! A controller's moves as nodes and arcs of a document.

use crate::control::Move;
use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Arc, ArcKind, Document, Namer, Node};
use crate::explain::ControlledPlant;
use crate::formats::xml_name;
use crate::net::{Bag, TransitionId};

pub(super) fn new_node(namer: &mut Namer, name: &str) -> Node {
    Node::named(&namer.fresh(&xml_name(name)), Default::default())
}

pub(super) fn move_name(controlled: &ControlledPlant, step: &Move) -> String {
    step.transition.map_or_else(
        || format!("{}_refill", controlled.plant.devices[step.device].name),
        |transition| controlled.transition_name(transition).to_owned(),
    )
}

pub(super) fn add_arcs(document: &mut Document, transition: TransitionId, pre: &Bag, post: &Bag) {
    for (kind, bag) in [(ArcKind::Input, pre), (ArcKind::Output, post)] {
        document.arcs.extend(bag.iter().map(|(place, weight)| Arc::new(kind, place, transition, weight)));
    }
}

pub(super) fn overflow(controlled: &ControlledPlant) -> Diagnostic {
    Diagnostic::new(Code::TooLarge, "a weight of the closed loop passes 64 bits")
        .at(controlled.document.span, "this net")
        .with_help("use smaller weights")
}
