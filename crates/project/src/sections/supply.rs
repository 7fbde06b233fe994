//! The `[supply]` section, and the siting problem that it poses with `[wells]`, `[costs]`,
//! `[quality]` and `[uncertainty]`.

use std::collections::BTreeMap;

use flow::Cell;
use gis::Point;
use siting::{Exclusion, Problem, Pumping};

use super::costs::CostKeys;
use super::monitors;
use super::quality::QualityKeys;
use super::sites::{Lot, Sites};
use super::uncertainty::{self, Uncertainty, UncertaintyKeys};
use super::wells::WellKeys;
use crate::keys::{Flag, KeyState, Quantity, QuantityAndUnit, Section, section};
use crate::model::Model;
use crate::model::layouts::NamedLayout;
use crate::spatial::outside::{distance_from, read_chosen_places};
use crate::spatial::point::PointKeys;
use crate::table::TableFile;
use crate::values::range::Range::Positive;
use crate::values::text::figure;
use crate::values::units::{DAY, FLOW, TIME, Unit};

/// A destination farther than this from the grid, in metres, is likely to be mistyped.
const FARTHEST_DESTINATION: f64 = 100e3;
/// Less than one household uses.
const LEAST_DEMAND: f64 = 0.1 / DAY;
/// The demand over the transmissivity is about the sum of its wells' drawdowns, in metres.
const GREATEST_SUM_OF_DRAWDOWNS: f64 = 10e3;
/// Two wells in one cell whose rates differ by less than this share are likely to be the same.
const SAME_RATE: f64 = 0.01;
/// A lot this near its cell's centre, in metres, is on it.
const ON_CENTRE: f64 = 1e-3;

section! {
    /// The water that new wells must supply.
    struct SupplyKeys {
        /// The rate that the wells must give together.
        demand: QuantityAndUnit(FLOW, Positive) required,
        /// The place that the water goes to, as in { x = 872678, y = 4052110 }.
        destination: Section<PointKeys> required,
        /// A table of the wells that a new layout would replace.
        existing: TableFile,
        /// Whether a layout may use those wells, with their drilling and pipes already paid for.
        keep_existing: Flag = false,
        /// The time after which drawdown is judged, in place of the steady state. It needs storage.
        design_period: Quantity(TIME, Positive),
    }
}

/// A siting problem, with what is needed to word its answer.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Supply {
    /// The problem.
    pub problem: Problem,
    /// The existing field, if there is one.
    pub existing: Option<NamedLayout>,
    /// The ensemble to site and compare on, if there is one.
    pub uncertainty: Option<Uncertainty>,
    /// The name of the currency; it may be empty.
    pub currency: String,
    /// The unit that the demand was given in.
    pub rate_unit: Unit,
    /// Whether the project gives dissolved solids. If not, the problem has zeros.
    pub knows_tds: bool,
    /// Where the water goes, on the map.
    pub destination: Point,
    /// The excluded areas, on the map: each an outline and its holes.
    pub exclusions: Vec<Vec<Vec<Point>>>,
    lots: BTreeMap<Cell, Lot>,
}

impl Supply {
    /// Where a well in `cell` stands on the map: at its candidate or small lot, or else at the centre.
    pub fn place(&self, model: &Model, cell: Cell) -> Point {
        self.lot(cell).map_or_else(|| model.frame.centre(cell), |lot| lot.place)
    }

    /// The name of that candidate or lot, if it has one.
    pub fn site_name(&self, cell: Cell) -> Option<&str> {
        self.lot(cell)?.name.as_deref()
    }

    fn lot(&self, cell: Cell) -> Option<&Lot> {
        self.lots.get(&self.problem.aquifer.grid.in_plan(cell))
    }
}

/// The sections that pose a siting problem. A required one is `None` if its error is recorded.
pub(crate) struct SitingSections<'a> {
    pub supply: Option<&'a SupplyKeys>,
    pub costs: Option<&'a CostKeys>,
    pub wells: &'a WellKeys,
    pub quality: &'a QualityKeys,
    pub uncertainty: Option<&'a UncertaintyKeys>,
}

pub(crate) fn read(sections: &SitingSections<'_>, model: Option<&Model>) -> Option<Supply> {
    let SitingSections { wells, costs, quality, .. } = *sections;
    let (rules, prices) = (wells.rules(), costs.and_then(CostKeys::prices));
    let (supply, model) = (sections.supply?, model?);

    let destination = supply.destination(model);
    let existing = supply.existing(model);
    let price = costs.map(|costs| &costs.treatment_per_m3_per_tds).filter(|it| it.value > 0.0);
    let limit = rules.max_tds.map(|_| &*wells.max_tds);
    let needs_tds: Vec<&KeyState> = limit.into_iter().chain(price.map(|key| &**key)).collect();
    let tds = quality.tds(model, &needs_tds);
    let screens = wells.checked_screens(model);
    let sites = Sites::read(wells, model, screens.as_deref(), destination.unwrap_or_default());
    let monitors = monitors::read(wells, model);
    let min_level = wells.min_level.get().and_then(|levels| model.field(levels));
    let uncertainty = sections.uncertainty.and_then(|keys| uncertainty::read(keys, model));

    let ((demand, rate_unit), destination) = (supply.demand.get()?, destination?);
    let mut problem = supply.problem(model, *demand, destination)?;
    if wells.allow_drain_cells.value {
        open_drain_cells(&mut problem);
    }
    if model.is_stacked() {
        let occupied =
            Vec::from_iter((0..problem.bars.len()).filter(|&cell| problem.bars[cell].is_some()));
        let beside = occupied.into_iter().flat_map(|cell| model.cells_at(model.frame.centre(cell)));
        beside.for_each(|cell| problem.bars[cell] = Some(Exclusion::Occupied));
    }
    for (occupied, excluded) in problem.bars.iter_mut().zip(sites.exclusions.iter().cycle()) {
        *occupied = occupied.or(*excluded);
    }
    sites.warn_of_occupied(wells, &problem.bars);
    for cell in sites.closed_layers(model) {
        problem.bars[cell].get_or_insert(Exclusion::NotAllowed);
    }
    let is_off_centre = |(cell, lot): &(&Cell, &Lot)| {
        model.metres_between(lot.place, model.frame.centre(**cell)) > ON_CENTRE
    };
    let off_centre = sites.lots.iter().filter(is_off_centre);
    problem.places =
        off_centre.map(|(&cell, lot)| (cell, model.frame.to_local(lot.place))).collect();
    wells.build(&mut problem);
    if let Some(screens) = screens.filter(|_| !model.is_stacked()) {
        problem.screens = screens;
    }
    problem.existing = existing.as_ref().map(|existing| existing.wells.clone()).unwrap_or_default();
    (problem.monitors, problem.min_level) = (monitors, min_level);
    (problem.tds, problem.rules, problem.prices) = (tds?, rules, prices?);
    supply.warn_of_demand(*demand, model);
    supply.warn_of_wells_counted_twice(&problem, model);
    wells.warn_of_idle_rules(&problem, model);
    Some(Supply {
        problem,
        existing,
        uncertainty,
        currency: costs?.currency.value.clone().unwrap_or_default(),
        rate_unit: rate_unit.clone(),
        knows_tds: quality.tds.is_given,
        destination,
        exclusions: sites.excluded,
        lots: sites.lots,
    })
}

/// Lets wells into the cells that hold a drain and nothing else.
fn open_drain_cells(problem: &mut Problem) {
    let mut others = problem.stresses.clone();
    let grid = &problem.aquifer.grid;
    let drains = others.drains.drain(..).chain(others.graded_drains.drain(..).map(|it| it.drain));
    drains.flat_map(|drain| grid.stack(drain.cell)).for_each(|cell| problem.bars[cell] = None);
    let occupied = others.occupied_cells().flat_map(|cell| grid.stack(cell));
    occupied.for_each(|cell| problem.bars[cell] = Some(Exclusion::Occupied));
}

impl SupplyKeys {
    /// The problem as far as the model and this section pose it.
    fn problem(&self, model: &Model, demand: f64, destination: Point) -> Option<Problem> {
        let (aquifer, stresses) = (model.aquifer.clone(), model.stresses.clone());
        let mut problem =
            Problem::new(aquifer, stresses, demand, model.frame.to_local(destination));
        if let Some(period) = self.design_period.value {
            let Some(storage) = &model.storage else {
                return self.design_period.error("needs storage; give `aquifer.specific_yield`");
            };
            problem.design_period = Some((storage.clone(), period));
        }
        if !model.knows_land_surface() {
            self.at.reading.warn(
                "the top of the MODFLOW model was taken as the land surface, for depths and lifts; \
                 give `aquifer.land_surface`"
                    .to_owned(),
            );
        }
        problem.start = model.start.clone();
        problem.land_surface = model.land_surface().to_vec();
        problem.fade = model.new_well_flow_reduction();
        problem.keep_existing = self.keep_existing.value;
        Some(problem)
    }

    fn destination(&self, model: &Model) -> Option<Point> {
        let point = self.destination.get()?.on(&model.frame)?;
        let away = distance_from(&model.frame, point);
        if away > FARTHEST_DESTINATION {
            self.at.reading.warn(format!(
                "the destination is {:.0} km from the aquifer; check its coordinates",
                away / 1e3
            ));
        }
        Some(point)
    }

    fn existing(&self, model: &Model) -> Option<NamedLayout> {
        const NAME: &str = "existing";
        if !self.existing.is_given {
            self.keep_existing.refuse("without `existing` wells");
        }
        let table = read_chosen_places(self.existing.get()?, &model.frame, &model.aquifer)?;
        let mut layouts = NamedLayout::in_table(&table, model, NAME)?;
        if layouts.len() > 1 {
            return self.existing.data_error("holds several layouts; keep one");
        }
        Some(NamedLayout { name: NAME.to_owned(), ..layouts.pop()? })
    }

    fn warn_of_demand(&self, demand: f64, model: &Model) {
        let cells = model.aquifer.active_cells();
        let greatest = cells.map(|cell| model.transmissivity(cell)).fold(0.0, f64::max);
        let shown = figure(demand * DAY);
        if demand < LEAST_DEMAND {
            self.demand.warn(format_args!("it is only {shown} m3/d; check its unit"));
        } else if demand > GREATEST_SUM_OF_DRAWDOWNS * greatest {
            self.demand.warn(format_args!(
                "{shown} m3/d is far more than a transmissivity of at most {} m2/d can give; check \
                 the units of both",
                figure(greatest * DAY)
            ));
        }
    }

    /// A calibrated model usually holds the town's own wells already.
    fn warn_of_wells_counted_twice(&self, problem: &Problem, model: &Model) {
        let is_imported = model.imported().is_some();
        let is_twice = |own: &&Pumping| {
            let is_open = |cell| {
                problem.opening(own.cell).is_some_and(|it| it.cells().any(|own| own == cell))
            };
            let mut beside = problem.stresses.wells.iter().filter(|other| is_open(other.cell));
            beside.any(|other| is_imported || (other.rate / own.rate - 1.0).abs() < SAME_RATE)
        };
        if let Some(first) = problem.existing.iter().find(is_twice) {
            self.at.reading.warn(format!(
                "`supply.existing` has a well at {}, where the aquifer has one too; if they are the \
                 same well it pumps twice, so take it out of the aquifer's wells",
                model.describe(problem.deepest(first.cell))
            ));
        }
    }
}
