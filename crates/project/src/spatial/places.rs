//! Where the rows of a table are, on the map and in the aquifer.

use flow::Cell;
use gis::{Crs, Frame, Geometry, Point};

use super::degrees::{LATITUDE, LONGITUDE, LONGITUDE_DEGREES, could_be_degrees};
use super::shapes::has_shape;
use crate::reading::all;
use crate::table::{Name, Row, Source, Table, Wanted};
use crate::values::units::{LENGTH, SAME_UNIT, Unit};

const X: Name<'_> =
    Name("x|easting|east|x coordinate|x coord|utm x|x utm|utm e|utm easting|point x|coord x");
const Y: Name<'_> =
    Name("y|northing|north|y coordinate|y coord|utm y|y utm|utm n|utm northing|point y|coord y");
const ROW: Name<'_> = Name("row");
const COLUMN: Name<'_> = Name("column|col");
/// The number of a polygon, from 1.
pub(crate) const NODE: Name<'_> = Name("node|node number|cell2d|icell2d");
/// The second place of a row that has two.
const TO_POINT: [Name<'_>; 2] = [Name("to x"), Name("to y")];
const TO_CELL: [Name<'_>; 2] = [Name("to row"), Name("to column|to col")];
pub(crate) const TO_NODE: Name<'_> = Name("to node");

/// A table of places has one of these columns.
pub(crate) const PLACE_COLUMNS: &[Name<'_>] = &[X, LONGITUDE, LONGITUDE_DEGREES, ROW];
/// The same on a grid of any kind.
const ANY_PLACE_COLUMNS: &[Name<'_>] = &[X, LONGITUDE, LONGITUDE_DEGREES, ROW, NODE];
/// All the columns that may place a row.
pub(crate) const COORDINATES: [Name<'_>; 6] = [X, Y, LONGITUDE, LATITUDE, ROW, COLUMN];

/// A cell's place, for a message.
pub(crate) fn describe(frame: &Frame, cell: Cell) -> String {
    let cell = cell % frame.cells();
    let [x, y] = frame.centre(cell).map(|coordinate| (coordinate * 100.0).round() / 100.0);
    if !frame.is_rectilinear() {
        return format!("x {x}, y {y} (cell {})", cell + 1);
    }
    format!(
        "x {x}, y {y} (row {}, column {})",
        cell / frame.columns() + 1,
        cell % frame.columns() + 1
    )
}

/// The south-west and north-east corners of the box around some points.
pub(crate) fn extent(points: &[Point]) -> [Point; 2] {
    let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
    for &[x, y] in points {
        (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
    }
    [low, high]
}

/// The extent of some points, for a message.
pub(crate) fn describe_extent(points: &[Point]) -> String {
    let [[west, south], [east, north]] = extent(points);
    let decimals = if east - west < 20.0 { 4 } else { 0 };
    format!("x {west:.decimals$} to {east:.decimals$}, y {south:.decimals$} to {north:.decimals$}")
}

pub(crate) fn read_places(source: &Source) -> Option<Table> {
    Table::read(source, ANY_PLACE_COLUMNS)
}

/// A table of places with one of the `quantities`, in one column or in one for each date.
pub(crate) fn read_places_with(source: &Source, quantities: &[Name<'_>]) -> Option<Table> {
    Table::read_for(source, Wanted { anchors: ANY_PLACE_COLUMNS, quantities, by_name: false })
}

impl Table {
    /// Converts the rows' shapes to the frame's coordinates.
    pub fn project_shapes(&mut self, target: Option<&Crs>) -> Option<()> {
        let shapes = self.rows.iter().filter_map(|row| row.geometry.as_ref());
        let mut points: Vec<Point> = shapes.flat_map(Geometry::runs).flatten().copied().collect();
        self.project(self.source.crs.as_ref().or(self.crs.as_ref()), target, &mut points)?;
        let slots = self
            .rows
            .iter_mut()
            .filter_map(|row| row.geometry.as_mut())
            .flat_map(Geometry::vertices_mut);
        slots.zip(points).for_each(|(slot, point)| *slot = point);
        Some(())
    }

    fn project(
        &self,
        from: Option<&Crs>,
        target: Option<&Crs>,
        points: &mut [Point],
    ) -> Option<()> {
        let name = &self.source.name;
        let could_be_degrees = points.iter().copied().all(could_be_degrees);
        let from = from.filter(|crs| !crs.is_undefined() || (could_be_degrees && target.is_some()));
        match (from, target) {
            // GeoJSON that names no system is in degrees by its standard, but often is not.
            (Some(from), _)
                if from.metres_per_unit().is_none()
                    && self.source.is_vector()
                    && !could_be_degrees =>
            {
                self.reading.note(format!(
                    "{name}: its coordinates are too large for degrees, so they were taken to \
                     be the aquifer's"
                ));
            }
            (Some(from), Some(target)) if !from.is_same(target) => {
                from.transform(target, points).map_or_else(|error| self.error(error), Some)?;
                self.reading.note(format!(
                    "{name}: converted from {} to {}",
                    from.name(),
                    target.name()
                ));
            }
            (Some(from), None) if from.metres_per_unit().is_none() && !points.is_empty() => {
                return self.error(
                    "it is in degrees, and the aquifer has no coordinate system to convert them \
                     to; give `aquifer.crs`",
                );
            }
            (None, Some(_)) if self.source.is_vector() => {
                self.reading.warn(format!(
                    "{name} has no coordinate system, so it was taken to be in the aquifer's"
                ));
            }
            _ => {}
        }
        Some(())
    }

    /// The place of each row in the frame's coordinates.
    pub fn points(&self, frame: &Frame) -> Option<Vec<Point>> {
        let declared = self.source.crs.as_ref().or(self.crs.as_ref());
        // A table of attributes may have its places in columns.
        let by_columns = (self.has(X) || self.has_degrees()) && !self.rows.iter().any(has_shape);
        if self.source.is_vector() && !by_columns {
            let only_point = |row: &Row| match &row.geometry {
                Some(Geometry::Points(points)) if points.len() == 1 => Some(points[0]),
                _ => self.row_error(row, "must be a single point"),
            };
            let mut points = all(self.rows.iter().map(only_point))?;
            return self.project(declared, frame.crs(), &mut points).map(|()| points);
        }
        if !(frame.is_rectilinear() || self.has(X) || self.has_degrees()) && self.has(NODE) {
            return Some(
                self.nodes(NODE, frame)?.into_iter().map(|cell| frame.centre(cell)).collect(),
            );
        }
        let (written, from) = if self.has(X) || !(self.has_degrees() || self.has(ROW)) {
            let unit = declared.map_or(Some(frame.metres_per_unit()), Crs::metres_per_unit);
            let written = match unit {
                Some(_) => self.pairs([X, Y], unit)?,
                None => self.in_decimal_degrees([X, Y].map(|name| self.angles(name)), frame)?,
            };
            (written, declared.cloned())
        } else if self.has_degrees() {
            let geographic = declared.filter(|crs| crs.metres_per_unit().is_none()).cloned();
            let written = self.in_decimal_degrees(self.longitudes_and_latitudes(), frame)?;
            (written, geographic.or_else(|| Crs::wgs84().ok()))
        } else {
            return self.centres([ROW, COLUMN], frame);
        };
        let mut points = written.clone();
        self.project(from.as_ref(), frame.crs(), &mut points)?;
        self.follow_stated_crs(&written, &mut points, frame);
        Some(points)
    }

    /// The second place of each row, if the table has one: by `to x` and `to y`, which are in the
    /// same system as `x` and `y`, or by `to row` and `to column`.
    pub fn second_points(&self, frame: &Frame) -> Option<Option<Vec<Point>>> {
        if TO_POINT.into_iter().any(|name| self.has(name)) {
            let declared = self.source.crs.as_ref().or(self.crs.as_ref());
            let unit = declared.map_or(Some(frame.metres_per_unit()), Crs::metres_per_unit);
            let mut points = self.pairs(TO_POINT, unit)?;
            self.project(declared, frame.crs(), &mut points).map(|()| Some(points))
        } else if TO_CELL.into_iter().any(|name| self.has(name)) {
            self.centres(TO_CELL, frame).map(Some)
        } else {
            Some(None)
        }
    }

    /// The cell in plan that each row gives by its number.
    pub fn nodes(&self, name: Name<'_>, frame: &Frame) -> Option<Vec<Cell>> {
        let (numbers, count) = (self.bare_numbers(self.column(name)?.0), frame.cells());
        all(self.rows.iter().map(|row| match numbers.at(row)? {
            node if node.fract() == 0.0 && (1.0..=count as f64).contains(&node) => {
                Some(node as usize - 1)
            }
            _ => self.row_error(row, format_args!("the grid has nodes 1 to {count}")),
        }))
    }

    /// The centre of each row's cell, in a table of rows and columns that count from 1.
    fn centres(&self, names: [Name<'_>; 2], frame: &Frame) -> Option<Vec<Point>> {
        if !frame.is_rectilinear() {
            return self.error("the grid has no rows and columns; give x and y, or `node`");
        }
        let (rows, columns) = (frame.rows(), frame.columns());
        let index = |number: f64, count: usize| {
            let is_valid = number.fract() == 0.0 && (1.0..=count as f64).contains(&number);
            is_valid.then(|| number as usize - 1)
        };
        all(self.rows.iter().zip(self.pairs(names, None)?).map(|(row, [down, across])| {
            let Some((down, across)) = index(down, rows).zip(index(across, columns)) else {
                let message = format!("the grid has rows 1 to {rows} and columns 1 to {columns}");
                return self.row_error(row, message);
            };
            Some(frame.centre(down * columns + across))
        }))
    }

    /// Two columns as points. A length unit in a header is converted to `map_unit`.
    fn pairs(&self, names: [Name<'_>; 2], map_unit: Option<f64>) -> Option<Vec<Point>> {
        let [first, second] = names.map(|name| {
            let (index, unit) = self.column(name)?;
            let written = unit.and_then(|unit| Unit::of(&unit, LENGTH).ok());
            // "ft" beside a map in US survey feet means those.
            let scale = written
                .zip(map_unit)
                .map(|(unit, map)| unit.size() / map)
                .filter(|scale| (scale - 1.0).abs() > SAME_UNIT);
            map_unit.inspect(|map| self.check_unit_of_coordinates(map * scale.unwrap_or(1.0)));
            let numbers = self.bare_numbers(index);
            all(self.rows.iter().map(|row| Some(numbers.at(row)? * scale.unwrap_or(1.0))))
        });
        Some(first?.into_iter().zip(second?).map(Point::from).collect())
    }

    /// The rows' names, or `prefix` and a number where they have none.
    pub fn names(&self, prefix: &str) -> Vec<String> {
        self.rows
            .iter()
            .zip(1..)
            .map(|(row, number)| self.name_of(row).unwrap_or_else(|| format!("{prefix}{number}")))
            .collect()
    }
}
