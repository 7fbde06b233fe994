//! The `[allocation]` section.

mod aquifers;
mod farm;
mod network;
mod request;
mod reservoirs;
mod seasons;
mod sources;

use supply::allocation::{Request, System};

use self::farm::IrrigationKeys;
use self::network::NetworkKeys;
use self::request::RequestKeys;
use self::seasons::{MOST_STEPS, MOST_VALUES, Seasons};
use self::sources::SourceKeys;
use crate::keys::{Label, Number, Quantity, UnitOf, Whole, section};
use crate::model::Model;
use crate::table::MonthKey;
use crate::table::series::{Calendar, PlanStart};
use crate::values::range::Range::{Fraction, Positive};
use crate::values::units::{TIME, Unit, VOLUME, YEAR};

section! {
    /// Sources and demands, for `allocate` to share water among.
    struct AllocationKeys {
        /// The number of steps in the plan.
        steps: Whole(1..=MOST_STEPS) required,
        /// The length of a step.
        step_length: Quantity(TIME, Positive) = "1 month",
        /// The number of steps in a year. By default as many whole ones as fit.
        steps_per_year: Whole(1..=MOST_STEPS),
        /// The month that the plan starts in, by its name or its number; 1 is January.
        first_month: MonthKey,
        /// What takes the place of {scenario} in the names of columns.
        scenario: Label,
        /// The unit of volumes in the results, and of shortages in the objectives.
        volume_unit: UnitOf(VOLUME) = "MCM",
        /// The least share of all demand that each step must meet.
        min_reliability: Number(Fraction) = 0,
        ..request: RequestKeys,
        ..sources: SourceKeys,
        ..network: NetworkKeys,
        ..irrigation: IrrigationKeys,
    }
}

/// An allocation problem, with what is needed to word its answer.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Allocation {
    /// The sources, demands and links.
    pub system: System,
    /// What is wanted of them. Its seed is left to the caller.
    pub request: Request,
    /// The length of a step.
    pub step_length: f64,
    /// The unit that volumes are reported in.
    pub volume_unit: Unit,
    /// The name of the currency; it may be empty.
    pub currency: String,
}

pub(crate) fn read(keys: &AllocationKeys, model: Option<&Model>) -> Option<Allocation> {
    let (steps, step_length) = (keys.steps.value?, keys.step_length.value);
    let whole_steps = ((YEAR / step_length + 1e-6) as usize).clamp(1, MOST_STEPS);
    let (start, scenario) =
        (&PlanStart::new(keys.first_month.value), keys.scenario.value.as_deref());
    let seasons = Seasons {
        calendar: Calendar { steps, step_length, scenario, start },
        steps_per_year: keys.steps_per_year.value.unwrap_or(whole_steps),
    };
    let items = keys.sources.count() + keys.network.count() + keys.irrigation.crops.value.len();
    if steps * items > MOST_VALUES {
        return keys.at.error(format_args!(
            "its steps times its sources, demands and links pass the limit of {MOST_VALUES}; use \
             longer steps"
        ));
    }

    let mut system = System::default();
    system.steps = steps;
    system.steps_per_year = seasons.steps_per_year;
    system.unit = keys.volume_unit.value.size();
    system.min_reliability = keys.min_reliability.value;
    let farm = farm::read(&keys.irrigation, seasons);
    system.sources = sources::read(&keys.sources, seasons.calendar, model)?;
    network::read(&keys.network, seasons, &mut system)?;
    system.farm = farm?;
    if !start.is_used() && keys.at.reading.error_count() == 0 {
        keys.first_month.refuse("without a series that names its months");
    }
    if system.farm.crops.is_empty()
        == system.demands.iter().any(|demand| demand.irrigated_area.is_some())
    {
        return keys.irrigation.crops.error(
            "`crops` need a demand with an `irrigated_area`, and such a demand needs crops",
        );
    }
    Some(Allocation {
        request: request::read(&keys.request, &system)?,
        system,
        step_length,
        volume_unit: keys.volume_unit.value.clone(),
        currency: keys.irrigation.currency(),
    })
}
