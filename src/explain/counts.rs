//! Counts of markings, which may have any size.

use num_bigint::BigUint;
use serde_json::Value;

use crate::diagnostic::words::grouped;

/// Beyond so many digits, nobody reads them all.
const DIGITS_SHOWN: usize = 30;

/// A number if it fits 64 bits, and else a string of digits.
pub(crate) fn count_json(count: &BigUint) -> Value {
    u64::try_from(count).map_or_else(|_| count.to_string().into(), Value::from)
}

/// As in `26,750` or `5.15e47`.
pub(super) fn brief(count: &BigUint) -> String {
    let digits = count.to_string();
    if digits.len() <= DIGITS_SHOWN {
        grouped(digits)
    } else {
        format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
    }
}

/// As in `97.3%`, rounded down, so that only all is `100%`.
pub(super) fn share(part: &BigUint, whole: &BigUint) -> String {
    match u32::try_from(part * 1000_u32 / whole).unwrap_or(0) {
        0 => "under 0.1%".to_owned(),
        thousandths => format!("{}.{}%", thousandths / 10, thousandths % 10),
    }
}
