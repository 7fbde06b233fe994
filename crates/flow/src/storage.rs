//! Water held in the ground, which a transient step draws on.

use std::sync::Arc;

use crate::by_node::picked;
use crate::conductance::Saturation;
use crate::mesh::Mesh;
use crate::{Aquifer, Error};

/// How much water each cell gives up as its head falls (MODFLOW's STO). One value a cell.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Storage {
    /// Specific storage, 1/m.
    pub specific_storage: Vec<f64>,
    /// Specific yield. It counts only in convertible cells.
    pub specific_yield: Vec<f64>,
    /// Whether a cell drains once its head is below its top.
    pub convertible: Vec<bool>,
    /// Whether specific storage counts only while a convertible cell is full (`SS_CONFINED_ONLY`).
    pub elastic_only_when_full: bool,
}

impl Storage {
    /// The same values everywhere, in cells that are convertible where the aquifer's are.
    pub fn uniform(aquifer: &Aquifer, specific_storage: f64, specific_yield: f64) -> Self {
        let cells = aquifer.grid.cells();
        Self {
            specific_storage: vec![specific_storage; cells],
            specific_yield: vec![specific_yield; cells],
            convertible: aquifer.convertible.clone(),
            elastic_only_when_full: false,
        }
    }

    pub(crate) fn by_node(&self, aquifer: &Aquifer, mesh: &Mesh) -> Result<Arc<[Store]>, Error> {
        for found in
            [self.specific_storage.len(), self.specific_yield.len(), self.convertible.len()]
        {
            Error::expect_length("storage", found, aquifer.grid.cells())?;
        }
        let store = |node: usize| {
            let cell = mesh.cell(node);
            let (thickness, convertible) =
                (aquifer.top[cell] - aquifer.bottom[cell], self.convertible[cell]);
            let volume = thickness * aquifer.grid.area(cell);
            let [elastic, drainable] = [
                self.specific_storage[cell],
                if convertible { self.specific_yield[cell] } else { 0.0 },
            ]
            .map(|share| share * volume);
            if !(elastic >= 0.0 && drainable >= 0.0 && (elastic + drainable).is_finite()) {
                return Err(Error::Unusable { what: "storage coefficient", cell });
            }
            let kind = match (convertible, self.elastic_only_when_full) {
                (false, _) => Kind::Confined,
                (true, false) => Kind::Convertible,
                (true, true) => Kind::ElasticWhenFull,
            };
            Ok(Store { kind, bottom: aquifer.bottom[cell], thickness, elastic, drainable })
        };
        (0..mesh.nodes()).map(store).collect()
    }
}

#[derive(Debug, Clone, Copy)]
enum Kind {
    Confined,
    Convertible,
    ElasticWhenFull,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Store {
    kind: Kind,
    bottom: f64,
    thickness: f64,
    /// m3 for each metre of head, in a full cell.
    elastic: f64,
    /// m3 in a full cell.
    drainable: f64,
}

impl Store {
    /// The water held at a head, in m3 from an arbitrary zero, and its slope.
    #[inline(always)]
    fn volume(&self, head: f64, saturation: Saturation) -> (f64, f64) {
        let height = head - self.bottom;
        let fill = height / self.thickness;
        let (wet, wetting) = (saturation.at(fill), saturation.derivative(fill) / self.thickness);
        let (pressed, pressing) = match self.kind {
            Kind::Confined => (height, 1.0),
            Kind::Convertible => (wet * (height - 0.5 * self.thickness * wet), wet),
            Kind::ElasticWhenFull if fill >= 1.0 => (height - self.thickness, 1.0),
            Kind::ElasticWhenFull => (0.0, 0.0),
        };
        (
            self.elastic * pressed + self.drainable * wet,
            self.elastic * pressing + self.drainable * wetting,
        )
    }
}

/// Storage during one implicit step.
#[derive(Debug, Clone)]
pub(crate) struct Release {
    stores: Arc<[Store]>,
    saturation: Saturation,
    /// What each node held at the start of the step.
    before: Vec<f64>,
    inverse_duration: f64,
}

impl Release {
    pub fn new(stores: Arc<[Store]>, mesh: &Mesh, heads: &[f64], duration: f64) -> Self {
        let mut release = Self {
            stores,
            saturation: mesh.saturation,
            before: Vec::new(),
            inverse_duration: 1.0 / duration,
        };
        release.restart(heads);
        release
    }

    /// Begins another step of the same length, from these heads.
    pub fn restart(&mut self, heads: &[f64]) {
        self.before = self
            .stores
            .iter()
            .zip(heads)
            .map(|(store, &head)| store.volume(head, self.saturation).0)
            .collect();
    }

    /// The inflow from storage if the step ends at `head`, and how fast that falls as it rises.
    #[inline(always)]
    pub fn at(&self, node: usize, head: f64) -> (f64, f64) {
        let (volume, slope) = self.stores[node].volume(head, self.saturation);
        ((self.before[node] - volume) * self.inverse_duration, slope * self.inverse_duration)
    }

    /// The m3 that a node takes up for one more metre of head.
    pub fn capacity(&self, node: usize, head: f64) -> f64 {
        self.stores[node].volume(head, self.saturation).1
    }

    /// The part of the inflow that comes from draining pores, between two heads.
    pub fn drained(&self, node: usize, before: f64, after: f64) -> f64 {
        let store = &self.stores[node];
        let [before, after] =
            [before, after].map(|head| self.saturation.at((head - store.bottom) / store.thickness));
        store.drainable * (before - after) * self.inverse_duration
    }

    pub fn part(&self, nodes: &[usize]) -> Self {
        Self {
            stores: picked(&self.stores, nodes).into(),
            before: picked(&self.before, nodes),
            ..*self
        }
    }
}
