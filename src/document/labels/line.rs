//! The syntax of a note's line, such as `device cell1: load unload`.

use rustc_hash::FxHashMap;

use super::claim::{Claim, KEYWORDS};
use crate::diagnostic::words::{closest, quoted};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::content::Document;

pub(super) type NameTable = FxHashMap<String, usize>;

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Taking such text for prose would yield a controller that holds back what it cannot.
pub(super) fn resembles_uncontrollable(text: &str) -> bool {
    words(text)
        .next()
        .is_some_and(|word| closest(word, ["uncontrollable"]).is_some() && word.to_lowercase().starts_with('u'))
}

pub(super) fn split_unquoted(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut in_quotes, mut escaped) = (false, false);
    let splits = |c: char| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = in_quotes && c == '\\' && !was_escaped;
        in_quotes ^= c == '"' && !was_escaped;
        !in_quotes && is_separator(c)
    };
    text.split(splits).collect()
}

pub(super) fn quote(name: &str) -> String {
    let is_plain =
        !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c.is_control() || "\":;,\\".contains(c));
    if is_plain { name.to_owned() } else { serde_json::Value::from(name).to_string() }
}

pub(super) fn unquote(word: &str) -> String {
    serde_json::from_str(word).unwrap_or_else(|_| word.to_owned())
}

/// From a word to the index of a node, places first. What the editor shows wins over ids and stale names.
pub(super) fn name_table(document: &Document) -> NameTable {
    let nodes = document.nodes().enumerate();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    document.nodes().filter_map(|node| node.name.as_deref()).for_each(|name| *uses.entry(name).or_default() += 1);
    let names = nodes
        .clone()
        .filter_map(|(index, node)| Some((node.name.clone().filter(|name| uses[name.as_str()] == 1)?, index)));
    names
        .chain(nodes.clone().map(|(index, node)| (node.id.clone(), index)))
        .chain(nodes.map(|(index, node)| (node.shown.clone(), index)))
        .collect()
}

/// What stands before the colon, such as `device cell1`.
pub(crate) fn parse_head(head: &str) -> Option<Claim> {
    match head.trim().split_once(char::is_whitespace) {
        Some((keyword, name)) => Claim::new(keyword, Some(unquote(name.trim()))),
        None if head.trim() == "buffers" => Some(Claim::Buffer),
        None => Claim::new(head.trim(), None),
    }
}

pub(crate) fn write_head(claim: &Claim) -> String {
    claim.name().map_or(claim.keyword().to_owned(), |name| format!("{} {}", claim.keyword(), quote(name)))
}

/// The claim of a note's line and the names that it is about; `None` for prose.
pub(super) fn parse_line(line: &str, table: &NameTable) -> Option<(Claim, Vec<String>)> {
    let head = *split_unquoted(line, |c| c == ':').first()?;
    let (claim, rest) = (parse_head(head)?, line.get(head.len() + 1..)?);
    let words = split_unquoted(rest, |c| c.is_whitespace() || c == ',');
    let names: Vec<String> = words.into_iter().filter(|word| !word.is_empty()).map(unquote).collect();
    // These keywords are everyday words, and files that are older than they are may use them so.
    let is_word = |name: &String| !table.contains_key(name) && !name.contains(|c: char| c == '_' || c.is_numeric());
    let is_prose = matches!(claim, Claim::Device(_) | Claim::Optional) && names.len() > 2 && names.iter().all(is_word);
    (!is_prose).then_some((claim, names))
}

pub(crate) fn write_line<'a>(claim: &Claim, names: impl Iterator<Item = &'a str>) -> String {
    names.fold(write_head(claim) + ":", |line, name| line + " " + &quote(name))
}

/// An error if `head` is nearly one that [`parse_head`] reads.
pub(crate) fn near_miss(head: &str, span: Span) -> Option<Diagnostic> {
    let word = head.split_whitespace().next()?;
    let named = |keyword: &str| matches!(keyword, "agent" | "device");
    let keyword = closest(word.trim_end_matches([':', '=']), KEYWORDS)
        .filter(|&keyword| head.split_whitespace().count() <= 1 + usize::from(named(keyword)))
        .or(resembles_uncontrollable(word).then_some("uncontrollable"))?;
    let name = head.split_whitespace().nth(1).unwrap_or("NAME");
    let keyword = if named(keyword) { format!("{keyword} {name}") } else { keyword.to_owned() };
    Some(
        Diagnostic::new(Code::BadLabel, format!("{} is not a label", quoted(head.trim())))
            .at(span, "here")
            .with_help(format!("did you mean `{keyword}`?")),
    )
}
