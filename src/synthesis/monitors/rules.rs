//! From the markings to keep to a controller: monitors, and guards where those are not enough.

use super::cover::Cover;
use super::explored::{Explored, Kept};
use super::guards::Guards;
use super::{across, prevented};
use crate::analysis::{Budget, Exceeded};
use crate::control::{Controller, Purpose};
use crate::synthesis::outcome::RuleUse;

pub(super) struct Found {
    pub(super) controller: Controller,
    pub(super) uses: Vec<RuleUse>,
    /// Markings of the plant.
    pub(super) kept: usize,
}

/// `None` only for a plant on several devices.
pub(super) fn for_plant(explored: &Explored<'_>, best: &Kept, budget: &Budget) -> Result<Option<Found>, Exceeded> {
    let kept_and_cover = if explored.plant.devices.len() == 1 {
        Some((best.clone(), monitors(explored, best, budget)?))
    } else {
        distributed(explored, best, &|kept| kept.states.len(), budget.work.across_devices, budget)?
    };
    let Some((kept, cover)) = kept_and_cover else { return Ok(None) };
    let controller = controller(explored, &kept, cover)?;
    let uses = prevented::uses(explored, explored, &kept, &controller, |target| !best.contains[target]);
    Ok(Some(Found { controller, uses, kept: kept.states.len() }))
}

fn monitors(explored: &Explored<'_>, kept: &Kept, budget: &Budget) -> Result<Cover, Exceeded> {
    if explored.exits(kept).next().is_none() {
        return Ok(Cover { monitors: Vec::new(), is_complete: true });
    }
    let (plant, work) = (explored.plant, budget.work.fewest_monitors);
    explored.cover(kept, &plant.device_of, plant.devices.len() > 1, work)
}

/// Monitors for all of `best` if they exist, and else for as much of it as the search finds.
pub(super) fn distributed(
    explored: &Explored<'_>,
    best: &Kept,
    worth: &(dyn Fn(&Kept) -> usize + Sync),
    work: usize,
    budget: &Budget,
) -> Result<Option<(Kept, Cover)>, Exceeded> {
    let whole = monitors(explored, best, budget)?;
    if whole.is_complete {
        return Ok(Some((best.clone(), whole)));
    }
    let Some(kept) = across::freest(explored, best, worth, work, budget) else { return Ok(None) };
    let cover = monitors(explored, &kept, budget)?;
    Ok(cover.is_complete.then_some((kept, cover)))
}

pub(super) fn controller(explored: &Explored<'_>, kept: &Kept, cover: Cover) -> Result<Controller, Exceeded> {
    let (mut controller, mut monitors) = (Controller::unrestricted(explored.plant), cover.monitors);
    let guards = (!cover.is_complete).then(|| Guards::new(explored, kept, &monitors)).transpose()?;
    guards.iter().for_each(|guards| guards.drop_idle(&mut monitors));
    for (device, monitor) in monitors {
        controller.add_sum(explored.plant, device, &monitor, Purpose::Monitor(monitor.clone()))?;
    }
    guards.iter().try_for_each(|guards| guards.add_to(&mut controller))?;
    Ok(controller)
}
