//! Nobody else's well is drawn down too far.

use flow::Cell;

use super::constraint::{Constraint, Impact, LEVEL_TOLERANCE, reaches, share_of};
use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};
use crate::problem::Problem;

#[derive(Debug)]
pub(super) struct NeighbourDrawdown {
    cells: Vec<Cell>,
    limit: f64,
}

impl NeighbourDrawdown {
    pub fn of(problem: &Problem) -> Option<Self> {
        let limit = problem.rules.max_neighbour_drawdown?;
        Some(Self { cells: problem.neighbours().collect(), limit })
    }
}

impl Constraint for NeighbourDrawdown {
    fn check_solution(&self, appraisal: &Appraisal, breaches: &mut Vec<Breach>) {
        let found = appraisal.neighbour_drawdown;
        if found > self.limit + LEVEL_TOLERANCE {
            breaches.push(Breach::of(Rule::NeighbourDrawdown, None, found, self.limit));
        }
    }

    fn holds_strictly(&self, appraisal: &Appraisal) -> bool {
        appraisal.neighbour_drawdown <= self.limit
    }

    fn field_utilisation(&self, impact: &dyn Impact, shares: &mut Vec<f64>) {
        shares.extend(self.cells.iter().map(|&cell| share_of(impact.drawdown(cell), self.limit)));
    }

    fn binding(&self, appraisal: &Appraisal, _: &AppraisedWell, limits: &mut Vec<Limit>) {
        if reaches(appraisal.neighbour_drawdown, self.limit) {
            limits.push(Limit::NeighbourDrawdown);
        }
    }
}
