//! Where new wells may stand: the areas that are allowed and excluded, candidates, and small lots.

use std::collections::BTreeMap;

use flow::Cell;
use gis::Point;
use siting::Exclusion;

use super::wells::WellKeys;
use crate::model::Model;
use crate::spatial::outside::read_chosen_places;
use crate::spatial::shapes::{Areas, Rings, polygons, read_shapes};
use crate::table::{Row, Source};
use crate::values::text::quoted;

/// A place for a well that has its own name or coordinates.
#[derive(Debug, Clone)]
pub(crate) struct Lot {
    pub name: Option<String>,
    /// On the map.
    pub place: Point,
    /// The runs of layers, from 0, that a well there may be open to.
    layers: Vec<[usize; 2]>,
}

const EVERY_LAYER: [usize; 2] = [0, usize::MAX];

impl Lot {
    /// With its cell in plan, or with each of those of a DISU grid that lie under it.
    fn in_cells(self, model: &Model) -> impl Iterator<Item = (Cell, Self)> {
        let cells = model.cells_at(self.place).into_iter();
        cells.filter(|&cell| cell < model.frame.cells()).map(move |cell| (cell, self.clone()))
    }
}

/// Where wells may be, in plan.
pub(super) struct Sites {
    /// Why no well may be in a cell, for each that has a reason.
    pub exclusions: Vec<Option<Exclusion>>,
    pub excluded: Vec<Rings>,
    /// A well in one of these cells stands at its lot.
    pub lots: BTreeMap<Cell, Lot>,
}

/// The rules on sites, as they bear on a point.
struct Judge<'a> {
    model: &'a Model,
    allowed: Option<&'a [Rings]>,
    excluded: &'a [Rings],
    clearance: f64,
}

impl Judge<'_> {
    fn exclusion(&self, place: Point) -> Option<Exclusion> {
        let is_in = |areas: &[Rings]| areas.iter().any(|rings| grid::encloses(rings, place));
        let is_near = |(_, well)| self.model.metres_between(well, place) < self.clearance - 1e-6;
        (is_in(self.excluded).then_some(Exclusion::Excluded))
            .or_else(|| self.model.neighbours().any(is_near).then_some(Exclusion::Clearance))
            .or_else(|| (!self.allowed.is_none_or(is_in)).then_some(Exclusion::NotAllowed))
    }
}

impl Sites {
    pub fn read(
        keys: &WellKeys,
        model: &Model,
        screens: Option<&[[usize; 2]]>,
        destination: Point,
    ) -> Self {
        let (frame, candidates) = (&model.frame, keys.candidates.get());
        let (mut exclusions, mut lots) = (vec![None; frame.cells()], Vec::new());
        let mut allowed = None;
        if let Some(sources) = keys.allowed.get() {
            exclusions.fill(Some(Exclusion::NotAllowed));
            let areas = sources
                .iter()
                .filter_map(|source| read_allowed(source, model, &mut exclusions, &mut lots));
            allowed = Some(areas.collect::<Vec<_>>().concat());
        }
        let clearance = keys.clearance.value.unwrap_or_default();
        for (_, place) in model.neighbours().filter(|_| clearance > 0.0) {
            cells_within(model, place, clearance)
                .for_each(|cell| exclusions[cell] = Some(Exclusion::Clearance));
        }
        // Among candidates, a polygon that covers no centre may still exclude one.
        let excluded = match candidates {
            Some(_) => polygons(&keys.exclude.value, frame).unwrap_or_default(),
            None => {
                let areas = Areas::read(&keys.exclude.value, frame);
                areas.cells.iter().for_each(|&cell| exclusions[cell] = Some(Exclusion::Excluded));
                areas.polygons
            }
        };
        if let Some(source) = candidates {
            exclusions.fill(Some(Exclusion::NotAllowed));
            lots = read_candidates(source, model).unwrap_or_default();
        }

        let judge = Judge { model, allowed: allowed.as_deref(), excluded: &excluded, clearance };
        // In one cell the model sees no difference between places, but for their pipes.
        lots.sort_by(|a, b| {
            model
                .metres_between(a.1.place, destination)
                .total_cmp(&model.metres_between(b.1.place, destination))
        });
        let (mut chosen, mut passed_over) = (BTreeMap::<Cell, Lot>::new(), Vec::new());
        for (cell, lot) in lots {
            // A small polygon holds its point, whatever rounding says.
            let exclusion = judge
                .exclusion(lot.place)
                .filter(|&it| candidates.is_some() || it != Exclusion::NotAllowed);
            if let Some(kept) = chosen.get_mut(&cell).filter(|_| exclusion.is_none()) {
                if kept.place == lot.place {
                    kept.layers.extend(lot.layers);
                } else {
                    passed_over.push(lot);
                }
            } else if exclusion.is_none()
                && (exclusions[cell].is_some() || lot.place == frame.centre(cell))
            {
                exclusions[cell] = None;
                chosen.insert(cell, lot);
            } else if exclusions[cell].is_some() {
                exclusions[cell] = exclusion;
            }
        }
        let why = "a cell holds one site, which is the nearest to the destination";
        warn_of_left_out(keys, passed_over.iter(), why);
        if let Some(screens) = screens.filter(|_| model.is_stacked()) {
            for (cell, exclusion) in exclusions.iter_mut().enumerate() {
                let place = chosen.get(&cell).map_or_else(|| frame.centre(cell), |lot| lot.place);
                *exclusion = exclusion
                    .or((!screens.contains(&model.layers_at(place, cell).map(|layer| layer - 1)))
                        .then_some(Exclusion::Layer));
            }
        }
        Self { exclusions, excluded, lots: chosen }
    }

    /// Names the lots that the aquifer's own boundaries and wells rule out.
    pub fn warn_of_occupied(&self, keys: &WellKeys, bars: &[Option<Exclusion>]) {
        let occupied =
            self.lots.iter().filter(|(cell, _)| bars[**cell] == Some(Exclusion::Occupied));
        let why = "no new well may share its cell with a boundary or another user's well";
        warn_of_left_out(keys, occupied.map(|(_, lot)| lot), why);
    }

    /// The cells under candidates that are in none of the layers that their rows give.
    pub fn closed_layers<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Cell> + 'a {
        self.lots.iter().flat_map(move |(&place, lot)| {
            let is_open =
                move |layer| lot.layers.iter().any(|run| (run[0]..=run[1]).contains(&layer));
            let cells = model.aquifer.grid.stack(place);
            cells.filter(move |&cell| !is_open(model.layers_at(lot.place, cell)[0] - 1))
        })
    }
}

fn warn_of_left_out<'a>(keys: &WellKeys, mut lots: impl Iterator<Item = &'a Lot>, why: &str) {
    let Some(Lot { name, place: [x, y], .. }) = lots.next() else { return };
    let first =
        name.as_ref().map_or_else(|| format!("that at x {x}, y {y}"), |it| quoted(it).to_string());
    let count = 1 + lots.count();
    let key = if keys.candidates.is_given { &*keys.candidates } else { &*keys.allowed };
    let verb = if count == 1 { "was" } else { "were" };
    key.warn(format_args!("{why}, so {count} {verb} left out, such as {first}"));
}

/// Opens the cells whose centres a file's polygons cover. One that covers no more than one is a lot.
fn read_allowed(
    source: &Source,
    model: &Model,
    exclusions: &mut [Option<Exclusion>],
    lots: &mut Vec<(Cell, Lot)>,
) -> Option<Vec<Rings>> {
    let (frame, mut table) = (&model.frame, read_shapes(source)?);
    let (polygons, mut outside) = (table.polygons(frame.crs())?, Vec::<&Row>::new());
    for (rings, row) in polygons.iter().zip(&table.rows) {
        let cells = frame.cells_inside(rings);
        cells.iter().for_each(|&cell| exclusions[cell] = None);
        let place = match cells[..] {
            [] => grid::interior_point(rings),
            [only] => Some(frame.centre(only)),
            _ => continue,
        };
        let before = lots.len();
        lots.extend(place.into_iter().flat_map(|place| {
            Lot { name: table.name_of(row), place, layers: vec![EVERY_LAYER] }.in_cells(model)
        }));
        outside.extend((lots.len() == before).then_some(row));
    }
    if !outside.is_empty() || polygons.is_empty() {
        let (idle, count, key) = (outside.len(), polygons.len(), &source.at.key);
        table.warn(format_args!("{idle} of its {count} polygons cover no cell's centre and lie outside the grid, and so have no effect in `{key}`"));
    }
    Some(polygons)
}

fn read_candidates(source: &Source, model: &Model) -> Option<Vec<(Cell, Lot)>> {
    let Model { frame, aquifer, .. } = model;
    let table = read_chosen_places(source, frame, aquifer)?;
    let places = table.points(frame)?;
    table.cells_of(&places, frame, aquifer)?;
    let layers = match aquifer.grid.is_flat() {
        true => vec![None; places.len()],
        false => model.layers_of(&table)?,
    };
    let lots = places.into_iter().zip(layers).zip(&table.rows).map(|((place, layers), row)| Lot {
        name: table.name_of(row),
        place,
        layers: vec![layers.unwrap_or(EVERY_LAYER)],
    });
    Some(lots.flat_map(|lot| lot.in_cells(model)).collect())
}

/// The cells whose centres are nearer than `radius` to a map point on the grid.
fn cells_within(model: &Model, place: Point, radius: f64) -> impl Iterator<Item = Cell> {
    let (frame, grid) = (&model.frame, &model.aquifer.grid);
    let centre = frame.to_local(place);
    let [(top, left), (bottom, right)] = [-radius, radius].map(|reach| {
        let corner =
            [0, 1].map(|axis| (centre[axis] + reach).clamp(0.0, frame.size()[axis] - 1e-3));
        // Polygons count as one row, all of which is searched.
        let end = if reach < 0.0 { 0 } else { frame.cells() - 1 };
        grid.row_and_column(
            frame.locate_local(corner).filter(|_| grid.is_rectilinear()).unwrap_or(end),
        )
    });
    let cells = (top..=bottom)
        .flat_map(move |row| (left..=right).map(move |column| grid.cell(row, column)));
    cells.filter(move |&cell| {
        let [across, down] = frame.within(cell, [0.5; 2]);
        (across - centre[0]).hypot(down - centre[1]) < radius - 1e-6
    })
}
