//! Evapotranspiration from the water table (EVT).

use super::Package;
use crate::equations::{Formulation, HeadDependent};
use crate::{Cell, Error, Term};

/// With no depth the loss is a step, which has no solution where the head sits on it.
const LEAST_DEPTH: f64 = 1e-6;

/// A loss that falls linearly from `rate` at `surface` to nothing at `depth` below it (EVT).
/// Several in one cell add up to a segmented curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Evapotranspiration {
    /// Where it acts.
    pub cell: Cell,
    /// The head at and above which the loss is greatest.
    pub surface: f64,
    /// The extinction depth.
    pub depth: f64,
    /// The greatest loss, m/s. It is negative in a segment where the loss grows with depth.
    pub rate: f64,
}

impl Package for Evapotranspiration {
    fn cells(&self) -> &[Cell] {
        std::slice::from_ref(&self.cell)
    }

    fn formulate(&self, _: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        const WHAT: &str = "rate of evapotranspiration";
        equations.node(WHAT, self.cell, self.depth >= 0.0)?;
        if equations.is_covered(self.cell) {
            return Ok(());
        }
        equations.add_head_dependent(WHAT, self.cell, self.boundary(equations.grid.area(self.cell)))
    }
}

impl Evapotranspiration {
    pub(super) fn boundary(&self, area: f64) -> HeadDependent {
        let depth = self.depth.max(LEAST_DEPTH);
        let (level, conductance) = (self.surface - depth, self.rate * area / depth);
        let linear = HeadDependent::linear(Term::Evapotranspiration, conductance, level);
        HeadDependent { floor: level, ceiling: self.surface, ..linear }
    }
}
