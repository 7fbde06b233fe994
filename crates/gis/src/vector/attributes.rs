//! The attributes of features, and the encoding of their text.
//!
//! The encoding can be guessed only from all the text of a layer. Until that has been read, each
//! byte is held as the character with its number.

use gdal::vector::OGRFieldType as Kind;

use super::feature::Value;
use crate::gateway::ffi;

/// Stands between texts that are decoded together. No code page has it inside a character.
const SEPARATOR: u8 = 0x1f;

pub(super) fn undecoded(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub(super) fn value_of(
    feature: &gdal::vector::Feature<'_>,
    field: usize,
    kind: Kind::Type,
) -> Value {
    let text = || undecoded(&ffi::field_text(feature, field));
    match kind {
        _ if !ffi::is_set(feature, field) => Value::Missing,
        Kind::OFTBinary => Value::Missing,
        Kind::OFTInteger | Kind::OFTInteger64 | Kind::OFTReal => {
            feature.field_as_double(field).ok().flatten().map_or(Value::Missing, Value::Number)
        }
        Kind::OFTDate | Kind::OFTDateTime => {
            let moment = text().replace('/', "-");
            let date = moment.strip_suffix("+00").unwrap_or(&moment).strip_suffix(" 00:00:00");
            Value::Text(date.unwrap_or(&moment).to_owned())
        }
        _ => Value::Text(text()),
    }
}

/// Turns [`undecoded`] texts into what they stand for: as UTF-8 if they are that, else by `legacy`.
pub(super) fn decode<'a>(
    texts: impl Iterator<Item = &'a mut String>,
    legacy: &dyn Fn(&[u8]) -> String,
) {
    let texts: Vec<&mut String> = texts.filter(|text| !text.is_ascii()).collect();
    let bytes_of = |text: &&mut String| {
        text.chars().map(|letter| letter as u8).filter(|&byte| byte != SEPARATOR).collect()
    };
    let stored: Vec<Vec<u8>> = texts.iter().map(bytes_of).collect();
    let joined = stored.join(&SEPARATOR);
    let decoded = if is_unicode(&stored) {
        String::from_utf8_lossy(&joined).into_owned()
    } else {
        legacy(&joined)
    };
    for (text, decoded) in texts.into_iter().zip(decoded.split(char::from(SEPARATOR))) {
        decoded.clone_into(text);
    }
}

/// A field of fixed width may cut the last character of a text in two.
fn is_unicode(texts: &[Vec<u8>]) -> bool {
    let whole_part = |text: &Vec<u8>| match std::str::from_utf8(text) {
        Ok(_) => Some(text.len()),
        Err(error) => error.error_len().is_none().then(|| error.valid_up_to()),
    };
    let shows_it = |text: &Vec<u8>| whole_part(text).is_some_and(|end| !text[..end].is_ascii());
    texts.is_empty()
        || (texts.iter().all(|text| whole_part(text).is_some()) && texts.iter().any(shows_it))
}
