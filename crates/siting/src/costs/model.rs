//! The cost model: the one place that turns prices into costs.

use std::sync::Arc;

use super::parts::Cost;
use super::pipes::{Pipe, Pipes};
use crate::problem::{Problem, PumpPrice, Pumping, Site, YEAR};

/// How a well in the cell of an existing one is priced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Existing {
    BuiltAnew,
    Paid,
}

/// What a well at one site costs, apart from the length of its pipe. Running costs are present
/// values, for each m3/s.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SiteCost {
    drilling: f64,
    connection: f64,
    treatment: f64,
    /// For each metre of lift.
    energy: f64,
    /// The level that the water is lifted to.
    discharge_level: f64,
    /// A kept well has its pump.
    pump: Option<PumpPrice>,
}

impl SiteCost {
    /// Drilling and connecting.
    #[inline]
    pub fn fixed(&self) -> f64 {
        self.drilling + self.connection
    }

    /// The lift from a pumping `level`.
    pub fn lift(&self, level: f64) -> f64 {
        (self.discharge_level - level).max(0.0)
    }

    /// Lifting one m3/s by one metre.
    pub fn lift_price(&self) -> f64 {
        self.energy
    }

    /// The least that each metre of drawdown below `level` adds to the cost of one m3/s. Under
    /// artesian head the first metres are free.
    pub fn least_lift_price(&self, level: f64) -> f64 {
        if level > self.discharge_level { 0.0 } else { self.energy }
    }

    /// Lifting one m3/s from `level`, and treating it.
    pub fn unit_cost(&self, level: f64) -> f64 {
        self.pumping(1.0, level).running()
    }

    /// The pump for `rate` from `level`. It is concave in the rate, and rises as the level falls.
    pub fn pump(&self, rate: f64, level: f64) -> f64 {
        self.pump.map_or(0.0, |pump| pump.at(rate, self.lift(level)))
    }

    /// The pump for `rate` from `level`, and the costs of lifting and treating that water.
    pub fn pumping(&self, rate: f64, level: f64) -> Cost {
        Cost {
            drilling: self.pump(rate, level),
            energy: rate * self.energy * self.lift(level),
            treatment: rate * self.treatment,
            ..Cost::default()
        }
    }
}

/// What is built for one well of a layout.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Works {
    pub site_cost: SiteCost,
    pub pipe: Pipe,
}

impl Works {
    /// The whole cost of the well, pumping `rate` from `level`.
    pub fn cost(&self, rate: f64, level: f64) -> Cost {
        let SiteCost { drilling, connection, .. } = self.site_cost;
        let pumping = self.site_cost.pumping(rate, level);
        Cost {
            drilling: drilling + pumping.drilling,
            transfer: connection + self.pipe.cost,
            ..pumping
        }
    }
}

/// The costs of one problem.
#[derive(Debug)]
pub(crate) struct CostModel {
    problem: Arc<Problem>,
    pipes: Pipes,
    /// The discounted m3 that one m3/s adds up to.
    volume_per_rate: f64,
}

impl CostModel {
    pub fn new(problem: &Arc<Problem>) -> Self {
        Self {
            problem: Arc::clone(problem),
            pipes: Pipes::new(problem),
            volume_per_rate: YEAR * problem.prices.present_worth(),
        }
    }

    pub fn pipes(&self) -> &Pipes {
        &self.pipes
    }

    /// How the problem itself counts existing wells.
    pub fn existing(&self) -> Existing {
        if self.problem.keep_existing { Existing::Paid } else { Existing::BuiltAnew }
    }

    pub fn site_cost(&self, site: &Site) -> SiteCost {
        let Problem { prices, tds, land_surface, .. } = &*self.problem;
        let (drilling, connection) = if site.is_kept {
            (0.0, 0.0)
        } else {
            (drilling_cost(&prices.drilling, self.problem.depth(site.cell)), prices.pipe_per_well)
        };
        let cell = self.problem.deepest(site.cell);
        let of_m3 = prices.treatment_per_m3 + prices.treatment_per_m3_per_tds * tds[cell];
        SiteCost {
            drilling,
            connection,
            treatment: self.volume_per_rate * of_m3,
            energy: self.volume_per_rate * prices.energy_per_m3_per_m,
            discharge_level: land_surface[cell],
            pump: prices.pump.filter(|_| !site.is_kept),
        }
    }

    /// What is built for each well of a layout.
    pub fn works(&self, layout: &[Pumping], existing: Existing) -> Vec<Works> {
        let is_paid = |cell| existing == Existing::Paid && self.problem.holds_existing_well(cell);
        let site =
            |well: &Pumping| Site { is_kept: is_paid(well.cell), ..self.problem.site(well.cell) };
        let sites: Vec<Site> = layout.iter().map(site).collect();
        let piped = sites.iter().zip(self.pipes.lay(&sites));
        piped.map(|(site, pipe)| Works { site_cost: self.site_cost(site), pipe }).collect()
    }

    /// The cost of a layout whose wells pump from these `levels`.
    pub fn of_layout(
        &self,
        layout: &[Pumping],
        levels: impl Iterator<Item = f64>,
        existing: Existing,
    ) -> Cost {
        let wells = layout.iter().zip(levels).zip(self.works(layout, existing));
        wells.map(|((well, level), works)| works.cost(well.rate, level)).sum()
    }

    /// The levelised cost of one m3, where a steady `rate` costs `total`.
    pub fn per_m3(&self, total: f64, rate: f64) -> f64 {
        total / (rate * self.volume_per_rate)
    }
}

/// A depth outside the table breaks a rule, but is still priced, along the nearest band.
fn drilling_cost(table: &[[f64; 2]], depth: f64) -> f64 {
    let mut bands = table.windows(2);
    match bands.clone().find(|band| depth <= band[1][0]).or_else(|| bands.next_back()) {
        Some(&[[from, low], [to, high]]) if to > from => {
            (low + (high - low) * (depth - from) / (to - from)).max(0.0)
        }
        Some(&[[step, low], [_, high]]) => {
            if depth <= step {
                low
            } else {
                high
            }
        }
        _ => table.first().map_or(0.0, |only| only[1]),
    }
}
