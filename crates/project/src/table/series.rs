//! A value for each step: one quantity, a list of them, or a column of a table.

use super::combining::TableOptionKeys;
use super::header::Name;
use super::read::Table;
use super::source::Source;
use crate::keys::{Entry, FilePath, Key, KeyType, Keys, Quantity, Shape, Text, section};
use crate::reading::{Location, all};
use crate::values::range::Range;
use crate::values::units::{self, Dimension, RATIO, Unit};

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
}

impl Calendar<'_> {
    /// The amount in each step. A shorter series repeats, if it fits a whole number of times.
    pub fn amounts(self, series: &SeriesSource) -> Option<Vec<f64>> {
        let values = match &series.form {
            Form::Listed(values) => values
                .iter()
                .map(|&(value, unit)| value * series.measure.to_amount(unit, self.step_length))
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

    fn column(self, keys: &SeriesColumnKeys, measure: Measure) -> Option<Vec<f64>> {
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
        let table = Table::read(&source, &[name])?;
        let dimension = measure.dimension_of(table.unit_of(name)?.as_deref());
        let to_amount = measure.to_amount(dimension, self.step_length);
        let mut values = table.values(name, dimension, measure.range)?;
        values.iter_mut().for_each(|value| *value = *value * to_amount * source.factor);
        Some(values)
    }
}
