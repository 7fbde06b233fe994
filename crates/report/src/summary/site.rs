//! The summary of `site`.

use super::layout::{
    broken_rules_in_words, cost_beside, effects_in_words, surface_water_table, wells_table,
};
use crate::context::ReportContext;
use crate::results::{CostResult, LayoutResult, SiteResult};
use crate::text::figures::{counted, grouped, in_unit, money, percent};

impl SiteResult {
    /// The text for a terminal. `existing` is the existing field, priced.
    pub fn summary(&self, context: ReportContext<'_>, existing: Option<&LayoutResult>) -> String {
        let layout = &self.layout;
        let parts: Vec<String> = CostResult::PARTS
            .iter()
            .zip(layout.cost.parts())
            .map(|(part, cost)| format!("{part} {}", grouped(cost, 0)))
            .collect();
        format!(
            "{}\n\n{}\nCost: {} {} ({})\n{}\nSearch: seed {}, {} candidates, {} flow solves, {} found\n",
            lead(self, context, existing).join("\n"),
            wells_table(layout, context.supply),
            grouped(layout.cost.total, 0),
            self.currency,
            parts.join(", "),
            effects_in_words(layout, context.supply)
                + &surface_water_table(layout, context.supply)
                    .map_or(String::new(), |table| format!("\n\n{table}")),
            self.search.seed,
            grouped(self.search.candidates as f64, 0),
            grouped(self.search.flow_solves as f64, 0),
            counted(self.alternatives.len(), "alternative"),
        )
    }
}

/// The answer in a few sentences.
pub(crate) fn lead(
    result: &SiteResult,
    context: ReportContext<'_>,
    existing: Option<&LayoutResult>,
) -> Vec<String> {
    let mut lead = vec![headline(result, context)];
    if let Some((found, asked)) =
        result.layout.uncertainty.as_ref().zip(context.supply.uncertainty.as_ref())
    {
        lead.push(format!(
            "Cost and drawdowns are means over {}; the effects on other wells and on rivers are \
             the worst in those that must keep the rules. {} reliability was asked for. It keeps \
             every rule in {} of {} that no search saw.",
            counted(asked.realisations, "realisation"),
            percent(asked.reliability),
            percent(found.reliability),
            counted(found.realisations, "realisation")
        ));
    }
    lead.push(if context.has_poor_fit() {
        "With so poor a fit, the real drawdowns and the least cost may be far from these."
            .to_owned()
    } else {
        about_bound(result)
    });
    let existing = existing.filter(|existing| existing.cost.total > 0.0);
    lead.extend(existing.map(|existing| beside_existing(&result.layout, existing, context)));
    lead
}

fn headline(result: &SiteResult, context: ReportContext<'_>) -> String {
    let (layout, problem) = (&result.layout, context.study.problem());
    let kept = layout.wells.iter().filter(|well| well.existing && problem.keep_existing).count();
    let action = match (kept, layout.wells.len() - kept) {
        (0, new) => format!("Drill {}", counted(new, "well")),
        (kept, 0) => format!("Pump {} and drill none", counted(kept, "existing well")),
        (kept, new) => format!("Keep {} and drill {new} more", counted(kept, "existing well")),
    };
    let so_far = if result.finished { "" } else { " That is the best layout so far." };
    format!(
        "{action} to supply {}, for {} over {}.{so_far}",
        in_unit(problem.demand, &context.supply.rate_unit),
        money(layout.cost.total, &result.currency),
        counted(problem.prices.years as usize, "year")
    )
}

fn about_bound(result: &SiteResult) -> String {
    let Some((gap, bound)) = result.gap.zip(result.lower_bound) else {
        return result.bound.assumptions.clone();
    };
    let saving = if gap < 1e-5 {
        "less than 0.001 %".to_owned()
    } else {
        format!("at most {}", percent(gap))
    };
    format!(
        "No layout can cost less than {}, so a better one could save {saving}.",
        money(bound, &result.currency)
    )
}

fn beside_existing(
    layout: &LayoutResult,
    existing: &LayoutResult,
    context: ReportContext<'_>,
) -> String {
    let basis = if context.study.problem().keep_existing {
        "running the existing field"
    } else {
        "the existing field, priced as if built anew"
    };
    let rules = if existing.feasible {
        String::new()
    } else {
        format!(", which {}", broken_rules_in_words(existing))
    };
    format!(
        "This layout costs {} than {basis}{rules}.",
        cost_beside(layout, existing, |layout| layout.cost.total)
    )
}
