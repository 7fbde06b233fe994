//! The column of a table that holds a field's values.

use std::path::Path;

use super::field_kind::{FieldKind, SalinityKeys};
use crate::keys::{Text, section};
use crate::table::{Name, Source, Table, TableOptionKeys};
use crate::values::range::Range::Any;
use crate::values::units::{CONCENTRATION, ELECTRICAL, LENGTH, Unit};

const TDS: Name<'_> = Name("tds|total dissolved solids|dissolved solids|salinity");

section! {
    /// The keys that samples and zones share.
    struct ValueColumnKeys {
        /// The name of the column that holds the values.
        column: Text required,
        /// The unit of the values, if the column's header has none.
        unit: Text,
        ..salinity: SalinityKeys,
        ..options: TableOptionKeys,
    }
}

impl ValueColumnKeys {
    /// The column's name, and any unit in brackets after it.
    fn name_and_unit(&self) -> Option<(&str, Option<&str>)> {
        let column = self.column.get()?;
        let (name, bracketed) = column.split_once(['(', '[']).unwrap_or((column, ""));
        let unit = bracketed.trim_end_matches([')', ']']);
        Some((name.trim(), Unit::parse(unit).map(|_| unit)))
    }

    pub(super) fn source(&self, path: &Path) -> Option<Source> {
        let (mut source, (name, bracketed)) =
            (Source::new(path, &self.options), self.name_and_unit()?);
        if let Some(unit) = self.unit.value.as_deref().or(bracketed) {
            source.declare_unit(Name(name), unit);
        }
        Some(source.expecting(&[Name(name)]))
    }

    /// The column, by any of its usual names.
    pub(super) fn name(&self) -> Option<Name<'_>> {
        let (name, _) = self.name_and_unit()?;
        Some(if name.eq_ignore_ascii_case(TDS.canonical()) { TDS } else { Name(name) })
    }

    /// One for each row, in SI.
    pub(super) fn values(&self, table: &Table, kind: FieldKind) -> Option<Vec<f64>> {
        let (measured, name) = (self.salinity.measured(kind), self.name()?);
        if measured.dimension == CONCENTRATION
            && let Some(unit) = table.unit_of(name)?
            && Unit::parse(&unit).is_some_and(|unit| unit.is(ELECTRICAL))
        {
            return self.at.error(
                "the samples are electrical conductivity; add `ec_factor`, in mg/L for each uS/cm \
                 (often 0.64)",
            );
        }
        // With a negative factor, the project has its own way to make levels of depths.
        let is_level = (kind.dimension, kind.range) == (LENGTH, Any) && table.source.factor > 0.0;
        if is_level && table.holds_depths(name)? {
            if table.gives_ground_levels() {
                let levels = table.levels(name, |_| f64::NAN)?;
                return Some(levels.into_iter().map(|level| level * table.source.factor).collect());
            }
            table.warn(format_args!(
                "`{}` seems to hold depths, but was used as levels; add a column \
                 `ground elevation (m)` to measure them from",
                name.canonical()
            ));
        }
        let mut values = table.values(name, measured.dimension, kind.range)?;
        values.iter_mut().for_each(|value| *value = *value * measured.factor * table.source.factor);
        Some(values)
    }
}
