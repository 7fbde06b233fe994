//! The result of `calibrate`.

use calibration::{Candidate, Ending, Estimate, Fit, Observation, Parameter, Selection};
use project::{Model, Observations};
use serde::Serialize;

use super::fit_evidence::Evidence;
use super::poor_fit::{poor_levels, poor_match};
use crate::text::figures::DAY;

/// How well the model fits, and what was learnt of each parameter.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CalibrateResult {
    /// The root mean square error of the starting model.
    pub rmse_before_m: f64,
    /// That of the fitted model.
    pub rmse_after_m: f64,
    /// The residuals of the starting model.
    pub before: ResidualStatistics,
    /// Those of the fitted model.
    pub after: ResidualStatistics,
    /// Those of the observations that were predicted by a fit which did without them.
    pub held_out: Option<ResidualStatistics>,
    /// Those of the starting model at the same observations.
    pub held_out_before: Option<ResidualStatistics>,
    /// Why the fit is poor, if it is.
    pub poor: Option<String>,
    /// Why the fit ended: `converged`, `kink`, `iteration_limit` or `stopped`.
    #[serde(serialize_with = "ending_name")]
    pub ending: Ending,
    /// The sets of parameters that were tried, if the project names none.
    pub candidates: Vec<CandidateResult>,
    /// The fitted parameters that the observations cannot tell from another one.
    pub confounded: Vec<String>,
    /// The pump tests, in their given order.
    pub pump_tests: Vec<PumpTestResult>,
    /// The standard deviation of an observed head, as it was given or estimated.
    pub noise_m: f64,
    /// The steps taken.
    pub iterations: usize,
    /// The observations, in their given order.
    pub observations: Vec<ObservationResult>,
    /// The fitted parameters.
    pub parameters: Vec<ParameterResult>,
    /// How else the observed heads of a doubtful fit could be meant.
    #[serde(skip)]
    pub(super) misreading: Option<&'static str>,
    #[serde(skip)]
    pub(super) is_cut_short: bool,
    #[serde(skip)]
    pub(crate) evidence: Evidence,
}

fn ending_name<S: serde::Serializer>(ending: &Ending, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match ending {
        Ending::Converged => "converged",
        Ending::Kink => "kink",
        Ending::IterationLimit => "iteration_limit",
        Ending::Stopped | _ => "stopped",
    })
}

/// A set of parameters that was tried.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CandidateResult {
    /// What it fits.
    pub name: String,
    /// The number of parameters that it fits.
    pub parameters: usize,
    /// Its residuals when it is fitted to all observations, unless the run stopped before that.
    pub fitted: Option<ResidualStatistics>,
    /// Those of its predictions at held-out wells, likewise.
    pub held_out: Option<ResidualStatistics>,
    /// Whether it was kept.
    pub chosen: bool,
    /// Whether it predicts as well as the one that was kept, as far as the observations can tell.
    pub predicts_as_well: bool,
}

impl From<&Candidate> for CandidateResult {
    fn from(candidate: &Candidate) -> Self {
        Self {
            name: candidate.name.clone(),
            parameters: candidate.parameters,
            fitted: candidate.fitted.map(Into::into),
            held_out: candidate.held_out.map(Into::into),
            chosen: candidate.is_chosen,
            predicts_as_well: candidate.predicts_as_well,
        }
    }
}

/// How near the fitted model is to a pump test.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PumpTestResult {
    /// Its name, or a number.
    pub name: String,
    /// The model's value over the test's.
    pub ratio: f64,
}

/// Statistics of simulated minus observed heads.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ResidualStatistics {
    /// Their number.
    pub observations: usize,
    /// Their mean: the bias.
    pub mean_m: f64,
    /// The mean of their sizes.
    pub mean_absolute_m: f64,
    /// The root of the mean of their squares.
    pub rms_m: f64,
}

/// An observed head, and the model's.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ObservationResult {
    /// Its name, or a number.
    pub name: String,
    /// Its easting, as it was given.
    pub x: f64,
    /// Its northing.
    pub y: f64,
    /// The highest layer that it is open to, from 1.
    pub first_layer: usize,
    /// The lowest.
    pub last_layer: usize,
    /// Days from the model's start.
    pub time_d: f64,
    /// The observed head.
    pub observed_m: f64,
    /// The starting model's.
    pub before_m: f64,
    /// The fitted model's.
    pub after_m: f64,
    /// That of the fit that did without it, if there was one.
    pub held_out_m: Option<f64>,
    /// Why no parameter could match it, if it is an outlier.
    pub unmatchable: Option<&'static str>,
    /// The share of its weight that the robust loss left it.
    pub weight: f64,
}

/// A fitted factor on one property, over a zone or around a pilot point.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ParameterResult {
    /// Its name.
    pub name: String,
    /// What it multiplies, such as `conductivity`.
    pub property: &'static str,
    /// A pilot point's easting.
    pub x: Option<f64>,
    /// Its northing.
    pub y: Option<f64>,
    /// Its layer, from 1, if it acts in only one of several.
    pub layer: Option<usize>,
    /// What the starting value is multiplied by.
    pub factor: f64,
    /// The 95 % interval of that factor. If the fit was stopped, it has the prior's width.
    pub factor_interval: [f64; 2],
    /// The root mean square change of the observed heads if it is multiplied by e.
    pub sensitivity_m: f64,
    /// The share of its prior standard deviation that the observations removed.
    pub uncertainty_removed: f64,
    /// Whether it was fitted. One that was not keeps its start, but widens the others' intervals.
    pub fitted: bool,
    /// Whether it stands at one of its bounds.
    pub at_bound: bool,
    #[serde(skip)]
    pub(super) is_extreme: bool,
}

impl From<calibration::ResidualStatistics> for ResidualStatistics {
    fn from(found: calibration::ResidualStatistics) -> Self {
        Self {
            observations: found.count,
            mean_m: found.mean,
            mean_absolute_m: found.mean_absolute,
            rms_m: found.root_mean_square,
        }
    }
}

impl ParameterResult {
    fn new(model: &Model, parameter: &Parameter, estimate: Estimate, fitted: bool) -> Self {
        let place = parameter.pilot_point.map(|(local, _)| model.frame.to_map(local));
        Self {
            name: parameter.name.clone(),
            property: parameter.property.name(),
            x: place.map(|[x, _]| x),
            y: place.map(|[_, y]| y),
            layer: parameter.layer.map(|layer| layer + 1),
            factor: estimate.factor,
            factor_interval: estimate.factor_interval,
            sensitivity_m: estimate.sensitivity,
            uncertainty_removed: estimate.uncertainty_removed,
            fitted,
            at_bound: fitted && estimate.is_at_bound,
            is_extreme: estimate.is_extreme(),
        }
    }
}

impl CalibrateResult {
    /// `held_out` has the position and predicted head of each observation that a second fit did
    /// without.
    pub fn new(
        model: &Model,
        observed: &Observations,
        fit: &Fit,
        held_out: &[(usize, f64)],
    ) -> Self {
        let Observations { observations, names, places, .. } = observed;
        let land_surface = model.knows_land_surface().then(|| model.land_surface());
        let outliers = fit.outliers(&model.aquifer, land_surface);
        let highest = |seen: &Observation| {
            let open = seen.screen.map(|screen| model.aquifer.open_to(seen.cell, screen));
            open.iter().flatten().next().map_or(seen.cell, |&(cell, _)| cell)
        };
        let mut observations: Vec<ObservationResult> = (observations.iter().enumerate())
            .map(|(index, observation)| ObservationResult {
                name: names[index].clone(),
                x: places[index][0],
                y: places[index][1],
                first_layer: 1 + model.aquifer.grid.layer(highest(observation)),
                last_layer: 1 + model.aquifer.grid.layer(observation.cell),
                time_d: observation.time / DAY,
                observed_m: observation.head,
                before_m: fit.before[index],
                after_m: fit.after[index],
                held_out_m: None,
                unmatchable: outliers[index].map(|outlier| outlier.describe()),
                weight: fit.weights[index],
            })
            .collect();
        for &(index, head) in held_out {
            observations[index].held_out_m = Some(head);
        }
        let (before, after) = (fit.residuals_before(), fit.residuals_after());
        let uncalibrated: Vec<_> =
            held_out.iter().map(|&(index, _)| (index, fit.before[index])).collect();
        let poor = poor_levels(&outliers).or_else(|| poor_match(model, fit, &observations));
        // Heads at impossible levels had their advice when they were read.
        let needs_advice = poor_levels(&outliers).is_none()
            && (poor.is_some() || fit.estimates().iter().any(Estimate::is_extreme));
        let miss = |index: usize, head: f64| (head - fit.before[index]).abs();
        Self {
            rmse_before_m: before.root_mean_square,
            rmse_after_m: after.root_mean_square,
            before: before.into(),
            after: after.into(),
            held_out: fit.residuals_held_out(held_out).map(Into::into),
            held_out_before: fit.residuals_held_out(&uncalibrated).map(Into::into),
            misreading: needs_advice.then(|| observed.misreading(model, miss)).flatten(),
            poor,
            ending: fit.ending,
            candidates: Vec::new(),
            confounded: fit.confounded.clone(),
            pump_tests: Vec::new(),
            is_cut_short: false,
            evidence: Evidence::of(fit, &observations),
            noise_m: fit.noise,
            iterations: fit.iterations,
            observations,
            parameters: (fit.posterior.parameters().zip(fit.estimates()).zip(&fit.is_fitted))
                .map(|(((parameter, ..), estimate), &fitted)| {
                    ParameterResult::new(model, parameter, estimate, fitted)
                })
                .collect(),
        }
    }

    /// The same for the fit that was kept of several, with the names of its pump tests.
    pub fn of_selection(
        model: &Model,
        observed: &Observations,
        selection: &Selection,
        pump_tests: &[String],
    ) -> Self {
        let Selection { fit, held_out, candidates, is_cut_short, .. } = selection;
        let mut result = Self::new(model, observed, fit, held_out);
        result.candidates = candidates.iter().map(Into::into).collect();
        result.pump_tests = (pump_tests.iter().zip(&fit.pump_tests))
            .map(|(name, &ratio)| PumpTestResult { name: name.clone(), ratio })
            .collect();
        if *is_cut_short {
            result.poor = Some("it was stopped before it had ended".to_owned());
        }
        result.is_cut_short = *is_cut_short;
        result
    }
}
