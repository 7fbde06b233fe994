//! Wells (WEL).

use super::Package;
use crate::equations::{Formulation, Withdrawal};
use crate::mesh::Mesh;
use crate::{Cell, Error, Term};

/// A well (MODFLOW's WEL).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Well {
    /// Where it stands.
    pub cell: Cell,
    /// The rate asked of it, m3/s. A positive rate is pumped out.
    pub rate: f64,
    /// Its flow reduction (`AUTO_FLOW_REDUCE`): the lowest fraction of a convertible cell, over
    /// which the yield falls to nothing. With 0 it never falls.
    pub fade: f64,
}

impl Well {
    /// The flow reduction of a well whose model gives none.
    pub const DEFAULT_FLOW_REDUCTION: f64 = 0.1;

    pub(crate) fn withdrawal(&self, term: Term, mesh: &Mesh) -> Result<(usize, Withdrawal), Error> {
        let Self { cell, rate, fade: flow_reduction } = *self;
        let node = mesh.numbering.node_for("well", cell)?;
        if !(rate.is_finite() && (0.0..=1.0).contains(&flow_reduction)) {
            return Err(Error::Unusable { what: "well", cell });
        }
        Ok((node, self.in_node(term, mesh, node)))
    }

    pub(super) fn in_node(&self, term: Term, mesh: &Mesh, node: usize) -> Withdrawal {
        if self.fade > 0.0 && self.rate > 0.0 {
            Withdrawal::reduced(term, self.rate, mesh, node, self.fade)
        } else {
            Withdrawal::constant(term, self.rate)
        }
    }
}

impl Package for Well {
    fn cells(&self) -> &[Cell] {
        std::slice::from_ref(&self.cell)
    }

    fn formulate(&self, term: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        let (node, withdrawal) = self.withdrawal(term, equations.mesh)?;
        equations.add_withdrawal(node, withdrawal);
        Ok(())
    }
}
