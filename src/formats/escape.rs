//! Escaping for the XML templates.

use std::fmt::{Result, Write};

use crate::document::text::is_forbidden;

/// Escapes markup, and replaces the characters that XML 1.0 cannot hold at all.
#[derive(Clone, Copy, Default)]
pub(crate) struct XmlEscaper;

impl askama::filters::Escaper for XmlEscaper {
    fn write_escaped_str<W: Write>(&self, mut out: W, text: &str) -> Result {
        if text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"<>&\"".contains(&byte)) {
            return out.write_str(text);
        }
        text.chars().try_for_each(|c| match c {
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '&' => out.write_str("&amp;"),
            '"' => out.write_str("&quot;"),
            '\r' => out.write_str("&#13;"),
            c if is_forbidden(c) => out.write_char('\u{fffd}'),
            c => out.write_char(c),
        })
    }
}

/// Spells every other character as a numeric reference, since PIPE 5 ignores the declared encoding.
pub(super) fn to_ascii(xml: String) -> String {
    if xml.is_ascii() {
        return xml;
    }
    let mut ascii = String::with_capacity(xml.len());
    for c in xml.chars() {
        if c.is_ascii() { ascii.push(c) } else { ascii.push_str(&format!("&#{};", u32::from(c))) }
    }
    ascii
}
