//! No well's level falls too far, or too low. The limits at each site are part of its well hydraulics.

use super::constraint::{Constraint, LEVEL_TOLERANCE, STRICT_UTILISATION, reaches};
use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};

#[derive(Debug)]
pub(super) struct Drawdown;

impl Constraint for Drawdown {
    fn check_solution(&self, appraisal: &Appraisal, breaches: &mut Vec<Breach>) {
        for (index, well) in appraisal.wells.iter().enumerate() {
            if let Some(limit) = well.drawdown_limit
                && well.drawdown > limit + LEVEL_TOLERANCE
            {
                breaches.push(Breach::of(Rule::Drawdown, Some(index), well.drawdown, limit));
            }
            if well.level < well.min_level - LEVEL_TOLERANCE {
                breaches.push(Breach::of(Rule::Level, Some(index), well.level, well.min_level));
            }
        }
    }

    fn holds_strictly(&self, appraisal: &Appraisal) -> bool {
        appraisal.wells.iter().all(|well| well.utilisation.level <= STRICT_UTILISATION)
    }

    fn binding(&self, _: &Appraisal, well: &AppraisedWell, limits: &mut Vec<Limit>) {
        if well.floor != Limit::Yield && reaches(well.utilisation.level, 1.0) {
            limits.push(well.floor);
        }
    }
}
