//! Conductivities that a project puts in place of a model's own.

use flow::{Aquifer, Cell};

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

impl Model {
    /// Gives the beds of lakes and the screens of wells the conductances that MODFLOW would with the
    /// conductivities of this aquifer. Says whether that changes the [stresses](Self::stresses).
    pub fn connect_to(&mut self, new: &Aquifer) -> bool {
        let own = self.network.principal.clone();
        let change = (!own.is_empty()).then(|| Change::of(&self.aquifer, new, self.units));
        let Some(change) = change.flatten() else { return false };
        let principal = &|cell| change.principal(cell, own[&cell]);
        let (top, aquifer, units) = (&self.top[..], &self.aquifer, self.units);
        self.network.connect(&openings::Cells { top, principal, aquifer, units });
        true
    }
}
