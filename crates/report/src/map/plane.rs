//! Shapes in the map's plane, which runs east and south in metres from the grid's corner.

use std::fmt::Write;

use gis::Point;
use maud::{Markup, html};
use project::Model;

use super::symbols::Stroke;
use crate::chart::{INK, round_step, tenths};
use crate::text::figures::figures;

/// Limits that keep a page small whatever the model.
pub(super) const MOST_PINS: usize = 2500;
pub(super) const MOST_VERTICES: usize = 120_000;

/// From map coordinates.
pub(super) fn to_plane(model: &Model, [x, y]: Point) -> Point {
    let ([west, north], unit) = (model.frame.to_map([0.0; 2]), model.frame.metres_per_unit());
    [(x - west) * unit, (north - y) * unit]
}

pub(super) fn cell_size(model: &Model) -> f64 {
    let [width, height] = model.aquifer.grid.extent();
    (width * height / model.aquifer.grid.cells_in_layer() as f64).sqrt()
}

pub(super) fn path_of(
    runs: impl Iterator<Item = impl Iterator<Item = Point>>,
    close: &str,
) -> String {
    let mut path = String::new();
    for run in runs {
        for (index, [x, y]) in run.map(|point| point.map(tenths)).enumerate() {
            let _ = write!(path, "{}{x} {y}", if index == 0 { 'M' } else { ' ' });
        }
        path.push_str(close);
    }
    path
}

pub(super) fn exclusions(model: &Model, polygons: &[Vec<Vec<Point>>]) -> Markup {
    let stride = 1 + polygons.iter().flatten().map(Vec::len).sum::<usize>() / (MOST_VERTICES / 2);
    let outline = |rings: &Vec<Vec<Point>>| {
        path_of(
            rings.iter().map(|ring| {
                ring.iter()
                    .step_by(stride.min(1 + ring.len() / 8))
                    .map(|&point| to_plane(model, point))
            }),
            "Z",
        )
    };
    html! { @for rings in polygons.iter().take(MOST_PINS) { (Stroke::Exclusion.draw(&outline(rings))) } }
}

/// A bar of a round length, at most `longest` pixels, in the lower left of a picture.
pub(super) fn scale_bar(scale: f64, longest: f64, height: f64) -> Markup {
    let metres = round_step(longest / scale / 2.5);
    let label = if metres >= 1000.0 {
        format!("{} km", metres / 1000.0)
    } else {
        format!("{} m", figures(metres, 1))
    };
    html! {
        g.scale transform={ "translate(14 " (height - 14.0) ")" } {
            rect x="-7" y="-23" width=(tenths(metres * scale + 14.0)) height="29" fill="#fff" fill-opacity="0.85" {}
            path d={ "M0 -5V0H" (tenths(metres * scale)) "V-5" } fill="none" stroke=(INK) stroke-width="1.5" {}
            text x="2" y="-9" { (label) }
        }
    }
}
