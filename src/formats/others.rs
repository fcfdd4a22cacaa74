//! Files that people take for a net, each with the step that makes one of it.

use crate::diagnostic::{Code, Diagnostic, Span};

pub(crate) fn is_lfs_pointer(text: &str) -> bool {
    text.starts_with("version https://git-lfs.")
}

const FROM_GREATSPN: &str = "open it in GreatSPN's editor, and export it as PNML from the File menu";

/// `None` for a text that is none of them.
pub(super) fn in_text(text: &str) -> Option<Diagnostic> {
    let has_line = |keyword: &str| {
        text.lines()
            .any(|line| line.split_whitespace().next().is_some_and(|word| word.trim_end_matches(';') == keyword))
    };
    let (what, help) = if is_lfs_pointer(text) {
        (
            "a Git LFS pointer, and not the model itself",
            "run `git lfs pull`; in GitHub Actions, give actions/checkout the option `lfs: true`",
        )
    } else if text.trim_start().starts_with("|0|") {
        ("a GreatSPN net, which shares the extension .net with TINA's", FROM_GREATSPN)
    } else if has_line("PLACE") && has_line("TRANSITION") {
        (
            "a LoLA net",
            "convert it with APT (CvO-Theory/apt): `java -jar apt.jar pn_convert lola pnml model.lola model.pnml`",
        )
    } else {
        return None;
    };
    Some(refusal(what, help, Span::new(0, text.lines().next().map_or(0, str::len))))
}

pub(super) fn in_xml(root: super::xml::Element<'_>) -> Option<Diagnostic> {
    let is_bpmn = root.name() == "definitions" && root.attributes().any(|(_, value)| value.contains("/BPMN/"));
    let (what, help) = if is_bpmn {
        (
            "a BPMN diagram, which must be converted to a Petri net first",
            "after `pip install pm4py`, run\npython -c \"import pm4py; pm4py.write_pnml(*pm4py.convert_to_petri_net(pm4py.read_bpmn('model.bpmn')), 'model.pnml')\"",
        )
    } else if root.name() == "project" && root.child("gspn").is_some() {
        ("a GreatSPN project", FROM_GREATSPN)
    } else {
        return None;
    };
    Some(refusal(what, help, root.span()))
}

fn refusal(what: &str, help: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::NotANet, format!("this file is {what}")).at(span, "not PNML").with_help(help)
}
