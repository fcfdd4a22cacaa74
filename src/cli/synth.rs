//! `livenet synth`

use std::collections::BTreeSet;
use std::path::PathBuf;

use indicatif::ProgressBar;
use rayon::prelude::*;
use serde_json::{Map, json};

use super::args::{Dialect, Synth};
use super::files::Staged;
use super::progress::show_stage;
use super::reply::Reply;
use super::stale;
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Diagnostic, Error};
use crate::explain::{ControlledPlant, agents_json, devices_json, label_lines, labels_json};
use crate::{Artifact, Options, Output};

const SUBNETS_SHOWN: usize = 6;
const RULES_SHOWN: usize = 20;
const STEPS_SHOWN: usize = 24;
/// The files of a larger model are made one after the other, so that only one is in memory.
const MANY_NODES: usize = 100_000;

pub(super) fn run(args: &Synth, reply: &mut Reply, progress: &ProgressBar) -> Result<(), Error> {
    show_stage(progress, "reading");
    let model = args.input.read(args.limits.limits())?;
    show_stage(progress, "synthesizing and proving");
    let options = Options {
        dialect: args.dialect.map(Dialect::format),
        retain: args.retain,
        ..args.limits.options(args.strategy, args.one_device)
    };
    let design = model.synthesize(&options).inspect_err(|error| {
        if args.style.is_json() {
            let described = model.unfolded().ok().and_then(|(document, net)| {
                let plant = crate::plant::interpret(&document, &net, options.request(), &args.limits.budget()).plant?;
                Some((agents_json(&document, &plant), devices_json(&document, &plant)))
            });
            let (agents, devices) = described.unwrap_or((json!([]), json!([])));
            reply.put("agents", agents);
            reply.put("devices", devices);
            reply.put("labels", labels_json(&model.drawn));
        }
        if !error.extra_tokens().is_empty() {
            reply.put(
                "extra_tokens",
                error.extra_tokens().iter().map(|(id, tokens)| (id.clone(), json!(tokens))).collect::<Map<_, _>>(),
            );
            reply.put("extra_tokens_are_fewest", error.fewest);
        }
    })?;
    reply.diagnostics.extend_from_slice(design.warnings());

    show_stage(progress, "writing");
    let artifacts: Vec<Artifact> =
        args.emit.iter().collect::<BTreeSet<_>>().into_iter().flat_map(|emit| emit.artifacts()).copied().collect();
    design.controlled.program();
    let path = |&artifact: &Artifact| {
        let mut name = args.input.model.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".{}", design.file_suffix(artifact)));
        args.output.join(name)
    };
    let files: Vec<PathBuf> = artifacts.iter().map(path).collect();
    let fingerprint = design.controlled.fingerprint();
    let prepare = |(&artifact, path): (&Artifact, &PathBuf)| -> Result<_, Error> {
        let Output { text, warnings } = design.render(artifact)?;
        let staged = (!args.check).then(|| Staged::new(path, &text, &args.input.model)).transpose()?;
        Ok((staged, warnings, args.check.then(|| stale::compare(artifact, path, &text, fingerprint)).flatten()))
    };
    let in_turn = if model.drawn.nodes().count() > MANY_NODES { files.len() } else { 1 };
    let prepared: Vec<_> =
        artifacts.par_iter().zip(&files).with_min_len(in_turn).with_max_len(1).map(prepare).collect();
    let mut differences = Vec::new();
    // Every file is complete before the first is moved into place.
    for (staged, warnings, difference) in prepared.into_iter().collect::<Result<Vec<_>, _>>()? {
        reply.diagnostics.extend(warnings);
        differences.extend(difference);
        staged.map_or(Ok(()), Staged::commit)?;
    }
    reply.diagnostics.extend(stale::diagnostics(differences));

    let controlled = &design.controlled;
    let paths: Vec<_> = files.iter().map(|path| path.to_string_lossy()).collect();
    if args.style.is_json() {
        reply.put("agents", agents_json(&controlled.document, &controlled.plant));
        reply.put("devices", devices_json(&controlled.document, &controlled.plant));
        reply.put("labels", labels_json(&controlled.document));
        reply.put("as_drawn", controlled.as_drawn_json());
        reply.put("strategy", controlled.strategy_json());
        reply.put("monitors", controlled.monitors_json());
        reply.put("proof", controlled.proof_json());
        reply.put("freedom", controlled.freedom());
        reply.put("files", paths);
    } else if !args.check {
        summarise(controlled, reply);
        reply.rows("wrote", paths);
    } else if !reply.diagnostics.iter().any(Diagnostic::is_error) {
        reply.line(format!("{} up to date in {}", count(files.len(), "file"), args.output.display()));
    }
    // The process ends now, and freeing a large model piece by piece would only delay that.
    std::mem::forget((model, design));
    Ok(())
}

fn summarise(controlled: &ControlledPlant, reply: &mut Reply) {
    let plant = &controlled.plant;
    reply.line(format!("{}: {}", controlled.file, controlled.size_sentence()));
    reply.row(&format!("{}s", controlled.device_noun()), list(plant.devices.iter().map(|device| &device.name)));
    if plant.has_device_per_agent() && controlled.buffers().next().is_some() {
        reply.row("buffers", list(controlled.buffers().map(|buffer| controlled.place_name(buffer))));
    }
    reply.rows("labels", label_lines(&controlled.document));
    reply.row("as drawn", controlled.as_drawn_sentence(STEPS_SHOWN));
    let mut subnets: Vec<_> = controlled.subnets().collect();
    subnets.sort_by_key(|subnet| std::cmp::Reverse(subnet.control.strategy));
    let mut subnets: Vec<Vec<String>> = subnets.into_iter().map(|subnet| subnet.lines()).collect();
    // Parts that share a device and a strategy would all say the same.
    subnets.dedup();
    for (index, lines) in subnets.iter().take(SUBNETS_SHOWN).enumerate() {
        for (number, line) in lines.iter().enumerate() {
            reply.row(
                if index + number == 0 { "control" } else { "" },
                if number == 0 { line.clone() } else { format!("  {line}") },
            );
        }
    }
    if subnets.len() > SUBNETS_SHOWN {
        reply
            .row("", format!("and {}; `--format json` lists all", count(subnets.len() - SUBNETS_SHOWN, "more subnet")));
    }
    let rules = controlled.rules();
    for rule in rules.iter().take(RULES_SHOWN) {
        reply.row(&rule.name, &rule.statement);
        rule.details(plant.devices.len() > 1).for_each(|detail| reply.row("", format!("  {detail}")));
    }
    if rules.len() > RULES_SHOWN {
        reply.row(
            "",
            format!(
                "and {}; the generated code and the report list all",
                count(rules.len() - RULES_SHOWN, "more rule")
            ),
        );
    }
    reply.row("added", controlled.additions_sentence());
    reply.row("proof", controlled.proof_sentence());
    if let Some(freedom) = controlled.freedom() {
        reply.row("freedom", freedom);
    }
    if let Some(flags) = controlled.freer_sentence() {
        reply.row("freer", flags);
    }
}
