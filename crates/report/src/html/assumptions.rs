//! What a result rests on, in words.

use project::{Model, Supply};
use siting::{Count, Depth, Network, Problem, YEAR};

use crate::text::figures::{counted, figures, grouped, in_unit, percent};

pub(super) fn flow_assumptions(model: &Model) -> String {
    let aquifer = &model.aquifer;
    let kind = if aquifer.active_cells().any(|cell| aquifer.convertible[cell]) {
        "unconfined"
    } else {
        "confined"
    };
    let weighting = match model.as_imported().map(|(imported, _)| imported.program()) {
        Some(older) if older != "MODFLOW 6" => &format!("the equations of {older}"),
        _ if aquifer.weighting == flow::Weighting::Upstream => {
            "upstream weighting, as in MODFLOW 6 with NEWTON"
        }
        _ => "conductances as in MODFLOW 6 without NEWTON",
    };
    let shape = match aquifer.grid.layers() {
        1 if aquifer.grid.is_flat() => format!("one {kind} layer of"),
        1 => "an unstructured grid of".to_owned(),
        layers => format!("{layers} layers with"),
    };
    format!(
        "the aquifer is {shape} {}, solved by finite differences with {weighting}",
        counted(aquifer.active_cells().count(), "cell")
    )
}

pub(super) fn siting_assumptions(model: &Model, supply: &Supply) -> Vec<String> {
    let problem = &supply.problem;
    let prices = &problem.prices;
    vec![
        flow_assumptions(model),
        format!(
            "drawdown is that {}, measured from the steady aquifer with other users' wells \
             pumping and the existing field at rest",
            problem.design_period.as_ref().map_or(
                "of the steady state".to_owned(),
                |(_, period)| format!("after {} years of pumping", figures(period / YEAR, 2))
            )
        ),
        problem.well_radius.map_or(
            "the level in a well is the head of its cell, with no loss near the well".to_owned(),
            |radius| {
                format!(
                    "the level in a well follows Dupuit and Thiem for a radius of {} m",
                    figures(radius, 3)
                )
            },
        ),
        construction(problem),
        format!("the rules are: {}", rules_in_words(supply)),
        format!(
            "running costs are counted over {} at a discount rate of {}, and water quality does \
             not change with pumping",
            counted(prices.years as usize, "year"),
            percent(prices.discount_rate)
        ),
        if prices.network == Network::Shared {
            "straight pipes form the shortest tree to the destination, at one price a metre"
        } else {
            "each well has its own straight pipe to the destination"
        }
        .to_owned(),
    ]
}

fn construction(problem: &Problem) -> String {
    let partial = "with the loss from partial penetration";
    let mut words = if let Depth::Exactly(depth) = problem.well_depth {
        format!("a new well is {} m deep, {partial}", figures(depth, 3))
    } else if let Depth::AtMost(depth) = problem.well_depth {
        format!(
            "a new well goes to the bottom of its last layer or to {} m, {partial}",
            figures(depth, 3)
        )
    } else {
        "a well goes to the bottom of its last layer".to_owned()
    };
    if problem.well_efficiency < 1.0 {
        words += &format!(", and has an efficiency of {}", percent(problem.well_efficiency));
    }
    if problem.prices.pump.is_some() {
        words += "; its pump is priced by rate and lift, as part of drilling";
    }
    words
}

fn rules_in_words(supply: &Supply) -> String {
    let rules = &supply.problem.rules;
    let rate = |rate: f64| in_unit(rate, &supply.rate_unit);
    let limited =
        supply.problem.monitors.iter().filter(|it| it.allowed_fall(0.0).is_some()).count();
    let limits = [
        if let Count::Exactly(count) = rules.count {
            Some(counted(count, "well"))
        } else {
            Some("any number of wells".to_owned())
        },
        (rules.min_rate > 0.0).then(|| format!("at least {} a well", rate(rules.min_rate))),
        rules.max_rate.is_finite().then(|| format!("at most {} a well", rate(rules.max_rate))),
        (rules.min_spacing > 0.0)
            .then(|| format!("wells {} m apart", figures(rules.min_spacing, 2))),
        rules
            .max_drawdown_fraction
            .map(|share| format!("drawdown within {} of the saturated thickness", percent(share))),
        rules.max_drawdown.map(|limit| format!("drawdown within {} m", figures(limit, 2))),
        supply
            .problem
            .min_level
            .as_ref()
            .map(|_| "no well pumped below its lowest level".to_owned()),
        rules.max_neighbour_drawdown.map(|limit| {
            format!("other users' wells drawn down by at most {} m", figures(limit, 2))
        }),
        rules.max_depletion.map(|limit| format!("at most {} from rivers and springs", rate(limit))),
        (limited > 0).then(|| format!("limits on {limited} of the streams, gauges and lakes")),
        rules.max_tds.map(|limit| format!("TDS up to {} mg/L", grouped(limit, 0))),
    ];
    limits.into_iter().flatten().collect::<Vec<_>>().join("; ")
}
