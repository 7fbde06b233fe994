//! Lengths that say what they are measured from: `m AOD`, `ft NAVD88`, `m bgl`.

use super::dimensions::LENGTH;
use super::spellings::UNITS;
use crate::values::text::{folded, is_among};

/// Vertical datums, each with its other names, folded and without their years.
const DATUMS: [&str; 14] = [
    "navd",
    "ngvd",
    "cgvd",
    "igld",
    "egm",
    "evrf",
    "nzvd",
    "nhn dhhn",
    "dvr",
    "nap",
    "ngf",
    "taw",
    "ahd australianheightdatum",
    "odn aod oad ordnancedatum",
];
/// Words for a height that name no datum in particular.
const HEIGHTS: &str = "asl amsl msl sealevel meansealevel datum rl nn ünn ünhn üm üa snm nm npm \
                       slm pwd ازسطحدریا";
const BELOW_GROUND: &str = "bgl bgs bls blsd bg btoc btc bmp brp bns belowground belowgroundlevel \
                            belowgroundsurface belowsurface belowlandsurface belowtopofcasing \
                            belowtoc belowmeasuringpoint belowmp belowgl";

/// What a length is measured from.
pub(super) enum Reference {
    Datum,
    /// Down from the ground, or from a point near it.
    Ground,
}

/// The size of the length in such a unit, and what it is measured from.
pub(super) fn split(text: &str) -> Option<(f64, Reference)> {
    let (text, is_od) = (folded(text), text.ends_with("OD") || text.ends_with("O.D."));
    let reference = |words: &str| {
        let words = words.strip_prefix("above").unwrap_or(words).trim_end_matches(char::is_numeric);
        if datum_called(words).is_some() || is_among(HEIGHTS, words) || (words == "od" && is_od) {
            Some(Reference::Datum)
        } else {
            is_among(BELOW_GROUND, words).then_some(Reference::Ground)
        }
    };
    let lengths = UNITS.iter().filter(|(.., dimension)| *dimension == LENGTH);
    lengths.flat_map(|&(names, size, _)| names.split(' ').map(move |name| (name, size))).find_map(
        |(name, size)| {
            let rest = text.strip_prefix(name).or_else(|| text.strip_suffix(name))?;
            Some((size, reference(rest).or_else(|| reference(rest.strip_prefix('s')?))?))
        },
    )
}

/// The vertical datum that a header, a unit or a cell names, as `NAVD` or `AHD`.
pub(crate) fn vertical_datum(text: &str) -> Option<String> {
    text.to_lowercase().split(|letter: char| !letter.is_alphabetic()).find_map(|word| {
        let bare = word.strip_prefix("ft").or(word.strip_prefix('m')).unwrap_or(word);
        datum_called(bare).map(str::to_uppercase)
    })
}

fn datum_called(name: &str) -> Option<&'static str> {
    DATUMS.iter().find(|names| is_among(names, name))?.split(' ').next()
}
