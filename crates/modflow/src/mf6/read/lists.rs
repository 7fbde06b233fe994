//! Packages that list their cells: CHD, WEL, RIV, DRN, GHB, RCH and EVT.

use super::arrays::GridData;
use super::dis::shape;
use super::files::Files;
use super::options::{Auxiliaries, Options};
use super::series::{NO_DATA, Series};
use super::text::{Block, Blocks, Line, Text};
use crate::deck::{Array, ByPeriod, Dis, Entry, ListKind, ListPackage, Value};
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
        ListKind::Wel => &["READARRAYGRID", "AUTO_FLOW_REDUCE"],
        ListKind::Drn => &["READARRAYGRID", "AUXDEPTHNAME"],
        ListKind::Chd | ListKind::Riv | ListKind::Ghb => &["READARRAYGRID"],
        ListKind::Fhb | ListKind::Drt => &[],
        // With one segment MODFLOW makes a step of the rate at the surface.
        ListKind::Evt if segments(blocks)? > 1 => &["FIXED_CELL", "SURF_RATE_SPECIFIED"],
        ListKind::Rch | ListKind::Evt => &["FIXED_CELL"],
    };
    let options = Options::of(blocks, &[OPTIONS, own].concat(), files);
    let auxiliaries = options.auxiliaries()?;
    let series = Series::read(&options, files)?;
    let (values, has_names) = (values_in_an_entry(kind, blocks)?, options.has("BOUNDNAMES"));
    let columns = Columns { dis, values, auxiliaries, has_names, series };

    let mut lists = ByPeriod::default();
    for (period, block) in blocks.periods()? {
        if options.has("READARRAYGRID") {
            lists.set_from(period, columns.grid_entries(kind, blocks.text, block, files)?.into());
            continue;
        }
        let mut entries = Vec::new();
        files.for_each_line(block, |line| {
            if line.is("OPEN/CLOSE") && line.is_binary() {
                entries.extend(columns.binary_entries(line, &files.bytes(line, 1)?.1)?);
            } else {
                entries.push(columns.text_entry(line)?);
            }
            Ok(())
        })?;
        lists.set_from(period, entries.into());
    }
    let flow_reduction = match options.number("AUTO_FLOW_REDUCE")? {
        None => 0.0,
        Some(share) if share > 0.0 => share.min(1.0),
        Some(_) => DEFAULT_FLOW_REDUCTION,
    };
    let (fixed_cell, has_series) = (options.has("FIXED_CELL"), !columns.series.is_empty());
    Ok(ListPackage { kind, flow_reduction, fixed_cell, has_series, lists })
}

fn values_in_an_entry(kind: ListKind, blocks: &Blocks<'_>) -> Result<usize, Error> {
    Ok(match kind {
        ListKind::Chd | ListKind::Wel | ListKind::Rch | ListKind::Fhb => 1,
        ListKind::Drn | ListKind::Ghb => 2,
        ListKind::Riv => 3,
        ListKind::Drt => 4,
        ListKind::Evt => {
            let has_surface_rate =
                blocks.lines("OPTIONS").any(|line| line.is("SURF_RATE_SPECIFIED"));
            3 + 2 * (segments(blocks)? - 1) + usize::from(has_surface_rate)
        }
    })
}

fn segments(blocks: &Blocks<'_>) -> Result<usize, Error> {
    let is_given = blocks.lines("DIMENSIONS").any(|line| line.is("NSEG"));
    if is_given { blocks.dimension("NSEG", MOST_SEGMENTS, "segments") } else { Ok(1) }
}

/// What follows the cell in an entry: the package's values, the auxiliary ones, and perhaps a name.
struct Columns<'a> {
    dis: &'a Dis,
    values: usize,
    auxiliaries: Auxiliaries,
    has_names: bool,
    series: Series,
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
        let depth = self.auxiliaries.depth.map(|index| self.values + index);
        let values = (0..self.values).chain(depth).map(&value).collect::<Result<_, _>>()?;
        let multiplier = match self.auxiliaries.multiplier {
            Some(index) => value(self.values + index)?,
            None => Value::Number(1.0),
        };
        Ok(Entry { cell, values, multiplier, boundname: None })
    }

    fn text_entry(&self, line: &Line<'_>) -> Result<Entry, Error> {
        let first = self.dis.cell_words();
        let entry =
            self.entry(line.cell(0, self.dis)?, |at| self.series.value(line, first + at))?;
        let boundname = self.has_names.then(|| line.words().nth(first + self.numbers())).flatten();
        Ok(Entry { boundname: boundname.map(str::to_owned), ..entry })
    }

    /// An entry for each cell in which the first of a period's arrays has a value.
    fn grid_entries<'t>(
        &self,
        kind: ListKind,
        text: &'t Text,
        block: &Block<'t>,
        files: &Files,
    ) -> Result<Vec<Entry>, Error> {
        let own: &[&str] = match kind {
            ListKind::Chd => &["HEAD"],
            ListKind::Wel => &["Q"],
            ListKind::Riv => &["STAGE", "COND", "RBOT"],
            ListKind::Drn => &["ELEV", "COND"],
            ListKind::Ghb => &["BHEAD", "COND"],
            ListKind::Rch | ListKind::Evt | ListKind::Fhb | ListKind::Drt => &[],
        };
        if block.lines.is_empty() || own.is_empty() {
            return Ok(Vec::new());
        }
        let auxiliary = || self.auxiliaries.names.iter().map(String::as_str);
        let names = own.iter().copied().chain(auxiliary());
        let shapes: Vec<_> = names.map(|name| (name, shape(self.dis))).collect();
        let mut data = GridData::of_lines(text, block.lines.iter().copied(), &shapes, files)?;
        let mut arrays: Vec<_> =
            own.iter().map(|name| data.require(name)).collect::<Result<_, _>>()?;
        arrays.extend(auxiliary().map(|name| data.take(name).unwrap_or(Array::ZERO)));
        let has_value = |&cell: &usize| (arrays[0].at(cell) / NO_DATA - 1.0).abs() > 1e-6;
        (0..self.dis.cells())
            .filter(|&cell| self.dis.is_active(cell))
            .filter(has_value)
            .map(|cell| self.entry(cell, |column| Ok(Value::Number(arrays[column].at(cell)))))
            .collect()
    }

    /// The entries in the file that `line` names.
    fn binary_entries(&self, line: &Line<'_>, bytes: &[u8]) -> Result<Vec<Entry>, Error> {
        let cell_size = self.dis.cell_words() * size_of::<i32>();
        let record_size = cell_size + self.numbers() * size_of::<f64>();
        if !bytes.len().is_multiple_of(record_size) {
            return Err(line.expected("a binary file of whole records", 1));
        }
        bytes
            .chunks(record_size)
            .map(|record| {
                let (indices, numbers) = record.split_at(cell_size);
                let (indices, numbers) = (indices.as_chunks().0, numbers.as_chunks().0);
                let id: Vec<i64> =
                    indices.iter().map(|&at| i32::from_le_bytes(at).into()).collect();
                let cell = self.dis.cell(&id);
                self.entry(cell.map_err(|problem| line.error(problem))?, |at| {
                    Ok(Value::Number(f64::from_le_bytes(numbers[at])))
                })
            })
            .collect()
    }
}
