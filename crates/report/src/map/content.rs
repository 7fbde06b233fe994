//! What a map shows, and which part of it opens first.

use std::sync::OnceLock;

use gis::Point;
use project::Model;

use super::lattice::{Contour, Lattice, Sampling};
use super::layer::{Layer, Ramp};
use super::plane::{MOST_PINS, MOST_VERTICES, cell_size, to_plane};
use super::symbols::Symbol;
use super::view::View;
use crate::chart::round_step;
use crate::text::figures::{DAY, figures};

/// The picture's size before the script fits it to the page.
pub(super) const SIZE: [f64; 2] = [860.0, 540.0];
/// About so many contours cross the opening view, and at most so many levels the whole aquifer.
const CONTOURS_IN_VIEW: f64 = 14.0;
const MOST_CONTOUR_LEVELS: f64 = 120.0;

pub(crate) struct Pin {
    pub symbol: Symbol,
    /// What the symbol stands for, in the legend.
    pub kind: String,
    /// In map coordinates.
    pub place: Point,
    pub label: Option<String>,
    pub tip: String,
}

/// The contours of the levels, in the model's unit.
pub(crate) struct Contours {
    pub lines: Vec<Contour>,
    pub interval: f64,
}

pub(crate) struct Map<'a> {
    pub model: &'a Model,
    pub layers: Vec<Layer<'a>>,
    pub pins: Vec<Pin>,
    pub pipes: Vec<[Point; 2]>,
    pub exclusions: &'a [Vec<Vec<Point>>],
    /// Whether the opening view is of the wells that the map is about, and not the whole aquifer.
    pub opens_on_wells: bool,
    pub(super) sampling: Sampling,
    /// The levels to contour, in the model's unit, and what they are.
    levels: Lattice,
    pub(super) levels_name: &'static str,
    contours: OnceLock<Contours>,
}

impl<'a> Map<'a> {
    /// A map of heads, with the model's own wells.
    pub fn new(model: &'a Model, heads: &'a [f64]) -> Self {
        let mut map = Self::of_levels(model, "Head", heads);
        map.layers[0].button = "Heads";
        map
    }

    /// The same of any other levels.
    pub fn of_levels(model: &'a Model, name: &'static str, levels: &'a [f64]) -> Self {
        // Of several layers the highest that has a level is shown, which for heads is the water table.
        let level = move |cell: usize| {
            let mut stack = model.aquifer.grid.stack(cell);
            let highest = stack.find(|&cell| model.aquifer.active[cell] && !levels[cell].is_nan());
            highest.map_or(f64::NAN, |cell| levels[cell] / model.length_unit.size())
        };
        let title = format!("{name} ({})", model.length_unit);
        let pin = |(well, (name, place)): (&flow::Well, &(String, Point))| Pin {
            symbol: Symbol::OtherWell,
            kind: "Other well".to_owned(),
            place: *place,
            label: None,
            tip: format!("{name}\n{} m3/d", figures(well.rate * DAY, 3)),
        };
        let sampling = Sampling::of(&model.aquifer);
        Self {
            model,
            layers: vec![Layer::new(name, title, Ramp::Water, level).local()],
            pins: model
                .stresses
                .wells
                .iter()
                .zip(&model.wells)
                .take(MOST_PINS / 2)
                .map(pin)
                .collect(),
            pipes: Vec::new(),
            exclusions: &[],
            opens_on_wells: true,
            levels: sampling.field(&level),
            levels_name: name,
            sampling,
            contours: OnceLock::new(),
        }
    }

    /// The contours, at an interval that suits the opening view.
    pub fn contours(&self) -> &Contours {
        self.contours.get_or_init(|| self.traced())
    }

    fn traced(&self) -> Contours {
        let near = self.near();
        let span = |range: Option<[f64; 2]>| range.map_or(0.0, |[low, high]| high - low);
        let shown = span(self.levels.range(&|local| near.shows(self.local_to_plane(local), SIZE)));
        let mut interval = round_step(
            (shown / CONTOURS_IN_VIEW)
                .max(span(self.levels.range(&|_| true)) / MOST_CONTOUR_LEVELS)
                .max(1e-4),
        );
        loop {
            let contours = self.levels.contours(interval);
            if contours.iter().map(|contour| contour.points.len()).sum::<usize>() <= MOST_VERTICES {
                return Contours { lines: contours, interval };
            }
            interval = round_step(2.0 * interval);
        }
    }

    pub(super) fn local_to_plane(&self, local: Point) -> Point {
        to_plane(self.model, self.model.frame.to_map(local))
    }

    /// The view of the whole aquifer.
    pub(super) fn whole(&self) -> View {
        let places = self.levels.known().map(|(local, _)| self.local_to_plane(local)).chain(
            [self.local_to_plane([0.0; 2])]
                .into_iter()
                .filter(|_| self.levels.known().next().is_none()),
        );
        View::around(places, 0.03, cell_size(self.model)).expect("there is at least one place")
    }

    /// The view of the wells that the map is about, if it has any.
    pub(super) fn wells_view(&self) -> Option<View> {
        let main = self.pins.iter().filter(|pin| pin.symbol >= Symbol::Existing);
        View::around(
            main.map(|pin| to_plane(self.model, pin.place)),
            0.2,
            3.0 * cell_size(self.model),
        )
    }

    /// The opening view.
    pub(super) fn near(&self) -> View {
        self.wells_view().filter(|_| self.opens_on_wells).unwrap_or_else(|| self.whole())
    }
}
