//! Times of day, and their zones.

use crate::values::text::plain;

const HOUR: f64 = 3600.0;
/// The hours by which zones are ahead of UTC. CST is the American one, and IST names too many.
const ZONES: [(&str, f64); 12] = [
    ("z utc gmt wet", 0.0),
    ("cet bst west mez", 1.0),
    ("cest eet mesz", 2.0),
    ("eest", 3.0),
    ("irst", 3.5),
    ("irdt", 4.5),
    ("aest", 10.0),
    ("aedt", 11.0),
    ("nzst", 12.0),
    ("nzdt", 13.0),
    ("hst", -10.0),
    ("edt", -4.0),
];
/// From five hours behind UTC, westwards by the hour.
const AMERICAN_ZONES: [&str; 5] = ["est cdt", "cst mdt", "mst pdt", "pst akdt", "akst"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TimeOfDay {
    /// Past midnight.
    pub seconds: f64,
    /// The seconds by which its clock is ahead of UTC, if it says.
    pub zone: Option<f64>,
}

impl TimeOfDay {
    /// Reads `14:30`, `14.30.15`, `14h30`, `1430`, `2 pm`, or `2:30:15.5 p.m. EST`.
    pub fn of(text: &str) -> Option<Self> {
        let text = plain(text).trim().to_lowercase();
        let is_clock = |letter: char| letter.is_ascii_digit() || ":.,h".contains(letter);
        let (clock, rest) = text.split_at(text.find(|it| !is_clock(it)).unwrap_or(text.len()));
        let mut parts: Vec<&str> =
            clock.trim_end_matches('h').split(['h', ':', '.', ',']).collect();
        if let [packed] = parts[..]
            && [4, 6].contains(&packed.len())
        {
            parts = (0..packed.len()).step_by(2).map(|at| &packed[at..at + 2]).collect();
        }
        let [hours, minutes, seconds] =
            [0, 1, 2].map(|at| parts.get(at).map_or(Some(0), |part| part.parse::<u32>().ok()));
        let (hours, minutes, seconds) = (hours?, minutes?, seconds?);
        let half: String = rest.chars().filter(|it| it.is_alphabetic()).take(2).collect();
        let hours = match &*half {
            "am" | "قظ" => hours % 12,
            "pm" | "بظ" => hours % 12 + 12,
            _ => hours,
        };
        (hours <= 24 && minutes < 60 && seconds <= 60).then(|| Self {
            seconds: f64::from(60 * (60 * hours + minutes) + seconds),
            zone: zone_offset(rest),
        })
    }
}

/// The seconds ahead of UTC of a zone in the text: `Z`, `EST`, `+03:30`, `-0500` or `GMT-5`.
pub(crate) fn zone_offset(text: &str) -> Option<f64> {
    let text = plain(text).to_lowercase();
    let by_number = text.rfind(['+', '-']).and_then(|sign| {
        let digits = text[sign + 1..].trim_end_matches([')', ']', ' ']);
        let hours = match digits.split_once(':') {
            Some((hours, minutes)) => (hours.parse().ok()?, minutes.parse().ok()?),
            None if digits.len() == 4 && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                (digits[..2].parse().ok()?, digits[2..].parse().ok()?)
            }
            None => (digits.parse::<f64>().ok()?, 0.0),
        };
        let hours = Some(hours.0 + hours.1 / 60.0).filter(|hours| (0.0..=14.0).contains(hours))?;
        Some(if text[sign..].starts_with('-') { -hours } else { hours })
    });
    let by_name = |word: &str| {
        let american = AMERICAN_ZONES.into_iter().zip(5..).map(|(it, west)| (it, -f64::from(west)));
        let mut zones = ZONES.into_iter().chain(american);
        zones.find(|(names, _)| names.split(' ').any(|name| name == word)).map(|zone| zone.1)
    };
    let hours = by_number.or_else(|| text.split(|it: char| !it.is_alphabetic()).find_map(by_name));
    hours.map(|hours| hours * HOUR)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_time_in_many_spellings() {
        for (text, zone) in [
            ("14:30", None),
            ("1430", None),
            ("14h30", None),
            ("14.30.00", None),
            ("2:30 p.m.", None),
            ("۱۴:۳۰", None),
            ("14:30:00.000Z", Some(0.0)),
            ("2:30 PM EST", Some(-5.0)),
            ("14:30 PDT", Some(-7.0)),
            ("14:30:00+03:30", Some(3.5)),
            ("143000-0500", Some(-5.0)),
            ("14:30 GMT+5.5", Some(5.5)),
        ] {
            let expected = TimeOfDay { seconds: 14.5 * HOUR, zone: zone.map(|it| it * HOUR) };
            assert_eq!(TimeOfDay::of(text), Some(expected), "{text}");
        }
        assert_eq!(TimeOfDay::of("12:00 a.m.").unwrap().seconds, 0.0);
        assert_eq!(["25:99", "noon", "", "143"].map(TimeOfDay::of), [None; 4]);
    }
}
