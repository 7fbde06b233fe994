//! Longitudes and latitudes in degrees, minutes and seconds, or with a hemisphere.

use crate::values::text::plain;

const HEMISPHERES: [char; 4] = ['N', 'S', 'E', 'W'];
const MARKS: [char; 10] = ['°', 'º', '˚', '\'', '"', '′', '″', '’', '”', ':'];
const WORDS: [(&str, &str); 8] = [
    ("NORTH", "N"),
    ("SOUTH", "S"),
    ("EAST", "E"),
    ("WEST", "W"),
    ("DEG", "°"),
    ("MIN", "'"),
    ("SEC", "\""),
    ("D", "°"),
];

/// Degrees east or north, from text such as `36.15°N`, `W 114.3`, `36° 9' 30"` or `36 09 30`.
/// `None` for a plain number.
pub(crate) fn degrees(text: &str) -> Option<f64> {
    let text = plain(text).to_uppercase().replace(',', ".");
    let mut text = WORDS.iter().fold(text, |text, (word, mark)| text.replace(word, mark));
    if let Some((before, after)) = text.split_once('M') {
        // In 36d09m30s, the first S after the figures is for seconds.
        let seconds = if after.contains(char::is_numeric) { "\"" } else { "S" };
        text = format!("{before}'{}", after.replacen('S', seconds, 1));
    }
    let bare = text.trim().trim_matches(HEMISPHERES).trim();
    let is_marked = bare.len() < text.trim().len() || bare.contains(MARKS);
    let is_negative = bare.starts_with('-') || text.contains(['S', 'W']);
    let parts = bare.trim_start_matches(['-', '+']);
    let parts = parts.split(|letter| MARKS.contains(&letter) || matches!(letter, ' ' | '-' | '_'));
    let mut parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    if let [only] = parts[..]
        && only.matches('.').count() > 1
    {
        parts = only.splitn(3, '.').collect();
    }
    // The groups of a number such as 57 000 have three digits.
    let is_grouped = parts.iter().skip(1).any(|part| part.find('.').unwrap_or(part.len()) > 2);
    if is_grouped || (parts.len() == 1 && !is_marked) {
        return None;
    }
    let is_figure = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let number = |part: &&str| part.parse::<f64>().ok().filter(|_| is_figure(part));
    let size = sexagesimal(&parts.iter().map(number).collect::<Option<Vec<_>>>()?)?;
    Some(if is_negative { -size } else { size })
}

/// From degrees, and any minutes and seconds, with the sign of the degrees.
pub(crate) fn sexagesimal(parts: &[f64]) -> Option<f64> {
    let fraction = match *parts {
        [_] => 0.0,
        [_, minutes @ 0.0..60.0] => minutes / 60.0,
        [_, minutes @ 0.0..60.0, seconds @ 0.0..60.0] => minutes / 60.0 + seconds / 3600.0,
        _ => return None,
    };
    Some((parts[0].abs() + fraction).copysign(parts[0]))
}

/// From DDMMSS.s as one number.
pub(crate) fn packed_seconds(number: f64) -> Option<f64> {
    let rest = number.abs() % 1e4;
    sexagesimal(&[(number / 1e4).trunc(), (rest / 100.0).trunc(), rest % 100.0])
}

/// From DDMM.m as one number, as a GPS receiver gives it.
pub(crate) fn packed_minutes(number: f64) -> Option<f64> {
    sexagesimal(&[(number / 100.0).trunc(), number.abs() % 100.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_angle_in_many_spellings() {
        let spellings = "36.25°|36,25° N|N36.25|36°15'|36 15 0 E|36 15|36:15:00|36-15-00.0|\
                         36.15.00|36d15m00s|36d 15m 0s N|36 deg 15 min North|+36 15 00";
        for text in spellings.split('|') {
            assert_eq!(degrees(text), Some(36.25), "{text}");
        }
        for text in ["-0°30'", "0°30'W", "-0 30 00", "-0-30", "0d30m00sS", "0d30mS", "S 0:30"] {
            assert_eq!(degrees(text), Some(-0.5), "{text}");
        }
        for text in ["36.25", "north", "1e2°", "36° 14′ 60″", "57 000", "36.156.471", "1e-2"]
        {
            assert_eq!(degrees(text), None, "{text}");
        }
    }

    #[test]
    fn packed_angles() {
        assert_eq!([361_500.0, -3000.0].map(packed_seconds), [Some(36.25), Some(-0.5)]);
        assert_eq!([packed_minutes(3615.0), packed_seconds(367_500.0)], [Some(36.25), None]);
    }
}
