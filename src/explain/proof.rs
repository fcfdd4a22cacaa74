//! How the closed loop was proved live.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::controlled::ControlledPlant;
use crate::diagnostic::words::{count, list};
use crate::proof::{Argument, Method};

impl Method {
    fn name(self) -> &'static str {
        match self {
            Self::Exploration { .. } => "exploration",
            Self::Reduced { .. } => "reduced exploration",
            Self::ChoiceFree { .. } => "choice-free period",
            Self::JoinFree => "join-free marking",
            Self::Symbolic => "decision diagrams",
            Self::Replay { .. } => "replay",
            Self::Rules { .. } => "reduction rules",
        }
    }

    /// Markings explored, firings made, or cycles removed.
    fn size(self) -> u64 {
        match self {
            Self::Exploration { markings } | Self::Reduced { markings } => markings as u64,
            Self::ChoiceFree { firings } | Self::Replay { firings } => firings,
            Self::Rules { removed } => removed as u64,
            Self::JoinFree | Self::Symbolic => 0,
        }
    }

    fn phrase(self, size: u64) -> String {
        match self {
            Self::Exploration { .. } if size == 1 => "exploring the one marking".to_owned(),
            Self::Exploration { .. } => format!("exploring all {}", count(size, "marking")),
            Self::Reduced { .. } => format!("exploring {} with stubborn sets", count(size, "marking")),
            Self::ChoiceFree { .. } => format!("firing one period of a choice-free net ({})", count(size, "firing")),
            Self::JoinFree => "counting the tokens of a join-free net".to_owned(),
            Self::Symbolic => "a decision diagram of all markings".to_owned(),
            Self::Rules { .. } => format!("rules that remove {}", count(size, "cycle")),
            Self::Replay { .. } => format!("replaying prefix and round ({})", count(size, "firing")),
        }
    }
}

impl ControlledPlant {
    /// What is proved of the closed loop.
    pub(crate) fn goal(&self) -> String {
        let requirements = &self.plant.requirements;
        let progress = if requirements.ends.is_empty() { "live" } else { "always able to reach its end" };
        [progress, if requirements.limits.is_empty() { "" } else { " and within its limits" }].concat()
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
        format!("{}, by {}", self.goal(), list(groups.into_iter().map(phrase)))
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
                Method::Rules { removed } => argument["removed"] = removed.into(),
                Method::JoinFree | Method::Symbolic => {}
            }
            argument
        };
        json!({"summary": self.proof_sentence(), "arguments": self.synthesis.proved.arguments().iter().map(argument).collect::<Vec<_>>()})
    }
}
