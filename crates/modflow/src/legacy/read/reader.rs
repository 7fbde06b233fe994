//! What every package is read with: the grid's shape, and the forms of lines, layers and lists.

use std::fmt::Display;

use super::arrays::Shape;
use super::binary::Binary;
use super::files::Files;
use super::parameters::Parameters;
use super::text::{Input, Line};
use super::trace::Item;
use crate::deck::Array;
use crate::error::Error;

/// The columns of a value in fixed format.
const WIDTH: usize = 10;

pub(crate) struct Reader<'a> {
    pub files: &'a Files,
    /// Layers, rows and columns.
    pub shape: [usize; 3],
    pub periods: usize,
    /// Whether values are words (FREE in BAS6), and not in columns.
    pub is_free: bool,
    pub parameters: Parameters,
}

impl Reader<'_> {
    /// The cells in a layer.
    pub fn places(&self) -> usize {
        self.shape[1] * self.shape[2]
    }

    pub fn plan(&self) -> Shape {
        Shape::grid(self.shape[1], self.shape[2])
    }

    /// The next array with a value for each cell of a layer.
    pub fn layer(&self, input: &Input, what: impl Display) -> Result<Array, Error> {
        self.files.array(input, self.plan(), what)
    }

    /// A line whose values are in tens of columns, unless the model is in free format.
    pub fn formatted<'i>(&self, line: Line<'i>) -> Line<'i> {
        line.in_columns(if self.is_free { 0 } else { WIDTH })
    }

    /// The next such line.
    pub fn line<'i>(&self, input: &'i Input, what: impl Display) -> Result<Line<'i>, Error> {
        input.line(what).map(|line| self.formatted(line))
    }

    /// So many numbers. In free format they may [run over lines](Input::values).
    pub fn numbers(
        &self,
        input: &Input,
        count: usize,
        what: impl Display,
    ) -> Result<Vec<f64>, Error> {
        if self.is_free {
            return input.values(count, what);
        }
        let (mut line, what) = (self.line(input, &what)?, what.to_string());
        (0..count).map(|_| line.number(&what)).collect()
    }

    /// The cell of the next layer, row and column.
    pub fn cell(&self, line: &mut Line<'_>) -> Result<usize, Error> {
        Ok(line.position("the layer", self.shape[0])? * self.places() + self.place(line)?)
    }

    /// The place in a layer of the next row and column.
    pub fn place(&self, line: &mut Line<'_>) -> Result<usize, Error> {
        let [_, rows, columns] = self.shape;
        Ok(line.position("the row", rows)? * columns + line.position("the column", columns)?)
    }

    /// A cell in words.
    pub fn describe(&self, cell: usize) -> String {
        let [layer, row, column] =
            [cell / self.places(), cell % self.places() / self.shape[2], cell % self.shape[2]];
        format!("layer {}, row {}, column {}", layer + 1, row + 1, column + 1)
    }

    /// A list of `count` lines, which may stand in another file (EXTERNAL or OPEN/CLOSE). `entry` gets
    /// each [formatted](Self::formatted) line, and the list's factor (SFAC). A binary one has so many
    /// `columns`.
    pub fn list<T>(
        &self,
        input: &Input,
        count: usize,
        columns: usize,
        entry: impl FnMut(Line<'_>, f64) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let read = || self.read_list(input, count, columns, entry);
        self.files.traced(&input.path, read, |_| Item::List(count))
    }

    fn read_list<T>(
        &self,
        input: &Input,
        count: usize,
        columns: usize,
        mut entry: impl FnMut(Line<'_>, f64) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let Some(mut first) = input.peek().filter(|_| count > 0) else {
            return if count > 0 {
                Err(input.error("the file ends before a list"))
            } else {
                Ok(Vec::new())
            };
        };
        let (files, start, mut is_text, opened) =
            (self.files, first, true, std::cell::OnceCell::new());
        let mut as_text = |file: &Binary| {
            is_text = false;
            let rows = file.list(count, columns).ok_or_else(|| {
                start.error(format_args!(
                    "{} holds no binary list of {count} cells",
                    file.path.display()
                ))
            })?;
            let line =
                |row: &[f64]| row.iter().map(|it| format!("{it} ")).collect::<String>() + "\n";
            Ok(files.input(
                file.path.clone(),
                rows.chunks(columns).map(line).collect::<String>().into(),
            ))
        };
        let source = if first.takes("EXTERNAL") {
            input.next_line();
            match first.integer("the unit")? {
                unit if files.is_binary(unit) => {
                    let text = as_text(files.binary_unit(unit, &first)?)?;
                    opened.get_or_init(|| text)
                }
                unit => files.unit(unit, &first)?,
            }
        } else if first.takes("OPEN/CLOSE") {
            input.next_line();
            let name = first.name("the file's name")?;
            let text = if first.takes("(BINARY)") {
                as_text(&files.binary(name, &first)?)
            } else {
                files.text(name, &first)
            }?;
            opened.get_or_init(|| text)
        } else {
            input
        };
        let mut factor = 1.0;
        if let Some(mut line) = source.peek()
            && line.takes("SFAC")
        {
            source.next_line();
            factor = line.number("SFAC")?;
        }
        let read = |number| {
            let line = source.line(format_args!("entry {number} of a list of {count}"))?;
            entry(if is_text { self.formatted(line) } else { line }, factor)
        };
        (1..=count).map(read).collect()
    }
}
