//! Diagnostics as they are found. One cause gives one diagnostic, however many elements show it.

use super::Diagnostic;
use super::words::count;

/// A stage stops after so many faults, which then mostly repeat one cause.
pub(crate) const MAX_FAULTS: usize = 100;
/// So many elements are shown for one cause.
const SHOWN: usize = 3;

/// Each diagnostic with how often it came again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings(Vec<(Diagnostic, usize)>);

impl Findings {
    /// One with the same code and message as an earlier one only adds its main element to that.
    pub(crate) fn push(&mut self, found: Diagnostic) {
        let is_same = |(earlier, _): &&mut (Diagnostic, usize)| {
            earlier.0.code == found.0.code && earlier.0.message == found.0.message
        };
        if let Some((earlier, repeats)) = self.0.iter_mut().find(is_same) {
            let is_new = |label: &_| !earlier.0.labels.contains(label);
            let Some(label) = found.0.labels.into_iter().next().filter(is_new) else { return };
            *repeats += 1;
            earlier.0.labels.extend((*repeats < SHOWN).then_some(label));
        } else if self.0.iter().filter(|(earlier, _)| earlier.is_error() == found.is_error()).count() < MAX_FAULTS {
            self.0.push((found, 0));
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.0.iter().any(|(found, _)| found.is_error())
    }

    /// Whether further errors would be dropped, so that there is no use in looking for them.
    pub(crate) fn is_full(&self) -> bool {
        self.0.len() >= MAX_FAULTS && self.0.iter().filter(|(found, _)| found.is_error()).count() >= MAX_FAULTS
    }

    /// The errors, and the warnings.
    pub(crate) fn finish(self) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
        let counted = |(mut found, repeats): (Diagnostic, usize)| {
            if let Some((_, text)) = found.0.labels.last_mut().filter(|_| repeats >= SHOWN) {
                *text += &format!(", and {}", count(repeats + 1 - SHOWN, "more time"));
            }
            found
        };
        self.0.into_iter().map(counted).partition(Diagnostic::is_error)
    }
}

impl Extend<Diagnostic> for Findings {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, found: I) {
        found.into_iter().for_each(|found| self.push(found));
    }
}
