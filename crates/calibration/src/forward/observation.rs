//! The data that a model is fitted to.

use std::iter::successors;

use flow::{Aquifer, Cell};

use super::reading::{Part, Reading, open_cells};
use crate::error::{Error, Requirement, require};

/// A measured head.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// Where. With a `screen`, the lowest cell that it is open to.
    pub cell: Cell,
    /// The upper and the lower end of a screen that is open to several layers. Its level is the mean
    /// of their heads, weighted by the transmissivity along its wet part.
    pub screen: Option<[f64; 2]>,
    /// When, in seconds. Between the ends of two steps, heads are interpolated.
    pub time: f64,
    /// The head.
    pub head: f64,
    /// Its error relative to those of the others.
    pub error: f64,
}

impl Observation {
    /// A head as good as any other, at time zero.
    pub fn new(cell: Cell, head: f64) -> Self {
        Self { cell, screen: None, time: 0.0, head, error: 1.0 }
    }

    /// What it would read at these heads.
    pub(super) fn simulated(&self, aquifer: &Aquifer, heads: &[f64]) -> Reading {
        let [top, bottom] = self.screen.unwrap_or_default();
        // Each wet cell, with its transmissivity and how fast that grows with its head.
        let wet = |cell: Cell| {
            let full = top.min(aquifer.top[cell]);
            let is_draining = aquifer.convertible[cell] && heads[cell] < full;
            let length =
                if is_draining { heads[cell] } else { full } - bottom.max(aquifer.bottom[cell]);
            let conductivity = aquifer.conductivity[cell];
            (length > 0.0).then_some((
                cell,
                conductivity * length,
                f64::from(is_draining) * conductivity,
            ))
        };
        let cells = self.screen.iter().flat_map(|_| open_cells(aquifer, self.cell, self.screen));
        let cells: Vec<_> = cells.filter_map(wet).collect();
        if cells.is_empty() {
            let downwards = successors(Some(self.cell), |&cell| aquifer.below(cell));
            let mut downwards = downwards.take(aquifer.grid.cells());
            // A cell that has dropped out has no head. The water table under it shows how far it misses.
            let cell =
                downwards.find(|&it| !aquifer.has_dropped_out(it, heads[it])).unwrap_or(self.cell);
            let part = Part { cell, by_head: 1.0, by_log_conductivity: 0.0 };
            return Reading { value: heads[cell], parts: vec![part] };
        }
        let whole: f64 = cells.iter().map(|it| it.1).sum();
        let value = cells.iter().map(|it| it.1 * heads[it.0]).sum::<f64>() / whole;
        let part = |(cell, own, growth): (Cell, f64, f64)| Part {
            cell,
            by_head: (own + growth * (heads[cell] - value)) / whole,
            by_log_conductivity: own * (heads[cell] - value) / whole,
        };
        Reading { value, parts: cells.into_iter().map(part).collect() }
    }

    pub(crate) fn check(&self, position: usize, aquifer: &Aquifer) -> Result<(), Error> {
        let (Self { cell, time, head, error, .. }, number) = (*self, position + 1);
        if !aquifer.contains(cell) {
            return Err(Error::Outside { what: "observation", position, cell });
        }
        require(format_args!("the time of observation {number}"), time, Requirement::Number)?;
        require(format_args!("the head of observation {number}"), head, Requirement::Finite)?;
        require(format_args!("the error of observation {number}"), error, Requirement::Positive)
    }
}
