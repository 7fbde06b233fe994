//! Many realisations of an uncertain aquifer, and the chance constraint over them.

use std::sync::Arc;

use flow::{Aquifer, Stresses};

use super::realisation::Realisation;
use crate::appraisal::{Appraisal, AppraisedWell};
use crate::costs::Cost;
use crate::hydraulics::Utilisation;
use crate::numerics::order::sorted_by;
use crate::numerics::{normal, parallel};
use crate::problem::{Domain, Problem};

/// With fewer realisations than this, no tail is fitted to them.
const FEWEST_FOR_A_TAIL: usize = 10;

/// Makes the realisation with a given number. Only its properties and recharge may differ from
/// the problem's own.
pub type Realise<'a> = &'a (dyn Fn(usize) -> (Aquifer, Stresses) + Sync);

#[derive(Debug)]
pub(crate) struct Ensemble {
    members: Vec<Realisation>,
    /// The realisations whose baseline could not be solved. They count as failures.
    unsolved: usize,
    reliability: f64,
}

impl Ensemble {
    /// Solves the baselines. It fails if so many cannot be solved that no layout could be reliable.
    pub fn new(
        problem: &Arc<Problem>,
        count: usize,
        reliability: f64,
        realise: Realise<'_>,
    ) -> Result<Self, flow::Error> {
        Domain::Positive.check("count", count as f64)?;
        Domain::Fraction.check("reliability", reliability)?;
        let solved = parallel::map(count, |index| Realisation::new(problem, Some(realise(index))));
        let errors: Vec<_> = solved.iter().filter_map(|member| member.as_ref().err()).collect();
        let unsolved = errors.len();
        if unsolved == count || unsolved as f64 > (1.0 - reliability) * count as f64 {
            return Err(errors[0].clone());
        }
        Ok(Self { members: solved.into_iter().flatten().collect(), unsolved, reliability })
    }

    pub fn members(&self) -> &[Realisation] {
        &self.members
    }

    /// One appraisal of a layout of so many `wells`, with the mean costs and levels of `all`, and
    /// the worst utilisations and breaches of those in which the rules must hold.
    pub fn merge(&self, all: Vec<&Appraisal>, wells: usize) -> Option<Appraisal> {
        let all = sorted_by(all, |appraisal| appraisal.utilisation());
        let required = all.get(..self.required(wells))?;
        let worst_case = required.iter().rfind(|appraisal| !appraisal.is_feasible());
        let mut merged = (*worst_case.or(required.last())?).clone();

        let deviations = self.design_deviations(all.len(), wells);
        for (index, well) in merged.wells.iter_mut().enumerate() {
            let design = |share: fn(&AppraisedWell) -> f64| {
                let share = |appraisal: &Appraisal| share(&appraisal.wells[index]);
                let tail = deviations.map(|deviations| log_normal_tail(&all, &share, deviations));
                worst(required, &share).max(tail.unwrap_or(0.0))
            };
            well.utilisation = Utilisation {
                level: design(|well| well.utilisation.level),
                head: design(|well| well.utilisation.head),
            };
            well.drawn = well.rate;
            well.head = mean(&all, &|appraisal| appraisal.wells[index].head);
            well.level = mean(&all, &|appraisal| appraisal.wells[index].level);
            well.drawdown = mean(&all, &|appraisal| appraisal.wells[index].drawdown);
            well.lift = mean(&all, &|appraisal| appraisal.wells[index].lift);
            well.cost = mean_cost(&all, &|appraisal| appraisal.wells[index].cost);
        }
        merged.cost = mean_cost(&all, &|appraisal| appraisal.cost);
        merged.cost_built_anew = mean_cost(&all, &|appraisal| appraisal.cost_built_anew);
        merged.cost_existing_paid = mean_cost(&all, &|appraisal| appraisal.cost_existing_paid);
        for (index, share) in merged.field_utilisation.iter_mut().enumerate() {
            *share = worst(required, &|appraisal| appraisal.field_utilisation[index]);
        }
        merged.neighbour_drawdown = worst(required, &|appraisal| appraisal.neighbour_drawdown);
        merged.depletion = worst(required, &|appraisal| appraisal.depletion);
        Some(merged)
    }

    /// The realisations in which a layout must keep the rules.
    ///
    /// A search fits each well's rate to the realisations that it sees, so fresh ones fail more
    /// often: by about one for each well (Campi and Garatti's sampling and discarding). That many
    /// are held back from the allowance.
    fn required(&self, wells: usize) -> usize {
        let all = self.members.len() + self.unsolved;
        let allowed = ((1.0 - self.reliability) * all as f64 + 1e-9) as usize;
        (all - allowed.saturating_sub(wells)).min(self.members.len())
    }

    /// How far into the tail of its utilisation each of so many `wells` is designed for, in
    /// standard deviations, if so many `samples` can show a tail.
    ///
    /// Counting failures is not enough: a search also picks the sites that were lucky in the few
    /// worst realisations. A log-normal tail, fitted to all of them, is far harder to be lucky in.
    /// Each well takes an equal share of the risk (Šidák's correction).
    fn design_deviations(&self, samples: usize, wells: usize) -> Option<f64> {
        (samples >= FEWEST_FOR_A_TAIL && self.reliability < 1.0)
            .then(|| normal::quantile(self.reliability.powf(1.0 / wells as f64)))
    }
}

type Measure<'a> = &'a dyn Fn(&Appraisal) -> f64;

fn mean(all: &[&Appraisal], measure: Measure<'_>) -> f64 {
    all.iter().map(|appraisal| measure(appraisal)).sum::<f64>() / all.len() as f64
}

/// Only the energy and the pumps differ between realisations, and the rest is kept to the last digit.
fn mean_cost(all: &[&Appraisal], cost: &dyn Fn(&Appraisal) -> Cost) -> Cost {
    let first = cost(all[0]);
    let drilling = first.drilling + mean(all, &|it| cost(it).drilling - first.drilling);
    Cost { drilling, energy: mean(all, &|it| cost(it).energy), ..first }
}

fn worst(all: &[&Appraisal], measure: Measure<'_>) -> f64 {
    all.iter().map(|appraisal| measure(appraisal)).fold(0.0, f64::max)
}

/// The value so many `deviations` into a log-normal fit. A well that is idle or has no such limit
/// has no tail, and gets zero: counting alone judges it.
fn log_normal_tail(all: &[&Appraisal], measure: Measure<'_>, deviations: f64) -> f64 {
    let centre = mean(all, &|appraisal| measure(appraisal).ln());
    let variance = mean(all, &|appraisal| (measure(appraisal).ln() - centre).powi(2));
    if centre.is_finite() { (centre + deviations * variance.sqrt()).exp() } else { 0.0 }
}
