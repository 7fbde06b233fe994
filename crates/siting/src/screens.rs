//! How a well opens into each of its cells, and what is lost on the way from the cell to the well.

use std::f64::consts::{FRAC_PI_2, TAU};

use flow::{Aquifer, Cell, Layout, LayoutWell, Screen, ScreenedWell, Well};

use crate::problem::{Problem, Pumping};

/// The radius, in metres, for the loss from partial penetration in a well that is given none.
const USUAL_RADIUS: f64 = 0.15;
/// A screen needs some resistance to have a conductance. This is that of a well with no radius, or
/// one as wide as its cell, as the logarithm of a ratio of radii.
const LEAST_RESISTANCE: f64 = 1e-3;
/// A shorter screen than this share of the water's depth counts as this long.
const LEAST_PENETRATION: f64 = 1e-3;
/// A well's pumping fades over at least this share of its last screen.
const LEAST_FADING: f64 = 1e-3;

impl Problem {
    /// A layout as the flow solver takes it.
    pub fn wells(&self, layout: &[Pumping]) -> Layout {
        self.wells_in(&self.aquifer, layout)
    }

    /// The same in one realisation of the aquifer.
    pub(crate) fn wells_in(&self, aquifer: &Aquifer, layout: &[Pumping]) -> Layout {
        let well = |&Pumping { cell, rate }: &Pumping| match self.screens_of(aquifer, cell) {
            Some(screens) => {
                let fading = self.fading(aquifer, cell);
                LayoutWell::Screened(ScreenedWell::new(rate, screens, fading))
            }
            None => LayoutWell::InCell(Well { cell, rate, fade: self.fade }),
        };
        Layout(layout.iter().map(well).collect())
    }

    /// The screens of a well that is open to several layers, from the top down.
    pub(crate) fn screens_of(&self, aquifer: &Aquifer, cell: Cell) -> Option<Vec<Screen>> {
        let opening =
            self.opening(cell).filter(|it| !it.is_single() && aquifer.contains(it.deepest()))?;
        let well_bottom = self.well_bottom(cell);
        let screen = |cell: Cell| {
            let (top, base) = (aquifer.top[cell], aquifer.bottom[cell]);
            let resistance = self.resistance(aquifer, cell, top, well_bottom).max(LEAST_RESISTANCE);
            let conductance = TAU * mean_conductivity(aquifer, cell) * (top - base) / resistance;
            Screen { cell, conductance, top, bottom: base }
        };
        Some(opening.cells().filter(|&cell| aquifer.active[cell]).map(screen).collect())
    }

    /// The levels between which a well in several layers comes to its whole rate.
    pub(crate) fn fading(&self, aquifer: &Aquifer, cell: Cell) -> [f64; 2] {
        let deepest = self.deepest(cell);
        let bottom = self.well_bottom(cell).max(aquifer.bottom[deepest]);
        [bottom, bottom + self.fade.max(LEAST_FADING) * (aquifer.top[deepest] - bottom)]
    }

    /// The loss of head from a cell to a well, over q / (2π T). The cell holds water up to `wet_top`.
    pub(crate) fn resistance(
        &self,
        aquifer: &Aquifer,
        cell: Cell,
        wet_top: f64,
        well_bottom: f64,
    ) -> f64 {
        let radial = self
            .well_radius
            .map_or(0.0, |radius| (equivalent_radius(aquifer, cell) / radius).ln().max(0.0));
        let depth = wet_top - aquifer.bottom[cell];
        if well_bottom <= aquifer.bottom[cell] || depth <= 0.0 {
            return radial;
        }
        let anisotropy = mean_conductivity(aquifer, cell) / aquifer.vertical_conductivity(cell);
        let slenderness = depth * anisotropy.sqrt() / self.well_radius.unwrap_or(USUAL_RADIUS);
        radial + partial_penetration((wet_top - well_bottom) / depth, slenderness)
    }
}

/// The geometric mean of a cell's conductivities in plan.
pub(crate) fn mean_conductivity(aquifer: &Aquifer, cell: Cell) -> f64 {
    aquifer.conductivity[cell] * aquifer.anisotropy[cell].sqrt()
}

/// Peaceman's: where the cell's head is found around a well at its centre.
fn equivalent_radius(aquifer: &Aquifer, cell: Cell) -> f64 {
    let (width, height) = aquifer.grid.size(cell);
    let root = aquifer.anisotropy[cell].sqrt();
    0.28 * (root * width * width + height * height / root).sqrt()
        / (root.sqrt() + 1.0 / root.sqrt())
}

/// Papatzacos's pseudo-skin of a well that is open to the upper `share` of the water, whose depth is
/// `slenderness` times the well's radius.
fn partial_penetration(share: f64, slenderness: f64) -> f64 {
    let share = share.max(LEAST_PENETRATION);
    let ends = ((12.0 - 3.0 * share) / (4.0 - 3.0 * share)).sqrt() * share / (2.0 + share);
    (((1.0 - share) * (FRAC_PI_2 * slenderness).ln() + ends.ln()) / share).max(0.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// The modified Bessel function, by the trapezoidal rule on its integral.
    fn k0(x: f64) -> f64 {
        0.1 * (0..200).map(|step| (-x * (0.05 + 0.1 * f64::from(step)).cosh()).exp()).sum::<f64>()
    }

    /// Hantush's series takes the same inflow all along the screen, and Papatzacos one head.
    #[test]
    fn partial_penetration_follows_hantushs_series() {
        for (share, slenderness) in [(0.1, 2000.0), (0.3, 300.0), (0.5, 1000.0), (0.8, 500.0)] {
            let term = |n: f64| k0(n * PI / slenderness) * ((n * PI * share).sin() / n).powi(2);
            let series =
                2.0 / (PI * share).powi(2) * (1..2000).map(|n| term(n.into())).sum::<f64>();
            let ratio = partial_penetration(share, slenderness) / series;
            assert!((0.9..1.1).contains(&ratio), "{share}: {ratio}");
        }
        assert!(partial_penetration(1.0, 1000.0) < 1e-12);
    }
}
