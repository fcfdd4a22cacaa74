//! Budgets. They count work, never time, so that results do not depend on the machine.

use crate::diagnostic::{Code, Diagnostic, words};
use crate::net::{Net, Overflow};

/// Bounds on the searches. Reaching one is an error that names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most markings that one exploration stores.
    pub markings: usize,
    /// The most minimal semiflows that one enumeration keeps.
    pub semiflows: usize,
    /// The most memory, in MiB, that one exploration or enumeration takes.
    pub memory_mib: usize,
}

impl Limits {
    pub(crate) const DEFAULT: Self = Self { markings: 20_000_000, semiflows: 1_000_000, memory_mib: 2048 };

    pub(crate) fn bytes(&self) -> usize {
        self.memory_mib.saturating_mul(1 << 20)
    }

    /// Scales the work that suits the default limits to the user's limit on markings.
    pub(crate) fn work(&self, by_default: usize) -> usize {
        let scaled = by_default as u128 * self.markings.max(Self::DEFAULT.markings) as u128;
        usize::try_from(scaled / Self::DEFAULT.markings as u128).unwrap_or(usize::MAX)
    }

    /// Limits for an exploration that has a fallback: a marking costs one unit per node of the net, and some for storing it.
    pub(crate) fn attempt(&self, net: &Net, work: usize) -> Self {
        const STORING: usize = 60;
        let affordable = self.work(work) / (net.place_count() + net.transition_count() + STORING);
        Self { markings: self.markings.min(affordable), ..*self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exceeded {
    Markings,
    Semiflows,
    Memory,
    Arithmetic,
}

impl From<Overflow> for Exceeded {
    fn from(_: Overflow) -> Self {
        Self::Arithmetic
    }
}

impl Diagnostic {
    /// `task` names what could not be finished, and starts the sentence.
    pub(crate) fn exceeded(code: Code, task: &str, limit: Exceeded, limits: &Limits) -> Self {
        let (bound, help) = match limit {
            Exceeded::Markings => (words::count(limits.markings, "marking"), "raise the limit with `--max-markings`"),
            Exceeded::Semiflows => {
                (words::count(limits.semiflows, "semiflow"), "raise the limit with `--max-semiflows`")
            }
            Exceeded::Memory => {
                (format!("{} MiB", words::grouped(limits.memory_mib)), "raise the limit with `--max-memory`")
            }
            Exceeded::Arithmetic => {
                ("64-bit counts".to_owned(), "use smaller weights and markings; no flag raises this limit")
            }
        };
        Self::new(code, format!("{task} within the limit of {bound}")).with_help(help)
    }
}
