//! The statement of a calibration, and its fits: to all of the data, or with some held out.

use super::fit::Fit;
use super::loss::Loss;
use super::objective::Objective;
use super::validation::Validation;
use crate::error::{Error, Requirement, require};
use crate::forward::{ForwardModel, History, Observation, PumpTest};
use crate::parameters::Parameter;

/// What to fit, and to what.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Calibration<'a> {
    /// The model.
    pub history: History<'a>,
    /// The parameters, which all start at zero or at their nearer bound.
    pub parameters: &'a [Parameter],
    /// The data.
    pub observations: &'a [Observation],
    /// The standard deviation of an observation whose relative error is one, if it is known.
    pub noise: Option<f64>,
    /// What a residual costs.
    pub loss: Loss,
    /// Values that the fitted model must have.
    pub pump_tests: &'a [PumpTest],
    /// The least and the most conductivity of any fitted cell, in m/s.
    pub conductivity_bounds: [f64; 2],
    /// Asked before each run and each time step. Once it says so, a fit ends with its best parameters so far.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Calibration<'a> {
    /// With a robust loss, and the noise left to be estimated.
    pub fn new(
        history: History<'a>,
        parameters: &'a [Parameter],
        observations: &'a [Observation],
    ) -> Self {
        Self {
            history,
            parameters,
            observations,
            noise: None,
            loss: Loss::default(),
            pump_tests: &[],
            conductivity_bounds: [0.0, f64::INFINITY],
            should_stop: &|| false,
        }
    }

    /// Fits the parameters. `watch` gets the root mean square error after each step.
    pub fn fit(&self, watch: &(dyn Fn(f64) + Sync)) -> Result<Fit, Error> {
        let alone = Validation::new(0.0, 0);
        Ok(self.select(&[], alone, &|_, error| watch(error))?.fit)
    }

    /// Fits again without a seeded `share` of the observed places, and gives the position and the
    /// predicted head of each observation there. At least one place stays in the fit.
    pub fn hold_out(&self, share: f64, seed: u64) -> Result<Vec<(usize, f64)>, Error> {
        let Some(fold) = Validation::new(share, seed).folds(self.observations, 1)?.pop() else {
            return Ok(Vec::new());
        };
        let model = self.model(self.parameters)?;
        let objective = self.objective(&model)?.without(&fold);
        let start = objective.start(&model.run_unchanged()?)?;
        let predicted = objective.minimise(start, &|_| {})?.at.run.simulated;
        Ok(fold.into_iter().map(|position| (position, predicted[position])).collect())
    }

    pub(super) fn model(&self, parameters: &'a [Parameter]) -> Result<ForwardModel<'a>, Error> {
        let mut model =
            ForwardModel::new(self.history, parameters, self.observations, self.pump_tests)?;
        model.should_stop = self.should_stop;
        model.conductivity_bounds = self.conductivity_bounds;
        Ok(model)
    }

    pub(super) fn objective(&self, model: &'a ForwardModel<'a>) -> Result<Objective<'a>, Error> {
        if let Some(noise) = self.noise {
            require("the noise", noise, Requirement::Deviation)?;
        }
        Objective::new(model, self.noise, self.loss)
    }
}
