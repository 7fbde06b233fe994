//! The starting model and its time steps, and where a time falls among them.

use flow::{Aquifer, Storage, Stresses};

use crate::error::{Error, Requirement, require};

/// The model and the steps that lead to the observations.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct History<'a> {
    /// The starting model.
    pub aquifer: &'a Aquifer,
    /// Its storage.
    pub storage: Option<&'a Storage>,
    /// The heads at time zero, which a steady first step only starts from.
    pub start: Option<&'a [f64]>,
    /// The time at which each step ends, and whether it is steady.
    pub steps: &'a [(f64, bool)],
    /// The stresses of a step, by its position.
    pub stresses: &'a (dyn Fn(usize) -> Stresses + Sync),
    /// Gives lake beds and well screens their conductances in another aquifer, and with a factor on
    /// the leakance of the beds in each cell, or none. Without it they do not follow the aquifer.
    pub reconnect: Option<&'a Reconnection<'a>>,
}

/// See [`History::reconnect`].
pub type Reconnection<'a> = dyn Fn(&Aquifer, &[f64], &mut Stresses) + Sync + 'a;

/// Where a time falls among the steps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moment {
    pub step: usize,
    /// The share of that step that has passed.
    share: f64,
}

impl Moment {
    /// The weight, in a linear interpolation, of the heads after so many steps.
    pub fn weight_after(self, steps: usize) -> f64 {
        match steps.checked_sub(self.step) {
            Some(0) => 1.0 - self.share,
            Some(1) => self.share,
            Some(_) | None => 0.0,
        }
    }
}

impl<'a> History<'a> {
    /// With no storage, and no heads to start from.
    pub fn new(
        aquifer: &'a Aquifer,
        steps: &'a [(f64, bool)],
        stresses: &'a (dyn Fn(usize) -> Stresses + Sync),
    ) -> Self {
        Self { aquifer, storage: None, start: None, steps, stresses, reconnect: None }
    }

    /// The aquifer and its stresses are checked when they are run.
    pub(super) fn check(&self) -> Result<(), Error> {
        for (step, &(end, _)) in self.steps.iter().enumerate() {
            require(format_args!("the end of step {}", step + 1), end, Requirement::Number)?;
        }
        let mut durations = (0..self.steps.len()).filter_map(|step| self.duration(step));
        durations
            .find(|&duration| duration < 0.0)
            .map_or(Ok(()), |duration| Err(flow::Error::Duration(duration).into()))
    }

    fn start_of(&self, step: usize) -> f64 {
        step.checked_sub(1).map_or(0.0, |before| self.steps[before].0)
    }

    /// The length of a step, unless it is steady.
    pub(super) fn duration(&self, step: usize) -> Option<f64> {
        let (end, is_steady) = self.steps[step];
        (!is_steady).then(|| end - self.start_of(step))
    }

    /// A steady step is all one state. A time outside the steps counts as their nearer end.
    pub(super) fn moment(&self, time: f64) -> Moment {
        let step = self.steps.partition_point(|&(end, _)| end < time).min(self.steps.len() - 1);
        let duration = self.duration(step).filter(|&duration| duration > 0.0);
        let share = duration.map_or(1.0, |duration| (time - self.start_of(step)) / duration);
        Moment { step, share: share.clamp(0.0, 1.0) }
    }
}
