//! The result of `schedule`.

use project::{Model, Schedule, Weather};
use serde::Serialize;
use supply::Stage;
use supply::schedule::{Achieved, Binding, Measure, Objective, Plan, Rule};

use super::run::rest_of;
use super::schedule_parts::{LimitedQuantity, ScheduleAccounts, ScheduledImport};
use crate::text::figures::{DAY, percent};
use crate::text::schedule::{name_of, passed_by, schedule_limit, spans_periods, terms_of};

/// A pumping schedule, and what its checks showed. Rates are in `rate_unit`, and lists have a
/// value for each period.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScheduleResult {
    /// The least cost, the firm yield, the sum of the rates, or the net benefit. In that sum, each
    /// period counts by its length over the mean length.
    pub objective: f64,
    /// Which of those: `cost`, `firm_yield`, `total` or `net_benefit`.
    pub objective_kind: &'static str,
    /// Whether the search ended at an optimum of the last linearisation, with a checked certificate.
    pub converged: bool,
    /// The project's unit of rate.
    pub rate_unit: String,
    /// The number of the first period.
    pub first_period: usize,
    /// The length of each.
    pub period_days: Vec<f64>,
    /// What is pumped and imported over all periods, less what is injected.
    pub volume_m3: f64,
    /// What the plan costs and earns, if it was chosen by that.
    pub accounts: Option<ScheduleAccounts>,
    /// If some wells may be built: the share by which another choice of them might better the
    /// objective, in the last linearisation. It is infinite, and null in JSON, if that is not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub choice_gap: Option<f64>,
    /// What each well pumps.
    pub wells: Vec<ScheduledWell>,
    /// What is taken of each import.
    pub imports: Vec<ScheduledImport>,
    /// The other quantities that are limited.
    pub quantities: Vec<LimitedQuantity>,
    /// The heads at the wells, and at the points that have limits.
    pub points: Vec<PointResult>,
    /// What the wells draw from streams, lakes and springs.
    pub depletion: Vec<f64>,
    /// The limits that hold the objective back.
    pub binding_limits: Vec<BindingResult>,
    /// The cost of one more unit of demand.
    pub demand_prices: Vec<f64>,
    /// How often the aquifer was linearised.
    pub linearisations: usize,
    /// The plan in the full model.
    pub check: PlanCheck,
    /// How the operating rule fared, if the project asks for a reliability.
    pub reliability: Option<RuleReliability>,
}

/// One well of a schedule.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScheduledWell {
    /// Its name.
    pub name: String,
    /// The easting of its cell's centre.
    pub x: f64,
    /// The northing.
    pub y: f64,
    /// The highest layer that it draws from, from 1.
    pub first_layer: usize,
    /// The lowest.
    pub last_layer: usize,
    /// Whether it is built, if the plan chose that.
    pub built: Option<bool>,
    /// Its rate in each period. That of an injection is negative.
    pub rates: Vec<f64>,
}

/// A point whose head a schedule watches.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PointResult {
    /// Its name.
    pub name: String,
    /// The easting of its cell's centre.
    pub x: f64,
    /// The northing.
    pub y: f64,
    /// Its layer, from 1.
    pub layer: usize,
    /// The head at the end of each period.
    pub head_m: Vec<f64>,
    /// The same with finer time steps.
    pub head_with_fine_steps_m: Vec<f64>,
}

/// A limit that binds in one period.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BindingResult {
    /// The limit in words.
    pub limit: String,
    /// The number of the period.
    pub period: usize,
    /// Whether it is on a volume over several periods, and not on that one.
    pub spans_periods: bool,
    /// What the objective would gain if the limit were eased by a metre of head, a unit of rate, or
    /// a cubic metre.
    pub shadow_price: f64,
}

/// A plan, run in the full nonlinear model.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PlanCheck {
    /// The most by which a head passes its limit.
    pub largest_excess_m: f64,
    /// The largest discrepancy in the budget of any step.
    pub budget_discrepancy_percent: f64,
    /// The time steps in a period of the finer run.
    pub fine_steps: usize,
    /// Whether the plan keeps its limits in that run too.
    pub holds_with_fine_steps: bool,
}

/// The operating rule, run over a record of recharge. Shares are of the record's periods.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RuleReliability {
    /// The share that the project asks for.
    pub asked: f64,
    /// The share in which the supply was met and the limits were kept.
    pub achieved: f64,
    /// The share in which the supply was met.
    pub supply_met: f64,
    /// The share in which the limits were kept.
    pub limits_kept: f64,
    /// The length of the record.
    pub periods: usize,
    /// Whether the record was drawn at random.
    pub record_is_synthetic: bool,
}

/// A scheduling problem and its solution, which the files show more of than the result holds.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ScheduleSolution<'a> {
    /// The problem.
    pub schedule: &'a Schedule,
    /// The plan.
    pub plan: &'a Plan,
    /// The operating rule around it.
    pub rule: &'a Rule,
}

impl<'a> ScheduleSolution<'a> {
    /// `plan` and `rule` must be those of `schedule`.
    pub fn new(schedule: &'a Schedule, plan: &'a Plan, rule: &'a Rule) -> Self {
        Self { schedule, plan, rule }
    }
}

/// The objective's name, and what turns its SI value into the project's units.
fn objective_of(schedule: &Schedule) -> (&'static str, f64) {
    let per_rate = 1.0 / schedule.rate_unit.size();
    match schedule.problem.objective {
        Objective::FirmYield => ("firm_yield", per_rate),
        Objective::Total => ("total", per_rate),
        Objective::Cost => ("cost", 1.0),
        Objective::NetBenefit => ("net_benefit", 1.0),
        _ => ("objective", 1.0),
    }
}

/// One item's value in each period.
fn column(rows: &[Vec<f64>], index: usize) -> Vec<f64> {
    rows.iter().map(|row| row[index]).collect()
}

impl ScheduledWell {
    fn new(model: &Model, schedule: &Schedule, plan: &Plan, index: usize) -> Self {
        let source = &schedule.problem.sources[index];
        let [x, y] = model.frame.centre(source.cell);
        let [first_layer, last_layer] = [source.shares.first(), source.shares.last()]
            .map(|end| 1 + model.aquifer.grid.layer(end.map_or(source.cell, |part| part.0)));
        let rates = plan.rates.iter().map(|rates| rates[index] / schedule.rate_unit.size());
        Self {
            name: schedule.well_names[index].clone(),
            x,
            y,
            first_layer,
            last_layer,
            built: plan.built[index],
            rates: rates.collect(),
        }
    }
}

impl PointResult {
    fn new(model: &Model, schedule: &Schedule, plan: &Plan, index: usize) -> Self {
        let cell = plan.cells[index];
        let [x, y] = model.frame.centre(cell);
        Self {
            name: name_of(schedule, cell),
            x,
            y,
            layer: 1 + model.aquifer.grid.layer(cell),
            head_m: column(&plan.heads, index),
            head_with_fine_steps_m: column(&plan.fine_heads, index),
        }
    }
}

impl ScheduleResult {
    /// `achieved` is how the rule fared on the schedule's weather.
    pub fn new(model: &Model, solution: ScheduleSolution<'_>, achieved: Option<Achieved>) -> Self {
        let ScheduleSolution { schedule, plan, .. } = solution;
        let (unit, (objective_kind, worth)) = (schedule.rate_unit.size(), objective_of(schedule));
        let binding = |binding: &Binding| BindingResult {
            limit: schedule_limit(schedule, binding.limit),
            period: schedule.first_period + binding.period,
            spans_periods: spans_periods(binding.limit),
            shadow_price: binding.price
                * worth
                * match binding.limit.measure() {
                    Some(Measure::Gradient(_, distance)) => 1.0 / distance,
                    Some(measure) => terms_of(schedule, measure).size,
                    None => binding.limit.cell().map_or(unit, |_| 1.0),
                },
        };
        let reliability = |(achieved, asked): (Achieved, f64)| RuleReliability {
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
            converged: !plan.may_be_suboptimal(),
            rate_unit: schedule.rate_unit.to_string(),
            first_period: schedule.first_period,
            period_days: (0..plan.rates.len())
                .map(|it| schedule.problem.length_of(it) / DAY)
                .collect(),
            volume_m3: plan.volume,
            accounts: ScheduleAccounts::new(schedule, plan),
            choice_gap: plan.built.iter().any(Option::is_some).then_some(plan.choice_gap),
            imports: ScheduledImport::all(schedule, plan),
            quantities: plan.readings.iter().map(|it| LimitedQuantity::new(schedule, it)).collect(),
            wells: (0..schedule.well_names.len())
                .map(|index| ScheduledWell::new(model, schedule, plan, index))
                .collect(),
            points: (0..plan.cells.len())
                .map(|index| PointResult::new(model, schedule, plan, index))
                .collect(),
            depletion: plan.depletion.iter().map(|rate| rate / unit).collect(),
            binding_limits: plan.binding.iter().map(binding).collect(),
            demand_prices: plan.demand_prices.iter().map(|price| price * unit).collect(),
            linearisations: plan.rounds,
            check: PlanCheck {
                largest_excess_m: plan.largest_excess,
                budget_discrepancy_percent: plan.worst_discrepancy,
                fine_steps: plan.fine_steps,
                holds_with_fine_steps: plan.fine_breach.is_none(),
            },
            reliability: achieved.zip(schedule.reliability).map(reliability),
        }
    }

    /// The name and the rates of each well, and then of each import.
    pub(crate) fn supplies(&self) -> impl Iterator<Item = (&str, &[f64])> + Clone {
        let wells = self.wells.iter().map(|well| (&*well.name, &well.rates[..]));
        wells.chain(self.imports.iter().map(|import| (&*import.name, &import.rates[..])))
    }

    /// The parts that it [lacks](super::Run::lacking), if the work was cut short.
    pub fn missing(
        &self,
        ScheduleSolution { schedule, plan, .. }: ScheduleSolution<'_>,
    ) -> Vec<String> {
        let has_record = matches!(schedule.weather, Weather::Record(_) | Weather::Synthetic(_));
        let is_untried = has_record && schedule.reliability.is_some() && self.reliability.is_none();
        let stages =
            [(!plan.finished).then_some(Stage::Search), is_untried.then_some(Stage::RuleTrial)];
        stages.into_iter().flatten().map(rest_of).collect()
    }

    /// Warnings from the checks.
    pub fn warnings(&self, solution: ScheduleSolution<'_>) -> Vec<String> {
        let ScheduleSolution { schedule, plan, .. } = solution;
        let mut warnings = Vec::new();
        if let Some(breach) = &plan.fine_breach {
            warnings.push(format!(
                "the plan holds only at the coarse step: with {} steps a period, {}; raise \
                 `schedule.steps`",
                plan.fine_steps,
                passed_by(schedule, breach)
            ));
        }
        if plan.finished && plan.may_be_suboptimal() {
            let cause = if plan.choice_gap == plan.unreached_gain {
                "the search among the wells to use ended before it had ruled out every other choice"
            } else if plan.unreached_gain.is_finite() {
                "the linear model promised more, and no step that way held in the full model"
            } else {
                "the last linear programme's optimum could not be proved"
            };
            warnings.push(format!("the plan holds, but may not be the best: {cause}"));
        }
        if let Some(found) = self.reliability.as_ref().filter(|found| found.achieved < found.asked)
        {
            let [achieved, asked] = [found.achieved, found.asked].map(percent);
            warnings.push(format!(
                "the rule achieved {achieved}, under the {asked} that was asked for"
            ));
        }
        warnings
    }
}
