//! Small pieces of English that messages share.

pub(crate) const LISTED: usize = 8;
const STEPS_SHOWN: usize = 30;
const NAME_SHOWN: usize = 80;

pub(crate) fn count<N: std::fmt::Display>(number: N, noun: &str) -> String {
    let digits = number.to_string();
    format!("{} {noun}{}", grouped(&digits), if digits == "1" { "" } else { "s" })
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped<N: std::fmt::Display>(number: N) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `a, b and c`, cut short where there are many.
pub(crate) fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(LISTED).map(|item| item.as_ref().to_owned()).collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{} more", grouped(more))),
    }
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

pub(crate) fn quoted(name: &str) -> String {
    match name.char_indices().nth(NAME_SHOWN) {
        Some((cut, _)) => format!("`{}...`", &name[..cut]),
        None => format!("`{name}`"),
    }
}

pub(crate) fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    list(names.into_iter().map(|name| quoted(name.as_ref())))
}

/// A firing sequence, cut short where it is long.
pub(crate) fn sequence<'a>(steps: impl ExactSizeIterator<Item = &'a str>) -> String {
    let total = steps.len();
    let shown = steps.take(STEPS_SHOWN).collect::<Vec<_>>().join(" ");
    if total > STEPS_SHOWN { format!("{shown} ... ({})", count(total, "step")) } else { shown }
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (name, allowed) = (name.to_lowercase(), (name.chars().count() / 3).max(1));
    let near =
        candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= 4 * allowed && other.len() <= 256);
    let scored = near.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    scored.filter(|&(distance, _)| distance <= allowed).min_by_key(|&(distance, _)| distance).map(|(_, other)| other)
}

/// Whether two names differ as a typing error does: in one word that starts alike and is misspelt, or in case and
/// separators alone. Names that differ in a short word, a prefix or a number, such as `pump_on` and `pump_off`, are meant to.
pub(crate) fn is_misspelling(name: &str, other: &str) -> bool {
    let words = |name: &str| Vec::from_iter(name.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase));
    let (words, others) = (words(name), words(other));
    let mut differing = words.iter().zip(&others).filter(|(word, other)| word != other);
    match (differing.next(), differing.next()) {
        _ if words.concat() == others.concat() => true,
        (Some((word, other)), None) if words.len() == others.len() => {
            let digits = |word: &str| String::from_iter(word.chars().filter(char::is_ascii_digit));
            let [length, other_length] = [word, other].map(|word| word.chars().filter(|c| c.is_alphabetic()).count());
            length.min(other_length) >= 3
                && length.max(other_length) >= 4
                && word.chars().next() == other.chars().next()
                && digits(word) == digits(other)
                && strsim::osa_distance(word, other) == 1
        }
        _ => false,
    }
}

/// Text for one line of a terminal or a comment: no line breaks, escapes or changes of direction.
pub(crate) fn one_line(text: &str) -> String {
    let hidden = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if hidden(c) { ' ' } else { c }).collect()
}
