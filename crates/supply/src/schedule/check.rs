//! Checks a problem before anything is computed with it.

use super::error::Error;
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
        for limit in &self.limits {
            if let Some(cell) = limit.cell() {
                require_known("the active cell of a limit", cell, self.aquifer.contains(cell))?;
            }
            Range::Any.check("a limit", &[limit.bound()])?;
        }
        Ok(())
    }

    fn check_periods(&self) -> Result<(), InputError> {
        require_some("period", self.periods())?;
        Range::Finite.check("a factor on recharge", &self.recharge)?;
        if self.horizon != Horizon::Steady && self.storage.is_some() {
            require_some("time step", self.steps)?;
            Range::Positive.check("the length of a period", &[self.period_length])?;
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
            Range::Capacity.check(
                format_args!("the capacity of well {number}, less its least rate,"),
                &[highest - lowest],
            )?;
        }
        Ok(())
    }
}
