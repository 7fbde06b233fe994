//! How well a fit matches its observations, and what it learnt of each parameter.

use flow::Aquifer;

use super::fit::Fit;
use crate::forward::Observation;

/// A gross residual is over so many times the median, which for a normal distribution is near
/// seven standard deviations.
const GROSS_MEDIANS: f64 = 10.0;
/// No smaller residual is gross, in metres.
const LEAST_GROSS_RESIDUAL: f64 = 0.1;
/// A residual within so many standard deviations of the noise needs no explaining.
const USUAL_DEVIATIONS: f64 = 2.0;
/// The half-width of a 95 % interval, in standard deviations.
const HALF_WIDTH_95: f64 = 1.96;
/// A parameter that moves by more than this factor points to an error in the model or the data.
const EXTREME_FACTOR: f64 = 100.0;

/// Statistics of simulated minus observed heads, in metres and unweighted.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ResidualStatistics {
    /// The number of residuals.
    pub count: usize,
    /// Their mean: the bias.
    pub mean: f64,
    /// The mean of their sizes.
    pub mean_absolute: f64,
    /// The root of the mean of their squares.
    pub root_mean_square: f64,
}

impl ResidualStatistics {
    /// Of any residuals. With none, the means are NaN.
    pub fn of(residuals: &[f64]) -> Self {
        let mean = |term: fn(f64) -> f64| {
            residuals.iter().map(|&residual| term(residual)).sum::<f64>() / residuals.len() as f64
        };
        Self {
            count: residuals.len(),
            mean: mean(|residual| residual),
            mean_absolute: mean(f64::abs),
            root_mean_square: mean(|residual| residual * residual).sqrt(),
        }
    }
}

/// Why no parameter could match an observation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outlier {
    /// A water table under the bottom of its cell.
    BelowBottom,
    /// A water table above the land surface.
    AboveLandSurface,
    /// No parameter moves the head there, and it is missed by over twice the noise.
    HeldByBoundary,
    /// Its weighted residual is over ten times the median, twice the noise, and 0.1 m.
    GrossResidual,
}

impl Outlier {
    /// The reason in words, as results give it.
    pub fn describe(self) -> &'static str {
        match self {
            Self::BelowBottom => "below the aquifer's bottom",
            Self::AboveLandSurface => "above the land surface",
            Self::HeldByBoundary => "held by a boundary",
            Self::GrossResidual => "far out of line with the others",
        }
    }
}

/// What was learnt of one parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// What the starting value is multiplied by.
    pub factor: f64,
    /// The 95 % interval of that factor, in the linearised model and within its bounds.
    pub factor_interval: [f64; 2],
    /// The root mean square change of the observed heads, in metres, if it is multiplied by e.
    pub sensitivity: f64,
    /// The share of its prior standard deviation that the observations removed.
    pub uncertainty_removed: f64,
    /// Whether the factor stands at one of its bounds.
    pub is_at_bound: bool,
}

impl Estimate {
    /// Whether it moved over a hundredfold, which suggests an error in the model or the data.
    pub fn is_extreme(&self) -> bool {
        !(1.0 / EXTREME_FACTOR..EXTREME_FACTOR).contains(&self.factor)
    }
}

impl Fit {
    /// The residuals of the starting model.
    pub fn residuals_before(&self) -> ResidualStatistics {
        self.statistics(&mut self.before.iter().copied().enumerate())
    }

    /// The residuals of the fitted model.
    pub fn residuals_after(&self) -> ResidualStatistics {
        self.statistics(&mut self.after.iter().copied().enumerate())
    }

    /// The residuals of the predictions from [`hold_out`](crate::Calibration::hold_out), if it
    /// made any.
    pub fn residuals_held_out(&self, held_out: &[(usize, f64)]) -> Option<ResidualStatistics> {
        Some(self.statistics(&mut held_out.iter().copied())).filter(|found| found.count > 0)
    }

    fn statistics(&self, simulated: &mut dyn Iterator<Item = (usize, f64)>) -> ResidualStatistics {
        let residuals: Vec<f64> = simulated
            .filter_map(|(index, head)| Some(head - self.observations.get(index)?.head))
            .collect();
        ResidualStatistics::of(&residuals)
    }

    /// An estimate for each of the [posterior's parameters](crate::Posterior::parameters).
    pub fn estimates(&self) -> Vec<Estimate> {
        (self.posterior.parameters().zip(&self.sensitivities))
            .map(|((parameter, value, deviation), &sensitivity)| Estimate {
                factor: value.exp(),
                factor_interval: [-HALF_WIDTH_95, HALF_WIDTH_95]
                    .map(|side| parameter.bounded(value + side * deviation).exp()),
                sensitivity,
                uncertainty_removed: (1.0 - deviation / parameter.prior_deviation).max(0.0),
                is_at_bound: parameter.bounds.iter().any(|bound| bound.ln() == value),
            })
            .collect()
    }

    /// For each observation, why it is an outlier, if it is one. `land_surface` has a level for
    /// each cell of the calibrated `aquifer`, where that is known.
    pub fn outliers(
        &self,
        aquifer: &Aquifer,
        land_surface: Option<&[f64]>,
    ) -> Vec<Option<Outlier>> {
        let misfits: Vec<f64> = (self.observations.iter().zip(&self.after))
            .map(|(observation, head)| (head - observation.head).abs() / observation.error)
            .collect();
        let usual = USUAL_DEVIATIONS * self.noise;
        let gross = (GROSS_MEDIANS * upper_median(&misfits)).max(usual).max(LEAST_GROSS_RESIDUAL);
        let by_residual = |index: usize, misfit: f64| {
            if misfit > usual && self.insensitive.binary_search(&index).is_ok() {
                Some(Outlier::HeldByBoundary)
            } else {
                (misfit > gross).then_some(Outlier::GrossResidual)
            }
        };
        (self.observations.iter().zip(misfits).enumerate())
            .map(|(index, (observation, misfit))| {
                impossible_level(observation, aquifer, land_surface).or(by_residual(index, misfit))
            })
            .collect()
    }
}

fn upper_median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(0.0)
}

/// A confined head may stand at any level, but a water table may not.
fn impossible_level(
    &Observation { cell, head, .. }: &Observation,
    aquifer: &Aquifer,
    land_surface: Option<&[f64]>,
) -> Option<Outlier> {
    if !*aquifer.convertible.get(cell)? {
        None
    } else if head < *aquifer.bottom.get(cell)? {
        Some(Outlier::BelowBottom)
    } else {
        // Under another layer it is confined by that.
        (head > *land_surface?.get(cell)? && aquifer.above(cell).is_none())
            .then_some(Outlier::AboveLandSurface)
    }
}
