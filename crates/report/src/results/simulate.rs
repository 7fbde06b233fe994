//! The result of `simulate`.

use std::ops::Range;

use flow::{ScreenedWell, Solution, Well};
use project::Model;
use serde::Serialize;

use super::budget::{BudgetResult, general_heads_term};
use super::heads::reported_heads;
use super::history::History;
use crate::text::figures::DAY;

/// Heads and a water budget, in the steady state or at the last time step.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SimulateResult {
    /// The water budget.
    pub budget: BudgetResult,
    /// The number of cells in the aquifer.
    pub active_cells: usize,
    /// The lowest head in a cell that holds water.
    pub lowest_head_m: f64,
    /// The highest.
    pub highest_head_m: f64,
    /// What the last solve took.
    pub solver: SolverResult,
    /// The model's wells, and then those of the layout.
    pub wells: Vec<DeliveryResult>,
    /// Heads and budgets over time, if there was more than one step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub history: Option<History>,
    /// One head a cell, row by row from the grid's upper left corner. It is NaN outside the
    /// aquifer, and in a dry cell.
    #[serde(skip)]
    pub heads_m: Vec<f64>,
}

/// What a solve took.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SolverResult {
    /// Picard and Newton steps.
    pub nonlinear_iterations: usize,
    /// Iterations of the linear solver, over all those steps.
    pub linear_iterations: usize,
}

/// What one well is asked for, and gives.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DeliveryResult {
    /// Its name, or a number.
    pub name: String,
    /// The easting of its candidate or lot, or else of its cell's centre.
    pub x: f64,
    /// The northing.
    pub y: f64,
    /// The first layer that it is open to, from 1 at the top.
    pub first_layer: usize,
    /// The last.
    pub last_layer: usize,
    /// Whether it belongs to the layout, and not to the model.
    pub in_layout: bool,
    /// The rate that is asked of it.
    pub asked_m3_per_day: f64,
    /// The rate that it gives.
    pub delivered_m3_per_day: f64,
    /// The lowest head in its cells, or the level in a layout's well that is open to several.
    pub head_m: f64,
}

impl DeliveryResult {
    /// A layout's well that is open to several cells, with the water in it at `level`.
    #[doc(hidden)]
    pub fn of_screened(model: &Model, name: String, well: &ScreenedWell, level: f64) -> Self {
        let cells = || well.screens.iter().map(|screen| screen.cell);
        let [first, last] = [cells().min(), cells().max()].map(Option::unwrap_or_default);
        let ([x, y], grid) = (model.frame.centre(first), &model.aquifer.grid);
        Self {
            name,
            x,
            y,
            first_layer: grid.layer(first) + 1,
            last_layer: grid.layer(last) + 1,
            in_layout: true,
            asked_m3_per_day: well.rate * DAY,
            delivered_m3_per_day: well.delivered(level) * DAY,
            head_m: level,
        }
    }
}

impl SimulateResult {
    /// `wells` are those of the solution: the model's, then a layout's with these `layout_names`.
    pub fn new(
        model: &Model,
        wells: &[Well],
        layout_names: &[Option<String>],
        solution: &Solution,
        history: History,
    ) -> Self {
        let mut heads = reported_heads(model, &solution.heads);
        if model.aquifer.weighting == flow::Weighting::Both {
            solution.trapped.iter().for_each(|&cell| heads[cell] = f64::NAN);
        }
        let first_of_layout = wells.len() - layout_names.len();
        let delivery = |parts: Range<usize>| {
            let (index, own) = (parts.start, &wells[parts.clone()]);
            let name = match index.checked_sub(first_of_layout) {
                Some(own) => layout_names[own].clone().unwrap_or_else(|| format!("W{}", own + 1)),
                None => model
                    .wells
                    .get(index)
                    .filter(|_| model.wells.len() == first_of_layout)
                    .map_or_else(|| format!("well {}", index + 1), |(name, _)| name.clone()),
            };
            let [x, y] = model.frame.centre(own[0].cell);
            let layer = |part: usize| model.layers_at([x, y], own[part].cell)[0];
            let in_layout = index >= first_of_layout;
            DeliveryResult {
                name,
                x,
                y,
                first_layer: layer(0),
                last_layer: layer(own.len() - 1),
                in_layout,
                asked_m3_per_day: own.iter().map(|part| part.rate).sum::<f64>() * DAY,
                delivered_m3_per_day: solution.delivered[parts].iter().sum::<f64>() * DAY,
                head_m: own.iter().map(|part| heads[part.cell]).fold(f64::NAN, f64::min),
            }
        };
        Self {
            budget: BudgetResult::new(&solution.budget, general_heads_term(model)),
            active_cells: model.aquifer.active_cells().count(),
            lowest_head_m: heads.iter().copied().fold(f64::NAN, f64::min),
            highest_head_m: heads.iter().copied().fold(f64::NAN, f64::max),
            solver: SolverResult {
                nonlinear_iterations: solution.work.nonlinear_iterations,
                linear_iterations: solution.work.linear_iterations,
            },
            wells: model.whole_wells(wells.len()).map(delivery).collect(),
            history: (history.times_d.len() > 1).then_some(history),
            heads_m: heads,
        }
    }
}
