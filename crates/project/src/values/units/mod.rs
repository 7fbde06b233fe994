//! Units as people spell them.

mod datums;
mod dimensions;
mod spellings;

use std::fmt;

pub(crate) use datums::vertical_datum;
pub(crate) use dimensions::*;
pub(crate) use spellings::{DAY, HECTARE, MG_PER_L, US_PER_CM, YEAR};

use self::datums::Reference;
use self::spellings::{SECOND_READINGS, factor, replaced, respelled};
use crate::values::number::{Mark, NumberError, Readings};
use crate::values::text::{plain, quoted};

/// Units that differ by less than this share are the same, as the two feet are.
pub(crate) const SAME_UNIT: f64 = 1e-5;
/// The most letters in the number of a quantity.
const LONGEST_NUMBER: usize = 48;

/// A concentration in the unit that prices and limits on dissolved solids go by.
pub(crate) fn in_mg_per_l(concentration: f64) -> f64 {
    concentration * (1.0 / MG_PER_L)
}

/// A unit, as written and as a size in SI.
#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    text: String,
    size: f64,
    powers: Powers,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum UnitError {
    #[error("the unit {} is not known; write one such as {}", quoted(.0), .1.example)]
    Unknown(String, Dimension),
    #[error("{} is not {}; write a unit such as {}", quoted(.0), .1.name, .1.example)]
    WrongKind(String, Dimension),
    #[error("{0} is a depth below the ground; give a level, or a plain length")]
    Depth(Unit),
    #[error("{} has no unit; write it as in \"{} {}\"", quoted(.0), .0, .1.example)]
    Missing(String, Dimension),
    #[error("{} {}", quoted(.0), .1)]
    Number(String, NumberError),
}

impl Unit {
    /// The unit's size in SI.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// A length unit by its size in metres.
    pub(crate) fn length(text: &str, size: f64) -> Self {
        Self { text: text.to_owned(), size, powers: LENGTH.powers }
    }

    pub(crate) fn is(&self, dimension: Dimension) -> bool {
        self.powers == dimension.powers
    }

    /// Whether the two measure the same kind of quantity.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.powers == other.powers
    }

    /// Whether it is a length below the ground or a measuring point, as `m bgl` is.
    pub(crate) fn is_depth(&self) -> bool {
        self.is(LENGTH)
            && self.text.len() > 2
            && matches!(datums::split(&self.text), Some((_, Reference::Ground)))
    }

    /// Whether the two differ by less than [`SAME_UNIT`].
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.powers == other.powers && (self.size / other.size - 1.0).abs() < SAME_UNIT
    }

    /// Whether the text, read to the letter, is a far smaller unit than it was taken for.
    pub(crate) fn has_lost_its_case(&self) -> bool {
        let words = self.text.replace('^', "").replace('³', "3");
        let is_doubtful = |word| ["mm3", "MM3", "ml", "mL", "mg"].contains(&word);
        (self.is(VOLUME) || self.is(FLOW))
            && words.split(|letter: char| !letter.is_alphanumeric()).any(is_doubtful)
    }

    pub(crate) fn of(text: &str, dimension: Dimension) -> Result<Self, UnitError> {
        let second = || Self::of_words(text, &replaced(respelled(text), SECOND_READINGS));
        match Self::parse(text) {
            Some(unit) if unit.is(dimension) && unit.is_depth() => Err(UnitError::Depth(unit)),
            Some(unit) if unit.is(dimension) => Ok(unit),
            first => second().filter(|unit| unit.is(dimension)).ok_or_else(|| match first {
                Some(_) => UnitError::WrongKind(text.to_owned(), dimension),
                None => UnitError::Unknown(text.to_owned(), dimension),
            }),
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        // The datum comes first, since each letter of `m a.s.l.` is also a unit.
        let level = (!text.contains('/')).then(|| datums::split(text)).flatten();
        level
            .map(|(size, _)| Self::length(text.trim(), size))
            .or_else(|| Self::of_words(text, &respelled(text)))
    }

    fn of_words(text: &str, spelled: &str) -> Option<Self> {
        let mut unit = Self { text: text.trim().to_owned(), size: 1.0, powers: [0; 4] };
        let (mut sign, mut prefixed_power, mut factors) = (1, 1, 0);
        let mut words = spelled.split_whitespace().peekable();
        while let Some(word) = words.next() {
            match word {
                "/" | "per" | "در" | "بر" => (sign, factors) = (-1, 0),
                "cubic" | "cu" => prefixed_power = 3,
                "square" | "sq" => prefixed_power = 2,
                _ => {
                    let (size, dimension, power) = factor(word)?;
                    // The thousand of `m3/d x1000` is not under the stroke.
                    if dimension == RATIO && factors > 0 && words.peek().is_none() {
                        sign = 1;
                    }
                    let power = sign * power * std::mem::replace(&mut prefixed_power, 1);
                    unit.size *= size.powi(power);
                    unit.powers = std::array::from_fn(|base| {
                        unit.powers[base] + power * dimension.powers[base]
                    });
                    factors += 1;
                }
            }
        }
        (factors > 0 && prefixed_power == 1 && unit.size.is_normal()).then_some(unit)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Splits text such as `1 590 000 m3/yr` into its number and its unit.
pub(crate) fn split_quantity(text: &str) -> Result<(f64, String), UnitError> {
    let spelled = plain(text);
    let spelled = spelled.trim();
    // The longest start that is a number. `0.1 1/d` stops at 0.1, as 1 is no group of thousands.
    let ends = spelled
        .char_indices()
        .take(LONGEST_NUMBER)
        .map(|(index, letter)| index + letter.len_utf8());
    let number = |end: usize| {
        Some((end, Readings::of(&spelled[..end]))).filter(|(_, readings)| readings.is_number())
    };
    let is_whole = |&(end, _): &(usize, Readings)| {
        spelled[..end].ends_with(|last: char| last.is_ascii_digit() || last == '.')
    };
    let (end, readings) = ends
        .filter_map(number)
        .filter(is_whole)
        .last()
        .ok_or(UnitError::Number(text.to_owned(), NumberError::NotANumber))?;
    // A point is a decimal point, as in the rest of a TOML file. Only a comma can be in doubt.
    let mark =
        (!spelled[..end].contains(',') || spelled[..end].ends_with(",000")).then_some(Mark::Point);
    let value = readings
        .value(mark)
        .map_err(|error| UnitError::Number(spelled[..end].to_owned(), error))?;
    Ok((value, spelled[end..].trim().to_owned()))
}

/// A quantity in SI, with the unit that it was written in.
pub(crate) fn quantity(text: &str, dimension: Dimension) -> Result<(f64, Unit), UnitError> {
    let (value, unit) = split_quantity(text)?;
    let unit = match unit.as_str() {
        "" if dimension == RATIO => Unit::of("1", RATIO)?,
        "" => return Err(UnitError::Missing(text.trim().to_owned(), dimension)),
        unit => Unit::of(unit, dimension)?,
    };
    let value = value * unit.size;
    if value.is_finite() {
        Ok((value, unit))
    } else {
        Err(UnitError::Number(text.to_owned(), NumberError::NotANumber))
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::spellings::UNITS;
    use super::*;

    fn close(text: &str, dimension: Dimension, expected: f64) {
        let found = quantity(text, dimension).unwrap_or_else(|error| panic!("{text}: {error}")).0;
        assert!((found / expected - 1.0).abs() < 1e-9, "{text}: {found} for {expected}");
    }

    #[test]
    fn common_spellings_give_published_sizes() {
        for text in [
            "460000 m3/yr",
            "460,000 m³/year",
            "460 000 M^3 / Yr",
            "4.6e5 m3 a-1",
            "0,46 MCM/yr",
            "0.46 Mm3/a",
            "460 ML/yr",
            "460000m3/y",
            "۴۶۰۰۰۰ متر مکعب در سال",
            "460000 cubic metres per year",
            "0.46 million m3/yr",
            "460000 m3·yr⁻¹",
        ] {
            close(text, FLOW, 460_000.0 / 31_557_600.0);
        }
        close("1 acre-ft/d", FLOW, 1_233.481_837_547_52 / 86_400.0);
        for unit in ["MLD", "Mld", "Ml/d", "1000 m3/d", "10^3 m3/d", "thousands of m3/d"] {
            assert_eq!(Unit::of(unit, FLOW).unwrap().size, 1e3 / DAY, "{unit}");
        }
        close("100 gpm", FLOW, 6.309_019_64e-3);
        close("1 cfs", FLOW, 0.028_316_846_592);
        close("69 ft/d", VELOCITY, 21.0312 / 86_400.0);
        close("0.1 1/d", PER_TIME, 0.1 / 86_400.0);
        close("2d", TIME, 172_800.0);
        close("220 ppm", CONCENTRATION, 0.22);
        close("1.5 dS/m", ELECTRICAL, 0.15);
        close("1500 µS/cm", ELECTRICAL, 0.15);
        close("1.250 m a.s.l.", LENGTH, 1.25);
        close("6 %", RATIO, 0.06);
    }

    #[test]
    fn trade_units_have_their_published_sizes() {
        for (text, cubic_metres) in [
            ("1 TAF", 1_233_481.837_547_52),
            ("1 thousand acre-feet", 1_233_481.837_547_52),
            ("1 MG", 3_785.411_784),
            ("1 x1000 gal", 3.785_411_784),
            ("1 imp. gal", 0.004_546_09),
            ("1 ccf", 2.831_684_659_2),
            ("1 TMC", 28_316_846.592),
            ("1 Mcft", 28_316.846_592),
            ("1 ha-m", 1e4),
            ("1 lakh litres", 100.0),
            ("1 GL", 1e6),
            ("1 MM3", 1e6),
            ("1 mm³", 1e6),
            ("1 ميليون متر مكعب", 1e6),
        ] {
            close(text, VOLUME, cubic_metres);
        }
        for (text, a_day) in [
            ("1 igpm", 6.546_369_6),
            ("1 UK gph", 0.109_106_16),
            ("1 gpm (UK)", 6.546_369_6),
            ("1 Mgal (US)/d", 3_785.411_784),
            ("1 m3/d x 1000", 1e3),
            ("1 m3/jour (x1000)", 1e3),
            ("1 10^4 m3/d", 1e4),
            ("1 MIGD", 4_546.09),
            ("1 KLD", 1.0),
            ("1 ml/d", 1e3),
            ("1 cms", DAY),
            ("365.25 ML p.a.", 1e3),
            ("1 متر مکعب در ساعت", 24.0),
        ] {
            close(text, FLOW, a_day / DAY);
        }
        for text in ["30 0.1 mm", "30 tenths of mm", "300 0.01 mm"] {
            close(text, LENGTH, 0.003);
        }
        close("3 cms", LENGTH, 0.03);
        close("1 tons/ac ft", CONCENTRATION, 0.735_466_638);
    }

    #[test]
    fn a_length_may_name_its_datum() {
        for text in ["mAOD", "m AHD", "m (NAP)", "m ü. NHN", "masl", "metres above sea level"] {
            let unit = Unit::of(text, LENGTH).unwrap();
            assert!(unit.size == 1.0 && !unit.is_depth(), "{text}");
        }
        for text in ["ft NAVD88", "feet above NGVD 29", "NAVD 88 ft", "ft, MSL", "ft m.s.l."] {
            assert_eq!(Unit::of(text, LENGTH).unwrap().size, 0.3048, "{text}");
        }
        for text in ["mbgl", "ft bls", "m BTOC", "feet below land surface"] {
            assert!(matches!(Unit::of(text, LENGTH), Err(UnitError::Depth(_))), "{text}");
        }
        for text in ["m below sea level", "m3 AOD", "mod", "map", "AOD", "m above ground"] {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_doubtful_or_wrong_quantity_is_refused() {
        assert!(matches!(quantity("300", LENGTH), Err(UnitError::Missing(..))));
        assert!(matches!(quantity("300 m3", FLOW), Err(UnitError::WrongKind(..))));
        assert!(matches!(quantity("300 furlongs", LENGTH), Err(UnitError::Unknown(..))));
        assert!(matches!(quantity("1,250 m", LENGTH), Err(UnitError::Number(..))));
        assert!(quantity("3 m/", LENGTH).is_err() && quantity("1e308 km", LENGTH).is_err());
    }

    #[test]
    fn a_ratio_of_any_two_units_has_the_ratio_of_their_sizes() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        let mut pick = || {
            let (spellings, size, dimension) = UNITS[random.random_range(1..UNITS.len())];
            let spellings: Vec<&str> = spellings.split(' ').collect();
            (spellings[random.random_range(0..spellings.len())], size, dimension.powers)
        };
        for division in ["/", " / ", " per ", "_per_"].iter().cycle().take(4000) {
            let (above, below) = (pick(), pick());
            let unit = Unit::parse(&format!("{}{division}{}", above.0, below.0)).unwrap();
            assert!((unit.size * below.1 / above.1 - 1.0).abs() < 1e-12, "{unit}");
            assert_eq!(unit.powers, std::array::from_fn(|base| above.2[base] - below.2[base]));
        }
    }
}
