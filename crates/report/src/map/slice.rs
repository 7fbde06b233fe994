//! The choice of a layer of the model, and what a map shows of all layers together.

use flow::{Aquifer, Cell};
use maud::{Markup, html};

/// Of a model with more layers, so many are offered.
const MOST_LAYERS: usize = 12;

/// The part of the model that a map shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Slice {
    All,
    /// Counted from 0.
    Layer(usize),
}

/// How the values of the cells over one another become one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OverLayers {
    /// That of the highest cell that has one. For heads it is the water table.
    Highest,
    Greatest,
    Least,
    Sum,
    /// They are all the same, so the layers need no pictures of their own.
    Same,
}

impl OverLayers {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Highest => ", in the highest layer that has a value",
            Self::Greatest => ", in the layer where it is greatest",
            Self::Least => ", in the layer where it is least",
            Self::Sum => ", summed over the layers",
            Self::Same => "",
        }
    }
}

impl Slice {
    /// All together, and then the layers. Those that are `wanted` are among them.
    pub fn offered(aquifer: &Aquifer, wanted: &[usize]) -> Vec<Self> {
        let by_layer = aquifer.active.chunks(aquifer.grid.cells_in_layer()).enumerate();
        let active: Vec<usize> =
            by_layer.filter(|(_, cells)| cells.contains(&true)).map(|(layer, _)| layer).collect();
        if active.len() < 2 {
            return vec![Self::All];
        }
        let spread = (0..MOST_LAYERS).map(|at| active[at * (active.len() - 1) / (MOST_LAYERS - 1)]);
        let mut layers = Vec::new();
        for layer in wanted.iter().copied().chain(spread) {
            layers
                .extend((!layers.contains(&layer) && layers.len() < MOST_LAYERS).then_some(layer));
        }
        layers.sort_unstable();
        [Self::All].into_iter().chain(layers.into_iter().map(Self::Layer)).collect()
    }

    /// Its value at a `place` in plan, or NaN.
    pub fn value(
        self,
        aquifer: &Aquifer,
        over: OverLayers,
        place: Cell,
        value: &dyn Fn(Cell) -> f64,
    ) -> f64 {
        let cells = aquifer.grid.stack(place).filter(|&cell| aquifer.active[cell]);
        let mut values = cells.map(value).filter(|value| !value.is_nan());
        let found = match (self, over) {
            (Self::Layer(layer), _) => Some(aquifer.grid.in_layer(place, layer))
                .filter(|&it| aquifer.active[it])
                .map(value),
            (Self::All, OverLayers::Highest | OverLayers::Same) => values.next(),
            (Self::All, OverLayers::Greatest) => values.reduce(f64::max),
            (Self::All, OverLayers::Least) => values.reduce(f64::min),
            (Self::All, OverLayers::Sum) => values.reduce(|sum, value| sum + value),
        };
        found.unwrap_or(f64::NAN)
    }

    /// What the page's script knows it by.
    pub fn number(self) -> usize {
        if let Self::Layer(layer) = self { layer + 1 } else { 0 }
    }

    /// A part of a picture that shows only while this is chosen.
    pub fn group(self, content: Markup) -> Markup {
        html! { g data-slice=(self.number()) style=[(self != Self::All).then_some("display:none")] { (content) } }
    }
}

/// The control that switches between `slices`, if there is a choice.
pub(super) fn chooser(slices: &[Slice]) -> Markup {
    html! {
        @if slices.len() > 1 {
            select.slices aria-label="Layer of the model" autocomplete="off" {
                @for slice in slices {
                    option value=(slice.number()) {
                        @if *slice == Slice::All { "All layers" } @else { "Layer " (slice.number()) }
                    }
                }
            }
        }
    }
}
