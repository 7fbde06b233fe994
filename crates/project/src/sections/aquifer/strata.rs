//! The outline of an aquifer of several layers, and their tops and bottoms.

use flow::{Aquifer, Grid};
use gis::Frame;

use super::extent::MOST_CELLS;
use super::geometry::{Site, check_count, lower_surface};
use super::keys::AquiferKeys;
use super::layers::LayerKeys;
use crate::model::Model;
use crate::reading::all;
use crate::spatial::field::FieldSource;
use crate::spatial::places::describe;
use crate::values::text::counted;

const MOST_LAYERS: usize = 200;
/// A thinner layer is absent, in metres. Surfaces that are meant to meet differ so much by rounding.
const THINNEST: f64 = 1e-3;

/// A layer's bottom or thickness, with gaps.
struct Stratum<'a> {
    source: &'a FieldSource,
    is_thickness: bool,
    values: Vec<f64>,
}

/// A model with its grid, active cells, tops and bottoms.
pub(super) fn read(keys: &AquiferKeys, layers: &[(usize, LayerKeys)]) -> Option<Model> {
    crate::keys::refuse(&[&keys.own.bottom, &keys.own.thickness], "beside `layers`");
    check_list(keys, layers)?;
    let lowers = layers.iter().map(|(_, it)| lower_surface(&it.own.bottom, &it.own.thickness));
    let (top, lowers) = (keys.own.top.require(), all(lowers));
    let (top, lowers) = (top?, lowers?);
    let surfaces = lowers.iter().rev().map(|lower| lower.0).chain([top]);
    let site = Site::read(keys, surfaces)?;
    let (length_unit, frame) = (site.length_unit(), site.frame);
    if (frame.cells() * layers.len()) as f64 > MOST_CELLS {
        return keys.layers.error(format_args!(
            "{} layers of {} cells pass the limit of {MOST_CELLS} cells; give a larger `cell_size`",
            layers.len(),
            frame.cells()
        ));
    }

    let has_boundary = site.inside.is_some();
    let mut inside = site.inside.unwrap_or_else(|| vec![true; frame.cells()]);
    let strata = all(lowers.into_iter().map(|(source, is_thickness)| {
        Some(Stratum { source, is_thickness, values: source.with_gaps(&frame, &inside)? })
    }));
    let (tops, strata) = (top.with_gaps(&frame, &inside)?, strata?);
    if !has_boundary {
        inside = outline(&tops, &strata);
    }
    top.check(&tops, &frame, &inside)?;

    let [widths, heights] = frame.spacing();
    let grid = Grid::new(widths, heights).with_layers(layers.len());
    let mut aquifer = Aquifer::uniform(grid, 1.0, 0.0, 1.0);
    (aquifer.active, aquifer.top, aquifer.bottom) = Default::default();
    let mut level = tops.clone();
    all(strata.iter().map(|stratum| stratum.add(&mut aquifer, &mut level, &inside, &frame)))?;
    check_count(keys, &aquifer.active)?;
    let is_hole = |&place: &usize| inside[place] && aquifer.highest_active(place).is_none();
    if let Some(first) = (0..frame.cells()).find(is_hole).filter(|_| has_boundary) {
        keys.layers.warn(format_args!(
            "there is no layer in {} of the `boundary`, the first at {}, so the aquifer ends there",
            counted((0..frame.cells()).filter(is_hole).count(), "cell"),
            describe(&frame, first)
        ));
    }
    let mut model = Model::new(frame, aquifer, length_unit);
    model.model_top = Some(tops.repeat(layers.len()));
    Some(model)
}

fn check_list(keys: &AquiferKeys, layers: &[(usize, LayerKeys)]) -> Option<()> {
    if !(1..=MOST_LAYERS).contains(&layers.len()) {
        return keys.layers.error(format_args!("must list from 1 to {MOST_LAYERS} layers"));
    }
    match layers.iter().zip(0..).find(|((position, _), expected)| position != expected) {
        Some((_, missing)) => keys.layers.error(format_args!(
            "has no layer {}; list each with its `bottom`, as [[aquifer.layers]]",
            missing + 1
        )),
        None => Some(()),
    }
}

/// The places where some layer's raster has a value; or where the top has one, if the lowest layer
/// has no raster and so is everywhere.
fn outline(tops: &[f64], strata: &[Stratum<'_>]) -> Vec<bool> {
    let rasters = || strata.iter().filter(|stratum| stratum.source.is_raster());
    let has_base = strata.last().is_some_and(|lowest| lowest.source.is_raster());
    let has_layer = |place: usize| {
        rasters()
            .any(|it| !(it.values[place].is_nan() || it.is_thickness && it.values[place] == 0.0))
    };
    (0..tops.len()).map(|at| if has_base { has_layer(at) } else { !tops[at].is_nan() }).collect()
}

impl Stratum<'_> {
    /// Adds its cells under the `level`, which falls to its bottom.
    fn add(
        &self,
        aquifer: &mut Aquifer,
        level: &mut [f64],
        inside: &[bool],
        frame: &Frame,
    ) -> Option<()> {
        let has_value = |(&inside, value): (&bool, &f64)| inside && !value.is_nan();
        let given: Vec<bool> = inside.iter().zip(&self.values).map(has_value).collect();
        self.source.check(&self.values, frame, &given)?;
        let (mut present, mut crossing) = (0, Vec::new());
        for (place, (level, &value)) in level.iter_mut().zip(&self.values).enumerate() {
            let bottom = if self.is_thickness { *level - value } else { value };
            let is_active = given[place] && *level - bottom >= THINNEST;
            crossing.extend((given[place] && bottom - *level > THINNEST).then_some(place));
            aquifer.active.push(is_active);
            aquifer.passes_through.push(inside[place] && !is_active);
            aquifer.top.push(*level);
            *level = if is_active { bottom } else { *level };
            aquifer.bottom.push(*level);
            present += usize::from(is_active);
        }
        let (at, places) = (&self.source.at, inside.iter().filter(|&&inside| inside).count());
        if present == 0 && places > 0 {
            return at.data_error(
                "the layer has no thickness anywhere; list the layers from the top down, and check \
                 the units",
            );
        } else if let Some(&first) = crossing.first() {
            at.warn(format_args!(
                "it is above the layer's top in {}, the first at {}, so the layer is absent there; \
                 if that is meant, make those cells nodata",
                counted(crossing.len(), "cell"),
                describe(frame, first)
            ));
        }
        if present < places {
            at.reading.note(format!(
                "`{}`: the layer is absent from {} of {places} cells, where water passes straight \
                 from the one above to the one below",
                at.key,
                places - present
            ));
        }
        Some(())
    }
}
