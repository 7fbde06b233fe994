//! Finding the header of a table, and the rows that hold its data. The header may stand again above
//! each block of rows.

use std::collections::HashMap;

use super::header::{self, Name};
use super::read::Table;
use super::row::{Content, Convention, Row};
use super::row_kind::{RowKind, RowKinds};
use crate::values::text::{folded, listed};

/// A row that has a value in one of these columns has a place or a time of its own.
const LOCATING: [&str; 6] = ["x", "longitude", "row", "date", "time", "period"];

impl Table {
    pub(super) fn read_rows(&mut self, anchors: &[Name<'_>]) -> Option<()> {
        let source = self.source.clone();
        let anchor_in = |row: &Row| {
            let column = |name: Name<'_>| {
                let is_named = |cell: &Content| source.matches(name, &cell.text()).is_some();
                row.cells.iter().position(|cell| *cell != Content::Empty && is_named(cell))
            };
            let is_locating = |name: Name<'_>| LOCATING.contains(&name.canonical());
            anchors.iter().find_map(|&name| Some((column(name)?, is_locating(name))))
        };
        let is_header = |row: &Row| anchor_in(row).is_some();
        let (mut rows, convention, appearance) = source.rows(&is_header)?;
        let Some(best) = header::position(&rows, &is_header) else {
            return self.error(header::complaint(&rows, anchors, &source));
        };
        let first = (0..best).find(|&it| is_block_above(&rows[it..], &rows[best], &is_header));
        let titles: Vec<Row> = rows.drain(..first.unwrap_or(best)).collect();
        let (anchor, is_locating) = anchor_in(&rows[0])?;
        self.convention = convention;
        self.read_titles(&titles, &rows[0], is_locating.then_some(anchor));
        let mut kinds = RowKinds::new(&rows[0], anchor, is_locating);
        self.read_blocks(rows, &mut kinds, &is_header, appearance.is_some())?;
        self.find_names();
        if let Some(appearance) = appearance {
            self.heed_appearance(&appearance);
        }
        Some(())
    }

    /// Takes what the lines above the header say, and warns of any that look like data.
    fn read_titles(&mut self, titles: &[Row], header: &Row, anchor: Option<usize>) {
        titles.iter().for_each(|title| self.remarks.add(title));
        let is_record = |row: &&Row| {
            anchor.is_some_and(|anchor| row.cell(anchor).is_figure())
                && !row.is_comment()
                && 2 * row.filled().count() > header.filled().count()
                && row.filled().filter(|cell| cell.is_figure()).count() > 1
        };
        let records: Vec<&Row> = titles.iter().filter(is_record).collect();
        if !records.is_empty() {
            self.warn(format_args!(
                "left out numbers above the header: {}; if they are data, move them under row {}",
                self.labels(&records),
                header.number
            ));
        }
    }

    /// Keeps the rows of data, and reports the others. The first row is a header.
    fn read_blocks(
        &mut self,
        mut rows: Vec<Row>,
        kinds: &mut RowKinds,
        is_header: &dyn Fn(&Row) -> bool,
        is_workbook: bool,
    ) -> Option<()> {
        let (mut header, mut block) = (rows[0].clone(), Block::default());
        let (mut index, mut kept, mut whole, mut reported) = (0, 0, Some(()), Vec::new());
        while index < rows.len() {
            let row = &rows[index];
            let is_repeat = row.cells == header.cells;
            if is_repeat || (kinds.could_be_header(row) && is_header(row)) {
                let (labels, height) = header::labels(&rows[index..]);
                if index == 0 || !is_repeat || height > 1 {
                    block = self.start_block(labels, row)?;
                    self.check_row_of_units(&rows[index + height - 1], &block);
                }
                (header, index) = (row.clone(), index + height);
                continue;
            }
            let mut row = std::mem::replace(&mut rows[index], Row::new(0, Vec::new(), None));
            let has_extra = row.cells.iter().skip(block.width).any(|it| *it != Content::Empty);
            let is_short = self.convention == Convention::Spaced && row.cells.len() < block.width;
            block.arrange(&mut row, self.headers.len());
            let kind = match kinds.of(&row, &rows[..kept]) {
                RowKind::Data if is_short => RowKind::Short,
                kind => kind,
            };
            if kind.is_data() && has_extra && !is_workbook {
                whole = self.row_error(
                    &row,
                    "has more values than the header has columns; put quotes around a value that \
                     holds the separator",
                );
            }
            if !matches!(kind, RowKind::Data | RowKind::Ignored) {
                reported.push((kind, row.number));
            }
            if kind.is_data() {
                // Remarks beside the table of a sheet are columns with no header.
                self.headers.resize(self.headers.len().max(row.cells.len()), String::new());
                (rows[kept], kept) = (row, kept + 1);
            } else if !row.filled().any(Content::is_number) || row.filled().count() == 2 {
                self.remarks.add(&row);
            }
            index += 1;
        }
        rows.truncate(kept);
        self.rows = rows;
        self.report_kinds(reported);
        whole
    }

    /// Adds the columns of a block. It may have more or fewer than those above, but not others.
    fn start_block(&mut self, labels: Vec<String>, header: &Row) -> Option<Block> {
        let width = labels.len();
        if self.headers.iter().zip(&labels).all(|(own, new)| folded(own) == folded(new)) {
            self.headers.extend(labels.into_iter().skip(self.headers.len()));
            return Some(Block { width, columns: None });
        }
        let named = |labels: &[String]| -> HashMap<String, usize> {
            labels.iter().map(|it| folded(it)).zip(0..).filter(|it| !it.0.is_empty()).collect()
        };
        let (own, new) = (named(&self.headers), named(&labels));
        let shared = new.keys().filter(|&name| own.contains_key(name)).count();
        if shared < own.len().min(new.len()) {
            return self.row_error(
                header,
                "is a second header, with other columns or units than the first; give both blocks \
                 the same header, or put each in a file of its own",
            );
        }
        let column = |label: String| {
            own.get(&folded(&label)).copied().unwrap_or_else(|| {
                self.headers.push(label);
                self.headers.len() - 1
            })
        };
        Some(Block { width, columns: Some(labels.into_iter().map(column).collect()) })
    }

    /// A header that has a unit of its own does not take that of the row under it.
    fn check_row_of_units(&self, units: &Row, block: &Block) {
        for (own, cell) in units.cells.iter().enumerate().take(block.width) {
            let column = block.columns.as_ref().map_or(own, |columns| columns[own]);
            if let Some(unit) = header::unit_in(cell) {
                self.caution_of_unit(column, &unit, &format!("row {}", units.number));
            }
        }
    }

    /// One message for each kind of row, however many there are.
    fn report_kinds(&self, mut reported: Vec<(RowKind, usize)>) {
        reported.sort_unstable();
        for same in reported.chunk_by(|a, b| a.0 == b.0) {
            let (kind, rows) = (same[0].0, listed(same.iter().map(|it| format!("row {}", it.1))));
            let message = format!("{}, {rows}: {}", self.source.name, kind.outcome());
            if kind == RowKind::TotalOrRemark {
                self.reading.note(message);
            } else {
                self.reading.warn(message);
            }
        }
    }
}

/// The rows under one header.
#[derive(Default)]
struct Block {
    width: usize,
    /// The table's column for each of its own, if they are not the same.
    columns: Option<Vec<usize>>,
}

impl Block {
    fn arrange(&self, row: &mut Row, table_width: usize) {
        if let Some(columns) = &self.columns {
            let cells = std::mem::replace(&mut row.cells, vec![Content::Empty; table_width]);
            cells.into_iter().zip(columns).for_each(|(cell, &column)| row.cells[column] = cell);
        }
    }
}

/// Whether the first of the `rows` heads a block of the same table as the header `best` does.
fn is_block_above(rows: &[Row], best: &Row, is_header: &dyn Fn(&Row) -> bool) -> bool {
    let row = &rows[0];
    if row.is_comment() || row.filled().any(Content::is_figure) || !is_header(row) {
        return false;
    }
    let names: Vec<String> = best.filled().map(|cell| folded(cell.words())).collect();
    let shared = row.filled().filter(|cell| names.contains(&folded(cell.words()))).take(2);
    let next = rows[header::labels(rows).1..].iter().find(|row| !row.is_empty());
    shared.count() == 2 && next.is_some_and(|next| next.filled().any(Content::is_figure))
}
