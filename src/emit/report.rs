use super::{Program, Subject};
pub(crate) fn page(_: &Subject, _: &Program) -> Result<String, crate::diagnostic::Diagnostic> {
    todo!()
}
