//! Dates in parts: columns of years or water years, months and days.

use super::dates::Dated;
use super::header::Name;
use super::read::Table;
use super::row::{Content, Row};
use crate::values::dates::{Date, HIJRI_YEARS, Month, words};
use crate::values::text::{plain, quoted};

pub(super) const YEAR: Name<'_> = Name(
    "year|yr|yyyy|calendar year|año|ano|année|annee|jahr|سال|water year|wy|hydrological year|\
     hydrologic year|سال آبی",
);
const WATER_YEAR: Name<'_> = Name("water year|wy|hydrological year|hydrologic year|سال آبی");
pub(super) const MONTH: Name<'_> = Name("month|mon|mo|month name|mes|mês|mois|monat|ماه");
pub(super) const DAY_OF_MONTH: Name<'_> = Name("day|dy|dd|day of month|día|dia|jour|روز");
pub(super) const DAY_OF_YEAR: Name<'_> = Name("day of year|doy|julian day|yday");
const PART_OF_YEAR: Name<'_> = Name("week|wk|week of year|dekad|quarter|qtr|season|semester");
/// Years that are counted from 1, as in a stochastic record, are added to this one.
const YEAR_ZERO: i32 = 2000;

/// What a cell says of its year.
#[derive(Clone, Copy, PartialEq)]
struct YearLabel {
    year: i32,
    /// Whether it names the next year too, as in `2019-20`.
    is_span: bool,
}

impl YearLabel {
    fn of(cell: &Content) -> Option<Self> {
        let text = plain(&cell.text());
        let numbers: Vec<i32> = words(&text).filter_map(|word| word.parse().ok()).collect();
        match numbers[..] {
            [year @ ..10_000, next] if !cell.is_number() && next % 100 == (year + 1) % 100 => {
                Some(Self { year, is_span: true })
            }
            [year @ ..100_000] | [year @ ..100_000, 0] => Some(Self { year, is_span: false }),
            _ => None,
        }
    }
}

/// A month by its name, or by its number in a calendar.
pub(super) fn month_in(cell: &Content, is_hijri: bool) -> Option<Month> {
    match cell.number() {
        Some(_) => {
            whole(cell).filter(|it| (1..=12).contains(it)).map(|number| Month { number, is_hijri })
        }
        None => Month::named(cell.words()),
    }
}

fn whole(cell: &Content) -> Option<i32> {
    cell.number().filter(|number| number.fract() == 0.0).map(|number| number as i32)
}

impl Table {
    /// Empty if there is no column of years.
    pub(super) fn dates_from_parts(&self) -> Vec<Dated> {
        let [Some(years), months, days, ordinals] =
            [YEAR, MONTH, DAY_OF_MONTH, DAY_OF_YEAR].map(|name| self.calendar_column(name))
        else {
            return Vec::new();
        };
        let mut labels: Vec<_> =
            self.rows.iter().map(|row| YearLabel::of(row.cell(years))).collect();
        if labels.iter().flatten().any(|label| label.year < HIJRI_YEARS.start) {
            labels.iter_mut().flatten().for_each(|label| label.year += YEAR_ZERO);
        }
        let with_month = |(row, label): (&Row, &Option<YearLabel>)| {
            let is_hijri = HIJRI_YEARS.contains(&(*label)?.year);
            let month = month_in(row.cell(months?), is_hijri).filter(|it| it.is_hijri == is_hijri);
            label.zip(month)
        };
        let year_months: Vec<_> = self.rows.iter().zip(&labels).map(with_month).collect();
        let first_month = self.water_year_start(years, &year_months);
        let date = |index: usize, row: &Row| {
            if months.is_none() {
                let year = labels[index]?.year;
                let in_year = |column| Date::of_ordinal(year, whole(row.cell(column))?);
                return ordinals.or(days).map_or_else(|| Date::of_year(year), in_year);
            }
            let (YearLabel { year, is_span }, month) = year_months[index]?;
            // A water year is called by the year that it ends in, but in Iran by its first.
            let start = year - i32::from(!is_span && !month.is_hijri);
            let year = first_month.map_or(year, |first| start + i32::from(month.number < first));
            let in_month = |column| Date::new(year, month.number, whole(row.cell(column))?);
            days.map_or_else(|| Date::of_month(year, month.number), in_month)
        };
        let complaint = |row: &Row| {
            let parts = [Some(years), months, days.or(ordinals)].into_iter().flatten();
            let parts: Vec<String> = parts.map(|column| row.cell(column).text()).collect();
            format!("{} is not a date; correct it", quoted(&parts.join(" ")))
        };
        let rows = self.rows.iter().enumerate();
        rows.map(|(index, row)| date(index, row).ok_or_else(|| complaint(row))).collect()
    }

    /// Whether the rows are dated by nothing but years that are not those of the calendar.
    pub fn has_bare_water_years(&self) -> bool {
        let is_of_water_years = |column: usize| {
            let is_span = |row: &Row| YearLabel::of(row.cell(column)).is_some_and(|it| it.is_span);
            WATER_YEAR.matches(&self.headers[column]).is_some() || self.rows.iter().any(is_span)
        };
        self.date_column().or(self.calendar_column(MONTH)).is_none()
            && self.calendar_column(YEAR).is_some_and(is_of_water_years)
    }

    /// Warns of a column such as `week`, if the rows are dated by nothing but their years.
    pub fn warn_of_parts_of_years(&self) {
        if self.when_columns().len() == 1
            && self.calendar_column(YEAR).is_some()
            && let Some(column) = self.calendar_column(PART_OF_YEAR)
        {
            self.warn(format_args!(
                "column {} is not used, so each row starts with its year; give a `date` or a `month`",
                quoted(&self.headers[column])
            ));
        }
    }

    /// The number of the month that starts a year, if the years are not those of the calendar.
    fn water_year_start(&self, column: usize, rows: &[Option<(YearLabel, Month)>]) -> Option<i32> {
        let (label, first) = (*rows.first()?)?;
        let pairs = || rows.windows(2).filter_map(|pair| pair[0].zip(pair[1]));
        let wraps = pairs().any(|(a, b)| a.0 == b.0 && [a.1.number, b.1.number] == [12, 1]);
        let mut new_years = pairs().filter(|(a, b)| b.0.year == a.0.year + 1);
        let shown = new_years.next().filter(|(a, b)| wraps && b.1.number == a.1.number + 1);
        let shown = shown.map(|(_, (_, month))| month.number);
        if label.is_span || WATER_YEAR.matches(&self.headers[column]).is_some() {
            let october = Month::at(9, first.is_hijri).number;
            let opening = (wraps && first.number > 1).then_some(first.number);
            return shown.or(opening).or(Some(october));
        }
        let start = Month { number: shown?, ..first };
        self.warn(format_args!(
            "its years run from {start}, and each was taken to be called by the year that it {} \
             in; to be sure, write them as 2019-20",
            if first.is_hijri { "starts" } else { "ends" }
        ));
        shown
    }
}
