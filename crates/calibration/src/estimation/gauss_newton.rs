//! Gauss-Newton in a trust region, with a compass search where its derivatives mislead.
//!
//! Heads have kinks: a river parts from the water table, a drain stops, a cell dries. The noise,
//! which sets how closely the data are followed, is the one under which the data are likeliest in
//! the linearised model, unless it is given.

use dense::largest_magnitude;

use super::fit::Ending;
use super::normal_equations::{LEAST_NOISE, NormalEquations};
use super::objective::{Iterate, Objective, Scale, root_mean_square};
use crate::error::Error;

const MOST_ITERATIONS: usize = 40;
/// A step makes no progress if it lowers the objective by a smaller share than this.
const OBJECTIVE_TOLERANCE: f64 = 1e-3;
/// A step is not worth a run if it would lower the objective by less. It is then a thirtieth of the
/// posterior's standard deviation.
const NEGLIGIBLE_FALL: f64 = 1e-3;
/// Where no step helps although the derivatives promise a fall of this much, two standard
/// deviations, they mislead.
const SIGNIFICANT_FALL: f64 = 4.0;
/// Far from the answer the linearised model understates the noise, so an iteration lowers it to no
/// less than this share.
const NOISE_REDUCTION: f64 = 0.4;
/// The most that one step may change a parameter: a factor of about four.
const STEP_LIMIT: f64 = 1.4;
/// The steps that an iteration tries.
const MOST_TRIALS: usize = 5;
/// The trust region's radius after a step that fits worse or better, over that step's length.
const AFTER_WORSE: f64 = 0.35;
const AFTER_BETTER: f64 = 2.0;
/// The dampings that are tried for a step within the radius: from the first, in this ratio.
const LEAST_DAMPING: f64 = 0.1;
const DAMPING_RATIO: f64 = 1.5;
const MOST_DAMPINGS: usize = 100;
/// The lengths of a compass search's steps, and the most directions that it tries.
const COMPASS_STEPS: [f64; 3] = [2.0, 0.4, 0.08];
const MOST_DIRECTIONS: usize = 12;

/// Where a search ended, and why.
#[derive(Clone)]
pub(super) struct Descent {
    pub at: Iterate,
    pub noise: f64,
    pub iterations: usize,
    pub ending: Ending,
}

impl Objective<'_> {
    /// `watch` gets the root mean square error after each step.
    pub fn minimise(&self, start: Iterate, watch: &dyn Fn(f64)) -> Result<Descent, Error> {
        let noise = root_mean_square(&self.weighted(&start).1).max(LEAST_NOISE);
        let mut descent =
            Descent { at: start, noise, iterations: 0, ending: Ending::IterationLimit };
        let (mut radius, is_stopped) = (STEP_LIMIT, self.model.should_stop);
        for _ in 0..MOST_ITERATIONS {
            if is_stopped() {
                break;
            }
            let steps_before = descent.iterations;
            let ending = self.iterate(&mut descent, &mut radius)?;
            if descent.iterations > steps_before {
                watch(root_mean_square(&self.residuals(&descent.at)));
            }
            if let Some(ending) = ending {
                descent.ending = ending;
                break;
            }
        }
        // A run that was stopped looks like a step that failed.
        if is_stopped() {
            descent.ending = Ending::Stopped;
        }
        Ok(descent)
    }

    /// Lowers the noise and the objective, and says why the search ends if it does.
    fn iterate(&self, descent: &mut Descent, radius: &mut f64) -> Result<Option<Ending>, Error> {
        let equations = self.linearise_within_bounds(&descent.at, descent.noise)?;
        let target = self.given_noise.unwrap_or_else(|| equations.likeliest_noise());
        let noise = target.max(NOISE_REDUCTION * descent.noise);
        descent.noise = noise;
        let scale = Scale { noise, threshold: self.threshold(&descent.at) };
        let promised = self.predicted_fall(&descent.at, noise, &equations.step(noise, 0.0));
        let enough = (1.0 - OBJECTIVE_TOLERANCE) * self.value(&descent.at, scale);
        let mut advance = |search: &mut dyn FnMut(&Descent) -> Option<Iterate>| {
            if let Some(next) = search(descent) {
                (descent.at, descent.iterations) = (next, descent.iterations + 1);
            }
            self.value(&descent.at, scale) < enough
        };
        let mut step = |from: &Descent| self.trust_region(&from.at, &equations, scale, radius);
        if promised > NEGLIGIBLE_FALL && advance(&mut step) || noise > target {
            return Ok(None);
        }
        // On a plateau, as where no drain flows yet, the derivatives promise nothing at all.
        let is_misled = promised > SIGNIFICANT_FALL;
        let mut probe = |from: &Descent| {
            let has_moved = from.at.values.iter().any(|value| value.abs() > OBJECTIVE_TOLERANCE);
            (is_misled || !has_moved).then(|| self.compass_search(&from.at, scale, enough))?
        };
        if advance(&mut probe) {
            *radius = STEP_LIMIT;
            return Ok(None);
        }
        Ok(Some(if is_misled { Ending::Kink } else { Ending::Converged }))
    }

    /// A model that cannot be solved is a step too far, like one that fits worse.
    fn if_below(
        &self,
        limit: f64,
        values: Vec<f64>,
        from: &Iterate,
        scale: Scale,
    ) -> Option<Iterate> {
        let trial = (values != from.values).then(|| self.evaluate(values, &from.run).ok())?;
        trial.filter(|trial| self.value(trial, scale) < limit)
    }

    /// The first of ever shorter steps that lowers the objective.
    fn trust_region(
        &self,
        from: &Iterate,
        equations: &NormalEquations,
        scale: Scale,
        radius: &mut f64,
    ) -> Option<Iterate> {
        let present = self.value(from, scale);
        (0..MOST_TRIALS).find_map(|_| {
            let step = damped_step(equations, scale.noise, *radius);
            // No damping shortens the way to a pump test's value.
            let length = largest_magnitude(&step);
            let values = self.moved(&from.values, (*radius / length).min(1.0), &step);
            let better = self.if_below(present, values, from, scale);
            *radius = match better {
                Some(_) => (AFTER_BETTER * length).max(*radius).min(STEP_LIMIT),
                None => AFTER_WORSE * length.min(*radius),
            };
            better
        })
    }

    /// Moves each group of parameters up and down by ever shorter steps, until one takes the
    /// objective below `limit`.
    fn compass_search(&self, from: &Iterate, scale: Scale, limit: f64) -> Option<Iterate> {
        let groups = self.groups();
        let mut lengths = COMPASS_STEPS.into_iter().flat_map(|length| [-length, length]);
        lengths.find_map(|length| {
            groups.iter().take(MOST_DIRECTIONS).find_map(|group| {
                let mut direction = vec![0.0; from.values.len()];
                group.iter().for_each(|&index| direction[index] = 1.0);
                self.if_below(limit, self.moved(&from.values, length, &direction), from, scale)
            })
        })
    }
}

/// The least damped step that changes no parameter by more than `radius`, or else the most damped.
fn damped_step(equations: &NormalEquations, noise: f64, radius: f64) -> Vec<f64> {
    let mut step = equations.step(noise, 0.0);
    let dampings = std::iter::successors(Some(LEAST_DAMPING), |last| Some(DAMPING_RATIO * last));
    for damping in dampings.take(MOST_DAMPINGS) {
        if largest_magnitude(&step) <= radius {
            break;
        }
        step = equations.step(noise, damping);
    }
    step
}
