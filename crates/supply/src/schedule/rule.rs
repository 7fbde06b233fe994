//! The linear operating rule, and how it fares over a record.

use nalgebra::{DMatrix, DVector};

use super::course::Runner;
use super::optimise::{TOLERANCE, scale_of};
use super::{Error, Horizon, Plan, Problem};

/// The rates that hold the heads at the wells to the plan, whatever the rain. In a period,
///
/// ```text
/// available = planned rates + gains · (heads that the planned rates would give − planned heads)
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rule {
    /// By period, by well, and by the well whose head is off: m3/s for each metre.
    pub gains: Vec<Vec<Vec<f64>>>,
}

/// How the rule fared over a record.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Achieved {
    /// The periods that were run.
    pub periods: usize,
    /// The share of them in which the planned total was supplied.
    pub supplied: f64,
    /// The share in which every limit was kept.
    pub within_limits: f64,
    /// The share in which both were so.
    pub both: f64,
}

impl Problem {
    /// The rule that goes with a plan: the inverse of the wells' kernels within each period.
    pub fn rule(&self, plan: &Plan) -> Result<Rule, Error> {
        // In a cycle the plan's kernels include the echo of every earlier year; these must not.
        let once = Self {
            horizon: if self.horizon == Horizon::Cycle { Horizon::Run } else { self.horizon },
            ..self.clone()
        };
        let runner = Runner::new(&once);
        let own = (self.horizon == Horizon::Cycle)
            .then(|| runner.run(&plan.rates.concat(), self.steps, Some(&plan.all_heads[0]), true))
            .transpose()?;
        let (kernels, wells) =
            (own.as_ref().map_or(&plan.kernels, |course| &course.kernels), self.sources.len());
        let gains = |period: usize| {
            let may_pump = |well: usize| self.sources[well].rates[1] > self.sources[well].rates[0];
            let entry = |row: usize, well: usize| {
                if may_pump(row) && may_pump(well) {
                    kernels.drawdown(
                        runner.watched(Some(self.sources[row].cell)),
                        period,
                        well,
                        period,
                    )
                } else {
                    0.0
                }
            };
            // Barred wells, and two wells in one cell, make the matrix singular.
            let matrix = DMatrix::from_fn(wells, wells, entry);
            let inverse = matrix.clone().pseudo_inverse(1e-6 * matrix.amax()).unwrap_or(matrix);
            inverse.row_iter().map(|row| row.iter().copied().collect()).collect()
        };
        Ok(Rule { gains: (0..self.periods()).map(gains).collect() })
    }

    /// Runs the rule through the full model over a `record` of factors on recharge. A cycle runs
    /// on unbroken; any other horizon starts afresh each time that it ends.
    pub fn try_rule(&self, plan: &Plan, rule: &Rule, record: &[f64]) -> Result<Achieved, Error> {
        let runner = Runner::new(self);
        let [mut pumped, mut idle] =
            [runner.simulation(Some(&plan.all_heads[0]))?, runner.simulation(None)?];
        let needs_idle = runner
            .limits
            .iter()
            .any(|limit| matches!(limit, super::Limit::Drawdown(..) | super::Limit::Depletion(_)));
        let idle_start = runner
            .run(&vec![0.0; self.periods() * self.sources.len()], self.steps, None, false)?
            .heads;
        let mut by_cost: Vec<usize> = (0..self.sources.len()).collect();
        by_cost.sort_by(|&a, &b| self.sources[a].cost.total_cmp(&self.sources[b].cost));

        let mut counts = [0_usize; 3];
        for (index, &recharge) in record.iter().enumerate() {
            let (period, wells) = (index % self.periods(), self.sources.len());
            if index == 0 || (period == 0 && self.horizon != Horizon::Cycle) {
                pumped.set_heads(&plan.all_heads[0])?;
                idle.set_heads(&idle_start[0])?;
            }
            let (planned, before) = (&plan.rates[period], pumped.heads());
            let mut outcome = runner.advance(
                &mut pumped,
                &runner.stresses(recharge, planned),
                self.steps,
                |_| {},
            )?;
            let off = DVector::from_iterator(
                wells,
                self.sources.iter().map(|source| {
                    outcome.heads[source.cell]
                        - plan.heads[period][runner.watched(Some(source.cell))]
                }),
            );
            let available = |well: usize| {
                let [lowest, highest] = self.sources[well].rates;
                (planned[well]
                    + rule.gains[period][well]
                        .iter()
                        .zip(&off)
                        .map(|(gain, off)| gain * off)
                        .sum::<f64>())
                .max(lowest)
                .min(highest)
            };
            // Each well gives its planned rate if it can, and the cheapest make up for those that cannot.
            let mut rates: Vec<f64> =
                (0..wells).map(|well| planned[well].min(available(well))).collect();
            let commitment: f64 = planned.iter().sum();
            for &well in &by_cost {
                rates[well] = (rates[well] + (commitment - rates.iter().sum::<f64>()).max(0.0))
                    .min(available(well));
            }
            if rates != *planned {
                pumped.set_heads(&before)?;
                outcome = runner.advance(
                    &mut pumped,
                    &runner.stresses(recharge, &rates),
                    self.steps,
                    |_| {},
                )?;
            }
            let values = runner.values(&outcome);
            let unpumped = if needs_idle {
                runner.values(&runner.advance(
                    &mut idle,
                    &runner.stresses(recharge, &[]),
                    self.steps,
                    |_| {},
                )?)
            } else {
                values.clone()
            };
            let supplied = outcome.delivered[self.stresses.wells.len()..].iter().sum::<f64>()
                >= commitment * (1.0 - 1e-4);
            let kept = runner.limits.iter().all(|&limit| {
                runner.excess(limit, &values, &unpumped).0
                    <= 10.0 * TOLERANCE * scale_of(limit, commitment)
            });
            counts
                .iter_mut()
                .zip([supplied, kept, supplied && kept])
                .for_each(|(count, holds)| *count += usize::from(holds));
        }
        let [supplied, within_limits, both] =
            counts.map(|count| count as f64 / record.len() as f64);
        Ok(Achieved { periods: record.len(), supplied, within_limits, both })
    }
}
