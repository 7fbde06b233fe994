//! Checks, against the search's full solves, that drawdown is no less than the linear response.
//!
//! That is the usual way of an unconfined aquifer: pumping thins it and parts it from its rivers.
//! It fails beside other wells that run short, and in some thin cells on a slope.

use flow::Cell;

use super::evidence::Evidence;
use super::site_tests::{SiteTests, TRUSTED_SHARE};
use crate::appraisal::AppraisedWell;
use crate::constraints::LEVEL_TOLERANCE;
use crate::evaluation::Evaluator;

/// The best layouts that are looked at.
const CHECKED_LAYOUTS: usize = 128;
/// The shortfall that was seen is multiplied by this, as a margin for the layouts that were not.
const SAFETY_FACTOR: f64 = 2.0;
/// If that leaves less than this share of the linear drawdown, none of it is relied on.
const LEAST_SHARE: f64 = 0.7;

pub(super) struct Linearity {
    /// The least ratio of true to linear drawdown.
    pub least_share: f64,
    /// The wells that were looked at, the single ones included.
    pub wells_checked: usize,
}

impl Linearity {
    /// α: the share of the linear response that the bound relies on.
    pub fn assumed_share(&self) -> f64 {
        let share = 1.0 - SAFETY_FACTOR * (1.0 - self.least_share);
        if share < LEAST_SHARE { 0.0 } else { share }
    }
}

/// Looks at the wells of the best layouts that stand on trusted sites.
pub(super) fn check(
    evaluator: &Evaluator,
    tests: &SiteTests<'_>,
    evidence: &Evidence<'_>,
) -> Linearity {
    let layouts: Vec<Vec<&AppraisedWell>> = (evidence.feasible.iter().take(CHECKED_LAYOUTS))
        .map(|layout| layout.wells.iter().filter(|well| tests.is_trusted(well.cell)).collect())
        .collect();
    let mut cells: Vec<Cell> = layouts.iter().flatten().map(|well| well.cell).collect();
    cells.sort_unstable();
    cells.dedup();
    let responses = evaluator.nominal.response_matrix(&cells);
    let index = |well: &AppraisedWell| cells.partition_point(|&cell| cell < well.cell);

    let mut found = Linearity { least_share: TRUSTED_SHARE, wells_checked: tests.trusted_sites() };
    for wells in &layouts {
        for well in wells {
            let from = |other: &&AppraisedWell| {
                f64::from(responses[index(other)][index(well)]) * other.rate
            };
            let linear: f64 = wells.iter().map(from).sum();
            let fall = evaluator.nominal.hydraulics(well.cell).baseline - well.head;
            // What heads are solved to must not count against a small drawdown.
            let share = (fall + LEVEL_TOLERANCE) / linear.max(LEVEL_TOLERANCE);
            found.least_share = found.least_share.min(share);
            found.wells_checked += 1;
        }
    }
    found
}
