//! A value for each step: one quantity, a list of them, or a column of a table.

mod order;
mod start;

pub(crate) use self::start::PlanStart;

use self::order::{Sequence, fits};
use self::start::is_whole_years;
use super::combining::{TableOptionKeys, Wanted};
use super::dates::DATE_COLUMNS;
use super::header::{NAME, Name};
use super::read::Table;
use super::source::Source;
use crate::keys::{Entry, FilePath, Key, KeyType, Keys, Quantity, Shape, Text, section};
use crate::reading::{Location, all};
use crate::values::range::Range;
use crate::values::text::figure;
use crate::values::units::{self, DAY, Dimension, RATIO, Unit};

/// Steps of this length are years, whatever month they are dated in.
const SEASONLESS: f64 = 300.0 * DAY;
/// A series that is shorter, as of the days of a week, may repeat without regard to the months.
const SHORTEST_SEASON: f64 = 45.0 * DAY;

section! {
    /// A series from a column of a table.
    struct SeriesColumnKeys {
        /// The path of the table.
        file: FilePath required,
        /// The name of the column. In an allocation, {scenario} stands for its `scenario`.
        column: Text required,
        /// The unit of the column, if its header has none.
        unit: Text,
        ..options: TableOptionKeys,
    }
}

/// What a series holds. Each value may be given as an `amount` over the step, or as a `rate`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Measure {
    amount: Dimension,
    rate: Option<Dimension>,
    range: Range,
}

pub(crate) const FACTORS: Measure =
    Measure { amount: RATIO, rate: None, range: Range::NotNegative };
pub(crate) const DEPTHS: Measure =
    Measure { amount: units::LENGTH, rate: Some(units::VELOCITY), range: Range::NotNegative };
pub(crate) const VOLUMES: Measure =
    Measure { amount: units::VOLUME, rate: Some(units::FLOW), range: Range::NotNegative };

impl Measure {
    /// The same, of either sign.
    pub const fn signed(self) -> Self {
        Self { range: Range::Any, ..self }
    }

    /// The dimension that values in this unit have, of the two.
    pub fn dimension_of(self, unit: Option<&str>) -> Dimension {
        let is_rate = |&rate: &Dimension| unit.is_some_and(|unit| Unit::of(unit, rate).is_ok());
        self.rate.filter(is_rate).unwrap_or(self.amount)
    }

    /// The factor from a value of this dimension to an amount over a step.
    pub fn to_amount(self, dimension: Dimension, step_length: f64) -> f64 {
        if dimension == self.amount { 1.0 } else { step_length }
    }
}

/// The type of a key whose value is a series.
pub(crate) struct Series(pub Measure);

/// A series whose steps are not known yet.
pub(crate) struct SeriesSource {
    at: Location,
    measure: Measure,
    form: Form,
}

enum Form {
    Listed(Vec<(f64, Dimension)>),
    Column(Box<SeriesColumnKeys>),
}

impl KeyType for Series {
    type Value = SeriesSource;

    fn read(&self, entry: &Entry<'_>) -> Option<SeriesSource> {
        let form = if entry.value.is_object() {
            Form::Column(Box::new(SeriesColumnKeys::read(entry)?))
        } else {
            Form::Listed(all(entry.items().iter().map(|item| self.value(item)))?)
        };
        Some(SeriesSource { at: entry.at.clone(), measure: self.0, form })
    }

    fn shape(&self) -> Shape {
        let value = Shape::Quantity(self.0.amount, self.0.range);
        Shape::Either(vec![Shape::List(Box::new(value)), Shape::Section(SeriesColumnKeys::shape())])
    }
}

impl Series {
    fn value(&self, entry: &Entry<'_>) -> Option<(f64, Dimension)> {
        let unit = entry.value.as_str().and_then(|text| Some(units::split_quantity(text).ok()?.1));
        let dimension = self.0.dimension_of(unit.as_deref());
        Some((Quantity(dimension, self.0.range).read(entry)?, dimension))
    }
}

/// The steps that a series must fill.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Calendar<'a> {
    pub steps: usize,
    pub step_length: f64,
    /// Takes the place of `{scenario}` in the name of a column.
    pub scenario: Option<&'a str>,
    pub start: &'a PlanStart,
}

impl Calendar<'_> {
    /// The amount in each step. A shorter series repeats, if it fits a whole number of times.
    pub fn amounts(self, series: &SeriesSource) -> Option<Vec<f64>> {
        Some(self.as_given(series)?.into_iter().map(|(amount, _)| amount).collect())
    }

    /// The rate in each step, where the steps have these `lengths`.
    pub fn rates(self, series: &SeriesSource, lengths: &[f64]) -> Option<Vec<f64>> {
        let rate = |((amount, given), &length): ((f64, Dimension), &f64)| {
            amount / if given == series.measure.amount { length } else { self.step_length }
        };
        Some(self.as_given(series)?.into_iter().zip(lengths).map(rate).collect())
    }

    /// The amount in each step, with the dimension that it was given in.
    fn as_given(self, series: &SeriesSource) -> Option<Vec<(f64, Dimension)>> {
        let values = match &series.form {
            Form::Listed(values) => values
                .iter()
                .map(|&(value, unit)| {
                    (value * series.measure.to_amount(unit, self.step_length), unit)
                })
                .collect(),
            Form::Column(keys) => self.column(keys, series.measure)?,
        };
        if values.is_empty() || !self.steps.is_multiple_of(values.len()) {
            return series.at.error(format_args!(
                "has {} values for {} steps; give one for each step, or a series that repeats a \
                 whole number of times",
                values.len(),
                self.steps
            ));
        }
        Some(values.repeat(self.steps / values.len()))
    }

    /// [`Self::amounts`] of a limit, which is infinite if its key is absent.
    pub fn limits(self, key: &Key<Option<SeriesSource>>) -> Option<Vec<f64>> {
        match key.unless_wrong()? {
            Some(series) => self.amounts(series),
            None => Some(vec![f64::INFINITY; self.steps]),
        }
    }

    fn column(self, keys: &SeriesColumnKeys, measure: Measure) -> Option<Vec<(f64, Dimension)>> {
        let (mut source, column) =
            (Source::new(keys.file.get()?, &keys.options), keys.column.get()?);
        if column.contains("{scenario}") && self.scenario.is_none() {
            return keys.at.error("its column names a {scenario}, but there is no `scenario`");
        }
        let column = column.replace("{scenario}", self.scenario.unwrap_or_default());
        let name = Name(column.split(['(', '[']).next().unwrap_or_default().trim());
        if let Some(unit) = keys.unit.get() {
            source.declare_unit(name, unit);
        }
        let anchors: Vec<Name<'_>> = [name, NAME].into_iter().chain(DATE_COLUMNS).collect();
        let wanted = Wanted { anchors: &anchors, quantities: &[name], by_name: false };
        let table = Table::read_for(&source, wanted)?;
        let dimension = measure.dimension_of(table.unit_of(name)?.as_deref());
        let to_amount = measure.to_amount(dimension, self.step_length);
        let values = table.values(name, dimension, measure.range)?;
        let order = self.order(&table, dimension != measure.amount)?;
        Some(
            order
                .into_iter()
                .map(|row| (values[row] * to_amount * source.factor, dimension))
                .collect(),
        )
    }

    /// The indices of a table's rows in the order of the steps.
    fn order(self, table: &Table, holds_rates: bool) -> Option<Vec<usize>> {
        let Sequence { mut order, spacing, start } = Sequence::of(table, self.step_length);
        let (rows, repeats) = (order.len(), order.len() < self.steps);
        if let Some(spacing) = spacing.filter(|&spacing| !fits(spacing, self.step_length)) {
            let message = format!(
                "its rows are {} d apart, but the steps are {} d long; give a row for each step, \
                 or change their length",
                figure(spacing / DAY),
                figure(self.step_length / DAY)
            );
            // One amount for each step means the same however long the steps are.
            if holds_rates || rows != self.steps {
                return table.error(message);
            }
            table.warn(message);
        } else if let Some(start) = start.filter(|_| rows > 1 && self.step_length < SEASONLESS) {
            order.rotate_left(self.start.first_row(table, start, rows, self.step_length)?);
            let seconds = rows as f64 * self.step_length;
            if repeats && seconds > SHORTEST_SEASON && !is_whole_years(seconds) {
                table.warn(format_args!(
                    "its {rows} rows make no whole year, so they repeat in other months than their \
                     own; give a row for each step"
                ));
            }
        }
        Some(order)
    }
}
