//! Drains, springs and seepage (DRN).

use super::Package;
use crate::equations::{Formulation, HeadDependent};
use crate::{Cell, Error, Term};

/// A drain or spring (DRN), which only takes water out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Drain {
    /// Where it acts.
    pub cell: Cell,
    /// The head above which it flows.
    pub level: f64,
    /// m2/s.
    pub conductance: f64,
}

impl Package for Drain {
    fn cells(&self) -> &[Cell] {
        std::slice::from_ref(&self.cell)
    }

    fn formulate(&self, term: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        equations.add_head_dependent("drain", self.cell, self.boundary(term))
    }
}

impl Drain {
    pub(super) fn boundary(&self, term: Term) -> HeadDependent {
        HeadDependent {
            floor: self.level,
            ..HeadDependent::linear(term, self.conductance, self.level)
        }
    }
}

/// A drain whose conductance grows from nothing as the head rises above its level, as that of wet
/// ground does (`AUXDEPTHNAME`).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GradedDrain {
    /// Its lowest level, and its full conductance.
    pub drain: Drain,
    /// The height over which the conductance grows.
    pub depth: f64,
    /// Whether it grows as a cubic, as it does under `NEWTON`, and not in a straight line.
    pub is_cubic: bool,
}

impl GradedDrain {
    pub(super) fn boundary(&self, term: Term) -> HeadDependent {
        HeadDependent { grading: self.depth, is_cubic: self.is_cubic, ..self.drain.boundary(term) }
    }
}

impl Package for GradedDrain {
    fn cells(&self) -> &[Cell] {
        self.drain.cells()
    }

    fn formulate(&self, term: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        equations.node("drain", self.drain.cell, self.depth >= 0.0 && self.depth.is_finite())?;
        equations.add_head_dependent("drain", self.drain.cell, self.boundary(term))
    }
}
