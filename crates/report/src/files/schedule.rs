//! The files of `schedule`.

use std::io;

use project::Model;

use super::formats::csv::{Csv, csv_file, number, text};
use super::formats::json::result_file;
use super::formats::page_file;
use super::formats::raster::length_raster;
use super::output::Output;
use crate::error::Error;
use crate::html;
use crate::results::{Run, ScheduleResult, ScheduleSolution, reported_heads};
use crate::text::figures::with_unit;
use crate::text::schedule::name_of;

/// The most rows in `kernels.csv`.
const MOST_KERNELS: usize = 100_000;

impl ScheduleResult {
    /// The files that `schedule` writes.
    pub const FILES: &[&str] =
        &["plan.csv", "rule.csv", "kernels.csv", "heads.tif", "report.html", "result.json"];

    /// Writes the [files](Self::FILES), and gives the summary.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        model: &Model,
        solution: ScheduleSolution<'_>,
    ) -> Result<String, Error> {
        let heads = reported_heads(model, &solution.plan.all_heads[1]);
        output.write(vec![
            csv_file("plan.csv", |csv| plan_table(self, csv)),
            csv_file("rule.csv", |csv| rule_table(self, solution, csv)),
            csv_file("kernels.csv", |csv| kernels_table(self, solution, csv)),
            length_raster("heads.tif", model, &heads),
            page_file(run, || html::schedule::page(self, solution, model, &heads)),
            result_file(run, self),
        ])?;
        Ok(self.summary())
    }
}

fn plan_table(result: &ScheduleResult, csv: &mut Csv) -> io::Result<()> {
    let unit = &result.rate_unit;
    let mut headers = vec!["period".to_owned(), format!("total ({unit})")];
    headers.extend(result.supplies().map(|(name, _)| format!("{name} ({unit})")));
    headers.extend(result.points.iter().map(|point| format!("head at {} (m)", point.name)));
    headers.extend(result.quantities.iter().map(|it| with_unit(&it.title(), &it.unit)));
    csv.row(headers.into_iter().map(text))?;
    for period in 0..result.depletion.len() {
        let rates = result.supplies().map(|(_, rates)| rates[period]);
        let heads = result.points.iter().map(|point| point.head_m[period]);
        let others = result.quantities.iter().map(|quantity| quantity.values[period]);
        let first = [(result.first_period + period) as f64, rates.clone().sum()];
        csv.row(first.into_iter().chain(rates).chain(heads).chain(others).map(number))?;
    }
    Ok(())
}

/// The operating rule, with a row for each period and well. It holds every figure that an
/// operator needs.
fn rule_table(
    result: &ScheduleResult,
    solution: ScheduleSolution<'_>,
    csv: &mut Csv,
) -> io::Result<()> {
    let ScheduleSolution { schedule, rule, .. } = solution;
    let (unit, size) = (&result.rate_unit, schedule.rate_unit.size());
    let (planned, for_each, per_factor) = match schedule.usual_rain {
        Some(depth) => ("planned rain (mm)", "for each mm of rain above plan", 1e3 * depth),
        None => ("planned recharge factor", "for each 1 of that factor above plan", 1.0),
    };
    let mut headers = vec![
        "period".to_owned(),
        "well".to_owned(),
        format!("planned rate ({unit})"),
        planned.to_owned(),
        format!("{for_each} ({unit})"),
    ];
    for name in rule.cells.iter().map(|&cell| name_of(schedule, cell)) {
        headers.push(format!("planned starting head at {name} (m)"));
        headers.push(format!("for each m above that at {name} ({unit})"));
    }
    csv.row(headers.into_iter().map(text))?;
    for period in 0..result.depletion.len() {
        for (index, well) in result.wells.iter().enumerate() {
            let by_recharge = [
                well.rates[period],
                per_factor * schedule.problem.recharge[period],
                rule.by_recharge[period][index] / (size * per_factor),
            ];
            let by_head = rule.starting_heads[period].iter().zip(&rule.by_head[period][index]);
            let by_head = by_head.flat_map(|(&head, gain)| [head, gain / size]);
            csv.push(number((result.first_period + period) as f64))?;
            csv.push(text(&well.name))?;
            csv.row(by_recharge.into_iter().chain(by_head).map(number))?;
        }
    }
    Ok(())
}

/// The response to the first period's pumping: in a linear aquifer the others are the same, shifted.
fn kernels_table(
    result: &ScheduleResult,
    solution: ScheduleSolution<'_>,
    csv: &mut Csv,
) -> io::Result<()> {
    let (wells, points) = (result.wells.len(), result.points.len());
    let (unit, first) = (&result.rate_unit, result.first_period);
    let drawdown = format!("drawdown for one {unit} in period {first} (m)");
    csv.row(["period", "well", "point", &drawdown].map(text))?;
    for index in 0..(result.depletion.len() * wells * points).min(MOST_KERNELS) {
        let (period, well, point) =
            (index / (wells * points), index / points % wells, index % points);
        let drawdown = solution.plan.kernels.drawdown(point, period, well, 0);
        csv.row([
            number((result.first_period + period) as f64),
            text(&result.wells[well].name),
            text(&result.points[point].name),
            number(drawdown * solution.schedule.rate_unit.size()),
        ])?;
    }
    Ok(())
}
