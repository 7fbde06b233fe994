//! Where the water comes from and where it goes.

/// With less flowing, in m3/s, a discrepancy would be one rounding error over another.
const LEAST_FLOW: f64 = 1e-12;

/// One line of a water budget.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is a field of `Stresses`")]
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
    MultiAquiferWells,
    Streams,
    Lakes,
    Corrections,
}

const TERMS: [(Term, &str); 15] = [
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
    (Term::MultiAquiferWells, "multi_aquifer_wells"),
    (Term::Streams, "streams"),
    (Term::Lakes, "lakes"),
    (Term::Corrections, "corrections"),
];

impl Term {
    /// The term's name in result files.
    pub fn name(self) -> &'static str {
        TERMS[self as usize].1
    }

    /// Whether this covers whole areas, and so claims no cell for itself.
    pub(crate) fn is_areal(self) -> bool {
        matches!(
            self,
            Self::Recharge
                | Self::Seepage
                | Self::Evapotranspiration
                | Self::Storage
                | Self::Corrections
        )
    }

    /// Whether this is water exchanged with rivers, lakes, springs or wet ground.
    pub(crate) fn is_surface_water(self) -> bool {
        matches!(self, Self::Rivers | Self::Drains | Self::Seepage | Self::Streams | Self::Lakes)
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

    /// The net inflow from rivers, lakes, springs and wet ground.
    pub fn surface_water(&self) -> f64 {
        self.terms().filter(|(term, _)| term.is_surface_water()).map(|(_, flows)| flows.net()).sum()
    }

    /// Inflow minus outflow as a percentage of their mean, as MODFLOW lists it.
    pub fn discrepancy_percent(&self) -> f64 {
        let total = self.total();
        let mean = 0.5 * (total.inflow + total.outflow);
        if mean > LEAST_FLOW { 100.0 * total.net() / mean } else { 0.0 }
    }

    pub(crate) fn include(&mut self, other: &Self) {
        for (flows, more) in self.flows.iter_mut().zip(other.flows) {
            flows.inflow += more.inflow;
            flows.outflow += more.outflow;
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, term: Term, inflow: f64) {
        self.flows[term as usize].add(inflow);
    }
}
