//! From the bytes of a file to text, however it was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const END_MARKS: [char; 2] = ['\u{1a}', '\0'];
const BYTE_ORDER_MARK: char = '\u{feff}';

pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The legacy code page, if one had to be guessed. Digits do not depend on it; names may.
    pub guessed: Option<&'static str>,
}

/// Lines end in `\n` in the result.
pub(crate) fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Decoded<'a> {
    let mut guessed = None;
    let mut text = utf32(bytes).map(Cow::from).unwrap_or_else(|| {
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let known = marked.or(declared).or_else(|| unmarked_unicode(bytes));
        known.unwrap_or_else(|| *guessed.insert(code_page(bytes))).decode(bytes).0
    });
    // Old Windows programs end a file with Ctrl-Z, and joined files have marks in the middle.
    if text.ends_with(END_MARKS) || text.contains(BYTE_ORDER_MARK) {
        text = text.trim_end_matches(END_MARKS).replace(BYTE_ORDER_MARK, "").into();
    }
    for line_end in ["\r\r\n", "\r\n", "\r"] {
        if text.contains(line_end) {
            text = text.replace(line_end, "\n").into();
        }
    }
    Decoded { text, guessed: guessed.map(Encoding::name) }
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    // In a table of few words, a unit's power or micro sign is the better evidence.
    let has_unit = bytes
        .windows(2)
        .any(|pair| matches!(pair, [b'm' | b't', 0xb2 | 0xb3] | [0xb5, b'S' | b's']));
    if has_unit && guess.decode(b"\xb2\xb3\xb5").0 != "²³µ" { WINDOWS_1252 } else { guess }
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let read = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    bytes.as_chunks().0.iter().map(|&unit| char::from_u32(read(unit))).collect()
}

fn unmarked_unicode(bytes: &[u8]) -> Option<&'static Encoding> {
    // Digits and punctuation leave every other byte of UTF-16 zero.
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match [zeros(0), zeros(1)].map(|zeros| 8 * zeros > start.len()) {
        [false, true] => Some(UTF_16LE),
        [true, false] => Some(UTF_16BE),
        _ => std::str::from_utf8(bytes).is_ok().then_some(UTF_8),
    }
}

/// Whether a character only steers the direction or breaking of text.
pub(crate) fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}')
        || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text with the digits, signs and spaces of other scripts turned into ASCII.
pub(crate) fn plain(text: &str) -> String {
    text.chars().filter_map(plain_letter).collect()
}

fn plain_letter(letter: char) -> Option<char> {
    let digit = |zero: char| char::from(b'0' + (letter as u32 - zero as u32) as u8);
    Some(match letter {
        '\n' | ' '..='~' => letter,
        '۰'..='۹' => digit('۰'),
        '٠'..='٩' => digit('٠'),
        '०'..='९' => digit('०'),
        '！'..='～' => char::from((letter as u32 - 0xfee0) as u8),
        '−' | '–' | '‐' | '‑' | '—' => '-',
        '،' => ',',
        '’' | '‘' => '\'',
        _ if is_invisible(letter) => return None,
        _ if letter.is_whitespace() => ' ',
        _ => letter,
    })
}

/// A name with case, spaces and punctuation taken out, for comparing.
pub(crate) fn folded(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for letter in name.chars().filter_map(plain_letter).filter(|it| it.is_alphanumeric()) {
        if letter.is_ascii() {
            folded.push(letter.to_ascii_lowercase());
        } else {
            folded.extend(letter.to_lowercase());
        }
    }
    folded
}

/// A number for a message, to four figures.
pub(crate) fn figure(number: f64) -> String {
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-4..1e10).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A user's text for a message: quoted, and cut if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const MOST_LETTERS: usize = 60;
    let shown: String = text
        .chars()
        .take(MOST_LETTERS)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    format!("\"{shown}{}\"", if text.chars().count() > MOST_LETTERS { "…" } else { "" })
}

/// A count and its noun: `1 row`, `2 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few of some items for a message, and how many more there are.
pub(crate) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    const MOST_ITEMS: usize = 8;
    let more = items.len().saturating_sub(MOST_ITEMS);
    let shown = items.take(MOST_ITEMS).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// Whether a word is in a list of them between spaces.
pub(crate) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The words of a name in lower case, however they are joined: `well_status`, `WellStatus`.
pub(crate) fn words(name: &str) -> impl Iterator<Item = String> {
    let mut letters = name.chars().peekable();
    std::iter::from_fn(move || {
        let mut last = letters.find(|letter| letter.is_alphabetic())?;
        let mut word: String = last.to_lowercase().collect();
        while let Some(next) =
            letters.next_if(|it| it.is_alphabetic() && !(it.is_uppercase() && last.is_lowercase()))
        {
            word.extend(next.to_lowercase());
            last = next;
        }
        Some(word)
    })
}
