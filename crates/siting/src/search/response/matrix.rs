//! The matrix, its sites, and the utilisations and costs that it predicts.

use std::collections::HashMap;

use flow::Cell;

use crate::appraisal::Appraisal;
use crate::costs::SiteCost;
use crate::evaluation::Evaluator;
use crate::hydraulics::WellHydraulics;
use crate::problem::{Pumping, Site};

/// The drawdown is nearly linear in the utilisation. Its slope is that of the secant to this one.
const SECANT_UTILISATION: f64 = 0.5;

/// A site of the shortlist.
#[derive(Debug, Clone)]
pub(in crate::search) struct ListedSite {
    pub site: Site,
    pub hydraulics: WellHydraulics,
    pub cost: SiteCost,
    /// Treating one m3/s and lifting it from the baseline head.
    pub unit_cost: f64,
    /// Lifting one m3/s through the drawdown of one unit of utilisation.
    pub utilisation_cost: f64,
    /// The utilisation that energy is paid on, over the one that the limit is held to. It is under
    /// one where the limit must hold in poor realisations.
    usual_share: f64,
    /// Whether a full solve has corrected its row.
    pub(super) is_tried: bool,
    /// Whether it has been solved on its own, for its column.
    pub has_secants: bool,
}

impl ListedSite {
    pub(super) fn at(evaluator: &Evaluator, cell: Cell) -> Self {
        let (site, hydraulics) = (evaluator.problem.site(cell), evaluator.nominal.hydraulics(cell));
        let cost = evaluator.costs.site_cost(&site);
        let drawdown = hydraulics.drawdown_at(SECANT_UTILISATION) / SECANT_UTILISATION;
        Self {
            site,
            hydraulics,
            cost,
            unit_cost: cost.unit_cost(hydraulics.baseline),
            utilisation_cost: cost.lift_price() * drawdown,
            usual_share: 1.0,
            is_tried: false,
            has_secants: false,
        }
    }

    /// Pays for energy on this share of what it was paid on.
    pub(super) fn scale_energy(&mut self, share: f64) {
        self.usual_share *= share;
        self.utilisation_cost *= share;
    }

    fn level(&self, utilisation: f64) -> f64 {
        self.hydraulics.baseline - self.hydraulics.drawdown_at(utilisation * self.usual_share)
    }

    /// The price of its pump.
    pub fn pump(&self, rate: f64, utilisation: f64) -> f64 {
        self.cost.pump(rate, self.level(utilisation))
    }
}

/// Sites go by their position in [`Self::sites`].
pub(in crate::search) struct ResponseMatrix<'a> {
    pub evaluator: &'a Evaluator,
    pub sites: Vec<ListedSite>,
    /// For each site, what one m3/s there adds to each row.
    pub(super) columns: Vec<Vec<f32>>,
    pub(super) positions: HashMap<Cell, usize>,
}

impl ResponseMatrix<'_> {
    /// The matrix of just these cells, if all are on the shortlist.
    pub fn restricted(&self, cells: &[Cell]) -> Option<Self> {
        let kept: Vec<usize> =
            cells.iter().map(|&cell| self.position(cell)).collect::<Option<_>>()?;
        let rows = kept.iter().copied().chain(self.field_rows());
        let column = |&source: &usize| rows.clone().map(|row| self.columns[source][row]).collect();
        Some(Self {
            evaluator: self.evaluator,
            sites: kept.iter().map(|&site| self.sites[site].clone()).collect(),
            columns: kept.iter().map(column).collect(),
            positions: cells.iter().copied().zip(0..).collect(),
        })
    }

    pub fn position(&self, cell: Cell) -> Option<usize> {
        self.positions.get(&cell).copied()
    }

    /// The positions of a layout's wells, ascending, if all are on the shortlist.
    pub fn positions(&self, layout: &Appraisal) -> Option<Vec<usize>> {
        let positions = layout.wells.iter().map(|well| self.position(well.cell));
        let mut positions: Vec<usize> = positions.collect::<Option<_>>()?;
        positions.sort_unstable();
        Some(positions)
    }

    pub fn layout(&self, sites: &[usize], rates: &[f64]) -> Vec<Pumping> {
        let well =
            |(&site, &rate): (&usize, &f64)| Pumping { cell: self.sites[site].site.cell, rate };
        sites.iter().zip(rates).map(well).collect()
    }

    /// The rows of the limits on the field as a whole.
    pub fn field_rows(&self) -> std::ops::Range<usize> {
        self.sites.len()..self.columns[0].len()
    }

    /// The utilisation of `row` for each m3/s pumped at `source`.
    #[inline]
    pub fn coefficient(&self, row: usize, source: usize) -> f64 {
        f64::from(self.columns[source][row])
    }

    pub fn utilisation(&self, row: usize, sites: &[usize], rates: &[f64]) -> f64 {
        sites.iter().zip(rates).map(|(&source, rate)| self.coefficient(row, source) * rate).sum()
    }

    /// Whether one layout may not have wells at both sites.
    #[inline]
    pub fn conflict(&self, a: usize, b: usize) -> bool {
        self.evaluator.constraints.spacing().conflict(&self.sites[a].site, &self.sites[b].site)
    }

    /// The capital cost of wells at these sites, with their pipes.
    pub fn capital(&self, sites: &[usize]) -> f64 {
        let wells: Vec<Site> = sites.iter().map(|&site| self.sites[site].site).collect();
        let pipes = self.evaluator.costs.pipes().lay(&wells);
        sites.iter().zip(pipes).map(|(&site, pipe)| self.sites[site].cost.fixed() + pipe.cost).sum()
    }

    /// The least capital that a well at `site` adds to any layout.
    pub fn least_capital(&self, site: usize) -> f64 {
        let ListedSite { site, cost, .. } = &self.sites[site];
        cost.fixed() + self.evaluator.costs.pipes().least_added_cost(site)
    }

    /// The whole cost of wells at these sites, with these rates and utilisations.
    pub fn cost(&self, sites: &[usize], rates: &[f64], utilisations: &[f64]) -> f64 {
        let pumping = |well: usize| {
            let site = &self.sites[sites[well]];
            site.cost.pumping(rates[well], site.level(utilisations[well])).total()
        };
        self.capital(sites) + (0..sites.len()).map(pumping).sum::<f64>()
    }
}
