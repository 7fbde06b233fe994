//! The page of `schedule`.

use maud::{Markup, html};
use project::{Model, Schedule, Weather};
use supply::schedule::{Horizon, Limit};

use super::assumptions::flow_assumptions;
use super::page::Page;
use crate::chart::{INK, Plot, Series, Style, at_most};
use crate::map::{Map, Pin, Symbol};
use crate::results::{BindingResult, ScheduleResult, ScheduleSolution};
use crate::summary::schedule::{lead, table};
use crate::text::figures::{DAY, counted, figures, grouped, percent, with_unit};
use crate::text::schedule::terms_of;
use crate::text::table::Table;

/// The most wells in the table of rates, charts of heads, and binding limits.
const MOST_WELLS: usize = 10;
const MOST_CHARTS: usize = 4;
const MOST_LIMITS: usize = 40;

/// `heads` are those at the end of the last period.
pub(crate) fn page(
    result: &ScheduleResult,
    solution: ScheduleSolution<'_>,
    model: &Model,
    heads: &[f64],
) -> Page {
    let mut page = Page::new("Pumping schedule", lead(result));
    page.section("The schedule", html! {
        @if result.depletion.len() > 1 { (rates_plot(result)) }
        (table(result, MOST_WELLS))
        p.muted {
            @if result.supplies().any(|(_, rates)| rates.iter().any(|&rate| rate < 0.0)) { "A negative rate is injected. " }
            "plan.csv has every well. rule.csv has the operating rule: each well's planned rate, \
             and how much "
            "more it may pump if the rain, or the heads at the start of the period, are above the plan."
        }
    });
    page.section("Heads against their limits", heads_and_limits(result, solution));
    if !result.quantities.is_empty() {
        page.section("Other limited quantities", quantities(result, solution));
    }
    if !result.binding_limits.is_empty() {
        page.section("The limits that bind", binding_limits(result));
    }
    page.section("Heads at the end of the last period", html! { (map(result, model, heads)) });
    page.assume([flow_assumptions(model)]);
    page.assume(assumptions(solution.schedule));
    page
}

fn rates_plot(result: &ScheduleResult) -> Plot {
    let periods = result.depletion.len();
    let edges = Vec::from_iter((0..=periods).map(|edge| (result.first_period + edge) as f64 - 0.5));
    let given = result.supplies().map(|(name, rates)| (name.to_owned(), rates.to_vec()));
    let mut series: Vec<Series> = (at_most(given.collect(), "others").into_iter())
        .map(|(name, rates)| Series::steps(name, Style::Stacked, &edges, rates))
        .collect();
    let injected =
        |period: usize| result.supplies().map(|(_, rates)| (-rates[period]).max(0.0)).sum();
    let injected: Vec<f64> = (0..periods).map(injected).collect();
    if injected.iter().any(|&rate| rate > 0.0) {
        series.push(
            Series::steps("Of that, injected", Style::Dashed, &edges, injected).coloured(INK),
        );
    }
    Plot {
        title: if result.imports.is_empty() { "Pumping by well" } else { "Supply by source" }
            .to_owned(),
        axes: ["Period".to_owned(), format!("Rate ({})", result.rate_unit)],
        series,
    }
}

fn heads_and_limits(result: &ScheduleResult, solution: ScheduleSolution<'_>) -> Markup {
    let (plan, periods) = (solution.plan, result.depletion.len());
    let price_at = |index: &usize| plan.shadow_price_at(plan.cells[*index]);
    let mut watched: Vec<usize> = (0..plan.cells.len()).collect();
    watched.sort_by(|a, b| price_at(b).total_cmp(&price_at(a)));
    let heads = Table::new(
        ["Point", "Head (m)"],
        result.points.iter().map(|point| vec![point.name.clone(), grouped(point.head_m[0], 2)]),
    );
    html! {
        @if periods > 1 { @for &index in watched.iter().take(MOST_CHARTS) { (heads_plot(result, solution, index)) } } @else { (heads) }
    }
}

/// Those that bind come first.
fn quantities(result: &ScheduleResult, solution: ScheduleSolution<'_>) -> Markup {
    let plan = solution.plan;
    let binds = |index: usize| {
        plan.binding.iter().any(|it| it.limit.measure() == Some(plan.readings[index].measure))
    };
    let mut order: Vec<usize> = (0..plan.readings.len()).collect();
    order.sort_by_cached_key(|&index| !binds(index));
    let row = |&index: &usize| {
        let it = &result.quantities[index];
        let [with, without] = [&it.values, &it.without_pumping].map(|values| figures(values[0], 4));
        vec![it.name.clone(), with_unit(it.quantity, &it.unit), with, without]
    };
    html! {
        @if result.depletion.len() > 1 {
            @for &index in order.iter().take(MOST_CHARTS) { (quantity_plot(result, solution, index)) }
        } @else {
            (Table::new(["Name", "Quantity", "Planned", "Without pumping"], order.iter().take(MOST_LIMITS).map(row)))
        }
        p.muted { "plan.csv has them all." }
    }
}

fn binding_limits(result: &ScheduleResult) -> Markup {
    let row = |found: &BindingResult| {
        let period = if found.spans_periods { "–".to_owned() } else { found.period.to_string() };
        vec![found.limit.clone(), period, figures(found.shadow_price, 3)]
    };
    html! {
        p { "A shadow price is what the objective would gain if the limit were eased in that period by \
             one metre of head, one " (result.rate_unit) ", or one m3 of a volume."
             @if result.choice_gap.is_some() { " It takes the wells that are built as given." } }
        (Table::new(["Limit that binds", "Period", "Shadow price"], result.binding_limits.iter().take(MOST_LIMITS).map(row)))
    }
}

/// A value at the end of each period.
fn line(result: &ScheduleResult, name: &str, style: Style, values: &[f64]) -> Series {
    let points = values.iter().zip(result.first_period..).map(|(&y, period)| [period as f64, y]);
    Series::new(name, style, points)
}

/// Where each limit that `applies` would bind, in units of this `size`, given the values without
/// pumping. One that holds in only some periods has a dot in each.
fn limit_lines(
    schedule: &Schedule,
    applies: impl Fn(Limit) -> bool,
    unpumped: &[f64],
    size: f64,
) -> Vec<Series> {
    let problem = &schedule.problem;
    let drawdowns = problem.limits_at_wells().filter(|it| matches!(it.1, Limit::Drawdown(..)));
    let at_wells = drawdowns.map(|(well, limit)| (limit, &problem.sources[well].periods));
    let limits = problem.stated_limits().chain(at_wells).filter(|it| applies(it.0));
    let series = limits.enumerate().map(|(index, (limit, periods))| {
        let point = |it: usize| {
            [(schedule.first_period + it) as f64, limit.binding_value(unpumped[it]) / size]
        };
        let points: Vec<_> = periods.among(unpumped.len()).map(point).collect();
        let style = if points.len() == unpumped.len() { Style::Dashed } else { Style::Dots };
        Series::new(if index == 0 { "Limit" } else { "" }, style, points).coloured(INK)
    });
    series.collect()
}

fn heads_plot(result: &ScheduleResult, solution: ScheduleSolution<'_>, index: usize) -> Plot {
    let (ScheduleSolution { schedule, plan, .. }, point) = (solution, &result.points[index]);
    let mut series = vec![
        line(result, "Planned", Style::Line, &point.head_m),
        line(result, "With finer steps", Style::Line, &point.head_with_fine_steps_m),
    ];
    let unpumped = Vec::from_iter(plan.unpumped_heads.iter().map(|heads| heads[index]));
    series.extend(limit_lines(schedule, |it| it.cell() == Some(plan.cells[index]), &unpumped, 1.0));
    Plot {
        title: format!("Head at {}", point.name),
        axes: ["End of period", "Head (m)"].map(str::to_owned),
        series,
    }
}

fn quantity_plot(result: &ScheduleResult, solution: ScheduleSolution<'_>, index: usize) -> Plot {
    let (quantity, reading) = (&result.quantities[index], &solution.plan.readings[index]);
    let mut series = vec![line(result, "Planned", Style::Line, &quantity.values)];
    if reading.measure.group().is_none() {
        series.push(line(result, "Without pumping", Style::Line, &quantity.without_pumping));
    }
    let applies = |limit: Limit| limit.measure() == Some(reading.measure);
    let size = terms_of(solution.schedule, reading.measure).size;
    series.extend(limit_lines(solution.schedule, applies, &reading.unpumped, size));
    Plot {
        title: format!("The {}", quantity.title()),
        axes: ["End of period".to_owned(), with_unit(quantity.quantity, &quantity.unit)],
        series,
    }
}

fn map<'a>(result: &ScheduleResult, model: &'a Model, heads: &'a [f64]) -> Map<'a> {
    let mut map = Map::new(model, heads);
    map.pins.extend(result.points.iter().map(|point| Pin {
        symbol: Symbol::Observation,
        kind: "Watched point".to_owned(),
        place: [point.x, point.y],
        label: None,
        tip: point.name.clone(),
    }));
    map.pins.extend(result.wells.iter().map(|well| {
        let tip = format!(
            "{}\nMean {} {}",
            well.name,
            figures(well.rates.iter().sum::<f64>() / well.rates.len() as f64, 3),
            result.rate_unit
        );
        let (symbol, kind) = match well.built {
            Some(false) => (Symbol::Alternative, "Not built"),
            _ if well.rates.iter().any(|&rate| rate < 0.0) => (Symbol::Injection, "Injection well"),
            Some(true) => (Symbol::Proposed, "Well to build"),
            None => (Symbol::Proposed, "Scheduled well"),
        };
        Pin {
            symbol,
            kind: kind.to_owned(),
            place: [well.x, well.y],
            label: (well.built != Some(false)).then(|| well.name.clone()),
            tip,
        }
    }));
    map
}

fn assumptions(schedule: &Schedule) -> Vec<String> {
    let problem = &schedule.problem;
    let (periods, steps) =
        (counted(problem.periods(), "period"), counted(problem.steps, "implicit step"));
    let scheme = match problem.stress_periods.is_empty() {
        true => format!(
            "{periods} of {} days, each in {steps}",
            figures(problem.period_length / DAY, 3)
        ),
        false => format!("{periods} of the model's own, with {steps} for each of its time steps"),
    } + "; limits hold at the end of each period";
    let mut assumptions = vec![match problem.horizon {
        Horizon::Steady => "the plan is a steady state".to_owned(),
        Horizon::Cycle => format!("the plan is a cycle that repeats for ever: {scheme}"),
        Horizon::Run => format!(
            "the plan runs from the starting heads for {scheme}, and nothing is asked of the time \
             after"
        ),
        _ => format!("the plan has {scheme}"),
    }];
    assumptions.extend(problem.aquifer.convertible.contains(&true).then(|| {
        "heads do not fall in proportion to the rates where there is a water table, so the optimum \
         is a local one"
            .to_owned()
    }));
    assumptions.extend(schedule.reliability.map(|asked| {
        format!(
            "the plan counts on the recharge that each period exceeds with a probability of {}, \
             in every period together",
            percent(asked)
        )
    }));
    if let Weather::Synthetic(variation) = schedule.weather {
        assumptions.push(format!(
            "the record is synthetic: independent log-normal periods with a coefficient of \
             variation of {variation}"
        ));
    }
    assumptions
}
