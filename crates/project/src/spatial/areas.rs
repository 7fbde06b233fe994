//! Areas as people draw them: polygons, closed lines, and either with a label.

use std::collections::HashSet;

use gis::{Geometry, Point, encloses};

use super::lines::{Chain, distance, length};
use super::places::extent;
use super::shapes::Rings;
use crate::table::{Row, Table};

/// Ends that are within this share of the lines' extent are meant to meet.
const MEETING: f64 = 1e-4;
/// A line whose ends are within this share of its length is an outline that was not quite closed.
const NEARLY_CLOSED: f64 = 0.05;

impl Table {
    /// Makes a polygon of each closed line, and of lines that close when they are joined.
    pub(super) fn close_lines(&mut self) {
        let (mut owners, mut lines) = (Vec::new(), Vec::new());
        for (index, row) in self.rows.iter().enumerate() {
            if let Some(Geometry::Lines(own)) = &row.geometry {
                owners.extend(own.iter().map(|_| index));
                lines.extend(own.iter().cloned());
            }
        }
        if lines.is_empty() {
            return;
        }
        // A line that is an outline by itself is not joined to the neighbour that it touches.
        let [low, high] = extent(&lines.concat());
        let alone =
            lines.iter().map(|line| if is_outline(line) { Vec::new() } else { line.clone() });
        let chains = Chain::join(&alone.collect::<Vec<_>>(), MEETING * distance(low, high));
        let joined = chains.iter().map(|chain| (chain.0[0].part, chain.vertices()));
        let whole = lines.iter().cloned().enumerate().filter(|(_, line)| is_outline(line));
        let mut of_rows = vec![Vec::new(); self.rows.len()];
        whole.chain(joined).for_each(|(part, line)| of_rows[owners[part]].push(line));

        for (row, lines) in std::mem::take(&mut self.rows).into_iter().zip(of_rows) {
            if matches!(row.geometry, Some(Geometry::Lines(_))) {
                self.push_outlines(row, lines);
            } else {
                self.rows.push(row);
            }
        }
    }

    fn push_outlines(&mut self, mut row: Row, lines: Vec<Vec<Point>>) {
        let (rings, open): (Rings, Rings) = lines.into_iter().partition(|line| is_outline(line));
        if rings.iter().any(|ring| gap(ring) > MEETING * length(ring)) {
            let label = self.label(&row);
            self.warn(format_args!("the ends of {label} do not quite meet, and were joined"));
        } else if !rings.is_empty() {
            self.note("closed lines were read as the outlines of areas");
        }
        let open = (!open.is_empty()).then_some(Geometry::Lines(open));
        for shape in nested(rings).into_iter().map(Geometry::Polygon).chain(open) {
            row.geometry = Some(shape);
            self.rows.push(row.clone());
        }
    }

    /// Drops the points that are part of a feature with a larger shape and, if `any_inside`, those
    /// that lie in any polygon.
    pub(super) fn drop_labels(&mut self, any_inside: bool) {
        let is_points = |row: &Row| matches!(row.geometry, Some(Geometry::Points(_)));
        let shapes: Vec<&Row> = self.rows.iter().filter(|row| !is_points(row)).collect();
        let features: HashSet<usize> = shapes.iter().map(|row| row.number).collect();
        let is_inside = |&point: &Point| {
            let holds = |row: &&Row| matches!(&row.geometry, Some(Geometry::Polygon(rings)) if encloses(rings, point));
            any_inside && shapes.iter().any(holds)
        };
        let is_label = |row: &Row| match &row.geometry {
            Some(Geometry::Points(points)) if !points.is_empty() => {
                features.contains(&row.number) || points.iter().all(is_inside)
            }
            _ => false,
        };
        let labels: Vec<bool> = self.rows.iter().map(is_label).collect();
        let count = labels.iter().filter(|&&is_label| is_label).count();
        if count > 0 {
            self.note(format_args!("{count} point(s) were taken for the labels of shapes"));
            let mut labels = labels.into_iter();
            self.rows.retain(|_| labels.next() == Some(false));
        }
    }
}

fn gap(line: &[Point]) -> f64 {
    distance(line[0], line[line.len() - 1])
}

fn is_outline(line: &[Point]) -> bool {
    line.len() > 3 && gap(line) <= NEARLY_CLOSED * length(line)
}

/// A ring that lies in an outline, and in none of its holes, is a hole in it.
fn nested(mut rings: Rings) -> Vec<Rings> {
    let area = |ring: &[Point]| grid::signed_area(ring).abs();
    rings.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let mut polygons: Vec<Rings> = Vec::new();
    for ring in rings {
        match polygons.iter_mut().find(|rings| ring.iter().all(|&point| encloses(rings, point))) {
            Some(polygon) => polygon.push(ring),
            None => polygons.push(vec![ring]),
        }
    }
    polygons
}
