//! Makes heads from elsewhere the steady state of these equations.

use crate::equations::{Equations, Linearisation};
use crate::mesh::{Mesh, Ordering};
use crate::newton::settle_unknowns;
use crate::packages::Network;
use crate::{Aquifer, Cell, Error, Inflow, Stresses};

/// Streams and lakes that feed one another are balanced in turn, at most so many times.
const MOST_ROUNDS: usize = 100;
/// They are balanced once no level moves by more than this, in metres.
const CLOSURE: f64 = 1e-9;

/// The flow that each cell lacks at these `heads`. As its [corrections](Stresses::corrections) they
/// stand for all that another model had and this one has not, and do not change with pumping.
pub fn corrections(
    aquifer: &Aquifer,
    stresses: &Stresses,
    heads: &[f64],
) -> Result<Vec<Inflow>, Error> {
    aquifer.validate()?;
    Error::expect_length("the heads", heads.len(), aquifer.grid.cells())?;
    if let Some(cell) = aquifer.active_cells().find(|&cell| !heads[cell].is_finite()) {
        return Err(Error::Unusable { what: "head", cell });
    }
    let network = Network::of(aquifer, stresses)?;
    let mesh = Mesh::new(aquifer, &network.additions(), Ordering::Natural);
    let mut heads = mesh.numbering.gather(heads);
    for (unknown, &node) in network.unknowns.iter().zip(&mesh.numbering.node_of_unknown) {
        heads[node as usize] = unknown.start.unwrap_or(heads[node as usize]);
    }
    let boundaries = network.boundaries(&mesh)?;
    boundaries.fixed_heads.iter().for_each(|&(node, head)| heads[node] = head);
    let equations = Equations { mesh: &mesh, boundaries: &boundaries };
    (0..MOST_ROUNDS).find(|_| settle_unknowns(equations, &mut heads) <= CLOSURE);

    let lack = |cell: Cell| {
        let node =
            mesh.numbering.node(cell).filter(|&node| !equations.is_held(node, heads[node]))?;
        let balance =
            equations.balance(node, heads[node], |next| heads[next], Linearisation::Picard);
        Some(Inflow { cell, rate: -balance.net })
    };
    Ok(aquifer.active_cells().filter_map(lack).collect())
}
