//! The cells that a well's screen is open to.

use crate::{Aquifer, Cell};

impl Aquifer {
    /// The active cells at the place of `cell` that a screen between two levels, the upper first, is
    /// open to, each with its share of the transmissivity along it. A screen of no length is in one
    /// cell, the upper of two that meet there.
    pub fn open_to(&self, cell: Cell, [top, bottom]: [f64; 2]) -> Vec<(Cell, f64)> {
        let overlap = |cell: Cell| top.min(self.top[cell]) - bottom.max(self.bottom[cell]);
        let mut cells = self.grid.stack(cell).filter(|&cell| self.active[cell]);
        if top == bottom {
            return Vec::from_iter(
                cells.find(|&cell| overlap(cell) >= 0.0).map(|cell| (cell, 1.0)),
            );
        }
        let parts = cells.map(|cell| (cell, overlap(cell) * self.conductivity[cell]));
        let parts = parts.filter(|&(_, transmissivity)| transmissivity > 0.0);
        let whole: f64 = parts.clone().map(|(_, transmissivity)| transmissivity).sum();
        parts.map(|(cell, transmissivity)| (cell, transmissivity / whole)).collect()
    }
}
