//! What happened, in words and as JSON: the summary, the report and the headers of files all use this.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::Subject;
use crate::diagnostic::words::{count, grouped, list, sequence};
use crate::document::Document;
use crate::net::{Bag, PlaceId, TransitionId};
use crate::proof::{Argument, Method};
use crate::ssp::{AgentId, Cycles, Plant};
use crate::synthesis::{AsDrawn, Purpose, Treatment, plan_names};

/// All routes of one agent that have the same effect on the buffers.
pub(crate) struct Cycle {
    pub(crate) name: String,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) takes: Bag,
    pub(crate) gives: Bag,
}

/// `None` if the agent's cycles cannot be grouped by effect.
pub(crate) fn cycles(document: &Document, plant: &Plant, agent: AgentId) -> Option<Vec<Cycle>> {
    let plans = Cycles::of(plant, agent)?.plans;
    let names = plan_names(&plant.agents[agent].name, &plans, |transition| &document.transition(transition).shown);
    let cycle = |(plan, name): (crate::ssp::Plan, String)| {
        let gives = plan.outcomes.iter().fold(Bag::default(), |most, outcome| most.union(&outcome.gives));
        Cycle { name, transitions: plan.transitions(), takes: plan.needs, gives }
    };
    Some(plans.into_iter().zip(names).map(cycle).collect())
}

fn place_ids<'a>(document: &'a Document, places: &[PlaceId]) -> Vec<&'a str> {
    places.iter().map(|&place| document.place(place).id.as_str()).collect()
}

pub(crate) fn transition_ids<'a>(document: &'a Document, transitions: &[TransitionId]) -> Vec<&'a str> {
    transitions.iter().map(|&transition| document.transition(transition).id.as_str()).collect()
}

pub(crate) fn agents_json(document: &Document, plant: &Plant) -> Value {
    let weights = |bag: &Bag| {
        bag.iter().map(|(place, weight)| (document.place(place).id.clone(), weight.into())).collect::<Map<_, _>>()
    };
    let cycle = |cycle: Cycle| json!({"name": cycle.name, "transitions": transition_ids(document, &cycle.transitions), "takes": weights(&cycle.takes), "gives": weights(&cycle.gives)});
    let agent = |id: AgentId| {
        let agent = &plant.agents[id];
        json!({
            "name": agent.name,
            "places": place_ids(document, &agent.places),
            "transitions": transition_ids(document, &agent.transitions),
            "waiting_place": document.place(agent.waiting).id,
            "buffers": place_ids(document, &agent.buffers),
            "cycles": cycles(document, plant, id).map(|cycles| cycles.into_iter().map(cycle).collect::<Vec<_>>()),
        })
    };
    plant.agent_ids().map(agent).collect()
}

impl Treatment {
    pub(crate) fn strategy_name(&self) -> &'static str {
        self.strategy.map_or("unrestricted", crate::Strategy::name)
    }

    pub(crate) fn class_name(&self) -> Option<String> {
        self.class.as_ref().map(|class| if class.is_empty() { "neither".to_owned() } else { class.join(" and ") })
    }
}

impl Method {
    fn name(self) -> &'static str {
        match self {
            Self::Exploration { .. } => "exploration",
            Self::Reduced { .. } => "reduced exploration",
            Self::ChoiceFree { .. } => "choice-free period",
            Self::JoinFree => "join-free marking",
            Self::Replay { .. } => "replay",
        }
    }

    /// Markings explored, or firings made.
    fn size(self) -> u64 {
        match self {
            Self::Exploration { markings } | Self::Reduced { markings } => markings as u64,
            Self::ChoiceFree { firings } | Self::Replay { firings } => firings,
            Self::JoinFree => 0,
        }
    }

    fn phrase(self, size: u64) -> String {
        match self {
            Self::Exploration { .. } => format!("exploring all {}", count(size, "marking")),
            Self::Reduced { .. } => format!("exploring {} with stubborn sets", count(size, "marking")),
            Self::ChoiceFree { .. } => format!("firing one period of a choice-free net ({})", count(size, "firing")),
            Self::JoinFree => "counting the tokens of a join-free net".to_owned(),
            Self::Replay { .. } => format!("replaying prefix and round ({})", count(size, "firing")),
        }
    }
}

impl Subject {
    pub(crate) fn strategies(&self) -> Vec<&'static str> {
        let mut used: Vec<&Treatment> = self.synthesis.treatments.iter().collect();
        used.sort_by_key(|treatment| treatment.strategy);
        used.dedup_by_key(|treatment| treatment.strategy);
        used.into_iter().map(Treatment::strategy_name).collect()
    }

    /// As in "live, by exploring all 94 markings of the closed loop".
    pub(crate) fn proof_sentence(&self) -> String {
        let mut groups: BTreeMap<(bool, &str), (Method, u64, usize)> = BTreeMap::new();
        for &Argument { on_cycles, method } in self.synthesis.proved.arguments() {
            let group = groups.entry((on_cycles, method.name())).or_insert((method, 0, 0));
            *group = (method, group.1.saturating_add(method.size()), group.2 + 1);
        }
        let is_whole = self.synthesis.proved.arguments().len() == 1;
        let phrase = |((on_cycles, _), (method, size, nets)): ((bool, &str), (Method, u64, usize))| match (
            on_cycles, is_whole,
        ) {
            (true, _) => format!("{} in {}", method.phrase(size), count(nets, "subnet")),
            (false, true) => format!("{} of the closed loop", method.phrase(size)),
            (false, false) => format!("{} in {} of the closed loop", method.phrase(size), count(nets, "part")),
        };
        format!("live, by {}", list(groups.into_iter().map(phrase)))
    }

    /// A longer way into the deadlock than `steps_spelt` is given by its length alone.
    pub(crate) fn as_drawn_sentence(&self, steps_spelt: usize) -> String {
        let names = |transitions: &[TransitionId]| {
            transitions.iter().map(|&transition| self.transition_name(transition)).collect::<Vec<_>>()
        };
        match &self.synthesis.as_drawn {
            AsDrawn::Live => "live".to_owned(),
            AsDrawn::Undecided => "not proved live within the limits (`--max-markings` raises them)".to_owned(),
            AsDrawn::Blocks(trap) => {
                let when = match trap.trace.len() {
                    0 => "from the start".to_owned(),
                    steps if steps > steps_spelt => format!("after {}", count(steps, "step")),
                    _ => format!("after {}", sequence(names(&trap.trace).into_iter())),
                };
                let mut marking = self.plant.net.initial.clone();
                let _ = trap.trace.iter().try_for_each(|&transition| self.plant.net.fire(&mut marking, transition));
                let mut waits: Vec<(PlaceId, PlaceId)> = (trap.lost.iter())
                    .filter(|&&lost| marking[self.plant.steps[lost].from] > 0)
                    .filter_map(|&lost| {
                        Some((
                            self.plant.steps[lost].from,
                            self.plant.net.pre[lost].iter().find(|&(place, weight)| marking[place] < weight)?.0,
                        ))
                    })
                    .collect();
                waits.sort_unstable();
                waits.dedup();
                let wait = |same: &[(PlaceId, PlaceId)]| {
                    let agent = self.plant.owner[same[0].0].map_or("", |agent| &self.plant.agents[agent].name);
                    let buffers: Vec<&str> = same.iter().take(4).map(|&(_, buffer)| self.place_name(buffer)).collect();
                    format!("{agent} waits in {} for {}", self.place_name(same[0].0), buffers.join(" or "))
                };
                let reasons = list(waits.chunk_by(|a, b| a.0 == b.0).map(wait));
                let outcome = if trap.is_deadlock {
                    format!("deadlocks {when}")
                } else {
                    format!("loses {} {when}", list(names(&trap.lost)))
                };
                if reasons.is_empty() { outcome } else { format!("{outcome}: {reasons}") }
            }
        }
    }

    pub(crate) fn additions_sentence(&self) -> String {
        let controller = self.controller();
        let number = |is_wanted: fn(&Purpose) -> bool| {
            controller.places.iter().filter(|place| is_wanted(&place.purpose)).count()
        };
        let kinds = [
            (number(|purpose| matches!(purpose, Purpose::Stock(_))), "stock place"),
            (number(Purpose::is_mode), "cycle place"),
            (number(|purpose| matches!(purpose, Purpose::Counter | Purpose::Gauge { .. })), "counter"),
            (number(|purpose| *purpose == Purpose::Turn), "turn place"),
            (controller.moves.iter().map(|step| step.reads.len()).sum(), "threshold"),
        ];
        match list(kinds.into_iter().filter(|kind| kind.0 > 0).map(|(number, kind)| count(number, kind))) {
            added if added.is_empty() => "nothing: the plant is left unrestricted".to_owned(),
            added => added,
        }
    }

    /// One line for what was done to a subnet, then a line per detail.
    pub(crate) fn treatment_lines(&self, treatment: &Treatment) -> Vec<String> {
        let agents = list(treatment.agents.iter().map(|&agent| &self.plant.agents[agent].name));
        let scope = match treatment.class_name() {
            Some(class) => {
                let class = if class == "neither" { "with choices and joins" } else { &class };
                format!(
                    "the subnet of {} ({class})",
                    list(treatment.buffers.iter().map(|&buffer| self.place_name(buffer)))
                )
            }
            None => agents,
        };
        let mut lines = vec![format!("{} for {scope}", treatment.strategy_name())];
        lines.extend(
            treatment
                .rejected
                .iter()
                .map(|(strategy, why)| format!("not {}: {}", strategy.name(), why.replace('`', ""))),
        );
        if !treatment.counters.is_empty() {
            let counters =
                list(treatment.counters.iter().map(|(cycle, tokens)| format!("{cycle} ({})", grouped(tokens))));
            lines.push(format!("quotas for {counters}, refilled by {}", list(&treatment.check_transitions)));
        }
        lines.extend(treatment.turn_orders.iter().take(3).map(|order| format!("turns: {order}")));
        lines.extend(
            (treatment.turn_orders.len() > 3)
                .then(|| format!("and {}", count(treatment.turn_orders.len() - 3, "more turn order"))),
        );
        lines
    }

    pub(crate) fn strategy_json(&self) -> Value {
        let part = |treatment: &Treatment| {
            let mut part = json!({
                "strategy": treatment.strategy_name(),
                "agents": treatment.agents.iter().map(|&agent| self.plant.agents[agent].name.as_str()).collect::<Vec<_>>(),
                "buffers": place_ids(&self.document, &treatment.buffers),
                "class": treatment.class_name(),
                "rejected": treatment.rejected.iter().map(|(strategy, why)| json!({"strategy": strategy, "reason": why})).collect::<Vec<_>>(),
            });
            if !treatment.counters.is_empty() {
                part["check_transitions"] = json!(treatment.check_transitions);
                part["counters"] = treatment.counters.iter().map(|(cycle, tokens)| (cycle.clone(), *tokens)).collect();
            }
            if !treatment.turn_orders.is_empty() {
                part["turns"] = json!(treatment.turn_orders);
            }
            part
        };
        json!({"requested": self.strategy, "used": self.strategies(), "parts": self.synthesis.treatments.iter().map(part).collect::<Vec<_>>()})
    }

    pub(crate) fn proof_json(&self) -> Value {
        let argument = |&Argument { on_cycles, method }: &Argument| {
            let mut argument =
                json!({"method": method.name(), "net": if on_cycles { "subnet" } else { "closed loop" }});
            match method {
                Method::Exploration { markings } | Method::Reduced { markings } => {
                    argument["markings"] = markings.into()
                }
                Method::ChoiceFree { firings } | Method::Replay { firings } => argument["firings"] = firings.into(),
                Method::JoinFree => {}
            }
            argument
        };
        json!({"summary": self.proof_sentence(), "arguments": self.synthesis.proved.arguments().iter().map(argument).collect::<Vec<_>>()})
    }

    pub(crate) fn as_drawn_json(&self) -> Value {
        match &self.synthesis.as_drawn {
            AsDrawn::Live => json!({"live": true}),
            AsDrawn::Undecided => json!({"live": null}),
            AsDrawn::Blocks(trap) => {
                json!({"live": false, "trace": transition_ids(&self.document, &trap.trace), "lost": transition_ids(&self.document, &trap.lost)})
            }
        }
    }
}
