//! Heads and budgets over time.

use std::collections::HashSet;

use flow::{Cell, Solution};
use project::{Model, Step, Timeline};
use serde::Serialize;

use super::budget::{BudgetResult, general_heads_term};
use crate::text::figures::DAY;

/// The most heads that are kept for the raster of periods: 400 MB.
const MOST_HEADS: usize = 50_000_000;
/// A TIFF holds at most 65,535 bands.
const MOST_BANDS: usize = 60_000;
/// The wells that are followed where the project names no points. So many fit one chart.
pub(crate) const USUAL_HYDROGRAPHS: usize = 6;

/// What a run through time leaves behind, step by step.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct History {
    /// The end of each time step, in days from the start.
    pub times_d: Vec<f64>,
    /// The largest discrepancy in the budget of any step.
    pub largest_discrepancy_percent: f64,
    /// The heads at the project's named points, or else at the wells that pump most.
    pub hydrographs: Vec<Hydrograph>,
    /// The stress periods.
    pub periods: Vec<PeriodResult>,
    /// The periods, from 1, whose last heads are the bands of `heads-by-period.tif`.
    pub bands: Vec<usize>,
    #[serde(skip)]
    pub(crate) heads: Vec<f64>,
    /// Every so many periods has a band.
    #[serde(skip)]
    stride: usize,
    #[serde(skip)]
    general_heads_term: &'static str,
}

/// The head at one point over time.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hydrograph {
    /// The point's name.
    pub name: String,
    /// The easting of its cell's centre.
    pub x: f64,
    /// The northing.
    pub y: f64,
    /// Its cell's layer, from 1.
    pub layer: usize,
    /// The head at the end of each time step.
    pub head_m: Vec<f64>,
    #[serde(skip)]
    cell: Cell,
}

/// The end of one stress period.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PeriodResult {
    /// Days from the start.
    pub end_d: f64,
    /// The budget of the period's last step.
    pub budget: BudgetResult,
}

impl History {
    /// An empty history. With no named points, it follows the wells that pump most.
    pub fn new(model: &Model, timeline: &Timeline) -> Self {
        let mut points = timeline.hydrographs.clone();
        if points.is_empty() {
            let mut wells: Vec<_> = model.wells.iter().zip(&model.stresses.wells).collect();
            wells.sort_by(|a, b| b.1.rate.total_cmp(&a.1.rate));
            // A well that is open to several layers has an entry in each.
            let mut seen = HashSet::new();
            points = wells
                .into_iter()
                .filter(|((name, _), well)| {
                    model.aquifer.grid.layers() == 1
                        || seen.insert((name, model.aquifer.grid.in_plan(well.cell)))
                })
                .take(USUAL_HYDROGRAPHS)
                .map(|((name, _), well)| (name.clone(), well.cell))
                .collect();
        }
        let hydrograph = |(name, cell): (String, Cell)| {
            let [x, y] = model.frame.centre(cell);
            Hydrograph {
                name,
                x,
                y,
                layer: model.aquifer.grid.layer(cell) + 1,
                head_m: Vec::new(),
                cell,
            }
        };
        let count = timeline.periods.len();
        // With one period, heads.tif says it all.
        let stride = if count > 1 {
            (count * model.aquifer.grid.cells())
                .div_ceil(MOST_HEADS)
                .max(count.div_ceil(MOST_BANDS))
        } else {
            usize::MAX
        };
        let hydrographs = points.into_iter().map(hydrograph).collect();
        Self {
            times_d: Vec::new(),
            largest_discrepancy_percent: 0.0,
            hydrographs,
            periods: Vec::new(),
            bands: Vec::new(),
            heads: Vec::new(),
            stride,
            general_heads_term: general_heads_term(model),
        }
    }

    /// Takes in the next step.
    pub fn add(&mut self, step: &Step, solution: &Solution) {
        self.times_d.push(step.span[1] / DAY);
        self.largest_discrepancy_percent =
            self.largest_discrepancy_percent.max(solution.budget.discrepancy_percent().abs());
        self.hydrographs
            .iter_mut()
            .for_each(|hydrograph| hydrograph.head_m.push(solution.heads[hydrograph.cell]));
        if step.ends_period {
            self.periods.push(PeriodResult {
                end_d: step.span[1] / DAY,
                budget: BudgetResult::new(&solution.budget, self.general_heads_term),
            });
            if (step.period + 1).is_multiple_of(self.stride) {
                self.bands.push(step.period + 1);
                self.heads.extend(&solution.heads);
            }
        }
    }
}
