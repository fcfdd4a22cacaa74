//! IEC 61131-3 Structured Text, in the subset that travels between vendors: BOOL and DINT scalars only.

mod block;
mod device;
mod names;
mod self_test;
mod system;

use askama::Template;
use block::{Block, Scope};
use names::{Names, comment};
use rayon::prelude::*;
pub(crate) use self_test::self_test;

use super::VERSION;
use crate::control::{Program, Signal, WRAP};
use crate::diagnostic::Diagnostic;
use crate::explain::ControlledPlant;

struct Wire {
    sender: String,
    output: String,
    receiver: String,
    input: String,
}

#[derive(Template)]
#[template(path = "st/header.st")]
struct Header<'a> {
    controlled: &'a ControlledPlant,
    wires: Vec<Wire>,
}

#[derive(Template)]
#[template(path = "st/signals.csv")]
struct Table {
    wires: Vec<Wire>,
}

#[derive(Template)]
#[template(path = "plcopen/project.xml")]
struct Project<'a> {
    controlled: &'a ControlledPlant,
    name: &'a str,
    blocks: Vec<Block>,
}

fn wires(program: &Program, names: &Names) -> Vec<Wire> {
    let wire = |(index, signal): (usize, &Signal)| Wire {
        sender: format!("FB_{}", names.devices[signal.sender]),
        output: format!("tx_{}", names.places[signal.store]),
        receiver: format!("FB_{}", names.devices[signal.receiver]),
        input: format!("rx{}", names.inputs[index]),
    };
    program.signals.iter().enumerate().map(wire).collect()
}

/// Passes each block through `finish` as soon as it is made, so that large plants never hold them all.
fn each_block<T: Send>(
    controlled: &ControlledPlant,
    names: &Names,
    retain: bool,
    finish: impl Fn(Block) -> askama::Result<T> + Sync,
) -> Result<Vec<T>, Diagnostic> {
    let bounds = controlled.bounds()?;
    let devices: Vec<_> = controlled.plant.device_ids().collect();
    let blocks = devices.par_iter().map(|&id| finish(device::block(controlled, names, bounds, retain, id)?));
    let (blocks, system) =
        rayon::join(|| blocks.collect::<askama::Result<Vec<T>>>(), || finish(system::block(controlled, names)?));
    let mut blocks = blocks?;
    blocks.push(system?);
    Ok(blocks)
}

pub(crate) fn blocks(controlled: &ControlledPlant, retain: bool) -> Result<String, Diagnostic> {
    let names = Names::new(controlled);
    let mut parts = each_block(controlled, &names, retain, |block| block.render())?;
    parts.insert(0, Header { controlled, wires: wires(controlled.program(), &names) }.render()?);
    Ok(parts.join("\n"))
}

pub(crate) fn signals(controlled: &ControlledPlant) -> Result<String, Diagnostic> {
    Ok(Table { wires: wires(controlled.program(), &Names::new(controlled)) }.render()?)
}

pub(crate) fn plcopen(controlled: &ControlledPlant, retain: bool) -> Result<String, Diagnostic> {
    let names = Names::new(controlled);
    let mut blocks = each_block(controlled, &names, retain, Ok)?;
    // The XML has no header, so the block that runs all devices carries the rules.
    blocks
        .iter_mut()
        .rev()
        .take(1)
        .for_each(|system| system.summary.extend(controlled.rule_lines().iter().map(|line| comment(line))));
    Ok(Project { controlled, name: &names.system, blocks }.render()?)
}
