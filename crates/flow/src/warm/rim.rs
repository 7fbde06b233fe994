//! The water that passes the rim of each lane's region, where the heads outside are held still.

use super::reference::Reference;
use super::region::{BLOCK, Region, nodes_of};
use super::workspace::Workspace;
use crate::equations::{Linearisation, Wetness};
use crate::lanes::LANES;

/// Gives each node just outside a lane's region the extra inflow that it has from inside.
pub(super) fn add_flows(
    reference: &Reference,
    regions: [Option<&Region>; LANES],
    space: &mut Workspace,
) {
    let mesh = &reference.mesh;
    let mut inside = vec![0_u32; reference.block_budgets.len()];
    for (lane, region) in regions.iter().enumerate() {
        region
            .iter()
            .flat_map(|region| region.blocks())
            .for_each(|block| inside[block] |= 1 << lane);
    }
    let blocks = (0..inside.len()).filter(|&block| inside[block] != 0);
    for node in blocks.flat_map(|block| nodes_of(block, mesh.nodes())) {
        for (connection, next) in mesh.neighbours(node) {
            let mut on_rim = inside[node / BLOCK] & !inside[next / BLOCK];
            if on_rim == 0 || reference.equations().is_held(next, reference.heads[next]) {
                continue;
            }
            let far = Wetness::of(mesh, next, reference.heads[next]);
            let outflow = |head| {
                let sides = [Wetness::of(mesh, node, head), far];
                -reference.equations().inflow(node, connection, sides, Linearisation::Picard).rate
            };
            let undisturbed = outflow(reference.heads[node]);
            while on_rim != 0 {
                let lane = on_rim.trailing_zeros() as usize;
                let extra = outflow(space.heads[node][lane]) - undisturbed;
                space.steps[next][lane] += extra as f32;
                on_rim &= on_rim - 1;
            }
        }
    }
    for coupling in &reference.boundaries.couplings.all {
        let before = coupling.at(mesh, |node| reference.heads[node]);
        let [first, second, third] = before.nodes.map(|node| inside[node / BLOCK]);
        let on_rim = (first | second | third) & !(first & second & third);
        for lane in (0..LANES).filter(|lane| on_rim >> lane & 1 == 1) {
            let now = coupling.at(mesh, |node| space.heads[node][lane]);
            for ((node, now), before) in now.by_node().zip(before.inflows) {
                if inside[node / BLOCK] >> lane & 1 == 0 && !reference.boundaries.is_fixed[node] {
                    space.steps[node][lane] += (now.value - before.value) as f32;
                }
            }
        }
    }
}
