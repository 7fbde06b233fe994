//! The names of columns, and the units in them.

use std::cmp::Reverse;

use super::row::{Content, MOST_COMMENT_ROWS, MOST_TITLE_ROWS, Row};
use super::source::Source;
use crate::values::dates::words;
use crate::values::text::{folded, is_among, plain, quoted};
use crate::values::units::Unit;

/// Longer text, in bytes, is a title or a remark.
const LONGEST_HEADER: usize = 200;
const AMONG_UNITS: &str = "unit units uom deg degree degrees decimaldegrees text";

/// A column's name and the other names that people give it, between bars.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Name<'a>(pub &'a str);

pub(crate) const NAME: Name<'_> =
    Name("name|well name|well|well id|id|site|station|label|code|river|reach|نام");

/// A name without its case, punctuation and leading zeros: `PW-02` is `pw 2`.
pub(crate) fn name_key(name: &str) -> String {
    let name = plain(name).to_lowercase();
    words(&name).map(|word| word.trim_start_matches('0')).collect::<Vec<_>>().join(" ")
}

/// A header that names a column.
pub(super) struct Match {
    /// 0 for the column's own name, more for the others.
    pub rank: usize,
    pub unit: Option<String>,
}

impl<'a> Name<'a> {
    pub fn canonical(self) -> &'a str {
        self.0.split('|').next().unwrap_or_default()
    }

    pub(super) fn is_called(self, key: &str) -> bool {
        folded(self.canonical()) == folded(key)
    }

    /// The unit may stand in brackets, or follow the name: `rate (m3/d)`, `rate_m3_per_day`.
    pub(super) fn matches(self, header: &str) -> Option<Match> {
        let rank_of = |name: &str| {
            Some(folded(name))
                .filter(|name| !name.is_empty())
                .and_then(|name| self.0.split('|').position(|known| folded(known) == name))
        };
        let header = header.trim().replace('（', "(").replace('）', ")");
        if header.len() > LONGEST_HEADER {
            return None;
        }
        if let Some((name, rest)) = header.split_once(['(', '['])
            && let Some(rank) = rank_of(name)
        {
            return Some(Match {
                rank,
                unit: Some(rest.trim_end_matches([')', ']']).trim().to_owned()),
            });
        }
        if let Some(rank) = rank_of(&header) {
            return Some(Match { rank, unit: None });
        }
        header.rmatch_indices([' ', '_', ',', '/', '-', '\n', '.']).find_map(|(at, _)| {
            let (rank, unit) = (rank_of(&header[..at])?, header[at + 1..].trim());
            let unit = unit.strip_prefix("in ").unwrap_or(unit);
            // `rate_m3_d` has lost its stroke.
            let spellings = [
                unit.to_owned(),
                unit.replace("acre_ft", "af").replace("ac_ft", "af").replace('_', "/"),
            ];
            let unit = spellings
                .into_iter()
                .skip(usize::from(!unit.contains("per")))
                .find(|unit| Unit::parse(unit).is_some())?;
            Some(Match { rank, unit: Some(unit) })
        })
    }
}

/// The row that holds the header. A title may name a column too, but has fewer cells.
pub(super) fn position(rows: &[Row], is_header: &dyn Fn(&Row) -> bool) -> Option<usize> {
    let mut best = None;
    let mut titles = 0;
    let is_near_top = |row: &&Row| {
        titles += usize::from(!row.is_comment());
        titles <= MOST_TITLE_ROWS
    };
    for (index, row) in rows.iter().take(MOST_COMMENT_ROWS).take_while(is_near_top).enumerate() {
        let rank = (row.filled().any(Content::is_number), Reverse(row.filled().count()), index);
        // Matching names is slow, so only a row that would win is tried.
        if best.is_none_or(|best| rank < best) && is_header(row) {
            best = Some(rank);
        }
    }
    best.map(|(.., index)| index)
}

/// What to say when no row names one of the `anchors`.
pub(super) fn complaint(rows: &[Row], anchors: &[Name<'_>], source: &Source) -> String {
    let wanted: Vec<&str> = anchors.iter().map(|name| name.canonical()).collect();
    let filled = || rows.iter().filter(|row| !row.is_empty());
    let Some(first) = filled().find(|row| !row.is_comment()).or(filled().next()) else {
        return format!("the file is empty; add a header row with `{}`", wanted.join("` or `"));
    };
    let cells: Vec<String> = first.filled().map(Content::text).collect();
    format!(
        "no header row names a column `{}` (the first row is {}); add one, or {}",
        wanted.join("` or `"),
        quoted(&cells.join(", ")),
        source.remedy_for("columns", wanted.first().unwrap_or(&"x"), "...")
    )
}

/// The headers in the first of the `rows`, with any units from a row under it, and how many rows
/// that takes.
pub(super) fn labels(rows: &[Row]) -> (Vec<String>, usize) {
    let mut labels: Vec<String> = rows[0].cells.iter().map(Content::text).collect();
    let Some(next) = (1..rows.len()).find(|&index| !rows[index].is_empty()) else {
        return (labels, 1);
    };
    // A header that is merged over both rows stands in each.
    let is_own = |&(column, cell): &(usize, &Content)| {
        *cell != Content::Empty && cell != rows[0].cell(column)
    };
    let units = || rows[next].cells.iter().enumerate().filter(is_own);
    let is_unit = |cell: &Content| unit_in(cell).is_some();
    if is_rdb_formats(&rows[next]) {
        return (labels, next + 1);
    } else if !units().all(|(_, cell)| is_unit(cell) || stands_among_units(cell)) {
        return (labels, 1);
    }
    for (column, unit) in units().filter(|(_, cell)| is_unit(cell)) {
        if let Some(label) = labels.get_mut(column).filter(|label| !label.contains(['(', '['])) {
            *label = format!("{label} ({})", unbracketed(unit));
        }
    }
    (labels, next + 1)
}

/// The unit that is all that a cell holds. A dash only keeps the place of one.
pub(super) fn unit_in(cell: &Content) -> Option<Unit> {
    Unit::parse(unbracketed(cell)).filter(|_| !cell.is_number() && unbracketed(cell) != "-")
}

pub(super) fn bracketed_unit(header: &str) -> Option<Unit> {
    Unit::parse(header.split_once(['(', '['])?.1.trim_end_matches([')', ']']))
}

/// Whether a cell is what else a row of units may hold: its label, a dash, or a form of dates.
fn stands_among_units(cell: &Content) -> bool {
    let text = folded(cell.words());
    let is_dash = text.is_empty() && unbracketed(cell).contains(['-', '°']);
    is_dash || text.contains("yy") && text.contains("mm") || is_among(AMONG_UNITS, &text)
}

/// A USGS RDB file gives each column's width and type under its name, as in `15s`, `8n` or `10d`.
fn is_rdb_formats(row: &Row) -> bool {
    let is_kind = |cell: &Content, kinds: &str| {
        is_among(kinds, &cell.words().trim_start_matches(char::is_numeric).to_lowercase())
    };
    // Every such file has text, and a first row of data may be `10d`.
    row.filled().all(|cell| is_kind(cell, "s n d"))
        && row.filled().any(|cell| is_kind(cell, "s n"))
        && row.filled().count() > 1
}

fn unbracketed(cell: &Content) -> &str {
    cell.words().trim_matches(['(', ')', '[', ']'])
}
