//! A raster as lines of x, y and a value, in any order.

use std::path::Path;

use gis::{Frame, Lattice, Tile};

use super::array::{AS_ARRAY, MOST_VALUES, NO_VALUE};
use crate::values::text::{folded, quoted};

/// How far a point may lie from the centre of its cell, as a share of the cell, by rounding.
const OFF_CENTRE: f64 = 0.1;
/// With more cells than this for each point, the points are scattered.
const MOST_CELLS_A_POINT: f64 = 20.0;
const EASTINGS: &[&str] = &["x", "lon", "long", "longitude", "east", "easting"];
const NORTHINGS: &[&str] = &["y", "lat", "latitude", "north", "northing"];
/// The names of a column that numbers the lines. R and pandas give it none.
const ROW_LABELS: &[&str] = &["", "id", "fid", "objectid", "pointid"];
const AS_SAMPLES: &str = "to interpolate between points, give the file a header and write \
                          { samples = \"...\", column = \"...\" }";

pub(super) fn may_be(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    ["xyz", "txt", "csv", "dat", "asc"].iter().any(|known| extension == *known)
}

/// A comma is the decimal mark where something else parts the words.
fn words(line: &str) -> Vec<&str> {
    let spaced = || line.split_whitespace().filter(|word| !word.starts_with(['(', '[']));
    let words: Vec<&str> = if line.contains(';') {
        line.split(';').collect()
    } else if spaced().count() >= 3
        && !spaced().any(|word| word.ends_with(',') || word.matches(',').count() > 1)
    {
        spaced().collect()
    } else {
        line.split([',', '\t']).collect()
    };
    words.into_iter().map(|word| word.trim().trim_matches('"')).collect()
}

/// Where x, y and the value stand on a line, and how many words that has.
struct Columns {
    places: [usize; 3],
    count: usize,
    unit: Option<String>,
}

impl Columns {
    /// By their names if the `header` has them, and else in that order.
    fn of(header: &str) -> Result<Self, String> {
        let names = words(header);
        let is_among = |at: usize, known: &[&str]| {
            names[at].split(['_', ' ', '(', '[']).any(|word| known.contains(&&*folded(word)))
        };
        let find = |known| (0..names.len()).find(|&at| is_among(at, known));
        let unit_in = |text: &str| {
            let text = text.trim_end_matches('"').strip_suffix([')', ']'])?;
            Some(text.rsplit_once(['(', '['])?.1.to_owned())
        };
        let Some((x, y)) = find(EASTINGS).zip(find(NORTHINGS)).filter(|(x, y)| x != y) else {
            return Ok(Self { places: [0, 1, 2], count: 3, unit: unit_in(header) });
        };
        let is_value =
            |&at: &usize| at != x && at != y && !ROW_LABELS.contains(&&*folded(names[at]));
        match (0..names.len()).filter(is_value).collect::<Vec<_>>()[..] {
            [value] => {
                let unit = unit_in(if value + 1 == names.len() { header } else { names[value] });
                Ok(Self { places: [x, y, value], count: names.len(), unit })
            }
            _ => Err(format!("it must have one column beside x and y; {AS_SAMPLES}")),
        }
    }

    fn point(&self, line: &str) -> Option<[f64; 3]> {
        let number = |word: &str| match word.parse() {
            Ok(number) => Some(number),
            Err(_) if ["", "NA"].contains(&word) => Some(f64::NAN),
            Err(_) => modflow::fortran_number(&word.replace(',', ".")),
        };
        let words = Some(words(line)).filter(|words| words.len() >= self.count)?;
        let [x, y, value] = self.places.map(|at| number(words[at]));
        let point = [x?, y?, value?].map(|it| if it.abs() < NO_VALUE { it } else { f64::NAN });
        let is_all = words[self.count..].iter().all(|word| word.is_empty());
        (is_all && !(point[0] + point[1]).is_nan()).then_some(point)
    }
}

/// The points, and the unit of their values if the header gives it.
fn points(text: &str) -> Result<(Vec<[f64; 3]>, Option<String>), String> {
    let lines = text.lines().map(str::trim).zip(1..);
    let mut lines = lines.filter(|(line, _)| line.contains(char::is_alphanumeric)).peekable();
    let is_words = |(line, _): &(&str, usize)| {
        !line.trim_start_matches(['"', '+', '-', '.']).starts_with(|it: char| it.is_ascii_digit())
    };
    let header = std::iter::from_fn(|| lines.next_if(is_words)).last().unwrap_or_default().0;
    let columns = Columns::of(header.trim_start_matches(['#', ' ']))?;
    let point = |(line, at)| {
        columns.point(line).ok_or_else(|| {
            format!("line {at}: {} is not x, y and a value; correct it{AS_ARRAY}", quoted(line))
        })
    };
    let points = lines.filter(|(line, _)| !line.starts_with('#')).map(point);
    match points.collect::<Result<Vec<_>, _>>()? {
        points if points.is_empty() => {
            Err("it has no line of numbers, and is in none of the formats that can be read".into())
        }
        points => Ok((points, columns.unit)),
    }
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

pub(super) fn read(text: &str) -> Result<Tile, String> {
    let (points, unit) = points(text)?;
    let scattered = || format!("its points are not the centres of a regular grid; {AS_SAMPLES}");
    let axis = |axis: usize| Axis::through(points.iter().map(|point| point[axis]).collect());
    let (across, up) = axis(0).zip(axis(1)).ok_or_else(scattered)?;
    let cells = across.count * up.count;
    if cells > MOST_CELLS_A_POINT * points.len() as f64 {
        return Err(scattered());
    } else if cells > MOST_VALUES as f64 {
        return Err(format!(
            "it has {cells} cells, and the limit is {MOST_VALUES}; crop or coarsen it"
        ));
    }
    let (columns, rows) = (across.count as usize, up.count as usize);
    let (mut values, mut cell) = (vec![None; columns * rows], 0);
    for &[x, y, value] in &points {
        let (column, row) = across.index(x).zip(up.index(y)).ok_or_else(scattered)?;
        cell = (rows - 1 - row) * columns + column;
        if values[cell].replace(value).is_some_and(|other| other.total_cmp(&value).is_ne()) {
            return Err(format!("it has two values at x {x}, y {y}; remove one"));
        }
    }
    let absent = || (0..values.len()).filter(|&it| values[it].is_none());
    let in_last_row = absent().all(|it| it / columns == cell / columns);
    let in_last_line = in_last_row || absent().all(|it| it % columns == cell % columns);
    let warning = Some(absent().count()).filter(|&count| count > 0 && in_last_line).map(|count| {
        format!("its last line of cells lacks {count} point(s); was the file cut short?")
    });
    let frame = Frame::new(&vec![across.step; columns], &vec![up.step; rows], 1.0, None);
    let lower_left_centre = [0.5 * across.step, (up.count - 0.5) * up.step];
    let frame = frame.placed(lower_left_centre, [across.first, up.first], 0.0);
    let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect();
    let mut tile = Tile::new(Lattice::of(&frame), values);
    tile.unit = unit;
    tile.warnings.extend(warning);
    Ok(tile)
}
