//! Recharge (RCH) and evapotranspiration (EVT, and ETS with segments).

use std::sync::Arc;

use super::lists::parameter_count;
use super::parameters::{MOST_PARAMETERS, Parameter, chosen};
use super::reader::Reader;
use super::text::Input;
use crate::deck::{Areal, ArealArray, ArealPackage, Array, ByPeriod, Cluster, Deck, Source};
use crate::error::Error;

const MOST_SEGMENTS: usize = 100;

/// The cell of each column that a package acts on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    FirstLayer,
    GivenLayer,
    HighestWet,
}

/// A package while its periods are read.
struct Periods<'a> {
    input: &'a Input,
    reader: &'a Reader<'a>,
    target: Target,
    segments: usize,
    parameters: Vec<Parameter<Arc<[Cluster]>>>,
    layers: ByPeriod<Array>,
}

pub(super) fn recharge(input: &Input, reader: &Reader<'_>, deck: &mut Deck) -> Result<(), Error> {
    let (mut periods, mut recharge) = (Periods::new("RCH", input, reader)?, ArealArray::default());
    for period in 0..reader.periods {
        let flags = periods.flags(period, 1)?;
        periods.rate(period, flags[0], "RECH", &mut recharge)?;
        periods.layer(period, flags.get(1))?;
    }
    deck.areal.push(periods.package(Areal::Rch { recharge }, deck));
    Ok(())
}

/// `kind` is EVT or ETS.
pub(super) fn evapotranspiration(
    kind: &str,
    input: &Input,
    reader: &Reader<'_>,
    deck: &mut Deck,
) -> Result<(), Error> {
    let mut periods = Periods::new(kind, input, reader)?;
    let [mut surface, mut rate, mut depth] = std::array::from_fn(|_| ArealArray::default());
    let mut joints: Vec<_> =
        (0..2 * (periods.segments - 1)).map(|_| ArealArray::default()).collect();
    for period in 0..reader.periods {
        let flags = periods.flags(period, 3)?;
        periods.array(period, flags[0], "the surface", &mut surface)?;
        periods.rate(period, flags[1], "the rate", &mut rate)?;
        periods.array(period, flags[2], "the extinction depth", &mut depth)?;
        periods.layer(period, flags.get(3))?;
        let (depths, rates) = joints.split_at_mut(periods.segments - 1);
        for (depth, rate) in depths.iter_mut().zip(rates) {
            periods.array(period, flags[4], "PXDP", depth)?;
            periods.array(period, flags[4], "PETM", rate)?;
        }
    }
    deck.areal.push(periods.package(Areal::Evt { surface, rate, depth, joints }, deck));
    Ok(())
}

impl<'a> Periods<'a> {
    fn new(kind: &str, input: &'a Input, reader: &'a Reader<'a>) -> Result<Self, Error> {
        let (mut parameters, mut segments) = (parameter_count(input)?, 1);
        let mut line = reader.line(input, "the option")?;
        let target = [Target::FirstLayer, Target::GivenLayer, Target::HighestWet]
            [line.position("the option", 3)?];
        if kind == "ETS" {
            line.integer("the budget's unit")?;
            parameters = line.count("NPETS", MOST_PARAMETERS, "parameters")?;
            segments = line.count("NETSEG", MOST_SEGMENTS, "segments")?.max(1);
        }
        let parameters =
            reader.parameters.define(input, parameters, &[kind], |value, clusters| {
                (0..clusters)
                    .map(|_| reader.parameters.cluster(input.line("a cluster")?, value))
                    .collect()
            })?;
        Ok(Self { input, reader, target, segments, parameters, layers: ByPeriod::default() })
    }

    /// The flags of so many arrays, and then those of the layers and the segments. One under zero
    /// keeps the array of the period before.
    fn flags(&self, period: usize, arrays: usize) -> Result<Vec<f64>, Error> {
        let more =
            if self.segments > 1 { 2 } else { usize::from(self.target == Target::GivenLayer) };
        self.reader.numbers(
            self.input,
            arrays + more,
            format_args!("the flags of period {}", period + 1),
        )
    }

    fn array(
        &self,
        period: usize,
        flag: f64,
        name: &str,
        array: &mut ArealArray,
    ) -> Result<(), Error> {
        if flag >= 0.0 {
            let values =
                self.reader.layer(self.input, format_args!("{name} of period {}", period + 1))?;
            array.set_from(period, Source::Array(values));
        }
        Ok(())
    }

    /// With parameters, the flag says how many add up to it.
    fn rate(
        &self,
        period: usize,
        flag: f64,
        name: &str,
        array: &mut ArealArray,
    ) -> Result<(), Error> {
        if self.parameters.is_empty() || flag < 0.0 {
            return self.array(period, flag, name, array);
        }
        let clusters = |[parameter, instance]: [usize; 2]| {
            self.parameters[parameter].instances[instance].1.clone()
        };
        let all = (0..flag as usize).map(|_| chosen(self.input, &self.parameters).map(clusters));
        array.set_from(period, Source::Parameters(all.collect::<Result<_, _>>()?));
        Ok(())
    }

    fn layer(&mut self, period: usize, flag: Option<&f64>) -> Result<(), Error> {
        let Self { input, reader, .. } = *self;
        if self.target != Target::GivenLayer || flag.is_none_or(|&flag| flag < 0.0) {
            return Ok(());
        }
        let what = format_args!("the layers of period {}", period + 1);
        let layers = reader.files.array(input, reader.plan().whole_numbers(), what)?;
        let mut all = (0..reader.places()).map(|place| layers.at(place));
        if let Some(layer) = all.find(|layer| !(0.0..=reader.shape[0] as f64).contains(layer)) {
            return Err(
                input.error(format_args!("{what} include {layer}, which the model does not have"))
            );
        }
        self.layers.set_from(period, layers);
        Ok(())
    }

    /// Water passes down from a dry cell only as far as the first inactive one.
    fn warn_of_gaps(&self, Deck { dis, npf, newton, .. }: &Deck) {
        let places = self.reader.places();
        let has_gap = |&place: &usize| {
            let stack =
                (place..dis.cells()).step_by(places).skip_while(|&cell| !dis.is_active(cell));
            let mut under =
                stack.skip_while(|&cell| dis.is_active(cell) && npf.icelltype.at(cell) > 0.0);
            under.next().is_some_and(|cell| !dis.is_active(cell))
                && under.any(|cell| dis.is_active(cell))
        };
        let gaps = (0..places).filter(|_| !newton).filter(has_gap).count();
        if gaps > 0 {
            self.input.warn(format_args!(
                "at {gaps} place(s) an inactive cell lies between active ones. If those above it dry, this \
                 package stops acting there, while MODFLOW passes it on to those below"
            ));
        }
    }

    fn package(mut self, arrays: Areal, deck @ Deck { dis, .. }: &Deck) -> ArealPackage {
        if self.target == Target::HighestWet {
            self.warn_of_gaps(deck);
            let places = self.reader.places();
            let highest =
                |place| (0..dis.nlay).position(|layer| dis.is_active(layer * places + place));
            let layers =
                (0..places).map(|place| highest(place).map_or(0.0, |layer| layer as f64 + 1.0));
            self.layers = ByPeriod::starting(Array::Values(layers.collect()));
        }
        let fixed_cell = self.target != Target::HighestWet;
        ArealPackage {
            arrays,
            layers: self.layers,
            multiplier: None,
            fixed_cell,
            has_series: false,
        }
    }
}
