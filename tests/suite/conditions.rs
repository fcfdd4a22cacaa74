//! The labels `never` and `needs`, patterns in sums, and lines that look like other requirements.

use std::collections::BTreeSet;

use fastrand::Rng;
use livenet::{Artifact, Engine, Model, Options, Strategy};
use serde_json::{Value, json};

use crate::formats::{assert_holds, convert};
use crate::monitors::WORKSHOP;
use crate::project::site;
use crate::round_trips::FORMATS;
use crate::support::naive::{Net, RESTART};
use crate::support::tally::{plants, tally};
use crate::support::*;

pub fn with_notes(model: &str, lines: &[&str]) -> String {
    let escaped =
        |line: &str| line.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}").replace('\n', "\\\\n");
    lines
        .iter()
        .enumerate()
        .fold(model.to_owned(), |model, (at, line)| format!("{model}nt added{at} 1 {{{}}}\n", escaped(line)))
}

enum Condition {
    Marked(usize),
    Compared(Vec<(usize, i64)>, &'static str, i64),
    Not(Box<Self>),
    And(Box<[Self; 2]>),
    Or(Box<[Self; 2]>),
}

impl Condition {
    fn random(places: usize, depth: usize, random: &mut Rng) -> Self {
        let mut inner = || Self::random(places, depth.saturating_sub(1), &mut random.fork());
        let pair = (depth > 0).then(|| [inner(), inner()]);
        match (pair, random.usize(..6)) {
            (Some(pair), 0..3) => Self::And(Box::new(pair)),
            (Some(pair), 3) => Self::Or(Box::new(pair)),
            (Some([first, _]), _) => Self::Not(Box::new(first)),
            (None, 0..4) => Self::Marked(random.usize(..places)),
            (None, _) => {
                let terms = random
                    .choose_multiple(0..places, 2)
                    .into_iter()
                    .map(|place| (place, [1, 1, 2, -1][random.usize(..4)]));
                Self::Compared(terms.collect(), ["<=", "<", ">=", ">", "=", "!="][random.usize(..6)], random.i64(0..3))
            }
        }
    }

    fn holds(&self, marking: &[i64]) -> bool {
        match self {
            Self::Marked(place) => marking[*place] > 0,
            Self::Compared(terms, sign, bound) => {
                let sum: i64 = terms.iter().map(|&(place, weight)| weight * marking[place]).sum();
                if *sign == "!=" {
                    sum != *bound
                } else {
                    sign.contains(['<', '=', '>'][(sum.cmp(bound) as i8 + 1) as usize])
                }
            }
            Self::Not(inner) => !inner.holds(marking),
            Self::And(pair) => pair.iter().all(|part| part.holds(marking)),
            Self::Or(pair) => pair.iter().any(|part| part.holds(marking)),
        }
    }

    fn text(&self, plant: &Net) -> String {
        match self {
            Self::Marked(place) => plant.places[*place].clone(),
            Self::Compared(terms, sign, bound) => {
                let terms =
                    Vec::from_iter(terms.iter().map(|&(place, weight)| format!("{weight}*{}", plant.places[place])));
                format!("{} {sign} {bound}", terms.join(" + ").replace("+ -", "- "))
            }
            Self::Not(inner) => format!("not ({})", inner.text(plant)),
            Self::And(pair) => format!("({} and {})", pair[0].text(plant), pair[1].text(plant)),
            Self::Or(pair) => format!("({} or {})", pair[0].text(plant), pair[1].text(plant)),
        }
    }
}

struct Case {
    plant: Net,
    never: Vec<Condition>,
    needs: Vec<(usize, Condition)>,
}

impl Case {
    fn random(seed: u64, devices: usize) -> Self {
        let plant = if devices == 1 && seed.is_multiple_of(3) {
            cells::plant_with_rules(seed)
        } else {
            cells::plant(seed, true, devices)
        };
        let (mut random, places) = (Rng::with_seed(seed), plant.places.len());
        let condition = |random: &mut Rng| Condition::random(places, random.usize(..3), random);
        let never = Vec::from_iter(
            (0..random.usize(..3)).map(|_| Condition::And(Box::new([condition(&mut random), condition(&mut random)]))),
        );
        let needs =
            (0..random.usize(..3)).map(|_| (random.usize(..plant.transitions.len()), condition(&mut random))).collect();
        Self { never: never.into_iter().filter(|never| !never.holds(&plant.marking)).collect(), needs, plant }
    }

    fn pnml(&self) -> String {
        let text = |condition: &Condition| condition.text(&self.plant).replace('<', "&lt;");
        let never = self.never.iter().map(|never| format!("<never>{}</never>", text(never)));
        let needs = self.needs.iter().map(|(step, need)| {
            format!("<needs for=\"{}\">{}</needs>", self.plant.transitions[*step].name, text(need))
        });
        let labels = String::from_iter(never.chain(needs));
        self.plant
            .to_pnml()
            .replace("</net>", &format!("<toolspecific tool=\"livenet\" version=\"1\">{labels}</toolspecific></net>"))
    }

    fn may_fire(&self, marking: &[i64], step: usize) -> bool {
        self.needs.iter().all(|(own, need)| *own != step || need.holds(marking))
    }

    fn is_forbidden(&self, marking: &[i64]) -> bool {
        let events = (0..self.plant.transitions.len()).filter(|&step| self.plant.transitions[step].uncontrollable);
        self.never.iter().any(|never| never.holds(marking))
            || events
                .into_iter()
                .any(|event| self.plant.fire(marking, event).is_some() && !self.may_fire(marking, event))
    }

    /// By the naive fixpoint, on a graph in which forbidden markings are dead and work waits for its needs.
    fn best(&self) -> Option<BTreeSet<Vec<i64>>> {
        let mut graph = self.plant.explore(600).filter(|_| self.plant.required().next().is_some())?;
        for (marking, edges) in graph.states.iter().zip(&mut graph.edges) {
            edges.retain(|edge| !self.is_forbidden(marking) && (edge.0 == RESTART || self.may_fire(marking, edge.0)));
        }
        Some(self.plant.best_controller(&graph))
    }

    fn is_kept_by(&self, closed: &Net) -> bool {
        let (graph, originals) =
            (Net { end: None, ..closed.clone() }.explore(usize::MAX).unwrap(), self.plant.originals(closed));
        graph.states.iter().zip(&graph.edges).all(|(marking, edges)| {
            let marking = &marking[..self.plant.places.len()];
            !self.is_forbidden(marking)
                && edges.iter().filter_map(|edge| originals[edge.0]).all(|step| self.may_fire(marking, step))
        })
    }

    fn synthesize(&self, engine: Engine) -> Result<livenet::Design, livenet::Error> {
        let mut options = Options::default();
        options.limits.engine = engine;
        Model::read("m", self.pnml().as_bytes())?.synthesize(&options)
    }
}

#[test]
fn random_conditions_get_exactly_the_naive_fixpoint() {
    let check = |seed: u64| {
        let case = Case::random(seed, 1);
        let best = case.best().filter(|_| case.never.len() + case.needs.len() > 0)?;
        let design = match case.synthesize(Engine::Auto) {
            Ok(design) => design,
            Err(error) => {
                assert!(best.is_empty(), "seed {seed}: {error}");
                return Some("no controller");
            }
        };
        let closed = closed_loop(&design);
        assert!(case.plant.judge(&closed).1 == best.len() && case.is_kept_by(&closed), "seed {seed}");
        // Diagrams take fewer conditions, and no guards.
        let symbolic = case.synthesize(Engine::Symbolic).map(|design| closed_loop(&design));
        symbolic.iter().for_each(|closed| {
            assert!(case.plant.judge(closed).1 <= best.len() && case.is_kept_by(closed), "seed {seed}")
        });
        let on_event = case.needs.iter().any(|need| case.plant.transitions[need.0].uncontrollable);
        Some(match (case.needs.is_empty(), on_event, symbolic.is_ok()) {
            (_, true, _) => "needs on an event",
            (false, false, true) => "needs on work, also by a diagram",
            (false, false, false) => "needs on work",
            (true, ..) => "never",
        })
    };
    let counts = tally(plants(1), check);
    assert!(
        ["no controller", "needs on an event", "needs on work, also by a diagram", "never"]
            .iter()
            .all(|kind| counts[kind] >= 3),
        "{counts:?}"
    );
}

#[test]
fn random_conditions_hold_across_devices_and_verify_agrees_with_the_naive_judge() {
    let check = |seed: u64| {
        let case = Case::random(seed, 1 + seed as usize % 3);
        case.best().filter(|best| !best.is_empty() && case.never.len() + case.needs.len() > 0)?;
        let verified = |closed: String| {
            let folder = Folder::with("plant.pnml", case.pnml());
            folder.write("closed.pnml", closed);
            folder.run("verify plant.pnml closed.pnml --format json").json()
        };
        if let Ok(design) = case.synthesize(Engine::Auto) {
            case.plant.judge(&closed_loop(&design));
            let said = verified(render(&design, Artifact::ClosedLoop));
            assert!(case.is_kept_by(&closed_loop(&design)) && said["passed"] == true, "seed {seed}: {said}");
        }
        let careless = synthesize(&case.plant.to_pnml(), Strategy::Auto).ok()?;
        let (is_kept, said) =
            (case.is_kept_by(&closed_loop(&careless)), verified(render(&careless, Artifact::ClosedLoop)));
        assert_eq!(diagnostic_codes(&said).contains(&"LN803"), !is_kept, "seed {seed}: {said}");
        Some(if is_kept { "kept anyway" } else { "broken" })
    };
    assert!(tally(plants(8), check)["broken"] >= 5);
}

fn understood(lines: &[&str]) -> (Value, Value) {
    let mut reply = json("analyze", with_notes(WORKSHOP, lines));
    (reply["labels"].take(), reply["diagnostics"].take())
}

#[test]
fn conditions_are_read_as_people_type_them_and_survive_every_format() {
    let both = "never: gear_on_lathe and shaft_on_mill";
    for (typed, meant) in [
        ("NEVER: gear_on_lathe && shaft_on_mill;", both),
        ("- never: gear_on_lathe > 0 AND\n  shaft_on_mill >= 1", both),
        ("never: not not (gear_on_lathe) ∧ shaft_on_mill", both),
        (
            "never: !lathe & (mill | gear_on_* = 2)",
            "never: not lathe and (mill or gear_on_lathe + gear_on_mill <= 2 and gear_on_lathe + gear_on_mill >= 2)",
        ),
        ("needs turn_gear: not shaft_on_*", "needs turn_gear: not (shaft_on_mill + shaft_on_lathe >= 1)"),
        ("needs turn_gear: 2 * *_mill < 3", "needs turn_gear: 2*gear_on_mill + 2*shaft_on_mill <= 2"),
    ] {
        let (labels, said) = understood(&[typed]);
        let sorted = |line: &str| BTreeSet::from_iter(line.split([' ', '(', ')']).map(str::to_owned));
        assert_eq!(
            (sorted(labels["requirements"][0].as_str().unwrap_or("")), said),
            (sorted(meant), json!([])),
            "{typed}"
        );
        let model = with_notes(WORKSHOP, &[typed]);
        for format in FORMATS {
            let written = convert(&model, format).text;
            assert_eq!(
                json("analyze", &written)["labels"]["requirements"],
                labels["requirements"],
                "{typed} {format:?}"
            );
            assert_eq!(convert(&written, format).text, written);
        }
    }
}

#[test]
fn a_pattern_in_a_limit_is_the_sum_of_the_places_that_fit() {
    let (labels, said) = understood(&["limit: gear_on_* + 2*shaft_on_m* <= 2"]);
    assert_eq!(
        (&labels["limits"][0]["weights"], said),
        (&json!({"gear_on_lathe": 1, "gear_on_mill": 1, "shaft_on_mill": 2}), json!([]))
    );
}

#[test]
fn what_cannot_be_read_is_a_located_error() {
    for (line, code, hint) in [
        ("never: gear_on_lathe and", "LN203", "should follow"),
        ("never: (lathe or mill", "LN203", "not closed"),
        ("never: lathe mill", "LN203", "is missing"),
        ("never: lathe for 2s", "LN203", "no times"),
        ("never: gear_on_lahte", "LN201", "`gear_on_lathe`"),
        ("never: cog_* >= 2", "LN201", "no place fits"),
        ("never: turn_gear", "LN202", "is a transition"),
        ("needs turn_gaer: mill", "LN201", "`turn_gear`"),
        ("needs lathe: mill", "LN202", "is a place"),
        ("needs: mill", "LN203", "no transition"),
        ("limit: at most two gears", "LN203", "limit: a"),
        ("limit: gear_on_lathe", "LN203", "no bound"),
        ("limit: lathe <= 1\nmill <= x", "LN201", "`x`"),
        (&format!("never: {}mill{}", "(".repeat(5000), ")".repeat(5000)), "LN203", "too deeply"),
    ] {
        let error = synthesize(&with_notes(WORKSHOP, &[line]), Strategy::Auto).unwrap_err();
        let found = &error.diagnostics()[0];
        assert!(
            found.code() == code && found.position().is_some() && found.to_string().contains(hint),
            "{line:.40}: {found}"
        );
    }
}

#[test]
fn a_requirement_that_livenet_does_not_know_never_passes_in_silence() {
    for line in [
        "unobservable: turn_gear",
        "forbidden: gear_on_lathe and shaft_on_mill",
        "fifo: lathe",
        "FIFO: all buffers",
        "Invariant: lathe or mill",
        "requirement turn_gear needs mill;",
        "mutually exclusive: lathe, mill",
        "before turn_gear: ship_shaft",
        "nevr: lathe and mill",
        "Never: gear_on_lathe and shaft_on_mil",
        "Never load the lathe while: mill",
        "never gear_on_lathe and shaft_on_mill",
        "turn_gear needs mill",
        "until turn_gear at_front",
        "exclusive left, right",
        "device: plc",
        "- device = cell_1",
    ] {
        let said = understood(&[line]).1;
        assert!(said[0]["code"] == "LN207" && said[0]["line"].is_u64(), "{line}: {said}");
    }
    let labelled = json("analyze", WORKSHOP.replace("tr ship_gear", "tr ship_gear : unobservable"));
    assert_eq!(diagnostic_codes(&labelled), ["LN207"]);
    for prose in [
        "Safety: wear gloves",
        "On Monday: check the oil level",
        "Author: Ada",
        "Device: S7",
        "When in doubt: ask",
        "limit: none",
    ] {
        assert_eq!(understood(&[prose]), understood(&[]), "{prose}");
    }
}

const DOOR: &str =
    "pl idle (1)\npl shut (1)\npl quiet (1)\ntr start : {device=plc} idle -> running\ntr halt running -> idle
tr open shut -> ajar\ntr close ajar -> shut\ntr rings : uncontrollable quiet -> alarm\ntr hush alarm -> quiet\n";

#[test]
fn a_need_holds_throughout_the_work() {
    let mut site = site(&with_notes(DOOR, &["needs start: shut and not alarm"]), Strategy::Auto);
    site.press("reset");
    site.set("req_start", 1);
    site.run(2);
    assert_eq!(["exec_start", "can_open"].map(|pin| site.all(pin)[0]), [1, 0]);
    site.set("evt_rings", 1);
    site.run(3);
    assert_eq!(["exec_start", "bad_start", "can_open", "fault"].map(|pin| site.all(pin)[0]), [0, 3, 1, 0]);
    site.marking = site.plant.fire(&site.plant.marking, site.plant.transition("rings")).unwrap();
    site.work("hush");
    assert_eq!(site.all("exec_start"), [1]);
}

#[test]
fn a_condition_that_cannot_be_kept_is_named_with_the_run_that_breaks_it() {
    let error = synthesize(&with_notes(DOOR, &["never: running and alarm"]), Strategy::Auto);
    // The alarm can ring again only after `hush`, but it can ring once whenever the plant is quiet.
    let found = error.unwrap_err().diagnostics().last().unwrap().clone();
    assert_eq!((found.code(), found.position().is_some()), ("LN408", true));
    assert_holds(found.message(), &["never: running and alarm", "rings"]);
}

#[test]
fn rules_from_routes_keep_a_never_too() {
    let plant = shops::plant("plain", 1, [3, 3], 1);
    let stages = Vec::from_iter((0..plant.places.len()).filter(|&place| plant.marking[place] == 0));
    let never = Condition::And(Box::new([stages[0], stages[stages.len() - 1]].map(Condition::Marked)));
    let case = Case { plant, never: vec![never], needs: Vec::new() };
    let folder = Folder::with("m.pnml", case.pnml());
    let reply = folder.run("synth m.pnml --max-markings 10 --format json -o .").json();
    assert_eq!(reply["proof"]["arguments"][0]["method"], "drain", "{reply}");
    let closed = Net::parse(&folder.read("m.closed-loop.pnml"));
    assert!(case.plant.judge(&closed).1 > 1 && case.is_kept_by(&closed));
}

#[test]
fn a_wrapped_line_that_may_be_prose_stays_a_warning_in_petrinator() {
    let model = Model::read("m", with_notes(DOOR, &["when start:\nask the foreman first"]).as_bytes()).unwrap();
    let again = Model::read("m", model.convert(livenet::Format::Pflow).unwrap().text.as_bytes()).unwrap();
    for model in [model, again] {
        assert_eq!(Vec::from_iter(model.warnings().iter().map(|warning| warning.code())), ["LN207"]);
        assert!(model.synthesize(&Default::default()).is_ok());
    }
}

#[test]
fn an_input_that_is_nearly_a_place_gets_a_warning() {
    let said = |line: &str| json("check --one-device", with_notes(WORKSHOP, &[line]));
    for line in [
        "when turn_gear: not gear_on_mil",
        "until ship_gear: eye and gear_on_mlil for 1s",
        "when mill_shaft: GearOnMill or button",
    ] {
        let reply = said(line);
        assert!(diagnostic_codes(&reply) == ["LN213"] && reply.to_string().contains("`gear_on_mill`?"), "{reply}");
    }
    for line in ["when turn_gear: not gear_on_mill", "when turn_gear: gear_at_mill", "when turn_gear: mill_ready"] {
        assert_eq!(diagnostic_codes(&said(line)), [""; 0], "{line}");
    }
}

#[test]
fn growth_shows_a_net_unbounded_unless_a_condition_ends_it() {
    let maker = "pl idle (1)\ntr make idle -> idle part\ntr use part ->\ntr jam : optional idle -> alarm\ntr clear : optional alarm -> idle\n";
    let codes = |line: &str| {
        let reply = json("synth --one-device --max-markings 5000", with_notes(maker, &[line]));
        diagnostic_codes(&reply).join(" ")
    };
    for line in ["never: part and alarm", "never: part >= 3 and not idle", "needs make: not alarm or part >= 2"] {
        assert_eq!(codes(line), "LN501", "{line}");
    }
    for line in ["never: part >= 40 and idle", "never: part >= 40 or alarm >= 2", "needs make: part <= 40 or alarm"] {
        assert_eq!(codes(line), "", "{line}");
    }
}
