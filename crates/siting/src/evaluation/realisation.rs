//! One realisation of the aquifer, ready to solve layouts.

use std::sync::Arc;

use flow::{Aquifer, Cell, Gauge, Layout, Response, Solution, Stresses, WarmSolver};

use crate::constraints::Impact;
use crate::hydraulics::{WellHydraulics, shares_of_screens};
use crate::problem::{Problem, Pumping, Reading};

/// The problem's own aquifer, or a member of an ensemble, with its baseline solved.
#[derive(Debug)]
pub(crate) struct Realisation {
    problem: Arc<Problem>,
    /// In place of the problem's own.
    aquifer: Option<Aquifer>,
    solver: WarmSolver,
    /// The cells of other people's wells, each with its baseline head.
    neighbours: Vec<(Cell, f64)>,
    /// The baseline value of each of the problem's monitors.
    monitored: Vec<f64>,
}

/// The cells whose mean head is that of a site, each with its weight.
pub(crate) struct MeanHead(Vec<(Cell, f64)>);

impl MeanHead {
    pub fn drawdown(&self, impact: &dyn Impact) -> f64 {
        self.0.iter().map(|&(cell, weight)| weight * impact.drawdown(cell)).sum()
    }
}

impl Realisation {
    pub fn new(
        problem: &Arc<Problem>,
        member: Option<(Aquifer, Stresses)>,
    ) -> Result<Self, flow::Error> {
        let (aquifer, stresses) = match &member {
            Some((aquifer, stresses)) => (aquifer, stresses),
            None => (&problem.aquifer, &problem.stresses),
        };
        if member.is_some() {
            problem.validate_realisation(aquifer)?;
        }
        let period = problem.design_period.as_ref().map(|(storage, period)| (storage, *period));
        let solver = WarmSolver::for_period(aquifer, stresses, problem.start.as_deref(), period)?;
        let with_head = |cell: Cell| (cell, solver.reference().heads[cell]);
        let neighbours = problem.neighbours().map(with_head).collect();
        let before = |gauge| solver.reference().reading(gauge);
        Ok(Self {
            monitored: problem.monitors.iter().map(|monitor| monitor.read(before)).collect(),
            problem: Arc::clone(problem),
            aquifer: member.map(|member| member.0),
            solver,
            neighbours,
        })
    }

    /// Which of other people's wells is drawn down most at these heads, and by how much.
    pub fn worst_neighbour(&self, head: impl Fn(Cell) -> f64) -> Option<(usize, f64)> {
        let drawdowns = self.neighbours.iter().map(|&(cell, baseline)| baseline - head(cell));
        drawdowns.enumerate().reduce(|worst, next| if next.1 < worst.1 { worst } else { next })
    }

    /// What becomes of each monitor, where the flow model's gauges read so.
    pub fn readings(&self, gauge: &dyn Fn(Gauge) -> f64) -> Vec<Reading> {
        let monitors = self.problem.monitors.iter().zip(&self.monitored);
        monitors
            .map(|(monitor, &baseline)| Reading { baseline, fall: baseline - monitor.read(gauge) })
            .collect()
    }

    pub fn baseline(&self) -> &Solution {
        self.solver.reference()
    }

    pub fn solver(&self) -> &WarmSolver {
        &self.solver
    }

    fn aquifer(&self) -> &Aquifer {
        self.aquifer.as_ref().unwrap_or(&self.problem.aquifer)
    }

    pub fn hydraulics(&self, cell: Cell) -> WellHydraulics {
        WellHydraulics::at(&self.problem, self.aquifer(), cell, &self.baseline().heads)
    }

    /// The highest baseline head that a well is open to.
    pub fn highest_head(&self, cell: Cell) -> f64 {
        // The number of an opening to one layer is its cell, and a search asks this of every layout.
        self.baseline().heads.get(cell).copied().unwrap_or_else(|| self.hydraulics(cell).highest)
    }

    pub fn mean_head(&self, cell: Cell) -> MeanHead {
        MeanHead(self.problem.screens_of(self.aquifer(), cell).map_or_else(
            || vec![(self.problem.deepest(cell), 1.0)],
            |screens| shares_of_screens(self.aquifer(), &screens, &self.baseline().heads).0,
        ))
    }

    /// A layout as the flow solver takes it.
    pub fn wells(&self, layout: &[Pumping]) -> Layout {
        self.problem.wells_in(self.aquifer(), layout)
    }

    /// What `observe` reads from the linear response to one m3/s in each of `cells`, given its
    /// index among them.
    pub fn responses(
        &self,
        cells: &[Cell],
        observe: &(dyn Fn(usize, &dyn Impact) -> Vec<f32> + Sync),
    ) -> Vec<Vec<f32>> {
        self.solver.responses_to(&self.idle(cells), |index, response| {
            observe(index, &Tangent { realisation: self, response })
        })
    }

    /// For each of `cells`, the linear fall of its own mean head for one m3/s pumped there.
    pub fn own_responses(&self, cells: &[Cell]) -> Vec<f64> {
        let mean = |(&site, falls): (&Cell, Vec<(Cell, f64)>)| {
            self.mean_head(site).0.iter().zip(falls).map(|(weight, fall)| weight.1 * fall.1).sum()
        };
        cells.iter().zip(self.solver.own_responses(&self.idle(cells))).map(mean).collect()
    }

    fn idle(&self, cells: &[Cell]) -> Layout {
        self.wells(&Vec::from_iter(cells.iter().map(|&cell| Pumping { cell, rate: 0.0 })))
    }

    /// Whether the linear response is the whole truth, for every layout.
    pub fn is_linear(&self) -> bool {
        self.solver.is_linear()
            && self.problem.screens.iter().all(|[first, last]| first == last)
            && self.problem.existing.iter().all(|well| well.cell == self.problem.deepest(well.cell))
    }

    /// For each of `cells`, the linear drawdown in each of them for one m3/s pumped there.
    pub fn response_matrix(&self, cells: &[Cell]) -> Vec<Vec<f32>> {
        let heads: Vec<MeanHead> = cells.iter().map(|&cell| self.mean_head(cell)).collect();
        self.responses(cells, &|_, impact| {
            heads.iter().map(|head| head.drawdown(impact) as f32).collect()
        })
    }
}

/// The impact of one m3/s, to first order.
struct Tangent<'a> {
    realisation: &'a Realisation,
    response: &'a Response<'a>,
}

impl Impact for Tangent<'_> {
    fn drawdown(&self, cell: Cell) -> f64 {
        self.response.drawdown(cell)
    }

    fn depletion(&self) -> f64 {
        self.response.surface_water()
    }

    fn reading(&self, monitor: usize) -> Reading {
        let fall =
            self.realisation.problem.monitors[monitor].read(|gauge| self.response.fall(gauge));
        Reading { baseline: self.realisation.monitored[monitor], fall }
    }
}
