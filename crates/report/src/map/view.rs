//! A rectangle of the map's plane, which runs east and south in metres.

use gis::Point;

#[derive(Debug, Clone, Copy)]
pub(super) struct View {
    low: Point,
    high: Point,
}

impl View {
    /// The points, with a margin of this share of their extent, and at least `least` metres.
    pub fn around(points: impl Iterator<Item = Point>, share: f64, least: f64) -> Option<Self> {
        let join = |a: Self, b: Self| Self {
            low: [0, 1].map(|axis| a.low[axis].min(b.low[axis])),
            high: [0, 1].map(|axis| a.high[axis].max(b.high[axis])),
        };
        let Self { low, high } =
            points.map(|point| Self { low: point, high: point }).reduce(join)?;
        let margin = (share * (high[0] - low[0]).max(high[1] - low[1])).max(least);
        Some(Self { low: low.map(|edge| edge - margin), high: high.map(|edge| edge + margin) })
    }

    /// Pixels for each metre, when the view just fits a picture of this size.
    pub fn scale(self, size: [f64; 2]) -> f64 {
        (size[0] / (self.high[0] - self.low[0])).min(size[1] / (self.high[1] - self.low[1]))
    }

    pub fn to_screen(self, point: Point, size: [f64; 2]) -> Point {
        [0, 1].map(|axis| {
            (point[axis] - 0.5 * (self.low[axis] + self.high[axis])) * self.scale(size)
                + 0.5 * size[axis]
        })
    }

    pub fn shows(self, point: Point, size: [f64; 2]) -> bool {
        let screen = self.to_screen(point, size);
        (0..2).all(|axis| (0.0..=size[axis]).contains(&screen[axis]))
    }

    /// The transform from the plane to a picture of this size.
    pub fn transform(self, size: [f64; 2]) -> String {
        let [x, y] = self.to_screen([0.0; 2], size);
        format!("translate({x:.2} {y:.2}) scale({:e})", self.scale(size))
    }
}

impl std::fmt::Display for View {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "{:.2} {:.2} {:.2} {:.2}",
            self.low[0], self.low[1], self.high[0], self.high[1]
        )
    }
}
