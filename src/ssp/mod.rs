//! Synchronized Sequential Processes: agents and buffers, the six conditions, and cycles.

mod balance;
mod conditions;
mod cycles;
mod infer;
mod plant;

pub(crate) use cycles::{Cycles, Plan, Stage};
pub(crate) use plant::{Agent, AgentId, Part, Plant, Step};

use crate::analysis::Limits;
use crate::diagnostic::{Diagnostic, MAX_FAULTS};
use crate::document::Document;
use crate::net::Net;

/// Returns the plant if there is no error, and every violation and warning found.
pub(crate) fn recognise(document: &Document, net: &Net, limits: &Limits) -> (Option<Plant>, Vec<Diagnostic>) {
    if !document.label_faults.is_empty() {
        return (None, document.label_faults.clone());
    }
    // The two largest jobs, and neither needs the other.
    let (balance, (grouping, mut diagnostics)) =
        rayon::join(|| balance::check(document, net, limits), || infer::group(document, net));
    let (plant, violations) = conditions::check(document, net, &grouping);
    let first = diagnostics.len();
    diagnostics.extend(violations);
    if let Some(error) = diagnostics[first..].iter_mut().find(|diagnostic| diagnostic.is_error()) {
        error.0.help += &grouping.describe(document);
    }
    // An agent that cannot come back makes the net inconsistent too, and saying so again would only mislead.
    let is_stuck =
        diagnostics.iter().any(|diagnostic| diagnostic.0.code == crate::diagnostic::Code::NotStronglyConnected);
    diagnostics.truncate(MAX_FAULTS);
    diagnostics.extend(balance.conservative.into_iter().chain(balance.consistent.filter(|_| !is_stuck)));
    (plant.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)), diagnostics)
}
