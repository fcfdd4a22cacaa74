//! The blocks as a Siemens external source. The logic is the same text, with `#` before each local name.

use askama::Template;
use rustc_hash::FxHashSet;

use super::block::Block;

#[derive(Template)]
#[template(path = "st/block.scl", escape = "none")]
struct Source<'a> {
    block: &'a Block,
    body: String,
}

/// A member (`a.member`) and a parameter (`a(parameter := ...)`) belong to another block, and stay as they are.
fn with_hashes(body: &str, locals: &FxHashSet<&str>) -> String {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (mut out, mut rest, mut depth) = (String::with_capacity(body.len() * 9 / 8), body, 0);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' if rest.starts_with("(*") => rest.find("*)").map_or(rest.len(), |end| end + 2),
            _ if is_in_name(first) => rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        depth += i32::from(token == "(") - i32::from(token == ")");
        let is_foreign = out.ends_with('.') || depth > 0 && after.starts_with(" :=");
        out.extend((!is_foreign && locals.contains(token)).then_some('#'));
        out += token;
        rest = after;
    }
    out
}

pub(super) fn render(block: &Block) -> askama::Result<String> {
    let locals = block.variables().map(|(_, variable)| variable.name.as_str()).collect();
    Source { block, body: with_hashes(&block.body, &locals) }.render()
}
