//! The result of `check`.

use std::path::PathBuf;

use flow::Term;
use project::{Allocation, Model, Project, Schedule, Supply};
use serde::Serialize;
use supply::schedule::Limit;

use super::inputs::{GivenFlows, InputRange};

/// How a project that has no errors was understood.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckResult {
    /// The project's name.
    pub name: String,
    /// Every file that was read, the project file first.
    pub files: Vec<PathBuf>,
    /// What may be a mistake.
    pub warnings: Vec<String>,
    /// What was done to the data, such as resampling.
    pub notes: Vec<String>,
    /// The flow model, if there is one.
    pub model: Option<ModelSize>,
    /// The siting problem, if there is one.
    pub siting: Option<SitingSize>,
    /// The scheduling problem, if there is one.
    pub schedule: Option<ScheduleSize>,
    /// The allocation problem, if there is one.
    pub allocation: Option<AllocationSize>,
    /// The flows that the flow model and the demand fix.
    pub flows: Option<GivenFlows>,
    /// Each input as the solvers will be given it.
    pub inputs: Vec<InputRange>,
    /// Each column of quantities as it was read, before any `factor`.
    pub columns: Vec<InputRange>,
    #[serde(skip)]
    pub(crate) fit: Option<project::FitRecord>,
}

/// What a flow model holds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelSize {
    /// The rows and the columns, if the cells stand in such.
    pub rows_and_columns: Option<[usize; 2]>,
    /// The layers. An unstructured grid counts as one.
    pub layers: usize,
    /// The cells in the aquifer.
    pub active_cells: usize,
    /// The name of its coordinate system.
    pub crs: Option<String>,
    /// The number of entries in each package that has any, by its name in a water budget.
    pub packages: Vec<(&'static str, usize)>,
    /// The stress periods; none for a model that has only its steady state.
    pub periods: usize,
    /// Those of them that are transient.
    pub transient_periods: usize,
}

/// What a siting problem holds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SitingSize {
    /// The demand, in `rate_unit`.
    pub demand: f64,
    /// The project's unit of rate.
    pub rate_unit: String,
    /// The wells of the existing field.
    pub existing_wells: usize,
    /// The cells that may hold a well.
    pub sites: usize,
}

/// What a scheduling problem holds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScheduleSize {
    /// The periods of the plan.
    pub periods: usize,
    /// The wells whose rates are chosen.
    pub wells: usize,
    /// The limits on heads and rivers.
    pub limits: usize,
}

/// What an allocation problem holds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AllocationSize {
    /// The time steps.
    pub steps: usize,
    /// The rivers, imports, reservoirs and aquifers.
    pub sources: usize,
    /// The users.
    pub demands: usize,
    /// The links from a source to a user.
    pub links: usize,
    /// The crops.
    pub crops: usize,
    /// The solver, as `allocation.solver` names it.
    pub solver: &'static str,
}

impl From<&Project> for CheckResult {
    fn from(project: &Project) -> Self {
        Self {
            name: project.name.clone(),
            files: project.record.inputs.iter().map(|input| input.path.clone()).collect(),
            warnings: project.record.warnings.clone(),
            notes: project.record.notes.clone(),
            fit: project.model.as_ref().and_then(|model| model.fit.clone()),
            model: project.model.as_ref().map(ModelSize::new),
            siting: project.supply.as_ref().map(SitingSize::new),
            schedule: project.schedule.as_ref().map(ScheduleSize::new),
            allocation: project.allocation.as_ref().map(AllocationSize::new),
            flows: project.model.as_ref().map(|model| GivenFlows::new(project, model)),
            inputs: InputRange::of_project(project),
            columns: project.written.columns().iter().map(InputRange::of_column).collect(),
        }
    }
}

impl ModelSize {
    fn new(model: &Model) -> Self {
        let (grid, stresses) = (&model.aquifer.grid, &model.stresses);
        let periods = model.timeline.as_ref().map_or(&[][..], |timeline| &timeline.periods);
        let lakes = model.lakes_and_general_heads()[0].len();
        let package = |term: Term| match stresses.entries(term) {
            entries if term == Term::GeneralHeads => (term.name(), entries - lakes),
            entries if term == Term::Wells => (term.name(), model.whole_wells(entries).count()),
            entries => (term.name(), entries),
        };
        let beds: usize = stresses.lakes.iter().map(|lake| lake.beds.len()).sum();
        let packages = stresses.terms().filter(|&term| term != Term::Lakes).map(package);
        let packages = packages.chain([("lakes", lakes + beds)]);
        Self {
            rows_and_columns: grid.is_rectilinear().then(|| [grid.rows(), grid.columns()]),
            layers: grid.layers(),
            active_cells: model.aquifer.active_cells().count(),
            crs: model.frame.crs().map(|crs| crs.name().to_owned()),
            packages: packages.filter(|&(_, entries)| entries > 0).collect(),
            periods: periods.len(),
            transient_periods: periods.iter().filter(|period| !period.steady).count(),
        }
    }
}

impl SitingSize {
    fn new(Supply { problem, rate_unit, .. }: &Supply) -> Self {
        let cells = problem.openings();
        Self {
            demand: problem.demand / rate_unit.size(),
            rate_unit: rate_unit.to_string(),
            existing_wells: problem.existing.len(),
            sites: cells.filter(|&cell| problem.exclusion(cell).is_none()).count(),
        }
    }
}

impl ScheduleSize {
    fn new(Schedule { problem, .. }: &Schedule) -> Self {
        Self {
            periods: problem.periods(),
            wells: problem.sources.len(),
            limits: problem.stated_limits().count()
                + problem
                    .limits_at_wells()
                    .filter(|it| matches!(it.1, Limit::Drawdown(..)))
                    .count(),
        }
    }
}

impl AllocationSize {
    fn new(Allocation { system, request, .. }: &Allocation) -> Self {
        Self {
            steps: system.steps,
            sources: system.sources.len(),
            demands: system.demands.len(),
            links: system.links.len(),
            crops: system.farm.crops.len(),
            solver: request.solver.name(),
        }
    }
}
