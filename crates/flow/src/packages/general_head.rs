//! General heads (GHB).

use super::Package;
use crate::equations::{Formulation, HeadDependent};
use crate::{Cell, Error, Term};

/// A connection to a distant water level (GHB).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GeneralHead {
    /// Where it acts.
    pub cell: Cell,
    /// The distant level.
    pub head: f64,
    /// m2/s.
    pub conductance: f64,
}

impl Package for GeneralHead {
    fn cells(&self) -> &[Cell] {
        std::slice::from_ref(&self.cell)
    }

    fn formulate(&self, term: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        equations.add_head_dependent("general head", self.cell, self.boundary(term))
    }
}

impl GeneralHead {
    pub(super) fn boundary(&self, term: Term) -> HeadDependent {
        HeadDependent::linear(term, self.conductance, self.head)
    }
}
