//! The nonlinear iteration: Newton's method, made safe for cells that dry and rewet.

use crate::conductance::Law;
use crate::equations::{Equations, Linearisation};
use crate::linear::{LARGE, LinearSolver};
use crate::mesh::BOTTOMLESS;
use crate::{Error, Work};

/// A step may leave a cell with no less than this fraction of the water that it had.
const KEEP: f64 = 0.2;
/// A cell less full than this is also solved on its own after each step.
const THIN: f64 = 1e-3;
/// How often a cell that dropped out may come back. More would let it flicker for ever.
const REWETTINGS: u8 = 3;

/// Where the heads that start an iteration come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// A guess, such as the top of the aquifer.
    Guess,
    /// The solution of a similar problem.
    Nearby,
}

/// How exactly to solve, and how long to keep trying.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Full,
    /// One attempt, and a closure that is enough to rank layouts.
    Brief,
}

/// One way to run the iteration. They are tried in turn, each more careful than the last.
#[derive(Debug, Clone, Copy)]
struct Attempt {
    iterations: usize,
    /// The iteration ends when no head moves by more than this, in metres.
    closure: f64,
    /// The first step's inertia. Like storage in a transient run, it makes the heads follow a
    /// physical path to the solution; it fades as the steps shrink.
    inertia: f64,
    /// Whether cells that may drop out do so as soon as they are thin, and stay out, as in
    /// MODFLOW. Between films on a steep base, the harmonic mean often has no solution otherwise.
    drops_films: bool,
}

impl Effort {
    fn attempts(self) -> &'static [Attempt] {
        match self {
            Self::Full => &[
                Attempt { iterations: 80, closure: 1e-7, inertia: 0.0, drops_films: false },
                Attempt { iterations: 300, closure: 1e-7, inertia: 1e-2, drops_films: true },
                Attempt { iterations: 1000, closure: 1e-7, inertia: 1.0, drops_films: true },
            ],
            Self::Brief => {
                &[Attempt { iterations: 30, closure: 1e-4, inertia: 0.0, drops_films: false }]
            }
        }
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
    for &(node, head) in &equations.forcing.fixed_heads {
        heads[node] = head;
    }
    let first = heads.to_vec();
    let mut work = Work::default();
    let mut worst = Change::default();
    for &attempt in effort.attempts() {
        heads.copy_from_slice(&first);
        match Iteration::new(equations).run(linear, heads, start, attempt, &mut work) {
            Ok(()) => return Ok(work),
            Err(change) => worst = change,
        }
    }
    let cell = equations.mesh.cell(worst.node);
    Err(Error::NoConvergence { cell, change: worst.size, iterations: work.nonlinear_iterations })
}

/// The largest movement in one iteration.
#[derive(Debug, Clone, Copy, Default)]
struct Change {
    node: usize,
    size: f64,
}

impl Change {
    fn note(&mut self, node: usize, movement: f64) {
        let size = if movement.is_nan() { f64::INFINITY } else { movement.abs() };
        if size > self.size {
            *self = Self { node, size };
        }
    }
}

struct Iteration<'a> {
    equations: Equations<'a>,
    rewettings: Vec<u8>,
    /// The longest step that each node may take. It halves where a head swings to and fro.
    reach: Vec<f32>,
    last_step: Vec<f32>,
}

impl<'a> Iteration<'a> {
    fn new(equations: Equations<'a>) -> Self {
        let mesh = equations.mesh;
        let nodes = mesh.nodes();
        let thickest =
            mesh.inverse_thickness.iter().fold(0.0, |most, inverse| (1.0 / inverse).max(most));
        Self {
            equations,
            rewettings: vec![0; nodes],
            // Finite, because the step is boundless when no boundary is in contact.
            reach: vec![(10.0 * thickest).max(1000.0) as f32; nodes],
            last_step: vec![0.0; nodes],
        }
    }

    fn run(
        &mut self,
        linear: &mut LinearSolver,
        heads: &mut [f64],
        start: Start,
        attempt: Attempt,
        work: &mut Work,
    ) -> Result<(), Change> {
        let mesh = self.equations.mesh;
        let confined = mesh.base.iter().all(|&base| base == BOTTOMLESS);
        let (mut net, mut step) = (vec![0.0; heads.len()], vec![0.0; heads.len()]);
        let mut change = Change { node: 0, size: f64::INFINITY };
        let mut inertia = attempt.inertia;
        // A step that small leaves an error a thousand times smaller. On a small grid the step
        // that confirms it is cheap; on a large one it is a fifth of the work.
        let closure =
            if mesh.nodes() > LARGE { attempt.closure.max(1e-4) } else { attempt.closure };
        for iteration in 0..attempt.iterations {
            let linearisation = if confined || (iteration == 0 && start == Start::Guess) {
                Linearisation::Picard
            } else if change.size > 0.02 {
                Linearisation::Monotone
            } else {
                Linearisation::Newton
            };
            self.equations.assemble(heads, linearisation, inertia, linear.matrix_mut(), &mut net);
            linear.solve(
                &net,
                &mut step,
                linearisation == Linearisation::Picard,
                change.size > 1.0,
                work,
            );
            work.nonlinear_iterations += 1;

            let before = change.size;
            change = self.advance(heads, &step, iteration >= 4, attempt);
            if !change.size.is_finite() {
                break;
            }
            if change.size <= closure
                && inertia == 0.0
                && (before <= 1.0 || change.size <= attempt.closure)
            {
                return Ok(());
            }
            inertia *= if change.size < before { 0.6 } else { 0.95 };
            if inertia < 1e-9 || change.size <= closure {
                inertia = 0.0;
            }
        }
        Err(change)
    }

    fn advance(
        &mut self,
        heads: &mut [f64],
        step: &[f64],
        damp_swings: bool,
        attempt: Attempt,
    ) -> Change {
        let Equations { mesh, forcing, .. } = self.equations;
        let mut change = Change::default();
        let mut troubled = Vec::new();
        for (node, head) in heads.iter_mut().enumerate() {
            if forcing.is_fixed[node] {
                continue;
            }
            let (old, base) = (*head, mesh.base[node]);
            let movement = self.bridled(node, step[node], damp_swings);
            let thin = mesh.fill(node, old) < THIN;
            let lowest = if old > base { base + KEEP * (old - base) } else { -f64::INFINITY };
            *head = (old + movement).max(lowest);
            self.last_step[node] = (*head - old) as f32;
            if thin || old + movement < lowest || movement.is_nan() {
                troubled.push((node, old));
            }
            change.note(node, if thin && movement.is_finite() { 0.0 } else { step[node] });
        }

        // Water runs downhill, so one pass from the top settles a whole slope of thin cells.
        troubled.sort_by(|a, b| heads[b.0].total_cmp(&heads[a.0]));
        for (node, old) in troubled {
            if attempt.drops_films && mesh.law != Law::Upstream {
                if mesh.fill(node, old) < THIN {
                    heads[node] = mesh.base[node];
                }
            } else if mesh.has_dropped_out(node, old) {
                self.try_rewetting(node, heads);
            } else if mesh.law == Law::Upstream || mesh.fill(node, old) < THIN {
                heads[node] = self.equations.relaxed(node, heads[node], heads);
            }
            change.note(node, heads[node] - old);
            if heads[node] <= mesh.base[node] && mesh.law == Law::Upstream {
                change.note(node, step[node]);
            }
        }
        change
    }

    fn bridled(&mut self, node: usize, step: f64, damp_swings: bool) -> f64 {
        let (last, reach) = (self.last_step[node], &mut self.reach[node]);
        if damp_swings && last * (step as f32) < -0.5 * last * last {
            *reach = (0.5 * last.abs()).max(1e-4);
        } else if step.abs() as f32 > *reach {
            *reach = (*reach * 1.5).min(1e6);
        }
        step.clamp(-f64::from(*reach), f64::from(*reach))
    }

    /// A cell may have dropped out only because a step took its neighbours too low.
    fn try_rewetting(&mut self, node: usize, heads: &mut [f64]) {
        let mesh = self.equations.mesh;
        let wet =
            mesh.neighbours(node).filter(|&(_, next)| !mesh.has_dropped_out(next, heads[next]));
        let mut level = wet.map(|(_, next)| heads[next]).fold(mesh.base[node], f64::max);
        if self.equations.forcing.recharge[node] > 0.0 {
            level = level.max(mesh.base[node] + THIN / mesh.inverse_thickness[node]);
        }
        if level > mesh.base[node] && self.rewettings[node] < REWETTINGS {
            heads[node] = self.equations.relaxed(node, level, heads);
            self.rewettings[node] += u8::from(heads[node] > mesh.base[node]);
        }
    }
}
