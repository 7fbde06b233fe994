//! The stresses that the columns of a response matrix stand for.

use flow::{Cell, Change, Quantity};

use super::problem::Problem;

#[derive(Default)]
pub(super) struct UnitStresses {
    periods: usize,
    /// One m3/s at each well, in its cells.
    wells: Vec<Vec<(Cell, f64)>>,
}

/// One more of a period's factor on recharge.
pub(super) struct UnitRecharge(Quantity, Vec<(Cell, f64)>);

impl UnitStresses {
    pub fn of(problem: &Problem) -> Self {
        let wells = problem.sources.iter().map(|source| source.parts().collect());
        Self { periods: problem.periods(), wells: wells.collect() }
    }

    pub fn columns(&self) -> usize {
        self.periods * (self.wells.len() + 1)
    }

    /// The flow model knows where recharge ends up, under dry cells and lakes. In a period without
    /// any, it is taken to enter its own cell.
    pub fn recharge(&self, problem: &Problem, period: usize) -> UnitRecharge {
        let recharge = &problem.stresses_in(period).recharge;
        let cells = recharge.iter().enumerate().filter(|_| self.columns() > 0);
        match problem.recharge[period] {
            0.0 => {
                let pumped =
                    |(cell, rate): (Cell, &f64)| (cell, -rate * problem.aquifer.grid.area(cell));
                UnitRecharge(Quantity::Pumping, cells.map(pumped).collect())
            }
            factor => UnitRecharge(
                Quantity::Recharge,
                cells.map(|(cell, _)| (cell, 1.0 / factor)).collect(),
            ),
        }
    }

    /// A column's stress, if it acts in `period`.
    pub fn acting<'a>(
        &'a self,
        column: usize,
        period: usize,
        recharge: &'a UnitRecharge,
    ) -> Option<Change<'a>> {
        let wells = self.wells.len();
        let (acts_in, change) = match column.checked_sub(self.periods * wells) {
            None => (column / wells, (Quantity::Pumping, &self.wells[column % wells][..])),
            Some(recharged) => (recharged, (recharge.0, &recharge.1[..])),
        };
        (acts_in == period).then_some(change)
    }
}
