//! How a project's wells and boundaries are shared among layers.

use calibration::{Factors, Property};
use flow::{Cell, Stresses};

use super::flow_model::Model;

impl Model {
    /// The shares of some cells, given their transmissivities or any multiple of those.
    pub(crate) fn shares(&self, cells: impl IntoIterator<Item = (Cell, f64)>) -> Vec<(Cell, f64)> {
        let conductivity = &self.aquifer.conductivity;
        let sharing = self.sharing_conductivity.as_ref().unwrap_or(conductivity);
        normalised(
            cells.into_iter().map(|(cell, part)| (cell, part * sharing[cell] / conductivity[cell])),
        )
    }

    /// The most that any layer's share would change, were it to follow the conductivity with these
    /// `factors`. It is `None` if nothing is shared.
    #[doc(hidden)]
    pub fn shift_of_shares(&self, factors: &Factors) -> Option<f64> {
        let Stresses { wells, inflows, general_heads, rivers, drains, .. } = &self.stresses;
        let lists: [Vec<Cell>; 5] = [
            wells.iter().map(|it| it.cell).collect(),
            inflows.iter().map(|it| it.cell).collect(),
            general_heads.iter().map(|it| it.cell).collect(),
            rivers.iter().map(|it| it.cell).collect(),
            drains.iter().map(|it| it.cell).collect(),
        ];
        // The parts of one entry follow one another downwards.
        let grid = &self.aquifer.grid;
        let is_part =
            |over: &Cell, under: &Cell| over < under && grid.in_plan(*over) == grid.in_plan(*under);
        let shift = |cells: &[Cell]| {
            let factor = |cell: Cell| factors.on(Property::Conductivity).get(cell).unwrap_or(&1.0);
            let own = cells.iter().map(|&cell| (cell, self.transmissivity(cell)));
            let after = normalised(own.clone().map(|(cell, own)| (cell, own * factor(cell))));
            let pairs = self.shares(own).into_iter().zip(after);
            pairs.map(|(before, after)| (after.1 - before.1).abs()).fold(0.0, f64::max)
        };
        let entries =
            lists.iter().filter(|_| self.imported().is_none()).flat_map(|it| it.chunk_by(is_part));
        entries.filter(|cells| cells.len() > 1).map(shift).reduce(f64::max)
    }
}

fn normalised(parts: impl Iterator<Item = (Cell, f64)>) -> Vec<(Cell, f64)> {
    let parts: Vec<_> = parts.collect();
    let whole: f64 = parts.iter().map(|(_, part)| part).sum();
    parts.into_iter().map(|(cell, part)| (cell, part / whole)).collect()
}
