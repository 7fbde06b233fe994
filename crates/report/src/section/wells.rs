//! The wells of a cross-section, with their names, screens and pumping levels.

use flow::Cell;
use maud::{Markup, html};

use super::draw::{Scales, line};
use super::{Bore, Section};
use crate::chart::{INK, LETTER, MUTED, fitted, tenths};
use crate::map::PROPOSED;

/// In pixels.
const LONGEST_NAME: f64 = 90.0;
const TRIANGLE: &str = "l-6-9h12Z";

pub(super) fn screen(path: &str) -> Markup {
    html! { (line(path, "#fff", 9.0, None)) (line(path, PROPOSED, 7.0, Some("3 1.2"))) }
}

pub(super) fn pumping_level(x: f64, y: f64) -> Markup {
    html! { path d={ "M" (x) " " (y) (TRIANGLE) } fill=(INK) stroke="#fff" stroke-width="0.8" {} }
}

impl Section<'_> {
    /// The land at a well, and the top and bottom of its screen.
    fn ends(&self, well: &Bore, place: Cell) -> [f64; 3] {
        let (aquifer, land) = (&self.model.aquifer, self.land(place));
        let [first, last] = well.layers.map(|layer| aquifer.grid.in_layer(place, layer));
        let bottom = well.depth.map_or(aquifer.bottom[last], |depth| land - depth);
        [land, aquifer.top[first].min(land), bottom]
    }

    pub(super) fn bores(&self, scales: &Scales) -> Markup {
        // Names stand in two rows, and one that has room in neither is left to the tip.
        let mut free = [f64::NEG_INFINITY, scales.left + LETTER];
        let mut bore = |well: &Bore, &(at, place): &(f64, Cell)| {
            let (x, [land, top, bottom]) =
                (scales.x(at), self.ends(well, place).map(|it| scales.y(it)));
            let name = fitted(&well.name, LONGEST_NAME);
            let half = 0.5 * LETTER * name.chars().count() as f64 + 3.0;
            let middle = x.clamp(half, scales.right + 20.0 - half);
            let is_free = |&row: &usize| {
                middle - half >= free[row] && (row == 0 || middle + half < scales.right - LETTER)
            };
            let row = [1, 0].into_iter().find(is_free).inspect(|&row| free[row] = middle + half);
            let y = scales.top - if row == Some(0) { 23.0 } else { 8.0 };
            html! {
                g {
                    title { (well.name) }
                    @if row.is_some() {
                        (line(&format!("M{x} {}V{land}", y + 3.0), MUTED, 0.5, None))
                        text x=(tenths(middle)) y=(y) text-anchor="middle" font-weight="600" stroke="#fff" stroke-width="3" paint-order="stroke" { (name) }
                    }
                    (line(&format!("M{x} {land}V{top}"), INK, 2.5, None))
                    (screen(&format!("M{x} {top}V{bottom}")))
                    @if let Some(level) = well.level { (pumping_level(x, scales.y(level))) }
                }
            }
        };
        html! { @for (well, stand) in self.wells.iter().zip(&self.trace.wells) { (bore(well, stand)) } }
    }
}
