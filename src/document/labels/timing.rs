//! The labels `time`, `window`, `servers`, `weight`, `priority` and `mix`, as lines of a note.
//!
//! These are everyday words, and notes that are older than the labels may start with them. So such a line is prose unless
//! it names a transition, or nearly does, and one that cannot be read stops nothing but a simulation.

use super::heading::without_bullet;
use super::names::{Names, quote, split_unquoted, unquote, words};
use super::times::{self, write_seconds, write_time};
use crate::diagnostic::words::{closest, quoted};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::timing_label::{Setting, TimingLabel};
use crate::net::{Chain, Ratio, TransitionId, UNLIMITED};

/// Those that are about one transition come first.
pub(crate) const TIMING_KEYWORDS: [&str; 6] = ["time", "window", "servers", "weight", "priority", "mix"];
/// Each server of a project has its own pins and code.
pub(crate) const MOST_SERVERS: u32 = 256;
const LARGEST_SHARE: u32 = 10_000;

impl Setting {
    pub(crate) fn read(keyword: &str, text: &str) -> Option<Self> {
        match keyword {
            "time" => times::time(text).map(Self::Time),
            "window" => times::seconds(text).map(Self::Window),
            "servers" if ["unlimited", "infinite"].iter().any(|word| word.eq_ignore_ascii_case(text.trim())) => {
                Some(Self::Servers(UNLIMITED))
            }
            "servers" => {
                text.trim().parse().ok().filter(|servers| (1..=MOST_SERVERS).contains(servers)).map(Self::Servers)
            }
            _ => times::number(text).filter(|&weight| weight > 0.0 && weight < 1e100).map(Self::Weight),
        }
    }
}

impl TimingLabel {
    /// What follows the colon.
    pub(crate) fn value<'a>(&self, name: impl Fn(TransitionId) -> &'a str) -> String {
        let name = |&transition: &TransitionId| match name(transition) {
            name if name.contains(['>', '<', '+', '*']) || name.starts_with(|c: char| c.is_ascii_digit()) => {
                serde_json::Value::from(name).to_string()
            }
            name => quote(name),
        };
        match self {
            Self::Of(_, Setting::Time(time)) => write_time(*time),
            Self::Of(_, Setting::Window(seconds)) => write_seconds(*seconds),
            Self::Of(_, Setting::Servers(UNLIMITED)) => "unlimited".to_owned(),
            Self::Of(_, Setting::Servers(servers)) => servers.to_string(),
            Self::Of(_, Setting::Weight(weight)) => weight.to_string(),
            Self::Priority(chain) => {
                Vec::from_iter(chain.iter().map(|group| Vec::from_iter(group.iter().map(name)).join(" "))).join(" > ")
            }
            Self::Mix(ratio) => {
                let term = |(step, share): &(TransitionId, u32)| {
                    if *share == 1 { name(step) } else { format!("{share}*{}", name(step)) }
                };
                Vec::from_iter(ratio.iter().map(term)).join(" + ")
            }
        }
    }

    pub(crate) fn line<'a>(&self, name: impl Fn(TransitionId) -> &'a str) -> String {
        let subject = self.subject().map_or(String::new(), |transition| format!(" {}", quote(name(transition))));
        format!("{}{subject}: {}", self.keyword(), self.value(name))
    }
}

fn example(keyword: &str) -> &'static str {
    match keyword {
        "time" => {
            "write it as in `time bake: 2min`, `30s..50s`, `exp 40s` or `normal 40s 5s`; the units are ms, s, min, h and d"
        }
        "window" => "write it as in `window bake: 20s`",
        "servers" => "write a number from 1 to 256, as in `servers bake: 4`",
        "weight" => "write a number above 0, as in `weight scrap: 1`",
        "priority" => "write it as in `priority: unload > load`",
        _ => {
            "write two or more transitions, each once and with a whole share up to 10,000, as in `mix: 2*ship_gear + ship_shaft`"
        }
    }
}

fn unreadable(line: &str, keyword: &str) -> Diagnostic {
    Diagnostic::new(Code::BadTiming, format!("{} cannot be read as a label", quoted(line))).with_help(example(keyword))
}

fn transitions(name: &str, line: &str, keyword: &str, names: &Names) -> Result<Vec<TransitionId>, Diagnostic> {
    Some(names.transitions(name)).filter(|found| !found.is_empty()).ok_or_else(|| {
        // The work of a stage in a `.plant` file is named after its place.
        let work = format!("{name}_work");
        let near =
            [work.as_str()].into_iter().chain(names.closest(name)).find(|near| !names.transitions(near).is_empty());
        let what = if names.place(name).is_some() { "which is a place" } else { "but no transition has that name" };
        Diagnostic::new(Code::BadTiming, format!("{} names {}, {what}", quoted(line), quoted(name)))
            .with_help(near.map_or(example(keyword).to_owned(), |near| format!("did you mean {}?", quoted(near))))
    })
}

/// A share and a name, as in `2*gear` or `2 gear`.
fn term(text: &str, names: &Names) -> Option<(String, u32)> {
    let text = text.trim();
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    if digits.is_empty() || !names.stands_for(text, false).is_empty() || names.place(text).is_some() {
        return (!text.is_empty()).then(|| (unquote(text), 1));
    }
    let share = digits.parse().ok().filter(|share| (1..=LARGEST_SHARE).contains(share) && !rest.starts_with('.'))?;
    Some((unquote(rest.trim_start().trim_start_matches(['*', '×', '·']).trim()), share))
}

fn labels(
    line: &str,
    keyword: &str,
    subjects: &str,
    value: &str,
    names: &Names,
) -> Result<Vec<TimingLabel>, Diagnostic> {
    let each = |name: &str| transitions(name, line, keyword, names);
    let group = |text: &str| {
        names.list(text).iter().map(|name| each(name)).collect::<Result<Vec<_>, _>>().map(|all| all.concat())
    };
    let find = |name: &str| match each(name)?[..] {
        [only] => Ok(only),
        _ => Err(Diagnostic::new(
            Code::BadTiming,
            format!("{} counts {}, which stands for several transitions", quoted(line), quoted(name)),
        )
        .with_help("name one of them for each product")),
    };
    let found = match (keyword, subjects.trim().is_empty()) {
        ("priority", true) if !value.contains(['<', '=']) || value.contains('"') => {
            let chain = split_unquoted(value, |c| c == '>').into_iter().map(group).collect::<Result<Chain, _>>()?;
            (chain.len() > 1 && !chain.iter().any(Vec::is_empty)).then(|| vec![TimingLabel::Priority(chain)])
        }
        ("mix", true) => {
            // People also write a ratio as `2 gear : 1 shaft`.
            let joint = if value.contains('+') { '+' } else { ':' };
            let terms: Option<Vec<_>> =
                split_unquoted(value, |c| c == joint).into_iter().map(|text| term(text, names)).collect();
            let ratio = terms
                .iter()
                .flatten()
                .map(|(name, share)| Ok((find(name)?, *share)))
                .collect::<Result<Ratio, Diagnostic>>()?;
            let distinct = std::collections::BTreeSet::from_iter(ratio.iter().map(|term| term.0)).len();
            (distinct > 1 && distinct == ratio.len()).then(|| vec![TimingLabel::Mix(ratio)])
        }
        ("priority" | "mix", _) | (_, true) => None,
        (_, false) => {
            let subjects = group(subjects)?;
            Setting::read(keyword, value)
                .map(|setting| subjects.into_iter().map(|step| TimingLabel::Of(step, setting)).collect())
        }
    };
    found.filter(|found: &Vec<_>| !found.is_empty()).ok_or_else(|| unreadable(line, keyword))
}

/// A line that is surely meant as one of these labels.
pub(super) fn read_meant(line: &str, names: &Names) -> Result<Vec<TimingLabel>, Diagnostic> {
    let (word, subjects, value) = parts(line);
    labels(line, &word, subjects, value.unwrap_or(""), names)
}

/// The first word in lower case, what stands between that and the colon, and the rest.
fn parts(line: &str) -> (String, &str, Option<&str>) {
    let (word, rest) = line.split_at(line.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(line.len()));
    let subjects = split_unquoted(rest, |c| matches!(c, ':' | '='))[0];
    (word.to_lowercase(), subjects, rest.get(subjects.len() + 1..))
}

/// `None` for a line that is about something else.
pub(super) fn read(line: &str, names: &Names) -> Option<Result<Vec<TimingLabel>, Diagnostic>> {
    let line = without_bullet(line);
    let (word, subjects, value) = parts(line);
    let synonym = ["duration", "delay", "rate"].contains(&word.as_str()).then_some("time");
    let keyword = closest(&word, TIMING_KEYWORDS).or(synonym)?;
    let is_name = |text: &str| !names.transitions(text).is_empty();
    let is_near = |text: &str| is_name(text) || names.closest(text).is_some_and(is_name);
    let rest = value.unwrap_or(subjects);
    let has_form = match keyword {
        "priority" => rest.contains(['>', '<']),
        "mix" => rest.contains(['+', '*', ':']),
        _ => words(rest).any(|word| word.starts_with(|c: char| c.is_ascii_digit())),
    };
    let listed = names.list(subjects);
    let is_list = value.is_some() && !listed.is_empty() && listed.iter().all(|name| is_name(name));
    if word != keyword {
        return (is_list && has_form && names.find(&word).is_none()).then(|| Err(unreadable(line, keyword)));
    }
    let read = read_meant(line, names);
    let has_setting = || {
        listed.len() == 1
            && line.starts_with(keyword)
            && value.is_some_and(|value| Setting::read(keyword, value).is_some())
    };
    let is_short = words(line).count() <= 5 || matches!(keyword, "priority" | "mix");
    let is_meant = read.is_ok() || is_list || has_setting() || has_form && is_short && words(line).skip(1).any(is_near);
    is_meant.then_some(read)
}
