//! Why no controller came out, and what to change.

use super::Strategy;
use super::names::Names;
use super::simplified::Piece;
use super::tokens::{self, ExtraTokens};
use crate::analysis::explicit::Trap;
use crate::analysis::{Exceeded, Limits};
use crate::diagnostic::words::{count, list, quoted};
use crate::diagnostic::{Code, Diagnostic, Error, MAX_FAULTS};
use crate::net::{PlaceId, TransitionId};
use crate::ssp::AgentId;

pub(super) struct Starved {
    pub(super) piece: Piece,
    pub(super) transitions: Vec<TransitionId>,
}

pub(super) enum Refusal {
    NotApplicable(AgentId),
    NotLive(Trap),
    Starved {
        subnets: Vec<Starved>,
        others_are_live: bool,
    },
    /// The search for a round ended at a limit.
    Open {
        subnets: Vec<Piece>,
        limit: Exceeded,
    },
    NeedsSearch,
    Undecided(Exceeded),
    Fault(&'static str),
}

impl Refusal {
    pub(super) fn explain(&self, names: Names<'_>, strategy: Strategy, limits: &Limits) -> Error {
        let diagnostic = self.diagnostic(names, strategy, limits);
        if let Self::Open { subnets, .. } = self
            && !names.plant.uncontrollable.contains(&true)
            && let Some(tokens) =
                subnets.iter().map(|piece| tokens::sufficient(names.plant, piece)).collect::<Option<Vec<_>>>()
            && tokens.iter().all(|tokens| !tokens.is_empty())
        {
            let help =
                format!("{}, or add {}, which is sufficient", diagnostic.help(), additions(names, &tokens.concat()));
            return diagnostic.with_help(help).into();
        }
        let Self::Starved { subnets, others_are_live } = self else { return diagnostic.into() };
        let extras: Option<Vec<ExtraTokens>> =
            subnets.iter().map(|subnet| tokens::for_subnet(names.plant, &subnet.piece, limits)).collect();
        let extra = extras.filter(|_| *others_are_live).map(|extras| ExtraTokens {
            is_fewest: extras.iter().all(|extra| extra.is_fewest),
            tokens: extras.into_iter().flat_map(|extra| extra.tokens).collect(),
        });
        with_tokens(
            names,
            diagnostic,
            extra,
            "add tokens to the buffers that these transitions take from; how many could not be settled within the limits",
        )
    }

    pub(super) fn diagnostic(&self, names: Names<'_>, strategy: Strategy, limits: &Limits) -> Diagnostic {
        let (plant, net_span) = (names.plant, names.document.span);
        let strategy = quoted(strategy.name());
        let use_auto = "leave out `--strategy`, so that each subnet gets the first strategy that proves live";
        match self {
            Self::Starved { subnets, .. } => starved(names, subnets),
            Self::NotApplicable(id) => {
                let agent = &plant.agents[*id];
                let starter = agent
                    .transitions
                    .iter()
                    .copied()
                    .find(|&t| plant.uncontrollable[t] && plant.steps[t].from == agent.waiting);
                let (span, why) = match (agent.inner_input, starter) {
                    (Some(transition), _) => {
                        (names.transition(transition).span, "a cycle that avoids its waiting place takes from a buffer")
                    }
                    (None, Some(transition)) => {
                        (names.transition(transition).span, "a cycle starts with an uncontrollable transition")
                    }
                    (None, None) => {
                        (names.place(agent.waiting).span, "its cycles have too many different effects on the buffers")
                    }
                };
                Diagnostic::new(
                    Code::NotApplicable,
                    format!("{strategy} does not apply to agent {}: {why}", quoted(&agent.name)),
                )
                .at(span, "here")
                .with_help(use_auto)
            }
            Self::NotLive(trap) => Diagnostic::new(
                Code::NotLive,
                format!("{strategy} does not keep the plant live: {}", names.describe(trap)),
            )
            .at_each(trap.trace.last().map(|&last| (names.transition(last).span, "the last firing")))
            .at_each(trap.lost.iter().take(3).map(|&lost| (names.transition(lost).span, "lost for good")))
            .with_help(use_auto),
            Self::NeedsSearch => {
                let uncontrollable = plant.net.transitions().filter(|&transition| plant.uncontrollable[transition]);
                Diagnostic::new(
                    Code::NotApplicable,
                    format!("{strategy} would have to decide choices that are uncontrollable"),
                )
                .at_each(uncontrollable.map(|transition| (names.transition(transition).span, "uncontrollable")))
                .with_help(use_auto)
            }
            Self::Undecided(limit) | Self::Open { limit, .. } => Diagnostic::exceeded(
                Code::Undecided,
                "whether a controller keeps this plant live is undecided",
                *limit,
                limits,
            )
            .at(net_span, "this net"),
            Self::Fault(fault) => {
                Diagnostic::new(Code::Undecided, format!("the proof refused the controller that was built: {fault}"))
                    .at(net_span, "this net")
                    .with_help(
                        "this is a fault in livenet; please report it with the model, and try another `--strategy`",
                    )
            }
        }
    }
}

fn starved(names: Names<'_>, subnets: &[Starved]) -> Diagnostic {
    let transitions: Vec<TransitionId> = subnets.iter().flat_map(|subnet| subnet.transitions.iter().copied()).collect();
    let verb = if transitions.len() == 1 { "starves" } else { "starve" };
    Diagnostic::new(
        Code::NoController,
        format!("no controller exists for this marking: whatever is held back, {} {verb}", names.list(&transitions)),
    )
    .at_each(transitions.iter().take(2).map(|&transition| (names.transition(transition).span, "starves")))
}

fn additions(names: Names<'_>, tokens: &[(PlaceId, u64)]) -> String {
    list(
        tokens
            .iter()
            .map(|&(buffer, more)| format!("{} to {}", count(more, "token"), quoted(&names.place(buffer).shown))),
    )
}

pub(super) fn with_tokens(
    names: Names<'_>,
    diagnostic: Diagnostic,
    extra: Option<ExtraTokens>,
    otherwise: &str,
) -> Error {
    let Some(ExtraTokens { tokens, is_fewest }) = extra else { return diagnostic.with_help(otherwise).into() };
    let additions = additions(names, &tokens);
    let claim = if is_fewest { "no fewer will do" } else { "that is sufficient, but may not be the fewest" };
    let diagnostic = diagnostic
        .at_each(
            tokens
                .iter()
                .map(|&(buffer, more)| (names.place(buffer).span, format!("add {} here", count(more, "token")))),
        )
        .with_help(format!("add {additions}; {claim}"));
    let extra_tokens = tokens.iter().map(|&(buffer, more)| (names.place(buffer).id.clone(), more)).collect();
    Error { diagnostics: vec![diagnostic], extra_tokens, fewest: is_fewest }
}

/// The errors of all parts as one. Extra tokens are given only if they mend every part.
pub(super) fn combine(errors: Vec<Error>) -> Error {
    let mends_all = errors.iter().all(|error| !error.extra_tokens.is_empty());
    let mut whole = Error { diagnostics: Vec::new(), extra_tokens: Vec::new(), fewest: mends_all };
    for error in errors {
        whole.diagnostics.extend(error.diagnostics);
        whole.extra_tokens.extend(error.extra_tokens.into_iter().filter(|_| mends_all));
        whole.fewest &= error.fewest;
    }
    whole.diagnostics.truncate(MAX_FAULTS);
    whole
}
