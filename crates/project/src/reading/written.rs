//! The units that a project is written in, and what the columns of its tables hold.

use std::path::PathBuf;

use crate::values::units::Unit;

/// The count, range and sum of some numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// How many there are.
    pub count: usize,
    /// The least.
    pub least: f64,
    /// The greatest.
    pub greatest: f64,
    /// Their sum.
    pub sum: f64,
}

impl Spread {
    /// Of those that are finite, if any is.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let one = |value| Self { count: 1, least: value, greatest: value, sum: value };
        values.into_iter().filter(|value| value.is_finite()).map(one).reduce(|all, next| Self {
            count: all.count + 1,
            least: all.least.min(next.least),
            greatest: all.greatest.max(next.greatest),
            sum: all.sum + next.sum,
        })
    }
}

/// A column of quantities that was read from a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WrittenColumn {
    /// The table's file.
    pub file: PathBuf,
    /// The column's header there.
    pub header: String,
    /// The unit that it was read in.
    pub unit: Unit,
    /// Its values in SI, before any `factor`.
    pub spread: Spread,
    /// Whether their sum means something, as that of rates does and that of levels does not.
    pub adds_up: bool,
}

/// What is needed to show a project back to its author in their own terms.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Written {
    /// Each unit that was met, after the dotted key that it was met under.
    pub(super) units: Vec<(String, Unit)>,
    pub(super) columns: Vec<WrittenColumn>,
}

impl Written {
    /// Every column of quantities, in the order of reading.
    pub fn columns(&self) -> &[WrittenColumn] {
        &self.columns
    }

    /// The unit in which a dotted key gives quantities of the same kind as the unit `usual`. Failing
    /// that it is that of a MODFLOW model, or else `usual` itself.
    ///
    /// # Panics
    ///
    /// If `usual` is not a unit.
    pub fn unit(&self, key: &str, usual: &str) -> Unit {
        let usual = Unit::parse(usual).expect("the caller names a unit");
        let under = |key: &str| {
            let is_under = |own: &str| {
                own.strip_prefix(key).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            // Depths have become levels by now.
            self.units
                .iter()
                .find(|(own, unit)| unit.is_like(&usual) && !unit.is_depth() && is_under(own))
        };
        let found =
            under(key).or_else(|| under("aquifer.modflow")).or_else(|| under("aquifer.modflow6"));
        found.map_or(usual.clone(), |(_, unit)| unit.clone())
    }
}
