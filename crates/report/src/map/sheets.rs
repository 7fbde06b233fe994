//! The pictures of a map: one for each slice of the model, all on one lattice.

use maud::{Markup, html};
use project::Model;

use super::lattice::Sampling;
use super::slice::Slice;

/// The most points in one picture, whatever the size of the model.
const MOST_POINTS: usize = 250_000;
/// The colour of the aquifer where a field has no value.
const GREY: [u8; 3] = [226, 229, 233];

pub(super) struct Sheets<'a> {
    pub model: &'a Model,
    /// The first is that of all layers.
    pub slices: Vec<Slice>,
    pub sampling: Sampling,
}

impl<'a> Sheets<'a> {
    /// The pictures of one field have at `most` so many points together. The `wanted` layers get one.
    pub fn new(model: &'a Model, wanted: &[usize], most: usize) -> Self {
        let slices = Slice::offered(&model.aquifer, wanted);
        let sampling = Sampling::of(&model.aquifer.grid, MOST_POINTS.min(most / slices.len()));
        Self { model, slices, sampling }
    }

    /// The whole aquifer in plan, in grey.
    pub fn aquifer(&self) -> Markup {
        let shade = |place| self.model.aquifer.highest_active(place).map_or(f64::NAN, |_| 0.0);
        self.image(&self.sampling.field(&shade).image([0.0; 2], &[GREY]))
    }

    /// A lattice's picture, laid over the grid.
    pub fn image(&self, address: &str) -> Markup {
        let [width, height] = self.model.aquifer.grid.extent();
        html! {
            image href=(address) width=(width) height=(height) preserveAspectRatio="none" style="image-rendering:pixelated"
                transform={ "rotate(" (-self.model.frame.rotation()) ")" } {}
        }
    }
}
