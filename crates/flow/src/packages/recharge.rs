//! Recharge (RCH).

use super::Package;
use crate::equations::Formulation;
use crate::{Cell, Error, Term};

/// m/s in each cell, or nothing.
pub(super) struct Recharge<'a>(pub &'a [f64]);

impl Package for Recharge<'_> {
    fn cells(&self) -> &[Cell] {
        &[]
    }

    fn formulate(&self, _: Term, equations: &mut Formulation<'_>) -> Result<(), Error> {
        let (Self(rates), numbering) = (self, &equations.mesh.numbering);
        if rates.is_empty() {
            return Ok(());
        }
        Error::expect_length("recharge", rates.len(), equations.grid.cells())?;
        for (cell, rate) in rates.iter().enumerate() {
            if let Some(node) = numbering.node(cell).filter(|&node| !equations.is_fixed(node))
                && !equations.is_covered(cell)
            {
                let inflow = rate * equations.grid.area(cell);
                equations.node("recharge rate", cell, inflow.is_finite())?;
                equations.add_recharge(node, inflow);
            }
        }
        Ok(())
    }
}
