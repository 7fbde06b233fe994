//! Which wells are in use, and in which periods they rest.
//!
//! A well's own limits hold only while it pumps, and a candidate pumps only if it is built. Neither
//! is convex, so the linear programmes take both as given, and this module chooses. A mixed-integer
//! programme names the wells to use; successive linear programming finds their plan; and the
//! programme is solved again about the best plan so far, until no other choice promises more.

use std::collections::HashSet;

use super::subproblem::{Goal, Open, Proposal, Subproblem};
use super::{
    CHECK_TOLERANCE, Incumbent, Iterate, LEAST_OBJECTIVE, OBJECTIVE_TOLERANCE, Optimiser, Search,
};
use crate::schedule::error::Error;
use crate::schedule::limit::Measure;
use crate::schedule::plan::Binding;
use crate::schedule::problem::Problem;
use crate::schedule::source::Source;

const MOST_CHOICES: usize = 20;
/// Beside the candidates, at most so many wells are tried out of use, in a problem of at most so
/// many rates. Their programme has a weak relaxation, so its time can double with each.
const MOST_DOUBTFUL: usize = 8;
const MOST_DECISIONS_IN_DOUBT: usize = 400;
/// A limit on drawdown binds at most wells and seldom frees others, so it counts only with so few.
const MOST_DECISIONS_FOR_DRAWDOWN: usize = 60;

#[derive(Clone)]
pub(super) struct Choice {
    /// By well.
    pub in_use: Vec<bool>,
    /// Each well and [tie](Source::ties) whose rate is held at zero, to be free of its limits.
    resting: HashSet<(usize, usize)>,
}

impl Choice {
    /// Whether a well may have a rate in a period.
    pub fn works(&self, problem: &Problem, period: usize, well: usize) -> bool {
        let source = &problem.sources[well];
        self.in_use[well]
            && source.periods.contains(period)
            && !self.resting.contains(&(well, source.tie(period)))
    }

    /// Whether it frees the plan of a limit that an `earlier` choice held it to.
    pub fn releases_more_than(&self, earlier: &Self) -> bool {
        !self.resting.is_subset(&earlier.resting)
    }
}

impl Problem {
    /// The limits on the number of wells that are built, each with its violation as its `price`.
    pub(super) fn counts(&self, in_use: &[bool]) -> impl Iterator<Item = Binding> {
        self.stated_limits().filter_map(|(limit, _)| {
            let Some(Measure::Built(group)) = limit.measure() else { return None };
            let price = limit.violation(self.count_built(group, in_use), 0.0);
            Some(Binding { limit, period: 0, price })
        })
    }

    /// Leaves unbuilt the candidates that never work, as far as the counts allow. Where building
    /// costs nothing, the programme has no reason to.
    pub(super) fn drop_idle_candidates(&self, rates: &[f64], in_use: &mut [bool]) {
        for (well, source) in self.sources.iter().enumerate() {
            if in_use[well] && source.build_cost.is_some() && !self.ever_works(rates, well) {
                in_use[well] = false;
                let is_needed = self.counts(in_use).any(|count| count.price > 0.0);
                in_use[well] = is_needed;
            }
        }
    }

    fn ever_works(&self, rates: &[f64], well: usize) -> bool {
        rates.iter().skip(well).step_by(self.sources.len()).any(|&rate| rate != 0.0)
    }
}

impl Proposal {
    /// The share by which it, with so much `more`, is better than `other`. That is infinite if it
    /// is of an earlier goal.
    fn gain_over(&self, other: &Self, more: f64) -> f64 {
        if self.goal != other.goal {
            return if self.goal < other.goal { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        let rise = self.objective - other.objective;
        (more + if self.is_maximised { rise } else { -rise })
            / other.objective.abs().max(LEAST_OBJECTIVE)
    }
}

impl Optimiser<'_> {
    /// The best plan over the choices of wells. `goes_on` is asked before each linearisation.
    pub(super) fn search(&self, goes_on: &dyn Fn(usize) -> bool) -> Result<Search, Error> {
        let sources = &self.problem.sources;
        let mut open =
            Vec::from_iter((0..sources.len()).filter(|&it| sources[it].build_cost.is_some()));
        let (mut search, mut tried) = (Search::default(), Vec::new());
        let (mut from, mut promise) = (self.idle(), None);
        let mut choice = self.reopened(&from, &open);
        if !open.is_empty() {
            let open = Some(Open { wells: &open, tried: &[] });
            let first = Subproblem { open, ..self.subproblem(&from, &choice, 0.0) }.solve()?;
            choice.in_use.clone_from(&first.decisions.in_use);
            promise = Some(first);
        }
        // What was promised for choices whose plans were never found, or were never looked for.
        let (mut unsettled, mut first_error): (Vec<Proposal>, _) = (Vec::new(), None);
        let is_bounded = loop {
            tried.push(choice.in_use.clone());
            match self.iterate(from.clone(), choice, &mut search, goes_on) {
                Ok(found) if search.is_bettered_by(&found.proposal) => {
                    from = found.iterate.clone();
                    search.incumbent = Some(found);
                }
                Ok(_) => {}
                Err(Error::Unbounded) => return Err(Error::Unbounded),
                Err(error) => {
                    unsettled.extend(promise.take().filter(|_| !error.is_infeasibility()));
                    first_error.get_or_insert(error);
                }
            }
            search.incumbent.as_ref().inspect(|best| self.open_doubtful(best, &mut open));
            search.is_stopped |= !open.is_empty() && !goes_on(search.iterations + 1);
            if open.is_empty() || search.is_stopped {
                break open.is_empty();
            }
            choice = self.reopened(&from, &open);
            let last = search.incumbent.as_ref().map_or(Goal::Requested, |best| best.proposal.goal);
            let open = Some(Open { wells: &open, tried: &tried });
            match (Subproblem { open, ..self.subproblem(&from, &choice, 0.0) }).solve_until(last) {
                Ok(Some(next)) if search.is_bettered_by(&next) && tried.len() < MOST_CHOICES => {
                    choice.in_use.clone_from(&next.decisions.in_use);
                    promise = Some(next);
                }
                outcome => {
                    let is_solved = outcome.is_ok();
                    unsettled.extend(outcome.ok().flatten());
                    break is_solved;
                }
            }
        };
        let Some(best) = &search.incumbent else {
            let is_in_doubt = !is_bounded || unsettled.iter().any(|it| it.goal == Goal::Requested);
            let error = first_error.filter(|error| !(is_in_doubt && error.is_infeasibility()));
            return Err(if search.is_stopped {
                Error::Stopped
            } else {
                error.unwrap_or(Error::NotSettled)
            });
        };
        let gains = unsettled.iter().map(|other| other.gain_over(&best.proposal, other.unproved));
        search.choice_gap = if is_bounded { gains.fold(0.0, f64::max) } else { f64::INFINITY };
        Ok(search)
    }

    /// The same wells in use, each resting where it is idle and its limit is reached. That only
    /// takes limits away from the present plan, so the next can be no worse.
    pub(super) fn rested(&self, in_use: Vec<bool>, at: &Iterate) -> Choice {
        let Self { problem, simulator, unpumped, .. } = self;
        let mut resting = HashSet::new();
        let periods = at.rates.chunks(in_use.len()).zip(&at.run.outputs).zip(&unpumped.outputs);
        for (period, ((rates, with), without)) in periods.enumerate() {
            for (required, violation) in simulator.outputs.requirements(period, [with, without]) {
                let is_idle =
                    |&well: &usize| rates[well] == 0.0 && problem.sources[well].may_rest();
                let well = required.well.filter(is_idle).filter(|_| violation > -CHECK_TOLERANCE);
                resting.extend(well.map(|well| (well, problem.sources[well].tie(period))));
            }
        }
        Choice { in_use, resting }
    }

    /// Every well in use. Of the `open` ones, those that now do nothing get a fresh start: they rest
    /// only where no plan could keep their limits.
    fn reopened(&self, at: &Iterate, open: &[usize]) -> Choice {
        let all = vec![true; self.problem.sources.len()];
        let mut choice = self.rested(all.clone(), at);
        let can_raise_heads = self.problem.sources.iter().any(Source::injects);
        let hopeless = self.rested(all, &self.idle()).resting;
        let is_first = at.rates.iter().all(|&rate| rate == 0.0);
        choice.resting.retain(|rest @ &(well, _)| {
            let is_fresh =
                is_first || (open.contains(&well) && !self.problem.ever_works(&at.rates, well));
            !is_fresh || (hopeless.contains(rest) && !can_raise_heads)
        });
        choice
    }

    /// Opens the wells whose own limits hold the plan back most, since it may do better without them.
    fn open_doubtful(&self, best: &Incumbent, open: &mut Vec<usize>) {
        let problem = self.problem;
        // Without a water table or injection, drawdown is greatest at a well that pumps (the maximum
        // principle). To give a well up then frees nothing that the others do not limit.
        let may_gain = problem.aquifer.convertible.contains(&true)
            || problem.sources.iter().any(Source::injects);
        if !may_gain || problem.decisions() > MOST_DECISIONS_IN_DOUBT {
            return;
        }
        let mut prices = vec![0.0; problem.sources.len()];
        let is_small = problem.decisions() <= MOST_DECISIONS_FOR_DRAWDOWN;
        for (well, limit) in problem.limits_at_wells().filter(|it| is_small || !it.1.is_relative())
        {
            let binding = best.proposal.binding.iter().filter(|it| it.limit == limit);
            prices[well] += binding.map(|it| it.price.max(f64::MIN_POSITIVE)).sum::<f64>();
        }
        let is_doubtful = |well: &usize| {
            prices[*well] > 0.0 && problem.sources[*well].may_rest() && !open.contains(well)
        };
        let mut doubtful = Vec::from_iter((0..prices.len()).filter(is_doubtful));
        doubtful.sort_by(|&a, &b| prices[b].total_cmp(&prices[a]));
        let taken = open.iter().filter(|&&well| problem.sources[well].build_cost.is_none()).count();
        open.extend(doubtful.into_iter().take(MOST_DOUBTFUL - taken));
    }
}

impl Search {
    fn is_bettered_by(&self, other: &Proposal) -> bool {
        let best = self.incumbent.as_ref();
        best.is_none_or(|best| other.gain_over(&best.proposal, 0.0) > OBJECTIVE_TOLERANCE)
    }
}
