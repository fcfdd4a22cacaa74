//! One line of an `.ndr` file.

use std::f64::consts::TAU;

use super::builder::{Builder, Named, read_special};
use super::scan::Line;
use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::{Arc, ArcDetail, ArcKind, Interval, Point};
use crate::formats::refusals::{duplicate, nonempty};

pub(super) fn read_line(builder: &mut Builder<'_>, line: &mut Line<'_>) -> Result<(), Diagnostic> {
    let before = line.clone();
    match line.word().0 {
        "p" => read_place(builder, line),
        "t" => read_transition(builder, line),
        "e" => read_edge(builder, line),
        "n" | "a" => line.point(builder.found).and_then(|position| builder.read_note(line, position)),
        "h" => {
            builder.read_title(line)?;
            builder.document.ndr_style = line.rest().trim_end().to_owned();
            while !line.word().0.is_empty() {}
            Ok(())
        }
        _ => Err(before.expected("`p`, `t`, `e`, `n` or `h`")),
    }
}

fn new_name(builder: &Builder<'_>, line: &mut Line<'_>) -> Result<(String, Span), Diagnostic> {
    let (name, span) = line.name()?;
    builder.names.get(&name).map_or(Ok(()), |&first| Err(duplicate(&name, builder.span_of(first), span)))?;
    Ok((name, span))
}

/// Returns the label's anchor.
fn read_label(
    builder: &mut Builder<'_>,
    line: &mut Line<'_>,
    owner: String,
) -> Result<Option<&'static str>, Diagnostic> {
    if line.rest().is_empty() {
        return Ok(None);
    }
    builder.labels.insert(owner, line.name()?);
    line.anchor().map(Some)
}

fn read_place(builder: &mut Builder<'_>, line: &mut Line<'_>) -> Result<(), Diagnostic> {
    let (position, (name, span)) = (line.point(builder.found)?, new_name(builder, line)?);
    let id = builder.place(&name, span)?;
    let (tokens, anchors) = (line.number()?, [Some(line.anchor()?), None, read_label(builder, line, name)?]);
    let place = &mut builder.document.places[id];
    (place.tokens, place.node.position, place.node.anchors) = (tokens, position, anchors);
    Ok(())
}

fn read_transition(builder: &mut Builder<'_>, line: &mut Line<'_>) -> Result<(), Diagnostic> {
    let (position, (name, span)) = (line.point(builder.found)?, new_name(builder, line)?);
    let id = builder.transition(&name, span)?;
    let name_anchor = line.anchor().ok();
    let interval = read_interval(builder, line)?;
    let anchor = Some(line.anchor()?);
    let anchors = [name_anchor.or(anchor), anchor, read_label(builder, line, name)?];
    let transition = &mut builder.document.transitions[id];
    transition.interval = interval.boxed();
    (transition.node.position, transition.node.anchors) = (position, anchors);
    Ok(())
}

/// A negative bound `e` is the open end `(-e) - 1`, so `]2,3[` is `-3 -4`.
fn read_interval(builder: &mut Builder<'_>, line: &mut Line<'_>) -> Result<Interval, Diagnostic> {
    let start = line.offset();
    let (low_open, low) = (line.eat("-"), line.number()?);
    let (high_open, high) = (line.eat("-"), if line.eat("w") { None } else { Some(line.number()?) });
    let literal = Interval { low, low_open, high, high_open: high_open || high.is_none() };
    let bound = |stated: u64, is_open: bool| stated.saturating_sub(is_open.into());
    let meant = Interval { low: bound(low, low_open), high: high.map(|high| bound(high, high_open)), ..literal };
    // The first release wrote open ends without that shift, and its files must still open.
    if meant.is_empty() && !literal.is_empty() {
        builder.found.push(
            Diagnostic::new(
                Code::FiresOtherwise,
                "an interval that is empty in TINA is read with its bounds as they stand",
            )
            .at(line.since(start), "this interval")
            .with_help("convert the file to a new `.ndr`, which TINA then reads as livenet does"),
        );
        return Ok(literal);
    }
    nonempty(meant, line.since(start))
}

fn read_edge(builder: &mut Builder<'_>, line: &mut Line<'_>) -> Result<(), Diagnostic> {
    let start = line.offset();
    let (from, from_span) = line.name()?;
    // A name may be all digits, so only the number of fields tells a curved edge from a straight one.
    let mut ahead = line.clone();
    let curve = (|| {
        Ok::<_, Diagnostic>(((ahead.decimal()?, ahead.decimal()?), ahead.name()?, (ahead.decimal()?, ahead.decimal()?)))
    })();
    let ((to, to_span), polar) = match curve {
        Ok((first, name, second)) => {
            *line = ahead;
            (name, Some([first, second]))
        }
        Err(_) => (line.name()?, None),
    };
    let special = read_special(line, &from, &to, start)?;
    let (weight, anchor) = (special.map_or_else(|| line.number(), |(_, weight)| Ok(weight))?, line.anchor()?);
    let end = |name: &str, span: Span| {
        builder.names.get(name).copied().ok_or_else(|| {
            Diagnostic::new(Code::BadArc, format!("this arc is dangling: no node before it is called {}", quoted(name)))
                .at(span, "dangling arc")
                .with_help("declare each node before the edges that use it")
        })
    };
    let mut arc = match (end(&from, from_span)?, end(&to, to_span)?, special) {
        (Named::Place(place), Named::Transition(transition), _) => {
            Arc::new(special.map_or(ArcKind::Input, |(kind, _)| kind), place, transition, weight)
        }
        (Named::Transition(transition), Named::Place(place), None) => {
            Arc::new(ArcKind::Output, place, transition, weight)
        }
        (Named::Transition(above), Named::Transition(below), None) => {
            builder.document.priorities.push((above, below));
            return Ok(());
        }
        _ => {
            return Err(Diagnostic::new(
                Code::BadArc,
                format!("an arc of this kind cannot lead from {} to {}", quoted(&from), quoted(&to)),
            )
            .at(line.since(start), "this arc")
            .with_help(
                "an arc joins a place and a transition, and a read, inhibitor or reset arc starts at the place",
            ));
        }
    };
    let centres = builder.document.ends(&arc).map(|node| node.position);
    let (polar, centres) = (polar.filter(|_| !centres.contains(&None)), centres.map(Option::unwrap_or_default));
    let control_point = |(centre, (angle, radius)): (Point, (f64, f64))| {
        let (sin, cos) = (angle * TAU).sin_cos();
        (Point { x: (centre.x + radius * cos).round() + 0.0, y: (centre.y - radius * sin).round() + 0.0 }, false)
    };
    let bends = centres.into_iter().zip(polar.into_iter().flatten()).map(control_point).collect();
    (arc.span, arc.detail) =
        (line.since(start), Some(Box::new(ArcDetail { bends, polar, anchor: Some(anchor), ..ArcDetail::default() })));
    builder.document.arcs.extend(Some(arc).filter(|_| weight > 0));
    Ok(())
}
