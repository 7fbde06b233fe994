//! A plain text array, as MODFLOW reads one, which the project puts on the map.

use gis::{Crs, Frame, Lattice, Point, Tile};

use super::cell_list;
use super::keys::RasterKeys;
use crate::keys::{Number, Quantities, Quantity, Whole, section};
use crate::values::range::Range::{Any, Positive};
use crate::values::text::quoted;
use crate::values::units::{LENGTH, RATIO};

/// The most values in an array or an XYZ file.
pub(super) const MOST_VALUES: usize = 25_000_000;
/// MODFLOW's marks of dry and inactive cells, such as 1e30, are larger than this.
pub(super) const NO_VALUE: f64 = 1e29;
pub(super) const AS_ARRAY: &str =
    "; for a plain array of numbers, give `upper_left` and `cell_size`";
/// How a spreadsheet's errors begin. They are not comments.
const CELL_ERRORS: [&str; 7] = ["#N/A", "#DIV/", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
/// Fewer numbers may count up by chance.
const FEWEST_LABELS: usize = 5;

section! {
    /// Puts a plain text array on the map. Its first row is the northern one.
    struct ArrayKeys {
        /// The x and y of the outer upper left corner of a plain text array.
        upper_left: Quantities<2>(RATIO, Any),
        /// The x and y of the outer lower left corner of a plain text array.
        lower_left: Quantities<2>(RATIO, Any),
        /// The side of a cell of a plain text array.
        cell_size: Quantity(LENGTH, Positive),
        /// The rows and columns of a plain text array, if its rows are not a line each.
        shape: Quantities<2>(RATIO, Positive),
        /// The degrees by which a plain text array is turned anticlockwise about its corner.
        rotation: Number(Any),
        /// For a MODFLOW list of layers, rows and columns, the column of its values, from 4.
        list_column: Whole(cell_list::FIRST_VALUE..=100),
    }
}

/// Where an array lies, before its size is known.
pub(super) struct Grid {
    corner: Point,
    is_lower: bool,
    cell_size: f64,
    rotation: f64,
    map_unit: f64,
    shape: Option<[usize; 2]>,
    list_column: Option<usize>,
}

impl ArrayKeys {
    pub(super) fn is_given(&self) -> bool {
        !self.at.given.is_empty()
    }

    pub(super) fn grid(&self, raster: &RasterKeys, map_unit: Option<f64>) -> Option<Grid> {
        raster.refuse_parts();
        if raster.paths().len() > 1 {
            return raster.file.error("must be one path, since an array has one corner");
        }
        let (cell_size, is_lower) = (self.cell_size.require(), self.lower_left.is_given);
        let corner = if is_lower {
            self.upper_left.refuse("beside `lower_left`");
            self.lower_left.get()
        } else {
            self.upper_left.require()
        };
        let shape = match self.shape.unless_wrong()? {
            Some(shape) if shape.iter().any(|count| count.fract() != 0.0) => {
                return self.shape.error("must be whole numbers of rows and columns");
            }
            shape => shape.map(|shape| shape.map(|count| count as usize)),
        };
        let map_unit = raster.crs.get().map_or(map_unit, Crs::metres_per_unit).or_else(|| {
            self.at.error("an array's corner cannot be in degrees; give a projected `crs`")
        })?;
        let rotation = self.rotation.value.unwrap_or(0.0);
        let list_column = self.list_column.unless_wrong()?.copied();
        if list_column.is_some()
            && self.shape.require()?.iter().product::<f64>() > MOST_VALUES as f64
        {
            return self.shape.error(format_args!("may have at most {MOST_VALUES} cells"));
        }
        let (corner, cell_size) = (*corner?, *cell_size?);
        Some(Grid { corner, is_lower, cell_size, rotation, map_unit, shape, list_column })
    }
}

impl Grid {
    pub fn read(&self, text: &str) -> Result<Tile, String> {
        let (values, [rows, columns]) = match self.list_column.zip(self.shape) {
            Some((column, shape)) => (cell_list::read(text, column, shape)?, shape),
            None => self.read_array(text)?,
        };
        let sizes = |count| vec![self.cell_size; count];
        let frame = Frame::new(&sizes(columns), &sizes(rows), self.map_unit, None);
        let corner = [0.0, if self.is_lower { frame.size()[1] } else { 0.0 }];
        let warning = labels(&values, columns).map(|line| {
            format!("its first {line} counts up by one; if those are labels, remove them")
        });
        let frame = frame.placed(corner, self.corner, self.rotation);
        let mut tile = Tile::new(Lattice::of(&frame), values);
        tile.warnings.extend(warning);
        Ok(tile)
    }

    fn read_array(&self, text: &str) -> Result<(Vec<f64>, [usize; 2]), String> {
        let (mut values, mut lines) = (Vec::new(), Vec::new());
        for (line, number) in text.lines().zip(1..) {
            let before = values.len();
            add_line(line, &mut values).map_err(|why| format!("line {number}: {why}"))?;
            lines.extend((values.len() > before).then_some((number, values.len() - before)));
        }
        let shape = self.shape_of(&lines, values.len())?;
        Ok((values, shape))
    }

    /// From the number and the length of each line that has values.
    fn shape_of(&self, lines: &[(usize, usize)], count: usize) -> Result<[usize; 2], String> {
        const WRAPPED: &str = "if its rows are not a line each, give `shape = [rows, columns]`";
        let &(_, length) = lines.first().ok_or("it holds no number")?;
        let odd = lines.iter().find(|line| line.1 != length);
        match (self.shape, odd) {
            (Some([rows, columns]), _) if rows.checked_mul(columns) != Some(count) => Err(format!(
                "it holds {count} values, and `shape` says {rows} rows of {columns}; correct one"
            )),
            (Some([rows, columns]), None)
                if [columns, rows] == [lines.len(), length] && !columns.is_multiple_of(rows) =>
            {
                Err(format!(
                    "it has {columns} lines of {rows} values; give `shape = [{columns}, {rows}]`"
                ))
            }
            (Some(shape), _) => Ok(shape),
            (None, Some((number, other))) => Err(format!(
                "line {number} has {other} values, and the first has {length}; {WRAPPED}"
            )),
            (None, None) if lines.len() == 1 || length == 1 => {
                Err(format!("it holds its {count} values in one line or column; {WRAPPED}"))
            }
            (None, None) => Ok([lines.len(), length]),
        }
    }
}

/// The line that seems to number the others, as a spreadsheet or a data frame does.
fn labels(values: &[f64], columns: usize) -> Option<&'static str> {
    let counts_up = |first: usize, step: usize, length: usize| {
        let line = values.iter().skip(first).step_by(step).take(length);
        length >= FEWEST_LABELS
            && matches!(values.get(first), Some(0.0 | 1.0))
            && line.zip(0..).all(|(&value, index)| value == values[first] + f64::from(index))
    };
    let rows = values.len() / columns;
    if counts_up(0, 1, columns) && !counts_up(columns, 1, columns) {
        Some("row")
    } else {
        (counts_up(0, columns, rows) && !counts_up(1, columns, rows)).then_some("column")
    }
}

fn without_comment(line: &str) -> &str {
    let is_comment = |&at: &usize| {
        line[..at].chars().next_back().is_none_or(char::is_whitespace)
            && !CELL_ERRORS.iter().any(|error| line[at..].starts_with(error))
    };
    let start = line.match_indices(['#', '!']).map(|(at, _)| at).find(is_comment);
    &line[..start.unwrap_or(line.len())]
}

/// The words of a line before any comment, between blanks, commas or semicolons.
pub(super) fn words(line: &str) -> Result<Vec<&str>, String> {
    let line = without_comment(line).trim().trim_end_matches([',', ';']);
    // Between blanks or semicolons, a comma may be a decimal mark or may set off thousands.
    let is_joined = |word: &&str| word.trim_matches(',').contains(',') && word.len() < line.len();
    if let Some(word) = line.split([' ', '\t', ';']).find(is_joined) {
        let word = quoted(word);
        return Err(format!("{word} may be one number or two; write decimals with a point"));
    } else if !line.is_empty() && line.split([',', ';']).any(|part| part.trim().is_empty()) {
        return Err("a value is left out; write `nan` for one that is missing".to_owned());
    }
    let words = line.split([',', ';']).flat_map(str::split_whitespace);
    Ok(words.map(|word| word.trim_matches('"')).collect())
}

/// Numbers as Fortran reads them, where `3*1.5` is three of 1.5.
pub(super) fn add_line(line: &str, values: &mut Vec<f64>) -> Result<(), String> {
    for word in words(line)? {
        let (count, number) = word.split_once('*').unwrap_or(("1", word));
        let (Ok(count), Some(number)) = (count.parse::<usize>(), modflow::fortran_number(number))
        else {
            return Err(format!("{} is not a number; correct or remove it", quoted(word)));
        };
        if count > MOST_VALUES - values.len() {
            return Err(format!("the limit is {MOST_VALUES} values"));
        }
        let number = if number.abs() < NO_VALUE { number } else { f64::NAN };
        values.resize(values.len() + count, number);
    }
    Ok(())
}
