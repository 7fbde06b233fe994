//! The conductance between a cell and a multi-node well, by Thiem's equation and Peaceman's radius.

use std::f64::consts::TAU;

use flow::{Aquifer, Averaging, Cell, HydraulicCharacteristic, Screen, WellLoss};

use crate::deck::{LossType, MnwNode};
use crate::units::Units;

const PEACEMAN: f64 = 0.28;
/// The conductance of a well without a radius is so many times its cell's transmissivity.
const LOSSLESS: f64 = 1e3;

/// The cells, as the wells see them.
pub(in crate::model) struct Surroundings<'a> {
    pub aquifer: &'a Aquifer,
    /// The top of each cell, even where `THICKSTRT` has lowered the aquifer's.
    pub top: &'a [f64],
    pub units: Units,
    /// Whether a confined cell's transmissivity is that of its faces.
    pub is_by_faces: bool,
}

impl Surroundings<'_> {
    pub fn screen(&self, node: &MnwNode, is_mnw2: bool) -> Screen {
        let (cell, length, [top, bottom]) = (node.cell, self.units.length, self.ends(node));
        let (transmissivity, radius) = self.transmissivity_and_radius(cell);
        let conductivity = transmissivity / self.thickness(cell);
        let thiem = |rw: f64, skin: f64| {
            let plain = (radius / (rw * length)).ln();
            let is_too_wide = is_mnw2 && plain < 0.0;
            if is_too_wide { 0.0 } else { TAU * conductivity * (top - bottom) / (plain + skin) }
        };
        // A screen of no length has the same conductance for as long as it is wet at all.
        let (conductance, top, bottom) = match node.loss {
            LossType::NoRadius => (LOSSLESS * transmissivity, top, bottom),
            LossType::None => (transmissivity, top, bottom),
            LossType::Thiem { rw, skin } => (thiem(rw, skin), top, bottom),
            LossType::Skin { rw, rskin, kskin } => {
                let contrast = conductivity / (kskin * self.units.speed());
                (thiem(rw, (contrast - 1.0) * (rskin / rw).ln()), top, bottom)
            }
            LossType::General { rw, .. } => (thiem(rw, 0.0), top, bottom),
            LossType::Cwc(given) => {
                let bottom = if is_mnw2 { bottom } else { f64::MIN };
                (given * self.units.rate() / length, bottom, bottom)
            }
        };
        let conductance = if conductance.is_finite() { conductance.max(0.0) } else { 0.0 };
        Screen { cell, conductance, top, bottom }
    }

    /// What a node loses beyond Thiem's loss.
    pub fn loss(&self, node: &MnwNode) -> Option<WellLoss> {
        let ([b, c, p], [top, bottom]) = (node.loss.beyond_thiem()?, self.ends(node));
        // The other values are obstacles.
        let (c, exponent) = if c > 0.0 && p >= 1.0 { (c, p) } else { (0.0, 1.0) };
        let (rate, head) =
            (self.units.rate(), self.units.length * self.thickness(node.cell) / (top - bottom));
        let (linear, nonlinear) = (b * head / rate, c * head / rate.powf(exponent));
        self.aquifer.active[node.cell].then_some(WellLoss {
            cell: node.cell,
            linear,
            nonlinear,
            exponent,
        })
    }

    /// The radius, in the model's unit, of a well through the whole of a cell that has this conductance.
    pub fn radius_of(&self, &Screen { cell, conductance, .. }: &Screen) -> f64 {
        let (transmissivity, radius) = self.transmissivity_and_radius(cell);
        radius * (-TAU * transmissivity / conductance).exp() / self.units.length
    }

    fn thickness(&self, cell: Cell) -> f64 {
        self.top[cell] - self.aquifer.bottom[cell]
    }

    fn ends(&self, &MnwNode { cell, interval, .. }: &MnwNode) -> [f64; 2] {
        let whole = [self.top[cell], self.aquifer.bottom[cell]];
        interval.map_or(whole, |ends| ends.map(|level| level * self.units.length))
    }

    /// The geometric mean when the cell is full, and the distance from a well at which the head is the cell's.
    fn transmissivity_and_radius(&self, cell: Cell) -> (f64, f64) {
        let [along_row, along_column] = if self.is_by_faces && !self.aquifer.convertible[cell] {
            match [0, 1].map(|axis| self.of_faces(cell, axis)) {
                [Some(along_row), Some(along_column)] => [along_row, along_column],
                [one, other] => [one.or(other).unwrap_or_default(); 2],
            }
        } else {
            [0, 1].map(|axis| self.transmissivity(cell, axis))
        };
        let ratio = (along_column / along_row).powf(0.25);
        let radius = (ratio * self.size(cell, 0)).hypot(self.size(cell, 1) / ratio);
        ((along_row * along_column).sqrt(), PEACEMAN * radius / (ratio + ratio.recip()))
    }

    /// Along a row, or with an `axis` of 1 along a column.
    fn transmissivity(&self, cell: Cell, axis: usize) -> f64 {
        let factor = if axis == 0 { 1.0 } else { self.aquifer.anisotropy[cell] };
        factor * self.aquifer.conductivity[cell] * self.thickness(cell)
    }

    fn size(&self, cell: Cell, axis: usize) -> f64 {
        let (grid, (row, column)) = (&self.aquifer.grid, self.aquifer.grid.row_and_column(cell));
        if axis == 0 { grid.column_widths()[column] } else { grid.row_heights()[row] }
    }

    /// The harmonic mean of those of a cell's open faces along an axis.
    fn of_faces(&self, cell: Cell, axis: usize) -> Option<f64> {
        let Aquifer { grid, active, .. } = self.aquifer;
        let row = |cell: Cell| grid.row_and_column(cell).0;
        let beside = grid.neighbours(cell).filter(|&next| grid.layer(next) == grid.layer(cell));
        let beside = beside.filter(|&next| active[next] && (row(next) == row(cell)) == (axis == 0));
        let faces: Vec<f64> =
            beside.map(|next| self.of_face([cell, next], axis)).filter(|&it| it > 0.0).collect();
        let resistance: f64 = faces.iter().map(|face| face.recip()).sum();
        (!faces.is_empty()).then(|| faces.len() as f64 / resistance)
    }

    fn of_face(&self, cells: [Cell; 2], axis: usize) -> f64 {
        let Aquifer { grid, averaging, layer_averaging, barriers, .. } = self.aquifer;
        let [one, other] = cells.map(|cell| self.transmissivity(cell, axis));
        let [near, far] = cells.map(|cell| 0.5 * self.size(cell, axis));
        let open = match layer_averaging.get(grid.layer(cells[0])).unwrap_or(averaging) {
            Averaging::Harmonic => (near + far) / (near / one + far / other),
            Averaging::Logarithmic if one != other => (one - other) / (one / other).ln(),
            _ => 0.5 * (one + other),
        };
        let thickness = 0.5 * (self.thickness(cells[0]) + self.thickness(cells[1]));
        let on_face = barriers.iter().filter(|it| it.cells.iter().all(|cell| cells.contains(cell)));
        on_face.fold(open, |open, barrier| match barrier.seal {
            HydraulicCharacteristic::Factor(factor) => open * factor,
            HydraulicCharacteristic::Leakance(leakance) => {
                (open.recip() + (leakance * thickness * (near + far)).recip()).recip()
            }
        })
    }
}
