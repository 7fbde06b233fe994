//! Lakes, whose stage follows from their balance (LAK).

mod basin;
mod bed;
mod lak3;
mod outlet;
pub(super) mod sills;

use std::sync::Arc;

pub use basin::StageRow;
pub use bed::{BedKind, LakeBed};
pub use lak3::Lak3;
pub use outlet::{Outlet, OutletKind};

use super::mover::Receiver;
use super::network::{Network, Status, Unknown};
use crate::Error;
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, Levels};
use crate::mesh::Role;
use basin::Basin;

/// Under the bottom of a lake there is no balance to solve. This conductance, in m2/s, brings a
/// stage that strays there back.
const RESTORING: f64 = 1.0;

/// A lake with one stage.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Lake {
    /// Its stage before the first step.
    pub start: f64,
    /// Where it meets the aquifer.
    pub beds: Vec<LakeBed>,
    /// Its shape, by ascending stage. If empty, that is the shape of its floors.
    pub table: Vec<StageRow>,
    /// Whether its stage is solved for.
    pub status: Status,
    /// Rain on it, m/s.
    pub rainfall: f64,
    /// Evaporation from it, m/s.
    pub evaporation: f64,
    /// Runoff and other inflows, m3/s.
    pub inflow: f64,
    /// What is pumped from it while it has water, m3/s.
    pub withdrawal: f64,
    /// Where it spills.
    pub outlets: Vec<Outlet>,
    /// In place of MODFLOW 6's equations.
    pub lak3: Option<Lak3>,
}

/// What a lake gains and loses at its surface.
#[derive(Debug)]
struct Surface {
    basin: Arc<Basin>,
    rainfall: f64,
    evaporation: f64,
    inflow: f64,
    withdrawal: f64,
}

impl Exchange for Surface {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let (stage, basin) = (levels.level(0), &self.basin);
        let area = basin.area(stage.max(basin.bottom));
        let losses = area * self.evaporation + self.withdrawal + (-self.inflow).max(0.0);
        let net = area * self.rainfall + self.inflow.max(0.0) - losses * basin.has_water(stage)
            + (-stage + basin.bottom).max(0.0) * RESTORING;
        [net, Dual::ZERO, Dual::ZERO]
    }
}

impl Lake {
    pub(super) fn couple(&self, index: usize, network: &mut Network<'_>) -> Result<(), Error> {
        let Self { start, status, rainfall, evaporation, inflow, withdrawal, .. } = *self;
        let (lake, basin) = (network.place(Receiver::Lake(index)), Arc::new(Basin::of(self)));
        let usable = (start + rainfall + evaporation + inflow + withdrawal).is_finite()
            && self.lak3.is_none_or(|law| law.is_usable())
            && self.table.is_sorted_by(|low, high| low.stage < high.stage);
        if self.beds.is_empty() && !usable {
            return Err(Error::Routing("a lake"));
        }
        let status =
            if self.beds.is_empty() && self.lak3.is_none() { Status::Inactive } else { status };
        network.unknowns.push(Unknown {
            role: Role::Level,
            cell: self.beds.first().map(|bed| bed.cell),
            start: Some(start.max(basin.bottom)),
            status,
            capacity: Some(basin.clone()),
        });
        let is_on = status != Status::Inactive;
        for bed in &self.beds {
            network.cell("lake", bed.cell, usable && bed.is_usable(self))?;
            bed.couple(self, lake, &basin, is_on, network);
        }
        if is_on {
            for (position, outlet) in self.outlets.iter().enumerate() {
                outlet.couple([index, position], &basin, network)?;
            }
            // As in MODFLOW, a lake within a cell gets the rain on its greatest area at any stage.
            let is_embedded = self.beds.iter().any(|bed| bed.kind == BedKind::Embedded);
            let (rainfall, inflow) = match self.table.last().filter(|_| is_embedded) {
                Some(full) => (0.0, inflow + rainfall * full.area),
                None => (rainfall, inflow),
            };
            let surface = Surface { basin, rainfall, evaporation, inflow, withdrawal };
            network.link(&[lake], surface).boundary(evaporation > 0.0);
        }
        Ok(())
    }
}
