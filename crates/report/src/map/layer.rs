//! A field as a coloured picture, with its scale.

use flow::Cell;
use gis::Point;
use maud::{Markup, html};

use super::lattice::Lattice;
use super::sheets::Sheets;
use super::slice::{OverLayers, Slice};
use crate::text::figures::{figures, grouped};

const SHADES: usize = 64;

/// Colour scales that run one way in lightness, and stay light enough to draw on.
#[derive(Clone, Copy)]
pub(crate) enum Ramp {
    Water,
    Drawdown,
    Salt,
    Cost,
    /// For a map that nothing is drawn on, which can use the whole range of lightness.
    Input,
}

/// A field that the reader can switch to.
pub(crate) struct Layer<'a> {
    pub button: &'static str,
    /// What it is, with its unit.
    title: String,
    /// The value in an active cell; NaN is left blank. It is asked for only when the map is drawn.
    value: Box<dyn Fn(Cell) -> f64 + Send + Sync + 'a>,
    ramp: Ramp,
    over_layers: OverLayers,
    /// Whether the colours span only the opening view, for a field that is far larger elsewhere.
    is_local: bool,
    is_logarithmic: bool,
}

/// A layer's picture for each slice, and the colour scale that they share.
pub(super) struct Painted {
    pub picture: Markup,
    pub scale: Markup,
}

impl<'a> Layer<'a> {
    pub fn new(
        button: &'static str,
        title: String,
        ramp: Ramp,
        value: impl Fn(Cell) -> f64 + Send + Sync + 'a,
    ) -> Self {
        let (value, over_layers) = (Box::new(value), OverLayers::Highest);
        Self { button, title, value, ramp, over_layers, is_local: false, is_logarithmic: false }
    }

    /// With another value than the highest where all layers of the model are shown together.
    pub fn over_layers(self, over_layers: OverLayers) -> Self {
        Self { over_layers, ..self }
    }

    /// With colours that span only the opening view.
    pub fn local(self) -> Self {
        Self { is_local: true, ..self }
    }

    /// With colours that follow the logarithm of the values, which must be positive.
    pub fn logarithmic(self) -> Self {
        Self { is_logarithmic: true, ..self }
    }

    pub(super) fn painted(&self, sheets: &Sheets<'_>, is_near: &dyn Fn(Point) -> bool) -> Painted {
        let is_same = self.over_layers == OverLayers::Same;
        let slices = &sheets.slices[..if is_same { 1 } else { sheets.slices.len() }];
        let lattice = |slice: &Slice| {
            sheets.sampling.field(&|place| {
                let value =
                    slice.value(&sheets.model.aquifer, self.over_layers, place, &self.value);
                if self.is_logarithmic { value.ln() } else { value }
            })
        };
        let lattices: Vec<Lattice> = slices.iter().map(lattice).collect();
        let range = |counts: &dyn Fn(Point) -> bool| {
            let ranges = lattices.iter().filter_map(|lattice| lattice.range(counts));
            ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        };
        let whole = range(&|_| true).unwrap_or([0.0; 2]);
        let [low, high] = self
            .is_local
            .then(|| range(is_near))
            .flatten()
            .filter(|[low, high]| high > low)
            .unwrap_or(whole);
        let (gradient, darkest) = match self.ramp {
            Ramp::Water => (colorous::GREEN_BLUE, 0.45),
            Ramp::Drawdown => (colorous::PURPLES, 0.65),
            Ramp::Salt => (colorous::YELLOW_ORANGE_BROWN, 0.45),
            Ramp::Cost => (colorous::YELLOW_GREEN, 0.6),
            Ramp::Input => (colorous::VIRIDIS, 0.9),
        };
        let shades: Vec<[u8; 3]> = (0..SHADES)
            .map(|shade| {
                gradient.eval_continuous(0.1 + darkest * shade as f64 / SHADES as f64).as_array()
            })
            .collect();
        let stops: Vec<String> = shades
            .iter()
            .step_by(9)
            .map(|[red, green, blue]| format!("rgb({red},{green},{blue})"))
            .collect();
        let decimals =
            (2.0 - (high - low).max(1e-3 * high.abs()).max(1e-4).log10().floor()).max(0.0) as usize;
        let label = |value: f64| match self.ramp {
            _ if self.is_logarithmic => figures(value.exp(), 3),
            // In a user's own unit, an input may be as small as 1e-9.
            Ramp::Input if low.abs().max(high.abs()) < 1e-2 => figures(value, 3),
            Ramp::Water | Ramp::Drawdown | Ramp::Salt | Ramp::Cost | Ramp::Input => {
                grouped(value, decimals)
            }
        };
        let scale = html! {
            (self.title)
            @if slices.len() > 1 { span data-slice="0" { (self.over_layers.in_words()) } }
            i style={ "background:linear-gradient(to right," (stops.join(",")) ")" } {}
            div {
                span { @if whole[0] < low { "≤ " } (label(low)) }
                span { (label(0.5 * (low + high))) }
                span { @if whole[1] > high { "≥ " } (label(high)) }
            }
        };
        let pictures = slices.iter().zip(&lattices).map(|(slice, lattice)| {
            let picture = sheets.image(&lattice.image([low, high], &shades));
            if slices.len() > 1 { slice.group(picture) } else { picture }
        });
        Painted {
            picture: html! { @for picture in pictures { (picture) } },
            scale: if high > low {
                scale
            } else {
                html! { (self.title) ": " (figures(low, 4)) " everywhere" }
            },
        }
    }
}
