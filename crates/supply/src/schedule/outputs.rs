//! What a run reads off the flow model at the end of each period, and the limits on that.

use flow::{Cell, Gauge, Sensitivities, Simulation, Solution};

use super::limit::{Limit, Measure};
use super::periods::Periods;
use super::plan::Binding;
use super::problem::Problem;
use super::source::Source;

/// A limit that only the flow model can tell of.
pub(super) struct Requirement<'a> {
    pub limit: Limit,
    periods: &'a Periods,
    /// The well that sets it, and only while it pumps.
    pub well: Option<usize>,
    /// Where its quantity stands among the outputs.
    pub output: usize,
}

/// In order: the head in each of some cells, the net inflow from surface water, and some measures.
pub(super) struct Outputs<'a> {
    problem: &'a Problem,
    /// The cells of the wells and of the limits on heads, ascending.
    pub cells: Vec<Cell>,
    pub measures: Vec<Measure>,
    requirements: Vec<Requirement<'a>>,
}

impl<'a> Outputs<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let stated = problem.stated_limits().filter(|(limit, _)| limit.is_simulated());
        let at_wells = problem
            .limits_at_wells()
            .map(|(well, limit)| (limit, &problem.sources[well].periods, Some(well)));
        let limits: Vec<_> =
            stated.map(|(limit, periods)| (limit, periods, None)).chain(at_wells).collect();
        let mut cells: Vec<Cell> =
            problem.sources.iter().flat_map(Source::parts).map(|(cell, _)| cell).collect();
        cells.extend(limits.iter().filter_map(|(limit, ..)| limit.cell()));
        cells.sort_unstable();
        cells.dedup();
        let mut new = Self { problem, cells, measures: Vec::new(), requirements: Vec::new() };
        for (limit, periods, well) in limits {
            let output = match (limit.cell(), limit.measure()) {
                (Some(cell), _) => new.head(cell),
                (None, Some(measure)) => new.add(measure),
                (None, None) => new.surface_water(),
            };
            new.requirements.push(Requirement { limit, periods, well, output });
        }
        new
    }

    fn add(&mut self, measure: Measure) -> usize {
        let known = self.measures.iter().position(|&known| known == measure);
        let position = known.unwrap_or(self.measures.len());
        self.measures.extend(known.is_none().then_some(measure));
        self.measure(position)
    }

    pub fn count(&self) -> usize {
        self.measure(self.measures.len())
    }

    /// Where a cell's head stands.
    pub fn head(&self, cell: Cell) -> usize {
        self.cells.partition_point(|&other| other < cell)
    }

    pub fn surface_water(&self) -> usize {
        self.cells.len()
    }

    pub fn measure(&self, position: usize) -> usize {
        self.cells.len() + 1 + position
    }

    /// The value of each.
    pub fn read(&self, solution: &Solution) -> Vec<f64> {
        let surface_water = solution.budget.surface_water();
        self.combine(&|cell| solution.heads[cell], surface_water, &|gauge| solution.reading(gauge))
    }

    /// The derivative of each by one column of the response matrix.
    pub fn responses(
        &self,
        simulation: &Simulation<'_>,
        sensitivities: &Sensitivities,
        column: usize,
    ) -> Vec<f64> {
        self.combine(
            &|cell| simulation.sensitivity(sensitivities, column, cell),
            simulation.surface_water_sensitivity(sensitivities, column),
            &|gauge| simulation.gauge_sensitivity(sensitivities, column, gauge),
        )
    }

    /// Every output is linear in the heads and gauges, so the same sums give values and derivatives.
    fn combine(
        &self,
        head: &dyn Fn(Cell) -> f64,
        surface_water: f64,
        gauge: &dyn Fn(Gauge) -> f64,
    ) -> Vec<f64> {
        let measures = self.measures.iter().map(|&measure| match measure {
            Measure::Difference([from, to]) => head(from) - head(to),
            Measure::Gradient([from, to], distance) => (head(from) - head(to)) / distance,
            Measure::Flow(reach) => gauge(Gauge::Outflow(reach)),
            Measure::Gain(stream) => {
                self.problem.streams[stream].iter().map(|&it| -gauge(Gauge::Leakage(it))).sum()
            }
            Measure::Stage(lake) => gauge(Gauge::Stage(lake)),
            Measure::Rate(_) | Measure::Volume(_) | Measure::Built(_) => f64::NAN,
        });
        self.cells.iter().map(|&cell| head(cell)).chain([surface_water]).chain(measures).collect()
    }

    /// Whether any limit is measured from a run with no pumping.
    pub fn has_relative_limits(&self) -> bool {
        self.requirements.iter().any(|it| it.limit.is_relative())
    }

    /// The requirements of a period, each with its violation, given the period's outputs with and
    /// without pumping. Those of the wells are listed whether the wells pump or not.
    pub fn requirements<'s>(
        &'s self,
        period: usize,
        [pumped, unpumped]: [&'s [f64]; 2],
    ) -> impl Iterator<Item = (&'s Requirement<'a>, f64)> {
        let due = self.requirements.iter().filter(move |it| it.periods.contains(period));
        due.map(|it| (it, it.limit.violation(pumped[it.output], unpumped[it.output])))
    }

    /// The limits that apply in a period under its `rates`, each with its violation as its `price`.
    pub fn violations<'s>(
        &'s self,
        period: usize,
        rates: &'s [f64],
        outputs: [&'s [f64]; 2],
    ) -> impl Iterator<Item = Binding> {
        (self.requirements(period, outputs))
            .filter(|(it, _)| it.well.is_none_or(|well| rates[well] > 0.0))
            .map(move |(it, price)| Binding { limit: it.limit, period, price })
    }
}
