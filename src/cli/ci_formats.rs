//! Diagnostics for CI services: GitHub's workflow commands, and SARIF.

use serde_json::{Value, json};

use crate::diagnostic::words::one_line;
use crate::diagnostic::{Code, Diagnostic};

fn level(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() { "error" } else { "warning" }
}

fn relative(file: &str) -> String {
    file.strip_prefix("./").unwrap_or(file).replace(std::path::MAIN_SEPARATOR, "/")
}

fn text(diagnostic: &Diagnostic) -> String {
    let help: Vec<String> = diagnostic.help().lines().map(one_line).collect();
    format!("{}\nhelp: {}", one_line(diagnostic.message()), help.join("\n"))
}

pub(super) fn annotations(diagnostics: &[Diagnostic]) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let annotation = |diagnostic: &Diagnostic| {
        let file = diagnostic
            .file()
            .map(|file| format!("file={},", data(&relative(file)).replace(':', "%3A").replace(',', "%2C")));
        let position = diagnostic.position().map(|(line, column)| format!("line={line},col={column},"));
        format!(
            "::{} {}{}title={}::{}\n",
            level(diagnostic),
            file.unwrap_or_default(),
            position.unwrap_or_default(),
            diagnostic.code(),
            data(&text(diagnostic))
        )
    };
    diagnostics.iter().map(annotation).collect()
}

fn uri(file: &str) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let path: String = relative(file).bytes().map(escape).collect();
    if path.starts_with('/') { format!("file://{path}") } else { path }
}

pub(super) fn sarif(diagnostics: &[Diagnostic]) -> Value {
    let result = |diagnostic: &Diagnostic| {
        let mut locations: Vec<Value> = Vec::new();
        if let Some(source) = &diagnostic.0.source {
            let file = json!({"uri": uri(&source.name)});
            for (id, (span, label)) in diagnostic.0.labels.iter().enumerate() {
                let ((line, column), (end_line, end_column)) = (source.position(span.start), source.position(span.end));
                let region =
                    json!({"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column});
                locations.push(json!({"id": id, "physicalLocation": {"artifactLocation": file, "region": region}, "message": {"text": label}}));
            }
            locations.extend(locations.is_empty().then(|| json!({"physicalLocation": {"artifactLocation": file}})));
        }
        let related = locations.split_off(locations.len().min(1));
        // In SARIF, square brackets make links.
        let message = text(diagnostic).replace('[', "\\[").replace(']', "\\]");
        json!({"ruleId": diagnostic.code(), "level": level(diagnostic), "message": {"text": message}, "locations": locations, "relatedLocations": related})
    };
    let is_used = |code: &&Code| diagnostics.iter().any(|diagnostic| diagnostic.0.code == **code);
    let rule = |code: &Code| json!({"id": code.as_str(), "shortDescription": {"text": code.title()}, "help": {"text": code.explanation()}});
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "livenet", "version": env!("CARGO_PKG_VERSION"), "rules": Code::ALL.iter().filter(is_used).map(rule).collect::<Vec<_>>()}},
            "columnKind": "unicodeCodePoints",
            "results": diagnostics.iter().map(result).collect::<Vec<_>>(),
        }],
    })
}
