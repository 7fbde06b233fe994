//! Heads in a steady state, and over time.

mod cycle;
mod sensitivity;
mod time_loop;

use std::sync::Arc;

pub use sensitivity::{Change, Quantity, Sensitivities};
pub use time_loop::{Period, StepError, TimeStep};

use crate::equations::{Boundaries, Equations, NodeStorage, StorageTerm, require_boundaries};
use crate::linear::{Factor, LinearSolver};
use crate::mesh::{Mesh, Ordering, Unknown};
use crate::newton::{Effort, Start, converge};
use crate::{Aquifer, Error, Solution, Storage, Stresses};

/// Finds any error that would stop [`solve`] before its first iteration. [`Error::CutOff`] comes
/// last, and does not stop a transient step.
pub fn check(aquifer: &Aquifer, stresses: &Stresses) -> Result<(), Error> {
    aquifer.validate()?;
    let mesh = Mesh::new(aquifer, &stresses.unknowns(aquifer)?, Ordering::Natural);
    require_boundaries(&mesh, &stresses.formulate(&mesh, &aquifer.grid)?)
}

/// The steady state. The iteration begins at `start`, one head a cell, or else at the top of
/// the aquifer.
pub fn solve(
    aquifer: &Aquifer,
    stresses: &Stresses,
    start: Option<&[f64]>,
) -> Result<Solution, Error> {
    Simulation::new(aquifer, None, start)?.solve_steady(stresses)
}

/// An aquifer and its heads, which each step moves on.
#[derive(Debug)]
pub struct Simulation<'a> {
    aquifer: &'a Aquifer,
    ordering: Ordering,
    /// Those that the first step's packages added.
    unknowns: Option<Vec<Unknown>>,
    mesh: Mesh,
    heads: Vec<f64>,
    storage: Option<Arc<[NodeStorage]>>,
    linear: LinearSolver,
    start: Start,
    /// Whether the heads are those of a solve, and not ones that were given.
    has_solved: bool,
    has_sensitivities: bool,
    last_step: Option<LastStep>,
    /// Kept for its pattern.
    factor: Option<Factor>,
    /// For each node, its conductance to boundaries times the time in contact, since a cycle began.
    contact: Vec<f64>,
}

/// What a simulation keeps of its last step, for the sensitivities.
#[derive(Debug)]
struct LastStep {
    boundaries: Boundaries,
    heads_before: Vec<f64>,
    surface_contacts: Vec<(usize, f64)>,
}

impl<'a> Simulation<'a> {
    /// Begins at `start`, one head a cell, or else at the top of the aquifer.
    pub fn new(
        aquifer: &'a Aquifer,
        storage: Option<&Storage>,
        start: Option<&[f64]>,
    ) -> Result<Self, Error> {
        Self::ordered(aquifer, storage, start, Ordering::Quickest)
    }

    /// A simulation that can also [propagate](Self::propagate) sensitivities, at some cost in
    /// memory.
    pub fn with_sensitivities(
        aquifer: &'a Aquifer,
        storage: Option<&Storage>,
        start: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let simulation = Self::ordered(aquifer, storage, start, Ordering::FillReducing)?;
        Ok(Self { has_sensitivities: true, ..simulation })
    }

    fn ordered(
        aquifer: &'a Aquifer,
        storage: Option<&Storage>,
        start: Option<&[f64]>,
        ordering: Ordering,
    ) -> Result<Self, Error> {
        aquifer.validate()?;
        let mesh = Mesh::new(aquifer, &[], ordering);
        let storage = storage.map(|storage| NodeStorage::by_node(storage, aquifer, &mesh));
        Ok(Self {
            aquifer,
            ordering,
            unknowns: None,
            storage: storage.transpose()?,
            heads: starting_heads(&mesh, aquifer, start)?,
            linear: mesh.linear_solver(),
            mesh,
            start: Start::Guess,
            has_solved: false,
            has_sensitivities: false,
            last_step: None,
            factor: None,
            contact: Vec::new(),
        })
    }

    /// The mesh, in an order that keeps a factor sparse.
    pub(crate) fn into_fill_reducing_mesh(self) -> Mesh {
        let Self { aquifer, unknowns, mesh, .. } = { self };
        if mesh.numbering.most_factored > 0 {
            return mesh;
        }
        drop(mesh);
        Mesh::new(aquifer, &unknowns.unwrap_or_default(), Ordering::FillReducing)
    }

    /// Says that the starting heads are already near the first solution.
    pub fn near_solution(self) -> Self {
        Self { start: Start::Nearby, ..self }
    }

    /// Moves to the steady state under `stresses`.
    pub fn solve_steady(&mut self, stresses: &Stresses) -> Result<Solution, Error> {
        let mut boundaries = self.formulate(stresses)?;
        require_boundaries(&self.mesh, &boundaries)?;
        if self.has_solved {
            self.keep_out_dropped_cells(&mut boundaries);
        }
        if self.start == Start::Guess {
            self.fill_dry_cells();
        }
        self.solve(boundaries, stresses)
    }

    /// Moves on by `duration` seconds. Without storage, that is the steady state.
    pub fn step(&mut self, stresses: &Stresses, duration: f64) -> Result<Solution, Error> {
        if self.storage.is_none() {
            return self.solve_steady(stresses);
        }
        let mut boundaries = self.formulate(stresses)?;
        let term = |storage| StorageTerm::new(storage, &self.mesh, &self.heads, duration);
        boundaries.storage = self.storage.clone().map(term).transpose()?;
        self.keep_out_dropped_cells(&mut boundaries);
        self.start = Start::Nearby;
        let solution = self.solve(boundaries, stresses)?;
        if let Some(LastStep { boundaries, .. }) = &self.last_step {
            self.contact.resize(self.heads.len(), 0.0);
            for (node, boundary) in boundaries.head_dependent.all() {
                self.contact[*node] += duration * boundary.slope(self.heads[*node]);
            }
        }
        Ok(solution)
    }

    /// The present heads, one a cell.
    pub fn heads(&self) -> Vec<f64> {
        self.mesh.numbering.scatter(&self.heads)
    }

    /// Replaces the heads, one a cell.
    pub fn set_heads(&mut self, heads: &[f64]) -> Result<(), Error> {
        self.heads = starting_heads(&self.mesh, self.aquifer, Some(heads))?;
        self.has_solved = false;
        Ok(())
    }

    /// The packages' terms. The first call also gives their unknowns a place in the mesh.
    fn formulate(&mut self, stresses: &Stresses) -> Result<Boundaries, Error> {
        let unknowns = stresses.unknowns(self.aquifer)?;
        match &self.unknowns {
            Some(known) if *known != unknowns => return Err(Error::UnknownsChanged),
            None if !unknowns.is_empty() => self.add_nodes(&unknowns),
            _ => {}
        }
        self.unknowns = Some(unknowns);
        stresses.formulate(&self.mesh, &self.aquifer.grid)
    }

    fn add_nodes(&mut self, unknowns: &[Unknown]) {
        let mesh = Mesh::new(self.aquifer, unknowns, self.ordering);
        self.heads = mesh.numbering.gather(&self.heads());
        let renumber = |storage: Arc<[_]>| NodeStorage::renumbered(&storage, &self.mesh, &mesh);
        self.storage = self.storage.take().map(renumber);
        self.linear = mesh.linear_solver();
        self.mesh = mesh;
    }

    /// As in MODFLOW, a cell that has dropped out stays out.
    fn keep_out_dropped_cells(&self, boundaries: &mut Boundaries) {
        for (node, is_fixed) in boundaries.is_fixed.iter_mut().enumerate() {
            *is_fixed |= self.mesh.has_dropped_out(node, self.heads[node]);
        }
    }

    /// A steady state does not depend on where its iteration starts, and is found better from above.
    fn fill_dry_cells(&mut self) {
        for (node, head) in self.heads.iter_mut().enumerate() {
            if *head <= self.mesh.base[node] {
                *head = self.mesh.top[node];
            }
        }
    }

    fn solve(&mut self, boundaries: Boundaries, stresses: &Stresses) -> Result<Solution, Error> {
        let equations = Equations { mesh: &self.mesh, boundaries: &boundaries };
        let heads_before = self.has_sensitivities.then(|| self.heads.clone());
        let start = std::mem::replace(&mut self.start, Start::Nearby);
        let work = converge(equations, &mut self.linear, &mut self.heads, start, Effort::Full)?;
        self.has_solved = true;
        let solution = Solution::new(equations, &self.heads, &stresses.wells, work);
        self.last_step = heads_before.map(|heads_before| {
            let surface_contacts = boundaries.surface_contacts(&self.heads);
            LastStep { boundaries, heads_before, surface_contacts }
        });
        solution
    }
}

fn starting_heads(
    mesh: &Mesh,
    aquifer: &Aquifer,
    start: Option<&[f64]>,
) -> Result<Vec<f64>, Error> {
    let Some(start) = start else { return Ok(mesh.top.clone()) };
    Error::expect_length("the starting heads", start.len(), aquifer.grid.cells())?;
    let usable = |(head, &top): (f64, &f64)| if head.is_finite() { head } else { top };
    Ok(mesh.numbering.gather(start).into_iter().zip(&mesh.top).map(usable).collect())
}
