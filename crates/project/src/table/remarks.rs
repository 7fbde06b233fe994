//! What the titles, comments and footnotes of a table say of its units and codes.

use super::row::{Content, Row};
use crate::values::codes::code_digits;
use crate::values::text::folded;
use crate::values::units::{Dimension, RATIO, Unit};

/// Folded, as they stand in a line that gives a code for no value.
const NO_VALUE: [&str; 7] =
    ["missing", "nodata", "novalue", "noreading", "fillvalue", "notmeasured", "notavailable"];
/// A unit in a sentence follows one of these.
const BEFORE_UNIT: [&str; 6] = [" in ", " IN ", "(", "[", ":", "="];
/// As in `cubic metres per day`.
const MOST_WORDS_IN_UNIT: usize = 5;
/// Reading units is slow, so only the first so many lines are searched for them.
const MOST_LINES: usize = 200;

#[derive(Default)]
pub(super) struct Remarks {
    /// The numbers that they call codes for no value.
    pub codes: Vec<f64>,
    lines: Vec<String>,
}

impl Remarks {
    pub fn add(&mut self, row: &Row) {
        self.add_line(row.filled().map(Content::text).collect::<Vec<_>>().join(" "));
    }

    pub fn add_line(&mut self, line: String) {
        let letters = folded(&line);
        if NO_VALUE.iter().any(|word| letters.contains(word)) {
            let parts = line.split([' ', '=', ':', ',', ';', '(', ')', '"', '\'']);
            let numbers = parts.filter_map(|part| part.trim_end_matches('.').parse::<f64>().ok());
            self.codes.extend(numbers.filter(|&it| it < 0.0 || code_digits(it).is_some()));
        }
        if !letters.is_empty() && self.lines.len() < MOST_LINES {
            self.lines.push(line);
        }
    }

    /// The units of one kind that they name, after any that ends a `header` such as `AVG_GPM`.
    pub fn units(&self, header: &str, dimension: Dimension) -> Vec<Unit> {
        let ends = header.match_indices(['_', ' ']).map(|(at, _)| &header[at + 1..]);
        let own = ends.filter_map(|end| Unit::parse(&end.replace('_', "/")));
        let phrases = self
            .lines
            .iter()
            .flat_map(|line| BEFORE_UNIT.iter().flat_map(|opening| line.split(opening).skip(1)));
        let all = own.chain(phrases.filter_map(leading_unit));
        all.filter(|unit| unit.is(dimension) && dimension != RATIO).collect()
    }
}

/// The longest unit that a phrase starts with.
fn leading_unit(phrase: &str) -> Option<Unit> {
    let clause = phrase.split([')', ']', ',', ';']).next()?;
    let words: Vec<&str> = clause.split_whitespace().take(MOST_WORDS_IN_UNIT).collect();
    (1..=words.len())
        .rev()
        .find_map(|end| Unit::parse(words[..end].join(" ").trim_end_matches('.')))
}
