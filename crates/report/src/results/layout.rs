//! A priced layout in a result.

use flow::Cell;
use gis::Point;
use project::Supply;
use serde::{Deserialize, Serialize};
use siting::{Appraisal, Cost, Opening, Outlet, YEAR};

use super::budget::{BudgetResult, general_heads_term};
use super::reliability::ReliabilityResult;
use super::surface_water::SurfaceWaterResult;
use crate::context::ReportContext;
use crate::text::limits;

/// A present value, by part.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CostResult {
    /// The sum of the four parts.
    pub total: f64,
    /// Drilling and equipping.
    pub drilling: f64,
    /// Lifting the water to the land surface.
    pub energy: f64,
    /// Pipes to the destination.
    pub transfer: f64,
    /// Treatment and desalination.
    pub treatment: f64,
}

impl From<Cost> for CostResult {
    fn from(cost: Cost) -> Self {
        let Cost { drilling, energy, transfer, treatment, .. } = cost;
        Self { total: cost.total(), drilling, energy, transfer, treatment }
    }
}

impl CostResult {
    pub(crate) const PARTS: [&'static str; 4] = ["drilling", "energy", "transfer", "treatment"];

    /// What is paid at the start: drilling and transfer.
    pub fn capital(&self) -> f64 {
        self.drilling + self.transfer
    }

    /// What is paid year by year: energy and treatment.
    pub fn running(&self) -> f64 {
        self.energy + self.treatment
    }

    pub(crate) fn parts(&self) -> [f64; 4] {
        [self.drilling, self.energy, self.transfer, self.treatment]
    }
}

/// One well of a priced layout.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WellResult {
    /// The name that it was given, or `W` and its number.
    pub name: String,
    /// The easting of its candidate or lot, or else of its cell's centre.
    pub x: f64,
    /// The northing.
    pub y: f64,
    /// The first layer that it is open to, from 1 at the top.
    #[serde(default = "only_layer")]
    pub first_layer: usize,
    /// The last.
    #[serde(default = "only_layer")]
    pub last_layer: usize,
    /// The level in it while it pumps. A result that was stored without that has none.
    #[serde(default)]
    pub level_m: Option<f64>,
    /// The rate that is asked of it.
    pub rate_m3_per_year: f64,
    /// The rate that it gives, which is less once its yield fades.
    pub delivered_m3_per_year: f64,
    /// What it takes from each layer from its first to its last, if it is open to several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by_layer_m3_per_year: Vec<f64>,
    /// The baseline head minus the level in the well.
    pub drawdown_m: f64,
    /// The drawdown that the rules allow here.
    pub drawdown_limit_m: Option<f64>,
    /// Dissolved solids, if the project gives them.
    pub tds_mg_per_l: Option<f64>,
    /// From the land surface to its bottom.
    pub depth_m: f64,
    /// From the level in the well up to the land surface.
    pub lift_m: f64,
    /// The length of new pipe that it needs.
    pub pipe_m: f64,
    /// The well that the pipe leads to, by its position from 0; `None` is the destination.
    pub pipe_to: Option<usize>,
    /// Whether it is in the cell of an existing well.
    pub existing: bool,
    /// Its share of the layout's cost.
    pub cost: f64,
    /// The limits that hold it back, such as `max_rate` or `drawdown`.
    pub binding_limits: Vec<String>,
}

fn only_layer() -> usize {
    1
}

impl WellResult {
    fn new(
        context: ReportContext<'_>,
        appraisal: &Appraisal,
        index: usize,
        name: Option<String>,
    ) -> Self {
        let ReportContext { model, supply, study, .. } = context;
        let (problem, well) = (study.problem(), &appraisal.wells[index]);
        let ([x, y], opening) = (supply.place(model, well.cell), problem.opening(well.cell));
        let [first_layer, last_layer] = model.layers_at([x, y], well.cell);
        let mut rates = well.by_layer.iter();
        let cells = opening.filter(|it| !it.is_single()).into_iter().flat_map(Opening::cells);
        let by_layer = cells.map(|cell| model.aquifer.active[cell].then(|| rates.next()).flatten());
        let limits = study.binding_limits(appraisal, index);
        Self {
            name: name
                .or_else(|| name_if_kept(supply, well.cell))
                .or_else(|| name_of_site(context, appraisal, well.cell, [first_layer, last_layer]))
                .unwrap_or_else(|| ["W", itoa::Buffer::new().format(index + 1)].concat()),
            x,
            y,
            first_layer,
            last_layer,
            by_layer_m3_per_year: by_layer.map(|rate| per_year(*rate.unwrap_or(&0.0))).collect(),
            level_m: Some(well.level),
            rate_m3_per_year: per_year(well.rate),
            delivered_m3_per_year: per_year(well.delivered),
            drawdown_m: well.drawdown,
            drawdown_limit_m: well.drawdown_limit,
            tds_mg_per_l: supply.knows_tds.then(|| problem.tds[problem.deepest(well.cell)]),
            depth_m: problem.depth(well.cell),
            lift_m: well.lift,
            pipe_m: well.pipe_length,
            pipe_to: if let Outlet::Well(other) = well.outlet { Some(other) } else { None },
            existing: well.existing,
            cost: well.cost.total(),
            binding_limits: limits.into_iter().map(|limit| limit.name().to_owned()).collect(),
        }
    }

    pub(crate) fn place(&self) -> Point {
        [self.x, self.y]
    }
}

/// The name of the existing well in a cell, if the project keeps such wells.
fn name_if_kept(supply: &Supply, cell: Cell) -> Option<String> {
    let existing = supply.existing.as_ref().filter(|_| supply.problem.keep_existing)?;
    existing.well_names[existing.wells.iter().position(|well| well.cell == cell)?].clone()
}

/// The name of the candidate or lot of the well in `cell`. Its `layers` tell it from another there.
fn name_of_site(
    context: ReportContext<'_>,
    layout: &Appraisal,
    cell: Cell,
    layers: [usize; 2],
) -> Option<String> {
    let name = context.supply.site_name(cell)?;
    let place = |cell| context.supply.place(context.model, cell);
    let mut others = layout.wells.iter().filter(|other| other.cell != cell);
    Some(match layers {
        _ if others.all(|other| place(other.cell) != place(cell)) => name.to_owned(),
        [first, last] if first == last => format!("{name} (layer {first})"),
        [first, last] => format!("{name} (layers {first}-{last})"),
    })
}

/// Rounded to a millilitre, so that a rate given as 460000 is not reported as 459999.99999999994.
fn per_year(rate: f64) -> f64 {
    (rate * YEAR * 1e6).round() / 1e6
}

/// A layout, priced and checked, in map coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LayoutResult {
    /// Whether it keeps every rule on the project's own aquifer.
    pub feasible: bool,
    /// The names of the rules that it breaks, such as `demand` or `spacing`.
    pub broken_rules: Vec<String>,
    /// Each place where a rule is broken, in words.
    pub breaches: Vec<String>,
    /// The cost as the project counts it: with the existing wells paid for, if it keeps them.
    pub cost: CostResult,
    /// The cost over the discounted volume that is asked of the wells.
    pub cost_per_m3: Option<f64>,
    /// The cost if every well and pipe had to be built.
    pub cost_built_anew: CostResult,
    /// The cost with the existing wells and their pipes already paid for.
    pub cost_existing_paid: CostResult,
    /// The largest drawdown in its wells.
    pub max_drawdown_m: f64,
    /// The dissolved solids in the mixed water, if the project gives them.
    pub blended_tds_mg_per_l: Option<f64>,
    /// The largest drawdown in the cell of another user's well.
    pub neighbour_drawdown_m: f64,
    /// The name of that well.
    pub worst_neighbour: Option<String>,
    /// What the layout draws from rivers, springs and wet ground.
    pub depletion_m3_per_year: f64,
    /// What it does to each stream, gauge and lake.
    #[serde(flatten)]
    pub surface_water: SurfaceWaterResult,
    /// How it fares on an uncertain aquifer, if the project has `[uncertainty]`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<ReliabilityResult>,
    /// The wells, in the layout's order.
    pub wells: Vec<WellResult>,
    /// The aquifer's water budget with the layout pumping.
    pub budget: BudgetResult,
}

impl LayoutResult {
    /// Wells without one of the `names` take that of the existing well or the candidate in their cell, or a number.
    pub fn new(
        context: ReportContext<'_>,
        appraisal: &Appraisal,
        names: &[Option<String>],
    ) -> Self {
        let wells: Vec<WellResult> = (0..appraisal.wells.len())
            .map(|index| {
                WellResult::new(context, appraisal, index, names.get(index).cloned().flatten())
            })
            .collect();
        let monitors = &context.study.problem().monitors;
        let breaches = appraisal.breaches.iter().map(|breach| {
            let well = breach.well.map(|well| &*wells[well].name);
            let subject = well.or(breach.monitor.map(|monitor| &*monitors[monitor].name));
            limits::breach(breach, subject, &context.supply.rate_unit)
        });
        let worst_neighbour =
            appraisal.worst_neighbour.and_then(|index| context.model.neighbours().nth(index));
        Self {
            feasible: appraisal.is_feasible(),
            broken_rules: appraisal
                .broken_rules()
                .into_iter()
                .map(|rule| rule.name().to_owned())
                .collect(),
            breaches: breaches.collect(),
            cost: appraisal.cost.into(),
            cost_per_m3: context.study.cost_per_m3(appraisal),
            cost_built_anew: appraisal.cost_built_anew.into(),
            cost_existing_paid: appraisal.cost_existing_paid.into(),
            max_drawdown_m: wells.iter().map(|well| well.drawdown_m).fold(0.0, f64::max),
            blended_tds_mg_per_l: context
                .study
                .blended_tds(appraisal)
                .filter(|_| context.supply.knows_tds),
            neighbour_drawdown_m: appraisal.neighbour_drawdown,
            worst_neighbour: worst_neighbour.map(|(name, _)| name.into_owned()),
            depletion_m3_per_year: appraisal.depletion * YEAR,
            surface_water: SurfaceWaterResult::new(monitors, appraisal),
            uncertainty: None,
            wells,
            budget: BudgetResult::new(&appraisal.budget, general_heads_term(context.model)),
        }
    }

    /// Whether it keeps the rules, and does so as reliably as is asked.
    pub fn passes(&self) -> bool {
        self.feasible && self.uncertainty.as_ref().is_none_or(ReliabilityResult::is_enough)
    }

    /// Each well that needs a new pipe, with the pipe's two ends.
    pub(crate) fn pipes(&self, supply: &Supply) -> impl Iterator<Item = (&WellResult, [Point; 2])> {
        let end = |well: &WellResult| {
            well.pipe_to.map_or(supply.destination, |other| self.wells[other].place())
        };
        self.wells
            .iter()
            .filter(|well| well.pipe_m > 0.0)
            .map(move |well| (well, [well.place(), end(well)]))
    }
}
