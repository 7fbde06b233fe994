//! How a sheet is shown, where that differs from the values that it stores.

use std::ops::Range;

use crate::table::memory::Footprint;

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
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Style {
    pub is_percent: bool,
    pub is_struck: bool,
}

/// Whether one of Excel's number formats, by its number and any code, shows a percentage.
pub(super) fn is_percent(format: usize, code: Option<&str>) -> bool {
    const BUILT_IN: [usize; 2] = [9, 10];
    // A sign in quotes, or after one of these, is only text.
    let has_sign =
        |part: &str| part.match_indices('%').any(|(at, _)| !part[..at].ends_with(['\\', '_', '*']));
    code.map_or(BUILT_IN.contains(&format), |code| code.split('"').step_by(2).any(has_sign))
}

#[derive(Default)]
pub(in crate::table) struct Appearance {
    features: Vec<(Feature, Area)>,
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
    pub(super) fn add_value(&mut self, area: Area, style: Style) -> Result<(), String> {
        self.size = [self.size[0].max(area.rows.end), self.size[1].max(area.columns.end)];
        if style.is_struck {
            self.add(Feature::StruckThrough, area.clone())?;
        }
        if style.is_percent { self.add(Feature::Percent, area) } else { Ok(()) }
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
