//! `livenet analyze --states`

use indicatif::ProgressBar;
use serde_json::json;

use super::reply::Reply;
use crate::analysis::explicit::{Labels, Liveness, StateId, StateSpace, Stop, Trap};
use crate::analysis::{Budget, Exceeded};
use crate::diagnostic::words::{count, grouped, list, sequence};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Document;
use crate::document::labels::write_inequality;
use crate::explain::{drawn_marking, end_advice, transition_ids, unbounded};
use crate::net::{Inequality, Marking, Net, Requirements, TransitionId};

fn when(document: &Document, trace: &[TransitionId]) -> String {
    let steps = sequence(trace.iter().map(|&transition| document.transition(transition).shown.as_str()));
    if trace.is_empty() { "from the start".to_owned() } else { format!("after {steps}") }
}

fn names(document: &Document, transitions: &[TransitionId]) -> String {
    list(transitions.iter().map(|&transition| &document.transition(transition).shown))
}

pub(super) fn report(
    document: &Document,
    net: &Net,
    budget: &Budget,
    reply: &mut Reply,
    progress: &ProgressBar,
) -> Result<(), Diagnostic> {
    let show = |markings| progress.set_message(format!("exploring: {}", count(markings, "marking")));
    let Requirements { limits, ends } = document.requirements();
    let only_limits = Requirements { limits, ends: Vec::new() };
    let mut space = StateSpace::new(net);
    let mut outcome = space.run(budget, &show);
    let is_cut_off = matches!(outcome, Err(Stop::Unbounded(_))) && !only_limits.is_empty();
    if is_cut_off {
        space = StateSpace::under(net, &only_limits);
        outcome = space.run(budget, &show);
    }
    let exceeded = |limit| {
        Diagnostic::exceeded(Code::Limit, "the state space could not be explored", limit, budget)
            .at(document.span, "this net")
    };
    outcome.map_err(|stop| match stop {
        Stop::Limit(limit) => exceeded(limit),
        Stop::Unbounded(pump) => {
            let limits: Vec<Inequality> = pump.grows.iter().map(|&place| Inequality::least_on(net, place, 1)).collect();
            unbounded(document, net, &pump, &limits, None)
        }
    })?;
    reply.put("markings", space.len());
    reply.put("edges", space.edges);
    reply.put("dead_markings", space.dead_markings);
    let extent =
        if is_cut_off { "; the net is unbounded, so these go only as far as the first that break a limit" } else { "" };
    reply.row(
        "markings",
        format!(
            "{}, with {}; {} dead{extent}",
            grouped(space.len()),
            count(space.edges, "edge"),
            grouped(space.dead_markings)
        ),
    );
    report_limits(document, &space, &only_limits, reply);
    if is_cut_off {
        reply.put("live", None::<bool>);
        return Ok(());
    }
    let trap =
        if let Liveness::Trapped(trap) = space.liveness(&Labels::each_transition(net)) { Some(trap) } else { None };
    reply.put("live", trap.is_none() && net.transition_count() > 0);
    let only_stop = space
        .only_dead_marking()
        .filter(|stop| if ends.is_empty() { net.looks_finished(stop) } else { ends.contains(stop) });
    match (&trap, &only_stop) {
        (None, _) if net.transition_count() == 0 => reply.row("live", "no: it has no transition"),
        (None, _) => reply.row("live", "yes"),
        (Some(_), Some(stop)) => {
            reply.row("live", format!("no: it ends in {}, its only dead marking", drawn_marking(document, stop)));
            reply.row("", end_advice(document, net, stop));
        }
        (Some(trap), None) => reply.row("live", format!("no: {}", trouble(document, &space, trap, &ends))),
    }
    if let Some(trap) = trap {
        reply.put(
            "counterexample",
            json!({"trace": transition_ids(document, &trap.trace), "lost": transition_ids(document, &trap.lost)}),
        );
    }
    let is_declared = !ends.is_empty();
    let ends = if is_declared { ends } else { Vec::from_iter(only_stop) };
    if ends.is_empty() {
        return Ok(());
    } else if space.bytes_with_graph() > budget.bytes() {
        return if is_declared { Err(exceeded(Exceeded::Memory)) } else { Ok(()) };
    }
    report_end(document, &mut space, &Requirements { limits: Vec::new(), ends }, reply);
    Ok(())
}

/// A run that stops in a declared end is no deadlock, so another is shown if there is one.
fn trouble(document: &Document, space: &StateSpace<'_>, trap: &Trap, ends: &[Marking]) -> String {
    if !trap.is_deadlock() {
        let is_optional = trap.lost.iter().all(|&lost| document.transition(lost).optional.is_some());
        return format!(
            "it loses {}{} {}",
            if is_optional { "the optional " } else { "" },
            names(document, &trap.lost),
            when(document, &trap.trace)
        );
    }
    let is_deadlock = |state: &StateId| {
        Some(space.marking(*state)).is_some_and(|marking| !ends.contains(&marking) && space.is_dead(&marking))
    };
    match if ends.is_empty() {
        Some(trap.trace.clone())
    } else {
        StateId::range(space.len()).find(is_deadlock).map(|state| space.path_to(state))
    } {
        Some(trace) => format!("it deadlocks {}", when(document, &trace)),
        None => "it stops, but only in its declared ends".to_owned(),
    }
}

fn report_limits(document: &Document, space: &StateSpace<'_>, requirements: &Requirements, reply: &mut Reply) {
    if requirements.limits.is_empty() {
        return;
    }
    let broken = StateId::range(space.len()).find_map(|state| {
        let limit = requirements.broken_limit(|place| space.tokens(state, place))?;
        Some((write_inequality(limit, |place| &document.place(place).shown), space.path_to(state)))
    });
    reply.row(
        "limits",
        broken
            .as_ref()
            .map_or("all hold".to_owned(), |(rule, run)| format!("{rule} is broken {}", when(document, run))),
    );
    reply.put("broken_limit", broken.map(|(rule, run)| json!({"rule": rule, "trace": transition_ids(document, &run)})));
}

fn report_end(document: &Document, space: &mut StateSpace<'_>, requirements: &Requirements, reply: &mut Reply) {
    let graph = space.graph_with_ends(requirements);
    let labels = Labels::by_key(
        document.transitions.iter().zip(0..).map(|(own, index)| own.node.optional.is_none().then_some(index)),
    );
    let trap = graph.trap_before_end(&labels);
    let lost = trap.as_ref().filter(|trap| trap.lost.is_empty());
    reply.row(
        "end",
        match &trap {
            None => "always reachable".to_owned(),
            Some(trap) if lost.is_some() => format!("out of reach {}", when(document, &trap.trace)),
            Some(trap) => format!("always reachable, but no run fires {}", names(document, &trap.lost)),
        },
    );
    reply.put(
        "end",
        json!({
            "markings": requirements.ends.iter().map(|end| drawn_marking(document, end)).collect::<Vec<_>>(),
            "declared": !document.ends.is_empty(),
            "always_reachable": lost.is_none(),
            "trace": lost.map(|trap| transition_ids(document, &trap.trace)),
        }),
    );
}
