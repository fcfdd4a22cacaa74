//! Why a plant has no controller: an uncontrollable step, too few tokens, or a transition that cannot repeat.

use super::explored::Explored;
use super::more_tokens;
use crate::analysis::explicit::Trap;
use crate::analysis::{Budget, linear};
use crate::net::TransitionId;
use crate::synthesis::refusal::{Refusal, Remedy};

/// `trap` is the plant's as drawn. `is_controlled` tells whether a plant that has a central controller gets one.
pub(super) fn refusal(
    explored: &Explored<'_>,
    trap: Trap,
    budget: &Budget,
    is_controlled: impl Fn(&Explored<'_>) -> bool,
) -> Refusal {
    let (plant, net) = (explored.plant, &explored.plant.net);
    let extra = || more_tokens::needed(plant, budget, &is_controlled);
    if let Some(run) = explored.graph.forced_run(&explored.labels, &plant.uncontrollable) {
        return Refusal::Forced { run: Some(run), uncontrollables: plant.uncontrollables().collect(), extra: extra() };
    }
    let starving = explored.graph.starving(&explored.labels);
    let repeatable = linear::t_system(net).widest_support().unwrap_or_else(|_| vec![true; net.transition_count()]);
    let finite: Vec<TransitionId> =
        net.transitions().filter(|&transition| !repeatable[transition] && !plant.optional[transition]).collect();
    let optional_helps = |transitions: &[TransitionId]| {
        let mut lenient = plant.clone();
        transitions.iter().for_each(|&transition| lenient.optional[transition] = true);
        let labels = lenient.own_labels();
        labels.count > 0 && explored.graph.controllable(explored.graph.everywhere(), &labels, &plant.uncontrollable)[0]
    };
    let remedy = if finite.is_empty() {
        extra().map_or_else(|| Remedy::Unknown { optional_helps: optional_helps(&starving) }, Remedy::Tokens)
    } else {
        Remedy::Redraw { optional_helps: optional_helps(&finite), finite }
    };
    Refusal::NoRound { starving, trap, remedy }
}
