//! A raster as lines of x, y and a value, in any order.

use std::path::Path;

use gis::{Frame, Lattice, Tile};

use super::array::{MOST_VALUES, NO_VALUE};
use crate::values::text::{folded, quoted};

/// How far a point may lie from the centre of its cell, as a share of the cell, by rounding.
const OFF_CENTRE: f64 = 0.1;
/// With more cells than this for each point, the points are scattered.
const MOST_CELLS_A_POINT: f64 = 20.0;
/// The names of a first column that holds y.
const NORTHINGS: [&str; 5] = ["y", "lat", "latitude", "north", "northing"];
const SCATTERED: &str = "its points are not the centres of a regular grid; to interpolate between \
                         them, give it a header and write { samples = \"...\", column = \"...\" }";

pub(super) fn may_be(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    ["xyz", "txt", "csv", "dat", "asc"].iter().any(|known| extension == *known)
}

/// Three words. A comma is the decimal mark where something else parts them.
fn words(line: &str) -> Option<[&str; 3]> {
    let split = |marks: &[char]| {
        let mut words =
            line.split(marks).map(|it| it.trim_matches([' ', '"'])).filter(|it| !it.is_empty());
        let three = [words.next()?, words.next()?, words.next()?];
        (words.next().is_none() && !three.iter().any(|word| word.ends_with(','))).then_some(three)
    };
    split(&[';', '\t']).or_else(|| split(&[' ', '\t'])).or_else(|| split(&[',']))
}

fn points(text: &str) -> Result<Vec<[f64; 3]>, String> {
    let number =
        |word: &str| word.parse().ok().or_else(|| modflow::fortran_number(&word.replace(',', ".")));
    let (mut points, mut is_north_first) = (Vec::new(), false);
    for (line, at) in text.lines().map(str::trim).zip(1..) {
        let is_number = |letter: char| letter.is_ascii_digit() || "+-.".contains(letter);
        if line.starts_with('#') || !line.contains(char::is_alphanumeric) {
            continue;
        } else if points.is_empty() && !line.trim_start_matches('"').starts_with(is_number) {
            let first = line.split([' ', '\t', ',', ';', '(', '_']).next().unwrap_or_default();
            is_north_first = NORTHINGS.contains(&&*folded(first));
            continue;
        }
        match words(line).map(|words| words.map(number)) {
            Some([Some(x), Some(y), Some(value)]) if x.abs() < NO_VALUE && y.abs() < NO_VALUE => {
                let value = if value.abs() < NO_VALUE { value } else { f64::NAN };
                points.push(if is_north_first { [y, x, value] } else { [x, y, value] });
            }
            _ if points.is_empty() => break,
            _ => {
                return Err(format!(
                    "line {at}: {} is not x, y and a value; correct it",
                    quoted(line)
                ));
            }
        }
    }
    if points.is_empty() {
        return Err(
            "it is in none of the formats that can be read, nor lines of x, y and a value; for \
                    a plain array of numbers, give `upper_left` and `cell_size`"
                .to_owned(),
        );
    }
    Ok(points)
}

/// Evenly spaced coordinates.
struct Axis {
    first: f64,
    step: f64,
    count: f64,
}

impl Axis {
    fn through(mut places: Vec<f64>) -> Option<Self> {
        places.sort_unstable_by(f64::total_cmp);
        let (first, span) = (places[0], places[places.len() - 1] - places[0]);
        let gaps = places.windows(2).map(|pair| pair[1] - pair[0]);
        let mut gaps: Vec<f64> = gaps.filter(|&gap| gap > 1e-7 * span).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        let usual = *gaps.get(gaps.len().checked_sub(1)? / 2)?;
        // Rounding makes one gap too rough a measure of the whole span.
        let steps: f64 = gaps.iter().map(|gap| (gap / usual).round()).sum();
        Some(Self { first, step: span / steps, count: steps + 1.0 })
    }

    fn index(&self, place: f64) -> Option<usize> {
        let steps = (place - self.first) / self.step;
        ((steps - steps.round()).abs() <= OFF_CENTRE).then_some(steps.round() as usize)
    }
}

pub(super) fn read(text: &str, warn: &dyn Fn(String)) -> Result<Tile, String> {
    let points = points(text)?;
    let axis = |axis: usize| Axis::through(points.iter().map(|point| point[axis]).collect());
    let (across, up) = axis(0).zip(axis(1)).ok_or(SCATTERED)?;
    let cells = across.count * up.count;
    if cells > MOST_CELLS_A_POINT * points.len() as f64 {
        return Err(SCATTERED.to_owned());
    } else if cells > MOST_VALUES as f64 {
        return Err(format!(
            "it has {cells} cells, and the limit is {MOST_VALUES}; crop or coarsen it"
        ));
    }
    let (columns, rows) = (across.count as usize, up.count as usize);
    let (mut values, mut cell) = (vec![None; columns * rows], 0);
    for &[x, y, value] in &points {
        let (column, row) = across.index(x).zip(up.index(y)).ok_or(SCATTERED)?;
        cell = (rows - 1 - row) * columns + column;
        if values[cell].replace(value).is_some_and(|other| other.total_cmp(&value).is_ne()) {
            return Err(format!("it has two values at x {x}, y {y}; remove one"));
        }
    }
    let absent = || (0..values.len()).filter(|&it| values[it].is_none());
    let in_last_row = absent().all(|it| it / columns == cell / columns);
    if let count @ 1.. = absent().count()
        && (in_last_row || absent().all(|it| it % columns == cell % columns))
    {
        warn(format!("its last line of cells lacks {count} point(s); was the file cut short?"));
    }
    let frame = Frame::new(&vec![across.step; columns], &vec![up.step; rows], 1.0, None);
    let lower_left_centre = [0.5 * across.step, (up.count - 0.5) * up.step];
    let frame = frame.placed(lower_left_centre, [across.first, up.first], 0.0);
    let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect();
    Ok(Tile::new(Lattice::of(&frame), values))
}
