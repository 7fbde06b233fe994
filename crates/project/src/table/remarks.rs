//! What the titles, comments and footnotes of a table say of its units and codes.

use super::header::unit_in;
use super::row::{Content, Row};
use crate::values::codes::code_digits;
use crate::values::text::{folded, words};
use crate::values::units::Unit;

/// Folded, as they stand in a line that gives a code for no value.
const NO_VALUE: [&str; 8] = [
    "missing",
    "nodata",
    "novalue",
    "noreading",
    "fillvalue",
    "notmeasured",
    "notavailable",
    "notrecorded",
];
/// A unit in a sentence follows one of these.
const BEFORE_UNIT: [&str; 7] = [" in ", "In ", " IN ", "(", "[", ":", "="];
const MULTIPLES: [&str; 7] =
    ["in thousands", "in millions", "x1000", "x 1000", "(000s)", "(1000s)", "('000"];
/// As in `cubic metres per day`.
const MOST_WORDS_IN_UNIT: usize = 5;
/// Reading units is slow, so only the first so many lines are searched for them.
const MOST_LINES: usize = 200;

#[derive(Default)]
pub(super) struct Remarks {
    /// The numbers that they call codes for no value.
    pub codes: Vec<f64>,
    /// The units in the number formats of a sheet.
    pub formats: Vec<Unit>,
    lines: Vec<String>,
}

impl Remarks {
    pub fn add(&mut self, row: &Row) {
        // A row of units may stand above the header.
        let is_wanted = self.lines.len() < MOST_LINES;
        let text = |cell: &Content| match is_wanted.then(|| unit_in(cell)).flatten() {
            Some(unit) => format!("({unit})"),
            None => cell.text(),
        };
        let line = row.filled().map(text).collect::<Vec<_>>().join(" ");
        let letters = folded(&line);
        let is_legend = line.contains('=') && letters.ends_with("unknown");
        if is_legend || NO_VALUE.iter().any(|word| letters.contains(word)) {
            let parts = line.split([' ', '=', ':', ',', ';', '(', ')', '"', '\'']);
            let numbers = parts.filter_map(|part| part.trim_end_matches('.').parse::<f64>().ok());
            self.codes.extend(numbers.filter(|&it| it < 0.0 || code_digits(it).is_some()));
        }
        if !letters.is_empty() && self.lines.len() < MOST_LINES {
            self.lines.push(line);
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.codes.extend(other.codes);
        self.formats.extend(other.formats);
        self.lines.extend(other.lines);
    }

    /// The units that they name, after any that ends a `header` such as `AVG_GPM`.
    pub fn units(&self, header: &str) -> impl Iterator<Item = Unit> {
        let ends = header.match_indices(['_', ' ']).map(|(at, _)| &header[at + 1..]);
        let own = ends.filter_map(|end| Unit::parse(&end.replace('_', "/")));
        own.chain(self.units_about(&[])).chain(self.formats.iter().cloned())
    }

    /// The units in the lines that have one of these words, or with none, in any line.
    pub fn units_about(&self, subjects: &[String]) -> impl Iterator<Item = Unit> {
        let is_about = |line: &&String| {
            let has = |word: &str| words(line).any(|it| it.starts_with(word));
            (subjects.is_empty() || subjects.iter().any(|it| has(it))) && !has("convert")
        };
        self.lines.iter().filter(is_about).flat_map(|line| units_in(line))
    }

    pub fn multiple(&self) -> Option<&'static str> {
        self.lines.iter().find_map(|line| multiple_in(line))
    }
}

/// A phrase such as "in thousands", unless it starts a unit, as in "in thousands of gallons".
pub(super) fn multiple_in(text: &str) -> Option<&'static str> {
    let text = text.to_lowercase().replace('×', "x").replace("1,000", "1000");
    MULTIPLES
        .into_iter()
        .find(|phrase| text.contains(phrase) && !text.contains(&format!("{phrase} of ")))
}

fn units_in(line: &str) -> impl Iterator<Item = Unit> {
    BEFORE_UNIT.iter().flat_map(|opening| line.split(opening).skip(1)).filter_map(leading_unit)
}

/// The longest unit that a phrase starts with.
fn leading_unit(phrase: &str) -> Option<Unit> {
    let clause = phrase.split([')', ']', ',', ';']).next()?;
    let words: Vec<&str> = clause.split_whitespace().take(MOST_WORDS_IN_UNIT).collect();
    (1..=words.len())
        .rev()
        .find_map(|end| Unit::parse(words[..end].join(" ").trim_end_matches('.')))
}
