//! Charts as SVG. Each is drawn twice, wide and narrow, so that its text is the same size on a
//! phone. Styles are attributes, so a saved chart looks the same on its own.

mod axis;
mod bars;
mod costs;
mod figure;
mod plot;
mod tornado;

pub(crate) use figure::{FONT, INK, LETTER, MUTED, colour, figure, fitted, legend, swatch, tenths};

pub(crate) use axis::{Axis, round_step};
pub(crate) use bars::{BarRow, Bars};
pub(crate) use costs::{cost_axis, cost_bars};
pub(crate) use plot::{Plot, Series, Style};
pub(crate) use tornado::tornado;

use figure::COLOURS;

/// The named series that are not all zero. If there are more than colours, the smallest are added
/// up under the name `rest`.
pub(crate) fn at_most(mut series: Vec<(String, Vec<f64>)>, rest: &str) -> Vec<(String, Vec<f64>)> {
    series.retain(|(_, values)| values.iter().any(|&value| value > 0.0));
    if series.len() > COLOURS.len() {
        series.sort_by(|a, b| b.1.iter().sum::<f64>().total_cmp(&a.1.iter().sum()));
        let smallest = series.split_off(COLOURS.len() - 1);
        series.push((
            rest.to_owned(),
            (0..smallest[0].1.len())
                .map(|step| smallest.iter().map(|(_, values)| values[step]).sum())
                .collect(),
        ));
    }
    series
}
