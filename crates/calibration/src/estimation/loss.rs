//! What a residual costs.

/// Residuals over so many standard deviations count for less.
const USUAL_DEVIATIONS: f64 = 3.0;
/// The upper quartile of the sizes of normal residuals, in standard deviations. The median would
/// be too small where half of the heads hardly move, as early in a pump test.
const UPPER_QUARTILE: f64 = 1.15;
/// No smaller residual counts for less, in metres.
const LEAST_THRESHOLD: f64 = 0.1;

/// What a residual costs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// Its square up to three robust standard deviations, and logarithmic beyond. An outlier pulls
    /// the less, the further out it is. With no outliers this is least squares.
    #[default]
    Robust,
    /// Its square.
    Squares,
}

impl Loss {
    /// Up to where it is a square, for these residuals and the `noise` if that is given.
    pub(super) fn threshold(self, residuals: &[f64], noise: Option<f64>) -> Threshold {
        let mut sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let deviation = sizes[3 * sizes.len() / 4 - usize::from(sizes.len() >= 4)] / UPPER_QUARTILE;
        Threshold(match self {
            Self::Robust => {
                (USUAL_DEVIATIONS * deviation.max(noise.unwrap_or(0.0))).max(LEAST_THRESHOLD)
            }
            Self::Squares => f64::INFINITY,
        })
    }
}

/// The size of residual beyond which the loss is logarithmic.
#[derive(Clone, Copy)]
pub(super) struct Threshold(f64);

impl Threshold {
    pub fn loss(self, residual: f64) -> f64 {
        let size = residual.abs();
        if size <= self.0 {
            size * size
        } else {
            self.0.powi(2) * (1.0 + 2.0 * (size / self.0).ln())
        }
    }

    /// The factor on a residual that gives its square the slope of the loss.
    pub fn weight(self, residual: f64) -> f64 {
        (self.0 / residual.abs()).min(1.0)
    }
}
