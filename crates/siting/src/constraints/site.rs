//! No well is on an excluded cell.

use std::sync::Arc;

use flow::Cell;

use super::constraint::Constraint;
use crate::appraisal::{Breach, Rule};
use crate::problem::{Exclusion, Problem, Pumping};

#[derive(Debug)]
pub(super) struct Exclusions {
    problem: Arc<Problem>,
    /// The cells that are dry at the baseline, ascending.
    dry: Vec<Cell>,
}

impl Exclusions {
    pub fn of(problem: &Arc<Problem>, baseline: &[f64]) -> Self {
        let aquifer = &problem.aquifer;
        let is_dry = |&cell: &Cell| aquifer.has_dropped_out(cell, baseline[cell]);
        Self { problem: Arc::clone(problem), dry: aquifer.active_cells().filter(is_dry).collect() }
    }

    pub fn at(&self, cell: Cell) -> Option<Exclusion> {
        let dry = || {
            self.dry.binary_search(&self.problem.deepest(cell)).is_ok().then_some(Exclusion::Dry)
        };
        self.problem.exclusion(cell).or_else(dry)
    }
}

impl Constraint for Exclusions {
    fn admits(&self, cell: Cell) -> bool {
        self.at(cell).is_none()
    }

    fn check_layout(&self, layout: &[Pumping], breaches: &mut Vec<Breach>) {
        for (index, well) in layout.iter().enumerate() {
            if let bar @ Some(_) = self.at(well.cell) {
                breaches.push(Breach { bar, ..Breach::of(Rule::Site, Some(index), 1.0, 0.0) });
            }
        }
    }
}
