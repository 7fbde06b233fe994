//! Values from pump tests, which a fit keeps.

use flow::{Aquifer, Cell};

use super::reading::{Part, Reading, open_cells};
use crate::error::{Error, Requirement, require};

/// A cell counts as at least this share full, so that a dry one still has a transmissivity.
const LEAST_SATURATION: f64 = 0.01;

/// A value that the fitted model must have in one cell. A fit can keep it only with a parameter
/// that acts there, such as [`Parameter::around`](crate::Parameter::around).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PumpTest {
    /// Where.
    pub cell: Cell,
    /// The upper and the lower end of a screen that is open to several layers. The value is then that
    /// of those layers together.
    pub screen: Option<[f64; 2]>,
    /// A conductivity in m/s, or a transmissivity in m2/s.
    pub value: f64,
    /// Whether it is conductivity times the saturated thickness after the first time step.
    pub is_transmissivity: bool,
}

impl PumpTest {
    /// Of conductivity along a row.
    pub fn conductivity(cell: Cell, value: f64) -> Self {
        Self { cell, screen: None, value, is_transmissivity: false }
    }

    /// Of transmissivity along a row.
    pub fn transmissivity(cell: Cell, value: f64) -> Self {
        Self { cell, screen: None, value, is_transmissivity: true }
    }

    pub(crate) fn check(&self, position: usize, aquifer: &Aquifer) -> Result<(), Error> {
        if !aquifer.contains(self.cell) {
            return Err(Error::Outside { what: "pump test", position, cell: self.cell });
        }
        require(format_args!("pump test {}", position + 1), self.value, Requirement::Positive)?;
        require(format_args!("pump test {}", position + 1), self.value, Requirement::Finite)
    }

    /// The value of an aquifer that is full, over the test's.
    pub fn ratio_when_full(&self, aquifer: &Aquifer) -> f64 {
        self.misfit(aquifer, &aquifer.top).value.exp()
    }

    /// The logarithm of the aquifer's value over the test's.
    pub(super) fn misfit(&self, aquifer: &Aquifer, heads: &[f64]) -> Reading {
        let cells = open_cells(aquifer, self.cell, self.screen);
        let full = |cell: Cell| aquifer.top[cell] - aquifer.bottom[cell];
        let whole: f64 = cells.iter().map(|&cell| full(cell)).sum();
        // Each cell, with its part of the value and how fast that grows with its head.
        let of_cell = |cell: Cell| {
            let (conductivity, least) = (aquifer.conductivity[cell], LEAST_SATURATION * full(cell));
            if !self.is_transmissivity {
                return (cell, conductivity * (full(cell) / whole), 0.0);
            }
            let thickness = aquifer.saturated_thickness(cell, heads[cell]).max(least);
            let is_draining = thickness > least && thickness < full(cell);
            (cell, conductivity * thickness, f64::from(is_draining) * conductivity)
        };
        let value: f64 = cells.iter().map(|&cell| of_cell(cell).1).sum();
        let part = |(cell, own, growth): (Cell, f64, f64)| Part {
            cell,
            by_head: growth / value,
            by_log_conductivity: own / value,
        };
        Reading {
            value: (value / self.value).ln(),
            parts: cells.iter().map(|&it| part(of_cell(it))).collect(),
        }
    }
}
