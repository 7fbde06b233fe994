//! No two wells share a cell or are too near.

use std::sync::Arc;

use super::constraint::Constraint;
use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit, Rule};
use crate::geometry::{distance, squared_distance};
use crate::problem::{Problem, Pumping, Site};

/// Distances that differ by this much, in metres, are equal.
const DISTANCE_TOLERANCE: f64 = 1e-6;

#[derive(Debug)]
pub(crate) struct Spacing {
    problem: Arc<Problem>,
    least_distance: f64,
}

impl Spacing {
    pub(super) fn of(problem: &Arc<Problem>) -> Self {
        let least_distance = (problem.rules.min_spacing - DISTANCE_TOLERANCE).max(0.0);
        Self { problem: Arc::clone(problem), least_distance }
    }

    /// Wells that are nearer than this conflict.
    pub fn least_distance(&self) -> f64 {
        self.least_distance
    }

    /// Whether one layout may not have wells at both sites. Two that are both there already may
    /// stay, however near.
    #[inline]
    pub fn conflict(&self, a: &Site, b: &Site) -> bool {
        let apart = squared_distance(a.place, b.place);
        let is_near = apart < self.least_distance.powi(2);
        let share_a_cell = apart == 0.0 && a.layers[0] <= b.layers[1] && b.layers[0] <= a.layers[1];
        share_a_cell || (is_near && !(a.is_kept && b.is_kept))
    }
}

impl Constraint for Spacing {
    fn check_layout(&self, layout: &[Pumping], breaches: &mut Vec<Breach>) {
        let sites: Vec<Site> = layout.iter().map(|well| self.problem.site(well.cell)).collect();
        let limit = self.problem.rules.min_spacing.max(DISTANCE_TOLERANCE);
        for (index, site) in sites.iter().enumerate() {
            if let Some(other) = sites[..index].iter().find(|other| self.conflict(other, site)) {
                let apart = distance(site.place, other.place);
                breaches.push(Breach::of(Rule::Spacing, Some(index), apart, limit));
            }
        }
    }

    /// Spacing binds if one cell nearer would be too near, unless that is the other's own cell.
    fn binding(&self, appraisal: &Appraisal, well: &AppraisedWell, limits: &mut Vec<Limit>) {
        let (site, step) = (self.problem.site(well.cell), self.problem.cell_width(well.cell));
        let spacing = self.problem.rules.min_spacing;
        let crowds = |other: Site| {
            other.cell != site.cell
                && !(other.is_kept && site.is_kept)
                && distance(other.place, site.place) < spacing + 0.5 * step
        };
        let mut others = appraisal.wells.iter().map(|other| self.problem.site(other.cell));
        if spacing > step && others.any(crowds) {
            limits.push(Limit::Spacing);
        }
    }
}
