//! Recharge and evapotranspiration as arrays (READASARRAYS).

use std::sync::Arc;

use flow::{Aquifer, Evapotranspiration, Stresses};

use crate::arrays::{Array, Shape};
use crate::files::Files;
use crate::lists::Kind;
use crate::options::Options;
use crate::series::Series;
use crate::text::Blocks;
use crate::{Error, Units};

#[derive(Debug)]
enum Source {
    Array(Array),
    Series(Arc<Series<Array>>),
}

#[derive(Debug)]
pub(crate) struct ArealPackage {
    kind: Kind,
    multiplier: Option<String>,
    pub has_series: bool,
    /// Each array holds from its period until the next of the same name.
    arrays: Vec<(usize, String, Source)>,
    /// The periods that have a block. Each block ends the multiplier and the series before it.
    blocks: Vec<usize>,
}

impl ArealPackage {
    pub fn read(
        kind: Kind,
        blocks: &Blocks<'_>,
        shape: Shape,
        files: &Files,
    ) -> Result<Self, Error> {
        let options = Options::of(blocks, "READASARRAYS AUXILIARY AUX AUXMULTNAME TAS6")?;
        let (auxiliaries, multiplier) = options.auxiliaries()?;
        let series = options
            .all("TAS6")
            .map(|line| Series::<Array>::read(&files.text(line, 2)?, shape, files))
            .collect::<Result<Vec<_>, _>>()?;
        let (layers, own): (_, &[&str]) = if kind == Kind::Recharge {
            ("IRCH", &["RECHARGE"])
        } else {
            ("IEVT", &["SURFACE", "RATE", "DEPTH"])
        };
        let mut arrays = Vec::new();
        for (period, block) in blocks.periods()? {
            let mut lines = block.lines.iter().copied();
            while let Some(line) = lines.next() {
                let name = line.keyword();
                if name == layers {
                    // With one layer there is no choice to make.
                    shape.whole_numbers().read(&line, &mut lines, files)?;
                } else if !own.contains(&name.as_str()) && !auxiliaries.contains(&name) {
                    return Err(line.expected("the name of one of this package's arrays", 0));
                } else if line.has(1, "TIMEARRAYSERIES") {
                    let named = series
                        .iter()
                        .find(|series| line.has(2, &series.name))
                        .ok_or_else(|| line.expected("the name of a time-array series", 2))?;
                    arrays.push((period, name, Source::Series(Arc::clone(named))));
                } else {
                    arrays.push((
                        period,
                        name,
                        Source::Array(shape.read(&line, &mut lines, files)?),
                    ));
                }
            }
        }
        Ok(Self {
            kind,
            multiplier: multiplier.map(|index| auxiliaries[index].clone()),
            has_series: !series.is_empty(),
            arrays,
            blocks: blocks.periods()?.into_iter().map(|(period, _)| period).collect(),
        })
    }

    /// Adds the package's stresses over a `span` of model time.
    pub fn apply(
        &self,
        period: usize,
        span: [f64; 2],
        units: Units,
        aquifer: &Aquifer,
        stresses: &mut Stresses,
    ) -> Result<(), Error> {
        let given = &self.arrays[..self.arrays.partition_point(|(first, ..)| *first <= period)];
        let block = self.blocks.iter().rfind(|&&first| first <= period);
        let has_ended = |(first, name, source): &&(usize, String, Source)| {
            Some(first) != block
                && (matches!(source, Source::Series(_)) || Some(name) == self.multiplier.as_ref())
        };
        // An array that was never given is zero.
        let field = |wanted: &str| {
            let parts = match given
                .iter()
                .rfind(|(_, name, _)| name == wanted)
                .filter(|array| !has_ended(array))
            {
                Some((.., Source::Array(array))) => vec![(array, 1.0)],
                Some((.., Source::Series(series))) => series.weighted(span)?,
                None => Vec::new(),
            };
            Ok::<_, Error>(move |cell: usize| {
                parts.iter().map(|(array, weight)| weight * array.at(cell)).sum::<f64>()
            })
        };
        let multiplier = self.multiplier.as_deref().map(field).transpose()?;
        let speed = |cell: usize| {
            multiplier.as_ref().map_or(1.0, |multiplier| multiplier(cell)) * units.length
                / units.time
        };
        if self.kind == Kind::Recharge {
            let recharge = field("RECHARGE")?;
            aquifer
                .active_cells()
                .for_each(|cell| stresses.recharge[cell] += recharge(cell) * speed(cell));
        } else {
            let (surface, rate, depth) = (field("SURFACE")?, field("RATE")?, field("DEPTH")?);
            let loss = |cell| Evapotranspiration {
                cell,
                surface: surface(cell) * units.length,
                depth: depth(cell) * units.length,
                rate: rate(cell) * speed(cell),
            };
            stresses
                .evapotranspiration
                .extend(aquifer.active_cells().map(loss).filter(|loss| loss.rate != 0.0));
        }
        Ok(())
    }
}
