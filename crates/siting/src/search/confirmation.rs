//! The last solves of the best layout, at the solver's tightest closure.

use flow::Solution;

use super::archive::Archive;
use super::local::Plan;
use super::response::ResponseMatrix;
use crate::appraisal::Appraisal;
use crate::error::Error;

/// The share of each limit that is left unused.
const MARGIN: f64 = 5e-7;
/// A layout that leaves more than this share of every limit unused has nothing to gain.
const SLACK: f64 = 1e-3;
const MOST_CORRECTIONS: usize = 3;
/// The share of a rate by which it is moved each way, to find its marginal cost.
const PERTURBATION: f64 = 0.01;

/// A search as it stood at one time, from which its answer can be worked out while it goes on.
pub(crate) struct Snapshot<'a> {
    pub archive: Archive<'a>,
    pub(super) rate_model: Option<RateModel<'a>>,
}

/// What it takes to optimise the rates of one layout again.
pub(super) struct RateModel<'a> {
    /// Of that layout's sites alone, by ascending cell.
    pub matrix: ResponseMatrix<'a>,
    /// The price of a shortfall.
    pub penalty: f64,
}

impl Snapshot<'_> {
    /// The cheapest layout that is feasible at the tightest closure, and its heads.
    pub fn best(&self) -> Result<(Appraisal, Solution), Error> {
        let confirmed = self.archive.confirmed_best()?;
        Ok(match &self.rate_model {
            Some(model) if !self.archive.was_stopped() => model.corrected(confirmed),
            _ => confirmed,
        })
    }
}

impl RateModel<'_> {
    /// A search's own solves are right to 1e-4 m, and so may leave that much of a limit unused.
    /// Successive linearisation on tight solves takes it up.
    fn corrected(&self, mut best: (Appraisal, Solution)) -> (Appraisal, Solution) {
        let sites: Vec<usize> = (0..self.matrix.sites.len()).collect();
        if self.matrix.positions(&best.0).as_ref() != Some(&sites) {
            return best;
        }
        let refitted = self.with_true_marginal_costs(&sites, &best.0);
        let (model, mut is_pending) = (refitted.as_ref().unwrap_or(self), refitted.is_some());
        let mut last = best.0.clone();
        for _ in 0..MOST_CORRECTIONS {
            if !(is_pending || (2.0 * MARGIN..SLACK).contains(&(1.0 - best.0.utilisation()))) {
                break;
            }
            let Some(next) = model.next(&sites, &last) else { break };
            last = next.0.clone();
            let holds = self.matrix.evaluator.constraints.hold_strictly(&last);
            is_pending &= !holds;
            if holds && last.cost.total() < best.0.cost.total() {
                best = next;
            }
        }
        best
    }

    /// Where the limits leave the rates some freedom, the best rates depend on marginal costs, which
    /// the matrix has only roughly. This model has those of the full one, by central differences
    /// (modifier adaptation).
    fn with_true_marginal_costs(&self, sites: &[usize], best: &Appraisal) -> Option<Self> {
        let (evaluator, layout) = (self.matrix.evaluator, best.layout());
        let [lowest, highest] = evaluator.problem.rate_limits();
        let free = layout.iter().filter(|well| lowest < well.rate && well.rate < highest).count();
        let wells = best.wells.iter().map(|well| well.utilisation.largest());
        let limits = wells.chain(best.field_utilisation.iter().copied());
        // The demand takes up one degree of freedom, and each limit that binds another.
        let has_freedom = free > 1 + limits.filter(|&used| used > 1.0 - SLACK).count();
        // Modifier adaptation would count the marginal price of pumps twice.
        if !has_freedom || evaluator.problem.prices.pump.is_some() {
            return None;
        }
        let moved = |well: usize, share: f64| {
            let mut moved = layout.clone();
            moved[well].rate *= 1.0 + share;
            moved
        };
        let pairs = (0..layout.len())
            .flat_map(|well| [moved(well, PERTURBATION), moved(well, -PERTURBATION)]);
        let solved = evaluator.appraise(&evaluator.nominal, &pairs.collect::<Vec<_>>());
        let costs = solved.into_iter().map(|found| Some(found.ok()?.cost.total()));
        let costs: Vec<f64> = costs.collect::<Option<_>>()?;

        let corrections = self.matrix.corrections(sites, best);
        let between = |a, b| self.matrix.interference_cost(sites, &corrections, a, b);
        let mut matrix = self.matrix.restricted(&best.cells())?;
        for (well, site) in
            matrix.sites.iter_mut().enumerate().filter(|&(well, _)| layout[well].rate > 0.0)
        {
            let marginal =
                (costs[2 * well] - costs[2 * well + 1]) / (2.0 * PERTURBATION * layout[well].rate);
            let with =
                |other: usize| (between(well, other) + between(other, well)) * layout[other].rate;
            site.unit_cost = marginal - (0..layout.len()).map(with).sum::<f64>();
        }
        Some(Self { matrix, penalty: self.penalty })
    }

    /// Solves the rates that are best once the matrix is made to match the `last` solve.
    fn next(&self, sites: &[usize], last: &Appraisal) -> Option<(Appraisal, Solution)> {
        let mut corrections = self.matrix.corrections(sites, last);
        let factors = corrections.wells.iter_mut().chain(&mut corrections.field);
        factors.for_each(|factor| *factor *= 1.0 + MARGIN);
        let plan = Plan::new(&self.matrix, sites, &corrections, self.penalty)?;
        self.matrix.evaluator.appraise_tightly(&self.matrix.layout(sites, &plan.rates)).ok()
    }
}
