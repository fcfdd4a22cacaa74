//! The I/O table of a project, as spreadsheets save it.

use std::sync::Arc;

use super::decode::decode;
use crate::diagnostic::{Code, Diagnostic, Error, Source, Span};

/// The addresses that an engineer has chosen: an edited copy of the `io.csv` that a project comes with.
#[derive(Clone, Debug)]
pub struct IoTable {
    pub(crate) source: Arc<Source>,
    pub(crate) header: Span,
    pub(crate) rows: Vec<IoRow>,
}

/// A cell that the table lacks is empty.
#[derive(Clone, Debug)]
pub(crate) struct IoRow {
    pub(crate) device: String,
    pub(crate) name: String,
    pub(crate) address: String,
    pub(crate) default: String,
    pub(crate) span: Span,
}

/// Without blanks, and without the marks by which a spreadsheet keeps it as text.
fn plain(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{feff}' | '\u{200b}'));
    let formula = cell.strip_prefix('=').unwrap_or(cell);
    formula.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(cell.trim_start_matches('\'')).trim()
}

/// The header and the rows below it, if cells are separated by `delimiter`. Titles may stand above the header.
fn parse(text: &str, delimiter: u8) -> Option<(Span, Vec<IoRow>)> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut records = reader.records().map_while(Result::ok).map(|record| {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let line = text.get(start..).unwrap_or_default().trim_start_matches('\n');
        let start = text.len() - line.len();
        (Span::new(start, start + line.find('\n').unwrap_or(line.len())), record)
    });
    let (span, header, columns) = records.find_map(|(span, record)| {
        let column = |title: &str| record.iter().position(|cell| plain(cell).eq_ignore_ascii_case(title));
        let columns = [column("device"), Some(column("name")?), Some(column("address")?), column("default")];
        Some((span, record.clone(), columns))
    })?;
    let row = |(span, record): (Span, csv::StringRecord)| {
        let [device, name, address, default] =
            columns.map(|column| plain(column.and_then(|at| record.get(at)).unwrap_or("")).to_owned());
        let is_remark = record.get(0).is_some_and(|first| first.trim_start().starts_with('#'));
        (!is_remark && record != header && !(name.is_empty() && address.is_empty())).then_some(IoRow {
            device,
            name,
            address,
            default,
            span,
        })
    };
    Some((span, records.filter_map(row).collect()))
}

impl IoTable {
    pub(crate) const MAX_BYTES: usize = 16 << 20;

    /// Reads CSV with commas, semicolons or tabs, in any usual encoding. `name` appears in diagnostics. The rows are
    /// checked against the model when its project is rendered.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let is_readable = bytes.len() <= Self::MAX_BYTES
            && !bytes.starts_with(b"PK\x03\x04")
            && !bytes.starts_with(b"\xd0\xcf\x11\xe0");
        let (text, fault) = decode(if is_readable { bytes } else { b"" });
        let source = Arc::new(Source::new(name, text));
        let no_header = || {
            let message = if is_readable {
                "the I/O table has no header with the columns `name` and `address`"
            } else {
                "the I/O table is a workbook, or too large"
            };
            Diagnostic::new(Code::BadIoTable, message)
                .at(Span::new(0, source.text.find('\n').unwrap_or(source.text.len())), "here")
                .with_help("edit the `io.csv` that `--emit project` writes, and save it as CSV")
        };
        let parsed = fault.map_or_else(
            || b",;\t|".iter().find_map(|&delimiter| parse(&source.text, delimiter)).ok_or_else(no_header),
            Err,
        );
        let (header, rows) = parsed.map_err(|fault| fault.within(&source))?;
        Ok(Self { source, header, rows })
    }

    /// Whether any address differs from its default.
    pub(crate) fn is_edited(&self) -> bool {
        self.rows.iter().any(|row| !row.address.eq_ignore_ascii_case(&row.default))
    }
}
