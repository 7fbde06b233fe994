//! The `[wells]` section: the rules that new wells must keep.

use flow::Cell;
use flow::Term::{Drains, Lakes, Rivers, Seepage, Streams};
use gis::Point;
use serde_json::json;
use siting::{Count, Exclusion, Problem, Rules};

use super::aquifer::{ELEVATION, warn_of_uncounted_lakes};
use crate::keys::{
    Entry, FileList, Flag, KeyState, KeyType, Number, Pairs, Quantity, Shape, Whole, section,
};
use crate::model::{Model, ONE_LAYER};
use crate::spatial::field::Field;
use crate::spatial::outside::read_chosen_places;
use crate::spatial::shapes::{Areas, Rings};
use crate::table::TableFile;
use crate::values::range::Range::{Fraction, NotNegative, Positive};
use crate::values::text::figure;
use crate::values::units::{CONCENTRATION, FLOW, LENGTH, in_mg_per_l};

/// Peaceman's equivalent radius of a square cell, as a share of its side.
const PEACEMAN_SHARE: f64 = 0.2;
const LAYER: Whole = Whole(1..=u32::MAX as usize);

section! {
    /// The rules that new wells must keep.
    struct WellKeys {
        /// The number of wells, or "auto" to leave it free.
        count: WellCount = "auto",
        /// The least rate of a well.
        min_rate: Quantity(FLOW, NotNegative) = "0 m3/d",
        /// The greatest rate of a well.
        max_rate: Quantity(FLOW, Positive),
        /// The least distance between two wells.
        min_spacing: Quantity(LENGTH, NotNegative) = "0 m",
        /// The least distance from the wells in `aquifer.wells`.
        clearance: Quantity(LENGTH, NotNegative),
        /// Files of polygons that no well may be in.
        exclude: FileList<TableFile> = json!([]),
        /// Files of polygons that every well must be in one of.
        allowed: FileList<TableFile>,
        /// A table of the only places where a well may be.
        candidates: TableFile,
        /// Whether a well may share a cell with a drain, as where drains stand for seepage.
        allow_drain_cells: Flag = false,
        /// The radius of a borehole. Without it, the level in a well is its cell's head.
        radius: Quantity(LENGTH, Positive),
        /// The first and last layers that a new well may be open to, as in [[3, 3], [4, 4]]. By default
        /// it may be open to any one.
        screens: Pairs<Whole, Whole>(LAYER, LAYER, "a list of [first layer, last layer]"),
        /// A field of the lowest level that a well may be pumped to.
        min_level: Field(ELEVATION),
        /// The greatest fall of the level in a well.
        max_drawdown: Quantity(LENGTH, Positive),
        /// The greatest fall of the level in a well, as a share of the saturated thickness.
        max_drawdown_fraction: Number(Fraction),
        /// The greatest drawdown at any of the wells in `aquifer.wells`.
        max_neighbour_drawdown: Quantity(LENGTH, Positive),
        /// The greatest rate that rivers, drains and seepage may lose.
        max_depletion: Quantity(FLOW, NotNegative),
        /// The most dissolved solids in a well's water.
        max_tds: Quantity(CONCENTRATION, NotNegative),
    }
}

/// A number of wells, or `"auto"`.
#[derive(Default)]
pub(crate) struct WellCount;

impl WellCount {
    const EXACT: Whole = Whole(1..=100_000);
}

impl KeyType for WellCount {
    type Value = Count;

    fn read(&self, entry: &Entry<'_>) -> Option<Count> {
        if entry.is_word("auto") {
            Some(Count::Free)
        } else if entry.value.as_str().is_some_and(|word| !word.contains(char::is_numeric)) {
            entry.error("must be a number of wells, or \"auto\"")
        } else {
            Self::EXACT.read(entry).map(Count::Exactly)
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Self::EXACT.shape(), Shape::Words(vec!["auto"])])
    }
}

/// Where wells may not be.
pub(super) struct Exclusions {
    /// The reason for each cell that has one.
    pub cells: Vec<Option<Exclusion>>,
    pub polygons: Vec<Rings>,
}

impl WellKeys {
    pub(super) fn rules(&self) -> Rules {
        let mut rules = Rules::default();
        rules.count = self.count.value;
        rules.min_rate = self.min_rate.value;
        rules.max_rate = self.max_rate.value.unwrap_or(f64::INFINITY);
        if rules.min_rate > rules.max_rate {
            self.min_rate.error::<()>("`min_rate` is above `max_rate`; check their units");
        }
        rules.min_spacing = self.min_spacing.value;
        rules.max_drawdown = self.max_drawdown.value;
        rules.max_drawdown_fraction = self.max_drawdown_fraction.value;
        rules.max_neighbour_drawdown = self.max_neighbour_drawdown.value;
        rules.max_depletion = self.max_depletion.value;
        rules.max_tds = self.max_tds.value.map(in_mg_per_l);
        rules
    }

    pub(super) fn exclusions(&self, model: &Model) -> Exclusions {
        let (frame, grid) = (&model.frame, &model.aquifer.grid);
        let mut cells = vec![None; frame.cells()];
        if let Some(sources) = self.allowed.get() {
            allow_only(&Areas::read(sources, frame).cells, &mut cells);
        }
        if let Some(source) = self.candidates.get()
            && let Some(table) = read_chosen_places(source, frame, &model.aquifer)
        {
            let listed = table.cells(frame, &model.aquifer).unwrap_or_default();
            allow_only(
                &Vec::from_iter(listed.into_iter().map(|cell| grid.in_plan(cell))),
                &mut cells,
            );
        }
        if let Some(clearance) = self.clearance.value {
            for &(_, place) in &model.wells {
                cells_within(model, place, clearance)
                    .for_each(|cell| cells[cell] = Some(Exclusion::Clearance));
            }
        }
        let excluded = Areas::read(&self.exclude.value, frame);
        excluded.cells.iter().for_each(|&cell| cells[cell] = Some(Exclusion::Excluded));
        let in_layer = |layer: usize| {
            let is_open = self.screens.get().is_none_or(|screens| screens.contains(&[layer; 2]));
            cells.iter().map(move |bar| bar.or((!is_open).then_some(Exclusion::Layer)))
        };
        self.check_screens(grid.layers());
        Exclusions {
            cells: (1..=grid.layers()).flat_map(in_layer).collect(),
            polygons: excluded.polygons,
        }
    }

    fn check_screens(&self, layers: usize) -> Option<()> {
        let screens = self.screens.get()?;
        if screens.is_empty() || screens.as_flattened().iter().any(|&layer| layer > layers) {
            self.screens.error(format_args!("must name layers from 1 at the top to {layers}"))
        } else if screens.iter().any(|[first, last]| first != last) {
            self.screens.error(ONE_LAYER)
        } else {
            Some(())
        }
    }

    /// Warns of rules that this aquifer gives nothing to act on, or that nothing in it can meet.
    pub(super) fn warn_of_idle_rules(&self, problem: &Problem, model: &Model) {
        let Problem { aquifer, stresses, .. } = problem;
        warn_of_uncounted_lakes(&self.max_depletion, model);
        if stresses.wells.is_empty() {
            warn_of_idle(&self.clearance, "there are no `aquifer.wells`");
            warn_of_idle(&self.max_neighbour_drawdown, "there are no `aquifer.wells`");
        }
        if !stresses.terms().any(|term| matches!(term, Rivers | Drains | Seepage | Streams | Lakes))
        {
            let reason = "it counts only rivers, drains and seepage, and there are none";
            warn_of_idle(&self.max_depletion, reason);
        }
        let least = aquifer.active_cells().map(|it| problem.tds[it]).fold(f64::INFINITY, f64::min);
        if problem.rules.max_tds.is_some_and(|limit| limit < least) {
            self.max_tds.warn(format_args!(
                "no water meets it, since the least TDS is {} mg/L; check the units of both",
                figure(least)
            ));
        }
        if let Some(radius) = problem.well_radius
            && aquifer
                .active_cells()
                .all(|cell| radius > PEACEMAN_SHARE * aquifer.grid.area(cell).sqrt())
        {
            warn_of_idle(&self.radius, "it is over a fifth of a cell; check its unit");
        }
    }
}

fn warn_of_idle(rule: &KeyState, reason: &str) {
    if rule.is_given {
        rule.reading.warn(format!("`{}` has no effect: {reason}", rule.key));
    }
}

fn allow_only(allowed: &[Cell], exclusions: &mut [Option<Exclusion>]) {
    let mut narrowed = vec![Some(Exclusion::NotAllowed); exclusions.len()];
    allowed.iter().for_each(|&cell| narrowed[cell] = exclusions[cell]);
    exclusions.copy_from_slice(&narrowed);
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
