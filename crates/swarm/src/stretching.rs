//! The transformation that pushes a stalled swarm away from its best point.

use crate::{Point, Score};

/// The constants of function stretching. With `m` the point of the stall, and for `f(x) ≥ f(m)`:
///
/// ```text
/// G(x) = f(x) + lift · |x − m|
/// H(x) = G(x) + repulsion / tanh(sharpness · (G(x) − G(m)))
/// ```
///
/// Points better than `m` keep their value. The usual constants suit a function of order one,
/// so `f` is first divided by `|f(m)|`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stretching {
    /// Iterations without a gain that count as a stall.
    pub patience: usize,
    /// γ₁.
    pub lift: f64,
    /// γ₂.
    pub repulsion: f64,
    /// μ.
    pub sharpness: f64,
}

impl Default for Stretching {
    fn default() -> Self {
        Self { patience: 40, lift: 1e4, repulsion: 1.0, sharpness: 1e-10 }
    }
}

impl Stretching {
    /// `H` at `point`, after a stall at `stall`.
    pub(crate) fn apply(&self, stall: &Point, point: &Point) -> Score {
        if point.score < stall.score {
            return point.score;
        }
        let offsets = point.position.iter().zip(&stall.position).map(|(x, m)| (x - m).powi(2));
        let distance = offsets.sum::<f64>().sqrt();
        let stretched = |value: f64, at_stall: f64| {
            let scale = at_stall.abs().max(1e-100);
            let rise = (value - at_stall) / scale + self.lift * distance;
            at_stall + scale * (rise + self.repulsion / (self.sharpness * rise).tanh())
        };
        let Score { violation, cost } = point.score;
        if stall.score.violation > 0.0 {
            Score { violation: stretched(violation, stall.score.violation), cost }.or_worst()
        } else if violation > 0.0 {
            point.score
        } else {
            Score::feasible(stretched(cost, stall.score.cost)).or_worst()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretching_keeps_better_points_and_lifts_the_rest() {
        let point = |x: f64, cost| Point { position: vec![x], score: Score::feasible(cost) };
        let constants = Stretching { patience: 1, lift: 10.0, repulsion: 2.0, sharpness: 0.1 };
        let stretched = |x, cost| constants.apply(&point(0.5, 1.0), &point(x, cost)).cost;
        assert_eq!(stretched(0.9, 0.5), 0.5);
        assert_eq!(stretched(0.5, 1.0), f64::INFINITY);
        assert!((stretched(0.7, 3.0) - (5.0 + 2.0 / 0.4_f64.tanh())).abs() < 1e-12);
    }
}
