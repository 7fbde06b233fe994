//! Where a lake meets a cell.

use std::sync::Arc;

use super::Lake;
use super::basin::Basin;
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
    recharge: f64,
    loss: Option<HeadDependent>,
}

impl Exchange for Bare {
    fn inflows(&self, levels: &Levels<'_>) -> [Dual; VARIABLES] {
        let Some(head) = levels.head(0) else { return Default::default() };
        let bare = 1.0 - levels.level(1).share_of(self.floor, self.floor + COVERING).value;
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
        lake: Place,
        basin: &Arc<Basin>,
        is_on: bool,
        network: &mut Network<'_>,
    ) {
        let (aquifer, places) = (network.aquifer, [Place::Cell(self.cell), lake]);
        let (is_floor, is_free) =
            (matches!(self.kind, BedKind::Floor { .. }), !network.is_fixed(self.cell));
        let conductance = if is_on && is_free { self.conductance } else { 0.0 };
        let seepage = Seepage {
            bed: Self { conductance, ..*self },
            basin: basin.clone(),
            is_convertible: aquifer.convertible[self.cell],
            weighting: aquifer.weighting,
        };
        network.link(&places, seepage).counted_as(Term::Lakes).falling(is_floor);
        if is_floor && network.covered.insert(self.cell) && is_on && is_free {
            self.couple_bare(places, network);
        }
    }

    fn couple_bare(&self, places: [Place; 2], network: &mut Network<'_>) {
        let (stresses, floor) = (network.stresses, self.bottom);
        let area = network.aquifer.grid.area(self.cell);
        let recharge = stresses.recharge.get(self.cell).map_or(0.0, |rate| rate * area);
        if recharge != 0.0 {
            let link = network.link(&places, Bare { floor, recharge, loss: None });
            link.counted_as(Term::Recharge).falling(!stresses.recharge_stays);
        }
        for loss in stresses.evapotranspiration.iter().filter(|loss| loss.cell == self.cell) {
            let bare = Bare { floor, recharge: 0.0, loss: Some(loss.boundary(area)) };
            let link = network.link(&places, bare).counted_as(Term::Evapotranspiration);
            link.falling(!stresses.evapotranspiration_stays);
        }
    }
}
