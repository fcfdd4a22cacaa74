//! How a device's state follows from a marking that the operator has entered, for every target.

use crate::control::Recovery;
use crate::explain::ControlledPlant;
use crate::net::PlaceId;
use crate::plant::DeviceId;

/// The factor and the modulus of the hash of an entered marking, which the peers compare.
pub(super) const BASIS: (u32, u32) = (251, 32_749);

/// Places of the closed loop, with weights.
pub(super) type Terms = Vec<(PlaceId, u64)>;

/// The places to enter, by name.
pub(super) fn entered(controlled: &ControlledPlant, recovery: &Recovery) -> Vec<PlaceId> {
    let mut places: Vec<PlaceId> = recovery.entered().collect();
    places.sort_unstable_by_key(|&place| controlled.plant.order.of_place(place));
    places
}

/// The number of the state that the device is in.
pub(super) fn state(controlled: &ControlledPlant, device: DeviceId) -> Terms {
    controlled.plant.devices[device].states.iter().copied().zip(0..).skip(1).collect()
}

/// Generated code pays for a cycle at its last move, so a store still has what a running cycle holds.
pub(super) fn level(controlled: &ControlledPlant, device: DeviceId, store: PlaceId) -> Terms {
    let held = |&running: &PlaceId| Some((running, controlled.controller().holds(running)?.weight(store)));
    let running = controlled.program().units[device].running.iter().filter_map(held).filter(|term| term.1 > 0);
    std::iter::once((store, 1)).chain(running).collect()
}
