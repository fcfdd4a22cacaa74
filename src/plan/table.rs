//! The plan. Each connected part goes through the stages of its case, and each stage through its steps. A stage or a step
//! is skipped unless its condition holds, and a controller takes the place of another only if it is the freer.

use super::agents::Agents;
use super::attempt::Method::{
    self, AsDrawn, CircularWaits, FewParts, Monitors, MonitorsOnList, OrderedClaims, OtherStrategies, PartByPart,
    Permit, Priorities, Rankings, Retries, Search, Subnets, Timetable, Turns, WorkInProgress,
};
use super::general::GeneralStep;
use super::modest::Modest;
use super::output::Tuner;
use crate::analysis::Effort::{self, Attempt, Brief, Full, Long};

pub(super) enum Case {
    /// `monitors` was asked for.
    Monitors,
    /// No SSP.
    AnyNet,
    /// An SSP with a device per agent and no limit or end, or a strategy for SSPs was asked for.
    Agents,
    /// The same under `auto` with optional transitions, for which a quota or a turn would make the others wait.
    AgentsWithOptional,
    /// Any other SSP, such as one on one device.
    SharedDevices,
    /// An SSP with an agent on several devices, for which the strategies for SSPs can only tell that it starves.
    SplitAgent,
    /// What `--prefer` asks for. The strategies for agents have no weights, so they stay as they are under `simplicity`.
    Simplest,
    Freest,
}

pub(super) enum Stage {
    General(Effort),
    /// The same with small weights, for a plant that a short list holds.
    Light,
    /// The same with the optional transitions that can repeat kept live too, so that they can take turns with others.
    AllRequired,
    Agents,
    Permissive,
    /// What needs no state space, or only a small part of it.
    Modest,
}

/// The result of the earlier stages under which a stage runs.
pub(super) enum When {
    First,
    Undecided,
    Refused,
    /// No controller was found, though one may exist.
    Open,
    /// The same, where that is for want of a way to split it over the devices.
    Unsplit,
    /// The controller has quotas or turns.
    Tied,
    /// It is open, or the controller is not known to be the freest.
    NotFreest,
}

#[rustfmt::skip]
pub(super) const fn stages(case: Case) -> &'static [(Stage, When)] {
    use {Stage::{Agents, AllRequired, General, Light, Modest, Permissive}, When::{First, NotFreest, Open, Refused, Tied, Undecided, Unsplit}};
    match case {
        Case::Monitors           => &[(General(Full), First), (AllRequired, Unsplit)],
        Case::AnyNet             => &[(General(Full), First), (AllRequired, Unsplit), (Modest, Open)],
        Case::Agents             => &[(Agents, First)],
        Case::AgentsWithOptional => &[(Agents, First), (General(Long), Tied), (General(Full), Refused), (AllRequired, Unsplit)],
        Case::SharedDevices      => &[(General(Long), First), (Agents, Undecided), (General(Full), Undecided), (AllRequired, Unsplit), (Modest, Open)],
        Case::SplitAgent         => &[(General(Full), First), (Agents, Undecided), (AllRequired, Unsplit), (Modest, Open)],
        Case::Simplest           => &[(Light, First), (AllRequired, Unsplit), (Modest, Open), (Agents, Undecided), (General(Full), Undecided)],
        Case::Freest             => &[(General(Full), First), (Permissive, NotFreest), (AllRequired, Unsplit), (Modest, NotFreest)],
    }
}

type IfModest = fn(&Modest<'_>) -> bool;
type IfTuner = fn(&Tuner<'_>) -> bool;
type IfAgents = fn(&Agents<'_>) -> bool;

#[rustfmt::skip]
pub(super) const GENERAL: [GeneralStep; 7] = [
    (MonitorsOnList, Some(Attempt), |_| true),
    (AsDrawn,        Some(Attempt), |now| now.is_undecided() && !now.is_known_to_block()),
    (Monitors,       None,          |now| now.is_undecided() && now.may_search_long() && !now.is_ruled_out_by_arcs()),
    (MonitorsOnList, None,          |now| now.would_gain_by_a_list()),
    (Permit,         Some(Long),    |now| now.loses_much_across_devices()),
    (Search,         Some(Brief),   |now| now.needs_a_round()),
    (Turns,          Some(Full),    |now| now.needs_a_round()),
];

#[rustfmt::skip]
pub(super) const AGENTS: [(Method, Effort, IfAgents); 7] = [
    (AsDrawn,    Attempt, |_| true),
    (PartByPart, Full,    |now| now.is_open() && now.wants_the_freest() && !now.is_searchable()),
    (Subnets,    Full,    |now| now.is_open() || now.is_auto() && now.is_held_by(PartByPart) && now.is_counted()),
    (Search,     Brief,   |now| now.needs_search() && now.is_auto() && now.is_searchable()),
    (Retries,    Full,    |now| now.needs_search() || now.lacks_a_round_with_events()),
    (Search,     Full,    |now| now.may_gain_by_search() && now.is_searchable()),
    (PartByPart, Full,    |now| now.is_permissive() && now.is_held_by(Subnets) && now.is_searchable()),
];

/// Of these, the controller that makes most in a simulation is taken.
#[rustfmt::skip]
pub(super) const MODEST: [(Method, Effort, IfModest); 4] = [
    (OrderedClaims, Long,    |now| now.has_routes()),
    (CircularWaits, Brief,   |now| now.has_routes()),
    (Timetable,     Long,    |now| now.has_routes() && now.is_open() && now.has_devices()),
    (FewParts,      Attempt, |now| now.is_open()),
];

/// Under `--prefer output`, these follow the stages. The work is counted in simulated firings.
#[rustfmt::skip]
pub(super) const OUTPUT: [(Method, Effort, IfTuner); 4] = [
    (OtherStrategies, Brief,   |_| true),
    (Rankings,        Attempt, |now| now.has_routes()),
    (WorkInProgress,  Brief,   |_| true),
    (Priorities,      Brief,   |now| !now.has_priorities()),
];
