//! The page of `calibrate`.

use calibration::{Ending, Fit, Property};
use maud::{Markup, html};
use project::Model;

use super::assumptions::flow_assumptions;
use super::page::Page;
use crate::chart::{INK, Plot, Series, Style, colour};
use crate::map::{Layer, Map, Pin, Ramp, Symbol};
use crate::results::{CalibrateResult, ObservationResult, ParameterResult, reported_heads};
use crate::summary::calibrate::{candidates_table, errors_table, lead};
use crate::text::figures::{counted, figures, grouped};
use crate::text::table::Table;

/// The most parameters in the page's table.
const MOST_PARAMETERS: usize = 20;
const ABOUT_CANDIDATES: &str = "Each was fitted without one share of the wells after another, and \
    predicted those. The simplest whose mean absolute error is within a standard error of the best \
    was kept. The best of several looks better than it is, so in the held-out error above, each \
    share is predicted by the candidate that the other shares favour.";

pub(crate) fn page(result: &CalibrateResult, model: &Model, fit: &Fit) -> Page {
    let mut page = Page::new("Calibration", lead(result));
    page.section(
        "The fit",
        html! { (errors_table(result)) @for plot in scatter_plots(result) { (plot) } },
    );
    if let Some(table) = candidates_table(result) {
        page.section("Candidates", html! { p { (ABOUT_CANDIDATES) } (table) });
    }
    let heads = reported_heads(model, &fit.heads);
    let mut map = Map::new(model, &heads);
    let fitted = fit.factors.properties().filter(|&property| fit.factors.changes(property));
    map.layers
        .extend(fitted.map(|property| change_layer(model, property, fit.factors.on(property))));
    map.pins =
        result.observations.iter().map(|found| residual_pin(found, result.rmse_after_m)).collect();
    page.section("Residuals (m)", html! { (map) });
    page.section("Parameters", parameters(result));
    page.assume([
        flow_assumptions(model),
        format!(
            "each observation is the head of its cell, or the mean along its screen, with an independent error of {} m; that \
             sets how closely the fit follows them",
            figures(result.noise_m, 2)
        ),
        "uncertainty is that of the model linearised at the fit, and leaves out any error in its \
         geometry or boundaries"
            .to_owned(),
    ]);
    let discounted = result.observations.iter().filter(|found| found.weight < 1.0).count();
    page.assume((discounted > 0).then(|| {
        format!(
            "the robust loss gave less weight to {}; residuals.csv has the weights",
            counted(discounted, "observation")
        )
    }));
    page
}

/// Simulated against observed heads, and the residuals, which a wide range of heads hides there.
fn scatter_plots(result: &CalibrateResult) -> [Plot; 2] {
    let ends = [f64::min, f64::max]
        .map(|pick| result.observations.iter().map(|found| found.observed_m).fold(f64::NAN, pick));
    let plot = |title: &str, axis: &str, height: fn(f64, f64) -> f64| {
        let dots = |name, head: fn(&ObservationResult) -> Option<f64>| {
            let dot =
                |it: &ObservationResult| Some([it.observed_m, height(head(it)?, it.observed_m)]);
            Series::new(name, Style::Dots, result.observations.iter().filter_map(dot))
        };
        let perfect = ends.map(|head| [head, height(head, head)]);
        let series = vec![
            dots("Before", |found| Some(found.before_m)).coloured("#b7c1cb"),
            dots("Predicted while held out", |found| found.held_out_m).coloured(colour(1)),
            dots("After", |found| Some(found.after_m)).coloured(colour(0)),
            Series::new("Perfect match", Style::Dashed, perfect).coloured(INK),
        ];
        let axes = ["Observed head (m)", axis].map(str::to_owned);
        Plot { title: title.to_owned(), axes, series }
    };
    [
        plot("Observed against simulated", "Simulated head (m)", |simulated, _| simulated),
        plot("Residuals", "Simulated − observed (m)", |simulated, observed| simulated - observed),
    ]
}

fn change_layer<'a>(model: &'a Model, property: Property, factors: &'a [f64]) -> Layer<'a> {
    let title = format!("Change of {}: log10 of the factor", property.name().replace('_', " "));
    let change =
        |cell: usize| if model.aquifer.active[cell] { factors[cell].log10() } else { f64::NAN };
    Layer::new(property.name(), title, Ramp::Salt, change)
}

fn residual_pin(found: &ObservationResult, rms_error: f64) -> Pin {
    let residual = found.after_m - found.observed_m;
    let (symbol, kind) = match residual / rms_error {
        0.5.. => (Symbol::TooHigh, "Simulated too high"),
        ..-0.5 => (Symbol::TooLow, "Simulated too low"),
        _ => (Symbol::Observation, "Within half the RMS error"),
    };
    let label = (symbol != Symbol::Observation)
        .then(|| format!("{}{}", if residual > 0.0 { "+" } else { "" }, figures(residual, 2)));
    let tip = format!(
        "{}\nObserved {} m\nSimulated {} m\n{}",
        found.name,
        grouped(found.observed_m, 2),
        grouped(found.after_m, 2),
        found.unmatchable.unwrap_or_default()
    );
    Pin { symbol, kind: kind.to_owned(), place: [found.x, found.y], label, tip }
}

fn parameters(result: &CalibrateResult) -> Markup {
    let mut ranked: Vec<&ParameterResult> = result.parameters.iter().collect();
    ranked.sort_by(|a, b| b.sensitivity_m.total_cmp(&a.sensitivity_m));
    let row = |found: &&ParameterResult| {
        let [low, high] = found.factor_interval.map(|factor| figures(factor, 2));
        vec![
            found.name.clone(),
            figures(found.factor, 3),
            if result.ending == Ending::Stopped {
                "–".to_owned()
            } else {
                format!("{low} to {high}")
            },
            figures(found.sensitivity_m, 2),
            format!("{:.0} %", 100.0 * found.uncertainty_removed),
            if found.at_bound {
                "at a bound"
            } else if found.fitted {
                ""
            } else {
                "not fitted"
            }
            .to_owned(),
        ]
    };
    html! {
        p { "Each multiplies the starting value. Sensitivity is the RMS change of the observed \
             heads when it is multiplied by e. The most sensitive are shown; parameters.csv has \
             all " (result.parameters.len()) "."
            @if result.parameters.iter().any(|found| !found.fitted) { " The intervals allow for those that were not fitted being wrong too." }
            @if result.poor.is_some() { " They take the model to be right, which this fit does not show." }
        }
        (Table::new(["Parameter", "Factor", "95 % interval", "Sensitivity (m)", "Uncertainty removed", "Note"], ranked.iter().take(MOST_PARAMETERS).map(row)))
    }
}
