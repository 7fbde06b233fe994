//! Time series, of single values (TS) and of arrays (TAS). Times are in the model's unit.

use std::path::PathBuf;

use crate::error::{Error, Problem};

/// A series may fall short of a time step by this share of the time, which is rounding.
const TIME_TOLERANCE: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interpolation {
    /// The mean over the time step of values that each hold until the next.
    Stepwise,
    /// The mean over the time step of the lines between the values.
    Linear,
    /// The value on those lines at the end of the time step.
    LinearEnd,
}

#[derive(Debug)]
pub(crate) struct TimeSeries<T> {
    pub name: String,
    pub file: PathBuf,
    pub interpolation: Interpolation,
    /// Multiplies every value (SFAC).
    pub factor: f64,
    /// In order, one for each value. A time that stands twice makes a jump.
    pub times: Vec<f64>,
    pub values: Vec<T>,
}

impl<T> TimeSeries<T> {
    /// The values that make up the series over a time step, each with its weight.
    pub fn weighted(&self, [from, to]: [f64; 2]) -> Result<Vec<(&T, f64)>, Error> {
        if !self.covers([from, to]) {
            let problem = Problem::Uncovered { name: self.name.clone(), from, to };
            return Err(Error::in_file(&self.file, problem));
        }
        let mut terms = Vec::new();
        if self.interpolation == Interpolation::LinearEnd || to <= from {
            // At a jump, a step ends with the value before it.
            let interval = if to > from {
                self.times.partition_point(|&known| known < to).saturating_sub(1)
            } else {
                self.interval_at(to)
            };
            self.interpolate(interval, to, 1.0, &mut terms);
        } else {
            for interval in self.interval_at(from)..=self.interval_at(to) {
                let start = self.times[interval].max(from);
                let end = self.times.get(interval + 1).map_or(to, |next| next.min(to));
                let share = (end - start).max(0.0) / (to - from);
                self.interpolate(interval, 0.5 * (start + end), share, &mut terms);
            }
        }
        Ok(terms)
    }

    fn covers(&self, [from, to]: [f64; 2]) -> bool {
        let slack = TIME_TOLERANCE * to.abs();
        let holds_on = self.interpolation == Interpolation::Stepwise;
        (self.times.first().zip(self.times.last())).is_some_and(|(&first, &last)| {
            first <= from + slack && (last >= to - slack || holds_on)
        })
    }

    /// The index of the last time at or before `time`.
    fn interval_at(&self, time: f64) -> usize {
        self.times.partition_point(|&known| known <= time).saturating_sub(1)
    }

    /// Adds to `terms` what makes up `weight` times the value at a `time` within an interval.
    fn interpolate<'a>(
        &'a self,
        interval: usize,
        time: f64,
        weight: f64,
        terms: &mut Vec<(&'a T, f64)>,
    ) {
        let term = |index: usize, share: f64| (&self.values[index], weight * share * self.factor);
        match self.times.get(interval + 1).filter(|_| self.interpolation != Interpolation::Stepwise)
        {
            Some(&next) if next > self.times[interval] => {
                let share = (time - self.times[interval]) / (next - self.times[interval]);
                terms.extend([term(interval, 1.0 - share), term(interval + 1, share)]);
            }
            _ => terms.push(term(interval, 1.0)),
        }
    }
}

impl TimeSeries<f64> {
    /// The value over a time step.
    pub fn over(&self, span: [f64; 2]) -> Result<f64, Error> {
        Ok(self.weighted(span)?.into_iter().map(|(value, weight)| value * weight).sum())
    }
}
