//! What acts on an aquifer: boundary packages, one to a file.
//!
//! A new package is a file here, a field of [`Stresses`], a line in `for_each_list` and a
//! [`Term`] of the budget. One with unknowns of its own joins the [`Network`] in place of that line.
//! The solvers need no change.

mod drain;
mod evapotranspiration;
mod fixed_head;
mod general_head;
mod ghost_node;
mod inflow;
mod lake;
mod mover;
mod multi_aquifer_well;
mod network;
mod recharge;
mod river;
mod stream;
mod well;

pub use drain::{Drain, GradedDrain};
pub use evapotranspiration::Evapotranspiration;
pub use fixed_head::FixedHead;
pub use general_head::GeneralHead;
pub use ghost_node::GhostNode;
pub use inflow::Inflow;
pub use lake::{BedKind, Lak3, Lake, LakeBed, Outlet, OutletKind, StageRow};
pub use mover::{Mover, Provider, Receiver, Split};
pub use multi_aquifer_well::{
    Draw, MultiAquiferWell, MultiNode, Overflow, Screen, ScreenedWell, Shutoff, WellLoss,
};
pub(crate) use multi_aquifer_well::{Inlet, Pumps};
pub(crate) use network::Network;
pub use network::Status;
pub use river::River;
pub use stream::{LakeSource, RatedChannel, Rating, Reach, Release, SectionPoint};
pub use well::Well;

use crate::equations::{Boundaries, Formulation};
use crate::mesh::Mesh;
use crate::{Cell, Error, Term};
use recharge::Recharge;

/// One entry of a package that acts on single cells: a well, a river cell.
pub(crate) trait Package {
    /// The cells that it stands in.
    fn cells(&self) -> &[Cell];

    /// Checks its values, and adds its terms to the equations under the budget's `term`.
    fn formulate(&self, term: Term, equations: &mut Formulation<'_>) -> Result<(), Error>;
}

/// Everything that adds water to an aquifer or takes it away. Several entries may share a cell.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Stresses {
    /// Recharge in m/s, one value a cell, or empty for none.
    pub recharge: Vec<f64>,
    /// Wells.
    pub wells: Vec<Well>,
    /// Flows that are specified whatever the head.
    pub inflows: Vec<Inflow>,
    /// Cells whose head is given. Other stresses in such a cell have no effect.
    pub fixed_heads: Vec<FixedHead>,
    /// Connections to distant water levels.
    pub general_heads: Vec<GeneralHead>,
    /// River cells.
    pub rivers: Vec<River>,
    /// Drains and springs.
    pub drains: Vec<Drain>,
    /// Drains at the land surface, which the budget counts apart.
    pub seepage: Vec<Drain>,
    /// Losses from a shallow water table.
    pub evapotranspiration: Vec<Evapotranspiration>,
    /// Wells that are open to several cells, and have a level of their own.
    pub multi_aquifer_wells: Vec<MultiAquiferWell>,
    /// Drains whose conductance grows with the head. The budget counts them as drains.
    pub graded_drains: Vec<GradedDrain>,
    /// The same at the land surface. The budget counts them as seepage.
    pub graded_seepage: Vec<GradedDrain>,
    /// The reaches of streams that route their water.
    pub reaches: Vec<Reach>,
    /// Lakes whose stage follows from their balance.
    pub lakes: Vec<Lake>,
    /// What one boundary hands to another.
    pub movers: Vec<Mover>,
    /// Fixed flows that [anchor](crate::corrections) the model to the heads of another.
    pub corrections: Vec<Inflow>,
    /// Whether a cell that drops out takes its recharge with it (`FIXED_CELL`). Otherwise that passes
    /// to the highest wet cell under it.
    pub recharge_stays: bool,
    /// The same for evapotranspiration.
    pub evapotranspiration_stays: bool,
}

/// Evaluates an expression for each list of entries, with its budget term. This is the only walk
/// over the fields, and does not compile if it leaves one out.
macro_rules! for_each_list {
    ($stresses:expr, |$term:pat_param, $list:ident| $body:expr) => {
        for_each_list!(
            $stresses, |$term, $list| $body;
            fixed_heads: FixedHeads,
            wells: Wells,
            inflows: Inflows,
            general_heads: GeneralHeads,
            rivers: Rivers,
            drains: Drains,
            seepage: Seepage,
            evapotranspiration: Evapotranspiration,
            graded_drains: Drains,
            graded_seepage: Seepage,
            corrections: Corrections
        )
    };
    ($stresses:expr, |$term:pat_param, $list:ident| $body:expr; $($field:ident: $name:ident),*) => {{
        let Stresses {
            recharge: _,
            recharge_stays: _,
            evapotranspiration_stays: _,
            // These are the network's.
            multi_aquifer_wells: _,
            reaches: _,
            lakes: _,
            movers: _,
            $($field),*
        } = $stresses;
        $({
            let ($term, $list) = (Term::$name, $field);
            $body;
        })*
    }};
}

impl Stresses {
    /// The budget term of each package that has entries. Code that handles packages one by one
    /// can check here that it has left none out.
    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let mut terms = Vec::from_iter((!self.recharge.is_empty()).then_some(Term::Recharge));
        for_each_list!(self, |term, list| terms.extend((!list.is_empty()).then_some(term)));
        terms.extend(self.in_network().into_iter().filter(|it| it.1 > 0).map(|it| it.0));
        terms.sort_by_key(|&term| term as usize);
        terms.dedup();
        terms.into_iter()
    }

    /// The number of entries in the package with this budget term. Recharge is an array, and has none.
    pub fn entries(&self, term: Term) -> usize {
        let in_network = self.in_network().into_iter().find(|it| it.0 == term);
        let mut entries = in_network.map_or(0, |it| it.1);
        for_each_list!(self, |own, list| entries += if own == term { list.len() } else { 0 });
        entries
    }

    fn in_network(&self) -> [(Term, usize); 3] {
        [
            (Term::MultiAquiferWells, self.multi_aquifer_wells.len()),
            (Term::Lakes, self.lakes.len()),
            (Term::Streams, self.reaches.len()),
        ]
    }

    /// Drops the entries in cells that are not to be kept. A reach, a lake or a multi-aquifer well
    /// stays, without its connections to those cells.
    pub fn retain(&mut self, keep: impl Fn(Cell) -> bool) {
        let keeps = |cells: &[Cell]| cells.iter().all(|&cell| keep(cell));
        for_each_list!(self, |_, list| list.retain(|entry| keeps(entry.cells())));
        self.reaches
            .iter_mut()
            .for_each(|reach| reach.cell = reach.cell.filter(|&cell| keep(cell)));
        self.lakes.iter_mut().for_each(|lake| lake.beds.retain(|bed| keep(bed.cell)));
        for well in &mut self.multi_aquifer_wells {
            well.screens.retain(|screen| keep(screen.cell));
        }
    }

    /// The cells that hold a well, a specified flow or a boundary, with repeats. Recharge,
    /// seepage and evapotranspiration cover whole areas and do not count.
    pub fn occupied_cells(&self) -> impl Iterator<Item = Cell> + '_ {
        let mut cells = Vec::new();
        for_each_list!(self, |term, list| if !term.is_areal() {
            cells.extend(list.iter().flat_map(Package::cells));
        });
        let screens = self.multi_aquifer_wells.iter().flat_map(|well| &well.screens);
        (cells.into_iter().chain(screens.map(|screen| screen.cell)))
            .chain(self.lakes.iter().flat_map(|lake| &lake.beds).map(|bed| bed.cell))
            .chain(self.reaches.iter().filter_map(|reach| reach.cell))
    }
}

impl Network<'_> {
    /// The terms of every package, on a mesh that has the [additions](Self::additions).
    pub fn boundaries(self, mesh: &Mesh) -> Result<Boundaries, Error> {
        let (stresses, mut equations) = (self.stresses, Formulation::new(mesh, &self.aquifer.grid));
        self.formulate(&mut equations);
        for_each_list!(stresses, |term, list| for entry in list {
            entry.formulate(term, &mut equations)?;
        });
        Recharge(&stresses.recharge).formulate(Term::Recharge, &mut equations)?;
        Ok(equations.finish(stresses))
    }
}
