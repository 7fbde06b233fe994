//! The forms in which boundary packages enter the equations.

use crate::Term;
use crate::dual::Dual;
use crate::mesh::{BOTTOMLESS, Mesh};
use crate::real::clamped;

/// A head-dependent flow: it follows the head between a floor and a ceiling, and is constant
/// beyond them. Rivers, drains, general heads and evapotranspiration all have this shape.
#[derive(Debug, Clone, Copy)]
pub(crate) struct HeadDependent {
    pub term: Term,
    pub conductance: f64,
    pub level: f64,
    pub floor: f64,
    pub ceiling: f64,
    /// The height above the floor over which the conductance grows from nothing, or 0.
    pub grading: f64,
    pub is_cubic: bool,
}

impl HeadDependent {
    /// With no floor and no ceiling.
    pub fn linear(term: Term, conductance: f64, level: f64) -> Self {
        let (floor, ceiling) = (-f64::INFINITY, f64::INFINITY);
        Self { term, conductance, level, floor, ceiling, grading: 0.0, is_cubic: false }
    }

    #[inline(always)]
    pub fn inflow(&self, head: f64) -> f64 {
        if self.grading > 0.0 {
            return self.graded(head).value;
        }
        self.conductance * (self.level - clamped(head, self.floor, self.ceiling))
    }

    /// How fast the inflow falls as the head rises.
    #[inline(always)]
    pub fn slope(&self, head: f64) -> f64 {
        if self.grading > 0.0 {
            return -self.graded(head).by[0];
        }
        if (head >= self.floor) & (head <= self.ceiling) { self.conductance } else { 0.0 }
    }

    #[inline(never)]
    fn graded(&self, head: f64) -> Dual {
        let head = Dual::variable(0, head);
        let share = head.share_of(self.floor, self.floor + self.grading);
        let open = if self.is_cubic { share * share * (-share + 2.0) } else { share };
        open * (head - self.level) * -self.conductance
    }
}

/// A specified outflow, which may be reduced as its cell empties.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Withdrawal {
    pub term: Term,
    pub rate: f64,
    base: f64,
    inverse_reduction_height: f64,
}

impl Withdrawal {
    pub fn constant(term: Term, rate: f64) -> Self {
        Self { term, rate, base: BOTTOMLESS, inverse_reduction_height: 1.0 }
    }

    /// Falling smoothly to nothing over the lowest `fraction` of a convertible cell.
    pub fn reduced(term: Term, rate: f64, mesh: &Mesh, node: usize, fraction: f64) -> Self {
        let inverse_reduction_height = mesh.inverse_thickness[node] / fraction;
        Self { term, rate, base: mesh.base[node], inverse_reduction_height }
    }

    pub fn is_constant(&self) -> bool {
        self.base == BOTTOMLESS
    }

    #[inline(always)]
    fn wetted(&self, head: f64) -> f64 {
        clamped((head - self.base) * self.inverse_reduction_height, 0.0, 1.0)
    }

    #[inline(always)]
    pub fn outflow(&self, head: f64) -> f64 {
        let wetted = self.wetted(head);
        self.rate * (wetted * wetted * (3.0 - 2.0 * wetted))
    }

    /// How fast the outflow grows as the head rises.
    #[inline(always)]
    pub fn slope(&self, head: f64) -> f64 {
        let wetted = self.wetted(head);
        self.rate * 6.0 * wetted * (1.0 - wetted) * self.inverse_reduction_height
    }
}

/// The flow into a node through one connection.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Inflow {
    pub rate: f64,
    /// How fast it falls as the near head rises.
    pub by_near: f64,
    /// How fast it rises with the far head.
    pub by_far: f64,
}
