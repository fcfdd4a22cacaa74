//! A fixed turn order for each conflict that needs one, read off a run that can go on for ever.
//!
//! From the round `lid box pack`, in which `lid` and `box` compete for sheets, comes the order `lid box`. `pack` competes
//! with nothing, and gets none.

mod guided;
mod round;
mod turns;

pub(super) use guided::{borrowed_tokens, fires_fully};
pub(super) use round::{NoRound, find_round};

use super::simplified::{SimplifiedNet, SimplifiedSubnet};
use crate::analysis::{Budget, Exceeded};
use crate::net::{Partition, TransitionId};
use crate::proof::{Effort, Verdict};

/// Conflicts times transitions up to which each order is tested for being needed.
const MAX_RELAXED: usize = 4_000;

/// `Ok(None)` if a round exists, but only by deciding choices that are uncontrollable.
pub(super) fn add_turns(
    simplified: &SimplifiedNet<'_>,
    subnet: &SimplifiedSubnet,
    budget: &Budget,
) -> Result<Option<SimplifiedSubnet>, NoRound> {
    let run = find_round(&subnet.problem, budget)?;
    let mut ordered = conflicts(subnet);
    let all = ordered.len();
    ordered.retain(|conflict| conflict.iter().all(|&transition| simplified.is_controllable(subnet.jobs[transition])));
    let build = |conflicts: &[Vec<TransitionId>]| {
        turns::impose(simplified, subnet, conflicts, &run).map_err(Exceeded::from).map_err(NoRound::Undecided)
    };
    let is_live = |subnet: &SimplifiedSubnet, effort| matches!(subnet.problem.decide(effort, budget), Verdict::Live(_));
    let mut best = build(&ordered)?;
    if ordered.len() < all && !is_live(&best, Effort::Attempt) {
        return Ok(None);
    }
    let affordable = ordered.len() * subnet.jobs.len() <= MAX_RELAXED;
    for index in (0..ordered.len()).rev().filter(|_| affordable) {
        let conflict = ordered.remove(index);
        match build(&ordered)? {
            freer if !ordered.is_empty() && is_live(&freer, Effort::Brief) => best = freer,
            _ => ordered.insert(index, conflict),
        }
    }
    Ok(Some(best))
}

/// Cycles compete through the buffers that they share. Single transitions compete only where they leave one place.
fn conflicts(subnet: &SimplifiedSubnet) -> Vec<Vec<TransitionId>> {
    let net = subnet.net();
    let mut partition = Partition::new(net.transition_count());
    for (place, takers) in net.places().zip(net.consumers()) {
        let competes = |&&taker: &&TransitionId| subnet.problem.steps[taker].is_none_or(|step| step.from == place);
        partition.join_all(takers.iter().filter(competes).map(|taker| taker.index()));
    }
    partition
        .classes()
        .into_iter()
        .filter(|class| class.len() > 1)
        .map(|class| class.into_iter().map(TransitionId::new).collect())
        .collect()
}
