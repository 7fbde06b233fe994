//! A model's grid, placed on the map.

use std::sync::Arc;

use grid::{Plan, Rectilinear};

use crate::{Crs, Point};

/// The raster over polygons has about so many pixels for each, and at most so many in all.
const PIXELS: [f64; 2] = [64.0, 4e6];

/// A grid's place on the map. Rectangles are numbered row by row from the upper left. It knows no
/// layers: a cell of a lower one has the place of the cell over it.
///
/// *Map* coordinates are in the units of the CRS. *Local* ones are in metres from the grid's
/// upper left corner, along a row and down a column.
#[derive(Debug, Clone)]
pub struct Frame {
    crs: Option<Crs>,
    corner: Point,
    /// Anticlockwise, in degrees.
    rotation: f64,
    metres_per_unit: f64,
    plan: Plan,
    /// The cells, or over polygons a raster that is fine enough to show them.
    grid: Arc<Rectilinear>,
}

impl Frame {
    /// An unrotated grid whose upper left corner is at the map's origin. Sizes are in metres.
    pub fn new(
        column_widths: &[f64],
        row_heights: &[f64],
        metres_per_unit: f64,
        crs: Option<Crs>,
    ) -> Self {
        let grid = Rectilinear::new(column_widths.to_vec(), row_heights.to_vec());
        Self::of_plan(Plan::Rectilinear(grid.into()), metres_per_unit, crs)
    }

    /// The same for cells of any shape. The rows and columns of polygons are those of a raster over
    /// them.
    #[doc(hidden)]
    pub fn of_plan(plan: Plan, metres_per_unit: f64, crs: Option<Crs>) -> Self {
        let grid = match &plan {
            Plan::Rectilinear(grid) => grid.clone(),
            Plan::Polygons(_) => {
                let ([width, height], [each, most]) = (plan.extent(), PIXELS);
                let side = (width * height / (each * plan.cells() as f64).min(most)).sqrt();
                let [columns, rows] =
                    [width, height].map(|size| (size / side).ceil().min(most) as usize);
                Rectilinear::even(rows, columns, plan.extent()).into()
            }
        };
        Self { crs, corner: [0.0; 2], rotation: 0.0, metres_per_unit, plan, grid }
    }

    /// Whether the cells stand in rows and columns.
    pub fn is_rectilinear(&self) -> bool {
        matches!(self.plan, Plan::Rectilinear(_))
    }

    /// The same grid, turned anticlockwise by `degrees` and moved so that `local` lies at `map`.
    pub fn placed(mut self, local: Point, map: Point, degrees: f64) -> Self {
        (self.corner, self.rotation) = ([0.0; 2], degrees);
        let offset = self.to_map(local);
        self.corner = [map[0] - offset[0], map[1] - offset[1]];
        self
    }

    /// Equal cells over the same ground.
    pub fn regridded(&self, rows: usize, columns: usize) -> Self {
        let grid = Arc::new(Rectilinear::even(rows, columns, self.size()));
        Self { plan: Plan::Rectilinear(grid.clone()), grid, ..self.clone() }
    }

    /// The coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The angle from east to the rows, anticlockwise, in degrees.
    pub fn rotation(&self) -> f64 {
        self.rotation
    }

    /// The length of one map unit.
    pub fn metres_per_unit(&self) -> f64 {
        self.metres_per_unit
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.grid.rows()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.grid.columns()
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.plan.cells()
    }

    /// The width and height of the whole grid, in metres.
    pub fn size(&self) -> [f64; 2] {
        self.grid.extent()
    }

    /// The widths of the columns and the heights of the rows, in metres.
    pub fn spacing(&self) -> [Vec<f64>; 2] {
        self.grid.spacing().map(<[f64]>::to_vec)
    }

    /// Whether all columns are alike, and all rows, as they are in a raster.
    pub fn is_even(&self) -> bool {
        self.is_rectilinear()
            && self
                .grid
                .spacing()
                .iter()
                .all(|sizes| sizes.iter().all(|size| (size / sizes[0] - 1.0).abs() < 1e-6))
    }

    /// From local coordinates to the map's.
    pub fn to_map(&self, local: Point) -> Point {
        let (sin, cos) = self.rotation.to_radians().sin_cos();
        let [along, down] = local.map(|metres| metres / self.metres_per_unit);
        [self.corner[0] + along * cos + down * sin, self.corner[1] + along * sin - down * cos]
    }

    /// From the map's coordinates to local ones.
    pub fn to_local(&self, map: Point) -> Point {
        let (sin, cos) = self.rotation.to_radians().sin_cos();
        let [east, north] =
            [0, 1].map(|axis| (map[axis] - self.corner[axis]) * self.metres_per_unit);
        [east * cos + north * sin, east * sin - north * cos]
    }

    /// The local coordinates of a point in a cell, given as shares of its width and height. In a
    /// polygon that is always its centre.
    pub fn within(&self, cell: usize, shares: [f64; 2]) -> Point {
        match &self.plan {
            Plan::Rectilinear(grid) => grid.within(cell % self.cells(), shares),
            Plan::Polygons(_) => self.plan.centre(cell % self.cells()),
        }
    }

    /// The map coordinates of a cell's centre.
    pub fn centre(&self, cell: usize) -> Point {
        self.to_map(self.within(cell, [0.5; 2]))
    }

    /// The cell that holds a map point. A point on an edge belongs to the cell east or south.
    pub fn locate(&self, map: Point) -> Option<usize> {
        self.locate_local(self.to_local(map))
    }

    /// [`Self::locate`] for local coordinates.
    pub fn locate_local(&self, local: Point) -> Option<usize> {
        self.plan.locate(local)
    }

    /// The map coordinates of the four corners.
    pub fn corners(&self) -> [Point; 4] {
        let [width, height] = self.size();
        [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]].map(|local| self.to_map(local))
    }

    /// The cells whose centres lie inside a polygon, given as rings of map points.
    pub fn cells_inside(&self, rings: &[Vec<Point>]) -> Vec<usize> {
        let rings: Vec<_> = rings.iter().map(|ring| self.local_run(ring)).collect();
        if self.is_rectilinear() {
            return self.grid.cells_inside(&rings);
        }
        (0..self.cells()).filter(|&cell| grid::encloses(&rings, self.plan.centre(cell))).collect()
    }

    /// The cells that a polygon of map points reaches into, with its area in each, in square metres.
    pub fn coverage(&self, rings: &[Vec<Point>]) -> Vec<(usize, f64)> {
        self.grid.coverage(&rings.iter().map(|ring| self.local_run(ring)).collect::<Vec<_>>())
    }

    /// Cuts a line of map points at the cell edges. Each piece is its cell, and the distances
    /// along the line, in metres, at which it begins and ends.
    pub fn cut(&self, line: &[Point]) -> Vec<(usize, [f64; 2])> {
        self.grid.cut(&self.local_run(line))
    }

    fn local_run(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.to_local(point)).collect()
    }

    /// GDAL's six numbers, taking the cells to be even.
    pub(crate) fn geotransform(&self) -> [f64; 6] {
        let (sin, cos) = self.rotation.to_radians().sin_cos();
        let [width, height] = self.size().map(|metres| metres / self.metres_per_unit);
        let (across, down) = (width / self.columns() as f64, height / self.rows() as f64);
        [self.corner[0], across * cos, down * sin, self.corner[1], across * sin, -down * cos]
    }
}
