//! What a sheet does not show as it is read: hidden, struck out, merged and formatted cells.

use std::ops::Range;

use super::options::Hidden;
use super::read::Table;
use super::row::{Content, Row};
use super::workbook::{Appearance, Feature};

impl Table {
    pub(super) fn heed_appearance(&mut self, shown: &Appearance) {
        let mut is_visible = vec![true; self.rows.len()];
        for area in shown.areas(Feature::HiddenRows) {
            is_visible[self.rows_at(&area.rows)].fill(false);
        }
        let hidden = self.rows.iter().zip(&is_visible).filter(|it| !it.1).map(|it| it.0);
        let hidden: Vec<&Row> = hidden.collect();
        match self.source.hidden {
            Some(Hidden::Skip) => self.leave_out(&is_visible, "that are hidden"),
            None if !hidden.is_empty() => self.warn(format_args!(
                "rows that are hidden or filtered out were read like the others: {}; to leave \
                 them out, {}",
                self.labels(&hidden),
                self.source.remedy("hidden = \"skip\"")
            )),
            _ => {}
        }
        for area in shown.areas(Feature::HiddenColumns).filter(|_| self.source.hidden.is_none()) {
            for column in area.columns.clone() {
                self.caution(column, || {
                    "is hidden, but was read; show it, and check it".to_owned()
                });
            }
        }
        let struck =
            "has values that are struck through, but were read; remove any that do not hold";
        self.caution_of(shown, Feature::StruckThrough, 1, struck);
        let merged = "has merged cells, whose whole value was read in each row; if the rows share \
                      it, give each its part";
        self.caution_of(shown, Feature::Merged, 2, merged);
        let scaled = "is shown in thousands or millions, but its stored numbers were read; check \
                      its unit, and clear its number format";
        self.caution_of(shown, Feature::Scaled, 1, scaled);
        self.warn_of_struck_names(shown);
        for (&(column, _), unit) in &shown.units {
            self.remarks.formats.push(unit.clone());
            self.caution_of_unit(column, unit, "a number format");
        }
    }

    fn warn_of_struck_names(&self, shown: &Appearance) {
        let areas = shown.areas(Feature::StruckThrough);
        let names = areas.filter(|area| Some(area.columns.start) == self.name_column);
        let rows: Vec<&Row> = names.flat_map(|area| &self.rows[self.rows_at(&area.rows)]).collect();
        if !rows.is_empty() {
            self.warn(format_args!(
                "rows whose names are struck through were read like the others: {}; remove any \
                 that do not hold",
                self.labels(&rows)
            ));
        }
    }

    /// The positions of the rows that have these indices in the sheet.
    fn rows_at(&self, indices: &Range<usize>) -> Range<usize> {
        let position = |index: usize| self.rows.partition_point(|row| row.number <= index);
        position(indices.start)..position(indices.end)
    }

    /// Cautions of each column where a feature spans at least so many rows of data.
    fn caution_of(&self, shown: &Appearance, feature: Feature, least: usize, message: &str) {
        for area in shown.areas(feature) {
            let (rows, column) = (&self.rows[self.rows_at(&area.rows)], area.columns.start);
            if rows.len() >= least && *rows[0].cell(column) != Content::Empty {
                self.caution(column, || {
                    format!("{message} (the first is {})", self.label(&rows[0]))
                });
            }
        }
    }
}
