//! The result of `simulate`.

use flow::{Solution, Well};
use project::Model;
use serde::Serialize;

use crate::budget::{BudgetResult, DAY};
use crate::figures::{counted, figures, grouped};
use crate::gis_files::{length_raster, reported_heads};
use crate::{Error, Output, Run};

/// The files that `simulate` writes.
pub const FILES: &[&str] = &["heads.tif", "result.json"];

/// Heads and a water budget.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct SimulateResult {
    budget: BudgetResult,
    active_cells: usize,
    lowest_head_m: f64,
    highest_head_m: f64,
    solver: SolverResult,
    wells: Vec<DeliveryResult>,
    #[serde(skip)]
    heads: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct SolverResult {
    nonlinear_iterations: usize,
    linear_iterations: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct DeliveryResult {
    name: String,
    x: f64,
    y: f64,
    in_layout: bool,
    asked_m3_per_day: f64,
    delivered_m3_per_day: f64,
    head_m: f64,
}

impl SimulateResult {
    /// `wells` are those of the solution: the model's, then a layout's with these `layout_names`.
    pub fn new(
        model: &Model,
        wells: &[Well],
        layout_names: &[Option<String>],
        solution: &Solution,
    ) -> Self {
        let heads = reported_heads(model, &solution.heads);
        let first_of_layout = wells.len() - layout_names.len();
        let delivery = |(index, (well, delivered)): (usize, (&Well, &f64))| {
            let name = match index.checked_sub(first_of_layout) {
                Some(own) => layout_names[own].clone().unwrap_or_else(|| format!("W{}", own + 1)),
                None => model
                    .wells
                    .get(index)
                    .filter(|_| model.wells.len() == first_of_layout)
                    .map_or_else(|| format!("well {}", index + 1), |(name, _)| name.clone()),
            };
            let [x, y] = model.frame.centre(well.cell);
            let in_layout = index >= first_of_layout;
            DeliveryResult {
                name,
                x,
                y,
                in_layout,
                asked_m3_per_day: well.rate * DAY,
                delivered_m3_per_day: delivered * DAY,
                head_m: heads[well.cell],
            }
        };
        Self {
            budget: (&solution.budget).into(),
            active_cells: model.aquifer.active_cells().count(),
            lowest_head_m: heads.iter().copied().fold(f64::NAN, f64::min),
            highest_head_m: heads.iter().copied().fold(f64::NAN, f64::max),
            solver: SolverResult {
                nonlinear_iterations: solution.work.nonlinear_iterations,
                linear_iterations: solution.work.linear_iterations,
            },
            wells: wells.iter().zip(&solution.delivered).enumerate().map(delivery).collect(),
            heads,
        }
    }

    fn lead(&self, model: &Model) -> Vec<String> {
        let unit = &model.length_unit;
        let [lowest, highest] =
            [self.lowest_head_m, self.highest_head_m].map(|head| grouped(head / unit.size(), 2));
        vec![
            format!(
                "Heads run from {lowest} to {highest} {unit} over {}.",
                counted(self.active_cells, "active cell")
            ),
            format!(
                "{} m3/d pass through the aquifer, and the water budget closes to {:.1e} %.",
                figures(self.budget.total.in_m3_per_day, 4),
                self.budget.discrepancy_percent.abs()
            ),
        ]
    }

    /// Writes the [`FILES`], and gives the summary.
    pub fn write(&self, output: &Output, run: &Run, model: &Model) -> Result<String, Error> {
        output
            .write(vec![length_raster("heads.tif", model, &self.heads), run.result_file(self)])?;
        Ok(format!("{}\n\n{}", self.lead(model).join("\n"), self.budget.table()))
    }
}
