//! The transitions that `--fire` names.
//!
//! Commas separate them, but a name may have commas too: where a piece names nothing, it goes on to the next comma. In
//! double quotes a name is taken as it stands.

use rustc_hash::FxHashMap;

use crate::diagnostic::words::{closest, quoted};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::net::TransitionId;

pub(super) fn read(document: &Document, lists: &[String]) -> Result<Vec<TransitionId>, Diagnostic> {
    let nodes = || {
        document
            .transitions
            .iter()
            .map(|transition| &transition.node)
            .zip(TransitionId::range(document.transitions.len()))
    };
    let mut known: FxHashMap<&str, TransitionId> = nodes().map(|(node, id)| (node.id.as_str(), id)).collect();
    known.extend(nodes().map(|(node, id)| (node.shown.as_str(), id)));
    let longest = known.keys().map(|name| name.matches(',').count()).max().unwrap_or(0);
    let find = |text: &str| {
        let in_quotes = text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        [Some(text.trim()), Some(text), in_quotes].into_iter().flatten().find_map(|name| known.get(name).copied())
    };
    let mut script = Vec::new();
    for list in lists {
        let pieces: Vec<&str> = list.split(',').collect();
        // Per piece from which the rest can be read: its transition, and the piece after that.
        let mut readings = vec![None; pieces.len()];
        let starting = |first: usize| {
            (first + 1..=pieces.len().min(first + 1 + longest)).filter_map({
                let pieces = &pieces;
                move |next| Some((find(&pieces[first..next].join(","))?, next))
            })
        };
        for first in (0..pieces.len()).rev() {
            readings[first] = starting(first).find(|&(_, next)| next == pieces.len() || readings[next].is_some());
        }
        let mut next = 0;
        while next < pieces.len() {
            let reading = readings[next].or_else(|| starting(next).next());
            let (transition, after) = reading.ok_or_else(|| unknown(document, pieces[next].trim()))?;
            script.push(transition);
            next = after;
        }
    }
    Ok(script)
}

fn unknown(document: &Document, name: &str) -> Diagnostic {
    let nodes = || document.transitions.iter().map(|transition| &transition.node);
    let namesakes: Vec<String> =
        nodes().filter(|node| node.name.as_deref() == Some(name)).map(|node| quoted(&node.id)).collect();
    if !namesakes.is_empty() {
        return Diagnostic::new(
            Code::Usage,
            format!("`--fire` names {}, but that name does not tell which node is meant", quoted(name)),
        )
        .with_help(format!("give the id: {}", namesakes[..namesakes.len().min(8)].join(" or ")));
    }
    let help = closest(name, nodes().map(|node| node.shown.as_str()))
        .map_or("give the names or ids of transitions".to_owned(), |near| format!("did you mean {}?", quoted(near)));
    Diagnostic::new(Code::Usage, format!("`--fire` names {}, but no transition has that name", quoted(name)))
        .with_help(help)
}
