//! The chord method: each lane takes its full nonlinear residual, and all share the reference
//! factor. A lane that finishes takes the next layout at once.
//!
//! Where the aquifer is too large for a factor in each lane, leaving the chord method costs far more
//! than staying. It is then more patient, and has [Anderson acceleration](super::anderson).

use super::convergence::{Convergence, Correction, Verdict};
use super::core::Core;
use super::emptying::are_mere_passages;
use super::increments::{LEAST_KEPT, Residual};
use super::job::{Job, Pass, Queue};
use super::reference::{DISTURBED, NEGLIGIBLE_STEP};
use super::region::{BLOCK, Region};
use super::state::{Heads, State};
use super::workspace::Workspace;
use crate::Error;
use crate::lanes::{LANES, Wide};
use crate::mesh::Law;
use crate::newton::Effort;

/// A lane's correction takes as long as a Newton iteration of one node, for so many entries of the factor.
const ENTRIES_A_NODE_ITERATION: usize = 2500;
/// With so many entries, a core takes no longer than a few corrections.
const MANY_ENTRIES: usize = 5_000_000;
/// Beyond a change of head of so many metres, single precision cannot hold the closure.
const MOST_CHANGE: f64 = 200.0;
/// Where a layout disturbs less than this share of the nodes, Newton's method on those is quicker
/// than corrections of them all.
const LOCAL_SHARE: f64 = 0.1;

struct Lane {
    job: Job,
    is_fresh: bool,
    core: Option<Core>,
    /// The time step that it is in, from 1.
    step: usize,
    convergence: Convergence,
    /// The sum of its largest movements, which no change of head can exceed.
    travelled: f64,
}

impl Lane {
    fn new(job: Job) -> Self {
        Self {
            job,
            is_fresh: true,
            core: None,
            step: 1,
            convergence: Convergence::default(),
            travelled: 0.0,
        }
    }
}

struct Batch<'a> {
    pass: Pass<'a>,
    space: &'a mut Workspace,
    lanes: [Option<Lane>; LANES],
    unfinished: Vec<Job>,
    /// Whether each lane has a [`Core`].
    has_cores: bool,
    is_accelerated: bool,
    /// Whether a core costs less than the corrections that it would save.
    prefers_cores: bool,
}

/// Solves jobs until the queue is empty, and gives those that need Newton's method.
pub(super) fn run(
    pass: Pass<'_>,
    has_cores: bool,
    space: &mut Workspace,
    queue: &Queue<'_>,
) -> Vec<Job> {
    let reference = pass.reference;
    space.steps.fill(Wide::default());
    space.anderson.clear();
    if reference.steps > 1 {
        space.drawn.resize(reference.nodes(), Wide::default());
    }
    let is_accelerated = has_cores || reference.nodes() > reference.mesh.numbering.most_factored;
    let prefers_cores = !has_cores
        && reference.may_have_cores()
        && reference.factor.pattern().entries() > MANY_ENTRIES;
    let (lanes, unfinished) = Default::default();
    let mut batch =
        Batch { pass, space, lanes, unfinished, has_cores, is_accelerated, prefers_cores };
    loop {
        queue.refill(&mut batch.lanes, Lane::new);
        if batch.is_idle() {
            return batch.unfinished;
        }
        batch.correct();
    }
}

impl Batch<'_> {
    fn is_idle(&self) -> bool {
        self.lanes.iter().all(Option::is_none)
    }

    fn correct(&mut self) {
        let (reference, space) = (self.pass.reference, &mut *self.space);
        let is_fresh = self.lanes.each_ref().map(|lane| lane.as_ref().is_none_or(|it| it.is_fresh));
        let continuing = Wide(is_fresh.map(|is_fresh| f32::from(!is_fresh)));
        if is_fresh.contains(&false) {
            let residual = Residual { inflows: &mut space.steps, continuing };
            let (equations, heads) = (reference.equations(), &reference.heads);
            reference.increments.add_residual(
                equations,
                heads,
                &space.departure,
                &space.drawn,
                residual,
            );
            reference.held.iter().for_each(|&node| space.steps[node] = Wide::default());
        }
        for (lane, own) in self.lanes.iter_mut().enumerate() {
            let Some(Lane { job, core, .. }) = own else { continue };
            if is_fresh[lane] {
                space.drawn.iter_mut().for_each(|drawn| drawn[lane] = 0.0);
            }
            space.pump(reference, lane, &job.sinks, is_fresh[lane]);
            core.iter().for_each(|core| core.clear(&mut space.steps, lane));
            job.work.nonlinear_iterations += 1;
        }
        reference.factor.solve_lanes(&mut space.steps, NEGLIGIBLE_STEP);
        let Workspace { departure, steps, largest, anderson, .. } = space;
        for (lane, own) in self.lanes.iter_mut().enumerate() {
            let Some(Lane { job, core, is_fresh, .. }) = own else { continue };
            if std::mem::take(is_fresh) && self.has_cores {
                *core = Some(Core::new(reference, &job.sinks, steps, lane));
            }
            core.iter().for_each(|core| core.clear(steps, lane));
        }
        let mut proposed = Wide::default();
        if self.is_accelerated && is_fresh.contains(&false) {
            let trend = |own: &Option<Lane>| own.as_ref().map(|it| it.convergence.trend);
            let mut trends = self.lanes.each_ref().map(|own| trend(own).unwrap_or_default());
            proposed = anderson.mix(steps, &mut trends).only_in(&continuing);
            for (own, trend) in self.lanes.iter_mut().zip(trends) {
                own.iter_mut().for_each(|own| own.convergence.trend = trend);
            }
        }
        let movement = reference.increments.take_steps(departure, steps, continuing, largest);
        let largest = movement.largest.or_size_of(proposed);
        for (lane, is_fresh) in is_fresh.into_iter().enumerate() {
            if is_fresh && !self.has_cores {
                self.screen(lane);
            }
            let in_core = self.balance_core(lane);
            // Only Newton's method can tell whether a cell should drop out.
            let may_drop_out =
                reference.mesh.law != Law::Upstream && movement.driest[lane] <= LEAST_KEPT;
            let correction = Correction {
                movement: in_core.max(largest[lane].into()),
                proposed: self.is_accelerated.then_some(proposed[lane].into()),
            };
            self.conclude(lane, correction, may_drop_out);
        }
    }

    /// Gives the largest movement in a lane's core, if it has one.
    fn balance_core(&mut self, lane: usize) -> f64 {
        let Some(Lane { job, core: Some(core), .. }) = &mut self.lanes[lane] else { return 0.0 };
        let Pass { reference, effort, .. } = self.pass;
        let balanced = core.balance(reference, &job.sinks, self.space, lane, effort);
        let iterations =
            balanced.as_ref().map_or_else(Error::iterations, |it| it.1.nonlinear_iterations);
        self.pass.count_slow_work(iterations * core.size());
        match balanced {
            Ok((movement, _)) => return movement,
            Err(error) if effort == Effort::Brief => {
                self.pass.observer.finish(job.index, Err(error));
                self.lanes[lane] = None;
            }
            Err(_) => self.hand_over(lane),
        }
        0.0
    }

    /// After its first step a layout may be dropped by the observer, or turn out to be local.
    fn screen(&mut self, lane: usize) {
        let (Some(Lane { job, .. }), reference) = (&self.lanes[lane], self.pass.reference) else {
            return;
        };
        let heads = Heads::Changed(self.space, lane);
        if self
            .pass
            .observer
            .screen(job.index, &State { reference, heads, sinks: &job.sinks, work: job.work })
        {
            self.lanes[lane] = None;
            return;
        }
        let mut region = Region::empty(reference.nodes());
        region.include_over(&self.space.largest, lane, DISTURBED);
        if ((region.size() * BLOCK) as f64) < LOCAL_SHARE * reference.nodes() as f64 {
            self.hand_over(lane);
        }
    }

    fn conclude(&mut self, lane: usize, correction: Correction, may_drop_out: bool) {
        let Some(own) = &mut self.lanes[lane] else { return };
        own.travelled += correction.movement;
        if self.is_accelerated {
            let entries = self.pass.reference.factor.pattern().entries();
            self.pass.count_slow_work(entries / ENTRIES_A_NODE_ITERATION);
        }
        if may_drop_out || own.travelled > MOST_CHANGE || !correction.movement.is_finite() {
            return self.hand_over(lane);
        }
        match own.convergence.judge(correction) {
            Verdict::Continuing if self.prefers_cores && own.convergence.has_stalled() => {
                self.hand_over(lane)
            }
            Verdict::Continuing => {}
            Verdict::NeedsNewton => self.hand_over(lane),
            Verdict::Converged => self.go_on(lane),
        }
    }

    /// Takes a lane whose heads balance to its next rates, its next time step or its end.
    fn go_on(&mut self, lane: usize) {
        let (Some(own), reference) = (&mut self.lanes[lane], self.pass.reference) else { return };
        let Workspace { departure, drawn, .. } = &mut *self.space;
        let heads = |node: usize| reference.heads[node] + f64::from(departure.changes[node][lane]);
        let sinks = &mut own.job.sinks;
        if reference.may_empty_cells && !are_mere_passages(reference.equations(), sinks, heads) {
            return self.hand_over(lane);
        }
        own.convergence.restart(!sinks.boreholes.is_empty());
        match sinks.have_settled(reference, &heads) {
            Err(_) => self.hand_over(lane),
            Ok(false) => {}
            Ok(true) if own.step < reference.steps => {
                for (node, drawn) in drawn.iter_mut().enumerate() {
                    drawn[lane] = reference.released(node, heads(node));
                }
                own.step += 1;
            }
            Ok(true) => {
                let (Job { index, sinks, work, .. }, heads) =
                    (&own.job, Heads::Changed(self.space, lane));
                self.pass
                    .observer
                    .finish(*index, Ok(&State { reference, heads, sinks, work: *work }));
                self.lanes[lane] = None;
            }
        }
    }

    fn hand_over(&mut self, lane: usize) {
        let Some(Lane { mut job, .. }) = self.lanes[lane].take() else { return };
        job.sinks.forget_passes();
        self.unfinished.push(job);
    }
}
