//! The most that wells can take for ever from a basin that no fixed or general head feeds.
//!
//! No response matrix shows that limit until the last river has parted from the water table, and
//! past it there are no heads. So it comes from the basin's water balance.

use flow::{Aquifer, Cell, Stresses, Term};

use crate::schedule::problem::{Horizon, Problem};

/// The share of the renewable water that may be planned for. The rest keeps a river in contact.
const USABLE_SHARE: f64 = 0.999;

/// The scheduled wells of one basin, and the mean rate that they may add up to.
pub(super) struct Renewal {
    pub wells: Vec<usize>,
    pub rate: f64,
}

/// `other_wells` has the mean rate that each of the aquifer's own wells delivers.
pub(super) fn renewals(problem: &Problem, other_wells: &[f64]) -> Vec<Renewal> {
    // A run of limited length may draw on storage. Stress periods have no one balance.
    if problem.horizon == Horizon::Run || !problem.stress_periods.is_empty() {
        return Vec::new();
    }
    let Problem { aquifer, sources, .. } = problem;
    let mut mean = problem.stresses.clone();
    let factor = problem.mean_recharge_factor();
    mean.recharge.iter_mut().for_each(|rate| *rate *= factor);
    mean.wells.iter_mut().zip(other_wells).for_each(|(well, &rate)| well.rate = rate);

    let (mut waiting, mut renewals) = (Vec::from_iter(0..sources.len()), Vec::new());
    while let Some(&first) = waiting.first() {
        let inside = basin_of(aquifer, sources[first].cell);
        let wells;
        (wells, waiting) = waiting.into_iter().partition(|&well| inside[sources[well].cell]);
        // A well that is open to two basins draws on both.
        if sources.iter().any(|it| it.parts().any(|(cell, _)| inside[cell] != inside[it.cell])) {
            continue;
        }
        let mut own = mean.clone();
        own.retain(|cell| inside[cell]);
        let inflow: Option<f64> =
            own.terms().map(|term| greatest_inflow(term, &own, aquifer, &inside)).sum();
        renewals.extend(inflow.map(|rate| Renewal { wells, rate: USABLE_SHARE * rate.max(0.0) }));
    }
    renewals
}

/// The net inflow from one of a basin's packages however far the heads fall, if that has a limit.
fn greatest_inflow(term: Term, own: &Stresses, aquifer: &Aquifer, inside: &[bool]) -> Option<f64> {
    Some(match term {
        Term::Recharge => (own.recharge.iter().enumerate())
            .filter(|&(cell, _)| inside[cell])
            .map(|(cell, rate)| rate * aquifer.grid.area(cell))
            .sum(),
        Term::Inflows => own.inflows.iter().map(|inflow| inflow.rate).sum(),
        Term::Corrections => own.corrections.iter().map(|inflow| inflow.rate).sum(),
        Term::Wells => own.wells.iter().map(|well| -well.rate).sum(),
        Term::Rivers => {
            own.rivers.iter().map(|river| river.conductance * (river.stage - river.bed)).sum()
        }
        Term::Drains | Term::Seepage | Term::Evapotranspiration => 0.0,
        // Fixed and general heads give without limit. So may a package that is not named above:
        // its basin gets no such constraint, and the full model alone decides what a plan can take.
        _ => return None,
    })
}

/// Whether each cell is joined to `cell` through active ones.
fn basin_of(aquifer: &Aquifer, cell: Cell) -> Vec<bool> {
    let (mut inside, mut waiting) = (vec![false; aquifer.grid.cells()], vec![cell]);
    inside[cell] = true;
    while let Some(cell) = waiting.pop() {
        let around =
            aquifer.grid.neighbours(cell).chain(aquifer.above(cell)).chain(aquifer.below(cell));
        let active = around.filter(|&next| aquifer.active[next]);
        waiting.extend(active.filter(|&next| !std::mem::replace(&mut inside[next], true)));
    }
    inside
}
