//! Finding a column by its name.

use super::header::{Match, Name};
use super::read::Table;
use crate::values::text::{folded, quoted};
use crate::values::units::Unit;

const MOST_LISTED_HEADERS: usize = 20;

impl Table {
    /// The columns by this name, the best named first. That one then counts as read.
    pub(super) fn columns_named(&self, name: Name<'_>) -> Vec<(usize, Match)> {
        let named =
            |(index, header): (usize, &String)| Some((index, self.source.matches(name, header)?));
        let mut matches: Vec<_> = self.headers.iter().enumerate().filter_map(named).collect();
        matches.sort_by_key(|(_, found)| found.rank);
        // Between `K (m/d)` and `K (ft/d)`, the unit in the project file chooses.
        let size = |unit: Option<&str>| Some(Unit::parse(unit?)?.size());
        let declared = size(self.source.declared_unit(name));
        let agrees = |(_, found): &(usize, Match)| {
            declared.is_some() && size(found.unit.as_deref()) == declared
        };
        if matches.iter().any(agrees) {
            matches.retain(agrees);
        }
        matches.iter().take(1).for_each(|&(best, _)| self.mark_read(best));
        matches
    }

    pub fn has(&self, name: Name<'_>) -> bool {
        !self.columns_named(name).is_empty()
    }

    /// The position of a column, and the unit in its header or in the project file.
    pub fn column(&self, name: Name<'_>) -> Option<(usize, Option<String>)> {
        let (mut matches, own) = (self.columns_named(name).into_iter(), name.canonical());
        let remedy = |header: &str| {
            format!("rename one, or {}", self.source.remedy_for("columns", own, header))
        };
        let Some((index, best)) = matches.next() else {
            if self.headers.is_empty() {
                return self.error(format_args!(
                    "has no attributes, and `{own}` is needed; a shapefile keeps them in its .dbf \
                     file, which must be in the same folder"
                ));
            }
            let listed = self.headers.iter().take(MOST_LISTED_HEADERS).map(|it| quoted(it));
            let listed = listed.collect::<Vec<_>>().join(", ");
            return self
                .error(format_args!("has no column `{own}`, only {listed}; {}", remedy("...")));
        };
        if let Some((rival, _)) = matches.next().filter(|(_, it)| best.rank > 0 || it.rank == 0) {
            let (first, second) = (quoted(&self.headers[index]), quoted(&self.headers[rival]));
            if folded(&first) == folded(&second) {
                return self.error(format_args!(
                    "has two columns {first}; rename one, or if two blocks stand side by side, \
                     put one under the other"
                ));
            }
            let message = format!(
                "both {first} and {second} could be `{own}`; {}",
                remedy(&self.headers[index])
            );
            return self.error(message);
        }
        let declared = self.source.declared_unit(name);
        if let Some((header, declared)) = best.unit.as_deref().zip(declared)
            && let Some((first, second)) = Unit::parse(header).zip(Unit::parse(declared))
            && first.size() != second.size()
        {
            return self.error(format_args!(
                "`{own}` is in {header} by its header and in {declared} by the project file; \
                 remove one"
            ));
        }
        Some((index, declared.map(str::to_owned).or(best.unit)))
    }
}
