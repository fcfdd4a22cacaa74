//! The limits that a user can set.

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
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
