//! Checks a grid in text. GDAL takes any word in one for a number, and stops when it has enough.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::Path;

use gdal::Dataset;

use super::bands::UNDECLARED_NODATA;
use crate::error::Error;
use crate::gateway::ffi::VirtualFile;

const SURFER_HEADER_LINES: usize = 5;
/// How the keys in the headers of ESRI's and GRASS's grids begin.
const KEYS: &[&str] = &[
    "ncols",
    "nrows",
    "xll",
    "yll",
    "cellsize",
    "dx",
    "dy",
    "nodata",
    "north",
    "south",
    "east",
    "west",
    "rows",
    "cols",
    "null:",
    "type",
    "byteorder",
];
/// What GDAL reads as no value, beside the spellings of NaN and infinity that Rust knows.
const NO_VALUE: &[&str] = &["null", "1.#qnan", "-1.#qnan", "-1.#ind", "1.#inf", "-1.#inf"];
/// The most letters of a word that a message quotes.
const LONGEST_WORD: usize = 40;

/// What has been found so far.
#[derive(Default)]
struct Scan {
    values: usize,
    /// For each count of values on a line, how many lines have it, and the first that does.
    lines: BTreeMap<usize, (usize, usize)>,
    /// A marker that is a word. GDAL reads it as zero, and so takes every zero for it.
    marker: Option<String>,
    /// The values, if the first is `nan`.
    kept: Option<Vec<f64>>,
}

/// Gives the values of an ESRI grid that starts with `nan`, since GDAL takes that row for a part of
/// the header.
pub(super) fn check(dataset: &Dataset, path: &Path) -> Result<Option<Vec<f64>>, Error> {
    let (driver, (columns, rows)) = (dataset.driver().short_name(), dataset.raster_size());
    let skipped = match &*driver {
        "AAIGrid" | "GRASSASCIIGrid" => 0,
        "GSAG" => SURFER_HEADER_LINES,
        _ => return Ok(None),
    };
    let (mut scan, declared) = (Scan::default(), columns.saturating_mul(rows));
    let mut number = 0;
    for bytes in BufReader::new(VirtualFile::open(path)?).split(b'\n') {
        let bytes = bytes?;
        let text = String::from_utf8_lossy(&bytes);
        for line in text.trim_matches(['\u{feff}', '\u{1a}', '\0', '\r']).split('\r') {
            number += 1;
            if number > skipped {
                scan.add(line, number, columns, declared).map_err(Error::TextGrid)?;
            }
        }
    }
    scan.finish(columns, rows).map_err(Error::TextGrid)?;
    let Some(mut values) = scan.kept.filter(|_| driver == "AAIGrid") else { return Ok(None) };
    let marker = dataset.rasterband(1)?.no_data_value();
    let missing =
        values.iter_mut().filter(|it| Some(**it) == marker || it.abs() >= UNDECLARED_NODATA);
    missing.for_each(|value| *value = f64::NAN);
    Ok(Some(values))
}

/// With a point or a comma, as GDAL reads it.
fn number(word: &str) -> Option<f64> {
    let is_none = || NO_VALUE.iter().any(|it| it.eq_ignore_ascii_case(word)).then_some(f64::NAN);
    word.parse().ok().or_else(|| word.replacen(',', ".", 1).parse().ok()).or_else(is_none)
}

fn quoted(word: &str) -> String {
    format!("{:?}", word.chars().take(LONGEST_WORD).collect::<String>())
}

impl Scan {
    fn add(
        &mut self,
        line: &str,
        at: usize,
        columns: usize,
        declared: usize,
    ) -> Result<(), String> {
        let before = self.values;
        if before == 0 && KEYS.iter().any(|key| line.trim_start().to_lowercase().starts_with(key)) {
            return self.add_key(&line.to_lowercase()).map_err(|why| format!("line {at}: {why}"));
        }
        for word in line.split_ascii_whitespace() {
            let why = match (number(word), &self.marker) {
                (Some(0.0), Some(_)) => Some("cannot be told from a marker that is not a number"),
                (Some(_), _) => None,
                (None, Some(marker)) if marker.eq_ignore_ascii_case(word) => None,
                // A remark may follow the last value.
                (None, _) if self.values >= declared => break,
                (None, _) => Some("is not a plain number"),
            };
            if let Some(why) = why {
                let (row, column) = (self.values / columns + 1, self.values % columns + 1);
                return Err(format!(
                    "line {at} (row {row}, column {column}): {} {why}",
                    quoted(word)
                ));
            }
            if self.values == 0 && word.eq_ignore_ascii_case("nan") {
                self.kept = Some(Vec::new());
            }
            self.kept.iter_mut().for_each(|kept| kept.push(number(word).unwrap_or(f64::NAN)));
            self.values += 1;
        }
        if self.values > before {
            self.lines.entry(self.values - before).or_insert((0, at)).0 += 1;
        }
        Ok(())
    }

    fn add_key(&mut self, line: &str) -> Result<(), String> {
        let mut words = line.split([' ', '\t', ':']).filter(|word| !word.is_empty());
        while let (Some(key), Some(value)) = (words.next(), words.next()) {
            let is_count = ["ncols", "nrows", "cols", "rows"].contains(&key);
            match number(value) {
                Some(count) if is_count && count.fract() != 0.0 => {
                    return Err(format!("{key} is {value}, which is not a whole number"));
                }
                None if key.starts_with("nodata") || key == "null" => {
                    self.marker = Some(value.to_owned());
                }
                None if is_count || ["xll", "yll", "cell"].iter().any(|it| key.starts_with(it)) => {
                    return Err(format!("{} is not a plain number", quoted(value)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(&self, columns: usize, rows: usize) -> Result<(), String> {
        let shape = format!("its header declares {rows} rows of {columns}");
        let lines: usize = self.lines.values().map(|(count, _)| count).sum();
        // Rows may wrap, but then most lines are not as long as a row.
        let is_by_rows = self.lines.get(&columns).is_some_and(|(count, _)| 2 * count > lines);
        let odd =
            self.lines.iter().filter(|(length, _)| **length != columns).min_by_key(|it| it.1.1);
        let is_whole = Some(self.values) == columns.checked_mul(rows);
        match odd {
            Some((length, (_, at))) if is_by_rows && (!is_whole || lines == rows) => {
                Err(format!("line {at} has {length} values, and {shape}"))
            }
            _ if !is_whole => Err(format!("it holds {} values, and {shape}", self.values)),
            Some((&length, &(count, _)))
                if (length, count) == (rows, columns) && !columns.is_multiple_of(rows) =>
            {
                Err(format!("it holds {count} rows of {length}, and {shape}"))
            }
            _ => Ok(()),
        }
    }
}
