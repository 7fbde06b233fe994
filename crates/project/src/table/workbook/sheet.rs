//! The cells of one sheet.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Reader, Sheets};

use super::appearance::{Appearance, Feature};
use super::damaged;
use crate::table::memory::Footprint;
use crate::table::row::{Content, Row};

pub(super) type Book<'a> = Sheets<Cursor<&'a [u8]>>;

/// Stands in a cell whose formula was never calculated, so that it cannot pass for an empty one.
pub(in crate::table) const UNCALCULATED: &str = "=formula with no stored value";

/// The rows that hold something, by their index. One stray value far down costs nothing.
#[derive(Default)]
pub(super) struct Sheet {
    rows: BTreeMap<usize, Vec<Content>>,
    footprint: Footprint,
}

impl Sheet {
    /// The first `most` rows that hold something.
    pub fn read(book: &mut Book<'_>, index: usize, most: usize) -> Result<Self, String> {
        let (mut sheet, name) = (Self::default(), book.sheets_metadata()[index].name.clone());
        if let Sheets::Xlsx(book) = book {
            let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = reader.next_cell().map_err(damaged)?
                && sheet.rows.len() <= most
            {
                let ((row, column), data) = (cell.get_position(), cell.get_value().clone().into());
                sheet.set(row as usize, column as usize, content(&data))?;
            }
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                if sheet.rows.len() <= most {
                    sheet.set(top as usize + row, left as usize + column, content(data))?;
                }
            }
        }
        Ok(sheet)
    }

    fn set(&mut self, row: usize, column: usize, content: Content) -> Result<(), String> {
        if content != Content::Empty {
            let cells = self.rows.entry(row).or_default();
            let width = cells.len().max(column + 1);
            // A list that grows by doubling may take twice what it holds.
            let bytes = 2 * (width - cells.len()) * size_of::<Content>();
            self.footprint.grow(bytes + Content::bytes_apart(content.words()))?;
            cells.resize(width, Content::Empty);
            cells[column] = content;
        }
        Ok(())
    }

    /// Makes the cells hold what a spreadsheet program shows in them.
    pub fn show(&mut self, appearance: &Appearance) -> Result<(), String> {
        for area in appearance.areas(Feature::Uncalculated) {
            for row in area.rows.clone() {
                let text = || Content::from_text(UNCALCULATED);
                area.columns.clone().try_for_each(|column| self.set(row, column, text()))?;
            }
        }
        for area in appearance.areas(Feature::Percent) {
            for (_, cells) in self.rows.range_mut(area.rows.clone()) {
                for cell in cells.iter_mut().take(area.columns.end).skip(area.columns.start) {
                    if let Content::Number(share) = *cell {
                        // Through its digits, since 100 × 0.07 is not quite 7.
                        let percent: f64 = format!("{share}e2").parse().unwrap_or(f64::NAN);
                        *cell = Content::from_text(&format!("{percent}%"));
                    }
                }
            }
        }
        // Down only: a title that spans the columns is still one cell.
        for area in appearance.areas(Feature::Merged) {
            let (top, column) = (area.rows.start, area.columns.start);
            let value = self.rows.get(&top).and_then(|cells| cells.get(column)).cloned();
            let rows: Vec<usize> = self.rows.range(area.rows.clone()).map(|it| *it.0).collect();
            for row in rows {
                self.set(row, column, value.clone().unwrap_or(Content::Empty))?;
            }
        }
        Ok(())
    }

    pub fn into_rows(self) -> Vec<Row> {
        let row = |(index, cells)| Row::new(index + 1, cells, None);
        self.rows.into_iter().map(row).collect()
    }
}

fn content(data: &Data) -> Content {
    match data {
        Data::Int(number) => Content::Number(*number as f64),
        Data::Float(number) => Content::Number(*number),
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let date = format!("{year}-{month:02}-{day:02}");
            Content::from_text(&match [hour, minute, second] {
                [0, 0, 0] => date,
                _ => format!("{date} {hour:02}:{minute:02}:{second:02}"),
            })
        }
        other => Content::from_text(&other.to_string()),
    }
}
