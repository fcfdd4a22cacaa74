//! The function block that runs all agents on one PLC.

use askama::Template;

use super::names::Names;
use super::{Block, Scope, Section};
use crate::emit::{Program, Subject};

#[derive(Template)]
#[template(path = "st/system.st")]
struct Body<'a> {
    calls: Vec<Call<'a>>,
}

struct Call<'a> {
    agent: &'a str,
    /// Each input of the agent's block, with its source.
    inputs: Vec<(String, String)>,
    transitions: Vec<&'a str>,
    buffers: Vec<&'a str>,
}

pub(super) fn block(subject: &Subject, program: &Program, names: &Names) -> askama::Result<Block> {
    let [mut inputs, mut outputs, mut instances] = [Scope::Input, Scope::Output, Scope::Local].map(Section::new);
    inputs.declare("reset", "BOOL", "");
    outputs.declare("fault", "BOOL", "some agent has a fault");
    let mut calls = Vec::new();
    for ((agent, unit), name) in subject.plant.agents.iter().zip(&program.units).zip(&names.agents) {
        instances.declare(format!("a_{name}"), &format!("FB_{name}"), "");
        outputs.declare(format!("place_{name}"), "DINT", "");
        let mut call = Call {
            agent: name,
            inputs: Vec::new(),
            transitions: agent.transitions.iter().map(|&transition| names.transitions[transition].as_str()).collect(),
            buffers: agent.buffers.iter().map(|&buffer| names.places[buffer].as_str()).collect(),
        };
        for (&transition, name) in agent.transitions.iter().zip(&call.transitions) {
            let input = format!("{}_{name}", if subject.plant.uncontrollable[transition] { "evt" } else { "req" });
            inputs.declare(&input, "BOOL", "");
            outputs.declare(format!("can_{name}"), "BOOL", "");
            outputs.declare(format!("did_{name}"), "BOOL", "");
            call.inputs.push((input.clone(), input));
        }
        call.buffers.iter().for_each(|name| _ = outputs.declare(format!("lvl_{name}"), "DINT", ""));
        for &index in &unit.inputs {
            let signal = program.signals[index];
            call.inputs.push((
                format!("rx{}", names.inputs[index]),
                format!("a_{}.tx_{}", names.agents[signal.sender], names.places[signal.store]),
            ));
        }
        calls.push(call);
    }
    Ok(Block {
        name: format!("FB_{}", names.system),
        summary: vec!["All agents, wired together on one PLC".to_owned()],
        sections: vec![inputs, outputs, instances],
        body: Body { calls }.render()?,
    })
}
