//! What users state about nodes, and the two channels for it that survive an editor's save: notes and TINA labels.

mod claim;
mod line;
mod notes;
mod resolve;
mod tina;

pub(crate) use claim::{Claim, KEYWORDS, apply, nameless};
pub(crate) use line::{near_miss, parse_head, write_head, write_line};
pub(crate) use notes::{keep_notes_true, state_in_note};
pub(crate) use resolve::resolve;
pub(crate) use tina::{read_tina_label, tina_label};
