//! Tells a table's data from the totals and remarks that people put among them.

use super::bearing::says_not_in_use;
use super::row::{Content, Row};
use super::workbook::UNCALCULATED;
use crate::values::number::Readings;
use crate::values::text::{folded, is_among, words};

const TOTALS: &str = "total totals grandtotal sum جمع مجموع";
/// A label with one of these words may be that of a summary, or a name like any other.
const SUMMARIES: &str = "total totals subtotal sum annual mean average avg summe gesamt totale \
                         totaal جمع مجموع میانگین";
/// A sum that was rounded, or made of rounded numbers, is off by less than this share.
const ROUNDING: f64 = 0.01;
/// The same for coordinates, which differ little from one row to the next.
const ROUNDING_OF_PLACES: f64 = 1e-5;

/// What a row under the header is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RowKind {
    Data,
    /// Data whose first word has a `#` against it, which may have been meant to strike it out.
    Marked,
    /// Data between spaces, with fewer values than its header has columns.
    Short,
    /// Empty, or a comment.
    Ignored,
    /// Data with a `#` put before it.
    StruckOut,
    TotalOrRemark,
    /// It has a total's label and no place, but its numbers are not those of the rows above.
    WrongTotal,
    /// One cell, which looks more like a part of the table than like a remark.
    Fragment,
    /// Nothing but formulas that gave no value.
    Failed,
}

impl RowKind {
    pub fn is_data(self) -> bool {
        matches!(self, Self::Data | Self::Marked | Self::Short)
    }

    /// What was done with such a row, for a message.
    pub fn outcome(self) -> &'static str {
        match self {
            Self::Data | Self::Ignored => "",
            Self::Marked => "starts with #, but was read; to leave it out, put a space after the #",
            Self::Short => {
                "has fewer values than the header has words, so some may be read under the wrong \
                 one; fill its blanks, or separate the values with commas"
            }
            Self::StruckOut => "starts with #, so it was left out",
            Self::TotalOrRemark => "read as a total or a remark, and left out",
            Self::WrongTotal => {
                "was left out as a total, but is not that of the rows above; add any rows that are \
                 lost, give it its own place or time, or remove it"
            }
            Self::Fragment => {
                "has only one cell, so it was left out and has no effect on the other rows; check \
                 its separators, or remove it"
            }
            Self::Failed => {
                "holds only formulas with errors or no stored value, so it was left out; \
                 recalculate it in a spreadsheet program, and save it"
            }
        }
    }
}

/// Sorts the rows of one table, from the top down.
pub(super) struct RowKinds {
    width: usize,
    /// The column by which the header was found.
    anchor: usize,
    /// Whether that holds places or times, which no row of totals has.
    is_locating: bool,
    /// Of the data so far, and of that since the last total. They are made only when needed.
    sums: [Sums; 2],
    /// How many rows of data stood above the last total.
    last_total: usize,
}

#[derive(Default)]
struct Sums {
    rows: usize,
    by_column: Vec<f64>,
    /// Whether they hold a number such as `1.250`, whose worth is not settled yet.
    is_doubtful: bool,
}

impl RowKinds {
    pub fn new(header: &Row, anchor: usize, is_locating: bool) -> Self {
        Self {
            width: header.filled().count(),
            anchor,
            is_locating,
            sums: Default::default(),
            last_total: 0,
        }
    }

    /// A quick test that spares most rows the matching of names.
    pub fn could_be_header(&self, row: &Row) -> bool {
        !row.filled().any(Content::is_figure) && !row.is_comment() && self.is_well_filled(row)
    }

    fn is_well_filled(&self, row: &Row) -> bool {
        let filled = row.filled().count();
        filled > 1 && 2 * filled >= self.width.min(4)
    }

    /// `above` is the data so far.
    pub fn of(&mut self, row: &Row, above: &[Row]) -> RowKind {
        let Some(first) = row.filled().next().map(Content::words) else { return RowKind::Ignored };
        let has_number = || row.filled().any(Content::is_number);
        if row.filled().all(has_failed) {
            let is_known = self.width == 1 || row.cell(self.anchor).words() == UNCALCULATED;
            if is_known { RowKind::Data } else { RowKind::Failed }
        } else if row.is_comment() && !has_failed(row.filled().next().unwrap_or(&Content::Empty)) {
            let has_place =
                row.cell(self.anchor).is_figure() && 2 * row.filled().count() > self.width;
            if has_number() || has_place { self.of_marked(row) } else { RowKind::Ignored }
        } else if self.is_total(first, row, above) {
            self.last_total = above.len();
            let is_right =
                !self.is_locating || !has_number() || self.sums.iter().any(|it| it.fit(row));
            if is_right { RowKind::TotalOrRemark } else { RowKind::WrongTotal }
        } else if self.width > 1
            && row.filled().nth(1).is_none()
            && first.contains(' ')
            && !has_number()
        {
            if is_fragment(first) { RowKind::Fragment } else { RowKind::TotalOrRemark }
        } else {
            RowKind::Data
        }
    }

    /// `#12`, `# 12` and `#A1` are names of wells.
    fn of_marked(&self, row: &Row) -> RowKind {
        let Some(rest) = row.cell(0).words().strip_prefix('#') else { return RowKind::Data };
        let is_word = rest.trim_start_matches(['#', ' ']).starts_with(char::is_alphabetic);
        if self.anchor == 0 || (is_word && rest.starts_with(['#', ' '])) {
            RowKind::StruckOut
        } else if is_word && !rest.contains(char::is_numeric) {
            RowKind::Marked
        } else {
            RowKind::Data
        }
    }

    /// An owner may be called Total, so a row that has a place is a total only if it adds up.
    fn is_total(&mut self, label: &str, row: &Row, above: &[Row]) -> bool {
        // Most rows start with a number or a numbered name, and need no closer look.
        if !label.starts_with(char::is_alphabetic)
            || !words(label).any(|it| is_among(SUMMARIES, &it)) && !is_among(TOTALS, &folded(label))
        {
            return false;
        }
        let new = &above[self.sums[0].rows..];
        if self.sums[0].rows == self.last_total && !new.is_empty() {
            self.sums[1] = Sums::default();
        }
        self.sums.iter_mut().for_each(|sums| new.iter().for_each(|row| sums.add(row)));
        let own = row.cell(self.anchor);
        if !own.is_figure() || (!self.is_locating && is_among(TOTALS, &folded(label))) {
            // In a series, a blank beside a name that only looks like a total is a gap.
            return self.is_locating || is_among(TOTALS, &folded(label));
        }
        let tolerance = if self.is_locating { ROUNDING_OF_PLACES } else { ROUNDING };
        self.sums.iter().any(|sums| {
            let is_near = |column: usize, share: f64| {
                let pair = row.cell(column).number().zip(sums.by_column.get(column));
                pair.is_some_and(|(own, sum)| (own - share * sum).abs() < tolerance * own.abs())
            };
            let is_mean = sums.rows > 1 && is_near(self.anchor, 1.0 / sums.rows as f64);
            let has_sum = || (0..row.cells.len()).any(|column| is_near(column, 1.0));
            let all_are = |share: f64| {
                (0..row.cells.len()).all(|it| !row.cell(it).is_number() || is_near(it, share))
            };
            if self.is_locating {
                // With one row above, its place is also the sum, so the rest must agree too.
                let is_sum = is_near(self.anchor, 1.0) && (sums.rows > 1 || all_are(1.0));
                is_sum || (is_mean && (has_sum() || all_are(1.0 / sums.rows as f64)))
            } else {
                sums.rows > 2 && (is_mean || is_near(self.anchor, 1.0))
            }
        })
    }
}

impl Sums {
    fn add(&mut self, row: &Row) {
        self.rows += 1;
        self.by_column.resize(self.by_column.len().max(row.cells.len()), 0.0);
        for (sum, cell) in self.by_column.iter_mut().zip(&row.cells) {
            *sum += cell.number().unwrap_or(0.0);
            let readings = Readings::of(cell.words());
            self.is_doubtful |= readings.is_number() && readings.value(None).is_err();
        }
    }

    /// Whether any number in a row may be their sum, their mean or their count.
    fn fit(&self, row: &Row) -> bool {
        let count = self.rows as f64;
        let fits = |(cell, &sum): (&Content, &f64)| {
            let is_near = |own: f64, it: f64| (own - it).abs() <= ROUNDING * own.abs() + 0.5;
            cell.number()
                .is_some_and(|own| is_near(own, sum) || is_near(own, sum / count) || own == count)
        };
        self.is_doubtful || row.cells.iter().zip(&self.by_column).any(fits)
    }
}

fn has_failed(cell: &Content) -> bool {
    let text = cell.words();
    text == UNCALCULATED
        || (text.starts_with('#') && is_among("#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM!", text))
}

/// Whether a lone cell is a row with other separators, a numbered name with no values, or a heading
/// such as "Abandoned wells".
fn is_fragment(text: &str) -> bool {
    let parts = || text.split([' ', ';', ',', '\t', '|']).map(Content::from_text);
    let numbers = parts().filter(Content::is_number).count();
    2 * numbers >= parts().filter(|part| *part != Content::Empty).count() || says_not_in_use(text)
}
