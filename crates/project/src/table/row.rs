//! The rows of a table, as they stand in its file.

use gis::Geometry;
use smol_str::SmolStr;

use crate::values::number::{Mark, Readings};
use crate::values::text::is_invisible;

/// The most rows in a table.
pub(super) const MOST_ROWS: usize = 5_000_000;
/// The header must be among so many rows at the top, not counting so many comments.
pub(super) const MOST_TITLE_ROWS: usize = 100;
pub(super) const MOST_COMMENT_ROWS: usize = 100_000;

/// What a kind of file usually means by `1.250` and `1,250`, where no number in it shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Convention {
    /// The point is the decimal mark, as between commas.
    Point,
    /// A point is one, but so may a comma be, as between tabs.
    PointOrComma,
    /// The same between spaces, where a blank cell cannot be seen.
    Spaced,
    /// Semicolons go with a decimal comma, but not only with that.
    Unknown,
}

/// The content of one cell.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Content {
    Empty,
    Number(f64),
    /// Short text is held in place, since a table may have millions of cells.
    Text(SmolStr),
}

impl Content {
    pub(super) fn from_text(text: &str) -> Self {
        if text.starts_with(|letter: char| letter.is_ascii_alphanumeric())
            && text.ends_with(|letter: char| letter.is_ascii_alphanumeric())
        {
            return Self::Text(text.into());
        }
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || is_invisible(letter));
        // Spreadsheets are told to keep text as text by `="…"`, or by an apostrophe.
        let text =
            text.strip_prefix("=\"").and_then(|inner| inner.strip_suffix('"')).unwrap_or(text);
        let text = text
            .strip_prefix('\'')
            .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
            .unwrap_or(text);
        if text.is_empty() { Self::Empty } else { Self::Text(text.into()) }
    }

    /// The memory that a cell with this text takes beside its own.
    pub(super) fn bytes_apart(text: &str) -> usize {
        const OVERHEAD: usize = 40;
        if text.len() < size_of::<SmolStr>() { 0 } else { text.len() + OVERHEAD }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.as_str().to_owned(),
        }
    }

    /// The text, which is empty in a cell that the file stores as a number.
    pub(super) fn words(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    /// The number, for comparing. One that can be read in two ways is read with a decimal point.
    pub(super) fn number(&self) -> Option<f64> {
        match self {
            Self::Empty => None,
            Self::Number(number) => Some(*number),
            Self::Text(text) => Readings::of(text).value(Some(Mark::Point)).ok(),
        }
    }

    pub(super) fn is_number(&self) -> bool {
        self.number().is_some()
    }

    /// Whether it is a number, or mostly digits, as an angle, a date or a quantity is.
    pub(super) fn is_figure(&self) -> bool {
        let count = |is: fn(char) -> bool| self.words().chars().filter(|&it| is(it)).count();
        let is_numeric = || count(char::is_numeric) > count(char::is_alphabetic);
        matches!(self, Self::Number(_)) || is_numeric()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    /// As an editor or a GIS would count it, from 1.
    pub number: usize,
    pub(super) cells: Vec<Content>,
    pub geometry: Option<Geometry>,
    /// The number of the row of a second table that it was joined to.
    pub(super) partner: Option<usize>,
    /// The rows that it is the mean of, with their weights.
    pub(super) averaged: Box<[(f64, Row)]>,
}

impl Row {
    pub(super) fn new(number: usize, cells: Vec<Content>, geometry: Option<Geometry>) -> Self {
        Self { number, cells, geometry, partner: None, averaged: Box::default() }
    }

    pub fn cell(&self, column: usize) -> &Content {
        self.cells.get(column).unwrap_or(&Content::Empty)
    }

    /// Whether it stands for rows that differ in a column.
    pub fn is_mean_over(&self, column: usize) -> bool {
        let own = |row: &Row| [self.cell(column), &Content::Empty].contains(&row.cell(column));
        !self.averaged.iter().all(|(_, row)| own(row))
    }

    pub(super) fn is_comment(&self) -> bool {
        self.filled().next().is_some_and(|first| first.words().starts_with(['#', '`']))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.filled().next().is_none()
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &Content> {
        self.cells.iter().filter(|cell| !matches!(cell, Content::Empty))
    }
}
