//! Whether a net is an SSP, and if not, why.

use super::agents::Ssp;
use super::{balance, conditions, infer};
use crate::analysis::Budget;
use crate::diagnostic::{Code, Diagnostic, MAX_FAULTS};
use crate::document::Document;
use crate::net::{Net, NodeOrder};

/// For the equations of condition 6, until the other conditions are known to hold.
const BRIEF_PASSES: usize = 20;

/// Returns the structure if there is no error, and every violation and warning found. It looks at ordinary arcs only.
pub(crate) fn recognise(
    document: &Document,
    net: &Net,
    order: &NodeOrder,
    budget: &Budget,
) -> (Option<Ssp>, Vec<Diagnostic>) {
    // The two largest jobs, and neither needs the other.
    let (mut balance, (grouping, mut diagnostics)) =
        rayon::join(|| balance::check(document, net, budget, BRIEF_PASSES), || infer::group(document, net, order));
    let (ssp, violations) = conditions::check(document, net, &grouping);
    if balance.is_undecided() && !violations.iter().any(Diagnostic::is_error) {
        balance = balance::check(document, net, budget, usize::MAX);
    } else {
        balance.forget_undecided();
    }
    let first = diagnostics.len();
    diagnostics.extend(violations);
    if let Some(error) = diagnostics[first..].iter_mut().find(|diagnostic| diagnostic.is_error()) {
        error.0.help += &grouping.describe(document);
    }
    // An agent that cannot come back makes the net inconsistent too, and saying so again would only mislead.
    let is_stuck = diagnostics.iter().any(|diagnostic| diagnostic.0.code == Code::NotStronglyConnected);
    diagnostics.truncate(MAX_FAULTS);
    diagnostics.extend(balance.conservative.into_iter().chain(balance.consistent.filter(|_| !is_stuck)));
    (ssp.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)), diagnostics)
}
