//! The three nets: the user's with labels, the control net, and the closed loop.

use askama::Template;

use super::account::{Cycle, cycles};
use super::{Program, Subject};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Arc, ArcKind, Document, ForeignKind, Namer, Node, Place, Point, Role, Transition};
use crate::formats::{self, xml_name};
use crate::layout::{self, Canvas};
use crate::net::{Bag, PlaceId, TransitionId};
use crate::ssp::AgentId;
use crate::synthesis::Move;

#[derive(Template)]
#[template(path = "pnml/controller.xml")]
struct Description<'a> {
    subject: &'a Subject,
    program: &'a Program,
    cycles: Vec<(&'a str, Cycle)>,
}

impl Description<'_> {
    fn bag(&self, bag: &Bag) -> String {
        let entry = |(place, weight)| {
            if weight == 1 {
                self.subject.place_name(place).to_owned()
            } else {
                format!("{}*{weight}", self.subject.place_name(place))
            }
        };
        bag.iter().map(entry).collect::<Vec<_>>().join(" ")
    }

    fn transitions(&self, transitions: &[TransitionId]) -> String {
        transitions.iter().map(|&transition| self.subject.transition_name(transition)).collect::<Vec<_>>().join(" ")
    }

    fn guards(&self) -> impl Iterator<Item = (&str, String)> {
        self.subject
            .plant
            .net
            .transitions()
            .map(|transition| (self.subject.transition_name(transition), self.program.guard(self.subject, transition)))
    }

    fn agent(&self, agent: &AgentId) -> &str {
        &self.subject.plant.agents[*agent].name
    }

    fn moves(&self) -> impl Iterator<Item = (&Move, Option<&str>)> {
        let moves = self.subject.controller().moves.iter().filter(|step| is_in_control_net(step));
        moves.map(|step| (step, step.transition.map(|transition| self.subject.transition_name(transition))))
    }
}

/// Moves in the middle of a cycle only look at its running place. They are guards, not steps of the control net.
fn is_in_control_net(step: &Move) -> bool {
    step.takes != step.gives || step.takes.len() > 1 || !step.reads.is_empty()
}

pub(crate) fn enriched(subject: &Subject, program: &Program) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let plant = &subject.plant;
    let of_agent = |agent: AgentId| {
        cycles(&subject.document, plant, agent)
            .into_iter()
            .flatten()
            .map(move |cycle| (plant.agents[agent].name.as_str(), cycle))
    };
    let description = Description { subject, program, cycles: plant.agent_ids().flat_map(of_agent).collect() };
    let mut document = subject.with_capacities.as_ref().unwrap_or(&subject.document).clone();
    document.enrichment = Some(description.render()?);
    formats::write(document, subject.dialect)
}

fn new_node(namer: &mut Namer, name: &str) -> Node {
    Node::named(&namer.fresh(&xml_name(name)), Default::default())
}

fn move_name(subject: &Subject, step: &Move) -> String {
    step.transition.map_or_else(
        || format!("{}_refill", subject.plant.agents[step.agent].name),
        |transition| subject.transition_name(transition).to_owned(),
    )
}

fn add_arcs(document: &mut Document, transition: TransitionId, pre: &Bag, post: &Bag) {
    for (kind, bag) in [(ArcKind::Input, pre), (ArcKind::Output, post)] {
        document.arcs.extend(bag.iter().map(|(place, weight)| Arc::new(kind, place, transition, weight)));
    }
}

fn overflow(subject: &Subject) -> Diagnostic {
    Diagnostic::new(Code::TooLarge, "a weight of the closed loop passes 64 bits")
        .at(subject.document.span, "this net")
        .with_help("use smaller weights")
}

/// With a role on each node that says whose it is.
pub(super) fn control_document(subject: &Subject) -> Result<Document, Diagnostic> {
    let controller = subject.controller();
    let mut document = Document {
        format: subject.dialect,
        id: format!("{}_control", subject.document.title()),
        ..Document::default()
    };
    let mut places: Vec<PlaceId> = controller
        .moves
        .iter()
        .flat_map(|step| step.reads.places())
        .chain(controller.place_ids().map(|(id, _)| id))
        .collect();
    places.sort_unstable();
    places.dedup();
    let mut namer = Namer::ignoring_case([]);
    let owned_by = |agent: AgentId| Some((Role::Agent(subject.plant.agents[agent].name.clone()), Default::default()));
    for &place in &places {
        let role = controller
            .place(place)
            .filter(|place| place.purpose.is_mode())
            .map_or(Some((Role::Buffer, Default::default())), |place| owned_by(place.owner));
        document.places.push(Place {
            node: Node { role, ..new_node(&mut namer, subject.place_name(place)) },
            tokens: subject.initial(place),
            capacity: None,
        });
    }
    let closed = controller.closed_loop(&subject.plant).map_err(|_| overflow(subject))?;
    let own = |bag: &Bag| bag.renamed(|place| places.binary_search(&place).ok().map(PlaceId::new));
    let changes_read_buffer = |id| closed.effect(id).any(|(place, _)| places.binary_search(&place).is_ok());
    for (id, step) in closed
        .transitions()
        .zip(&controller.moves)
        .filter(|&(id, step)| is_in_control_net(step) || changes_read_buffer(id))
    {
        let transition = TransitionId::new(document.transitions.len());
        add_arcs(&mut document, transition, &own(&closed.pre[id]), &own(&closed.post[id]));
        let node = Node { role: owned_by(step.agent), ..new_node(&mut namer, &move_name(subject, step)) };
        document.transitions.push(Transition { node, ..Transition::default() });
    }
    layout::complete(&mut document);
    Ok(document)
}

pub(crate) fn control_net(subject: &Subject) -> Result<String, Diagnostic> {
    let mut document = control_document(subject)?;
    document.remove_labels();
    Ok(formats::write(document, subject.dialect)?.0)
}

pub(crate) fn closed_loop(subject: &Subject) -> Result<String, Diagnostic> {
    let (plant, controller) = (&subject.plant, subject.controller());
    let closed = controller.closed_loop(plant).map_err(|_| overflow(subject))?;
    let mut document = subject.document.clone();
    document.remove_labels();
    layout::flatten(&mut document);
    document.simplify_arcs()?;
    // Other tools' summaries of the net, such as NUPN's, would no longer be true.
    document.foreign.retain(|foreign| foreign.kind != ForeignKind::Tool);
    let mut namer = Namer::ignoring_case(document.nodes().flat_map(|node| [node.id.as_str(), node.shown.as_str()]));
    let mut canvas = Canvas::new(&document);
    let anchors: Vec<Point> = plant.agents.iter().map(|agent| beside(&document, &agent.places)).collect();

    let drawn_arcs = document.arcs.len();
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
            step.transition.map_or_else(Transition::default, |transition| document.transitions[transition].clone());
        let position = Some(canvas.take_near(original.node.position.unwrap_or(anchors[step.agent])));
        let foreign =
            original.node.foreign.iter().filter(|foreign| foreign.kind == ForeignKind::Pipe).cloned().collect();
        let copy = TransitionId::new(document.transitions.len());
        document.transitions.push(Transition {
            node: Node { position, foreign, ..new_node(&mut namer, &move_name(subject, step)) },
            ..original
        });
        step.transition.into_iter().for_each(|transition| copies[transition].push(copy));
        add_arcs(&mut document, copy, pre, post);
    }
    for arc in document.arcs[..drawn_arcs].iter_mut().filter(|arc| arc.weight > 0) {
        let side = if arc.kind == ArcKind::Output { &closed.post } else { &closed.pre };
        arc.weight = first_move[arc.transition].map_or(arc.weight, |id| side[id].weight(arc.place));
    }
    let copies = &copies;
    let ranked = |&(above, below): &(TransitionId, TransitionId)| {
        copies[above].iter().flat_map(move |&high| copies[below].iter().map(move |&low| (high, low)))
    };
    document.priorities = document.priorities.iter().flat_map(ranked).collect();
    for (id, place) in controller.place_ids() {
        let position = Some(canvas.take_near(anchors[place.owner]));
        document.places.push(Place {
            node: Node { position, ..new_node(&mut namer, subject.place_name(id)) },
            tokens: place.tokens,
            capacity: None,
        });
    }
    layout::route(&mut document, drawn_arcs);
    Ok(formats::write(document, subject.dialect)?.0)
}

/// The middle of the right edge of an agent's drawing.
fn beside(document: &Document, places: &[PlaceId]) -> Point {
    let [low, high] =
        layout::bounds(places.iter().filter_map(|&place| document.place(place).position)).unwrap_or_default();
    Point { x: high.x, y: low.y.midpoint(high.y) }
}
