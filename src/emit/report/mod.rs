//! One HTML page that needs nothing but a browser.

mod picture;

use askama::Template;
use picture::Picture;
use serde_json::{Value, json};

use super::program::{Changes, Way};
use super::{Program, Subject, VERSION, nets};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::count;
use crate::document::Role;
use crate::layout;
use crate::net::{Bag, PlaceId, TransitionId};
use crate::ssp::AgentId;
use crate::synthesis::AsDrawn;

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    subject: &'a Subject,
    plant: Picture,
    control: Picture,
    trace: Vec<&'a str>,
    guards: Vec<Guard<'a>>,
    /// Name, agent, tokens and meaning of each control place.
    stores: Vec<(&'a str, &'a str, u64, &'a str)>,
    treatments: Vec<Vec<String>>,
    data: String,
}

struct Guard<'a> {
    agent: &'a str,
    transition: &'a str,
    needs: String,
    condition: String,
}

pub(crate) fn page(subject: &Subject, program: &Program) -> Result<String, Diagnostic> {
    let plant = &subject.plant;
    let agent_name = |agent: AgentId| plant.agents[agent].name.as_str();
    let mut drawn = subject.document.clone();
    layout::flatten(&mut drawn);
    drawn.simplify_arcs()?;
    for (transition, step) in drawn.transitions.iter_mut().zip(&plant.steps) {
        transition.node.role = Some((Role::Agent(agent_name(step.agent).to_owned()), transition.node.span));
    }
    let guard = |&transition: &TransitionId| {
        let term = |(place, weight)| {
            if weight == 1 {
                subject.place_name(place).to_owned()
            } else {
                format!("{weight} {}", subject.place_name(place))
            }
        };
        Guard {
            agent: agent_name(plant.steps[transition].agent),
            transition: subject.transition_name(transition),
            needs: plant.net.pre[transition].iter().map(term).collect::<Vec<_>>().join(" + "),
            condition: if plant.uncontrollable[transition] {
                "always: it is uncontrollable".to_owned()
            } else {
                program.guard(subject, transition)
            },
        }
    };
    let trace = if let AsDrawn::Blocks(trap) = &subject.synthesis.as_drawn { &trap.trace[..] } else { &[] };
    let stores = subject
        .controller()
        .place_ids()
        .map(|(id, place)| (subject.place_name(id), agent_name(place.owner), place.tokens, place.meaning.as_str()));
    let page = Page {
        subject,
        plant: Picture::new("plant", drawn, &plant.agents),
        control: Picture::new("control", nets::control_document(subject)?, &plant.agents),
        trace: trace.iter().map(|&transition| subject.transition_name(transition)).collect(),
        guards: plant.agents.iter().flat_map(|agent| &agent.transitions).map(guard).collect(),
        stores: stores.collect(),
        treatments: subject.synthesis.treatments.iter().map(|treatment| subject.treatment_lines(treatment)).collect(),
        // Without a `<`, nothing in it can end the script element.
        data: game(subject, program, trace).to_string().replace('<', "\\u003c"),
    };
    Ok(page.render()?)
}

/// The program for the token game. Counts are strings, since JavaScript's numbers have only 53 bits.
fn game(subject: &Subject, program: &Program, trace: &[TransitionId]) -> Value {
    let bag = |bag: &Bag| bag.iter().map(|(place, weight)| json!([place, weight.to_string()])).collect::<Value>();
    let changes =
        |changes: &Changes| changes.iter().map(|(place, change)| json!([place, change.to_string()])).collect::<Value>();
    let way =
        |way: &Way| json!({"from": way.from, "to": way.to, "needs": bag(&way.needs), "changes": changes(&way.changes)});
    let place = |place| json!({"name": subject.place_name(place), "meaning": subject.meaning(place), "start": subject.initial(place).to_string()});
    let transition = |id: TransitionId| {
        let (net, rule) = (&subject.plant.net, &program.rules[id]);
        json!({
            "name": subject.transition_name(id),
            "agent": subject.plant.steps[id].agent,
            "pre": bag(&net.pre[id]),
            "post": bag(&net.post[id]),
            "narrows": rule.narrows,
            "ways": rule.ways.iter().map(way).collect::<Value>(),
        })
    };
    json!({
        "places": PlaceId::range(subject.place_count()).map(place).collect::<Value>(),
        "transitions": subject.plant.net.transitions().map(transition).collect::<Value>(),
        "agents": subject.plant.agents.iter().zip(&program.units).map(|(agent, unit)| json!({"name": agent.name, "running": unit.running})).collect::<Value>(),
        "silent": program.units.iter().flat_map(|unit| &unit.silent).map(way).collect::<Value>(),
        "trace": trace,
    })
}
