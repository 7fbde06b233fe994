//! The keys of `[schedule]`.

use serde_json::json;
use supply::schedule::{Horizon, Objective};

use crate::keys::{
    Choice, FileList, Flag, Label, List, Number, Quantity, Sections, Text, UnitOf, Whole, section,
};
use crate::sections::monitors::{GaugeKeys, LakeKeys, StreamKeys};
use crate::table::series::{DEPTHS, FACTORS, Series, VOLUMES};
use crate::table::{MonthKey, TableFile};
use crate::values::range::Range::{Any, Fraction, NotNegative, Positive};
use crate::values::units::{FLOW, LENGTH, TIME, VOLUME};

const OBJECTIVES: &[(&str, Objective)] = &[
    ("cost", Objective::Cost),
    ("yield", Objective::FirmYield),
    ("total", Objective::Total),
    ("benefit", Objective::NetBenefit),
];
const HORIZONS: &[(&str, Horizon)] =
    &[("cycle", Horizon::Cycle), ("run", Horizon::Run), ("steady", Horizon::Steady)];
const STRESS_PERIODS: &[(&str, StressPeriods)] =
    &[("all", StressPeriods::All), ("transient", StressPeriods::Transient)];

/// Which of a model's stress periods a schedule plans.
#[derive(Debug, Clone, Copy)]
pub(crate) enum StressPeriods {
    All,
    /// From the first transient one on.
    Transient,
}

section! {
    /// Each well's rate in each period, for `schedule` to plan.
    struct ScheduleKeys {
        /// What the plan is best by: the least cost, the greatest firm yield, the greatest total
        /// volume, or the greatest net benefit.
        objective: Choice<Objective>(OBJECTIVES) = "cost",
        /// Whether the periods repeat in a cycle, run once from the starting heads, or are one
        /// steady state.
        horizon: Choice<Horizon>(HORIZONS) = "cycle",
        /// Whether a run starts from the steady state, and not from the model's starting heads.
        from_steady_state: Flag,
        /// Which of the model's own stress periods are the plan's: all, or those from the first
        /// transient one on. The horizon is then a run, unless it is given.
        stress_periods: Choice<StressPeriods>(STRESS_PERIODS),
        /// The number of periods.
        periods: Whole(1..=1200) = 12,
        /// The length of a period.
        period_length: Quantity(TIME, Positive) = "1 month",
        /// The number of implicit time steps in a period, or in each step of a stress period.
        steps: Whole(1..=10_000) = 1,
        /// A table of places, such as the wells.csv of `site`. It may have the columns `capacity`,
        /// `min rate`, `unit cost`, `build cost`, `direction`, `periods`, `same rate`, `repeat every`
        /// and `layer shares`.
        wells: TableFile required,
        /// The capacity of the wells that have none in the table.
        capacity: Quantity(FLOW, NotNegative),
        /// The unit cost of the wells that have none in the table.
        unit_cost: Number(NotNegative),
        /// The cost to build each well that has none in the table. The plan chooses which of the wells
        /// with such a cost to build.
        build_cost: Number(NotNegative),
        /// The number of periods after which each well's rates repeat; 1 keeps them constant.
        repeat_every: Whole(1..=1200),
        /// The lowest share of a cell's thickness over which a well's yield fades; 0 switches that off.
        /// By default it is the model's.
        flow_reduction: Number(Fraction),
        /// Supplies from elsewhere.
        imports: Sections<ImportKeys> = json!([]),
        /// A series of what the supply is sold for, for each `cost_per`.
        water_price: Series(FACTORS),
        /// Limits on sums over wells and imports.
        groups: Sections<GroupKeys> = json!([]),
        /// Files of polygons. A well whose given place is inside one does not pump.
        barred: FileList<TableFile> = json!([]),
        /// A table of places, with `min head`, `max head` or `max drawdown`, and perhaps `periods`.
        limits: TableFile,
        /// A table of pairs of places, with limits on the difference or gradient of head between them.
        differences: TableFile,
        /// Limits on what a MODFLOW model's streams lose.
        streams: Sections<TimedStreamKeys> = json!([]),
        /// Limits on the flow at a MODFLOW model's reaches.
        gauges: Sections<TimedGaugeKeys> = json!([]),
        /// Limits on the stages of a MODFLOW model's lakes.
        lakes: Sections<TimedLakeKeys> = json!([]),
        /// The greatest drawdown in a well's cell while it pumps.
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
        ..count: CountKeys,
    }
}

section! {
    /// How many are built, of the wells that have a cost to build.
    struct CountKeys {
        /// The least number of wells to build.
        min_built: Whole(0..=100_000),
        /// The greatest number of wells to build.
        max_built: Whole(0..=100_000),
    }
}

section! {
    /// Water from elsewhere, which adds to the supply and does not touch the aquifer.
    struct ImportKeys {
        /// What results and groups call it.
        name: Text required,
        /// A series of what it costs, for each `cost_per`.
        unit_cost: Series(FACTORS) required,
        /// A series of the greatest volume or rate in each period.
        capacity: Series(VOLUMES),
        /// The periods in which it can be had, as in "2, 4, 9-12".
        periods: List<Label>,
        /// Whether it earns the `water_price` too.
        sold: Flag = true,
    }
}

section! {
    /// Some wells and imports, and limits on them together. An injection counts as a negative rate.
    struct GroupKeys {
        /// What results call it.
        name: Text required,
        /// The names of its wells and imports; by default, all.
        members: List<Label>,
        /// What each member's rate is multiplied by in the sum.
        weights: List<Number>(Number(Any)),
        /// The periods that its limits apply to, as in "2, 4, 9-12".
        periods: List<Label>,
        /// The least rate in each of those periods.
        min_rate: Quantity(FLOW, Any),
        /// The greatest rate in each of those periods.
        max_rate: Quantity(FLOW, Any),
        /// The least volume over those periods together.
        min_volume: Quantity(VOLUME, Any),
        /// The greatest volume over those periods together.
        max_volume: Quantity(VOLUME, Any),
        ..count: CountKeys,
    }
}

section! {
    /// A stream, and the most that it may lose in some periods.
    struct TimedStreamKeys {
        /// The periods that its limit holds in, as in "2, 4, 9-12".
        periods: List<Label>,
        ..stream: StreamKeys,
    }
}

section! {
    /// A place on a stream, and what must flow there in some periods.
    struct TimedGaugeKeys {
        /// The periods that its limits hold in, as in "2, 4, 9-12".
        periods: List<Label>,
        /// The greatest flow.
        max_flow: Quantity(FLOW, NotNegative),
        ..gauge: GaugeKeys,
    }
}

section! {
    /// A lake, and where it must stand in some periods.
    struct TimedLakeKeys {
        /// The periods that its limits hold in, as in "2, 4, 9-12".
        periods: List<Label>,
        /// The highest stage.
        max_stage: Quantity(LENGTH, Any),
        ..lake: LakeKeys,
    }
}
