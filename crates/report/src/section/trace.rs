//! The line of a cross-section, and the cells that it crosses.

use flow::{Aquifer, Cell};
use gis::Point;
use project::Model;

use super::Bore;

/// The line runs on past the outer wells by so many cells of the mean size, or by a quarter of their spread.
const CELLS_BEYOND: f64 = 10.0;
/// The points along the line at which its cells are found. They are fewer where there are many layers.
const MOST_SAMPLES: usize = 400;
const FEWEST_SAMPLES: usize = 60;
const SAMPLES_IN_ALL_LAYERS: usize = 2400;

pub(super) struct Trace {
    /// In local coordinates: its start, each well and its end.
    pub corners: Vec<Point>,
    /// How far along it each well stands, in metres, and the well's place in plan.
    pub wells: Vec<(f64, Cell)>,
    /// Where it lies over the aquifer.
    pub pieces: Vec<Piece>,
}

/// The part of the line in one cell.
pub(super) struct Piece {
    pub place: Cell,
    /// Its start and end along the line, in metres.
    pub span: [f64; 2],
    /// Where the cell's head is drawn.
    pub middle: f64,
}

fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

fn along(from: Point, direction: Point, length: f64) -> Point {
    [0, 1].map(|axis| from[axis] + length * direction[axis])
}

/// The direction in which points spread most, if they spread at all.
fn principal_axis(points: &[Point]) -> Option<Point> {
    let centre = mean(points);
    let moment = |first: usize, second: usize| -> f64 {
        points.iter().map(|it| (it[first] - centre[first]) * (it[second] - centre[second])).sum()
    };
    let angle = 0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1));
    points.iter().any(|&point| point != points[0]).then(|| [angle.cos(), angle.sin()])
}

fn mean(points: &[Point]) -> Point {
    [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64)
}

impl Trace {
    /// From well to well, which are sorted along the direction in which they spread most.
    pub fn through(model: &Model, wells: &mut [Bore]) -> Option<Self> {
        let (aquifer, grid) = (&model.aquifer, &model.aquifer.grid);
        let local = |well: &Bore| model.frame.to_local(well.place);
        let places = (0..grid.cells_in_layer()).filter(|&it| aquifer.highest_active(it).is_some());
        let centres: Vec<Point> = places.map(|place| grid.centre(place)).collect();
        let direction =
            principal_axis(&Vec::from_iter(wells.iter().map(local))).unwrap_or_else(|| {
                // Along a row or a column, which shows a grid's cells most plainly.
                let [x, y] = principal_axis(&centres).unwrap_or([1.0, 0.0]);
                if x.abs() >= y.abs() { [1.0, 0.0] } else { [0.0, 1.0] }
            });
        let position = |[x, y]: Point| x * direction[0] + y * direction[1];
        wells.sort_by(|a, b| position(local(a)).total_cmp(&position(local(b))));

        let mut stops: Vec<Point> = wells.iter().map(local).collect();
        let [width, height] = grid.extent();
        let beyond = if let [first, .., last] | [first @ last] = stops[..] {
            let cell = (width * height / grid.cells_in_layer() as f64).sqrt();
            (CELLS_BEYOND * cell).max(0.25 * distance(first, last))
        } else {
            let middle = mean(&centres);
            let nearest =
                |a: &&Point, b: &&Point| distance(**a, middle).total_cmp(&distance(**b, middle));
            stops.push(*centres.iter().min_by(nearest)?);
            width.hypot(height)
        };
        let [start, end] = [(stops[0], -1.0), (stops[stops.len() - 1], 1.0)]
            .map(|(from, sign)| last_within(aquifer, from, direction.map(|it| sign * it), beyond));
        let corners = [&[start], &stops[..], &[end]].concat();
        let lengths: Vec<f64> = (corners.windows(2))
            .scan(0.0, |sum, leg| {
                *sum += distance(leg[0], leg[1]);
                Some(*sum)
            })
            .collect();
        let stand = |(&stop, &at): (&Point, &f64)| Some((at, grid.locate(stop)?));
        let wells: Vec<_> =
            stops.iter().zip(&lengths).take(wells.len()).map(stand).collect::<Option<_>>()?;
        let mut pieces = pieces(aquifer, &corners, lengths[lengths.len() - 1]);
        for piece in &mut pieces {
            let is_within = |at: f64| (piece.span[0]..=piece.span[1]).contains(&at);
            let own = wells.iter().find(|&&(at, place)| place == piece.place && is_within(at));
            piece.middle = own.map_or(piece.middle, |well| well.0);
        }
        (!pieces.is_empty()).then_some(Self { corners, wells, pieces })
    }
}

fn place_at(aquifer: &Aquifer, point: Point) -> Option<Cell> {
    aquifer.grid.locate(point).filter(|&place| aquifer.highest_active(place).is_some())
}

/// The farthest point over the aquifer, up to a `length` away.
fn last_within(aquifer: &Aquifer, from: Point, direction: Point, length: f64) -> Point {
    let [width, height] = aquifer.grid.extent();
    let (steps, length) = (4 * MOST_SAMPLES, length.min(width.hypot(height)));
    let mut points =
        (0..=steps).rev().map(|step| along(from, direction, length * step as f64 / steps as f64));
    points.find(|&point| place_at(aquifer, point).is_some()).unwrap_or(from)
}

/// Each leg is sampled at both its ends, so that no well's cell is missed, however small.
fn pieces(aquifer: &Aquifer, corners: &[Point], length: f64) -> Vec<Piece> {
    let count = (SAMPLES_IN_ALL_LAYERS / aquifer.grid.layers()).clamp(FEWEST_SAMPLES, MOST_SAMPLES);
    let (mut samples, mut start) = (Vec::new(), 0.0);
    for leg in corners.windows(2).filter(|leg| leg[0] != leg[1]) {
        let (own, offset) =
            (distance(leg[0], leg[1]), [0, 1].map(|axis| leg[1][axis] - leg[0][axis]));
        let steps = (count as f64 * own / length).ceil();
        for step in 0..=steps as usize {
            let (at, half) = (own * step as f64 / steps, 0.5 * own / steps);
            let span = [(at - half).max(0.0), (at + half).min(own)].map(|end| start + end);
            samples.push((place_at(aquifer, along(leg[0], offset, at / own)), span));
        }
        start += own;
    }
    let piece = |run: &[(Option<Cell>, [f64; 2])]| {
        let span = [run[0].1[0], run[run.len() - 1].1[1]];
        Some(Piece { place: run[0].0?, span, middle: 0.5 * (span[0] + span[1]) })
    };
    samples.chunk_by(|a, b| a.0 == b.0).filter_map(piece).collect()
}
