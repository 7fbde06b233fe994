//! Workbooks: xlsx, xlsb, xls and ods.

mod appearance;
mod archive;
mod ods;
mod sheet;
mod xls;
mod xlsx;

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Reader, SheetType, SheetVisible};
use serde_json::Value;

pub(super) use self::appearance::{Appearance, Feature};
use self::archive::Archive;
pub(super) use self::sheet::UNCALCULATED;
use self::sheet::{Book, Sheet};
use super::header;
use super::memory::ensure_room;
use super::row::{MOST_ROWS, MOST_TITLE_ROWS, Row};
use super::source::Source;
use crate::values::text::{listed, quoted};

/// What calamine takes for each cell of an xls or ods sheet, which it holds whole, while reading.
const BYTES_PER_CELL: usize = 96;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The rows of the sheet that is named, or else of the one that fits best, and how they are shown.
pub(super) fn rows(
    bytes: &[u8],
    source: &Source,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<(Vec<Row>, Appearance), String> {
    // Calamine trusts the lengths in some records, and panics if they are wrong.
    catch_unwind(AssertUnwindSafe(|| read(bytes, source, is_header)))
        .unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn read(
    bytes: &[u8],
    source: &Source,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<(Vec<Row>, Appearance), String> {
    let mut archive = Archive::open(bytes)?;
    let mut appearances = match &mut archive {
        Some(archive) => ods::appearances(archive)?,
        None => xls::appearances(bytes)?,
    };
    let cells = appearances.iter().map(Appearance::cells).fold(0, usize::saturating_add);
    ensure_room(cells.saturating_mul(BYTES_PER_CELL))?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let index = choose_sheet(&mut book, source, is_header)?;
    let appearance = match (&book, &mut archive) {
        (Book::Xlsx(_), Some(archive)) => xlsx::appearance(archive, index)?,
        _ if index < appearances.len() => appearances.swap_remove(index),
        _ => {
            source.warn(
                "hidden rows and percentages cannot be told in this kind of workbook; if it has \
                 any, save it as xlsx",
            );
            Appearance::default()
        }
    };
    if appearance.seems_uncalculated() {
        source.warn(
            "every formula in it has 0 or nothing as its stored value; recalculate it in a \
             spreadsheet program, and save it",
        );
    }
    let mut sheet = Sheet::read(&mut book, index, MOST_ROWS)?;
    sheet.show(&appearance)?;
    Ok((sheet.into_rows(), appearance))
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("cannot be read as a spreadsheet ({error}); save it again as xlsx or CSV")
}

/// How well a sheet suits its reader. The fields count in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// How many of the columns that are known to be wanted it has. `None` if it has no header.
    columns: Option<usize>,
    is_visible: bool,
}

fn choose_sheet(
    book: &mut Book<'_>,
    source: &Source,
    is_header: &dyn Fn(&Row) -> bool,
) -> Result<usize, String> {
    let (sheets, mut fits) = (book.sheets_metadata().to_vec(), Vec::new());
    if sheets.len() == 1 && source.layer.is_none() {
        return Ok(0);
    }
    for (index, sheet) in sheets.iter().enumerate() {
        // Only the sheet that is read need be sound.
        let top = Sheet::read(book, index, MOST_TITLE_ROWS).map_or(Vec::new(), Sheet::into_rows);
        let header =
            header::position(&top, is_header).filter(|_| sheet.typ == SheetType::WorkSheet);
        let columns = header.map(|header| source.wanted_columns_in(&top[header]));
        fits.push(Fit { columns, is_visible: sheet.visible == SheetVisible::Visible });
    }
    let all = || 0..sheets.len();
    let names = |indices: &[usize]| listed(indices.iter().map(|&it| quoted(&sheets[it].name)));
    let best = fits.iter().max().filter(|best| best.columns.is_some());
    let chosen: Vec<usize> = match &source.layer {
        Some(name) => all().filter(|&it| sheets[it].name.eq_ignore_ascii_case(name)).collect(),
        None => all().filter(|&it| best.is_none_or(|best| fits[it] == *best)).collect(),
    };
    let key =
        |index: usize| source.remedy(&format!("sheet = {}", Value::from(&*sheets[index].name)));
    let [index] = chosen[..] else {
        let names = names(&all().collect::<Vec<_>>());
        return Err(match chosen.first() {
            Some(&first) => format!("has the sheets {names}; to say which to read, {}", key(first)),
            None => format!("has no such `sheet`, only {names}; name one of those"),
        });
    };
    let others = || all().filter(|&it| it != index && fits[it].columns.is_some());
    let (own, like) = (names(&[index]), others().collect::<Vec<_>>());
    let hidden_twin = others().find(|&it| fits[it].columns == fits[index].columns);
    if let Some(twin) = hidden_twin.filter(|_| source.layer.is_none()) {
        let (twin, remedy) = (names(&[twin]), key(index));
        source.warn(format_args!(
            "read the sheet {own}, and not the hidden {twin} with like columns; to choose, {remedy}"
        ));
    } else if !like.is_empty() {
        source.note(format_args!("read the sheet {own}; like columns are in {}", names(&like)));
    } else if source.layer.is_none() {
        source.note(format_args!("read the sheet {own}, since no other has such a header"));
    }
    Ok(index)
}
