//! A model file, read.

use std::borrow::Cow;
use std::sync::Arc;

use crate::advice::{self, Amendment};
use crate::analysis::{Budget, Limits};
use crate::design::Design;
use crate::diagnostic::{Code, Diagnostic, Error, Source, located};
use crate::document::{Document, Format, Note, labels};
use crate::explain::{self, ControlledPlant, amendment_lines};
use crate::formats::InputLimits;
use crate::net::Net;
use crate::options::{Options, Output};
use crate::plant::{self, Interpretation};
use crate::synthesis::Preference;
use crate::{emit, formats, layout, plan};

/// A place/transition net with its drawing and labels.
#[derive(Debug)]
pub struct Model {
    pub(crate) source: Arc<Source>,
    pub(crate) drawn: Document,
    warnings: Vec<Diagnostic>,
}

impl Model {
    /// Reads any [`Format`], which it tells by the content, and unfolds a coloured net. `name` appears in diagnostics and generated headers.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::read_within(name, bytes, None, Limits::default())
    }

    /// As [`Model::read`], for a file with several nets: `net` is the id or the name of the one to read.
    pub fn read_net(name: &str, bytes: &[u8], net: &str) -> Result<Self, Error> {
        Self::read_within(name, bytes, Some(net), Limits::default())
    }

    /// As those two, for a larger model than the default limits admit: its size may grow with [`Limits::memory_mib`].
    pub fn read_within(name: &str, bytes: &[u8], net: Option<&str>, limits: Limits) -> Result<Self, Error> {
        let limits = InputLimits::from(limits);
        limits
            .check_size(bytes.len() as u64)
            .map_err(|fault| fault.within(&Arc::new(Source::new(name, String::new()))))?;
        let (text, fault) = formats::decode(bytes);
        let source = Arc::new(Source::new(name, text));
        let stem = file_name(name).split('.').next().unwrap_or_default();
        let read = fault.map_or_else(|| formats::read(&source.text, stem, net, limits), |fault| Err(vec![fault]));
        let (drawn, warnings) = read.map_err(|errors| located(errors, &source))?;
        Ok(Self { warnings: located(warnings, &source), source, drawn })
    }

    /// The format that the model was read from.
    pub fn format(&self) -> Format {
        self.drawn.format
    }

    /// What reading had to assume.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// `Clone` would be a part of the public interface.
    pub(crate) fn copy(&self) -> Self {
        Self { source: Arc::clone(&self.source), drawn: self.drawn.clone(), warnings: self.warnings.clone() }
    }

    /// Without its folder, which would make the output depend on where livenet runs.
    pub(crate) fn file_name(&self) -> &str {
        file_name(&self.source.name)
    }

    /// Puts all nodes on one page, with no reference nodes.
    pub(crate) fn flatten(&mut self) {
        layout::flatten(&mut self.drawn);
    }

    /// The same net in any format that livenet writes.
    pub fn convert(&self, format: Format) -> Result<Output, Error> {
        let (text, warnings) =
            formats::write(self.drawn.clone(), format).map_err(|fault| fault.within(&self.source))?;
        let stale_labels = self.drawn.label_faults.iter().map(Diagnostic::as_warning);
        Ok(Output { text, warnings: located(stale_labels.chain(warnings), &self.source) })
    }

    /// The net as an SVG picture. What has no position is laid out.
    pub fn picture(&self) -> Result<Output, Error> {
        let text = emit::svg::net(&self.drawn).map_err(|fault| fault.within(&self.source))?;
        Ok(Output { text, warnings: located(self.drawn.label_faults.iter().map(Diagnostic::as_warning), &self.source) })
    }

    /// A page like [`Artifact::Report`](crate::Artifact::Report) for a plant that got no controller: why not, and the run
    /// that dooms it. `error` is what [`Model::synthesize`] returned with these `options`.
    pub(crate) fn report_refusal(&self, error: &Error, options: &Options) -> Result<Output, Error> {
        let ((document, net), budget) = (self.unfolded()?, Budget::new(options.limits));
        let mut document = document.into_owned();
        let plant = plant::interpret(&document, &net, options.request(), &budget).plant;
        plant.iter().for_each(|plant| plant::label(&mut document, plant));
        let text = emit::report::refusal(self.file_name(), &document, &net, error, &budget);
        Ok(Output { text: text.map_err(|fault| fault.within(&self.source))?, warnings: Vec::new() })
    }

    /// The document with each capacity as a complement place, and its net.
    pub(crate) fn unfolded(&self) -> Result<(Cow<'_, Document>, Net), Error> {
        let mut document = Cow::Borrowed(&self.drawn);
        if document.has_capacities() {
            document.to_mut().add_complements().map_err(|fault| fault.within(&self.source))?;
        }
        let net = document.net().map_err(|fault| fault.within(&self.source))?;
        Ok((document, net))
    }

    /// Finds the devices, builds a controller, and proves it live.
    pub fn synthesize(&self, options: &Options) -> Result<Design, Error> {
        if options.prefer == Some(Preference::Output) {
            self.check_timing()?;
        }
        let (document, net) = self.unfolded()?;
        let budget = Budget::new(options.limits);
        let Interpretation { plant, diagnostics: found, .. } =
            plant::interpret(&document, &net, options.request(), &budget);
        let mut diagnostics =
            located(self.warnings.iter().cloned().chain(document.timing_warning()).chain(found), &self.source);
        diagnostics.sort_by_key(|diagnostic| diagnostic.0.code != Code::NoToken);
        let Some(mut plant) = plant else { return Err(diagnostics.into()) };
        InputLimits::from(options.limits)
            .check_devices(plant.devices.len(), document.span)
            .map_err(|fault| fault.within(&self.source))?;
        let wish = plan::Wish { strategy: options.strategy, prefer: options.prefer };
        match plan::synthesize(&plant, wish, &budget) {
            Ok(synthesis) => {
                let mut document = document.into_owned();
                plant
                    .timing
                    .priorities
                    .extend(synthesis.gains.iter().filter_map(|gain| Some(gain.order.as_ref()?.chain.clone())));
                plant::label(&mut document, &plant);
                let mut with_capacities = self.drawn.has_capacities().then(|| self.drawn.clone());
                with_capacities.iter_mut().for_each(|document| plant::label(document, &plant));
                let controlled = ControlledPlant::new(self.file_name(), document, plant, synthesis, wish, budget);
                Ok(Design::new(controlled, with_capacities, &self.source, options, diagnostics))
            }
            Err(mut refused) => {
                let works =
                    |amendment: &Amendment| self.gets_controller_with(&amendment_lines(&document, amendment), options);
                let advice = advice::advise(&document, &plant, &mut refused.parts, works, &budget);
                let file = (&*document, self.source.text.as_str());
                let mut error = explain::refusal(file, &plant, &refused, &advice, wish, &budget).within(&self.source);
                error.diagnostics.splice(0..0, diagnostics);
                Err(error)
            }
        }
    }

    /// The lines are read as a note would be, so that advice is tried exactly as it is printed.
    fn gets_controller_with(&self, lines: &[String], options: &Options) -> bool {
        let mut amended = self.copy();
        amended.drawn.notes = vec![Note { text: lines.join("\n"), ..Note::default() }];
        labels::resolve(&mut amended.drawn, "");
        let Ok((document, net)) = amended.unfolded() else { return false };
        // The search for more output starts from the usual controller.
        let wish = plan::Wish {
            strategy: options.strategy,
            prefer: options.prefer.filter(|&prefer| prefer != Preference::Output),
        };
        let budget = Budget::new(options.limits);
        let plant = plant::interpret(&document, &net, options.request(), &budget).plant;
        plant.is_some_and(|plant| plan::synthesize(&plant, wish, &budget.for_advice_on(&net)).is_ok())
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or_default()
}
