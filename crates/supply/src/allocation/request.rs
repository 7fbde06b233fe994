//! What is asked of a system, and what comes back.

use super::objective::Objective;
use super::simulation::Outcome;
use super::system::{Source, System};
use crate::Stage;

/// What makes the plan.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// A linear or quadratic programme.
    #[default]
    Exact,
    /// Successive quadratic programming, for farm profit.
    Successive,
    /// A genetic algorithm.
    Genetic,
    /// A genetic algorithm that adds a year at a time.
    Sequential,
    /// NSGA-II, on two objectives.
    Nsga2,
    /// The standard operating policy, whether or not it keeps the limits.
    Standard,
}

impl Solver {
    /// Each solver with its name in projects and results.
    pub const NAMED: &[(&str, Self)] = &[
        ("exact", Self::Exact),
        ("successive", Self::Successive),
        ("ga", Self::Genetic),
        ("sequential", Self::Sequential),
        ("nsga2", Self::Nsga2),
        ("standard", Self::Standard),
    ];

    /// The solver's name in projects and results.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// Whether it can solve this system for this objective.
    pub fn fits(self, system: &System, objective: Objective) -> bool {
        let is_linear = system.sources.iter().all(Source::is_linear);
        match self {
            Self::Exact => {
                is_linear
                    && system.farm.crops.is_empty()
                    && (objective.is_linear() || objective == Objective::SquaredShortage)
            }
            Self::Successive => is_linear && objective == Objective::Profit,
            Self::Genetic | Self::Sequential | Self::Nsga2 | Self::Standard => true,
        }
    }
}

/// What is wanted of a system.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// What the plan is best by.
    pub objective: Objective,
    /// A second objective, to trade the first against.
    pub against: Option<Objective>,
    /// What makes the plan.
    pub solver: Solver,
    /// The constants of a genetic algorithm. Their seed also serves [`Solver::Successive`].
    pub genetic: genetic::Settings,
    /// Whether a genetic algorithm starts from hedging rules as well as from random plans.
    pub hedging: bool,
}

/// A plan, and what to set it beside. Points have the objective first, then what it is against.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The plan.
    pub plan: Outcome,
    /// The standard operating policy.
    pub standard: Outcome,
    /// Whether the exact solver made the plan, and a checked certificate shows that none is better.
    pub is_proved_optimal: bool,
    /// The stages that a watcher cut short.
    pub cut_short: Vec<Stage>,
    /// The exact optimum, if one is proved and another solver made the plan.
    pub optimum: Option<f64>,
    /// The exact trade-off curve, if there is one.
    pub exact_front: Vec<[f64; 2]>,
    /// The curve that NSGA-II found.
    pub front: Vec<[f64; 2]>,
    /// Beside that curve, the sequential algorithm's plan, if it keeps the limits.
    pub sequential: Option<[f64; 2]>,
}

impl Answer {
    /// How far the plan's value by `objective` is from the exact [optimum](Self::optimum).
    pub fn distance_from_optimum(&self, system: &System, objective: Objective) -> Option<f64> {
        self.optimum.map(|optimum| (optimum - objective.of(system, &self.plan)).abs())
    }
}
