//! Feeds layouts through the lanes. A lane that finishes takes the next layout at once.

use super::kernel::{LEAST_KEPT, Workspace};
use super::{Heads, Pumps, State, WarmSolver};
use crate::conductance::Law;
use crate::equations::Linearisation;
use crate::lanes::LANES;
use crate::{Error, Term, Work};

/// A lane stops when its remaining error is estimated to be under this, in metres: a margin
/// under the 1e-4 m that is promised.
const CLOSURE: f64 = 2e-5;
/// Corrections after which Newton's method is the quicker way.
const PATIENCE: usize = 40;
/// A head that has moved less than this, in metres, is undisturbed.
pub(super) const DISTURBED: f64 = 1e-6;

pub(super) enum Finish<T> {
    Done(Result<T, Error>),
    /// The corrections did not close in. They did show which nodes the layout disturbs.
    NeedsNewton {
        pumps: Pumps,
        disturbed: Vec<u32>,
    },
}

struct Job {
    index: usize,
    pumps: Pumps,
    /// The time step that it is in, and the corrections made in that step and in all.
    step: usize,
    corrections: usize,
    work: Work,
    last_movement: f64,
    /// Corrections that were hardly smaller than the one before.
    stalls: usize,
}

enum Verdict {
    Unsettled,
    Settled,
    Stuck,
}

pub(super) struct Batch<'a> {
    solver: &'a WarmSolver,
    space: &'a mut Workspace,
    jobs: [Option<Job>; LANES],
}

impl<'a> Batch<'a> {
    pub fn new(solver: &'a WarmSolver, space: &'a mut Workspace) -> Self {
        Self { solver, space, jobs: Default::default() }
    }

    pub fn run<T>(
        mut self,
        take_job: &impl Fn() -> Option<(usize, Result<Pumps, Error>)>,
        screen: &impl Fn(usize, &State<'_>) -> Option<T>,
        observe: &impl Fn(usize, &State<'_>) -> T,
    ) -> Vec<(usize, Finish<T>)> {
        let WarmSolver { model, kernel, heads: reference, areal_budget, .. } = self.solver;
        let mut finished = Vec::new();
        loop {
            for slot in &mut self.jobs {
                while slot.is_none() {
                    match take_job() {
                        Some((index, Ok(pumps))) => *slot = Some(Job::new(index, pumps)),
                        Some((index, Err(error))) => {
                            finished.push((index, Finish::Done(Err(error))))
                        }
                        None => break,
                    }
                }
            }
            if self.jobs.iter().all(Option::is_none) {
                return finished;
            }

            // An idle lane counts as fresh too, which keeps it at the reference state.
            let fresh = self.jobs.each_ref().map(|job| job.as_ref().is_none_or(Job::is_fresh));
            kernel.residual(model.equations(), self.space, &fresh);
            for lane in 0..LANES {
                self.finish_residual(lane);
            }
            kernel.solve(self.space);
            let movement = kernel.advance(model.equations(), reference, self.space, &fresh);

            for (lane, slot) in self.jobs.iter_mut().enumerate() {
                let Some(job) = slot else { continue };
                // Only Newton's method can tell whether a cell should drop out.
                let may_drop_out =
                    model.mesh.law != Law::Upstream && movement.driest.0[lane] <= LEAST_KEPT;
                let verdict = job.judge(movement.largest.0[lane], may_drop_out);
                let heads = Heads::InLane(&self.space.heads, lane);
                let state = State { model, heads, pumps: &job.pumps, areal_budget, work: job.work };
                let screened = if fresh[lane] { screen(job.index, &state) } else { None };
                let finish = match (screened, verdict) {
                    (Some(screened), _) => Finish::Done(Ok(screened)),
                    (None, Verdict::Unsettled) => continue,
                    (None, Verdict::Settled) if job.step < model.steps => {
                        for (node, drawn) in self.space.drawn.iter_mut().enumerate() {
                            drawn.0[lane] = model.released(node, heads.at(node));
                        }
                        (job.step, job.corrections, job.last_movement, job.stalls) =
                            (job.step + 1, 0, f64::INFINITY, 0);
                        continue;
                    }
                    (None, Verdict::Settled) => {
                        let mut budget = areal_budget.clone();
                        for (node, drawn) in self.space.drawn.iter().enumerate() {
                            budget.add(
                                Term::Storage,
                                model.released(node, heads.at(node)) - drawn.0[lane],
                            );
                        }
                        Finish::Done(Ok(observe(
                            job.index,
                            &State { areal_budget: &budget, ..state },
                        )))
                    }
                    (None, Verdict::Stuck) => {
                        let still = |&node: &u32| {
                            (heads.at(node as usize) - reference[node as usize]).abs() <= DISTURBED
                        };
                        let disturbed =
                            (0..reference.len() as u32).filter(|node| !still(node)).collect();
                        Finish::NeedsNewton { pumps: std::mem::take(&mut job.pumps), disturbed }
                    }
                };
                finished.push((job.index, finish));
                *slot = None;
            }
        }
    }

    /// Works out the nodes that the vector pass cannot: those with a rare law or one of the
    /// layout's wells. They are done afresh in double precision, since a well's rate and the
    /// inflow that feeds it nearly cancel.
    fn finish_residual(&mut self, lane: usize) {
        let Some(job) = &self.jobs[lane] else { return };
        let solver = self.solver;
        let equations = solver.model.equations();
        let (heads, irregular) = if job.is_fresh() {
            self.space.drawn.iter_mut().for_each(|drawn| drawn.0[lane] = 0.0);
            (Heads::Alone(&solver.heads), &[][..])
        } else {
            (Heads::InLane(&self.space.heads, lane), &solver.kernel.irregular[..])
        };
        for node in job.pumps.iter().map(|pump| pump.0).chain(irregular.iter().copied()) {
            if equations.is_held(node, solver.heads[node]) {
                continue;
            }
            let head = heads.at(node);
            let net =
                equations.balance(node, head, |next| heads.at(next), Linearisation::Picard).net;
            let here = job.pumps.iter().filter(|pump| pump.0 == node);
            let pumped: f64 = here.map(|(_, pump)| pump.outflow(head)).sum();
            let drawn = self.space.drawn.get(node).map_or(0.0, |drawn| drawn.0[lane]);
            self.space.steps[node].0[lane] = (net - pumped - drawn) as f32;
        }
    }
}

impl Job {
    fn new(index: usize, pumps: Pumps) -> Self {
        Self {
            index,
            pumps,
            step: 1,
            corrections: 0,
            work: Work::default(),
            last_movement: f64::INFINITY,
            stalls: 0,
        }
    }

    fn is_fresh(&self) -> bool {
        self.work.nonlinear_iterations == 0
    }

    fn judge(&mut self, movement: f64, may_drop_out: bool) -> Verdict {
        self.corrections += 1;
        self.work.nonlinear_iterations += 1;
        let ratio = movement / std::mem::replace(&mut self.last_movement, movement);
        // The sum of a geometric series, but not trusting a ratio that looks too good.
        let remaining = movement * (ratio / (1.0 - ratio.min(0.99))).max(0.2);
        let settled = remaining <= CLOSURE && self.corrections > 1;
        self.stalls += usize::from(ratio > 0.8);
        if settled && !may_drop_out {
            Verdict::Settled
        } else if settled
            || self.stalls >= 2
            || self.corrections >= PATIENCE
            || !movement.is_finite()
        {
            Verdict::Stuck
        } else {
            Verdict::Unsettled
        }
    }
}
