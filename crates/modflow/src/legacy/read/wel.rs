//! Wells (WEL), with MODFLOW-NWT's options.

use std::sync::Arc;

use super::lists::{WEL, entry, package, parameter_count};
use super::reader::Reader;
use super::text::{Input, Line};
use crate::deck::{ByPeriod, Deck, Interpolation, ListKind, ListPackage, TimeSeries, Value};
use crate::error::Error;

/// MODFLOW-NWT 1.3 cuts pumping over no less of a cell than this.
const LEAST_PHIRAMP: f64 = 0.1;

#[derive(Default)]
struct Options {
    phiramp: Option<f64>,
    /// The number of wells whose rates are in tables.
    tables: usize,
}

pub(super) fn read(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let (mut parameters, mut options) = (parameter_count(input)?, Options::default());
    options.read(input)?;
    parameters += parameter_count(input)?;
    let header = WEL.header(input, reader, parameters)?;
    options.read(input)?;
    let mut packages = if header.most < 1 {
        let is_empty = |mut line: Line<'_>| {
            line.word().is_none_or(|count| count == "0" || count.starts_with('-'))
        };
        if !input.peek().is_none_or(is_empty) {
            input.warn("MXACTW is 0, so as in MODFLOW none of its wells pumps");
        }
        Vec::new()
    } else if options.tables > 0 {
        vec![tables(input, reader, deck, options.tables)?]
    } else {
        WEL.periods(input, reader, &deck.dis, &header)?
    };
    if deck.newton {
        let phiramp = options.phiramp.unwrap_or(LEAST_PHIRAMP);
        if phiramp < LEAST_PHIRAMP {
            input.warn(format_args!(
                "PHIRAMP is raised from {phiramp} to {LEAST_PHIRAMP}, as in MODFLOW-NWT 1.3; earlier versions cut pumping less"
            ));
        }
        packages.iter_mut().for_each(|it| it.flow_reduction = phiramp.clamp(LEAST_PHIRAMP, 1.0));
    }
    deck.lists.append(&mut packages);
    Ok(())
}

impl Options {
    /// Takes the lines of options that come next, in a block or not.
    fn read(&mut self, input: &Input) -> Result<(), Error> {
        while let Some(mut line) = input.peek() {
            if !self.take(&mut line)? {
                break;
            }
            while self.take(&mut line)? {}
            input.next_line();
        }
        Ok(())
    }

    /// Whether the next word is an option.
    fn take(&mut self, line: &mut Line<'_>) -> Result<bool, Error> {
        match &*line.keyword() {
            "OPTIONS" | "END" => {}
            "SPECIFY" | "PHIRAMP" => {
                self.phiramp = Some(line.number("PHIRAMP")?);
                line.optional_number();
            }
            "TABFILES" => {
                self.tables = line.count("NUMTAB", usize::MAX, "tables")?;
                line.optional_number();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Wells whose rates each hold from one time of a table to the next.
fn tables(
    input: &Input,
    reader: &Reader<'_>,
    deck: &Deck,
    count: usize,
) -> Result<ListPackage, Error> {
    let has_wells = reader.numbers(input, 1, "ITMP")?[0] > 0.0;
    let mut entries = Vec::new();
    for _ in (0..count).take_while(|_| has_wells) {
        let mut line = input.line("a well's table")?;
        let table = reader.files.unit(line.integer("TABUNIT")?, &line)?;
        let (rows, cell) = (line.count("TABVAL", usize::MAX, "rows")?, reader.cell(&mut line)?);
        table.rewind();
        let row = |_| {
            let mut line = table.line("the last rate")?;
            Ok((line.number("the time")?, line.number("the rate")?))
        };
        let (mut times, values): (Vec<f64>, _) =
            (0..rows.max(1)).map(row).collect::<Result<_, Error>>()?;
        if !times.is_sorted() {
            return Err(table.error("the times are not in order"));
        }
        times[0] = times[0].min(0.0);
        let (name, file) = (reader.describe(cell), table.path.clone());
        let series = TimeSeries {
            name,
            file,
            interpolation: Interpolation::Stepwise,
            factor: 1.0,
            times,
            values,
        };
        entries.extend(
            deck.dis.is_active(cell).then(|| entry(cell, vec![Value::Series(Arc::new(series))])),
        );
    }
    Ok(ListPackage {
        has_series: true,
        ..package(ListKind::Wel, ByPeriod::starting(entries.into()))
    })
}
