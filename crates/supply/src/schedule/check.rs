//! Checks a problem before anything is computed with it.

use super::error::Error;
use super::limit::{Limit, Measure};
use super::periods::Periods;
use super::problem::{Horizon, Problem};
use crate::InputError;
use crate::input::{Range, require_known, require_some};

impl Problem {
    /// Whether the problem is well formed. Everything that solves it checks this first.
    pub fn check(&self) -> Result<(), Error> {
        match flow::check(&self.aquifer, &self.stresses) {
            // Storage can stand in for a boundary. Where it cannot, the run says so.
            Ok(()) | Err(flow::Error::CutOff { .. }) => {}
            Err(error) => return Err(error.into()),
        }
        self.check_periods()?;
        self.check_wells()?;
        self.check_sums()?;
        for (limit, periods) in self.stated_limits() {
            self.check_limit(limit)?;
            self.check_chosen("a period of a limit", periods)?;
        }
        Ok(Range::Any.check("the greatest drawdown", self.max_drawdown.as_slice())?)
    }

    fn check_chosen(&self, what: &str, periods: &Periods) -> Result<(), InputError> {
        periods
            .last_chosen()
            .map_or(Ok(()), |last| require_known(what, last, last < self.periods()))
    }

    fn check_limit(&self, limit: Limit) -> Result<(), InputError> {
        let cell =
            |cell| require_known("the active cell of a limit", cell, self.aquifer.contains(cell));
        let among = |what, index, count| require_known(what, index, index < count);
        let reach = |reach| among("the reach of a limit", reach, self.stresses.reaches.len());
        Range::Any.check("a limit", &[limit.bound()])?;
        match limit.measure() {
            None => limit.cell().map_or(Ok(()), cell),
            Some(Measure::Difference(cells)) => cells.into_iter().try_for_each(cell),
            Some(Measure::Gradient(cells, distance)) => {
                Range::Positive.check("the distance of a gradient", &[distance])?;
                cells.into_iter().try_for_each(cell)
            }
            Some(Measure::Flow(index)) => reach(index),
            Some(Measure::Gain(stream)) => {
                among("the stream of a limit", stream, self.streams.len())?;
                self.streams[stream].iter().copied().try_for_each(reach)
            }
            Some(Measure::Stage(lake)) => {
                among("the lake of a limit", lake, self.stresses.lakes.len())
            }
            Some(Measure::Rate(group) | Measure::Volume(group) | Measure::Built(group)) => {
                among("the group of a limit", group, self.groups.len())
            }
        }
    }

    /// Checks the imports, prices and groups.
    fn check_sums(&self) -> Result<(), InputError> {
        let periods = self.periods();
        for import in &self.imports {
            Range::Capacity.check_series("an import's capacity", &import.capacities, periods)?;
            Range::Finite.check_series("an import's cost", &import.costs, periods)?;
        }
        if !self.prices.is_empty() {
            Range::Finite.check_series("the price of water", &self.prices, periods)?;
        }
        for group in &self.groups {
            let wells = group.wells.iter().map(|member| (member, self.sources.len()));
            let imports = group.imports.iter().map(|member| (member, self.imports.len()));
            for (&(index, weight), count) in wells.chain(imports) {
                require_known("a member of a group", index, index < count)?;
                Range::Finite.check("a weight in a group", &[weight])?;
            }
        }
        Ok(())
    }

    fn check_stress_periods(&self) -> Result<(), InputError> {
        if self.stress_periods.len() != self.periods() {
            return Err(InputError::Mismatch { what: "list of stress periods" });
        }
        for period in &self.stress_periods {
            require_some("time step", period.steps.len())?;
            let range = if period.is_steady { Range::NotNegative } else { Range::Positive };
            period.steps.iter().try_for_each(|step| range.check("a time step", &[step.0]))?;
        }
        Range::Positive.check("the length of a period", &[self.period_length])
    }

    fn check_periods(&self) -> Result<(), InputError> {
        require_some("period", self.periods())?;
        Range::Finite.check("a factor on recharge", &self.recharge)?;
        if self.horizon != Horizon::Steady && self.storage.is_some() {
            require_some("time step", self.steps)?;
            Range::Positive.check("the length of a period", &[self.period_length])?;
        }
        if !self.stress_periods.is_empty() {
            self.check_stress_periods()?;
        }
        let demand = self.demand.as_deref();
        demand
            .map_or(Ok(()), |rates| Range::Finite.check_series("the demand", rates, self.periods()))
    }

    fn check_wells(&self) -> Result<(), InputError> {
        require_some("well", self.sources.len())?;
        Range::Fraction.check("the flow reduction", &[self.flow_reduction])?;
        for (well, number) in self.sources.iter().zip(1..) {
            let [lowest, highest] = well.rates;
            for (cell, share) in well.parts().chain([(well.cell, 1.0)]) {
                let exists = self.aquifer.contains(cell) && well.parts().any(|part| part.0 == cell);
                require_known(format_args!("the active cell of well {number}"), cell, exists)?;
                Range::Fraction.check(format_args!("a share of well {number}"), &[share])?;
            }
            Range::Finite.check(format_args!("the cost of well {number}"), &[well.cost])?;
            let build_cost = well.build_cost.as_slice();
            Range::NotNegative
                .check(format_args!("the cost to build well {number}"), build_cost)?;
            if well.build_cost.is_some() {
                Range::Finite.check(format_args!("a rate of candidate {number}"), &well.rates)?;
            }
            self.check_chosen("a period of a well", &well.periods)?;
            if !well.ties.is_empty() && well.ties.len() != self.periods() {
                return Err(InputError::Mismatch { what: "list of a well's ties" });
            }
            Range::Capacity.check(
                format_args!("the capacity of well {number}, less its least rate,"),
                &[highest - lowest],
            )?;
        }
        Ok(())
    }
}
