//! Delimited text, with whatever separator makes its header readable.

use super::{Content, MOST_ROWS, MOST_TITLE_ROWS, Row, header};
use crate::number::Mark;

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
    Ok((rows, (separator != b';').then_some(Mark::Point)))
}

fn split(text: &str, separator: u8, most: usize) -> Vec<Row> {
    // A quote opens a field only as its first character, so a space before it must go.
    let padded = format!("{} \"", char::from(separator));
    let tidied = (separator != b' ' && text.contains(&padded))
        .then(|| text.replace(&padded, &padded.replace(' ', "")));
    let text = tidied.as_deref().unwrap_or(text);
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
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
    reader.into_records().take(most).flatten().map(row).collect()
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
