//! The response matrix: how what is limited answers to what is pumped.

/// The derivative of each output, at the end of each period, by each rate. These are also known
/// as discrete kernels.
///
/// The outputs are the heads in [`Plan::cells`](super::Plan::cells), and after them the net inflow
/// from surface water and each limited [`Measure`](super::Measure).
#[derive(Debug, Clone, Default)]
pub struct ResponseMatrix {
    wells: usize,
    /// By period, by output, and by column. There is a column for each period pumped and well,
    /// and after those one for each period's factor on recharge.
    coefficients: Vec<Vec<Vec<f32>>>,
}

impl ResponseMatrix {
    /// With no periods as yet.
    pub(super) fn new(wells: usize) -> Self {
        Self { wells, coefficients: Vec::new() }
    }

    /// Adds the next period, with a row for each output.
    pub(super) fn push_period(&mut self, rows: Vec<Vec<f32>>) {
        self.coefficients.push(rows);
    }

    pub(super) fn row(&self, period: usize, output: usize) -> &[f32] {
        &self.coefficients[period][output]
    }

    /// Whether it is that of so many periods, wells and outputs.
    pub(super) fn has_shape(&self, periods: usize, wells: usize, outputs: usize) -> bool {
        self.wells == wells
            && self.coefficients.len() == periods
            && self.coefficients.iter().all(|rows| rows.len() == outputs)
    }

    /// The fall of the head in cell number `watched` of the plan at the end of `period`, for one
    /// m3/s from `well` during the period `pumped`. It is NaN if there is no such entry.
    pub fn drawdown(&self, watched: usize, period: usize, well: usize, pumped: usize) -> f64 {
        let exists = well < self.wells && pumped < self.coefficients.len();
        let row = self.coefficients.get(period).and_then(|rows| rows.get(watched));
        let entry = row.filter(|_| exists).and_then(|row| row.get(pumped * self.wells + well));
        entry.map_or(f64::NAN, |&rise| -f64::from(rise))
    }
}
