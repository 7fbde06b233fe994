//! Tables of observed heads.

use calibration::Observation;
use flow::Cell;
use gis::Point;

use super::clock::Clock;
use super::flow_model::Model;
use super::screens::Location;
use crate::error::{InputError, InputErrors};
use crate::reading::Provenance;
use crate::spatial::places::read_places_with;
use crate::table::{Name, Source, Table};
use crate::values::range::Range;
use crate::values::text::{counted, quoted};
use crate::values::units::{DAY, LENGTH};

const HEAD: Name<'_> = Name(
    "head|observed head|observed|water level|water table|groundwater level|groundwater elevation|\
     water level elevation|water table elevation|hydraulic head|piezometric head|gwl|gwe|level|h|تراز",
);
const ERROR: Name<'_> = Name("error|standard deviation|sd|stdev|uncertainty");
const WEIGHT: Name<'_> = Name("weight|wt|obs weight|observation weight");

/// The head that a number stands for, given the land surface there.
type Reading = fn(f64, f64) -> f64;

const FOOT: f64 = 0.3048;
/// What else a column of heads may hold, and how to say so.
const OTHER_HEADS: &[(Reading, &str)] = &[
    (
        |depth, land| land - depth,
        "if they are depths to water, call the column `depth to water`, with its unit",
    ),
    (|feet, _| feet * FOOT, "if they are in feet, call the column `head (ft)`"),
    (|metres, _| metres / FOOT, "if they are in metres, call the column `head (m)`"),
    (
        |height, land| land + height,
        "if they are heights above the ground, change their sign and call the column `depth to water`, with its unit",
    ),
];
/// The same for a column of depths, from the head that was taken from one.
const OTHER_DEPTHS: &[(Reading, &str)] = &[
    (|head, land| land - head, "if they are levels, call the column `head`, with its unit"),
    (
        |head, land| land - (land - head) * FOOT,
        "if they are in feet, call the column `depth to water (ft)`",
    ),
    (
        |head, land| land - (land - head) / FOOT,
        "if they are in metres, call the column `depth to water (m)`",
    ),
    (
        |head, land| land + (land - head),
        "if depths under the ground are negative, change their sign",
    ),
];
/// Another reading is offered if it leaves under this share of the miss.
const FAR_NEARER: f64 = 0.2;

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
    were_depths: bool,
}

/// An observed head, as a program gives it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ObservedHead {
    /// Its easting, in the coordinates of the project's map.
    pub x: f64,
    /// Its northing.
    pub y: f64,
    /// The head.
    pub head_m: f64,
    /// Days from the model's start, which a model that runs through time needs.
    pub time_d: Option<f64>,
    /// Its standard deviation. Give one to all or to none.
    pub error_m: Option<f64>,
    /// Without a name, it gets its number.
    pub name: Option<String>,
    /// Its layer, from 1 at the top. By default, the highest that reaches below the head.
    pub layer: Option<usize>,
}

impl ObservedHead {
    /// With no time, error, name or layer.
    pub fn new(x: f64, y: f64, head_m: f64) -> Self {
        Self { x, y, head_m, time_d: None, error_m: None, name: None, layer: None }
    }

    fn on(&self, model: &Model, needs_error: bool) -> Result<Observation, &'static str> {
        if model.why_no_wells().is_some() {
            return Err("has no one cell on this DISU grid; give a table with a column `node`");
        }
        let place = [self.x, self.y];
        let cell = model.frame.locate(place).and_then(|cell| model.aquifer.highest_active(cell));
        let cell = cell.ok_or("lies outside the aquifer")?;
        let screen =
            self.layer.map(|layer| model.through_layers(cell, [layer.checked_sub(1)?; 2]).ok());
        let screen = screen.map(|it| it.ok_or("is in a layer that is absent there")).transpose()?;
        let mut observation = observation_at(&Location { place, cell, screen }, self.head_m, model);
        if let Some(clock) = clock(model) {
            observation.time =
                DAY * self.time_d.ok_or("needs a time, as the model runs through time")?;
            if !is_within(clock, observation.time) {
                return Err("has a time outside the model's periods");
            }
        }
        if needs_error {
            let error = self.error_m.filter(|&error| Range::Positive.complaint(error).is_none());
            observation.error = error.ok_or("needs an error above zero, if any has an error")?;
        }
        Range::Any.complaint(self.head_m).map_or(Ok(observation), |_| Err("needs a finite head"))
    }
}

impl Observations {
    /// Checks heads that a program gives, and adds any warning to `record`.
    pub fn given(
        heads: &[ObservedHead],
        model: &Model,
        record: &mut Provenance,
    ) -> Result<Self, InputErrors> {
        let name = |(head, number): (&ObservedHead, usize)| {
            head.name.clone().unwrap_or_else(|| format!("observation {number}"))
        };
        let names: Vec<String> = heads.iter().zip(1..).map(name).collect();
        let has_errors = heads.iter().any(|head| head.error_m.is_some());
        let placed = heads.iter().zip(&names).map(|(head, name)| {
            head.on(model, has_errors).map_err(|message| InputError::new(name, message))
        });
        let observations = placed.collect::<Result<_, _>>()?;
        let places = heads.iter().map(|head| [head.x, head.y]).collect();
        let observed = Self::new(observations, names, places, has_errors);
        let doubt =
            observed.test_for_sense(model).map_err(|it| InputError::new("the observations", it))?;
        record.warnings.extend(doubt);
        Ok(observed)
    }

    pub(crate) fn read(source: Source, model: &Model) -> Option<Self> {
        let mut table = read_places_with(&source, &[HEAD])?;
        let column = table.water_level_column(HEAD);
        table.leave_out_missing(column)?;
        table.keep_inside(&model.frame, &model.aquifer)?;
        let were_depths = table.holds_depths(column)?;
        if source.factor != 1.0 && were_depths {
            return table.error("a `factor` scales heads, and not depths; correct their unit");
        }
        let locations = model.locate(&table, "are taken to be at the water table")?;
        let (places, cells): (_, Vec<Cell>) =
            locations.iter().map(|it| (it.place, it.cell)).unzip();
        let (heads, times) = (model.levels(&table, column, &cells), times(&table, model));
        let errors = if table.has(ERROR) {
            table.values(ERROR, LENGTH, Range::Positive)?
        } else {
            warn_of_weights(&table);
            vec![1.0; cells.len()]
        };
        let observation = |(((location, head), time), error)| {
            let mut observation = observation_at(location, source.factor * head, model);
            (observation.time, observation.error) = (time, error);
            observation
        };
        let observations = locations.iter().zip(heads?).zip(times?).zip(errors).map(observation);
        let names = table.names("observation ");
        let observed = Self::new(observations.collect(), names, places, table.has(ERROR));
        let observed = Self { were_depths, ..observed };
        match observed.test_for_sense(model) {
            Ok(doubt) => doubt.into_iter().for_each(|doubt| table.warn(doubt)),
            Err(message) => return table.error(message),
        }
        Some(observed)
    }

    fn new(
        mut observations: Vec<Observation>,
        names: Vec<String>,
        places: Vec<Point>,
        has_errors: bool,
    ) -> Self {
        let usual = observations.iter().map(|it| it.error).sum::<f64>() / observations.len() as f64;
        observations.iter_mut().for_each(|observation| observation.error /= usual);
        Self {
            observations,
            names,
            places,
            usual_error: has_errors.then_some(usual),
            were_depths: false,
        }
    }

    /// Refuses water tables that are all under the aquifer's bottom, and gives a warning if most
    /// heads are under it or above the land. A fit names any others that it cannot match.
    fn test_for_sense(&self, model: &Model) -> Result<Option<String>, String> {
        let (aquifer, all) = (&model.aquifer, &self.observations);
        // A confined head may stand far above the land.
        let span = |cell: Cell| {
            let has_ceiling = aquifer.convertible[cell]
                && aquifer.above(cell).is_none()
                && model.knows_land_surface();
            [
                aquifer.bottom[cell],
                if has_ceiling { model.land_surface()[cell] } else { f64::INFINITY },
            ]
        };
        let under = all.iter().filter(|it| it.head < span(it.cell)[0]).count();
        let above = all.iter().filter(|it| it.head > span(it.cell)[1]).count();
        if all.is_empty() {
            return Err("has no observations; add a row for each".to_owned());
        } else if 2 * (under + above) <= all.len() {
            return Ok(None);
        }
        let outside = |index: usize, head: f64| {
            let [bottom, land] = span(all[index].cell);
            (bottom - head).max(head - land).max(0.0)
        };
        let places = [(under, "under the aquifer's bottom"), (above, "above the land surface")];
        let places = places.iter().filter(|(count, _)| *count > 0);
        let places: Vec<String> = places.map(|(count, place)| format!("{count} {place}")).collect();
        let message = format!(
            "has {}, with {}; {}",
            counted(all.len(), "head"),
            places.join(" and "),
            self.misreading(model, outside).unwrap_or(
                "check their unit and datum, that they are not depths, and the land surface"
            )
        );
        let is_impossible = under == all.len() && all.iter().all(|it| aquifer.convertible[it.cell]);
        if is_impossible { Err(message) } else { Ok(Some(message)) }
    }

    /// How else the heads could be meant, if that brings them far nearer to where they are
    /// expected. `miss` gives how far a head for the observation at a position is from there.
    pub fn misreading(
        &self,
        model: &Model,
        miss: impl Fn(usize, f64) -> f64,
    ) -> Option<&'static str> {
        let median_miss = |reading: Reading| {
            let mut misses: Vec<f64> = (self.observations.iter().enumerate())
                .map(|(index, it)| miss(index, reading(it.head, model.land_surface()[it.cell])))
                .collect();
            misses.sort_by(f64::total_cmp);
            misses.get(misses.len() / 2).copied().unwrap_or(0.0)
        };
        let limit = FAR_NEARER * median_miss(|head, _| head);
        let others = if self.were_depths { OTHER_DEPTHS } else { OTHER_HEADS };
        let others = others.iter().map(|&(reading, advice)| (median_miss(reading), advice));
        let nearest = others.filter(|&(miss, _)| miss < limit).min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map(|(_, advice)| advice)
    }
}

/// With no screen, it is in the highest layer that reaches below its `head`.
fn observation_at(location: &Location, head: f64, model: &Model) -> Observation {
    let (lowest, screen) = location.lowest_cell_and_screen(model);
    if location.screen.is_none() {
        let mut cells = location.opening(model).into_iter().map(|(cell, _)| cell);
        return Observation::new(
            cells.find(|&it| head > model.aquifer.bottom[it]).unwrap_or(lowest),
            head,
        );
    }
    let mut observation = Observation::new(lowest, head);
    observation.screen = screen;
    observation
}

/// Some programs take a weight as one over the error, and others as one over its square.
fn warn_of_weights(table: &Table) {
    let Some((column, _)) = table.has(WEIGHT).then(|| table.column(WEIGHT)).flatten() else {
        return;
    };
    if table.rows.iter().any(|row| row.cell(column) != table.rows[0].cell(column)) {
        table.warn(format_args!(
            "column {} was not read, so every head counts alike; give each one's standard \
             deviation as `error (m)`, and remove the rows that are not to count",
            quoted(table.header(column))
        ));
    }
}

/// The clock of a model that has more than a steady state.
fn clock(model: &Model) -> Option<Clock<'_>> {
    let timeline = model.timeline.as_ref().filter(|timeline| {
        timeline.steps().count() > 1 || timeline.periods.iter().any(|period| !period.steady)
    })?;
    Some(Clock { start_day: timeline.start_day, periods: &timeline.periods })
}

fn is_within(clock: Clock<'_>, time: f64) -> bool {
    (0.0..=clock.end() * (1.0 + 1e-9)).contains(&time)
}

/// The time of each row, which is 0 in a model that has only a steady state.
fn times(table: &Table, model: &Model) -> Option<Vec<f64>> {
    let Some(clock) = clock(model) else { return Some(vec![0.0; table.rows.len()]) };
    if !Clock::is_in(table) {
        return table.error(
            "the model runs through time, so each row needs a `time (d)`, a `date` or a `period`",
        );
    }
    let times = clock.times(table, true)?;
    match times.iter().position(|&time| !is_within(clock, time)) {
        Some(row) => table.row_error(
            &table.rows[row],
            "its time is outside the model's periods; add periods, or remove the row",
        ),
        None => Some(times),
    }
}
