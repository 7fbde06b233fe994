//! Conductivities that a project puts in place of a model's own.

use flow::{Aquifer, Cell, LakeBed, Screen, Stresses};

use super::network::Network;
use super::{Model, openings};
use crate::units::Units;

pub(super) struct Change<'a> {
    own: &'a Aquifer,
    new: &'a Aquifer,
    units: Units,
    /// Whether the anisotropy in plan differs.
    pub is_reshaped: bool,
}

impl<'a> Change<'a> {
    /// `None` if there is none.
    pub fn of(own: &'a Aquifer, new: &'a Aquifer, units: Units) -> Option<Self> {
        let differs = |value: fn(&Aquifer, Cell) -> f64| {
            own.active_cells().any(|cell| value(own, cell) != value(new, cell))
        };
        let is_reshaped = differs(|aquifer, cell| aquifer.anisotropy[cell]);
        let is_scaled = || {
            differs(|aquifer, cell| aquifer.conductivity[cell])
                || differs(Aquifer::vertical_conductivity)
        };
        (is_reshaped || is_scaled()).then_some(Self { own, new, units, is_reshaped })
    }

    /// A cell's K, K22 and K33, from the model's. They are scaled where they can be, which keeps
    /// what is not simulated of them.
    pub fn principal(&self, cell: Cell, [k, k22, k33]: [f64; 3]) -> [f64; 3] {
        let Self { own, new, .. } = self;
        let k33 = k33 * new.vertical_conductivity(cell) / own.vertical_conductivity(cell);
        if self.is_reshaped {
            let k = new.conductivity[cell] / self.units.speed();
            return [k, k * new.anisotropy[cell], k33];
        }
        let factor = new.conductivity[cell] / own.conductivity[cell];
        [k * factor, k22 * factor, k33]
    }
}

/// The conductances of a model's lake beds and well screens.
#[derive(Debug, Clone)]
pub struct Conductances {
    pub(super) beds: Vec<Vec<LakeBed>>,
    pub(super) screens: Vec<Vec<Screen>>,
}

impl Conductances {
    /// Puts them in the model's [stresses](Model::stresses), which may lack some beds and screens.
    pub fn apply(&self, stresses: &mut Stresses) {
        for (lake, all) in stresses.lakes.iter_mut().zip(&self.beds) {
            let mut all = all.iter();
            lake.beds
                .iter_mut()
                .for_each(|bed| *bed = *all.find(|it| it.cell == bed.cell).unwrap_or(bed));
        }
        for (well, all) in stresses.multi_aquifer_wells.iter_mut().zip(&self.screens) {
            let mut all = all.iter();
            well.screens
                .iter_mut()
                .for_each(|own| *own = *all.find(|it| it.cell == own.cell).unwrap_or(own));
        }
    }
}

impl Model {
    /// Those that MODFLOW would have with the conductivities of this aquifer, and with a factor on the
    /// leakance of the lake beds in each cell, or none. `None` without lakes and multi-aquifer wells.
    pub fn conductances(&self, new: &Aquifer, on_beds: &[f64]) -> Option<Conductances> {
        let multi_node = self.multi_node.screens_in(new, &self.top, self.units);
        let own = Some(&self.network.principal)
            .filter(|own| !(own.is_empty() && multi_node.is_empty()))?;
        let change = Change::of(&self.aquifer, new, self.units);
        let principal =
            &|cell| change.as_ref().map_or(own[&cell], |it| it.principal(cell, own[&cell]));
        let (top, aquifer, units) = (&self.top[..], &self.aquifer, self.units);
        let cells = openings::Cells { top, principal, aquifer, units };
        let mut conductances = Network::connect(&self.network.packages, &cells, on_beds);
        conductances.screens.extend(multi_node);
        Some(conductances)
    }
}
