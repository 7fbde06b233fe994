//! The table of a lake's volume and area at each stage.

use crate::error::Error;
use crate::legacy::read::reader::Reader;
use crate::legacy::read::text::Line;

/// LAK3's table has so many intervals.
const INTERVALS: usize = 150;
/// One that it makes spans at least this height, in the model's unit.
const LEAST_HEIGHT: f64 = 40.0;
/// A cell counts once it is so far under water.
const LEAST_DEPTH: f64 = 1e-3;
/// The last interval is drawn on so many times its length.
const EXTENSION: f64 = 1000.0;

/// Stage, volume, surface area and wetted area.
type Table = Vec<[f64; 4]>;

/// The table in the file whose `unit` a `line` gives.
pub(super) fn read_table(unit: i64, line: &Line<'_>, reader: &Reader<'_>) -> Result<Table, Error> {
    let (input, mut rows) = (reader.files.unit(unit, line)?, Table::new());
    for number in 1..=INTERVALS + 1 {
        let row = input.values(3, format_args!("row {number} of a lake's table"))?;
        if rows.last().is_none_or(|last| last[0] < row[0]) {
            rows.push([row[0], row[1], row[2], 0.0]);
        }
    }
    if rows.len() < 2 {
        return Err(input.error("the stages of a lake's table must rise"));
    } else if rows.len() <= INTERVALS {
        input.warn("rows whose stage is not above that of the row before are passed over");
    }
    Ok(extended(rows))
}

/// As MODFLOW makes it, from the level and area of each of a lake's `floors`.
pub(super) fn of_floors(mut floors: Vec<[f64; 2]>, bottom: f64, top: f64) -> Table {
    floors.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let interval = (top - bottom).max(LEAST_HEIGHT) / INTERVALS as f64;
    let (mut floors, mut volume, mut area) = (floors.into_iter().peekable(), 0.0, 0.0);
    let row = |number: usize| {
        let stage = bottom + number as f64 * interval;
        let flooded = if number == 0 { stage + LEAST_DEPTH } else { stage - LEAST_DEPTH };
        while let Some([_, more]) = floors.next_if(|floor| floor[0] < flooded) {
            area += more;
        }
        volume += if number == 0 { 0.0 } else { area * interval };
        [stage, volume, area, 0.0]
    };
    extended((0..=INTERVALS).map(row).collect())
}

fn extended(mut rows: Table) -> Table {
    if let [.., low, high] = rows[..] {
        let mut far: [f64; 4] =
            std::array::from_fn(|at| high[at] + EXTENSION * (high[at] - low[at]));
        far[2] = far[2].max(0.0);
        rows.push(far);
    }
    rows
}
