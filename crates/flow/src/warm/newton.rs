//! Newton's method in the lanes: each lane factors its own Jacobian, on the region that its layout
//! disturbs.
//!
//! Heads outside a lane's region stay at the reference state. The water that this lets through the
//! region's rim is put through the reference factor before each step. That gives the error outside,
//! and the region grows to take in wherever the error matters.

use super::jacobian::{Lanes, Window};
use super::job::{Job, Pass, Queue};
use super::layout::Sinks;
use super::reference::{DISTURBED, MOST_ENTRIES, NEGLIGIBLE_STEP, Reference};
use super::region::{BLOCK, Region, largest_by_block, nodes_of};
use super::rim;
use super::state::{Heads, State};
use super::workspace::Workspace;
use crate::equations::{Balance, Linearisation};
use crate::lanes::{LANES, Wide, vectorised};
use crate::newton::{Attempt, Effort, Iterate, Iteration, Progress, Start};

/// The closure is a margin under the 1e-4 m that is promised.
const ATTEMPT: Attempt = Attempt::plain(40, 5e-5);
/// The error, in metres, that a region's rim may cause.
const RIM_ERROR: f32 = 1e-5;
/// A step in a lane is about so many times as quick as one outside.
const LANE_ADVANTAGE: usize = 8;
/// A window is kept until it is so many times as large as the lanes need.
const SPARE_ROOM: f64 = 1.25;

struct Lane<'a> {
    job: Job,
    region: Region,
    iteration: Iteration<'a>,
    /// The time step that it is in, from 1.
    step: usize,
    is_fresh: bool,
}

struct Batch<'a> {
    pass: Pass<'a>,
    space: &'a mut Workspace,
    lanes: [Option<Lane<'a>>; LANES],
    window: Window,
    /// By the window's nodes. The factor turns it into the step in place.
    residual: Vec<Wide<f32>>,
    unfinished: Vec<Job>,
}

/// Solves jobs until the queue is empty, and gives those that are too large or too hard.
pub(super) fn run(pass: Pass<'_>, space: &mut Workspace, queue: &Queue<'_>) -> Vec<Job> {
    let reference = pass.reference;
    space.reset_heads(reference);
    space.factor.reserve(MOST_ENTRIES.min(reference.factor.pattern().entries()));
    space.steps.fill(Wide::default());
    let window = Window::new(&reference.mesh, Region::empty(reference.nodes()));
    let (lanes, residual, unfinished) = Default::default();
    let mut batch = Batch { pass, space, lanes, window, residual, unfinished };
    loop {
        queue.refill(&mut batch.lanes, |job| Lane::new(reference, job));
        if batch.lanes.iter().all(Option::is_none) {
            return batch.unfinished;
        }
        batch.grow_regions();
        batch.take_steps();
    }
}

impl<'a> Lane<'a> {
    fn new(reference: &'a Reference, job: Job) -> Self {
        let iteration = Iteration::new(reference.equations(), ATTEMPT, Start::Nearby);
        Self { job, region: Region::empty(reference.nodes()), iteration, step: 1, is_fresh: true }
    }
}

impl Batch<'_> {
    /// One solve with the reference factor gives each lane the error from its rim, or if it is
    /// fresh its first step.
    fn grow_regions(&mut self) {
        let reference = self.pass.reference;
        let regions = self.lanes.each_ref().map(|own| own.as_ref().map(|own| &own.region));
        rim::add_flows(reference, regions, self.space);
        for (lane, own) in self.lanes.iter().enumerate() {
            if let Some(own) = own.as_ref().filter(|own| own.is_fresh) {
                self.space.pump(reference, lane, &own.job.sinks, true);
            }
        }
        reference.factor.solve_lanes(&mut self.space.steps, NEGLIGIBLE_STEP);
        largest_by_block(&self.space.steps, &mut self.space.largest);
        for lane in 0..LANES {
            self.grow_region(lane);
        }
        for (block, largest) in self.space.largest.iter().enumerate() {
            if !largest.is_zero() {
                self.space.steps[nodes_of(block, reference.nodes())].fill(Wide::default());
            }
        }
    }

    fn grow_region(&mut self, lane: usize) {
        let (Some(own), largest) = (&mut self.lanes[lane], &self.space.largest) else { return };
        if own.is_fresh || largest.iter().any(|error| error[lane] > RIM_ERROR) {
            own.region.include_over(largest, lane, DISTURBED);
            own.job.sinks.entries.iter().for_each(|well| own.region.include(well.0 / BLOCK));
            own.iteration.postpone_closure();
        }
        if self.pass.reference.is_too_large_to_factor(&own.region) {
            let unfinished = self.release(lane);
            self.unfinished.extend(unfinished);
        } else if std::mem::take(&mut own.is_fresh) {
            let Workspace { heads, drawn, steps, .. } = &mut *self.space;
            let step = |node: usize| steps[node][lane];
            let mut iterate = InLane { heads, drawn, lane, sinks: &own.job.sinks, step };
            own.iteration.advance(&mut iterate, own.region.nodes());
        }
    }

    /// The lanes that take the next step, and a window for them. Others wait for room.
    fn choose_window(&mut self) -> Vec<usize> {
        let reference = self.pass.reference;
        let (mut needed, mut chosen) = (Region::empty(reference.nodes()), Vec::new());
        for (lane, own) in self.lanes.iter().enumerate() {
            let wider = own.as_ref().map(|own| needed.union(&own.region));
            if let Some(wider) = wider.filter(|wider| reference.entries(wider) <= MOST_ENTRIES) {
                needed = wider;
                chosen.push(lane);
            }
        }
        let both = needed.union(&self.window.region);
        let has_room = both.size() as f64 <= SPARE_ROOM * needed.size() as f64
            && reference.entries(&both) <= MOST_ENTRIES;
        let region = if has_room { both } else { needed };
        if region != self.window.region {
            self.window = Window::new(&reference.mesh, region);
        }
        chosen
    }

    fn take_steps(&mut self) {
        let chosen = self.choose_window();
        let mut lanes = Lanes {
            free: vec![Wide::default(); self.window.region.size()],
            linearisations: [Linearisation::Newton; LANES],
        };
        for (lane, own) in
            chosen.iter().filter_map(|&lane| Some((lane, self.lanes[lane].as_ref()?)))
        {
            lanes.linearisations[lane] = own.iteration.linearisation();
            for place in own.region.blocks().filter_map(|block| self.window.place(block * BLOCK)) {
                lanes.free[place / BLOCK][lane] = 1.0;
            }
        }
        self.window.assemble(self.pass.reference, &lanes, self.space, &mut self.residual);
        chosen.iter().for_each(|&lane| self.add_wells(lane));
        let Workspace { jacobian, factor, .. } = self.space;
        vectorised(
            #[inline(always)]
            || {
                factor.factorise(self.window.pattern.clone(), jacobian);
                factor.solve(&mut self.residual);
            },
        );
        chosen.into_iter().for_each(|lane| self.advance(lane));
    }

    fn add_wells(&mut self, lane: usize) {
        let (Some(Lane { job, .. }), reference) = (&self.lanes[lane], self.pass.reference) else {
            return;
        };
        for &(node, well) in &job.sinks.entries {
            let heads = |node: usize| self.space.heads[node][lane];
            let (head, place) = (heads(node), self.window.place(node));
            if let Some(own) = place.filter(|_| !reference.equations().is_held(node, head)) {
                let net = reference.residual(node, &job.sinks, self.space.drawn(node, lane), heads);
                self.residual[own][lane] = net as f32;
                self.space.jacobian.column_sums[own][lane] += well.slope(head) as f32;
            }
        }
    }

    fn advance(&mut self, lane: usize) {
        let (Some(own), reference) = (&mut self.lanes[lane], self.pass.reference) else { return };
        let Workspace { heads, drawn, .. } = &mut *self.space;
        let step = |node| self.window.place(node).map_or(0.0, |own| self.residual[own][lane]);
        let mut iterate = InLane { heads, drawn, lane, sinks: &own.job.sinks, step };
        own.job.work.nonlinear_iterations += 1;
        self.pass.count_slow_work(own.region.size() * BLOCK / LANE_ADVANTAGE);
        let progress = own.iteration.advance(&mut iterate, own.region.nodes());
        let heads = &self.space.heads;
        let has_settled = match progress {
            Progress::Continuing => return,
            Progress::Failed => Err(own.iteration.failure(own.job.work)),
            Progress::Converged => own.job.sinks.have_settled(reference, &|node| heads[node][lane]),
        };
        let Job { index, ref sinks, work, .. } = own.job;
        match has_settled {
            Ok(true) if own.step == reference.steps => {
                let heads = Heads::InRegion(self.space, lane, &own.region);
                self.pass.observer.finish(index, Ok(&State { reference, heads, sinks, work }));
            }
            Ok(has_settled) => {
                let Workspace { heads, drawn, .. } = &mut *self.space;
                for node in own.region.nodes().filter(|_| has_settled) {
                    drawn[node][lane] = reference.released(node, heads[node][lane]);
                }
                own.iteration = Iteration::new(reference.equations(), ATTEMPT, Start::Nearby);
                own.step += usize::from(has_settled);
                return;
            }
            Err(error) if self.pass.effort == Effort::Brief && progress == Progress::Failed => {
                self.pass.observer.finish(index, Err(error))
            }
            Err(_) => {
                let unfinished = self.release(lane);
                return self.unfinished.extend(unfinished);
            }
        }
        self.release(lane);
    }

    /// Empties a lane, and puts it back in the reference state.
    fn release(&mut self, lane: usize) -> Option<Job> {
        let Lane { mut job, region, .. } = self.lanes[lane].take()?;
        job.sinks.forget_passes();
        region.nodes().for_each(|node| {
            self.space.heads[node][lane] = self.pass.reference.heads[node];
            if let Some(drawn) = self.space.drawn.get_mut(node) {
                drawn[lane] = 0.0;
            }
        });
        Some(Job { region, ..job })
    }
}

struct InLane<'a, S> {
    heads: &'a mut [Wide<f64>],
    drawn: &'a [Wide<f64>],
    lane: usize,
    sinks: &'a Sinks,
    step: S,
}

impl<S: Fn(usize) -> f32> Iterate for InLane<'_, S> {
    #[inline(always)]
    fn head(&self, node: usize) -> f64 {
        self.heads[node][self.lane]
    }

    #[inline(always)]
    fn set_head(&mut self, node: usize, head: f64) {
        self.heads[node][self.lane] = head;
    }

    #[inline(always)]
    fn step(&self, node: usize) -> f64 {
        (self.step)(node).into()
    }

    fn own_terms(&self, node: usize, head: f64) -> Balance {
        let mut terms = self.sinks.terms(node, head);
        terms.net -= self.drawn.get(node).map_or(0.0, |drawn| drawn[self.lane]);
        terms
    }
}
