//! The nonlinear iteration: Newton's method, made safe for cells that dry and rewet.

mod attempt;
mod iteration;
mod relaxation;

pub(crate) use attempt::Attempt;
pub(crate) use iteration::{Iterate, Iteration, Progress, Start};
pub(crate) use relaxation::root_between;

use crate::equations::{Balance, Equations, Linearisation};
use crate::linear::{LinearSolver, Need};
use crate::mesh::picked;
use crate::{Error, Work};
use iteration::FAR;

/// How exactly to solve, and how long to keep trying.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Full,
    /// One attempt, and a closure that is enough to rank layouts.
    Brief,
}

/// The last step, in metres, of a solve with full effort.
const CLOSURE: f64 = 1e-7;
/// Each is more careful than the last.
const FULL_EFFORT: [Attempt; 4] = [
    Attempt::plain(50, CLOSURE),
    Attempt::plain(80, CLOSURE).cautious(0.0),
    Attempt::plain(300, CLOSURE).cautious(1e-2),
    Attempt::plain(1000, CLOSURE).cautious(1.0),
];
const BRIEF_EFFORT: [Attempt; 1] = [Attempt::plain(30, 1e-4)];
/// A Newton step this small, in metres, leaves an error a thousand times smaller. On a small grid
/// the step that confirms it is cheap; on a large one it is a fifth of the work.
const LARGE_GRID_CLOSURE: f64 = 1e-4;
/// The last correction of a linear solve in a time step there, in metres. A steady state has none, since
/// its budget can hang on far smaller differences of head.
const TRANSIENT_CLOSURE: f64 = 1e-5;
/// On a large grid, a brief solve that is still far off after so many steps is drying its wells.
const LARGE_GRID_PATIENCE: usize = 10;

/// One value a node, for a single problem.
struct Alone<'a> {
    heads: &'a mut [f64],
    steps: &'a [f64],
}

impl Iterate for Alone<'_> {
    fn head(&self, node: usize) -> f64 {
        self.heads[node]
    }

    fn set_head(&mut self, node: usize, head: f64) {
        self.heads[node] = head;
    }

    fn step(&self, node: usize) -> f64 {
        self.steps[node]
    }

    fn own_terms(&self, _: usize, _: f64) -> Balance {
        Balance::default()
    }
}

/// Brings `heads` to the solution of `equations`.
pub(crate) fn converge(
    equations: Equations<'_>,
    linear: &mut LinearSolver,
    heads: &mut [f64],
    start: Start,
    effort: Effort,
) -> Result<Work, Error> {
    for &(node, head) in &equations.boundaries.fixed_heads {
        heads[node] = head;
    }
    let attempts: &[Attempt] = match effort {
        Effort::Full => &FULL_EFFORT,
        Effort::Brief => &BRIEF_EFFORT,
    };
    let (first, mut work) = (heads.to_vec(), Work::default());
    let mut failure = None;
    for &(mut attempt) in attempts {
        if linear.is_large() {
            attempt.closure_when_near = attempt.closure.max(LARGE_GRID_CLOSURE);
            if effort == Effort::Brief {
                attempt.iterations_when_far = LARGE_GRID_PATIENCE;
            }
        }
        heads.copy_from_slice(&first);
        let mut iteration = Iteration::new(equations, attempt, start);
        match run(equations, &mut iteration, linear, heads, &mut work) {
            Progress::Converged => return Ok(work),
            Progress::Continuing | Progress::Failed => failure = Some(iteration.failure(work)),
        }
    }
    Err(failure.expect("each effort makes an attempt"))
}

fn run(
    equations: Equations<'_>,
    iteration: &mut Iteration<'_>,
    linear: &mut LinearSolver,
    heads: &mut [f64],
    work: &mut Work,
) -> Progress {
    let nodes = heads.len();
    let (mut residual, mut steps) = (vec![0.0; nodes], vec![0.0; nodes]);
    let closure = if equations.boundaries.storage.is_some() { TRANSIENT_CLOSURE } else { 0.0 };
    // A reach on the rim of a part has lost its own equation.
    let mut routed = equations.mesh.numbering.routed();
    routed.retain(|&node| !equations.boundaries.is_fixed[node]);
    iteration.settle(&mut Alone { heads, steps: &steps }, routed);
    loop {
        let (linearisation, damping) = (iteration.linearisation(), iteration.pseudo_transient());
        equations.assemble(heads, linearisation, damping, linear.matrix_mut(), &mut residual);
        let is_symmetric = equations.is_symmetric(linearisation);
        let need = Need { is_far: iteration.last_change() > FAR, closure };
        linear.solve(&residual, &mut steps, is_symmetric, need, work);
        work.nonlinear_iterations += 1;
        match iteration.advance(&mut Alone { heads, steps: &steps }, 0..nodes) {
            Progress::Continuing => {}
            ended => return ended,
        }
    }
}

/// One step with the conductances as they are, taken in full. Gives the largest movement of a head.
pub(crate) fn take_picard_step(
    equations: Equations<'_>,
    linear: &mut LinearSolver,
    heads: &mut [f64],
    work: &mut Work,
) -> f64 {
    let (numbering, nodes) = (&equations.mesh.numbering, heads.len());
    let (mut residual, mut steps) = (vec![0.0; nodes], vec![0.0; nodes]);
    settle_unknowns(equations, heads);
    equations.assemble(heads, Linearisation::Picard, 0.0, linear.matrix_mut(), &mut residual);
    let (is_symmetric, need) =
        (equations.is_symmetric(Linearisation::Picard), Need { is_far: true, closure: 0.0 });
    linear.solve(&residual, &mut steps, is_symmetric, need, work);
    work.nonlinear_iterations += 1;
    heads.iter_mut().zip(&steps).for_each(|(head, step)| *head += step);
    let cells = (0..nodes).filter(|&node| numbering.is_cell(node));
    cells.map(|node| steps[node].abs()).max_by(f64::total_cmp).unwrap_or_default()
}

/// Balances each added unknown once, with the cells held still. Gives the largest movement of a level.
pub(crate) fn settle_unknowns(equations: Equations<'_>, heads: &mut [f64]) -> f64 {
    let added = equations.mesh.numbering.node_of_unknown.iter().map(|&node| node as usize);
    let added: Vec<usize> = added.filter(|&node| !equations.boundaries.is_fixed[node]).collect();
    let before = picked(heads, &added);
    let mut iteration = Iteration::new(equations, BRIEF_EFFORT[0], Start::Nearby);
    iteration.settle(&mut Alone { heads, steps: &[] }, added.clone());
    added.iter().zip(before).map(|(&node, before)| (heads[node] - before).abs()).fold(0.0, f64::max)
}
