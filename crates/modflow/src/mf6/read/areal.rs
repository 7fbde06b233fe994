//! Recharge and evapotranspiration as arrays (RCH and EVT with READASARRAYS).

use std::collections::HashMap;
use std::sync::Arc;

use super::dis::shape;
use super::files::Files;
use super::options::Options;
use super::series::read_tas;
use super::text::{Block, Blocks, Line};
use crate::deck::{
    Areal, ArealArray, ArealPackage, Array, ByPeriod, Dis, ListKind, Source, TimeSeries,
};
use crate::error::Error;

const OPTIONS: &[&str] = &["READASARRAYS", "AUXILIARY", "AUX", "AUXMULTNAME", "FIXED_CELL", "TAS6"];

/// The package, or `None` if it lists its cells.
pub(super) fn read(
    kind: ListKind,
    blocks: &Blocks<'_>,
    dis: &Dis,
    files: &Files,
) -> Result<Option<ArealPackage>, Error> {
    if !blocks.lines("OPTIONS").any(|line| line.is("READASARRAYS")) {
        return Ok(None);
    }
    Ok(match kind {
        ListKind::Rch => {
            let mut given = Arrays::read("IRCH", &["RECHARGE"], blocks, dis, files)?;
            let recharge = given.take("RECHARGE");
            Some(given.into_package(Areal::Rch { recharge }))
        }
        ListKind::Evt => {
            let names = ["SURFACE", "RATE", "DEPTH"];
            let mut given = Arrays::read("IEVT", &names, blocks, dis, files)?;
            let [surface, rate, depth] = names.map(|name| given.take(name));
            Some(given.into_package(Areal::Evt { surface, rate, depth, joints: Vec::new() }))
        }
        _ => None,
    })
}

/// The arrays of one package, as its period blocks give them.
struct Arrays<'a> {
    dis: &'a Dis,
    files: &'a Files,
    /// The name of the array that says on which layer the package acts.
    layer_array: &'static str,
    layers: ByPeriod<Array>,
    /// The package's own and the auxiliary ones.
    by_name: HashMap<String, ArealArray>,
    multiplier: Option<String>,
    fixed_cell: bool,
    series: Vec<Arc<TimeSeries<Array>>>,
}

impl<'a> Arrays<'a> {
    fn read(
        layer_array: &'static str,
        own: &[&str],
        blocks: &Blocks<'_>,
        dis: &'a Dis,
        files: &'a Files,
    ) -> Result<Self, Error> {
        let options = Options::of(blocks, OPTIONS, files);
        let auxiliaries = options.auxiliaries()?;
        let multiplier = auxiliaries.multiplier.map(|index| auxiliaries.names[index].clone());
        let series = options
            .all("TAS6")
            .map(|line| read_tas(&files.text(line, 2)?, shape(dis).layer(), files))
            .collect::<Result<_, _>>()?;
        let names = own.iter().map(|&name| name.to_owned()).chain(auxiliaries.names);
        let by_name = names.map(|name| (name, ArealArray::default())).collect();
        let mut arrays = Self {
            dis,
            files,
            layer_array,
            layers: ByPeriod::default(),
            by_name,
            multiplier,
            fixed_cell: options.has("FIXED_CELL"),
            series,
        };
        for (period, block) in blocks.periods()? {
            arrays.end_multiplier_and_series(period);
            arrays.read_period(period, block)?;
        }
        Ok(arrays)
    }

    /// In MODFLOW a new block sets these to zero. Other arrays hold until they are given again.
    fn end_multiplier_and_series(&mut self, period: usize) {
        for (name, array) in &mut self.by_name {
            let is_series = matches!(array.at(period), Some(Source::Series(_)));
            if is_series || Some(name) == self.multiplier.as_ref() {
                array.set_from(period, Source::Array(Array::ZERO));
            }
        }
    }

    fn read_period(&mut self, period: usize, block: &Block<'_>) -> Result<(), Error> {
        let mut lines = block.lines.iter().copied();
        while let Some(line) = lines.next() {
            if line.is(self.layer_array) {
                self.read_layers(period, &line, &mut lines)?;
                continue;
            }
            let array = (self.by_name.get_mut(&line.keyword()))
                .ok_or_else(|| line.expected("the name of one of this package's arrays", 0))?;
            let source = if line.has(1, "TIMEARRAYSERIES") {
                let named = self.series.iter().find(|series| line.has(2, &series.name));
                let missing = || line.expected("the name of a time-array series", 2);
                Source::Series(named.cloned().ok_or_else(missing)?)
            } else {
                Source::Array(shape(self.dis).layer().read(&line, &mut lines, self.files)?)
            };
            array.set_from(period, source);
        }
        Ok(())
    }

    fn read_layers<'t>(
        &mut self,
        period: usize,
        name: &Line<'t>,
        lines: &mut impl Iterator<Item = Line<'t>>,
    ) -> Result<(), Error> {
        let layers = shape(self.dis).layer().whole_numbers().read(name, lines, self.files)?;
        let is_layer = |cell| (1.0..=self.dis.nlay as f64).contains(&layers.at(cell));
        if self.dis.nlay > 1 {
            if !(0..self.dis.plan.cells()).all(is_layer) {
                return Err(name.expected("an array of layers, from 1 to NLAY", 0));
            }
            self.layers.set_from(period, layers);
        }
        Ok(())
    }

    fn take(&mut self, name: &str) -> ArealArray {
        self.by_name.remove(name).unwrap_or_default()
    }

    fn into_package(mut self, arrays: Areal) -> ArealPackage {
        let multiplier = self.multiplier.take().map(|name| self.take(&name));
        ArealPackage {
            arrays,
            layers: self.layers,
            multiplier,
            fixed_cell: self.fixed_cell,
            has_series: !self.series.is_empty(),
        }
    }
}
