//! A cost that no layout can be under, by Lagrangian relaxation. `docs/bound.md` derives it.
//!
//! With multipliers on the demand, the spacing and the interference between wells, the layout
//! problem falls apart into one subproblem a site. Any multipliers give a valid bound; the work here
//! is in finding good ones, and in testing what the subproblems assume.

mod cliques;
mod evidence;
mod interference;
mod lagrangian;
mod linearity;
mod relaxation;
mod site_tests;
mod subgradient;
mod subproblem;

use flow::Cell;

pub(crate) use evidence::Evidence;

use crate::candidates::Candidates;
use crate::evaluation::Evaluator;
use crate::numerics::parallel;
use crate::progress::Watcher;
use interference::Interference;
use relaxation::Relaxation;
use site_tests::SiteTests;
use subproblem::SiteSubproblem;

/// A gap under this share of the cost is closed.
const CLOSED_GAP: f64 = 1e-7;
/// The sites whose own drawdown is worked out, and those whose interference is.
const WITH_RESPONSE: usize = 1500;
const WITH_INTERFERENCE: usize = 500;
/// On a large grid the first are fewer, to keep their number times the cells near this.
const SOLVED_CELLS: usize = 200_000_000;
/// In a linear aquifer they need no solve, and so can be so many times as many.
const UNTESTED_FACTOR: usize = 4;
/// A site's capacity is worth more solves while a layout with it could lie within this share of
/// the gap above the bound.
const CRITICAL_GAP: f64 = 0.2;
/// The most rounds of such solves.
const CAPACITY_ROUNDS: usize = 12;

/// A cost that no feasible layout can be under, and what that rests on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The bound. There is none over an ensemble, with a negative price, or if pumping was seen to
    /// raise a head.
    pub cost: Option<f64>,
    /// A weaker bound that ignores drawdown in the aquifer. It needs only that pumping raises no
    /// head.
    pub cost_at_baseline: Option<f64>,
    /// `cost` assumes that drawdown is at least this share of the linear response. It is 0 where
    /// the check of that failed.
    pub linear_share: f64,
    /// The least share of the linear response that any checked solve showed.
    pub least_share_seen: f64,
    /// The wells that the check looked at.
    pub wells_checked: usize,
    /// Whether the search was over an ensemble.
    pub is_uncertain: bool,
}

impl Bound {
    /// The share of `cost` that a better layout might still save.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        self.cost.map(|bound| if cost > 0.0 { (1.0 - bound / cost).max(0.0) } else { 0.0 })
    }
}

/// Bounds the cost of every layout of the candidates.
pub(crate) fn lower_bound(
    evaluator: &Evaluator,
    candidates: &Candidates,
    evidence: &Evidence<'_>,
    watcher: &dyn Watcher,
) -> Bound {
    let mut bound = Bound {
        cost: None,
        cost_at_baseline: None,
        linear_share: 0.0,
        least_share_seen: 1.0,
        wells_checked: 0,
        is_uncertain: evaluator.ensemble.is_some(),
    };
    if evidence.has_raised_a_head || bound.is_uncertain || evaluator.problem.prices.has_subsidy() {
        return bound;
    }
    let (counts, ceiling) = (candidates.counts.clone(), evidence.best_cost);
    let relaxation = Relaxation { evaluator, counts, ceiling, watcher };
    let without_drawdown = |&cell: &Cell| SiteSubproblem::new(evaluator, cell, 0.0);
    let baseline =
        relaxation.solve(&parallel::filter_map(&candidates.sites, without_drawdown), None);
    (bound.cost, bound.cost_at_baseline) = (Some(baseline.bound), Some(baseline.bound));
    if watcher.should_stop() || baseline.bound >= ceiling * (1.0 - CLOSED_GAP) {
        return bound;
    }

    let contenders = baseline.cells_under(ceiling);
    let affordable = SOLVED_CELLS / evaluator.problem.aquifer.active_cells().count();
    let tested = evidence.economy.of(affordable.clamp(WITH_INTERFERENCE, WITH_RESPONSE));
    let tested = if evaluator.nominal.is_linear() { UNTESTED_FACTOR * tested } else { tested };
    let likely = &contenders[..contenders.len().min(tested)];
    let mut tests = SiteTests::new(evaluator, likely, evidence.single_well_tests);
    let linearity = linearity::check(evaluator, &tests, evidence);
    let share = linearity.assumed_share();
    // A subproblem knows the limits of its own well, and in a linear aquifer knows them exactly.
    let has_field_limits =
        evidence.feasible.iter().any(|layout| !layout.field_utilisation.is_empty());
    if has_field_limits || !evaluator.nominal.is_linear() {
        narrow_capacities(
            &relaxation,
            &mut tests,
            likely,
            share,
            evidence.economy.of(CAPACITY_ROUNDS),
        );
    }
    tests.drop_capacities_if_refuted(evidence);

    let with_drawdown = with_interference(&relaxation, &tests, &contenders, share);
    Bound {
        cost: Some(with_drawdown.max(baseline.bound)),
        linear_share: share,
        least_share_seen: linearity.least_share,
        wells_checked: linearity.wells_checked,
        ..bound
    }
}

/// Spends full solves on the capacities of those sites that hold the bound down.
fn narrow_capacities(
    relaxation: &Relaxation<'_>,
    tests: &mut SiteTests<'_>,
    sites: &[Cell],
    share: f64,
    rounds: usize,
) {
    let mut sites = sites.to_vec();
    for _ in 0..rounds {
        if relaxation.watcher.should_stop() || !tests.can_narrow(&sites, share) {
            return;
        }
        let relaxed = relaxation.solve(&tests.subproblems(&sites, share), None);
        let critical = relaxed.bound + CRITICAL_GAP * (relaxation.ceiling - relaxed.bound);
        if tests.narrow(&relaxed.cells_under(critical), share) == 0 {
            return;
        }
        sites = relaxed.cells_under(relaxation.ceiling);
    }
}

/// The bound with each site's own drawdown, and with interference among the likeliest sites.
fn with_interference(
    relaxation: &Relaxation<'_>,
    tests: &SiteTests<'_>,
    contenders: &[Cell],
    share: f64,
) -> f64 {
    let apart = relaxation.solve(&tests.subproblems(contenders, share), None);
    let (trusted, others): (Vec<Cell>, Vec<Cell>) =
        apart.cells_under(relaxation.ceiling).into_iter().partition(|&cell| tests.is_trusted(cell));
    let near = &trusted[..trusted.len().min(WITH_INTERFERENCE)];
    let interference = Interference::among(relaxation.evaluator, near, share);
    // The interference matrix goes with the first subproblems. Each of these cells has one.
    let subproblems = tests.subproblems(&[trusted, others].concat(), share);
    relaxation.solve(&subproblems, Some(&interference)).bound.max(apart.bound)
}
