//! Small maps of the whole aquifer, side by side, each with a scale of its own.

use gis::Point;
use maud::{Markup, html};
use rayon::prelude::*;

use super::content::Map;
use super::layer::Layer;
use super::plane::{MOST_PINS, scale_bar, to_plane};
use super::sheets::Sheets;
use super::slice::chooser;
use super::symbols::{INJECTION, PROPOSED, key};
use crate::chart::{FONT, INK, tenths};

const SIZE: [f64; 2] = [420.0, 320.0];
/// The most points in the pictures of one field, for all slices together.
const MOST_POINTS: usize = 250_000;
/// In pixels.
const LARGEST_RADIUS: f64 = 11.0;
const SMALLEST_RADIUS: f64 = 1.5;

impl Map<'_> {
    /// A small map for each of the `layers`, and then `more`, under one choice of the model's layer.
    pub fn each_of(&self, layers: &[Layer<'_>], more: Markup) -> Markup {
        let sheets = Sheets::new(self.model, &[], MOST_POINTS);
        let aquifer = sheets.aquifer();
        let one = |layer: &Layer<'_>| {
            let painted = layer.painted(&sheets, &|_| true);
            let picture = self.small(layer.button, html! { (aquifer) (painted.picture) }, html! {});
            html! { figure { (picture) div.ramp { (painted.scale) } } }
        };
        let figures: Vec<Markup> = layers.par_iter().map(one).collect();
        html! {
            div.controls { (chooser(&sheets.slices)) }
            div.fields { @for figure in figures { (figure) } (more) }
        }
    }

    /// A small map with a circle for each rate, which is positive out of the aquifer. Its area is in
    /// proportion to the rate, and `in_words` gives that of the largest.
    pub fn of_rates(
        &self,
        mut rates: Vec<(Point, f64)>,
        in_words: &dyn Fn(f64) -> String,
    ) -> Markup {
        rates.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let Some(&(_, largest)) = rates.first().filter(|first| first.1 != 0.0) else {
            return html! {};
        };
        let view = self.whole();
        let circle = |[x, y]: Point, radius: f64, is_out: bool| {
            html! { circle cx=(x) cy=(y) r=(radius) fill=(if is_out { PROPOSED } else { INJECTION }) fill-opacity="0.75" stroke="#fff" stroke-width="0.6" {} }
        };
        let circles = html! {
            @for &(place, rate) in rates.iter().take(MOST_PINS) {
                @let radius = (LARGEST_RADIUS * (rate / largest).abs().sqrt()).max(SMALLEST_RADIUS);
                (circle(view.to_screen(to_plane(self.model, place), SIZE).map(tenths), tenths(radius), rate >= 0.0))
            }
        };
        html! {
            figure {
                (self.small("Wells and specified flows", self.sheets.aquifer(), circles))
                div.ramp { "Wells and specified flows; the largest is " (in_words(largest.abs())) }
                div.legend { (key(circle([0.0; 2], 6.0, true), "Out of the aquifer")) (key(circle([0.0; 2], 6.0, false), "Into it")) }
            }
        }
    }

    fn small(&self, label: &str, to_scale: Markup, over: Markup) -> Markup {
        let view = self.whole();
        html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (SIZE[0]) " " (SIZE[1]) } role="img" aria-label=(label) font-family=(FONT) font-size="11" fill=(INK) {
                g transform=(view.transform(SIZE)) { (to_scale) }
                (over)
                (scale_bar(view.scale(SIZE), 90.0, SIZE[1] + 6.0))
            }
        }
    }
}
