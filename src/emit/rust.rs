//! A `no_std` Rust module: a fixed engine, and per agent an enum and a table of rules.

use askama::Template;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bounds::{MAX_LEVEL, WRAP};
use super::identifiers::Identifiers;
use super::program::{Changes, Way};
use super::{Program, Subject, VERSION};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::words::one_line;
use crate::net::{Bag, PlaceId, TransitionId};
use crate::ssp::AgentId;

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do", "dyn", "else",
    "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro", "match", "mod",
    "move", "mut", "override", "priv", "pub", "ref", "return", "self", "static", "struct", "super", "trait", "true",
    "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

#[derive(Template)]
#[template(path = "rust/module.rs.txt")]
struct Module<'a> {
    subject: &'a Subject,
    program: &'a Program,
    /// Per agent, the stem of its types and its field in the system.
    names: &'a [(String, String)],
    agents: Vec<String>,
}

#[derive(Template)]
#[template(path = "rust/agent.rs.txt")]
struct AgentView<'a> {
    subject: &'a Subject,
    name: &'a str,
    stem: &'a str,
    index: usize,
    cells: usize,
    places: Vec<&'a str>,
    /// Name, start, bound and meaning.
    stores: Vec<(&'a str, u64, u64, String)>,
    cycles: usize,
    /// Each signal with its store.
    inputs: Vec<(usize, usize)>,
    outputs: &'a [usize],
    rules: Vec<RuleView>,
    silent: Vec<String>,
}

struct RuleView {
    transition: TransitionId,
    variant: String,
    note: String,
    from: usize,
    to: usize,
    narrows: bool,
    /// What the plant needs and does, as a way.
    plant: String,
    ways: Vec<String>,
}

/// Text for a line comment, or for between backticks in a doc comment.
fn comment(text: &str) -> String {
    one_line(text).replace('`', "'").trim().to_owned()
}

fn literal(text: &str) -> String {
    format!("{text:?}")
}

fn agent(subject: &Subject, program: &Program, bounds: &[u64], id: AgentId, stem: &str) -> askama::Result<String> {
    let (agent, unit) = (&subject.plant.agents[id], &program.units[id]);
    let places: Vec<PlaceId> = std::iter::once(agent.waiting)
        .chain(agent.places.iter().copied().filter(|&place| place != agent.waiting))
        .collect();
    let number: FxHashMap<PlaceId, usize> =
        [&places, &unit.stores, &unit.running].into_iter().flat_map(|places| places.iter().copied().zip(0..)).collect();
    let output: FxHashMap<PlaceId, usize> =
        unit.outputs.iter().map(|&index| program.signals[index].store).zip(0..).collect();
    let table = |from: Option<PlaceId>, to: Option<PlaceId>, needs: &Bag, changes: &Changes| {
        let [from, to] = [from, to].map(|running| running.map(|running| number[&running]));
        let needs: Vec<_> = needs.iter().map(|(store, level)| (number[&store], level)).collect();
        let [adds, sends] = [&number, &output].map(|own| {
            changes.iter().filter_map(|(store, change)| Some((own.get(store)?, change))).collect::<Vec<_>>()
        });
        format!("Way {{ from: {from:?}, to: {to:?}, needs: &{needs:?}, adds: &{adds:?}, sends: &{sends:?} }}")
    };
    let way = |way: &Way| table(way.from, way.to, &way.needs, &way.changes);
    let mut variants = Identifiers::camel_case(&["Self", "ALL", "SPEC"]);
    let rule = |&transition: &TransitionId| {
        let (rule, step, name) =
            (&program.rules[transition], subject.plant.steps[transition], subject.transition_name(transition));
        let [name_text, from, to, guard] =
            [name, subject.place_name(step.from), subject.place_name(step.to), &program.guard(subject, transition)]
                .map(comment);
        let control = if subject.plant.uncontrollable[transition] {
            "uncontrollable: fire it to report it".to_owned()
        } else {
            format!("guard: `{guard}`")
        };
        RuleView {
            transition,
            variant: variants.add(name),
            note: format!("`{name_text}`, from `{from}` to `{to}`; {control}"),
            from: number[&step.from],
            to: number[&step.to],
            narrows: rule.narrows,
            plant: table(None, None, &rule.needs, &rule.changes),
            ways: rule.ways.iter().map(way).collect(),
        }
    };
    let store = |&store: &PlaceId| {
        (subject.place_name(store), subject.initial(store), bounds[store], comment(&subject.meaning(store)))
    };
    AgentView {
        subject,
        name: &agent.name,
        stem,
        index: id.index(),
        cells: 1 + unit.stores.len() + 2 * unit.running.len() + unit.inputs.len() + unit.outputs.len(),
        places: places.iter().map(|&place| subject.place_name(place)).collect(),
        stores: unit.stores.iter().map(store).collect(),
        cycles: unit.running.len(),
        inputs: unit.inputs.iter().map(|&index| (index, number[&program.signals[index].store])).collect(),
        outputs: &unit.outputs,
        rules: agent.transitions.iter().map(rule).collect(),
        silent: unit.silent.iter().map(way).collect(),
    }
    .render()
}

pub(crate) fn module(subject: &Subject, program: &Program) -> Result<String, Diagnostic> {
    let bounds = subject.bounds()?;
    let (mut stems, mut fields) = (Identifiers::camel_case(&[]), Identifiers::snake_case(KEYWORDS));
    let names: Vec<(String, String)> =
        subject.plant.agents.iter().map(|agent| (stems.add(&agent.name), fields.add(&agent.name))).collect();
    let agents = names
        .par_iter()
        .enumerate()
        .map(|(index, (stem, _))| agent(subject, program, bounds, AgentId::new(index), stem));
    Ok(Module { subject, program, names: &names, agents: agents.collect::<askama::Result<_>>()? }.render()?)
}
