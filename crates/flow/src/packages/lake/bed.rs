//! Where a lake meets a cell.

use std::sync::Arc;

use super::basin::Basin;
use super::{Lake, lak3};
use crate::dual::{Dual, VARIABLES};
use crate::equations::{Exchange, HeadDependent, Levels};
use crate::mesh::Place;
use crate::packages::network::Network;
use crate::{Cell, Term, Weighting};

/// A cell is covered by so many metres of water before the last of its recharge stops. A step would
/// leave some lakes without a balance.
const COVERING: f64 = 1e-4;

/// A lake's connection to one cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LakeBed {
    /// The cell.
    pub cell: Cell,
    /// How the lake lies to it.
    pub kind: BedKind,
    /// When it is all wet, m2/s. For an embedded lake that is for each m2 of wet bed.
    pub conductance: f64,
    /// The level at which it is all wet.
    pub top: f64,
    /// The level at which it is dry.
    pub bottom: f64,
}

/// How a lake lies to a cell.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum BedKind {
    /// Over it. Under water, the cell has no recharge or evapotranspiration.
    Floor {
        /// In plan.
        area: f64,
    },
    /// Beside it.
    Side,
    /// Within it. The lake's table gives the wet area.
    Embedded,
}

#[derive(Debug)]
struct Seepage {
    bed: LakeBed,
    basin: Arc<Basin>,
    is_convertible: bool,
    weighting: Weighting,
}

impl Exchange for Seepage {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let (Some(head), stage) = (levels.head(0), levels.level(1)) else {
            return Default::default();
        };
        let LakeBed { kind, conductance, top, bottom, .. } = self.bed;
        let level = match self.weighting {
            Weighting::Upstream => stage.max(head).min(top),
            Weighting::Both => (stage.min(top) + head.min(top)) * 0.5,
        };
        // A rising head that draws in more water through a wetter bed would make Newton's method cycle.
        let level = if stage.value > head.value {
            Dual { by: [0.0, level.by[1], 0.0], ..level }
        } else {
            level
        };
        let wet = match kind {
            BedKind::Floor { .. } if top <= bottom => Dual::ONE,
            BedKind::Side if !self.is_convertible => Dual::ONE,
            BedKind::Floor { .. } | BedKind::Side => level.share_of(bottom, top),
            BedKind::Embedded if self.is_convertible => self.basin.wetted_area(level),
            BedKind::Embedded => self.basin.wetted_area(top.into()),
        };
        let inflow = wet * (stage.max(bottom) - head.max(bottom)) * conductance;
        [inflow, -inflow, Dual::ZERO]
    }
}

/// Recharge or evapotranspiration on a floor, for as long as the lake leaves that bare.
#[derive(Debug)]
struct Bare {
    floor: f64,
    /// The stage that counts, if that is the one at the start of the step.
    stage_before: Option<f64>,
    recharge: f64,
    loss: Option<HeadDependent>,
}

impl Exchange for Bare {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let Some(head) = levels.head(0) else { return Default::default() };
        let stage = self.stage_before.map_or(levels.level(1), Dual::constant);
        let bare = 1.0 - stage.share_of(self.floor, self.floor + COVERING).value;
        let loss =
            |loss: HeadDependent| head.through(loss.inflow(head.value), -loss.slope(head.value));
        [(self.loss.map_or(Dual::ZERO, loss) + self.recharge) * bare, Dual::ZERO, Dual::ZERO]
    }
}

impl LakeBed {
    pub(super) fn is_usable(&self, lake: &Lake) -> bool {
        self.conductance >= 0.0
            && self.top >= self.bottom
            && (self.conductance + self.top + self.bottom).is_finite()
            && !(self.kind == BedKind::Embedded && lake.table.is_empty())
    }

    /// The area of it that is under water, in plan.
    pub(super) fn flooded(&self, stage: Dual) -> Dual {
        match self.kind {
            BedKind::Floor { area } => stage.share_of(self.bottom, self.top) * area,
            BedKind::Side | BedKind::Embedded => Dual::ZERO,
        }
    }

    pub(super) fn couple(
        &self,
        lake: &Lake,
        place: Place,
        basin: &Arc<Basin>,
        is_on: bool,
        network: &mut Network<'_>,
    ) {
        let (aquifer, places) = (network.aquifer, [Place::Cell(self.cell), place]);
        let (is_floor, is_free) =
            (matches!(self.kind, BedKind::Floor { .. }), !network.is_fixed(self.cell));
        let conductance = if is_on && is_free { self.conductance } else { 0.0 };
        let (bed, basin) = (Self { conductance, ..*self }, basin.clone());
        let (is_convertible, weighting) = (aquifer.convertible[self.cell], aquifer.weighting);
        let link = if lake.lak3.is_some() {
            network.link(&places, lak3::Seepage { bed, basin, is_convertible, lag: lake.lag() })
        } else {
            network.link(&places, Seepage { bed, basin, is_convertible, weighting })
        };
        link.counted_as(Term::Lakes).falling(is_floor);
        if is_floor && network.covered.insert(self.cell) && is_free {
            self.couple_bare(lake, is_on, places, network);
        }
    }

    fn couple_bare(&self, lake: &Lake, is_on: bool, places: [Place; 2], network: &mut Network<'_>) {
        if !is_on && lake.lak3.is_none() {
            return;
        }
        let (stresses, stage_before) = (network.stresses, lake.lag().map(|lag| lag.stage));
        // LAK3 stops only what comes down through the lake, and not what is given for the cell.
        let floor = |stays: bool| {
            if lake.lak3.is_some() && (stays || !is_on) { f64::INFINITY } else { self.bottom }
        };
        let area = network.aquifer.grid.area(self.cell);
        let recharge = stresses.recharge.get(self.cell).map_or(0.0, |rate| rate * area);
        if recharge != 0.0 {
            let floor = floor(stresses.recharge_stays);
            let link = network.link(&places, Bare { floor, stage_before, recharge, loss: None });
            link.counted_as(Term::Recharge).falling(!stresses.recharge_stays);
        }
        for loss in stresses.evapotranspiration.iter().filter(|loss| loss.cell == self.cell) {
            let (floor, loss) =
                (floor(stresses.evapotranspiration_stays), Some(loss.boundary(area)));
            let bare = Bare { floor, stage_before, recharge: 0.0, loss };
            let link = network.link(&places, bare).counted_as(Term::Evapotranspiration);
            link.falling(!stresses.evapotranspiration_stays);
        }
    }
}
