//! A map as SVG, with its buttons and legend.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gis::Point;
use maud::{Markup, Render, html};
use rayon::prelude::*;

use super::boundaries::{Boundary, boundaries};
use super::content::{Contours, Map, Pin, SIZE};
use super::lattice::Contour;
use super::layer::Painted;
use super::plane::{MOST_PINS, exclusions, path_of, scale_bar, to_plane};
use super::slice::{Slice, chooser};
use super::symbols::{SECTION, Stroke, Symbol, key};
use super::view::View;
use crate::chart::{FONT, INK, tenths};
use crate::text::figures::grouped;

/// Only the longest contours are labelled, and none with fewer points than this.
const MOST_CONTOUR_LABELS: usize = 150;
const SHORTEST_LABELLED: usize = 6;
const MOST_LABEL_LETTERS: usize = 24;

/// The contours of each slice.
type Contoured<'a> = [(Slice, &'a Contours)];

impl Render for Map<'_> {
    fn render(&self) -> Markup {
        let (near, boundaries) = (self.near(), boundaries(self.model));
        let is_near = |local| near.shows(self.local_to_plane(local), SIZE);
        let painted: Vec<Painted> =
            self.layers.par_iter().map(|layer| layer.painted(&self.sheets, &is_near)).collect();
        let layers = &self.sheets.slices[1..];
        let of_layers: Vec<Contours> = layers.par_iter().map(|&it| self.contours_of(it)).collect();
        let contours = [self.contours()].into_iter().chain(&of_layers);
        let contours: Vec<_> = self.sheets.slices.iter().copied().zip(contours).collect();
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
                        g.world transform=(near.transform(SIZE)) { (world(self, &painted, &boundaries, &contours)) }
                        g stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke" {
                            @for (slice, own) in &contours { (slice.group(contour_labels(self, own, near))) }
                            (section_labels(self, near))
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
                (legend(self, pins, &boundaries, &contours))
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
                (chooser(&map.sheets.slices))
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
fn world(
    map: &Map<'_>,
    painted: &[Painted],
    boundaries: &[Boundary],
    contours: &Contoured<'_>,
) -> Markup {
    let (model, slices) = (map.model, map.sheets.slices.len());
    let cells = |slice: Slice| html! { @for it in boundaries { (it.draw(&model.aquifer.grid, slice, slices)) } };
    let pipes = map.pipes.iter().map(|ends| ends.iter().map(|&end| to_plane(model, end)));
    let section = map.section_line().into_iter();
    html! {
        (map.sheets.aquifer())
        @for (index, layer) in painted.iter().enumerate() {
            g data-layer=(index) style=[hidden_unless_first(index)] { (layer.picture) }
        }
        g transform={ "rotate(" (-model.frame.rotation()) ")" } {
            // The script fades these while one layer is chosen, as a guide to where things are.
            g.boundaries { (cells(Slice::All)) }
            @for &(slice, own) in contours {
                (slice.group(html! {
                    @if slice != Slice::All { (cells(slice)) }
                    (Stroke::Contour.draw(&path_of(own.lines.iter().map(|line| line.points.iter().copied()), "")))
                }))
            }
        }
        (exclusions(model, map.exclusions))
        (Stroke::Section.draw(&path_of([section].into_iter(), "")))
        (Stroke::Pipe.draw(&path_of(pipes, "")))
    }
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
fn contour_level(contours: &Contours, head: f64) -> String {
    grouped(head, (-contours.interval.log10().floor()).max(0.0) as usize)
}

fn section_labels(map: &Map<'_>, near: View) -> Markup {
    let line = map.section_line();
    let ends = line.first().into_iter().chain(line.last());
    html! {
        @for (&end, name) in ends.zip(["A", "B"]) {
            @let anchor = Anchor::new(end, near);
            g.pin data-at=(anchor.at) transform=(anchor.transform) {
                text x="11" y="4" font-size="14" font-weight="600" fill=(SECTION) { (name) }
            }
        }
    }
}

fn contour_labels(map: &Map<'_>, contours: &Contours, near: View) -> Markup {
    let (lines, most) =
        (contours.lines.iter(), MOST_CONTOUR_LABELS / map.sheets.slices.len().min(3));
    let mut labelled: Vec<&Contour> =
        lines.filter(|contour| contour.points.len() >= SHORTEST_LABELLED).collect();
    labelled.sort_by_key(|contour| contour.points.len());
    html! {
        @for contour in &labelled[labelled.len().saturating_sub(most)..] {
            @let anchor = Anchor::new(label_place(map, contour, near), near);
            g.pin data-at=(anchor.at) transform=(anchor.transform) {
                text data-centred="1" text-anchor="middle" y="4" font-size="11" fill="#46525f" { (contour_level(contours, contour.level)) }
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

fn legend(
    map: &Map<'_>,
    pins: &[&Pin],
    boundaries: &[Boundary],
    contours: &Contoured<'_>,
) -> Markup {
    let kinds: BTreeMap<_, _> = pins.iter().map(|pin| (Reverse(pin.symbol), &pin.kind)).collect();
    let about = |own: &Contours| {
        format!(
            "{} contours, every {} {}",
            map.levels_name,
            contour_level(own, own.interval),
            map.model.length_unit
        )
    };
    html! {
        div.legend {
            @for (Reverse(symbol), kind) in kinds { (key(symbol.draw(), kind)) }
            @if !map.pipes.is_empty() { (key(Stroke::Pipe.draw("M-10 0H10"), "Pipe")) }
            @if !map.exclusions.is_empty() { (key(Stroke::Exclusion.draw("M-9-6H9V6H-9Z"), "Excluded")) }
            @for Boundary { name, colour, .. } in boundaries {
                (key(html! { rect x="-6" y="-6" width="12" height="12" fill=(colour) {} }, name))
            }
            @if map.section().is_some() { (key(Stroke::Section.draw("M-11 0H11"), "Cross-section")) }
            @for &(slice, own) in contours {
                div data-slice=(slice.number()) style=[hidden_unless_first(slice.number())] {
                    (key(Stroke::Contour.draw("M-10 4Q0-8 10 0"), &about(own)))
                }
            }
        }
    }
}
