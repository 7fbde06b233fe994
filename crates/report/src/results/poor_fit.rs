//! Whether a fit is too poor to rely on.

use std::iter::successors;

use calibration::{Fit, Outlier};
use project::Model;

use super::calibrate::ObservationResult;
use crate::text::figures::figures;

/// A fit is poor if its error is over these shares of the range of the observed heads, or of the
/// saturated thickness that a drawdown is judged by; but never if it is under so many metres, or
/// so many times the given error of a head.
const POOR_SHARE_OF_RANGE: f64 = 0.1;
const POOR_SHARE_OF_THICKNESS: f64 = 0.25;
const LEAST_POOR_ERROR: f64 = 0.5;
const LEAST_POOR_DEVIATIONS: f64 = 2.0;
/// It is also poor if it misses outliers that are over this share of the observations.
const POOR_SHARE_OF_OUTLIERS: f64 = 0.25;
/// Fewer held-out observations than this do not condemn a fit.
const LEAST_HELD_OUT: usize = 5;

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

/// So many of some values are left out as their worst tenth, so that a stray one decides nothing.
fn tenth(values: &[f64]) -> usize {
    (values.len() + 5) / 10
}

/// Why a fit is poor however closely it matches: a tight enough riverbed lifts heads to any level.
pub(super) fn poor_levels(outliers: &[Option<Outlier>]) -> Option<String> {
    let is_impossible =
        |it: &&Outlier| matches!(it, Outlier::BelowBottom | Outlier::AboveLandSurface);
    let (count, all) = (outliers.iter().flatten().filter(is_impossible).count(), outliers.len());
    (2 * count > all).then(|| {
        format!(
            "{count} of the {all} observed heads lie above the land surface or under the aquifer"
        )
    })
}

/// Why a fit's residuals are too large, if they are.
pub(super) fn poor_match(model: &Model, fit: &Fit, all: &[ObservationResult]) -> Option<String> {
    let error_of = |least: usize, head: fn(&ObservationResult) -> Option<f64>| {
        let matchable = all.iter().filter(|it| it.unmatchable.is_none());
        let squares = sorted(matchable.filter_map(|it| Some((head(it)? - it.observed_m).powi(2))));
        let kept = &squares[..squares.len() - tenth(&squares)];
        if squares.len() < least {
            0.0
        } else {
            (kept.iter().sum::<f64>() / kept.len() as f64).sqrt()
        }
    };
    let error =
        error_of(1, |it| Some(it.after_m)).max(error_of(LEAST_HELD_OUT, |it| it.held_out_m));
    let heads = sorted(all.iter().map(|it| it.observed_m));
    let range = heads.iter().nth_back(tenth(&heads))? - heads[tenth(&heads)];
    let thickness = |seen: &calibration::Observation| {
        let (aquifer, is_confined) = (&model.aquifer, !model.aquifer.convertible[seen.cell]);
        if is_confined {
            f64::INFINITY
        } else {
            let cells = successors(Some(seen.cell), |&cell| aquifer.below(cell))
                .chain(successors(aquifer.above(seen.cell), |&cell| aquifer.above(cell)));
            cells
                .take(aquifer.grid.cells())
                .map(|cell| aquifer.saturated_thickness(cell, seen.head))
                .sum()
        }
    };
    let thickness = sorted(fit.observations.iter().map(thickness))[all.len() / 2];
    let given_noise = if fit.is_noise_given { fit.noise } else { 0.0 };
    let least = LEAST_POOR_ERROR.max(LEAST_POOR_DEVIATIONS * given_noise);
    let is_missed = |it: &&ObservationResult| (it.after_m - it.observed_m).abs() > least;
    let outliers = all.iter().filter(is_missed).filter(|it| it.unmatchable.is_some()).count();
    let beside = |what: &str, size: f64| {
        let [error, size] = [error, size].map(|metres| figures(metres, 2));
        format!(
            "its RMS error is {error} m even without outliers and the worst tenth, where {what} {size} m"
        )
    };
    if error > least.max(POOR_SHARE_OF_RANGE * range) {
        Some(beside("most observed heads lie in a range of", range))
    } else if outliers as f64 > POOR_SHARE_OF_OUTLIERS * all.len() as f64 {
        Some(format!("no parameter could match {outliers} of the {} observed heads", all.len()))
    } else if error > least.max(POOR_SHARE_OF_THICKNESS * thickness) {
        Some(beside("the saturated thickness is about", thickness))
    } else {
        None
    }
}
