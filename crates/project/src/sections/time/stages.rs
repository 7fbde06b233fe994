//! A table of river stages that change over time.

use std::collections::BTreeSet;

use flow::Cell;

use super::changes;
use crate::model::Model;
use crate::model::clock::Clock;
use crate::model::timeline::{Series, Steps, Target};
use crate::reading::all;
use crate::sections::aquifer::STAGE;
use crate::table::{Name, Row, Source, Table};
use crate::values::range::Range::Any;
use crate::values::text::{figure, quoted};
use crate::values::units::LENGTH;

const CHANGE: Name<'_> = Name("change|stage change|offset|rise");
/// Few rivers rise or fall by more metres than this from their usual stage.
const GREATEST_SWING: f64 = 20.0;

/// The river cells that a row of stages acts on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    All,
    Named(String),
    At(Cell),
}

pub(super) fn read(source: &Source, clock: Clock<'_>, model: &Model) -> Option<Vec<Series>> {
    let table = &changes::read(source, &[STAGE, CHANGE], true)?;
    let cells = if changes::has_places(table) {
        table.cells(&model.frame, &model.aquifer)?.into_iter().map(Some).collect()
    } else {
        vec![None; table.rows.len()]
    };
    let reach_of = |(row, cell): (&Row, Option<Cell>)| match cell {
        Some(cell) => Reach::At(cell),
        None => table.name_of(row).map_or(Reach::All, Reach::Named),
    };
    let of_rows: Vec<Reach> = table.rows.iter().zip(cells).map(reach_of).collect();
    let mut distinct = BTreeSet::new();
    distinct.extend(&of_rows);
    let reaches: Vec<&Reach> = distinct.into_iter().collect();
    let groups: Vec<usize> =
        of_rows.iter().map(|own| reaches.partition_point(|&reach| reach < own)).collect();

    let is_change = table.has(CHANGE);
    let values = table.values(if is_change { CHANGE } else { STAGE }, LENGTH, Any);
    let target = if is_change { Target::StageChanges } else { Target::Stages };
    let series = reaches.iter().zip(changes::series(table, clock, &groups, values, None)?);
    all(series.map(|(reach, steps)| {
        let rivers = reach.rivers(table, model)?;
        check_levels(table, &steps, is_change, &rivers, model)?;
        Some(Series { target: target(rivers), steps })
    }))
}

/// Tests a series against the beds and the usual stages of its `rivers`.
fn check_levels(
    table: &Table,
    steps: &Steps,
    is_change: bool,
    rivers: &[usize],
    model: &Model,
) -> Option<()> {
    let (given, mut doubt) = (steps.extremes(), None);
    for river in rivers.iter().map(|&index| &model.stresses.rivers[index]) {
        let [lowest, highest] = given.map(|it| if is_change { river.stage + it } else { it });
        let describe = |level: f64, why: &str| {
            format!(
                "it puts the stage at {} m, {why} at {}, whose stage is {} m and bed {} m; check \
                 its unit and datum: a `stage` is a level, and a `change` is added to the river's",
                figure(level),
                model.describe(river.cell),
                figure(river.stage),
                figure(river.bed)
            )
        };
        // A stage of 0 may be meant to dry the river.
        let floor = model.aquifer.bottom[river.cell].min(river.bed - GREATEST_SWING);
        if highest < floor && !is_change && highest != 0.0 {
            return table.error(describe(highest, "under the aquifer and the river"));
        } else if doubt.is_some() {
            continue;
        } else if highest > river.stage + GREATEST_SWING {
            doubt = Some(describe(highest, "far above the river"));
        } else if lowest < river.bed - GREATEST_SWING {
            doubt = Some(describe(lowest, "far under the river"));
        } else if highest < river.bed && !is_change && steps.0.len() > 1 {
            doubt = Some(describe(highest, "at most, which dries the river"));
        }
    }
    doubt.into_iter().for_each(|doubt| table.warn(doubt));
    Some(())
}

impl Reach {
    /// The indices of its cells among the model's rivers.
    fn rivers(&self, table: &Table, model: &Model) -> Option<Vec<usize>> {
        let is_meant = |&index: &usize| match self {
            Self::All => true,
            Self::Named(name) => model.river_names[index].as_ref() == Some(name),
            Self::At(cell) => model
                .aquifer
                .grid
                .stack(*cell)
                .any(|cell| cell == model.stresses.rivers[index].cell),
        };
        let rivers: Vec<usize> = (0..model.stresses.rivers.len()).filter(is_meant).collect();
        if !rivers.is_empty() {
            return Some(rivers);
        }
        let meant = match self {
            Self::All => String::new(),
            Self::Named(name) => format!(" called {}", quoted(name)),
            Self::At(cell) => format!(" at {}", model.describe(*cell)),
        };
        table.error(format_args!("`aquifer.rivers` has no river{meant}; correct it"))
    }
}
