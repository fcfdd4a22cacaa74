//! Monitors for a plant whose markings are held in decision diagrams.
//!
//! The steps are those for a list: the markings to keep, rules that separate them from those just outside, and what
//! each rule prevents. But no set is ever listed. A line of 40 machines that two products cross in opposite directions
//! has 2 * 10^13 markings, and needs two rules: each product may enter only while none of the other is there.

mod cuts;
mod evidence;
mod fewer;
mod prevented;
mod rules;
mod sets;

use num_bigint::BigUint;
use rules::Rules;
use sets::Sets;

use super::no_controller;
use crate::analysis::symbolic::{Exploration, Outcome};
use crate::analysis::{Budget, Exceeded};
use crate::control::{Controller, Purpose};
use crate::plant::Plant;
use crate::proof::{self, Effort};
use crate::synthesis::freedom::Freedom;
use crate::synthesis::outcome::{AsDrawn, PartOutcome, RuleUse, SubnetControl};
use crate::synthesis::refusal::Refusal;
use crate::synthesis::strategy::Strategy;

pub(super) struct Large {
    pub(super) markings: BigUint,
    pub(super) outcome: Result<PartOutcome, Refusal>,
}

struct Found {
    controller: Controller,
    as_drawn: AsDrawn,
    uses: Vec<RuleUse>,
    freedom: Freedom,
}

/// The work is for the plant's markings, and for all that follows. Fails only if the first is not enough.
pub(super) fn control(plant: &Plant, [first, rest]: [usize; 2], budget: &Budget) -> Outcome<Large> {
    let (markings, found) = Exploration::new(&plant.net, &plant.requirements).run(first, budget, |mut space| {
        space.allow(rest);
        let markings = space.markings()?;
        Ok((markings.clone(), search(&mut Sets::new(plant, space), markings, budget)))
    })?;
    let outcome = found.and_then(|Found { controller, as_drawn, uses, freedom }| {
        let strategy = (!uses.is_empty()).then_some(Strategy::Monitors);
        let proved = proof::prove(plant, controller, Effort::Symbolic, budget)?;
        Ok(PartOutcome {
            proved,
            as_drawn,
            uses,
            freedom: Some(freedom),
            subnets: vec![SubnetControl::of_part(plant, strategy)],
        })
    });
    Ok(Large { markings, outcome })
}

fn search(sets: &mut Sets<'_>, markings: BigUint, budget: &Budget) -> Result<Found, Refusal> {
    let (plant, mut controller) = (sets.plant, Controller::unrestricted(sets.plant));
    let Some(trap) = sets.space.trap(&sets.labels)? else {
        let freedom = Freedom::new(markings.clone(), markings.clone(), markings);
        return Ok(Found { controller, as_drawn: AsDrawn::Live, uses: Vec::new(), freedom });
    };
    let best = sets.best()?;
    if best.is_empty() {
        let is_sure = plant.devices.len() == 1 || sets.uncontrollables.is_empty();
        return Err(no_controller::refusal(plant, sets, trap, budget, |_| is_sure)?);
    }
    let mut found = rules::for_markings(sets, best.clone(), Vec::new())?.ok_or(Refusal::NotDistributed(Vec::new()))?;
    // The rules are right as they are, so these two may run out of work.
    sets.space.allow(budget.work.fewer_rules);
    let _ = rules::merge(sets, &mut found, budget).and_then(|()| fewer::trade(sets, &mut found, budget));
    sets.space.allow(budget.work.diagrams);
    let Rules { kept, count, monitors } = found;
    for (device, rule) in &monitors {
        controller.add_sum(plant, *device, rule, Purpose::Monitor(rule.clone())).map_err(Exceeded::from)?;
    }
    let uses = prevented::uses(sets, &kept, &best, &monitors)?;
    let freedom = Freedom::new(count, sets.count(&best), markings);
    Ok(Found { controller, as_drawn: AsDrawn::Blocks(trap), uses, freedom })
}
