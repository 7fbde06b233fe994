//! Packages that list their cells: CHD, WEL, RIV, DRN, GHB, RCH and EVT.

use std::sync::Arc;

use super::files::Files;
use super::options::{Auxiliaries, Options};
use super::series::read_ts;
use super::text::{Blocks, CELL_WORDS, Line, fortran_number};
use crate::deck::{ByPeriod, CellId, Dis, Entry, ListKind, ListPackage, TimeSeries, Value};
use crate::error::Error;

const OPTIONS: &[&str] = &["AUXILIARY", "AUX", "AUXMULTNAME", "TS6"];
const MOST_SEGMENTS: usize = 100;
/// What MODFLOW takes an AUTO_FLOW_REDUCE of zero or less to mean.
const DEFAULT_FLOW_REDUCTION: f64 = 0.1;

pub(super) fn read(
    kind: ListKind,
    blocks: &Blocks<'_>,
    dis: &Dis,
    files: &Files,
) -> Result<ListPackage, Error> {
    let own: &[&str] = match kind {
        ListKind::Wel => &["AUTO_FLOW_REDUCE"],
        ListKind::Rch | ListKind::Evt => &["FIXED_CELL"],
        ListKind::Chd | ListKind::Riv | ListKind::Drn | ListKind::Ghb => &[],
    };
    let options = Options::of(blocks, &[OPTIONS, own].concat())?;
    let auxiliaries = options.auxiliaries()?;
    let mut series = Vec::new();
    for line in options.all("TS6") {
        series.extend(read_ts(&files.text(line, 2)?, files)?);
    }
    let (values, has_names) = (values_in_an_entry(kind, blocks)?, options.has("BOUNDNAMES"));
    let columns = Columns { dis, values, auxiliaries, has_names, series };

    let mut lists = ByPeriod::default();
    for (period, block) in blocks.periods()? {
        let mut entries = Vec::new();
        files.for_each_line(block, |line| {
            if line.is("OPEN/CLOSE") && line.is_binary() {
                entries.extend(columns.binary_entries(line, &files.bytes(line, 1)?.1)?);
            } else {
                entries.push(columns.text_entry(line)?);
            }
            Ok(())
        })?;
        lists.set_from(period, entries);
    }
    let flow_reduction = match options.number("AUTO_FLOW_REDUCE")? {
        None => 0.0,
        Some(share) if share > 0.0 => share.min(1.0),
        Some(_) => DEFAULT_FLOW_REDUCTION,
    };
    Ok(ListPackage { kind, flow_reduction, has_series: !columns.series.is_empty(), lists })
}

fn values_in_an_entry(kind: ListKind, blocks: &Blocks<'_>) -> Result<usize, Error> {
    Ok(match kind {
        ListKind::Chd | ListKind::Wel | ListKind::Rch => 1,
        ListKind::Drn | ListKind::Ghb => 2,
        ListKind::Riv => 3,
        ListKind::Evt if blocks.lines("DIMENSIONS").any(|line| line.is("NSEG")) => {
            3 + 2 * (blocks.dimension("NSEG", MOST_SEGMENTS, "segments")? - 1)
        }
        ListKind::Evt => 3,
    })
}

/// What follows the cell in an entry: the package's values, the auxiliary ones, and perhaps a name.
struct Columns<'a> {
    dis: &'a Dis,
    values: usize,
    auxiliaries: Auxiliaries,
    has_names: bool,
    series: Vec<Arc<TimeSeries<f64>>>,
}

impl Columns<'_> {
    fn numbers(&self) -> usize {
        self.values + self.auxiliaries.names.len()
    }

    /// An unnamed entry, given the value in each column.
    fn entry(
        &self,
        cell: usize,
        value: impl Fn(usize) -> Result<Value, Error>,
    ) -> Result<Entry, Error> {
        let values = (0..self.values).map(&value).collect::<Result<_, _>>()?;
        let multiplier = match self.auxiliaries.multiplier {
            Some(index) => value(self.values + index)?,
            None => Value::Number(1.0),
        };
        Ok(Entry { cell, values, multiplier, boundname: None })
    }

    fn text_entry(&self, line: &Line<'_>) -> Result<Entry, Error> {
        let words: Vec<&str> = line.words().skip(CELL_WORDS).collect();
        let entry = self.entry(line.cell(0, self.dis)?, |column| {
            self.value(words.get(column).copied().unwrap_or_default()).ok_or_else(|| {
                line.expected("a number, or the name of a time series", CELL_WORDS + column)
            })
        })?;
        let boundname = words.get(self.numbers()).filter(|_| self.has_names);
        Ok(Entry { boundname: boundname.map(|&name| name.to_owned()), ..entry })
    }

    fn value(&self, word: &str) -> Option<Value> {
        fortran_number(word).map(Value::Number).or_else(|| {
            let series = self.series.iter().find(|series| series.name.eq_ignore_ascii_case(word));
            series.cloned().map(Value::Series)
        })
    }

    /// The entries in the file that `line` names.
    fn binary_entries(&self, line: &Line<'_>, bytes: &[u8]) -> Result<Vec<Entry>, Error> {
        let cell_size = CELL_WORDS * size_of::<i32>();
        let record_size = cell_size + self.numbers() * size_of::<f64>();
        if !bytes.len().is_multiple_of(record_size) {
            return Err(line.expected("a binary file of whole records", 1));
        }
        bytes
            .chunks(record_size)
            .map(|record| {
                let (indices, numbers) = record.split_at(cell_size);
                let (indices, numbers) = (indices.as_chunks().0, numbers.as_chunks().0);
                let [layer, row, column] =
                    [0, 1, 2].map(|at| i32::from_le_bytes(indices[at]).into());
                let cell = self.dis.cell(CellId { layer, row, column });
                self.entry(cell.map_err(|problem| line.error(problem))?, |at| {
                    Ok(Value::Number(f64::from_le_bytes(numbers[at])))
                })
            })
            .collect()
    }
}
