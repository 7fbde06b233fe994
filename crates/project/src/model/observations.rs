//! Tables of observed heads.

use calibration::Observation;
use gis::Point;

use super::clock::Clock;
use super::flow_model::Model;
use crate::spatial::places::read_places;
use crate::table::{Name, Source, Table};
use crate::values::range::Range;
use crate::values::units::LENGTH;

const HEAD: Name<'_> = Name("head|observed head|observed|water level|water table|level|h|تراز");
const ERROR: Name<'_> = Name("error|standard deviation|sd|stdev|uncertainty");

/// Observed heads, with the name and given place of each.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Observations {
    /// The observations.
    pub observations: Vec<Observation>,
    /// One name for each.
    pub names: Vec<String>,
    /// One place for each.
    pub places: Vec<Point>,
    /// The mean of their errors in metres, if the table gives them. Each one's is relative to it.
    pub usual_error: Option<f64>,
}

impl Observations {
    pub(crate) fn read(source: Source, model: &Model) -> Option<Self> {
        Self::in_table(&read_places(&source)?, model)
    }

    fn in_table(table: &Table, model: &Model) -> Option<Self> {
        let places = table.points(&model.frame);
        let cells =
            places.as_ref().and_then(|places| table.cells_of(places, &model.frame, &model.aquifer));
        let heads = table.values(HEAD, LENGTH, Range::Any)?;
        if heads.is_empty() {
            return table.error("has no observations; add a row for each");
        }
        let mut errors = if table.has(ERROR) {
            table.values(ERROR, LENGTH, Range::Positive)?
        } else {
            vec![1.0; heads.len()]
        };
        let usual = errors.iter().sum::<f64>() / errors.len() as f64;
        errors.iter_mut().for_each(|error| *error /= usual);
        let times = times(table, model)?;
        let observation = |(((cell, head), time), error)| {
            let mut observation = Observation::new(cell, head);
            (observation.time, observation.error) = (time, error);
            observation
        };
        let observations =
            cells?.into_iter().zip(heads).zip(times).zip(errors).map(observation).collect();
        Some(Self {
            observations,
            names: table.names("observation "),
            places: places?,
            usual_error: table.has(ERROR).then_some(usual),
        })
    }
}

/// The time of each row, which is 0 in a model that has only a steady state.
fn times(table: &Table, model: &Model) -> Option<Vec<f64>> {
    let Some(timeline) = model.timeline.as_ref().filter(|timeline| {
        timeline.steps().count() > 1 || timeline.periods.iter().any(|period| !period.steady)
    }) else {
        return Some(vec![0.0; table.rows.len()]);
    };
    if !Clock::is_in(table) {
        return table.error(
            "the model runs through time, so each row needs a `time (d)`, a `date` or a `period`",
        );
    }
    let clock = Clock { start_day: timeline.start_day, periods: &timeline.periods };
    let (times, end) = (clock.times(table, true)?, clock.end() * (1.0 + 1e-9));
    match times.iter().position(|time| !(0.0..=end).contains(time)) {
        Some(row) => table.row_error(
            &table.rows[row],
            "its time is outside the model's periods; add periods, or remove the row",
        ),
        None => Some(times),
    }
}
