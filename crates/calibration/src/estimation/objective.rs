//! What a fit minimises, and its linearisation:
//!
//! `Σ loss(residual) / noise² + pᵀ C⁻¹ p + Σ (misfit at a pump test / its tolerance)²`.

use dense::{Cholesky, Matrix, add_multiple, dot};

use super::loss::{Loss, Threshold};
use super::normal_equations::NormalEquations;
use super::prior::Prior;
use crate::error::Error;
use crate::forward::{ForwardModel, Run};
use crate::parameters::prior_covariance;

/// The standard deviation of the logarithm of a pump test's value: it is as good as held.
const PUMP_TEST_TOLERANCE: f64 = 0.002;

/// Values of the parameters, with their run.
#[derive(Clone)]
pub(super) struct Iterate {
    pub values: Vec<f64>,
    pub run: Run,
}

/// What gives a residual its cost. Both follow the residuals from one iteration to the next.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub noise: f64,
    pub threshold: Threshold,
}

#[derive(Clone)]
pub(super) struct Objective<'a> {
    pub model: &'a ForwardModel<'a>,
    /// The positions of the observations that are fitted.
    pub fitted: Vec<usize>,
    /// For each parameter, whether it is fitted. The others stay where they start.
    pub is_free: Vec<bool>,
    pub given_noise: Option<f64>,
    loss: Loss,
    prior: Cholesky,
}

impl<'a> Objective<'a> {
    /// Of all observations and parameters.
    pub fn new(
        model: &'a ForwardModel<'a>,
        given_noise: Option<f64>,
        loss: Loss,
    ) -> Result<Self, Error> {
        Ok(Self {
            model,
            fitted: (0..model.observations.len()).collect(),
            is_free: vec![true; model.parameters.len()],
            given_noise,
            loss,
            prior: prior_covariance(model.parameters).cholesky().ok_or(Error::NothingToFit)?,
        })
    }

    /// The same without the observations at these positions, which are in order.
    pub fn without(mut self, held_out: &[usize]) -> Self {
        self.fitted.retain(|position| held_out.binary_search(position).is_err());
        self
    }

    /// The starting model, moved within the bounds if it is not there. `unchanged` is its run.
    pub fn start(&self, unchanged: &Run) -> Result<Iterate, Error> {
        let values: Vec<f64> = self.model.parameters.iter().map(|it| it.bounded(0.0)).collect();
        let is_same = values.iter().all(|&value| value == 0.0)
            && unchanged.jacobian.columns() == values.len();
        if is_same {
            Ok(Iterate { values, run: unchanged.clone() })
        } else {
            self.evaluate(values, unchanged)
        }
    }

    /// `from + length × step`, within the bounds.
    pub fn moved(&self, from: &[f64], length: f64, step: &[f64]) -> Vec<f64> {
        (self.model.parameters.iter().zip(from).zip(step))
            .map(|((parameter, from), step)| parameter.bounded(from + length * step))
            .collect()
    }

    pub fn evaluate(&self, values: Vec<f64>, similar: &Run) -> Result<Iterate, Error> {
        Ok(Iterate { run: self.model.run(&values, Some(similar))?, values })
    }

    /// Observed minus simulated, over the relative error, for each observation that is fitted.
    pub fn residuals(&self, at: &Iterate) -> Vec<f64> {
        let residual = |&position: &usize| {
            let observation = self.model.observations[position];
            (observation.head - at.run.simulated[position]) / observation.error
        };
        self.fitted.iter().map(residual).collect()
    }

    pub fn threshold(&self, at: &Iterate) -> Threshold {
        self.loss.threshold(&self.residuals(at), self.given_noise)
    }

    pub fn value(&self, at: &Iterate, Scale { noise, threshold }: Scale) -> f64 {
        let losses = self.residuals(at).into_iter().map(|residual| threshold.loss(residual));
        let misfits = at.run.pump_tests.iter().map(|(misfit, _)| *misfit);
        losses.sum::<f64>() / (noise * noise) + self.penalty(&at.values, misfits)
    }

    fn penalty(&self, values: &[f64], misfits: impl Iterator<Item = f64>) -> f64 {
        dot(values, &self.prior.solve(values))
            + misfits.map(|misfit| (misfit / PUMP_TEST_TOLERANCE).powi(2)).sum::<f64>()
    }

    /// The Jacobian and the residuals, each row with its weight.
    pub fn weighted(&self, at: &Iterate) -> (Matrix, Vec<f64>) {
        let (threshold, mut residuals) = (self.threshold(at), self.residuals(at));
        let mut jacobian = Matrix::zeros(residuals.len(), at.values.len());
        for (row, (residual, &position)) in residuals.iter_mut().zip(&self.fitted).enumerate() {
            let (weight, error) =
                (threshold.weight(*residual), self.model.observations[position].error);
            add_multiple(jacobian.row_mut(row), weight / error, at.run.jacobian.row(position));
            *residual *= weight;
        }
        (jacobian, residuals)
    }

    /// How far the objective would fall over a step, if the model were linear.
    pub fn predicted_fall(&self, at: &Iterate, noise: f64, step: &[f64]) -> f64 {
        let (jacobian, residuals) = self.weighted(at);
        let after = |length: f64| {
            let (mut left, mut values) = (residuals.clone(), at.values.clone());
            add_multiple(&mut left, -length, &jacobian.times_vector(step));
            add_multiple(&mut values, length, step);
            let tests = at.run.pump_tests.iter();
            let misfits = tests.map(|(misfit, row)| misfit + length * dot(row, step));
            dot(&left, &left) / (noise * noise) + self.penalty(&values, misfits)
        };
        after(0.0) - after(1.0)
    }

    /// The Cholesky factor of the prior covariance.
    pub fn prior_root(&self) -> Matrix {
        self.prior.clone().into_lower()
    }

    /// With only the parameters that `may_move`.
    pub fn linearise(&self, at: &Iterate, may_move: &[bool]) -> Result<NormalEquations, Error> {
        let mut prior = Prior::new(self.prior_root(), &at.values);
        (0..may_move.len()).filter(|&index| !may_move[index]).for_each(|index| prior.fix(index));
        for (misfit, derivatives) in &at.run.pump_tests {
            prior.condition(derivatives, -misfit, PUMP_TEST_TOLERANCE);
        }
        let (jacobian, residuals) = self.weighted(at);
        NormalEquations::new(&jacobian, &residuals, prior).ok_or(Error::Overflow)
    }

    /// The same with the free parameters, less those that a step would push through a bound.
    pub fn linearise_within_bounds(
        &self,
        at: &Iterate,
        noise: f64,
    ) -> Result<NormalEquations, Error> {
        let mut may_move = self.is_free.clone();
        loop {
            let equations = self.linearise(at, &may_move)?;
            let step = equations.step(noise, 0.0);
            let (reached, before) = (self.moved(&at.values, 1.0, &step), may_move.clone());
            for (index, may_move) in may_move.iter_mut().enumerate() {
                let value = at.values[index];
                *may_move &= reached[index] != value || value + step[index] == value;
            }
            if may_move == before {
                return Ok(equations);
            }
        }
    }

    /// The free parameters in groups that move as one: each property's pilot points, and each
    /// multiplier or zone alone.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let (parameters, mut groups) = (self.model.parameters, Vec::<Vec<usize>>::new());
        for (index, parameter) in parameters.iter().enumerate() {
            let is_alike = |group: &&mut Vec<usize>| {
                let first = &parameters[group[0]];
                first.property == parameter.property
                    && first.pilot_point.and(parameter.pilot_point).is_some()
            };
            if self.is_free[index] && !parameter.is_local {
                match groups.iter_mut().find(is_alike) {
                    Some(group) => group.push(index),
                    None => groups.push(vec![index]),
                }
            }
        }
        groups
    }
}

pub(super) fn root_mean_square(values: &[f64]) -> f64 {
    (dot(values, values) / values.len() as f64).sqrt()
}
