//! How the depth and width of a stream follow from its flow, in MODFLOW-2000, -2005 and -NWT.

use std::sync::Arc;

use crate::dual::Dual;

/// The parts of an eight-point section, by their points: a bank, the channel and a bank.
const PARTS: [std::ops::RangeInclusive<usize>; 3] = [0..=2, 2..=5, 5..=7];

/// How a stream's depth and width follow from its flow.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Rating {
    /// Both are given. A reach that nothing enters has no depth.
    Given {
        /// Above the top of the bed.
        depth: f64,
        /// Its width.
        width: f64,
    },
    /// Manning's formula in a wide rectangular channel.
    Wide {
        /// Its width.
        width: f64,
        /// The root of the gradient over Manning's n.
        manning: f64,
    },
    /// Manning's formula in a channel between two banks.
    EightPoints {
        /// Each one's distance and height. The channel lies between the third and the sixth.
        points: Arc<[[f64; 2]; 8]>,
        /// The root of the gradient over Manning's n, in the channel and on the banks.
        manning: [f64; 2],
    },
    /// Each is a coefficient times a power of the flow.
    Powers {
        /// The coefficient and the exponent.
        depth: [f64; 2],
        /// The same.
        width: [f64; 2],
    },
    /// Rows of flow, depth and width, with straight lines between their logarithms. Under the first
    /// row all three are in proportion. Beyond the last, MODFLOW draws the line from the first.
    Table(Arc<[[f64; 3]]>),
}

/// A channel at some depth.
#[derive(Default)]
pub(super) struct Filled {
    pub flow: Dual,
    pub width: Dual,
    pub perimeter: Dual,
}

impl Rating {
    pub(super) fn is_usable(&self) -> bool {
        let is_size = |value: &f64| *value >= 0.0 && value.is_finite();
        let is_positive = |value: &f64| *value > 0.0 && value.is_finite();
        match self {
            Self::Given { depth, width } => depth.is_finite() && is_size(width),
            Self::Wide { width, manning } => is_size(width) && is_positive(manning),
            Self::EightPoints { points, manning } => {
                points.iter().flatten().all(is_size) && manning.iter().all(is_positive)
            }
            Self::Powers { depth, width } => {
                depth.iter().all(is_positive) && width.iter().all(is_size)
            }
            Self::Table(rows) => {
                rows.len() >= 2
                    && rows.iter().flatten().all(is_positive)
                    && rows.is_sorted_by(|low, high| low[0] < high[0] && low[1] < high[1])
            }
        }
    }

    /// Whether it is as wide when it is empty as when it is full.
    pub(super) fn is_flat(&self) -> bool {
        matches!(self, Self::Given { .. } | Self::Wide { .. })
    }

    /// With a given depth, it carries nothing.
    pub(super) fn at(&self, depth: Dual) -> Filled {
        let (flow, width) = match *self {
            Self::Given { width, .. } => (Dual::ZERO, width.into()),
            Self::Wide { width, manning } => {
                (depth.powf(5.0 / 3.0) * (width * manning), width.into())
            }
            Self::EightPoints { ref points, manning: [channel, bank] } => {
                let parts = PARTS.map(|part| &points[part]).into_iter().zip([bank, channel, bank]);
                return parts.fold(Filled::default(), |all, part| all.with_part(part, depth));
            }
            Self::Powers { depth: [c, f], width: [a, b] } => {
                let depth = depth * c.recip();
                (depth.powf(f.recip()), depth.powf(b / f) * a)
            }
            Self::Table(ref rows) => {
                (tabulated(rows, [1, 0], depth), tabulated(rows, [1, 2], depth))
            }
        };
        Filled { flow, width, perimeter: width }
    }

    /// About the depth at which it carries a flow.
    pub(super) fn rough_depth(&self, flow: f64) -> f64 {
        match *self {
            Self::Given { depth, .. } => depth,
            Self::Wide { width, manning } => (flow / (width * manning)).powf(0.6),
            Self::EightPoints { ref points, manning } => {
                let lowest = points.iter().map(|point| point[1]).fold(f64::INFINITY, f64::min);
                let widest = points.iter().map(|point| point[0]).fold(0.0, f64::max);
                lowest + (flow / (widest * manning[0])).powf(0.6)
            }
            Self::Powers { depth: [c, f], .. } => c * flow.powf(f),
            Self::Table(ref rows) => tabulated(rows, [0, 1], flow.into()).value,
        }
    }
}

impl Filled {
    fn with_part(self, (points, manning): (&[[f64; 2]], f64), depth: Dual) -> Self {
        let [mut area, mut width, mut perimeter] = [Dual::ZERO; 3];
        for pair in points.windows(2) {
            let (low, high) = (pair[0][1].min(pair[1][1]), pair[0][1].max(pair[1][1]));
            if depth.value > low {
                let run = depth.share_of(low, high) * (pair[1][0] - pair[0][0]).abs();
                let rise = depth.min(high) - low;
                area = area + run * (depth - low - rise * 0.5);
                (width, perimeter) = (width + run, perimeter + (run * run + rise * rise).powf(0.5));
            }
        }
        let flow =
            if area.value > 0.0 { area * (area / perimeter).powf(2.0 / 3.0) } else { Dual::ZERO };
        Self {
            flow: self.flow + flow * manning,
            width: self.width + width,
            perimeter: self.perimeter + perimeter,
        }
    }
}

/// One column of a table, at a value of another.
fn tabulated(rows: &[[f64; 3]], [known, sought]: [usize; 2], value: Dual) -> Dual {
    let (low, high) = match rows.partition_point(|row| row[known] < value.value) {
        0 => return value * (rows[0][sought] / rows[0][known]),
        above if above == rows.len() => (rows[0], rows[above - 1]),
        above => (rows[above - 1], rows[above]),
    };
    let growth = |column: usize| (high[column] / low[column]).ln();
    (value * low[known].recip()).powf(growth(sought) / growth(known)) * low[sought]
}
