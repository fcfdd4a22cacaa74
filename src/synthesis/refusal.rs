//! Why a part of the plant gets no controller, in the part's own numbers.

use crate::analysis::Exceeded;
use crate::analysis::explicit::{Pump, Trap};
use crate::net::{PlaceId, TransitionId};
use crate::plant::ssp::AgentId;
use crate::proof::{Defect, Failure};

pub(crate) enum Refusal {
    /// The strategy that was asked for does not apply to this agent.
    NotApplicable(AgentId, Obstacle),
    /// The strategy that was asked for would have to decide among these uncontrollable transitions.
    DecidesUncontrollable(Vec<TransitionId>),
    /// The strategy that was asked for found nothing, but it asks for these optional transitions to stay live too.
    KeepsOptionalLive(Vec<TransitionId>),
    /// The strategy that was asked for gives a closed loop with this trap.
    NotLive(Trap),
    /// No run fires these transitions for ever together with the others.
    Starved {
        transitions: Vec<TransitionId>,
        extra: Option<ExtraTokens>,
        has_uncontrollables: bool,
    },
    /// The same for any plant, with its shortest way into trouble.
    NoRound {
        starving: Vec<TransitionId>,
        trap: Trap,
        remedy: Remedy,
    },
    /// A central controller exists, with a rule that these transitions on several devices would take from.
    NotDistributed(Vec<TransitionId>),
    Unbounded(Pump),
    /// A controller would have to hold back an uncontrollable transition.
    Forced {
        run: Option<Vec<TransitionId>>,
        uncontrollables: Vec<TransitionId>,
        extra: Option<ExtraTokens>,
    },
    /// No distributed controller was found. If `exists`, a central one is known to exist.
    NotFound {
        run: Option<Vec<TransitionId>>,
        uncontrollables: Vec<TransitionId>,
        exists: bool,
    },
    /// With the `sufficient` tokens, if there are any, a controller exists.
    Undecided {
        limit: Exceeded,
        sufficient: Vec<(PlaceId, u64)>,
    },
    Defect(Defect),
}

/// What rules a strategy out for an agent.
pub(crate) enum Obstacle {
    InnerInput(TransitionId),
    UncontrollableStart(TransitionId),
    TooManyEffects,
    SeveralDevices,
}

/// What would give a plant an endless run.
pub(crate) enum Remedy {
    Tokens(ExtraTokens),
    /// No marking would: no round that restores a marking includes these transitions.
    Redraw {
        finite: Vec<TransitionId>,
        optional_helps: bool,
    },
    /// No tokens were found. The label `optional` would be for those that starve.
    Unknown {
        optional_helps: bool,
    },
}

/// Tokens with which a controller would exist.
pub(crate) struct ExtraTokens {
    pub(crate) tokens: Vec<(PlaceId, u64)>,
    pub(crate) is_fewest: bool,
}

impl From<Exceeded> for Refusal {
    fn from(limit: Exceeded) -> Self {
        Self::Undecided { limit, sufficient: Vec::new() }
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Trapped(trap) => Self::NotLive(trap),
            Failure::Undecided(limit) => limit.into(),
            Failure::Malformed(defect) => Self::Defect(defect),
        }
    }
}
