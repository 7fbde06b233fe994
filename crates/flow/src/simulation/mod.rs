//! Heads in a steady state, and over time.

mod cycle;
mod dry_cells;
mod sensitivity;
mod sources;
mod time_loop;

use std::sync::Arc;

pub use sensitivity::{Change, Quantity, Reconnect, Sensitivities};
pub use time_loop::{Period, StepError, TimeStep};

use crate::equations::{Boundaries, Equations, NodeStorage, StorageTerm, require_boundaries};
use crate::linear::{Factor, LinearSolver};
use crate::mesh::{Additions, Law, Mesh, Ordering};
use crate::newton::{Effort, Start, converge, settle_unknowns};
use crate::packages::Network;
use crate::{Aquifer, Error, Solution, Storage, Stresses, Work};

/// Finds any error that would stop [`solve`] before its first iteration. [`Error::CutOff`] comes
/// last, and does not stop a transient step.
pub fn check(aquifer: &Aquifer, stresses: &Stresses) -> Result<(), Error> {
    aquifer.validate()?;
    let network = Network::of(aquifer, stresses)?;
    let mesh = Mesh::new(aquifer, &network.additions(), Ordering::Natural);
    require_boundaries(&mesh, &network.boundaries(&mesh)?)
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
    /// What the packages of the steps so far have added to the mesh.
    additions: Option<Additions>,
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
    /// The heads by node when that cycle began, if any node is no cell.
    cycle_start: Vec<f64>,
}

/// What a simulation keeps of its last step, for the sensitivities.
#[derive(Debug)]
struct LastStep {
    boundaries: Boundaries,
    heads_before: Vec<f64>,
    surface_contacts: Vec<(usize, f64)>,
    /// Its stresses, if they have streams, lakes or movers.
    coupled_stresses: Option<Stresses>,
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
        let mesh = Mesh::new(aquifer, &Additions::default(), ordering);
        let storage = storage.map(|storage| NodeStorage::by_node(storage, aquifer, &mesh));
        Ok(Self {
            aquifer,
            ordering,
            additions: None,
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
            cycle_start: Vec::new(),
        })
    }

    /// The mesh, in an order that keeps a factor sparse.
    pub(crate) fn into_fill_reducing_mesh(self) -> Mesh {
        let Self { aquifer, additions, mesh, .. } = { self };
        if mesh.numbering.most_factored > 0 {
            return mesh;
        }
        drop(mesh);
        Mesh::new(aquifer, &additions.unwrap_or_default(), Ordering::FillReducing)
    }

    /// Says that the starting heads are already near the first solution.
    pub fn near_solution(self) -> Self {
        Self { start: Start::Nearby, ..self }
    }

    /// Moves to the steady state under `stresses`.
    pub fn solve_steady(&mut self, stresses: &Stresses) -> Result<Solution, Error> {
        let mut boundaries = self.formulate(stresses)?;
        require_boundaries(&self.mesh, &boundaries)?;
        let before = self.heads.clone();
        if !stresses.corrections.is_empty() {
            // They hold only near the heads that they were made for, and those are the start.
            (self.start, self.has_solved) = (Start::Nearby, true);
            settle_unknowns(
                Equations { mesh: &self.mesh, boundaries: &boundaries },
                &mut self.heads,
            );
        }
        if self.start == Start::Guess {
            self.fill_dry_cells();
        }
        self.keep_out_dropped_cells(&mut boundaries, self.has_solved);
        self.solve(boundaries, stresses, Some(&before))
    }

    /// Moves on by `duration` seconds. Without storage, that is the steady state.
    pub fn step(&mut self, stresses: &Stresses, duration: f64) -> Result<Solution, Error> {
        if self.storage.is_none() {
            return self.solve_steady(stresses);
        }
        let stresses = &*stresses.in_step(&self.unknowns(), duration, !self.has_solved);
        let mut boundaries = self.formulate(stresses)?;
        if self.contact.is_empty() && !self.mesh.numbering.node_of_unknown.is_empty() {
            self.cycle_start.clone_from(&self.heads);
        }
        let capacities = &boundaries.capacities;
        let term = |cells| StorageTerm::new(cells, capacities, &self.mesh, &self.heads, duration);
        boundaries.storage = self.storage.clone().map(term).transpose()?;
        self.keep_out_dropped_cells(&mut boundaries, true);
        self.start = Start::Nearby;
        let solution = self.solve(boundaries, stresses, None)?;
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
        let heads = starting_heads(&self.mesh, self.aquifer, Some(heads))?;
        self.replace_heads(heads, &self.unknowns());
        self.has_solved = false;
        Ok(())
    }

    /// Makes room for the streams, lakes, wells and movers of a step that is to come. With
    /// sensitivities, no more can be added once a step has been taken.
    pub fn anticipate(&mut self, stresses: &Stresses) -> Result<(), Error> {
        self.formulate(stresses).map(drop)
    }

    /// Puts back what [`Self::unknowns`] gave in a simulation of the same model. This one must have
    /// taken or [anticipated](Self::anticipate) a step.
    pub fn set_unknowns(&mut self, unknowns: &[f64]) {
        let heads = std::mem::take(&mut self.heads);
        self.replace_heads(heads, unknowns);
    }

    /// The part of the state that is not in the heads: that of lakes, streams and multi-aquifer wells.
    pub fn unknowns(&self) -> Vec<f64> {
        self.mesh.numbering.node_of_unknown.iter().map(|&node| self.heads[node as usize]).collect()
    }

    /// Takes heads by node, and the values of the added `unknowns` from elsewhere.
    fn replace_heads(&mut self, heads: Vec<f64>, unknowns: &[f64]) {
        self.heads = heads;
        for (&node, &value) in self.mesh.numbering.node_of_unknown.iter().zip(unknowns) {
            self.heads[node as usize] = value;
        }
    }

    /// The packages' terms, once the mesh has what they add.
    fn formulate(&mut self, stresses: &Stresses) -> Result<Boundaries, Error> {
        let network = Network::of(self.aquifer, stresses)?;
        let additions = network.additions();
        match &self.additions {
            Some(known) if known.include(&additions) => {}
            Some(known)
                if self.last_step.is_some() || known.unknowns.len() != additions.unknowns.len() =>
            {
                return Err(Error::UnknownsChanged);
            }
            Some(known) => self.remesh(additions.after(known), &self.unknowns()),
            None if Additions::default().include(&additions) => self.additions = Some(additions),
            None => {
                let (heads, unknowns) =
                    (self.heads(), network.unknowns.iter().zip(&additions.unknowns));
                let starts =
                    unknowns.map(|(unknown, &(_, cell))| unknown.start.unwrap_or(heads[cell]));
                let starts: Vec<f64> = starts.collect();
                self.remesh(additions, &starts);
            }
        }
        network.boundaries(&self.mesh)
    }

    fn remesh(&mut self, additions: Additions, unknowns: &[f64]) {
        let mesh = Mesh::new(self.aquifer, &additions, self.ordering);
        let heads = mesh.numbering.gather(&self.heads());
        let renumber = |storage: Arc<[_]>| NodeStorage::renumbered(&storage, &self.mesh, &mesh);
        self.storage = self.storage.take().map(renumber);
        (self.linear, self.mesh, self.additions) = (mesh.linear_solver(), mesh, Some(additions));
        self.replace_heads(heads, unknowns);
    }

    /// In a steady state, trapped water keeps the level that it had `before`.
    fn solve(
        &mut self,
        mut boundaries: Boundaries,
        stresses: &Stresses,
        before: Option<&[f64]>,
    ) -> Result<Solution, Error> {
        let heads_before = self.has_sensitivities.then(|| self.heads.clone());
        for &(node, head) in &boundaries.fixed_heads {
            self.heads[node] = head;
        }
        let rewetting = self.aquifer.rewetting.as_ref().filter(|_| self.mesh.law != Law::Upstream);
        let may_overshoot = self.aquifer.dries_while_iterating && self.mesh.law != Law::Upstream;
        let mut work = match rewetting {
            Some(rewetting) => self.find_wet_cells(rewetting, &mut boundaries),
            None if may_overshoot => self.drop_overshot_cells(&mut boundaries),
            None => Work::default(),
        };
        loop {
            let equations = Equations { mesh: &self.mesh, boundaries: &boundaries };
            let start = std::mem::replace(&mut self.start, Start::Nearby);
            work += converge(equations, &mut self.linear, &mut self.heads, start, Effort::Full)?;
            if !rewetting.is_some_and(|it| self.rewet(it, &mut boundaries)) {
                break;
            }
        }
        let trapped =
            before.map(|before| self.restore_trapped_water(before, &mut boundaries, &mut work));
        let equations = Equations { mesh: &self.mesh, boundaries: &boundaries };
        self.has_solved = true;
        let solution = Solution::new(equations, &self.heads, &stresses.wells, work);
        self.last_step = heads_before.map(|heads_before| {
            let surface_contacts = Equations { mesh: &self.mesh, boundaries: &boundaries }
                .surface_contacts(&self.heads);
            let coupled_stresses = (!boundaries.couplings.all.is_empty()).then(|| stresses.clone());
            LastStep { boundaries, heads_before, surface_contacts, coupled_stresses }
        });
        solution.map(|solution| solution.with_trapped(trapped.unwrap_or_default()))
    }
}

fn starting_heads(
    mesh: &Mesh,
    aquifer: &Aquifer,
    start: Option<&[f64]>,
) -> Result<Vec<f64>, Error> {
    let mut heads = mesh.top.clone();
    for node in aquifer.starts_dry.iter().filter_map(|&cell| mesh.numbering.node(cell)) {
        heads[node] = aquifer.bottom[mesh.numbering.cell(node)];
    }
    let Some(start) = start else { return Ok(heads) };
    Error::expect_length("the starting heads", start.len(), aquifer.grid.cells())?;
    let usable = |(head, default): (f64, f64)| if head.is_finite() { head } else { default };
    Ok(mesh.numbering.gather(start).into_iter().zip(heads).map(usable).collect())
}
