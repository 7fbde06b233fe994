//! The rows of a table, as pieces that each lie in one cell.

use std::collections::{BTreeMap, HashSet};

use flow::{Aquifer, Cell};
use gis::{Frame, Geometry};

use super::cutter::{Cutter, cell_side};
pub(crate) use super::cutter::{Form, Lines, Piece};
use super::lines::Chain;
use crate::table::{Outside, Row, Table};

impl Table {
    /// Cuts the rows into the cells that they reach, and leaves out those that reach none.
    pub fn cut(&mut self, frame: &Frame, aquifer: &Aquifer, lines: Lines) -> Option<Vec<Piece>> {
        let is_point = |row: &Row| matches!(row.geometry, None | Some(Geometry::Points(_)));
        if self.rows.iter().all(is_point) {
            self.keep_inside(frame, aquifer)?;
            let piece = |(row, cell): (usize, Cell)| Piece {
                row,
                feature: row,
                ..Piece::new(cell, Form::Point, 1.0)
            };
            return Some(self.cells(frame, aquifer)?.into_iter().enumerate().map(piece).collect());
        }
        self.project_shapes(frame.crs())?;
        self.leave_out_shapeless();
        if lines == Lines::Outlines {
            self.close_lines();
        }
        self.drop_labels(lines == Lines::Outlines);
        self.warn_of_repeated_lines();
        let cutter = Cutter { frame, aquifer, lines };
        let (mut of_rows, mut sizes) = (Vec::new(), BTreeMap::new());
        for row in &self.rows {
            let (pieces, size) = cutter.cut(row.geometry.as_ref()?);
            *sizes.entry((row.number, form_of(row))).or_insert(0.0) += size;
            of_rows.push(pieces);
        }
        self.keep_rows_that_reach(&of_rows)?;
        let mut pieces = Vec::new();
        for (row, own) in of_rows.into_iter().filter(|own| !own.is_empty()).enumerate() {
            let feature = self.rows[row].number;
            let whole = sizes[&(feature, own[0].form)];
            let placed = |piece: Piece| Piece { row, feature, share: piece.size / whole, ..piece };
            pieces.extend(own.into_iter().map(placed));
        }
        self.note_cut(&pieces, &sizes);
        Some(pieces)
    }

    fn keep_rows_that_reach(&mut self, of_rows: &[Vec<Piece>]) -> Option<()> {
        let reaches: Vec<bool> = of_rows.iter().map(|pieces| !pieces.is_empty()).collect();
        match (self.source.outside(), reaches.iter().position(|reaches| !reaches)) {
            (Some(Outside::Refuse), Some(row)) => self.row_error(
                &self.rows[row],
                "is outside the aquifer; move it, or remove `outside` to leave it out",
            ),
            (None, _) if !reaches.contains(&true) => self
                .error("none of its shapes reaches into the aquifer; check its coordinate system"),
            _ => {
                self.leave_out(&reaches, "outside the aquifer");
                Some(())
            }
        }
    }

    /// Merging two files of rivers leaves the lines that both have, drawn either way.
    fn warn_of_repeated_lines(&self) {
        let mut seen = HashSet::new();
        let is_repeated = |row: &&Row| {
            let Some(Geometry::Lines(parts)) = &row.geometry else { return false };
            let mut vertices: Vec<_> =
                parts.iter().flatten().map(|it| it.map(f64::to_bits)).collect();
            vertices.sort_unstable();
            !seen.insert(vertices)
        };
        let repeated: Vec<&Row> = self.rows.iter().filter(is_repeated).collect();
        if !repeated.is_empty() {
            let labels = self.labels(&repeated);
            self.warn(format_args!(
                "an earlier line is drawn again as {labels}, and both count; remove one"
            ));
        }
    }

    fn note_cut(&self, pieces: &[Piece], sizes: &BTreeMap<(usize, Form), f64>) {
        for (form, unit) in [(Form::Line, "m of line"), (Form::Area, "m2")] {
            let own = pieces.iter().filter(|piece| piece.form == form);
            let count = own.clone().map(|piece| piece.cell).collect::<HashSet<_>>().len();
            let inside: f64 = own.map(|piece| piece.size).sum();
            let whole: f64 = sizes.iter().filter(|it| it.0.1 == form).map(|it| it.1).sum();
            if count > 0 {
                let outside = (whole - inside).max(0.0);
                self.note(format_args!(
                    "{inside:.0} {unit} were cut into {count} cells; {outside:.0} {unit} lie \
                     outside the aquifer"
                ));
            }
        }
    }

    /// Warns of lines along which a value cannot be spread with certainty.
    pub fn warn_of_doubtful_lines(&self, frame: &Frame) {
        for row in &self.rows {
            let Some(Geometry::Lines(parts)) = &row.geometry else { continue };
            let chains = Chain::join(parts, f64::INFINITY);
            let doubt = match &chains[..] {
                [chain] if chain.widest_gap() * frame.metres_per_unit() > cell_side(frame) => {
                    "branch or do not meet, so its levels were spread over them end to end"
                }
                [chain] if chain.0.iter().any(|link| link.is_reversed) => {
                    "run in opposite directions, so its start is where most of its length begins"
                }
                [] | [_] => continue,
                _ => "are too many to join, so its levels were spread over them in their order",
            };
            let label = self.label(row);
            self.warn(format_args!("the parts of {label} {doubt}; draw each reach as one line"));
        }
    }
}

fn form_of(row: &Row) -> Form {
    match row.geometry {
        Some(Geometry::Lines(_)) => Form::Line,
        Some(Geometry::Polygon(_)) => Form::Area,
        _ => Form::Point,
    }
}
