//! Wide tables: a column for each date, month or year, or for each well.

use super::combining::Wanted;
use super::header::{NAME, Name};
use super::read::Table;
use super::row::{Content, Row};
use super::years::{DAY_OF_MONTH, MONTH, YEAR};
use crate::spatial::places::COORDINATES;
use crate::values::dates::{DateReadings, Month, Precision, words};
use crate::values::text::{counted, listed, plain, quoted};
use crate::values::units::Unit;

/// Rows and columns that sum up the others.
const SUMMARY: Name<'_> = Name(
    "total|sum|annual|all|mean|average|avg|median|max|min|maximum|minimum|std|std dev|stdev|\
     sd|count|میانگین|متوسط|جمع",
);
const PERIOD: Name<'_> = Name("period|stress period|sp|per|step");
/// A number in a header is taken for a year if it lies in one of these.
const YEARS: [std::ops::Range<i32>; 2] = [1300..1450, 1800..2200];
/// The most values that a wide table is unfolded into, times the cells beside each.
const MOST_CELLS: usize = 50_000_000;

/// A header that names a time or a well, and perhaps a quantity and its unit too.
struct Heading {
    column: usize,
    /// The header of the column that the labels go into.
    kind: &'static str,
    label: String,
    /// The rest of its name, which the columns of one quantity share.
    stem: String,
    unit: Option<String>,
}

impl Table {
    /// Gives each value a row of its own, if no column has one of the wanted quantities.
    pub(super) fn lengthen(&mut self, wanted: Wanted<'_>) -> Option<()> {
        let (Some(&usual), false) =
            (wanted.quantities.first(), wanted.quantities.iter().any(|&name| self.has(name)))
        else {
            return Some(());
        };
        let mut quantities = wanted.quantities.iter().copied();
        let declared = quantities.find(|&name| self.source.declared_unit(name).is_some());
        let mut headings = self.headings_of_times(wanted.quantities);
        if headings.is_empty() && wanted.by_name {
            headings = self.headings_of_names();
        }
        let Some(first) = headings.first() else { return Some(()) };
        let named =
            wanted.quantities.iter().find(|&&it| self.source.matches(it, &first.stem).is_some());
        let quantity = named.copied().or(declared).unwrap_or(usual);
        let header = self.long_header(&headings, quantity, named.is_some())?;
        self.unfold(&headings, header)
    }

    /// The columns of one quantity, each for a time.
    fn headings_of_times(&self, quantities: &[Name<'_>]) -> Vec<Heading> {
        let has = |name| self.calendar_column(name).is_some();
        let numbered = match [YEAR, MONTH, DAY_OF_MONTH].map(has) {
            [true, false, _] => Some("month"),
            [true, true, false] => Some("day"),
            _ => None,
        };
        let headers = self.headers.iter().enumerate();
        let headings: Vec<Heading> =
            headers.filter_map(|(column, header)| Heading::of(column, header, numbered)).collect();
        let is_wanted = |heading: &Heading| {
            quantities.iter().any(|&name| self.source.matches(name, &heading.stem).is_some())
        };
        // Other words beside a time name another quantity, unless `columns` says that it is ours.
        let has_wanted = headings.iter().any(is_wanted);
        let (mut headings, others): (Vec<_>, Vec<_>) = (headings.into_iter())
            .partition(|it| if has_wanted { is_wanted(it) } else { it.stem.is_empty() });
        let count = |kind| headings.iter().filter(|heading| heading.kind == kind).count();
        let kind = headings.iter().map(|heading| heading.kind).max_by_key(|&kind| count(kind));
        headings.retain(|heading| Some(heading.kind) == kind);
        if headings.len() < 2 && !has_wanted && kind != Some("date") {
            return Vec::new();
        }
        // As with `2022 (est.)` after 2020 and 2021.
        let is_lost = |it: &&Heading| {
            Some(it.kind) == kind && headings.iter().all(|taken| taken.label != it.label)
        };
        for Heading { column, .. } in others.iter().filter(is_lost) {
            self.warn(format_args!(
                "column {} was left out; to read it, write its header like {}",
                quoted(&self.headers[*column]),
                quoted(&self.headers[headings[0].column])
            ));
        }
        headings
    }

    /// The columns of numbers in a table that has times, but no names or places.
    fn headings_of_names(&self) -> Vec<Heading> {
        let when = self.when_columns();
        if when.is_empty() || COORDINATES.iter().chain(&[NAME]).any(|&name| self.has(name)) {
            return Vec::new();
        }
        let heading = |(column, header): (usize, &String)| {
            let (label, unit) = split_unit(header);
            let is_named = !label.is_empty() && SUMMARY.matches(header).is_none();
            let has_numbers = self.rows.iter().any(|row| row.cell(column).is_number());
            (is_named && has_numbers && !when.contains(&column)).then(|| Heading {
                column,
                kind: "name",
                label: label.to_owned(),
                stem: String::new(),
                unit,
            })
        };
        self.headers.iter().enumerate().filter_map(heading).collect()
    }

    /// The header of the one column that takes the values.
    fn long_header(
        &self,
        headings: &[Heading],
        quantity: Name<'_>,
        is_named: bool,
    ) -> Option<String> {
        let (first, own) = (&headings[0], quantity.canonical());
        let shown = listed(headings.iter().map(|heading| quoted(&self.headers[heading.column])));
        let form = format!("has a column for each {} ({shown})", first.kind);
        if headings.iter().any(|heading| heading.unit != first.unit) {
            return self.error(format_args!("{form}, but not one unit; give them all the same"));
        }
        let name = if is_named { &first.stem } else { own };
        let header = first.unit.as_ref().map_or(name.to_owned(), |unit| format!("{name} ({unit})"));
        let has_unit = self.source.matches(quantity, &header).is_some_and(|it| it.unit.is_some());
        let has_unit_column = self.has(Name("unit|units"));
        if !(has_unit
            || has_unit_column
            || is_named
            || self.source.declared_unit(quantity).is_some())
        {
            let remedy = self.source.remedy(&format!("units = {{ {own} = \"...\" }}"));
            return self.error(format_args!(
                "{form}, with no unit; {remedy}, or write a row for each value, with the columns \
                 `{}` and `{own}`",
                first.kind
            ));
        }
        self.note(format_args!("{form}, which were read as `{own}`"));
        Some(header)
    }

    fn unfold(&mut self, headings: &[Heading], header: String) -> Option<()> {
        let is_kept = |column: &usize| headings.iter().all(|heading| heading.column != *column);
        let kept: Vec<usize> = (0..self.headers.len()).filter(is_kept).collect();
        if self.rows.len() * headings.len() * (kept.len() + 2) > MOST_CELLS {
            return self.error(format_args!(
                "with a row for each value it would pass the limit of {MOST_CELLS} cells; remove \
                 the columns that are not needed"
            ));
        }
        // A well may be called Max.
        let x = COORDINATES.iter().find_map(|&name| Some(self.columns_named(name).first()?.0));
        let is_summary = |row: &Row| {
            row.filled().next().is_some_and(|it| SUMMARY.matches(it.words()).is_some())
                && row.geometry.is_none()
                && !x.is_some_and(|x| row.cell(x).is_figure())
        };
        let keep: Vec<bool> = self.rows.iter().map(|row| !is_summary(row)).collect();
        self.leave_out(&keep, "that sum up the others");
        let (mut rows, mut blanks) = (Vec::new(), 0);
        for row in &self.rows {
            for Heading { column, label, .. } in headings {
                let (value, label) = (row.cell(*column), Content::from_text(label));
                if self.is_missing(value) || !value.text().contains(char::is_alphanumeric) {
                    blanks += 1;
                    continue;
                }
                let cells = kept.iter().map(|&column| row.cell(column)).chain([&label, value]);
                rows.push(Row::new(row.number, cells.cloned().collect(), row.geometry.clone()));
            }
        }
        let kind = headings[0].kind;
        // Short months leave blanks in any table of days.
        if blanks > 0 && kind != "day" && self.calendar_column(DAY_OF_MONTH).is_none() {
            self.warn(format_args!("left out {} with no value", counted(blanks, "cell")));
        }
        let headers = kept.iter().map(|&column| self.headers[column].clone());
        self.headers = headers.chain([kind.to_owned(), header]).collect();
        (self.rows, self.history.was_wide) = (rows, true);
        self.name_column = self.columns_named(NAME).first().map(|found| found.0);
        Some(())
    }
}

impl Heading {
    /// `numbered` is what the columns are if they are called 1, 2, 3 and so on.
    fn of(column: usize, header: &str, numbered: Option<&'static str>) -> Option<Self> {
        let header = plain(header);
        let (name, unit) = split_unit(&header);
        let starts = words(name).map(|word| word.as_ptr().addr() - name.as_ptr().addr());
        let bounds: Vec<(usize, usize)> =
            starts.zip(words(name)).map(|(start, word)| (start, start + word.len())).collect();
        // The longest start or end of the name that is a time.
        let parts = (0..bounds.len()).flat_map(|cut| {
            let (start, end) = (bounds[cut].0, bounds[bounds.len() - 1 - cut].1);
            [(&name[start..], &name[..start]), (&name[..end], &name[end..])]
        });
        let mut found = parts.filter_map(|(label, stem)| {
            let stem = stem.trim_matches(|letter: char| !letter.is_alphanumeric());
            let (kind, stem) = kind_of(label, stem, numbered)?;
            let (label, stem) = (label.to_owned(), stem.to_owned());
            Some(Self { column, kind, label, stem, unit: unit.clone() })
        });
        found.next()
    }
}

/// The kind of time that a label is, and what is left of the words beside it.
fn kind_of<'a>(
    label: &str,
    stem: &'a str,
    numbered: Option<&'static str>,
) -> Option<(&'static str, &'a str)> {
    let date = DateReadings::of(label).any();
    let is_quarter = stem.eq_ignore_ascii_case("q") && words(label).any(|word| word.len() == 1);
    let kind = match (label.parse::<i32>(), date) {
        (Ok(..1000), _) if PERIOD.matches(stem).is_some() => return Some(("period", "")),
        (Ok(1..=31), _) => numbered?,
        (Ok(year), _) if YEARS.iter().any(|years| years.contains(&year)) => "year",
        // Any other short number is more likely the name of a well than a count of days.
        (Ok(..100_000), _) => return None,
        // `Q1 2019` is a quarter, and not the discharge of January.
        (_, Some(date)) if date.precision == Precision::Month && is_quarter => return None,
        (_, Some(date)) if date.precision < Precision::Year => "date",
        _ if is_span_of_years(label) => "year",
        _ => Month::named(label).map(|_| "month")?,
    };
    // As in `X2019`, `Y2019` and `day 1`.
    let is_idle =
        ["x", "y", "f", "wy", "d", "m", kind].iter().any(|it| stem.eq_ignore_ascii_case(it));
    Some((kind, if is_idle { "" } else { stem }))
}

fn is_span_of_years(label: &str) -> bool {
    let numbers: Option<Vec<i32>> = words(label).map(|word| word.parse().ok()).collect();
    matches!(numbers.as_deref(), Some(&[year @ 1000..10_000, next]) if next % 100 == (year + 1) % 100)
}

/// A header's name, and the unit in brackets after it.
fn split_unit(header: &str) -> (&str, Option<String>) {
    let split = header.split_once(['(', '[']).and_then(|(name, rest)| {
        let unit = rest.trim_end_matches([')', ']', ' ']);
        Unit::parse(unit).map(|_| (name.trim(), Some(unit.to_owned())))
    });
    split.unwrap_or((header.trim(), None))
}
