//! Puts proposed sets of sites through full solves, and corrects their rates until they hold.
//!
//! This is successive linearisation: each solve gives the ratio of true to predicted utilisation
//! in each row, and the rates are optimised again with the rows scaled by those ratios.

use super::archive::Archive;
use super::local::Plan;
use super::response::{Corrections, ResponseMatrix};
use crate::appraisal::Appraisal;
use crate::evaluation::Evaluation;

/// How closely a trial approaches the limits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Precision {
    /// The share of each limit that is left unused, so that the last solve falls inside it.
    margin: f64,
    solves: usize,
}

pub(super) const ROUGH: Precision = Precision { margin: 5e-4, solves: 7 };
pub(super) const FINE: Precision = Precision { margin: 2e-6, solves: 30 };

/// Where utilisation grows faster than the rate, a whole correction overshoots. After so many
/// solves, only this share of it is made.
const UNDAMPED_SOLVES: usize = 2;
const DAMPING: f64 = 0.8;
/// Wells that stand close converge slowly. In so many last solves of a trial that has not yet held,
/// the margin widens by this factor each time.
const LATE_SOLVES: usize = 4;
const MARGIN_GROWTH: f64 = 3.0;
/// A trial ends when the next solve would save less than this, or when no correction changes by
/// more than the next, both as shares of the margin.
const LEAST_GAIN: f64 = 0.1;
const LEAST_CHANGE: f64 = 0.25;

/// How the first full solve of a plan differed from the matrix.
#[derive(Debug, Clone, Copy)]
pub(super) struct PredictionError {
    /// The largest difference in any well's utilisation.
    pub largest: f64,
    /// The sum of the true utilisations over that of the predicted ones.
    pub ratio: f64,
}

impl PredictionError {
    fn of(plan: &Plan, appraisal: &Appraisal) -> Self {
        let found = appraisal.wells.iter().map(|well| well.utilisation.largest());
        let errors = found
            .clone()
            .zip(&plan.utilisations)
            .map(|(found, predicted)| (found - predicted).abs());
        Self {
            largest: errors.fold(0.0, f64::max),
            ratio: found.sum::<f64>() / plan.utilisations.iter().sum::<f64>(),
        }
    }
}

/// One set of sites on trial.
pub(super) struct Trial {
    pub plan: Plan,
    /// The last full solve.
    pub last: Option<Box<Appraisal>>,
    /// The cheapest of its full solves that kept every rule.
    pub feasible: Option<Box<Appraisal>>,
    pub error: Option<PredictionError>,
    corrections: Corrections,
    is_running: bool,
}

/// Plans that compete with one another. One whose corrected value passes `ceiling` is given up.
pub(super) struct Contest {
    pub plans: Vec<Plan>,
    pub ceiling: f64,
}

/// Tries the plans of all `contests` side by side, so that the solver gets large batches, and
/// corrects the matrix. `penalty` is the price of a shortfall. Gives the trials of each contest.
pub(super) fn try_plans(
    archive: &mut Archive<'_>,
    matrix: &mut ResponseMatrix<'_>,
    contests: Vec<Contest>,
    penalty: f64,
    precision: Precision,
) -> Vec<Vec<Trial>> {
    let ceilings: Vec<f64> = contests.iter().map(|contest| contest.ceiling).collect();
    let begin =
        |contest: Contest| contest.plans.into_iter().map(|plan| Trial::new(matrix, plan)).collect();
    let mut trials: Vec<Vec<Trial>> = contests.into_iter().map(begin).collect();
    let precision =
        Precision { solves: archive.economy.of(precision.solves).max(ROUGH.solves), ..precision };
    for solve in 0..precision.solves {
        let running: Vec<&mut Trial> =
            trials.iter_mut().flatten().filter(|trial| trial.is_running).collect();
        if running.is_empty() || (archive.should_stop() && archive.best_cost().is_some()) {
            break;
        }
        let layouts: Vec<_> = running
            .iter()
            .map(|trial| matrix.layout(&trial.plan.sites, &trial.plan.rates))
            .collect();
        for (trial, evaluation) in running.into_iter().zip(archive.evaluate(&layouts)) {
            trial.is_running = match evaluation {
                Evaluation::Solved(appraisal) => {
                    trial.correct(matrix, appraisal, penalty, precision, solve)
                }
                Evaluation::Hopeless(_) | Evaluation::Failed => false,
            };
        }
        for (trials, &ceiling) in trials.iter_mut().zip(&ceilings) {
            trials
                .iter_mut()
                .for_each(|trial| trial.is_running &= trial.plan.value(penalty) < ceiling);
        }
    }
    let solved = trials
        .iter()
        .flatten()
        .filter_map(|trial| Some((&trial.plan.sites[..], trial.last.as_deref()?)));
    matrix.learn(&solved.collect::<Vec<_>>());
    trials
}

impl Trial {
    fn new(matrix: &ResponseMatrix<'_>, plan: Plan) -> Self {
        let corrections = matrix.uncorrected(plan.sites.len());
        Self { plan, last: None, feasible: None, error: None, corrections, is_running: true }
    }

    /// Takes in full solve number `solve`, and says whether another is needed.
    fn correct(
        &mut self,
        matrix: &ResponseMatrix<'_>,
        appraisal: Box<Appraisal>,
        penalty: f64,
        precision: Precision,
        solve: usize,
    ) -> bool {
        let largest_change =
            self.move_towards(matrix.corrections(&self.plan.sites, &appraisal), precision, solve);
        self.error.get_or_insert_with(|| PredictionError::of(&self.plan, &appraisal));
        let holds = matrix.evaluator.constraints.hold_strictly(&appraisal);
        if holds
            && self
                .feasible
                .as_ref()
                .is_none_or(|known| appraisal.cost.total() < known.cost.total())
        {
            self.feasible = Some(appraisal.clone());
        }
        self.last = Some(appraisal);

        let Some(next) = Plan::new(matrix, &self.plan.sites, &self.corrections, penalty) else {
            return false;
        };
        let gain = 1.0 - next.value(penalty) / self.plan.value(penalty);
        self.plan = next;
        !(holds && gain < LEAST_GAIN * precision.margin)
            && largest_change > LEAST_CHANGE * precision.margin
    }

    /// Moves the corrections towards those `found`, with a margin. Gives the largest change asked.
    fn move_towards(&mut self, found: Corrections, precision: Precision, solve: usize) -> f64 {
        let share = if solve < UNDAMPED_SOLVES { 1.0 } else { DAMPING };
        let is_at_risk = self.feasible.is_none() && self.plan.shortfall == 0.0;
        let late =
            if is_at_risk { (solve + LATE_SOLVES).saturating_sub(precision.solves) } else { 0 };
        let margin = precision.margin * MARGIN_GROWTH.powi(late as i32);
        let factors = self.corrections.wells.iter_mut().chain(&mut self.corrections.field);
        let mut largest_change = 0.0_f64;
        for (factor, found) in factors.zip(found.wells.into_iter().chain(found.field)) {
            let change = found * (1.0 + margin) / *factor;
            largest_change = largest_change.max((change - 1.0).abs());
            *factor *= change.powf(share);
        }
        largest_change
    }
}
