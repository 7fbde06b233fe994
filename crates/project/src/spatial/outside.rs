//! Rows that lie outside the aquifer: which are left out, and which are refused.

use flow::{Aquifer, Cell};
use gis::{Frame, Point};

use super::places::{describe_extent, read_places};
use crate::reading::all;
use crate::table::{Outside, Row, Source, Table};

/// A register may run so far past the grid, in metres, as a county's does. A slip in the leading
/// digit of an easting goes farther.
const NEAR: f64 = 50e3;

/// Whether each place in plan has an active cell in any layer.
pub(crate) fn active_in_plan(aquifer: &Aquifer) -> Vec<bool> {
    (0..aquifer.grid.cells_in_layer())
        .map(|place| aquifer.highest_active(place).is_some())
        .collect()
}

/// How far a map point is from the grid, in metres.
pub(crate) fn distance_from(frame: &Frame, point: Point) -> f64 {
    let ([across, down], [width, height]) = (frame.to_local(point), frame.size());
    (across - across.clamp(0.0, width)).hypot(down - down.clamp(0.0, height))
}

/// Whether a point could belong to a register of the area around the grid.
pub(super) fn is_near(frame: &Frame, point: Point) -> bool {
    let [width, height] = frame.size();
    distance_from(frame, point) <= NEAR.max(width.hypot(height))
}

/// Why a point seems to be wrong, and not merely to lie beyond the grid.
fn suspicion(frame: &Frame, [x, y]: Point) -> Option<&'static str> {
    if frame.locate([x, y]).is_none() && frame.locate([y, x]).is_some() {
        Some("x and y seem to be swapped; correct them")
    } else if is_near(frame, [x, y]) {
        None
    } else if x.abs() <= 180.0 && y.abs() <= 90.0 {
        Some("if these are degrees, call the columns longitude and latitude")
    } else {
        Some("correct it, or give the table's `crs`")
    }
}

/// A table of places that the project chose, whose rows are left out only on request.
pub(crate) fn read_chosen_places(
    source: &Source,
    frame: &Frame,
    aquifer: &Aquifer,
) -> Option<Table> {
    let mut table = read_places(source)?;
    table.keep_inside_if_asked(frame, aquifer)?;
    Some(table)
}

impl Table {
    /// Leaves out the rows that lie near the aquifer but outside it, with a warning. Those that
    /// seem to be wrong are refused, unless the key `outside` says otherwise.
    pub fn keep_inside(&mut self, frame: &Frame, aquifer: &Aquifer) -> Option<()> {
        let keep = self.rows_inside(frame, &active_in_plan(aquifer))?;
        self.leave_out(&keep, "outside the aquifer");
        Some(())
    }

    /// [`Self::keep_inside`] if the table has the key `outside`.
    pub fn keep_inside_if_asked(&mut self, frame: &Frame, aquifer: &Aquifer) -> Option<()> {
        if self.source.outside().is_some() { self.keep_inside(frame, aquifer) } else { Some(()) }
    }

    /// Whether each row is in an `active` cell, if all the others may be left out.
    pub fn rows_inside(&self, frame: &Frame, active: &[bool]) -> Option<Vec<bool>> {
        let (points, choice) = (self.points(frame)?, self.source.outside());
        let is_inside = |&point: &Point| frame.locate(point).is_some_and(|cell| active[cell]);
        let inside: Vec<bool> = points.iter().map(is_inside).collect();
        let has_any = inside.contains(&true);
        all(self.rows.iter().zip(points).zip(inside).map(|((row, point), is_inside)| {
            let may_go = || match choice {
                Some(choice) => choice == Outside::Skip,
                None => has_any && suspicion(frame, point).is_none(),
            };
            if is_inside || may_go() { Some(is_inside) } else { self.refuse(row, point, frame) }
        }))
    }

    fn refuse<T>(&self, row: &Row, [x, y]: Point, frame: &Frame) -> Option<T> {
        let (place, remedy) = match frame.locate([x, y]) {
            Some(_) => ("in a cell outside the aquifer".to_owned(), "move it"),
            None => (
                format!("outside the grid ({})", describe_extent(&frame.corners())),
                suspicion(frame, [x, y]).unwrap_or("correct it, or give the table's `crs`"),
            ),
        };
        let [x, y] = [x, y].map(|coordinate| (coordinate * 1e4).round() / 1e4);
        self.row_error(
            row,
            format_args!(
                "x {x}, y {y} is {place}; {remedy}; to leave out such rows, {}",
                self.source.remedy("outside = \"skip\"")
            ),
        )
    }

    /// The highest active cell under each of the rows' `points`.
    pub fn cells_of(
        &self,
        points: &[Point],
        frame: &Frame,
        aquifer: &Aquifer,
    ) -> Option<Vec<Cell>> {
        all(self.rows.iter().zip(points).map(|(row, &point)| {
            let cell = frame.locate(point).and_then(|cell| aquifer.highest_active(cell));
            cell.or_else(|| self.refuse(row, point, frame))
        }))
    }

    pub fn cells(&self, frame: &Frame, aquifer: &Aquifer) -> Option<Vec<Cell>> {
        self.cells_of(&self.points(frame)?, frame, aquifer)
    }
}
