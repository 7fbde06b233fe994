//! The storage term of a transient step (STO).

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::dual::Dual;
use crate::mesh::{ByNode, Mesh, Saturation, picked};
use crate::{Aquifer, Error, Storage};

/// How much water an added unknown holds, such as a lake.
pub(crate) trait Capacity: Debug + Send + Sync + RefUnwindSafe {
    fn volume(&self, level: Dual) -> Dual;
}

#[derive(Debug, Clone, Copy)]
enum Kind {
    Confined,
    Convertible,
    ElasticWhenFull,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct NodeStorage {
    kind: Kind,
    bottom: f64,
    thickness: f64,
    /// m3 for each metre of head, in a full cell.
    elastic: f64,
    /// m3 in a full cell.
    drainable: f64,
}

impl NodeStorage {
    pub fn by_node(
        storage: &Storage,
        aquifer: &Aquifer,
        mesh: &Mesh,
    ) -> Result<Arc<[Self]>, Error> {
        for found in [
            storage.specific_storage.len(),
            storage.specific_yield.len(),
            storage.convertible.len(),
        ] {
            Error::expect_length("storage", found, aquifer.grid.cells())?;
        }
        let store = |node: usize| {
            let cell = mesh.numbering.cell(node);
            let (thickness, convertible) =
                (aquifer.top[cell] - aquifer.bottom[cell], storage.convertible[cell]);
            let volume = thickness * aquifer.grid.area(cell);
            let [elastic, drainable] = [
                storage.specific_storage[cell],
                if convertible { storage.specific_yield[cell] } else { 0.0 },
            ]
            .map(|share| share * volume);
            if !(elastic >= 0.0 && drainable >= 0.0 && (elastic + drainable).is_finite()) {
                return Err(Error::Unusable { what: "storage coefficient", cell });
            }
            let kind = match (convertible, storage.elastic_only_when_full) {
                (false, _) => Kind::Confined,
                (true, false) => Kind::Convertible,
                (true, true) => Kind::ElasticWhenFull,
            };
            let store = Self { kind, bottom: aquifer.bottom[cell], thickness, elastic, drainable };
            Ok(store.in_node(mesh, node))
        };
        (0..mesh.nodes()).map(store).collect()
    }

    /// The storage of the same cells in another mesh.
    pub fn renumbered(stores: &[Self], from: &Mesh, to: &Mesh) -> Arc<[Self]> {
        let store =
            |node| Some(stores[from.numbering.node(to.numbering.cell(node))?].in_node(to, node));
        (0..to.nodes()).filter_map(store).collect()
    }

    /// An added unknown does not share the storage of its cell.
    fn in_node(self, mesh: &Mesh, node: usize) -> Self {
        if mesh.numbering.is_cell(node) {
            self
        } else {
            Self { elastic: 0.0, drainable: 0.0, ..self }
        }
    }

    /// The water held at a head, in m3 from an arbitrary zero, and its slope.
    #[inline(always)]
    fn volume(&self, head: f64, saturation: Saturation) -> (f64, f64) {
        let height = head - self.bottom;
        let fill = height / self.thickness;
        let (saturated, saturation_slope) =
            (saturation.at(fill), saturation.derivative(fill) / self.thickness);
        let (pressure_head, pressure_slope) = match self.kind {
            Kind::Confined => (height, 1.0),
            Kind::Convertible => {
                (saturated * (height - 0.5 * self.thickness * saturated), saturated)
            }
            Kind::ElasticWhenFull if fill >= 1.0 => (height - self.thickness, 1.0),
            Kind::ElasticWhenFull => (0.0, 0.0),
        };
        (
            self.elastic * pressure_head + self.drainable * saturated,
            self.elastic * pressure_slope + self.drainable * saturation_slope,
        )
    }
}

/// Storage during one implicit step.
#[derive(Debug, Clone)]
pub(crate) struct StorageTerm {
    stores: Arc<[NodeStorage]>,
    capacities: ByNode<Arc<dyn Capacity>>,
    saturation: Saturation,
    /// What each node held at the start of the step.
    before: Vec<f64>,
    inverse_duration: f64,
}

impl StorageTerm {
    pub fn new(
        stores: Arc<[NodeStorage]>,
        capacities: &[(usize, Arc<dyn Capacity>)],
        mesh: &Mesh,
        heads: &[f64],
        duration: f64,
    ) -> Result<Self, Error> {
        if !(duration > 0.0 && duration.is_finite()) {
            return Err(Error::Duration(duration));
        }
        let mut term = Self {
            stores,
            capacities: ByNode::new(mesh.nodes(), capacities.to_vec()),
            saturation: mesh.saturation,
            before: Vec::new(),
            inverse_duration: 1.0 / duration,
        };
        term.restart(heads);
        Ok(term)
    }

    /// Begins another step of the same length, from these heads.
    pub fn restart(&mut self, heads: &[f64]) {
        self.before =
            heads.iter().enumerate().map(|(node, &head)| self.volume(node, head).0).collect();
    }

    #[inline(always)]
    fn volume(&self, node: usize, head: f64) -> (f64, f64) {
        if !self.capacities.is_empty_at(node) {
            return self.added_volume(node, head);
        }
        self.stores[node].volume(head, self.saturation)
    }

    #[cold]
    fn added_volume(&self, node: usize, level: f64) -> (f64, f64) {
        let volume: Dual =
            self.capacities.at(node).map(|it| it.volume(Dual::variable(0, level))).sum();
        (volume.value, volume.by[0])
    }

    /// The inflow from storage if the step ends at `head`, and how fast that falls as it rises.
    #[inline(always)]
    pub fn at(&self, node: usize, head: f64) -> (f64, f64) {
        let (volume, slope) = self.volume(node, head);
        ((self.before[node] - volume) * self.inverse_duration, slope * self.inverse_duration)
    }

    /// The m3 that a node takes up for one more metre of head.
    pub fn capacity(&self, node: usize, head: f64) -> f64 {
        self.volume(node, head).1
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
            capacities: self.capacities.part(nodes, |capacity| Some(capacity.clone())),
            before: picked(&self.before, nodes),
            ..*self
        }
    }
}
