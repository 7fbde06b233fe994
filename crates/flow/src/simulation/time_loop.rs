//! Stress periods, and the loop over their time steps.

use std::borrow::Cow;

use super::Simulation;
use crate::packages::Pumps;
use crate::{Error, Solution, Stresses};

/// A stress period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    /// Seconds.
    pub length: f64,
    /// The number of time steps.
    pub steps: usize,
    /// Each step is so many times as long as the one before.
    pub growth: f64,
    /// Whether storage is left out.
    pub steady: bool,
}

impl Period {
    /// The start and end of each step, for a period that starts at `start`.
    pub fn spans(&self, start: f64) -> impl Iterator<Item = [f64; 2]> + use<> {
        let Self { length, steps, growth, .. } = *self;
        let share = move |step: usize| match growth.ln() {
            _ if step == steps => 1.0,
            0.0 => step as f64 / steps as f64,
            rate => (rate * step as f64).exp_m1() / (rate * steps as f64).exp_m1(),
        };
        (0..steps).map(move |step| [step, step + 1].map(|edge| start + length * share(edge)))
    }
}

/// One implicit step of a [run](Simulation::run).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TimeStep<'a> {
    /// The mean stresses over the step.
    pub stresses: Cow<'a, Stresses>,
    /// Seconds, or `None` for a steady state.
    pub duration: Option<f64>,
}

impl<'a> TimeStep<'a> {
    /// A step of `duration` seconds, or with `None` a steady state.
    pub fn new(stresses: Cow<'a, Stresses>, duration: Option<f64>) -> Self {
        Self { stresses, duration }
    }
}

/// A step that could not be solved.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("time step {}: {error}", step + 1)]
#[non_exhaustive]
pub struct StepError {
    /// Its position in the run, from 0.
    pub step: usize,
    /// Why.
    pub error: Error,
}

impl Simulation<'_> {
    /// Solves each of `steps` in turn, and gives the solution of the last. The steps are made as
    /// they are needed, so a long run holds the stresses of only one.
    ///
    /// `observe` sees each step's position and solution. It has the simulation too, so that it can
    /// [propagate](Self::propagate) sensitivities.
    pub fn run<'s, E: From<StepError>>(
        &mut self,
        steps: impl IntoIterator<Item = Result<TimeStep<'s>, E>>,
        mut observe: impl FnMut(usize, &mut Self, &TimeStep<'s>, &Solution),
    ) -> Result<Option<Solution>, E> {
        let (mut last, mut pumps) = (None, Pumps::default());
        for (position, step) in steps.into_iter().enumerate() {
            let mut step = step?;
            pumps.switch(&mut step.stresses, self.aquifer, || self.heads());
            let solved = match step.duration {
                Some(duration) => self.step(&step.stresses, duration),
                None => self.solve_steady(&step.stresses),
            };
            let solution = solved.map_err(|error| StepError { step: position, error })?;
            observe(position, self, &step, &solution);
            last = Some(solution);
        }
        Ok(last)
    }
}
