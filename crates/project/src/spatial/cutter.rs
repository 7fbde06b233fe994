//! Cutting one shape into the aquifer's cells.

use flow::{Aquifer, Cell};
use gis::{Frame, Geometry, Point};

use super::lines::{Chain, distance, length};
use super::outside::distance_from;

/// A line that crosses the aquifer and ends beside it has up to so many cells' length outside.
const OVERSHOOT_CELLS: f64 = 3.0;
/// How far inside the grid a line on its side is put, in metres.
const INSET: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    Point,
    Line,
    Area,
}

/// The part of a row's shape that is in one active cell: at first the highest at its place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub row: usize,
    /// A number that the parts of one feature share.
    pub feature: usize,
    pub cell: Cell,
    pub form: Form,
    /// A length or an area, or 1 for a point.
    pub size: f64,
    /// Its share of the whole feature, with any parts that are outside the aquifer.
    pub share: f64,
    /// The share of the way along a line at which its middle lies.
    pub along: f64,
}

impl Piece {
    pub fn new(cell: Cell, form: Form, size: f64) -> Self {
        Self { row: 0, feature: 0, cell, form, size, share: 1.0, along: 0.5 }
    }
}

/// What is made of a table's lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lines {
    /// They are cut where they lie.
    InPlace,
    /// Those that run along the aquifer's edge act on the cells just inside it.
    OntoEdge,
    /// Closed ones are the outlines of areas.
    Outlines,
}

/// The side of a mean cell, in metres.
pub(super) fn cell_side(frame: &Frame) -> f64 {
    (frame.size().iter().product::<f64>() / frame.cells() as f64).sqrt()
}

pub(super) struct Cutter<'a> {
    pub frame: &'a Frame,
    pub aquifer: &'a Aquifer,
    pub lines: Lines,
}

impl Cutter<'_> {
    /// The pieces that are in the aquifer, and the size of the whole shape.
    pub fn cut(&self, shape: &Geometry) -> (Vec<Piece>, f64) {
        let (frame, unit) = (self.frame, self.frame.metres_per_unit());
        let (mut pieces, size): (Vec<Piece>, f64) = match shape {
            Geometry::Lines(parts) => self.cut_lines(parts),
            Geometry::Polygon(rings) => {
                let piece = |(cell, area)| Piece::new(cell, Form::Area, area);
                let areas = rings.iter().map(|ring| grid::signed_area(ring).abs() * unit * unit);
                let area = areas.reduce(|outline, hole| outline - hole).unwrap_or(0.0);
                let pieces: Vec<Piece> = frame.coverage(rings).into_iter().map(piece).collect();
                // The loops of an outline that crosses itself cancel in its own area.
                let area = area.max(pieces.iter().map(|piece| piece.size).sum());
                (pieces, area)
            }
            points => {
                let points = points.runs().concat();
                let piece = |&point| Some(Piece::new(frame.locate(point)?, Form::Point, 1.0));
                (points.iter().filter_map(piece).collect(), points.len() as f64)
            }
        };
        pieces.retain_mut(|piece| {
            let highest = self.aquifer.highest_active(piece.cell);
            piece.size > 0.0 && highest.map(|cell| piece.cell = cell).is_some()
        });
        (pieces, size)
    }

    fn is_inside(&self, place: Cell) -> bool {
        self.aquifer.highest_active(place).is_some()
    }

    fn cut_lines(&self, parts: &[Vec<Point>]) -> (Vec<Piece>, f64) {
        let metres = |line: &[Point]| length(line) * self.frame.metres_per_unit();
        let whole: f64 = parts.iter().map(|part| metres(part)).sum();
        let (mut pieces, mut before) = (Vec::new(), 0.0);
        for link in Chain::join(parts, f64::INFINITY).iter().flat_map(|chain| &chain.0) {
            let line = &link.vertices;
            for (cell, [from, to]) in self.along_edge(line).unwrap_or_else(|| self.frame.cut(line))
            {
                let along = (before + 0.5 * (from + to)) / whole;
                pieces.push(Piece { along, ..Piece::new(cell, Form::Line, to - from) });
            }
            before += metres(line);
        }
        (pieces, whole)
    }

    /// Cuts a line that follows the aquifer's edge, as a stretch of its outline does. Half of such
    /// a line lies in cells whose centres are outside, and that goes to the nearest cells inside.
    fn along_edge(&self, line: &[Point]) -> Option<Vec<(Cell, [f64; 2])>> {
        let (frame, side) = (self.frame, cell_side(self.frame));
        if self.lines != Lines::OntoEdge || line.iter().any(|&at| distance_from(frame, at) > side) {
            return None;
        }
        let on_grid = |&point: &Point| {
            let local = frame.to_local(point);
            frame.to_map([0, 1].map(|axis| local[axis].clamp(0.0, frame.size()[axis] - INSET)))
        };
        let pieces = frame.cut(&line.iter().map(on_grid).collect::<Vec<_>>()).into_iter();
        let moved: Vec<_> =
            pieces.filter_map(|(cell, span)| Some((self.nearest_active(cell)?, span))).collect();
        let inside = |pieces: &[(Cell, [f64; 2])]| -> f64 {
            let pieces = pieces.iter().filter(|(cell, _)| self.is_inside(*cell));
            pieces.map(|(_, [from, to])| to - from).sum()
        };
        let gained = inside(&moved) - inside(&frame.cut(line));
        (gained > (OVERSHOOT_CELLS * side).min(0.4 * inside(&moved))).then_some(moved)
    }

    /// The cell itself, or the nearest of the eight around it.
    fn nearest_active(&self, cell: Cell) -> Option<Cell> {
        let (frame, grid) = (self.frame, &self.aquifer.grid);
        let around = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
        let (row, column) = grid.row_and_column(cell);
        let cells = around(row, frame.rows())
            .flat_map(|row| around(column, frame.columns()).map(move |it| grid.cell(row, it)));
        let away =
            |other: Cell| distance(frame.within(cell, [0.5; 2]), frame.within(other, [0.5; 2]));
        cells.filter(|&it| self.is_inside(it)).min_by(|&a, &b| away(a).total_cmp(&away(b)))
    }
}
