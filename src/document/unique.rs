//! Hands out names that differ from all names before them.

use std::hash::{DefaultHasher, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

/// Remembers hashes and not names, which spares large nets a copy of each. A collision would only cost a needless suffix.
#[derive(Default)]
pub(crate) struct Namer {
    ignore_case: bool,
    taken: FxHashSet<u64>,
    /// The last suffix tried for each name, so that many equal names cost linear time.
    suffixes: FxHashMap<u64, usize>,
}

impl Namer {
    pub(crate) fn ignoring_case<'a>(taken: impl IntoIterator<Item = &'a str>) -> Self {
        let namer = Self { ignore_case: true, ..Self::default() };
        Self { taken: taken.into_iter().map(|name| namer.key(name)).collect(), ..namer }
    }

    fn key(&self, name: &str) -> u64 {
        let mut hasher = DefaultHasher::new();
        if self.ignore_case && name.bytes().any(|byte| byte.is_ascii_uppercase() || !byte.is_ascii()) {
            hasher.write(name.to_lowercase().as_bytes());
        } else {
            hasher.write(name.as_bytes());
        }
        hasher.finish()
    }

    pub(crate) fn reserve(&mut self, more: usize) {
        self.taken.reserve(more);
    }

    pub(crate) fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(&self.key(name))
    }

    /// Takes `name` if it is free.
    pub(crate) fn claim(&mut self, name: &str) -> bool {
        self.taken.insert(self.key(name))
    }

    /// `name` if it is free, else `name_2`, `name_3` and so on.
    pub(crate) fn fresh(&mut self, name: &str) -> String {
        self.fresh_with(name, "_")
    }

    pub(crate) fn fresh_with(&mut self, name: &str, separator: &str) -> String {
        let mut candidate = name.to_owned();
        while !self.claim(&candidate) {
            let suffix = self.suffixes.entry(self.key(name)).or_insert(1);
            *suffix += 1;
            candidate = format!("{name}{separator}{suffix}");
        }
        candidate
    }
}
