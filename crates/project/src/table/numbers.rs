//! Reading the numbers of a column in SI.

use std::cell::OnceCell;

use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use super::unit_column::RowUnits;
use super::unread::Quantity;
use super::workbook::UNCALCULATED;
use crate::reading::{Spread, WrittenColumn, all};
use crate::values::number::{Mark, NumberError, Readings};
use crate::values::qualifier::Qualifier;
use crate::values::range::Range;
use crate::values::text::quoted;
use crate::values::units::{
    self, CONCENTRATION, CONDUCTANCE, Dimension, ELECTRICAL, FLOW, LENGTH, RATIO, Unit, UnitError,
    VELOCITY, VOLUME,
};

/// The quantities that add up over rows.
const ADDITIVE: [Dimension; 3] = [FLOW, VOLUME, CONDUCTANCE];

/// A column of numbers.
pub(crate) struct Numbers<'t> {
    pub(super) table: &'t Table,
    pub(super) index: usize,
    /// That of the header, or else of the first row. With none, each value may carry its own.
    pub unit: Option<Unit>,
    row_units: Option<RowUnits>,
    /// `None` for bare numbers.
    dimension: Option<Dimension>,
    range: Range,
    pub(super) mark: OnceCell<Option<Mark>>,
}

impl Table {
    /// A column of quantities. Its unit and any codes for no value are checked here.
    pub fn numbers(
        &self,
        name: Name<'_>,
        dimension: Dimension,
        range: Range,
    ) -> Option<Numbers<'_>> {
        self.quantities(name, dimension, range, name.canonical().contains("depth"))
    }

    /// [`Self::values`] of lengths that may be in a unit such as `m bgl`.
    pub fn levels_or_depths(&self, name: Name<'_>) -> Option<Vec<f64>> {
        self.quantities(name, LENGTH, Range::Any, true)?.all()
    }

    fn quantities(
        &self,
        name: Name<'_>,
        dimension: Dimension,
        range: Range,
        takes_depths: bool,
    ) -> Option<Numbers<'_>> {
        let ((index, given), own) = (self.column(name)?, name.canonical());
        let header = quoted(&self.headers[index]);
        let parse = |text: &str| match Unit::of(text, dimension) {
            Err(UnitError::Depth(unit)) if takes_depths => Ok(unit),
            unit => unit.map_err(|error| error.to_string()),
        };
        let given = given.map(|unit| parse(&unit)).transpose();
        let given =
            given.map_or_else(|why| self.error(format_args!("column {header}: {why}")), Some)?;
        let row_units = self.row_units((index, name), dimension, given.as_ref(), &parse)?;
        let first = || self.file_rows().find_map(|row| row_units.as_ref()?.of(row)).cloned();
        let unit = given.or_else(first);
        let has_numbers = || {
            self.file_rows()
                .map(|row| row.cell(index))
                .any(|it| it.is_number() && !self.is_missing(it))
        };
        if unit.is_none() && dimension != RATIO && has_numbers() {
            let stated = self.remarks.units(&self.headers[index]).find(|it| it.is(dimension));
            let example = stated.map_or(dimension.example.to_owned(), |unit| unit.to_string());
            let remedy = self.source.remedy_for("units", own, &*example);
            return self.error(format_args!(
                "column {header}: it has no unit; write its header as `{own} ({example})`, or {remedy}"
            ));
        }
        let subject = format!("{}, column {header}", self.source.name);
        for unit in unit.iter().chain(row_units.iter().flat_map(RowUnits::all)) {
            self.reading.check_unit(&subject, unit);
        }
        if let Some(unit) = unit.as_ref().filter(|_| row_units.is_none()) {
            self.check_stated_unit((index, name), unit);
        }
        let is_limit = ["min", "max", "capacity"].iter().any(|it| own.starts_with(it));
        if ADDITIVE.contains(&dimension) && !is_limit {
            self.warn_if_shared(index);
        }
        self.usage.borrow_mut().quantities.push(Quantity {
            header: self.headers[index].clone(),
            names: name.0.to_owned(),
            unit: unit.clone(),
            is_chosen: self.source.chooses_column(name),
        });
        let dimension = Some(dimension);
        let numbers = Numbers { unit, row_units, dimension, range, ..self.bare_numbers(index) };
        numbers.check_codes(is_limit)?;
        numbers.report_qualifiers();
        Some(numbers)
    }

    /// A column taken as it stands, whatever its header says of units.
    pub fn bare_numbers(&self, index: usize) -> Numbers<'_> {
        let (unit, row_units, dimension, mark) = (None, None, None, OnceCell::new());
        Numbers { table: self, index, unit, row_units, dimension, range: Range::Any, mark }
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
        self.numbers(name, dimension, range)?.optional()
    }

    /// The lengths in a column that is only compared with, so that nothing in it is an error.
    pub fn plain_lengths(&self, name: Name<'_>) -> Vec<Option<f64>> {
        let column = self
            .columns_named(name)
            .into_iter()
            .find_map(|(index, found)| Some((index, Unit::of(&found.unit?, LENGTH).ok()?.size())));
        let length =
            |row: &Row| column.and_then(|(index, size)| Some(row.cell(index).number()? * size));
        self.rows.iter().map(length).collect()
    }

    /// [`Self::levels_or_depths`] of a column that may be empty in some rows.
    pub fn optional_levels_or_depths(&self, name: Name<'_>) -> Option<Vec<Option<f64>>> {
        self.quantities(name, LENGTH, Range::Any, true)?.optional()
    }
}

impl Numbers<'_> {
    pub fn optional(&self) -> Option<Vec<Option<f64>>> {
        let is_missing = |row: &Row| self.table.is_missing(row.cell(self.index));
        let value = |row: &Row| if is_missing(row) { Some(None) } else { self.at(row).map(Some) };
        let values = all(self.table.rows.iter().map(value))?;
        self.record(values.iter().flatten().copied());
        Some(values)
    }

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
        let dimension = self.dimension.unwrap_or(RATIO);
        let usual = if dimension == RATIO { "1" } else { dimension.example };
        let unit = self.unit.clone().or_else(|| Unit::parse(usual));
        if let Some((unit, spread)) = unit.zip(Spread::of(values)) {
            reading.add_unit(&source.at.key, &unit);
            let (file, header) = (source.path.clone(), headers[self.index].clone());
            let adds_up = ADDITIVE.contains(&dimension);
            reading.add_column(WrittenColumn { file, header, unit, spread, adds_up });
        }
    }

    pub fn at(&self, row: &Row) -> Option<f64> {
        if !row.averaged.is_empty() {
            return self.table.mean(row, self.index, &|row| self.at(row));
        }
        let value = self.read(row).and_then(|value| match self.range.complaint(value) {
            Some(complaint) => Err(format!("{complaint}, but is {}", row.cell(self.index).text())),
            None => Ok(value),
        });
        let header = || quoted(&self.table.headers[self.index]);
        value.map_or_else(
            |why| self.table.row_error(row, format_args!("column {}: {why}", header())),
            Some,
        )
    }

    /// The plain number in a cell, in whatever unit it has.
    pub(super) fn written(&self, cell: &Content) -> Option<f64> {
        match cell {
            Content::Text(text) => self.number_in(text).ok(),
            _ => cell.number(),
        }
    }

    fn number_in(&self, text: &str) -> Result<f64, NumberError> {
        let readings = Readings::of(text);
        readings.value(None).or_else(|_| readings.value(self.mark()))
    }

    fn read(&self, row: &Row) -> Result<f64, String> {
        match row.cell(self.index) {
            cell if self.table.is_missing(cell) => {
                Err("the value is missing; fill it in, or remove the row".to_owned())
            }
            Content::Number(number) => Ok(number * self.size_in(row)?),
            cell => self.parse(cell.words(), row).or_else(|why| match self.qualified(row) {
                Some((Qualifier::Trace, _)) => Ok(0.0),
                Some((Qualifier::Below, limit)) => Ok(0.5 * limit),
                Some((_, value)) => Ok(value),
                None => Err(why),
            }),
        }
    }

    fn size_in(&self, row: &Row) -> Result<f64, String> {
        let unit = self.row_units.as_ref().map_or(self.unit.as_ref(), |units| units.of(row));
        match unit {
            None if self.dimension.is_some_and(|dimension| dimension != RATIO) => {
                Err("the value has no unit; give it one".to_owned())
            }
            _ => Ok(unit.map_or(1.0, Unit::size)),
        }
    }

    /// A number, or a quantity with its own unit.
    fn parse(&self, text: &str, row: &Row) -> Result<f64, String> {
        match self.number_in(text) {
            Ok(number) => Ok(number * self.size_in(row)?),
            Err(_) if text == UNCALCULATED => {
                Err("its formula has no stored value; open the file \
                in a spreadsheet program, and save it"
                    .to_owned())
            }
            Err(NumberError::NotANumber) => units::quantity(text, self.dimension.unwrap_or(RATIO))
                .map(|(value, _)| value)
                .map_err(|_| format!("{} is not a number; correct it", quoted(text))),
            Err(doubt) => {
                let remedy = self.table.source.remedy("decimal = \".\"");
                Err(format!("{} {doubt}, or {remedy}", quoted(text)))
            }
        }
    }

    /// A value with a qualifier that has a usual reading for this kind of quantity.
    fn qualified(&self, row: &Row) -> Option<(Qualifier, f64)> {
        let (text, dimension) = (row.cell(self.index).words(), self.dimension?);
        let (qualifier, number) = Qualifier::split(text)?;
        let is_rain = (dimension == LENGTH && self.range == Range::NotNegative)
            || (dimension == VELOCITY && self.range != Range::Positive);
        let is_analysis = dimension == CONCENTRATION || dimension == ELECTRICAL;
        match qualifier {
            Qualifier::Trace => is_rain.then_some((qualifier, 0.0)),
            Qualifier::Below if !(is_rain || is_analysis) => None,
            Qualifier::Above if !is_analysis => None,
            _ => Some((qualifier, self.parse(&number, row).ok()?)),
        }
    }

    fn report_qualifiers(&self) {
        let is_odd = |row: &&Row| {
            let cell = row.cell(self.index);
            matches!(cell, Content::Text(text) if self.parse(text, row).is_err())
                && !self.table.is_missing(cell)
        };
        let rows = self.table.file_rows().filter(is_odd);
        let found: Vec<_> = rows.filter_map(|row| Some((self.qualified(row)?.0, row))).collect();
        let with = |qualifier| found.iter().filter(|it| it.0 == qualifier).map(|it| it.1).collect();
        let traces: Vec<&Row> = with(Qualifier::Trace);
        if !traces.is_empty() {
            self.table.note(self.about(&traces, "marks a trace, and was read as 0"));
        }
        for (qualifier, reading) in [
            (Qualifier::Below, "was read as half of that limit"),
            (Qualifier::Above, "was read as that limit"),
            (Qualifier::Flag, "was read as if it had no flag"),
        ] {
            self.warn_of(
                &with(qualifier),
                &format!("{reading}; if that will not do, write a number"),
            );
        }
    }

    /// Warns of the values in some rows, if there are any.
    pub(super) fn warn_of(&self, rows: &[&Row], message: &str) {
        if !rows.is_empty() {
            self.table.warn(self.about(rows, message));
        }
    }

    fn about(&self, rows: &[&Row], message: &str) -> String {
        let (header, first) = (&self.table.headers[self.index], rows[0].cell(self.index).text());
        let is_alone = rows.iter().all(|row| row.cell(self.index).text() == first);
        let like = if is_alone { "" } else { "a value such as " };
        let rows = self.table.labels(rows);
        format!("column {}, {rows}: {like}{} {message}", quoted(header), quoted(&first))
    }
}
