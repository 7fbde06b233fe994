//! A field from polygons with a value each.

use flow::Cell;
use gis::Frame;

use super::field_kind::FieldKind;
use super::shapes::read_shapes;
use super::value_column::ValueColumnKeys;
use crate::keys::{AnyQuantity, FilePath, Quantity, section};
use crate::table::Table;

section! {
    /// A field from polygons with a value each.
    struct ZoneKeys {
        /// The path of a vector file of polygons.
        zones: FilePath required,
        /// The value outside all the polygons.
        elsewhere: AnyQuantity,
        ..values: ValueColumnKeys,
    }
}

impl ZoneKeys {
    pub(super) fn rasterise(&self, kind: FieldKind, frame: &Frame) -> Option<Vec<f64>> {
        let quantity = Quantity(kind.dimension, kind.range);
        let elsewhere = self.elsewhere.get().and_then(|value| value.read_as(&quantity));
        let mut table = read_shapes(&self.values.source(self.zones.get()?)?)?;
        let mut field = vec![elsewhere.unwrap_or(f64::NAN) * table.source.factor; frame.cells()];
        let (polygons, values) = (table.polygons(frame.crs()), self.values.values(&table, kind));
        let (zones, values) = (table.cells_under(&polygons?, frame), values?);
        for (cells, &value) in zones.iter().zip(&values) {
            cells.iter().for_each(|&cell| field[cell] = value);
        }
        report_overlaps(&table, &zones, &values, &field);
        Some(field)
    }
}

/// A small zone is often drawn over a large one, but one that is hidden wholly cannot be meant.
fn report_overlaps(table: &Table, zones: &[Vec<Cell>], values: &[f64], field: &[f64]) {
    let (mut wholly, mut partly) = (Vec::new(), Vec::new());
    for ((row, cells), &value) in table.rows.iter().zip(zones).zip(values) {
        match cells.iter().filter(|&&cell| field[cell] != value).count() {
            0 => {}
            hidden if hidden == cells.len() => wholly.push(row),
            _ => partly.push(row),
        }
    }
    if !wholly.is_empty() {
        table.warn(format_args!(
            "later polygons cover all of {}, which so has no effect; put small zones after large \
             ones, or cut holes for them",
            table.labels(&wholly)
        ));
    }
    if !partly.is_empty() {
        let labels = table.labels(&partly);
        table.note(format_args!("later polygons take the place of part of {labels}"));
    }
}
