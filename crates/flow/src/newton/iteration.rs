//! What is done with each Newton step: step limiting, nearly dry cells, and the test of closure.

use super::attempt::Attempt;
use super::relaxation::relaxed;
use crate::equations::{Balance, Equations, Linearisation};
use crate::mesh::{Law, Role};
use crate::{Error, Work};

/// A cell less full than this is nearly dry, and is also solved on its own after each step.
const NEARLY_DRY: f64 = 1e-3;
/// How often a cell that dropped out may come back. More would let it flicker for ever.
const REWETTINGS: u8 = 3;
/// While a head moves by more than this, in metres, the solution is still far off.
pub(super) const FAR: f64 = 1.0;
/// What is left of the pseudo-transient term after a step that shrank, and after one that grew.
const PSEUDO_TRANSIENT_DECAY: [f64; 2] = [0.6, 0.95];
const LEAST_PSEUDO_TRANSIENT: f64 = 1e-9;

/// A head oscillates if it goes back by this share of its last step. Its step limit is then the
/// same share of that step.
const OSCILLATION: f32 = 0.5;
/// Newton's method cycles where a lake must pass an unstable balance. After its stage has gone back,
/// steps are monotone until so many have shrunk.
const MONOTONE_STEPS: usize = 3;
/// The least and greatest step limits, in metres.
const STEP_LIMITS: [f32; 2] = [1e-4, 1e6];
/// The first step limit, as a multiple of the thickest cell and at least in metres. It is finite
/// because the step is boundless when no boundary is in contact.
const FIRST_STEP_LIMIT: [f64; 2] = [10.0, 1000.0];

/// Where the heads that start an iteration come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// A guess, such as the top of the aquifer.
    Guess,
    /// The solution of a similar problem.
    Nearby,
}

/// The heads that an iteration moves, and the step that was solved for them.
pub(crate) trait Iterate {
    fn head(&self, node: usize) -> f64;
    fn set_head(&mut self, node: usize, head: f64);
    fn step(&self, node: usize) -> f64;
    /// What this problem adds to the equations that it shares with others.
    fn own_terms(&self, node: usize, head: f64) -> Balance;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    Continuing,
    Converged,
    Failed,
}

/// The largest movement in one iteration.
#[derive(Debug, Clone, Copy, Default)]
struct Change {
    node: usize,
    size: f64,
}

impl Change {
    #[inline(always)]
    fn note(&mut self, node: usize, movement: f64) {
        let size = if movement.is_nan() { f64::INFINITY } else { movement.abs() };
        if size > self.size {
            *self = Self { node, size };
        }
    }
}

pub(crate) struct Iteration<'a> {
    equations: Equations<'a>,
    attempt: Attempt,
    start: Start,
    taken: usize,
    change: Change,
    pseudo_transient: f64,
    rewettings: Vec<u8>,
    /// Each node's last step and its step limit. A limit of zero stands for the first.
    steps: Vec<[f32; 2]>,
    first_step_limit: f32,
    may_close: bool,
    /// The monotone steps that are still due since a lake or a well went back on its last step.
    after_reversal: usize,
}

impl<'a> Iteration<'a> {
    pub fn new(equations: Equations<'a>, attempt: Attempt, start: Start) -> Self {
        let (mesh, [thicknesses, least]) = (equations.mesh, FIRST_STEP_LIMIT);
        Self {
            equations,
            attempt,
            start,
            taken: 0,
            change: Change { node: 0, size: f64::INFINITY },
            pseudo_transient: attempt.pseudo_transient,
            rewettings: vec![0; mesh.nodes()],
            steps: vec![[0.0; 2]; mesh.nodes()],
            first_step_limit: (thicknesses * mesh.thickest).max(least) as f32,
            may_close: true,
            after_reversal: 0,
        }
    }

    /// Says that the next step is not the last, however small it is.
    pub fn postpone_closure(&mut self) {
        self.may_close = false;
    }

    /// That of the next step.
    pub fn linearisation(&self) -> Linearisation {
        if (self.equations.mesh.is_confined && self.equations.boundaries.couplings.all.is_empty())
            || (self.taken == 0 && self.start == Start::Guess)
        {
            Linearisation::Picard
        } else if self.change.size > self.attempt.damping.monotone_over || self.after_reversal > 0 {
            Linearisation::Monotone
        } else {
            Linearisation::Newton
        }
    }

    /// That of the next step.
    pub fn pseudo_transient(&self) -> f64 {
        self.pseudo_transient
    }

    /// The largest movement in the last step, in metres.
    pub fn last_change(&self) -> f64 {
        self.change.size
    }

    pub fn failure(&self, work: Work) -> Error {
        let cell = self.equations.mesh.numbering.cell(self.change.node);
        Error::NoConvergence {
            cell,
            change: self.change.size,
            iterations: work.nonlinear_iterations,
        }
    }

    /// Takes the step in `nodes`, as far as that is safe.
    pub fn advance(
        &mut self,
        iterate: &mut impl Iterate,
        nodes: impl Iterator<Item = usize>,
    ) -> Progress {
        let before = std::mem::take(&mut self.change).size;
        let (drying, added) = self.take_limited_steps(iterate, nodes);
        self.relax(iterate, drying);
        self.settle(iterate, added);
        self.taken += 1;
        self.after_reversal -= usize::from(self.after_reversal > 0 && self.change.size < before);

        let (Attempt { iterations, closure, closure_when_near, .. }, size) =
            (self.attempt, self.change.size);
        let is_closed = size <= if before <= FAR { closure_when_near } else { closure };
        if std::mem::replace(&mut self.may_close, true) && is_closed && self.pseudo_transient == 0.0
        {
            return Progress::Converged;
        }
        self.pseudo_transient *= PSEUDO_TRANSIENT_DECAY[usize::from(size >= before)];
        if self.pseudo_transient < LEAST_PSEUDO_TRANSIENT || size <= closure_when_near {
            self.pseudo_transient = 0.0;
        }
        let iterations = if size > FAR { self.attempt.iterations_when_far } else { iterations };
        if size.is_finite() && self.taken < iterations {
            Progress::Continuing
        } else {
            Progress::Failed
        }
    }

    /// Gives the nodes that were nearly dry or would have dried, each with its head before; and the
    /// added unknowns.
    fn take_limited_steps(
        &mut self,
        iterate: &mut impl Iterate,
        nodes: impl Iterator<Item = usize>,
    ) -> (Vec<(usize, f64)>, Vec<usize>) {
        let Equations { mesh, boundaries } = self.equations;
        let (least_kept, mut drying) = (self.attempt.damping.least_kept, Vec::new());
        let mut added = Vec::new();
        nodes.filter(|&node| !boundaries.is_fixed[node]).for_each(|node| {
            match mesh.numbering.role(node) {
                Role::Cell => {}
                Role::Level => {
                    added.push(node);
                    if self.is_reversed(node, iterate.step(node)) {
                        self.after_reversal = MONOTONE_STEPS;
                    }
                }
                Role::Flow(_) => {
                    iterate.set_head(node, iterate.head(node) + iterate.step(node));
                    return added.push(node);
                }
            }
            let (old, step, base) = (iterate.head(node), iterate.step(node), mesh.base[node]);
            let movement = self.limited(node, step);
            let was_nearly_dry = mesh.fill(node, old) < NEARLY_DRY;
            let lowest = if old > base { base + least_kept * (old - base) } else { -f64::INFINITY };
            let head = (old + movement).max(lowest);
            iterate.set_head(node, head);
            self.steps[node][0] = (head - old) as f32;
            if was_nearly_dry || old + movement < lowest || movement.is_nan() {
                drying.push((node, old));
            }
            self.change.note(node, if was_nearly_dry && movement.is_finite() { 0.0 } else { step });
        });
        (drying, added)
    }

    /// Balances each added unknown with the heads as they are: the levels, and then the reaches from
    /// upstream down. Their laws have corners that a linear step does not see.
    pub fn settle(&mut self, iterate: &mut impl Iterate, mut added: Vec<usize>) {
        let numbering = &self.equations.mesh.numbering;
        added.sort_by_key(|&node| numbering.role(node));
        for node in added {
            let old = iterate.head(node);
            if numbering.role(node) == Role::Level {
                iterate.set_head(node, self.relaxed(node, old, iterate));
                self.change.note(node, iterate.head(node) - old);
            } else {
                let heads = |next| iterate.head(next);
                let Balance { net, diagonal } =
                    self.equations.balance(node, old, heads, Linearisation::Newton);
                iterate.set_head(node, old + net / diagonal);
            }
        }
    }

    #[inline(always)]
    fn is_reversed(&self, node: usize, step: f64) -> bool {
        let last = self.steps[node][0];
        last * (step as f32) < -OSCILLATION * last * last
    }

    #[inline(always)]
    fn limited(&mut self, node: usize, step: f64) -> f64 {
        let is_oscillating =
            self.taken >= self.attempt.damping.free_steps && self.is_reversed(node, step);
        let [last, kept_limit] = &mut self.steps[node];
        let mut limit = if *kept_limit == 0.0 { self.first_step_limit } else { *kept_limit };
        if is_oscillating {
            limit = (OSCILLATION * last.abs()).max(STEP_LIMITS[0]);
        } else if step.abs() as f32 > limit {
            limit = (limit * self.attempt.damping.step_limit_growth).min(STEP_LIMITS[1]);
        }
        *kept_limit = limit;
        step.clamp(-f64::from(limit), f64::from(limit))
    }

    fn relax(&mut self, iterate: &mut impl Iterate, mut drying: Vec<(usize, f64)>) {
        let mesh = self.equations.mesh;
        // Water runs downhill, so one pass from the top solves a whole slope of nearly dry cells.
        drying.sort_by(|a, b| iterate.head(b.0).total_cmp(&iterate.head(a.0)));
        for (node, old) in drying {
            let was_nearly_dry = mesh.fill(node, old) < NEARLY_DRY;
            if self.attempt.drops_thin_cells && mesh.law != Law::Upstream {
                if was_nearly_dry {
                    iterate.set_head(node, mesh.base[node]);
                }
            } else if mesh.has_dropped_out(node, old) {
                self.try_rewetting(node, iterate);
            } else if mesh.law == Law::Upstream || was_nearly_dry {
                let head = self.relaxed(node, iterate.head(node), iterate);
                iterate.set_head(node, head);
            }
            self.change.note(node, iterate.head(node) - old);
            if iterate.head(node) <= mesh.base[node] && mesh.law == Law::Upstream {
                self.change.note(node, iterate.step(node));
            }
        }
    }

    fn relaxed(&self, node: usize, from: f64, iterate: &impl Iterate) -> f64 {
        let balance = |head| {
            let heads = |next| iterate.head(next);
            let mut balance = self.equations.balance(node, head, heads, Linearisation::Newton);
            balance += iterate.own_terms(node, head);
            balance
        };
        relaxed(self.equations.mesh, node, from, &balance)
    }

    /// A cell may have dropped out only because a step took its neighbours too low.
    fn try_rewetting(&mut self, node: usize, iterate: &mut impl Iterate) {
        let Equations { mesh, boundaries } = self.equations;
        let around = mesh.neighbours(node).map(|(_, next)| (next, iterate.head(next)));
        let wet = around.filter(|&(next, head)| {
            mesh.numbering.is_cell(next) && !mesh.has_dropped_out(next, head)
        });
        let mut level = wet.map(|(_, head)| head).fold(mesh.base[node], f64::max);
        if boundaries.recharge[node] > 0.0 {
            level = level.max(mesh.base[node] + NEARLY_DRY / mesh.inverse_thickness[node]);
        }
        if level > mesh.base[node] && self.rewettings[node] < REWETTINGS {
            let head = self.relaxed(node, level, iterate);
            iterate.set_head(node, head);
            self.rewettings[node] += u8::from(head > mesh.base[node]);
        }
    }
}
