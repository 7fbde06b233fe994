//! The limits of a schedule on heads, on differences between them, and on surface water.

use flow::Cell;
use siting::{Monitor, Monitored};
use supply::schedule::{Limit, Measure, Periods, Problem};

use super::keys::ScheduleKeys;
use super::periods::PlanPeriods;
use crate::keys::Key;
use crate::model::Model;
use crate::reading::{Location, all};
use crate::table::{Name, Table};
use crate::values::range::Range::{Any, Positive};
use crate::values::units::{LENGTH, RATIO};

const MIN_HEAD: Name<'_> = Name("min head|minimum head|lowest head|hmin");
const MAX_HEAD: Name<'_> = Name("max head|maximum head|highest head|hmax");
const DRAWDOWN: Name<'_> = Name("max drawdown|maximum drawdown");
const DIFFERENCES: [Name<'_>; 2] =
    [Name("min difference|minimum difference"), Name("max difference|maximum difference")];
const GRADIENTS: [Name<'_>; 2] =
    [Name("min gradient|minimum gradient"), Name("max gradient|maximum gradient")];
const DISTANCE: Name<'_> = Name("distance");

/// Adds limits to a problem, and keeps the names of what they apply to.
pub(super) struct Limits<'a> {
    pub model: &'a Model,
    pub periods: &'a PlanPeriods<'a>,
    pub problem: &'a mut Problem,
    pub point_names: Vec<(Cell, String)>,
    pub measure_names: Vec<(Measure, String)>,
}

impl Limits<'_> {
    fn add(&mut self, limit: Limit, periods: &Periods) {
        if *periods == Periods::ALL {
            self.problem.limits.push(limit);
        } else {
            self.problem.timed_limits.push((limit, periods.clone()));
        }
    }

    /// Holds a measure to a least and a greatest value, as far as those are given.
    pub fn add_range(
        &mut self,
        (measure, name): (Measure, &str),
        [least, most]: [Option<f64>; 2],
        periods: &Periods,
    ) {
        let least = least.map(|least| Limit::AtLeast(measure, least));
        for limit in least.into_iter().chain(most.map(|most| Limit::AtMost(measure, most))) {
            self.add(limit, periods);
        }
        self.measure_names.push((measure, name.to_owned()));
    }

    pub fn read_heads(&mut self, table: &Table) -> Option<()> {
        if ![MIN_HEAD, MAX_HEAD, DRAWDOWN].into_iter().any(|name| table.has(name)) {
            return table.error(
                "has no column `min head`, `max head` or `max drawdown`; add one, with its unit",
            );
        }
        let (cells, periods) = (self.model.main_cells(table)?, self.periods.of_rows(table)?);
        for (name, limit) in [
            (MIN_HEAD, Limit::MinHead as fn(_, _) -> _),
            (MAX_HEAD, Limit::MaxHead),
            (DRAWDOWN, Limit::Drawdown),
        ] {
            for (row, value) in table.optional_values(name, LENGTH, Any)?.into_iter().enumerate() {
                value.inspect(|&value| self.add(limit(cells[row], value), &periods[row]));
            }
        }
        self.point_names.extend(cells.into_iter().zip(table.names("point ")));
        Some(())
    }

    pub fn read_differences(&mut self, table: &Table) -> Option<()> {
        if !DIFFERENCES.into_iter().chain(GRADIENTS).any(|name| table.has(name)) {
            return table.error(
                "has no column `min difference`, `max difference`, `min gradient` or `max \
                 gradient`; add one",
            );
        }
        let from = self.model.main_cells(table)?;
        let (to, periods) = (self.model.second_cells(table, &from)?, self.periods.of_rows(table)?);
        let [differences, gradients] =
            [(DIFFERENCES, LENGTH), (GRADIENTS, RATIO)].map(|(names, dimension)| {
                all(names.map(|it| table.optional_values(it, dimension, Any)))
            });
        let (differences, gradients) = (differences?, gradients?);
        let distances = table.optional_values(DISTANCE, LENGTH, Positive)?;
        all(table.rows.iter().zip(table.names("pair ")).enumerate().map(|(index, (row, name))| {
            let cells = [from[index], to[index]];
            if cells[0] == cells[1] {
                return table.row_error(
                    row,
                    "both its ends are in one cell; give the other as `to row` and `to column`, \
                     `to x` and `to y`, or `to layer`",
                );
            }
            let distance = distances[index].unwrap_or_else(|| self.distance(cells));
            let [difference, gradient] =
                [&differences, &gradients].map(|it| [it[0][index], it[1][index]]);
            if gradient != [None; 2] && distance <= 0.0 {
                return table.row_error(row, "its cells are no distance apart; give a `distance`");
            }
            self.add_range((Measure::Difference(cells), &name), difference, &periods[index]);
            self.add_range((Measure::Gradient(cells, distance), &name), gradient, &periods[index]);
            Some(())
        }))
        .map(drop)
    }

    /// Between the centres of two cells in plan; or if one is over the other, between their middles.
    fn distance(&self, cells: [Cell; 2]) -> f64 {
        let Model { frame, aquifer, .. } = self.model;
        let [from, to] = cells.map(|cell| frame.centre(cell));
        let [upper, lower] = cells.map(|cell| 0.5 * (aquifer.top[cell] + aquifer.bottom[cell]));
        match self.model.metres_between(from, to) {
            _ if !self.model.has_places() => 0.0,
            0.0 => (upper - lower).abs(),
            apart => apart,
        }
    }

    /// Those of the schedule's own keys, and the `monitors` of `[wells]` in every period.
    pub fn read_surface_water(&mut self, keys: &ScheduleKeys, monitors: &[Monitor]) {
        let model = self.model;
        for monitor in monitors.iter().filter(|monitor| monitor.allowed_fall(0.0).is_some()) {
            self.add_monitor(monitor, None, &Periods::ALL);
        }
        for keys in &keys.streams.value {
            self.add_own(keys.stream.alone(model), None, &keys.periods, &keys.at);
        }
        for keys in &keys.gauges.value {
            self.add_own(keys.gauge.monitor(model), keys.max_flow.value, &keys.periods, &keys.at);
        }
        for keys in &keys.lakes.value {
            self.add_own(keys.lake.alone(model), keys.max_stage.value, &keys.periods, &keys.at);
        }
    }

    fn add_own(
        &mut self,
        monitor: Option<Monitor>,
        most: Option<f64>,
        periods: &Key<Option<Vec<String>>>,
        at: &Location,
    ) -> Option<()> {
        let (periods, monitor) = (self.periods.of_key(periods)?, monitor?);
        if monitor.allowed_fall(0.0).or(most).is_none() {
            return at.error("sets no limit; give one, or remove it");
        }
        self.add_monitor(&monitor, most, &periods)
    }

    fn add_monitor(
        &mut self,
        monitor: &Monitor,
        most: Option<f64>,
        periods: &Periods,
    ) -> Option<()> {
        let measure = match monitor.quantity {
            Monitored::Stream(ref reaches) => {
                let streams = &mut self.problem.streams;
                let position = streams.iter().position(|known| known == reaches);
                let position = position.unwrap_or(streams.len());
                streams.extend((position == streams.len()).then(|| reaches.clone()));
                Measure::Gain(position)
            }
            Monitored::Gauge(reach) => Measure::Flow(reach),
            Monitored::Lake(lake) => Measure::Stage(lake),
            _ => return None,
        };
        self.add_range((measure, &monitor.name), [monitor.min_value, most], periods);
        monitor.max_fall.inspect(|&fall| self.add(Limit::Fall(measure, fall), periods));
        Some(())
    }
}
