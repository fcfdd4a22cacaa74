//! `synth --check`: how the files in the folder differ from those that the model gives.

use std::path::{Path, PathBuf};

use super::files;
use crate::diagnostic::words::quoted_list;
use crate::diagnostic::{Code, Diagnostic};
use crate::explain::Fingerprint;

pub(super) struct Difference {
    path: PathBuf,
    error: Diagnostic,
    /// Its fingerprint is that of the same controller, with the nodes in another order.
    is_reordered: bool,
    /// Such an order could account for the difference.
    may_be_order: bool,
}

/// The words of code, sorted, without its comments and numbers.
fn vocabulary<'a>(code: &'a str, [open, close]: [&str; 2]) -> Vec<&'a str> {
    let outside_comments = code
        .split(open)
        .enumerate()
        .map(|(index, piece)| if index == 0 { piece } else { piece.split_once(close).map_or("", |(_, rest)| rest) });
    let mut words: Vec<&str> = outside_comments
        .flat_map(|piece| piece.split(|c: char| !c.is_alphabetic()))
        .filter(|word| !word.is_empty())
        .collect();
    words.sort_unstable();
    words
}

/// `None` if the file is up to date.
pub(super) fn compare(path: &Path, expected: &str, fingerprint: Fingerprint) -> Option<Difference> {
    let stale = |state: &str| {
        let stale = Diagnostic::new(Code::Stale, format!("`{}` {state}", path.display()));
        files::about(path, stale.with_help("run the same command without `--check`, and commit what it writes"))
    };
    let found = match std::fs::read(path) {
        // Git may have changed the line endings on checkout.
        Ok(found) if found == expected.as_bytes() || found == expected.replace('\n', "\r\n").as_bytes() => return None,
        Ok(found) => String::from_utf8_lossy(&found).into_owned(),
        Err(error) => {
            let error = if error.kind() == std::io::ErrorKind::NotFound {
                stale("is missing")
            } else {
                files::io_error("read", path, error)
            };
            return Some(Difference { path: path.to_owned(), error, is_reordered: false, may_be_order: false });
        }
    };
    let comment = match path.extension().and_then(|extension| extension.to_str()) {
        _ if path.to_string_lossy().ends_with(".selftest.st") => None,
        Some("st" | "scl") => Some(["(*", "*)"]),
        Some("rs") => Some(["//", "\n"]),
        _ => None,
    };
    Some(Difference {
        path: path.to_owned(),
        error: stale("is stale: the model gives other content"),
        is_reordered: fingerprint.is_reordered_in(&found),
        may_be_order: comment.is_none_or(|comment| {
            fingerprint.is_reordered_in(&found) && vocabulary(&found, comment) == vocabulary(expected, comment)
        }),
    })
}

/// An editor that reorders the nodes changes every file, which is one cause and gets one error.
pub(super) fn diagnostics(differences: Vec<Difference>) -> Vec<Diagnostic> {
    let is_reordered = differences.iter().any(|difference| difference.is_reordered);
    let (by_order, others): (Vec<_>, Vec<_>) =
        differences.into_iter().partition(|difference| is_reordered && difference.may_be_order);
    let reordered = by_order.first().map(|first| {
        let message = format!(
            "the controller is the same, and only the numbers that follow the order of the model's nodes have changed: regenerate {}",
            quoted_list(by_order.iter().map(|difference| difference.path.to_string_lossy()))
        );
        let help = "run the same command without `--check`, for all devices together\n\
                    a program that uses the `at_` outputs and the names of transitions needs no change; one that compares `place` \
                    or a Rust discriminant with a number does";
        files::about(&first.path, Diagnostic::new(Code::Stale, message).with_help(help))
    });
    reordered.into_iter().chain(others.into_iter().map(|difference| difference.error)).collect()
}
