//! A lumped aquifer from a gridded one.

use flow::{Aquifer, Cell, Inflow, Simulation, Storage, Stresses};

use super::source::Lumped;

/// The mean fall, in metres, over which the slope of the inflow is taken.
const FALL: f64 = 0.5;
/// The even pumping that shows what rate gives that fall: 0.3 mm a year, in m/s.
const TRIAL_RATE: f64 = 1e-11;
/// The rate that is then used is within this factor of it.
const MOST_RESCALING: f64 = 1e3;

impl Lumped {
    /// The aquifer at its steady state under `stresses`, where its net inflow is zero.
    ///
    /// Its head is the mean weighted by storage. Its inflow grows as that of the grid does under
    /// pumping that is spread evenly in plan, and among layers by their transmissivity, and has reached a steady state.
    pub fn from_grid(
        aquifer: &Aquifer,
        stresses: &Stresses,
        storage: &Storage,
        steps: usize,
        step_length: f64,
    ) -> Result<Self, flow::Error> {
        Self::from_grid_near(aquifer, stresses, storage, steps, step_length, None)
    }

    /// The same, with a guess at the steady heads, which an anchored model needs.
    pub fn from_grid_near(
        aquifer: &Aquifer,
        stresses: &Stresses,
        storage: &Storage,
        steps: usize,
        step_length: f64,
        start: Option<&[f64]>,
    ) -> Result<Self, flow::Error> {
        if !(step_length > 0.0 && step_length.is_finite()) {
            return Err(flow::Error::Duration(step_length));
        }
        // Nothing else here would check the storage.
        Simulation::new(aquifer, Some(storage), None)?;
        let heads = flow::solve(aquifer, stresses, start)?.heads;
        let capacities: Vec<f64> = (aquifer.active_cells())
            .map(|cell| storage_capacity(aquifer, storage, cell, heads[cell]))
            .collect();
        let total: f64 = capacities.iter().sum();
        let mean = |heads: &[f64]| {
            let cells = aquifer.active_cells().zip(&capacities);
            cells.map(|(cell, capacity)| capacity * heads[cell]).sum::<f64>() / total
        };
        let areas = pumped_areas(aquifer, &heads);
        let fall_under = |rate: f64| {
            let pumped = flow::solve(aquifer, &pumped_evenly(&areas, stresses, rate), Some(&heads));
            pumped.map(|pumped| mean(&heads) - mean(&pumped.heads))
        };
        let rescaling =
            (FALL / fall_under(TRIAL_RATE)?).clamp(1.0 / MOST_RESCALING, MOST_RESCALING);
        let rate = TRIAL_RATE * rescaling;
        let area: f64 = areas.iter().map(|(_, area)| area).sum();
        Ok(Self {
            inflow_per_fall: rate * area * step_length / fall_under(rate)?,
            ..Self::new(total, mean(&heads), vec![0.0; steps])
        })
    }
}

/// The volume that a cell gives up for one metre of fall from `head`.
fn storage_capacity(aquifer: &Aquifer, storage: &Storage, cell: Cell, head: f64) -> f64 {
    let drains =
        storage.convertible[cell] && head > aquifer.bottom[cell] && head < aquifer.top[cell];
    let elastic = storage.specific_storage[cell] * aquifer.saturated_thickness(cell, head);
    aquifer.grid.area(cell) * (elastic + if drains { storage.specific_yield[cell] } else { 0.0 })
}

/// Each active cell's part of the area at its place.
fn pumped_areas(aquifer: &Aquifer, heads: &[f64]) -> Vec<(Cell, f64)> {
    let transmissivity = |cell: Cell| {
        aquifer.conductivity[cell]
            * aquifer.saturated_thickness(cell, heads[cell]).max(f64::EPSILON)
    };
    let part = |cell: Cell| {
        let there = aquifer.grid.stack(cell).filter(|&cell| aquifer.active[cell]);
        (
            cell,
            aquifer.grid.area(cell)
                * (transmissivity(cell) / there.map(transmissivity).sum::<f64>()),
        )
    };
    aquifer.active_cells().map(part).collect()
}

/// The stresses with `rate`, in m/s, taken from some cells over their `areas`.
fn pumped_evenly(areas: &[(Cell, f64)], stresses: &Stresses, rate: f64) -> Stresses {
    let mut pumped = stresses.clone();
    pumped.inflows.extend(areas.iter().map(|&(cell, area)| Inflow { cell, rate: -rate * area }));
    pumped
}
