//! Commands and flags.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use super::reply::Style;
use crate::analysis::Budget;
use crate::document::labels;
use crate::{Engine, Format, Limits, Options, Preference, Strategy};

#[derive(Parser)]
#[command(
    name = "livenet",
    version,
    about = "Keeps a Petri net live: synthesizes a controller, proves it, and writes PNML, Structured Text or Rust"
)]
#[command(after_help = "Examples:
  livenet synth cell.pnml          write a proved controller to livenet-out/
  livenet check models/            check every model in a folder
  livenet explain LN305            what a diagnostic means

Exit status: 0 success; 1 the model is at fault; 2 wrong usage, or a file that cannot be opened or written")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Synthesize a controller, prove it live, and write it
    #[command(after_help = "Examples:
  livenet synth cell.pnml
  livenet synth cell.pflow --one-device
  livenet synth shop.pnml --prefer simplicity
  livenet synth cell.xml --strategy permissive --emit st,plcopen,report -o build
  livenet synth cell.pnml --emit project --io cell.io.csv
  livenet synth cell.pnml -o generated --check")]
    Synth(Synth),
    /// Check that each model has a proved controller
    #[command(after_help = "Examples:
  livenet check models/ --deny-warnings
  livenet check . --format github")]
    Check(Check),
    /// Check a closed loop that was drawn or edited by hand against its plant
    #[command(after_help = "Examples:
  livenet verify cell.pnml cell-with-supervisor.pnml
  livenet verify cell.pflow edited.pflow --one-device --format github")]
    Verify(Verify),
    /// Show the size, devices, state space or semiflows of any place/transition net
    #[command(after_help = "Examples:
  livenet analyze cell.pnml --states
  livenet analyze huge.pnml --live
  livenet analyze cell.net --t-semiflows --format json")]
    Analyze(Analyze),
    /// Write any place/transition net for another editor, or as a picture
    #[command(after_help = "Examples:
  livenet convert cell.pnml -o cell.xml --dialect pipe
  livenet convert cell.xml -o cell.ndr
  livenet convert cell.net -o cell.svg")]
    Convert(Convert),
    /// Step through the plant, or run it with its times to see what it makes
    #[command(after_help = "Examples:
  livenet simulate cell.pnml --fire load,press
  livenet simulate cell.pnml --steps 50 --seed 7
  livenet simulate cell.pnml --no-control
  livenet simulate cell.pnml --input 1s:entry_eye=1,2s:entry_eye=0
  livenet simulate cell.pnml --for 8h
  livenet simulate cell.pnml --for 8h --vary slots=2..5 --report cell.html")]
    Simulate(Simulate),
    /// Try every strategy that applies, and say which to take
    #[command(after_help = "Examples:\n  livenet compare cell.pnml")]
    Compare(Compare),
    /// Explain a diagnostic code, or list them all
    #[command(after_help = "Examples:\n  livenet explain LN305")]
    Explain {
        /// A code such as LN305
        code: Option<String>,
    },
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  livenet completions bash > ~/.local/share/bash-completion/completions/livenet"
    )]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Input {
    /// A .plant file, PNML, or a file of PIPE, TINA, Petrinator, GreatSPN, Snoopy or TAPAAL
    pub(super) model: PathBuf,
    /// The id or name of the net to read, if the file holds several
    #[arg(long, value_name = "ID")]
    pub(super) net: Option<String>,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Budgets")]
pub(super) struct LimitFlags {
    /// The most markings that one exploration stores
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.markings)]
    max_markings: usize,
    /// The most minimal semiflows that one enumeration keeps
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.semiflows)]
    max_semiflows: usize,
    /// The most memory that one exploration or enumeration takes, in MiB; above the default, it also admits larger models
    #[arg(long, value_name = "MIB", default_value_t = Limits::DEFAULT.memory_mib)]
    max_memory: usize,
    /// How to hold sets of markings
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum PlainStyle {
    Human,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Dialect {
    Iso,
    Pipe,
    Tina,
    Pflow,
    Prom,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(super) enum Emit {
    /// The enriched net, the control net and the closed loop
    Pnml,
    /// Structured Text function blocks
    St,
    /// A no_std Rust module
    Rust,
    /// The function blocks as PLCopen XML
    Plcopen,
    /// An HTML page with a token game, also for a plant that gets no controller
    Report,
    /// A Structured Text program that tests the function blocks
    Selftest,
    /// The signals between devices, as CSV
    Signals,
    /// For each device a file with all that its PLC needs, and tables of addresses, frames and codes
    Project,
    /// The function blocks as PLCopen XML for Beremiz
    Beremiz,
    /// The function blocks as Siemens external sources: one with all, and one for each device
    Scl,
    /// The function blocks as TwinCAT 3 files
    Twincat,
    /// The projects, and for each device a folder for the editor of OpenPLC 4
    Openplc,
    /// Pictures of the plant and of the closed loop
    Svg,
    /// A Rust module with a blocking, fair `acquire` for the threads of one process
    Threads,
}

#[derive(Args)]
pub(super) struct Synth {
    #[command(flatten)]
    pub(super) input: Input,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = "livenet-out")]
    pub(super) output: PathBuf,
    /// What to write
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "pnml,st,rust")]
    pub(super) emit: Vec<Emit>,
    /// How to build the controller
    #[arg(long, value_enum, default_value_t)]
    pub(super) strategy: Strategy,
    /// What matters most [default: the freest controller that about ten seconds' work can prove]
    #[arg(long, value_enum, conflicts_with = "strategy")]
    pub(super) prefer: Option<Preference>,
    /// Run the whole plant on one device, in place of one per agent or `device` label
    #[arg(long)]
    pub(super) one_device: bool,
    /// The editor to write nets for [default: the model's own]
    #[arg(long)]
    pub(super) dialect: Option<Dialect>,
    /// Keep the state of the function blocks over a power cut (VAR RETAIN)
    #[arg(long)]
    pub(super) retain: bool,
    /// Keep the state of TwinCAT's blocks in VAR PERSISTENT
    #[arg(long)]
    pub(super) persistent: bool,
    /// Leave `recover` and its entries out of the projects
    #[arg(long)]
    pub(super) no_recover: bool,
    /// The addresses for `--emit project`: an edited copy of the io.csv that it writes
    #[arg(long, value_name = "FILE")]
    pub(super) io: Option<PathBuf>,
    /// Write nothing, and exit 1 if the files in the folder are out of date
    #[arg(long)]
    pub(super) check: bool,
    /// How to print the result
    #[arg(long = "format", value_name = "FORMAT", default_value = "human")]
    pub(super) style: PlainStyle,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Check {
    /// Models, and folders to search for models
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    pub(super) deny_warnings: bool,
    /// What matters most [default: the freest controller that about ten seconds' work can prove]
    #[arg(long, value_enum)]
    pub(super) prefer: Option<Preference>,
    /// Run each plant on one device, in place of one per agent or `device` label
    #[arg(long)]
    pub(super) one_device: bool,
    /// The id or name of the net to read in each PNML file
    #[arg(long, value_name = "ID")]
    pub(super) net: Option<String>,
    /// How to print the result
    #[arg(long, default_value = "human")]
    pub(super) format: Style,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Verify {
    /// The plant, with its labels
    pub(super) plant: PathBuf,
    /// The plant and its controller as one net
    pub(super) closed_loop: PathBuf,
    /// Fail on warnings too
    #[arg(long)]
    pub(super) deny_warnings: bool,
    /// Run the whole plant on one device, in place of one per agent or `device` label
    #[arg(long)]
    pub(super) one_device: bool,
    /// The id or name of the plant's net, if its file holds several
    #[arg(long, value_name = "ID")]
    pub(super) net: Option<String>,
    /// How to print the result
    #[arg(long, default_value = "human")]
    pub(super) format: Style,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Analyze {
    #[command(flatten)]
    pub(super) input: Input,
    /// Count the reachable markings, and decide liveness
    #[arg(long)]
    pub(super) states: bool,
    /// Count the reachable markings, and no more
    #[arg(long)]
    pub(super) count: bool,
    /// Decide liveness and no more, mostly without the state space
    #[arg(long)]
    pub(super) live: bool,
    /// List all minimal T-semiflows
    #[arg(long)]
    pub(super) t_semiflows: bool,
    /// List all minimal P-semiflows
    #[arg(long)]
    pub(super) p_semiflows: bool,
    /// How to print the result
    #[arg(long = "format", value_name = "FORMAT", default_value = "human")]
    pub(super) style: PlainStyle,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    pub(super) input: Input,
    /// The file to write; .net and .ndr choose TINA's text formats, .pflow Petrinator's, and .svg a picture
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: PathBuf,
    /// The editor to write PNML for [default: the model's own, but pipe for a new .xml and iso for a new .pnml from PIPE]
    #[arg(long)]
    pub(super) dialect: Option<Dialect>,
    /// Put all nodes on one page, for tools that read only one
    #[arg(long)]
    pub(super) flatten: bool,
    /// Above the default, admits a larger model in proportion
    #[arg(long, value_name = "MIB", default_value_t = Limits::DEFAULT.memory_mib)]
    pub(super) max_memory: usize,
    /// How to print the result
    #[arg(long = "format", value_name = "FORMAT", default_value = "human")]
    pub(super) style: PlainStyle,
}

#[derive(Args)]
#[command(group = ArgGroup::new("timed").multiple(true).conflicts_with_all(["fire", "steps"]))]
pub(super) struct Simulate {
    #[command(flatten)]
    pub(super) input: Input,
    /// Fire these transitions, by name or id, and exit 1 at one that is not permitted; double quotes keep a name whole
    #[arg(long, value_name = "T1,T2,...", allow_hyphen_values = true)]
    pub(super) fire: Vec<String>,
    /// Then take so many steps at random [default: 20 without --fire]
    #[arg(long, value_name = "N")]
    pub(super) steps: Option<usize>,
    /// Run the plant with its times for so long, such as 8h or 90min, and give its output
    #[arg(long = "for", value_name = "TIME", value_parser = seconds, group = "timed")]
    pub(super) seconds: Option<f64>,
    /// Synthesize and run each of these numbers of tokens in a place, or of servers of a transition; `a,b=1..3` varies two together
    #[arg(long, value_name = "PLACE=2..5", group = "timed")]
    pub(super) vary: Vec<String>,
    /// Try the program of a machine: set an input at a time, and see the outputs; it runs `--for` so long [default: 10s more]
    #[arg(long = "input", value_name = "TIME:NAME=1", value_delimiter = ',', group = "timed", conflicts_with_all = ["vary", "report", "no_control"])]
    pub(super) inputs: Vec<String>,
    /// The time from one scan of a PLC to the next [default: 20ms, or less if a step takes under 10s]
    #[arg(long, value_name = "TIME", value_parser = seconds, requires = "timed", conflicts_with = "no_control")]
    pub(super) cycle: Option<f64>,
    /// Write the HTML report, with these figures and their charts
    #[arg(long, value_name = "FILE", requires = "timed", conflicts_with = "no_control")]
    pub(super) report: Option<PathBuf>,
    /// The seed of the random steps and times
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub(super) seed: u64,
    /// Run the plant alone; with --for its transitions race, and without --fire or --steps it goes straight into its deadlock
    #[arg(long)]
    pub(super) no_control: bool,
    /// How to build the controller
    #[arg(long, value_enum, default_value_t, conflicts_with = "no_control")]
    pub(super) strategy: Strategy,
    /// What matters most [default: the freest controller that about ten seconds' work can prove]
    #[arg(long, value_enum, conflicts_with_all = ["strategy", "no_control"])]
    pub(super) prefer: Option<Preference>,
    /// Run the whole plant on one device, in place of one per agent or `device` label
    #[arg(long)]
    pub(super) one_device: bool,
    /// How to print the result
    #[arg(long = "format", value_name = "FORMAT", default_value = "human")]
    pub(super) style: PlainStyle,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Compare {
    #[command(flatten)]
    pub(super) input: Input,
    /// Compare only on one device
    #[arg(long)]
    pub(super) one_device: bool,
    /// How to print the result
    #[arg(long = "format", value_name = "FORMAT", default_value = "human")]
    pub(super) style: PlainStyle,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    labels::seconds(text)
        .filter(|&seconds| seconds >= 1e-6)
        .ok_or("write a time above 0 with the unit ms, s, min, h or d, such as 8h")
}

impl LimitFlags {
    pub(super) fn limits(self) -> Limits {
        Limits {
            markings: self.max_markings,
            semiflows: self.max_semiflows,
            memory_mib: self.max_memory,
            engine: self.engine,
        }
    }

    pub(super) fn budget(self) -> Budget {
        Budget::new(self.limits())
    }

    pub(super) fn options(self, strategy: Strategy, one_device: bool) -> Options {
        Options { strategy, one_device, limits: self.limits(), ..Options::default() }
    }
}

impl From<PlainStyle> for Style {
    fn from(style: PlainStyle) -> Self {
        match style {
            PlainStyle::Human => Self::Human,
            PlainStyle::Json => Self::Json,
        }
    }
}

impl PlainStyle {
    pub(super) fn is_json(self) -> bool {
        matches!(self, Self::Json)
    }
}

impl Dialect {
    pub(super) fn format(self) -> Format {
        match self {
            Self::Iso => Format::Iso,
            Self::Pipe => Format::Pipe,
            Self::Tina => Format::Tina,
            Self::Pflow => Format::Pflow,
            Self::Prom => Format::Prom,
        }
    }
}
