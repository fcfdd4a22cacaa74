//! For each device one file that a PLC can run, and the tables of its addresses, frames and codes.

mod address;
mod assign;
mod pins;
mod program;
mod tables;

use askama::Template;
use program::Program;

use super::frames::{Frames, MAX_REGISTERS};
use super::st::{self, Names};
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Error, located};
use crate::explain::ControlledPlant;
use crate::formats::IoTable;

pub(crate) const IO_SUFFIX: &str = "io.csv";

pub(crate) struct Project {
    /// Each text with what follows the model's name in the name of its file.
    pub(crate) files: Vec<(String, String)>,
    pub(crate) warnings: Vec<Diagnostic>,
}

pub(crate) fn write(controlled: &ControlledPlant, table: Option<&IoTable>) -> Result<Project, Error> {
    let (names, frames) = (Names::new(controlled), Frames::new(controlled));
    let (link, blocks) = st::stations(controlled, &names, &frames)?;
    let with_ids = || controlled.plant.device_ids().zip(&blocks);
    let mut devices: Vec<_> =
        with_ids().map(|(id, block)| (block.name.clone(), pins::of(block, &names, &frames, id))).collect();
    let mut warnings = limits(controlled, &frames);
    if let Some(table) = table {
        let (errors, own) = assign::apply(table, &mut devices).finish();
        if !errors.is_empty() {
            return Err(located(errors, &table.source).into());
        }
        warnings.extend(located(own, &table.source));
    }
    let mut files = Vec::new();
    for (id, block) in with_ids() {
        let link = link.as_ref().filter(|_| !frames.links[id].is_empty());
        let text = Program::new(controlled, link, block, &devices[id].1).render().map_err(Diagnostic::from)?;
        files.push((format!("{}.project.st", names.devices[id]), text));
    }
    files.push((IO_SUFFIX.to_owned(), tables::io(&devices)));
    files.push(("link.csv".to_owned(), tables::link(controlled, &names, &frames, &devices)));
    files.push(("codes.csv".to_owned(), tables::codes(controlled, &frames, &devices)));
    Ok(Project { files, warnings })
}

fn limits(controlled: &ControlledPlant, frames: &Frames) -> Vec<Diagnostic> {
    let warning = |message: String, help: &str| {
        Diagnostic::new(Code::ProjectLimit, message).at(controlled.document.span, "this net").with_help(help)
    };
    let no_recovery = controlled.recovery().is_none().then(|| {
        let message =
            "the project has no `recover` input, since the markings to check an entry against are too many for a PLC";
        warning(message.to_owned(), "after a loss of state, bring the plant to its initial marking and give `reset`")
    });
    let too_long = frames.all.iter().find(|frame| frame.len() > MAX_REGISTERS).map(|frame| {
        let [sender, receiver] = [frame.sender, frame.receiver].map(|end| quoted(&controlled.plant.devices[end].name));
        let message = format!(
            "the frame from {sender} to {receiver} has {} registers, and one Modbus request writes {MAX_REGISTERS}",
            frame.len()
        );
        warning(message, "a frame must arrive whole, so use another transport, or put the two on one device")
    });
    no_recovery.into_iter().chain(too_long).collect()
}
