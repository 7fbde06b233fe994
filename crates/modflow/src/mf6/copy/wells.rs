//! The packages that add a layout's wells to a model.

use flow::{Cell, Layout, LayoutWell, Well};

use super::draft::Draft;
use crate::deck::Dis;
use crate::mf6::write::maw::MawWells;
use crate::mf6::write::text::{block, number};
use crate::units::Units;

/// Where a steady copy lists the head in each well's cell, or in the deepest of its cells.
pub(super) const WELL_HEADS: &str = "well-heads.csv";
/// And the level in each that is open to several.
const WELL_LEVELS: &str = "well-levels.csv";

#[derive(Clone, Copy)]
pub(crate) struct NewWells<'a> {
    /// Those in one cell share the flow reduction of the first.
    pub layout: &'a Layout,
    pub dis: &'a Dis,
    pub units: Units,
}

impl NewWells<'_> {
    /// Lists them in the flow model's name file, pumping from a `period` on, counted from 0.
    pub(super) fn add(self, names: &mut Draft, period: usize) {
        self.add_with(names, period, "");
    }

    /// The same with observations of them. The model must have none of its own.
    pub(super) fn add_observed(self, names: &mut Draft, period: usize) {
        let (mut heads, mut levels) = (String::new(), Vec::new());
        for (well, own) in self.layout.0.iter().zip(1..) {
            let cell = match well {
                LayoutWell::InCell(well) => Some(well.cell),
                LayoutWell::Screened(well) => {
                    levels.push(format!("  well{own} HEAD {}\n", levels.len() + 1));
                    well.screens.last().map(|screen| screen.cell)
                }
            };
            heads.extend(cell.map(|cell| format!("  well{own} HEAD {}\n", self.dis.cell_id(cell))));
        }
        let observations = |file: &str, entries: &str| {
            block("OPTIONS", "") + &block(&format!("CONTINUOUS FILEOUT {file}"), entries)
        };
        let option = (!levels.is_empty()).then(|| {
            let file =
                names.enclose("wellfield.maw.obs", observations(WELL_LEVELS, &levels.concat()));
            format!("  OBS6 FILEIN {file}\n")
        });
        self.add_with(names, period, &option.unwrap_or_default());
        names.attach("OBS6", "wellfield.obs", observations(WELL_HEADS, &heads));
    }

    fn add_with(self, names: &mut Draft, period: usize, maw_options: &str) {
        let cell_id = &|cell: Cell| self.dis.cell_id(cell).to_string();
        let screened = MawWells { layout: self.layout, units: self.units, cell_id };
        let packages = [
            ("WEL6", "wellfield.wel", self.wel(period)),
            ("MAW6", "wellfield.maw", screened.package(period, maw_options)),
        ];
        for (kind, name, text) in packages {
            text.into_iter().for_each(|text| names.attach(kind, name, text));
        }
        if !self.layout.0.is_empty() {
            names.note("lists the new wells");
        }
    }

    fn wel(self, period: usize) -> Option<String> {
        let (wells, first) = (self.layout.in_cells(), self.layout.in_cells().next()?);
        let entry = |well: &Well| {
            format!(
                "  {} {}\n",
                self.dis.cell_id(well.cell),
                number(-well.rate / self.units.rate())
            )
        };
        let reduction = (first.fade > 0.0).then(|| format!("  AUTO_FLOW_REDUCE {}\n", first.fade));
        let blocks = [
            block("OPTIONS", &reduction.unwrap_or_default()),
            block("DIMENSIONS", &format!("  MAXBOUND {}\n", wells.clone().count())),
            block(&format!("PERIOD {}", period + 1), &String::from_iter(wells.map(entry))),
        ];
        Some(blocks.concat())
    }
}
