//! Turns flow solves into appraisals.

use std::sync::Arc;

use flow::{Budget, Cell, Draw, Solution, State};

use super::ensemble::Ensemble;
use super::realisation::Realisation;
use super::single_well::SingleWellTest;
use crate::appraisal::{Appraisal, AppraisedWell};
use crate::constraints::{Constraints, Impact};
use crate::costs::{Cost, CostModel, Existing};
use crate::numerics::parallel;
use crate::problem::{Problem, Pumping, Reading};

/// A layout whose first linear estimate uses this much of a limit is not solved to the end.
const HOPELESS: f64 = 1.5;
/// The least fall of head that a share is taken of, in metres.
const LEAST_FALL: f64 = 1e-3;

/// What a search learns of a layout.
#[derive(Debug, Clone)]
pub(crate) enum Evaluation {
    Solved(Box<Appraisal>),
    /// Far past a limit after one linear step: the sum of the logarithms of the excesses.
    Hopeless(f64),
    Failed,
}

impl Evaluation {
    pub fn solved(&self) -> Option<&Appraisal> {
        match self {
            Self::Solved(appraisal) => Some(appraisal),
            Self::Hopeless(_) | Self::Failed => None,
        }
    }
}

/// The simulation, the costs and the constraints of one problem: all that it takes to judge a
/// layout.
#[derive(Debug)]
pub(crate) struct Evaluator {
    pub problem: Arc<Problem>,
    /// The problem's own aquifer.
    pub nominal: Realisation,
    /// With one, a search judges layouts on it.
    pub ensemble: Option<Ensemble>,
    pub costs: CostModel,
    pub constraints: Constraints,
}

/// What an appraisal needs from a flow solve.
struct Solved<'a> {
    realisation: &'a Realisation,
    head: &'a dyn Fn(Cell) -> f64,
    delivered: Vec<f64>,
    draws: Vec<Option<&'a Draw>>,
    readings: Vec<Reading>,
    budget: Budget,
}

impl<'a> Solved<'a> {
    fn in_state(
        realisation: &'a Realisation,
        state: &'a State<'_>,
        head: &'a dyn Fn(Cell) -> f64,
    ) -> Self {
        Self {
            realisation,
            head,
            delivered: state.delivered().collect(),
            draws: state.draws().collect(),
            readings: realisation.readings(&|gauge| state.reading(gauge)),
            budget: state.budget(),
        }
    }
}

impl Impact for Solved<'_> {
    fn drawdown(&self, cell: Cell) -> f64 {
        self.realisation.baseline().heads[cell] - (self.head)(cell)
    }

    fn depletion(&self) -> f64 {
        self.budget.surface_water() - self.realisation.baseline().budget.surface_water()
    }

    fn reading(&self, monitor: usize) -> Reading {
        self.readings[monitor]
    }
}

impl Evaluator {
    /// Solves the baseline of a valid problem.
    pub fn new(problem: Problem) -> Result<Self, flow::Error> {
        let problem = Arc::new(problem);
        let nominal = Realisation::new(&problem, None)?;
        Ok(Self {
            costs: CostModel::new(&problem),
            constraints: Constraints::new(&problem, &nominal.baseline().heads),
            ensemble: None,
            nominal,
            problem,
        })
    }

    /// A cost that the layout cannot be under, found without a flow solve: pumping lowers heads.
    pub fn cost_floor(&self, layout: &[Pumping]) -> f64 {
        let levels = layout.iter().map(|well| self.nominal.highest_head(well.cell));
        self.costs.of_layout(layout, levels, self.costs.existing()).total()
    }

    /// Solves each layout to the end.
    pub fn appraise(
        &self,
        realisation: &Realisation,
        layouts: &[Vec<Pumping>],
    ) -> Vec<Result<Appraisal, flow::Error>> {
        let wells: Vec<_> = layouts.iter().map(|layout| realisation.wells(layout)).collect();
        let solver = realisation.solver();
        solver.solve_each(&wells, |index, state| self.observe(realisation, &layouts[index], state))
    }

    /// Solves one layout on the problem's own aquifer, at the solver's tightest closure.
    pub fn appraise_tightly(
        &self,
        layout: &[Pumping],
    ) -> Result<(Appraisal, Solution), flow::Error> {
        let solution = self.nominal.solver().solve_tightly(&self.nominal.wells(layout))?;
        let solved = Solved {
            realisation: &self.nominal,
            head: &|cell| solution.heads[cell],
            delivered: solution.delivered[self.problem.stresses.wells.len()..].to_vec(),
            draws: solution.draws.iter().map(Option::as_ref).collect(),
            readings: self.nominal.readings(&|gauge| solution.reading(gauge)),
            budget: solution.budget.clone(),
        };
        let appraisal = self.appraisal(layout, solved);
        Ok((appraisal, solution))
    }

    /// Solves layouts for a search: on the ensemble if there is one, and with less patience.
    pub fn evaluate(&self, layouts: &[Vec<Pumping>]) -> Vec<Evaluation> {
        let Some(ensemble) = &self.ensemble else {
            return self.evaluate_on(&self.nominal, layouts, false);
        };
        let members = ensemble.members();
        let by_member = parallel::map(members.len(), |member| {
            let evaluations = self.evaluate_on(&members[member], layouts, false);
            members[member].solver().free_workspaces();
            evaluations
        });
        let merge = |index: usize| {
            let solved = by_member.iter().filter_map(|evaluations| evaluations[index].solved());
            let merged = ensemble.merge(solved.collect(), layouts[index].len());
            merged.map_or(Evaluation::Failed, |merged| Evaluation::Solved(Box::new(merged)))
        };
        (0..layouts.len()).map(merge).collect()
    }

    /// [`Self::evaluate`], but hopeless layouts are dropped early, and only those that hold on the
    /// problem's own aquifer go on to an ensemble. The rest dry out cells, and are by far the
    /// slowest to solve.
    pub fn evaluate_promising(&self, layouts: &[Vec<Pumping>]) -> Vec<Evaluation> {
        let mut evaluations = self.evaluate_on(&self.nominal, layouts, true);
        if self.ensemble.is_some() {
            let holds =
                |&index: &usize| evaluations[index].solved().is_some_and(Appraisal::is_feasible);
            let passed: Vec<usize> = (0..layouts.len()).filter(holds).collect();
            let layouts: Vec<_> = passed.iter().map(|&index| layouts[index].clone()).collect();
            for (index, evaluation) in passed.into_iter().zip(self.evaluate(&layouts)) {
                evaluations[index] = evaluation;
            }
        }
        evaluations
    }

    /// Solves each well on its own, on the problem's own aquifer. `read` may take more from each
    /// solve, given the well's index. `None` stands for a solve that failed.
    pub fn test_alone(
        &self,
        wells: &[Pumping],
        read: &(dyn Fn(usize, &dyn Impact) -> Vec<f32> + Sync),
    ) -> Vec<Option<(SingleWellTest, Vec<f32>)>> {
        let layouts: Vec<_> = wells.iter().map(|&well| self.nominal.wells(&[well])).collect();
        let observe = |index: usize, state: &State<'_>| {
            let head = |cell| state.head(cell);
            let solved = Solved::in_state(&self.nominal, state, &head);
            let reading = read(index, &solved);
            (
                SingleWellTest::of(&self.appraisal(&wells[index..=index], solved), &self.nominal),
                reading,
            )
        };
        let results = self.nominal.solver().solve_promising(&layouts, |_, _| None, observe);
        results.into_iter().map(Result::ok).collect()
    }

    fn evaluate_on(
        &self,
        realisation: &Realisation,
        layouts: &[Vec<Pumping>],
        drops_hopeless: bool,
    ) -> Vec<Evaluation> {
        let wells: Vec<_> = layouts.iter().map(|layout| realisation.wells(layout)).collect();
        let results = realisation.solver().solve_promising(
            &wells,
            |index, state| drops_hopeless.then(|| screen(realisation, &layouts[index], state))?,
            |index, state| {
                Evaluation::Solved(Box::new(self.observe(realisation, &layouts[index], state)))
            },
        );
        results.into_iter().map(|result| result.unwrap_or(Evaluation::Failed)).collect()
    }

    fn observe(
        &self,
        realisation: &Realisation,
        layout: &[Pumping],
        state: &State<'_>,
    ) -> Appraisal {
        self.appraisal(layout, Solved::in_state(realisation, state, &|cell| state.head(cell)))
    }

    fn appraisal(&self, layout: &[Pumping], solved: Solved<'_>) -> Appraisal {
        let wells = self.appraised_wells(layout, &solved);
        let cost: Cost = wells.iter().map(|well| well.cost).sum();
        let has_existing = wells.iter().any(|well| well.existing);
        let cost_with = |existing: Existing| {
            if has_existing {
                self.costs.of_layout(layout, wells.iter().map(|well| well.level), existing)
            } else {
                cost
            }
        };
        let worst = solved.realisation.worst_neighbour(solved.head);
        let mut appraisal = Appraisal {
            cost,
            cost_built_anew: cost_with(Existing::BuiltAnew),
            cost_existing_paid: cost_with(Existing::Paid),
            wells,
            breaches: Vec::new(),
            neighbour_drawdown: worst.map_or(0.0, |(_, drawdown)| drawdown),
            worst_neighbour: worst.map(|(index, _)| index),
            depletion: solved.depletion(),
            field_utilisation: self.constraints.field_utilisation(&solved),
            readings: solved.readings,
            budget: solved.budget,
        };
        appraisal.breaches = self.constraints.check(layout, &appraisal);
        appraisal
    }

    fn appraised_wells(&self, layout: &[Pumping], solved: &Solved<'_>) -> Vec<AppraisedWell> {
        let works = self.costs.works(layout, self.costs.existing());
        let mut wells = Vec::with_capacity(layout.len());
        for (index, (&Pumping { cell, rate }, works)) in layout.iter().zip(works).enumerate() {
            let (drawn, draw) = (solved.delivered[index], solved.draws[index]);
            let hydraulics = solved.realisation.hydraulics(cell);
            let head =
                draw.map_or_else(|| (solved.head)(cell), |it| hydraulics.head_behind(it, rate));
            let level = hydraulics.level(head, rate);
            let drawdown_limit = Some(hydraulics.drawdown_limit).filter(|limit| limit.is_finite());
            wells.push(AppraisedWell {
                cell,
                rate,
                delivered: drawn.min(hydraulics.most_through_screen(head, rate)),
                by_layer: draw.map(|draw| draw.rates.clone()).unwrap_or_default(),
                highest: hydraulics.highest,
                head,
                drawdown: hydraulics.baseline - level,
                drawdown_limit,
                lift: works.site_cost.lift(level),
                existing: self.problem.holds_existing_well(cell),
                outlet: works.pipe.outlet,
                pipe_length: works.pipe.length,
                cost: works.cost(rate, level),
                utilisation: hydraulics.utilisation(head, rate),
                level,
                min_level: hydraulics.min_level,
                floor: hydraulics.first_limit(),
                drawn,
            });
        }
        wells
    }
}

/// Ranks a layout on its heads after one linear step, if those are hopeless.
fn screen(realisation: &Realisation, layout: &[Pumping], state: &State<'_>) -> Option<Evaluation> {
    let draws: Vec<Option<&Draw>> = state.draws().collect();
    let utilisations = layout.iter().zip(&draws).map(|(well, draw)| {
        let hydraulics = realisation.hydraulics(well.cell);
        let head =
            draw.map_or_else(|| state.head(well.cell), |it| hydraulics.head_behind(it, well.rate));
        // In metres, which go on growing where the potential of a dry cell does not.
        let of_yield = (hydraulics.baseline - head) / hydraulics.fall_at_full_yield.max(LEAST_FALL);
        hydraulics.utilisation(head, well.rate).level.max(of_yield)
    });
    let is_hopeless = utilisations.clone().any(|share| share > HOPELESS);
    is_hopeless.then(|| Evaluation::Hopeless(utilisations.map(|share| share.max(1.0).ln()).sum()))
}
