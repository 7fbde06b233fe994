//! The `[schedule]` section.

mod groups;
mod keys;
mod limits;
mod operation;
mod periods;
mod prices;
mod recharge;
mod record;
mod wells;

use flow::Cell;
use siting::Monitor;
use supply::schedule::{Limit, Measure, Objective, Problem, Source};

pub(crate) use keys::ScheduleKeys;
pub use recharge::Weather;

use self::limits::Limits;
use self::recharge::Recharge;
use crate::model::Model;
use crate::spatial::outside::read_chosen_places;
use crate::table::series::PlanStart;
use crate::values::units::Unit;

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
    /// One for each import.
    pub import_names: Vec<String>,
    /// The names of what the other limits apply to. That of the count of all wells is empty.
    pub measure_names: Vec<(Measure, String)>,
    /// The number of the first period. It is 1, unless a model's steady periods come before it.
    pub first_period: usize,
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

/// The limits of `monitors`, which are those of `[wells]`, hold too.
pub(crate) fn read(keys: &ScheduleKeys, model: &Model, monitors: &[Monitor]) -> Option<Schedule> {
    let start = PlanStart::new(keys.first_month.value);
    let (mut problem, periods) = periods::read(keys, &start, model)?;
    problem.objective = keys.objective.value;
    problem.flow_reduction = keys.flow_reduction.value.unwrap_or(model.fade);
    problem.max_drawdown = keys.max_drawdown.value;
    problem.demand = keys.demand.get().and_then(|demand| periods.rates(demand));
    let recharge = recharge::read(keys, periods.calendar, model, &mut problem);

    let read_places = |source| read_chosen_places(source, &model.frame, &model.aquifer);
    let (point_names, measure_names) = Default::default();
    let mut limits =
        Limits { model, periods: &periods, problem: &mut problem, point_names, measure_names };
    keys.limits.get().and_then(read_places).and_then(|table| limits.read_heads(&table));
    limits.read_surface_water(keys, monitors);
    let table = read_places(keys.wells.get()?);
    keys.differences.get().and_then(read_places).and_then(|table| limits.read_differences(&table));
    let table = table?;
    wells::read(keys, &table, model, &periods, limits.problem)?;
    let well_names = table.names("W");
    let import_names: Vec<String> =
        keys.imports.value.iter().map(|it| it.name.value.clone()).collect::<Option<_>>()?;
    limits.read_groups(keys, [&well_names, &import_names]);
    let Limits { mut point_names, measure_names, .. } = limits;
    point_names.extend(wells::names_of_parts(&problem.sources, &well_names, model));
    problem.limits.extend(keys.max_depletion.value.map(Limit::Depletion));
    super::aquifer::warn_of_uncounted_lakes(&keys.max_depletion, model);

    if !(keys.record.is_given || start.is_used()) && keys.at.reading.error_count() == 0 {
        keys.first_month.refuse("without a `record`, or a series that names its months");
    }
    check(keys, &problem)?;
    let Recharge { weather, reliability, usual_rain } = recharge?;
    Some(Schedule {
        problem,
        well_names,
        point_names,
        import_names,
        measure_names,
        first_period: periods.first,
        rate_unit: keys.rate_unit.value.clone(),
        reliability,
        weather,
        usual_rain,
    })
}

/// Whether anything but a demand may call for a rate.
fn calls_for_a_rate(problem: &Problem) -> bool {
    let injects = problem.sources.iter().any(Source::injects);
    problem.stated_limits().any(|(limit, _)| {
        injects || matches!(limit, Limit::MaxHead(..) | Limit::AtLeast(..) | Limit::AtMost(..))
    })
}

fn check(keys: &ScheduleKeys, problem: &Problem) -> Option<()> {
    if problem.objective == Objective::Cost && !keys.demand.is_given && !calls_for_a_rate(problem) {
        keys.at.error::<()>(
            "the cheapest plan would be to pump nothing; give a `demand`, or \
             `objective = \"yield\"`",
        );
    }
    let own_wells = problem.stress_periods.iter().map(|period| &*period.steps[0].1);
    let mut own_wells = own_wells.chain([&problem.stresses]).flat_map(|it| &it.multi_aquifer_wells);
    if own_wells.any(|well| well.multi_node.as_ref().is_some_and(|it| it.shutoff.is_some())) {
        keys.at.warn(
            "a schedule switches the model's MNW1 pumps on anew in each period, and its response \
             matrix does not foresee their stopping; check the plan in MODFLOW",
        );
    }
    let (periods, wells) = (problem.periods(), problem.sources.len());
    let rates = periods * (wells + problem.imports.len());
    let limits = problem.stated_limits().count() + problem.limits_at_wells().count().max(wells);
    if rates > MOST_RATES
        || rates * problem.aquifer.active_cells().count() > MOST_SENSITIVITIES
        || rates * periods * limits > MOST_ENTRIES
    {
        return keys.at.error(format_args!(
            "{rates} rates to choose pass the limit for this grid and these limits; use fewer \
             wells, periods or cells"
        ));
    }
    Some(())
}
