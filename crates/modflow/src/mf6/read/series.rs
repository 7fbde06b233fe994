//! Files of time series (TS) and of time-array series (TAS).

use std::sync::Arc;

use super::arrays::Shape;
use super::files::Files;
use super::options::Options;
use super::text::{Blocks, Line, Text, fortran_number};
use crate::deck::{Array, Interpolation, TimeSeries, Value};
use crate::error::Error;

/// MODFLOW's mark for no value.
pub(super) const NO_DATA: f64 = 3e30;

const METHODS: [(&str, Interpolation); 3] = [
    ("STEPWISE", Interpolation::Stepwise),
    ("LINEAR", Interpolation::Linear),
    ("LINEAREND", Interpolation::LinearEnd),
];

/// The time series of one package.
pub(super) struct Series(Vec<Arc<TimeSeries<f64>>>);

impl Series {
    pub fn read(options: &Options<'_>, files: &Files) -> Result<Self, Error> {
        let mut all = Vec::new();
        for line in options.all("TS6") {
            all.extend(read_ts(&files.text(line, 2)?, files)?);
        }
        Ok(Self(all))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What word `index` of a line stands for.
    pub fn value(&self, line: &Line<'_>, index: usize) -> Result<Value, Error> {
        let word = line.words().nth(index).unwrap_or_default();
        let named = || self.0.iter().find(|series| series.name.eq_ignore_ascii_case(word)).cloned();
        (fortran_number(word).map(Value::Number).or_else(|| named().map(Value::Series)))
            .ok_or_else(|| line.expected("a number, or the name of a time series", index))
    }
}

pub(in crate::mf6) fn read_ts(
    text: &Text,
    files: &Files,
) -> Result<Vec<Arc<TimeSeries<f64>>>, Error> {
    let blocks = text.blocks(&["ATTRIBUTES", "TIMESERIES"])?;
    let mut all = declared(&blocks)?;
    for block in blocks.named("TIMESERIES") {
        files.for_each_line(block, |line| {
            all.iter_mut().zip(1..).try_for_each(|(series, index)| match line.number(index)? {
                NO_DATA => Ok(()),
                value => push(series, line, 0, value),
            })
        })?;
    }
    Ok(all.into_iter().map(Arc::new).collect())
}

pub(in crate::mf6) fn read_tas(
    text: &Text,
    shape: Shape,
    files: &Files,
) -> Result<Arc<TimeSeries<Array>>, Error> {
    let blocks = text.blocks(&["ATTRIBUTES", "TIME"])?;
    let mut series =
        declared(&blocks)?.into_iter().next().ok_or_else(|| text.missing("the series' name"))?;
    for block in blocks.named("TIME") {
        let array = shape.by_rows().read(&block.header, &mut block.lines.iter().copied(), files)?;
        push(&mut series, &block.header, 2, array)?;
    }
    Ok(Arc::new(series))
}

/// Adds a value at the time that is word `index` of `line`.
fn push<T>(
    series: &mut TimeSeries<T>,
    line: &Line<'_>,
    index: usize,
    value: T,
) -> Result<(), Error> {
    let time = line.number(index)?;
    if !time.is_finite() || series.times.last().is_some_and(|&last| time < last) {
        return Err(line.expected("a time that is not before the last", index));
    }
    series.times.push(time);
    series.values.push(value);
    Ok(())
}

/// One empty series for each name in the ATTRIBUTES block.
fn declared<T>(blocks: &Blocks<'_>) -> Result<Vec<TimeSeries<T>>, Error> {
    let required = |name| {
        attribute(blocks, name)
            .ok_or_else(|| blocks.text.missing(format_args!("the attribute {name}")))
    };
    let (names, methods) = (required("NAME")?, required("METHOD")?);
    let factors = attribute(blocks, "SFAC");
    let named = names.words().enumerate().skip(1).take_while(|(_, name)| !name.starts_with('#'));
    named
        .map(|(index, name)| {
            Ok(TimeSeries {
                name: name.to_uppercase(),
                file: blocks.text.path.clone(),
                interpolation: methods.choice(
                    word_for(&methods, index),
                    &METHODS,
                    "STEPWISE, LINEAR or LINEAREND",
                )?,
                factor: factors.map_or(Ok(1.0), |line| line.number(word_for(&line, index)))?,
                times: Vec::new(),
                values: Vec::new(),
            })
        })
        .collect()
}

/// An attribute, in the singular or the plural.
fn attribute<'a>(blocks: &Blocks<'a>, name: &str) -> Option<Line<'a>> {
    let plural = format!("{name}S");
    blocks.lines("ATTRIBUTES").find(|line| line.is(name) || line.is(&plural)).copied()
}

/// Which word of an attribute belongs to series `index`, from 1. One value may stand for all.
fn word_for(attribute: &Line<'_>, index: usize) -> usize {
    if attribute.keyword().ends_with('S') && attribute.words().count() > 2 { index } else { 1 }
}
