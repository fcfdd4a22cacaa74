//! How much each search may do. Budgets count work, never time, so that results do not depend on the machine.

use super::limits::{Engine, Limits};
use crate::diagnostic::{Code, Diagnostic, words};
use crate::net::{Net, Overflow};

/// A limit below this asks for a quick end, so decision diagrams are used only if they are asked for.
const FEW_MARKINGS: usize = 100_000;

/// Made once from the user's limits, and passed down. A search that has a fallback gets a narrower copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) markings: usize,
    pub(crate) semiflows: usize,
    pub(crate) memory_mib: usize,
    pub(crate) engine: Engine,
    pub(crate) work: Work,
}

/// The work of the searches that have a fallback. An exploration's work is its markings times the net's nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    /// Explorations for a proof: the first, which costs next to nothing, and real attempts with and without stubborn sets.
    pub(crate) brief_proof: usize,
    pub(crate) reduced_proof: usize,
    pub(crate) proof: usize,
    /// The exploration for a shortest counterexample, when a longer one is known.
    pub(crate) shortest_trap: usize,
    /// The exploration from where a random walk ends.
    pub(crate) after_walk: usize,
    /// Looks at transitions, in the proof's replay of a round and in the guided search for one.
    pub(crate) replay: usize,
    pub(crate) guided_round: usize,
    /// Levels looked at for one timetable, per firing in it.
    pub(crate) timetable_per_firing: usize,
    /// Explorations for a round: with stubborn sets, and with cycles as steps that may yet be taken apart.
    pub(crate) reduced_round: usize,
    pub(crate) coarse_round: usize,
    /// Sets of extra tokens tried, times nodes; the exploration for one set; the markings for all sets together.
    pub(crate) token_sets: usize,
    pub(crate) token_set: usize,
    pub(crate) token_markings: usize,
    /// The markings of those sets for which a search finds no controller.
    pub(crate) advice_markings: usize,
    /// The largest plant that `permissive` searches, in markings and as an exploration.
    pub(crate) permissive_markings: usize,
    pub(crate) permissive_plant: usize,
    /// Edges that `permissive` looks at: for the freest controller, for one that merely exists, to try advice,
    /// and per marking.
    pub(crate) full_search: usize,
    pub(crate) short_search: usize,
    pub(crate) advice_search: usize,
    pub(crate) search_per_marking: usize,
    /// For `monitors`: merging and lightening the rules, and the search for what distributed ones can keep.
    pub(crate) fewest_monitors: usize,
    pub(crate) across_devices: usize,
    /// Its exploration, where another strategy can take over.
    pub(crate) monitors_attempt: usize,
    /// The markings explored for all sets of extra tokens, and for all permits.
    pub(crate) richer_markings: usize,
    pub(crate) permit_markings: usize,
    /// Edges looked at to see whether `permissive` is worth naming in a summary.
    pub(crate) hint_search: usize,
    /// Explorations of the plant and of the closed loop for the freedom kept, which must not hold up a large plant.
    pub(crate) freedom: usize,
    pub(crate) kept_markings: usize,
    /// Branches of decision diagrams looked at: for a figure that is nice to have, where something else can take over,
    /// before a long exploration, and in all.
    pub(crate) glance_diagrams: usize,
    pub(crate) brief_diagrams: usize,
    pub(crate) first_diagrams: usize,
    pub(crate) diagrams: usize,
    /// The same, for fewer rules once there are some.
    pub(crate) fewer_rules: usize,
}

impl Budget {
    /// A limit on markings above the default raises the work in proportion.
    pub(crate) fn new(limits: Limits) -> Self {
        let scaled = |by_default: u128| {
            let work = by_default * limits.markings.max(Limits::DEFAULT.markings) as u128;
            usize::try_from(work / Limits::DEFAULT.markings as u128).unwrap_or(usize::MAX)
        };
        let work = Work {
            brief_proof: 2_000_000,
            reduced_proof: scaled(60_000_000),
            proof: scaled(60_000_000),
            shortest_trap: scaled(8_000_000),
            after_walk: 300_000,
            replay: scaled(50_000_000),
            guided_round: scaled(20_000_000),
            timetable_per_firing: scaled(100_000),
            reduced_round: scaled(30_000_000),
            coarse_round: scaled(60_000_000),
            token_sets: scaled(1_000_000),
            token_set: scaled(10_000_000),
            token_markings: scaled(200_000),
            advice_markings: scaled(10_000),
            permissive_markings: scaled(30_000),
            permissive_plant: scaled(4_000_000),
            full_search: scaled(330_000_000),
            short_search: scaled(30_000_000),
            advice_search: scaled(1_200_000),
            search_per_marking: scaled(1_500_000),
            fewest_monitors: scaled(60_000_000),
            across_devices: scaled(100_000_000),
            monitors_attempt: scaled(100_000_000),
            richer_markings: scaled(2_000_000),
            permit_markings: scaled(1_000_000),
            hint_search: 6_000_000,
            freedom: scaled(24_000_000),
            kept_markings: scaled(60_000_000),
            glance_diagrams: scaled(1_000_000),
            brief_diagrams: scaled(10_000_000),
            first_diagrams: scaled(60_000_000),
            fewer_rules: scaled(500_000_000),
            diagrams: scaled(3_000_000_000),
        };
        let is_hurried = limits.engine == Engine::Auto && limits.markings < FEW_MARKINGS;
        let engine = if is_hurried { Engine::Explicit } else { limits.engine };
        Self { markings: limits.markings, semiflows: limits.semiflows, memory_mib: limits.memory_mib, engine, work }
    }

    /// For a net in which stubborn sets and diagrams are dear and seldom help, where something else can take over.
    pub(crate) fn for_wide_net(&self) -> Self {
        let brief_diagrams =
            if self.engine == Engine::Symbolic { self.work.brief_diagrams } else { self.work.glance_diagrams };
        Self { work: Work { reduced_proof: self.work.reduced_proof / 10, brief_diagrams, ..self.work }, ..*self }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.memory_mib.saturating_mul(1 << 20)
    }

    pub(crate) fn at_most(&self, markings: usize) -> Self {
        Self { markings: self.markings.min(markings), ..*self }
    }

    /// For an exploration of `net`: a marking costs one unit of `work` per node, and some for storing it.
    pub(crate) fn for_net(&self, net: &Net, work: usize) -> Self {
        const STORING: usize = 60;
        self.at_most(work / (net.place_count() + net.transition_count() + STORING))
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::DEFAULT)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exceeded {
    Markings,
    Semiflows,
    Memory,
    Arithmetic,
    /// Of decision diagrams: their work, and the tokens in one place.
    Work,
    Tokens,
}

impl Exceeded {
    /// For a user: what stopped decision diagrams is their work, however many markings they had seen.
    pub(crate) fn of_diagrams(self) -> Self {
        if self == Self::Markings { Self::Work } else { self }
    }
}

impl From<Overflow> for Exceeded {
    fn from(_: Overflow) -> Self {
        Self::Arithmetic
    }
}

impl Diagnostic {
    /// `task` names what could not be finished, and starts the sentence.
    pub(crate) fn exceeded(code: Code, task: &str, limit: Exceeded, budget: &Budget) -> Self {
        let (bound, help) = match limit {
            Exceeded::Markings => (words::count(budget.markings, "marking"), "raise the limit with `--max-markings`"),
            Exceeded::Semiflows => {
                (words::count(budget.semiflows, "semiflow"), "raise the limit with `--max-semiflows`")
            }
            Exceeded::Memory => {
                (format!("{} MiB", words::grouped(budget.memory_mib)), "raise the limit with `--max-memory`")
            }
            Exceeded::Work => (
                "work for decision diagrams".to_owned(),
                "raise `--max-markings`, which raises this limit in proportion",
            ),
            Exceeded::Tokens => (
                "4,194,303 tokens in a place of a decision diagram".to_owned(),
                "let one token stand for a batch, or use `--engine explicit`",
            ),
            Exceeded::Arithmetic => {
                ("64-bit counts".to_owned(), "use smaller weights and markings; no flag raises this limit")
            }
        };
        Self::new(code, format!("{task} within the limit of {bound}")).with_help(help)
    }
}
