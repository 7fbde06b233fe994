//! The summary of `schedule`.

use crate::results::{BindingResult, ScheduleResult};
use crate::text::figures::{counted, figures, percent};
use crate::text::table::Table;

/// The wells and the periods that fit a terminal.
const WELLS_IN_SUMMARY: usize = 6;
const PERIODS_IN_SUMMARY: usize = 12;

impl ScheduleResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let mut table = table(self, WELLS_IN_SUMMARY);
        table.rows.truncate(PERIODS_IN_SUMMARY);
        format!("{}\n\n{table}", lead(self).join("\n"))
    }
}

/// The answer in a few sentences.
pub(crate) fn lead(result: &ScheduleResult) -> Vec<String> {
    let (pumping, value) = (
        counted(
            result.wells.iter().filter(|well| well.rates.iter().any(|&rate| rate > 0.0)).count(),
            "well",
        ),
        figures(result.objective, 6),
    );
    let unit = &result.rate_unit;
    let answer = match (result.objective_kind, result.converged) {
        ("cost", true) => format!("The least cost is {value}"),
        ("total", true) => format!("The rates add up to at most {value} {unit} over all periods"),
        ("total", false) => format!("The rates add up to {value} {unit} over all periods"),
        ("firm_yield", true) => format!("The firm yield is {value} {unit}"),
        ("firm_yield", false) => format!("The firm yield is at least {value} {unit}"),
        (kind, _) => format!("The {kind} is {value}"),
    };
    let mut lead = vec![format!("{answer}, with {pumping} pumping.")];
    let dearest =
        result.binding_limits.iter().max_by(|a, b| a.shadow_price.total_cmp(&b.shadow_price));
    lead.extend(match dearest {
        Some(BindingResult { limit, period, .. }) => {
            Some(format!("The limit that matters most is {limit}, in period {period}."))
        }
        None => result.converged.then(|| "No limit on heads or rivers binds.".to_owned()),
    });
    lead.push(
        if result.check.holds_with_fine_steps {
            "The plan holds in the full model, also with finer time steps."
        } else {
            "The plan holds in the full model at its own time step, but not with finer ones."
        }
        .to_owned(),
    );
    lead.extend(result.reliability.as_ref().map(|found| {
        let record = if found.record_is_synthetic { "a synthetic record" } else { "the record" };
        format!(
            "Run over {record} of {}, the rule met the supply and kept the limits in {} of them; \
             {} was asked for.",
            counted(found.periods, "period"),
            percent(found.achieved),
            percent(found.asked)
        )
    }));
    lead
}

/// The rates in each period, of the first wells that pump at all.
pub(crate) fn table(result: &ScheduleResult, most_wells: usize) -> Table {
    let shown: Vec<_> = result
        .wells
        .iter()
        .filter(|well| well.rates.iter().any(|&rate| rate > 0.0))
        .take(most_wells)
        .collect();
    let total = |period: usize| result.wells.iter().map(|well| well.rates[period]).sum::<f64>();
    let row = |period: usize| {
        [(period + 1).to_string()]
            .into_iter()
            .chain(
                [total(period)]
                    .into_iter()
                    .chain(shown.iter().map(|well| well.rates[period]))
                    .map(|rate| figures(rate, 4)),
            )
            .collect()
    };
    let headers = ["Period".to_owned(), format!("Total ({})", result.rate_unit)]
        .into_iter()
        .chain(shown.iter().map(|well| well.name.to_owned()));
    Table::new(headers, (0..result.depletion.len()).map(row))
}
