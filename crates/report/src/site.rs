//! The result of `site`.

use serde::{Deserialize, Serialize};
use siting::{Method, Outcome, Settings};

use crate::figures::{counted, grouped, in_unit, money, percent};
use crate::gis_files::{geopackage, length_raster, reported_heads, wells_layer};
use crate::layout::{CostResult, WellResult};
use crate::table::csv_file;
use crate::{Error, LayoutResult, Output, Run, Scene, words};

/// The files that `site` writes.
pub const FILES: &[&str] = &["wells.csv", "wells.gpkg", "heads.tif", "drawdown.tif", "result.json"];

/// The best layout, with its bound and the story of the search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SiteResult {
    #[serde(flatten)]
    pub(crate) layout: LayoutResult,
    pub(crate) currency: String,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) gap: Option<f64>,
    pub(crate) bound: BoundResult,
    pub(crate) finished: bool,
    pub(crate) search: SearchResult,
    pub(crate) alternatives: Vec<LayoutResult>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct BoundResult {
    pub assumptions: String,
    pub at_baseline_heads: Option<f64>,
    pub linear_share: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SearchResult {
    pub seed: u64,
    pub method: String,
    pub candidates: usize,
    pub flow_solves: usize,
    pub skipped: usize,
    pub dropped_early: usize,
    pub failed: usize,
    pub proposals: usize,
    pub stretches: usize,
    pub history: Vec<MilestoneResult>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct MilestoneResult {
    pub flow_solves: usize,
    pub cost: f64,
    pub stage: String,
}

impl SiteResult {
    /// The result of a search with these settings.
    pub fn new(scene: Scene<'_>, outcome: &Outcome, settings: &Settings) -> Self {
        let Outcome { best, bound, statistics, .. } = outcome;
        let milestone = |milestone: &siting::Milestone| MilestoneResult {
            flow_solves: milestone.flow_solves,
            cost: milestone.cost,
            stage: milestone.stage.name().to_owned(),
        };
        Self {
            layout: LayoutResult::new(scene, best, &[]),
            currency: scene.supply.currency.clone(),
            lower_bound: bound.cost,
            gap: bound.gap(best.cost.total()),
            bound: BoundResult {
                assumptions: words::assumptions(bound),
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
                .map(|layout| LayoutResult::new(scene, layout, &[]))
                .collect(),
        }
    }

    /// The best layout.
    pub fn layout(&self) -> &LayoutResult {
        &self.layout
    }

    /// Warnings about the search.
    pub fn warnings(&self) -> Vec<String> {
        let unfinished = (!self.finished).then(|| "the search was stopped early, so this is the best layout so far, and is marked as unfinished".to_owned());
        let failed = (self.search.failed > 0).then(|| {
            format!(
                "{} could not be solved, and ranked last",
                counted(self.search.failed, "candidate")
            )
        });
        let unbounded = self.lower_bound.is_none().then(|| self.bound.assumptions.clone());
        [unfinished, failed, unbounded].into_iter().flatten().collect()
    }

    /// The answer in a few sentences.
    fn lead(&self, scene: Scene<'_>, existing: Option<&LayoutResult>) -> Vec<String> {
        let (layout, supply) = (&self.layout, scene.supply);
        let problem = scene.study.problem();
        let kept =
            layout.wells.iter().filter(|well| well.existing && problem.keep_existing).count();
        let action = match (kept, layout.wells.len() - kept) {
            (0, new) => format!("Drill {}", counted(new, "well")),
            (kept, 0) => format!("Pump {} and drill none", counted(kept, "existing well")),
            (kept, new) => format!("Keep {} and drill {new} more", counted(kept, "existing well")),
        };
        let (cost, years) = (
            money(layout.cost.total, &self.currency),
            counted(problem.prices.years as usize, "year"),
        );
        let mut lead = vec![format!(
            "{action} to supply {}, for {cost} over {years}.",
            in_unit(problem.demand, &supply.rate_unit)
        )];
        if !self.finished {
            lead.push(
                "The search is unfinished: this is the best layout that it had found.".to_owned(),
            );
        }
        lead.push(match self.gap.zip(self.lower_bound) {
            Some((gap, bound)) => format!(
                "No layout can cost less than {}, so the gap that a better one might save is {}.",
                money(bound, &self.currency),
                percent(gap)
            ),
            None => self.bound.assumptions.clone(),
        });
        if let Some(existing) = existing.filter(|existing| existing.cost.total > 0.0) {
            let saving = 1.0 - layout.cost.total / existing.cost.total;
            let basis = if problem.keep_existing {
                "running the existing field"
            } else {
                "the existing field, priced as if built anew"
            };
            let rules = if existing.feasible {
                String::new()
            } else {
                format!(
                    ", which {}",
                    existing.rules_in_words().replace("breaks ", "breaks the rules on ")
                )
            };
            lead.push(format!(
                "That is {} {} than {basis}{rules}.",
                percent(saving.abs()),
                if saving >= 0.0 { "less" } else { "more" }
            ));
        }
        lead
    }

    fn summary(&self, scene: Scene<'_>, existing: Option<&LayoutResult>) -> String {
        let layout = &self.layout;
        let parts: Vec<String> = CostResult::PARTS
            .iter()
            .zip(layout.cost.parts())
            .map(|(part, cost)| format!("{part} {}", grouped(cost, 0)))
            .collect();
        format!(
            "{}\n\n{}\nCost: {} {} ({})\n{}\nSearch: seed {}, {} candidates, {} flow solves, {} found\n",
            self.lead(scene, existing).join("\n"),
            layout.wells_table(scene.supply),
            grouped(layout.cost.total, 0),
            self.currency,
            parts.join(", "),
            layout.effects_in_words(scene.supply),
            self.search.seed,
            grouped(self.search.candidates as f64, 0),
            grouped(self.search.flow_solves as f64, 0),
            counted(self.alternatives.len(), "alternative"),
        )
    }

    /// Writes the [`FILES`], and gives the summary. `heads` are those with the layout pumping.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        scene: Scene<'_>,
        heads: &[f64],
        existing: Option<&LayoutResult>,
    ) -> Result<String, Error> {
        let model = scene.model;
        let heads = reported_heads(model, heads);
        let drawdown: Vec<f64> = scene
            .study
            .baseline()
            .heads
            .iter()
            .zip(&heads)
            .map(|(before, after)| before - after)
            .collect();
        let layers = [wells_layer("wells", &[("best", &self.layout)])];
        output.write(vec![
            csv_file("wells.csv", WellResult::CSV_HEADERS, || {
                self.layout.wells.iter().map(WellResult::values)
            }),
            geopackage("wells.gpkg", model, &layers),
            length_raster("heads.tif", model, &heads),
            length_raster("drawdown.tif", model, &drawdown),
            run.result_file(self),
        ])?;
        Ok(self.summary(scene, existing))
    }
}
