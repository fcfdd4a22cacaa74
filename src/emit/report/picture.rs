//! A drawing as SVG shapes.

use askama::Template;
use rustc_hash::FxHashMap;

use crate::document::{Arc, ArcKind, Document, Node, Point, Role};
use crate::layout::{bounds, route};
use crate::plant::Device;

const RADIUS: f64 = 17.0;
const CHARACTER_WIDTH: f64 = 7.6;
const MAX_LABEL: usize = 28;
/// A drawing whose shorter arcs are below this length is spread out, so that its nodes do not touch.
const MIN_ARC: f64 = 64.0;
const COLOURS: usize = 8;

#[derive(Template)]
#[template(path = "report/picture.html")]
pub(super) struct Picture {
    name: &'static str,
    view: Area,
    frames: Vec<Frame>,
    arcs: Vec<Curve>,
    places: Vec<Shape>,
    transitions: Vec<Shape>,
}

#[derive(Clone, Copy, Default)]
struct Area {
    x: i64,
    y: i64,
    width: i64,
    height: i64,
}

struct Frame {
    device: usize,
    label: String,
    area: Area,
}

struct Shape {
    x: i64,
    y: i64,
    label: String,
    name: String,
    device: Option<usize>,
    tokens: u64,
    is_uncontrollable: bool,
}

struct Curve {
    path: String,
    is_buffer: bool,
    is_inhibitor: bool,
    /// A weight above 1, and where it stands.
    weight: Option<(u64, i64, i64)>,
}

fn shortened(name: &str) -> String {
    if name.chars().count() > MAX_LABEL {
        name.chars().take(MAX_LABEL - 1).chain(['…']).collect()
    } else {
        name.to_owned()
    }
}

fn area(corners: impl IntoIterator<Item = Point>, margin: f64) -> Area {
    let [low, high] = bounds(corners).unwrap_or_default();
    Area {
        x: (low.x - margin) as i64,
        y: (low.y - margin) as i64,
        width: (high.x - low.x + 2.0 * margin) as i64,
        height: (high.y - low.y + 2.0 * margin) as i64,
    }
}

fn length(a: Point, b: Point) -> f64 {
    ((a.x - b.x).powi(2) + (a.y - b.y).powi(2)).sqrt()
}

fn towards(from: Point, to: Point, distance: f64) -> Point {
    let share = distance / length(from, to).max(1.0);
    Point { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share }
}

impl Shape {
    fn corners(&self) -> [Point; 2] {
        let (x, y) = (self.x as f64, self.y as f64);
        [
            Point { x: x - RADIUS, y: y - RADIUS - 6.0 },
            Point { x: x + RADIUS + 4.0 + CHARACTER_WIDTH * self.label.chars().count() as f64, y: y + RADIUS },
        ]
    }
}

impl Picture {
    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Nodes get the colour of the device that their role names.
    pub(super) fn new(name: &'static str, mut document: Document, devices: &[Device]) -> Self {
        spread(&mut document);
        route(&mut document, 0);
        let numbers: FxHashMap<&str, usize> = devices.iter().map(|device| device.name.as_str()).zip(0..).collect();
        let shape = |node: &Node, tokens: u64| {
            let Point { x, y } = node.position.unwrap_or_default();
            let device =
                if let Some((Role::Agent(name), _)) = &node.role { numbers.get(name.as_str()).copied() } else { None };
            Shape {
                x: x as i64,
                y: y as i64,
                label: shortened(&node.shown),
                name: node.shown.clone(),
                device,
                tokens,
                is_uncontrollable: node.uncontrollable.is_some(),
            }
        };
        let places: Vec<Shape> = document.places.iter().map(|place| shape(&place.node, place.tokens)).collect();
        let transitions: Vec<Shape> =
            document.transitions.iter().map(|transition| shape(&transition.node, 0)).collect();
        let mut corners = vec![Vec::new(); devices.len()];
        places
            .iter()
            .chain(&transitions)
            .for_each(|shape| shape.device.into_iter().for_each(|device| corners[device].extend(shape.corners())));
        let frame = |(device, corners): (usize, Vec<Point>)| Frame {
            device,
            label: shortened(&devices[device].name),
            area: area(corners, 8.0),
        };
        let bends = document.arcs.iter().flat_map(Arc::bends).map(|bend| bend.0);
        Self {
            name,
            view: area(places.iter().chain(&transitions).flat_map(Shape::corners).chain(bends), 34.0),
            // Only agents are drawn apart; the nodes of other devices mingle, and are told by their colour.
            frames: corners
                .into_iter()
                .enumerate()
                .filter(|(device, corners)| !corners.is_empty() && !devices[*device].states.is_empty())
                .map(frame)
                .collect(),
            arcs: document.arcs.iter().map(|arc| curve(&document, arc, places[arc.place].device.is_none())).collect(),
            places,
            transitions,
        }
    }
}

fn spread(document: &mut Document) {
    let mut lengths: Vec<f64> = document
        .arcs
        .iter()
        .map(|arc| document.ends(arc).map(|node| node.position.unwrap_or_default()))
        .map(|[a, b]| length(a, b))
        .collect();
    lengths.sort_by(f64::total_cmp);
    let scale = lengths.get(lengths.len() / 10).map_or(1.0, |short| (MIN_ARC / short.max(1.0)).clamp(1.0, 4.0));
    let stretch = |point: &mut Point| *point = Point { x: point.x * scale, y: point.y * scale };
    document.nodes_mut().flat_map(|node| &mut node.position).for_each(stretch);
    document
        .arcs
        .iter_mut()
        .flat_map(|arc| &mut arc.detail)
        .flat_map(|detail| &mut detail.bends)
        .for_each(|bend| stretch(&mut bend.0));
}

fn curve(document: &Document, arc: &Arc, is_buffer: bool) -> Curve {
    let [from, to] = document.ends(arc).map(|node| node.position.unwrap_or_default());
    let bends: Vec<Point> = arc.bends().iter().map(|bend| bend.0).collect();
    let start = towards(from, bends.first().copied().unwrap_or(to), RADIUS);
    let end = towards(to, bends.last().copied().unwrap_or(from), RADIUS + 2.0);
    let points = [&[start], &bends[..], &[end]].concat();
    let mut path = format!("M{:.0} {:.0}", start.x, start.y);
    for corner in points.windows(3) {
        let [before, after] =
            [corner[0], corner[2]].map(|other| towards(corner[1], other, (length(corner[1], other) / 2.0).min(30.0)));
        path += &format!(
            "L{:.0} {:.0}Q{:.0} {:.0} {:.0} {:.0}",
            before.x, before.y, corner[1].x, corner[1].y, after.x, after.y
        );
    }
    // Short of the middle, so that the weights of two opposite arcs stand apart.
    let (a, b) = (points[(points.len() - 2) / 2], points[points.len() / 2]);
    let label = towards(a, b, length(a, b) * 0.4);
    Curve {
        path: format!("{path}L{:.0} {:.0}", end.x, end.y),
        is_buffer,
        is_inhibitor: arc.kind == ArcKind::Inhibitor,
        weight: (arc.weight > 1).then_some((arc.weight, label.x as i64, label.y as i64)),
    }
}
