//! Newton's method for one layout on its own, with multigrid and the careful attempts.
//!
//! In a steady state it works on just the part of the aquifer that the layout disturbs. Heads on
//! the rim of that part are held still, and the part grows until those just inside are still too.

use super::job::{Job, Pass};
use super::layout::Sinks;
use super::part::{Part, grow};
use super::reference::{DISTURBED, Reference};
use super::region::{BLOCK, Region};
use super::state::{Heads, State};
use crate::equations::{Boundaries, Equations};
use crate::newton::{Effort, Start, converge};
use crate::{Budget, Error, Work};

/// Rings of nodes added to the first part, and how many times as many each later one gains.
const MARGIN: usize = 2;
const MARGIN_GROWTH: usize = 4;
/// A part with more than this share of the nodes gains less than the reference factor would.
const LOCAL_SHARE: f64 = 0.6;

pub(super) struct Solved {
    pub heads: Vec<f64>,
    /// Those of the last step, with the layout's wells.
    pub boundaries: Boundaries,
    pub work: Work,
}

/// Solves a job, and tells the observer.
pub(super) fn finish(pass: Pass<'_>, mut job: Job) {
    let Pass { reference, observer, effort, .. } = pass;
    let nodes = job.region.size() * BLOCK;
    let is_local = (nodes as f64) < LOCAL_SHARE * reference.nodes() as f64;
    let around = (reference.steps == 1 && is_local)
        .then(|| solve_around(reference, &mut job.sinks, &job.region, effort));
    // Where screened wells do not settle, only the whole can take their levels as unknowns.
    let solved = match around.filter(|solved| solved.is_ok() || job.sinks.boreholes.is_empty()) {
        Some(solved) => solved.map(|(heads, work)| (heads, None, work)),
        None => solve_whole(reference, &mut job.sinks, effort)
            .map(|it| (it.heads, Some(it.boundaries), it.work)),
    };
    let (heads, boundaries, mut work) = match solved {
        Ok(solved) => solved,
        Err(error) => {
            pass.count_slow_work(nodes * error.iterations());
            return observer.finish(job.index, Err(error));
        }
    };
    pass.count_slow_work(nodes * work.nonlinear_iterations);
    let mut areal = Budget::default();
    let boundaries = boundaries.as_ref().unwrap_or(&reference.boundaries);
    let equations = Equations { mesh: &reference.mesh, boundaries };
    equations.add_areal_flows(&mut areal, 0..heads.len(), |node| heads[node]);
    work += job.work;
    let heads = Heads::Alone(&heads, &areal);
    observer.finish(job.index, Ok(&State { reference, heads, sinks: &job.sinks, work }));
}

/// Solves every node, through every time step.
pub(super) fn solve_whole(
    reference: &Reference,
    sinks: &mut Sinks,
    effort: Effort,
) -> Result<Solved, Error> {
    if let Some(inputs) = reference.inputs.as_ref().filter(|_| !sinks.boreholes.is_empty()) {
        return inputs.solve(reference, sinks);
    }
    let mut boundaries = reference.boundaries.clone();
    let (mut heads, mut work) = (reference.heads.clone(), Work::default());
    boundaries.withdrawals =
        boundaries.withdrawals.with(heads.len(), sinks.entries.iter().copied());
    let mut linear = reference.mesh.linear_solver().beginning_with(&reference.factor);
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
    sinks: &mut Sinks,
    region: &Region,
    effort: Effort,
) -> Result<(Vec<f64>, Work), Error> {
    let mesh = &reference.mesh;
    let mut inside = vec![false; mesh.nodes()];
    let mut seeds: Vec<usize> = region.nodes().collect();
    let (mut heads, mut work, mut rings) = (reference.heads.clone(), Work::default(), MARGIN);
    loop {
        grow(mesh, &mut inside, seeds, rings);
        let mut part = Part::new(reference, &inside);
        let (solved, more) = part.solve(sinks, |node| heads[node], effort)?;
        part.free_nodes().zip(solved).for_each(|(node, head)| heads[node] = head);
        work += more;
        let beside_rim = |node: usize| mesh.neighbours(node).any(|(_, next)| !inside[next]);
        let moved = |node: usize| (heads[node] - reference.heads[node]).abs() > DISTURBED.into();
        seeds = (0..mesh.nodes()).filter(|&node| moved(node) && beside_rim(node)).collect();
        if !seeds.is_empty() {
            rings *= MARGIN_GROWTH;
        } else if sinks.have_settled(reference, &|node| heads[node])? {
            return Ok((heads, work));
        }
    }
}
