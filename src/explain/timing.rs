//! What synthesis has to say of a plant's times: servers that may be missing, shares that are not kept, and output gained.

use serde_json::{Value, json};

use super::controlled::ControlledPlant;
use super::performance::{HOUR, figure, percent, stop_error};
use crate::control::{Unkept, parallel_jobs};
use crate::diagnostic::words::{list, quoted, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Setting, TimingLabel};
use crate::synthesis::Preference;
use crate::timing::{Conditions, Performance, Setup, Stop};

/// A priority on more transitions is given in JSON and in the generated code alone.
const RANKED_SHOWN: usize = 24;

impl ControlledPlant {
    pub(crate) fn setup(&self) -> Setup<'_> {
        Setup::controlled(&self.plant, self.controller(), self.program())
    }

    pub(crate) fn measure(&self, conditions: &Conditions) -> Result<Performance, Diagnostic> {
        if let Some(error) = self.document.timing_errors().into_iter().next() {
            return Err(error);
        }
        let measured = self.plant.timing.has_times().then(|| self.setup().measure(conditions, &self.budget));
        measured.unwrap_or(Err(Stop::NoTimes)).map_err(|stop| stop_error(&self.document, &stop))
    }

    /// Under the usual conditions. `None` for a plant without times.
    pub(crate) fn performance(&self) -> Option<Result<Performance, Diagnostic>> {
        let is_timed = self.plant.timing.has_times() || !self.document.timing_errors().is_empty();
        is_timed.then(|| self.measure(&Conditions::default()))
    }

    pub(crate) fn timing_warnings(&self) -> Vec<Diagnostic> {
        let timing = &self.plant.timing;
        if timing.steps.is_empty() && timing.mixes.is_empty() {
            return Vec::new();
        }
        self.server_warning()
            .into_iter()
            .chain(self.program().unkept_mixes.iter().map(|&(number, reason)| self.mix_warning(number, reason)))
            .chain(self.weight_warning())
            .collect()
    }

    fn server_warning(&self) -> Option<Diagnostic> {
        let (plant, timing) = (&self.plant, &self.plant.timing);
        let lacks_number = |step| {
            timing
                .of(step)
                .servers
                .is_none_or(|servers| !plant.uncontrollable[step] && servers as usize > timing.jobs(step))
        };
        let timed = plant
            .net
            .transitions()
            .filter(|&step| timing.time(step).is_some() && lacks_number(step) && !plant.faults.excuse(step));
        let found = parallel_jobs(plant, self.controller(), self.program(), &plant.order.sorted(timed));
        let line = |&(step, jobs): &(_, u32)| {
            quoted(&self.document.timing_line(&TimingLabel::Of(step, Setting::Servers(jobs))))
        };
        let (names, has) = (
            quoted_list(found.iter().map(|entry| self.transition_name(entry.0))),
            if found.len() == 1 { "has" } else { "have" },
        );
        let message =
            format!("{names} could run several jobs at once, but {has} no number of `servers`, and so each runs one");
        let message = if found.len() == 1 { message.replace("each runs", "runs") } else { message };
        let spans = found
            .iter()
            .take(3)
            .map(|&(step, jobs)| (self.document.transition(step).span, format!("has tokens for {jobs} jobs")));
        let help = format!(
            "add {}, or {} if one at a time is right",
            list(found.iter().map(line)),
            line(&(found.first()?.0, 1))
        );
        Some(Diagnostic::new(Code::OneServer, message).at_each(spans).with_help(help))
    }

    /// Only for labels, since an editor gives every transition a weight.
    fn weight_warning(&self) -> Option<Diagnostic> {
        let on_work = Vec::from_iter(self.document.timing.iter().filter_map(|stated| match *stated {
            (TimingLabel::Of(step, Setting::Weight(_)), span) if !self.plant.uncontrollable[step] => Some((step, span)),
            _ => None,
        }));
        let names = quoted_list(on_work.iter().map(|&(step, _)| self.transition_name(step)));
        let message = format!("`weight` has no effect on {names}, since the program chooses which work starts");
        let help = "if chance decides, as between passing and scrap, label each outcome `uncontrollable`; for a ratio of products, write a `mix`";
        let spans = on_work.iter().take(3).map(|&(_, span)| (span, "this label"));
        (!on_work.is_empty()).then(|| Diagnostic::new(Code::MixNotKept, message).at_each(spans).with_help(help))
    }

    fn mix_warning(&self, number: usize, reason: Unkept) -> Diagnostic {
        let label = TimingLabel::Mix(self.plant.timing.mixes[number].clone());
        let span =
            self.document.timing.iter().find(|stated| stated.0 == label).map_or(self.document.span, |stated| stated.1);
        let (why, help) = match reason {
            Unkept::Fixed(first, second) => {
                let names = quoted_list([first, second].map(|step| self.transition_name(step)));
                (format!("the plant itself fixes the ratio of {names}"), "name one step of each product")
            }
            Unkept::NoChoice if self.plant.devices.len() > 1 => (
                "no one device chooses between these products".to_owned(),
                "put a step of each product on one device, or use `--one-device`",
            ),
            Unkept::NoChoice => (
                "events decide how often these fire".to_owned(),
                "name controllable steps, such as the first of each product",
            ),
            Unkept::Overlap => {
                ("another mix has one of its products".to_owned(), "put all those products into one mix")
            }
            Unkept::TooLarge => ("its shares have too large a common multiple".to_owned(), "use smaller shares"),
        };
        let message = format!("{} is not kept, since {why}", quoted(&self.document.timing_line(&label)));
        Diagnostic::new(Code::MixNotKept, message).at(span, "this label").with_help(help)
    }

    pub(crate) fn times_sentence(&self) -> Option<&'static str> {
        let sentence = "the proof does not use them, so it holds whatever they turn out to be; `livenet simulate --for 8h` gives the output";
        self.plant.timing.has_times().then_some(sentence)
    }

    /// In parts a second, by default and now.
    fn gain(&self) -> Option<(f64, f64)> {
        let gains = &self.synthesis.gains;
        (!gains.is_empty())
            .then(|| (gains.iter().map(|gain| gain.by_default).sum(), gains.iter().map(|gain| gain.now).sum()))
    }

    fn added_priorities(&self) -> impl Iterator<Item = (&'static str, TimingLabel)> {
        let orders = self.synthesis.gains.iter().filter_map(|gain| gain.order.as_ref());
        orders.map(|order| (order.name, TimingLabel::Priority(order.chain.clone())))
    }

    /// Under `--prefer output`.
    pub(crate) fn gain_lines(&self) -> Vec<String> {
        let Some((by_default, now)) = self.gain().filter(|gain| gain.0 > 0.0) else {
            let unknown = "the plant cannot be simulated, so this is the default controller; `livenet simulate --for 8h` says why";
            return Vec::from_iter((self.prefer == Some(Preference::Output)).then(|| unknown.to_owned()));
        };
        let gain = match now / by_default - 1.0 {
            _ if now == by_default => "no gain over the default controller was found".to_owned(),
            gain => format!(
                "{} {} than the default controller",
                percent(gain.abs()),
                if gain > 0.0 { "more" } else { "less, but more evenly," }
            ),
        };
        let first = match self.plant.timing.has_times() {
            true => format!("{} parts an hour; {gain}", figure(now * HOUR)),
            false => format!("{gain}, where each step takes a random time of one mean"),
        };
        let priority = |(name, label): (&str, TimingLabel)| match label.transitions().len() <= RANKED_SHOWN {
            true => format!("{name}: `{}`", self.document.timing_line(&label)),
            false => format!("{name}; `--format json` has that priority as a label"),
        };
        std::iter::once(first).chain(self.added_priorities().take(RANKED_SHOWN).map(priority)).collect()
    }

    pub(crate) fn gain_json(&self) -> Value {
        let per_hour = |rate: f64| self.plant.timing.has_times().then_some(rate * HOUR);
        let priorities = Vec::from_iter(self.added_priorities().map(|(_, label)| self.document.timing_line(&label)));
        let gain = self.gain().filter(|gain| gain.0 > 0.0);
        gain.map(|(by_default, now)| json!({"per_hour": per_hour(now), "default_per_hour": per_hour(by_default), "gain": now / by_default - 1.0, "priorities": priorities})).into()
    }
}
