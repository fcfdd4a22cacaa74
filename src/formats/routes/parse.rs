//! The statements `resource` and `product`.
//!
//! ```text
//! resources = names [":" units]
//! product   = name ["(" parts ")"] ":" route
//! route     = item {">" item}
//! item      = "(" route {"|" route} ")" ["*" times] | use {"+" use} [time]
//! use       = name ["*" units]
//! ```

use crate::diagnostic::words::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::document::Setting;
use crate::document::text::tidy;
use crate::formats::numbers::whole_number;
use crate::formats::refusals::bad_value;

/// Of brackets. All that walks a route recurses so deep.
const DEEPEST: usize = 32;
const RESOURCE_EXAMPLE: &str = "write it as in `resource lathe, mill` or `resource oven: 4`";
const PRODUCT_EXAMPLE: &str =
    "write it as in `product gear (3): lathe 40s > (mill | lathe + tray*2) > (oven 2min > mill)*2`";
const ARROWS: [&str; 4] = ["->", ">", "→", "＞"];
const BARS: [&str; 2] = ["|", "｜"];
const OPENING: [&str; 2] = ["(", "（"];
const CLOSING: [&str; 2] = [")", "）"];
const TIMES: [&str; 3] = ["*", "×", "＊"];
const COLONS: [&str; 4] = [":", "=", "：", "＝"];

type Outcome<T> = Result<T, Diagnostic>;

pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

pub(super) struct Stage {
    /// Resources, each with the units that a part holds.
    pub(super) uses: Vec<(Name, u64)>,
    pub(super) time: Option<Setting>,
    pub(super) span: Span,
}

pub(super) enum Route {
    Stage(Stage),
    Sequence(Vec<Route>),
    Choice(Vec<Route>),
    Repeated(Box<Route>, u64),
}

pub(super) struct Product {
    pub(super) name: Name,
    /// Without a number, they come from outside.
    pub(super) parts: Option<u64>,
    pub(super) route: Route,
}

/// One statement, which may go over several lines, from behind its keyword.
pub(super) struct Parser<'a> {
    rest: &'a str,
    /// Where it ends in the file.
    end: usize,
    example: &'static str,
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Parser<'a> {
    /// `start` is the offset of `text` in the file.
    pub(super) fn new(text: &'a str, start: usize) -> Self {
        Self { rest: text, end: start + text.len(), example: PRODUCT_EXAMPLE }
    }

    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn take(&mut self, length: usize) -> (&'a str, Span) {
        let (start, (taken, rest)) = (self.offset(), self.rest.split_at(length));
        self.rest = rest;
        (taken, Span::new(start, self.offset()))
    }

    fn take_while(&mut self, is_taken: impl Fn(char) -> bool) -> (&'a str, Span) {
        self.rest = self.rest.trim_start();
        self.take(self.rest.find(|c| !is_taken(c)).unwrap_or(self.rest.len()))
    }

    fn sees(&self, signs: &[&str]) -> bool {
        signs.iter().any(|sign| self.rest.trim_start().starts_with(sign))
    }

    fn eat(&mut self, signs: &[&str]) -> bool {
        signs.iter().find_map(|sign| self.rest.trim_start().strip_prefix(sign)).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let next = self.rest.trim_start();
        let word = next.split(|c| !is_in_name(c)).next().filter(|word| !word.is_empty());
        let found = word.unwrap_or(&next[..next.chars().next().map_or(0, char::len_utf8)]);
        let (start, found_text) = match found {
            "" => (self.offset(), "the line ends".to_owned()),
            _ => (self.end - next.len(), format!("there is {}", quoted(found))),
        };
        Diagnostic::new(Code::Syntax, format!("{what} should follow, but {found_text}"))
            .at(Span::new(start, start + found.len()), "here")
            .with_help(self.example)
    }

    fn finish(&mut self, what: &str) -> Outcome<()> {
        self.eat(&[";"]);
        if self.rest.trim().is_empty() { Ok(()) } else { Err(self.expected(what)) }
    }

    /// A word such as `lathe` or `cnc-2`, or any text in double quotes.
    fn name(&mut self, what: &str) -> Outcome<Name> {
        let next = self.rest.trim_start();
        let length = match next.strip_prefix('"') {
            Some(inner) => {
                inner.find(['"', '\n']).filter(|&end| inner[end..].starts_with('"')).map_or(0, |end| end + 2)
            }
            None => {
                let is_joint =
                    |at: usize, c: char| at > 0 && matches!(c, '-' | '.') && next[at + 1..].starts_with(is_in_name);
                next.char_indices().find(|&(at, c)| !is_in_name(c) && !is_joint(at, c)).map_or(next.len(), |end| end.0)
            }
        };
        let text = tidy(next[..length].trim_matches('"')).into_owned();
        if text.is_empty() || next[..length].bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        self.rest = next;
        Ok(Name { text, span: self.take(length).1 })
    }

    fn count(&mut self, what: &str) -> Outcome<u64> {
        if !self.rest.trim_start().starts_with(|c: char| c.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        let (digits, span) = self.take_while(|c| c.is_ascii_digit() || c == '.');
        Some(whole_number(digits, span)?)
            .filter(|&count| count > 0)
            .ok_or_else(|| bad_value(digits, "a number from 1", span))
    }

    fn count_in_brackets(&mut self, what: &str) -> Outcome<Option<u64>> {
        let Some(count) = self.eat(&OPENING).then(|| self.count(what)).transpose()? else { return Ok(None) };
        if self.eat(&CLOSING) { Ok(Some(count)) } else { Err(self.expected("`)`")) }
    }

    /// Each with its units.
    pub(super) fn resources(mut self) -> Outcome<Vec<(Name, u64)>> {
        const COMMAS: [&str; 3] = [",", "，", "、"];
        self.example = RESOURCE_EXAMPLE;
        self.eat(&COLONS);
        let mut found = Vec::new();
        loop {
            found.push((self.name("the name of a resource")?, self.count_in_brackets("the number of its units")?));
            if !self.eat(&COMMAS) {
                break;
            }
        }
        let shared = found.iter().all(|resource| resource.1.is_none()) && self.eat(&COLONS);
        let units = if shared { self.count("the number of units")? } else { 1 };
        self.finish(if shared { "a new line" } else { "a comma" })?;
        Ok(found.into_iter().map(|(name, own)| (name, own.unwrap_or(units))).collect())
    }

    pub(super) fn product(mut self) -> Outcome<Product> {
        let (name, parts) = (self.name("the name of a product")?, self.count_in_brackets("the number of its parts")?);
        if !self.eat(&COLONS) {
            return Err(self.expected("a colon"));
        }
        let route = self.choice(0)?;
        if matches!(&route, Route::Choice(ways) if ways.iter().any(|way| matches!(way, Route::Sequence(items) if items.len() > 1)))
        {
            return Err(Diagnostic::new(
                Code::Syntax,
                format!("the route of {} does not say where its choice starts and ends", quoted(&name.text)),
            )
            .at(name.span, "this product")
            .with_help("put the choice in brackets, as in `saw > (lathe | mill) > oven`"));
        }
        self.finish("`>`").map(|()| Product { name, parts, route })
    }

    fn choice(&mut self, depth: usize) -> Outcome<Route> {
        let mut ways = vec![self.sequence(depth)?];
        while self.eat(&BARS) {
            ways.push(self.sequence(depth)?);
        }
        Ok(if ways.len() == 1 { ways.swap_remove(0) } else { Route::Choice(ways) })
    }

    fn sequence(&mut self, depth: usize) -> Outcome<Route> {
        let mut items = vec![self.item(depth)?];
        while self.eat(&ARROWS) {
            items.push(self.item(depth)?);
        }
        Ok(Route::Sequence(items))
    }

    fn item(&mut self, depth: usize) -> Outcome<Route> {
        if depth == DEEPEST || !self.eat(&OPENING) {
            return self.stage().map(Route::Stage);
        }
        let inner = self.choice(depth + 1)?;
        if !self.eat(&CLOSING) {
            return Err(self.expected("`>`, `|` or `)`"));
        }
        Ok(if self.eat(&TIMES) { Route::Repeated(Box::new(inner), self.count("the number of times")?) } else { inner })
    }

    fn stage(&mut self) -> Outcome<Stage> {
        let mut uses = vec![self.used()?];
        while self.eat(&["+", "＋"]) {
            uses.push(self.used()?);
        }
        let time = self.time()?;
        Ok(Stage { span: Span::new(uses[0].0.span.start as usize, self.offset()), uses, time })
    }

    /// As `tray`, `tray*2` or `2*tray`.
    fn used(&mut self) -> Outcome<(Name, u64)> {
        let after_digits = self.rest.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
        if after_digits.len() < self.rest.trim_start().len() && Self::new(after_digits, 0).sees(&TIMES) {
            let units = self.count("a number")?;
            self.eat(&TIMES);
            return Ok((self.name("a resource")?, units));
        }
        Ok((self.name("a resource")?, if self.eat(&TIMES) { self.count("the number of units")? } else { 1 }))
    }

    /// All up to the end of the stage. It may have brackets of its own, as `normal(40s, 5s)` has.
    fn time(&mut self) -> Outcome<Option<Setting>> {
        let (next, mut is_inside) = (self.rest.trim_start(), false);
        let mut ends = next.char_indices().filter(|&(at, c)| {
            let (ahead, was_inside) = (Self::new(&next[at..], 0), is_inside);
            is_inside = c == '(' || was_inside && c != ')';
            // A comma before a name is meant to join stages, and gets the error for a missing `>`.
            let is_before_name = || c == ',' && next[at + 1..].trim_start().starts_with(char::is_alphabetic);
            let ends_outside = || !was_inside && (ahead.sees(&CLOSING) || is_before_name());
            !c.is_whitespace() && (ahead.sees(&ARROWS) || ahead.sees(&BARS) || c == ';' || ends_outside())
        });
        let text = next[..ends.next().map_or(next.len(), |end| end.0)].trim_end();
        if text.is_empty() {
            return Ok(None);
        }
        let (fault, is_timelike) =
            (self.expected("`>`, `+` or a time"), text.starts_with(|c: char| c.is_ascii_digit()));
        self.rest = next;
        let span = self.take(text.len()).1;
        Setting::read("time", text).map(Some).ok_or_else(|| match is_timelike {
            true => bad_value(text, "a time", span).with_help(
                "end the stage with one such as `40s`, `2min`, `30s..50s`, `exp 40s` or `normal 40s 5s`; to repeat it, write `(mill 40s)*2`",
            ),
            false => fault,
        })
    }
}
