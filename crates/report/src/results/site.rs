//! The result of `site`.

use serde::{Deserialize, Serialize};
use siting::{Method, Outcome, Settings};

use super::heads::reported_heads;
use super::layout::LayoutResult;
use crate::context::ReportContext;
use crate::text::figures::{counted, percent};
use crate::text::limits::bound_assumptions;

/// The best layout, with its lower bound and the record of the search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SiteResult {
    /// The cheapest layout that was found to keep every rule. With `[uncertainty]`, its cost and
    /// drawdowns are means over the realisations of the search.
    #[serde(flatten)]
    pub layout: LayoutResult,
    /// The name of the currency; it may be empty.
    pub currency: String,
    /// A cost that no layout can be under, where there is a valid bound.
    pub lower_bound: Option<f64>,
    /// The cost less the bound, as a fraction of the cost.
    pub gap: Option<f64>,
    /// What the bound rests on.
    pub bound: BoundResult,
    /// Whether the search, and the check of its layout, ran to their ends. If not, the layout is the
    /// best so far.
    pub finished: bool,
    /// What the search took.
    pub search: SearchResult,
    /// Layouts that keep the rules and do without some of the best one's sites, cheapest first.
    pub alternatives: Vec<LayoutResult>,
    /// The existing field, priced, if the project has one. A study's cases leave it out.
    #[serde(skip)]
    pub existing: Option<LayoutResult>,
    /// The heads with the layout pumping, in the order of [`SimulateResult::heads_m`](super::SimulateResult::heads_m).
    /// A study's cases leave them out.
    #[serde(skip)]
    pub heads_m: Vec<f64>,
}

/// What a lower bound rests on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BoundResult {
    /// Its assumptions in words, or why there is no bound.
    pub assumptions: String,
    /// The weaker bound that leaves out the cost of drawdown.
    pub at_baseline_heads: Option<f64>,
    /// The share of the aquifer's linear response that drawdown is taken to reach.
    pub linear_share: f64,
}

/// What a search took.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SearchResult {
    /// The seed of its random choices.
    pub seed: u64,
    /// `refined` or `swarm`.
    pub method: String,
    /// The layouts that were put forward.
    pub candidates: usize,
    /// The flow solves that were run to the end.
    pub flow_solves: usize,
    /// The candidates that needed no solve, as repeats or as too dear to matter.
    pub skipped: usize,
    /// Those whose solve was given up, since they were far past a limit.
    pub dropped_early: usize,
    /// Those whose solve failed.
    pub failed: usize,
    /// The layouts that were weighed on the response matrix alone.
    pub proposals: usize,
    /// How often the swarm's objective was stretched.
    pub stretches: usize,
    /// Each improvement of the best layout.
    pub history: Vec<MilestoneResult>,
}

/// An improvement of the best layout.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MilestoneResult {
    /// The flow solves until then.
    pub flow_solves: usize,
    /// The cost that was reached.
    pub cost: f64,
    /// The stage of the search that found it.
    pub stage: String,
}

impl SiteResult {
    /// The result of a search with these settings.
    pub fn new(context: ReportContext<'_>, outcome: &Outcome, settings: &Settings) -> Self {
        let Outcome { best, bound, statistics, .. } = outcome;
        let milestone = |milestone: &siting::Milestone| MilestoneResult {
            flow_solves: milestone.flow_solves,
            cost: milestone.cost,
            stage: milestone.stage.name().to_owned(),
        };
        Self {
            layout: LayoutResult::new(context, best, &[]),
            currency: context.supply.currency.clone(),
            lower_bound: bound.cost,
            gap: bound.gap(best.cost.total()),
            bound: BoundResult {
                assumptions: bound_assumptions(bound),
                at_baseline_heads: bound.cost_at_baseline,
                linear_share: bound.linear_share,
            },
            finished: outcome.finished,
            search: SearchResult {
                seed: settings.seed,
                method: if settings.method == Method::Swarm { "swarm" } else { "refined" }
                    .to_owned(),
                candidates: statistics.candidates,
                flow_solves: statistics.flow_solves,
                skipped: statistics.skipped,
                dropped_early: statistics.dropped_early,
                failed: statistics.failed,
                proposals: statistics.proposals,
                stretches: statistics.stretches,
                history: statistics.milestones.iter().map(milestone).collect(),
            },
            alternatives: outcome
                .alternatives
                .iter()
                .map(|layout| LayoutResult::new(context, layout, &[]))
                .collect(),
            existing: None,
            heads_m: reported_heads(context.model, &outcome.solution.heads),
        }
    }

    /// What a search that was cut short [lacks](super::Run::lacking), if it was asked for so many
    /// `alternatives`.
    pub fn missing(&self, alternatives: usize) -> Vec<String> {
        let parts = [
            (true, "the rest of the search, so the layout is the best so far"),
            (self.lower_bound.is_some(), "the rest of the work on the bound, which may be loose"),
            (
                self.alternatives.len() < alternatives && self.search.method != "swarm",
                "some or all of the alternative layouts",
            ),
        ];
        let lacked = parts.into_iter().filter(|&(applies, _)| applies && !self.finished);
        lacked.map(|(_, part)| part.to_owned()).collect()
    }

    /// Warnings about the search.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.search.failed > 0 {
            let failed = counted(self.search.failed, "candidate");
            warnings.push(format!("{failed} could not be solved, and ranked last"));
        }
        let new_wells = self.layout.wells.iter().filter(|well| !well.existing);
        let idle = new_wells.filter(|well| well.rate_m3_per_year < 1.0).count();
        if idle > 0 {
            warnings.push(format!(
                "{} would pump nothing; set `wells.count = \"auto\"`, or give a `min_rate`",
                counted(idle, "well")
            ));
        }
        if let Some(found) = self.layout.uncertainty.as_ref().filter(|found| !found.is_enough()) {
            let [reliability, asked] = [found.reliability, found.asked].map(percent);
            warnings.push(format!(
                "the layout is {reliability} reliable, under the {asked} that was asked for; raise \
                 `uncertainty.realisations`, or ask for more"
            ));
        }
        warnings.extend(self.lower_bound.is_none().then(|| self.bound.assumptions.clone()));
        warnings
    }

    pub(crate) fn named_alternatives(&self) -> Vec<(String, &LayoutResult)> {
        self.alternatives
            .iter()
            .zip(1..)
            .map(|(layout, number)| (format!("alternative {number}"), layout))
            .collect()
    }
}
