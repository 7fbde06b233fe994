//! Dates as people write them.

use super::{Date, Month, TimeOfDay};
use crate::values::text::plain;
use crate::values::units::DAY;

/// Words that say nothing of a date: endings, links, and the letters in `2024M03` and `2024年3月`.
const FILLERS: [&str; 13] =
    ["t", "st", "nd", "rd", "th", "er", "of", "de", "m", "年", "月", "日", "ماه"];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// A spreadsheet's counts of days that are taken for dates: from 1927 on.
const SERIALS: std::ops::Range<f64> = 10_000.0..100_000.0;

/// Which part of a date such as `01/02/03` comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Day,
    Month,
    /// Where the year has two digits, this is never chosen without being asked for.
    Year,
}

impl Order {
    pub const USUAL: [Self; 2] = [Self::Day, Self::Month];

    /// By a pattern such as `dd/mm/yyyy`, `M-D-Y` or `TT.MM.JJ hh:mm`.
    pub fn of_pattern(pattern: &str) -> Option<Self> {
        let pattern = pattern.split_whitespace().next()?.to_lowercase();
        let mut letters: Vec<char> = pattern.chars().filter(|it| it.is_alphabetic()).collect();
        letters.dedup();
        match &*String::from_iter(letters) {
            "dmy" | "dma" | "jma" | "tmj" => Some(Self::Day),
            "mdy" => Some(Self::Month),
            "ymd" => Some(Self::Year),
            _ => None,
        }
    }
}

/// The dates that a text may stand for.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct DateReadings {
    /// One for each [`Order`].
    orders: [Option<Date>; 3],
    /// With points between the parts, the day comes first unless something says otherwise.
    has_points: bool,
    has_bad_time: bool,
}

impl DateReadings {
    pub fn of(text: &str) -> Self {
        let text = plain(text).trim().replace('\u{200c}', "").to_lowercase();
        if let Some(serial) = text.parse().ok().filter(|serial| SERIALS.contains(serial)) {
            return Self::certain(of_serial(serial));
        }
        let (date, time) = split_time(&text);
        let mut readings = Self::of_date(date).unwrap_or_default();
        if let Some(time) = time.map(TimeOfDay::of) {
            readings.has_bad_time = time.is_none();
            readings.orders.iter_mut().flatten().for_each(|date| date.time = time);
        }
        readings
    }

    fn certain(date: Option<Date>) -> Self {
        Self { orders: [date; 3], ..Self::default() }
    }

    fn of_date(text: &str) -> Option<Self> {
        let (mut month, mut numbers, mut last_width) = (None, Vec::new(), 0);
        for word in words(text).filter(|word| !is_filler(word)) {
            if let Ok(number) = word.parse::<i32>() {
                numbers.push(number);
                last_width = word.len();
            } else if month.replace(Month::named(word)?).is_some() {
                return None;
            }
        }
        if let Some(month) = month {
            return Some(Self::certain(with_named_month(text, month, &numbers)));
        }
        Some(Self::certain(match numbers[..] {
            [year @ 1000..10_000] => Date::of_year(year),
            [year @ 1000..10_000, month, day] => Date::new(year, month, day),
            [year @ 1000..10_000, day] if last_width == 3 => Date::of_ordinal(year, day),
            [year @ 1000..10_000, month] | [month, year @ 1000..10_000] => {
                Date::of_month(year, month)
            }
            [first, second, last @ ..10_000] => {
                let parts = [[last, second, first], [last, first, second], [first, second, last]];
                let date =
                    |[year, month, day]: [i32; 3]| Date::new(full_year(year, false), month, day);
                let (orders, has_points) = (parts.map(date), text.contains('.'));
                return Some(Self { orders, has_points, has_bad_time: false });
            }
            [packed @ (130_000..145_000 | 180_000..220_000)] => {
                Date::of_month(packed / 100, packed % 100)
            }
            [packed @ 10_000_000..100_000_000] => {
                Date::new(packed / 10_000, packed / 100 % 100, packed % 100)
            }
            _ => None,
        }))
    }

    /// Which order this date shows to be in use, if any.
    fn evidence(self) -> Option<Order> {
        match self.orders {
            [Some(_), None, _] => Some(Order::Day),
            [Some(_), ..] if self.has_points => Some(Order::Day),
            [None, Some(_), _] if !self.has_points => Some(Order::Month),
            _ => None,
        }
    }

    /// The order that some dates show together.
    pub fn order_of(dates: &[Self]) -> Option<Order> {
        // In a monthly table 01/02/2000 is in February, and not one of twelve days in each January.
        let is_monthly = |&order: &Order| {
            let starts_a_month = |date: Date| date.parts()[2] == 1;
            let days = dates.iter().map(|it| it.orders[order as usize]);
            let years = days.clone().flatten().map(|date| date.parts()[0]);
            let has_years = years.clone().min() < years.max();
            dates.len() > 12
                && has_years
                && days.into_iter().all(|it| it.is_some_and(starts_a_month))
        };
        let shown = dates.iter().find_map(|date| date.evidence());
        shown.or_else(|| Order::USUAL.into_iter().find(is_monthly))
    }

    pub fn is_date(self) -> bool {
        self.orders[..2] != [None; 2]
    }

    /// The date in whichever order gives one.
    pub fn any(self) -> Option<Date> {
        self.orders[0].or(self.orders[1])
    }

    pub fn date(self, order: Option<Order>) -> Result<Date, DateError> {
        match (self.orders, order.or(self.evidence())) {
            _ if self.has_bad_time && self.is_date() => Err(DateError::Time),
            ([Some(first), Some(second), _], None) if first != second => Err(DateError::Ambiguous),
            (dates, chosen) => dates[chosen.unwrap_or(Order::Day) as usize].ok_or(
                if self.is_date() && order.is_some() { DateError::Order } else { DateError::None },
            ),
        }
    }
}

/// Why a text gives no date. Each message follows that text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DateError {
    #[error("is not a date; write it as 2024-03-21")]
    None,
    #[error("has a time of day that is not one; write it as 14:30")]
    Time,
    #[error("could have the day or the month first; write it as 2024-03-21")]
    Ambiguous,
    #[error("has its parts in another order than the rest of its column; write it as 2024-03-21")]
    Order,
}

/// The date, and what follows it from the hour on.
fn split_time(text: &str) -> (&str, Option<&str>) {
    let is_digit = |letter: char| letter.is_ascii_digit();
    if let Some((before, _)) = text.split_once(':') {
        let (date, time) = text.split_at(before.trim_end_matches(is_digit).len());
        return (date, Some(time));
    }
    // As in 202403211430 and 20240321T1430.
    match text.split_at_checked(8) {
        Some((date, time)) if date.chars().all(is_digit) && time.len() >= 4 => {
            (date, Some(time.trim_start_matches(['t', ' '])))
        }
        _ => (text, None),
    }
}

/// The runs of digits, and of letters.
pub(crate) fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start_matches(|letter: char| !letter.is_alphanumeric());
        let is_number = text.chars().next()?.is_numeric();
        let end = text.find(|it: char| !it.is_alphanumeric() || it.is_numeric() != is_number);
        let word;
        (word, text) = text.split_at(end.unwrap_or(text.len()));
        Some(word)
    })
}

fn is_filler(word: &str) -> bool {
    FILLERS.contains(&word) || (word.len() >= 3 && WEEKDAYS.iter().any(|day| day.starts_with(word)))
}

fn with_named_month(text: &str, month: Month, numbers: &[i32]) -> Option<Date> {
    let Month { number: month, is_hijri } = month;
    let date = match *numbers {
        [year @ 1000..10_000] => Date::of_month(year, month),
        [year @ 1000..10_000, day] | [day, year] => {
            Date::new(full_year(year, is_hijri), month, day)
        }
        // As a spreadsheet shows a month: Jan-20.
        [year] if text.starts_with(char::is_alphabetic) && (is_hijri || text.contains('-')) => {
            Date::of_month(full_year(year, is_hijri), month)
        }
        _ => None,
    };
    date.filter(|date| date.is_hijri == is_hijri)
}

fn of_serial(serial: f64) -> Option<Date> {
    let (epoch, seconds) = (Date::new(1899, 12, 30)?, (serial.fract() * DAY).round());
    let time = (seconds > 0.0).then_some(TimeOfDay { seconds, zone: None });
    Some(Date { day: epoch.day + serial as i32, time, ..epoch })
}

fn full_year(year: i32, is_hijri: bool) -> i32 {
    let century = if is_hijri { 1400 } else { 2000 };
    match year {
        0..50 => century + year,
        50..100 => century - 100 + year,
        _ => year,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<Date> {
        DateReadings::of(text).date(None).ok()
    }

    #[test]
    fn one_day_in_many_spellings() {
        let expected = Date::new(2024, 3, 20).map(|date| date.day);
        for text in [
            "2024-03-20",
            "2024/3/20",
            "20.03.2024",
            "20/03/2024",
            "3/20/24",
            "20 March 2024",
            "Mar 20th, 2024",
            "Wednesday, March 20, 2024",
            "20-Mar-24",
            "20MAR2024",
            "20 de marzo de 2024",
            "20. März 2024",
            "2024年3月20日",
            "2024-080",
            "20240320",
            "2024-03-20T00:00:00",
            "45371",
            "۲۰۲۴/۰۳/۲۰",
            "1403/01/01",
            "۱ فروردين ماه ۱۴۰۳",
            "1 Farvardin 03",
        ] {
            assert_eq!(read(text).map(|date| date.day), expected, "{text}");
        }
        assert_eq!(read("1399/12/30").unwrap().day, Date::new(2021, 3, 20).unwrap().day);
        for text in ["Mar 2024", "Mar-24", "2024-03", "202403", "2024M03", "03/2024"] {
            assert_eq!(read(text), Date::of_month(2024, 3), "{text}");
        }
        for text in [
            "2024-03-20T14:30:00+03:30",
            "3/20/24 2:30 PM EST",
            "20.03.2024 14:30",
            "202403201430",
            "20240320T143000Z",
            "45371.6041666667",
        ] {
            assert_eq!(read(text).unwrap().to_string(), "2024-03-20 14:30", "{text}");
        }
        for text in
            ["01/02/2024", "2024-02-30", "1400/12/30", "soon", "7", "Mehr 2024", "2024-03-20 25:99"]
        {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
