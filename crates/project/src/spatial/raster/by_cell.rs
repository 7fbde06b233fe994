//! A field from a plain list of numbers, one for each cell in MODFLOW's order.

use super::MOST_TEXT_BYTES;
use super::array::add_line;
use crate::keys::{FilePath, Label, Number, section};
use crate::reading::{Input, read_bytes};
use crate::spatial::FieldKind;
use crate::values::range::Range::Any;
use crate::values::text::decode;
use crate::values::units::{RATIO, Unit};

section! {
    /// A field from a text file with a number for each cell, in MODFLOW's order.
    struct CellKeys {
        /// The path of a text file with a number for each cell of one layer, or of all.
        cells: FilePath required,
        /// The unit of the numbers. Plain ones need none.
        unit: Label,
        /// A factor on the numbers.
        factor: Number(Any) = 1,
    }
}

impl CellKeys {
    /// A value in SI for each of `all` cells. Those of one layer, `in_layer`, stand for every layer.
    pub fn values(&self, kind: FieldKind, in_layer: usize, all: usize) -> Option<Vec<f64>> {
        let unit = if kind.dimension == RATIO && !self.unit.is_given {
            1.0
        } else {
            let unit = self.unit.checked(Unit::of(self.unit.require()?, kind.dimension))?;
            self.at.is_written_in(&unit);
            unit.size()
        };
        let path = self.cells.get()?;
        let error =
            |why: String| self.at.data_error::<()>(format_args!("{}: {why}", path.display()));
        let bytes = read_bytes(path, MOST_TEXT_BYTES).map_err(error).ok()?;
        self.at.reading.add_input(Input::new(path.clone(), &bytes));
        let mut values = Vec::new();
        for (line, number) in decode(&bytes, None).text.lines().zip(1..) {
            add_line(line, &mut values)
                .map_err(|why| error(format!("line {number}: {why}")))
                .ok()?;
        }
        if ![in_layer, all].contains(&values.len()) {
            let whole =
                if all > in_layer { format!(", or {all} for all layers") } else { String::new() };
            error(format!("it has {} numbers; give {in_layer} for a layer{whole}", values.len()))?;
        }
        Some(
            values.iter().cycle().take(all).map(|value| value * unit * self.factor.value).collect(),
        )
    }
}
