//! Finds cells whose steady head nothing sets.

use crate::Error;
use crate::forcing::Forcing;
use crate::mesh::Mesh;

/// Fails with every connected group of cells that holds no head-dependent boundary.
pub(crate) fn require_boundaries(mesh: &Mesh, forcing: &Forcing) -> Result<(), Error> {
    let mut seen = vec![false; mesh.nodes()];
    let mut groups = Vec::new();
    for first in 0..mesh.nodes() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        // Depth first, which runs along rows and so stays in the cache.
        let (mut group, mut waiting) = (Vec::new(), vec![first]);
        while let Some(node) = waiting.pop() {
            group.push(node);
            for (face, next) in mesh.neighbours(node) {
                let open = mesh.faces[node].coefficients[face][0] > 0.0;
                if open && !std::mem::replace(&mut seen[next], true) {
                    waiting.push(next);
                }
            }
        }
        let is_boundary =
            |&node: &usize| forcing.is_fixed[node] || forcing.leaks.at(node).next().is_some();
        if !group.iter().any(is_boundary) {
            let mut cells: Vec<_> = group.into_iter().map(|node| mesh.cell(node)).collect();
            cells.sort_unstable();
            groups.push(cells);
        }
    }
    groups.sort();
    if groups.is_empty() { Ok(()) } else { Err(Error::CutOff { groups }) }
}
