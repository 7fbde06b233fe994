//! Delimited text, with whatever separator makes its header readable.

use super::{Content, MOST_ROWS, MOST_TITLE_ROWS, Row, header};
use crate::number::Mark;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The rows, and the decimal mark that goes with the separator, if one does.
pub(super) fn rows(
    text: &str,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<(Vec<Row>, Option<Mark>), String> {
    if text.contains('\0') {
        return Err("is not a table of text; save it as CSV or xlsx".to_owned());
    }
    let text = text.replace('؛', ";").replace(['“', '”'], "\"");
    let columns_with = |separator: u8| {
        let top = split(&text, separator, MOST_TITLE_ROWS);
        header::position(&top, is_header).map_or(0, |header| top[header].filled().count())
    };
    let (columns, separator) = [b'|', b'\t', b';', b',']
        .into_iter()
        .map(|separator| (columns_with(separator), separator))
        .max_by_key(|found| found.0)
        .unwrap_or((0, b','));
    let separator = if columns < 2 && columns_with(b' ') >= 2 { b' ' } else { separator };
    let rows = split(&text, separator, MOST_ROWS + 1);
    if rows.len() > MOST_ROWS {
        return Err(format!("has more than the limit of {MOST_ROWS} rows"));
    }
    // Semicolons are what spreadsheets use where the comma is the decimal mark, but not only there.
    // Tabs are used everywhere.
    let is_grouped = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']);
    let is_in_doubt =
        separator == b';' || (separator != b',' && text.as_bytes().windows(3).any(is_grouped));
    Ok((rows, (!is_in_doubt).then_some(Mark::Point)))
}

/// Whether a quote that was never closed, or a ditto mark, takes a line of figures into a field.
fn swallows_rows(text: &str, separator: u8, most: usize) -> bool {
    let is_row = |line: &str| {
        let cells = line.split(char::from(separator)).map(Content::from_text);
        cells.filter(Content::is_number).count() >= 2
    };
    let swallows = |field: &str| field.contains(LINE_ENDS) && field.split(LINE_ENDS).any(is_row);
    text.contains('"')
        && records(text, separator).take(most).any(|record| record.iter().any(swallows))
}

/// On a line with an odd number of quotes, they become plain text.
fn without_lone_quotes(text: &str) -> String {
    let mended = |line: &str| {
        if line.matches('"').count() % 2 == 1 { line.replace('"', "″") } else { line.to_owned() }
    };
    text.split_inclusive(LINE_ENDS).map(mended).collect()
}

fn split(text: &str, separator: u8, most: usize) -> Vec<Row> {
    // A quote opens a field only as its first character, so a space before it must go.
    let padded = format!("{} \"", char::from(separator));
    let tidied = (separator != b' ' && text.contains(&padded))
        .then(|| text.replace(&padded, &padded.replace(' ', "")));
    let text = tidied.as_deref().unwrap_or(text);
    let mended = swallows_rows(text, separator, most).then(|| without_lone_quotes(text));
    let text = mended.as_deref().unwrap_or(text);
    let row = |record: csv::StringRecord| {
        let mut cells: Vec<Content> = record.iter().map(Content::from_text).collect();
        if separator == b' ' {
            cells = aligned(cells);
        }
        // The reader's position is where it began to look, which is before any empty lines.
        let number = record.position().map_or(0, |at| {
            at.line() as usize
                + text.as_bytes()[at.byte() as usize..]
                    .iter()
                    .take_while(|&&byte| byte == b'\n')
                    .count()
        });
        Row { number, cells, geometry: None }
    };
    records(text, separator).take(most).map(row).collect()
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    builder.from_reader(text.as_bytes()).into_records().flatten()
}

/// Between spaces, a run of them is one separator, and a unit in brackets belongs to its name.
fn aligned(cells: Vec<Content>) -> Vec<Content> {
    let mut joined: Vec<Content> = Vec::new();
    for cell in cells.into_iter().filter(|cell| *cell != Content::Empty) {
        match (joined.last_mut(), &cell) {
            (Some(Content::Text(name)), Content::Text(unit))
                if unit.starts_with(['(', '[']) && !cell.is_number() =>
            {
                name.push_str(unit)
            }
            _ => joined.push(cell),
        }
    }
    joined
}
