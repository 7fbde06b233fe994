//! The streams, gauges and lakes whose change is reported, and may be limited.

use flow::Gauge;

/// A quantity of the surface water. Reaches and lakes go by their positions in the stresses.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Monitored {
    /// What some reaches gain from the aquifer, m3/s. Its fall is their depletion.
    Stream(Vec<usize>),
    /// What flows on from a reach, m3/s.
    Gauge(usize),
    /// The stage of a lake.
    Lake(usize),
}

/// A quantity, and the limits on it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Monitor {
    /// What messages and results call it.
    pub name: String,
    /// What is read.
    pub quantity: Monitored,
    /// The most that a layout may lower it by.
    pub max_fall: Option<f64>,
    /// The least that it may be lowered to.
    pub min_value: Option<f64>,
}

/// What a layout does to a [`Monitor`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The value with no layout pumping.
    pub baseline: f64,
    /// How far the layout lowers it.
    pub fall: f64,
}

impl Monitor {
    /// One without limits.
    pub fn new(name: String, quantity: Monitored) -> Self {
        Self { name, quantity, max_fall: None, min_value: None }
    }

    /// Its value, from what `gauge` gives for each of the flow model's.
    pub(crate) fn read(&self, gauge: impl Fn(Gauge) -> f64) -> f64 {
        match self.quantity {
            Monitored::Stream(ref reaches) => {
                reaches.iter().map(|&it| -gauge(Gauge::Leakage(it))).sum()
            }
            Monitored::Gauge(reach) => gauge(Gauge::Outflow(reach)),
            Monitored::Lake(lake) => gauge(Gauge::Stage(lake)),
        }
    }

    /// The most that it may fall from a `baseline` value, if it has a limit.
    pub fn allowed_fall(&self, baseline: f64) -> Option<f64> {
        self.max_fall
            .into_iter()
            .chain(self.min_value.map(|least| baseline - least))
            .reduce(f64::min)
    }
}
