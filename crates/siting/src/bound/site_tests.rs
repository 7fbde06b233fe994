//! What full solves of each likely site, pumping alone, show: whether its linear response can be
//! trusted, and its capacity.
//!
//! Other wells only add to a drawdown, so a rate that breaks a limit alone breaks it in every
//! layout. Beside a river that parts from the water table this is far less than the linear
//! response allows.

use std::collections::HashMap;

use flow::Cell;

use super::evidence::Evidence;
use super::subproblem::SiteSubproblem;
use crate::constraints::LEVEL_TOLERANCE;
use crate::evaluation::{Evaluator, SingleWellTest};
use crate::numerics::parallel;
use crate::problem::Pumping;

/// The share of its linear response that a site must show on its own to be relied on.
pub(super) const TRUSTED_SHARE: f64 = 0.999;
/// The most solves that go into narrowing one site's capacity, and the uncertainty, as a share of
/// the rate, that ends them.
const MOST_SOLVES: usize = 5;
const WIDTH: f64 = 0.01;
/// Only a failure lowers a capacity, and a secant on a convex curve falls short. So the next rate
/// lies this far into the bracket, and this much of the way to the secant's root beyond that.
const LEAD: f64 = 0.2;
const SECANT_WEIGHT: f64 = 0.7;

/// A rate, and the share of the nearest limit that it uses.
#[derive(Debug, Clone, Copy, Default)]
struct Sample {
    rate: f64,
    utilisation: f64,
}

/// What is known of one site.
#[derive(Debug, Default)]
struct Record {
    /// The linear fall of the cell's head for one m3/s pumped from it.
    response: f64,
    /// Whether it was solved at the most that it could give, and showed that response.
    is_trusted: bool,
    /// The highest rate known to hold, and the lowest known to fail.
    holds: Sample,
    fails: Option<Sample>,
    solves: usize,
}

impl Record {
    fn shows_linear_response(&self, test: &SingleWellTest) -> bool {
        // A well whose yield is reduced is past its limit, whatever its head.
        test.is_reduced || test.fall + LEVEL_TOLERANCE >= TRUSTED_SHARE * self.response * test.rate
    }

    fn bracket(&mut self, test: &SingleWellTest) {
        let sample = Sample { rate: test.rate, utilisation: test.utilisation };
        if test.overdraws && sample.rate < self.capacity() {
            self.fails = Some(sample);
        } else if !test.overdraws && sample.rate > self.holds.rate {
            self.holds = sample;
        }
    }

    fn capacity(&self) -> f64 {
        self.fails.map_or(f64::INFINITY, |fails| fails.rate)
    }

    /// The rate to solve next, if any is worth it, where no more than `highest` is assumed so far.
    fn next_rate(&self, highest: f64) -> Option<f64> {
        let low = self.holds;
        let (likely, next) = self.fails.map_or((low.rate, highest), |high| {
            let root = (1.0 - low.utilisation) / (high.utilisation - low.utilisation);
            let root = if root.is_finite() { root.clamp(0.0, 1.0) } else { 0.0 };
            let at = |share: f64| low.rate + share * (high.rate - low.rate);
            (at(root), at(LEAD + SECANT_WEIGHT * root).min(highest))
        });
        (self.solves < MOST_SOLVES && highest - likely > WIDTH * highest).then_some(next)
    }
}

pub(super) struct SiteTests<'a> {
    evaluator: &'a Evaluator,
    records: HashMap<Cell, Record>,
}

impl<'a> SiteTests<'a> {
    /// Tests each of `sites` at the most that it could give, unless an `earlier` test has found a
    /// rate that it cannot give. A linear aquifer needs no test.
    pub fn new(evaluator: &'a Evaluator, sites: &[Cell], earlier: &[SingleWellTest]) -> Self {
        let is_linear = evaluator.nominal.is_linear();
        let record =
            |response: f64| Record { response, is_trusted: is_linear, ..Record::default() };
        let own = evaluator.nominal.own_responses(sites).into_iter().map(record);
        let mut records: HashMap<_, _> = sites.iter().copied().zip(own).collect();
        if is_linear {
            return Self { evaluator, records };
        }
        for test in earlier {
            if let Some(record) = records.get_mut(&test.cell) {
                record.bracket(test);
                record.is_trusted = test.overdraws && record.shows_linear_response(test);
            }
        }
        let at_the_most = |&cell: &Cell| {
            let linear = SiteSubproblem::new(evaluator, cell, records[&cell].response);
            let rate = linear.map_or(evaluator.problem.rules.min_rate, |site| site.highest_rate);
            records[&cell].fails.is_none().then_some(Pumping { cell, rate })
        };
        let wells: Vec<Pumping> = sites.iter().filter_map(at_the_most).collect();
        for (test, _) in evaluator.test_alone(&wells, &|_, _| Vec::new()).into_iter().flatten() {
            records.entry(test.cell).and_modify(|record| {
                record.bracket(&test);
                record.is_trusted = record.shows_linear_response(&test);
            });
        }
        Self { evaluator, records }
    }

    pub fn is_trusted(&self, cell: Cell) -> bool {
        self.records.get(&cell).is_some_and(|record| record.is_trusted)
    }

    /// Those that a solve has shown can be trusted.
    pub fn trusted_sites(&self) -> usize {
        let is_tested = !self.evaluator.nominal.is_linear();
        self.records.values().filter(|record| is_tested && record.is_trusted).count()
    }

    /// The subproblems of those `cells` that can give the lowest rate. A trusted site is charged
    /// this `share` of its linear drawdown, and any other none.
    pub fn subproblems(&self, cells: &[Cell], share: f64) -> Vec<SiteSubproblem> {
        parallel::filter_map(cells, |&cell| self.subproblem(cell, share))
    }

    fn subproblem(&self, cell: Cell, share: f64) -> Option<SiteSubproblem> {
        let record = self.records.get(&cell);
        let response =
            record.filter(|record| record.is_trusted).map_or(0.0, |record| record.response);
        SiteSubproblem::new(self.evaluator, cell, share * response)?
            .within(record.map_or(f64::INFINITY, Record::capacity))
    }

    fn next_test(&self, cell: Cell, share: f64) -> Option<Pumping> {
        let rate =
            self.records.get(&cell)?.next_rate(self.subproblem(cell, share)?.highest_rate)?;
        Some(Pumping { cell, rate })
    }

    pub fn can_narrow(&self, cells: &[Cell], share: f64) -> bool {
        cells.iter().any(|&cell| self.next_test(cell, share).is_some())
    }

    /// Solves once more each of `cells` whose capacity is still in doubt, and gives their number.
    pub fn narrow(&mut self, cells: &[Cell], share: f64) -> usize {
        let wells: Vec<Pumping> =
            cells.iter().filter_map(|&cell| self.next_test(cell, share)).collect();
        for (well, result) in
            wells.iter().zip(self.evaluator.test_alone(&wells, &|_, _| Vec::new()))
        {
            self.records.entry(well.cell).and_modify(|record| match result {
                Some((test, _)) => {
                    record.bracket(&test);
                    record.solves += 1;
                }
                None => record.solves = MOST_SOLVES,
            });
        }
        wells.len()
    }

    /// Forgets every capacity if a feasible layout has passed one.
    pub fn drop_capacities_if_refuted(&mut self, evidence: &Evidence<'_>) {
        let capacity = |cell| self.records.get(&cell).map_or(f64::INFINITY, Record::capacity);
        let mut wells = evidence.feasible.iter().flat_map(|layout| &layout.wells);
        if wells.any(|well| well.rate > capacity(well.cell)) {
            self.records.values_mut().for_each(|record| record.fails = None);
        }
    }
}
