//! Packages that list their cells: CHD, WEL, RIV, DRN, GHB, RCH and EVT.

use std::sync::Arc;

use flow::{
    Aquifer, Cell, Drain, Evapotranspiration, FixedHead, GeneralHead, River, Stresses, Well,
};

use crate::error::Problem;
use crate::files::Files;
use crate::options::Options;
use crate::series::Series;
use crate::text::{Blocks, Line, fortran_number};
use crate::{Error, Units};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    FixedHead,
    Well,
    River,
    Drain,
    GeneralHead,
    Recharge,
    Evapotranspiration,
}

#[derive(Debug, Clone)]
enum Value {
    Number(f64),
    Series(Arc<Series<f64>>),
}

#[derive(Debug)]
struct Entry {
    cell: Cell,
    /// The package's own values, then the multiplier if there is one.
    values: Vec<Value>,
    name: Option<String>,
}

#[derive(Debug)]
pub(crate) struct ListPackage {
    kind: Kind,
    /// The values that each entry has of its own.
    width: usize,
    pub fade: f64,
    pub has_series: bool,
    /// Each list holds from its period until the next.
    periods: Vec<(usize, Vec<Entry>)>,
}

/// The cell at a layer, row and column that count from 1.
pub(crate) fn cell_at(aquifer: &Aquifer, [layer, row, column]: [i64; 3]) -> Result<Cell, Problem> {
    let grid = &aquifer.grid;
    if layer != 1
        || !(1..=grid.rows() as i64).contains(&row)
        || !(1..=grid.columns() as i64).contains(&column)
    {
        return Err(Problem::BadCell(layer, row, column, "outside the grid"));
    }
    let cell = grid.cell(row as usize - 1, column as usize - 1);
    if aquifer.active[cell] {
        Ok(cell)
    } else {
        Err(Problem::BadCell(layer, row, column, "not active"))
    }
}

/// The cell that three words from `first` name.
pub(crate) fn cell_in(line: &Line<'_>, first: usize, aquifer: &Aquifer) -> Result<Cell, Error> {
    cell_at(aquifer, [line.integer(first)?, line.integer(first + 1)?, line.integer(first + 2)?])
        .map_err(|problem| line.error(problem))
}

impl ListPackage {
    pub fn read(
        kind: Kind,
        blocks: &Blocks<'_>,
        aquifer: &Aquifer,
        files: &Files,
    ) -> Result<Self, Error> {
        let own_option = if kind == Kind::Well { "AUTO_FLOW_REDUCE" } else { "" };
        let options = Options::of(blocks, &format!("AUXILIARY AUX AUXMULTNAME TS6 {own_option}"))?;
        let (auxiliaries, multiplier) = options.auxiliaries()?;
        let mut series = Vec::new();
        for line in options.all("TS6") {
            series.extend(Series::<f64>::read(&files.text(line, 2)?, files)?);
        }
        let width = match kind {
            Kind::FixedHead | Kind::Well | Kind::Recharge => 1,
            Kind::Drain | Kind::GeneralHead => 2,
            Kind::River => 3,
            Kind::Evapotranspiration if !blocks.lines("DIMENSIONS").any(|line| line.is("NSEG")) => {
                3
            }
            Kind::Evapotranspiration => 1 + 2 * blocks.dimension("NSEG", 100, "segments")?,
        };
        let columns = || (0..width).chain(multiplier.map(|index| width + index));

        let from_text = |line: &Line<'_>| {
            let words: Vec<&str> = line.words().skip(3).collect();
            let value = |column: usize| {
                let word = words.get(column).copied().unwrap_or_default();
                let named = || {
                    series
                        .iter()
                        .find(|series| series.name.eq_ignore_ascii_case(word))
                        .cloned()
                        .map(Value::Series)
                };
                fortran_number(word).map(Value::Number).or_else(named).ok_or_else(|| {
                    line.expected("a number, or the name of a time series", 3 + column)
                })
            };
            let name = words
                .get(width + auxiliaries.len())
                .filter(|_| options.has("BOUNDNAMES"))
                .map(|&name| name.to_owned());
            Ok(Entry {
                cell: cell_in(line, 0, aquifer)?,
                values: columns().map(value).collect::<Result<_, Error>>()?,
                name,
            })
        };
        let from_binary = |line: &Line<'_>| {
            let (bytes, size) = (files.bytes(line, 1)?.1, 12 + 8 * (width + auxiliaries.len()));
            if bytes.len() % size != 0 {
                return Err(line.expected("a binary file of whole records", 1));
            }
            let entry = |record: &[u8]| {
                let (indices, values) = (record[..12].as_chunks().0, record[12..].as_chunks().0);
                let cell = cell_at(
                    aquifer,
                    [0, 1, 2].map(|index| i32::from_le_bytes(indices[index]).into()),
                )
                .map_err(|problem| line.error(problem))?;
                Ok(Entry {
                    cell,
                    values: columns()
                        .map(|column| Value::Number(f64::from_le_bytes(values[column])))
                        .collect(),
                    name: None,
                })
            };
            bytes.chunks(size).map(entry).collect::<Result<Vec<_>, Error>>()
        };
        let mut periods = Vec::new();
        for (period, block) in blocks.periods()? {
            let mut entries = Vec::new();
            block.for_each_line(files, |line| {
                if line.is("OPEN/CLOSE") && line.is_binary() {
                    entries.extend(from_binary(line)?)
                } else {
                    entries.push(from_text(line)?)
                }
                Ok(())
            })?;
            periods.push((period, entries));
        }
        // As MODFLOW does, a share of zero or less means a tenth.
        let fade = options
            .number("AUTO_FLOW_REDUCE")?
            .map_or(0.0, |share| if share > 0.0 { share.min(1.0) } else { 0.1 });
        Ok(Self { kind, width, fade, has_series: !series.is_empty(), periods })
    }

    fn entries(&self, period: usize) -> &[Entry] {
        self.periods[..self.periods.partition_point(|(first, _)| *first <= period)]
            .last()
            .map_or(&[], |(_, entries)| entries)
    }

    /// The name of each well in an active cell.
    pub fn well_names(
        &self,
        period: usize,
        aquifer: &Aquifer,
    ) -> impl Iterator<Item = Option<String>> {
        self.entries(period)
            .iter()
            .filter(|entry| self.kind == Kind::Well && aquifer.active[entry.cell])
            .map(|entry| entry.name.clone())
    }

    /// Adds the package's stresses over a `span` of model time.
    pub fn apply(
        &self,
        period: usize,
        span: [f64; 2],
        units: Units,
        stresses: &mut Stresses,
    ) -> Result<(), Error> {
        let (length, speed) = (units.length, units.length / units.time);
        let mut values = Vec::new();
        for &Entry { cell, values: ref given, .. } in self.entries(period) {
            values.clear();
            for value in given {
                values.push(match value {
                    Value::Number(number) => *number,
                    Value::Series(series) => series.over(span)?,
                });
            }
            let multiplier = values.get(self.width).copied().unwrap_or(1.0);
            let (level, conductance) =
                (values[0] * length, || multiplier * values[1] * length * speed);
            match self.kind {
                Kind::FixedHead => {
                    stresses.fixed_heads.push(FixedHead { cell, head: multiplier * level })
                }
                Kind::Well => stresses.wells.push(Well {
                    cell,
                    rate: -multiplier * values[0] * length * length * speed,
                    fade: self.fade,
                }),
                Kind::River => stresses.rivers.push(River {
                    cell,
                    stage: level,
                    bed: values[2] * length,
                    conductance: conductance(),
                }),
                Kind::Drain => {
                    stresses.drains.push(Drain { cell, level, conductance: conductance() })
                }
                Kind::GeneralHead => stresses.general_heads.push(GeneralHead {
                    cell,
                    head: level,
                    conductance: conductance(),
                }),
                Kind::Recharge => stresses.recharge[cell] += multiplier * values[0] * speed,
                Kind::Evapotranspiration => {
                    let (depths, rates) = values[3..self.width].split_at((self.width - 3) / 2);
                    let corners: Vec<(f64, f64)> = [(0.0, 1.0)]
                        .into_iter()
                        .chain(depths.iter().copied().zip(rates.iter().copied()))
                        .chain([(1.0, 0.0)])
                        .collect();
                    let (rate, depth) = (multiplier * values[1] * speed, values[2] * length);
                    stresses.evapotranspiration.extend(corners.windows(2).map(|ends| {
                        Evapotranspiration {
                            cell,
                            surface: level - depth * ends[0].0,
                            depth: depth * (ends[1].0 - ends[0].0),
                            rate: rate * (ends[0].1 - ends[1].1),
                        }
                    }));
                }
            }
        }
        Ok(())
    }
}
