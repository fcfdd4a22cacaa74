//! The function block that runs all devices on one PLC.

use askama::Template;

use super::block::{Block, Scope, Section};
use super::names::Names;
use crate::explain::ControlledPlant;

#[derive(Template)]
#[template(path = "st/system.st")]
struct Body<'a> {
    calls: Vec<Call<'a>>,
}

struct Call<'a> {
    device: &'a str,
    states: Vec<&'a str>,
    /// Each input of the device's block, with its source.
    inputs: Vec<(String, String)>,
    transitions: Vec<&'a str>,
    levels: Vec<&'a str>,
}

pub(super) fn block(controlled: &ControlledPlant, names: &Names) -> askama::Result<Block> {
    let program = controlled.program();
    let [mut inputs, mut outputs, mut instances] = [Scope::Input, Scope::Output, Scope::Local].map(Section::new);
    inputs.declare("reset", "BOOL", "");
    outputs.declare("fault", "BOOL", &format!("some {} has a fault", controlled.device_noun()));
    let mut calls = Vec::new();
    for ((device, unit), name) in controlled.plant.devices.iter().zip(&program.units).zip(&names.devices) {
        instances.declare(format!("a_{name}"), &format!("FB_{name}"), "");
        if !device.states.is_empty() {
            outputs.declare(format!("place_{name}"), "DINT", "");
        }
        let mut call = Call {
            device: name,
            states: device.states.iter().map(|&state| names.places[state].as_str()).collect(),
            inputs: Vec::new(),
            transitions: device.transitions.iter().map(|&transition| names.transitions[transition].as_str()).collect(),
            levels: device.stores.iter().map(|&store| names.places[store].as_str()).collect(),
        };
        for (&transition, name) in device.transitions.iter().zip(&call.transitions) {
            let input = format!("{}_{name}", if controlled.plant.uncontrollable[transition] { "evt" } else { "req" });
            inputs.declare(&input, "BOOL", "");
            outputs.declare(format!("can_{name}"), "BOOL", "");
            outputs.declare(format!("did_{name}"), "BOOL", "");
            call.inputs.push((input.clone(), input));
        }
        call.levels.iter().for_each(|name| _ = outputs.declare(format!("lvl_{name}"), "DINT", ""));
        for &index in &unit.inputs {
            let signal = program.signals[index];
            call.inputs.push((
                format!("rx{}", names.inputs[index]),
                format!("a_{}.tx_{}", names.devices[signal.sender], names.places[signal.store]),
            ));
        }
        calls.push(call);
    }
    calls.iter().flat_map(|call| &call.states).for_each(|name| _ = outputs.declare(format!("at_{name}"), "BOOL", ""));
    Ok(Block {
        name: format!("FB_{}", names.system),
        summary: vec![format!("All {}s, wired together on one PLC", controlled.device_noun())],
        sections: vec![inputs, outputs, instances],
        body: Body { calls }.render()?,
    })
}
