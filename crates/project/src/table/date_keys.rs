//! The types of keys that hold a date or a month.

use crate::keys::{Entry, KeyType, Label, Shape, Whole};
use crate::values::dates::{Date, DateReadings, Month};

/// A date, a month of some year, or a year.
#[derive(Default)]
pub(crate) struct DateKey;

impl KeyType for DateKey {
    type Value = Date;

    fn read(&self, entry: &Entry<'_>) -> Option<Date> {
        let date = DateReadings::of(&Label.read(entry)?).date(None);
        entry.checked(date.map_err(|why| format!("{} {why}", entry.value)))
    }

    fn shape(&self) -> Shape {
        Shape::Label
    }
}

/// A month by its name, or by its number in the Gregorian year.
#[derive(Default)]
pub(crate) struct MonthKey;

impl MonthKey {
    const NUMBER: Whole = Whole(1..=12);
}

impl KeyType for MonthKey {
    type Value = Month;

    fn read(&self, entry: &Entry<'_>) -> Option<Month> {
        match entry.value.as_str().filter(|text| !text.contains(char::is_numeric)) {
            Some(name) => Month::named(name).or_else(|| {
                entry.error("is not a month; write one such as \"October\", \"Mehr\" or 10")
            }),
            None => Some(Month { number: Self::NUMBER.read(entry)? as i32, is_hijri: false }),
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Self::NUMBER.shape(), Shape::Text])
    }
}
