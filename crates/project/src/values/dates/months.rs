//! The names of months.

use std::fmt;

use crate::values::text::folded;

/// In English first, and then in the other languages that agencies most often publish in.
const GREGORIAN: [&str; 12] = [
    "January enero janvier januar janeiro gennaio januari jänner ocak ژانویه ینایر",
    "February febrero février fevrier februar fevereiro febbraio februari şubat فوریه فبرایر",
    "March marzo mars märz mrz março marco maart mrt mart maret مارس",
    "April abril avril aprile nisan اوریل ابریل",
    "May mayo mai maio maggio mei mayıs مه می مایو",
    "June junio juin juni junho giugno haziran ژوئن یونیو",
    "July julio juillet juli julho luglio temmuz ژوئیه جولای یولیو",
    "August agosto août aout augustus agustus ağustos اوت اگوست اغسطس",
    "September septiembre setiembre septembre setembro settembre eylül سپتامبر سبتمبر",
    "October octubre octobre oktober outubro ottobre ekim اکتبر اکتوبر",
    "November noviembre novembre novembro kasım نوامبر نوفمبر",
    "December diciembre décembre decembre dezember dezembro dicembre desember aralık دسامبر دیسمبر",
];
/// As in Iran, and then as in Afghanistan.
const HIJRI: [&str; 12] = [
    "Farvardin فروردین hamal حمل",
    "Ordibehesht اردیبهشت sawr ثور",
    "Khordad خرداد jawza جوزا",
    "Tir تیر saratan سرطان",
    "Mordad amordad مرداد امرداد asad اسد",
    "Shahrivar شهریور sunbula سنبله",
    "Mehr مهر mizan میزان",
    "Aban ابان aqrab عقرب",
    "Azar اذر qaws قوس",
    "Dey dei دی jadi جدی",
    "Bahman بهمن dalw دلو",
    "Esfand اسفند hoot حوت",
];
/// A name may be cut to so many letters.
const SHORTEST: usize = 3;

/// A month of any year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Month {
    /// From 1, in its own calendar.
    pub number: i32,
    pub is_hijri: bool,
}

impl Month {
    /// Most of Farvardin, the first Solar Hijri month, lies in April.
    pub(super) const HIJRI_LAG: i32 = 3;

    /// The only month whose name is this word, or starts with it.
    pub fn named(word: &str) -> Option<Self> {
        let word = folded(word).replace(['آ', 'أ'], "ا").replace('ي', "ی").replace('ك', "ک");
        let word = word.strip_suffix("ماه").unwrap_or(&word);
        let may_be_cut = word.chars().count() >= SHORTEST;
        let is_meant = |name: &str| {
            let start = name.get(..word.len()).filter(|_| may_be_cut);
            start.unwrap_or(name).eq_ignore_ascii_case(word)
        };
        let mut found = GREGORIAN.iter().chain(&HIJRI).zip(0..).filter_map(|(names, index)| {
            let month = Self { number: index % 12 + 1, is_hijri: index >= 12 };
            names.split(' ').any(is_meant).then_some(month)
        });
        found.next().filter(|_| found.next().is_none())
    }

    /// The Gregorian month that holds most of it, from 0 for January.
    pub fn index(self) -> i32 {
        (self.number - 1 + if self.is_hijri { Self::HIJRI_LAG } else { 0 }) % 12
    }

    /// The month of a calendar that has this [`Self::index`], in any year.
    pub fn at(index: i32, is_hijri: bool) -> Self {
        let lag = if is_hijri { Self::HIJRI_LAG } else { 0 };
        Self { number: (index - lag).rem_euclid(12) + 1, is_hijri }
    }
}

impl fmt::Display for Month {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = if self.is_hijri { HIJRI } else { GREGORIAN }[self.number as usize - 1];
        out.write_str(names.split(' ').next().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_finds_its_own_month_and_so_does_its_usual_short_form() {
        for (is_hijri, calendar) in [(false, GREGORIAN), (true, HIJRI)] {
            for (names, number) in calendar.iter().zip(1..) {
                let month = Month { number, is_hijri };
                for name in names.split(' ').chain([&names[..SHORTEST]]) {
                    assert_eq!(Month::named(name), Some(month), "{name}");
                }
                assert_eq!(Month::at(month.index(), is_hijri), month);
            }
        }
        assert_eq!(["jui", "ma", "", "total"].map(Month::named), [None; 4]);
    }
}
