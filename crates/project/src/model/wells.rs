//! Tables of wells.

use std::borrow::Cow;
use std::collections::HashMap;
use std::{iter, ops};

use flow::Well;
use gis::Point;

use super::flow_model::Model;
use super::screens::Location;
use crate::table::{Name, Row, Table, name_key};
use crate::values::range::Range;
use crate::values::text::counted;
use crate::values::units::FLOW;

pub(crate) const RATE: Name<'_> = Name(
    "rate|pumping rate|pump rate|pumping|flow rate|flow|discharge|abstraction|extraction|withdrawal|yield|q|inflow|دبی",
);

/// What is assumed of wells that give no layer.
pub(crate) const IN_ALL_LAYERS: &str = "are taken to be open to all";

/// Two records of one well may differ by so many metres, as when degrees have four decimals.
const SAME_PLACE: f64 = 10.0;
/// The same for two with one name, which may have been surveyed apart or in two datums.
const SAME_NAMED_PLACE: f64 = 100.0;
/// A well is compared with so many of the latest that have its name.
const MOST_NAMESAKES: usize = 100;

/// A row of a table of wells.
pub(crate) struct WellRow {
    /// As it was given.
    pub place: Point,
    pub rate: f64,
}

impl Model {
    /// Adds an entry for each layer that a well is open to, with its share of the `rate`.
    pub(crate) fn add_well(&mut self, name: String, location: &Location, rate: f64) {
        let opening = self.shares(location.opening(self));
        if opening.len() > 1 {
            self.well_shares.insert(self.wells.len(), opening.iter().map(|it| it.1).collect());
        }
        for (cell, share) in opening {
            self.wells.push((name.clone(), location.place));
            self.stresses.wells.push(Well { cell, rate: share * rate, fade: self.fade });
        }
    }

    /// The name and place of each of `wells`, and then of each screen of the multi-aquifer wells.
    #[doc(hidden)]
    pub fn neighbours(&self) -> impl Iterator<Item = (Cow<'_, str>, Point)> {
        let names = self.imported().into_iter().flat_map(|it| it.model.multi_aquifer_well_names());
        let screened = self.stresses.multi_aquifer_wells.iter().zip(names).zip(1..);
        let screens = screened.flat_map(move |((well, name), number)| {
            let name =
                name.map_or_else(|| format!("multi-aquifer well {number}").into(), Cow::from);
            well.screens.iter().map(move |screen| (name.clone(), self.frame.centre(screen.cell)))
        });
        self.wells.iter().map(|(name, place)| (name.into(), *place)).chain(screens)
    }

    /// Which of so many `entries` in a list of this model's wells make up each well. One that is open to
    /// several layers has an entry for each.
    #[doc(hidden)]
    pub fn whole_wells(&self, entries: usize) -> impl Iterator<Item = ops::Range<usize>> + Clone {
        let from = move |first: usize| {
            (first < entries).then(|| first..entries.min(first + self.parts_of_well(first).count()))
        };
        iter::successors(from(0), move |well| from(well.end))
    }

    /// The name, place and whole rate of each of `wells`.
    #[doc(hidden)]
    pub fn well_rates(&self) -> impl Iterator<Item = (&(String, Point), f64)> {
        self.whole_wells(self.wells.len()).map(|parts| {
            (&self.wells[parts.start], self.stresses.wells[parts].iter().map(|it| it.rate).sum())
        })
    }

    /// The entries of the well that begins at `first`, with their shares.
    pub(crate) fn parts_of_well(&self, first: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        (first..).zip(self.well_shares.get(&first).map_or(&[1.0][..], |it| it).iter().copied())
    }
}

/// Wells that pump for all time.
pub(crate) fn read_wells(table: &Table, model: &Model) -> Option<Vec<WellRow>> {
    let points = table.points(&model.frame);
    let cells =
        points.as_ref().and_then(|points| table.cells_of(points, &model.frame, &model.aquifer));
    let rates = table.values(RATE, FLOW, Range::Any)?;
    let points = cells.and(points)?;
    check_dates(table)?;
    warn_of_sign(table, &rates);
    let well = |row: usize| WellRow { place: points[row], rate: rates[row] * table.source.factor };
    Some((0..rates.len()).map(well).collect())
}

/// Rates for several dates would be added up.
fn check_dates(table: &Table) -> Option<()> {
    if let Some(pooled) = table.pooled().filter(|pooled| pooled.is_plain) {
        let message = format!("{}; if they do add up, give each its own name", pooled.message);
        return table.row_error(pooled.row, message);
    }
    table.warn_of_moved_wells();
    table.warn_of_unused_ends();
    if let Some(well) = table.unevenly_averaged() {
        table.warn(format_args!(
            "the rows of a well such as {well} do not cover the time evenly, so their mean may not \
             be its mean rate; add rows of 0 for the times without pumping"
        ));
    }
    Some(())
}

/// MODFLOW writes pumping as negative. A negative `factor` shows that the sign was thought of.
pub(crate) fn warn_of_sign(table: &Table, rates: &[f64]) {
    if table.source.factor > 0.0 && rates.iter().sum::<f64>() < 0.0 {
        table.warn(format_args!(
            "with {} it puts more water in than it takes out, since a well's rate is positive \
             when pumped out; if it has MODFLOW's sign, {}",
            counted(rates.iter().filter(|&&rate| rate < 0.0).count(), "negative rate"),
            table.source.remedy(&format!("factor = {}", -table.source.factor))
        ));
    }
}

pub(crate) fn is_same_place(place: Point, other: Point, model: &Model) -> bool {
    model.metres_between(place, other) <= SAME_PLACE
}

/// Warns of `wells` that the table or the model has already.
pub(crate) fn check_register(table: &Table, wells: &[WellRow], model: &Model) {
    let mut by_name = HashMap::<_, Vec<Point>>::new();
    // For each place and rate, whether it is from an earlier table.
    let mut by_place = HashMap::new();
    for ((name, place), well) in model.wells.iter().zip(&model.stresses.wells) {
        by_name.entry(name_key(name)).or_default().push(*place);
        by_place.insert((place.map(f64::to_bits), well.rate.to_bits()), true);
    }
    let mut repeated: Vec<&Row> = Vec::new();
    for (row, &WellRow { place, rate, .. }) in table.rows.iter().zip(wells) {
        let name = table.name_of(row);
        let has_namesake = name.as_ref().is_some_and(|name| {
            let places = by_name.entry(name_key(name)).or_default();
            places.push(place);
            let mut latest = places.iter().rev().skip(1).take(MOST_NAMESAKES);
            latest.any(|&other| model.metres_between(place, other) <= SAME_NAMED_PLACE)
        });
        // A register may put all the wells of a parcel at its centre, under their own names.
        let key = (place.map(f64::to_bits), rate.to_bits());
        let is_copy = by_place.get(&key).is_some_and(|&is_earlier| is_earlier || name.is_none());
        by_place.entry(key).or_insert(false);
        if rate != 0.0 && (is_copy || has_namesake) {
            repeated.push(row);
        }
    }
    if !repeated.is_empty() {
        table.warn(format_args!(
            "these rows seem to repeat a well, and their rates are added to its own: {}; keep \
             one row for each well",
            table.labels(&repeated)
        ));
    }
}
