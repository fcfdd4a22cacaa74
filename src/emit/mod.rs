//! Views of a proved controller for the templates in `templates/`.

pub(crate) mod account;
mod bounds;
mod freedom;
mod identifiers;
mod machine;
pub(crate) mod nets;
mod program;
pub(crate) mod report;
pub(crate) mod rust;
pub(crate) mod st;

use std::sync::OnceLock;

pub(crate) use machine::Machine;
pub(crate) use program::Program;

use crate::analysis::Limits;
use crate::diagnostic::Diagnostic;
use crate::document::{Document, Format, Namer};
use crate::net::{PlaceId, TransitionId};
use crate::ssp::Plant;
use crate::synthesis::{Controller, Synthesis};
use crate::{Options, Strategy};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// All that an emitter may draw on. Its controller is reachable only through the proof.
#[derive(Debug)]
pub(crate) struct Subject {
    /// Without its folder, which would make the output depend on where livenet runs.
    pub(crate) file: String,
    /// With complement places, and a role and a position for every place.
    pub(crate) document: Document,
    /// The same with capacities in place of complements, if the model has any.
    with_capacities: Option<Document>,
    pub(crate) plant: Plant,
    pub(crate) synthesis: Synthesis,
    pub(crate) dialect: Format,
    pub(crate) strategy: Strategy,
    pub(crate) limits: Limits,
    retain: bool,
    /// Unique among themselves and against the plant's names.
    control_names: Vec<String>,
    bounds: OnceLock<Result<Vec<u64>, Diagnostic>>,
    freedom: OnceLock<Option<freedom::Freedom>>,
}

impl Subject {
    pub(crate) fn new(
        file: &str,
        document: Document,
        with_capacities: Option<Document>,
        plant: Plant,
        synthesis: Synthesis,
        dialect: Format,
        options: &Options,
    ) -> Self {
        let mut namer = Namer::ignoring_case(document.nodes().map(|node| node.shown.as_str()));
        let control_names = synthesis.proved.controller().places.iter().map(|place| namer.fresh(&place.name)).collect();
        let Options { strategy, limits, retain, .. } = *options;
        Self {
            file: file.to_owned(),
            document,
            with_capacities,
            plant,
            synthesis,
            dialect,
            strategy,
            limits,
            retain,
            control_names,
            bounds: OnceLock::new(),
            freedom: OnceLock::new(),
        }
    }

    pub(crate) fn controller(&self) -> &Controller {
        self.synthesis.proved.controller()
    }

    /// For any place of the closed loop.
    pub(crate) fn place_name(&self, place: PlaceId) -> &str {
        match place.index().checked_sub(self.document.places.len()) {
            Some(index) => &self.control_names[index],
            None => &self.document.place(place).shown,
        }
    }

    pub(crate) fn transition_name(&self, transition: TransitionId) -> &str {
        &self.document.transition(transition).shown
    }

    fn initial(&self, place: PlaceId) -> u64 {
        self.controller().place(place).map_or_else(|| self.plant.net.initial[place], |place| place.tokens)
    }

    fn meaning(&self, place: PlaceId) -> String {
        self.controller()
            .place(place)
            .map_or_else(|| format!("tokens in buffer {}", self.place_name(place)), |place| place.meaning.clone())
    }

    fn place_count(&self) -> usize {
        self.document.places.len() + self.control_names.len()
    }
}
