//! When a lane of the chord method has converged, and when it should give up.

use super::anderson::Trend;

/// A lane stops when its remaining error is estimated to be under this, in metres: a margin
/// under the 1e-4 m that is promised.
const CLOSURE: f64 = 2e-5;
/// The error that remains is taken to be at least this share of the last correction, however good
/// the rate of convergence looks.
const LEAST_REMAINING: f64 = 0.2;
/// A correction that is over this share of the one before has stalled.
const STALLED: f64 = 0.8;
/// Stalls, and corrections in all, after which Newton's method is the quicker way.
const MOST_STALLS: usize = 2;
const MOST_CORRECTIONS: usize = 40;
/// The stalls that are borne with where the other way is multigrid.
const MOST_PATIENT_STALLS: usize = 12;
/// Accelerated steps shrink unevenly, so their ratio says little. They must come under this, in metres.
const ACCELERATED_CLOSURE: f64 = 1e-5;
/// The last proposal times its [amplification](Trend::amplification) must also come under this.
const AMPLIFIED_CLOSURE: f64 = 5e-5;

/// The size of one correction, in metres.
#[derive(Clone, Copy)]
pub(super) struct Correction {
    /// The largest change of head.
    pub movement: f64,
    /// With acceleration, the largest that the factor proposed.
    pub proposed: Option<f64>,
}

/// The corrections so far, of one time step at one set of rates.
#[derive(Default)]
pub(super) struct Convergence {
    pub trend: Trend,
    corrections: usize,
    stalls: usize,
    last_movement: Option<f64>,
    /// Of the last movement to the one before.
    last_ratio: f64,
    /// The error is taken to shrink no faster than this.
    least_ratio: f64,
}

pub(super) enum Verdict {
    Continuing,
    Converged,
    NeedsNewton,
}

impl Convergence {
    pub fn has_stalled(&self) -> bool {
        self.stalls > 0
    }

    /// Starts again, for other rates or the next time step. New rates at a well's screens move the
    /// heads mostly beside it. That is quickly corrected, and would hide the slower part of the error.
    pub fn restart(&mut self, has_screens: bool) {
        let slowest = self.last_ratio.min(STALLED).max(self.least_ratio);
        *self = Self {
            trend: Trend { usable: 0, ..self.trend },
            least_ratio: if has_screens { slowest } else { 0.0 },
            ..Self::default()
        };
    }

    pub fn judge(&mut self, Correction { movement, proposed }: Correction) -> Verdict {
        self.corrections += 1;
        let ratio = self.last_movement.replace(movement).map(|last| movement / last);
        self.last_ratio = ratio.unwrap_or_default();
        // The first correction is too far from the others to say anything of them.
        self.trend.usable += usize::from(ratio.is_some());
        self.stalls += usize::from(self.last_ratio > STALLED);

        // The sum of a geometric series.
        let remaining = |ratio: f64| movement * (ratio / (1.0 - ratio)).max(LEAST_REMAINING);
        let is_closed = |ratio: f64| match proposed {
            Some(proposed) => {
                movement <= ACCELERATED_CLOSURE
                    && proposed * self.trend.amplification <= AMPLIFIED_CLOSURE
            }
            None => remaining(ratio.max(self.least_ratio)) <= CLOSURE,
        };
        let most_stalls = if proposed.is_some() { MOST_PATIENT_STALLS } else { MOST_STALLS };
        if movement == 0.0 || ratio.is_some_and(|ratio| ratio < 1.0 && is_closed(ratio)) {
            Verdict::Converged
        } else if self.stalls >= most_stalls || self.corrections >= MOST_CORRECTIONS {
            Verdict::NeedsNewton
        } else {
            Verdict::Continuing
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Aquifer, Drain, GeneralHead, Grid, Stresses, WarmSolver, Weighting, Well, solve};

    /// The reference factor has the drains, so once they are dry each correction is far too short.
    #[test]
    fn accelerated_corrections_are_not_taken_for_the_error_where_drains_run_dry() {
        let mut aquifer = Aquifer::uniform(Grid::uniform(10, 10, 50.0), 100.0, 60.0, 2e-4);
        aquifer.weighting = Weighting::Both;
        let drain = |cell| Drain { cell, level: 97.0, conductance: 3e-3 };
        let stresses = Stresses {
            recharge: vec![4e-9; 100],
            drains: (0..100).step_by(7).map(drain).collect(),
            general_heads: vec![GeneralHead { cell: 0, head: 97.0, conductance: 2e-4 }],
            ..Stresses::default()
        };
        let mut solver = WarmSolver::new(&aquifer, &stresses, None).unwrap();
        // As on a large grid.
        solver.reference.mesh.numbering.most_factored = 50;
        let alone = |cell| [Well { cell, rate: 1e-3 + 3e-6 * cell as f64, fade: 0.1 }];
        let layouts: Vec<_> = (0..100).map(alone).collect();
        let found = solver.solve_each(&layouts, |_, state| state.head(99));
        for (layout, found) in layouts.iter().zip(found) {
            let all = Stresses { wells: layout.to_vec(), ..stresses.clone() };
            let error = found.unwrap() - solve(&aquifer, &all, None).unwrap().heads[99];
            assert!(error.abs() < 1e-4, "{layout:?}: {error}");
        }
    }
}
