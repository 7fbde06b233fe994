//! How many full solves a search can afford.

use super::evaluator::Evaluator;
use crate::problem::Pumping;

/// A solve of one well that takes up to so much [slow work](flow::WarmSolver::slow_work) is cheap.
/// That is a count, so that no result depends on a clock.
const CHEAP: f64 = 10_000.0;
/// However dear solves are, a search makes this share of them.
const LEAST_SHARE: f64 = 0.125;

/// The share of its usual solves that each stage makes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Economy(f64);

impl Economy {
    pub const NONE: Self = Self(1.0);

    /// From solves of some typical wells, each on its own.
    pub fn measure(evaluator: &Evaluator, wells: &[Pumping]) -> Self {
        let work = || evaluator.nominal.solver().slow_work();
        let before = work();
        evaluator.test_alone(wells, &|_, _| Vec::new());
        Self((CHEAP * wells.len() as f64 / (work() - before) as f64).clamp(LEAST_SHARE, 1.0))
    }

    pub fn is_needed(self) -> bool {
        self.0 < 1.0
    }

    /// What becomes of a `usual` count.
    pub fn of(self, usual: usize) -> usize {
        (usual as f64 * self.0).ceil() as usize
    }
}
