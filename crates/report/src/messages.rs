//! Impossible problems and doubtful states, in plain words.

use std::collections::{BTreeMap, BTreeSet};

use flow::{Cell, Solution, Well};
use project::{Model, Schedule, Unit};
use siting::{Appraisal, Count, Depth, Exclusion, Problem, Study, YEAR};
use supply::schedule::{self, Binding};

use crate::context::ReportContext;
use crate::results::{DeliveryResult, LayoutResult};
use crate::summary::layout::rules_in_words;
use crate::summary::simulate::falls_short;
use crate::text::figures::{DAY, counted, figures, grouped, in_unit, isolated};
use crate::text::limits::exclusion;
use crate::text::schedule::{binding_limit, passed_by, spans_periods};

/// The most broken rules, and the most limits in conflict, that a message lists.
const MOST_BREACHES: usize = 5;
const MOST_CONFLICTS: usize = 6;

/// Which limit stands in the way of a layout, by how much, and what to do about it.
#[allow(clippy::wildcard_enum_match_arm, reason = "any other error has its own message")]
pub fn no_layout(error: &siting::Error, context: ReportContext<'_>) -> String {
    let ReportContext { model, supply, study, .. } = context;
    let problem = study.problem();
    let rate = |rate: f64| in_unit(rate, &supply.rate_unit);
    let (demand, [min_rate, max_rate]) =
        (rate(problem.demand), [problem.rules.min_rate, problem.rules.max_rate].map(rate));
    let is_free = problem.rules.count == Count::Free;
    let remedy =
        if is_free { "or lower the demand" } else { "allow more wells, or lower the demand" };
    match error {
        siting::Error::Flow(error) => model.explain(error),
        siting::Error::RatesTooLow { wells, shortfall, .. } => format!(
            "{} at `wells.max_rate` ({max_rate}) can give {}, which is {} short of the demand of \
             {demand}; raise `wells.count` or `wells.max_rate`",
            counted(*wells, "well"),
            rate(problem.demand - shortfall),
            rate(*shortfall)
        ),
        siting::Error::RatesTooHigh { wells, .. } if is_free => format!(
            "no number of wells can give the demand of {demand}: {} at `wells.max_rate` \
             ({max_rate}) give too little, and {wells} at `wells.min_rate` ({min_rate}) too much; \
             move those rates apart",
            wells - 1
        ),
        siting::Error::RatesTooHigh { wells, excess, .. } => format!(
            "{} at `wells.min_rate` ({min_rate}) must give {} more than the demand of {demand}; \
             lower `wells.count` or `wells.min_rate`",
            counted(*wells, "well"),
            rate(*excess)
        ),
        siting::Error::TooFewSites { needed, sites, .. } => too_few_sites(*needed, *sites, study),
        siting::Error::TooManyWells { .. } => {
            format!("{error}; raise `wells.max_rate`, or split the demand")
        }
        siting::Error::NoneFound { stopped: true, .. } => {
            "the search was stopped before it found a layout that keeps every rule; give it more \
             time"
                .to_owned()
        }
        siting::Error::NoneFound { largest: Some(largest), .. } => format!(
            "no layout was found that meets the demand of {demand}. The largest supply found \
             within the rules is {} from {}, which is {} short. {}, {remedy}",
            rate(largest.asked()),
            counted(largest.wells.len(), "well"),
            rate(problem.demand - largest.asked()),
            binding_limits(study, largest)
        ),
        siting::Error::NoneFound { nearest: Some(nearest), .. } => {
            let nearest = LayoutResult::new(context, nearest, &[]);
            already_too_low(&nearest, &supply.rate_unit).unwrap_or_else(|| nearest_layout(&nearest))
        }
        siting::Error::NoneFound { .. } => format!(
            "every layout tried for the demand of {demand} is far past the limit on drawdown, or \
             dries a well; relax the limits, {remedy}"
        ),
        other => other.to_string(),
    }
}

fn too_few_sites(needed: usize, sites: usize, study: &Study) -> String {
    let has_drains = !study.problem().stresses.drains.is_empty();
    format!(
        "the demand needs {}, but only {} can hold one; relax the rules on sites{}.{}{}",
        counted(needed, "well"),
        counted(sites, "cell"),
        if has_drains { ", or set `wells.allow_drain_cells`" } else { "" },
        ruled_out(study),
        without_water(study.sites().count().saturating_sub(sites), study.problem())
    )
}

/// A sentence on so many `sites`, which keep the rules but where a well can pump nothing.
fn without_water(sites: usize, problem: &Problem) -> String {
    let causes = [
        problem.min_level.as_ref().map(|_| "`wells.min_level`"),
        (problem.well_depth != Depth::Full).then_some("the depth of the wells"),
    ];
    let causes = Vec::from_iter(causes.into_iter().flatten()).join(" and ");
    match (sites, counted(sites, "site")) {
        (0, _) => String::new(),
        (_, sites) if causes.is_empty() => format!(" At {sites} a well has no water to give."),
        (_, sites) => format!(" At {sites} a well has no water to give; check {causes}."),
    }
}

/// A sentence for each reason that cells can hold no well.
fn ruled_out(study: &Study) -> String {
    let problem = study.problem();
    let mut reasons = BTreeMap::new();
    for cell in problem.openings() {
        let too_salty =
            problem.rules.max_tds.is_some_and(|limit| problem.tds[problem.deepest(cell)] > limit);
        let excluded = study.exclusion(cell).map(exclusion);
        if let Some(reason) = excluded.or(too_salty.then_some("is above `wells.max_tds`")) {
            *reasons.entry(reason).or_insert(0) += 1;
        }
    }
    let sentence = |(reason, cells)| {
        let is_too_deep =
            reason == exclusion(Exclusion::Depth) && problem.well_depth == Depth::Full;
        let remedy = if is_too_deep { "; extend it, or give `wells.max_depth`" } else { "" };
        format!(" At {} a well {reason}{remedy}.", counted(cells, "site"))
    };
    reasons.into_iter().map(sentence).collect()
}

/// The limits that keep a layout from pumping more, and what to do about them.
fn binding_limits(study: &Study, layout: &Appraisal) -> String {
    let limits = (0..layout.wells.len()).flat_map(|well| study.binding_limits(layout, well));
    let names: BTreeSet<&str> =
        limits.filter(|limit| *limit != siting::Limit::MinRate).map(|limit| limit.name()).collect();
    match Vec::from_iter(names).join(", ") {
        // Such a limit is kept with room to spare, or not at all.
        names if names.is_empty() => "Relax the limits, above all any of zero".to_owned(),
        names => format!("It is held back by: {names}. Relax those limits"),
    }
}

/// The gauges and lakes that are under their limits with no new well, which no demand can mend.
fn already_too_low(layout: &LayoutResult, unit: &Unit) -> Option<String> {
    let gauges = layout.surface_water.gauges.iter().filter_map(|gauge| {
        let flow = gauge.baseline_flow_m3_per_year;
        let least = gauge.min_flow_m3_per_year.filter(|&least| least > flow)?;
        let [flow, least] = [flow, least].map(|rate| in_unit(rate / YEAR, unit));
        Some((&gauge.name, format!("it has {flow}, and `min_flow` is {least}")))
    });
    let lakes = layout.surface_water.lakes.iter().filter_map(|lake| {
        let (stage, allowed) = (lake.baseline_stage_m, lake.limit_m.filter(|&fall| fall < 0.0)?);
        let [stage, least] = [stage, stage - allowed].map(|level| grouped(level, 3));
        Some((&lake.name, format!("it stands at {stage} m, and `min_stage` is {least} m")))
    });
    let sentence = |(name, how): (&String, String)| {
        format!("{} is under its limit before any new well pumps: {how}. ", isolated(name))
    };
    let all: String = gauges.chain(lakes).take(MOST_BREACHES).map(sentence).collect();
    (!all.is_empty()).then(|| format!("no layout can keep every rule. {all}Lower those limits"))
}

fn nearest_layout(nearest: &LayoutResult) -> String {
    format!(
        "no layout was found that keeps every rule. The nearest {}: {}. Relax those limits, or \
         lower the demand",
        rules_in_words(nearest),
        nearest.breaches[..nearest.breaches.len().min(MOST_BREACHES)].join("; ")
    )
}

/// The limits in conflict, if that is why there is no schedule.
#[allow(clippy::wildcard_enum_match_arm, reason = "any other error has its own message")]
pub fn no_schedule(schedule: &Schedule, error: &schedule::Error) -> Option<String> {
    let listed = |conflicts: &[Binding], otherwise: &str| {
        let limits =
            by_limit(conflicts).into_iter().map(|periods| binding_limit(schedule, &periods));
        if conflicts.is_empty() { otherwise.to_owned() } else { first_few(limits.collect()) }
    };
    match error {
        schedule::Error::DemandTooHigh { share, conflicts, .. } => Some(format!(
            "the demand cannot be met: the largest feasible share of it is {share:.6}. In conflict \
             with it: {}. Ease those limits, add wells, or lower the demand",
            listed(conflicts, "the wells' capacities, and any least rates")
        )),
        schedule::Error::DemandMissed { period, surplus, conflicts, .. } => Some(format!(
            "the demand cannot be matched: at best the wells pump {} {} than it in period {}. In \
             conflict with it: {}. Ease those limits, or change the demand",
            in_unit(surplus.abs(), &schedule.rate_unit),
            if *surplus > 0.0 { "more" } else { "less" },
            schedule.first_period + period,
            listed(conflicts, "the wells' least rates and capacities")
        )),
        schedule::Error::LimitsConflict { conflicts, .. }
            if conflicts.iter().all(|it| it.price == 0.0) =>
        {
            Some(
                "the wells' least rates leave no plan within the demand, or in its pattern. Lower \
             them, or change the demand"
                    .to_owned(),
            )
        }
        schedule::Error::LimitsConflict { conflicts, .. } => {
            let (passed, kept): (Vec<_>, Vec<_>) = conflicts.iter().partition(|it| it.price > 0.0);
            let against = if kept.is_empty() { "" } else { ". In conflict with that: " };
            Some(format!(
                "no rates keep the limits, so no share of a demand can be met. At best, \
                 {}{against}{}. Ease those limits",
                first_few(
                    by_limit(&passed).iter().map(|all| passed_by(schedule, &all[0])).collect()
                ),
                listed(&kept, "")
            ))
        }
        _ => None,
    }
}

/// The conflicts of each limit together, with the highest prices first. Counts and volumes lead,
/// since a count has no price, and there are few of either.
fn by_limit(conflicts: &[Binding]) -> Vec<Vec<Binding>> {
    let mut conflicts = conflicts.to_vec();
    let leads = |conflict: &Binding| spans_periods(conflict.limit);
    conflicts.sort_by(|a, b| leads(b).cmp(&leads(a)).then(b.price.total_cmp(&a.price)));
    let mut limits: Vec<Vec<Binding>> = Vec::new();
    for conflict in conflicts {
        match limits.iter_mut().find(|known| known[0].limit == conflict.limit) {
            Some(known) => known.push(conflict),
            None => limits.push(vec![conflict]),
        }
    }
    limits
}

fn first_few(mut conflicts: Vec<String>) -> String {
    let more = conflicts.len().saturating_sub(MOST_CONFLICTS);
    conflicts.truncate(MOST_CONFLICTS);
    conflicts.extend((more > 0).then(|| format!("and {more} more")));
    conflicts.join("; ")
}

/// How a search stands, given the cost of its best layout so far.
pub fn search_progress(best: Option<f64>) -> String {
    best.map_or("no feasible layout yet".to_owned(), |cost| format!("best {}", grouped(cost, 0)))
}

/// Warnings of a plan that empties cells, which no limit forbids.
#[doc(hidden)]
pub fn emptied_cells(model: &Model, plan: &schedule::Plan) -> impl Iterator<Item = String> + use<> {
    let (aquifer, [_, last]) = (&model.aquifer, &plan.all_heads);
    let is_drawn_under = |cell: Cell| {
        let Ok(at) = plan.cells.binary_search(&cell) else { return false };
        let mut periods = plan.heads.iter().zip(&plan.unpumped_heads);
        periods.any(|(with, without)| {
            with[at] < aquifer.bottom[cell] && without[at] > aquifer.bottom[cell]
        })
    };
    let warnings = [
        about_cells(
            model,
            &|cell| aquifer.is_dry(cell, last[cell]),
            "with no water at the end of the plan",
        ),
        about_cells(
            model,
            &is_drawn_under,
            "of wells or limits whose head the plan draws under the bottom (a `min head` or `max_drawdown` prevents that)",
        ),
    ];
    warnings.into_iter().flatten()
}

/// The share of its water with which a cell starts too thin for MODFLOW without `NEWTON`.
const THIN_START: f64 = 0.25;
/// The share of its height under which a cell's water may not outlast MODFLOW's iterations.
const NEARLY_DRY: f64 = 0.05;

/// Warnings about a solved state: wells that fall short, dry cells, and heads above ground.
pub fn state_warnings(model: &Model, wells: &[Well], solution: &Solution) -> Vec<String> {
    let (aquifer, heads) = (&model.aquifer, &solution.heads);
    let mut warnings = Vec::from_iter(short_wells(model, wells, solution));
    if model.frame.is_rectilinear() && !model.frame.is_even() {
        warnings.push(
            "the grid is uneven, so heads.tif holds it cell for cell but not in its true place; \
             use heads-even.tif on a map"
                .to_owned(),
        );
    }
    warnings.extend(about_cells(
        model,
        &|cell| aquifer.has_dropped_out(cell, heads[cell]),
        "went dry and dropped out with their wells (MODFLOW may drop others; the upstream \
         conductance of NEWTON keeps them in)",
    ));
    warnings.extend(about_cells(
        model,
        &|cell| solution.trapped.binary_search(&cell).is_ok(),
        "cut off from every boundary by dry ones, so that nothing sets their heads",
    ));
    if aquifer.weighting == flow::Weighting::Both && model.as_imported().is_some() {
        let share = |cell: Cell| {
            aquifer.saturated_thickness(cell, heads[cell])
                / (aquifer.top[cell] - aquifer.bottom[cell])
        };
        warnings.extend(about_cells(
            model,
            &|cell| share(cell) > 0.0 && share(cell) < NEARLY_DRY,
            "with water in under a twentieth of their height (MODFLOW's iterations may dry them, and \
             then give other heads around them)",
        ));
    }
    // From too little water, MODFLOW's first iterations overshoot, and what dries in them stays out.
    if let Some(start) = model.start.as_ref().filter(|_| {
        aquifer.weighting == flow::Weighting::Both
            && aquifer.rewetting.is_none()
            && !aquifer.dries_while_iterating
    }) {
        let water = |cell: Cell, heads: &[f64]| aquifer.saturated_thickness(cell, heads[cell]);
        warnings.extend(about_cells(
            model,
            &|cell| {
                water(cell, start) > 0.0 && water(cell, start) < THIN_START * water(cell, heads)
            },
            "with under a quarter of their water at the start (without NEWTON, MODFLOW may dry \
             them and give other heads; raise the starting heads)",
        ));
    }
    if aquifer.weighting == flow::Weighting::Upstream {
        let is_dry = |cell: Cell| aquifer.is_dry(cell, heads[cell]);
        warnings.extend(about_cells(model, &is_dry, "went dry, and so show no head"));
    }
    if model.stresses.seepage.is_empty() && model.knows_land_surface() {
        warnings.extend(about_cells(
            model,
            &|cell| aquifer.convertible[cell] && heads[cell] > model.land_surface()[cell] + 1.0,
            "with a head over 1 m above the land surface (`seepage` drains them)",
        ));
    }
    warnings
}

/// A warning if one well falls short.
#[doc(hidden)]
pub fn short_well(well: &DeliveryResult) -> Option<String> {
    let (asked, delivered) = (well.asked_m3_per_day, well.delivered_m3_per_day);
    (asked > 0.0 && falls_short(delivered, asked)).then(|| {
        format!(
            "the well {} gives only {} of {} m3/d",
            well.name,
            figures(delivered, 4),
            figures(asked, 4)
        )
    })
}

fn short_wells(model: &Model, wells: &[Well], solution: &Solution) -> Option<String> {
    let pumping = wells.iter().zip(&solution.delivered).filter(|(well, _)| well.rate > 0.0);
    let is_short = |&part: &usize| {
        wells[part].rate > 0.0 && falls_short(solution.delivered[part], wells[part].rate)
    };
    let mut short = model.whole_wells(wells.len()).filter_map(|mut parts| parts.find(is_short));
    let first = &wells[short.next()?];
    Some(format!(
        "{} cannot deliver in full, the first at {}; all the wells give {} of {} m3/d",
        counted(1 + short.count(), "well"),
        model.describe(first.cell),
        figures(pumping.clone().map(|(_, delivered)| delivered).sum::<f64>() * DAY, 4),
        figures(pumping.map(|(well, _)| well.rate).sum::<f64>() * DAY, 4)
    ))
}

/// How many cells are so, and where the first is, if there are any.
fn about_cells(model: &Model, is_so: &dyn Fn(Cell) -> bool, what: &str) -> Option<String> {
    let mut cells = model.aquifer.active_cells().filter(|&cell| is_so(cell));
    let first = cells.next()?;
    Some(format!(
        "{} {what}, the first at {}",
        counted(1 + cells.count(), "cell"),
        model.describe(first)
    ))
}

/// Some of `all` things, with the first few `names`, as in `2 of 5 cases (base | wells.count = 4)`.
pub fn some_of(names: &[String], all: usize, noun: &str) -> String {
    const MOST_NAMED: usize = 8;
    let more = if names.len() > MOST_NAMED { " | …" } else { "" };
    let named = names[..names.len().min(MOST_NAMED)].join(" | ");
    format!("{} of {} ({named}{more})", names.len(), counted(all, noun))
}
