//! A block as a TwinCAT 3 `.TcPOU` file.

use askama::Template;

use super::block::Block;
use crate::explain::hash;

#[derive(Template)]
#[template(path = "st/block.TcPOU", escape = "none")]
struct Pou<'a> {
    name: &'a str,
    id: String,
    declaration: String,
    body: String,
}

fn in_cdata(text: &str) -> String {
    text.replace("]]>", "]]]]><![CDATA[>")
}

/// The id follows from the names, so a block that is generated again replaces its older self.
pub(super) fn render(block: &Block, net: &str) -> askama::Result<String> {
    let [high, low] = [0, 1].map(|half| hash(net.bytes().chain([half]).chain(block.name.bytes())));
    let digits = format!("{high:016x}{low:016x}");
    let id = format!("{}-{}-8{}-a{}-{}", &digits[..8], &digits[8..12], &digits[13..16], &digits[17..20], &digits[20..]);
    Pou { name: &block.name, id, declaration: in_cdata(&block.declaration().render()?), body: in_cdata(&block.body) }
        .render()
}
