//! What a long command shows on a terminal while it works.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::analysis::symbolic::nodes_built;
use crate::diagnostic::words::count;

fn show_nodes(_: &ProgressState, out: &mut dyn std::fmt::Write) {
    if nodes_built() > 0 {
        let _ = write!(out, "; {} of decision diagrams built", count(nodes_built(), "node"));
    }
}

pub(super) fn show_stage(progress: &ProgressBar, stage: &'static str) {
    if !progress.is_hidden() {
        progress.set_style(
            ProgressStyle::with_template("{spinner} {msg}{nodes} ({elapsed})")
                .unwrap_or_else(|_| ProgressStyle::default_spinner())
                .with_key("nodes", show_nodes),
        );
        progress.set_message(stage);
        progress.enable_steady_tick(Duration::from_millis(120));
    }
}
