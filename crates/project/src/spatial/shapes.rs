//! Polygons from vector files.

use flow::Cell;
use gis::{Crs, Frame, Geometry, Point};

use crate::reading::all;
use crate::table::{Row, Source, Table};

/// A polygon's outline and holes, in map coordinates.
pub(crate) type Rings = Vec<Vec<Point>>;

impl Table {
    /// One polygon for each row, in `target`'s coordinates. Closed lines become polygons and labels
    /// are dropped, so the rows may change.
    pub fn polygons(&mut self, target: Option<&Crs>) -> Option<Vec<Rings>> {
        self.project_shapes(target)?;
        self.leave_out_shapeless();
        self.close_lines();
        self.drop_labels(true);
        let rings = |row: &Row| match &row.geometry {
            Some(Geometry::Polygon(rings)) => Some(rings.clone()),
            Some(Geometry::Lines(_)) => self.row_error(
                row,
                "is not a polygon, and its ends do not meet; close it, buffer it, or remove it",
            ),
            _ => self.row_error(row, "is not a polygon; buffer it, or remove it"),
        };
        all(self.rows.iter().map(rings))
    }

    /// A shapefile keeps the record of a shape that was erased.
    pub(super) fn leave_out_shapeless(&mut self) {
        let keep: Vec<bool> = self.rows.iter().map(has_shape).collect();
        if keep.contains(&true) {
            self.leave_out(&keep, "with no shape");
        }
    }

    /// The cells whose centres each of the rows' `polygons` covers.
    pub fn cells_under(&self, polygons: &[Rings], frame: &Frame) -> Vec<Vec<Cell>> {
        let cells: Vec<_> = polygons.iter().map(|rings| frame.cells_inside(rings)).collect();
        let idle = cells.iter().filter(|cells| cells.is_empty()).count();
        if idle > 0 || polygons.is_empty() {
            let (key, count) = (&self.source.at.key, polygons.len());
            self.warn(format_args!(
                "{idle} of its {count} polygons cover no cell's centre, and so have no effect in `{key}`"
            ));
        }
        cells
    }
}

pub(super) fn has_shape(row: &Row) -> bool {
    row.geometry.iter().flat_map(Geometry::runs).any(|run| !run.is_empty())
}

pub(crate) fn read_shapes(source: &Source) -> Option<Table> {
    if !source.is_vector() {
        let name = &source.name;
        return source.at.error(format_args!(
            "{name} is not a vector file, such as a Shapefile or a GeoPackage"
        ));
    }
    Table::read(source, &[])
}

/// The polygons in a list of files.
pub(crate) fn polygons(sources: &[Source], frame: &Frame) -> Option<Vec<Rings>> {
    Some(all(sources.iter().map(|source| read_shapes(source)?.polygons(frame.crs())))?.concat())
}

/// Polygons, and the cells whose centres they cover.
#[derive(Default)]
pub(crate) struct Areas {
    pub polygons: Vec<Rings>,
    pub cells: Vec<Cell>,
}

impl Areas {
    /// Those of the files that can be read.
    pub fn read(sources: &[Source], frame: &Frame) -> Self {
        let mut areas = Self::default();
        for mut table in sources.iter().filter_map(read_shapes) {
            if let Some(mut polygons) = table.polygons(frame.crs()) {
                areas.cells.extend(table.cells_under(&polygons, frame).concat());
                areas.polygons.append(&mut polygons);
            }
        }
        areas
    }
}
