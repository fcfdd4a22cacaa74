//! The user's names for the nodes of one part.

use rustc_hash::FxHashMap;

use crate::analysis::explicit::Trap;
use crate::diagnostic::words::{quoted_list, sequence};
use crate::document::{Document, Node};
use crate::net::{PlaceId, TransitionId};
use crate::ssp::{Part, Plan, Plant};

#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub(super) document: &'a Document,
    part: &'a Part,
    pub(super) plant: &'a Plant,
}

impl<'a> Names<'a> {
    pub(super) fn new(document: &'a Document, part: &'a Part) -> Self {
        Self { document, part, plant: &part.plant }
    }

    /// For the same plant with another marking.
    pub(super) fn with_plant(self, plant: &'a Plant) -> Self {
        Self { plant, ..self }
    }

    pub(super) fn place(self, place: PlaceId) -> &'a Node {
        self.document.place(self.part.places[place])
    }

    pub(super) fn transition(self, transition: TransitionId) -> &'a Node {
        self.document.transition(self.part.transitions[transition])
    }

    pub(super) fn sequence(self, transitions: &[TransitionId]) -> String {
        sequence(transitions.iter().map(|&transition| self.transition(transition).shown.as_str()))
    }

    pub(super) fn list(self, transitions: &[TransitionId]) -> String {
        quoted_list(transitions.iter().map(|&transition| &self.transition(transition).shown))
    }

    /// As in "after `a b`, nothing can fire".
    pub(super) fn describe(self, trap: &Trap) -> String {
        let when = if trap.trace.is_empty() {
            "from the start".to_owned()
        } else {
            format!("after `{}`", self.sequence(&trap.trace))
        };
        match &trap.lost[..] {
            _ if trap.is_deadlock => format!("{when}, nothing can fire: it loses {}", self.list(&trap.lost)),
            lost => format!("{when}, it loses {} for good", self.list(lost)),
        }
    }
}

/// A cycle goes by the first transition that no other cycle of its agent has, or else by its number.
pub(crate) fn plan_names<'a>(agent: &str, plans: &[Plan], shown: impl Fn(TransitionId) -> &'a str) -> Vec<String> {
    let mut uses: FxHashMap<TransitionId, usize> = FxHashMap::default();
    plans.iter().flat_map(Plan::transitions).for_each(|transition| *uses.entry(transition).or_default() += 1);
    let name = |(index, plan): (usize, &Plan)| {
        let own = plan.moves.iter().find(|(_, transition, _)| uses.get(transition) == Some(&1));
        own.map_or_else(|| format!("{agent}_cycle{}", index + 1), |&(_, transition, _)| shown(transition).to_owned())
    };
    plans.iter().enumerate().map(name).collect()
}
