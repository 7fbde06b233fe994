//! The result of `schedule`.

use flow::Cell;
use maud::html;
use project::{Model, Schedule, Weather};
use serde::Serialize;
use supply::schedule::{self, Achieved, Binding, Horizon, Limit, Objective, Plan, Rule};

use crate::budget::DAY;
use crate::chart::{Plot, Series, Style, at_most};
use crate::figures::{counted, figures, grouped, in_unit, isolated, percent};
use crate::gis_files::{length_raster, reported_heads};
use crate::map::{Map, Pin, Symbol};
use crate::page::Page;
use crate::scene::flow_assumptions;
use crate::table::{Table, csv_file, number, text};
use crate::{Error, Output, Run};

/// The files that `schedule` writes.
pub const FILES: &[&str] =
    &["plan.csv", "rule.csv", "kernels.csv", "heads.tif", "report.html", "result.json"];
const MOST_KERNELS: usize = 100_000;

/// A schedule, and what its checks showed.
#[derive(Serialize)]
pub struct ScheduleResult<'a> {
    objective: f64,
    objective_kind: &'static str,
    rate_unit: String,
    wells: Vec<WellResult<'a>>,
    points: Vec<PointResult>,
    depletion: Vec<f64>,
    binding_limits: Vec<BindingResult>,
    demand_prices: Vec<f64>,
    linearisations: usize,
    check: CheckResult,
    reliability: Option<ReliabilityResult>,
    #[serde(skip)]
    sources: (&'a Schedule, &'a Plan, &'a Rule),
}

#[derive(Serialize)]
struct WellResult<'a> {
    name: &'a str,
    x: f64,
    y: f64,
    rates: Vec<f64>,
}

#[derive(Serialize)]
struct PointResult {
    name: String,
    x: f64,
    y: f64,
    head_m: Vec<f64>,
    head_with_fine_steps_m: Vec<f64>,
}

#[derive(Serialize)]
struct BindingResult {
    limit: String,
    period: usize,
    /// For each metre, or each unit of rate.
    shadow_price: f64,
}

#[derive(Serialize)]
struct CheckResult {
    largest_excess_m: f64,
    budget_discrepancy_percent: f64,
    fine_steps: usize,
    holds_with_fine_steps: bool,
}

#[derive(Serialize)]
struct ReliabilityResult {
    asked: f64,
    achieved: f64,
    supply_met: f64,
    limits_kept: f64,
    periods: usize,
    record_is_synthetic: bool,
}

fn name_of(schedule: &Schedule, cell: Cell) -> String {
    let well = schedule
        .problem
        .sources
        .iter()
        .zip(&schedule.well_names)
        .find(|(source, _)| source.cell == cell)
        .map(|found| found.1);
    isolated(
        schedule
            .point_names
            .iter()
            .find(|point| point.0 == cell)
            .map(|point| &point.1)
            .or(well)
            .map_or("", String::as_str),
    )
}

fn in_words(schedule: &Schedule, limit: Limit) -> String {
    let at = |what: &str, cell, metres: f64| {
        format!("the {what} of {} m at {}", grouped(metres, 2), name_of(schedule, cell))
    };
    match limit {
        Limit::MinHead(cell, level) => at("lowest head", cell, level),
        Limit::MaxHead(cell, level) => at("highest head", cell, level),
        Limit::Drawdown(cell, most) => at("drawdown", cell, most),
        Limit::Depletion(most) => {
            format!("the loss from rivers of {}", in_unit(most, &schedule.rate_unit))
        }
        _ => "a limit".to_owned(),
    }
}

fn passed_by(schedule: &Schedule, breach: &Binding) -> String {
    let amount = breach.limit.cell().map_or_else(
        || in_unit(breach.price, &schedule.rate_unit),
        |_| format!("{} m", figures(breach.price, 2)),
    );
    format!(
        "{} is passed by {amount} in period {}",
        in_words(schedule, breach.limit),
        breach.period + 1
    )
}

/// The limits in conflict, if that is why there is no schedule.
pub fn no_plan(schedule: &Schedule, error: &schedule::Error) -> Option<String> {
    let worst = |conflicts: &[Binding], words: &dyn Fn(&Binding) -> String| {
        let mut conflicts = conflicts.to_vec();
        conflicts.sort_by(|a, b| b.price.total_cmp(&a.price));
        let more = if conflicts.len() > 6 {
            format!("; and {} more", conflicts.len() - 6)
        } else {
            String::new()
        };
        conflicts.iter().take(6).map(words).collect::<Vec<_>>().join("; ") + &more
    };
    match error {
        schedule::Error::DemandTooHigh { share, conflicts, at_capacity } => {
            let limits = worst(conflicts, &|conflict| {
                format!("{} in period {}", in_words(schedule, conflict.limit), conflict.period + 1)
            });
            let limits =
                if *at_capacity { "the wells' capacities or least rates" } else { &limits };
            Some(format!(
                "the demand cannot be met: the largest feasible share of it is {share:.6}. In conflict with it: {limits}. Ease those limits, add wells, or lower the demand"
            ))
        }
        schedule::Error::LimitsConflict { conflicts } => Some(format!(
            "no rates keep the limits, so no share of a demand can be met. At best, {}. Ease those limits",
            worst(conflicts, &|breach| passed_by(schedule, breach))
        )),
        _ => None,
    }
}

impl<'a> ScheduleResult<'a> {
    /// `achieved` is how the rule fared on the schedule's weather.
    pub fn new(
        model: &Model,
        schedule: &'a Schedule,
        plan: &'a Plan,
        rule: &'a Rule,
        achieved: Option<Achieved>,
    ) -> Self {
        let (problem, unit) = (&schedule.problem, schedule.rate_unit.size());
        let (objective_kind, worth) = match problem.objective {
            Objective::FirmYield => ("firm_yield", 1.0 / unit),
            Objective::Total => ("total", 1.0 / unit),
            _ => ("cost", 1.0),
        };
        let column = |rows: &[Vec<f64>], index: usize| {
            rows.iter().map(|row| row[index]).collect::<Vec<f64>>()
        };
        let well = |(index, name): (usize, &'a String)| {
            let [x, y] = model.frame.centre(problem.sources[index].cell);
            WellResult {
                name,
                x,
                y,
                rates: column(&plan.rates, index).into_iter().map(|rate| rate / unit).collect(),
            }
        };
        let point = |(index, &cell): (usize, &Cell)| {
            let [x, y] = model.frame.centre(cell);
            PointResult {
                name: name_of(schedule, cell),
                x,
                y,
                head_m: column(&plan.heads, index),
                head_with_fine_steps_m: column(&plan.fine_heads, index),
            }
        };
        let binding = |binding: &Binding| BindingResult {
            limit: in_words(schedule, binding.limit),
            period: binding.period + 1,
            shadow_price: binding.price * worth * binding.limit.cell().map_or(unit, |_| 1.0),
        };
        let reliability = |(achieved, asked): (Achieved, f64)| ReliabilityResult {
            asked,
            achieved: achieved.both,
            supply_met: achieved.supplied,
            limits_kept: achieved.within_limits,
            periods: achieved.periods,
            record_is_synthetic: matches!(schedule.weather, Weather::Synthetic(_)),
        };
        Self {
            objective: plan.objective * worth,
            objective_kind,
            rate_unit: schedule.rate_unit.to_string(),
            wells: schedule.well_names.iter().enumerate().map(well).collect(),
            points: plan.cells.iter().enumerate().map(point).collect(),
            depletion: plan.depletion.iter().map(|rate| rate / unit).collect(),
            binding_limits: plan.binding.iter().map(binding).collect(),
            demand_prices: plan.demand_prices.iter().map(|price| price * unit).collect(),
            linearisations: plan.rounds,
            check: CheckResult {
                largest_excess_m: plan.largest_excess,
                budget_discrepancy_percent: plan.worst_discrepancy,
                fine_steps: plan.fine_steps,
                holds_with_fine_steps: plan.fine_breach.is_none(),
            },
            reliability: achieved.zip(schedule.reliability).map(reliability),
            sources: (schedule, plan, rule),
        }
    }

    /// Warnings from the checks.
    pub fn warnings(&self) -> Vec<String> {
        let (schedule, plan, _) = self.sources;
        let coarse = plan.fine_breach.map(|breach| {
            format!("the plan holds only at the coarse step: with {} steps a period, {}; raise `schedule.steps`", plan.fine_steps, passed_by(schedule, &breach))
        });
        let short = self.reliability.as_ref().filter(|found| found.achieved < found.asked);
        coarse
            .into_iter()
            .chain(short.map(|found| {
                format!(
                    "the rule achieved {}, under the {} that was asked for",
                    percent(found.achieved),
                    percent(found.asked)
                )
            }))
            .collect()
    }

    fn lead(&self) -> Vec<String> {
        let (pumping, value) = (
            counted(
                self.wells.iter().filter(|well| well.rates.iter().any(|&rate| rate > 0.0)).count(),
                "well",
            ),
            figures(self.objective, 6),
        );
        let mut lead = vec![match self.objective_kind {
            "cost" => format!("The least cost is {value}, with {pumping} pumping."),
            "total" => format!(
                "The rates add up to at most {value} {} over all periods, with {pumping} pumping.",
                self.rate_unit
            ),
            _ => format!("The firm yield is {value} {}, with {pumping} pumping.", self.rate_unit),
        }];
        let dearest =
            self.binding_limits.iter().max_by(|a, b| a.shadow_price.total_cmp(&b.shadow_price));
        lead.push(dearest.map_or("No limit on heads or rivers binds.".to_owned(), |found| {
            format!("The limit that matters most is {}, in period {}.", found.limit, found.period)
        }));
        lead.push(
            if self.check.holds_with_fine_steps {
                "The plan holds in the full model, also with finer time steps."
            } else {
                "The plan holds in the full model at its own time step, but not with finer ones."
            }
            .to_owned(),
        );
        lead.extend(self.reliability.as_ref().map(|found| {
            let record = if found.record_is_synthetic { "a synthetic record" } else { "the record" };
            format!("Run over {record} of {}, the rule met the supply and kept the limits in {} of them; {} was asked for.", counted(found.periods, "period"), percent(found.achieved), percent(found.asked))
        }));
        lead
    }

    fn table(&self, most_wells: usize) -> Table {
        let shown: Vec<_> = self
            .wells
            .iter()
            .filter(|well| well.rates.iter().any(|&rate| rate > 0.0))
            .take(most_wells)
            .collect();
        let total = |period: usize| self.wells.iter().map(|well| well.rates[period]).sum::<f64>();
        let row = |period: usize| {
            [(period + 1).to_string()]
                .into_iter()
                .chain(
                    [total(period)]
                        .into_iter()
                        .chain(shown.iter().map(|well| well.rates[period]))
                        .map(|rate| figures(rate, 4)),
                )
                .collect()
        };
        let headers = ["Period".to_owned(), format!("Total ({})", self.rate_unit)]
            .into_iter()
            .chain(shown.iter().map(|well| well.name.to_owned()));
        Table::new(headers, (0..self.depletion.len()).map(row))
    }

    fn heads_plot(&self, index: usize) -> Plot {
        let ((schedule, plan, _), point) = (self.sources, &self.points[index]);
        let line = |name: &str, style, heads: Vec<f64>| {
            Series::new(
                name,
                style,
                heads.into_iter().zip(1..).map(|(head, period)| [f64::from(period), head]),
            )
        };
        let mut series = vec![
            line("Planned", Style::Line, point.head_m.clone()),
            line("With finer steps", Style::Line, point.head_with_fine_steps_m.clone()),
        ];
        for &limit in
            schedule.problem.limits.iter().filter(|limit| limit.cell() == Some(plan.cells[index]))
        {
            let level = |unpumped: &Vec<f64>| match limit {
                Limit::Drawdown(_, most) => unpumped[index] - most,
                Limit::MinHead(_, level) | Limit::MaxHead(_, level) => level,
                _ => f64::NAN,
            };
            series.push(
                line("Limit", Style::Dashed, plan.unpumped_heads.iter().map(level).collect())
                    .coloured(crate::chart::INK),
            );
        }
        Plot {
            title: format!("Head at {}", point.name),
            axes: ["End of period", "Head (m)"].map(str::to_owned),
            series,
        }
    }

    fn page(&self, model: &Model) -> Page {
        let (schedule, plan, _) = self.sources;
        let (problem, periods) = (&schedule.problem, self.depletion.len());
        let mut page = Page::new("Pumping schedule", self.lead());
        let edges: Vec<f64> = (0..=periods).map(|edge| edge as f64 + 0.5).collect();
        let rates = at_most(
            self.wells.iter().map(|well| (well.name.to_owned(), well.rates.clone())).collect(),
            "other wells",
        );
        let series = rates
            .into_iter()
            .map(|(name, rates)| Series::steps(name, Style::Stacked, &edges, rates))
            .collect();
        let plot = Plot {
            title: "Pumping by well".to_owned(),
            axes: ["Period".to_owned(), format!("Rate ({})", self.rate_unit)],
            series,
        };
        page.section("The schedule", html! { @if periods > 1 { (plot) } (self.table(10)) p.muted { "plan.csv has every well. rule.csv has the operating rule: each well's planned rate and head, and how much more it may pump for each metre that the heads at the wells stand above the plan." } });

        let price_at = |index: &usize| {
            plan.binding
                .iter()
                .filter(|binding| binding.limit.cell() == Some(plan.cells[*index]))
                .map(|binding| binding.price)
                .sum::<f64>()
        };
        let mut watched: Vec<usize> = (0..plan.cells.len()).collect();
        watched.sort_by(|a, b| price_at(b).total_cmp(&price_at(a)));
        let row = |found: &BindingResult| {
            vec![found.limit.clone(), found.period.to_string(), figures(found.shadow_price, 3)]
        };
        let heads = Table::new(
            ["Point", "Head (m)"],
            self.points.iter().map(|point| vec![point.name.clone(), grouped(point.head_m[0], 2)]),
        );
        page.section("Heads against their limits", html! {
            @if periods > 1 { @for &index in watched.iter().take(4) { (self.heads_plot(index)) } } @else { (heads) }
            @if !self.binding_limits.is_empty() {
                p { "A shadow price is what the objective would gain if the limit were eased by one metre, or one " (self.rate_unit) ", in that period." }
                (Table::new(["Limit that binds", "Period", "Shadow price"], self.binding_limits.iter().take(40).map(row)))
            }
        });
        let mut map = Map::new(model, &reported_heads(model, &plan.all_heads[1]));
        map.pins.extend(self.points.iter().map(|point| Pin {
            symbol: Symbol::Observation,
            kind: "Watched point".to_owned(),
            place: [point.x, point.y],
            label: None,
            tip: point.name.clone(),
        }));
        map.pins.extend(self.wells.iter().map(|well| {
            let tip = format!(
                "{}\nMean {} {}",
                well.name,
                figures(well.rates.iter().sum::<f64>() / periods as f64, 3),
                self.rate_unit
            );
            Pin {
                symbol: Symbol::Proposed,
                kind: "Scheduled well".to_owned(),
                place: [well.x, well.y],
                label: Some(well.name.to_owned()),
                tip,
            }
        }));
        page.section("Heads at the end of the last period", html! { (map) });
        let scheme = format!(
            "{} of {} days, each in {}",
            counted(periods, "period"),
            figures(problem.period_length / DAY, 3),
            counted(problem.steps, "implicit step")
        );
        page.assume([
            flow_assumptions(model),
            match problem.horizon {
                Horizon::Steady => "the plan is a steady state".to_owned(),
                Horizon::Cycle => format!("the plan is a cycle that repeats for ever: {scheme}; limits hold at the end of each period"),
                _ => format!("the plan runs from the starting heads for {scheme}; limits hold at the end of each period, and nothing is asked of the time after"),
            },
        ]);
        page.assume(schedule.reliability.map(|asked| format!("the plan counts on the recharge that each period exceeds with a probability of {}, in every period together", percent(asked))));
        if let Weather::Synthetic(variation) = schedule.weather {
            page.assume([format!("the record is synthetic: independent log-normal periods with a coefficient of variation of {variation}")]);
        }
        page
    }

    /// Writes the [`FILES`], and gives the summary.
    pub fn write(&self, output: &Output, run: &Run, model: &Model) -> Result<String, Error> {
        let (schedule, plan, rule) = self.sources;
        let (unit, size, periods, wells) =
            (&self.rate_unit, schedule.rate_unit.size(), plan.rates.len(), self.wells.len());
        let plan_headers = ["period".to_owned(), format!("total ({unit})")]
            .into_iter()
            .chain(self.wells.iter().map(|well| format!("{} ({unit})", well.name)));
        let plan_headers = plan_headers
            .chain(self.points.iter().map(|point| format!("head at {} (m)", point.name)));
        let plan_row = |period: usize| {
            let rates = self.wells.iter().map(|well| well.rates[period]);
            [(period + 1) as f64, rates.clone().sum()]
                .into_iter()
                .chain(rates)
                .chain(plan.heads[period].iter().copied())
                .map(number)
                .collect()
        };
        let rule_headers = [
            "period".to_owned(),
            "well".to_owned(),
            format!("planned rate ({unit})"),
            "planned head (m)".to_owned(),
        ];
        let rule_headers = rule_headers.into_iter().chain(
            self.wells
                .iter()
                .map(|well| format!("for each m above plan at {} ({unit})", well.name)),
        );
        let watched = |well: usize| {
            plan.cells.partition_point(|&cell| cell < schedule.problem.sources[well].cell)
        };
        let rule_row = |index: usize| {
            let (period, well) = (index / wells, index % wells);
            let first = [
                number((period + 1) as f64),
                text(self.wells[well].name),
                number(self.wells[well].rates[period]),
                number(plan.heads[period][watched(well)]),
            ];
            first
                .into_iter()
                .chain(rule.gains[period][well].iter().map(|gain| number(gain / size)))
                .collect()
        };
        // Those of the first period's pumping: in a linear aquifer the others are the same, shifted.
        let kernel_row = |index: usize| {
            let (period, well, point) = (
                index / (wells * self.points.len()),
                index / self.points.len() % wells,
                index % self.points.len(),
            );
            vec![
                number((period + 1) as f64),
                text(self.wells[well].name),
                text(&self.points[point].name),
                number(plan.kernels.drawdown(point, period, well, 0) * size),
            ]
        };
        let kernel_headers = [
            "period".to_owned(),
            "well".to_owned(),
            "point".to_owned(),
            format!("drawdown for one {unit} in period 1 (m)"),
        ];
        output.write(vec![
            csv_file("plan.csv", plan_headers, || (0..periods).map(plan_row)),
            csv_file("rule.csv", rule_headers, || (0..periods * wells).map(rule_row)),
            csv_file("kernels.csv", kernel_headers, || {
                (0..(periods * wells * self.points.len()).min(MOST_KERNELS)).map(kernel_row)
            }),
            length_raster("heads.tif", model, reported_heads(model, &plan.all_heads[1])),
            run.page_file(|| self.page(model)),
            run.result_file(self),
        ])?;
        let mut table = self.table(6);
        table.rows.truncate(12);
        Ok(format!("{}\n\n{table}", self.lead().join("\n")))
    }
}
