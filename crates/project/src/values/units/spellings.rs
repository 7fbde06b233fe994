//! The names and sizes of units.

use super::dimensions::{
    AREA, CONCENTRATION, CONDUCTANCE, Dimension, FLOW, LENGTH, MASS, RATIO, SIEMENS, TIME, VOLUME,
};
use crate::values::text::{is_among, plain};

pub(crate) const DAY: f64 = 86_400.0;
pub(crate) const YEAR: f64 = 365.25 * DAY;
pub(crate) const HECTARE: f64 = 1e4;
pub(crate) const MG_PER_L: f64 = 1e-3;
pub(crate) const US_PER_CM: f64 = 1e-4;
const FOOT: f64 = 0.3048;
const ACRE: f64 = 43_560.0 * FOOT * FOOT;
const GALLON: f64 = 3.785_411_784e-3;
const IMPERIAL_GALLON: f64 = 4.546_09e-3;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const SHORT_TON: f64 = 907.184_74;

/// Spellings in lower case and the singular, the size in SI, and the kind.
pub(super) const UNITS: &[(&str, f64, Dimension)] = &[
    ("1 - fraction", 1.0, RATIO),
    ("% percent pct", 0.01, RATIO),
    ("tenth", 0.1, RATIO),
    ("hundredth", 0.01, RATIO),
    ("thousand 1000 x1000 '000 1e3 هزار", 1e3, RATIO),
    ("1e4 万", 1e4, RATIO),
    ("lakh lac", 1e5, RATIO),
    ("million mio 1e6 میلیون", 1e6, RATIO),
    ("crore", 1e7, RATIO),
    ("1e8 亿", 1e8, RATIO),
    ("billion 1e9 میلیارد", 1e9, RATIO),
    ("m meter metre mtr متر", 1.0, LENGTH),
    ("mm millimeter millimetre میلیمتر", 1e-3, LENGTH),
    ("cm centimeter centimetre سانتیمتر", 1e-2, LENGTH),
    ("dm", 0.1, LENGTH),
    ("km kilometer kilometre کیلومتر", 1e3, LENGTH),
    ("ft foot feet", FOOT, LENGTH),
    ("usft ftus", 1200.0 / 3937.0, LENGTH),
    ("in inch inches", FOOT / 12.0, LENGTH),
    ("yd yard", 3.0 * FOOT, LENGTH),
    ("mi mile", 5280.0 * FOOT, LENGTH),
    ("ha hectare هکتار", HECTARE, AREA),
    ("acre ac", ACRE, AREA),
    ("l liter litre lit lt ltr", 1e-3, VOLUME),
    ("kl kiloliter kilolitre cum cbm", 1.0, VOLUME),
    ("megaliter megalitre tcm dam3", 1e3, VOLUME),
    ("ham", HECTARE, VOLUME),
    ("mcm hm3 gl gigaliter gigalitre mcum", 1e6, VOLUME),
    ("bcm", 1e9, VOLUME),
    ("cf cft cuft", CUBIC_FOOT, VOLUME),
    ("ccf hcf", 100.0 * CUBIC_FOOT, VOLUME),
    ("mcft mmcf", 1e6 * CUBIC_FOOT, VOLUME),
    ("tmc tmcft bcf", 1e9 * CUBIC_FOOT, VOLUME),
    ("sfd cfsd", CUBIC_FOOT * DAY, VOLUME),
    ("af acft acreft acrefeet", ACRE * FOOT, VOLUME),
    ("taf kaf", 1e3 * ACRE * FOOT, VOLUME),
    ("maf", 1e6 * ACRE * FOOT, VOLUME),
    ("gal gallon usgal usg", GALLON, VOLUME),
    ("kgal tgal", 1e3 * GALLON, VOLUME),
    ("mgal mmgal", 1e6 * GALLON, VOLUME),
    ("bgal", 1e9 * GALLON, VOLUME),
    ("igal igallon ig", IMPERIAL_GALLON, VOLUME),
    ("mig imgal", 1e6 * IMPERIAL_GALLON, VOLUME),
    ("bbl barrel", 42.0 * GALLON, VOLUME),
    ("s sec second seg ثانیه", 1.0, TIME),
    ("min minute دقیقه", 60.0, TIME),
    ("h hr hour hora heure std ساعت", 3600.0, TIME),
    ("d day j jour tag dia día روز شبانهروز", DAY, TIME),
    ("wk week", 7.0 * DAY, TIME),
    ("mo mon mth month mois mes monat ماه", YEAR / 12.0, TIME),
    ("yr y a year annum an ano año jahr سال", YEAR, TIME),
    ("lps", 1e-3, FLOW),
    ("lpm", 1e-3 / 60.0, FLOW),
    ("lph", 1e-3 / 3600.0, FLOW),
    ("lpd", 1e-3 / DAY, FLOW),
    ("cumec m3s", 1.0, FLOW),
    ("cmh m3h", 1.0 / 3600.0, FLOW),
    ("cmd m3d kld klpd", 1.0 / DAY, FLOW),
    ("m3y m3yr m3a", 1.0 / YEAR, FLOW),
    ("mld tcmd", 1e3 / DAY, FLOW),
    ("gpm usgpm", GALLON / 60.0, FLOW),
    ("gph usgph", GALLON / 3600.0, FLOW),
    ("gpd usgpd", GALLON / DAY, FLOW),
    ("gpy", GALLON / YEAR, FLOW),
    ("kgd kgpd", 1e3 * GALLON / DAY, FLOW),
    ("mgd usmgd", 1e6 * GALLON / DAY, FLOW),
    ("mgy", 1e6 * GALLON / YEAR, FLOW),
    ("bgd", 1e9 * GALLON / DAY, FLOW),
    ("igpm", IMPERIAL_GALLON / 60.0, FLOW),
    ("igph", IMPERIAL_GALLON / 3600.0, FLOW),
    ("igpd", IMPERIAL_GALLON / DAY, FLOW),
    ("imgd migd", 1e6 * IMPERIAL_GALLON / DAY, FLOW),
    ("cfs cusec", CUBIC_FOOT, FLOW),
    ("kcfs", 1e3 * CUBIC_FOOT, FLOW),
    ("cfm", CUBIC_FOOT / 60.0, FLOW),
    ("cfd", CUBIC_FOOT / DAY, FLOW),
    ("afd", ACRE * FOOT / DAY, FLOW),
    ("afy afa", ACRE * FOOT / YEAR, FLOW),
    ("tafy kafy", 1e3 * ACRE * FOOT / YEAR, FLOW),
    ("bpd", 42.0 * GALLON / DAY, FLOW),
    ("m2d", 1.0 / DAY, CONDUCTANCE),
    ("ug microgram", 1e-9, MASS),
    ("mg milligram میلیگرم", 1e-6, MASS),
    ("g gram", 1e-3, MASS),
    ("kg kilogram", 1.0, MASS),
    ("t ton tonne", 1e3, MASS),
    ("shortton", SHORT_TON, MASS),
    ("ppm mgl", MG_PER_L, CONCENTRATION),
    ("ppb", 1e-3 * MG_PER_L, CONCENTRATION),
    ("us umho micromho microsiemens میکروموس میکروزیمنس", 1e-6, SIEMENS),
    ("ms mmho millisiemens", 1e-3, SIEMENS),
    ("ds decisiemens", 0.1, SIEMENS),
];

/// Signs and phrases, in lower case, and the spellings in [`UNITS`] that they stand for.
const RESPELLINGS: &[(&str, &str)] = &[
    ("0.1 ", "tenth "),
    ("0.1m", "tenth m"),
    ("0.01 ", "hundredth "),
    ("10^3", "thousand "),
    ("10³", "thousand "),
    ("1,000", "thousand "),
    ("10^6", "million "),
    ("10⁶", "million "),
    ("10^4", "1e4 "),
    ("10⁴", "1e4 "),
    ("10^8", "1e8 "),
    ("10^9", "billion "),
    ("**", ""),
    ("^", ""),
    ("°", ""),
    ("¹", "1"),
    ("²", "2"),
    ("³", "3"),
    ("⁻", "-"),
    ("µ", "u"),
    ("μ", "u"),
    ("ℓ", "l"),
    ("⁄", "/"),
    ("/", " / "),
    ("p.a.", " / yr"),
    ("ي", "ی"),
    ("ك", "ک"),
    ("\u{200c}", ""),
    ("میلی ", "میلی"),
    ("سانتی ", "سانتی"),
    ("متر مکعب", "m3"),
    ("مترمکعب", "m3"),
    ("لیتر", "l"),
];

/// The same for whole words, once they stand between single spaces.
const PHRASES: &[(&str, &str)] = &[
    (" us survey ft ", " usft "),
    (" x ", " "),
    (" of ", " "),
    (" us g", " g"),
    (" us mg", " mg"),
    (" imperial ", " i"),
    (" imp ", " i"),
    (" uk ", " i"),
    (" acre ft ", " af "),
    (" acre feet ", " af "),
    (" ac ft ", " af "),
    // Whoever measures in acre-feet weighs in short tons.
    (" tons / af ", " shortton / af "),
    (" pa ", " / yr "),
    // Nobody measures water in cubic millimetres.
    (" mm3 ", " mcm "),
    (" ug / ml ", " mg / l "),
    (" mg / ml ", " g / l "),
    (" @25c ", " "),
    (" at 25c ", " "),
];

/// Words whose usual reading is of no use to some kind of quantity, and what they mean there.
pub(super) const SECOND_READINGS: &[(&str, &str)] =
    &[(" mg ", " mgal "), (" cms ", " cumec "), (" ml ", " megalitre "), (" m m3 ", " mcm ")];

/// Lower case, with one word for each factor and each sign of division, and a space around each.
pub(super) fn respelled(text: &str) -> String {
    // The only unit that differs from another by its case alone.
    let text = plain(text).replace("MLD", "mld").replace("Mld", "mld");
    let text = text.replace("ML", "megalitre").replace("Ml", "megalitre").to_lowercase();
    let letters: Vec<char> = replaced(text, RESPELLINGS).chars().collect();
    let spaced = |(index, &letter): (usize, &char)| match letter {
        '-' if letters.get(index + 1).is_some_and(|next| next.is_alphabetic()) => ' ',
        '_' | '.' | '*' | '·' | '⋅' | '×' | '(' | ')' => ' ',
        other => other,
    };
    let text: String = letters.iter().enumerate().map(spaced).collect();
    let mut words: Vec<&str> = text.split_whitespace().collect();
    // `gal (UK)` is `UK gal`.
    let is_of_gallons = |pair: &[&str]| {
        pair[0].trim_start_matches('m').starts_with('g') && is_among("us uk imp imperial", pair[1])
    };
    if let Some(at) = words.windows(2).position(is_of_gallons) {
        words.swap(at, at + 1);
    }
    replaced(format!(" {} ", words.join(" ")), PHRASES)
}

pub(super) fn replaced(text: String, pairs: &[(&str, &str)]) -> String {
    pairs.iter().fold(
        text,
        |text, (from, to)| {
            if text.contains(from) { text.replace(from, to) } else { text }
        },
    )
}

/// One word such as `m3`, `days` or `yr-1`: its size, kind and power.
pub(super) fn factor(word: &str) -> Option<(f64, Dimension, i32)> {
    let exactly = |name: &str| {
        UNITS.iter().find(|(spellings, ..)| spellings.split(' ').any(|spelling| spelling == name))
    };
    let named = |name: &str| {
        exactly(name)
            .or_else(|| exactly(name.strip_suffix('s').filter(|singular| singular.len() > 1)?))
    };
    if let Some(&(_, size, dimension)) = named(word) {
        return Some((size, dimension, 1));
    }
    let name = word.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '-');
    let power: i32 = word[name.len()..]
        .parse()
        .ok()
        .filter(|power: &i32| (1..=3).contains(&power.unsigned_abs()))?;
    named(name).map(|&(_, size, dimension)| (size, dimension, power))
}
