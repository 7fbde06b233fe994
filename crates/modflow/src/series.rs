//! Time series, of single values (TS) and of arrays (TAS). Times are in the model's unit.

use std::path::PathBuf;
use std::sync::Arc;

use crate::Error;
use crate::arrays::{Array, Shape};
use crate::error::Problem;
use crate::files::Files;
use crate::text::{Blocks, Line, Text};

/// MODFLOW's mark for a time at which one series of a file has no value.
const NO_DATA: f64 = 3e30;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Method {
    Stepwise,
    Linear,
    LinearEnd,
}

#[derive(Debug)]
pub(crate) struct Series<T> {
    pub name: String,
    file: PathBuf,
    method: Method,
    factor: f64,
    times: Vec<f64>,
    values: Vec<T>,
}

impl<T> Series<T> {
    /// The values that make up the series over a time step, each with its weight.
    pub fn weighted(&self, [from, to]: [f64; 2]) -> Result<Vec<(&T, f64)>, Error> {
        let (times, slack) = (&self.times, 1e-9 * to.abs());
        let covers = times.first().zip(times.last()).is_some_and(|(&first, &last)| {
            first <= from + slack && (last >= to - slack || self.method == Method::Stepwise)
        });
        if !covers {
            return Err(Error {
                file: self.file.clone(),
                line: None,
                problem: Problem::Uncovered { name: self.name.clone(), from, to },
            });
        }
        let piece_at = |time: f64| times.partition_point(|&known| known <= time).saturating_sub(1);
        let mut weights = Vec::new();
        let mut add = |piece: usize, time: f64, weight: f64| match times
            .get(piece + 1)
            .filter(|_| self.method != Method::Stepwise)
        {
            Some(next) => {
                let share = (time - times[piece]) / (next - times[piece]);
                weights.extend([(piece, weight * (1.0 - share)), (piece + 1, weight * share)]);
            }
            None => weights.push((piece, weight)),
        };
        if self.method == Method::LinearEnd || to <= from {
            add(piece_at(to), to, 1.0);
        } else {
            for piece in piece_at(from)..=piece_at(to) {
                let (start, end) =
                    (times[piece].max(from), times.get(piece + 1).map_or(to, |next| next.min(to)));
                add(piece, 0.5 * (start + end), (end - start).max(0.0) / (to - from));
            }
        }
        Ok(weights
            .into_iter()
            .map(|(index, weight)| (&self.values[index], weight * self.factor))
            .collect())
    }

    fn push(&mut self, line: &Line<'_>, index: usize, value: T) -> Result<(), Error> {
        let time = line.number(index)?;
        if !time.is_finite() || self.times.last().is_some_and(|&last| time <= last) {
            return Err(line.expected("a time after the one before", index));
        }
        self.times.push(time);
        self.values.push(value);
        Ok(())
    }

    /// One empty series for each name in the ATTRIBUTES block.
    fn declared(blocks: &Blocks<'_>) -> Result<Vec<Self>, Error> {
        let attribute = |name: &str| {
            blocks.lines("ATTRIBUTES").find(|line| line.is(name) || line.is(&format!("{name}S")))
        };
        let names = attribute("NAME").ok_or_else(|| blocks.text.missing("the attribute NAME"))?;
        let methods =
            attribute("METHOD").ok_or_else(|| blocks.text.missing("the attribute METHOD"))?;
        let declare = |(index, name): (usize, &str)| {
            // One value may stand for all the series.
            let own = |line: &Line<'_>| {
                if line.keyword().ends_with('S') && line.words().count() > 2 { index } else { 1 }
            };
            let choices = [
                ("STEPWISE", Method::Stepwise),
                ("LINEAR", Method::Linear),
                ("LINEAREND", Method::LinearEnd),
            ];
            Ok(Self {
                name: name.to_uppercase(),
                file: blocks.text.path.clone(),
                method: methods.choice(own(methods), &choices, "STEPWISE, LINEAR or LINEAREND")?,
                factor: attribute("SFAC").map_or(Ok(1.0), |line| line.number(own(line)))?,
                times: Vec::new(),
                values: Vec::new(),
            })
        };
        names
            .words()
            .enumerate()
            .skip(1)
            .take_while(|(_, name)| !name.starts_with('#'))
            .map(declare)
            .collect()
    }
}

impl Series<f64> {
    pub fn read(text: &Text, files: &Files) -> Result<Vec<Arc<Self>>, Error> {
        let blocks = text.blocks("ATTRIBUTES TIMESERIES")?;
        let mut all = Self::declared(&blocks)?;
        for block in blocks.named("TIMESERIES") {
            block.for_each_line(files, |line| {
                all.iter_mut().zip(1..).try_for_each(|(series, index)| {
                    match line.number(index)? {
                        NO_DATA => Ok(()),
                        value => series.push(line, 0, value),
                    }
                })
            })?;
        }
        Ok(all.into_iter().map(Arc::new).collect())
    }

    pub fn over(&self, span: [f64; 2]) -> Result<f64, Error> {
        Ok(self.weighted(span)?.into_iter().map(|(value, weight)| value * weight).sum())
    }
}

impl Series<Array> {
    pub fn read(text: &Text, shape: Shape, files: &Files) -> Result<Arc<Self>, Error> {
        let blocks = text.blocks("ATTRIBUTES TIME")?;
        let mut series = Self::declared(&blocks)?
            .into_iter()
            .next()
            .ok_or_else(|| text.missing("the series' name"))?;
        for block in blocks.named("TIME") {
            let array =
                shape.by_rows().read(&block.header, &mut block.lines.iter().copied(), files)?;
            series.push(&block.header, 2, array)?;
        }
        Ok(Arc::new(series))
    }
}
