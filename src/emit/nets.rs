//! The three nets: the user's with labels, the control net, and the closed loop.

use askama::Template;

use crate::control::{ControlPlace, Move, Purpose};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Arc, ArcKind, Document, End, ForeignKind, Format, Namer, Node, Place, Point, Role, Transition};
use crate::explain::{ControlledPlant, Cycle, cycles};
use crate::formats::{self, xml_name};
use crate::layout::{self, Canvas};
use crate::net::{Bag, PlaceId, TransitionId};
use crate::plant::{Device, DeviceId};

#[derive(Template)]
#[template(path = "pnml/controller.xml")]
struct Description<'a> {
    controlled: &'a ControlledPlant,
    cycles: Vec<(&'a str, Cycle)>,
}

impl Description<'_> {
    fn bag(&self, bag: &Bag) -> String {
        let entry = |(place, weight)| {
            if weight == 1 {
                self.controlled.place_name(place).to_owned()
            } else {
                format!("{}*{weight}", self.controlled.place_name(place))
            }
        };
        bag.iter().map(entry).collect::<Vec<_>>().join(" ")
    }

    fn transitions(&self, transitions: &[TransitionId]) -> String {
        transitions.iter().map(|&transition| self.controlled.transition_name(transition)).collect::<Vec<_>>().join(" ")
    }

    fn guards(&self) -> impl Iterator<Item = (&str, String)> {
        self.controlled
            .plant
            .net
            .transitions()
            .map(|transition| (self.controlled.transition_name(transition), self.controlled.guard(transition)))
    }

    fn device(&self, device: &DeviceId) -> &str {
        &self.controlled.plant.devices[*device].name
    }

    fn moves(&self) -> impl Iterator<Item = (&Move, Option<&str>)> {
        let moves = self.controlled.controller().moves.iter().filter(|step| is_in_control_net(step));
        moves.map(|step| (step, step.transition.map(|transition| self.controlled.transition_name(transition))))
    }
}

/// Moves in the middle of a cycle only look at its running place. They are guards, not steps of the control net.
fn is_in_control_net(step: &Move) -> bool {
    step.takes != step.gives || step.takes.len() > 1 || !step.reads.is_empty()
}

/// `drawn` takes the place of the plant's own document.
pub(crate) fn enriched(
    controlled: &ControlledPlant,
    drawn: Option<&Document>,
    dialect: Format,
) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let plant = &controlled.plant;
    let agents = plant.ssp.iter().flat_map(|ssp| &ssp.agents).zip(cycles(&controlled.document, plant));
    let cycles =
        agents.flat_map(|(agent, cycles)| cycles.into_iter().flatten().map(|cycle| (agent.name.as_str(), cycle)));
    let description = Description { controlled, cycles: cycles.collect() };
    let mut document = drawn.unwrap_or(&controlled.document).clone();
    document.enrichment = Some(description.render()?);
    formats::write(document, dialect)
}

fn new_node(namer: &mut Namer, name: &str) -> Node {
    Node::named(&namer.fresh(&xml_name(name)), Default::default())
}

fn move_name(controlled: &ControlledPlant, step: &Move) -> String {
    step.transition.map_or_else(
        || format!("{}_refill", controlled.plant.devices[step.device].name),
        |transition| controlled.transition_name(transition).to_owned(),
    )
}

fn add_arcs(document: &mut Document, transition: TransitionId, pre: &Bag, post: &Bag) {
    for (kind, bag) in [(ArcKind::Input, pre), (ArcKind::Output, post)] {
        document.arcs.extend(bag.iter().map(|(place, weight)| Arc::new(kind, place, transition, weight)));
    }
}

fn overflow(controlled: &ControlledPlant) -> Diagnostic {
    Diagnostic::new(Code::TooLarge, "a weight of the closed loop passes 64 bits")
        .at(controlled.document.span, "this net")
        .with_help("use smaller weights")
}

/// With a role on each node that says whose it is.
pub(super) fn control_document(controlled: &ControlledPlant) -> Result<Document, Diagnostic> {
    let controller = controlled.controller();
    let mut document = Document { id: format!("{}_control", controlled.document.title()), ..Document::default() };
    let mut places: Vec<PlaceId> = controller
        .moves
        .iter()
        .flat_map(|step| step.reads.places())
        .chain(controller.place_ids().map(|(id, _)| id))
        .collect();
    places.sort_unstable();
    places.dedup();
    let mut namer = Namer::ignoring_case([]);
    let owned_by =
        |device: DeviceId| Some((Role::Agent(controlled.plant.devices[device].name.clone()), Default::default()));
    for &place in &places {
        let role = controller
            .place(place)
            .filter(|place| place.purpose.is_mode())
            .map_or(Some((Role::Buffer, Default::default())), |place| owned_by(place.owner));
        document.places.push(Place {
            node: Node { role, ..new_node(&mut namer, controlled.place_name(place)) },
            tokens: controlled.initial(place),
            is_control: controller.place(place).is_some(),
            ..Place::default()
        });
    }
    let closed = controller.closed_loop(&controlled.plant).map_err(|_| overflow(controlled))?;
    let own = |bag: &Bag| bag.renamed(|place| places.binary_search(&place).ok().map(PlaceId::new));
    let changes_read_buffer = |id| closed.effect(id).any(|(place, _)| places.binary_search(&place).is_ok());
    for (id, step) in closed
        .transitions()
        .zip(&controller.moves)
        .filter(|&(id, step)| is_in_control_net(step) || changes_read_buffer(id))
    {
        let transition = TransitionId::new(document.transitions.len());
        add_arcs(&mut document, transition, &own(&closed.pre[id]), &own(&closed.post[id]));
        let node = Node { role: owned_by(step.device), ..new_node(&mut namer, &move_name(controlled, step)) };
        document.transitions.push(Transition { node, ..Transition::default() });
    }
    layout::complete(&mut document);
    Ok(document)
}

pub(crate) fn control_net(controlled: &ControlledPlant, dialect: Format) -> Result<String, Diagnostic> {
    let mut document = Document { format: dialect, ..control_document(controlled)? };
    document.remove_labels();
    Ok(formats::write(document, dialect)?.0)
}

pub(crate) fn closed_loop(controlled: &ControlledPlant, dialect: Format) -> Result<String, Diagnostic> {
    let (plant, controller) = (&controlled.plant, controlled.controller());
    let closed = controller.closed_loop(plant).map_err(|_| overflow(controlled))?;
    let mut document = controlled.document.clone();
    document.remove_labels();
    layout::flatten(&mut document);
    document.simplify_arcs()?;
    // Other tools' summaries of the net, such as NUPN's, would no longer be true.
    document.foreign.retain(|foreign| foreign.kind != ForeignKind::Tool);
    let mut namer = Namer::ignoring_case(document.nodes().flat_map(|node| [node.id.as_str(), node.shown.as_str()]));
    let mut canvas = Canvas::new(&document);
    let anchors: Vec<Point> = plant.devices.iter().map(|device| beside(&document, device)).collect();

    let (drawn_arcs, silent) = (document.arcs.len(), document.silent_transition());
    let mut copies: Vec<Vec<TransitionId>> = vec![Vec::new(); plant.net.transition_count()];
    let mut first_move = vec![None; plant.net.transition_count()];
    for (id, step) in closed.transitions().zip(&controller.moves) {
        let (pre, post) = (&closed.pre[id], &closed.post[id]);
        if let Some(transition) = step.transition.filter(|&transition| first_move[transition].is_none()) {
            first_move[transition] = Some(id);
            copies[transition].push(transition);
            // The user's own arcs stay, and get the closed loop's weights below.
            let is_new = |side: &Bag, drawn: &Bag| side.filter(|place| drawn.weight(place) == 0);
            add_arcs(
                &mut document,
                transition,
                &is_new(pre, &plant.net.pre[transition]),
                &is_new(post, &plant.net.post[transition]),
            );
            continue;
        }
        let original =
            step.transition.map_or_else(|| silent.clone(), |transition| document.transitions[transition].clone());
        let position = Some(canvas.take_near(original.node.position.unwrap_or(anchors[step.device])));
        let foreign = original
            .node
            .foreign
            .iter()
            .filter(|foreign| matches!(foreign.kind, ForeignKind::Pipe | ForeignKind::Petrinator))
            .cloned()
            .collect();
        let copy = TransitionId::new(document.transitions.len());
        let mut node = Node {
            position,
            foreign,
            optional: original.node.optional,
            ..new_node(&mut namer, &move_name(controlled, step))
        };
        // Where two transitions have the same arcs, only the id tells a reader of the net which one this copies.
        if original.node.id != original.node.shown && !document.shows_ids {
            node.id = namer.fresh(&xml_name(&original.node.id));
        }
        document.transitions.push(Transition { node, ..original });
        step.transition.into_iter().for_each(|transition| copies[transition].push(copy));
        add_arcs(&mut document, copy, pre, post);
        document
            .arcs
            .extend(closed.inhibitors(id).map(|(place, weight)| Arc::new(ArcKind::Inhibitor, place, copy, weight)));
    }
    for arc in document.arcs[..drawn_arcs].iter_mut().filter(|arc| arc.weight > 0 && !arc.kind.is_special()) {
        let side = if arc.kind == ArcKind::Output { &closed.post } else { &closed.pre };
        arc.weight = first_move[arc.transition].map_or(arc.weight, |id| side[id].weight(arc.place));
    }
    let copies = &copies;
    let ranked = |&(above, below): &(TransitionId, TransitionId)| {
        copies[above].iter().flat_map(move |&high| copies[below].iter().map(move |&low| (high, low)))
    };
    document.priorities = document.priorities.iter().flat_map(ranked).collect();
    let consumers = closed.consumers();
    for (id, place) in controller.place_ids() {
        let is_by_agent = plant.has_device_per_agent() && !matches!(place.purpose, Purpose::Monitor(_));
        let takers =
            consumers[id].iter().filter_map(|&step| document.transition(controller.moves[step].transition?).position);
        let middle = layout::bounds(takers)
            .filter(|_| !is_by_agent)
            .map(|[low, high]| Point { x: low.x.midpoint(high.x), y: low.y.midpoint(high.y) });
        let position = Some(canvas.take_near(middle.unwrap_or(anchors[place.owner])));
        document.places.push(Place {
            node: Node { position, ..new_node(&mut namer, controlled.place_name(id)) },
            tokens: place.tokens,
            is_control: true,
            ..Place::default()
        });
    }
    document.ends = controlled.document.ends.iter().filter_map(|end| end_of_closed_loop(controlled, end)).collect();
    layout::route(&mut document, drawn_arcs);
    Ok(formats::write(document, dialect)?.0)
}

/// `None` if the plant's marking does not tell the levels of the control places.
fn end_of_closed_loop(controlled: &ControlledPlant, end: &End) -> Option<End> {
    let level = |(id, place): (PlaceId, &ControlPlace)| {
        let tokens = match &place.purpose {
            Purpose::Monitor(rule) if rule.places().all(|own| controlled.controller().place(own).is_none()) => {
                u64::try_from(rule.slack(|own| end.marking.weight(own).into())).ok()
            }
            Purpose::Room { place, most } => most.checked_sub(end.marking.weight(*place)),
            Purpose::Never(_) => Some(0),
            _ => None,
        };
        Some((id, tokens?))
    };
    let levels = Bag::collect(controlled.controller().place_ids().map(level).collect::<Option<Vec<_>>>()?).ok()?;
    Some(End { marking: end.marking.union(&levels), ..*end })
}

/// The middle of the right edge of a device's drawing.
fn beside(document: &Document, device: &Device) -> Point {
    let places = if device.states.is_empty() { &device.stores } else { &device.states };
    let [low, high] =
        layout::bounds(places.iter().filter_map(|&place| document.place(place).position)).unwrap_or_default();
    Point { x: high.x, y: low.y.midpoint(high.y) }
}
