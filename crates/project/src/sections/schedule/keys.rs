//! The keys of `[schedule]`.

use serde_json::json;
use supply::schedule::{Horizon, Objective};

use crate::keys::{Choice, FileList, Flag, Number, Quantity, Text, UnitOf, Whole, section};
use crate::table::series::{DEPTHS, FACTORS, Series, VOLUMES};
use crate::table::{MonthKey, TableFile};
use crate::values::range::Range::{Fraction, NotNegative, Positive};
use crate::values::units::{FLOW, LENGTH, TIME};

const OBJECTIVES: &[(&str, Objective)] =
    &[("cost", Objective::Cost), ("yield", Objective::FirmYield), ("total", Objective::Total)];
const HORIZONS: &[(&str, Horizon)] =
    &[("cycle", Horizon::Cycle), ("run", Horizon::Run), ("steady", Horizon::Steady)];

section! {
    /// Each well's rate in each period, for `schedule` to plan.
    struct ScheduleKeys {
        /// What the plan is best by: the least cost, the greatest firm yield, or the greatest
        /// total volume.
        objective: Choice<Objective>(OBJECTIVES) = "cost",
        /// Whether the periods repeat in a cycle, run once from the starting heads, or are one
        /// steady state.
        horizon: Choice<Horizon>(HORIZONS) = "cycle",
        /// Whether a run starts from the steady state, and not from the model's starting heads.
        from_steady_state: Flag,
        /// The number of periods.
        periods: Whole(1..=1200) = 12,
        /// The length of a period.
        period_length: Quantity(TIME, Positive) = "1 month",
        /// The number of implicit time steps in a period.
        steps: Whole(1..=10_000) = 1,
        /// A table of places, such as the wells.csv of `site`. It may have the columns `capacity`,
        /// `min rate` and `unit cost`.
        wells: TableFile required,
        /// The capacity of the wells that have none in the table.
        capacity: Quantity(FLOW, NotNegative),
        /// Files of polygons. A well whose given place is inside one does not pump.
        barred: FileList<TableFile> = json!([]),
        /// A table of places, with `min head`, `max head` or `max drawdown`.
        limits: TableFile,
        /// The greatest drawdown in every well's cell.
        max_drawdown: Quantity(LENGTH, Positive),
        /// The greatest rate that streams, lakes and springs may lose.
        max_depletion: Quantity(FLOW, NotNegative),
        /// A series of the volume or rate that is asked for in each period.
        demand: Series(VOLUMES),
        /// What a unit cost buys: a unit of volume, or of a rate that is kept up for one period.
        cost_per: Text = "m3",
        /// The unit of rates in the results.
        rate_unit: UnitOf(FLOW) = "m3/d",
        /// A series of factors on `aquifer.recharge`.
        recharge_factor: Series(FACTORS) = 1,
        /// A series of depths of rain or recharge, in place of `recharge_factor`.
        recharge: Series(DEPTHS),
        /// A table of daily or monthly `rain`, in place of `recharge_factor`.
        record: TableFile,
        /// The month that the plan starts in, by its name or its number; 1 is January.
        first_month: MonthKey,
        /// The share of the depths in `recharge` or `record` that reaches the aquifer.
        infiltration: Number(Fraction) = 1,
        /// The probability with which the plan's recharge is exceeded. With a `record` the default
        /// is 0.9.
        reliability: Number(Fraction),
        /// The coefficient of variation of the synthetic record that the plan is tried on, if there
        /// is a `reliability` and no `record`.
        variation: Number(Positive) = 0.3,
    }
}
