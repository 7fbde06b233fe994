//! The optimum of a linear or quadratic objective, and the Pareto front between two of them.

use lp::{Accuracy, Term};
use rayon::prelude::*;

use super::conflict::explain;
use super::formulation::Formulation;
use crate::allocation::error::Error;
use crate::allocation::objective::Objective;
use crate::allocation::simulation::{Network, Outcome};
use crate::watch::{Stage, Watcher};

/// The points on a Pareto front.
const FRONT_POINTS: usize = 12;
/// An objective that is held at a value may be worse by this share, for rounding.
const HOLDING_TOLERANCE: f64 = 1e-8;
/// A plan is optimal if its simulated value is within this share of a certified bound.
const OPTIMALITY_TOLERANCE: f64 = 1e-6;

/// The best plan that the programme gave.
pub(super) struct Optimum {
    pub plan: Outcome,
    /// Whether it reaches a bound that the programme's dual proves.
    pub is_proved: bool,
}

/// The optimum. A linear objective often has many, and `tie_break` decides among them.
pub(super) fn optimum(
    network: &Network<'_>,
    objective: Objective,
    tie_break: Option<Objective>,
    watcher: &Watcher<'_>,
) -> Result<Optimum, Error> {
    let formulation = Formulation::new(network, &[]);
    let (best, ceiling) =
        optimise(formulation.clone(), objective).map_err(|reason| explain(network, reason))?;
    let judged = |plan: Outcome| {
        let cost = objective.signed(objective.value(network, &plan));
        let is_proved = plan.is_feasible() && ceiling.is_some_and(|ceiling| cost <= ceiling);
        Optimum { plan, is_proved }
    };
    let best = judged(best);
    let tie_break = tie_break.filter(|&other| objective.is_linear() && other != objective);
    let Some(other) = tie_break.filter(|_| watcher.ask(Stage::TieBreak, 0.0).is_continue()) else {
        return Ok(best);
    };
    let held = holding(formulation, objective, objective.value(network, &best.plan));
    let chosen = feasible_optimum(held, other).map(judged);
    Ok(chosen.filter(|chosen| chosen.is_proved || !best.is_proved).unwrap_or(best))
}

/// The front between two objectives, from the first one's `best` value to the second one's.
pub(super) fn pareto_front(
    network: &Network<'_>,
    [first, second]: [Objective; 2],
    best: f64,
    watcher: &Watcher<'_>,
) -> Result<Vec<[f64; 2]>, Error> {
    if watcher.ask(Stage::Front, 0.0).is_break() {
        return Ok(Vec::new());
    } else if first.is_linear() {
        return Ok(epsilon_constraint(network, [first, second], best, watcher));
    } else if !second.is_linear() {
        // Both are the squared shortage.
        return Ok(vec![[best; 2]]);
    }
    // Only a linear objective can be held, so the front is traced from its other end.
    let best = second.value(network, &optimum(network, second, None, watcher)?.plan);
    let points = epsilon_constraint(network, [second, first], best, watcher);
    Ok(points.into_iter().rev().map(|[second, first]| [first, second]).collect())
}

/// The best of the second objective with the first held at a series of values, which crowd towards
/// its `best` because the front steepens there.
fn epsilon_constraint(
    network: &Network<'_>,
    objectives: [Objective; 2],
    best: f64,
    watcher: &Watcher<'_>,
) -> Vec<[f64; 2]> {
    let [held, free] = objectives;
    let formulation = Formulation::new(network, &[]);
    let point = |formulation: Formulation<'_>| {
        let outcome = feasible_optimum(formulation, free)?;
        Some(objectives.map(|objective| objective.value(network, &outcome)))
    };
    let Some(last) = point(formulation.clone()) else { return Vec::new() };
    let mut points = [None; FRONT_POINTS - 1];
    points.par_iter_mut().enumerate().for_each(|(index, found)| {
        let along = index as f64 / (FRONT_POINTS - 1) as f64;
        if watcher.ask(Stage::Front, along).is_continue() {
            let value = best + (last[0] - best) * along.powi(2);
            *found = point(holding(formulation.clone(), held, value));
        }
    });
    points.into_iter().flatten().chain([last]).collect()
}

fn feasible_optimum(formulation: Formulation<'_>, objective: Objective) -> Option<Outcome> {
    Some(optimise(formulation, objective).ok()?.0).filter(Outcome::is_feasible)
}

/// The best plan for a linear objective, or else for the squared shortage. If the programme's optimum
/// is certified, also the most that an optimal plan may come to, as something to minimise.
fn optimise(
    mut formulation: Formulation<'_>,
    objective: Objective,
) -> Result<(Outcome, Option<f64>), lp::Error> {
    let Network { system, scale, .. } = *formulation.network;
    // The objective is `constant` plus `unit` times the programme's, whose least term is `least`.
    let (constant, unit, least) = if objective.is_linear() {
        let LinearObjective { terms, constant } = LinearObjective::new(&mut formulation, objective);
        let costs = terms.iter().map(|&(_, cost)| cost).filter(|&cost| cost > 0.0);
        let largest = costs.clone().fold(f64::MIN_POSITIVE, f64::max);
        for &(variable, cost) in &terms {
            formulation.programme.add_cost(variable, cost / largest);
        }
        (constant, largest, costs.fold(largest, f64::min))
    } else {
        for &shortage in &formulation.shortages {
            formulation.programme.add_quadratic_cost(shortage, shortage, 1.0);
        }
        let unit = (scale / system.unit).powi(2);
        (0.0, unit, unit)
    };
    let solution = formulation.programme.solve_to(Accuracy::Certified)?;
    let bound = constant + unit * solution.objective();
    let ceiling = bound + OPTIMALITY_TOLERANCE * bound.abs().max(least * system.steps as f64);
    Ok((formulation.plan(&solution), solution.is_certified().then_some(ceiling)))
}

/// Keeps a linear objective at `value` or better.
fn holding(mut formulation: Formulation<'_>, objective: Objective, value: f64) -> Formulation<'_> {
    let LinearObjective { terms, constant } = LinearObjective::new(&mut formulation, objective);
    let size = value.abs().max(1.0);
    formulation.programme.at_most(
        terms.into_iter().map(|(variable, factor)| (variable, factor / size)),
        (objective.signed(value) - constant) / size + HOLDING_TOLERANCE,
    );
    formulation
}

/// A linear objective, as something to minimise.
struct LinearObjective {
    terms: Vec<Term>,
    constant: f64,
}

impl LinearObjective {
    /// The worst step's shortage needs a variable and constraints, which this adds.
    fn new(formulation: &mut Formulation<'_>, objective: Objective) -> Self {
        let Network { system, scale, .. } = *formulation.network;
        match objective {
            Objective::MeanSupply => {
                let terms = (shares_of_demand(formulation).into_iter().flatten())
                    .map(|(shortage, share)| (shortage, 100.0 * share / system.steps as f64));
                Self { terms: terms.collect(), constant: -100.0 }
            }
            Objective::Reliability => {
                let worst = formulation.programme.add_variable(0.0.., 0.0);
                for share in shares_of_demand(formulation) {
                    formulation.programme.at_most(share.into_iter().chain([(worst, -1.0)]), 0.0);
                }
                Self { terms: vec![(worst, 1.0)], constant: -1.0 }
            }
            Objective::WeightedShortage => {
                let terms = (formulation.shortages.iter().zip(system.demands.iter().cycle()))
                    .map(|(&shortage, demand)| (shortage, demand.weight * scale / system.unit));
                Self { terms: terms.collect(), constant: 0.0 }
            }
            Objective::SquaredShortage | Objective::Penalty | Objective::Profit => {
                unreachable!("{objective:?} is not linear")
            }
        }
    }
}

/// For each step that asks for water, the terms of its shortage over its demand.
fn shares_of_demand(formulation: &Formulation<'_>) -> Vec<Vec<Term>> {
    let Network { system, scale, .. } = *formulation.network;
    let asked = (0..system.steps).map(|step| system.asked(step));
    (formulation.shortages.chunks(system.demands.len()).zip(asked))
        .filter(|&(_, asked)| asked > 0.0)
        .map(|(row, asked)| row.iter().map(|&shortage| (shortage, scale / asked)).collect())
        .collect()
}
