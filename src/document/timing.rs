//! Times, rates and priorities, which a document keeps but no proof considers.

use super::content::{Document, Stochastic, Transition};
use crate::diagnostic::{Code, Diagnostic};

impl Document {
    /// A transition to add to the net. In PIPE only the highest priority fires, so with a lower one it would starve.
    pub(crate) fn silent_transition(&self) -> Transition {
        let usual = Stochastic::default();
        let priorities =
            self.transitions.iter().map(|transition| &transition.stochastic.as_deref().unwrap_or(&usual).priority);
        let highest = priorities
            .max_by_key(|priority| priority.parse::<i64>().ok())
            .filter(|highest| **highest != usual.priority);
        Transition {
            stochastic: highest.map(|highest| Box::new(Stochastic { priority: highest.clone(), ..usual.clone() })),
            ..Transition::default()
        }
    }

    /// One warning for all times, rates and priorities.
    pub(crate) fn timing_warning(&self) -> Option<Diagnostic> {
        let priority = |transition: &Transition| {
            transition.stochastic.as_ref().map_or("1".to_owned(), |timing| timing.priority.clone())
        };
        let usual = self.transitions.first().map(priority)?;
        let is_timed = |transition: &&Transition| {
            let is_weighted = |timing: &Stochastic| timing.timed || timing.rate.parse() != Ok(1.0);
            transition.interval.is_some()
                || transition.stochastic.as_deref().is_some_and(is_weighted)
                || priority(transition) != usual
        };
        let first = self
            .transitions
            .iter()
            .find(is_timed)
            .or(self.priorities.first().map(|&(above, _)| &self.transitions[above]))?;
        Some(
            Diagnostic::new(Code::Untimed, "the net has times, rates or priorities; every result and proof is for the untimed net")
                .at(first.node.span, "the first such transition")
                .with_help("timing only removes runs, so it can starve a transition that the untimed net keeps live; check the timed closed loop in your editor"),
        )
    }
}
