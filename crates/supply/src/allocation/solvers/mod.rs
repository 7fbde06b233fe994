//! Runs the chosen solver, and gathers what its plan is set beside.

mod conflict;
mod exact;
mod formulation;
mod genome;
mod successive;

use genome::Genome;

use super::error::Error;
use super::objective::Objective;
use super::request::{Answer, Request, Solver};
use super::simulation::{Network, Outcome, standard_policy};
use super::system::System;
use crate::input::{InputError, Range};
use crate::watch::{Stage, UNWATCHED, Watch, Watcher};

/// The most genes in a generation, which take eight bytes each, twice over.
const MOST_GENES: usize = 100_000_000;
/// The sequential plan that NSGA-II starts from is found with a population so many times smaller.
const SEQUENTIAL_REDUCTION: usize = 4;

impl System {
    /// Makes a plan. Unless it is the standard policy that was asked for, the plan keeps every limit.
    pub fn solve(&self, request: &Request) -> Result<Answer, Error> {
        self.solve_watched(request, UNWATCHED)
    }

    /// The same, until `watch` stops it. A programme that has begun is solved to its end.
    pub fn solve_watched(&self, request: &Request, watch: Watch<'_>) -> Result<Answer, Error> {
        self.check()?;
        check_request(self, request)?;
        let (network, watcher) = (&Network::new(self), &Watcher::new(watch));
        let Request { objective, solver, .. } = *request;
        let is_exact = |objective: Objective| Solver::Exact.fits(self, objective);
        let exact_against = request.against.filter(|&against| is_exact(against));
        let tie_break =
            (solver == Solver::Exact).then(|| exact_against.unwrap_or(Objective::WeightedShortage));
        // This comes first to spare a heuristic a hopeless search, if the limits are in conflict.
        let exact =
            is_exact(objective).then(|| exact::optimum(network, objective, tie_break, watcher));
        let exact = match exact {
            Some(Err(_)) if solver == Solver::Standard => None,
            exact => exact.transpose()?,
        };
        let mut answer =
            run_solver(network, request, exact.as_ref().map(|exact| &exact.plan), watcher)?;
        if !answer.plan.is_feasible() && watcher.cut_short().contains(&Stage::Search) {
            let standard = Some(answer.standard.clone()).filter(Outcome::is_feasible);
            (answer.plan, answer.front) = (standard.ok_or(Error::Stopped)?, Vec::new());
        }
        if !answer.plan.is_feasible() && solver != Solver::Standard {
            let broken = answer.plan.breaches.iter().map(|breach| breach.limit.describe(self));
            return Err(Error::NotFound(broken.collect()));
        }
        let proved = exact.filter(|exact| exact.is_proved);
        let optimum = proved.map(|exact| objective.value(network, &exact.plan));
        answer.is_proved_optimal = optimum.is_some() && solver == Solver::Exact;
        answer.optimum = optimum.filter(|_| solver != Solver::Exact);
        if let Some((optimum, against)) = optimum.zip(exact_against) {
            answer.exact_front =
                exact::pareto_front(network, [objective, against], optimum, watcher)?;
        }
        answer.cut_short = watcher.cut_short();
        Ok(answer)
    }
}

fn check_request(system: &System, request: &Request) -> Result<(), Error> {
    let Request { objective, against, solver, genetic, .. } = request;
    if objective.counts_shortage() || against.is_some_and(Objective::counts_shortage) {
        Range::Positive.check("the unit of shortage", &[system.unit])?;
    }
    if matches!(solver, Solver::Genetic | Solver::Sequential | Solver::Nsga2) {
        genetic.check().map_err(
            |genetic::SettingsError { setting, value, requirement, .. }| InputError::OutOfRange {
                what: setting.to_owned(),
                value,
                requirement,
            },
        )?;
    }
    let genes = system.steps.saturating_mul(2 * system.demands.len() + system.farm.crops.len());
    if !solver.fits(system, *objective) {
        Err(Error::Unfit("the solver does not fit this objective, or a curved lake area"))
    } else if *solver != Solver::Exact && genes.saturating_mul(genetic.population) > MOST_GENES {
        Err(Error::Unfit("the population is too large for so many steps and demands"))
    } else {
        Ok(())
    }
}

/// The answer of the chosen solver, with nothing exact beside it as yet.
fn run_solver(
    network: &Network<'_>,
    request: &Request,
    exact: Option<&Outcome>,
    watcher: &Watcher<'_>,
) -> Result<Answer, Error> {
    let standard = standard_policy(network);
    let objectives: Vec<Objective> =
        [request.objective].into_iter().chain(request.against).collect();
    let watch = |share: f64| watcher.ask(Stage::Search, share);
    let genome = |settings| Genome::new(network, settings, request.hedging, &watch);
    let (mut front, mut sequential) = (Vec::new(), None);
    let plan = match request.solver {
        Solver::Exact => exact.expect("a solver that fits has been run").clone(),
        Solver::Standard => standard.clone(),
        Solver::Successive => successive::most_profitable(network, request.genetic.seed, &watch)?,
        Solver::Genetic => genome(&request.genetic).best(request.objective),
        Solver::Sequential => {
            let genome = genome(&request.genetic);
            genome.outcome(&genome.best_by_years(&objectives, &standard))
        }
        Solver::Nsga2 => {
            let against =
                request.against.ok_or(Error::Unfit("NSGA-II needs a second objective"))?;
            let both = [request.objective, against];
            let mut smaller = request.genetic.clone();
            smaller.population = smaller.population.div_ceil(SEQUENTIAL_REDUCTION);
            let genes = genome(&smaller).best_by_years(&objectives, &standard);
            sequential = Some(genome(&smaller).outcome(&genes))
                .filter(Outcome::is_feasible)
                .map(|outcome| both.map(|objective| objective.value(network, &outcome)));
            let found = genome(&request.genetic).also_from(genes).pareto_front(both);
            front = found.points;
            found.best_by_first
        }
    };
    let (is_proved_optimal, cut_short, optimum, exact_front) = Default::default();
    Ok(Answer {
        plan,
        standard,
        is_proved_optimal,
        cut_short,
        optimum,
        exact_front,
        front,
        sequential,
    })
}
