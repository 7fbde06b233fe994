//! How a sheet is shown, where that differs from the values that it stores.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::table::memory::Footprint;
use crate::values::units::Unit;

/// The rows and columns of the largest sheet that spreadsheet programs make.
const LARGEST_SHEET: [usize; 2] = [1 << 24, 1 << 14];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::table) enum Feature {
    /// By hand or by a filter.
    HiddenRows,
    HiddenColumns,
    StruckThrough,
    Merged,
    /// Shown as a hundred times its value, with a sign.
    Percent,
    /// Shown in thousands or millions.
    Scaled,
    /// A formula with no stored value, as scripts write them.
    Uncalculated,
}

/// A block of cells, by indices from 0.
#[derive(Debug, Clone)]
pub(in crate::table) struct Area {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Area {
    /// So many rows and columns from a first cell, as far as a sheet can reach.
    pub(super) fn new(first: [usize; 2], size: [usize; 2]) -> Self {
        let [rows, columns] = [0, 1].map(|axis| {
            let end = first[axis].saturating_add(size[axis]).min(LARGEST_SHEET[axis]);
            first[axis].min(end)..end
        });
        Self { rows, columns }
    }

    pub(super) fn between(first: [usize; 2], last: [usize; 2]) -> Self {
        Self::new(
            first,
            [0, 1].map(|axis| last[axis].saturating_sub(first[axis]).saturating_add(1)),
        )
    }
}

/// What a cell's style does to its meaning.
#[derive(Debug, Default)]
pub(super) struct Style {
    pub is_percent: bool,
    pub is_struck: bool,
    pub is_scaled: bool,
    /// That which is shown after the number.
    pub unit: Option<Unit>,
}

impl Style {
    /// That of one of Excel's number formats, by its number and any code.
    pub fn of_format(format: usize, code: Option<&str>, is_struck: bool) -> Self {
        const BUILT_IN_PERCENTAGES: [usize; 2] = [9, 10];
        let parts = || code.unwrap_or_default().split('"');
        // A sign in quotes, or after one of these, is only text.
        let has_sign = |part: &str| {
            part.match_indices('%').any(|(at, _)| !part[..at].ends_with(['\\', '_', '*']))
        };
        let is_percent = parts().step_by(2).any(has_sign)
            || (code.is_none() && BUILT_IN_PERCENTAGES.contains(&format));
        // A comma after the last digit divides by a thousand.
        let divides = |part: &str| part.split("0,").skip(1).any(|it| !it.starts_with(['0', '#']));
        let unit = parts().nth(1).and_then(Unit::parse);
        Self { is_percent, is_struck, is_scaled: parts().step_by(2).any(divides), unit }
    }
}

#[derive(Default)]
pub(in crate::table) struct Appearance {
    features: Vec<(Feature, Area)>,
    /// The units that number formats show, by column and text.
    pub units: BTreeMap<(usize, String), Unit>,
    /// The rows and columns that the values span.
    size: [usize; 2],
    /// Whether any formula has a stored value other than 0 or nothing. `None` if there is none.
    is_calculated: Option<bool>,
    footprint: Footprint,
}

impl Appearance {
    pub fn areas(&self, feature: Feature) -> impl Iterator<Item = &Area> {
        self.features.iter().filter(move |(own, _)| *own == feature).map(|(_, area)| area)
    }

    pub(super) fn add(&mut self, feature: Feature, area: Area) -> Result<(), String> {
        self.footprint.grow(4 * size_of::<(Feature, Area)>())?;
        self.features.push((feature, area));
        Ok(())
    }

    /// Records cells that hold a value.
    pub(super) fn add_value(&mut self, area: Area, style: Option<&Style>) -> Result<(), String> {
        self.size = [self.size[0].max(area.rows.end), self.size[1].max(area.columns.end)];
        let Some(style) = style else { return Ok(()) };
        if let Some(unit) = &style.unit {
            self.units.insert((area.columns.start, unit.to_string()), unit.clone());
        }
        let features = [
            (style.is_struck, Feature::StruckThrough),
            (style.is_percent, Feature::Percent),
            (style.is_scaled, Feature::Scaled),
        ];
        features.iter().filter(|it| it.0).try_for_each(|it| self.add(it.1, area.clone()))
    }

    /// Some libraries store 0, or empty text, as the value of every formula that they write.
    pub(super) fn add_formula(&mut self, has_telling_value: bool) {
        *self.is_calculated.get_or_insert(false) |= has_telling_value;
    }

    pub(super) fn seems_uncalculated(&self) -> bool {
        self.is_calculated == Some(false)
    }

    pub(super) fn cells(&self) -> usize {
        self.size[0].saturating_mul(self.size[1])
    }
}
