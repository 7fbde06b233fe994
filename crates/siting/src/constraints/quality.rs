//! No well's water is too salty.

use std::sync::Arc;

use flow::Cell;

use super::constraint::Constraint;
use crate::appraisal::{Breach, Rule};
use crate::problem::{Problem, Pumping};

#[derive(Debug)]
pub(super) struct Quality {
    problem: Arc<Problem>,
    limit: f64,
}

impl Quality {
    pub fn of(problem: &Arc<Problem>) -> Option<Self> {
        Some(Self { limit: problem.rules.max_tds?, problem: Arc::clone(problem) })
    }
}

impl Constraint for Quality {
    fn admits(&self, cell: Cell) -> bool {
        self.problem.tds[self.problem.deepest(cell)] <= self.limit
    }

    fn check_layout(&self, layout: &[Pumping], breaches: &mut Vec<Breach>) {
        for (index, well) in layout.iter().enumerate() {
            if !self.admits(well.cell) {
                let tds = self.problem.tds[self.problem.deepest(well.cell)];
                breaches.push(Breach::of(Rule::Quality, Some(index), tds, self.limit));
            }
        }
    }
}
