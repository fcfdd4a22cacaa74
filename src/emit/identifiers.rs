//! Users' names as identifiers that stay recognisable.

use crate::document::Namer;

/// Leaves room for a prefix within the 32 characters that TwinCAT 2 tells apart.
const MAX_LENGTH: usize = 24;
/// Leaves room for a numeric suffix as well.
const MAX_STEM: usize = 17;

/// ASCII letters and digits, with single underscores between them.
fn words(name: &str) -> String {
    let ascii = deunicode::deunicode_with_tofu_cow(name, "_");
    let words: Vec<&str> = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "x".to_owned() } else { words.join("_") }
}

/// Long names tend to differ at either end, so the middle goes.
fn shortened(words: &str, length: usize) -> String {
    if words.len() <= length {
        return words.to_owned();
    }
    let (head, tail) = (&words[..length / 2], &words[words.len() - (length - 1) / 2..]);
    format!("{}_{}", head.trim_end_matches('_'), tail.trim_start_matches('_'))
}

/// Identifiers of one kind, distinct even if case is ignored.
pub(super) struct Identifiers {
    namer: Namer,
    style: fn(String) -> String,
    separator: &'static str,
}

impl Identifiers {
    /// For use behind a prefix, which takes care of reserved words and leading digits.
    pub(super) fn suffixes() -> Self {
        Self { namer: Namer::ignoring_case([]), style: |words| words, separator: "_" }
    }

    pub(super) fn snake_case(reserved: &[&str]) -> Self {
        Self {
            namer: Namer::ignoring_case(reserved.iter().copied()),
            style: |words| lettered(words.to_ascii_lowercase()),
            separator: "_",
        }
    }

    pub(super) fn camel_case(reserved: &[&str]) -> Self {
        let camel = |words: String| {
            let capitalised = |word: &str| {
                let is_shouted = !word.bytes().any(|byte| byte.is_ascii_lowercase());
                let (first, rest) = word.split_at(1);
                first.to_ascii_uppercase() + &if is_shouted { rest.to_ascii_lowercase() } else { rest.to_owned() }
            };
            lettered(words).split('_').map(capitalised).collect()
        };
        Self { namer: Namer::ignoring_case(reserved.iter().copied()), style: camel, separator: "V" }
    }

    pub(super) fn add(&mut self, name: &str) -> String {
        let words = words(name);
        let whole = (self.style)(shortened(&words, MAX_LENGTH));
        if self.namer.claim(&whole) {
            whole
        } else {
            self.namer.fresh_with(&(self.style)(shortened(&words, MAX_STEM)), self.separator)
        }
    }
}

fn lettered(words: String) -> String {
    if words.starts_with(|c: char| c.is_ascii_digit()) { format!("n{words}") } else { words }
}
