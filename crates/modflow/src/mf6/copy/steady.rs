//! Makes one stress period of a simulation into two steady ones.

use super::draft::{Draft, names_an_array};
use super::walk::Role;
use crate::deck::{Dis, TimeSeries};
use crate::error::{Error, Problem};
use crate::mf6::read::{Files, Line, read_tas, read_ts, shape};
use crate::mf6::write::text::{array, block, number};

/// In these a setting holds until it is given again. In the others a period's list replaces the last.
const KEEP_SETTINGS: [&str; 14] = [
    "SFR6", "LAK6", "MAW6", "UZF6", "TVK6", "TVS6", "SFT6", "LKT6", "MWT6", "UZT6", "SFE6", "LKE6",
    "MWE6", "UZE6",
];
/// A constant series is given at the start, and at this time after the end of both periods.
const SERIES_END: usize = 3;

pub(super) struct SteadyPeriod<'a> {
    /// Counted from 0.
    pub period: usize,
    /// Its start and end, in the model's unit.
    pub span: [f64; 2],
    pub dis: &'a Dis,
}

impl SteadyPeriod<'_> {
    pub fn apply(&self, role: &Role<'_>, draft: &mut Draft, files: &Files) -> Result<(), Error> {
        match role.kind {
            "TDIS6" => {
                let unit = draft.find("OPTIONS", "TIME_UNITS").map(|line| indented(&line));
                let options = block("OPTIONS", &unit.unwrap_or_default());
                let periods = block("PERIODDATA", &"  1 1 1\n".repeat(2));
                draft.replace(options + &block("DIMENSIONS", "  NPER 2\n") + &periods);
            }
            "TS6" => draft.replace(self.mean_series(draft, files)?),
            "TAS6" if role.is_own => draft.replace(self.mean_array_series(draft, files)?),
            "TAS6" => {
                return Err(refusal(
                    draft,
                    "a time-array series of a second model has no mean here",
                ));
            }
            "BUY6" | "VSC6" => {
                return Err(refusal(
                    draft,
                    "the flow follows a transport model, which would go on changing",
                ));
            }
            kind => {
                let lines = match kind {
                    "STO6" => "  STEADY-STATE\n".to_owned(),
                    _ if draft.find("OPTIONS", "READASARRAYS").is_some() => self.arrays(draft),
                    _ => self.list(draft, KEEP_SETTINGS.contains(&kind), files)?,
                };
                draft.edit(|header, _| Ok(header.has(1, "PERIOD").then(String::new)))?;
                if !lines.is_empty() {
                    draft.append("PERIOD 1", &lines);
                }
            }
        }
        draft.note("has the one steady period");
        Ok(())
    }

    /// The lines of the period blocks that have begun by then.
    fn begun<'a>(&self, draft: &'a Draft) -> impl Iterator<Item = Line<'a>> {
        let has_begun = |header: &Line<'_>| {
            header.has(1, "PERIOD")
                && header.integer(2).is_ok_and(|it| it <= self.period as i64 + 1)
        };
        let lines =
            draft.lines().filter(move |(header, line)| has_begun(header) && !line.is("END"));
        lines.map(|(_, line)| line)
    }

    fn list(&self, draft: &Draft, keeps_settings: bool, files: &Files) -> Result<String, Error> {
        let mut lines = String::new();
        for line in self.begun(draft) {
            if line.is("BEGIN") {
                lines.truncate(if keeps_settings { lines.len() } else { 0 });
            } else if keeps_settings && line.is("OPEN/CLOSE") {
                // MODFLOW follows it only where it stands alone in its block.
                lines.extend(files.text(&line, 1)?.lines().map(|line| indented(&line)));
            } else {
                lines += &indented(&line);
            }
        }
        Ok(lines)
    }

    /// An array holds until it is given again, but a new block ends a multiplier or a series.
    fn arrays(&self, draft: &Draft) -> String {
        let multiplier = draft.find("OPTIONS", "AUXMULTNAME");
        let ends = |name: &Line<'_>| {
            name.has(1, "TIMEARRAYSERIES")
                || multiplier.is_some_and(|it| it.has(1, &name.keyword()))
        };
        let mut arrays: Vec<(Line<'_>, String)> = Vec::new();
        for line in self.begun(draft) {
            if line.is("BEGIN") {
                arrays.retain(|(name, _)| !ends(name));
            } else if names_an_array(&line) {
                arrays.retain(|(name, _)| !name.is(&line.keyword()));
                arrays.push((line, indented(&line)));
            } else if let Some((_, text)) = arrays.last_mut() {
                *text += &indented(&line);
            }
        }
        // MODFLOW wants the layers first.
        arrays.sort_by_key(|(name, _)| !(name.is("IRCH") || name.is("IEVT")));
        arrays.into_iter().map(|(_, text)| text).collect()
    }

    /// A series that does not reach the period is not used in it.
    fn mean_series(&self, draft: &Draft, files: &Files) -> Result<String, Error> {
        let all = read_ts(&draft.text, files)?;
        let each = |word: &dyn Fn(&TimeSeries<f64>) -> String| -> String {
            all.iter().map(|series| format!(" {}", word(series))).collect()
        };
        let (names, methods) = (each(&|it| format!("'{}'", it.name)), each(&|_| "STEPWISE".into()));
        let means = each(&|series| number(series.over(self.span).unwrap_or_default()));
        Ok(block("ATTRIBUTES", &format!("  NAMES{names}\n  METHODS{methods}\n"))
            + &block("TIMESERIES", &format!("  0{means}\n  {SERIES_END}{means}\n")))
    }

    fn mean_array_series(&self, draft: &Draft, files: &Files) -> Result<String, Error> {
        let series = read_tas(&draft.text, shape(self.dis).layer(), files)?;
        let terms = series.weighted(self.span).unwrap_or_default();
        let mean = |place| terms.iter().map(|(array, weight)| weight * array.at(place)).sum();
        let means: Vec<f64> = (0..self.dis.plan.cells()).map(mean).collect();
        let values = array("", &means, self.dis.plan.columns());
        Ok(block("ATTRIBUTES", &format!("  NAME '{}'\n  METHOD STEPWISE\n", series.name))
            + &[0, SERIES_END].map(|time| block(&format!("TIME {time}"), &values)).concat())
    }
}

fn refusal(draft: &Draft, why: &str) -> Error {
    let why =
        format!("{why}; run an export with the layout and one without, and compare their heads");
    Error::in_file(&draft.text.path, Problem::Invalid(why))
}

fn indented(line: &Line<'_>) -> String {
    format!("  {}\n", line.text())
}
