//! Text that is not read as a label, but looks meant as one. To pass over it could give a controller that holds back a sensor.

use super::claim::{Claim, KEYWORDS};
use super::heading::{is_filler, is_negation, keywords, resembles_uncontrollable, without_bullet, write_line};
use super::names::{Names, words};
use super::sums::{self, write_inequality};
use super::timing::TIMING_KEYWORDS;
use crate::diagnostic::words::{closest, quoted};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::logic_label::LOGIC_KEYWORDS;

pub(super) fn nearly(message: String, help: String) -> Diagnostic {
    Diagnostic::new(Code::NearlyLabel, message).with_help(help)
}

pub(super) fn not_a_label(text: &str, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(text.trim()))).with_help(help)
}

pub(super) fn looks_like(text: &str, spelling: &str) -> Diagnostic {
    nearly(
        format!("{} looks like a label, but is not read as one", quoted(text.trim())),
        format!("if it is meant as one, write `{spelling}`"),
    )
}

/// Whether a text is worth a closer look, which needs all the nodes' names.
pub(super) fn has_keyword(text: &str) -> bool {
    let is_keyword = |word: &String| {
        resembles_uncontrollable(word)
            || KEYWORDS
                .iter()
                .chain(&["limit", "final"])
                .chain(&TIMING_KEYWORDS)
                .any(|keyword| word.starts_with(keyword))
            || LOGIC_KEYWORDS.contains(&word.as_str()) && text.contains(':')
    };
    keywords(text).iter().any(is_keyword)
}

/// Whether it says of something that it is uncontrollable.
pub(super) fn mentions_uncontrollable(text: &str) -> bool {
    let all = keywords(text);
    (0..all.len()).any(|at| resembles_uncontrollable(&all[at]) && !(at > 0 && is_negation(&all[at - 1])))
}

/// An error if `head` is nearly the heading of a claim.
pub(crate) fn misspelt_heading(head: &str) -> Option<Diagnostic> {
    let parts: Vec<&str> = head.split([' ', '\t', ':', '=']).filter(|part| !part.is_empty()).collect();
    let takes_name = |keyword: &str| matches!(keyword, "agent" | "device");
    let keyword = closest(parts.first()?, KEYWORDS)
        // Notes that are older than this label may have `Default:` or `Faulty:` as headings.
        .filter(|&keyword| keyword != "fault")
        .filter(|&keyword| parts.len() <= 1 + usize::from(takes_name(keyword)))
        .or(mentions_uncontrollable(head).then_some("uncontrollable"))?;
    let meant =
        if takes_name(keyword) { format!("{keyword} {}", parts.get(1).unwrap_or(&"NAME")) } else { keyword.to_owned() };
    Some(not_a_label(head, format!("did you mean `{meant}`?")))
}

/// A line of prose, beside the labels that were read.
pub(super) struct Prose<'a> {
    pub(super) line: &'a str,
    pub(super) names: &'a Names,
    /// Per node.
    pub(super) is_uncontrollable: &'a [bool],
}

impl Prose<'_> {
    pub(super) fn near_miss(&self) -> Option<Diagnostic> {
        self.misspelt()
            .or_else(|| self.uncontrollable())
            .or_else(|| self.limit())
            .or_else(|| self.keyword_among_names())
            .or_else(|| self.device_without_transitions())
    }

    fn nodes(&self, text: &str) -> Vec<usize> {
        let listed = self.names.list(text).into_iter();
        let mut nodes = Vec::new();
        for item in listed {
            match self.names.find(&item) {
                Some(node) => nodes.push(node),
                None => nodes.extend(words(&item).filter_map(|word| self.names.find(word))),
            }
        }
        nodes
    }

    fn spelling(&self, claim: &Claim, nodes: &[usize]) -> String {
        write_line(claim, nodes.iter().map(|&node| self.names.shown[node].as_str()))
    }

    /// A keyword that is nearly right, before nothing but names.
    fn misspelt(&self) -> Option<Diagnostic> {
        let (head, rest) = self.line.split_once(':')?;
        let listed = self.names.list(rest);
        let is_whole = head.split_whitespace().count() == 2 || closest(head.trim(), ["agent"]).is_none();
        if !is_whole || listed.is_empty() || listed.iter().any(|name| self.names.find(name).is_none()) {
            return None;
        }
        let first = head.split_whitespace().next()?;
        (!KEYWORDS.contains(&first) || first == head.trim()).then(|| misspelt_heading(head))?
    }

    fn uncontrollable(&self) -> Option<Diagnostic> {
        let line = without_bullet(self.line);
        let all = keywords(line);
        let transitions: Vec<usize> = self.nodes(line).into_iter().filter(|&node| !self.names.is_place(node)).collect();
        let has_none = !self.is_uncontrollable.contains(&true);
        if all.first().is_some_and(|word| word == "controllable") && has_none && !transitions.is_empty() {
            let message = format!(
                "{} is not read as a label: every transition is controllable unless it is labelled otherwise",
                quoted(line)
            );
            return Some(nearly(message, "list the others, as in `uncontrollable: pass fail`".to_owned()));
        }
        let missed: Vec<usize> = transitions.iter().copied().filter(|&node| !self.is_uncontrollable[node]).collect();
        if !mentions_uncontrollable(line) || missed.is_empty() {
            return None;
        }
        let telling = all.iter().filter(|word| !is_filler(word) && !resembles_uncontrollable(word)).count();
        let spelling = self.spelling(&Claim::Uncontrollable, &missed);
        if resembles_uncontrollable(all.first()?) && telling <= transitions.len() {
            return Some(not_a_label(line, format!("write `{spelling}`")));
        }
        // Beside other labels, a sentence may just happen to use a transition's name as a word.
        (has_none || 4 * transitions.len() >= telling).then(|| looks_like(line, &spelling))
    }

    fn limit(&self) -> Option<Diagnostic> {
        if !self.line.contains(['<', '>', '≤', '≥']) {
            return None;
        }
        let line = without_bullet(self.line);
        let after_words =
            line.char_indices().filter(|&(_, c)| matches!(c, ':' | ' ' | '=')).take(4).map(|(at, _)| &line[at + 1..]);
        let limits = std::iter::once(line).chain(after_words).find_map(|text| sums::limits(text, self.names).ok())?;
        let rules: Vec<String> =
            limits.iter().map(|rule| write_inequality(rule, |place| &self.names.shown[place.index()])).collect();
        Some(looks_like(line, &format!("limit: {}", rules.join("; "))))
    }

    /// As in `device: plc`. With a capital letter, that is as likely a remark on the hardware.
    fn device_without_transitions(&self) -> Option<Diagnostic> {
        let name = without_bullet(self.line).strip_prefix("device")?.trim_start().strip_prefix([':', '='])?.trim();
        let mut warning = (words(name).count() == 1).then(|| looks_like(self.line, &format!("device {name}: a b")))?;
        warning.0.help += " with its transitions; if one PLC runs it all, use `--one-device`";
        Some(warning)
    }

    /// As in `device plc1 load unload`, or `power_up is optional`.
    fn keyword_among_names(&self) -> Option<Diagnostic> {
        let line = without_bullet(self.line);
        let (mut keyword, mut others) = (None, Vec::new());
        for word in words(line).filter(|word| self.names.find(word).is_none()) {
            let lower = word.to_lowercase();
            match closest(&lower, ["agent", "buffer", "device", "optional", "fault", "final"])
                .filter(|_| keyword.is_none())
            {
                Some(found) => keyword = Some(found),
                None if is_filler(&lower) || lower.bytes().all(|byte| byte.is_ascii_digit()) => {}
                None => others.push(word),
            }
        }
        let (keyword, nodes) = (keyword?, self.nodes(line));
        let name = matches!(keyword, "agent" | "device").then(|| others.pop().unwrap_or("NAME").to_owned());
        let is_heading = line.split_once(':').is_some_and(|(head, _)| self.nodes(head).is_empty());
        if nodes.is_empty() || others.len() > usize::from(is_heading && name.is_none() && keyword != "buffer") {
            return None;
        }
        let spelling = match Claim::new(keyword, name) {
            Some(claim) => nodes
                .iter()
                .all(|&node| claim.suits(self.names.is_place(node)))
                .then(|| self.spelling(&claim, &nodes))?,
            None => {
                let places: Vec<&str> = nodes.iter().map(|&node| self.names.shown[node].as_str()).collect();
                nodes.iter().all(|&node| self.names.is_place(node)).then(|| format!("final: {}", places.join(" + ")))?
            }
        };
        Some(looks_like(line, &spelling))
    }
}
