//! The command line: the only code that touches files, the terminal or the exit status.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod analyze;
mod args;
mod check;
mod ci_formats;
mod compare;
mod convert;
mod files;
mod interrupt;
mod outputs;
mod progress;
mod render;
mod reply;
mod script;
mod simulate;
mod stale;
mod states;
mod synth;
mod targets;
mod timed;
mod trial;
mod verify;

use std::process::ExitCode;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use indicatif::ProgressBar;
use reply::{Reply, Style};

use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Error};

/// Runs the `livenet` program. Not part of the library's interface.
pub fn main() -> ExitCode {
    let mut reply = Reply::default();
    // It draws only on a terminal.
    let progress = ProgressBar::new_spinner();
    let command = Cli::parse().command;
    let (style, outcome) = progress::logged(&progress, || match command {
        Command::Synth(args) => (args.style.into(), synth::run(&args, &mut reply, &progress)),
        Command::Check(args) => (args.format, check::run(&args, &mut reply, &progress)),
        Command::Verify(args) => (args.format, verify::run(&args, &mut reply, &progress)),
        Command::Analyze(args) => (args.style.into(), analyze::run(&args, &mut reply, &progress)),
        Command::Convert(args) => (args.style.into(), convert::run(&args, &mut reply)),
        Command::Simulate(args) => (args.style.into(), simulate::run(&args, &mut reply, &progress)),
        Command::Compare(args) => (args.style.into(), compare::run(&args, &mut reply, &progress)),
        Command::Explain { code } => (Style::Human, explain(code.as_deref(), &mut reply)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "livenet", &mut script);
            reply.text(String::from_utf8_lossy(&script).trim_end());
            (Style::Human, Ok(()))
        }
    });
    progress.finish_and_clear();
    reply.diagnostics.extend(outcome.err().into_iter().flat_map(|error| error.diagnostics));
    reply.send(style)
}

fn explain(code: Option<&str>, reply: &mut Reply) -> Result<(), Error> {
    let Some(text) = code else {
        Code::ALL.iter().for_each(|code| reply.text(format!("{}  {}", code.as_str(), code.title())));
        return Ok(());
    };
    let unknown = || {
        Diagnostic::new(Code::Usage, format!("{} is not a diagnostic code", quoted(text)))
            .with_help("`livenet explain` lists all codes")
    };
    reply.text(Code::parse(text).ok_or_else(unknown)?.explanation());
    Ok(())
}
