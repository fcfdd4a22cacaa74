//! The device that each node of a document belongs to, with the places first.

use rustc_hash::FxHashMap;

use super::geometry::ends;
use crate::document::{ArcKind, Document, Node, Role};

#[derive(Clone, Default)]
pub(crate) struct Devices {
    pub(crate) names: Vec<String>,
    pub(crate) of_node: Vec<Option<usize>>,
}

impl Devices {
    /// As the labels say. A transition without one goes with its input places, and a place with a transition that takes from it.
    pub(crate) fn labelled(document: &Document) -> Self {
        fn label(node: &Node) -> Option<&String> {
            let agent = if let Some((Role::Agent(name), _)) = &node.role { Some(name) } else { None };
            node.device.as_ref().map(|device| &device.0).or(agent)
        }
        // Where there are devices, agents do not count.
        let has_devices = document.nodes().any(|node| node.device.is_some());
        let (mut devices, mut numbers) = (Self::default(), FxHashMap::default());
        for node in document.nodes() {
            let number = label(node).filter(|_| node.device.is_some() == has_devices).map(|name| {
                *numbers.entry(name).or_insert_with(|| {
                    devices.names.push(name.clone());
                    devices.names.len() - 1
                })
            });
            devices.of_node.push(number);
        }
        let inputs = || document.arcs.iter().filter(|arc| arc.kind != ArcKind::Output).map(|arc| ends(document, arc));
        let outputs = document.arcs.iter().filter(|arc| arc.kind == ArcKind::Output).map(|arc| ends(document, arc));
        for [from, to] in inputs().chain(inputs().map(|[place, taker]| [taker, place])).chain(inputs()).chain(outputs) {
            devices.of_node[to] = devices.of_node[to].or(devices.of_node[from]);
        }
        devices
    }
}
