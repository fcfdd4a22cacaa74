//! Finds a controller for each connected part of a plant, and has it proved.

mod controller;
mod fallback;
mod ladder;
mod names;
mod order;
mod permissive;
mod quota;
mod refusal;
mod reserve;
mod simplified;
mod tokens;

pub(crate) use controller::{ControlPlace, Controller, Move, Purpose};
use names::Names;
pub(crate) use names::plan_names;
use rayon::prelude::*;

use crate::analysis::Limits;
use crate::analysis::explicit::Trap;
use crate::diagnostic::{Diagnostic, Error, MAX_FAULTS};
use crate::document::Document;
use crate::net::PlaceId;
use crate::proof::{self, Effort, Failure, Proved};
use crate::ssp::{AgentId, Part, Plant};

/// How a controller is built. Whichever is used, the result is proved before it is returned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// No restriction if the plant is live, else per subnet the first of reserve, quota and order that proves live
    #[default]
    Auto,
    /// An agent starts a cycle only when all the cycle's inputs are there
    Reserve,
    /// As reserve, with counters that keep conflicting cycles in proportion
    Quota,
    /// Conflicts take turns in a fixed order
    Order,
    /// The freest distributed controller that a bounded search finds
    Permissive,
}

impl Strategy {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Reserve => "reserve",
            Self::Quota => "quota",
            Self::Order => "order",
            Self::Permissive => "permissive",
        }
    }
}

/// What was done to one subnet, or to a whole part.
#[derive(Clone, Debug, Default)]
pub(crate) struct Treatment {
    /// `None` where nothing is restricted.
    pub(crate) strategy: Option<Strategy>,
    pub(crate) agents: Vec<AgentId>,
    pub(crate) buffers: Vec<PlaceId>,
    /// `choice-free`, `join-free`, both, or neither; `None` for a whole part.
    pub(crate) class: Option<Vec<&'static str>>,
    pub(crate) check_transitions: Vec<String>,
    pub(crate) counters: Vec<(String, u64)>,
    pub(crate) turn_orders: Vec<String>,
    /// The freer strategies, with why each would not do.
    pub(crate) rejected: Vec<(Strategy, String)>,
}

/// The plant without control.
#[derive(Clone, Debug)]
pub(crate) enum AsDrawn {
    Live,
    Blocks(Trap),
    Undecided,
}

#[derive(Debug)]
pub(crate) struct Synthesis {
    pub(crate) proved: Proved,
    pub(crate) as_drawn: AsDrawn,
    pub(crate) treatments: Vec<Treatment>,
    pub(crate) warnings: Vec<Diagnostic>,
}

pub(crate) fn synthesize(
    document: &Document,
    plant: &Plant,
    strategy: Strategy,
    limits: &Limits,
) -> Result<Synthesis, Error> {
    let parts = plant.parts();
    let outcomes: Vec<_> =
        parts.par_iter().map(|part| for_part(Names::new(document, part), strategy, limits)).collect();
    let (mut proofs, mut treatments, mut warnings, mut as_drawn) = (Vec::new(), Vec::new(), Vec::new(), AsDrawn::Live);
    let mut errors = Vec::new();
    for (part, outcome) in parts.iter().zip(outcomes) {
        match outcome {
            Err(error) => errors.push(error),
            Ok(own) => {
                as_drawn = match (as_drawn, own.as_drawn) {
                    (first @ AsDrawn::Blocks(_), _) | (first, AsDrawn::Live) => first,
                    (_, AsDrawn::Blocks(trap)) => AsDrawn::Blocks(in_whole(part, trap, parts.len() == 1)),
                    (_, AsDrawn::Undecided) => AsDrawn::Undecided,
                };
                treatments.extend(own.treatments.into_iter().map(|treatment| Treatment {
                    agents: treatment.agents.iter().map(|&agent| part.agents[agent]).collect(),
                    buffers: treatment.buffers.iter().map(|&buffer| part.places[buffer]).collect(),
                    ..treatment
                }));
                warnings.extend(own.warnings);
                proofs.push((part, own.proved));
            }
        }
    }
    if errors.is_empty() {
        warnings.truncate(MAX_FAULTS);
        return Ok(Synthesis { proved: Proved::unite(plant, proofs), as_drawn, treatments, warnings });
    }
    Err(refusal::combine(errors))
}

fn in_whole(part: &Part, trap: Trap, is_only_part: bool) -> Trap {
    let [trace, lost] = [trap.trace, trap.lost]
        .map(|transitions| transitions.into_iter().map(|transition| part.transitions[transition]).collect());
    Trap { trace, lost, is_deadlock: trap.is_deadlock && is_only_part }
}

fn for_part(names: Names<'_>, strategy: Strategy, limits: &Limits) -> Result<Synthesis, Error> {
    let plant = names.plant;
    let as_drawn = match proof::prove(plant, Controller::unrestricted(plant), Effort::Attempt, limits) {
        Ok(proved) if matches!(strategy, Strategy::Auto | Strategy::Permissive) => {
            return Ok(Synthesis {
                proved,
                as_drawn: AsDrawn::Live,
                treatments: vec![Treatment::of_part(plant, None)],
                warnings: Vec::new(),
            });
        }
        Ok(_) => AsDrawn::Live,
        Err(Failure::Trapped(trap)) => AsDrawn::Blocks(trap),
        Err(Failure::Undecided(_) | Failure::Malformed(_)) => AsDrawn::Undecided,
    };
    let mut warnings = Vec::new();
    let (proved, treatments) = fallback::control(names, strategy, limits, &mut warnings)?;
    Ok(Synthesis { proved, as_drawn, treatments, warnings })
}

impl Treatment {
    fn of_part(plant: &Plant, strategy: Option<Strategy>) -> Self {
        Self { strategy, agents: plant.agent_ids().collect(), buffers: plant.buffers().collect(), ..Self::default() }
    }
}
