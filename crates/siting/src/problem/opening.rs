//! The cells that a well is open to.

use flow::{Cell, Grid};

/// The layers that a well is open to, at one place.
///
/// Each opening has a [number](Self::number), which stands for it wherever this crate takes or gives
/// the cell of a well. That of an opening to one layer is its cell. Those to several are numbered on
/// past the grid, so that a site is one integer whatever its screen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Opening {
    deepest: Cell,
    /// The layers over the deepest that it is open to.
    span: usize,
    cells_in_layer: usize,
    cells: usize,
}

impl Opening {
    /// At the place of `cell`, from one layer down to another, counted from 0. There is none unless
    /// the grid has both, in that order.
    pub fn new(grid: &Grid, cell: Cell, [first, last]: [usize; 2]) -> Option<Self> {
        let span = last.checked_sub(first).filter(|_| last < grid.layers())?;
        Self::numbered(grid, grid.in_layer(cell, last) + span * grid.cells())
    }

    /// The opening with this number, if there is one.
    pub fn numbered(grid: &Grid, number: Cell) -> Option<Self> {
        let (cells, cells_in_layer) = (grid.cells(), grid.cells_in_layer());
        let (span, deepest) =
            if number < cells { (0, number) } else { (number.checked_div(cells)?, number % cells) };
        (span <= grid.layer(deepest)).then_some(Self { deepest, span, cells_in_layer, cells })
    }

    /// What stands for it in a [`Pumping`](super::Pumping).
    pub fn number(self) -> Cell {
        self.deepest + self.span * self.cells
    }

    /// The cell that it ends in.
    pub fn deepest(self) -> Cell {
        self.deepest
    }

    /// Its first and last layers, counted from 0.
    pub fn layers(self) -> [usize; 2] {
        let last = self.deepest / self.cells_in_layer;
        [last - self.span, last]
    }

    /// Whether it is open to just one.
    pub fn is_single(self) -> bool {
        self.span == 0
    }

    /// Its cells from the top down, active or not.
    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell> + Clone {
        (0..=self.span).rev().map(move |above| self.deepest - above * self.cells_in_layer)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_opening_has_a_number_of_its_own() {
        let (grid, mut numbers) = (Grid::uniform(2, 3, 1.0).with_layers(4), BTreeSet::new());
        for (place, first, last) in (0..6 * 25).map(|at| (at / 25, at / 5 % 5, at % 5)) {
            let Some(opening) = Opening::new(&grid, place, [first, last]) else {
                assert!(first > last || last == 4);
                continue;
            };
            assert_eq!(opening.layers(), [first, last]);
            assert!(opening.cells().eq((first..=last).map(|layer| place + 6 * layer)));
            assert!(numbers.insert(opening.number()));
        }
        let known = (0..1000).filter(|&number| Opening::numbered(&grid, number).is_some());
        assert!(known.eq(numbers));
    }
}
