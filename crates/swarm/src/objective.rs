//! What the swarm minimises.

/// How good a point is. Any violation is worse than any cost, whatever the units of the two.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Score {
    /// How far the point is from meeting its constraints; zero if it meets them.
    pub violation: f64,
    /// The value to minimise.
    pub cost: f64,
}

impl Score {
    /// The score of a point that could not be evaluated, or need not be.
    pub const WORST: Self = Self { violation: f64::INFINITY, cost: f64::INFINITY };

    /// The score of a point that meets its constraints.
    pub fn feasible(cost: f64) -> Self {
        Self { violation: 0.0, cost }
    }

    /// A score that is not a number would otherwise compare as a tie with every other.
    pub(crate) fn or_worst(self) -> Self {
        if self.violation.is_nan() || self.cost.is_nan() { Self::WORST } else { self }
    }
}

/// A point to score.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// Coordinates from 0 to 1.
    pub position: &'a [f64],
    /// A score that is not below this one has no effect on the search, so an objective that can
    /// prove as much may answer [`Score::WORST`] without evaluating the point.
    pub to_beat: Score,
}

/// A function to minimise over the unit cube.
pub trait Objective {
    /// One score for each candidate, in order.
    fn evaluate(&mut self, candidates: &[Candidate<'_>]) -> Vec<Score>;
}

impl<F: FnMut(&[f64]) -> f64> Objective for F {
    fn evaluate(&mut self, candidates: &[Candidate<'_>]) -> Vec<Score> {
        candidates.iter().map(|candidate| Score::feasible(self(candidate.position))).collect()
    }
}
