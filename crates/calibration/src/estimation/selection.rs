//! Fits a few sets of parameters, and keeps the one that best predicts what it did not see.

use rayon::prelude::*;

use super::calibration::Calibration;
use super::diagnostics::ResidualStatistics;
use super::fit::{Ending, Fit};
use super::gauss_newton::Descent;
use super::objective::{Iterate, Objective};
use super::validation::{Contest, Validation, are_too_few};
use crate::error::Error;
use crate::forward::Run;
use crate::parameters::{Parameter, Property};

/// The most shares of the places that are held out in turn.
const MOST_FOLDS: usize = 10;

/// The fit that was kept, and how well it and the others predict.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Selection {
    /// The chosen candidate, fitted to all observations.
    pub fit: Fit,
    /// The position and the predicted head of each observation that was held out. Each share is
    /// predicted by the candidate that the other shares favour, so the choice does not flatter it.
    pub held_out: Vec<(usize, f64)>,
    /// Those that were tried, simplest first. There are none if there was nothing to choose from.
    pub candidates: Vec<Candidate>,
    /// Whether it was asked to stop before all fits had ended.
    pub is_cut_short: bool,
}

/// A set of parameters that was tried.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// What it fits.
    pub name: String,
    /// The number of parameters that it fits.
    pub parameters: usize,
    /// Its residuals when it is fitted to all observations, unless it was stopped before it began.
    pub fitted: Option<ResidualStatistics>,
    /// Those of its predictions, unless it was stopped.
    pub held_out: Option<ResidualStatistics>,
    /// Whether it was kept.
    pub is_chosen: bool,
    /// Whether it predicts as well as the one that was kept, as far as the observations can tell.
    pub predicts_as_well: bool,
}

/// A candidate and its fits.
struct Trial<'a> {
    name: String,
    objective: Objective<'a>,
    descent: Option<Descent>,
    /// A head for each observation: where it was held out, that of the fit without it.
    predicted: Option<Vec<f64>>,
}

impl Calibration<'_> {
    /// With no `multipliers`, fits the parameters, and again with one share of the places held out.
    ///
    /// Otherwise these are tried too: none of them, those of each property alone, all but recharge, and all. The
    /// calibration's own parameters come last, in place of the multipliers of their properties.
    /// Each share is held out in turn, and the simplest that predicts as well as any is kept.
    /// With nothing held out there is no choice: one or two places get the multipliers but recharge,
    /// and more get the calibration's own parameters.
    ///
    /// `watch` gets a candidate's name and its root mean square error after each step.
    pub fn select(
        &self,
        multipliers: &[Parameter],
        validation: Validation,
        watch: &(dyn Fn(&str, f64) + Sync),
    ) -> Result<Selection, Error> {
        let most_folds = if multipliers.is_empty() { 1 } else { MOST_FOLDS };
        let folds = validation.folds(self.observations, most_folds)?;
        let is_sparse = folds.is_empty() && are_too_few(self.observations);
        let multipliers = if folds.is_empty() && !is_sparse { &[] } else { multipliers };
        let (local, own): (Vec<_>, Vec<_>) = self.parameters.iter().partition(|it| it.is_local);
        let others =
            multipliers.iter().filter(|it| own.iter().all(|own| own.property != it.property));
        let detailed: Vec<Parameter> = self.parameters.iter().chain(others).cloned().collect();
        let lumped: Vec<Parameter> = multipliers.iter().chain(local).cloned().collect();
        let detailed = self.model(&detailed)?;
        let lumped = (!multipliers.is_empty()).then(|| self.model(&lumped)).transpose()?;

        let mut trials = vec![Trial::new(self.objective(&detailed)?, |_| true)];
        if let Some(lumped) = &lumped {
            let lumped = self.objective(lumped)?;
            trials = if is_sparse {
                vec![Trial::new(lumped, all_but_recharge)]
            } else {
                candidates(lumped, trials.remove(0).objective)
            };
        }
        let unchanged = lumped.as_ref().unwrap_or(&detailed).run_unchanged()?;
        (trials.par_iter_mut().with_max_len(1))
            .try_for_each(|trial| trial.run(&unchanged, &folds, watch))?;
        self.choose(&trials, &folds, unchanged.simulated)
    }

    fn choose(
        &self,
        trials: &[Trial<'_>],
        folds: &[Vec<usize>],
        before: Vec<f64>,
    ) -> Result<Selection, Error> {
        let (tested, mut predictions): (Vec<usize>, Vec<&[f64]>) = (trials.iter().enumerate())
            .filter_map(|(index, trial)| Some((index, trial.predicted.as_deref()?)))
            .unzip();
        predictions.push(&before);
        let contest = |without: usize| {
            let kept = folds.iter().enumerate().filter(|&(fold, _)| fold != without);
            Contest::new(self.observations, kept.flat_map(|(_, fold)| fold).copied(), &predictions)
        };
        let whole = contest(folds.len());
        let winner = whole.winner(tested.len());
        // Until a candidate that fits anything has been tested, the closest fit is the best so far.
        let is_tested = tested.iter().any(|&index| trials[index].count() > 0);
        let error =
            |index: usize| trials[index].fitted().map_or(f64::INFINITY, |it| it.mean_absolute);
        let closest = (0..trials.len()).min_by(|&a, &b| error(a).total_cmp(&error(b)));
        let chosen = if is_tested { tested[winner] } else { closest.unwrap_or(0) };

        let predict = |(number, fold): (usize, &Vec<usize>)| {
            let heads = predictions[contest(number).winner(tested.len())];
            fold.iter().map(|&position| (position, heads[position])).collect::<Vec<_>>()
        };
        let candidate = |(index, trial): (usize, &Trial<'_>)| Candidate {
            name: trial.name.clone(),
            parameters: trial.count(),
            fitted: trial.fitted(),
            held_out: trial
                .predicted
                .as_ref()
                .map(|heads| trial.statistics(heads, &folds.concat())),
            is_chosen: index == chosen,
            predicts_as_well: tested.binary_search(&index).is_ok_and(|own| whole.ties(own, winner)),
        };
        let Trial { objective, descent, .. } = &trials[chosen];
        Ok(Selection {
            held_out: folds.iter().enumerate().filter(|_| is_tested).flat_map(predict).collect(),
            candidates: trials
                .iter()
                .enumerate()
                .filter(|_| trials.len() > 1)
                .map(candidate)
                .collect(),
            is_cut_short: tested.len() < trials.len(),
            fit: objective.conclude(descent.clone().ok_or(Error::Stopped)?, before.clone())?,
        })
    }
}

/// Heads alone give only the ratios of recharge to conductivity and to the conductances.
fn all_but_recharge(parameter: &Parameter) -> bool {
    parameter.property != Property::Recharge
}

/// The sets of multipliers that are worth a fit, and then the detailed parameters.
fn candidates<'a>(lumped: Objective<'a>, detailed: Objective<'a>) -> Vec<Trial<'a>> {
    let has_pump_tests = !lumped.model.pump_tests.is_empty();
    let of = |fits: &dyn Fn(&Parameter) -> bool| {
        let follows_tests =
            |it: &Parameter| has_pump_tests && it.property == Property::Conductivity;
        Trial::new(lumped.clone(), |parameter| fits(parameter) || follows_tests(parameter))
    };
    let mut all = vec![of(&|_| false)];
    let multipliers = lumped.model.parameters.iter().filter(|parameter| !parameter.is_local);
    all.extend(multipliers.map(|alone| of(&|parameter| parameter.property == alone.property)));
    all.extend([of(&all_but_recharge), of(&|_| true), Trial::new(detailed, all_but_recharge)]);
    let mut distinct: Vec<Trial<'_>> = Vec::new();
    for trial in all {
        if distinct.iter().all(|earlier| earlier.name != trial.name) {
            distinct.push(trial);
        }
    }
    distinct
}

impl<'a> Trial<'a> {
    fn new(mut objective: Objective<'a>, fits: impl Fn(&Parameter) -> bool) -> Self {
        let parameters = objective.model.parameters;
        objective.is_free = parameters.iter().map(fits).collect();
        let name_of = |group: Vec<usize>| {
            let first = &parameters[group[0]];
            let form = if first.pilot_point.is_some() { " at pilot points" } else { "" };
            format!("{}{form}", first.property.name().replace('_', " "))
        };
        let mut names: Vec<String> = objective.groups().into_iter().map(name_of).collect();
        names.dedup();
        let name = if names.is_empty() { "nothing".to_owned() } else { names.join(", ") };
        Self { name, objective, descent: None, predicted: None }
    }

    fn count(&self) -> usize {
        self.objective.is_free.iter().filter(|&&is_free| is_free).count()
    }

    fn statistics(&self, heads: &[f64], positions: &[usize]) -> ResidualStatistics {
        let observations = self.objective.model.observations;
        let residual = |&position: &usize| heads[position] - observations[position].head;
        ResidualStatistics::of(&positions.iter().map(residual).collect::<Vec<_>>())
    }

    fn fitted(&self) -> Option<ResidualStatistics> {
        Some(self.statistics(&self.descent.as_ref()?.at.run.simulated, &self.objective.fitted))
    }

    /// Fits to all observations, and without each of the `folds`.
    fn run(
        &mut self,
        unchanged: &Run,
        folds: &[Vec<usize>],
        watch: &(dyn Fn(&str, f64) + Sync),
    ) -> Result<(), Error> {
        let Self { name, objective, .. } = &*self;
        let start = match objective.start(unchanged) {
            Err(Error::Stopped) => return Ok(()),
            start => start?,
        };
        let watch = |error| watch(name, error);
        let without_each = |start: &Iterate| -> Result<Vec<Descent>, Error> {
            let fit =
                |fold: &Vec<usize>| objective.clone().without(fold).minimise(start.clone(), &watch);
            folds.par_iter().with_max_len(1).map(fit).collect()
        };
        // A few multipliers converge to one best fit, and sooner from the fit to everything. Many
        // parameters, or a fit that is stuck at a kink, would remember the places to be predicted.
        let (whole, partial) = if folds.len() > 1
            && objective.groups().iter().all(|it| it.len() == 1)
        {
            let whole = objective.minimise(start.clone(), &watch)?;
            let from = if whole.ending == Ending::Converged { &whole.at } else { &start };
            let partial = without_each(from)?;
            (whole, partial)
        } else {
            let both =
                rayon::join(|| objective.minimise(start.clone(), &watch), || without_each(&start));
            (both.0?, both.1?)
        };
        let mut predicted = whole.at.run.simulated.clone();
        for (fold, descent) in folds.iter().zip(&partial) {
            fold.iter()
                .for_each(|&position| predicted[position] = descent.at.run.simulated[position]);
        }
        let has_ended = partial.iter().chain([&whole]).all(|it| it.ending != Ending::Stopped);
        (self.descent, self.predicted) = (Some(whole), has_ended.then_some(predicted));
        Ok(())
    }
}
