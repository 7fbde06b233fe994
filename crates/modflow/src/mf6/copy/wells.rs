//! The packages that add a layout's wells to a model.

use flow::Well;

use super::draft::Draft;
use crate::deck::Dis;
use crate::mf6::write::text::{block, number};
use crate::units::Units;

/// Where a steady copy lists the head in each well's cell.
pub(super) const WELL_HEADS: &str = "well-heads.csv";

#[derive(Clone, Copy)]
pub(crate) struct NewWells<'a> {
    /// They share the flow reduction of the first.
    pub wells: &'a [Well],
    pub dis: &'a Dis,
    pub units: Units,
}

impl NewWells<'_> {
    /// Lists them in the flow model's name file, pumping from a `period` on, counted from 0.
    pub(super) fn add(self, names: &mut Draft, period: usize) {
        let Some(first) = self.wells.first() else { return };
        let entry = |well: &Well| {
            format!(
                "  {} {}\n",
                self.dis.cell_id(well.cell),
                number(-well.rate / self.units.rate())
            )
        };
        let reduction = (first.fade > 0.0).then(|| format!("  AUTO_FLOW_REDUCE {}\n", first.fade));
        let package = block("OPTIONS", &reduction.unwrap_or_default())
            + &block("DIMENSIONS", &format!("  MAXBOUND {}\n", self.wells.len()))
            + &block(
                &format!("PERIOD {}", period + 1),
                &String::from_iter(self.wells.iter().map(entry)),
            );
        names.attach("WEL6", "wellfield.wel", package);
        names.note("lists the new wells");
    }

    /// An OBS package for the heads in their cells.
    pub(super) fn observations(self) -> String {
        let entry = |(well, number): (&Well, usize)| {
            format!("  well{number} HEAD {}\n", self.dis.cell_id(well.cell))
        };
        let entries: String = self.wells.iter().zip(1..).map(entry).collect();
        block("OPTIONS", "") + &block(&format!("CONTINUOUS FILEOUT {WELL_HEADS}"), &entries)
    }
}
