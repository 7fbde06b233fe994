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
    /// The same, with no bottom to its pores.
    Bottomless,
    /// What its specific storage gives depends on the path, and so is no part of a volume.
    ElasticByLastSaturation,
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
                (true, false) if storage.elastic_by_last_saturation => {
                    Kind::ElasticByLastSaturation
                }
                (true, false) => Kind::Convertible,
                (true, true) if storage.drains_without_limit && !aquifer.convertible[cell] => {
                    Kind::Bottomless
                }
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

    /// The share of its pores that hold water at a head, and the slope of that.
    #[inline(always)]
    fn saturated(&self, head: f64, saturation: Saturation) -> (f64, f64) {
        let fill = (head - self.bottom) / self.thickness;
        if fill <= 0.0 && matches!(self.kind, Kind::Bottomless) {
            return (fill, self.thickness.recip());
        }
        (saturation.at(fill), saturation.derivative(fill) / self.thickness)
    }

    /// The water held at a head, in m3 from an arbitrary zero, and its slope.
    #[inline(always)]
    fn volume(&self, head: f64, saturation: Saturation) -> (f64, f64) {
        let height = head - self.bottom;
        let (saturated, saturation_slope) = self.saturated(head, saturation);
        let (pressure_head, pressure_slope) = match self.kind {
            Kind::Confined => (height, 1.0),
            Kind::Convertible => {
                (saturated * (height - 0.5 * self.thickness * saturated), saturated)
            }
            Kind::ElasticWhenFull | Kind::Bottomless if height >= self.thickness => {
                (height - self.thickness, 1.0)
            }
            Kind::ElasticWhenFull | Kind::Bottomless => (0.0, 0.0),
            Kind::ElasticByLastSaturation => (0.0, saturated),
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
    /// The heads then, or empty if no node's storage needs them.
    heads_before: Vec<f64>,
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
            heads_before: Vec::new(),
            inverse_duration: 1.0 / duration,
        };
        term.restart(heads);
        Ok(term)
    }

    /// Begins another step of the same length, from these heads.
    pub fn restart(&mut self, heads: &[f64]) {
        self.before =
            heads.iter().enumerate().map(|(node, &head)| self.volume(node, head).0).collect();
        if self.stores.iter().any(|store| matches!(store.kind, Kind::ElasticByLastSaturation)) {
            self.heads_before = heads.to_vec();
        }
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
        let (mut volume, mut slope) = self.volume(node, head);
        if let store @ NodeStorage { kind: Kind::ElasticByLastSaturation, .. } = &self.stores[node]
        {
            let rise = head - self.heads_before[node];
            let (saturated, saturation_slope) = store.saturated(head, self.saturation);
            volume += store.elastic * saturated * rise;
            slope = (slope + store.elastic * saturation_slope * rise).max(0.0);
        }
        ((self.before[node] - volume) * self.inverse_duration, slope * self.inverse_duration)
    }

    /// The m3 that a node takes up for one more metre of head.
    pub fn capacity(&self, node: usize, head: f64) -> f64 {
        self.volume(node, head).1
    }

    /// The part of the inflow that comes from draining pores, between two heads.
    pub fn drained(&self, node: usize, before: f64, after: f64) -> f64 {
        let store = &self.stores[node];
        let [before, after] = [before, after].map(|head| store.saturated(head, self.saturation).0);
        store.drainable * (before - after) * self.inverse_duration
    }

    pub fn part(&self, nodes: &[usize]) -> Self {
        Self {
            stores: picked(&self.stores, nodes).into(),
            capacities: self.capacities.part(nodes, |capacity| Some(capacity.clone())),
            before: picked(&self.before, nodes),
            heads_before: nodes
                .iter()
                .filter_map(|&at| self.heads_before.get(at).copied())
                .collect(),
            ..*self
        }
    }
}
