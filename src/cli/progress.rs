//! What a long command shows on a terminal while it works.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

pub(super) fn show_stage(progress: &ProgressBar, stage: &'static str) {
    if !progress.is_hidden() {
        progress.set_style(
            ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
                .unwrap_or_else(|_| ProgressStyle::default_spinner()),
        );
        progress.set_message(stage);
        progress.enable_steady_tick(Duration::from_millis(120));
    }
}
