//! The rule's gains, from the response matrix.

use dense::Matrix;

use super::linear::{Rule, adjustable, check_plan};
use crate::schedule::error::Error;
use crate::schedule::plan::Plan;
use crate::schedule::problem::{Horizon, Problem};
use crate::schedule::response::ResponseMatrix;
use crate::schedule::state::State;
use crate::schedule::transient::Simulator;

/// Beside the wells' own cells, the rule reads those of the limits while there are so few in all.
const MOST_READINGS: usize = 100;
/// The standard deviation of earlier rates and recharge about the plan, as a share of the usual.
const STRESS_DEVIATION: f64 = 0.3;
/// The standard deviation of a reading of head, in metres.
const READING_ERROR: f64 = 1e-3;
/// A singular value under this share of the largest response counts as zero.
const SINGULAR_SHARE: f64 = 1e-6;

impl Problem {
    /// The rule that goes with a plan. It undoes the fall of head that is foreseen at the wells,
    /// by the inverse of their responses within the period.
    pub fn rule(&self, plan: &Plan) -> Result<Rule, Error> {
        let mut simulator = Simulator::new(self)?;
        check_plan(&simulator, plan)?;
        // In a cycle the plan's responses include those to every earlier year; these must not.
        let single_cycle = if self.horizon == Horizon::Cycle {
            simulator.horizon = Horizon::Run;
            Some(
                simulator
                    .linearise(&plan.rates.concat(), Some(&State::at_start_of(plan)))?
                    .responses,
            )
        } else {
            None
        };
        let mut cells = simulator.outputs.cells.clone();
        if cells.len() > MOST_READINGS {
            cells.retain(|&cell| self.sources.iter().any(|source| source.cell == cell));
        }
        let derivation = Derivation {
            problem: self,
            plan,
            adjustable: adjustable(self, plan),
            direct: single_cycle.as_ref().unwrap_or(&plan.kernels),
            at_wells: self.sources.iter().map(|well| simulator.outputs.head(well.cell)).collect(),
            readings: cells.iter().map(|&cell| simulator.outputs.head(cell)).collect(),
        };
        let (by_head, by_recharge, starting_heads) = Default::default();
        let mut rule = Rule { cells, by_head, by_recharge, starting_heads };
        for period in 0..self.periods() {
            let gains = derivation.rates_per_drawdown(period)?;
            rule.by_head.push(gains.times(&derivation.persistence(period)).to_rows());
            rule.by_recharge.push(gains.times_vector(&derivation.rise_per_recharge(period)));
            rule.starting_heads.push(derivation.starting_heads(period));
        }
        Ok(rule)
    }
}

struct Derivation<'a> {
    problem: &'a Problem,
    plan: &'a Plan,
    adjustable: Vec<Vec<bool>>,
    /// The responses to one pulse that is not repeated in each cycle.
    direct: &'a ResponseMatrix,
    /// The outputs that are the heads at the wells, and those that the rule reads.
    at_wells: Vec<usize>,
    readings: Vec<usize>,
}

impl Derivation<'_> {
    /// The pseudo-inverse of the wells' drawdowns at one another within a period. Barred wells,
    /// and two wells in one cell, make that matrix singular.
    fn rates_per_drawdown(&self, period: usize) -> Result<Matrix, Error> {
        let sources = &self.problem.sources;
        let is_free = |well: usize| self.adjustable[period][well];
        let drawdowns = Matrix::from_fn(sources.len(), sources.len(), |row, well| {
            let counts = is_free(row) && is_free(well);
            if counts {
                self.direct.drawdown(self.at_wells[row], period, well, period)
            } else {
                0.0
            }
        });
        let inverse = drawdowns.pseudo_inverse(SINGULAR_SHARE);
        inverse.ok_or_else(|| Error::Solver("the response matrix is not finite".to_owned()))
    }

    /// The rise of the head at each well for one more of the period's factor on recharge.
    fn rise_per_recharge(&self, period: usize) -> Vec<f64> {
        let column = self.problem.decisions() + period;
        self.at_wells.iter().map(|&well| f64::from(self.direct.row(period, well)[column])).collect()
    }

    fn starting_heads(&self, period: usize) -> Vec<f64> {
        let Plan { heads, all_heads: [initial, _], cells, .. } = self.plan;
        let before = self.problem.period_before(period);
        (self.readings.iter())
            .map(|&output| before.map_or(initial[cells[output]], |before| heads[before][output]))
            .collect()
    }

    /// How heads that are off the plan where they are read carry over to the wells, a period
    /// later. Only some heads are known, so this is a ridge regression over the responses to every
    /// earlier rate and recharge. It is exact if every cell is read.
    fn persistence(&self, period: usize) -> Matrix {
        let Self { problem, plan, at_wells, readings, .. } = self;
        let unknown = Matrix::zeros(at_wells.len(), readings.len());
        let Some(before) = problem.period_before(period) else { return unknown };
        let pulses = self.pulses();
        let read = Matrix::from_fn(readings.len(), pulses.len(), |row, column| {
            pulses[column].size * f64::from(plan.kernels.row(before, readings[row])[column])
        });
        let carried = Matrix::from_fn(at_wells.len(), pulses.len(), |well, column| {
            let [whole, direct] =
                [&plan.kernels, self.direct].map(|all| all.row(period, at_wells[well])[column]);
            let pulse = &pulses[column];
            pulse.size * f64::from(if pulse.period == period { whole - direct } else { whole })
        });
        let covariance = read.times_transposed(&read).shifted(READING_ERROR.powi(2));
        let Some(covariance) = covariance.cholesky() else { return unknown };
        let mut coefficients = carried.times_transposed(&read);
        for well in 0..at_wells.len() {
            let row = coefficients.row_mut(well);
            row.copy_from_slice(&covariance.solve(row));
        }
        coefficients
    }

    /// A likely departure from the plan for each column of the response matrix.
    fn pulses(&self) -> Vec<Pulse> {
        let (decisions, wells) = (self.problem.decisions(), self.at_wells.len());
        let usual_rate =
            self.plan.rates.iter().flatten().map(|rate| rate.abs()).sum::<f64>() / decisions as f64;
        let pumping = (0..decisions).map(|decision| Pulse {
            size: STRESS_DEVIATION * usual_rate,
            period: decision / wells,
        });
        let recharge =
            (0..self.problem.periods()).map(|period| Pulse { size: STRESS_DEVIATION, period });
        pumping.chain(recharge).collect()
    }
}

/// More pumping or recharge during one period.
struct Pulse {
    size: f64,
    period: usize,
}
