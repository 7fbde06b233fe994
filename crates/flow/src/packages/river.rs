//! Rivers (RIV).

use super::Package;
use crate::equations::{Formulation, HeadDependent};
use crate::{Cell, Error, Term};

/// A river cell (RIV). Its leakage stops growing once the head is below the bed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct River {
    /// Where it acts.
    pub cell: Cell,
    /// The level of the water in the river.
    pub stage: f64,
    /// The level of the bottom of its bed.
    pub bed: f64,
    /// m2/s.
    pub conductance: f64,
}

impl Package for River {
    fn cells(&self) -> &[Cell] {
        std::slice::from_ref(&self.cell)
    }

    fn formulate(&self, term: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        equations.add_head_dependent("river", self.cell, self.boundary(term))
    }
}

impl River {
    pub(super) fn boundary(&self, term: Term) -> HeadDependent {
        HeadDependent {
            floor: self.bed,
            ..HeadDependent::linear(term, self.conductance, self.stage)
        }
    }
}
