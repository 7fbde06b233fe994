//! Not too much is drawn from rivers and springs.

use super::constraint::{Constraint, FLOW_TOLERANCE, Impact, reaches, share_of};
use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};
use crate::problem::Problem;

#[derive(Debug)]
pub(super) struct Depletion {
    limit: f64,
}

impl Depletion {
    pub fn of(problem: &Problem) -> Option<Self> {
        Some(Self { limit: problem.rules.max_depletion? })
    }
}

impl Constraint for Depletion {
    fn check_solution(&self, appraisal: &Appraisal, breaches: &mut Vec<Breach>) {
        if appraisal.depletion > self.limit + FLOW_TOLERANCE * appraisal.asked() {
            breaches.push(Breach::of(Rule::Depletion, None, appraisal.depletion, self.limit));
        }
    }

    fn field_utilisation(&self, impact: &dyn Impact, shares: &mut Vec<f64>) {
        shares.push(share_of(impact.depletion(), self.limit));
    }

    fn binding(&self, appraisal: &Appraisal, _: &AppraisedWell, limits: &mut Vec<Limit>) {
        if reaches(appraisal.depletion, self.limit) {
            limits.push(Limit::Depletion);
        }
    }
}
