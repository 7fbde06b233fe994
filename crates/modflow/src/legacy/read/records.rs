//! Forms of input that the packages of streams, lakes and the unsaturated zone share.

use super::format::Format;
use super::reader::Reader;
use super::text::{Input, Line};
use crate::error::Error;

impl Input {
    /// So many values in a Fortran format, or with none as `READ(*,*)` takes them.
    pub(super) fn record(
        &self,
        format: Option<&str>,
        count: usize,
        what: &str,
    ) -> Result<Vec<f64>, Error> {
        let Some(format) = format.and_then(Format::parse) else { return self.values(count, what) };
        let mut values = Vec::new();
        format.read(self, count, &what, &mut values)?;
        match values.iter().find(|value| !value.is_finite()) {
            Some(value) => Err(self.error(format_args!("{what} is {value}; give a number"))),
            None => Ok(values),
        }
    }

    pub(super) fn skip_blank_lines(&self) {
        while self.peek().is_some_and(|line| line.text().trim().is_empty()) {
            self.next_line();
        }
    }

    /// Reads options, in a block or on bare lines, and gives the first line of numbers, which holds
    /// `next`. `option` gets each with the rest of its line, and says whether it knows it.
    pub(super) fn options(
        &self,
        next: &str,
        mut option: impl FnMut(&str, &mut Line<'_>) -> Result<bool, Error>,
    ) -> Result<Line<'_>, Error> {
        loop {
            let mut line = self.line(next)?;
            if { line }.optional_number().is_some() {
                return Ok(line);
            }
            let first = line.keyword();
            if ["", "OPTIONS", "END"].contains(&&*first) {
                continue;
            } else if !option(&first, &mut line)? {
                return Err(line.unexpected("an option, or a number", &next, &first));
            }
            while option(&line.keyword(), &mut line)? {}
        }
    }
}

impl Reader<'_> {
    /// The programs take a negative `what` as it is, though it has no meaning. That is an obstacle.
    pub(super) fn not_negative(&self, input: &Input, value: f64, what: &str) -> f64 {
        if value < 0.0 {
            self.files.meet(input.obstacle(format_args!("a negative {what}")));
        }
        value.max(0.0)
    }
}
