//! A table of recharge that changes over time.

use super::changes;
use crate::model::Model;
use crate::model::clock::Clock;
use crate::model::timeline::{Series, Step, Target};
use crate::table::{Name, Source};
use crate::values::range::Range::Any;
use crate::values::text::figure;
use crate::values::units::{LENGTH, RATIO, VELOCITY, YEAR};

const FACTOR: Name<'_> = Name("factor|multiplier");
const RECHARGE: Name<'_> = Name("recharge|recharge rate|rate");
/// The metres of rain in a mean year at the wettest places on earth.
const WETTEST_YEAR: f64 = 12.0;

pub(super) fn read(source: &Source, clock: Clock<'_>, model: &mut Model) -> Option<Vec<Series>> {
    let table = changes::read(source, &[RECHARGE, FACTOR], false)?;
    let (target, values) = if table.has(FACTOR) {
        if model.stresses.recharge.is_empty() {
            return table
                .error("has factors, but there is no `aquifer.recharge` for them to multiply");
        }
        (Target::RechargeFactor, table.values(FACTOR, RATIO, Any))
    } else {
        let cells = model.aquifer.grid.cells();
        model.stresses.recharge.resize(cells, 0.0);
        let target = Target::RechargeRate(model.at_the_top(vec![1.0; cells]));
        (target, changes::rates(&table, clock, RECHARGE, [LENGTH, VELOCITY]))
    };
    let series = changes::series(&table, clock, &vec![0; table.rows.len()], values, None)?;
    let steps = series.into_iter().next()?;
    // One storm may be heavier, so a short run is judged as if it took a month.
    let run = Step { period: 0, span: [0.0, clock.end()], steady: false, ends_period: true };
    let yearly = steps.mean(&run, 0.0) * clock.end() / clock.end().max(YEAR / 12.0) * YEAR;
    if target != Target::RechargeFactor && yearly.abs() > WETTEST_YEAR {
        table.warn(format_args!(
            "its recharge comes to {} mm/yr, more than rains anywhere; check its unit",
            figure(1e3 * yearly)
        ));
    }
    Some(vec![Series { target, steps }])
}
