//! Levels that a table gives as depths: to water, or to the base of the aquifer.

use crate::reading::all;
use crate::table::{Name, Table};
use crate::values::range::Range::Any;
use crate::values::text::quoted;
use crate::values::units::LENGTH;

const DEPTH_TO_WATER: Name<'_> = Name(
    "depth_to_water|depth to water table|depth to water level|depth to groundwater|\
     depth to ground water|water depth|water table depth|water level depth|groundwater depth|dtw|\
     swl|static water level|standing water level|lev_va|gse_gwe|عمق سطح آب|عمق آب",
);
/// Beside any of those, this is the depth of the well.
const DEPTH: Name<'_> = Name("depth|depth below ground|depth below surface|عمق");
const GROUND: Name<'_> = Name(
    "ground|ground elevation|ground level|ground elev|ground surface|ground surface elevation|\
     land surface|land surface elevation|land surface altitude|land elevation|surface elevation|\
     surface level|surface|gse|lse|gl|alt_va|wlm_gse|altitude|elevation|elev|well elevation|z|\
     ارتفاع زمین|ارتفاع",
);
const MEASURING_POINT: Name<'_> = Name(
    "measuring_point|measuring point elevation|mp elevation|mp elev|top of casing|\
     top of casing elevation|casing elevation|toc|toc elevation|toc elev|reference point|\
     reference point elevation|reference elevation|reference level|rp elevation|rpe|collar|\
     collar elevation",
);
const STICKUP: Name<'_> = Name("stickup|casing height|mp height|measuring point height");

/// Words of a header, between spaces, that say what its values are measured from.
const FROM_SEA: &str = "sea asl amsl masl msl bsl mbsl ahd aod navd ngvd elevation elev";
const FROM_CASING: &str = "toc btoc mbtoc casing bmp mbmp measuring reference collar";
const FROM_GROUND: &str = "bgl bgs bls blsd mbgl mbgs mbg ftbgs ftbgl";
const DOWNWARD: &str = "below depth depths dtw dtb عمق tiefe flurabstand profondeur profundidad";

fn says(header: &str, words: &str) -> bool {
    let header = header.to_lowercase();
    let mut own = header.split(|letter: char| !letter.is_alphabetic());
    own.any(|own| words.split(' ').any(|word| word == own))
}

impl Table {
    /// The column of `level` itself, or else one of depths.
    pub fn level_column<'a>(&self, level: Name<'a>) -> Name<'a> {
        [level, DEPTH_TO_WATER, DEPTH].into_iter().find(|&name| self.has(name)).unwrap_or(level)
    }

    /// [`Self::level_column`] for heads, beside which a bare depth may be that of a well or a lake.
    pub fn water_level_column<'a>(&self, level: Name<'a>) -> Name<'a> {
        let column = self.level_column(level);
        if column.0 == DEPTH.0 {
            self.warn(format_args!(
                "it has no `{}`, so its `depth` was taken as the depth to water; if it is that, \
                 call it `depth to water`",
                level.canonical()
            ));
        }
        column
    }

    /// Whether a column holds depths, by its header or its unit.
    pub fn holds_depths(&self, name: Name<'_>) -> Option<bool> {
        let header = self.header_and_unit(name)?;
        let is_downward = name.0 == DEPTH_TO_WATER.0
            || name.0 == DEPTH.0
            || [DOWNWARD, FROM_GROUND, "btoc mbtoc bmp mbmp"].iter().any(|it| says(&header, it));
        Some(is_downward && !says(&header, FROM_SEA))
    }

    /// Whether it has a column of the levels that depths are measured from.
    pub fn gives_ground_levels(&self) -> bool {
        self.has(GROUND) || self.has(MEASURING_POINT)
    }

    fn header_and_unit(&self, name: Name<'_>) -> Option<String> {
        let (index, unit) = (self.column(name)?.0, self.unit_of(name)?);
        Some(format!("{} {}", self.header(index), unit.unwrap_or_default()))
    }

    /// A column of levels. Depths are taken from each row's own measuring point or ground level,
    /// or else from the `land_surface` at the row of that index, which is NaN where it is unknown.
    pub fn levels(&self, name: Name<'_>, land_surface: impl Fn(usize) -> f64) -> Option<Vec<f64>> {
        let values = self.levels_or_depths(name)?;
        if !self.holds_depths(name)? {
            return Some(values);
        }
        let (datums, what) = self.datums(name)?;
        let header = quoted(self.header(self.column(name)?.0));
        let under = match datums.iter().filter(|datum| datum.is_none()).count() {
            0 => format!("each row's {what}"),
            count if count == datums.len() => "the model's land surface".to_owned(),
            count => format!("each row's {what}, or in {count} row(s) the model's land surface"),
        };
        self.note(format_args!("{header} was read as depths under {under}"));
        all(self.rows.iter().enumerate().map(|(index, row)| {
            let datum = datums[index].unwrap_or_else(|| land_surface(index));
            if datum.is_nan() {
                let message = "the land surface is not known here, so its depth gives no level; \
                               give it a `ground elevation (m)`, or remove it";
                return self.row_error(row, message);
            }
            Some(datum - values[index])
        }))
    }

    /// [`Self::levels`] of a column that may be absent, or empty in some rows, and whose header may
    /// leave it open whether it holds depths.
    pub fn optional_levels(
        &self,
        name: Name<'_>,
        land_surface: impl Fn(usize) -> f64,
    ) -> Option<Vec<Option<f64>>> {
        if !self.has(name) {
            return Some(vec![None; self.rows.len()]);
        }
        let values = self.optional_levels_or_depths(name)?;
        if self.holds_depths(name)? {
            let rows = values.into_iter().zip(self.datums(name)?.0).enumerate();
            let level = |(row, (depth, datum)): (usize, (Option<f64>, Option<f64>))| {
                depth.map(|depth| datum.unwrap_or_else(|| land_surface(row)) - depth)
            };
            return Some(rows.map(level).collect());
        } else if !says(&self.header_and_unit(name)?, FROM_SEA) {
            let own = name.canonical();
            self.warn(format_args!(
                "its `{own}` was read as a level; call it `{own} elevation`, or `{own} depth` if it \
                 is that"
            ));
        }
        Some(values)
    }

    /// The level that each row's depth is measured from, if it gives one, and the name of that.
    fn datums(&self, depth: Name<'_>) -> Option<(Vec<Option<f64>>, &'static str)> {
        let (header, column) =
            (self.header_and_unit(depth)?, |name| self.optional_values(name, LENGTH, Any));
        let from_casing = says(&header, FROM_CASING);
        let from_ground = says(&header, FROM_GROUND) || says(&header, "ground land surface");
        if self.has(MEASURING_POINT) && (from_casing || !from_ground) {
            return Some((column(MEASURING_POINT)?, "measuring point"));
        }
        let mut grounds = column(GROUND)?;
        if self.has(STICKUP) && self.has(GROUND) && (from_casing || !from_ground) {
            for (ground, stickup) in grounds.iter_mut().zip(column(STICKUP)?) {
                *ground = ground.map(|ground| ground + stickup.unwrap_or(0.0));
            }
            return Some((grounds, "ground level and stickup"));
        } else if from_casing {
            self.warn(
                "its depths are from the top of the casing, which was taken to be at the \
                 ground; add a column `measuring point (m)`",
            );
        }
        Some((grounds, "ground level"))
    }
}
