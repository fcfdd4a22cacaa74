//! From a document and its labels to a plant.

use super::ssp;
use super::structure::{Demands, Plant};
use crate::analysis::Budget;
use crate::diagnostic::Diagnostic;
use crate::document::{Document, Role};
use crate::net::Net;

/// Returns the plant if there is no error, and every error and warning found.
pub(crate) fn interpret(document: &Document, net: &Net, budget: &Budget) -> (Option<Plant>, Vec<Diagnostic>) {
    if !document.label_faults.is_empty() {
        return (None, document.label_faults.clone());
    }
    let nodes = document.transitions.iter().map(|transition| &transition.node);
    let demands = Demands { uncontrollable: nodes.map(|node| node.uncontrollable.is_some()).collect() };
    let (ssp, diagnostics) = ssp::recognise(document, net, budget);
    (ssp.map(|ssp| Plant::by_agent(net.clone(), demands, ssp)), diagnostics)
}

/// States in the document what was inferred from it. It may lack the plant's last places, which are complements.
pub(crate) fn label(document: &mut Document, plant: &Plant) {
    let Some(ssp) = &plant.ssp else { return };
    for (id, place) in plant.net.places().zip(&mut document.places) {
        let agent = ssp.owner[id].filter(|_| !ssp.is_buffer[id]);
        let role = agent.map_or(Role::Buffer, |agent| Role::Agent(ssp.agents[agent].name.clone()));
        place.node.role.get_or_insert((role, place.node.span));
    }
}
