//! The boundaries that list their cells in each period: WEL, RIV, DRN, DRT, GHB and CHD.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::parameters::{MOST_PARAMETERS, chosen};
use super::reader::Reader;
use super::text::{Input, Line};
use super::trace::Item;
use crate::deck::{ByPeriod, Dis, Entry, ListKind, ListPackage, Value};
use crate::error::Error;

pub(super) struct Kind {
    pub name: &'static str,
    kind: ListKind,
    values: &'static [&'static str],
    /// The values that SFAC and a parameter multiply.
    scaled: Range<usize>,
}

pub(super) const WEL: Kind =
    Kind { name: "WEL", kind: ListKind::Wel, values: &["Q"], scaled: 0..1 };
pub(super) const CHD: Kind =
    Kind { name: "CHD", kind: ListKind::Chd, values: &["Shead", "Ehead"], scaled: 0..2 };
pub(super) const HEAD_DEPENDENT: [Kind; 4] = [
    Kind { name: "RIV", kind: ListKind::Riv, values: &["Stage", "Cond", "Rbot"], scaled: 1..2 },
    Kind { name: "DRN", kind: ListKind::Drn, values: &["Elevation", "Cond"], scaled: 1..2 },
    Kind { name: "DRT", kind: ListKind::Drt, values: &["Elevation", "Cond"], scaled: 1..2 },
    Kind { name: "GHB", kind: ListKind::Ghb, values: &["Bhead", "Cond"], scaled: 1..2 },
];

/// What the first lines of a file say.
pub(super) struct Header {
    parameters: usize,
    /// The most entries in a period.
    pub most: i64,
    auxiliaries: Vec<String>,
    has_return_flow: bool,
}

/// Takes the line that gives the number of parameters, if there is one.
pub(crate) fn parameter_count(input: &Input) -> Result<usize, Error> {
    match input.peek().and_then(|mut line| line.takes("PARAMETER").then_some(line)) {
        Some(mut line) => {
            input.next_line();
            line.count("the number of parameters", MOST_PARAMETERS, "parameters")
        }
        None => Ok(0),
    }
}

pub(super) fn entry(cell: usize, values: Vec<Value>) -> Entry {
    Entry { cell, values, multiplier: Value::Number(1.0), boundname: None }
}

pub(super) fn package(kind: ListKind, lists: ByPeriod<Arc<Vec<Entry>>>) -> ListPackage {
    ListPackage { kind, flow_reduction: 0.0, fixed_cell: false, has_series: false, lists }
}

impl Kind {
    /// One package for the entries without parameters, and one for each parameter.
    pub fn read(
        &self,
        input: &Input,
        reader: &Reader<'_>,
        dis: &Dis,
    ) -> Result<Vec<ListPackage>, Error> {
        let header = self.header(input, reader, parameter_count(input)?)?;
        self.periods(input, reader, dis, &header)
    }

    pub fn header(
        &self,
        input: &Input,
        reader: &Reader<'_>,
        mut parameters: usize,
    ) -> Result<Header, Error> {
        let mut line = reader.line(input, "the greatest number of entries")?;
        let most = line.integer("the greatest number of entries")?;
        if self.kind != ListKind::Chd {
            line.integer("the budget's unit")?;
        }
        if self.kind == ListKind::Drt {
            parameters = line.count("NPDRT", MOST_PARAMETERS, "parameters")?;
            line.integer("MXL")?;
        }
        let mut header =
            Header { parameters, most, auxiliaries: Vec::new(), has_return_flow: false };
        loop {
            match &*line.keyword() {
                "AUX" | "AUXILIARY" => header.auxiliaries.push(line.keyword()),
                "RETURNFLOW" => header.has_return_flow = self.kind == ListKind::Drt,
                "NOPRINT" | "CBCALLOCATE" | "CBC" => {}
                _ => return Ok(header),
            }
        }
    }

    pub fn periods(
        &self,
        input: &Input,
        reader: &Reader<'_>,
        dis: &Dis,
        header: &Header,
    ) -> Result<Vec<ListPackage>, Error> {
        let (idle, columns) = (Cell::new(None), 3 + self.values.len() + header.auxiliaries.len());
        let list = |value: f64, count| {
            let mut entries = reader.list(input, count, columns, |line, factor| {
                self.entry(line, reader, header, value * factor)
            })?;
            entries.retain(|entry| {
                let is_active = dis.is_active(entry.cell);
                idle.set(idle.get().or((!is_active).then_some(entry.cell)));
                is_active
            });
            Ok(Arc::new(entries))
        };
        let kind = if self.kind == ListKind::Wel { "Q" } else { self.name };
        let parameters = reader.parameters.define(input, header.parameters, &[kind], list)?;
        let mut all: Vec<ByPeriod<_>> =
            (0..=parameters.len()).map(|_| ByPeriod::default()).collect();
        let mut in_use: Vec<[usize; 2]> = Vec::new();
        // A package that holds nothing need not say so in each period.
        for period in (0..reader.periods).take_while(|_| header.most > 0 || input.peek().is_some())
        {
            let what = format_args!("ITMP of period {}", period + 1);
            let read = || reader.numbers(input, 1 + usize::from(!parameters.is_empty()), what);
            let counts = reader.files.traced(&input.path, read, |it| Item::Counts(it.clone()))?;
            if counts[0] >= 0.0 {
                all[0].set_from(period, list(1.0, counts[0] as usize)?);
            }
            let now = (0..counts.get(1).map_or(0, |&count| count as usize))
                .map(|_| chosen(input, &parameters));
            let now = now.collect::<Result<Vec<_>, _>>()?;
            if now != in_use {
                in_use.iter().for_each(|&[parameter, _]| {
                    all[1 + parameter].set_from(period, Arc::default())
                });
                for &[parameter, instance] in &now {
                    all[1 + parameter]
                        .set_from(period, parameters[parameter].instances[instance].1.clone());
                }
                in_use = now;
            }
        }
        if let Some(cell) = idle.get() {
            input.warn(format_args!(
                "entries in inactive cells have no effect (the first at {})",
                reader.describe(cell)
            ));
        }
        Ok(all.into_iter().map(|lists| package(self.kind, lists)).collect())
    }

    fn entry(
        &self,
        mut line: Line<'_>,
        reader: &Reader<'_>,
        header: &Header,
        mut factor: f64,
    ) -> Result<Entry, Error> {
        let (cell, mut values) = (reader.cell(&mut line)?, [0.0; 4]);
        for (value, name) in values.iter_mut().zip(self.values) {
            *value = line.number(name)?;
        }
        let mut count = self.values.len();
        if header.has_return_flow && { line }.integer("LayR")? != 0 {
            values[3] = reader.cell(&mut line)? as f64;
            values[2] = line.number("Rfprop")?;
            if !(0.0..=1.0).contains(&values[2]) {
                return Err(line.error("Rfprop must be from 0 to 1"));
            }
            count = 4;
        }
        if let Some(position) = header.auxiliaries.iter().position(|name| name == "AUXSFAC") {
            let mut line = line.in_columns(0);
            (0..position).for_each(|_| _ = line.word());
            factor *= line.number("AUXSFAC")?;
        }
        values[self.scaled.clone()].iter_mut().for_each(|value| *value *= factor);
        if self.values.get(1) == Some(&"Cond") && values[1] < 0.0 {
            reader
                .files
                .meet(line.obstacle(format_args!("a negative conductance in {}", self.name)));
            values[1] = 0.0;
        } else if self.kind == ListKind::Riv && values[0] < values[2] && values[1] > 0.0 {
            line.doubt(
                "has a stage under the bottom of its bed, so the river takes water at any head",
            );
        }
        Ok(entry(cell, values[..count].iter().copied().map(Value::Number).collect()))
    }
}
