//! A model's own files, with wells added.

use flow::{Cell, Well};

use super::Model;
use crate::error::Error;
use crate::mf6::read::{ModelCopy, copy};

impl Model {
    /// The files that this was read from, and a package in which `wells` pump from a `period` on,
    /// counted from 0. The wells share the flow reduction of the first.
    pub fn copy_with(&self, wells: &[Well], period: usize) -> Result<ModelCopy, Error> {
        let entry = |well: &Well| {
            format!("  {} {:e}\n", self.cell_id(well.cell), -well.rate / self.units.rate())
        };
        let package = wells.first().map(|first| {
            let reduction = if first.fade > 0.0 { format!("  AUTO_FLOW_REDUCE {}\n", first.fade) } else { String::new() };
            format!(
                "BEGIN OPTIONS\n{reduction}END OPTIONS\n\nBEGIN DIMENSIONS\n  MAXBOUND {}\nEND DIMENSIONS\n\n\
                 BEGIN PERIOD {}\n{}END PERIOD\n",
                wells.len(),
                period + 1,
                wells.iter().map(entry).collect::<String>()
            )
        });
        copy(&self.simulation_file, package)
    }

    fn cell_id(&self, cell: Cell) -> String {
        let (layer, (row, column)) =
            (self.aquifer.grid.layer(cell), self.aquifer.grid.row_and_column(cell));
        match self.cell_words {
            3 => format!("{} {} {}", layer + 1, row + 1, column + 1),
            2 => format!("{} {}", layer + 1, column + 1),
            _ => (cell + 1).to_string(),
        }
    }
}
