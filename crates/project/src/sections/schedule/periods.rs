//! The periods of a schedule, and the lists of them that wells and limits are given.

use std::sync::Arc;

use flow::Stresses;
use supply::schedule::{Horizon, Periods, Problem, StressPeriod};

use super::keys::{ScheduleKeys, StressPeriods};
use crate::keys::{Key, refuse};
use crate::model::Model;
use crate::reading::all;
use crate::table::series::{Calendar, PlanStart, SeriesSource};
use crate::table::{Name, Table};
use crate::values::text::{folded, quoted};

const PERIODS: Name<'_> = Name("periods");
/// The most time steps of a model that a schedule follows, and the most values of recharge in them.
const MOST_STEPS: usize = 100_000;
const MOST_VALUES: usize = 100_000_000;

/// A plan's periods, by the numbers that the project gives them.
pub(super) struct PlanPeriods<'a> {
    /// With their mean length.
    pub calendar: Calendar<'a>,
    /// The number of the first.
    pub first: usize,
    pub lengths: Vec<f64>,
}

/// The problem with its periods, and as yet no wells or limits.
pub(super) fn read<'a>(
    keys: &ScheduleKeys,
    start: &'a PlanStart,
    model: &Model,
) -> Option<(Problem, PlanPeriods<'a>)> {
    let (aquifer, stresses) = (model.aquifer.clone(), model.stresses.clone());
    let mut problem = Problem::new(aquifer, stresses, keys.period_length.value, Vec::new());
    (problem.horizon, problem.steps) = (keys.horizon.value, keys.steps.value);
    (problem.storage, problem.start) = (model.storage.clone(), model.start.clone());
    let (first, count) = match keys.stress_periods.unless_wrong()? {
        Some(&which) => {
            (follow_model(keys, which, model, &mut problem)?, problem.stress_periods.len())
        }
        None => {
            problem.starts_steady = starts_steady(keys, model);
            (1, own_count(keys, model))
        }
    };
    problem.recharge = vec![1.0; count];
    let calendar =
        Calendar { steps: count, step_length: problem.period_length, scenario: None, start };
    let lengths = (0..count).map(|period| problem.length_of(period)).collect();
    Some((problem, PlanPeriods { calendar, first, lengths }))
}

fn own_count(keys: &ScheduleKeys, model: &Model) -> usize {
    if keys.horizon.value == Horizon::Steady {
        refuse(&[&keys.periods, &keys.steps, &keys.record, &keys.first_month], "in a steady state");
        return 1;
    } else if model.storage.is_none() {
        keys.at.error::<()>(
            "needs storage; give `aquifer.specific_yield` or `aquifer.specific_storage`, or \
             `horizon = \"steady\"`",
        );
    }
    keys.periods.value
}

fn starts_steady(keys: &ScheduleKeys, model: &Model) -> bool {
    let (key, imported) = (&keys.from_steady_state, model.imported());
    let is_anchored = imported.is_some_and(|it| it.anchored.is_some() && !it.gives_start);
    let is_guess = imported.is_some_and(|it| it.model.periods[0].steady && !it.gives_start);
    if keys.horizon.value != Horizon::Run {
        key.refuse("unless `horizon` is \"run\"");
    } else if key.value == Some(false) && model.start.is_none() {
        key.error::<()>("there are no other heads to start from; give `aquifer.initial_head`");
    } else if is_guess && !is_anchored && !key.is_given {
        keys.horizon.warn(
            "the run starts from the MODFLOW model's STRT, which is only a guess since its first \
             period is steady; give `from_steady_state = true`, or false to keep it",
        );
    }
    key.value.unwrap_or(is_anchored)
}

/// Gives the problem the model's own stress periods, and says which is the first, from 1.
fn follow_model(
    keys: &ScheduleKeys,
    which: StressPeriods,
    model: &Model,
    problem: &mut Problem,
) -> Option<usize> {
    let key = &keys.stress_periods;
    refuse(
        &[
            &keys.periods,
            &keys.period_length,
            &keys.from_steady_state,
            &keys.recharge,
            &keys.record,
        ],
        "beside `stress_periods`",
    );
    let Some(timeline) = model.timeline.as_ref().filter(|it| !it.periods.is_empty()) else {
        return key.error("the aquifer has none; give a MODFLOW model, or `time.periods`");
    };
    let skipped = match (which, timeline.periods.iter().position(|period| !period.steady)) {
        (StressPeriods::All, _) => 0,
        (StressPeriods::Transient, Some(first)) => first,
        (StressPeriods::Transient, None) => return key.error("they are all steady; give \"all\""),
    };
    let planned = &timeline.periods[skipped..];
    if let Some(index) = planned.iter().position(|period| period.length <= 0.0) {
        return key.error(format_args!(
            "period {} has no length, so nothing can be pumped in it; give it one, or if it only \
             sets the starting heads, give \"transient\"",
            skipped + index + 1
        ));
    }
    problem.horizon = if keys.horizon.is_given { keys.horizon.value } else { Horizon::Run };
    let has_steady = planned.iter().any(|period| period.steady);
    if problem.horizon == Horizon::Steady || (problem.horizon == Horizon::Cycle && has_steady) {
        return keys.horizon.error("does not suit these `stress_periods`; give \"run\"");
    }
    problem.starts_steady = skipped > 0;
    problem.stress_periods = planned.iter().map(|it| StressPeriod::new(it.steady)).collect();
    problem.period_length = planned.iter().map(|it| it.length).sum::<f64>() / planned.len() as f64;

    let (mut last, mut held): (Option<Arc<Stresses>>, _) = (None, 0);
    for (count, step) in timeline.steps().enumerate() {
        let stresses = key.checked(timeline.stresses(&step, &model.stresses))?;
        let Some(period) = step.period.checked_sub(skipped) else {
            problem.stresses = stresses;
            continue;
        };
        let shared = last.take().filter(|last| **last == stresses).unwrap_or_else(|| {
            held += stresses.recharge.len();
            Arc::new(stresses)
        });
        if count >= MOST_STEPS || held > MOST_VALUES {
            return key.error("the model has too many time steps to plan over; give it fewer");
        }
        problem.stress_periods[period].steps.push((step.span[1] - step.span[0], shared.clone()));
        last = Some(shared);
    }
    Some(skipped + 1)
}

impl PlanPeriods<'_> {
    pub fn count(&self) -> usize {
        self.lengths.len()
    }

    /// A series of volumes or rates, as the rate in each period.
    pub fn rates(&self, series: &SeriesSource) -> Option<Vec<f64>> {
        self.calendar.rates(series, &self.lengths)
    }

    /// The positions of the periods in a list such as "2, 4, 9-12", or "all".
    pub fn parse(&self, text: &str) -> Result<Vec<usize>, String> {
        if folded(text) == "all" {
            return Ok((0..self.count()).collect());
        }
        let last = self.first + self.count() - 1;
        let wrong = || {
            format!(
                "{} is not a list of periods from {} to {last}; write it as in \"2, 4, 9-12\"",
                quoted(text),
                self.first
            )
        };
        let position = |word: &str| {
            let number = word.parse().ok().filter(|number| (self.first..=last).contains(number));
            number.map(|number: usize| number - self.first).ok_or_else(wrong)
        };
        let dashed = text.replace("to", "-").replace('–', "-");
        let closed = dashed.split('-').map(str::trim).collect::<Vec<_>>().join("-");
        let mut is_listed = vec![false; self.count()];
        for run in closed.split([',', ';', ' ']).filter(|run| !run.is_empty()) {
            let (from, to) = run.split_once('-').unwrap_or((run, run));
            let (from, to) = (position(from)?, position(to)?);
            if from > to {
                return Err(wrong());
            }
            is_listed[from..=to].fill(true);
        }
        let listed = Vec::from_iter((0..self.count()).filter(|&period| is_listed[period]));
        if listed.is_empty() { Err(wrong()) } else { Ok(listed) }
    }

    /// Those that a key lists, or else all.
    pub fn of_key(&self, key: &Key<Option<Vec<String>>>) -> Option<Periods> {
        let Some(listed) = key.unless_wrong()? else { return Some(Periods::ALL) };
        key.checked(self.parse(&listed.join(", "))).map(Periods::from_iter)
    }

    /// Those that each row of a table lists, or else all.
    pub fn of_rows(&self, table: &Table) -> Option<Vec<Periods>> {
        let listed = parse_column(table, PERIODS, |text| self.parse(text))?;
        Some(listed.into_iter().map(|it| it.map_or(Periods::ALL, Periods::from_iter)).collect())
    }
}

/// What the text of each row stands for, in a column that may be absent, or empty in some rows.
pub(super) fn parse_column<T>(
    table: &Table,
    name: Name<'_>,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Option<Vec<Option<T>>> {
    let column = if table.has(name) { Some(table.column(name)?.0) } else { None };
    all(table.rows.iter().map(|row| {
        let text = column.map(|column| row.cell(column).text()).filter(|text| !text.is_empty());
        text.map(|text| parse(&text)).transpose().map_or_else(
            |why| table.row_error(row, format_args!("column `{}`: {why}", name.canonical())),
            Some,
        )
    }))
}
