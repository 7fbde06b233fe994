//! Delimited text, with whatever separator makes its header readable.

use std::borrow::Cow;
use std::io::Read;

use csv::StringRecord;

use super::header;
use super::memory::{Footprint, ensure_room};
use super::row::{Content, Convention, MOST_COMMENT_ROWS, MOST_ROWS, MOST_TITLE_ROWS, Row};

const LINE_ENDS: [char; 2] = ['\n', '\r'];
/// The most bytes in a row. Each separator in it takes many times its size in memory.
const LONGEST_ROW: u64 = 16 << 20;

/// The rows, and the convention that goes with the separator.
pub(super) fn rows(
    mut text: String,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<(Vec<Row>, Convention), String> {
    if text.contains('\0') {
        return Err("is not a table of text; save it as CSV or xlsx".to_owned());
    }
    for (from, to) in [('؛', ";"), ('“', "\""), ('”', "\"")] {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    let has_quotes = text.contains('"');
    let split = |separator: u8, most: usize| {
        if has_quotes {
            split(&with_quotes_mended(&text, separator, most)?, separator, most)
        } else {
            split(&text, separator, most)
        }
    };
    let comments = text
        .lines()
        .take(MOST_COMMENT_ROWS)
        .take_while(|line| line.is_empty() || line.starts_with('#'))
        .count();
    let columns_with = |separator: u8| {
        let top = split(separator, comments + MOST_TITLE_ROWS).unwrap_or_default();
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
    let rows = split(separator, MOST_ROWS + 1)?;
    if rows.len() > MOST_ROWS {
        return Err(format!("has more than the limit of {MOST_ROWS} rows"));
    }
    let convention = match separator {
        b',' => Convention::Point,
        b';' => Convention::Unknown,
        b' ' => Convention::Spaced,
        _ => Convention::PointOrComma,
    };
    Ok((rows, convention))
}

/// The text with no space before a field's opening quote, and no quote that swallows rows among
/// the first `most`.
fn with_quotes_mended(text: &str, separator: u8, most: usize) -> Result<Cow<'_, str>, String> {
    let (mut text, padded) = (Cow::from(text), format!("{} \"", char::from(separator)));
    if separator != b' ' && text.contains(&padded) {
        ensure_room(text.len())?;
        text = text.replace(&padded, &padded.replace(' ', "")).into();
    }
    let mut swallows = false;
    for_each_record(&text, separator, most, &mut |record| {
        swallows |=
            record.as_slice().contains(LINE_ENDS) && swallows_rows(&text, record, separator);
        // The rest need not be read, and may be one field that never ends.
        if swallows { Err(String::new()) } else { Ok(()) }
    })
    .ok();
    if swallows {
        ensure_room(2 * text.len())?;
        text = without_lone_quotes(&text).into();
    }
    Ok(text)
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

fn split(text: &str, separator: u8, most: usize) -> Result<Vec<Row>, String> {
    let (mut rows, mut footprint) = (Vec::new(), Footprint::default());
    for_each_record(text, separator, most, &mut |record| {
        let held_apart: usize = record.iter().map(Content::bytes_apart).sum();
        footprint.grow(2 * size_of::<Row>() + record.len() * size_of::<Content>() + held_apart)?;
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
        Ok(())
    })?;
    Ok(rows)
}

/// Visits the first `most` records.
fn for_each_record(
    text: &str,
    separator: u8,
    most: usize,
    visit: &mut dyn FnMut(&StringRecord) -> Result<(), String>,
) -> Result<(), String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let (mut reader, mut record) =
        (builder.from_reader(text.as_bytes().take(0)), StringRecord::new());
    for _ in 0..most {
        reader.get_mut().set_limit(LONGEST_ROW);
        // The text is in memory and is UTF-8, so only a row that is cut at the limit can fail.
        let has_record = reader.read_record(&mut record).unwrap_or(true);
        if !has_record {
            break;
        }
        visit(&record)?;
        if reader.get_ref().limit() == 0 {
            let (line, most) =
                (record.position().map_or(0, csv::Position::line), LONGEST_ROW >> 20);
            return Err(format!(
                "row {line} is longer than the limit of {most} MB; check its quotes and the ends of its lines"
            ));
        }
    }
    Ok(())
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
            // As numpy writes a header: `# x y`.
            (Some(Content::Text(mark)), Content::Text(word)) if mark == "#" => {
                *mark = format!("# {word}").into();
            }
            _ => joined.push(cell),
        }
    }
    joined
}
