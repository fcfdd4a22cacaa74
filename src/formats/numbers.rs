//! Counts and coordinates, as editors and people write them.

use super::refusals::{bad_value, over_64_bits};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::Point;

const MAX_COORDINATE: f64 = 1e12;

/// `4.0` and `4,0` are 4. Before three zeros the sign may as well group thousands, so that is refused.
pub(crate) fn whole_number(text: &str, span: Span) -> Result<u64, Diagnostic> {
    let unsigned = text.strip_prefix('+').unwrap_or(text);
    let (digits, fraction) = unsigned.split_once(['.', ',']).unwrap_or((unsigned, ""));
    let is_whole = fraction.bytes().all(|byte| byte == b'0') && (fraction.len() != 3 || digits == "0");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) || !is_whole {
        return Err(bad_value(text, "a whole number from 0", span));
    }
    digits.parse().map_err(|_| over_64_bits(text, span))
}

pub(super) fn coordinate(text: &str) -> Option<f64> {
    // Adding zero turns -0 into 0.
    text.trim()
        .replace('~', "-")
        .parse::<f64>()
        .ok()
        .filter(|value| value.abs() <= MAX_COORDINATE)
        .map(|value| value + 0.0)
}

/// A drawing does not change the net, so a position that cannot be used only gets a warning.
pub(super) fn point([x, y]: [&str; 2], span: Span, found: &mut impl Extend<Diagnostic>) -> Option<Point> {
    let point = coordinate(x).zip(coordinate(y)).map(|(x, y)| Point { x, y });
    found.extend(point.is_none().then(|| {
        Diagnostic::new(Code::PositionDropped, "a position that is huge or no plain number is dropped")
            .at(span, "dropped")
            .with_help("livenet finds a new place for a node without one; move it in your editor to choose your own")
    }));
    point
}
