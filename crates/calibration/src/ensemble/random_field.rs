//! Standard normal fields with an exponential correlation, by the spectral method: a sum of cosine
//! waves at the cells' centres. That needs no regular grid, and no matrix over all cells.

use std::f64::consts::TAU;

use dense::dot;
use flow::Grid;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

/// The waves that add up to a field, and how many of them are tabulated at a time.
const WAVES: usize = 400;
const BATCH: usize = 40;

/// `cos(wavenumber · point + phase)`.
struct Wave {
    wavenumber: [f64; 2],
    phase: f64,
}

impl Wave {
    /// From the spectrum of the correlation, by inverting its radial distribution.
    fn draw(correlation_length: f64, random: &mut Xoshiro256PlusPlus) -> Self {
        let size = ((1.0 - random.random::<f64>()).powi(-2) - 1.0).sqrt() / correlation_length;
        let (sin, cos) = random.random_range(0.0..TAU).sin_cos();
        Self { wavenumber: [size * cos, size * sin], phase: random.random_range(0.0..TAU) }
    }
}

/// The cells' centres along one axis. On most grids many cells share a coordinate, and so its sines.
struct Axis {
    distinct: Vec<f64>,
    /// For each cell, its position among those.
    positions: Vec<usize>,
}

impl Axis {
    fn new(grid: &Grid, axis: usize) -> Self {
        let coordinates: Vec<f64> =
            (0..grid.cells_in_layer()).map(|cell| grid.centre(cell)[axis]).collect();
        let mut distinct = coordinates.clone();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let position = |&own: &f64| distinct.partition_point(|&other| other < own);
        Self { positions: coordinates.iter().map(position).collect(), distinct }
    }

    /// For each distinct coordinate, the sine and cosine of each wave's `angle` there.
    fn tabulate(
        &self,
        waves: &[Wave; BATCH],
        angle: fn(&Wave, f64) -> f64,
    ) -> Vec<[[f64; 2]; BATCH]> {
        let at = |&along: &f64| waves.each_ref().map(|wave| angle(wave, along).sin_cos().into());
        self.distinct.iter().map(at).collect()
    }
}

/// One value a cell. Each layer is correlated with the one above by `between_layers`.
pub(super) fn normal_field(
    grid: &Grid,
    correlation_length: f64,
    between_layers: f64,
    random: &mut Xoshiro256PlusPlus,
) -> Vec<f64> {
    let mut field = in_one_layer(grid, correlation_length, random);
    let own_share = (1.0 - between_layers * between_layers).sqrt();
    for _ in 1..grid.layers() {
        let first = field.len();
        field.extend_from_within(first - grid.cells_in_layer()..);
        if own_share > 0.0 {
            for (value, own) in
                field[first..].iter_mut().zip(in_one_layer(grid, correlation_length, random))
            {
                *value = between_layers * *value + own_share * own;
            }
        }
    }
    field
}

fn in_one_layer(grid: &Grid, correlation_length: f64, random: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    let [east, south] = [0, 1].map(|axis| Axis::new(grid, axis));
    let amplitude = (2.0 / WAVES as f64).sqrt();
    let mut field = vec![0.0; grid.cells_in_layer()];
    for _ in 0..WAVES / BATCH {
        let waves = std::array::from_fn(|_| Wave::draw(correlation_length, random));
        // cos(a − b) = sin a sin b + cos a cos b.
        let by_x = east.tabulate(&waves, |wave, x| wave.wavenumber[0] * x + wave.phase);
        let by_y = south.tabulate(&waves, |wave, y| -wave.wavenumber[1] * y);
        for ((value, &x), &y) in field.iter_mut().zip(&east.positions).zip(&south.positions) {
            *value += amplitude * dot(by_x[x].as_flattened(), by_y[y].as_flattened());
        }
    }
    field
}
