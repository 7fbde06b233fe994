//! Delimited text, with whatever separator makes its header readable.

use std::borrow::Cow;

use csv::StringRecord;

use super::header;
use super::row::{Content, Convention, MOST_ROWS, MOST_TITLE_ROWS, Row};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The rows, and the convention that goes with the separator.
pub(super) fn rows(
    text: &str,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<(Vec<Row>, Convention), String> {
    if text.contains('\0') {
        return Err("is not a table of text; save it as CSV or xlsx".to_owned());
    }
    let mut text = Cow::from(text);
    if !text.is_ascii() {
        text = text.replace('؛', ";").replace(['“', '”'], "\"").into();
    }
    let has_quotes = text.contains('"');
    let split = |separator: u8, most: usize| {
        if has_quotes {
            split(&with_quotes_mended(&text, separator, most), separator, most)
        } else {
            split(&text, separator, most)
        }
    };
    let columns_with = |separator: u8| {
        let top = split(separator, MOST_TITLE_ROWS);
        header::position(&top, is_header).map_or(0, |header| top[header].filled().count())
    };
    let (mut columns, mut separator) = (columns_with(b','), b',');
    for other in [b';', b'\t', b'|'] {
        // One that the text lacks finds one column at most.
        if columns == 0 || text.contains(char::from(other)) {
            let found = columns_with(other);
            if found > columns {
                (columns, separator) = (found, other);
            }
        }
    }
    let separator = if columns < 2 && columns_with(b' ') >= 2 { b' ' } else { separator };
    let rows = split(separator, MOST_ROWS + 1);
    if rows.len() > MOST_ROWS {
        return Err(format!("has more than the limit of {MOST_ROWS} rows"));
    }
    let convention = match separator {
        b',' => Convention::Point,
        b';' => Convention::Unknown,
        _ => Convention::PointOrComma,
    };
    Ok((rows, convention))
}

/// The text with no space before a field's opening quote, and no quote that swallows rows among
/// the first `most`.
fn with_quotes_mended(text: &str, separator: u8, most: usize) -> Cow<'_, str> {
    let (mut text, padded) = (Cow::from(text), format!("{} \"", char::from(separator)));
    if separator != b' ' && text.contains(&padded) {
        text = text.replace(&padded, &padded.replace(' ', "")).into();
    }
    let mut swallows = false;
    for_each_record(&text, separator, most, &mut |record| {
        swallows |=
            record.as_slice().contains(LINE_ENDS) && swallows_rows(&text, record, separator);
    });
    if swallows { without_lone_quotes(&text).into() } else { text }
}

/// Whether a record spans lines because a quote that was never closed, or a ditto mark, takes whole
/// rows into a field. Those have figures, and as many separators as the line that it opened in.
fn swallows_rows(text: &str, record: &StringRecord, separator: u8) -> bool {
    let start = record.position().map_or(0, |at| at.byte() as usize);
    let mut lines = text[start..].split(LINE_ENDS).filter(|line| !line.is_empty());
    let [first, second] = [lines.next(), lines.next()]
        .map(|line| line.unwrap_or_default().split(char::from(separator)));
    let numbers = second.clone().map(Content::from_text).filter(Content::is_number);
    let closes_text = second.clone().any(|cell| cell.ends_with('"') && !cell.starts_with('"'));
    numbers.count() >= 2 && first.count() == second.count() && !closes_text
}

/// On a line with an odd number of quotes, they become plain text.
fn without_lone_quotes(text: &str) -> String {
    let mended = |line: &str| {
        if line.matches('"').count() % 2 == 1 { line.replace('"', "″") } else { line.to_owned() }
    };
    text.split_inclusive(LINE_ENDS).map(mended).collect()
}

fn split(text: &str, separator: u8, most: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    for_each_record(text, separator, most, &mut |record| {
        let mut cells = Vec::with_capacity(record.len());
        for field in record {
            cells.push(Content::from_text(field));
        }
        if separator == b' ' {
            cells = aligned(cells);
        }
        // The reader's position is where it began to look, which is before any empty lines.
        let number = record.position().map_or(0, |at| {
            let rest = text.as_bytes()[at.byte() as usize..].iter();
            at.line() as usize + rest.take_while(|&&byte| byte == b'\n').count()
        });
        rows.push(Row::new(number, cells, None));
    });
    rows
}

/// Visits the first `most` records. Reading cannot fail: the text is in memory and is UTF-8, and
/// its rows may differ in length.
fn for_each_record(text: &str, separator: u8, most: usize, visit: &mut dyn FnMut(&StringRecord)) {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let (mut reader, mut record) = (builder.from_reader(text.as_bytes()), StringRecord::new());
    for _ in 0..most {
        let Ok(true) = reader.read_record(&mut record) else { break };
        visit(&record);
    }
}

/// Between spaces, a run of them is one separator, and a unit in brackets belongs to its name.
fn aligned(cells: Vec<Content>) -> Vec<Content> {
    let mut joined: Vec<Content> = Vec::new();
    for cell in cells.into_iter().filter(|cell| *cell != Content::Empty) {
        match (joined.last_mut(), &cell) {
            (Some(Content::Text(name)), Content::Text(unit))
                if unit.starts_with(['(', '[']) && !cell.is_number() =>
            {
                *name = format!("{name}{unit}").into();
            }
            _ => joined.push(cell),
        }
    }
    joined
}
