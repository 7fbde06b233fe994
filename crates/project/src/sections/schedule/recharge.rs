//! The recharge that a schedule counts on, and the weather that it is tried on.

use supply::schedule::{Problem, design_values};

use super::keys::ScheduleKeys;
use super::record;
use crate::model::Model;
use crate::table::series::Calendar;
use crate::values::units::YEAR;

const MONTHS: usize = 12;
/// That of a plan on a record, unless another is given.
const USUAL_RELIABILITY: f64 = 0.9;
/// Keeps the factors finite where no rain ever falls, in metres.
const LEAST_DEPTH: f64 = 1e-12;

/// The recharge that an operating rule is tried on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Weather {
    /// Nothing: the recharge is taken as certain.
    Certain,
    /// The user's record, as factors on recharge.
    Record(Vec<f64>),
    /// A synthetic record with this coefficient of variation.
    Synthetic(f64),
}

/// What a schedule's keys say of recharge.
pub(super) struct Recharge {
    pub weather: Weather,
    pub reliability: Option<f64>,
    /// The depth of rain that a factor of one stands for, if depths were given.
    pub usual_rain: Option<f64>,
}

/// Sets the problem's factors on recharge.
pub(super) fn read(
    keys: &ScheduleKeys,
    calendar: Calendar<'_>,
    model: &Model,
    problem: &mut Problem,
) -> Option<Recharge> {
    let reliability = keys.reliability.value;
    if reliability.is_some_and(|reliability| !(0.5..1.0).contains(&reliability)) {
        return keys.reliability.error("must be at least 0.5 and under 1");
    }
    if keys.record.is_given || !keys.reliability.is_given {
        keys.variation.refuse("unless quantiles are given with a `reliability`");
    }
    if !model.stresses.corrections.is_empty() {
        let reason = "on an anchored model, whose corrections may hold some of its recharge, and would not follow";
        for key in [&*keys.record, &*keys.recharge].into_iter().filter(|key| key.is_given) {
            key.error::<()>(format_args!(
                "cannot be used {reason}; give `recharge_factor`, which scales only RCH"
            ));
        }
    }
    let mut usual_rain = None;
    match [keys.record.is_given, keys.recharge.is_given, keys.recharge_factor.is_given] {
        [true, false, false] => return from_record(keys, calendar, model, problem),
        [false, true, false] => {
            let mut depths = calendar.amounts(keys.recharge.get()?)?;
            usual_rain = into_factors(&mut depths, keys, model, problem);
            problem.recharge = depths;
        }
        [false, false, true] if model.stresses.recharge.is_empty() => {
            return keys.recharge_factor.error("there is no `aquifer.recharge` for it to multiply");
        }
        [false, false, _] => {
            keys.infiltration.refuse("without `recharge` or a `record`");
            problem.recharge = calendar.amounts(&keys.recharge_factor.value)?;
        }
        _ => return keys.at.error("give only one of `record`, `recharge` and `recharge_factor`"),
    }
    let weather =
        reliability.map_or(Weather::Certain, |_| Weather::Synthetic(keys.variation.value));
    Some(Recharge { weather, reliability, usual_rain })
}

fn from_record(
    keys: &ScheduleKeys,
    calendar: Calendar<'_>,
    model: &Model,
    problem: &mut Problem,
) -> Option<Recharge> {
    let Calendar { steps, step_length, .. } = calendar;
    if !(0.9..1.1).contains(&(MONTHS as f64 * step_length / YEAR)) || !steps.is_multiple_of(MONTHS)
    {
        return keys.record.error("needs periods of a month, and whole years of them");
    }
    let reliability = keys.reliability.value.unwrap_or(USUAL_RELIABILITY);
    let mut series = record::monthly(keys.record.get()?, calendar.start, reliability)?;
    let usual_rain = into_factors(&mut series, keys, model, problem);
    problem.recharge = design_values(&series, MONTHS, reliability).repeat(steps / MONTHS);
    // The rule is tried on whole plans, or on as much of one as there is.
    series.truncate((series.len() / steps * steps).max(steps));
    Some(Recharge { weather: Weather::Record(series), reliability: Some(reliability), usual_rain })
}

/// Turns depths of rain into factors on the problem's recharge, which is made even if there is
/// none. Gives the depth that a factor of one stands for.
fn into_factors(
    depths: &mut [f64],
    keys: &ScheduleKeys,
    model: &Model,
    problem: &mut Problem,
) -> Option<f64> {
    let (aquifer, recharge) = (&model.aquifer, &mut problem.stresses.recharge);
    let (infiltration, length) = (keys.infiltration.value, problem.period_length);
    let inflow = |cell| recharge.get(cell).unwrap_or(&0.0) * aquifer.grid.area(cell);
    let mut usual = aquifer.active_cells().map(inflow).sum::<f64>() / model.area() * length;
    if usual <= 0.0 {
        usual = (infiltration * depths.iter().sum::<f64>() / depths.len() as f64).max(LEAST_DEPTH);
        *recharge = model.at_the_top(vec![usual / length; aquifer.grid.cells()]);
    }
    depths.iter_mut().for_each(|depth| *depth = infiltration * *depth / usual);
    Some(usual / infiltration).filter(|depth| depth.is_finite())
}
