//! A dated record of rain or recharge, as monthly depths.

use std::collections::{BTreeMap, BTreeSet};

use crate::table::series::{DEPTHS, PlanStart};
use crate::table::{DATE_COLUMNS, Name, Source, Table, Wanted};
use crate::values::dates::{Date, Month};
use crate::values::range::Range;
use crate::values::units::{DAY, YEAR};

const RAIN: Name<'_> = Name("rain|rainfall|precipitation|precip|recharge|p|بارش");
/// No place on earth has a mean year outside these depths, in metres, and enough to plan on.
const BELIEVABLE: std::ops::Range<f64> = 0.003..12.0;
const LEAST_YEARS: usize = 5;
/// A dated table with more rows than this for each month is daily.
const MOST_MONTHLY_ROWS: usize = 15;
/// A month at either end of a daily record is left out if it has fewer days.
const SHORTEST_MONTH: usize = 28;

/// The rows of one month.
struct Total {
    /// That of its first row.
    date: Date,
    depth: f64,
    rows: usize,
}

/// Whole years of monthly depths, from the plan's first month, or else from the first of the
/// record's calendar.
pub(super) fn monthly(source: &Source, start: &PlanStart, reliability: f64) -> Option<Vec<f64>> {
    let anchors: Vec<Name<'_>> = [RAIN].into_iter().chain(DATE_COLUMNS).collect();
    let wanted = Wanted { anchors: &anchors, quantities: &[RAIN], by_name: false };
    let table = Table::read_for(source, wanted)?;
    let totals = totals(&table, start.given.is_some_and(|month| month.is_hijri))?;
    let is_hijri = totals.first().is_some_and(|total| total.date.is_hijri);
    let first_month = start.given.unwrap_or(Month { number: 1, is_hijri });
    start.compare_with_record(&table, first_month);
    let from_first = totals.iter().skip_while(|it| it.date.month().index() != first_month.index());
    let mut depths: Vec<f64> = from_first.map(|total| total.depth).collect();
    let years = depths.len() / 12;
    let needed = ((1.0 / (1.0 - reliability) - 1e-9).ceil() as usize).max(LEAST_YEARS);
    if years < needed {
        return table.error(format_args!(
            "is too short: it has {years} whole year(s), and a reliability of {reliability} needs \
             {needed}; give a longer record, or the quantiles as `recharge`"
        ));
    }
    depths.truncate(12 * years);
    if depths.len() < totals.len() {
        let left = totals.len() - depths.len();
        table.note(format_args!("{left} month(s) outside its whole years are not used"));
    }
    if is_hijri && !first_month.is_hijri {
        table.warn(format_args!(
            "its months are Solar Hijri, and the plan's year starts in {first_month}, which is \
             taken as {}; to choose, name the month, as in `first_month = \"Mehr\"`",
            Month::at(first_month.index(), true)
        ));
    }
    let mean = depths.iter().sum::<f64>() / years as f64;
    if !BELIEVABLE.contains(&mean) {
        return table.error(format_args!(
            "adds up to {:.1} mm in a mean year, which is not believable; check the unit in its \
             header",
            1e3 * mean
        ));
    }
    Some(depths)
}

/// The whole months of a record without gaps. Days are added up in the plan's calendar.
fn totals(table: &Table, is_hijri: bool) -> Option<Vec<Total>> {
    let (dimension, mut dates) =
        (DEPTHS.dimension_of(table.unit_of(RAIN)?.as_deref()), table.dates()?);
    let months: BTreeSet<i32> = dates.iter().map(|date| date.month_count()).collect();
    let is_daily = dates.len() > MOST_MONTHLY_ROWS * months.len();
    if is_daily {
        dates.iter_mut().for_each(|date| date.is_hijri = is_hijri);
    }
    let to_depth = DEPTHS.to_amount(dimension, if is_daily { DAY } else { YEAR / 12.0 });
    let mut totals: BTreeMap<i32, Total> = BTreeMap::new();
    for (&date, value) in dates.iter().zip(table.values(RAIN, dimension, Range::NotNegative)?) {
        let total = totals.entry(date.month_count()).or_insert(Total { date, depth: 0.0, rows: 0 });
        total.depth += value * to_depth * table.source.factor;
        total.rows += 1;
    }
    let mut totals: Vec<Total> = totals.into_values().collect();
    check_months(table, &totals)?;
    if is_daily {
        check_days(table, dates)?;
        totals.retain(|total| total.rows >= SHORTEST_MONTH);
    } else if let Some(total) = totals.iter().find(|total| total.rows > 1) {
        return table.error(format_args!(
            "has several rows for {}; give one for each month, or one for each day",
            total.date.whole_month()
        ));
    }
    Some(totals)
}

fn check_months(table: &Table, totals: &[Total]) -> Option<()> {
    let Some((first, last)) = totals.first().zip(totals.last()) else {
        return table.error("has no rows; add some");
    };
    let apart = |a: &Total, b: &Total| (b.date.month_count() - a.date.month_count()) as usize;
    let Some(pair) = totals.windows(2).find(|pair| apart(&pair[0], &pair[1]) > 1) else {
        return Some(());
    };
    let before = pair[0].date.whole_month();
    table.error(format_args!(
        "has a gap: {} month(s) are missing, the first {}; fill them in, or cut the record there",
        apart(first, last) + 1 - totals.len(),
        before.following()
    ))
}

fn check_days(table: &Table, mut dates: Vec<Date>) -> Option<()> {
    dates.sort_unstable_by_key(|date| date.day);
    let Some(pair) = dates.windows(2).find(|pair| pair[1].day != pair[0].day + 1) else {
        return Some(());
    };
    table.error(format_args!(
        "has a gap or a repeated day in {}, after {}; give one row for each day",
        pair[0].whole_month(),
        pair[0]
    ))
}
