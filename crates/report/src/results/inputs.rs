//! Every input of a project as a range and a total, in the units that it was written in.

use std::path::PathBuf;

use flow::{Cell, Status, Storage, Stresses};
use project::{Allocation, Model, Project, Spread, Unit, Written, WrittenColumn};
use serde::Serialize;
use siting::YEAR;
use supply::allocation::Kind;

use crate::map::OverLayers;

const FOOT: f64 = 0.3048;

/// The values of one input.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InputRange {
    /// What the input is, or a column's header.
    pub name: String,
    /// The table that a column is in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<PathBuf>,
    /// The unit of the figures, which is empty for plain numbers.
    pub unit: String,
    /// The number of cells, rows or steps.
    pub count: usize,
    /// The least value.
    pub least: f64,
    /// The mean of the values.
    pub mean: f64,
    /// The greatest value.
    pub greatest: f64,
    /// Their sum, for rates, volumes and conductances.
    pub total: Option<f64>,
}

impl InputRange {
    fn new(name: &str, spread: Spread, unit: &Unit, adds_up: bool) -> Self {
        let [least, sum, greatest] =
            [spread.least, spread.sum, spread.greatest].map(|value| value / unit.size());
        Self {
            name: name.to_owned(),
            file: None,
            unit: unit_text(unit),
            count: spread.count,
            least,
            mean: sum / spread.count as f64,
            greatest,
            total: adds_up.then_some(sum),
        }
    }

    pub(super) fn of_column(column: &WrittenColumn) -> Self {
        let WrittenColumn { file, header, unit, spread, adds_up, .. } = column;
        Self { file: Some(file.clone()), ..Self::new(header, *spread, unit, *adds_up) }
    }

    /// What the solvers will be given, after units, factors, resampling and rows left out.
    pub(super) fn of_project(project: &Project) -> Vec<Self> {
        let mut ranges = Vec::new();
        if let Some(model) = &project.model {
            let of_field = |field: &Field<'_>| {
                let spread = Spread::of(model.aquifer.active_cells().map(&field.value))?;
                Some(Self::new(field.name, spread, &field.unit, false))
            };
            ranges.extend(Field::all(project, model).iter().filter_map(of_field));
            ranges.extend(boundaries(model, &project.written));
        }
        let existing = project.supply.iter().flat_map(|supply| &supply.problem.existing);
        ranges.extend(Spread::of(existing.map(|well| well.rate)).map(|rates| {
            let unit = project.written.unit("supply.existing", "m3/d");
            Self::new("Existing field: rate", rates, &unit, true)
        }));
        if let Some(schedule) = &project.schedule {
            let capacities =
                Spread::of(schedule.problem.sources.iter().map(|well| well.capacity()));
            let demands = Spread::of(schedule.problem.demand.iter().flatten().copied());
            let unit = &schedule.rate_unit;
            ranges.extend(capacities.map(|it| Self::new("Schedule: capacity", it, unit, true)));
            ranges.extend(demands.map(|it| Self::new("Schedule: demand", it, unit, false)));
        }
        ranges.extend(project.allocation.iter().flat_map(volumes));
        ranges
    }
}

fn unit_text(unit: &Unit) -> String {
    Some(unit.to_string()).filter(|text| text != "1").unwrap_or_default()
}

/// A property that has a value in every cell of the aquifer.
pub(crate) struct Field<'a> {
    pub name: &'static str,
    pub unit: Unit,
    pub over_layers: OverLayers,
    /// In SI.
    pub value: Box<dyn Fn(Cell) -> f64 + Send + Sync + 'a>,
}

impl<'a> Field<'a> {
    pub fn unit_text(&self) -> String {
        unit_text(&self.unit)
    }

    pub fn all(project: &'a Project, model: &'a Model) -> Vec<Self> {
        let (aquifer, recharge) = (&model.aquifer, &model.stresses.recharge);
        let field = |name, key, usual: &str, value| Self {
            name,
            unit: project.written.unit(key, usual),
            over_layers: over_layers(name),
            value,
        };
        let array = |name, key, usual, values: &'a [f64]| {
            field(name, key, usual, Box::new(|cell| values[cell]))
        };
        let thickness = |cell: Cell| aquifer.top[cell] - aquifer.bottom[cell];
        let transmissivity = move |cell| thickness(cell) * aquifer.conductivity[cell];
        let length = usual_length(model);
        let mut fields = Vec::from_iter(
            (model.land_surface.as_ref())
                .map(|levels| array("Land surface", "aquifer.land_surface", length, levels)),
        );
        fields.extend([
            array("Top", "aquifer.top", length, &aquifer.top),
            array("Bottom", "aquifer.bottom", length, &aquifer.bottom),
            field("Thickness", "aquifer.thickness", length, Box::new(thickness)),
            array("Conductivity", "aquifer.conductivity", "m/d", &aquifer.conductivity),
            field(
                "Transmissivity when full",
                "aquifer.conductivity",
                &format!("{length}2/d"),
                Box::new(transmissivity),
            ),
        ]);
        if aquifer.active_cells().any(|cell| aquifer.anisotropy[cell] != 1.0) {
            fields.push(array("Anisotropy", "aquifer.anisotropy", "1", &aquifer.anisotropy));
        }
        if !recharge.is_empty() {
            let in_plan = move |cell| aquifer.grid.stack(cell).map(|cell| recharge[cell]).sum();
            fields.push(field("Recharge", "aquifer.recharge", "mm/yr", Box::new(in_plan)));
        }
        if let Some(Storage { specific_yield, specific_storage, .. }) = &model.storage {
            fields.extend([
                array("Specific yield", "aquifer.specific_yield", "1", specific_yield),
                array("Specific storage", "aquifer.specific_storage", "1/m", specific_storage),
            ]);
        }
        if let Some(heads) = &model.start {
            fields.push(array("Initial head", "aquifer.initial_head", length, heads));
        }
        if let Some(supply) = project.supply.as_ref().filter(|supply| supply.knows_tds) {
            // The siting problem holds them in mg/L, as its prices go by that.
            let size = Written::default().unit("", "mg/L").size();
            let tds = Box::new(move |cell: Cell| supply.problem.tds[cell] * size);
            fields.push(field("Dissolved solids", "quality.tds", "mg/L", tds));
        }
        fields
    }
}

/// What a map of all layers together shows of a field.
fn over_layers(name: &str) -> OverLayers {
    match name {
        "Land surface" | "Recharge" | "Dissolved solids" => OverLayers::Same,
        "Thickness" | "Transmissivity when full" => OverLayers::Sum,
        "Bottom" => OverLayers::Least,
        _ => OverLayers::Highest,
    }
}

/// The unit for levels that are derived from others, and so were written in none.
fn usual_length(model: &Model) -> &'static str {
    if (model.length_unit.size() - FOOT).abs() < 1e-4 { "ft" } else { "m" }
}

fn boundaries(model: &Model, written: &Written) -> Vec<InputRange> {
    let Stresses { inflows, fixed_heads, rivers, drains, seepage, .. } = &model.stresses;
    let length = usual_length(model);
    let (conductance, rate) = (&*format!("{length}2/d"), "m3/d");
    let mut ranges = Vec::new();
    let mut add = |name, key: &str, usual: &str, values: &mut dyn Iterator<Item = f64>| {
        let unit = written.unit(&format!("aquifer.{key}"), usual);
        ranges
            .extend(Spread::of(values).map(|it| InputRange::new(name, it, &unit, usual != length)));
    };
    add("Wells: rate out", "wells", rate, &mut model.well_rates().map(|(_, rate)| rate));
    add("Specified flows: rate in", "inflows", rate, &mut inflows.iter().map(|it| it.rate));
    add("Fixed heads", "fixed_heads", length, &mut fixed_heads.iter().map(|it| it.head));
    let [lakes, general_heads] = model.lakes_and_general_heads();
    add("Lakes: stage", "lakes", length, &mut lakes.iter().map(|it| it.head));
    add("Lakes: conductance", "lakes", conductance, &mut lakes.iter().map(|it| it.conductance));
    let general = || general_heads.iter();
    add("General heads: head", "general_heads", length, &mut general().map(|it| it.head));
    let mut conductances = general().map(|it| it.conductance);
    add("General heads: conductance", "general_heads", conductance, &mut conductances);
    add("Rivers: stage", "rivers", length, &mut rivers.iter().map(|it| it.stage));
    add("Rivers: depth", "rivers", length, &mut rivers.iter().map(|it| it.stage - it.bed));
    add("Rivers: conductance", "rivers", conductance, &mut rivers.iter().map(|it| it.conductance));
    add("Drains: level", "drains", length, &mut drains.iter().map(|it| it.level));
    add("Drains: conductance", "drains", conductance, &mut drains.iter().map(|it| it.conductance));
    let mut conductances = seepage.iter().map(|it| it.conductance);
    add("Seepage: conductance", "seepage", conductance, &mut conductances);
    let mut losses = model.stresses.evapotranspiration.iter().map(|it| it.rate);
    add("Evapotranspiration: greatest rate", "modflow6", rate, &mut losses);
    ranges
}

/// What each source gives and each user asks for, in a step.
fn volumes(Allocation { system, volume_unit, .. }: &Allocation) -> Vec<InputRange> {
    let sources = system.sources.iter().filter_map(|source| match &source.kind {
        Kind::Flow { supply, .. } => Some((&source.name, "supply", supply)),
        Kind::Reservoir(reservoir) => Some((&source.name, "inflow", &reservoir.inflow)),
        Kind::Aquifer(aquifer) => Some((&source.name, "net inflow", &aquifer.inflow)),
        #[allow(clippy::wildcard_enum_match_arm, reason = "a new kind has no series here yet")]
        _ => None,
    });
    let demands = system.demands.iter().map(|demand| (&demand.name, "demand", &demand.volumes));
    let range = |(name, what, volumes): (&String, &str, &Vec<f64>)| {
        let spread = Spread::of(volumes.iter().copied())?;
        Some(InputRange::new(&format!("{name}: {what} in a step"), spread, volume_unit, true))
    };
    sources.chain(demands).filter_map(range).collect()
}

/// The flows that a project fixes, in one unit so that they can be weighed against each other.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GivenFlows {
    /// The unit of the flows: that of the demand, or else of the wells.
    pub unit: String,
    /// The net recharge over the aquifer.
    pub recharge: f64,
    /// The same as a depth over its area.
    pub recharge_mm_per_year: f64,
    /// The area of the aquifer.
    pub area_km2: f64,
    /// What the specified flows bring in, net.
    pub inflows: f64,
    /// What the aquifer's own wells pump out.
    pub pumping: f64,
    /// What those with a negative rate put in.
    pub injection: f64,
    /// What new wells must supply.
    pub demand: f64,
}

impl GivenFlows {
    pub(super) fn new(project: &Project, model: &Model) -> Self {
        let (aquifer, stresses, supply) = (&model.aquifer, &model.stresses, &project.supply);
        let unit = (supply.as_ref())
            .map_or_else(|| project.written.unit("aquifer", "m3/d"), |it| it.rate_unit.clone());
        let areas = || aquifer.active_cells().map(|cell| (cell, aquifer.grid.area(cell)));
        let area = model.area();
        let recharge: f64 =
            areas().map(|(cell, area)| area * stresses.recharge.get(cell).unwrap_or(&0.0)).sum();
        let screened = stresses.multi_aquifer_wells.iter().filter(|it| it.status == Status::Active);
        let rates = stresses.wells.iter().map(|well| well.rate).chain(screened.map(|it| it.rate));
        let rates = || rates.clone().map(|rate| rate / unit.size());
        Self {
            unit: unit.to_string(),
            recharge: recharge / unit.size(),
            recharge_mm_per_year: 1e3 * recharge / area * YEAR,
            area_km2: area / 1e6,
            inflows: stresses.inflows.iter().map(|inflow| inflow.rate / unit.size()).sum(),
            pumping: rates().map(|rate| rate.max(0.0)).sum(),
            injection: rates().map(|rate| (-rate).max(0.0)).sum(),
            demand: supply.as_ref().map_or(0.0, |supply| supply.problem.demand / unit.size()),
        }
    }

    /// Each flow that there is, by name, positive into the aquifer.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let terms = [
            ("Recharge", self.recharge),
            ("Specified flows", self.inflows),
            ("Injection", self.injection),
            ("Wells", -self.pumping),
            ("Demand", -self.demand),
        ];
        terms.into_iter().filter(|&(_, flow)| flow != 0.0)
    }
}
