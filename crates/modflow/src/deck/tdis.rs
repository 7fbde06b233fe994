//! Stress periods and their steps.

use crate::error::Obstacle;

pub(crate) const MOST_PERIODS: usize = 100_000;
/// In all periods together.
pub(crate) const MOST_STEPS: usize = 1_000_000;
pub(crate) const LONGEST_PERIOD: f64 = 1e30;
/// The limit on the logarithm of TSMULT to the power NSTP, which would overflow at 709.
const MOST_LOG_GROWTH: f64 = 600.0;

/// The discretisation of time.
pub(crate) struct Tdis {
    /// Seconds in the model's time unit, if it declares one.
    pub time_unit: Option<f64>,
    /// At least one.
    pub periods: Vec<StressPeriod>,
    /// The periods whose steps MODFLOW chooses as it goes (ATS), each with where that is asked.
    pub adaptive: Vec<(usize, Obstacle)>,
}

#[derive(Clone, Copy)]
pub(crate) struct StressPeriod {
    pub perlen: f64,
    pub nstp: usize,
    pub tsmult: f64,
}

impl StressPeriod {
    pub fn gives_each_step_time(self) -> bool {
        self.tsmult > 0.0 && (self.tsmult.ln() * self.nstp as f64).abs() <= MOST_LOG_GROWTH
    }
}
