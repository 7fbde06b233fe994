//! Factors on recharge and on the conductances of boundaries, as a package's multiplier.
//!
//! The package's own values stay as they are, be they numbers, files or time series.

use std::collections::HashMap;

use super::draft::{Draft, names_an_array, with_word};
use crate::deck::{Array, Dis};
use crate::error::{Error, Problem};
use crate::mf6::read::{Files, Line, Text, fortran_number, shape};
use crate::mf6::write::text::{array, number};

const MULTIPLIER: &str = "wellfield";
/// A leakance from here on is MODFLOW's mark of a lake with no bed.
const NO_BED: f64 = 1e30;

/// What one kind of package is multiplied by.
pub(crate) struct Factors<'a> {
    /// Its type, such as RIV6.
    pub kind: &'static str,
    /// One a cell.
    pub by_cell: &'a [f64],
}

/// Where things stand in a package's list.
struct Columns {
    /// The rate or the conductance.
    value: usize,
    /// The package's own multiplier.
    multiplier: Option<usize>,
    /// The first after the auxiliary values.
    end: usize,
}

impl Factors<'_> {
    pub(super) fn apply(&self, draft: &mut Draft, dis: &Dis, files: &Files) -> Result<(), Error> {
        if ["SFR6", "LAK6"].contains(&self.kind) {
            return self.of_beds(draft, dis, files);
        } else if self.kind == "UZF6" {
            return self.of_infiltration(draft, dis, files);
        }
        let option = |name| draft.find("OPTIONS", name);
        let auxiliary = option("AUXILIARY").or(option("AUX"));
        let names = auxiliary.iter().flat_map(|line| line.words().skip(1));
        let names: Vec<String> =
            names.take_while(|word| !word.starts_with('#')).map(str::to_owned).collect();
        let own =
            option("AUXMULTNAME").and_then(|line| names.iter().position(|it| line.has(1, it)));
        let multiplier = own.map_or(MULTIPLIER, |position| &names[position]);
        match (option("READASARRAYS").is_some(), option("READARRAYGRID").is_some()) {
            (false, false) => {
                let (value, values) = match self.kind {
                    "RCH6" => (0, 1),
                    "RIV6" => (1, 3),
                    _ => (1, 2),
                };
                let (value, first) = (dis.cell_words() + value, dis.cell_words() + values);
                let multiplier = own.map(|position| first + position);
                self.of_lists(
                    draft,
                    &Columns { value, multiplier, end: first + names.len() },
                    dis,
                    files,
                )?;
            }
            (in_plan, _) => {
                self.of_arrays(draft, multiplier, [own.is_some(), in_plan], dis, files)?
            }
        }
        if own.is_none() {
            draft.remove("OPTIONS", &["AUXILIARY", "AUX"])?;
            let names: String = names.iter().map(|name| format!(" {name}")).collect();
            draft.append(
                "OPTIONS",
                &format!("  AUXILIARY{names} {MULTIPLIER}\n  AUXMULTNAME {MULTIPLIER}\n"),
            );
        }
        draft.note("has the project's factors as its multiplier");
        Ok(())
    }

    /// Streams and lakes have no multiplier for their beds, so the values themselves change.
    fn of_beds(&self, draft: &mut Draft, dis: &Dis, files: &Files) -> Result<(), Error> {
        let is_stream = self.kind == "SFR6";
        let entry = |line: &Line<'_>| {
            let (cell, index) = match is_stream {
                true if line.has(1, "NONE") => (None, 0),
                true => (line.cell_if_any(1, dis)?, 6 + dis.cell_words()),
                false => (Some(line.cell(2, dis)?), 3 + dis.cell_words()),
            };
            let Some(cell) = cell.filter(|_| !line.has(index, "NONE")) else {
                return Ok(format!("{}\n", line.text()));
            };
            let own = line
                .words()
                .nth(index)
                .and_then(fortran_number)
                .ok_or_else(|| changing_bed(line))?;
            let factor = if own < NO_BED { self.by_cell[cell] } else { 1.0 };
            Ok(with_word(line, index, &number(own * factor), false))
        };
        let block = if is_stream { "PACKAGEDATA" } else { "CONNECTIONDATA" };
        draft.edit(|header, line| {
            let is_period = is_stream && header.has(1, "PERIOD");
            if !(header.has(1, block) || is_period) || line.is("BEGIN") || line.is("END") {
                return Ok(None);
            }
            let list = line.is("OPEN/CLOSE").then(|| files.text(line, 1)).transpose()?;
            let lines = list.as_ref().map_or(vec![*line], |list| list.lines().collect());
            if is_period {
                return lines
                    .iter()
                    .find(|it| it.has(1, "BEDK"))
                    .map_or(Ok(None), |it| Err(changing_bed(it)));
            }
            lines.iter().map(entry).collect::<Result<_, _>>().map(Some)
        })?;
        draft.note("has the project's factors on its beds");
        Ok(())
    }

    /// UZF's multiplier would scale its evapotranspiration too, so the rates themselves change.
    fn of_infiltration(&self, draft: &mut Draft, dis: &Dis, files: &Files) -> Result<(), Error> {
        let mut factors = HashMap::new();
        draft.edit(|header, line| {
            if line.is("BEGIN") || line.is("END") {
                return Ok(None);
            }
            let list = line.is("OPEN/CLOSE").then(|| files.text(line, 1)).transpose()?;
            let lines = list.as_ref().map_or(vec![*line], |list| list.lines().collect());
            for line in lines.iter().filter(|_| header.has(1, "PACKAGEDATA")) {
                let factor = line.cell_if_any(1, dis)?.map_or(1.0, |cell| self.by_cell[cell]);
                factors.insert(line.integer(0)?, factor);
            }
            let scaled = |line: &Line<'_>| {
                let own =
                    line.words().nth(1).and_then(fortran_number).ok_or_else(|| all_series(line))?;
                Ok(with_word(
                    line,
                    1,
                    &number(own * factors.get(&line.integer(0)?).unwrap_or(&1.0)),
                    false,
                ))
            };
            header.has(1, "PERIOD").then(|| lines.iter().map(scaled).collect()).transpose()
        })?;
        draft.note("has the project's factors on its infiltration");
        Ok(())
    }

    fn of_lists(
        &self,
        draft: &mut Draft,
        columns: &Columns,
        dis: &Dis,
        files: &Files,
    ) -> Result<(), Error> {
        draft.edit(|header, line| {
            if !header.has(1, "PERIOD") || line.is("BEGIN") || line.is("END") {
                return Ok(None);
            } else if !line.is("OPEN/CLOSE") {
                return self.entry(line, columns, dis).map(Some);
            }
            let list = if line.is_binary() {
                let (path, bytes) = files.bytes(line, 1)?;
                Text::new(path, as_text(&bytes, dis.cell_words(), columns.end).as_bytes())
            } else {
                files.text(line, 1)?
            };
            list.lines()
                .map(|line| self.entry(&line, columns, dis))
                .collect::<Result<_, _>>()
                .map(Some)
        })
    }

    fn entry(&self, line: &Line<'_>, columns: &Columns, dis: &Dis) -> Result<String, Error> {
        let factor = self.by_cell[line.cell(0, dis)?];
        let Some(multiplier) = columns.multiplier else {
            return Ok(with_word(line, columns.end, &number(factor), true));
        };
        let plain = |index| Some((index, line.words().nth(index).and_then(fortran_number)?));
        let (index, own) =
            plain(multiplier).or(plain(columns.value)).ok_or_else(|| all_series(line))?;
        Ok(with_word(line, index, &number(own * factor), false))
    }

    /// MODFLOW sets a multiplier to zero at each new block, so each must give it.
    fn of_arrays(
        &self,
        draft: &mut Draft,
        name: &str,
        [is_own, in_plan]: [bool; 2],
        dis: &Dis,
        files: &Files,
    ) -> Result<(), Error> {
        let shape = if in_plan { shape(dis).layer() } else { shape(dis) };
        let scaled = |own: Array| {
            let values = (0..shape.length()).map(|cell| own.at(cell) * self.by_cell[cell]);
            array(name, &values.collect::<Vec<_>>(), dis.plan.columns())
        };
        let (mut lines, mut given) = (draft.lines().map(|(_, line)| line), Vec::new());
        while let Some(line) = lines.by_ref().find(|line| line.is(name)) {
            if line.has(1, "TIMEARRAYSERIES") {
                return Err(all_series(&line));
            }
            given.push(scaled(shape.read(&line, &mut lines, files)?));
        }
        drop(lines);
        let (mut given, mut is_within, mut is_empty) = (given.into_iter(), false, true);
        let factors = scaled(Array::Constant(1.0));
        draft.edit(|header, line| {
            if line.is("END") {
                // An empty block ends a package of grids, and one of arrays in plan goes on.
                let is_needed = header.has(1, "PERIOD") && !is_own && (in_plan || !is_empty);
                (is_within, is_empty) = (false, true);
                return Ok(is_needed.then(|| format!("{factors}{}\n", line.text())));
            } else if names_an_array(line) {
                (is_within, is_empty) = (line.is(name), false);
                return Ok(is_within.then(|| given.next().unwrap_or_default()));
            }
            Ok(is_within.then(String::new))
        })
    }
}

fn all_series(line: &Line<'_>) -> Error {
    let why = "the project's factor cannot be put on a value that is a time series; scale the \
               series in the model itself";
    line.error(Problem::Invalid(why.to_owned()))
}

fn changing_bed(line: &Line<'_>) -> Error {
    let why = "the project's factor cannot be put on a bed that changes in time; scale its values in the \
               model itself";
    line.error(Problem::Invalid(why.to_owned()))
}

/// A binary list, whose records have so many numbers for the cell and so many in all.
fn as_text(bytes: &[u8], cell_words: usize, words: usize) -> String {
    let cell_size = cell_words * size_of::<i32>();
    let record = |record: &[u8]| {
        let (cell, values) = record.split_at(cell_size);
        let cell = cell.as_chunks().0.iter().map(|&at| i32::from_le_bytes(at).to_string());
        let values = values.as_chunks().0.iter().map(|&it| format!("{:e}", f64::from_le_bytes(it)));
        cell.chain(values).collect::<Vec<_>>().join(" ") + "\n"
    };
    bytes.chunks_exact(cell_size + (words - cell_words) * size_of::<f64>()).map(record).collect()
}
