//! When a lane of the chord method has converged, and when it should give up.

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

/// The corrections so far, of one time step at one set of rates.
#[derive(Default)]
pub(super) struct Convergence {
    corrections: usize,
    stalls: usize,
    last_movement: Option<f64>,
    /// The differences between its latest corrections that the next may be mixed with.
    pub usable: usize,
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

    /// Takes in the largest `movement` of one more correction.
    pub fn judge(&mut self, movement: f64, is_accelerated: bool) -> Verdict {
        self.corrections += 1;
        let ratio = self.last_movement.replace(movement).map(|last| movement / last);
        // The sum of a geometric series.
        let remaining = |ratio: f64| movement * (ratio / (1.0 - ratio)).max(LEAST_REMAINING);
        let is_closed = |ratio: f64| {
            if is_accelerated {
                movement <= ACCELERATED_CLOSURE
            } else {
                remaining(ratio) <= CLOSURE
            }
        };
        let has_shrunk = ratio.filter(|&ratio| ratio < 1.0);
        // The first correction is too far from the others to say anything of them.
        self.usable += usize::from(ratio.is_some());
        self.stalls += usize::from(ratio.is_some_and(|ratio| ratio > STALLED));
        let most_stalls = if is_accelerated { MOST_PATIENT_STALLS } else { MOST_STALLS };
        if movement == 0.0 || has_shrunk.is_some_and(is_closed) {
            Verdict::Converged
        } else if self.stalls >= most_stalls || self.corrections >= MOST_CORRECTIONS {
            Verdict::NeedsNewton
        } else {
            Verdict::Continuing
        }
    }
}
