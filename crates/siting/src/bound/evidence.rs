//! What the bound is told of the search before it.

use crate::appraisal::Appraisal;
use crate::evaluation::{Economy, SingleWellTest};

/// The full solves of a search, on which the bound's assumptions are tested.
pub(crate) struct Evidence<'a> {
    /// The cost of the layout found. Only cheaper layouts need a bound.
    pub best_cost: f64,
    /// Cheapest first.
    pub feasible: Vec<&'a Appraisal>,
    pub single_well_tests: &'a [SingleWellTest],
    /// Whether the level in any layout's well rose above every baseline head that it is open to.
    pub has_raised_a_head: bool,
    pub economy: Economy,
}
