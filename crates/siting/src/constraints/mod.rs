//! The rules, each as a [`Constraint`] in a file of its own.
//!
//! A new rule takes a file here, a line in [`Constraints::new`] and its name in
//! [`Rule`](crate::Rule). Pricing, the search, ensembles and the bound know only the trait.

mod constraint;
mod count;
mod demand;
mod depletion;
mod drawdown;
mod full_yield;
mod monitors;
mod neighbours;
mod quality;
mod rate;
mod site;
mod spacing;

use std::sync::Arc;

use flow::Cell;

use constraint::Constraint;
pub(crate) use constraint::{Impact, LEVEL_TOLERANCE, RATE_TOLERANCE};
pub(crate) use spacing::Spacing;

use crate::appraisal::{Appraisal, AppraisedWell, Breach, Limit};
use crate::problem::{Exclusion, Problem, Pumping};

/// The constraints of one problem.
#[derive(Debug)]
pub(crate) struct Constraints {
    all: Vec<Arc<dyn Constraint>>,
    site: Arc<site::Exclusions>,
    spacing: Arc<Spacing>,
}

impl Constraints {
    /// `baseline` holds the heads with no layout pumping.
    pub fn new(problem: &Arc<Problem>, baseline: &[f64]) -> Self {
        let site = Arc::new(site::Exclusions::of(problem, baseline));
        let spacing = Arc::new(Spacing::of(problem));
        // Binding limits are named in this order.
        let all: [Option<Arc<dyn Constraint>>; _] = [
            Some(Arc::new(demand::Demand::of(problem))),
            count::WellCount::of(problem).map(shared),
            Some(Arc::new(rate::RateLimits::of(problem))),
            Some(site.clone()),
            quality::Quality::of(problem).map(shared),
            Some(Arc::new(drawdown::Drawdown)),
            Some(Arc::new(full_yield::FullYield)),
            Some(spacing.clone()),
            neighbours::NeighbourDrawdown::of(problem).map(shared),
            depletion::Depletion::of(problem).map(shared),
            monitors::MonitorLimits::of(problem).map(shared),
        ];
        Self { all: all.into_iter().flatten().collect(), site, spacing }
    }

    pub fn exclusion(&self, cell: Cell) -> Option<Exclusion> {
        self.site.at(cell)
    }

    pub fn spacing(&self) -> &Spacing {
        &self.spacing
    }

    /// Whether a well may stand in an active cell, whatever the rest of its layout.
    pub fn admit(&self, cell: Cell) -> bool {
        self.all.iter().all(|constraint| constraint.admits(cell))
    }

    /// The breaches that show without a flow solve.
    pub fn check_layout(&self, layout: &[Pumping]) -> Vec<Breach> {
        let mut breaches = Vec::new();
        self.all.iter().for_each(|constraint| constraint.check_layout(layout, &mut breaches));
        breaches
    }

    /// Every breach of a solved layout, in the order of the rules.
    pub fn check(&self, layout: &[Pumping], appraisal: &Appraisal) -> Vec<Breach> {
        let mut breaches = self.check_layout(layout);
        self.all.iter().for_each(|constraint| constraint.check_solution(appraisal, &mut breaches));
        breaches.sort_by_key(|breach| breach.rule);
        breaches
    }

    /// Whether a layout keeps the rules without the tolerance on levels. A search takes only
    /// these, so that the tighter last solve does not find a drawdown a hair past its limit.
    pub fn hold_strictly(&self, appraisal: &Appraisal) -> bool {
        appraisal.is_feasible()
            && self.all.iter().all(|constraint| constraint.holds_strictly(appraisal))
    }

    /// The share that `impact` uses of each limit on the field as a whole, always in one order.
    pub fn field_utilisation(&self, impact: &dyn Impact) -> Vec<f64> {
        let mut shares = Vec::new();
        self.all.iter().for_each(|constraint| constraint.field_utilisation(impact, &mut shares));
        shares
    }

    /// The limits that hold back one well of a layout.
    pub fn binding_limits(&self, appraisal: &Appraisal, well: &AppraisedWell) -> Vec<Limit> {
        let mut limits = Vec::new();
        self.all.iter().for_each(|constraint| constraint.binding(appraisal, well, &mut limits));
        limits
    }
}

fn shared(constraint: impl Constraint + 'static) -> Arc<dyn Constraint> {
    Arc::new(constraint)
}
