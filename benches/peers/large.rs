//! Nets that only decision diagrams hold.
//!
//! `MEDDLY` may name a program that reads a net from standard input and prints its number of markings, and
//! `MEDDLY_INPUT` one that writes that input for a PNML file. Only the first is timed.

use std::path::Path;
use std::{env, fs};

use serde_json::Value;

use crate::{LIVENET, RUNS, Result, measure};

pub const NETS: [&str; 7] = [
    "Kanban-PT-00200",
    "FMS-PT-00100",
    "fms-10",
    "shop-10-1",
    "line-40",
    "ResAllocation-PT-R003C020",
    "Philosophers-PT-000100",
];
/// The first so many are counted by the peer too.
const COMPARED: usize = 4;

fn number(count: &Value) -> Result<f64> {
    Ok(count.as_f64().or_else(|| count.as_str()?.parse().ok()).ok_or("no count")?)
}

pub fn tables(folder: &Path, nets: &[(&str, Vec<u8>)]) -> Result<()> {
    println!("\n| Net | Markings | `--states` | Memory | `synth` | Monitors | Freedom |\n|---|{}", "--:|".repeat(6));
    for (name, pnml) in nets {
        fs::write(folder.join("net.pnml"), pnml)?;
        let states = measure(folder, 2, LIVENET, "analyze net.pnml --states")?;
        let synth = measure(folder, 1, LIVENET, "synth net.pnml --format json")?;
        let reply: Value = serde_json::from_str(&synth.stdout)?;
        let [plant, kept, best] = ["plant", "kept", "best"].map(|key| number(&reply["freedom"][key]));
        println!(
            "| {name} | {:.1e} | {:.2} s | {:.0} MiB | {:.1} s | {} | {:.2} |",
            plant?,
            states.seconds,
            states.bytes / 1_048_576.0,
            synth.seconds,
            reply["monitors"].as_array().map_or(0, Vec::len),
            kept? / best?
        );
    }
    let (Ok(peer), Ok(input)) = (env::var("MEDDLY"), env::var("MEDDLY_INPUT")) else { return Ok(()) };
    println!("\n| Net | MEDDLY | `--count` | Ratio |\n|---|--:|--:|--:|");
    let mut ratios = Vec::new();
    for (name, pnml) in nets.iter().filter(|net| NETS[..COMPARED].contains(&net.0)) {
        fs::write(folder.join("net.pnml"), pnml)?;
        fs::write(folder.join("net.in"), measure(folder, 1, &input, "net.pnml")?.stdout)?;
        let (theirs, own) = (
            measure(folder, RUNS, &peer, "")?,
            measure(folder, RUNS, LIVENET, "analyze net.pnml --count --format json")?,
        );
        let markings = number(&serde_json::from_str::<Value>(&own.stdout)?["markings"])?;
        if (theirs.stdout.trim().parse::<f64>()? / markings - 1.0).abs() > 1e-9 {
            return Err(format!("MEDDLY counts {}, and livenet {markings}", theirs.stdout).into());
        }
        println!("| {name} | {:.2} s | {:.3} s | {:.1} |", theirs.seconds, own.seconds, theirs.seconds / own.seconds);
        ratios.push(theirs.seconds / own.seconds);
    }
    println!("| Geometric mean | | | {:.1} |", ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64));
    Ok(())
}
