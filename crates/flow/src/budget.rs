//! Where the water comes from and where it goes.

use crate::equations::Equations;
use crate::forcing::Pump;

/// One line of a water budget.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of `Stresses` with the same name")]
pub enum Term {
    Recharge,
    Inflows,
    FixedHeads,
    GeneralHeads,
    Rivers,
    Drains,
    Seepage,
    Evapotranspiration,
    Wells,
    /// The wells added through a [`WarmSolver`](crate::WarmSolver).
    Layout,
    /// Water that storage gives up is an inflow.
    Storage,
}

const TERMS: [(Term, &str); 11] = [
    (Term::Recharge, "recharge"),
    (Term::Inflows, "inflows"),
    (Term::FixedHeads, "fixed_heads"),
    (Term::GeneralHeads, "general_heads"),
    (Term::Rivers, "rivers"),
    (Term::Drains, "drains"),
    (Term::Seepage, "seepage"),
    (Term::Evapotranspiration, "evapotranspiration"),
    (Term::Wells, "wells"),
    (Term::Layout, "layout"),
    (Term::Storage, "storage"),
];

impl Term {
    /// The term's name in result files.
    pub fn name(self) -> &'static str {
        TERMS[self as usize].1
    }

    /// Whether this is water exchanged with rivers, springs or wet ground.
    pub(crate) fn is_surface_water(self) -> bool {
        matches!(self, Self::Rivers | Self::Drains | Self::Seepage)
    }
}

/// The flows of one term, m3/s. Both are zero or more.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Flows {
    /// Into the aquifer.
    pub inflow: f64,
    /// Out of it.
    pub outflow: f64,
}

impl Flows {
    /// Inflow minus outflow.
    pub fn net(self) -> f64 {
        self.inflow - self.outflow
    }

    fn add(&mut self, inflow: f64) {
        self.inflow += inflow.max(0.0);
        self.outflow += (-inflow).max(0.0);
    }
}

/// Inflows and outflows by term.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Budget {
    flows: [Flows; TERMS.len()],
}

impl Budget {
    /// The flows of one term.
    pub fn of(&self, term: Term) -> Flows {
        self.flows[term as usize]
    }

    /// The terms through which any water flows.
    pub fn terms(&self) -> impl Iterator<Item = (Term, Flows)> + '_ {
        let all = TERMS.iter().map(|&(term, _)| (term, self.of(term)));
        all.filter(|(_, flows)| *flows != Flows::default())
    }

    /// The sum over all terms.
    pub fn total(&self) -> Flows {
        Flows {
            inflow: self.flows.iter().map(|flows| flows.inflow).sum(),
            outflow: self.flows.iter().map(|flows| flows.outflow).sum(),
        }
    }

    /// The net inflow from rivers, springs and wet ground.
    pub fn surface_water(&self) -> f64 {
        self.terms().filter(|(term, _)| term.is_surface_water()).map(|(_, flows)| flows.net()).sum()
    }

    /// Inflow minus outflow as a percentage of their mean, as MODFLOW lists it.
    pub fn discrepancy_percent(&self) -> f64 {
        let total = self.total();
        let mean = 0.5 * (total.inflow + total.outflow);
        // Where nothing flows, the ratio would be one rounding error over another.
        if mean > 1e-12 { 100.0 * total.net() / mean } else { 0.0 }
    }

    pub(crate) fn add(&mut self, term: Term, inflow: f64) {
        self.flows[term as usize].add(inflow);
    }
}

impl Equations<'_> {
    /// The terms that take a pass over every node. In a steady state they change only when a
    /// cell drops out.
    pub fn areal_budget(&self, heads: &[f64]) -> Budget {
        let mut budget = Budget::default();
        for (node, &head) in heads.iter().enumerate() {
            if !self.is_held(node, head) {
                budget.add(Term::Recharge, self.forcing.recharge[node]);
                budget.add(
                    Term::Storage,
                    self.forcing.release.as_ref().map_or(0.0, |release| release.at(node, head).0),
                );
            }
        }
        budget
    }

    /// Completes an [areal budget](Self::areal_budget) with the boundaries and wells.
    pub fn budget(
        &self,
        mut budget: Budget,
        layout: &[(usize, Pump)],
        heads: impl Fn(usize) -> f64,
    ) -> Budget {
        let Self { mesh, forcing, .. } = *self;
        for (node, leak) in forcing.leaks.all() {
            if !self.is_held(*node, heads(*node)) {
                budget.add(leak.term, leak.inflow(heads(*node)));
            }
        }
        for (node, pump) in forcing.pumps.all().iter().chain(layout) {
            if !self.is_held(*node, heads(*node)) {
                budget.add(pump.term, -pump.outflow(heads(*node)));
            }
        }
        let saturation = |node| mesh.saturation.at(mesh.fill(node, heads(node)));
        for &(node, head) in &forcing.fixed_heads {
            let free = mesh.neighbours(node).filter(|&(_, next)| !forcing.is_fixed[next]);
            let supplied = free.map(|(face, next)| {
                let rise = heads(next) - head;
                -rise
                    * mesh.conductance(node, face, [saturation(node), saturation(next)], rise).value
            });
            budget.add(Term::FixedHeads, supplied.sum());
        }
        budget
    }

    /// The rate that a pump delivers at a head.
    pub fn delivered(&self, (node, pump): &(usize, Pump), head: f64) -> f64 {
        if self.is_held(*node, head) { 0.0 } else { pump.outflow(head) }
    }
}
