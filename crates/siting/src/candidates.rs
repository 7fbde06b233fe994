//! The sites and the numbers of wells that a layout can have.

use std::ops::RangeInclusive;

use flow::Cell;

use crate::constraints::RATE_TOLERANCE;
use crate::error::Error;
use crate::evaluation::Evaluator;
use crate::problem::{Count, Domain, Problem};

/// What the search chooses from, and what the bound must cover.
#[derive(Debug)]
pub(crate) struct Candidates {
    /// The openings where a well keeps the rules on sites and has water to give, ascending.
    pub sites: Vec<Cell>,
    /// The numbers of wells that the limits on rates leave open.
    pub counts: RangeInclusive<usize>,
}

impl Candidates {
    pub fn new(evaluator: &Evaluator) -> Result<Self, Error> {
        let can_yield = |&cell: &Cell| evaluator.nominal.hydraulics(cell).allowance() > 0.0;
        let sites: Vec<Cell> = admissible_sites(evaluator).filter(can_yield).collect();
        Ok(Self { counts: possible_counts(&evaluator.problem, sites.len())?, sites })
    }

    pub fn contains(&self, cell: Cell) -> bool {
        self.sites.binary_search(&cell).is_ok()
    }
}

/// The openings that every constraint admits, ascending. An existing well need not have one of the
/// screens of a new one.
pub(crate) fn admissible_sites(evaluator: &Evaluator) -> impl Iterator<Item = Cell> + '_ {
    let problem = &*evaluator.problem;
    let kept = problem.existing.iter().map(|well| well.cell);
    let mut sites: Vec<Cell> = problem
        .openings()
        .chain(kept.filter(|&cell| problem.aquifer.contains(problem.deepest(cell))))
        .collect();
    sites.sort_unstable();
    sites.dedup();
    sites.into_iter().filter(|&cell| evaluator.constraints.admit(cell))
}

fn possible_counts(problem: &Problem, sites: usize) -> Result<RangeInclusive<usize>, Error> {
    let (rules, demand) = (&problem.rules, problem.demand);
    Domain::Positive.check("demand", demand)?;
    // The rules forgive this much on the demand and on each rate, so the bound must too.
    let slack = 2.0 * RATE_TOLERANCE * demand;
    let fewest = (((demand - slack) / rules.max_rate).ceil() as usize).max(1);
    let most = ((demand + slack) / rules.min_rate).floor() as usize;
    let (wells, last) = match rules.count {
        Count::Free => (fewest, most),
        Count::Exactly(count) => (count, count),
    };
    if wells < fewest {
        let capacity = if wells == 0 { 0.0 } else { wells as f64 * rules.max_rate };
        Err(Error::RatesTooLow { wells, shortfall: demand - capacity })
    } else if wells > most {
        Err(Error::RatesTooHigh { wells, excess: wells as f64 * rules.min_rate - demand })
    } else if wells > sites {
        Err(Error::TooFewSites { needed: wells, sites })
    } else {
        Ok(wells..=last.min(sites))
    }
}
