//! A plant with its proved controller, ready to be written.

use std::sync::{Arc, OnceLock};

use crate::diagnostic::{Diagnostic, Error, Source, located};
use crate::document::{Document, Format, Role};
use crate::emit::{self, Program, Subject};
use crate::ssp::Plant;
use crate::synthesis::Synthesis;
use crate::{Model, Options, Output, layout};

/// A file that a [`Design`] can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Artifact {
    /// The user's net and drawing, with labels for agents, buffers, cycles, guards and the proof.
    Enriched,
    /// The control net alone.
    ControlNet,
    /// Plant and controller as one plain net.
    ClosedLoop,
    /// IEC 61131-3 Structured Text, with a function block per agent.
    StructuredText,
    /// A Structured Text program that tests those function blocks.
    SelfTest,
    /// The signals between agents, as CSV.
    Signals,
    /// The function blocks as PLCopen XML.
    PlcOpen,
    /// A `no_std` Rust module.
    Rust,
    /// One HTML page with the plant, the controller and a token game.
    Report,
}

/// A controller that has been proved to keep its plant live. [`Model::synthesize`] is the only way to get one.
#[derive(Debug)]
pub struct Design {
    pub(crate) subject: Subject,
    source: Arc<Source>,
    warnings: Vec<Diagnostic>,
    program: OnceLock<Program>,
}

impl Design {
    pub(crate) fn new(
        model: &Model,
        mut document: Document,
        plant: Plant,
        synthesis: Synthesis,
        options: &Options,
        warnings: Vec<Diagnostic>,
    ) -> Self {
        let mut drawn = model.drawn.has_capacities().then(|| model.drawn.clone());
        for document in std::iter::once(&mut document).chain(&mut drawn) {
            for (id, place) in plant.net.places().zip(&mut document.places) {
                let agent = plant.owner[id].filter(|_| !plant.is_buffer[id]);
                let role = agent.map_or(Role::Buffer, |agent| Role::Agent(plant.agents[agent].name.clone()));
                place.node.role.get_or_insert((role, place.node.span));
            }
            layout::complete(document);
        }
        let own_dialect = if model.format().is_xml() { model.format() } else { Format::Tina };
        let file = model.source.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let subject =
            Subject::new(file, document, drawn, plant, synthesis, options.dialect.unwrap_or(own_dialect), options);
        Self { subject, source: Arc::clone(&model.source), warnings, program: OnceLock::new() }
    }

    /// Everything noticed on the way from the file to the proof.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn program(&self) -> &Program {
        self.program.get_or_init(|| Program::new(&self.subject))
    }

    /// What follows the model's name in the artifact's file name, such as `closed-loop.pnml`.
    pub fn file_suffix(&self, artifact: Artifact) -> String {
        let net = |kind: &str| format!("{kind}.{}", self.subject.dialect.extension());
        match artifact {
            Artifact::Enriched => net("enriched"),
            Artifact::ControlNet => net("control"),
            Artifact::ClosedLoop => net("closed-loop"),
            Artifact::StructuredText => "st".to_owned(),
            Artifact::SelfTest => "selftest.st".to_owned(),
            Artifact::Signals => "signals.csv".to_owned(),
            Artifact::PlcOpen => "plcopen.xml".to_owned(),
            Artifact::Rust => "rs".to_owned(),
            Artifact::Report => "report.html".to_owned(),
        }
    }

    /// The same model and options always give the same bytes. Fails if a count does not fit the target.
    pub fn render(&self, artifact: Artifact) -> Result<Output, Error> {
        let subject = &self.subject;
        let plain = |text: Result<String, Diagnostic>| text.map(|text| (text, Vec::new()));
        let rendered = match artifact {
            Artifact::Enriched => emit::nets::enriched(subject, self.program()),
            Artifact::ControlNet => plain(emit::nets::control_net(subject)),
            Artifact::ClosedLoop => plain(emit::nets::closed_loop(subject)),
            Artifact::StructuredText => plain(emit::st::blocks(subject, self.program())),
            Artifact::SelfTest => plain(emit::st::self_test(subject, self.program())),
            Artifact::Signals => plain(emit::st::signals(subject, self.program())),
            Artifact::PlcOpen => plain(emit::st::plcopen(subject, self.program())),
            Artifact::Rust => plain(emit::rust::module(subject, self.program())),
            Artifact::Report => plain(emit::report::page(subject, self.program())),
        };
        let (text, warnings) = rendered.map_err(|fault| fault.within(&self.source))?;
        Ok(Output { text, warnings: located(warnings, &self.source) })
    }
}
