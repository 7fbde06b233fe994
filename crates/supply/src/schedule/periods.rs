//! The periods of a problem: their lengths and stresses, and choices among them.

use std::collections::BTreeSet;
use std::sync::Arc;

use flow::Stresses;

/// Some of a problem's periods, counted from 0. By default, all of them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Periods(Option<BTreeSet<usize>>);

impl Periods {
    /// Every period.
    pub const ALL: Self = Self(None);

    /// Whether `period` is among them.
    pub fn contains(&self, period: usize) -> bool {
        self.0.as_ref().is_none_or(|chosen| chosen.contains(&period))
    }

    /// Those among the first `count`, in order.
    pub fn among(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        (0..count).filter(|&period| self.contains(period))
    }

    /// The last, unless they are all or none.
    pub(super) fn last_chosen(&self) -> Option<usize> {
        self.0.as_ref()?.last().copied()
    }
}

impl FromIterator<usize> for Periods {
    fn from_iter<I: IntoIterator<Item = usize>>(periods: I) -> Self {
        Self(Some(periods.into_iter().collect()))
    }
}

/// A period with time steps and stresses of its own.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StressPeriod {
    /// Whether storage is left out. Its length then only turns rates into volumes.
    pub is_steady: bool,
    /// The seconds of each time step, and the mean stresses over it.
    pub steps: Vec<(f64, Arc<Stresses>)>,
}

impl StressPeriod {
    /// One with no steps as yet.
    pub fn new(is_steady: bool) -> Self {
        Self { is_steady, steps: Vec::new() }
    }

    /// In seconds.
    pub fn length(&self) -> f64 {
        self.steps.iter().map(|step| step.0).sum()
    }
}
