//! What the readers of SFR, LAK and MAW share.

use super::files::Files;
use super::options::Options;
use super::series::Series;
use super::text::{Blocks, Line};
use crate::deck::{Priority, Setting, Status};
use crate::error::{Error, Problem};

/// The most rows of a lake's table or a cross-section.
const MOST_ROWS: usize = 100_000;

const STATUSES: [(&str, Status); 4] = [
    ("ACTIVE", Status::Active),
    ("INACTIVE", Status::Inactive),
    ("CONSTANT", Status::Constant),
    ("SIMPLE", Status::Constant),
];
const PRIORITIES: [(&str, Priority); 5] = [
    ("FRACTION", Priority::Fraction),
    ("FACTOR", Priority::Fraction),
    ("EXCESS", Priority::Excess),
    ("THRESHOLD", Priority::Threshold),
    ("UPTO", Priority::UpTo),
];

/// A block with one line for each of so many things, which begins with its number.
pub(super) struct Numbered<'a, 't> {
    pub blocks: &'a Blocks<'t>,
    pub block: &'t str,
    pub count: usize,
    pub files: &'a Files,
}

impl Numbered<'_, '_> {
    /// What `parse` makes of each line, in the order of their numbers.
    pub fn read<T>(
        &self,
        mut parse: impl FnMut(&Line<'_>) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut found = Vec::new();
        self.files.for_each_in(self.blocks, self.block, |line| {
            found.push((line.position(0, self.count, "a number within DIMENSIONS")?, parse(line)?));
            Ok(())
        })?;
        found.sort_by_key(|entry| entry.0);
        let is_there = |&position: &usize| found.get(position).is_some_and(|it| it.0 == position);
        let wrong = (0..self.count).find(|position| !is_there(position));
        if let Some(position) = wrong.or(found.get(self.count).map(|extra| extra.0)) {
            let (block, count) = (self.block, self.count);
            let why = format!(
                "{block} needs one line for each number from 1 to {count}; look near {}",
                position + 1
            );
            return Err(Error::in_file(&self.blocks.text.path, Problem::Invalid(why)));
        }
        Ok(found.into_iter().map(|entry| entry.1).collect())
    }
}

/// One package's blocks, and what its options say of their lines.
pub(super) struct Package<'a> {
    pub blocks: Blocks<'a>,
    pub options: Options<'a>,
    pub series: Series,
    pub files: &'a Files,
    auxiliaries: usize,
}

impl<'a> Package<'a> {
    /// `used` holds the package's own options.
    pub fn new(blocks: Blocks<'a>, used: &[&str], files: &'a Files) -> Result<Self, Error> {
        let shared = ["AUXILIARY", "AUX", "TS6"];
        let options = Options::of(&blocks, &[&shared, used].concat(), files);
        let (series, auxiliaries) = (Series::read(&options, files)?, options.auxiliaries()?);
        Ok(Self { blocks, options, series, files, auxiliaries: auxiliaries.names.len() })
    }

    pub fn numbered(&self, block: &'a str, count: usize) -> Numbered<'_, 'a> {
        Numbered { blocks: &self.blocks, block, count, files: self.files }
    }

    /// The name at the end of a line whose own values end before word `end`.
    pub fn boundname(&self, line: &Line<'_>, end: usize) -> Option<String> {
        let name = line.words().nth(end + self.auxiliaries).filter(|name| !name.starts_with('#'));
        name.filter(|_| self.options.has("BOUNDNAMES")).map(str::to_owned)
    }

    pub fn setting(&self, line: &Line<'_>, index: usize) -> Result<Setting, Error> {
        self.series.value(line, index).map(Setting::starting)
    }

    /// Gives `take` each line of the period blocks, with its period and its keyword.
    pub fn for_each_setting(
        &self,
        mut take: impl FnMut(usize, &str, &Line<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.blocks.periods()?.into_iter().try_for_each(|(period, block)| {
            self.files.for_each_line(block, |line| {
                match line.word(1, "the name of a setting")?.to_uppercase().as_str() {
                    "AUXILIARY" => Ok(()),
                    keyword => take(period, keyword, line),
                }
            })
        })
    }

    /// The rows of the file that a line names after `TAB6 FILEIN`, at word `index`. The last column
    /// may be left out, and is then `otherwise`.
    pub fn table<const N: usize>(
        &self,
        line: &Line<'_>,
        index: usize,
        otherwise: f64,
    ) -> Result<Vec<[f64; N]>, Error> {
        let text = self.files.text(line, index)?;
        let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "TABLE"])?;
        let count = blocks.dimension("NROW", MOST_ROWS, "rows")?;
        let columns = blocks.dimension("NCOL", MOST_ROWS, "columns")?.clamp(N - 1, N);
        let mut rows = Vec::new();
        self.files.for_each_in(&blocks, "TABLE", |line| {
            let mut row = [otherwise; N];
            for (at, value) in
                row.iter_mut().enumerate().take(columns.min(line.words().count().max(N - 1)))
            {
                [*value] = line.numbers(at)?;
            }
            rows.push(row);
            Ok(())
        })?;
        if rows.len() < count {
            return Err(text.missing(format_args!("row {} of the table", rows.len() + 1)));
        }
        rows.truncate(count);
        Ok(rows)
    }
}

pub(super) fn status(line: &Line<'_>) -> Result<Status, Error> {
    line.choice(2, &STATUSES, "ACTIVE, INACTIVE, CONSTANT or SIMPLE")
}

pub(super) fn priority(line: &Line<'_>, index: usize) -> Result<Priority, Error> {
    line.choice(index, &PRIORITIES, "FRACTION, FACTOR, EXCESS, THRESHOLD or UPTO")
}
