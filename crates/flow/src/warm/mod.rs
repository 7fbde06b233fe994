//! Solves one aquifer many times, with a few wells moved each time.
//!
//! The Jacobian is factored once, at a reference state. Layouts then go through the SIMD lanes
//! sixteen at a time, and each stops at the first method that converges:
//!
//! 1. [`chord`]: the reference factor, applied again and again to the full nonlinear residual.
//! 2. [`newton`]: a factor of its own in each lane, on the region that the layout disturbs. This
//!    is for layouts that part a river from the water table, run a cell thin, or are just local.
//! 3. Where that region is too large to factor, the chord method again, with the [`core`] of the cone
//!    solved exactly between its corrections.
//! 4. [`alone`]: outside the lanes, for a very hard layout.

mod alone;
mod anderson;
mod borehole;
mod chord;
mod convergence;
mod core;
mod emptying;
mod increments;
mod jacobian;
mod job;
mod layout;
mod newton;
mod observer;
mod part;
mod reference;
mod region;
mod remeshing;
mod response;
mod rim;
mod state;
mod workspace;

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub use layout::{Layout, LayoutWell, Wells};
pub use response::Response;
pub use state::State;

use crate::equations::{Equations, HeadDependent, NodeStorage, StorageTerm};
use crate::lanes::LANES;
use crate::newton::Effort;
use crate::packages::Network;
use crate::{Aquifer, Error, Simulation, Solution, Storage, Stresses, Well};
use job::{Job, Pass, Queue, Runs, locked};
use layout::Sinks;
use observer::{Collector, Observer, Reader, Results};
use reference::Reference;
use region::Region;
use remeshing::Inputs;
use workspace::Workspace;

/// The equal implicit steps over a design period. They give drawdown within about 1 % of Theis's.
const DESIGN_STEPS: usize = 12;
/// Much of Newton's work is done lane by lane, so even this few jobs are worth a thread.
const FEWEST_FOR_NEWTON: usize = 4;
/// The most nodes whose factor is kept: about 5 GB.
const MOST_NODES: usize = 2_000_000;

/// A solved aquifer and its factor, ready to solve layouts of extra wells.
///
/// A layout's result depends on that layout alone: not on the others
/// that it is solved with, on the number of threads, or on the processor.
#[derive(Debug)]
pub struct WarmSolver {
    reference: Reference,
    wells: Vec<Well>,
    solution: Solution,
    /// Scratch space, kept because a search calls often and fresh pages are slow.
    spare: Mutex<Vec<Workspace>>,
    slow_work: AtomicUsize,
}

impl WarmSolver {
    /// Solves the aquifer with no layout, and makes that the reference state. `start` is as for
    /// [`solve`](crate::solve).
    pub fn new(
        aquifer: &Aquifer,
        stresses: &Stresses,
        start: Option<&[f64]>,
    ) -> Result<Self, Error> {
        Self::for_period(aquifer, stresses, start, None)
    }

    /// With `period`, each layout is solved at the end of so many seconds of pumping from the
    /// steady reference state, and not in its own steady state.
    pub fn for_period(
        aquifer: &Aquifer,
        stresses: &Stresses,
        start: Option<&[f64]>,
        period: Option<(&Storage, f64)>,
    ) -> Result<Self, Error> {
        let found = aquifer.active_cells().count();
        if found > MOST_NODES {
            return Err(Error::TooLarge { found, limit: MOST_NODES });
        }
        let mut simulation = Simulation::new(aquifer, None, start)?;
        let solution = simulation.solve_steady(stresses)?;
        let mesh = simulation.into_fill_reducing_mesh();
        let mut boundaries = Network::of(aquifer, stresses)?.boundaries(&mesh)?;
        let heads = solution.by_node(&mesh.numbering);
        // Pumping does not bring back a cell that has dropped out.
        for (node, is_fixed) in boundaries.is_fixed.iter_mut().enumerate() {
            *is_fixed |= mesh.has_dropped_out(node, heads[node]);
        }
        if let Some((storage, duration)) = period {
            if !(duration > 0.0 && duration.is_finite()) {
                return Err(Error::Duration(duration));
            }
            let storage = NodeStorage::by_node(storage, aquifer, &mesh)?;
            let step = duration / DESIGN_STEPS as f64;
            let term = StorageTerm::new(storage, &boundaries.capacities, &mesh, &heads, step)?;
            boundaries.storage = Some(term);
        }
        let mut reference =
            Reference::new(mesh, boundaries, heads, period.map_or(1, |_| DESIGN_STEPS));
        let time =
            || period.map(|(storage, duration)| (storage.clone(), duration / DESIGN_STEPS as f64));
        reference.inputs =
            (!aquifer.grid.is_flat()).then(|| Inputs::new(aquifer, stresses, &solution, time()));
        let (wells, spare, slow_work) = (stresses.wells.clone(), Mutex::default(), 0.into());
        Ok(Self { reference, wells, solution, spare, slow_work })
    }

    /// The reference state.
    pub fn reference(&self) -> &Solution {
        &self.solution
    }

    /// The work that has gone into layouts which the reference factor could not solve cheaply, as Newton
    /// iterations times the nodes in each. Sixteen in the lanes count as much as two outside. On a grid
    /// that is too large for a factor in each lane, corrections by the reference factor count too.
    pub fn slow_work(&self) -> usize {
        self.slow_work.load(Ordering::Relaxed)
    }

    /// Whether heads follow the rates of wells in one cell in proportion, as in a confined aquifer
    /// between given heads.
    pub fn is_linear(&self) -> bool {
        let Reference { mesh, boundaries, .. } = &self.reference;
        let is_unbounded =
            |it: &(usize, HeadDependent)| it.1.floor.is_infinite() && it.1.ceiling.is_infinite();
        mesh.is_confined
            && boundaries.storage.is_none()
            && boundaries.couplings.all.is_empty()
            && boundaries.head_dependent.all().iter().all(is_unbounded)
    }

    /// Frees the scratch space that solves keep, for a caller that holds many solvers.
    pub fn free_workspaces(&self) {
        locked(&self.spare).clear();
    }

    /// Solves one layout as tightly as [`solve`](crate::solve) would.
    pub fn solve(&self, layout: &[Well]) -> Result<Solution, Error> {
        self.solve_tightly(&layout)
    }

    /// [`Self::solve`] for wells of any kind.
    pub fn solve_tightly(&self, layout: &dyn Wells) -> Result<Solution, Error> {
        let (reference, mut sinks) = (&self.reference, Sinks::new(&self.reference, layout)?);
        let solved = alone::solve_whole(reference, &mut sinks, Effort::Full)?;
        let equations = Equations { mesh: &reference.mesh, boundaries: &solved.boundaries };
        let mut solution = Solution::new(equations, &solved.heads, &self.wells, solved.work)?;
        for (rate, draw) in sinks.delivered(reference, |node| solved.heads[node]) {
            solution.delivered.push(rate);
            solution.draws.push(draw.cloned());
        }
        Ok(solution)
    }

    /// Solves each layout to within 1e-4 m, and gives what `observe` makes of its index and state.
    pub fn solve_each<T: Send>(
        &self,
        layouts: &[impl Wells],
        observe: impl Fn(usize, &State<'_>) -> T + Sync,
    ) -> Vec<Result<T, Error>> {
        let layouts: Vec<_> = layouts.iter().map(|layout| layout as &dyn Wells).collect();
        self.collect(&layouts, Effort::Full, &|_, _| None, &observe)
    }

    /// [`Self::solve_each`] for a search, which has no time for hopeless layouts. `screen` sees
    /// the heads after one linear step, and may give its answer there and then. A layout that is
    /// slow to converge fails sooner.
    pub fn solve_promising<T: Send>(
        &self,
        layouts: &[impl Wells],
        screen: impl Fn(usize, &State<'_>) -> Option<T> + Sync,
        observe: impl Fn(usize, &State<'_>) -> T + Sync,
    ) -> Vec<Result<T, Error>> {
        let layouts: Vec<_> = layouts.iter().map(|layout| layout as &dyn Wells).collect();
        self.collect(&layouts, Effort::Brief, &screen, &observe)
    }

    fn collect<T: Send>(
        &self,
        layouts: &[&dyn Wells],
        effort: Effort,
        screen: &Reader<'_, Option<T>>,
        observe: &Reader<'_, T>,
    ) -> Vec<Result<T, Error>> {
        let collector = Collector { screen, observe, results: Results::new(layouts.len()) };
        self.solve_all(layouts, effort, &collector);
        collector.results.into_vec()
    }

    fn solve_all(&self, layouts: &[&dyn Wells], effort: Effort, observer: &dyn Observer) {
        let reference = &self.reference;
        let mut jobs = Vec::with_capacity(layouts.len());
        for (index, wells) in layouts.iter().enumerate() {
            match Sinks::new(reference, *wells) {
                Ok(sinks) => jobs.push(Job {
                    index,
                    sinks,
                    work: Default::default(),
                    region: Region::default(),
                }),
                Err(error) => observer.finish(index, Err(error)),
            }
        }
        self.prepare_boreholes(jobs.iter_mut().map(|job| &mut job.sinks).collect());
        let pass = Pass { reference, observer, effort, slow_work: &self.slow_work };
        let by_chord = |jobs, fewest, has_cores| {
            self.share_out(jobs, fewest, |space, queue| chord::run(pass, has_cores, space, queue))
        };
        let mut jobs = by_chord(jobs, LANES, false);
        // Layouts near one another disturb much the same region, and so suit one window.
        jobs.sort_by_cached_key(|job| {
            (job.sinks.entries.iter().map(|well| well.0).min(), job.index)
        });
        let jobs =
            self.share_out(jobs, FEWEST_FOR_NEWTON, |space, queue| newton::run(pass, space, queue));
        let (cored, mut left): (_, Vec<_>) = jobs.into_iter().partition(|job| {
            reference.may_have_cores() && reference.is_too_large_to_factor(&job.region)
        });
        left.extend(by_chord(cored, FEWEST_FOR_NEWTON, true));
        left.into_par_iter().with_max_len(1).for_each(|job| alone::finish(pass, job));
    }

    /// Lets a thread for every `fewest` jobs `run` on them, and gathers what they leave.
    fn share_out(
        &self,
        jobs: Vec<Job>,
        fewest: usize,
        run: impl Fn(&mut Workspace, &Queue<'_>) -> Vec<Job> + Sync,
    ) -> Vec<Job> {
        let workers = jobs.len().div_ceil(fewest).min(rayon::current_num_threads());
        let runs = Runs::new(jobs, workers);
        let work = |thread| self.with_workspace(|space| run(space, &runs.queue(thread)));
        (0..workers).into_par_iter().flat_map_iter(work).collect()
    }

    fn with_workspace<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let kept = locked(&self.spare).pop();
        let mut space = kept.unwrap_or_else(|| Workspace::new(self.reference.nodes()));
        let result = work(&mut space);
        locked(&self.spare).push(space);
        result
    }
}
