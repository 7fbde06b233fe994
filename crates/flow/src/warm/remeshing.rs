//! A layout on a mesh of its own, in which each screened well has its level as an unknown.

use super::alone::Solved;
use super::layout::Sinks;
use super::reference::Reference;
use crate::{Aquifer, Error, Gauge, Lak3, Simulation, Solution, Storage, Stresses, Work};

/// What a reference state was solved from.
#[derive(Debug)]
pub(super) struct Inputs {
    aquifer: Aquifer,
    /// With lakes and wells that start at their reference levels.
    stresses: Stresses,
    heads: Vec<f64>,
    /// Storage, and the length of a time step.
    time: Option<(Storage, f64)>,
}

impl Inputs {
    pub fn new(
        aquifer: &Aquifer,
        stresses: &Stresses,
        solution: &Solution,
        time: Option<(Storage, f64)>,
    ) -> Self {
        let mut stresses = stresses.clone();
        for (index, lake) in stresses.lakes.iter_mut().enumerate() {
            lake.start = solution.reading(Gauge::Stage(index));
            // The lanes take wholly implicit steps, and keep sublakes apart.
            lake.lak3 = lake.lak3.map(|law| Lak3::new(law.bottom));
        }
        for (index, well) in stresses.multi_aquifer_wells.iter_mut().enumerate() {
            well.start = Some(solution.reading(Gauge::WellLevel(index)));
        }
        Self { aquifer: aquifer.clone(), stresses, heads: solution.heads.clone(), time }
    }

    /// Gives the solution on the reference's own mesh, and leaves the `sinks` drawing as they do in it.
    pub fn solve(&self, reference: &Reference, sinks: &mut Sinks) -> Result<Solved, Error> {
        let (mut stresses, mesh) = (self.stresses.clone(), &reference.mesh);
        let first = stresses.multi_aquifer_wells.len();
        stresses.wells.extend(&sinks.in_cells);
        stresses.multi_aquifer_wells.extend(sinks.boreholes.iter().map(|well| well.as_package()));
        let (storage, duration) =
            self.time.as_ref().map(|(storage, step)| (storage, *step)).unzip();
        let mut simulation =
            Simulation::new(&self.aquifer, storage, Some(&self.heads))?.near_solution();

        let mut boundaries = reference.boundaries.clone();
        let (mut heads, mut work) = (reference.heads.clone(), Work::default());
        for _ in 0..reference.steps {
            boundaries.storage.iter_mut().for_each(|storage| storage.restart(&heads));
            let mut solution = simulation.step(&stresses, duration.unwrap_or_default())?;
            let levels = solution.take_unknowns(first..first + sinks.boreholes.len());
            heads = solution.by_node(&mesh.numbering);
            for (borehole, level) in sinks.boreholes.iter_mut().zip(levels) {
                sinks.entries.splice(borehole.entries(), borehole.draw_at(mesh, level, &heads));
            }
            work += solution.work;
        }
        boundaries.withdrawals =
            boundaries.withdrawals.with(heads.len(), sinks.entries.iter().copied());
        Ok(Solved { heads, boundaries, work })
    }
}
