//! The `[time]` section: stress periods, tables of changing stresses, and hydrographs.

mod changes;
mod periods;
mod pumping;
mod recharge;
mod stages;

use flow::Cell;

use self::periods::PeriodKeys;
use crate::keys::{Entry, KeyType, Sections, Shape, refuse, section};
use crate::model::Model;
use crate::model::clock::Clock;
use crate::model::timeline::{Series, Timeline};
use crate::spatial::outside::read_chosen_places;
use crate::table::{DateKey, Source, TableFile};
use crate::values::dates::Date;

section! {
    /// Stress periods, and the stresses that change over them. Each row of a table of changes says
    /// when it starts, by `date`, elapsed `time` or `period`.
    struct TimeKeys {
        /// A list of stress periods, as in [{ length = "30 d", steps = 5, repeat = 12 }].
        periods: Sections<PeriodKeys>,
        /// The date of time zero, as in "2024-03-21", or with its zone, "2024-03-21 00:00 +03:30".
        start: StartDate,
        /// A table of changes, with a `factor` on the aquifer's recharge or a `recharge` in its place.
        recharge: TableFile,
        /// A table of changes, with a well's name or place and its `rate`.
        wells: TableFile,
        /// A table of changes, with a river's `stage` or a `change` that is added to it.
        stages: TableFile,
        /// A table of named places whose heads are charted and saved.
        hydrographs: TableFile,
    }
}

/// A date with no time of day, though it may have a zone.
#[derive(Default)]
pub(crate) struct StartDate;

impl KeyType for StartDate {
    type Value = Date;

    fn read(&self, entry: &Entry<'_>) -> Option<Date> {
        let date = DateKey.read(entry)?;
        if date.time.is_some_and(|time| time.seconds > 0.0) {
            return entry.error("a run starts at midnight; give the date alone");
        }
        Some(date)
    }

    fn shape(&self) -> Shape {
        Shape::Label
    }
}

pub(crate) fn read(keys: &TimeKeys, model: &mut Model) -> Option<()> {
    let mut timeline = model.timeline.take().unwrap_or_default();
    timeline.start_day = keys.start.value;
    if timeline.imported.is_some() {
        refuse(
            &[&keys.periods, &keys.recharge, &keys.wells, &keys.stages],
            "beside a MODFLOW model, which has its own",
        );
    } else {
        timeline.periods = periods::read(&keys.periods)?;
        if model.storage.is_none() && timeline.periods.iter().any(|period| !period.steady) {
            keys.periods.error::<()>(
                "transient periods need storage; give `aquifer.specific_yield` or \
                 `aquifer.specific_storage`",
            );
        }
        timeline.series = changes(keys, &timeline, model);
    }
    let hydrographs = keys.hydrographs.get().and_then(|source| named_cells(source, model));
    model.timeline = Some(Timeline { hydrographs: hydrographs.unwrap_or_default(), ..timeline });
    Some(())
}

fn changes(keys: &TimeKeys, timeline: &Timeline, model: &mut Model) -> Vec<Series> {
    let clock = Clock { start_day: timeline.start_day, periods: &timeline.periods };
    let series = [
        keys.recharge.get().and_then(|source| recharge::read(source, clock, model)),
        keys.wells.get().and_then(|source| pumping::read(source, clock, model)),
        keys.stages.get().and_then(|source| stages::read(source, clock, model)),
    ];
    series.map(Option::unwrap_or_default).concat()
}

fn named_cells(source: &Source, model: &Model) -> Option<Vec<(String, Cell)>> {
    let table = read_chosen_places(source, &model.frame, &model.aquifer)?;
    let cells = model.main_cells(&table)?;
    Some(table.names("point ").into_iter().zip(cells).collect())
}
