//! Values from pump tests, which a fit keeps.

use flow::{Aquifer, Cell};

use crate::error::{Error, Requirement, require};
use crate::parameters::{Parameter, Property};

/// A cell counts as at least this share full, so that a dry one still has a transmissivity.
const LEAST_SATURATION: f64 = 0.01;

/// A value that the fitted model must have in one cell. A fit can keep it only with a parameter
/// that acts there, such as [`Parameter::around`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PumpTest {
    /// Where.
    pub cell: Cell,
    /// A conductivity in m/s, or a transmissivity in m2/s.
    pub value: f64,
    /// Whether it is conductivity times the saturated thickness after the first time step.
    pub is_transmissivity: bool,
}

impl PumpTest {
    /// Of conductivity along a row.
    pub fn conductivity(cell: Cell, value: f64) -> Self {
        Self { cell, value, is_transmissivity: false }
    }

    /// Of transmissivity along a row.
    pub fn transmissivity(cell: Cell, value: f64) -> Self {
        Self { cell, value, is_transmissivity: true }
    }

    pub(crate) fn check(&self, position: usize, aquifer: &Aquifer) -> Result<(), Error> {
        if !aquifer.contains(self.cell) {
            return Err(Error::Outside { what: "pump test", position, cell: self.cell });
        }
        require(format_args!("pump test {}", position + 1), self.value, Requirement::Positive)?;
        require(format_args!("pump test {}", position + 1), self.value, Requirement::Finite)
    }

    /// The logarithm of the aquifer's value over the test's, and its derivative by each parameter.
    /// `head_by` gives the derivative of the cell's `head`.
    pub(super) fn misfit(
        &self,
        aquifer: &Aquifer,
        head: f64,
        parameters: &[Parameter],
        head_by: impl Fn(usize) -> f64,
    ) -> (f64, Vec<f64>) {
        let (cell, mut value, mut by_head) = (self.cell, aquifer.conductivity[self.cell], 0.0);
        if self.is_transmissivity {
            let full = aquifer.top[cell] - aquifer.bottom[cell];
            let thickness = aquifer.saturated_thickness(cell, head).max(LEAST_SATURATION * full);
            value *= thickness;
            if thickness > LEAST_SATURATION * full && thickness < full {
                by_head = 1.0 / thickness;
            }
        }
        let derivative = |(index, parameter): (usize, &Parameter)| {
            let acts = parameter.property == Property::Conductivity;
            let own = parameter.weights.iter().filter(|&&(other, _)| acts && other == cell);
            own.map(|(_, weight)| weight).sum::<f64>() + by_head * head_by(index)
        };
        ((value / self.value).ln(), parameters.iter().enumerate().map(derivative).collect())
    }
}
