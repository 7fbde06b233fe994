//! Spreadsheets: xlsx, xls and ods.

use std::io::Cursor;

use calamine::{Data, Reader, Sheets};

use super::header;
use super::row::{Content, MOST_ROWS, Row};

const MOST_COLUMNS: usize = 1000;

pub(super) fn is_spreadsheet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The rows of the sheet that is named, or else of the only one that has the header.
pub(super) fn rows(
    bytes: Vec<u8>,
    wanted: Option<&str>,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<Vec<Row>, String> {
    let damaged = |error: calamine::Error| {
        format!("cannot be read as a spreadsheet ({error}); save it again as xlsx or CSV")
    };
    let mut book =
        calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(damaged)?;
    let names = book.sheet_names();
    let mut found = Vec::new();
    for name in
        names.iter().filter(|name| wanted.is_none_or(|wanted| wanted.eq_ignore_ascii_case(name)))
    {
        let rows = assemble(cells(&mut book, name).map_err(damaged)?);
        if wanted.is_some() || names.len() == 1 || header::position(&rows, is_header).is_some() {
            found.push(rows);
        }
    }
    match found.len() {
        1 => Ok(found.remove(0)),
        _ => Err(format!(
            "has the sheets {}; say which holds the table, as in {{ file = \"...\", sheet = \"...\" }}",
            names.join(", ")
        )),
    }
}

type Placed = ((usize, usize), Data);

fn cells(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Vec<Placed>, calamine::Error> {
    // Cell by cell: one stray value far down and right would make a whole range enormous.
    if let Sheets::Xlsx(book) = book {
        let (mut reader, mut cells) = (book.worksheet_cells_reader(name)?, Vec::new());
        while let Some(cell) = reader.next_cell()? {
            let (row, column) = cell.get_position();
            cells.push(((row as usize, column as usize), cell.get_value().clone().into()));
            if cells.len() > 4 * MOST_ROWS {
                return Err(calamine::Error::Msg("it has too many cells"));
            }
        }
        return Ok(cells);
    }
    let range = book.worksheet_range(name)?;
    let first_row = range.start().map_or(0, |(row, _)| row as usize);
    Ok(range
        .used_cells()
        .map(|(row, column, data)| ((first_row + row, column), data.clone()))
        .collect())
}

fn assemble(cells: Vec<Placed>) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for ((row, column), data) in cells
        .into_iter()
        .filter(|((_, column), data)| *column < MOST_COLUMNS && *data != Data::Empty)
    {
        if rows.last().is_none_or(|last| last.number != row + 1) {
            rows.push(Row::new(row + 1, Vec::new(), None));
        }
        let Some(Row { cells, .. }) = rows.last_mut() else { continue };
        cells.resize(cells.len().max(column + 1), Content::Empty);
        cells[column] = match data {
            Data::Int(number) => Content::Number(number as f64),
            Data::Float(number) => Content::Number(number),
            Data::DateTime(moment) => {
                let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
                let date = format!("{year}-{month:02}-{day:02}");
                Content::from_text(&match [hour, minute, second] {
                    [0, 0, 0] => date,
                    _ => format!("{date} {hour:02}:{minute:02}:{second:02}"),
                })
            }
            other => Content::from_text(&other.to_string()),
        };
    }
    rows
}
