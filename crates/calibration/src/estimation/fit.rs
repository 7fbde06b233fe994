//! The outcome of a calibration.

use dense::{Matrix, add_multiple, dot, largest_magnitude};

use super::gauss_newton::Descent;
use super::objective::{Objective, root_mean_square};
use crate::ensemble::Posterior;
use crate::error::Error;
use crate::forward::Observation;
use crate::parameters::Factors;

/// A head is insensitive if a change of one in any parameter moves it by less, in metres.
const LEAST_SENSITIVITY: f64 = 1e-4;
/// Two parameters cannot be told apart if they are correlated so strongly, and the logarithm of
/// each is left with such a standard deviation.
const CONFOUNDING_CORRELATION: f64 = 0.95;
const CONFOUNDING_DEVIATION: f64 = 0.1;

/// Why a fit ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// No step within the bounds promises a better fit.
    Converged,
    /// The derivatives promise a better fit, but no step that was tried gave one.
    Kink,
    /// It was still improving after its last iteration.
    IterationLimit,
    /// It was asked to stop. The posterior has the prior's spread.
    Stopped,
}

/// The outcome of a calibration.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The observations of the calibration.
    pub observations: Vec<Observation>,
    /// The head at each observation in the starting model.
    pub before: Vec<f64>,
    /// The same in the fitted one.
    pub after: Vec<f64>,
    /// The fitted model's heads at the last observation's step.
    pub heads: Vec<f64>,
    /// What the starting model's properties are multiplied by.
    pub factors: Factors,
    /// The parameters and their uncertainty.
    pub posterior: Posterior,
    /// For each parameter, the root mean square change of the observed heads for a change of one.
    pub sensitivities: Vec<f64>,
    /// The noise that was given or estimated.
    pub noise: f64,
    /// Whether it was given.
    pub is_noise_given: bool,
    /// The steps taken.
    pub iterations: usize,
    /// The observations whose head no parameter moves, by position.
    pub insensitive: Vec<usize>,
    /// Why it ended.
    pub ending: Ending,
    /// For each parameter, whether it was fitted. The others keep their start, but are uncertain.
    pub is_fitted: Vec<bool>,
    /// For each observation, the share of its weight that the [loss](crate::Loss) left it.
    pub weights: Vec<f64>,
    /// For each pump test, the fitted model's value over the test's.
    pub pump_tests: Vec<f64>,
    /// The names of fitted parameters that the observations cannot tell from another one. A
    /// property's pilot points count as one, by its name.
    pub confounded: Vec<String>,
}

impl Objective<'_> {
    /// The fit at the end of a descent. `before` has the heads of the starting model.
    pub fn conclude(&self, descent: Descent, before: Vec<f64>) -> Result<Fit, Error> {
        let (covariance_root, confounded) = self.uncertainty(&descent)?;
        let (model, Descent { at, noise, iterations, ending }) = (self.model, descent);
        let (threshold, residuals) = (self.threshold(&at), self.residuals(&at));
        let (factors, jacobian) = (model.factors(&at.values), &at.run.jacobian);
        let fitted = factors.aquifer(model.history.aquifer.clone());
        Ok(Fit {
            observations: model.observations.to_vec(),
            posterior: Posterior::new(model.parameters, &fitted, &at.values, &covariance_root),
            sensitivities: jacobian.transposed().each_row().map(root_mean_square).collect(),
            insensitive: (0..jacobian.rows())
                .filter(|&row| largest_magnitude(jacobian.row(row)) < LEAST_SENSITIVITY)
                .collect(),
            is_fitted: self.is_free.clone(),
            weights: residuals.iter().map(|&residual| threshold.weight(residual).powi(2)).collect(),
            pump_tests: at.run.pump_tests.iter().map(|(misfit, _)| misfit.exp()).collect(),
            after: at.run.simulated,
            heads: at.run.last_heads,
            before,
            factors,
            noise,
            is_noise_given: self.given_noise.is_some(),
            iterations,
            ending,
            confounded,
        })
    }

    /// A square root of the posterior covariance, and the parameters that cannot be told apart.
    fn uncertainty(&self, descent: &Descent) -> Result<(Matrix, Vec<String>), Error> {
        let at = &descent.at;
        if descent.ending == Ending::Stopped {
            return Ok((self.prior_root(), Vec::new()));
        }
        // A given noise that the residuals belie would make every interval too narrow.
        let noise = descent.noise.max(root_mean_square(&self.weighted(at).1));
        let mut root = self.linearise(at, &vec![true; at.values.len()])?.posterior_root(noise);
        if descent.ending != Ending::Converged {
            root = widened(root, &self.linearise_within_bounds(at, noise)?.step(noise, 0.0));
        }
        Ok((root, self.confounded(&self.linearise(at, &self.is_free)?.posterior_root(noise))))
    }

    fn confounded(&self, root: &Matrix) -> Vec<String> {
        let mean_row = |group: Vec<usize>| {
            let mut mean = vec![0.0; root.columns()];
            for &index in &group {
                add_multiple(&mut mean, 1.0 / group.len() as f64, root.row(index));
            }
            let first = &self.model.parameters[group[0]];
            let name =
                if first.pilot_point.is_some() { first.property.name() } else { &first.name };
            (name, dot(&mean, &mean).sqrt(), mean)
        };
        let mut loose: Vec<_> = self.groups().into_iter().map(mean_row).collect();
        loose.retain(|&(_, deviation, _)| deviation > CONFOUNDING_DEVIATION);
        let has_partner = |(name, deviation, row): &&(&str, f64, Vec<f64>)| {
            loose.iter().filter(|other| other.0 != *name).any(|(_, other_deviation, other)| {
                dot(row, other).abs() > CONFOUNDING_CORRELATION * deviation * other_deviation
            })
        };
        loose.iter().filter(has_partner).map(|&(name, ..)| name.to_owned()).collect()
    }
}

/// Adds `step stepᵀ` to a covariance. A fit that could not take a step which the linearised model
/// asks for has not shown the parameters to be nearer than that.
fn widened(root: Matrix, step: &[f64]) -> Matrix {
    let mut covariance = root.times_transposed(&root);
    for (row, &length) in step.iter().enumerate() {
        add_multiple(covariance.row_mut(row), length, step);
    }
    covariance.cholesky().map_or(root, dense::Cholesky::into_lower)
}
