//! What agencies write beside a number, or in place of one: `<10`, `12.3 E`, `T`.

use super::text::{is_among, plain};

const TRACES: [&str; 4] = ["t", "tr", "tce", "trace"];
const BEFORE: [(&str, Qualifier); 11] = [
    ("<=", Qualifier::Below),
    ("<", Qualifier::Below),
    ("≤", Qualifier::Below),
    (">=", Qualifier::Above),
    (">", Qualifier::Above),
    ("≥", Qualifier::Above),
    ("~", Qualifier::Flag),
    ("≈", Qualifier::Flag),
    ("*", Qualifier::Flag),
    ("ca.", Qualifier::Flag),
    ("e", Qualifier::Flag),
];
/// Estimated, approved, provisional, revised or suspect. Other letters may be a unit, a factor as
/// in `12k`, or a mistyped digit.
const FLAGS: &str = "e est estimated j a p r s approx provisional";
const FOOTNOTE_MARKS: [char; 5] = ['*', '?', '†', '‡', '#'];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Qualifier {
    /// Too little rain to measure.
    Trace,
    /// Under a limit of detection.
    Below,
    Above,
    /// A remark that leaves the number as it is.
    Flag,
}

impl Qualifier {
    /// The qualifier in some text, and the rest, which should be a number.
    pub fn split(text: &str) -> Option<(Self, String)> {
        let text = plain(text);
        for (sign, qualifier) in BEFORE {
            if text.get(..sign.len()).is_some_and(|start| start.eq_ignore_ascii_case(sign)) {
                return Some((qualifier, text[sign.len()..].trim().to_owned()));
            }
        }
        let number = text.trim_end_matches(|letter: char| !letter.is_ascii_digit());
        let after = text[number.len()..].trim_matches([' ', '(', ')', '[', ']', '_', '.']);
        let after = after.to_lowercase();
        if TRACES.contains(&&*after) && number.chars().all(|it| matches!(it, '0' | '.' | ',')) {
            Some((Self::Trace, "0".to_owned()))
        } else {
            let is_mark = !after.is_empty() && after.chars().all(|it| FOOTNOTE_MARKS.contains(&it));
            let is_flag = is_mark || is_among(FLAGS, &after);
            is_flag.then(|| (Self::Flag, number.to_owned()))
        }
    }
}
