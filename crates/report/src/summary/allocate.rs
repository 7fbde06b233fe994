//! The summary of `allocate`.

use crate::results::{AllocateResult, PlanResult, SourceResult};
use crate::text::figures::{grouped, money};
use crate::text::table::Table;

impl AllocateResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        format!("{}\n\n{}", lead(self).join("\n"), table(self))
    }
}

/// What an objective measures, and its unit.
pub(crate) fn measure(result: &AllocateResult, kind: &str) -> (&'static str, String) {
    let squared = format!("{}²", result.volume_unit);
    match kind {
        "mean_supply" => ("mean supply", "% of demand".to_owned()),
        "reliability" => ("supply in the worst step", "share of demand".to_owned()),
        "weighted_shortage" => ("weighted shortage", result.volume_unit.clone()),
        "squared_shortage" => ("squared shortage", squared),
        "penalty" => ("penalty", squared),
        "profit" if result.currency.is_empty() => ("profit", "money".to_owned()),
        "profit" => ("profit", result.currency.clone()),
        _ => ("objective", String::new()),
    }
}

/// A value of the plan's objective, with its unit.
pub(crate) fn amount(result: &AllocateResult, value: f64) -> String {
    match result.objective_kind.as_str() {
        "profit" => money(value, &result.currency),
        "reliability" => format!("{} % of demand", grouped(100.0 * value, 2)),
        kind => format!("{} {}", grouped(value, 2), measure(result, kind).1),
    }
}

/// The answer in a few sentences.
pub(crate) fn lead(result: &AllocateResult) -> Vec<String> {
    let breaks = |plan: &PlanResult| {
        if plan.feasible {
            String::new()
        } else {
            format!(", but breaks {}", plan.broken_limits.join(" and "))
        }
    };
    let (name, value) =
        (measure(result, &result.objective_kind).0, amount(result, result.plan.objective));
    let mut lead = vec![format!("The {name} is {value}{}.", breaks(&result.plan))];
    lead.push(match result.solver.as_str() {
        _ if result.proved_optimal == Some(true) => {
            "No plan can do better, and a simulation confirms that this one keeps every limit."
                .to_owned()
        }
        "standard" => {
            "That is the standard operating policy, which looks no step ahead.".to_owned()
        }
        "exact" => "A simulation confirms that the plan keeps every limit.".to_owned(),
        _ => "A simulation confirms that the plan keeps every limit. It is the best that a search \
             found."
            .to_owned(),
    });
    lead.extend(
        result.optimum.map(|optimum| format!("The exact optimum is {}.", amount(result, optimum))),
    );
    if result.solver != "standard" {
        lead.push(format!(
            "The standard operating policy gives {}{}.",
            amount(result, result.standard_policy.objective),
            breaks(&result.standard_policy)
        ));
    }
    lead
}

/// The totals of the plan beside those of the standard policy.
pub(crate) fn table(result: &AllocateResult) -> Table {
    let row = |((label, ours), (_, theirs)): ((String, f64), (String, f64))| {
        vec![label, grouped(ours, 2), grouped(theirs, 2)]
    };
    Table::new(
        ["In all", "Plan", "Standard policy"],
        totals(result, &result.plan)
            .into_iter()
            .zip(totals(result, &result.standard_policy))
            .map(row),
    )
}

/// What a plan takes, leaves and yields, each with its label.
pub(crate) fn totals(result: &AllocateResult, plan: &PlanResult) -> Vec<(String, f64)> {
    let (mut totals, unit) = (Vec::new(), &result.volume_unit);
    for SourceResult { name, total, storage, head_change_m, .. } in &plan.sources {
        totals.push((format!("Taken from {name} ({unit})"), *total));
        totals.extend(
            storage
                .as_ref()
                .and_then(|storage| Some((format!("Left in {name} ({unit})"), *storage.last()?))),
        );
        totals
            .extend(head_change_m.map(|change| (format!("Change of head in {name} (m)"), change)));
    }
    totals.push((
        format!("Shortage ({unit})"),
        plan.demands.iter().map(|demand| demand.shortage).sum(),
    ));
    totals.extend(
        plan.crops
            .iter()
            .map(|crop| (format!("Relative yield of {}", crop.name), crop.relative_yield)),
    );
    totals
}
