//! A cross-section as SVG.

use flow::Cell;
use maud::{Markup, Render, html};

use super::Section;
use super::trace::Piece;
use super::wells::{pumping_level, screen};
use crate::chart::{Axis, INK, LETTER, MUTED, figure, legend, swatch, tenths};
use crate::map::{LAKE, RIVER, surface_water};
use crate::text::figures::{DAY, counted, figures};

pub(super) const DISTANCE: &str = "Distance from A (m)";
/// Of the water table, and of the head in a deeper layer.
pub(super) const LEVEL_COLOURS: [&str; 2] = ["#0072b2", "#8e2f8c"];
/// From the least conductive ground to the most.
const GROUND: [&str; 5] = ["#b8a58f", "#cdb99c", "#e0cfae", "#efe3c4", "#fbf6e1"];
/// Conductivities that differ by less than this factor get one colour.
const UNIFORM: f64 = 1.5;
/// In pixels.
const THINNEST_NUMBERED: f64 = 11.0;

/// From metres along the section and above the datum to pixels.
pub(super) struct Scales {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    bottom: f64,
    length: f64,
    /// In the model's unit, which has so many metres.
    up: Axis,
    unit: f64,
}

impl Scales {
    pub fn x(&self, distance: f64) -> f64 {
        tenths(self.left + distance / self.length * (self.right - self.left))
    }

    pub fn y(&self, level: f64) -> f64 {
        tenths(self.bottom - self.up.share(level / self.unit) * (self.bottom - self.top))
    }

    fn exaggeration(&self) -> f64 {
        let share_of_a_metre = self.up.share(1.0 / self.unit) - self.up.share(0.0);
        share_of_a_metre * (self.bottom - self.top) * self.length / (self.right - self.left)
    }
}

/// Equal steps in the logarithm of conductivity, one for each colour of ground.
struct Classes {
    least: f64,
    ratio: f64,
}

impl Classes {
    fn of(&self, conductivity: f64) -> usize {
        let steps = (GROUND.len() - 1) as f64;
        let class = steps * (conductivity / self.least).ln() / self.ratio.ln();
        if self.ratio < UNIFORM { GROUND.len() - 2 } else { class.round() as usize }
    }
}

pub(super) fn line(path: &str, colour: &str, width: f64, dashes: Option<&str>) -> Markup {
    html! { path d=(path) fill="none" stroke=(colour) stroke-width=(width) stroke-dasharray=[dashes] stroke-linejoin="round" {} }
}

fn level_line(path: &str, colour: &str, is_before: bool) -> Markup {
    // The water table is the wider, so that it shows where the two coincide.
    let width = if colour == LEVEL_COLOURS[0] { 3.0 } else { 1.6 };
    if is_before { line(path, colour, 1.3, Some("5 3")) } else { line(path, colour, width, None) }
}

impl Render for Section<'_> {
    fn render(&self) -> Markup {
        html! {
            p {
                "The section follows the dashed line on the map, from A to B"
                @if self.wells.len() > 1 { ", and bends at each well" } "."
                @if self.left_out > 0 { " It leaves out the " (counted(self.left_out, "well")) " with the least rates." }
            }
            (figure("Cross-section", &|width| self.draw(width)))
            @if let Some(plot) = self.drawdowns() { (plot) }
        }
    }
}

impl Section<'_> {
    /// Each active cell that the section cuts.
    fn cells(&self) -> impl Iterator<Item = (&Piece, Cell)> {
        let aquifer = &self.model.aquifer;
        let cells = self
            .trace
            .pieces
            .iter()
            .flat_map(|it| aquifer.grid.stack(it.place).map(move |cell| (it, cell)));
        cells.filter(|&(_, cell)| aquifer.active[cell])
    }

    pub(super) fn land(&self, place: Cell) -> f64 {
        self.model.land_surface()[self.model.aquifer.highest_active(place).unwrap_or(place)]
    }

    fn draw(&self, width: f64) -> (Markup, f64) {
        let (aquifer, unit) = (&self.model.aquifer, &self.model.length_unit);
        let conductivities = || self.cells().map(|(_, cell)| aquifer.conductivity[cell]);
        let least = conductivities().fold(f64::INFINITY, f64::min);
        let classes = Classes { least, ratio: conductivities().fold(0.0, f64::max) / least };
        let (legend, legend_height) = legend(self.keys(&classes).into_iter(), width);

        let ground = self.cells().flat_map(|(piece, cell)| {
            [aquifer.bottom[cell], aquifer.top[cell], self.land(piece.place)]
        });
        let water = (self.lines().into_iter()).flat_map(|(_, _, levels)| levels);
        let levels = ground.chain(water).chain(self.wells.iter().filter_map(|well| well.level));
        let up = Axis::covering(levels.map(|level| level / unit.size()), 10.0);
        let (rows, length) = (up.ticks(), self.trace.pieces[self.trace.pieces.len() - 1].span[1]);
        let left =
            10.0 + LETTER * rows.iter().map(|(_, label)| label.len()).max().unwrap_or(0) as f64;
        let top = legend_height + 60.0;
        let bottom = top + if width > 500.0 { 330.0 } else { 280.0 };
        let scales =
            Scales { left, right: width - 22.0, top, bottom, length, up, unit: unit.size() };
        let across = Axis::covering([0.0, length].into_iter(), (width / 80.0).max(4.0));
        let markup = html! {
            (legend)
            g fill=(MUTED) {
                text y=(top - 42.0) { "Level (" (unit) "); vertical exaggeration × " (figures(scales.exaggeration(), 2)) }
                @for (share, label) in &rows {
                    @let y = tenths(bottom - share * (bottom - top));
                    path d={ "M" (left) " " (y) "h-4" } stroke=(MUTED) {}
                    text x=(left - 6.0) y=(y + 4.0) text-anchor="end" { (label) }
                }
                @for (share, label) in across.ticks().into_iter().filter(|tick| tick.0 <= across.share(length)) {
                    @let x = scales.x(length * share / across.share(length));
                    path d={ "M" (x) " " (bottom) "v4" } stroke=(MUTED) {}
                    text x=(x) y=(bottom + 18.0) text-anchor="middle" { (label) }
                }
                text x=(scales.x(0.5 * length)) y=(bottom + 37.0) text-anchor="middle" { (DISTANCE) }
                (line(&format!("M{left} {top}V{bottom}H{}V{top}", scales.right), MUTED, 0.7, None))
                (self.layer_numbers(&scales))
            }
            g font-weight="600" text-anchor="middle" {
                text x=(left) y=(top - 8.0) { "A" }
                text x=(scales.right) y=(top - 8.0) { "B" }
            }
            (self.ground(&scales, &classes))
            @for (colour, is_before, levels) in self.lines() { (level_line(&self.through_middles(&scales, &levels), colour, is_before)) }
            (self.bores(&scales))
        };
        (markup, bottom + 44.0)
    }

    /// Each water level's colour, whether it is that before pumping, and its value in each piece.
    fn lines(&self) -> Vec<(&'static str, bool, Vec<f64>)> {
        let states = [(self.before.as_deref(), true), (self.heads, false)];
        let mut lines = Vec::new();
        for (level, colour) in self.levels().into_iter().zip(LEVEL_COLOURS) {
            for (heads, is_before) in
                states.into_iter().filter_map(|(heads, is)| Some((heads?, is)))
            {
                let pieces = self.trace.pieces.iter();
                lines.push((
                    colour,
                    is_before,
                    pieces.map(|it| self.level_at(level, heads, it.place)).collect(),
                ));
            }
        }
        lines
    }

    fn keys(&self, classes: &Classes) -> Vec<(Markup, String)> {
        const DASH: &str = "M0 0h17";
        let model = self.model;
        let land = if model.knows_land_surface() { "Land surface" } else { "Top of the model" };
        let mut keys = vec![(line(DASH, INK, 1.4, None), land.to_owned())];
        for (level, colour) in
            self.levels().into_iter().zip(LEVEL_COLOURS).filter(|_| self.heads.is_some())
        {
            keys.push((level_line(DASH, colour, false), self.name_of(level)));
        }
        keys.extend(
            self.before
                .as_ref()
                .map(|_| (level_line(DASH, MUTED, true), "Before pumping".to_owned())),
        );
        if !self.wells.is_empty() {
            keys.push((screen("M9-7v14"), "Screen".to_owned()));
            keys.push((pumping_level(9.0, 5.0), "Pumping level".to_owned()));
        }
        for (colour, name, cells) in self.waters() {
            keys.extend(
                (!cells.is_empty()).then(|| (line(DASH, colour, 5.0, None), name.to_owned())),
            );
        }
        for (class, colour) in GROUND.into_iter().enumerate() {
            let own = self.cells().map(|(_, cell)| model.aquifer.conductivity[cell]);
            let own = own
                .filter(|&it| classes.of(it) == class)
                .map(|it| it * DAY / model.length_unit.size());
            let Some([low, high]) =
                own.map(|it| [it; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            else {
                continue;
            };
            let mut range = vec![figures(low, 2), figures(high, 2)];
            range.dedup();
            keys.push((swatch(colour), format!("K {} {}/d", range.join("–"), model.length_unit)));
        }
        keys
    }

    /// Each kind of surface water, with the pieces that have it.
    fn waters(&self) -> Vec<(&'static str, &'static str, Vec<&Piece>)> {
        let grid = &self.model.aquifer.grid;
        let kinds = [(LAKE, "Lake"), (RIVER, "Stream")].into_iter().zip(surface_water(self.model));
        let with_pieces = kinds.map(|((colour, name), cells)| {
            let has = |piece: &&Piece| grid.stack(piece.place).any(|cell| cells.contains(&cell));
            (colour, name, self.trace.pieces.iter().filter(has).collect())
        });
        with_pieces.collect()
    }

    /// The cells as they are, in steps, with the bottoms of the layers and the land over them.
    fn ground(&self, scales: &Scales, classes: &Classes) -> Markup {
        let aquifer = &self.model.aquifer;
        let mut fills = GROUND.map(|_| String::new());
        for (piece, cell) in self.cells() {
            let ([left, right], [top, bottom]) = (
                piece.span.map(|at| scales.x(at)),
                [aquifer.top[cell], aquifer.bottom[cell]].map(|it| scales.y(it)),
            );
            fills[classes.of(aquifer.conductivity[cell])] +=
                &format!("M{left} {top}H{right}V{bottom}H{left}Z");
        }
        let bottom = |layer: usize| {
            let cell = move |place| {
                Some(aquifer.grid.in_layer(place, layer)).filter(|&it| aquifer.active[it])
            };
            self.in_steps(scales, self.trace.pieces.iter(), &|place| {
                Some(aquifer.bottom[cell(place)?])
            })
        };
        let land = |place| Some(self.land(place));
        html! {
            @for (path, colour) in fills.iter().zip(GROUND) { path d=(path) fill=(colour) {} }
            (line(&String::from_iter((0..aquifer.grid.layers()).map(bottom)), "#6b5b47", 0.6, None))
            @for (colour, _, pieces) in self.waters() {
                g transform="translate(0 -2.5)" { (line(&self.in_steps(scales, pieces.into_iter(), &land), colour, 5.0, None)) }
            }
            (line(&self.in_steps(scales, self.trace.pieces.iter(), &land), INK, 1.4, None))
        }
    }

    fn in_steps<'p>(
        &self,
        scales: &Scales,
        pieces: impl Iterator<Item = &'p Piece>,
        level: &dyn Fn(Cell) -> Option<f64>,
    ) -> String {
        let (mut path, mut reached) = (String::new(), None);
        for (piece, level) in pieces.filter_map(|piece| Some((piece, level(piece.place)?))) {
            let ([left, right], y) = (piece.span.map(|at| scales.x(at)), scales.y(level));
            let start =
                if reached == Some(left) { format!("V{y}") } else { format!("M{left} {y}") };
            path += &format!("{start}H{right}");
            reached = Some(right);
        }
        path
    }

    /// A line through one level in each piece, which breaks where there is none.
    fn through_middles(&self, scales: &Scales, levels: &[f64]) -> String {
        let known = self.trace.pieces.iter().zip(levels).filter(|it| it.1.is_finite());
        let known: Vec<(&Piece, f64)> =
            known.map(|(piece, &level)| (piece, scales.y(level))).collect();
        let run = |run: &[(&Piece, f64)]| {
            let ((first, y), (last, _)) = (run[0], run[run.len() - 1]);
            let middles = run.iter().map(|(piece, y)| format!("L{} {y}", scales.x(piece.middle)));
            format!(
                "M{} {y}{}H{}",
                scales.x(first.span[0]),
                String::from_iter(middles),
                scales.x(last.span[1])
            )
        };
        known.chunk_by(|a, b| scales.x(a.0.span[1]) == scales.x(b.0.span[0])).map(run).collect()
    }

    /// At the right edge, where there is room.
    fn layer_numbers(&self, scales: &Scales) -> Markup {
        let (aquifer, last) =
            (&self.model.aquifer, &self.trace.pieces[self.trace.pieces.len() - 1]);
        let cells = aquifer
            .grid
            .stack(last.place)
            .filter(|&it| aquifer.active[it] && aquifer.grid.layers() > 1);
        let mut free = f64::NEG_INFINITY;
        let placed = cells.filter_map(|cell| {
            let y = scales.y(0.5 * (aquifer.top[cell] + aquifer.bottom[cell]));
            (y >= free)
                .then(|| free = y + THINNEST_NUMBERED)
                .map(|()| (aquifer.grid.layer(cell) + 1, y))
        });
        html! { @for (number, y) in placed.collect::<Vec<_>>() { text x=(scales.right + 3.0) y=(tenths(y + 4.0)) font-size="11" { (number) } } }
    }
}
