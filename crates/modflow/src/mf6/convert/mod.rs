//! A model of an older MODFLOW in the terms of MODFLOW 6, whose equations are not quite the same.

mod aquifer;
mod network;

use std::collections::BTreeSet;

use flow::{Aquifer, Cell, Layout, LayoutWell, Storage, Stresses};

use crate::error::ExportError;

/// An aquifer as MODFLOW 6 can hold it, for an [`Export`](crate::Export). What acts on it must be
/// converted too.
#[derive(Debug)]
#[non_exhaustive]
pub struct Conversion<'a> {
    /// The aquifer, in which a confining bed is a layer.
    pub aquifer: Aquifer,
    /// Its storage.
    pub storage: Option<Storage>,
    /// For each layer of the model, its position here, from 0.
    pub layers: Vec<usize>,
    own: &'a Aquifer,
    differences: BTreeSet<&'static str>,
}

impl<'a> Conversion<'a> {
    /// A layer that has no top gets one well above the `highest` head that is expected.
    ///
    /// # Errors
    /// If a convertible cell lies wholly above the bottom of the cell over it.
    pub fn new(
        own: &'a Aquifer,
        storage: Option<&Storage>,
        highest: f64,
    ) -> Result<Self, ExportError> {
        let layers = aquifer::Layers::of(own);
        let (aquifer, new_storage) = layers.stacked(storage, highest)?;
        let differences = aquifer::differences(own, storage, layers.count() > own.grid.layers());
        Ok(Self { aquifer, storage: new_storage, layers: layers.positions, own, differences })
    }

    /// Where a cell of the model is here.
    pub fn cell(&self, cell: Cell) -> Cell {
        let grid = &self.own.grid;
        self.layers[grid.layer(cell)] * grid.cells_in_layer() + grid.in_plan(cell)
    }

    /// From one a cell of the model. A confining bed has that of the cell under it.
    pub fn heads(&self, heads: &[f64]) -> Vec<f64> {
        let (grid, own) = (&self.aquifer.grid, &self.own.grid);
        let head = |cell: Cell| {
            let layer = self.layers.partition_point(|&position| position < grid.layer(cell));
            heads[layer * own.cells_in_layer() + grid.in_plan(cell)]
        };
        (0..grid.cells()).map(head).collect()
    }

    /// The wells of a layout.
    pub fn layout(&self, layout: &Layout) -> Layout {
        let mut layout = layout.clone();
        for well in &mut layout.0 {
            match well {
                LayoutWell::InCell(well) => well.cell = self.cell(well.cell),
                LayoutWell::Screened(well) => {
                    well.screens.iter_mut().for_each(|screen| screen.cell = self.cell(screen.cell));
                }
            }
        }
        layout
    }

    /// The stresses of a period, with what of them MODFLOW 6 does otherwise.
    ///
    /// # Errors
    /// If it has nothing like one of them.
    pub fn stresses(
        &self,
        mut stresses: Stresses,
    ) -> Result<(Stresses, Vec<&'static str>), ExportError> {
        let mut differences = BTreeSet::new();
        network::convert(self, &mut stresses, &mut differences)?;
        let mut recharge = vec![0.0; self.aquifer.grid.cells()];
        stresses
            .recharge
            .iter()
            .enumerate()
            .for_each(|(cell, &rate)| recharge[self.cell(cell)] = rate);
        stresses.recharge = recharge;
        // An export refuses the lists that are not here.
        let cells = (stresses.wells.iter_mut().map(|it| &mut it.cell))
            .chain(stresses.inflows.iter_mut().map(|it| &mut it.cell))
            .chain(stresses.fixed_heads.iter_mut().map(|it| &mut it.cell))
            .chain(stresses.general_heads.iter_mut().map(|it| &mut it.cell))
            .chain(stresses.rivers.iter_mut().map(|it| &mut it.cell))
            .chain(stresses.drains.iter_mut().chain(&mut stresses.seepage).map(|it| &mut it.cell))
            .chain(stresses.evapotranspiration.iter_mut().map(|it| &mut it.cell))
            .chain(stresses.reaches.iter_mut().filter_map(|it| it.cell.as_mut()))
            .chain(stresses.lakes.iter_mut().flat_map(|it| &mut it.beds).map(|it| &mut it.cell));
        cells.for_each(|cell| *cell = self.cell(*cell));
        Ok((stresses, differences.into_iter().collect()))
    }

    /// What of the aquifer MODFLOW 6 does otherwise, in words.
    pub fn differences(&self) -> impl Iterator<Item = &'static str> {
        self.differences.iter().copied()
    }
}
