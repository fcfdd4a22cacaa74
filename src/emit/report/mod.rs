//! One HTML page that needs nothing but a browser.

mod picture;

use askama::Template;
use picture::Picture;
use serde_json::{Value, json};

use super::{VERSION, nets};
use crate::control::{Changes, Way};
use crate::diagnostic::Diagnostic;
use crate::document::Role;
use crate::explain::{ControlledPlant, Rule, label_lines};
use crate::layout;
use crate::net::{Bag, PlaceId, TransitionId};
use crate::plant::DeviceId;
use crate::synthesis::AsDrawn;

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    controlled: &'a ControlledPlant,
    plant: Picture,
    control: Picture,
    trace: Vec<&'a str>,
    guards: Vec<Guard<'a>>,
    /// Name, device, tokens and meaning of each control place.
    stores: Vec<(&'a str, &'a str, u64, String)>,
    subnets: Vec<Vec<String>>,
    rules: Vec<Rule>,
    labels: Vec<String>,
    /// `Agent` or `Device`.
    noun: &'static str,
    data: String,
}

struct Guard<'a> {
    device: &'a str,
    transition: &'a str,
    needs: String,
    condition: String,
}

pub(crate) fn page(controlled: &ControlledPlant) -> Result<String, Diagnostic> {
    let plant = &controlled.plant;
    let device_name = |device: DeviceId| plant.devices[device].name.as_str();
    let mut drawn = controlled.document.clone();
    layout::flatten(&mut drawn);
    drawn.simplify_arcs()?;
    for (transition, &device) in drawn.transitions.iter_mut().zip(&plant.device_of) {
        transition.node.role = Some((Role::Agent(device_name(device).to_owned()), transition.node.span));
    }
    for (place, owner) in drawn.places.iter_mut().zip(&plant.owner).filter(|_| !plant.has_device_per_agent()) {
        place.node.role = owner.map(|device| (Role::Agent(device_name(device).to_owned()), place.node.span));
    }
    let guard = |&transition: &TransitionId| {
        let term = |(place, weight)| {
            if weight == 1 {
                controlled.place_name(place).to_owned()
            } else {
                format!("{weight} {}", controlled.place_name(place))
            }
        };
        Guard {
            device: device_name(plant.device_of[transition]),
            transition: controlled.transition_name(transition),
            needs: plant.net.inhibitors(transition).fold(
                plant.net.pre[transition].iter().map(term).collect::<Vec<_>>().join(" + "),
                |needs, (place, weight)| {
                    format!(
                        "{needs}{}{} < {weight}",
                        if needs.is_empty() { "" } else { ", and " },
                        controlled.place_name(place)
                    )
                },
            ),
            condition: if plant.uncontrollable[transition] {
                "always: it is uncontrollable".to_owned()
            } else {
                controlled.guard(transition)
            },
        }
    };
    let trace = if let AsDrawn::Blocks(trap) = &controlled.synthesis.as_drawn { &trap.trace[..] } else { &[] };
    let stores = controlled
        .controller()
        .place_ids()
        .map(|(id, place)| (controlled.place_name(id), device_name(place.owner), place.tokens, controlled.meaning(id)));
    let page = Page {
        controlled,
        plant: Picture::new("plant", drawn, &plant.devices),
        control: Picture::new("control", nets::control_document(controlled)?, &plant.devices),
        trace: trace.iter().map(|&transition| controlled.transition_name(transition)).collect(),
        guards: plant.devices.iter().flat_map(|device| &device.transitions).map(guard).collect(),
        stores: stores.collect(),
        rules: controlled.rules(),
        labels: label_lines(&controlled.document),
        noun: if plant.has_device_per_agent() { "Agent" } else { "Device" },
        subnets: controlled.subnets().map(|subnet| subnet.lines()).collect(),
        // Without a `<`, nothing in it can end the script element.
        data: game(controlled, trace).to_string().replace('<', "\\u003c"),
    };
    Ok(page.render()?)
}

/// The program for the token game. Counts are strings, since JavaScript's numbers have only 53 bits.
fn game(controlled: &ControlledPlant, trace: &[TransitionId]) -> Value {
    let program = controlled.program();
    let bag = |bag: &Bag| bag.iter().map(|(place, weight)| json!([place, weight.to_string()])).collect::<Value>();
    let changes =
        |changes: &Changes| changes.iter().map(|(place, change)| json!([place, change.to_string()])).collect::<Value>();
    let way =
        |way: &Way| json!({"from": way.from, "to": way.to, "needs": bag(&way.needs), "changes": changes(&way.changes)});
    let place = |place| json!({"name": controlled.place_name(place), "meaning": controlled.meaning(place), "start": controlled.initial(place).to_string()});
    let transition = |id: TransitionId| {
        let (net, rule) = (&controlled.plant.net, &program.rules[id]);
        json!({
            "name": controlled.transition_name(id),
            "device": controlled.plant.device_of[id],
            "pre": bag(&net.pre[id]),
            "post": bag(&net.post[id]),
            "inhibitors": bag(&Bag::collect(net.inhibitors(id)).unwrap_or_default()),
            "narrows": program.units[controlled.plant.device_of[id]].running[rule.narrows.clone()],
            "ways": rule.ways.iter().map(way).collect::<Value>(),
        })
    };
    json!({
        "places": PlaceId::range(controlled.place_count()).map(place).collect::<Value>(),
        "transitions": controlled.plant.net.transitions().map(transition).collect::<Value>(),
        "silent": program.units.iter().flat_map(|unit| &unit.silent).map(way).collect::<Value>(),
        "ends": controlled.plant.requirements.ends.iter().map(|end| end.iter().map(u64::to_string).collect::<Value>()).collect::<Value>(),
        "trace": trace,
    })
}
