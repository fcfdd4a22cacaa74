//! What is gathered while one net is read.

use super::values::Counts;
use crate::diagnostic::{Diagnostic, MAX_FAULTS};
use crate::document::Document;
use crate::formats::xml::Element;

#[derive(Default)]
pub(super) struct Reader<'a> {
    pub(super) document: Document,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) counts: Counts<'a>,
    /// With their pages. They are read last, since an arc may come before its nodes.
    pub(super) arcs: Vec<(Element<'a>, usize)>,
    pub(super) units: Vec<Element<'a>>,
}

impl Reader<'_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_FAULTS {
            self.diagnostics.push(diagnostic);
        }
    }
}
