//! MODFLOW's text: blocks, numbers and arrays.

use std::ops::Range;

const VALUES_ON_A_LINE: usize = 20;
/// The magnitudes that are written in full.
const WITHOUT_EXPONENT: Range<f64> = 1e-4..1e15;

pub(in crate::mf6) fn block(name: &str, content: &str) -> String {
    format!("BEGIN {name}\n{content}END {}\n\n", name.split(' ').next().unwrap_or_default())
}

/// Fourteen figures: all that were given, without the noise that converting units adds.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.13e}").parse().unwrap_or(value);
    if rounded == 0.0 || WITHOUT_EXPONENT.contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub(in crate::mf6) fn array(name: &str, values: &[f64], columns: usize) -> String {
    if values.iter().all(|&value| value == values[0]) {
        return format!("  {name}\n    CONSTANT {}\n", number(values[0]));
    }
    format!("  {name}\n    INTERNAL\n{}", rows(values, columns))
}

/// Each row starts on a new line.
pub(crate) fn rows(values: &[f64], columns: usize) -> String {
    let mut text = String::new();
    for line in values.chunks(columns).flat_map(|row| row.chunks(VALUES_ON_A_LINE)) {
        for run in line.chunk_by(|a, b| a == b) {
            text += &format!(" {}", number(run[0])).repeat(run.len());
        }
        text.push('\n');
    }
    text
}
