//! What water costs at the wells and as imports, and what it is sold for.

use supply::schedule::{Import, Objective, Problem};

use super::keys::{ImportKeys, ScheduleKeys};
use super::operation::BUILD_COST;
use super::periods::PlanPeriods;
use crate::reading::all;
use crate::table::series::SeriesSource;
use crate::table::{Name, Table};
use crate::values::range::Range::NotNegative;
use crate::values::units::{FLOW, Unit, UnitError, VOLUME};

const COST: Name<'_> = Name("unit cost|price");
const BARE_COST: Name<'_> = Name("cost");
const WITHOUT_SALES: &str = "unless `objective` is \"benefit\"";

/// Gives the problem its imports and prices, and says what one m3/s for one period costs at each
/// well of the table.
pub(super) fn read(
    keys: &ScheduleKeys,
    table: &Table,
    periods: &PlanPeriods<'_>,
    problem: &mut Problem,
) -> Option<Vec<f64>> {
    let column = cost_column(table)?;
    let rate = rate_bought(keys, table, column.as_ref().and_then(|it| it.1.as_deref()), periods)?;
    let per_rate = |series: &SeriesSource| -> Option<Vec<f64>> {
        Some(periods.calendar.amounts(series)?.into_iter().map(|price| price / rate).collect())
    };
    let sells = keys.objective.value == Objective::NetBenefit;
    if sells {
        problem.prices = per_rate(keys.water_price.require()?)?;
    } else {
        keys.water_price.refuse(WITHOUT_SALES);
        keys.imports.value.iter().for_each(|import| import.sold.refuse(WITHOUT_SALES));
    }
    let import = |keys: &ImportKeys| {
        let (unlimited, open) =
            (vec![f64::INFINITY; periods.count()], periods.of_key(&keys.periods)?);
        let capacities = keys.capacity.get().map_or(Some(unlimited), |it| periods.rates(it))?;
        let when_open = |(period, most)| if open.contains(period) { most } else { 0.0 };
        let capacities = capacities.into_iter().enumerate().map(when_open).collect();
        let mut import = Import::new(capacities, per_rate(keys.unit_cost.get()?)?);
        import.is_sold = keys.sold.value;
        Some(import)
    };
    problem.imports = all(keys.imports.value.iter().map(import))?;

    // With no money anywhere, the least cost is the least volume. Beside money, that 1 would be a price.
    let has_money =
        sells || !problem.imports.is_empty() || keys.build_cost.is_given || table.has(BUILD_COST);
    let for_all = keys.unit_cost.value;
    let costs = match column.map(|(index, _)| table.bare_numbers(index).within(NotNegative)) {
        Some(own) => match for_all {
            Some(cost) => own.optional()?.into_iter().map(|own| own.unwrap_or(cost)).collect(),
            None => own.all()?,
        },
        None => vec![for_all.unwrap_or(if has_money { 0.0 } else { 1.0 }); table.rows.len()],
    };
    Some(costs.into_iter().map(|cost| cost / rate).collect())
}

/// The position of the column of unit costs, and the unit in its header, if there is one.
fn cost_column(table: &Table) -> Option<Option<(usize, Option<String>)>> {
    if table.has(COST) {
        return table.column(COST).map(Some);
    } else if !table.has(BARE_COST) {
        return Some(None);
    }
    // In the table from `site`, that is what the whole well costs.
    let per_unit = Some(table.column(BARE_COST)?)
        .filter(|(_, unit)| unit.as_ref().is_some_and(|unit| unit.contains('/')));
    if per_unit.is_none() {
        table.note("`cost` is not used; a price of water goes in `unit cost`");
    }
    Some(per_unit)
}

/// The rate that a unit cost buys for a period of the mean length.
fn rate_bought(
    keys: &ScheduleKeys,
    table: &Table,
    in_header: Option<&str>,
    periods: &PlanPeriods<'_>,
) -> Option<f64> {
    // The header may say what is bought, after its currency: `unit cost (USD/m3)`.
    let bought = match in_header.and_then(|unit| unit.split_once('/')) {
        None => keys.cost_per.checked(rate_or_volume(&keys.cost_per.value))?,
        Some(_) if keys.cost_per.is_given => {
            return keys.cost_per.error("the wells' table says this too; remove one");
        }
        Some((_, unit)) => rate_or_volume(unit)
            .map_or_else(|error| table.error(format_args!("its unit cost: {error}")), Some)?,
    };
    let mean = periods.calendar.step_length;
    if !bought.is(FLOW) {
        Some(bought.size() / mean)
    } else if periods.lengths.iter().all(|length| (length / mean - 1.0).abs() < 1e-9) {
        Some(bought.size())
    } else {
        keys.at.error("a cost for a rate needs periods of one length; give costs for a volume")
    }
}

fn rate_or_volume(unit: &str) -> Result<Unit, UnitError> {
    Unit::of(unit, FLOW).or_else(|_| Unit::of(unit, VOLUME))
}
