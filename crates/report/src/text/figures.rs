//! Numbers for people to read.

use std::borrow::Cow;
use std::fmt::Write;

use project::Unit;

/// Seconds in a day.
pub(crate) const DAY: f64 = 86_400.0;
/// The rounding error of a product under the first figure is far less than the second.
const LARGEST_SCALED: f64 = 1e10;
const NEAR_A_TIE: f64 = 1e-3;

/// A number with its thousands grouped.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    let mut text = String::new();
    push_grouped(&mut text, value, decimals);
    text
}

/// Each broken rule of each priced layout has two numbers, so this is kept cheap: the slow exact
/// rounding is left to numbers that a product could round wrongly.
pub(crate) fn push_grouped(text: &mut String, value: f64, decimals: usize) {
    if !value.is_finite() {
        return text.push('–');
    }
    let scaled = value.abs() * 10.0_f64.powi(decimals as i32);
    let is_safe =
        scaled < LARGEST_SCALED && (scaled - (scaled as u64) as f64 - 0.5).abs() > NEAR_A_TIE;
    let exact = (!is_safe).then(|| format!("{:.decimals$}", value.abs()).replace('.', ""));
    let mut room = itoa::Buffer::new();
    let digits = exact.as_deref().unwrap_or_else(|| room.format((scaled + 0.5) as u64));
    if value < 0.0 && digits.bytes().any(|digit| digit != b'0') {
        text.push('-');
    }
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    for (position, digit) in if whole.is_empty() { "0" } else { whole }.char_indices() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    if decimals > 0 {
        text.push('.');
        text.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        text.push_str(fraction);
    }
}

/// A number to about so many significant figures; whole digits are never dropped.
pub(crate) fn figures(value: f64, count: i32) -> String {
    let mut text = String::new();
    push_figures(&mut text, value, count);
    text
}

pub(crate) fn push_figures(text: &mut String, value: f64, count: i32) {
    // The mean of many hundreds may fall a rounding error short of one.
    let size = value.abs() * (1.0 + 1e-12);
    let magnitude = if value == 0.0 { count - 1 } else { size.log10().floor() as i32 };
    if magnitude < -6 {
        text.push_str(&format!("{value:.1e}"));
    } else {
        push_grouped(text, value, (count - 1 - magnitude).max(0) as usize);
    }
}

/// A fraction as a percentage.
pub(crate) fn percent(fraction: f64) -> String {
    if fraction != 0.0 && fraction.abs() < 1e-5 {
        "< 0.001 %".to_owned()
    } else {
        format!("{} %", figures(100.0 * fraction, 2))
    }
}

/// A change as a percentage with its sign.
pub(crate) fn signed_percent(fraction: f64) -> String {
    if fraction.abs() < 5e-7 {
        "0 %".to_owned()
    } else {
        format!("{}{} %", if fraction > 0.0 { "+" } else { "" }, figures(100.0 * fraction, 2))
    }
}

/// A user's name for use inside a sentence. One that is written from right to left is fenced off,
/// or it would reorder the words and figures beside it.
pub(crate) fn isolated(name: &str) -> Cow<'_, str> {
    let may_reorder = |letter: char| {
        let is_mark = matches!(letter, '\u{200f}' | '\u{202a}'..='\u{202e}');
        is_mark || matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fefc}')
    };
    if name.contains(may_reorder) { format!("\u{2068}{name}\u{2069}").into() } else { name.into() }
}

/// An SI value in the user's unit.
pub(crate) fn in_unit(value: f64, unit: &Unit) -> String {
    let mut text = String::new();
    push_in_unit(&mut text, value, unit);
    text
}

pub(crate) fn push_in_unit(text: &mut String, value: f64, unit: &Unit) {
    push_figures(text, value / unit.size(), 4);
    write!(text, " {unit}").expect("a string takes any write");
}

/// An amount of money in words that are easy to take in, such as `5.453 billion IRR`.
pub(crate) fn money(amount: f64, currency: &str) -> String {
    let (size, word) = money_scale(amount);
    format!("{} {word}{currency}", figures(amount / size, 4)).trim_end().to_owned()
}

/// The power of a thousand to count `amount` in, and its name with a space after it.
pub(crate) fn money_scale(amount: f64) -> (f64, &'static str) {
    let scales = [(1e12, "trillion "), (1e9, "billion "), (1e6, "million ")];
    scales.into_iter().find(|(size, _)| amount.abs() >= *size).unwrap_or((1.0, ""))
}

/// A heading with its unit, if it has one: a project need not name its currency.
pub(crate) fn with_unit(heading: &str, unit: &str) -> String {
    match unit.trim() {
        "" => heading.to_owned(),
        unit => format!("{heading} ({unit})"),
    }
}

/// `1 well`, `5 wells`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_that_of_the_standard_library() {
        let ties = (0..4000).map(|step| f64::from(step) * 0.0125);
        let spread = (0..4000).map(|step| 1e-7 * 1.013_f64.powi(step));
        for (value, decimals) in
            ties.chain(spread).flat_map(|value| [0, 1, 2, 3, 9].map(|decimals| (value, decimals)))
        {
            assert_eq!(grouped(value, decimals).replace(',', ""), format!("{value:.decimals$}"));
        }
    }

    #[test]
    fn numbers_read_as_in_a_printed_report() {
        assert_eq!(grouped(-1_234_567.891, 2), "-1,234,567.89");
        assert_eq!([grouped(999.0, 0), grouped(100_000.0, 0)], ["999", "100,000"]);
        assert_eq!(grouped(-0.001, 1), "0.0");
        assert_eq!(
            [figures(0.012_34, 3), figures(98_765.4, 3), figures(0.0, 3)],
            ["0.0123", "98,765", "0"]
        );
        assert_eq!(figures(100.0 - 1e-12, 4), "100.0");
        assert_eq!(money(5_453_068_080.0, "IRR"), "5.453 billion IRR");
        assert_eq!(percent(0.000_21), "0.021 %");
    }
}
