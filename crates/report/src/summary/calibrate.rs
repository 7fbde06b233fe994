//! The summary of `calibrate`.

use crate::results::{CalibrateResult, CandidateResult, ParameterResult, ResidualStatistics};
use crate::text::figures::{counted, figures, grouped, isolated};
use crate::text::table::Table;

/// The most factors on one property that the lead names. Of more it gives the range.
const MOST_FACTORS: usize = 4;

impl CalibrateResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let candidates = candidates_table(self).map_or(String::new(), |table| format!("\n{table}"));
        format!("{}\n\n{}{candidates}", lead(self).join("\n"), errors_table(self))
    }
}

/// The answer in a few sentences, with any bad news first.
pub(crate) fn lead(result: &CalibrateResult) -> Vec<String> {
    let unpredicted = result.failure_to_predict().map(|[after, before]| {
        format!(
            "Calibration does not predict held-out wells better than the uncalibrated model: the \
             RMS error there is {after} m, against {before} m."
        )
    });
    let poor = result.poor.as_ref().map(|reason| format!("The fit is poor: {reason}."));
    let [before, after] =
        [result.rmse_before_m, result.rmse_after_m].map(|error| figures(error, 3));
    let count = counted(result.observations.len(), "observation");
    let fitted = if result.has_moved() {
        format!("Calibration brought the RMS error from {before} m to {after} m, at {count}.")
    } else {
        format!(
            "The fit never moved from the starting model, whose RMS error is {before} m at {count}."
        )
    };
    let without_outliers = result.evidence.errors_without_outliers.map(|errors| {
        let [before, after] = errors.map(|error| figures(error, 3));
        format!("Without the outliers, it was {before} m before the fit and {after} m after.")
    });
    let close = (result.evidence.started_close)
        .then(|| "The starting model already fits these heads closely.".to_owned());
    let held_out = result.held_out.zip(result.held_out_before).filter(|_| unpredicted.is_none());
    let predicted = held_out.map(|(after, before)| {
        format!(
            "Fits that did without them predicted {} of these with an RMS error of {} m. The \
             uncalibrated model has {} m at the same wells.",
            after.observations,
            figures(after.rms_m, 3),
            figures(before.rms_m, 3)
        )
    });
    let written = "The calibrated project is project.toml, beside this report.".to_owned();
    let lead = [
        unpredicted,
        poor,
        close,
        Some(fitted),
        without_outliers,
        predicted,
        choice(result),
        factors(result),
        Some(written),
    ];
    lead.into_iter().flatten().collect()
}

fn choice(result: &CalibrateResult) -> Option<String> {
    let chosen = result.candidates.iter().find(|candidate| candidate.chosen)?;
    let rivals: Vec<&str> = (result.candidates.iter())
        .filter(|it| !it.chosen && it.predicts_as_well && it.parameters == chosen.parameters)
        .map(|rival| &*rival.name)
        .collect();
    let rivals = if rivals.is_empty() {
        String::new()
    } else {
        format!(
            " Fitting {} predicts as well: these heads cannot tell them apart.",
            rivals.join(" or ")
        )
    };
    let count = counted(result.candidates.len(), "candidate");
    Some(format!("Of {count}, the one that was kept fits {}.{rivals}", chosen.name))
}

fn factors(result: &CalibrateResult) -> Option<String> {
    let mut by_property: Vec<Vec<&ParameterResult>> = Vec::new();
    for parameter in result.parameters.iter().filter(|parameter| parameter.fitted) {
        match by_property.iter_mut().find(|group| group[0].property == parameter.property) {
            Some(group) => group.push(parameter),
            None => by_property.push(vec![parameter]),
        }
    }
    let describe = |group: &Vec<&ParameterResult>| {
        if group.len() <= MOST_FACTORS {
            let named =
                group.iter().map(|it| format!("{} x{}", isolated(&it.name), figures(it.factor, 3)));
            return named.collect::<Vec<_>>().join(", ");
        }
        let [least, most] = [f64::min, f64::max]
            .map(|pick| figures(group.iter().map(|it| it.factor).fold(f64::NAN, pick), 3));
        format!("{} x{least} to x{most}", group[0].property)
    };
    let factors: Vec<String> = by_property.iter().map(describe).collect();
    (!factors.is_empty()).then(|| format!("Factors: {}.", factors.join(", ")))
}

pub(crate) fn candidates_table(result: &CalibrateResult) -> Option<Table> {
    let row = |candidate: &CandidateResult| {
        let error = |of: Option<ResidualStatistics>, pick: fn(ResidualStatistics) -> f64| {
            grouped(of.map_or(f64::NAN, pick), 3)
        };
        let verdict = match candidate {
            CandidateResult { chosen: true, .. } => "kept",
            CandidateResult { held_out: None, .. } => "stopped",
            CandidateResult { predicts_as_well: true, .. } => "as good",
            _ => "",
        };
        vec![
            if candidate.parameters == 0 { "nothing (uncalibrated)" } else { &candidate.name }
                .to_owned(),
            candidate.parameters.to_string(),
            error(candidate.fitted, |errors| errors.rms_m),
            error(candidate.held_out, |errors| errors.rms_m),
            error(candidate.held_out, |errors| errors.mean_absolute_m),
            verdict.to_owned(),
        ]
    };
    let headers = [
        "Fitted",
        "Parameters",
        "RMS (m)",
        "Held-out RMS (m)",
        "Held-out mean absolute (m)",
        "Choice",
    ];
    (!result.candidates.is_empty()).then(|| Table::new(headers, result.candidates.iter().map(row)))
}

pub(crate) fn errors_table(result: &CalibrateResult) -> Table {
    let row = |(name, errors): (&str, ResidualStatistics)| {
        [
            vec![name.to_owned(), errors.observations.to_string()],
            [errors.mean_m, errors.mean_absolute_m, errors.rms_m]
                .map(|error| grouped(error, 3))
                .to_vec(),
        ]
        .concat()
    };
    let rows = [("before", result.before), ("after", result.after)]
        .into_iter()
        .chain(result.held_out_before.map(|held| ("held out, uncalibrated", held)))
        .chain(result.held_out.map(|held| ("held out", held)));
    Table::new(
        ["Simulated − observed", "Count", "Mean (m)", "Mean absolute (m)", "RMS (m)"],
        rows.map(row),
    )
}
