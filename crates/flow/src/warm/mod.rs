//! Solves one aquifer many times, with a few wells moved each time.
//!
//! The equations are factored once, at a reference state. Each layout then starts from that state
//! and repeats one correction: take the full nonlinear residual, and apply the old factor to it.
//! Sixteen layouts go through the factor together, one in each SIMD lane. A layout that changes
//! the equations too much for that, by parting a river from the water table for instance, is
//! handed to Newton's method.

mod batch;
mod kernel;
mod lanes;
mod response;
mod window;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

pub use response::Response;

use crate::connectivity::require_boundaries;
use crate::equations::{Equations, Linearisation};
use crate::forcing::{Forcing, Pump};
use crate::linear::LinearSolver;
use crate::mesh::Mesh;
use crate::newton::{Effort, Start, converge};
use crate::solution::starting_heads;
use crate::{Aquifer, Budget, Cell, Error, Solution, Stresses, Term, Well, Work};
use batch::{Batch, Finish};
use kernel::{Kernel, Workspace};
use lanes::{LANES, Wide};

const ROUND: usize = 2048;

/// What stays the same whatever the reference state.
#[derive(Debug)]
struct Model {
    mesh: Mesh,
    forcing: Forcing,
    wells: Vec<Well>,
    /// Scratch space, kept because a search calls often and fresh pages are slow.
    spare: Mutex<Vec<Workspace>>,
}

type Pumps = Vec<(usize, Pump)>;

/// A solved aquifer and its factor, ready to solve layouts of extra wells.
///
/// A layout's result depends on that layout and the reference state alone: not on the others
/// that it is solved with, on the number of threads, or on the processor.
#[derive(Debug)]
pub struct WarmSolver {
    model: Arc<Model>,
    /// The extra wells that pump in the reference state.
    pumps: Pumps,
    heads: Vec<f64>,
    areal_budget: Budget,
    solution: Solution,
    linear: LinearSolver,
    kernel: Kernel,
}

impl WarmSolver {
    /// Solves the aquifer with no layout, and makes that the reference state. `start` is as for
    /// [`solve`](crate::solve).
    pub fn new(
        aquifer: &Aquifer,
        stresses: &Stresses,
        start: Option<&[f64]>,
    ) -> Result<Self, Error> {
        aquifer.validate()?;
        let mesh = Mesh::for_elimination(aquifer);
        let forcing = Forcing::new(&mesh, &aquifer.grid, stresses)?;
        require_boundaries(&mesh, &forcing)?;
        let mut heads = starting_heads(&mesh, aquifer, start)?;
        let equations = Equations { mesh: &mesh, forcing: &forcing };
        let mut linear = LinearSolver::new(equations.empty_matrix());
        let work = converge(equations, &mut linear, &mut heads, Start::Guess, Effort::Full)?;
        let model = Model { mesh, forcing, wells: stresses.wells.clone(), spare: Mutex::default() };
        Self::at(Arc::new(model), &[], heads, linear, work)
    }

    /// A solver whose reference state has `layout` pumping. It takes the same layouts as this
    /// one, and is quicker on those that resemble `layout`.
    pub fn around(&self, layout: &[Well]) -> Result<Self, Error> {
        let (heads, linear, work) = self.by_newton(&self.model.pumps(layout)?)?;
        Self::at(Arc::clone(&self.model), layout, heads, linear, work)
    }

    fn at(
        model: Arc<Model>,
        layout: &[Well],
        heads: Vec<f64>,
        mut linear: LinearSolver,
        work: Work,
    ) -> Result<Self, Error> {
        let pumps = model.pumps(layout)?;
        let forcing = model.forcing.with_pumps(&pumps);
        let equations = Equations { mesh: &model.mesh, forcing: &forcing };
        let mut net = vec![0.0; heads.len()];
        equations.assemble(&heads, Linearisation::Newton, 0.0, linear.matrix_mut(), &mut net);
        Ok(Self {
            kernel: Kernel::new(model.equations(), &heads, linear.factorised()),
            solution: model.solution(layout, &heads, work)?,
            areal_budget: equations.areal_budget(&heads),
            model,
            pumps,
            heads,
            linear,
        })
    }

    /// The reference state.
    pub fn reference(&self) -> &Solution {
        &self.solution
    }

    /// Solves one layout as tightly as [`solve`](crate::solve) would.
    pub fn solve(&self, layout: &[Well]) -> Result<Solution, Error> {
        let (heads, _, work) = self.by_newton(&self.model.pumps(layout)?)?;
        self.model.solution(layout, &heads, work)
    }

    /// Solves each layout to within 1e-4 m, and gives what `observe` makes of its index and state.
    pub fn solve_each<T: Send>(
        &self,
        layouts: &[impl AsRef<[Well]> + Sync],
        observe: impl Fn(usize, &State<'_>) -> T + Sync,
    ) -> Vec<Result<T, Error>> {
        self.solve_in_lanes(layouts, Effort::Full, |_, _| None, observe)
    }

    /// [`Self::solve_each`] for a search, which has no time for hopeless layouts. `screen` sees
    /// the heads after one linear step, and may give its answer there and then. A layout that is
    /// slow to settle fails sooner.
    pub fn solve_promising<T: Send>(
        &self,
        layouts: &[impl AsRef<[Well]> + Sync],
        screen: impl Fn(usize, &State<'_>) -> Option<T> + Sync,
        observe: impl Fn(usize, &State<'_>) -> T + Sync,
    ) -> Vec<Result<T, Error>> {
        self.solve_in_lanes(layouts, Effort::Brief, screen, observe)
    }

    fn solve_in_lanes<T: Send>(
        &self,
        layouts: &[impl AsRef<[Well]> + Sync],
        effort: Effort,
        screen: impl Fn(usize, &State<'_>) -> Option<T> + Sync,
        observe: impl Fn(usize, &State<'_>) -> T + Sync,
    ) -> Vec<Result<T, Error>> {
        let conclude = |(index, finish)| match finish {
            Finish::Done(result) => result,
            Finish::NeedsNewton { pumps, disturbed } => {
                let (heads, work) = self.within_window(&pumps, &disturbed, effort)?;
                let areal_budget = &self.model.equations().areal_budget(&heads);
                let (model, heads) = (&*self.model, Heads::Alone(&heads));
                Ok(observe(index, &State { model, heads, pumps: &pumps, areal_budget, work }))
            }
        };
        let mut results = Vec::with_capacity(layouts.len());
        // A round at a time, so that the layouts waiting for Newton's method take bounded memory.
        for round in layouts.chunks(ROUND) {
            let (first, next) = (results.len(), AtomicUsize::new(0));
            let take_job = || {
                let index = next.fetch_add(1, Ordering::Relaxed);
                Some((first + index, self.model.pumps(round.get(index)?.as_ref())))
            };
            let run =
                |space: &mut Workspace| Batch::new(self, space).run(&take_job, &screen, &observe);
            let workers = round.len().div_ceil(LANES).min(rayon::current_num_threads());
            let mut finished: Vec<_> =
                (0..workers).into_par_iter().flat_map_iter(|_| self.with_workspace(run)).collect();
            finished.sort_unstable_by_key(|(index, _)| *index);
            results.par_extend(finished.into_par_iter().with_max_len(1).map(conclude));
        }
        results
    }

    fn by_newton(&self, pumps: &Pumps) -> Result<(Vec<f64>, LinearSolver, Work), Error> {
        let forcing = self.model.forcing.with_pumps(pumps);
        let equations = Equations { mesh: &self.model.mesh, forcing: &forcing };
        let (mut heads, mut linear) = (self.heads.clone(), self.linear.clone());
        let work = converge(equations, &mut linear, &mut heads, Start::Nearby, Effort::Full)?;
        Ok((heads, linear, work))
    }

    fn with_workspace<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let spare = || self.model.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = spare().pop();
        let mut space = kept.unwrap_or_else(|| Workspace::new(self.heads.len()));
        let result = work(&mut space);
        spare().push(space);
        result
    }
}

impl Model {
    fn equations(&self) -> Equations<'_> {
        Equations { mesh: &self.mesh, forcing: &self.forcing }
    }

    fn pumps(&self, layout: &[Well]) -> Result<Pumps, Error> {
        layout.iter().map(|well| Pump::for_well(&self.mesh, well, Term::Layout)).collect()
    }

    fn solution(&self, layout: &[Well], heads: &[f64], work: Work) -> Result<Solution, Error> {
        let forcing = self.forcing.with_pumps(&self.pumps(layout)?);
        let equations = Equations { mesh: &self.mesh, forcing: &forcing };
        equations.solution(heads, &[&self.wells, layout].concat(), work)
    }
}

#[derive(Clone, Copy)]
enum Heads<'a> {
    Alone(&'a [f64]),
    InLane(&'a [Wide<f64>], usize),
}

impl Heads<'_> {
    #[inline]
    fn at(self, node: usize) -> f64 {
        match self {
            Self::Alone(heads) => heads[node],
            Self::InLane(heads, lane) => heads[node].0[lane],
        }
    }
}

/// One solved layout, read in place.
pub struct State<'a> {
    model: &'a Model,
    heads: Heads<'a>,
    pumps: &'a Pumps,
    areal_budget: &'a Budget,
    work: Work,
}

impl State<'_> {
    /// The head in a cell, or NaN outside the aquifer.
    pub fn head(&self, cell: Cell) -> f64 {
        self.model.mesh.node(cell).map_or(f64::NAN, |node| self.heads.at(node))
    }

    /// The rate that each well of the layout delivers.
    pub fn delivered(&self) -> impl Iterator<Item = f64> + '_ {
        self.pumps.iter().map(|pump| self.model.equations().delivered(pump, self.heads.at(pump.0)))
    }

    /// Inflows and outflows by term.
    pub fn budget(&self) -> Budget {
        self.model
            .equations()
            .budget(self.areal_budget.clone(), self.pumps, |node| self.heads.at(node))
    }

    /// What the solve took. A correction in a lane counts as a nonlinear iteration.
    pub fn work(&self) -> Work {
        self.work
    }
}
