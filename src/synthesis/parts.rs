//! Chooses the way to control each connected part, and puts the results side by side.

use rayon::prelude::*;

use super::freedom::Freedom;
use super::outcome::{AsDrawn, PartOutcome, Reason, RuleUse, Synthesis};
use super::refusal::{Obstacle, Refusal};
use super::strategy::Strategy;
use super::{fallback, monitors};
use crate::analysis::Budget;
use crate::analysis::explicit::{Trap, Trouble};
use crate::control::Controller;
use crate::net::{NodeOrder, TransitionId};
use crate::plant::ssp::{AgentId, SspPlant};
use crate::plant::{Numbering, Part, Plant};
use crate::proof::{self, Effort, Failure, Proved};

/// Fails with the reason for each part that gets no controller.
pub(crate) fn synthesize(
    plant: &Plant,
    strategy: Strategy,
    budget: &Budget,
) -> Result<Synthesis, Vec<(Numbering, Refusal)>> {
    let parts = plant.parts();
    let has_several_agents = plant.has_device_per_agent() && plant.devices.len() > 1 && plant.requirements.is_empty();
    let outcomes: Vec<_> =
        parts.par_iter().map(|part| for_part(&part.plant, strategy, has_several_agents, budget)).collect();
    let (mut proofs, mut controls, mut refusals, mut uses) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut as_drawn, mut freedom) = (AsDrawn::Live, Some(Freedom::new(1_u8, 1, 1)));
    let is_connected = parts.len() == 1;
    for (Part { numbering, .. }, outcome) in parts.into_iter().zip(outcomes) {
        let own = match outcome {
            Ok(own) => own,
            Err(refusal) => {
                refusals.push((numbering, refusal));
                continue;
            }
        };
        let in_whole = |transitions: Vec<TransitionId>| transitions.into_iter().map(|own| numbering.transitions[own]);
        let in_file_order = |transitions| NodeOrder::default().sorted(in_whole(transitions));
        let trap = |trap: Trap| Trap {
            trouble: match trap.trouble {
                Trouble::Deadlock if !is_connected && plant.requirements.ends.is_empty() => Trouble::Loss,
                Trouble::Deadlock if !is_connected => Trouble::EndOutOfReach,
                trouble => trouble,
            },
            trace: in_whole(trap.trace).collect(),
            lost: in_file_order(trap.lost),
        };
        as_drawn = match (as_drawn, own.as_drawn) {
            (first @ AsDrawn::Blocks(_), _) | (first, AsDrawn::Live) => first,
            (_, AsDrawn::Blocks(own)) => AsDrawn::Blocks(trap(own)),
            (_, AsDrawn::Undecided) => AsDrawn::Undecided,
        };
        uses.extend(own.uses.into_iter().map(|rule| RuleUse {
            holds: in_file_order(rule.holds),
            prevents: rule.prevents.map(trap),
            ..rule
        }));
        freedom = freedom.zip(own.freedom).and_then(|(all, own)| all.beside(own));
        proofs.push(own.proved);
        controls.push((numbering, own.subnets));
    }
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let proved = Proved::unite(plant, controls.iter().map(|(numbering, _)| numbering).zip(proofs));
    Ok(Synthesis { proved, as_drawn, uses, freedom, parts: controls })
}

/// `has_several_agents` is about the whole plant, and holds only if those are its devices and it has no limit or end.
fn for_part(
    plant: &Plant,
    strategy: Strategy,
    has_several_agents: bool,
    budget: &Budget,
) -> Result<PartOutcome, Refusal> {
    let (has_optional, has_end) = (plant.optional.contains(&true), !plant.requirements.ends.is_empty());
    let by_agent = (strategy != Strategy::Monitors).then(|| plant.split_by_agent()).flatten();
    let Some(ssp) = by_agent.as_deref().and_then(SspPlant::of) else { return monitors::control(plant, budget, budget) };
    if strategy != Strategy::Auto {
        return by_agents(plant, ssp, strategy, budget).map_err(|refusal| match refusal {
            Refusal::Starved { .. } | Refusal::Forced { .. } | Refusal::NotFound { .. } if has_optional => {
                Refusal::KeepsOptionalLive(plant.net.transitions().filter(|&own| plant.optional[own]).collect())
            }
            Refusal::Starved { .. } | Refusal::Forced { .. } | Refusal::NotFound { .. } if has_end => {
                Refusal::SeeksRound
            }
            refusal => refusal,
        });
    } else if has_several_agents && !has_optional {
        return by_agents(plant, ssp, strategy, budget);
    } else if has_several_agents {
        // The strategies for SSPs keep optional transitions live too, and a quota or a turn makes others wait for them.
        let ties_cycles =
            |outcome: &PartOutcome| outcome.subnets.iter().any(|own| own.strategy > Some(Strategy::Reserve));
        return match by_agents(plant, ssp, strategy, budget) {
            Ok(outcome) if !ties_cycles(&outcome) => Ok(outcome),
            Ok(outcome) => {
                Ok(monitors::control(plant, &budget.for_net(&plant.net, budget.work.monitors_attempt), budget)
                    .unwrap_or(outcome))
            }
            Err(_) => monitors::control(plant, budget, budget),
        };
    }
    let exploring = if agent_on_several_devices(plant).is_some() {
        *budget
    } else {
        budget.for_net(&plant.net, budget.work.monitors_attempt)
    };
    monitors::control(plant, &exploring, budget).or_else(|refusal| {
        let Refusal::Undecided { .. } = refusal else { return Err(refusal) };
        match by_agents(plant, ssp, strategy, budget) {
            Ok(mut outcome) => {
                let restricted = outcome.subnets.iter_mut().filter(|subnet| subnet.strategy.is_some());
                restricted
                    .take(1)
                    .for_each(|subnet| subnet.rejected.insert(0, (Strategy::Monitors, Reason::TooLargeToExplore)));
                Ok(outcome)
            }
            Err(starved @ Refusal::Starved { .. }) if !has_optional && !has_end => Err(starved),
            Err(_) if exploring.markings < budget.markings => monitors::control(plant, budget, budget),
            Err(_) => Err(refusal),
        }
    })
}

fn agent_on_several_devices(plant: &Plant) -> Option<AgentId> {
    plant.ssp.as_ref()?.agent_ids().find(|&agent| plant.device_of_agent(agent).is_none())
}

/// The strategies for SSPs. `ssp` is `plant` with a device per agent.
fn by_agents(plant: &Plant, ssp: SspPlant<'_>, strategy: Strategy, budget: &Budget) -> Result<PartOutcome, Refusal> {
    let mut outcome = match proof::prove(ssp.plant, Controller::unrestricted(ssp.plant), Effort::Attempt, budget) {
        Ok(proved) if matches!(strategy, Strategy::Auto | Strategy::Permissive) => {
            PartOutcome::unrestricted(plant, proved)
        }
        unrestricted => {
            let as_drawn = match unrestricted {
                Ok(_) => AsDrawn::Live,
                Err(Failure::Trapped(trap)) => AsDrawn::Blocks(trap),
                Err(Failure::Undecided(_) | Failure::Malformed(_)) => AsDrawn::Undecided,
            };
            PartOutcome::new(as_drawn, fallback::control(ssp, strategy, budget)?)
        }
    };
    outcome.proved =
        outcome.proved.regroup(plant).map_err(|agent| Refusal::NotApplicable(agent, Obstacle::SeveralDevices))?;
    Ok(outcome)
}
