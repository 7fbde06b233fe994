//! The `[schedule]` section.

mod keys;
mod recharge;
mod record;
mod wells;

use flow::Cell;
use supply::schedule::{Horizon, Limit, Objective, Problem, Source};

pub(crate) use keys::ScheduleKeys;
pub use recharge::Weather;

use self::recharge::Recharge;
use crate::keys::refuse;
use crate::model::Model;
use crate::spatial::outside::read_chosen_places;
use crate::table::series::{Calendar, PlanStart};
use crate::table::{Name, Table};
use crate::values::range::Range;
use crate::values::units::{LENGTH, Unit};

const MIN_HEAD: Name<'_> = Name("min head|minimum head|lowest head|hmin");
const MAX_HEAD: Name<'_> = Name("max head|maximum head|highest head|hmax");
const DRAWDOWN: Name<'_> = Name("max drawdown|maximum drawdown");
/// The most rates to choose; the most of them times the cells, and times the limits in all periods.
const MOST_RATES: usize = 12_000;
const MOST_SENSITIVITIES: usize = 500_000_000;
const MOST_ENTRIES: usize = 100_000_000;

/// A scheduling problem, with what is needed to word its answer.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Schedule {
    /// The problem.
    pub problem: Problem,
    /// One for each well.
    pub well_names: Vec<String>,
    /// The names of the cells that have limits, and of those of wells that are open to several.
    pub point_names: Vec<(Cell, String)>,
    /// The unit that rates are reported in.
    pub rate_unit: Unit,
    /// The probability with which the plan's recharge is exceeded, if it is uncertain.
    pub reliability: Option<f64>,
    /// The recharge that the operating rule is tried on.
    pub weather: Weather,
    /// The depth of rain in a period that a factor of one on recharge stands for, if depths
    /// were given.
    pub usual_rain: Option<f64>,
}

pub(crate) fn read(keys: &ScheduleKeys, model: &Model) -> Option<Schedule> {
    let start = PlanStart::new(keys.first_month.value);
    let calendar = calendar(keys, &start, model);
    let mut problem = unlimited_problem(keys, calendar, model);
    let recharge = recharge::read(keys, calendar, model, &mut problem);
    if !(keys.record.is_given || start.is_used()) && keys.at.reading.error_count() == 0 {
        keys.first_month.refuse("without a `record`, or a series that names its months");
    }
    let read_places = |source| read_chosen_places(source, &model.frame, &model.aquifer);
    let limits = keys.limits.get().and_then(read_places);
    let point_names = limits.and_then(|table| read_limits(&table, model, &mut problem.limits));
    let table = read_places(keys.wells.get()?)?;
    problem.sources = wells::read(keys, &table, model)?;
    let (well_names, mut point_names) = (table.names("W"), point_names.unwrap_or_default());
    point_names.extend(wells::names_of_parts(&problem.sources, &well_names, model));
    if let Some(most) = keys.max_drawdown.value {
        problem.limits.extend(
            problem
                .sources
                .iter()
                .flat_map(Source::parts)
                .map(|(cell, _)| Limit::Drawdown(cell, most)),
        );
    }
    problem.limits.extend(keys.max_depletion.value.map(Limit::Depletion));
    super::aquifer::warn_of_uncounted_lakes(&keys.max_depletion, model);
    check(keys, &problem, calendar.steps)?;
    let Recharge { weather, reliability, usual_rain } = recharge?;
    Some(Schedule {
        problem,
        well_names,
        point_names,
        rate_unit: keys.rate_unit.value.clone(),
        reliability,
        weather,
        usual_rain,
    })
}

fn calendar<'a>(keys: &ScheduleKeys, start: &'a PlanStart, model: &Model) -> Calendar<'a> {
    let is_steady = keys.horizon.value == Horizon::Steady;
    if is_steady {
        refuse(&[&keys.periods, &keys.steps, &keys.record, &keys.first_month], "in a steady state");
    } else if model.storage.is_none() {
        keys.at.error::<()>(
            "needs storage; give `aquifer.specific_yield` or `aquifer.specific_storage`, or \
             `horizon = \"steady\"`",
        );
    }
    let steps = if is_steady { 1 } else { keys.periods.value };
    Calendar { steps, step_length: keys.period_length.value, scenario: None, start }
}

/// The problem with no wells and no limits yet.
fn unlimited_problem(keys: &ScheduleKeys, calendar: Calendar<'_>, model: &Model) -> Problem {
    let (aquifer, stresses) = (model.aquifer.clone(), model.stresses.clone());
    let mut problem =
        Problem::new(aquifer, stresses, calendar.step_length, vec![1.0; calendar.steps]);
    problem.horizon = keys.horizon.value;
    problem.objective = keys.objective.value;
    problem.steps = keys.steps.value;
    problem.storage = model.storage.clone();
    problem.start = model.start.clone();
    problem.starts_steady = starts_steady(keys, model);
    problem.flow_reduction = model.new_well_flow_reduction();
    problem.demand = keys.demand.get().and_then(|demand| calendar.amounts(demand));
    problem.demand.iter_mut().flatten().for_each(|volume| *volume /= calendar.step_length);
    problem
}

fn starts_steady(keys: &ScheduleKeys, model: &Model) -> bool {
    let (key, imported) = (&keys.from_steady_state, model.imported());
    let is_anchored = imported.is_some_and(|it| it.anchored.is_some() && !it.gives_start);
    let is_guess = imported.is_some_and(|it| it.model.periods[0].steady && !it.gives_start);
    if keys.horizon.value != Horizon::Run {
        key.refuse("unless `horizon` is \"run\"");
    } else if key.value == Some(false) && model.start.is_none() {
        key.error::<()>("there are no other heads to start from; give `aquifer.initial_head`");
    } else if is_guess && !is_anchored && !key.is_given {
        keys.horizon.warn(
            "the run starts from the MODFLOW model's STRT, which is only a guess since its first \
             period is steady; give `from_steady_state = true`, or false to keep it",
        );
    }
    key.value.unwrap_or(is_anchored)
}

fn check(keys: &ScheduleKeys, problem: &Problem, periods: usize) -> Option<()> {
    let forces_pumping = problem.limits.iter().any(|limit| matches!(limit, Limit::MaxHead(..)));
    if problem.objective == Objective::Cost && !keys.demand.is_given && !forces_pumping {
        keys.at.error::<()>(
            "the cheapest plan would be to pump nothing; give a `demand`, or \
             `objective = \"yield\"`",
        );
    }
    let rates = periods * problem.sources.len();
    if rates > MOST_RATES
        || rates * problem.aquifer.active_cells().count() > MOST_SENSITIVITIES
        || rates * periods * (problem.limits.len() + problem.sources.len()) > MOST_ENTRIES
    {
        return keys.at.error(format_args!(
            "{rates} rates to choose pass the limit for this grid and these limits; use fewer \
             wells, periods or cells"
        ));
    }
    Some(())
}

/// Adds the table's limits, and gives the names of its cells.
fn read_limits(
    table: &Table,
    model: &Model,
    limits: &mut Vec<Limit>,
) -> Option<Vec<(Cell, String)>> {
    if ![MIN_HEAD, MAX_HEAD, DRAWDOWN].into_iter().any(|name| table.has(name)) {
        return table.error(
            "has no column `min head`, `max head` or `max drawdown`; add one, with its unit",
        );
    }
    let cells = model.main_cells(table)?;
    for (name, limit) in [
        (MIN_HEAD, Limit::MinHead as fn(_, _) -> _),
        (MAX_HEAD, Limit::MaxHead),
        (DRAWDOWN, Limit::Drawdown),
    ] {
        limits.extend(
            cells
                .iter()
                .zip(table.optional_values(name, LENGTH, Range::Any)?)
                .filter_map(|(&cell, value)| Some(limit(cell, value?))),
        );
    }
    Some(cells.into_iter().zip(table.names("point ")).collect())
}
