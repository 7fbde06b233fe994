//! What a fit's residuals show that its RMS errors do not.

use std::collections::HashSet;

use calibration::{Fit, ResidualStatistics};

use super::calibrate::ObservationResult;

/// A starting model needs no fit if its RMS error is within the given error of a head, or else
/// both so many metres and this share of the range of the heads.
const CLOSE_ERROR: f64 = 0.1;
const CLOSE_SHARE_OF_RANGE: f64 = 0.01;
/// Heads are offset from the starting model's if there are so many, their mean residual is over so
/// many metres, and their standard deviation is under this share of it.
const LEAST_OFFSET_HEADS: usize = 5;
const LEAST_OFFSET: f64 = 1.0;
const OFFSET_SCATTER: f64 = 0.2;
/// Outliers are judged by the fit and so flatter it. Without them, it must cut the error to this share.
const CLEAR_GAIN: f64 = 0.5;
/// With fewer observed cells than this, none is held out by default.
const FEW_CELLS: usize = 3;

/// Outliers have no part in its figures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Evidence {
    /// The RMS errors before and after the fit, if there are both outliers and other heads.
    pub errors_without_outliers: Option<[f64; 2]>,
    /// Whether the fit predicts held-out heads far better than the starting model.
    pub predicts_clearly_better: bool,
    /// Whether the starting model left nothing to gain.
    pub started_close: bool,
    /// How far the observed heads lie above the starting model's, if that is much the same for all.
    pub offset: Option<f64>,
    /// Whether too few cells are observed to test the fit on some of them.
    pub has_few_cells: bool,
}

impl Evidence {
    pub fn of(fit: &Fit, all: &[ObservationResult]) -> Self {
        let sound = || all.iter().filter(|it| it.unmatchable.is_none());
        let residuals = |head: fn(&ObservationResult) -> Option<f64>| {
            let residual = |it: &ObservationResult| Some(head(it)? - it.observed_m);
            ResidualStatistics::of(&sound().filter_map(residual).collect::<Vec<_>>())
        };
        let before = residuals(|it| Some(it.before_m));
        let after = residuals(|it| Some(it.after_m));
        let predicted = residuals(|it| it.held_out_m);
        let uncalibrated = residuals(|it| it.held_out_m.and(Some(it.before_m)));

        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| sound().map(|it| it.observed_m).fold(f64::NAN, pick));
        let given_noise = if fit.is_noise_given { fit.noise } else { 0.0 };
        let close = CLOSE_ERROR.min(CLOSE_SHARE_OF_RANGE * (highest - lowest)).max(given_noise);
        let variance = before.root_mean_square.powi(2) - before.mean.powi(2);
        let is_offset = before.count >= LEAST_OFFSET_HEADS
            && before.mean.abs() > LEAST_OFFSET
            && variance < (OFFSET_SCATTER * before.mean).powi(2);
        let cells: HashSet<_> = fit.observations.iter().map(|it| it.cell).collect();
        Self {
            errors_without_outliers: (1..all.len())
                .contains(&before.count)
                .then_some([before.root_mean_square, after.root_mean_square]),
            predicts_clearly_better: predicted.root_mean_square
                < CLEAR_GAIN * uncalibrated.root_mean_square,
            started_close: before.root_mean_square <= close,
            offset: is_offset.then_some(-before.mean),
            has_few_cells: cells.len() < FEW_CELLS,
        }
    }
}
