//! How much each search may do. Budgets count work, never time, so that results do not depend on the machine.

use super::limits::{Engine, Limits};
use crate::diagnostic::{Code, Diagnostic, words};
use crate::net::{Net, Overflow};

/// How much a search is worth. More settles larger nets, and makes the user wait longer for those that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Effort {
    /// Nobody notices it.
    Glance,
    /// For a result that is only nice to have.
    Brief,
    /// Something else takes over if this is not enough.
    Attempt,
    /// What takes over is worse.
    Long,
    /// Nothing takes over.
    Full,
}

const MILLION: usize = 1_000_000;
/// Per effort: markings listed, times the net's nodes. The last is left to the user's limits.
const LIST_WORK: [usize; 5] = [2 * MILLION, 6 * MILLION, 60 * MILLION, 100 * MILLION, usize::MAX];
/// Branches of decision diagrams looked at.
const DIAGRAM_WORK: [usize; 5] = [MILLION, 10 * MILLION, 60 * MILLION, 250 * MILLION, 3_000 * MILLION];
/// Edges, arcs or entries of a matrix that any other search looks at.
const SEARCH_WORK: [usize; 5] = [6 * MILLION, 30 * MILLION, 60 * MILLION, 100 * MILLION, 330 * MILLION];

/// The most work for a list and for a diagram under a deadline, which together with the rest is about ten seconds'. More
/// gives more plants their freest controller, and makes all others wait longer for a modest one.
const DEADLINE_WORK: (usize, usize) = (500 * MILLION, 150 * MILLION);

/// Nobody expects to wait for advice on a net of a few places, so between these numbers of nodes its work grows with their
/// square. Lower ones find advice for more small nets with very many tokens, and make the refusal of such a net slow.
const NODES_FOR_ADVICE: (usize, usize) = (10, 50);

/// A limit below this asks for a quick end, so decision diagrams are used only if they are asked for.
const FEW_MARKINGS: usize = 100_000;

/// Made once from the user's limits, and passed down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) markings: usize,
    pub(crate) semiflows: usize,
    pub(crate) memory_mib: usize,
    pub(crate) engine: Engine,
    /// All work grows in proportion to it. At first it is the user's limit on markings, or the default if that is higher.
    scale: usize,
    /// All searches together should take about ten seconds.
    pub(crate) has_deadline: bool,
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Self {
        let is_hurried = limits.engine == Engine::Auto && limits.markings < FEW_MARKINGS;
        Self {
            markings: limits.markings,
            semiflows: limits.semiflows,
            memory_mib: limits.memory_mib,
            engine: if is_hurried { Engine::Explicit } else { limits.engine },
            scale: limits.markings.max(Limits::DEFAULT.markings),
            has_deadline: false,
        }
    }

    /// What an amount that suits the default limits becomes under the user's.
    pub(crate) fn scaled(&self, amount: usize) -> usize {
        usize::try_from(amount as u128 * self.scale as u128 / Limits::DEFAULT.markings as u128).unwrap_or(usize::MAX)
    }

    pub(crate) fn list_work(&self, effort: Effort) -> usize {
        self.scaled(LIST_WORK[effort as usize].min(if self.has_deadline { DEADLINE_WORK.0 } else { usize::MAX }))
    }

    pub(crate) fn diagram_work(&self, effort: Effort) -> usize {
        self.scaled(DIAGRAM_WORK[effort as usize].min(if self.has_deadline { DEADLINE_WORK.1 } else { usize::MAX }))
    }

    pub(crate) fn search_work(&self, effort: Effort) -> usize {
        self.scaled(SEARCH_WORK[effort as usize])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.memory_mib.saturating_mul(1 << 20)
    }

    pub(crate) fn at_most(&self, markings: usize) -> Self {
        Self { markings: self.markings.min(markings), ..*self }
    }

    pub(crate) fn for_advice_on(&self, net: &Net) -> Self {
        let (fewest, most) = NODES_FOR_ADVICE;
        let nodes = (net.place_count() + net.transition_count()).clamp(fewest, most);
        let scale = self.scale / most.pow(2) * nodes.pow(2);
        Self { scale, markings: self.markings.min(scale), ..*self }
    }

    pub(crate) fn with_deadline(&self, has_deadline: bool) -> Self {
        Self { has_deadline, ..*self }
    }

    pub(crate) fn for_lists(&self) -> Self {
        Self { engine: Engine::Explicit, ..*self }
    }

    pub(crate) fn with_semiflows(&self, semiflows: usize) -> Self {
        Self { semiflows, ..*self }
    }

    /// With as many markings of `net` as a list gets for the effort.
    pub(crate) fn for_list(&self, net: &Net, effort: Effort) -> Self {
        self.at_most(self.list_work(effort) / work_per_marking(net))
    }
}

/// A listed marking costs one unit for each node, and some for storing it.
pub(crate) fn work_per_marking(net: &Net) -> usize {
    const STORING: usize = 60;
    net.place_count() + net.transition_count() + STORING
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
    /// The tokens in a place that a monitor may weigh.
    WeighedTokens,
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
            Exceeded::Markings => (words::count(budget.markings, "marking"), "raise the budget with `--max-markings`"),
            Exceeded::Semiflows => {
                (words::count(budget.semiflows, "semiflow"), "raise the budget with `--max-semiflows`")
            }
            Exceeded::Memory => {
                (format!("{} MiB", words::grouped(budget.memory_mib)), "raise the budget with `--max-memory`")
            }
            Exceeded::Work => (
                "work for decision diagrams".to_owned(),
                "raise `--max-markings`, which raises this budget in proportion",
            ),
            Exceeded::Tokens => (
                "4,194,303 tokens in a place of a decision diagram".to_owned(),
                "let one token stand for a batch, or use `--engine explicit`",
            ),
            Exceeded::WeighedTokens => (
                "2^30 tokens in a place that a rule may count".to_owned(),
                "let one token stand for a batch; no flag raises this",
            ),
            Exceeded::Arithmetic => {
                ("64-bit counts".to_owned(), "use smaller weights and markings; no flag raises this")
            }
        };
        Self::new(code, format!("{task} within the budget of {bound}")).with_help(help)
    }
}
