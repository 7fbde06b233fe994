//! The summary of `schedule`.

use crate::results::{BindingResult, ScheduleAccounts, ScheduleResult};
use crate::text::figures::{counted, figures, grouped, isolated, percent};
use crate::text::table::Table;

/// The wells and the periods that fit a terminal.
const WELLS_IN_SUMMARY: usize = 6;
const PERIODS_IN_SUMMARY: usize = 12;
/// The most wells to build that a sentence names.
const MOST_NAMED: usize = 10;
/// A smaller gap is within the tolerance of the search.
const NOTABLE_GAP: f64 = 1e-4;

impl ScheduleResult {
    /// The text for a terminal.
    pub fn summary(&self) -> String {
        let mut table = table(self, WELLS_IN_SUMMARY);
        table.rows.truncate(PERIODS_IN_SUMMARY);
        format!("{}\n\n{table}", lead(self).join("\n"))
    }
}

/// The objective, and how many wells work for it.
fn answer(result: &ScheduleResult) -> String {
    let (value, unit) = (figures(result.objective, 6), &result.rate_unit);
    let best = |word| if result.converged { word } else { "" };
    let answer = match result.objective_kind {
        "cost" => format!("The {}cost is {value}", best("least ")),
        "net_benefit" => format!("The {}net benefit is {value}", best("greatest ")),
        "total" if result.period_days.len() == 1 => {
            format!("The {}total rate is {value} {unit}", best("greatest "))
        }
        "total" => format!(
            "The {}volume is {} m3 over all periods",
            best("greatest "),
            figures(result.volume_m3, 6)
        ),
        "firm_yield" if result.converged => format!("The firm yield is {value} {unit}"),
        "firm_yield" => format!("The firm yield is at least {value} {unit}"),
        kind => format!("The {kind} is {value}"),
    };
    let [pumping, injecting] = [1.0, -1.0].map(|sign: f64| {
        result.wells.iter().filter(|well| well.rates.iter().any(|rate| sign * rate > 0.0)).count()
    });
    let injecting =
        if injecting > 0 { format!(" and {injecting} injecting") } else { String::new() };
    format!("{answer}, with {} pumping{injecting}.", counted(pumping, "well"))
}

/// Which candidates are built, if there are any.
fn building(result: &ScheduleResult) -> Option<String> {
    let gap = result.choice_gap?;
    let candidates = result.wells.iter().filter(|well| well.built.is_some());
    let built = candidates.clone().filter(|well| well.built == Some(true));
    let names = Vec::from_iter(built.map(|well| isolated(&well.name)));
    let mut text =
        format!("It builds {} of {}", names.len(), counted(candidates.count(), "candidate"));
    if (1..=MOST_NAMED).contains(&names.len()) {
        text += &format!(": {}", names.join(", "));
    }
    Some(match gap {
        f64::INFINITY => text + ". Another choice might do better.",
        gap if gap > NOTABLE_GAP => {
            format!("{text}. Another choice might do up to {} better.", percent(gap))
        }
        _ => text + ".",
    })
}

/// The parts of the objective, if it has several.
fn parts(accounts: &ScheduleAccounts) -> Option<String> {
    let ScheduleAccounts { building, pumping, imports, revenue } = *accounts;
    let all = [
        ("sales bring", revenue),
        ("building costs", building),
        ("pumping costs", pumping),
        ("imports cost", imports),
    ];
    let parts = all.into_iter().filter(|part| part.1 != 0.0);
    let words = |(part, amount): (&str, f64)| {
        format!(
            "{part} {}",
            if amount.abs() < 1.0 { figures(amount, 3) } else { grouped(amount, 2) }
        )
    };
    let parts: Vec<String> = parts.map(words).collect();
    (parts.len() > 1).then(|| format!("In all, {}.", parts.join("; ")))
}

/// The answer in a few sentences.
pub(crate) fn lead(result: &ScheduleResult) -> Vec<String> {
    let mut lead = vec![answer(result)];
    lead.extend(result.accounts.as_ref().and_then(parts));
    lead.extend(building(result));
    let dearest =
        result.binding_limits.iter().max_by(|a, b| a.shadow_price.total_cmp(&b.shadow_price));
    lead.extend(match dearest {
        Some(BindingResult { limit, spans_periods: true, .. }) => {
            Some(format!("The limit that matters most is {limit}."))
        }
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

/// The rates in each period, of the first wells that work at all, and of the imports.
pub(crate) fn table(result: &ScheduleResult, most_wells: usize) -> Table {
    let works = |(_, rates): &(&str, &[f64])| rates.iter().any(|&rate| rate != 0.0);
    let wells = result.supplies().take(result.wells.len()).filter(works).take(most_wells);
    let shown: Vec<_> = wells.chain(result.supplies().skip(result.wells.len())).collect();
    let row = |period: usize| {
        let total = result.supplies().map(|(_, rates)| rates[period]).sum();
        let rates = [total].into_iter().chain(shown.iter().map(|(_, rates)| rates[period]));
        let number = result.first_period + period;
        [number.to_string()].into_iter().chain(rates.map(|rate| figures(rate, 4))).collect()
    };
    let headers = ["Period".to_owned(), format!("Total ({})", result.rate_unit)]
        .into_iter()
        .chain(shown.iter().map(|(name, _)| (*name).to_owned()));
    Table::new(headers, (0..result.depletion.len()).map(row))
}
