//! The extent, cell size and coordinate system of the model's grid.

use gis::{Crs, Frame, Geometry, Lattice, Point};

use super::keys::AquiferKeys;
use crate::reading::Location;
use crate::spatial::places::extent;
use crate::spatial::raster::RasterField;
use crate::table::Table;

/// The most cells in a model's grid.
pub(super) const MOST_CELLS: f64 = 25e6;
/// A raster of more cells sets the grid only under the boundary, whatever the `cell_size`.
const MOST_UNCROPPED: u64 = 100_000_000;

/// The grid of the `template`, or else one that covers the `boundary`.
pub(super) fn frame(
    keys: &AquiferKeys,
    template: Option<&mut RasterField<'_>>,
    boundary: Option<&Table>,
) -> Option<Frame> {
    let (at, chosen) = (&keys.at, keys.crs.unless_wrong()?);
    let frame = match (template, boundary, keys.own.cell_size.value) {
        (Some(template), _, cell_size) => {
            let whole = lattice_of(at, template, chosen)?;
            // Results have always had the raster's whole grid, so it is cropped only where it must be.
            let is_too_large = whole.cells() > MOST_UNCROPPED
                || cells_of_size(at, &whole, chosen, cell_size.filter(|_| boundary.is_some()))?
                    > MOST_CELLS;
            let lattice = match boundary {
                Some(boundary) if is_too_large => under(at, &whole, boundary, chosen)?,
                _ => whole,
            };
            from_raster(at, &lattice, chosen, cell_size)?
        }
        (None, Some(boundary), Some(size)) => from_boundary(at, boundary, chosen, size)?,
        (None, ..) => {
            return at.error(
                "nothing sets the grid; give `bottom` as a raster, or a `boundary` and a `cell_size`",
            );
        }
    };
    if frame.crs().is_none() {
        at.reading.warn(
            "the aquifer has no coordinate system, so its map unit was taken to be the metre; give \
             `aquifer.crs`"
                .to_owned(),
        );
    }
    Some(frame)
}

fn from_boundary(
    at: &Location,
    boundary: &Table,
    chosen: Option<&Crs>,
    size: f64,
) -> Option<Frame> {
    let (points, own) = vertices(boundary);
    Outline::projected(at, points, own.or(chosen), chosen)?.covered(at, size)
}

/// Those of a boundary, and their coordinate system if it is known.
fn vertices(boundary: &Table) -> (Vec<Point>, Option<&Crs>) {
    let shapes = boundary.rows.iter().filter_map(|row| row.geometry.as_ref());
    let points: Vec<Point> = shapes.flat_map(Geometry::runs).flatten().copied().collect();
    let could_be_degrees = points.iter().all(|[_, y]| y.abs() <= 90.0);
    let own = boundary.source.crs.as_ref().or(boundary.crs.as_ref());
    (points, own.filter(|crs| crs.metres_per_unit().is_some() || could_be_degrees))
}

/// The grid of the `template`, which takes the `chosen` system if it has none.
fn lattice_of(
    at: &Location,
    template: &mut RasterField<'_>,
    chosen: Option<&Crs>,
) -> Option<Lattice> {
    if let Some(crs) = chosen.filter(|crs| template.assume_crs(crs)) {
        at.reading.set_default_crs(crs.clone());
    }
    let (lattice, name) = (template.lattice()?, &template.name);
    if lattice.crs().is_none() && seems_in_degrees(&lattice) {
        return at.error(format_args!(
            "{name} has no coordinate system, and seems to be in degrees; if so, give \
             `crs = \"EPSG:4326\"`, and if not, `crs = 'LOCAL_CS[\"local\",UNIT[\"metre\",1]]'`"
        ));
    }
    Some(lattice)
}

/// About how many cells of this size, or else of its own, cover a raster.
fn cells_of_size(
    at: &Location,
    raster: &Lattice,
    chosen: Option<&Crs>,
    size: Option<f64>,
) -> Option<f64> {
    let Some(size) = size else { return Some(raster.cells() as f64) };
    let crs = Outline::projected(at, raster.middle_cell().to_vec(), raster.crs(), chosen)?.crs;
    Some(raster.cells() as f64 * (equal_area_side(at, raster, crs.as_ref())? / size).powi(2))
}

/// The part of a raster that lies under a boundary.
fn under(
    at: &Location,
    raster: &Lattice,
    boundary: &Table,
    chosen: Option<&Crs>,
) -> Option<Lattice> {
    let (mut points, own) = vertices(boundary);
    if let Some((own, target)) = own.or(chosen).zip(raster.crs()) {
        own.transform(target, &mut points).map_or_else(|error| boundary.error(error), Some)?;
    }
    at.reading
        .note(format!("the model's grid covers only the box around {}", boundary.source.name));
    raster.cropped(&points).or_else(|| {
        at.error("the aquifer has no cell; check that the boundary and the rasters overlap")
    })
}

fn from_raster(
    at: &Location,
    raster: &Lattice,
    chosen: Option<&Crs>,
    cell_size: Option<f64>,
) -> Option<Frame> {
    let keeps_crs = chosen.zip(raster.crs()).is_none_or(|(chosen, own)| chosen.is_same(own));
    match (raster.frame().filter(|_| keeps_crs), cell_size) {
        (Some(frame), None) => {
            within_limit(at, [frame.columns() as f64, frame.rows() as f64]).map(|_| frame)
        }
        (Some(frame), Some(size)) => {
            let [columns, rows] = within_limit(at, frame.size().map(|length| length / size))?;
            let (unit, crs) = (frame.metres_per_unit(), frame.crs().cloned());
            let sized = Frame::new(&vec![size; columns], &vec![size; rows], unit, crs);
            Some(sized.placed([0.0; 2], frame.corners()[0], frame.rotation()))
        }
        (None, _) => {
            let outline = Outline::projected(at, raster.outline(), raster.crs(), chosen)?;
            let side = equal_area_side(at, raster, outline.crs.as_ref())?;
            let own_size = format!("{side:.1e}").parse().unwrap_or(side);
            outline.covered(at, cell_size.unwrap_or(own_size))
        }
    }
}

fn seems_in_degrees(raster: &Lattice) -> bool {
    let ([corner, beside, _], outline) = (raster.middle_cell(), raster.outline());
    // A model of a sand tank has small cells too, but starts at the origin.
    let finest = if outline.contains(&[0.0; 2]) { 0.1 } else { 0.51 };
    (beside[0] - corner[0]).abs() < finest
        && outline.iter().all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0)
}

/// The side of a square with the area of the raster's cells, in metres.
fn equal_area_side(at: &Location, raster: &Lattice, target: Option<&Crs>) -> Option<f64> {
    let mut cell = raster.middle_cell();
    if let Some((own, target)) = raster.crs().zip(target) {
        at.checked(own.transform(target, &mut cell))?;
    }
    let [across, down] =
        [cell[1], cell[2]].map(|corner| (corner[0] - cell[0][0]).hypot(corner[1] - cell[0][1]));
    Some((across * down).sqrt() * target.and_then(Crs::metres_per_unit).unwrap_or(1.0))
}

/// Points that a grid must cover, in a system whose lengths are true.
struct Outline {
    points: Vec<Point>,
    crs: Option<Crs>,
}

impl Outline {
    /// Takes the `chosen` system or else the points' `own`, and UTM where that distorts lengths.
    fn projected(
        at: &Location,
        mut points: Vec<Point>,
        own: Option<&Crs>,
        chosen: Option<&Crs>,
    ) -> Option<Self> {
        let Some(own) = own else { return Some(Self { points, crs: None }) };
        let middle = [0, 1]
            .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
        let middle_in = |crs: &Crs| {
            let mut moved = [middle];
            own.transform(crs, &mut moved).map(|()| moved[0])
        };
        let wanted = chosen.unwrap_or(own);
        let crs = if wanted.is_true_to_scale(at.checked(middle_in(wanted))?) {
            wanted.clone()
        } else {
            at.checked(Crs::wgs84().and_then(|wgs84| Crs::utm_at(middle_in(&wgs84)?)))?
        };
        at.checked(own.transform(&crs, &mut points))?;
        Some(Self { points, crs: Some(crs) })
    }

    /// A north-up grid of squares of this `size` in metres.
    fn covered(self, at: &Location, size: f64) -> Option<Frame> {
        let unit = self.crs.as_ref().and_then(Crs::metres_per_unit).unwrap_or(1.0);
        let (step, [low, high]) = (size / unit, extent(&self.points));
        let low = low.map(|low| (low / step + 1e-6).floor());
        let high = high.map(|high| (high / step - 1e-6).ceil());
        let [columns, rows] = within_limit(at, [high[0] - low[0], high[1] - low[1]])?;
        let system = self.crs.as_ref().map_or("no known system", Crs::name);
        at.reading.note(format!(
            "the model's grid has {rows} x {columns} cells of {size} m, in {system}; give x and y \
             in that system"
        ));
        let frame = Frame::new(&vec![size; columns], &vec![size; rows], unit, self.crs);
        Some(frame.placed([0.0; 2], [low[0] * step, high[1] * step], 0.0))
    }
}

/// Columns and rows, rounded up, checked before anything of that size is made.
fn within_limit(at: &Location, counts: [f64; 2]) -> Option<[usize; 2]> {
    let [columns, rows] = counts.map(|count| (count - 1e-3).ceil().max(1.0));
    if columns * rows <= MOST_CELLS {
        Some([columns as usize, rows as usize])
    } else {
        at.error(format_args!(
            "the grid would have {rows} x {columns} cells, and the limit is {MOST_CELLS}; \
             give a larger `cell_size`, or a smaller `boundary`"
        ))
    }
}
