//! Arrays, each after a line that says where it is and how it is written.

use std::fmt::Display;

use super::binary::Binary;
use super::files::Files;
use super::format::Format;
use super::text::{Input, Line};
use super::trace::Item;
use crate::deck::Array;
use crate::error::Error;

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// Each starts on a new line.
    pub rows: usize,
    pub columns: usize,
    /// Whether a binary file holds it as whole numbers.
    pub is_whole: bool,
}

impl Shape {
    pub fn list(length: usize) -> Self {
        Self::grid(1, length)
    }

    pub fn grid(rows: usize, columns: usize) -> Self {
        Self { rows, columns, is_whole: false }
    }

    pub fn whole_numbers(self) -> Self {
        Self { is_whole: true, ..self }
    }
}

enum Place<'a> {
    Constant,
    Internal,
    /// A negative unit is binary.
    Unit(i64),
    File(&'a str),
}

/// The line before an array.
struct Control<'a> {
    place: Place<'a>,
    factor: f64,
    /// In capitals.
    format: String,
}

impl<'a> Control<'a> {
    fn of(start: Line<'a>, what: &dyn Display) -> Result<Self, Error> {
        let mut line = start;
        let place = match &*line.keyword() {
            "CONSTANT" => Place::Constant,
            "INTERNAL" => Place::Internal,
            "EXTERNAL" => Place::Unit(line.integer("the unit")?),
            "OPEN/CLOSE" => Place::File(line.name("the file's name")?),
            _ => {
                return Self::in_columns(start).map_err(|_| {
                    let expected = "CONSTANT, INTERNAL, EXTERNAL, OPEN/CLOSE or a unit";
                    start.unexpected(expected, what, start.text().trim())
                });
            }
        };
        let factor = line.number("the array's multiplier")?;
        // MODFLOW needs quotes around a format with commas, but what is meant is plain without.
        let mut format = line.keyword();
        while format.matches('(').count() > format.matches(')').count()
            && let Some(more) = line.word()
        {
            format = format!("{format},{}", more.to_uppercase());
        }
        Ok(Self { place, factor, format })
    }

    fn in_columns(line: Line<'a>) -> Result<Self, Error> {
        let mut line = line.in_columns(10);
        let (unit, factor) = (line.integer("the unit")?, line.number("the multiplier")?);
        let place = if unit == 0 { Place::Constant } else { Place::Unit(unit) };
        Ok(Self { place, factor, format: line.columns(20).trim().to_uppercase() })
    }
}

impl Files {
    /// The next array of a file.
    pub fn array(&self, input: &Input, shape: Shape, what: impl Display) -> Result<Array, Error> {
        let item = |array: &Array| Item::Array(what.to_string(), Some(array.clone()));
        self.traced(&input.path, || self.read_array(input, shape, &what), item)
    }

    fn read_array(&self, input: &Input, shape: Shape, what: &dyn Display) -> Result<Array, Error> {
        let line = input.line(what)?;
        let Control { place, factor, format } = Control::of(line, what)?;
        let from_text = |input: &Input| text(input, &format, shape, what, &line);
        let from_binary = |file: &Binary| {
            let count = shape.rows * shape.columns;
            file.array(count, shape.is_whole).ok_or_else(|| {
                let name = file.path.display();
                line.error(format_args!(
                    "{name} holds no binary array of {count} values for {what}, or is cut short"
                ))
            })
        };
        let is_binary = format == "(BINARY)";
        let mut values = match place {
            Place::Constant => return Ok(Array::Constant(factor)),
            Place::Internal => from_text(input),
            Place::Unit(unit) if is_binary || unit < 0 => {
                from_binary(self.binary_unit(unit.saturating_abs(), &line)?)
            }
            Place::Unit(unit) if line.text().trim_start().starts_with(['E', 'e']) => {
                from_text(self.unit(unit, &line)?)
            }
            Place::Unit(unit) => from_text(self.unit_or_own(unit, input, &line)?),
            Place::File(name) if is_binary => from_binary(&self.binary(name, &line)?),
            Place::File(name) => from_text(&self.text(name, &line)?),
        }?;
        // A multiplier of 0 means 1.
        if factor != 0.0 {
            values.iter_mut().for_each(|value| *value *= factor);
        }
        Ok(Array::Values(values))
    }
}

fn text(
    input: &Input,
    format: &str,
    shape: Shape,
    what: &dyn Display,
    control: &Line<'_>,
) -> Result<Vec<f64>, Error> {
    let unknown = || control.unexpected("(FREE), (BINARY) or a Fortran format", what, format);
    let format =
        (format != "(FREE)").then(|| Format::parse(format).ok_or_else(unknown)).transpose()?;
    let mut values = Vec::with_capacity(shape.rows * shape.columns);
    for _ in 0..shape.rows {
        match &format {
            Some(format) => format.read(input, shape.columns, what, &mut values)?,
            None => input.append_values(shape.columns, what, &mut values)?,
        }
    }
    Ok(values)
}
