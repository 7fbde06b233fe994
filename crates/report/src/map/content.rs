//! What a map shows, and which part of it opens first.

use std::sync::OnceLock;

use gis::Point;
use project::Model;

use super::lattice::{Contour, Lattice};
use super::layer::{Layer, Ramp};
use super::plane::{MOST_PINS, MOST_VERTICES, cell_size, to_plane};
use super::sheets::Sheets;
use super::slice::{OverLayers, Slice};
use super::symbols::Symbol;
use super::view::View;
use crate::chart::round_step;
use crate::section::Section;
use crate::text::figures::{DAY, figures};

/// The picture's size before the script fits it to the page.
pub(super) const SIZE: [f64; 2] = [860.0, 540.0];
/// The most points in the pictures of one field, for all slices together.
const MOST_POINTS: usize = 1_000_000;
/// About so many contours cross the opening view, and at most so many levels the whole aquifer.
const CONTOURS_IN_VIEW: f64 = 14.0;
const MOST_CONTOUR_LEVELS: f64 = 120.0;
const MOST_DOUBLINGS: usize = 8;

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
    section: Option<Section<'a>>,
    pub(super) sheets: Sheets<'a>,
    /// The levels to contour in each cell, in metres, and what they are.
    levels: &'a [f64],
    pub(super) levels_name: &'static str,
    /// The highest of them at each point, in the model's unit.
    highest: Lattice,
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
        let level = move |cell: usize| levels[cell] / model.length_unit.size();
        let title = format!("{name} ({})", model.length_unit);
        let pin = |((name, place), rate): (&(String, Point), f64)| Pin {
            symbol: Symbol::OtherWell,
            kind: "Other well".to_owned(),
            place: *place,
            label: None,
            tip: format!("{name}\n{} m3/d", figures(rate * DAY, 3)),
        };
        let sheets = Sheets::new(model, &[], MOST_POINTS);
        Self {
            model,
            layers: vec![Layer::new(name, title, Ramp::Water, level).local()],
            pins: model.well_rates().take(MOST_PINS / 2).map(pin).collect(),
            pipes: Vec::new(),
            exclusions: &[],
            opens_on_wells: true,
            section: None,
            highest: lattice(&sheets, Slice::All, levels),
            levels,
            levels_name: name,
            sheets,
            contours: OnceLock::new(),
        }
    }

    /// Draws the line of a section, and offers the layers that its wells are open to.
    pub fn set_section(&mut self, section: Option<Section<'a>>) {
        let pumped = section.as_ref().map(Section::pumped_layers).unwrap_or_default();
        (self.sheets.slices, self.section) =
            (Slice::offered(&self.model.aquifer, &pumped), section);
    }

    /// For levels that are the same in every layer.
    pub fn offer_no_layers(&mut self) {
        self.sheets.slices.truncate(1);
    }

    pub fn section(&self) -> Option<&Section<'a>> {
        self.section.as_ref()
    }

    /// In the map's plane. It is empty without a section.
    pub(super) fn section_line(&self) -> Vec<Point> {
        let corners = self.section.iter().flat_map(Section::corners);
        corners.map(|&local| self.local_to_plane(local)).collect()
    }

    /// The contours of the highest levels, at an interval that suits the opening view.
    pub fn contours(&self) -> &Contours {
        self.contours.get_or_init(|| self.traced(&self.highest, MOST_VERTICES))
    }

    /// Those of one layer. The layers share one allowance of vertices.
    pub(super) fn contours_of(&self, layer: Slice) -> Contours {
        let most = MOST_VERTICES / 2 / (self.sheets.slices.len() - 1);
        self.traced(&lattice(&self.sheets, layer, self.levels), most)
    }

    fn traced(&self, levels: &Lattice, most_vertices: usize) -> Contours {
        let near = self.near();
        let span = |range: Option<[f64; 2]>| range.map_or(0.0, |[low, high]| high - low);
        let shown = span(levels.range(&|local| near.shows(self.local_to_plane(local), SIZE)));
        let mut interval = round_step(
            (shown / CONTOURS_IN_VIEW)
                .max(span(levels.range(&|_| true)) / MOST_CONTOUR_LEVELS)
                .max(1e-4),
        );
        // The level of zero is a contour at any interval, so the doubling has to end by itself.
        for _ in 0..MOST_DOUBLINGS {
            let contours = levels.contours(interval);
            if contours.iter().map(|contour| contour.points.len()).sum::<usize>() <= most_vertices {
                return Contours { lines: contours, interval };
            }
            interval = round_step(2.0 * interval);
        }
        Contours { lines: Vec::new(), interval }
    }

    pub(super) fn local_to_plane(&self, local: Point) -> Point {
        to_plane(self.model, self.model.frame.to_map(local))
    }

    /// The view of the whole aquifer.
    pub(super) fn whole(&self) -> View {
        let places = self.highest.known().map(|(local, _)| self.local_to_plane(local)).chain(
            [self.local_to_plane([0.0; 2])]
                .into_iter()
                .filter(|_| self.highest.known().next().is_none()),
        );
        View::around(places, 0.03, cell_size(self.model)).expect("there is at least one place")
    }

    /// The view of the wells that the map is about, if it has any.
    pub(super) fn wells_view(&self) -> Option<View> {
        let main = self.pins.iter().filter(|pin| pin.symbol >= Symbol::Existing);
        let places: Vec<Point> = main.map(|pin| to_plane(self.model, pin.place)).collect();
        match self.section_line() {
            line if line.is_empty() || places.is_empty() => {
                View::around(places.into_iter(), 0.2, 3.0 * cell_size(self.model))
            }
            line => View::around(places.into_iter().chain(line), 0.07, 0.0),
        }
    }

    /// The opening view.
    pub(super) fn near(&self) -> View {
        self.wells_view().filter(|_| self.opens_on_wells).unwrap_or_else(|| self.whole())
    }
}

fn lattice(sheets: &Sheets<'_>, slice: Slice, levels: &[f64]) -> Lattice {
    let Model { aquifer, length_unit, .. } = sheets.model;
    let level = |cell: usize| levels[cell] / length_unit.size();
    sheets.sampling.smooth_field(&aquifer.grid, &|place| {
        slice.value(aquifer, OverLayers::Highest, place, &level)
    })
}
