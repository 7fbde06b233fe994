//! Rules and limits in words: which one is broken or binds, and by how much.

use project::Unit;
use siting::{Bound, Breach, Exclusion, Rule};

use super::figures::{counted, isolated, percent, push_figures, push_grouped, push_in_unit};

/// Room for most sentences on a broken rule.
const USUAL_LENGTH: usize = 88;

/// How a layout, or its `well` or a stream, gauge or lake, breaks a rule.
pub(crate) fn breach(breach: &Breach, well: Option<&str>, rate_unit: &Unit) -> String {
    let well = isolated(well.unwrap_or_default());
    let rate = |text: &mut String, rate| push_in_unit(text, rate, rate_unit);
    let length = |text: &mut String, metres| {
        push_figures(text, metres, 3);
        text.push_str(" m");
    };
    let tds = |text: &mut String, tds| {
        push_grouped(text, tds, 0);
        text.push_str(" mg/L");
    };
    let phrase = |push: &dyn Fn(&mut String, f64), first: &str, second: &str| {
        let mut text = String::with_capacity(USUAL_LENGTH);
        text.extend([&*well, if well.is_empty() { "" } else { " " }, first, " "]);
        push(&mut text, breach.found);
        text.extend([second, " "]);
        push(&mut text, breach.limit);
        text
    };
    match breach.rule {
        Rule::Demand => phrase(&rate, "the rates add up to", ", and the demand is"),
        Rule::Rate if breach.found > breach.limit => {
            phrase(&rate, "is asked for", ", above the highest rate of")
        }
        Rule::Rate => phrase(&rate, "is asked for", ", below the lowest rate of"),
        Rule::Spacing if breach.found == 0.0 => format!("{well} shares its cell with another well"),
        Rule::Spacing => phrase(&length, "is", " from another well, under the spacing of"),
        Rule::Drawdown => phrase(&length, "draws down", ", past its limit of"),
        Rule::Level => phrase(&length, "is pumped down to", ", under its lowest level of"),
        Rule::Yield => phrase(&rate, "delivers only", " of"),
        Rule::Count => format!("there are {} wells, not {}", breach.found, breach.limit),
        Rule::Quality => phrase(&tds, "has a TDS of", ", above the limit of"),
        Rule::NeighbourDrawdown => {
            phrase(&length, "another user's well is drawn down", ", past the limit of")
        }
        Rule::Depletion => phrase(&rate, "rivers and springs lose", ", past the limit of"),
        Rule::StreamDepletion => phrase(&rate, "loses", ", past its limit of"),
        Rule::GaugeFlow | Rule::LakeLevel if breach.limit < 0.0 => {
            format!("{well} is under its limit before any new well pumps")
        }
        Rule::GaugeFlow => phrase(&rate, "has its flow lowered by", ", past its limit of"),
        Rule::LakeLevel => phrase(&length, "falls by", ", past its limit of"),
        Rule::Site => [&*well, " ", breach.bar.map_or(NOT_ALLOWED, exclusion)].concat(),
        rule => format!("the rule on {} is broken", rule.name()),
    }
}

const NOT_ALLOWED: &str = "is not on an allowed site";

/// What is wrong with a well at a site that is excluded for this reason.
pub(crate) fn exclusion(reason: Exclusion) -> &'static str {
    match reason {
        Exclusion::Occupied => "is in a cell with a boundary or another user's well",
        Exclusion::Clearance => "is within the clearance of another user's well",
        Exclusion::Excluded => "is in an excluded area",
        Exclusion::NotAllowed => NOT_ALLOWED,
        Exclusion::Depth => "has a depth outside the drilling table",
        Exclusion::Layer => "is open to layers that `wells.screens` does not list",
        Exclusion::OutOfReach => "is in a layer that a well of the given depth does not end in",
        Exclusion::Dry => "is in a dry cell",
        _ => "is on a site that can hold no well",
    }
}

/// What a lower bound rests on.
pub(crate) fn bound_assumptions(bound: &Bound) -> String {
    let checked = counted(bound.wells_checked, "solved well");
    if bound.is_uncertain {
        "There is no lower bound: it holds for one aquifer, and this search was over many."
            .to_owned()
    } else if bound.cost.is_none() {
        "There is no lower bound: it needs pumping never to raise a head, and a solve showed one \
         that rose."
            .to_owned()
    } else if bound.linear_share > 0.0 {
        format!(
            "The bound assumes that more pumping raises no head, and that drawdown is at least \
             {:.1} % of the aquifer's linear response. The least seen in {checked} was {:.1} %.",
            100.0 * bound.linear_share,
            100.0 * bound.least_share_seen
        )
    } else if bound.wells_checked > 0 {
        format!(
            "The bound leaves out the cost of drawdown, and how wells draw one another down, \
             because one of {checked} showed only {} of the linear response. It assumes only that \
             more pumping raises no head.",
            percent(bound.least_share_seen)
        )
    } else {
        "The bound assumes only that pumping raises no head.".to_owned()
    }
}
