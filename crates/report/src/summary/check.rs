//! The summary of `check`.

use crate::results::{
    AllocationSize, CheckResult, GivenFlows, InputRange, ModelSize, ScheduleSize, SitingSize,
};
use crate::text::figures::{counted, figures, grouped, isolated, percent};
use crate::text::fit::{fit_caveat, fit_statement};
use crate::text::table::Table;

/// What the entries of a package are called, in the order in which they are listed. Any other
/// package follows under its own name.
const ENTRIES: [(&str, &str); 11] = [
    ("wells", "wells"),
    ("inflows", "specified flows"),
    ("rivers", "river cells"),
    ("lakes", "lake cells"),
    ("drains", "drains"),
    ("fixed_heads", "fixed heads"),
    ("general_heads", "general heads"),
    ("streams", "reaches"),
    ("multi_aquifer_wells", "multi-aquifer wells"),
    ("seepage", "seepage cells"),
    ("evapotranspiration", "evapotranspiration terms"),
];

impl CheckResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let fit =
            self.fit.iter().flat_map(|fit| fit_caveat(fit).into_iter().chain([fit_statement(fit)]));
        let fit: String = fit.map(|sentence| sentence + "\n").collect();
        format!(
            "{}: no errors in {} file(s).\n{fit}{}",
            self.name,
            self.files.len(),
            self.details()
        )
    }

    /// The same without its first line.
    pub fn details(&self) -> String {
        let mut lines = sizes(self);
        lines.extend(self.flows.iter().filter(|flows| flows.terms().count() > 0).map(about_flows));
        lines.extend(self.notes.iter().map(|note| format!("Note: {note}")));
        let tables = [&self.inputs, &self.columns].into_iter().filter(|ranges| !ranges.is_empty());
        let tables: String = tables.map(|ranges| format!("\n{}", range_table(ranges))).collect();
        format!("  {}\n{tables}", lines.join("\n  "))
    }
}

pub(crate) fn lead(result: &CheckResult) -> Vec<String> {
    let files = counted(result.files.len(), "file");
    let headline = match result.warnings.len() {
        0 => format!("No errors in {files}."),
        warnings => format!("No errors in {files}, but {}.", counted(warnings, "warning")),
    };
    std::iter::once(headline).chain(sizes(result).into_iter().map(|line| line + ".")).collect()
}

fn sizes(result: &CheckResult) -> Vec<String> {
    let mut lines: Vec<String> = result.model.iter().flat_map(about_model).collect();
    lines.extend(result.siting.iter().map(about_siting));
    lines.extend(result.schedule.iter().map(about_schedule));
    lines.extend(result.allocation.iter().map(about_allocation));
    lines
}

/// Each flow beside the recharge, where a wrong unit or sign stands out.
pub(crate) fn about_flows(flows: &GivenFlows) -> String {
    let term = |(name, flow): (&str, f64)| {
        let beside = match name {
            "Recharge" => format!(
                " ({} mm a year over {} km2)",
                figures(flows.recharge_mm_per_year, 3),
                figures(flows.area_km2, 3)
            ),
            _ if flows.recharge > 0.0 => {
                format!(" ({} of the recharge)", percent(flow.abs() / flows.recharge))
            }
            _ => String::new(),
        };
        let side = if flow > 0.0 { "in" } else { "out" };
        format!("{} {} {side}{beside}", name.to_lowercase(), figures(flow.abs(), 4))
    };
    format!("Flows in {}: {}", flows.unit, flows.terms().map(term).collect::<Vec<_>>().join(", "))
}

pub(crate) fn range_table(ranges: &[InputRange]) -> Table {
    let row = |range: &InputRange| {
        let name = match range.file.as_ref().and_then(|file| file.file_name()) {
            Some(file) => format!("{}: {}", file.display(), isolated(&range.name)),
            None => isolated(&range.name).into_owned(),
        };
        let mut row = vec![name, range.unit.clone(), grouped(range.count as f64, 0)];
        row.extend([range.least, range.mean, range.greatest].map(|value| figures(value, 4)));
        row.push(range.total.map_or(String::new(), |total| figures(total, 4)));
        row
    };
    let first = if ranges.iter().any(|range| range.file.is_some()) { "Column" } else { "Input" };
    Table::new(
        [first, "Unit", "Count", "Least", "Mean", "Greatest", "Total"],
        ranges.iter().map(row),
    )
}

fn about_model(model: &ModelSize) -> Vec<String> {
    let ModelSize { active_cells, periods, transient_periods, .. } = model;
    let shape = |[rows, columns]: [usize; 2]| format!("{rows} rows x {columns} columns");
    let shape = model.rows_and_columns.map_or("polygons".to_owned(), shape);
    let shape =
        if model.layers > 1 { format!("{} layers of {shape}", model.layers) } else { shape };
    let system = model.crs.as_deref().unwrap_or("no known coordinate system");
    let mut lines = vec![
        format!("Grid: {shape}, {active_cells} active cells, in {system}"),
        format!("Stresses: {}", packages_in_words(model)),
    ];
    if *periods > 0 {
        lines.push(format!("Time: {periods} period(s), {transient_periods} of them transient"));
    }
    lines
}

fn packages_in_words(model: &ModelSize) -> String {
    let in_words = |&(package, entries): &(&str, usize)| match ENTRIES
        .iter()
        .position(|&(known, _)| known == package)
    {
        Some(position) => (position, format!("{entries} {}", ENTRIES[position].1)),
        None => (ENTRIES.len(), format!("{entries} {}", package.replace('_', " "))),
    };
    let mut packages: Vec<_> = model.packages.iter().map(in_words).collect();
    packages.sort();
    let words: Vec<String> = packages.into_iter().map(|(_, words)| words).collect();
    if words.is_empty() { "none".to_owned() } else { words.join(", ") }
}

fn about_siting(SitingSize { demand, rate_unit, existing_wells, sites }: &SitingSize) -> String {
    // Single precision hides the rounding of the way to SI and back.
    format!(
        "Supply: {} {rate_unit}, {existing_wells} existing wells, {sites} cells that may hold a well",
        *demand as f32
    )
}

fn about_schedule(ScheduleSize { periods, wells, limits }: &ScheduleSize) -> String {
    format!("Schedule: {periods} period(s), {wells} well(s), {limits} limit(s)")
}

fn about_allocation(size: &AllocationSize) -> String {
    let AllocationSize { steps, sources, demands, links, crops, solver } = size;
    format!(
        "Allocation: {steps} step(s), {sources} source(s), {demands} demand(s), {links} link(s), \
         {crops} crop(s); solver {solver}"
    )
}
