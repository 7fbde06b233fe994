//! The range that a field's values usually have, outside which its unit is in doubt.

use flow::Cell;

use crate::model::Model;
use crate::reading::Location;
use crate::values::text::figure;
use crate::values::units::Unit;

/// One cell is enough for a warning if it is so many times above the usual range.
const FAR_ABOVE: f64 = 100.0;

/// The least and greatest size that is usual, in a unit.
pub(crate) struct Usual {
    pub what: &'static str,
    pub range: [f64; 2],
    /// Empty for a plain number.
    pub unit: &'static str,
}

impl Usual {
    /// Warns if all the cells are under the range, or most are above it. Real aquifers have some
    /// cells outside it, and zero is always meant.
    pub fn check(&self, at: &Location, model: &Model, value: impl Fn(Cell) -> f64) {
        let Self { what, range: [low, high], unit } = *self;
        let scale = Unit::parse(unit).map_or(1.0, |unit| unit.size());
        let size = |cell| value(cell).abs() / scale;
        let Some(greatest) =
            model.aquifer.active_cells().max_by(|&a, &b| size(a).total_cmp(&size(b)))
        else {
            return;
        };
        let is_low = size(greatest) > 0.0 && size(greatest) < low;
        let is_high =
            size(greatest) > FAR_ABOVE * high || model.holds_in_most_cells(|it| size(it) > high);
        if is_low || is_high {
            let written = |number: f64| format!("{} {unit}", figure(number)).trim_end().to_owned();
            at.warn(format_args!(
                "{what} is {} {}, at {}, and is usually from {} to {}; check its unit",
                if is_low { "at most" } else { "as much as" },
                written(value(greatest) / scale),
                model.describe(greatest),
                figure(low),
                written(high)
            ));
        }
    }
}
