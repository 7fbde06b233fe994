//! A text file as Fortran reads it: line by line, in words or in columns.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::path::PathBuf;
use std::rc::Rc;

use crate::error::{Error, Obstacle, Problem};
use crate::input::{decode, fortran_number};

/// The most characters of a word that a message quotes.
const LONGEST_WORD: usize = 40;

pub(crate) type Warnings = Rc<RefCell<Vec<String>>>;

/// A file, which keeps its place between reads.
pub(crate) struct Input {
    pub path: PathBuf,
    text: String,
    /// The byte at which the next line starts, and the number of the last.
    place: Cell<(usize, usize)>,
    warnings: Warnings,
    has_warned: Cell<bool>,
}

/// A line, whose values are taken in turn.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    input: &'a Input,
    number: usize,
    text: &'a str,
    rest: &'a str,
    /// The columns of each value, or 0 if values are words.
    width: usize,
    /// Whether the file ends within it.
    is_last: bool,
}

impl Input {
    pub fn new(path: PathBuf, bytes: Vec<u8>, warnings: Warnings) -> Self {
        let mut text = decode(bytes);
        // DOS marks the end of a file.
        text.truncate(text.trim_end_matches('\u{1a}').len());
        Self { path, text, place: Cell::default(), warnings, has_warned: Cell::default() }
    }

    /// The comments that the file begins with.
    pub fn comments(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map_while(|line| line.strip_prefix('#'))
    }

    /// The next line that is no comment, if there is one. It may be blank.
    pub fn next_line(&self) -> Option<Line<'_>> {
        loop {
            let (start, last) = self.place.get();
            let rest = self.text.get(start..).filter(|rest| !rest.is_empty())?;
            let (whole, is_last) = rest.split_once('\n').map_or((rest, true), |it| (it.0, false));
            self.place.set((start + whole.len() + 1, last + 1));
            let text = whole.trim_end_matches('\r');
            if !text.starts_with('#') {
                return Some(Line {
                    input: self,
                    number: last + 1,
                    text,
                    rest: text,
                    width: 0,
                    is_last,
                });
            }
        }
    }

    /// The same, without moving on.
    pub fn peek(&self) -> Option<Line<'_>> {
        let (place, line) = (self.place.get(), self.next_line());
        self.place.set(place);
        line
    }

    /// The next line, which must hold `what`.
    pub fn line(&self, what: impl Display) -> Result<Line<'_>, Error> {
        self.next_line().ok_or_else(|| self.error(format_args!("the file ends before {what}")))
    }

    pub fn lines_read(&self) -> usize {
        self.place.get().1
    }

    /// Goes back to the first line.
    pub fn rewind(&self) {
        self.place.take();
    }

    /// So many values as `READ(*,*)` takes them: from as many lines as they need, and with `3*0` for
    /// three zeros. The rest of the last line is passed over.
    pub fn values(&self, count: usize, what: impl Display) -> Result<Vec<f64>, Error> {
        let mut values = Vec::new();
        self.append_values(count, &what, &mut values)?;
        match values.iter().find(|value| !value.is_finite()) {
            Some(value) => Err(self.error(format_args!("{what} is {value}; give a number"))),
            None => Ok(values),
        }
    }

    pub(super) fn append_values(
        &self,
        count: usize,
        what: &dyn Display,
        values: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let end = values.len() + count;
        while values.len() < end {
            let mut line = self.line(format_args!("the end of {what}"))?;
            while let Some(word) = (values.len() < end).then(|| line.word()).flatten() {
                if let Some(value) = fortran_number(word) {
                    values.push(value);
                    continue;
                }
                let repeated = word.split_once('*').and_then(|(times, value)| {
                    Some((times.parse::<usize>().ok()?, fortran_number(value)?))
                });
                let (times, value) =
                    repeated.ok_or_else(|| line.unexpected("a number", what, word))?;
                values.resize(end.min(values.len().saturating_add(times)), value);
            }
        }
        Ok(())
    }

    /// An error at the line that was read last.
    pub fn error(&self, why: impl Display) -> Error {
        self.problem(Problem::Invalid(why.to_string()))
    }

    pub fn problem(&self, problem: Problem) -> Error {
        Error { file: self.path.clone(), line: Some(self.place.get().1.max(1)), problem }
    }

    /// Something in this file that is not simulated.
    pub fn obstacle(&self, what: impl Display) -> Obstacle {
        Obstacle::in_file(&self.path, what)
    }

    /// Says that something in this file is doubtful.
    pub fn warn(&self, what: impl Display) {
        let name = self.path.file_name().unwrap_or_default().display();
        self.warnings.borrow_mut().push(format!("{name}: {what}"));
    }
}

impl<'a> Line<'a> {
    /// From here on, each value has so many columns. With 0, values are words.
    pub fn in_columns(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// The whole line.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// From 1.
    pub fn position_in_file(&self) -> usize {
        self.number
    }

    /// The next word. Words end at spaces, tabs and commas, except in quotes.
    pub fn word(&mut self) -> Option<&'a str> {
        let is_gap = |byte: u8| matches!(byte, b' ' | b'\t' | b',');
        let rest = &self.rest[self.rest.bytes().position(|byte| !is_gap(byte))?..];
        let word;
        (word, self.rest) = match rest.as_bytes()[0] {
            quote @ (b'\'' | b'"') => {
                rest[1..].split_once(char::from(quote)).unwrap_or((&rest[1..], ""))
            }
            _ => rest.split_at(rest.bytes().position(is_gap).unwrap_or(rest.len())),
        };
        Some(word)
    }

    /// The next word in capitals, or nothing.
    pub fn keyword(&mut self) -> String {
        self.word()
            .unwrap_or_default()
            .chars()
            .take(LONGEST_WORD)
            .collect::<String>()
            .to_uppercase()
    }

    /// All the words that are left, in capitals.
    pub fn keywords(mut self) -> Vec<String> {
        std::iter::from_fn(|| self.word().map(str::to_uppercase)).collect()
    }

    /// Takes the next word if it is this one.
    pub fn takes(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let is_next = ahead.word().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        self.rest = if is_next { ahead.rest } else { self.rest };
        is_next
    }

    /// The next word, which must be there.
    pub fn name(&mut self, what: &str) -> Result<&'a str, Error> {
        self.word().ok_or_else(|| self.error(format_args!("the line ends before {what}")))
    }

    /// The next value. As in MODFLOW, one that is left out is zero.
    pub fn number(&mut self, what: &str) -> Result<f64, Error> {
        let number = match self.width {
            0 => match self.word() {
                Some(word) => {
                    fortran_number(word).ok_or_else(|| self.unexpected("a number", &what, word))?
                }
                None if self.is_last => return Err(self.cut_short(&what)),
                None => {
                    self.doubt(format_args!("ends before {what}, which is taken as 0"));
                    0.0
                }
            },
            width => self.field(width, &what)?.map_or(0.0, |field| field.value),
        };
        if number.is_finite() {
            Ok(number)
        } else {
            Err(self.error(format_args!("{what} is {number}; give a number")))
        }
    }

    pub fn integer(&mut self, what: &str) -> Result<i64, Error> {
        let number = self.number(what)?;
        if number.fract() == 0.0 {
            Ok(number as i64)
        } else {
            Err(self.unexpected("a whole number", &what, &number.to_string()))
        }
    }

    /// Takes the next word if it is a number.
    pub fn optional_number(&mut self) -> Option<f64> {
        let mut ahead = *self;
        let number = ahead.word().and_then(fortran_number).filter(|number| number.is_finite())?;
        self.rest = ahead.rest;
        Some(number)
    }

    /// How many there are of something, up to `most`. Fewer than none are none.
    pub fn count(&mut self, what: &str, most: usize, things: &'static str) -> Result<usize, Error> {
        match (self.integer(what)?.max(0) as u64, most as u64) {
            (found, limit) if found > limit => {
                Err(self.problem(Problem::TooLarge { what: things, found, limit }))
            }
            (found, _) => Ok(found as usize),
        }
    }

    /// The number, from 1, of one of so many things. Gives its position, from 0.
    pub fn position(&mut self, what: &str, count: usize) -> Result<usize, Error> {
        match self.integer(what)? {
            number if (1..=count as i64).contains(&number) => Ok(number as usize - 1),
            number => {
                Err(self.error(format_args!("{what} is {number}, and not from 1 to {count}")))
            }
        }
    }

    /// The text of so many columns.
    pub fn columns(&mut self, width: usize) -> &'a str {
        let mut end = width.min(self.rest.len());
        while !self.rest.is_char_boundary(end) {
            end += 1;
        }
        let text;
        (text, self.rest) = self.rest.split_at(end);
        text
    }

    /// The number in so many columns, or up to a comma. `None` if they are blank.
    pub(super) fn field(
        &mut self,
        width: usize,
        what: &dyn Display,
    ) -> Result<Option<Field>, Error> {
        let before = self.rest;
        let mut text = self.columns(width);
        if let Some(comma) = text.bytes().position(|byte| byte == b',') {
            (text, self.rest) = (&text[..comma], &before[comma + 1..]);
        }
        let text = text.trim_ascii();
        if text.is_empty() {
            return Ok(None);
        }
        let value = match fortran_number(text) {
            Some(value) => value,
            None => {
                let joined = fortran_number(&text.replace(' ', "")).ok_or_else(|| {
                    self.unexpected(&format!("a number in {width} columns"), what, text)
                })?;
                if text.split(' ').filter(|part| fortran_number(part).is_some()).count() > 1 {
                    self.doubt(format_args!(
                        "has \"{text}\" in the columns of {what}, which is {joined}"
                    ));
                }
                joined
            }
        };
        let has_exponent = || text[1..].contains(['e', 'E', 'd', 'D', 'q', 'Q', '+', '-']);
        let has_point = text.bytes().any(|byte| byte == b'.');
        Ok(Some(Field { value, has_point, has_exponent: text.is_ascii() && has_exponent() }))
    }

    /// Whether the file ends here, with no end of a line.
    pub(super) fn is_cut_off(&self) -> bool {
        self.is_last && self.rest.is_empty()
    }

    pub(super) fn cut_short(&self, what: &dyn Display) -> Error {
        self.error(format_args!("the file ends before {what}"))
    }

    /// Warns of the first such line in a file.
    pub fn doubt(&self, what: impl Display) {
        if !self.input.has_warned.replace(true) {
            self.input.warn(format_args!("line {} {what}, as in MODFLOW", self.number));
        }
    }

    pub fn unexpected(&self, expected: &str, what: &dyn Display, found: &str) -> Error {
        let found: String = found.chars().take(LONGEST_WORD).collect();
        self.error(format_args!(
            "expected {expected} for {what}, but found \"{}\"",
            found.escape_debug()
        ))
    }

    pub fn error(&self, why: impl Display) -> Error {
        self.problem(Problem::Invalid(why.to_string()))
    }

    pub fn problem(&self, problem: Problem) -> Error {
        Error { file: self.input.path.clone(), line: Some(self.number), problem }
    }

    /// Something on this line that is not simulated.
    pub fn obstacle(&self, what: impl Display) -> Obstacle {
        Obstacle { line: Some(self.number), ..self.input.obstacle(what) }
    }
}

/// A number as it was written in columns.
pub(super) struct Field {
    pub value: f64,
    pub has_point: bool,
    pub has_exponent: bool,
}
