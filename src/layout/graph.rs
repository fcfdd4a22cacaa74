//! A net as the layout sees it: nodes that are numbered with the places first, and the devices that they belong to.

use rustc_hash::FxHashMap;

use super::geometry::name_width;
use crate::document::{Arc, ArcKind, Document, Node, Role};

#[derive(Clone, Default)]
pub(crate) struct Devices {
    pub(crate) names: Vec<String>,
    pub(crate) of_node: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) is_place: bool,
    pub(super) is_marked: bool,
    /// A place that an agent or a part passes through, and no store. Its arcs should run down the page.
    pub(super) is_stage: bool,
    pub(super) device: Option<usize>,
    pub(super) name_width: f64,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) vertices: Vec<Vertex>,
    /// Each from its source to its target.
    pub(super) arcs: Vec<[usize; 2]>,
}

/// The numbers of an arc's source and target.
pub(crate) fn ends(document: &Document, arc: &Arc) -> [usize; 2] {
    let (place, transition) = (arc.place.index(), document.places.len() + arc.transition.index());
    if arc.kind == ArcKind::Output { [transition, place] } else { [place, transition] }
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

impl Graph {
    pub(super) fn of(document: &Document) -> Self {
        let devices = Devices::labelled(document);
        let is_state = |node: &Node| matches!(node.role, Some((Role::Agent(_), _)));
        let has_agents = document.places.iter().any(|place| is_state(&place.node));
        let vertex = |(number, node): (usize, &Node)| {
            let tokens = document.places.get(number).map(|place| place.tokens);
            Vertex {
                is_place: tokens.is_some(),
                is_marked: tokens > Some(0),
                is_stage: tokens == Some(0) && (is_state(node) || !has_agents),
                device: devices.of_node[number].filter(|_| devices.names.len() > 1),
                name_width: name_width(&node.shown),
            }
        };
        Self {
            vertices: document.nodes().enumerate().map(vertex).collect(),
            arcs: document.arcs.iter().map(|arc| ends(document, arc)).collect(),
        }
    }

    /// Per vertex, those at the other ends of its arcs.
    pub(super) fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut table = vec![Vec::new(); self.vertices.len()];
        for &[from, to] in &self.arcs {
            table[from].push(to);
            table[to].push(from);
        }
        table
    }
}
