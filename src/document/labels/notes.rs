//! Keeps the label lines of notes in step with the nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::Claim;
use super::line::{NameTable, name_table, parse_line, write_line};
use crate::document::content::{Document, Note};

const NAMES_PER_LINE: usize = 8;

/// Rewrites each label line of the notes. `rewrite` returns `None` to drop it.
fn rewrite_lines(
    notes: &mut Vec<Note>,
    table: &NameTable,
    mut rewrite: impl FnMut(&str, Claim, Vec<String>) -> Option<String>,
) {
    notes.retain_mut(|note| {
        let rewritten =
            |line| parse_line(line, table).map_or(Some(line.to_owned()), |(claim, names)| rewrite(line, claim, names));
        let lines: Vec<String> = note.text.split('\n').filter_map(rewritten).collect();
        note.text = lines.join("\n");
        !lines.is_empty()
    });
}

/// Keeps the notes' label lines true across `rename`, which may change what nodes are called.
pub(crate) fn keep_notes_true(document: &mut Document, rename: impl FnOnce(&mut Document)) {
    if document.notes.is_empty() {
        return rename(document);
    }
    let before = name_table(document);
    rename(document);
    let (after, shown) = (name_table(document), document.nodes().map(|node| node.shown.clone()).collect::<Vec<_>>());
    rewrite_lines(&mut document.notes, &before, |line, claim, names| {
        if names.iter().all(|name| before.get(name).is_none_or(|index| after.get(name) == Some(index))) {
            return Some(line.to_owned());
        }
        Some(write_line(
            &claim,
            names.iter().map(|name| before.get(name).map_or(name, |&index| &shown[index]).as_str()),
        ))
    });
}

/// Adds a note with every claim that the notes do not state yet, about the first so many nodes.
pub(crate) fn state_in_note(document: &mut Document, nodes: usize) {
    let table = name_table(document);
    let mut stated = FxHashSet::default();
    for (claim, names) in
        document.notes.iter().flat_map(|note| note.text.lines()).filter_map(|line| parse_line(line, &table))
    {
        stated.extend(names.iter().filter_map(|name| Some((*table.get(name)?, claim.keyword()))));
    }
    let mut groups: Vec<(Claim, Vec<&str>)> = Vec::new();
    let mut group_of = FxHashMap::default();
    for (index, node) in document.nodes().enumerate().take(nodes) {
        for (claim, _) in node.claims().filter(|(claim, _)| !stated.contains(&(index, claim.keyword()))) {
            let group = *group_of.entry(claim.clone()).or_insert(groups.len());
            groups.extend((group == groups.len()).then_some((claim, Vec::new())));
            groups[group].1.push(&node.shown);
        }
    }
    groups.sort_by_key(|(claim, _)| claim.keyword());
    let lines = groups.iter().flat_map(|(claim, names)| {
        names.chunks(NAMES_PER_LINE).map(move |names| write_line(claim, names.iter().copied()))
    });
    let text = lines.collect::<Vec<_>>().join("\n");
    if !text.is_empty() {
        document.notes.push(Note { text, border: true, ..Note::default() });
    }
}

impl Document {
    fn remove_claims_from_notes(&mut self, is_removed: impl Fn(&Claim) -> bool) {
        if !self.notes.is_empty() {
            let table = name_table(self);
            rewrite_lines(&mut self.notes, &table, |line, claim, _| (!is_removed(&claim)).then(|| line.to_owned()));
        }
    }

    /// For a net that is derived from a plant but is no plant itself. What need not stay live in one need not in the other.
    pub(crate) fn remove_labels(&mut self) {
        self.remove_claims_from_notes(|claim| *claim != Claim::Optional);
        self.nodes_mut().for_each(|node| (node.role, node.device, node.uncontrollable) = (None, None, None));
        self.enrichment = None;
    }

    pub(crate) fn remove_device_labels(&mut self) {
        self.remove_claims_from_notes(|claim| matches!(claim, Claim::Device(_)));
        self.nodes_mut().for_each(|node| node.device = None);
    }
}
