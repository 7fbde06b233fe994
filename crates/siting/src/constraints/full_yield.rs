//! Each well delivers its whole rate.

use super::constraint::{Constraint, RATE_TOLERANCE, STRICT_UTILISATION, reaches};
use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};

#[derive(Debug)]
pub(super) struct FullYield;

impl Constraint for FullYield {
    fn check_solution(&self, appraisal: &Appraisal, breaches: &mut Vec<Breach>) {
        for (index, well) in appraisal.wells.iter().enumerate() {
            if well.delivered < well.rate - RATE_TOLERANCE * well.rate.abs() {
                breaches.push(Breach::of(Rule::Yield, Some(index), well.delivered, well.rate));
            }
        }
    }

    fn holds_strictly(&self, appraisal: &Appraisal) -> bool {
        appraisal.wells.iter().all(|well| well.utilisation.head <= STRICT_UTILISATION)
    }

    fn binding(&self, _: &Appraisal, well: &AppraisedWell, limits: &mut Vec<Limit>) {
        let is_at_the_base = well.floor == Limit::Yield && reaches(well.utilisation.level, 1.0);
        if is_at_the_base || reaches(well.utilisation.head, 1.0) {
            limits.push(Limit::Yield);
        }
    }
}
