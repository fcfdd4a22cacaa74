//! Hands out names that differ from all names before them.

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(crate) struct Namer {
    ignore_case: bool,
    taken: FxHashSet<String>,
    /// The last suffix tried for each name, so that many equal names cost linear time.
    suffixes: FxHashMap<String, usize>,
}

impl Namer {
    pub(crate) fn ignoring_case<'a>(taken: impl IntoIterator<Item = &'a str>) -> Self {
        Self { ignore_case: true, taken: taken.into_iter().map(str::to_lowercase).collect(), ..Self::default() }
    }

    pub(crate) fn reserve(&mut self, more: usize) {
        self.taken.reserve(more);
    }

    pub(crate) fn is_free(&self, name: &str) -> bool {
        if self.ignore_case { !self.taken.contains(&name.to_lowercase()) } else { !self.taken.contains(name) }
    }

    /// Takes `name` if it is free.
    pub(crate) fn claim(&mut self, name: &str) -> bool {
        self.taken.insert(if self.ignore_case { name.to_lowercase() } else { name.to_owned() })
    }

    /// `name` if it is free, else `name_2`, `name_3` and so on.
    pub(crate) fn fresh(&mut self, name: &str) -> String {
        self.fresh_with(name, "_")
    }

    pub(crate) fn fresh_with(&mut self, name: &str, separator: &str) -> String {
        let mut candidate = name.to_owned();
        while !self.claim(&candidate) {
            let suffix = self.suffixes.entry(name.to_owned()).or_insert(1);
            *suffix += 1;
            candidate = format!("{name}{separator}{suffix}");
        }
        candidate
    }
}
