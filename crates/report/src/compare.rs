//! The result of `compare`.

use serde::Serialize;

use crate::figures::{counted, figures, grouped, money, percent};
use crate::layout::{CostResult, WellResult};
use crate::table::{Table, csv_file, number, text};
use crate::{Error, LayoutResult, Output, Run, Scene};

/// The files that `compare` writes.
pub const FILES: &[&str] = &["comparison.csv", "comparison-wells.csv", "result.json"];

/// The most layouts that the summary, the page and the GIS files show. The CSV files hold all.
const SHOWN: usize = 12;

/// Layouts side by side.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct CompareResult {
    currency: String,
    layouts: Vec<Compared>,
    #[serde(skip)]
    has_existing: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Compared {
    name: String,
    #[serde(flatten)]
    layout: LayoutResult,
    /// Until lower running costs than the existing field's have paid for the new wells and pipes.
    payback_years: Option<f64>,
    discounted_payback_years: Option<f64>,
}

impl CompareResult {
    /// The first layout is the existing field, if the project has one.
    pub fn new(scene: Scene<'_>, layouts: Vec<(String, LayoutResult)>) -> Self {
        let prices = &scene.study.problem().prices;
        let present_worth = prices.present_worth();
        let yearly =
            |layout: &LayoutResult| (layout.cost.energy + layout.cost.treatment) / present_worth;
        let existing = scene
            .supply
            .existing
            .as_ref()
            .and(layouts.first())
            .map(|(_, existing)| yearly(existing));
        let compared = |(name, layout): (String, LayoutResult)| {
            let capital = layout.cost_existing_paid.drilling + layout.cost_existing_paid.transfer;
            let saving =
                existing.map(|existing| existing - yearly(&layout)).filter(|&saving| saving > 0.0);
            let payback_years = saving.map(|saving| capital / saving);
            let discounted_payback_years =
                payback_years.and_then(|years| discounted(years, prices.discount_rate));
            Compared { name, layout, payback_years, discounted_payback_years }
        };
        Self {
            currency: scene.supply.currency.clone(),
            has_existing: existing.is_some(),
            layouts: layouts.into_iter().map(compared).collect(),
        }
    }

    /// The existing field and the best of the rest, in their given order.
    fn shown(&self) -> Vec<&Compared> {
        let mut order: Vec<usize> = (0..self.layouts.len()).collect();
        let rank = |&index: &usize| {
            (!(self.has_existing && index == 0), !self.layouts[index].layout.feasible)
        };
        order.sort_by(|a, b| {
            rank(a).cmp(&rank(b)).then(
                self.layouts[*a].layout.cost.total.total_cmp(&self.layouts[*b].layout.cost.total),
            )
        });
        order.truncate(SHOWN);
        order.sort_unstable();
        order.into_iter().map(|index| &self.layouts[index]).collect()
    }

    fn lead(&self) -> Vec<String> {
        let feasible =
            self.layouts.iter().enumerate().filter(|(_, compared)| compared.layout.feasible);
        let cheapest =
            feasible.clone().min_by(|a, b| a.1.layout.cost.total.total_cmp(&b.1.layout.cost.total));
        let price = |compared: &Compared| money(compared.layout.cost.total, &self.currency);
        let mut lead = vec![match (&self.layouts[..], cheapest) {
            ([only], Some(_)) => {
                format!("“{}” costs {} and keeps every rule.", only.name, price(only))
            }
            ([only], None) => format!(
                "“{}” costs {}, and {}.",
                only.name,
                price(only),
                only.layout.rules_in_words()
            ),
            (all, Some((_, best))) => format!(
                "“{}” is the cheapest layout that keeps every rule, at {}; {} of {} do.",
                best.name,
                price(best),
                grouped(feasible.count() as f64, 0),
                grouped(all.len() as f64, 0)
            ),
            (all, None) => {
                format!("None of the {} keeps every rule.", counted(all.len(), "layout"))
            }
        }];
        if let Some((1.., best)) = cheapest.filter(|_| self.has_existing) {
            let existing = &self.layouts[0].layout;
            let saving = 1.0 - best.layout.cost_built_anew.total / existing.cost_built_anew.total;
            lead.push(format!(
                "With everything built anew, it costs {} {} than the existing field.",
                percent(saving.abs()),
                if saving >= 0.0 { "less" } else { "more" }
            ));
            lead.push(match best.payback_years {
                Some(years) if years < 200.0 => format!("With the existing wells already paid for, its lower running costs repay the new works in {} years, undiscounted.", figures(years, 2)),
                _ => "With the existing wells already paid for, its running costs do not repay the new works in any useful time.".to_owned(),
            });
            if !existing.feasible {
                lead.push(format!(
                    "The existing field {}.",
                    existing.rules_in_words().replace("breaks ", "breaks the rules on ")
                ));
            }
        }
        lead
    }

    fn table(&self) -> Table {
        let row = |Compared { name, layout, .. }: &Compared| {
            vec![
                name.clone(),
                layout.wells.len().to_string(),
                grouped(layout.cost.total, 0),
                figures(layout.cost_per_m3.unwrap_or(f64::NAN), 4),
                grouped(layout.max_drawdown_m, 2),
                grouped(layout.blended_tds_mg_per_l.unwrap_or(f64::NAN), 0),
                layout.rules_in_words(),
            ]
        };
        let cost = format!("Cost ({})", self.currency).replace(" ()", "");
        Table::new(
            ["Layout", "Wells", &cost, "Per m3", "Drawdown (m)", "TDS (mg/L)", "Rules"],
            self.shown().into_iter().map(row),
        )
    }

    fn left_out(&self) -> Option<String> {
        (self.layouts.len() > SHOWN).then(|| {
            format!(
                "These are the best {SHOWN} of {}; comparison.csv has them all.",
                counted(self.layouts.len(), "layout")
            )
        })
    }

    /// Writes the [`FILES`], and gives the summary.
    pub fn write(&self, output: &Output, run: &Run) -> Result<String, Error> {
        let headers = ["layout", "feasible", "broken rules", "wells", "total cost"]
            .into_iter()
            .chain(CostResult::PARTS)
            .chain([
                "cost per m3",
                "cost built anew",
                "cost with existing wells paid",
                "payback (yr)",
                "largest drawdown (m)",
                "blended tds (mg/L)",
                "neighbour drawdown (m)",
                "depletion (m3/yr)",
            ]);
        let row = |Compared { name, layout, payback_years, .. }: &Compared| {
            let first = [
                text(name),
                text(layout.feasible),
                text(layout.broken_rules.join(" ")),
                number(layout.wells.len() as f64),
                number(layout.cost.total),
            ];
            let rest = [
                layout.cost_per_m3,
                Some(layout.cost_built_anew.total),
                Some(layout.cost_existing_paid.total),
                *payback_years,
                Some(layout.max_drawdown_m),
                layout.blended_tds_mg_per_l,
                Some(layout.neighbour_drawdown_m),
                Some(layout.depletion_m3_per_year),
            ];
            first
                .into_iter()
                .chain(layout.cost.parts().map(number))
                .chain(rest.map(number))
                .collect()
        };
        let wells = || {
            self.layouts.iter().flat_map(|compared| {
                compared
                    .layout
                    .wells
                    .iter()
                    .map(|well| [vec![text(&compared.name)], well.values()].concat())
            })
        };
        output.write(vec![
            csv_file("comparison.csv", headers, || self.layouts.iter().map(row)),
            csv_file(
                "comparison-wells.csv",
                ["layout"].into_iter().chain(WellResult::CSV_HEADERS),
                wells,
            ),
            run.result_file(self),
        ])?;
        Ok(format!(
            "{}\n\n{}{}",
            self.lead().join("\n"),
            self.table(),
            self.left_out().map_or(String::new(), |line| line + "\n")
        ))
    }
}

/// The years whose discounted savings equal `years` of undiscounted ones, if any number does.
fn discounted(years: f64, rate: f64) -> Option<f64> {
    let left = 1.0 - years * rate / (1.0 + rate);
    if rate == 0.0 { Some(years) } else { (left > 0.0).then(|| -left.ln() / rate.ln_1p()) }
}
