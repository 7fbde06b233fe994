//! The result of `allocate`.

use project::Allocation;
use serde::{Deserialize, Serialize};
use supply::Stage;
use supply::allocation::{
    Answer, Kind, Objective, Outcome, Solver, Source, SourceSummary, Summary, System,
};

use super::run::rest_of;

/// A plan for sharing water. Volumes are in `volume_unit`, and lists have a value for each step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AllocateResult {
    /// What the plan optimises, as `allocation.objective` names it.
    pub objective_kind: String,
    /// What made it, as `allocation.solver` names it.
    pub solver: String,
    /// The project's unit of volume.
    pub volume_unit: String,
    /// The name of the currency; it may be empty.
    pub currency: String,
    /// The plan.
    #[serde(flatten)]
    pub plan: PlanResult,
    /// The standard operating policy, which looks no step ahead.
    pub standard_policy: PlanResult,
    /// Whether a checked certificate, primal and dual, shows that no plan is better. Only the
    /// exact solver has one, and a case that the first release kept does not say.
    pub proved_optimal: Option<bool>,
    /// The exact optimum, beside the plan of another solver.
    pub optimum: Option<f64>,
    /// How far the plan's objective is from that.
    pub distance_from_optimum: Option<f64>,
    /// The objective against a second one, if the project asks for it.
    pub trade_off: Option<TradeOff>,
    #[serde(skip)]
    pub(crate) cut_short: Vec<Stage>,
}

/// One way to run a water system, simulated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlanResult {
    /// The value of the objective.
    pub objective: f64,
    /// Whether it keeps every limit.
    pub feasible: bool,
    /// Those that it breaks, in words.
    pub broken_limits: Vec<String>,
    /// How it does by the other objectives.
    pub measures: Measures,
    /// What each source gives.
    pub sources: Vec<SourceResult>,
    /// What each user gets.
    pub demands: Vec<DemandResult>,
    /// What each crop gets, and yields.
    pub crops: Vec<CropResult>,
}

/// The value of each objective that a plan could have had.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// The mean supply, in percent of the demand.
    pub mean_supply: f64,
    /// The share of the demand that is met in the worst step.
    pub reliability: f64,
    /// The sum of the shortages, each times its user's weight.
    pub weighted_shortage: f64,
    /// The sum of the squared shortages.
    pub squared_shortage: f64,
    /// The `penalty` objective.
    pub penalty: f64,
}

/// A river, import, reservoir or aquifer under a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceResult {
    /// Its name.
    pub name: String,
    /// What is taken from it in all.
    pub total: f64,
    /// What is taken in each step.
    pub withdrawn: Vec<f64>,
    /// A reservoir's storage, at the start and after each step.
    pub storage: Option<Vec<f64>>,
    /// What a reservoir spills in all.
    pub spilled: Option<f64>,
    /// An aquifer's mean head, at the start and after each step.
    pub head_m: Option<Vec<f64>>,
    /// Its rise from the start to the end.
    pub head_change_m: Option<f64>,
    /// What an aquifer stores for each metre of head.
    pub storage_per_m: Option<f64>,
    /// What more flows into it in a step, for each metre that its head has fallen.
    pub inflow_per_m_of_fall: Option<f64>,
}

/// A user under a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DemandResult {
    /// Its name.
    pub name: String,
    /// What it gets in all.
    pub total: f64,
    /// What it asks for and does not get, in all.
    pub shortage: f64,
    /// The share of its demand that it gets in its worst step.
    pub lowest_ratio: f64,
    /// What it gets in each step.
    pub delivered: Vec<f64>,
}

/// A crop under a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CropResult {
    /// Its name.
    pub name: String,
    /// Its yield as a share of the greatest.
    pub relative_yield: f64,
    /// The depth of irrigation in each step.
    pub irrigation_mm: Vec<f64>,
}

/// Two objectives against each other. Each point has the plan's own objective first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TradeOff {
    /// The second objective.
    pub against: String,
    /// The plan's point.
    pub plan: [f64; 2],
    /// That of the standard operating policy.
    pub standard_policy: [f64; 2],
    /// The exact Pareto front, where there is one.
    pub exact: Vec<[f64; 2]>,
    /// The front that NSGA-II found, if it was run.
    pub nsga2: Vec<[f64; 2]>,
    /// The point of the sequential genetic algorithm, if it was run.
    pub sequential: Option<[f64; 2]>,
}

/// Values in units of `size`.
fn scaled(values: &[f64], size: f64) -> Vec<f64> {
    values.iter().map(|value| value / size).collect()
}

impl SourceResult {
    fn new(source: &Source, summary: SourceSummary, unit: f64) -> Self {
        let aquifer = if let Kind::Aquifer(aquifer) = &source.kind { Some(aquifer) } else { None };
        Self {
            name: source.name.clone(),
            total: summary.total / unit,
            withdrawn: scaled(&summary.withdrawn, unit),
            storage: summary.storage.map(|storage| scaled(&storage, unit)),
            spilled: summary.spilled.map(|spilled| spilled / unit),
            head_m: summary.heads,
            head_change_m: summary.head_change,
            storage_per_m: aquifer.map(|aquifer| aquifer.storage / unit),
            inflow_per_m_of_fall: aquifer.map(|aquifer| aquifer.inflow_per_fall / unit),
        }
    }
}

impl PlanResult {
    fn new(system: &System, objective: Objective, outcome: &Outcome) -> Self {
        let (Summary { measures, sources, demands, crops, .. }, unit) =
            (outcome.summary(system), system.unit);
        let breaches = outcome.breaches.iter();
        Self {
            objective: objective.of(system, outcome),
            feasible: outcome.is_feasible(),
            broken_limits: breaches
                .map(|breach| {
                    format!("{} (step {})", breach.limit.describe(system), breach.step + 1)
                })
                .collect(),
            measures: Measures {
                mean_supply: measures.mean_supply,
                reliability: measures.reliability,
                weighted_shortage: measures.weighted_shortage,
                squared_shortage: measures.squared_shortage,
                penalty: measures.penalty,
            },
            sources: (system.sources.iter().zip(sources))
                .map(|(source, summary)| SourceResult::new(source, summary, unit))
                .collect(),
            demands: (system.demands.iter().zip(demands))
                .map(|(demand, summary)| DemandResult {
                    name: demand.name.clone(),
                    total: summary.total / unit,
                    shortage: summary.shortage / unit,
                    lowest_ratio: summary.lowest_ratio,
                    delivered: scaled(&summary.delivered, unit),
                })
                .collect(),
            crops: (system.farm.crops.iter().zip(crops))
                .map(|(crop, summary)| CropResult {
                    name: crop.name.clone(),
                    relative_yield: summary.relative_yield,
                    irrigation_mm: scaled(&summary.irrigation, 1e-3),
                })
                .collect(),
        }
    }
}

impl AllocateResult {
    /// The answer in the project's own names and units.
    pub fn new(allocation: &Allocation, answer: &Answer) -> Self {
        let Allocation { system, request, .. } = allocation;
        let [plan, standard_policy] = [&answer.plan, &answer.standard]
            .map(|outcome| PlanResult::new(system, request.objective, outcome));
        let trade_off = request.against.map(|against| TradeOff {
            against: against.name().to_owned(),
            plan: [plan.objective, against.of(system, &answer.plan)],
            standard_policy: [standard_policy.objective, against.of(system, &answer.standard)],
            exact: answer.exact_front.clone(),
            nsga2: answer.front.clone(),
            sequential: answer.sequential,
        });
        Self {
            objective_kind: request.objective.name().to_owned(),
            solver: request.solver.name().to_owned(),
            volume_unit: allocation.volume_unit.to_string(),
            currency: allocation.currency.clone(),
            proved_optimal: (request.solver == Solver::Exact).then_some(answer.is_proved_optimal),
            cut_short: answer.cut_short.clone(),
            optimum: answer.optimum,
            distance_from_optimum: answer.distance_from_optimum(system, request.objective),
            plan,
            standard_policy,
            trade_off,
        }
    }

    /// The parts that it [lacks](super::Run::lacking), if the work was cut short.
    pub fn missing(&self) -> Vec<String> {
        self.cut_short.iter().map(|&stage| rest_of(stage)).collect()
    }

    /// What was asked for and could not be given.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.neglect());
        if self.proved_optimal == Some(false) {
            warnings.push(
                "the plan is not proved to be the best: the programme's optimum did not pass its \
                 check; bring the weights, and the volumes, nearer to one another"
                    .to_owned(),
            );
        }
        let has_no_curve = |curve: &&TradeOff| {
            curve.exact.is_empty() && curve.nsga2.is_empty() && self.cut_short.is_empty()
        };
        warnings.extend(self.trade_off.iter().filter(has_no_curve).map(|curve| {
            format!(
                "there is no exact trade-off curve against {}; for a curve, set `solver = \"nsga2\"`",
                curve.against
            )
        }));
        warnings
    }
}
