//! The files of `livenet synth`: written all together, or compared with those that are there.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::args::Synth;
use super::files::{Staged, io_error};
use super::reply::Reply;
use super::stale::{self, Difference};
use super::targets::Target;
use crate::diagnostic::{Diagnostic, Error};
use crate::emit::project::IO_SUFFIX;
use crate::emit::report::REPORT_SUFFIX;
use crate::emit::svg::{CLOSED_LOOP_SUFFIX, is_closed_loop};
use crate::{Design, IoTable, Output};

/// The files of a larger model are made one after the other, so that only one is in memory.
const MANY_NODES: usize = 100_000;

struct Prepared {
    path: PathBuf,
    staged: Option<Staged>,
    warnings: Vec<Diagnostic>,
    difference: Option<Difference>,
}

/// Returns their paths.
pub(super) fn write(args: &Synth, design: &Design, reply: &mut Reply) -> Result<Vec<PathBuf>, Error> {
    let targets = args.targets();
    // A thread that waits for one of these could otherwise be handed a job that needs it.
    design.controlled.program();
    if args.writes_project() {
        design.controlled.recovery();
    }
    let prepare_all = |&target: &Target| -> Result<Vec<Option<Prepared>>, Error> {
        let files = match target {
            Target::File(artifact) => vec![(design.file_suffix(artifact), design.render(artifact)?)],
            Target::Files(bundle) => design.render_bundle(bundle)?,
        };
        files.into_iter().map(|(suffix, output)| prepare(args, design, &suffix, output)).collect()
    };
    let in_turn = if design.controlled.document.nodes().count() > MANY_NODES { targets.len() } else { 1 };
    let prepared: Vec<_> = targets.par_iter().with_min_len(in_turn).with_max_len(1).map(prepare_all).collect();
    let (mut paths, mut differences, mut staged) = (Vec::new(), Vec::new(), Vec::new());
    for file in prepared.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().flatten() {
        reply.diagnostics.extend(file.warnings);
        differences.extend(file.difference);
        staged.extend(file.staged);
        paths.push(file.path);
    }
    // Every file is complete before the first is moved into place.
    Staged::commit_all(staged)?;
    reply.diagnostics.extend(stale::diagnostics(differences));
    Ok(paths)
}

/// The report on a plant that got no controller. A model that is not even a net gets none.
pub(super) fn write_refusal(args: &Synth, report: Result<Output, Error>, reply: &mut Reply) {
    let (Ok(report), path) = (report, path(args, REPORT_SUFFIX)) else { return };
    match Staged::new(&path, &report.text, &args.input.model).and_then(Staged::commit) {
        Ok(()) => {
            reply.line(format!("wrote {}, which shows why", path.display()));
            reply.put("files", [path.to_string_lossy()]);
        }
        Err(fault) => reply.diagnostics.push(fault),
    }
}

/// Beside a refusal, an earlier picture of a closed loop would show control that this plant does not have.
pub(super) fn remove_old_closed_loop(args: &Synth, reply: &mut Reply) {
    let path = path(args, CLOSED_LOOP_SUFFIX);
    if fs::read_to_string(&path).is_ok_and(|picture| is_closed_loop(&picture)) {
        match fs::remove_file(&path) {
            Ok(()) => reply.line(format!("removed {}, which showed an earlier controller", path.display())),
            Err(error) => reply.diagnostics.push(io_error("remove", &path, error)),
        }
    }
}

fn path(args: &Synth, suffix: &str) -> PathBuf {
    let mut name = args.input.model.file_stem().unwrap_or_default().to_owned();
    name.push(format!(".{suffix}"));
    args.output.join(name)
}

/// `None` for the table that `--io` names, which stays as the engineer saved it.
fn prepare(
    args: &Synth,
    design: &Design,
    suffix: &str,
    Output { text, warnings }: Output,
) -> Result<Option<Prepared>, Error> {
    let path = path(args, suffix);
    let is_given =
        |io: &PathBuf| fs::canonicalize(io).is_ok_and(|io| fs::canonicalize(&path).is_ok_and(|output| output == io));
    if args.io.as_ref().is_some_and(is_given) {
        let clash = || io_error("write", &path, "it is the I/O table").with_help("give the table another name");
        return if suffix == IO_SUFFIX { Ok(None) } else { Err(clash().into()) };
    } else if suffix == IO_SUFFIX && args.io.is_none() && !args.check {
        refuse_edited(&path)?;
    }
    let staged = (!args.check).then(|| Staged::new(&path, &text, &args.input.model)).transpose()?;
    let difference = args.check.then(|| stale::compare(&path, &text, design.controlled.fingerprint())).flatten();
    Ok(Some(Prepared { path, staged, warnings, difference }))
}

/// Without its table the project would go back to the default addresses unseen.
fn refuse_edited(path: &Path) -> Result<(), Diagnostic> {
    let Ok(bytes) = fs::read(path) else { return Ok(()) };
    if IoTable::read("", &bytes).is_ok_and(|table| !table.is_edited()) {
        return Ok(());
    }
    Err(io_error("write", path, "it has addresses that are not the default ones")
        .with_help(format!("pass `--io {}` to keep them, or delete the file", path.display())))
}
