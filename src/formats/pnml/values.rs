//! The values inside PNML labels: counts, colours, points, times and kinds of arc.

use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::{Foreign, ForeignKind, Interval, Point};
use crate::formats::refusals::{bad_value, coordinate, high_level, whole_number};
use crate::formats::xml::Element;

const HIGH_LEVEL: &[&str] =
    &["hlinitialMarking", "hlinscription", "declaration", "condition", "structure", "multiset", "sort"];
const DATA: &[&str] = &["variables", "readVariable", "writeVariable", "guard"];

/// The text of a label: ISO puts it in `<text>`, PIPE in `<value>`.
pub(super) fn content<'a>(label: Element<'a>) -> &'a str {
    let texts = label.children().filter(|child| matches!(child.name(), "text" | "value")).map(Element::text);
    texts.chain([label.text()]).map(str::trim).find(|text| !text.is_empty()).unwrap_or("")
}

pub(super) fn not_understood(element: Element<'_>) -> Diagnostic {
    let name = element.name();
    if HIGH_LEVEL.contains(&name) || (name == "type" && element.attribute("domain").is_some()) {
        return high_level("a high-level net", element.span());
    } else if DATA.contains(&name) {
        return high_level("a high-level net with data and guards", element.span());
    }
    let help = match name {
        "net" => "a net inside a page is a WoPeD subprocess; draw its content in the main net",
        _ => "remove it, or move it into a <toolspecific> element if it does not change how the net fires",
    };
    Diagnostic::new(
        Code::NotUnderstood,
        format!("<{name}> is not understood here, and it may change what the net does"),
    )
    .at(element.span(), "not understood")
    .with_help(help)
}

pub(super) fn foreign(kind: ForeignKind, element: Element<'_>) -> Foreign {
    let what = match (kind, element.attribute("tool")) {
        (ForeignKind::Style, _) => "sizes, fills and line styles".to_owned(),
        (_, Some(tool)) => format!("labels of the tool {}", quoted(tool)),
        _ => format!("<{}>", element.name()),
    };
    let has_ascii_markup =
        element.subtree().all(|inner| inner.name().is_ascii() && inner.attributes().all(|(key, _)| key.is_ascii()));
    let kind = if kind == ForeignKind::Pipe && !has_ascii_markup { ForeignKind::Other } else { kind };
    Foreign { kind, what, xml: element.to_xml() }
}

pub(super) fn point(element: Element<'_>) -> Result<Point, Diagnostic> {
    let axis = |name| {
        element.attribute(name).filter(|text| !text.is_empty()).map_or(Ok(0.0), |text| coordinate(text, element.span()))
    };
    Ok(Point { x: axis("x")?, y: axis("y")? })
}

/// Reads counts, and sees to it that all non-zero ones have the same colour.
#[derive(Default)]
pub(super) struct Counts<'a> {
    pub(super) colour: Option<(&'a str, Span)>,
    reported: bool,
}

impl<'a> Counts<'a> {
    /// `None` for an empty label.
    pub(super) fn read(&mut self, label: Element<'a>) -> Result<Option<u64>, Diagnostic> {
        let mut count = None;
        let mut texts = vec![label.text()];
        for child in label.children() {
            match child.name() {
                "text" | "value" if child.children().next().is_none() => texts.push(child.text()),
                "graphics" | "toolspecific" => {}
                _ => return Err(not_understood(child)),
            }
        }
        for text in texts.into_iter().map(str::trim).filter(|text| !text.is_empty()) {
            let value = self.parse(text, label.whole_span())?;
            if count.replace(value).is_some_and(|other| other != value) {
                return Err(Diagnostic::new(
                    Code::BadValue,
                    format!("<{}> states two different numbers", label.name()),
                )
                .at(label.whole_span(), "here")
                .with_help("keep one of them"));
            }
        }
        Ok(count)
    }

    fn parse(&mut self, text: &'a str, span: Span) -> Result<u64, Diagnostic> {
        if text.contains("#(") || text.contains("cap(") {
            return Err(Diagnostic::new(
                Code::DependentWeight,
                format!("the weight {} is marking-dependent", quoted(text)),
            )
            .at(span, "depends on the marking")
            .with_help("give the arc a constant weight"));
        } else if !text.contains(',') {
            return whole_number(text, span);
        }
        let fields: Vec<&str> = text.split(',').map(str::trim).collect();
        // `1,000` is no count of the colour `1`.
        if fields.len() % 2 == 1 || fields[0].bytes().all(|byte| byte.is_ascii_digit()) && fields[1].len() == 3 {
            return Err(bad_value(text, "a whole number, or a colour and a count such as `Default,2`", span));
        }
        let mut total: u64 = 0;
        for pair in fields.chunks_exact(2) {
            let count = whole_number(pair[1], span)?;
            if count > 0 {
                self.note_colour(pair[0], span)?;
                total = total.checked_add(count).ok_or_else(|| crate::formats::refusals::over_64_bits(text, span))?;
            }
        }
        Ok(total)
    }

    fn note_colour(&mut self, colour: &'a str, span: Span) -> Result<(), Diagnostic> {
        let (first, first_span) = *self.colour.get_or_insert((colour, span));
        if first == colour || std::mem::replace(&mut self.reported, true) {
            return Ok(());
        }
        let what = format!("a coloured net, with tokens {} and {}", quoted(first), quoted(colour));
        Err(high_level(&what, span).at(first_span, format!("{} is used here", quoted(first))))
    }
}

/// TINA's `<delay><interval closure=..>` with two bounds.
pub(super) fn interval(delay: Element<'_>) -> Result<Option<Box<Interval>>, Diagnostic> {
    let interval = delay.child("interval").ok_or_else(|| not_understood(delay))?;
    let bounds: Vec<&str> = interval.children().map(|bound| bound.text().trim()).collect();
    let [low, high] = bounds[..] else { return Err(not_understood(interval)) };
    let closure = interval.attribute("closure").unwrap_or("closed");
    let high = if matches!(high, "infty" | "") { None } else { Some(whole_number(high, interval.span())?) };
    let (low_open, high_open) = (closure.starts_with("open"), closure.ends_with("open") || high.is_none());
    Ok(Interval { low: whole_number(low, interval.span())?, low_open, high, high_open }.boxed())
}

/// Every statement of an arc's kind, in each of the five spellings.
pub(super) fn arc_kinds<'a>(arc: Element<'a>) -> impl Iterator<Item = (&'a str, Span)> {
    let elements = arc.children().filter(|child| matches!(child.name(), "type" | "arctype"));
    let stated = elements.flat_map(|child| {
        [child.attribute("value").unwrap_or(""), content(child)].map(|kind| (kind, child.whole_span()))
    });
    stated
        .chain(arc.attribute("type").map(|kind| (kind, arc.span())))
        .map(|(kind, span)| (kind.trim(), span))
        .filter(|(kind, _)| !kind.is_empty())
}
