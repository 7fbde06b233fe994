//! Finding a column, and reading its numbers in SI.

use std::cell::OnceCell;

use super::header::{Match, Name};
use super::read::Table;
use super::row::{Content, Convention, Row};
use crate::reading::{Spread, WrittenColumn, all};
use crate::values::number::{Mark, NumberError, Readings};
use crate::values::range::Range;
use crate::values::text::quoted;
use crate::values::units::{self, CONDUCTANCE, Dimension, FLOW, RATIO, Unit, VOLUME};

const MOST_LISTED_HEADERS: usize = 20;

/// A column of numbers.
pub(crate) struct Numbers<'t> {
    table: &'t Table,
    index: usize,
    /// `None` where the header has none; each value may then carry its own.
    pub unit: Option<Unit>,
    dimension: Dimension,
    range: Range,
    mark: OnceCell<Option<Mark>>,
}

impl Table {
    /// The columns by this name, the best named first.
    pub(super) fn columns_named(&self, name: Name<'_>) -> Vec<(usize, Match)> {
        let mut matches: Vec<(usize, Match)> = Vec::new();
        for (index, header) in self.headers.iter().enumerate() {
            if let Some(found) = self.source.matches(name, header) {
                let position = matches.partition_point(|(_, other)| other.rank <= found.rank);
                matches.insert(position, (index, found));
            }
        }
        // Between `K (m/d)` and `K (ft/d)`, the unit in the project file chooses.
        let size = |unit: Option<&str>| Some(Unit::parse(unit?)?.size());
        let declared = size(self.source.declared_unit(name));
        let agrees = |(_, found): &(usize, Match)| {
            declared.is_some() && size(found.unit.as_deref()) == declared
        };
        if matches.iter().any(agrees) {
            matches.retain(agrees);
        }
        matches
    }

    pub fn has(&self, name: Name<'_>) -> bool {
        !self.columns_named(name).is_empty()
    }

    /// The position of a column, and the unit in its header or in the project file.
    pub fn column(&self, name: Name<'_>) -> Option<(usize, Option<String>)> {
        let (mut matches, own) = (self.columns_named(name).into_iter(), name.canonical());
        let remedy = || format!("rename one, or add `columns = {{ {own} = \"...\" }}`");
        let Some((index, best)) = matches.next() else {
            if self.headers.is_empty() {
                return self.error(format_args!(
                    "has no attributes, and `{own}` is needed; a shapefile keeps them in its .dbf \
                     file, which must be in the same folder"
                ));
            }
            let listed = self.headers.iter().take(MOST_LISTED_HEADERS).map(|it| quoted(it));
            let listed = listed.collect::<Vec<_>>().join(", ");
            return self.error(format_args!("has no column `{own}`, only {listed}; {}", remedy()));
        };
        if let Some((rival, _)) = matches.next().filter(|(_, it)| best.rank > 0 || it.rank == 0) {
            let (first, second) = (quoted(&self.headers[index]), quoted(&self.headers[rival]));
            let message = format!("both {first} and {second} could be `{own}`; {}", remedy());
            return self.error(message);
        }
        let declared = self.source.declared_unit(name);
        if let Some((header, declared)) = best.unit.as_deref().zip(declared)
            && let Some((first, second)) = Unit::parse(header).zip(Unit::parse(declared))
            && first.size() != second.size()
        {
            return self.error(format_args!(
                "`{own}` is in {header} by its header and in {declared} by the project file; \
                 remove one"
            ));
        }
        Some((index, declared.map(str::to_owned).or(best.unit)))
    }

    pub fn numbers(
        &self,
        name: Name<'_>,
        dimension: Dimension,
        range: Range,
    ) -> Option<Numbers<'_>> {
        let (index, unit) = self.column(name)?;
        let at_header = |message: String| {
            self.error(format_args!("column {}: {message}", quoted(&self.headers[index])))
        };
        let mut numbers = self.bare_numbers(index);
        (numbers.dimension, numbers.range) = (dimension, range);
        match unit.map(|unit| Unit::of(&unit, dimension)) {
            Some(Ok(unit)) => numbers.unit = Some(unit),
            Some(Err(error)) => return at_header(error.to_string()),
            None if dimension != RATIO
                && self.rows.iter().any(|row| row.cell(index).is_number()) =>
            {
                let (own, example) = (name.canonical(), dimension.example);
                return at_header(format!(
                    "it has no unit; write its header as `{own} ({example})`, or {}",
                    self.source.remedy(&format!("units = {{ {own} = \"{example}\" }}"))
                ));
            }
            None => {}
        }
        Some(numbers)
    }

    /// A column taken as it stands, whatever its header says of units.
    pub fn bare_numbers(&self, index: usize) -> Numbers<'_> {
        Numbers {
            table: self,
            index,
            unit: None,
            dimension: RATIO,
            range: Range::Any,
            mark: OnceCell::new(),
        }
    }

    /// Every value of a column, in SI.
    pub fn values(&self, name: Name<'_>, dimension: Dimension, range: Range) -> Option<Vec<f64>> {
        self.numbers(name, dimension, range)?.all()
    }

    /// [`Self::values`] of a column that may be absent, or empty in some rows.
    pub fn optional_values(
        &self,
        name: Name<'_>,
        dimension: Dimension,
        range: Range,
    ) -> Option<Vec<Option<f64>>> {
        if !self.has(name) {
            return Some(vec![None; self.rows.len()]);
        }
        let numbers = self.numbers(name, dimension, range)?;
        let values = all(self.rows.iter().map(|row| {
            if self.is_missing(row.cell(numbers.index)) {
                Some(None)
            } else {
                numbers.at(row).map(Some)
            }
        }))?;
        numbers.record(values.iter().flatten().copied());
        Some(values)
    }

    /// The mark that the cells show to be in use, unless they show none or both.
    fn shown_mark<'c>(cells: impl Iterator<Item = &'c Content>) -> Option<Option<Mark>> {
        let mut shown = cells.filter_map(|cell| {
            if let Content::Text(text) = cell { Readings::of(text).evidence() } else { None }
        });
        let first = shown.next()?;
        Some(shown.all(|mark| mark == first).then_some(first))
    }
}

impl Numbers<'_> {
    pub fn within(self, range: Range) -> Self {
        Self { range, ..self }
    }

    pub fn all(&self) -> Option<Vec<f64>> {
        let values = all(self.table.rows.iter().map(|row| self.at(row)))?;
        self.record(values.iter().copied());
        Some(values)
    }

    /// Keeps what the column holds, for `check` to show.
    fn record(&self, values: impl Iterator<Item = f64>) {
        let Table { source, reading, headers, .. } = self.table;
        let unit = self.unit.clone().or_else(|| Unit::parse(self.dimension.example));
        let unit = unit.filter(|_| self.unit.is_some() || self.dimension != RATIO);
        if let Some((unit, spread)) = unit.or_else(|| Unit::parse("1")).zip(Spread::of(values)) {
            source.at.is_written_in(&unit);
            let (file, header) = (source.path.clone(), headers[self.index].clone());
            let adds_up = [FLOW, VOLUME, CONDUCTANCE].contains(&self.dimension);
            reading.add_column(WrittenColumn { file, header, unit, spread, adds_up });
        }
    }

    pub fn at(&self, row: &Row) -> Option<f64> {
        if !row.averaged.is_empty() {
            return self.table.mean(row, self.index, &|row| self.at(row));
        }
        let error = |message: String| {
            self.table.row_error(
                row,
                format_args!("column {}: {message}", quoted(&self.table.headers[self.index])),
            )
        };
        let size = self.unit.as_ref().map_or(1.0, Unit::size);
        let value = match row.cell(self.index) {
            cell if self.table.is_missing(cell) => {
                return error("the value is missing; fill it in, or remove the row".to_owned());
            }
            Content::Number(number) => number * size,
            cell => {
                let text = cell.words();
                let readings = Readings::of(text);
                match readings.value(None).or_else(|_| readings.value(self.mark())) {
                    Ok(number) => number * size,
                    Err(NumberError::NotANumber) => match units::quantity(text, self.dimension) {
                        Ok((value, _)) => value,
                        Err(_) => {
                            return error(format!("{} is not a number; correct it", quoted(text)));
                        }
                    },
                    Err(doubt) => {
                        return error(format!(
                            "{} {doubt}, or add `decimal = \".\"` to the table's entry",
                            quoted(text)
                        ));
                    }
                }
            }
        };
        match self.range.complaint(value) {
            Some(complaint) => {
                error(format!("{complaint}, but is {}", row.cell(self.index).text()))
            }
            None => Some(value),
        }
    }

    /// Settles `1,234`: by the project file, this column, the whole table, or the kind of file.
    pub(super) fn mark(&self) -> Option<Mark> {
        *self.mark.get_or_init(|| {
            let Table { source, rows, convention, name_column, .. } = self.table;
            let in_column = || Table::shown_mark(rows.iter().map(|row| row.cell(self.index)));
            let unnamed =
                |row: &'_ Row| (0..row.cells.len()).filter(|&column| Some(column) != *name_column);
            let in_table = || {
                Table::shown_mark(
                    rows.iter().flat_map(|row| unnamed(row).map(|column| row.cell(column))),
                )
            };
            let holds =
                |mark: char| rows.iter().any(|row| row.cell(self.index).text().contains(mark));
            let otherwise = || match (in_table(), convention) {
                // Another column's `1,2` may be a list, and is too little to make 1.250 a thousand.
                (Some(Some(Mark::Comma)), Convention::Point | Convention::PointOrComma)
                    if holds('.') =>
                {
                    None
                }
                (Some(shown), _) => shown,
                (None, Convention::Unknown) => None,
                (None, Convention::PointOrComma) if holds(',') => None,
                (None, _) => Some(Mark::Point),
            };
            source.mark.or_else(|| in_column().unwrap_or_else(otherwise))
        })
    }
}
