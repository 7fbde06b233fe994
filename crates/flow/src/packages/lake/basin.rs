//! The area and volume of a lake at any stage.

use super::{BedKind, Lake, LakeBed};
use crate::dual::Dual;
use crate::equations::Capacity;

/// What is taken from a lake fades to nothing over its last so many metres.
const LAST_WATER: f64 = 1e-4;

/// A row of a lake's table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StageRow {
    /// The level of its surface.
    pub stage: f64,
    /// The water in it, m3.
    pub volume: f64,
    /// The area of its surface.
    pub area: f64,
    /// The area of its bed that is wet. Only a lake within a cell needs it.
    pub wetted_area: f64,
}

#[derive(Debug)]
pub(super) struct Basin {
    pub bottom: f64,
    floors: Vec<LakeBed>,
    table: Vec<StageRow>,
}

impl Basin {
    pub fn of(lake: &Lake) -> Self {
        let floors = lake.beds.iter().filter(|bed| matches!(bed.kind, BedKind::Floor { .. }));
        let lowest = lake.beds.iter().map(|bed| bed.bottom).reduce(f64::min);
        Self {
            bottom: lake.lak3.map(|law| law.bottom).or(lowest).unwrap_or(lake.start),
            floors: floors.copied().collect(),
            table: lake.table.clone(),
        }
    }

    /// From 0 in a dry lake to 1 in one that is not.
    pub fn has_water(&self, stage: Dual) -> Dual {
        stage.smooth_share_of(self.bottom, self.bottom + LAST_WATER)
    }

    pub fn area(&self, stage: Dual) -> Dual {
        self.tabulated(stage, |row| row.area)
            .unwrap_or_else(|| self.floors.iter().map(|floor| floor.flooded(stage)).sum())
    }

    pub fn wetted_area(&self, level: Dual) -> Dual {
        self.tabulated(level, |row| row.wetted_area).unwrap_or_default()
    }

    /// A column of the table, which is level beyond its ends.
    fn tabulated(&self, stage: Dual, column: fn(&StageRow) -> f64) -> Option<Dual> {
        let above = self.table.partition_point(|row| row.stage <= stage.value);
        let low = self.table.get(above.saturating_sub(1))?;
        let high = self.table.get(above).unwrap_or(low);
        Some(stage.share_of(low.stage, high.stage) * (column(high) - column(low)) + column(low))
    }
}

impl Capacity for Basin {
    fn volume(&self, stage: Dual) -> Dual {
        let over_floor = |floor: &LakeBed| floor.flooded(stage) * (stage - floor.bottom).max(0.0);
        match self.tabulated(stage, |row| row.volume).zip(self.table.last()) {
            Some((within, last)) => within + (stage - last.stage).max(0.0) * last.area,
            None => self.floors.iter().map(over_floor).sum(),
        }
    }
}
