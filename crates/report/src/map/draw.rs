//! A map as SVG, with its buttons and legend.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use flow::{Cell, Grid};
use gis::Point;
use maud::{Markup, Render, html};
use project::Model;
use rayon::prelude::*;

use super::content::{Map, Pin, SIZE};
use super::lattice::Contour;
use super::layer::Painted;
use super::plane::{MOST_PINS, MOST_VERTICES, exclusions, path_of, scale_bar, to_plane};
use super::symbols::{RIVER, Stroke, Symbol, key};
use super::view::View;
use crate::chart::{FONT, INK, tenths};
use crate::text::figures::grouped;

/// Only the longest contours are labelled, and none with fewer points than this.
const MOST_CONTOUR_LABELS: usize = 150;
const SHORTEST_LABELLED: usize = 6;
const MOST_LABEL_LETTERS: usize = 24;
/// The colour of the aquifer where a layer has no value.
const GREY: [u8; 3] = [226, 229, 233];

/// The cells of one kind of boundary.
struct Boundary {
    name: &'static str,
    colour: &'static str,
    path: String,
}

impl Render for Map<'_> {
    fn render(&self) -> Markup {
        let (near, boundaries) = (self.near(), boundaries(self.model));
        let is_near = |local| near.shows(self.local_to_plane(local), SIZE);
        let painted: Vec<Painted> =
            self.layers.par_iter().map(|layer| layer.painted(&self.sampling, &is_near)).collect();
        let mut pins: Vec<&Pin> = self.pins.iter().collect();
        pins.sort_by_key(|pin| pin.symbol);
        let pins = &pins[pins.len().saturating_sub(MOST_PINS)..];
        html! {
            figure.map {
                (controls(self))
                div.canvas {
                    svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (SIZE[0]) " " (SIZE[1]) } data-near=(near.to_string())
                        data-whole=(self.whole().to_string()) role="img" aria-label="Map" font-family=(FONT) font-size="12" fill=(INK) {
                        rect width="100%" height="100%" fill="#fff" {}
                        g.world transform=(near.transform(SIZE)) { (world(self, &painted, &boundaries)) }
                        g stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke" {
                            (contour_labels(self, near))
                            @for pin in pins { (draw_pin(self, pin, near)) }
                        }
                        (scale_bar(near.scale(SIZE), 130.0, SIZE[1]))
                        g.north transform={ "translate(" (SIZE[0] - 26.0) " 34)" } {
                            circle r="19" fill="#fff" fill-opacity="0.85" {}
                            path d="M0-3 6 14 0 10-6 14Z" {}
                            text y="-6" text-anchor="middle" font-weight="600" { "N" }
                        }
                    }
                    div.tip hidden {}
                }
                (legend(self, pins, &boundaries))
                @for (index, layer) in painted.iter().enumerate() {
                    div.ramp data-layer=(index) style=[hidden_unless_first(index)] { (layer.scale) }
                }
            }
        }
    }
}

fn hidden_unless_first(layer: usize) -> Option<&'static str> {
    (layer > 0).then_some("display:none")
}

fn controls(map: &Map<'_>) -> Markup {
    html! {
        div.controls {
            div role="group" aria-label="Layer" {
                @for (index, layer) in map.layers.iter().enumerate().filter(|_| map.layers.len() > 1) {
                    button data-layer=(index) aria-pressed=(index == 0) { (layer.button) }
                }
            }
            div role="group" aria-label="View" {
                @if map.opens_on_wells && map.wells_view().is_some() { button data-view="near" { "Wells" } }
                button data-view="whole" { "Aquifer" }
                button data-zoom="1.6" aria-label="Zoom in" { "+" }
                button data-zoom="0.625" aria-label="Zoom out" { "−" }
                button.save data-name="map" { "Save as SVG" }
            }
        }
    }
}

/// What is drawn to scale, and so grows with the zoom.
fn world(map: &Map<'_>, painted: &[Painted], boundaries: &[Boundary]) -> Markup {
    let model = map.model;
    let contours = map.contours().lines.iter().map(|contour| contour.points.iter().copied());
    let pipes = map.pipes.iter().map(|ends| ends.iter().map(|&end| to_plane(model, end)));
    html! {
        (aquifer_image(map))
        @for (index, layer) in painted.iter().enumerate() {
            g data-layer=(index) style=[hidden_unless_first(index)] { (image(model, &layer.address)) }
        }
        g transform={ "rotate(" (-model.frame.rotation()) ")" } {
            @for boundary in boundaries { path d=(boundary.path) fill=(boundary.colour) fill-opacity="0.85" {} }
            (Stroke::Contour.draw(&path_of(contours, "")))
        }
        (exclusions(model, map.exclusions))
        (Stroke::Pipe.draw(&path_of(pipes, "")))
    }
}

pub(super) fn aquifer_image(map: &Map<'_>) -> Markup {
    let active = &map.model.aquifer.active;
    let aquifer = map.sampling.field(&|cell| if active[cell] { 0.0 } else { f64::NAN });
    image(map.model, &aquifer.image([0.0; 2], &[GREY]))
}

/// A lattice's picture, laid over the grid.
pub(super) fn image(model: &Model, address: &str) -> Markup {
    let [width, height] = model.aquifer.grid.extent();
    html! {
        image href=(address) width=(width) height=(height) preserveAspectRatio="none" style="image-rendering:pixelated"
            transform={ "rotate(" (-model.frame.rotation()) ")" } {}
    }
}

/// The cells that hold a boundary, by its kind. Wells have pins, and specified flows are not shown.
fn boundaries(model: &Model) -> Vec<Boundary> {
    let stresses = &model.stresses;
    let fixed = stresses.fixed_heads.iter().map(|fixed| fixed.cell);
    let [lakes, general_heads] = model.lakes_and_general_heads();
    let heads = fixed.chain(general_heads.iter().map(|general| general.cell));
    let mut kinds: Vec<(_, _, BTreeSet<Cell>)> = vec![
        ("Fixed or general head", "#3b3f8f", heads.collect()),
        ("Lake", "#56b4e9", lakes.iter().map(|lake| lake.cell).collect()),
        ("Drain or spring", "#009e73", stresses.drains.iter().map(|drain| drain.cell).collect()),
        ("River", RIVER, stresses.rivers.iter().map(|river| river.cell).collect()),
    ];
    let wells = stresses.wells.iter().map(|well| well.cell);
    let unshown: BTreeSet<Cell> =
        wells.chain(stresses.inflows.iter().map(|flow| flow.cell)).collect();
    let is_other = |cell: &Cell| {
        !unshown.contains(cell) && kinds.iter().all(|(.., cells)| !cells.contains(cell))
    };
    kinds.push(("Other boundary", "#8c6d31", stresses.occupied_cells().filter(is_other).collect()));
    let present = kinds.into_iter().filter(|(.., cells)| !cells.is_empty());
    let grid = &model.aquifer.grid;
    present
        .map(|(name, colour, cells)| Boundary { name, colour, path: cells_path(grid, &cells) })
        .collect()
}

/// A rectangle for each run of cells that stand side by side. A polygon is shown as a square.
fn cells_path(grid: &Grid, cells: &BTreeSet<Cell>) -> String {
    let edges = |&cell: &Cell| {
        let ([x, y], (width, height)) = (grid.centre(cell), grid.size(cell));
        [x - 0.5 * width, y - 0.5 * height, x + 0.5 * width, y + 0.5 * height]
            .map(|edge| tenths(edge.max(0.0)))
    };
    let rectangles: Vec<[f64; 4]> = cells.iter().map(edges).collect();
    let runs = rectangles.chunk_by(|&[_, top, right, bottom], next| {
        [right, top, bottom] == [next[0], next[1], next[3]]
    });
    let joined = |run: &[[f64; 4]]| {
        let ([left, top, ..], [.., right, bottom]) = (run[0], run[run.len() - 1]);
        format!("M{left} {top}H{right}V{bottom}H{left}Z")
    };
    runs.take(MOST_VERTICES / 4).map(joined).collect()
}

/// Where something of a fixed size stands: in the plane for the script, and in the opening view.
struct Anchor {
    at: String,
    transform: String,
}

impl Anchor {
    fn new(plane: Point, near: View) -> Self {
        let [x, y] = near.to_screen(plane, SIZE).map(tenths);
        Self {
            at: format!("{} {}", tenths(plane[0]), tenths(plane[1])),
            transform: format!("translate({x} {y})"),
        }
    }
}

/// A head with as many decimals as the contours' interval has.
fn contour_level(map: &Map<'_>, head: f64) -> String {
    grouped(head, (-map.contours().interval.log10().floor()).max(0.0) as usize)
}

fn contour_labels(map: &Map<'_>, near: View) -> Markup {
    let lines = map.contours().lines.iter();
    let mut labelled: Vec<&Contour> =
        lines.filter(|contour| contour.points.len() >= SHORTEST_LABELLED).collect();
    labelled.sort_by_key(|contour| contour.points.len());
    html! {
        @for contour in &labelled[labelled.len().saturating_sub(MOST_CONTOUR_LABELS)..] {
            @let anchor = Anchor::new(label_place(map, contour, near), near);
            g.pin data-at=(anchor.at) transform=(anchor.transform) {
                text data-centred="1" text-anchor="middle" y="4" font-size="11" fill="#46525f" { (contour_level(map, contour.level)) }
            }
        }
    }
}

/// Where a contour passes through the opening view, or else halfway along it.
fn label_place(map: &Map<'_>, contour: &Contour, near: View) -> Point {
    let places: Vec<Point> =
        contour.points.iter().map(|&local| map.local_to_plane(local)).collect();
    let shown: Vec<Point> =
        places.iter().copied().filter(|&place| near.shows(place, SIZE)).collect();
    shown.get(shown.len() / 5).copied().unwrap_or(places[places.len() / 2])
}

fn draw_pin(map: &Map<'_>, pin: &Pin, near: View) -> Markup {
    let anchor = Anchor::new(to_plane(map.model, pin.place), near);
    let pipe_runs_east = map.pipes.iter().any(|[from, to]| *from == pin.place && to[0] > from[0]);
    let is_minor = pin.symbol == Symbol::OtherWell;
    html! {
        g.pin data-at=(anchor.at) data-tip=(pin.tip) data-keep-clear=[(!is_minor).then_some("1")] transform=(anchor.transform) {
            circle r=(if is_minor { 7 } else { 12 }) fill-opacity="0" stroke="none" {}
            (pin.symbol.draw())
            @if let Some(label) = &pin.label {
                text x="11" y="4" data-left=[pipe_runs_east.then_some("1")] font-weight="600" {
                    (label.chars().take(MOST_LABEL_LETTERS).collect::<String>())
                }
            }
        }
    }
}

fn legend(map: &Map<'_>, pins: &[&Pin], boundaries: &[Boundary]) -> Markup {
    let kinds: BTreeMap<_, _> = pins.iter().map(|pin| (Reverse(pin.symbol), &pin.kind)).collect();
    let interval = contour_level(map, map.contours().interval);
    html! {
        div.legend {
            @for (Reverse(symbol), kind) in kinds { (key(symbol.draw(), kind)) }
            @if !map.pipes.is_empty() { (key(Stroke::Pipe.draw("M-10 0H10"), "Pipe")) }
            @if !map.exclusions.is_empty() { (key(Stroke::Exclusion.draw("M-9-6H9V6H-9Z"), "Excluded")) }
            @for Boundary { name, colour, .. } in boundaries {
                (key(html! { rect x="-6" y="-6" width="12" height="12" fill=(colour) {} }, name))
            }
            (key(Stroke::Contour.draw("M-10 4Q0-8 10 0"), &format!("{} contours, every {interval} {}", map.levels_name, map.model.length_unit)))
        }
    }
}
