//! Arrays: constant, inline, and in other files of text or binary.

use std::collections::HashMap;

use super::files::Files;
use super::text::{Blocks, Line, Text, fortran_number};
use crate::deck::Array;
use crate::error::{Error, Problem};

/// The bytes before the values of a binary array.
const BINARY_HEADER: usize = 52;

/// How an array is laid out in a file.
#[derive(Debug, Clone, Copy)]
pub(in crate::mf6) struct Shape {
    length: usize,
    layers: usize,
    columns: usize,
    /// Fortran reads some arrays a row at a time, and drops the rest of the line after each row.
    by_rows: bool,
    whole_numbers: bool,
}

impl Shape {
    pub fn list(length: usize) -> Self {
        Self { length, layers: 1, columns: length, by_rows: false, whole_numbers: false }
    }

    /// One value for each cell.
    pub fn grid(layers: usize, rows: usize, columns: usize) -> Self {
        Self { layers, columns, ..Self::list(layers * rows * columns) }
    }

    pub fn length(self) -> usize {
        self.length
    }

    /// One value for each cell of a layer.
    pub fn layer(self) -> Self {
        Self { length: self.length / self.layers, layers: 1, ..self }
    }

    pub fn by_rows(self) -> Self {
        Self { by_rows: true, ..self }
    }

    pub fn whole_numbers(self) -> Self {
        Self { whole_numbers: true, ..self }
    }

    /// Reads the array that follows `name` in `lines`.
    pub fn read<'a>(
        self,
        name: &Line<'a>,
        lines: &mut impl Iterator<Item = Line<'a>>,
        files: &Files,
    ) -> Result<Array, Error> {
        if name.has(1, "NETCDF") {
            return Err(name.error(Problem::UnreadableForm("an array in a NetCDF file")));
        }
        if !name.has(1, "LAYERED") {
            return self.read_one(name, lines, files);
        }
        let layer = self.layer().by_rows();
        let mut values = Vec::new();
        for _ in 0..self.layers {
            match layer.read_one(name, lines, files)? {
                only if self.layers == 1 => return Ok(only),
                array => values.append(&mut array.scaled(layer.length, 1.0)),
            }
        }
        Ok(Array::Values(values))
    }

    /// Reads a control line and its values.
    fn read_one<'a>(
        self,
        name: &Line<'a>,
        lines: &mut impl Iterator<Item = Line<'a>>,
        files: &Files,
    ) -> Result<Array, Error> {
        let control = lines.next().ok_or_else(|| {
            name.error(Problem::Missing(
                "this array's CONSTANT, INTERNAL or OPEN/CLOSE line".to_owned(),
            ))
        })?;
        let mut values = match control.keyword().as_str() {
            "CONSTANT" => return control.number(1).map(Array::Constant),
            "INTERNAL" => self.text_values(&control, lines)?,
            "OPEN/CLOSE" if control.is_binary() => {
                self.binary_values(&control, &files.bytes(&control, 1)?.1)?
            }
            "OPEN/CLOSE" => self.text_values(&control, &mut files.text(&control, 1)?.lines())?,
            _ => return Err(control.expected("CONSTANT, INTERNAL or OPEN/CLOSE", 0)),
        };
        let factor = control
            .words()
            .position(|word| word.eq_ignore_ascii_case("FACTOR"))
            .map(|index| control.number(index + 1))
            .transpose()?;
        // MODFLOW takes a factor of zero to mean none.
        if let Some(factor) = factor.filter(|&factor| factor != 0.0) {
            values.iter_mut().for_each(|value| *value *= factor);
        }
        Ok(Array::Values(values))
    }

    fn text_values<'a>(
        self,
        control: &Line<'_>,
        lines: &mut impl Iterator<Item = Line<'a>>,
    ) -> Result<Vec<f64>, Error> {
        let mut values = Vec::new();
        while values.len() < self.length {
            let line = lines.next().ok_or_else(|| {
                control.error(Problem::ShortArray { found: values.len(), needed: self.length })
            })?;
            let end = if self.by_rows {
                (values.len() / self.columns + 1) * self.columns
            } else {
                self.length
            };
            for (index, word) in line.words().enumerate() {
                if values.len() == end {
                    break;
                }
                match repeated_number(word) {
                    Some((count, value)) => {
                        values.resize(values.len().saturating_add(count).min(end), value)
                    }
                    None if index == 0 => {
                        return Err(line.error(Problem::ShortArray {
                            found: values.len(),
                            needed: self.length,
                        }));
                    }
                    // A remark after a whole row is harmless. Anywhere else it may be a mistyped value.
                    None if values.len() % self.columns == 0 || word.starts_with(['#', '!']) => {
                        break;
                    }
                    None => return Err(line.expected("a number", index)),
                }
            }
        }
        Ok(values)
    }

    fn binary_values(self, control: &Line<'_>, bytes: &[u8]) -> Result<Vec<f64>, Error> {
        let size = if self.whole_numbers { size_of::<i32>() } else { size_of::<f64>() };
        let data = without_headers(bytes, size, self.length);
        let values: Vec<f64> = if self.whole_numbers {
            data.as_chunks()
                .0
                .iter()
                .take(self.length)
                .map(|&bytes| i32::from_le_bytes(bytes).into())
                .collect()
        } else {
            data.as_chunks()
                .0
                .iter()
                .take(self.length)
                .map(|&bytes| f64::from_le_bytes(bytes))
                .collect()
        };
        if values.len() == self.length {
            Ok(values)
        } else {
            Err(control.error(Problem::ShortArray { found: values.len(), needed: self.length }))
        }
    }
}

/// The values in a binary file, each of this `size`. Where it holds more than `length`, it may have a
/// record for each layer, as a file of heads does.
fn without_headers(mut bytes: &[u8], size: usize, length: usize) -> Vec<u8> {
    let (is_one_record, mut data) = (bytes.len() <= BINARY_HEADER + size * length, Vec::new());
    while let Some((header, rest)) = bytes.split_first_chunk::<BINARY_HEADER>()
        && data.len() < size * length
    {
        let whole = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]) as usize;
        let count = whole(10).saturating_mul(whole(11));
        let is_part = !is_one_record && count > 0 && length.is_multiple_of(count);
        let values;
        (values, bytes) =
            rest.split_at(rest.len().min(size * if is_part { count } else { length }));
        data.extend_from_slice(values);
    }
    data
}

/// A number and how often it stands: once, or as in `3*1.5`.
fn repeated_number(word: &str) -> Option<(usize, f64)> {
    fortran_number(word).map(|value| (1, value)).or_else(|| {
        let (count, value) = word.split_once('*')?;
        Some((count.parse().ok()?, fortran_number(value)?))
    })
}

/// The arrays of a GRIDDATA block, by name.
pub(super) struct GridData<'a> {
    text: &'a Text,
    arrays: HashMap<&'a str, Array>,
}

impl<'a> GridData<'a> {
    pub fn read(
        blocks: &Blocks<'a>,
        shapes: &[(&'static str, Shape)],
        files: &Files,
    ) -> Result<Self, Error> {
        Self::of_lines(blocks.text, blocks.lines("GRIDDATA").copied(), shapes, files)
    }

    /// The same for the lines of any block.
    pub fn of_lines(
        text: &'a Text,
        mut lines: impl Iterator<Item = Line<'a>>,
        shapes: &[(&'a str, Shape)],
        files: &Files,
    ) -> Result<Self, Error> {
        let mut arrays = HashMap::new();
        while let Some(line) = lines.next() {
            let &(name, shape) = shapes
                .iter()
                .find(|(name, _)| line.is(name))
                .ok_or_else(|| line.expected("the name of one of this package's arrays", 0))?;
            arrays.insert(name, shape.read(&line, &mut lines, files)?);
        }
        Ok(Self { text, arrays })
    }

    pub fn take(&mut self, name: &str) -> Option<Array> {
        self.arrays.remove(name)
    }

    pub fn require(&mut self, name: &str) -> Result<Array, Error> {
        self.take(name).ok_or_else(|| self.text.missing(format_args!("the array {name}")))
    }
}
