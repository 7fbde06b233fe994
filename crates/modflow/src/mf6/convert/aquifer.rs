//! Layers that lie one on the other, with one law for all of them.

use std::collections::BTreeSet;

use flow::{Aquifer, Averaging, Cell, HydraulicCharacteristic, Storage, Weighting};

use crate::error::ExportError;

/// A confining bed with no thickness of its own gets this share of the cell under it.
const SLIVER: f64 = 1e-5;
/// A bed that resists less than this share of its cell is none. It conducts as little along its layer.
const NEGLIGIBLE: f64 = 1e-9;

pub(super) struct Layers<'a> {
    own: &'a Aquifer,
    /// Of each layer of the model. A position that is skipped is that of a confining bed.
    pub positions: Vec<usize>,
}

impl<'a> Layers<'a> {
    pub fn of(own: &'a Aquifer) -> Self {
        let mut layers = Self { own, positions: vec![0] };
        let places = own.grid.cells_in_layer();
        for layer in 1..own.grid.layers() {
            let has_bed = ((layer - 1) * places..layer * places).any(|cell| layers.needs_bed(cell));
            layers.positions.push(layers.positions[layer - 1] + 1 + usize::from(has_bed));
        }
        layers
    }

    pub fn count(&self) -> usize {
        self.positions[self.positions.len() - 1] + 1
    }

    fn thickness(&self, cell: Cell) -> f64 {
        self.own.top[cell] - self.own.bottom[cell]
    }

    fn under(&self, cell: Cell) -> Option<Cell> {
        self.own.below(cell).filter(|_| self.own.active[cell])
    }

    /// That of the bed under a cell, in seconds.
    fn resistance(&self, cell: Cell) -> f64 {
        let bed = self
            .own
            .confining_beds
            .get(cell)
            .filter(|&&bed| bed > NEGLIGIBLE * self.thickness(cell));
        bed.map_or(0.0, |bed| bed / self.own.vertical_conductivity(cell))
    }

    /// The cell that can take the resistance of the bed under another as its own: one with no other
    /// neighbour above or below.
    fn takes_bed_of(&self, cell: Cell) -> Option<Cell> {
        let under = self.under(cell).filter(|_| !self.own.vertical_flow.variable)?;
        let at_the_top = self.own.above(cell).is_none().then_some(cell);
        at_the_top.or(self.own.below(under).is_none().then_some(under))
    }

    fn needs_bed(&self, cell: Cell) -> bool {
        self.under(cell).is_some_and(|under| {
            // A confined cell can be stretched, as where THICKSTRT has lowered its top.
            let has_gap = self.own.bottom[cell] > self.own.top[under];
            let resists = self.resistance(cell) > 0.0;
            (has_gap && (resists || self.own.convertible[under]))
                || (resists && self.takes_bed_of(cell).is_none())
        })
    }

    fn moved(&self, cell: Cell) -> Cell {
        let grid = &self.own.grid;
        self.positions[grid.layer(cell)] * grid.cells_in_layer() + grid.in_plan(cell)
    }

    /// Whether there is a layer for the bed under a cell.
    fn has_bed(&self, cell: Cell) -> bool {
        let layer = self.own.grid.layer(cell);
        self.positions.get(layer + 1).is_some_and(|&next| next > self.positions[layer] + 1)
    }

    /// Values of the model's cells, with another in the beds.
    fn spread<T: Copy>(&self, values: &[T], in_beds: T) -> Vec<T> {
        let mut spread = vec![in_beds; self.count() * self.own.grid.cells_in_layer()];
        values.iter().enumerate().for_each(|(cell, &value)| spread[self.moved(cell)] = value);
        spread
    }

    /// A cell that gets another thickness keeps its transmissivity, resistance and storage.
    pub fn stacked(
        &self,
        storage: Option<&Storage>,
        highest: f64,
    ) -> Result<(Aquifer, Option<Storage>), ExportError> {
        let (own, places) = (self.own, self.own.grid.cells_in_layer());
        let (mut new, mut stretches) = (self.unstacked(), vec![1.0; own.grid.cells()]);
        for cell in own.active_cells() {
            let (at, over) = (self.moved(cell), own.above(cell));
            let (mut top, mut bottom) = (own.top[cell], own.bottom[cell]);
            if let Some(over) = over {
                let (level, sliver) = (new.bottom[self.moved(over)], SLIVER * self.thickness(cell));
                top = if self.has_bed(over) { top.min(level - sliver) } else { level };
            } else if own.has_open_top && own.convertible[cell] && cell < places {
                top = top.max(2.0 * highest - bottom);
            }
            if top <= bottom && own.convertible[cell] {
                let what = "a convertible cell that lies above the bottom of the cell over it";
                return Err(ExportError { what: what.to_owned() });
            } else if top <= bottom {
                bottom = top - self.thickness(cell);
            }
            (new.top[at], new.bottom[at], stretches[cell]) =
                (top, bottom, (top - bottom) / self.thickness(cell));
            new.conductivity[at] /= if own.convertible[cell] { 1.0 } else { stretches[cell] };

            let beds = over.into_iter().chain([cell]).filter(|&upper| !self.has_bed(upper));
            let taken = beds.filter(|&upper| self.takes_bed_of(upper) == Some(cell));
            let half = 0.5 * self.thickness(cell) / own.vertical_conductivity(cell);
            let resistance = half + taken.map(|upper| self.resistance(upper)).sum::<f64>();
            new.vertical_anisotropy[at] = 0.5 * (top - bottom) / resistance / new.conductivity[at];
            if let Some(over) = over.filter(|&over| self.has_bed(over)) {
                let (bed, level) = (at - places, new.bottom[self.moved(over)]);
                (new.active[bed], new.top[bed], new.bottom[bed]) = (true, level, top);
                let vertical = (level - top) / self.resistance(over).max(SLIVER * half);
                new.conductivity[bed] = NEGLIGIBLE * new.conductivity[at];
                new.vertical_anisotropy[bed] = vertical / new.conductivity[bed];
            }
        }
        for barrier in &mut new.barriers {
            let [one, other] =
                barrier.cells.map(|it| if own.convertible[it] { 1.0 } else { stretches[it] });
            if let HydraulicCharacteristic::Leakance(leakance) = &mut barrier.seal {
                *leakance /= 0.5 * (one + other);
            }
            barrier.cells = barrier.cells.map(|cell| self.moved(cell));
        }
        let storage = storage.map(|storage| {
            let mut converted = Storage::uniform(&new, 0.0, 0.0);
            let elastic = storage.specific_storage.iter().zip(&stretches);
            converted.specific_storage =
                self.spread(&Vec::from_iter(elastic.map(|it| it.0 / it.1)), 0.0);
            converted.specific_yield = self.spread(&storage.specific_yield, 0.0);
            converted.convertible = self.spread(&storage.convertible, false);
            converted.elastic_only_when_full = storage.elastic_only_when_full;
            converted
        });
        Ok((new, storage))
    }

    /// All but the levels and the vertical conductivities.
    fn unstacked(&self) -> Aquifer {
        let own = self.own;
        let mut new = Aquifer::uniform(own.grid.clone().with_layers(self.count()), 1.0, 0.0, 1.0);
        [new.active, new.convertible] =
            [&own.active, &own.convertible].map(|it| self.spread(it, false));
        [new.conductivity, new.anisotropy] =
            [&own.conductivity, &own.anisotropy].map(|it| self.spread(it, 1.0));
        new.vertical_anisotropy = vec![1.0; new.grid.cells()];
        (new.weighting, new.barriers) = (own.weighting, own.barriers.clone());
        new.averaging = match own.averaging {
            Averaging::UpstreamHarmonic => Averaging::HarmonicConductivity,
            Averaging::UpstreamLogarithmic | Averaging::Arithmetic => {
                Averaging::LogarithmicConductivity
            }
            other => other,
        };
        let (flow, own_flow) = (&mut new.vertical_flow, own.vertical_flow);
        (flow.variable, flow.perched) = (own_flow.variable, own_flow.perched);
        flow.dewatered = own_flow.dewatered || own_flow.unsaturated_passes;
        new.starts_dry = own.starts_dry.iter().map(|&cell| self.moved(cell)).collect();
        new.rewetting = own.rewetting.clone().map(|mut rewetting| {
            rewetting.thresholds = self.spread(&rewetting.thresholds, 0.0);
            rewetting
        });
        new
    }
}

pub(super) fn differences(
    own: &Aquifer,
    storage: Option<&Storage>,
    has_beds: bool,
) -> BTreeSet<&'static str> {
    let is_convertible = own.active_cells().any(|cell| own.convertible[cell]);
    let (flow, drains) =
        (own.vertical_flow, storage.is_some_and(|it| it.convertible.contains(&true)));
    let all = [
        (has_beds, "confining beds are layers, so the layers under them have other numbers"),
        (
            own.weighting == Weighting::Upstream && is_convertible,
            "NEWTON averages the thickness of two cells, where UPW takes that of the one upstream",
        ),
        (!own.layer_averaging.is_empty(), "all layers have one averaging"),
        (own.averaging == Averaging::Arithmetic, "there is no arithmetic mean of transmissivity"),
        (
            flow.perched || flow.unsaturated_passes,
            "water falls otherwise into a cell that is not full",
        ),
        (own.has_open_top, "the unconfined layer has a top, above its highest head"),
        (own.rewetting.is_some(), "dry cells come back by other rules"),
        (drains, "cells that are not full store water by another law"),
    ];
    all.into_iter().filter(|it| it.0).map(|it| it.1).collect()
}
