//! The unsaturated zone (UZF), as far as it bears on a steady state: its cells at the land surface.
//!
//! The package stays an obstacle, since nothing here routes water down through time.

use super::advanced::Package;
use super::files::Files;
use super::text::Text;
use crate::deck::{Advanced, Dis, GroundwaterEt, MOST_ENTRIES, Setting, UzfCell, Value};
use crate::error::Error;

const BLOCKS: &[&str] = &["OPTIONS", "DIMENSIONS", "PACKAGEDATA", "PERIOD"];
const OPTIONS: &[&str] = &[
    "AUXMULTNAME",
    "SIMULATE_ET",
    "LINEAR_GWET",
    "SQUARE_GWET",
    "SIMULATE_GWSEEP",
    "UNSAT_ETWC",
    "UNSAT_ETAE",
];
/// The words of a period's line before its auxiliary values.
const PERIOD_WORDS: usize = 8;

pub(super) fn read(text: &Text, dis: &Dis, files: &Files, all: &mut Advanced) -> Result<(), Error> {
    let package = Package::new(text.blocks(BLOCKS)?, OPTIONS, files)?;
    let Package { blocks, options, series, .. } = &package;
    let count = blocks.dimension("NUZFCELLS", 10 * MOST_ENTRIES, "UZF cells")?;
    let gwet = [("LINEAR_GWET", GroundwaterEt::Linear), ("SQUARE_GWET", GroundwaterEt::Square)];
    let gwet = gwet.into_iter().find(|it| options.has(it.0)).map(|it| it.1);
    let mut cells = package.numbered("PACKAGEDATA", count).read(|line| {
        let first = 1 + dis.cell_words();
        let [surfdep, vks] = line.numbers(first + 2)?;
        Ok(UzfCell {
            cell: line.cell_if_any(1, dis)?.filter(|_| line.integer(first).is_ok_and(|it| it > 0)),
            surfdep,
            vks,
            gwet,
            has_seepage: options.has("SIMULATE_GWSEEP"),
            multiplier: Setting::starting(Value::Number(1.0)),
            ..UzfCell::default()
        })
    })?;
    let multiplier = options.auxiliaries()?.multiplier.map(|position| PERIOD_WORDS + position);
    for (period, block) in blocks.periods()? {
        files.for_each_line(block, |line| {
            let own = &mut cells[line.position(0, count, "the number of a UZF cell")?];
            let columns = [Some(1), Some(2), Some(3), multiplier];
            let settings = [&mut own.finf, &mut own.pet, &mut own.extdp, &mut own.multiplier];
            for (setting, column) in settings.into_iter().zip(columns) {
                if let Some(column) = column.filter(|_| own.cell.is_some()) {
                    setting.set_from(period, series.value(line, column)?);
                }
            }
            Ok(())
        })?;
    }
    all.unsaturated.append(&mut cells);
    all.has_series |= !series.is_empty();
    Ok(())
}
