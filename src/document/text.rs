//! Text that every format can hold.

use std::borrow::Cow;

use crate::diagnostic::words::one_line;

/// XML 1.0 cannot hold these at all.
pub(crate) fn is_forbidden(c: char) -> bool {
    matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// Text that every format reads back unchanged: one line, with no blanks at its ends.
pub(crate) fn tidy(text: &str) -> Cow<'_, str> {
    let is_clean = text.bytes().all(|byte| byte.is_ascii_graphic());
    if is_clean { Cow::Borrowed(text) } else { Cow::Owned(one_line(text).replace(is_forbidden, " ").trim().to_owned()) }
}
