//! The aquifer's outline, and its top and bottom.

use flow::{Aquifer, Grid};
use gis::Frame;

use super::extent;
use super::keys::{AquiferKeys, OwnAquiferKeys};
use crate::keys::Key;
use crate::model::Model;
use crate::spatial::field::FieldSource;
use crate::spatial::places::describe;
use crate::spatial::raster::RasterField;
use crate::spatial::shapes::read_shapes;
use crate::table::Table;
use crate::values::units::Unit;

const MOST_ACTIVE_CELLS: usize = 10_000_000;

/// The two fields that bound the aquifer.
struct Surfaces<'a> {
    top: &'a FieldSource,
    /// The bottom, or the thickness.
    lower: &'a FieldSource,
    is_thickness: bool,
}

/// The grid in plan.
pub(super) struct Site<'a> {
    pub frame: Frame,
    /// The cells inside the boundary, if there is one.
    pub inside: Option<Vec<bool>>,
    /// The raster that set it.
    template: Option<RasterField<'a>>,
}

/// A model with its grid, active cells, top and bottom.
pub(super) fn read(keys: &AquiferKeys) -> Option<Model> {
    let surfaces = Surfaces::of(&keys.own)?;
    let Surfaces { top, lower, is_thickness } = surfaces;
    let site = Site::read(keys, [lower, top])?;
    let (length_unit, Site { frame, inside, template }) = (site.length_unit(), site);
    let (active, [tops, lowers]) = surfaces.values(template.as_ref(), &frame, inside)?;
    check_count(keys, &active)?;
    let checks = [top.check(&tops, &frame, &active), lower.check(&lowers, &frame, &active)];
    let bottoms = if is_thickness {
        tops.iter().zip(lowers).map(|(top, thickness)| top - thickness).collect()
    } else {
        lowers
    };

    let [widths, heights] = frame.spacing();
    let mut aquifer = Aquifer::uniform(Grid::new(widths, heights), 1.0, 0.0, 1.0);
    (aquifer.active, aquifer.top, aquifer.bottom) = (active, tops, bottoms);
    if checks.iter().all(Option::is_some) {
        check_thickness(lower, &aquifer, &frame);
    }
    Some(Model::new(frame, aquifer, length_unit))
}

impl<'a> Site<'a> {
    /// The first of the `surfaces` that is a raster sets the grid.
    pub fn read(
        keys: &AquiferKeys,
        surfaces: impl IntoIterator<Item = &'a FieldSource>,
    ) -> Option<Self> {
        let mut template = match surfaces.into_iter().find(|field| field.is_raster()) {
            Some(field) => Some(field.open_raster(keys.crs.get())?),
            None => None,
        };
        let boundary = match &keys.own.boundary {
            key if key.is_given => Some(read_shapes(key.get()?)?),
            _ => None,
        };
        let frame = extent::frame(keys, template.as_mut(), boundary.as_ref())?;
        let inside = match boundary {
            Some(boundary) => Some(cells_inside(boundary, &frame)?),
            None => None,
        };
        Some(Self { frame, inside, template })
    }

    pub fn length_unit(&self) -> Unit {
        let own = self.template.as_ref().and_then(|template| template.unit.clone());
        own.unwrap_or_else(|| Unit::length("m", 1.0))
    }
}

/// Whichever of the two is given, and whether that is the thickness.
pub(super) fn lower_surface<'a>(
    bottom: &'a Key<Option<FieldSource>>,
    thickness: &'a Key<Option<FieldSource>>,
) -> Option<(&'a FieldSource, bool)> {
    let lower = match (bottom.is_given, thickness.is_given) {
        (true, true) => thickness.error("give either this or `bottom`, not both"),
        (true, false) => bottom.get(),
        (false, true) => thickness.get(),
        (false, false) => {
            bottom.missing(
                "the aquifer's base, as in { file = \"bottom.tif\", unit = \"m\" }, or a \
                 `thickness`",
            );
            None
        }
    };
    Some((lower?, thickness.is_given))
}

impl<'a> Surfaces<'a> {
    fn of(keys: &'a OwnAquiferKeys) -> Option<Self> {
        let (top, lower) = (keys.top.require(), lower_surface(&keys.bottom, &keys.thickness));
        let (lower, is_thickness) = lower?;
        Some(Self { top: top?, lower, is_thickness })
    }

    /// The active cells, and the top and the lower field with gaps. The `template` is open already.
    /// It outlines the aquifer, unless the cells `inside` a boundary are given.
    fn values(
        &self,
        template: Option<&RasterField<'_>>,
        frame: &Frame,
        inside: Option<Vec<bool>>,
    ) -> Option<(Vec<bool>, [Vec<f64>; 2])> {
        let is_top_first = !self.lower.is_raster();
        let [first, second] =
            if is_top_first { [self.top, self.lower] } else { [self.lower, self.top] };
        let has_boundary = inside.is_some();
        let mut active = inside.unwrap_or_else(|| vec![true; frame.cells()]);
        let firsts = match template {
            Some(template) if has_boundary => template.onto(frame, &active),
            Some(template) => template.outlining(frame, is_top_first),
            None => first.with_gaps(frame, &active),
        };
        if let Some(values) = firsts.as_ref().filter(|_| !has_boundary) {
            active = values.iter().map(|value| !value.is_nan()).collect();
        }
        // A map of thickness often runs out to zero where the aquifer ends.
        let end_at_zero = |active: &mut [bool], lowers: &Option<Vec<f64>>| {
            let thicknesses = lowers.iter().flatten().filter(|_| self.is_thickness);
            active.iter_mut().zip(thicknesses).for_each(|(active, &it)| *active &= it != 0.0);
        };
        let [tops, lowers] = if is_top_first {
            let lowers = second.with_gaps(frame, &active);
            end_at_zero(&mut active, &lowers);
            [firsts, lowers]
        } else {
            end_at_zero(&mut active, &firsts);
            [second.with_gaps(frame, &active), firsts]
        };
        Some((active, [tops?, lowers?]))
    }
}

fn cells_inside(mut boundary: Table, frame: &Frame) -> Option<Vec<bool>> {
    let polygons = boundary.polygons(frame.crs())?;
    let mut areas: Vec<_> =
        polygons.iter().map(|it| frame.cells_inside(it)).zip(&boundary.rows).collect();
    areas.sort_by_key(|(cells, _)| std::cmp::Reverse(cells.len()));
    let (mut is_inside, mut enclosed) = (vec![false; frame.cells()], Vec::new());
    for (cells, row) in &areas {
        if (1..areas[0].0.len()).contains(&cells.len()) && cells.iter().all(|&it| is_inside[it]) {
            enclosed.push(*row);
        }
        cells.iter().for_each(|&cell| is_inside[cell] = true);
    }
    if !enclosed.is_empty() {
        boundary.warn(format_args!(
            "a larger outline holds all of {}, which so has no effect; if that is a hole, cut it \
             out of the larger one",
            boundary.labels(&enclosed)
        ));
    }
    Some(is_inside)
}

pub(super) fn check_count(keys: &AquiferKeys, active: &[bool]) -> Option<()> {
    match active.iter().filter(|&&active| active).count() {
        0 => keys
            .at
            .error("the aquifer has no cell; check that the boundary and the rasters overlap"),
        count @ MOST_ACTIVE_CELLS.. => keys.at.error(format_args!(
            "has {count} active cells, and the limit is {MOST_ACTIVE_CELLS}; give a larger \
             `cell_size`"
        )),
        _ => Some(()),
    }
}

fn check_thickness(lower: &FieldSource, aquifer: &Aquifer, frame: &Frame) {
    let Aquifer { top, bottom, .. } = aquifer;
    let mut inverted = aquifer.active_cells().filter(|&cell| top[cell] <= bottom[cell]);
    if let Some(first) = inverted.next() {
        let (count, place) = (1 + inverted.count(), describe(frame, first));
        lower.at.data_error::<()>(format_args!(
            "the top is not above the bottom in {count} cell(s), the first at {place}, where they \
             are {:.2} m and {:.2} m; check the units, or make those cells nodata",
            top[first], bottom[first]
        ));
    }
}
