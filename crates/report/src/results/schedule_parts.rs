//! The parts of a schedule's result that only some problems have.

use project::Schedule;
use serde::Serialize;
use supply::schedule::{Objective, Plan, Reading};

use crate::text::schedule::{measure_name, terms_of};

/// Water that a schedule takes from elsewhere.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScheduledImport {
    /// Its name.
    pub name: String,
    /// Its rate in each period.
    pub rates: Vec<f64>,
}

/// What a schedule costs and earns over all its periods.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScheduleAccounts {
    /// The cost of the wells that are built.
    pub building: f64,
    /// That of pumping and injecting.
    pub pumping: f64,
    /// That of imports.
    pub imports: f64,
    /// What the supply is sold for.
    pub revenue: f64,
}

/// A limited quantity other than a head.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LimitedQuantity {
    /// The name of its pair of places, gauge, stream, lake or group.
    pub name: String,
    /// `head difference`, `gradient`, `flow`, `gain`, `stage` or `rate`.
    pub quantity: &'static str,
    /// The unit of its values, which is empty for a gradient.
    pub unit: String,
    /// Its value at the end of each period.
    pub values: Vec<f64>,
    /// The same without the scheduled wells.
    pub without_pumping: Vec<f64>,
}

impl ScheduledImport {
    pub(super) fn all(schedule: &Schedule, plan: &Plan) -> Vec<Self> {
        let import = |(index, name): (usize, &String)| Self {
            name: name.clone(),
            rates: plan.imports.iter().map(|it| it[index] / schedule.rate_unit.size()).collect(),
        };
        schedule.import_names.iter().enumerate().map(import).collect()
    }
}

impl ScheduleAccounts {
    /// Those of a plan that was chosen by money.
    pub(super) fn new(schedule: &Schedule, Plan { accounts, .. }: &Plan) -> Option<Self> {
        matches!(schedule.problem.objective, Objective::Cost | Objective::NetBenefit).then_some(
            Self {
                building: accounts.building,
                pumping: accounts.pumping,
                imports: accounts.imports,
                revenue: accounts.revenue,
            },
        )
    }
}

impl LimitedQuantity {
    pub(super) fn new(schedule: &Schedule, reading: &Reading) -> Self {
        let terms = terms_of(schedule, reading.measure);
        let [values, without_pumping] = [&reading.values, &reading.unpumped]
            .map(|values| values.iter().map(|value| value / terms.size).collect());
        let name = measure_name(schedule, reading.measure).to_owned();
        Self { name, quantity: terms.noun, unit: terms.unit, values, without_pumping }
    }

    /// Such as "flow at Mill".
    pub(crate) fn title(&self) -> String {
        let link = if matches!(self.quantity, "flow" | "gradient" | "head difference") {
            "at"
        } else {
            "of"
        };
        format!("{} {link} {}", self.quantity, self.name)
    }
}
