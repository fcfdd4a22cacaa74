//! IEC 61131-3 Structured Text, in the subset that travels between vendors: BOOL and DINT scalars only.

mod agent;
mod names;
mod self_test;
mod system;

use askama::Template;
use rayon::prelude::*;
pub(crate) use self_test::self_test;

use super::bounds::WRAP;
use super::{Program, Subject, VERSION};
use crate::diagnostic::Diagnostic;
use names::{Names, comment};

/// A function block, split as PLCopen XML needs it.
#[derive(Template)]
#[template(path = "st/block.st")]
struct Block {
    name: String,
    summary: Vec<String>,
    sections: Vec<Section>,
    body: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Input,
    Output,
    Local,
    Retained,
}

struct Section {
    scope: Scope,
    variables: Vec<Variable>,
}

struct Variable {
    name: String,
    /// `BOOL`, `DINT` or the name of a block.
    kind: String,
    initial: u64,
    note: String,
}

struct Wire {
    sender: String,
    output: String,
    receiver: String,
    input: String,
}

#[derive(Template)]
#[template(path = "st/header.st")]
struct Header<'a> {
    subject: &'a Subject,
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
    subject: &'a Subject,
    name: &'a str,
    blocks: Vec<Block>,
}

impl Scope {
    fn keyword(self) -> &'static str {
        match self {
            Self::Input => "VAR_INPUT",
            Self::Output => "VAR_OUTPUT",
            Self::Local => "VAR",
            Self::Retained => "VAR RETAIN",
        }
    }

    fn element(self) -> &'static str {
        match self {
            Self::Input => "inputVars",
            Self::Output => "outputVars",
            Self::Local | Self::Retained => "localVars",
        }
    }
}

impl Section {
    fn new(scope: Scope) -> Self {
        Self { scope, variables: Vec::new() }
    }

    fn declare(&mut self, name: impl Into<String>, kind: &str, note: &str) -> &mut Variable {
        self.variables.push_mut(Variable { name: name.into(), kind: kind.to_owned(), initial: 0, note: comment(note) })
    }
}

fn wires(program: &Program, names: &Names) -> Vec<Wire> {
    let wire = |(index, signal): (usize, &super::program::Signal)| Wire {
        sender: format!("FB_{}", names.agents[signal.sender]),
        output: format!("tx_{}", names.places[signal.store]),
        receiver: format!("FB_{}", names.agents[signal.receiver]),
        input: format!("rx{}", names.inputs[index]),
    };
    program.signals.iter().enumerate().map(wire).collect()
}

/// Passes each block through `finish` as soon as it is made, so that large plants never hold them all.
fn each_block<T: Send>(
    subject: &Subject,
    program: &Program,
    names: &Names,
    finish: impl Fn(Block) -> askama::Result<T> + Sync,
) -> Result<Vec<T>, Diagnostic> {
    let bounds = subject.bounds()?;
    let agents: Vec<_> = subject.plant.agent_ids().collect();
    let blocks = agents.par_iter().map(|&agent| finish(agent::block(subject, program, names, bounds, agent)?));
    let (blocks, system) =
        rayon::join(|| blocks.collect::<askama::Result<Vec<T>>>(), || finish(system::block(subject, program, names)?));
    let mut blocks = blocks?;
    blocks.push(system?);
    Ok(blocks)
}

pub(crate) fn blocks(subject: &Subject, program: &Program) -> Result<String, Diagnostic> {
    let names = Names::new(subject, program);
    let mut parts = each_block(subject, program, &names, |block| block.render())?;
    parts.insert(0, Header { subject, wires: wires(program, &names) }.render()?);
    Ok(parts.join("\n"))
}

pub(crate) fn signals(subject: &Subject, program: &Program) -> Result<String, Diagnostic> {
    Ok(Table { wires: wires(program, &Names::new(subject, program)) }.render()?)
}

pub(crate) fn plcopen(subject: &Subject, program: &Program) -> Result<String, Diagnostic> {
    let names = Names::new(subject, program);
    Ok(Project { subject, name: &names.system, blocks: each_block(subject, program, &names, Ok)? }.render()?)
}
