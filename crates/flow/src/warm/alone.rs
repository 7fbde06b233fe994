//! Newton's method for one layout on its own, with multigrid and the careful attempts.
//!
//! In a steady state it works on just the part of the aquifer that the layout disturbs. Heads on
//! the rim of that part are held still, and the part grows until those just inside are still too.

use super::job::Job;
use super::observer::Observer;
use super::reference::{DISTURBED, Layout, Reference};
use super::region::Region;
use super::state::{Heads, State};
use crate::equations::{Boundaries, Equations};
use crate::mesh::{Mesh, picked};
use crate::newton::{Effort, Start, converge};
use crate::{Budget, Error, Work};

/// Rings of nodes added to the first part, and how many times as many each later one gains.
const MARGIN: usize = 2;
const MARGIN_GROWTH: usize = 4;

pub(super) struct Solved {
    pub heads: Vec<f64>,
    /// Those of the last step, with the layout's wells.
    pub boundaries: Boundaries,
    pub work: Work,
}

/// Solves a job that was seen to disturb `region`, and tells the observer. Gives the iterations that
/// it took.
pub(super) fn finish(
    reference: &Reference,
    job: &Job,
    region: &Region,
    effort: Effort,
    observer: &dyn Observer,
) -> usize {
    let layout = &job.layout;
    let tell = |heads: &[f64], boundaries: &Boundaries, mut work: Work| {
        let (iterations, mut areal) = (work.nonlinear_iterations, Budget::default());
        let equations = Equations { mesh: &reference.mesh, boundaries };
        equations.add_areal_flows(&mut areal, 0..heads.len(), |node| heads[node]);
        work += job.work;
        let heads = Heads::Alone(heads, &areal);
        observer.finish(job.index, Ok(&State { reference, heads, layout, work }));
        iterations
    };
    let told = if reference.steps == 1 {
        let solved = solve_around(reference, layout, region, effort);
        solved.map(|(heads, work)| tell(&heads, &reference.boundaries, work))
    } else {
        let solved = solve_whole(reference, layout, effort);
        solved.map(|solved| tell(&solved.heads, &solved.boundaries, solved.work))
    };
    told.unwrap_or_else(|error| {
        let iterations =
            if let Error::NoConvergence { iterations, .. } = error { iterations } else { 0 };
        observer.finish(job.index, Err(error));
        iterations
    })
}

/// Solves every node, through every time step.
pub(super) fn solve_whole(
    reference: &Reference,
    layout: &Layout,
    effort: Effort,
) -> Result<Solved, Error> {
    let mut boundaries = reference.boundaries.clone().with_withdrawals(layout);
    let (mut heads, mut work) = (reference.heads.clone(), Work::default());
    let mut linear = reference.mesh.linear_solver();
    for _ in 0..reference.steps {
        if let Some(storage) = &mut boundaries.storage {
            storage.restart(&heads);
        }
        let equations = Equations { mesh: &reference.mesh, boundaries: &boundaries };
        work += converge(equations, &mut linear, &mut heads, Start::Nearby, effort)?;
    }
    Ok(Solved { heads, boundaries, work })
}

/// Solves a steady state, beginning with the nodes of `region`.
fn solve_around(
    reference: &Reference,
    layout: &Layout,
    region: &Region,
    effort: Effort,
) -> Result<(Vec<f64>, Work), Error> {
    let mesh = &reference.mesh;
    let mut inside = vec![false; mesh.nodes()];
    let mut seeds: Vec<usize> = region.nodes().collect();
    let (mut heads, mut work, mut rings) = (reference.heads.clone(), Work::default(), MARGIN);
    while !seeds.is_empty() {
        grow(mesh, &mut inside, seeds, rings);
        work += solve_inside(reference, &inside, layout, &mut heads, effort)?;
        let beside_rim = |node: usize| mesh.neighbours(node).any(|(_, next)| !inside[next]);
        let moved = |node: usize| (heads[node] - reference.heads[node]).abs() > DISTURBED.into();
        seeds = (0..mesh.nodes()).filter(|&node| moved(node) && beside_rim(node)).collect();
        rings *= MARGIN_GROWTH;
    }
    Ok((heads, work))
}

fn solve_inside(
    reference: &Reference,
    inside: &[bool],
    layout: &Layout,
    heads: &mut [f64],
    effort: Effort,
) -> Result<Work, Error> {
    let whole = &reference.mesh;
    let mut with_rim = inside.to_vec();
    for node in (0..whole.nodes()).filter(|&node| inside[node]) {
        whole.neighbours(node).for_each(|(_, next)| with_rim[next] = true);
    }
    // In the order of the whole, which keeps the factor of the part sparse too.
    let nodes: Vec<usize> = (0..whole.nodes()).filter(|&node| with_rim[node]).collect();
    let mut places = vec![None; whole.nodes()];
    nodes.iter().zip(0_u32..).for_each(|(&node, place)| places[node] = Some(place));
    let place = |node: usize| places[node].map(|place| place as usize);

    let mesh = whole.part(&nodes, &place);
    let layout: Layout =
        layout.iter().filter_map(|&(node, well)| Some((place(node)?, well))).collect();
    let mut boundaries = reference.boundaries.part(&mesh, &nodes, &place).with_withdrawals(&layout);
    for (is_fixed, &node) in boundaries.is_fixed.iter_mut().zip(&nodes) {
        *is_fixed |= !inside[node];
    }
    let equations = Equations { mesh: &mesh, boundaries: &boundaries };
    let (mut part, mut linear) = (picked(heads, &nodes), mesh.linear_solver());
    let work = converge(equations, &mut linear, &mut part, Start::Nearby, effort)?;
    for (&node, head) in nodes.iter().zip(part) {
        heads[node] = head;
    }
    Ok(work)
}

/// Takes in `seeds` and so many rings of nodes around them.
fn grow(mesh: &Mesh, inside: &mut [bool], mut seeds: Vec<usize>, rings: usize) {
    seeds.iter().for_each(|&node| inside[node] = true);
    for _ in 0..rings {
        let around = seeds.iter().flat_map(|&node| mesh.neighbours(node)).map(|(_, next)| next);
        seeds = around.filter(|&next| !std::mem::replace(&mut inside[next], true)).collect();
    }
    // Water may fall through any number of dry cells, so a part takes in all that are over it.
    for node in (0..inside.len()).filter(|_| mesh.has_falling_water()) {
        if mesh.downwards(node).any(|below| inside[below]) {
            mesh.downwards(node).for_each(|below| inside[below] = true);
        }
    }
}
