//! The files of a copy while they are being changed, line by line.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{Error, Problem};
use crate::input::{decode, fortran_number};
use crate::legacy::read::text::Input;
use crate::legacy::read::trace::{Trace, Traced};
use crate::mf6::write::text::number;

/// The columns of a value in fixed format.
const WIDTH: usize = 10;
/// New units start here, clear of those that the programs keep and of those that budgets usually have.
const FIRST_UNIT: i64 = 701;

/// One text file. Its lines keep their positions, from 0, whatever is done to them.
pub(super) struct Draft {
    /// Each with its end. The last is empty, to have something to insert before.
    lines: Vec<String>,
    inserted: BTreeMap<usize, String>,
    /// What was done to it.
    pub changes: Vec<&'static str>,
    /// Goes before its name.
    pub prefix: String,
}

/// A line of the name file that the copy adds.
pub(super) struct Added {
    pub kind: &'static str,
    pub unit: i64,
    pub name: String,
    /// `None` for an output.
    pub text: Option<String>,
}

pub(super) struct Drafts<'a> {
    pub trace: &'a Trace,
    pub changed: BTreeMap<PathBuf, Draft>,
    pub added: Vec<Added>,
    /// The types of the packages that are left out.
    pub dropped: Vec<&'static str>,
}

impl Draft {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = crate::input::Record::default().read(path);
        let text = decode(bytes.map_err(|problem| Error::in_file(path, problem))?);
        let lines = text.trim_end_matches('\u{1a}').split_inclusive('\n');
        let ended =
            |line: &str| if line.ends_with('\n') { line.into() } else { format!("{line}\n") };
        let lines = lines.map(ended).chain([String::new()]).collect();
        Ok(Self { lines, inserted: BTreeMap::new(), changes: Vec::new(), prefix: String::new() })
    }

    /// The position of its first line that is no comment.
    pub fn first(&self) -> usize {
        self.all().next().map_or(0, |it| it.0)
    }

    /// The position after its last line.
    pub fn end(&self) -> usize {
        self.lines.len() - 1
    }

    /// The lines within a range that are no comments, with their positions.
    pub fn within(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, &str)> {
        let lines = range.filter_map(|position| Some((position, &**self.lines.get(position)?)));
        lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = (usize, &str)> {
        self.within(0..self.end())
    }

    /// Puts some text in the place of the lines in a range. Comments among them stay.
    pub fn replace(&mut self, range: Range<usize>, mut text: String, why: &'static str) {
        let positions: Vec<usize> = self.within(range).map(|it| it.0).collect();
        positions.into_iter().for_each(|position| self.lines[position] = std::mem::take(&mut text));
        self.note(why);
    }

    /// Puts some text before a line, and after what has been put there so far.
    pub fn insert(&mut self, position: usize, text: &str, why: &'static str) {
        *self.inserted.entry(position.min(self.end())).or_default() += text;
        self.note(why);
    }

    /// Changes the first so many numbers of a line. They are words, or else each in its columns.
    pub fn change_numbers<const N: usize>(
        &mut self,
        position: usize,
        is_free: bool,
        change: impl FnOnce([f64; N]) -> [f64; N],
        why: &'static str,
    ) {
        let (values, rest) = numbers(&self.lines[position], is_free);
        self.lines[position] = format!("{}{rest}\n", fields(&change(values), is_free));
        self.note(why);
    }

    fn note(&mut self, why: &'static str) {
        if !self.changes.contains(&why) {
            self.changes.push(why);
        }
    }

    pub fn text(&self) -> String {
        let with_inserted = self.lines.iter().enumerate().flat_map(|(position, line)| {
            self.inserted.get(&position).into_iter().chain([line]).map(String::as_str)
        });
        with_inserted.collect()
    }
}

/// A line on its own, to be read as the model's were.
pub(super) fn as_input(line: &str) -> Input {
    Input::new(PathBuf::new(), format!("{}\n", line.trim_end()).into(), Default::default())
}

/// The words of a line, in capitals.
pub(super) fn keywords(line: &str) -> Vec<String> {
    as_input(line).next_line().map(|line| line.keywords()).unwrap_or_default()
}

/// Whether a line starts with these words.
pub(super) fn starts_with(line: &str, words: &[&str]) -> bool {
    let mut own = line.split([' ', '\t', ',', '\r', '\n']).filter(|word| !word.is_empty());
    words.iter().all(|word| own.next().is_some_and(|own| own.eq_ignore_ascii_case(word)))
}

/// The first numbers of a line that has been read before, and the rest of it.
pub(super) fn numbers<const N: usize>(line: &str, is_free: bool) -> ([f64; N], String) {
    let input = as_input(line);
    let Some(line) = input.next_line() else { return ([0.0; N], String::new()) };
    let mut line = line.in_columns(if is_free { 0 } else { WIDTH });
    let values = std::array::from_fn(|_| line.number("").unwrap_or_default());
    (values, line.columns(usize::MAX).to_owned())
}

/// Numbers as words, or else each with the figures that its columns can hold.
pub(super) fn fields(values: &[f64], is_free: bool) -> String {
    let field = |&value: &f64| {
        let whole = number(value);
        if is_free || whole.len() <= WIDTH {
            return format!(
                "{}{whole:>1$}",
                if is_free { " " } else { "" },
                WIDTH - usize::from(is_free)
            );
        }
        let forms = (0..WIDTH)
            .flat_map(|places| [format!("{value:.places$}"), format!("{value:.places$e}")]);
        let error = |text: &String| (fortran_number(text).unwrap_or(f64::MAX) - value).abs();
        let best =
            forms.filter(|text| text.len() <= WIDTH).min_by(|a, b| error(a).total_cmp(&error(b)));
        format!("{:>WIDTH$}", best.unwrap_or_default())
    };
    values.iter().map(field).collect()
}

/// Why a copy cannot be made.
pub(super) fn refusal(file: &Path, why: impl Display) -> Error {
    Error::in_file(file, Problem::Invalid(why.to_string()))
}

impl<'a> Drafts<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        Self { trace, changed: BTreeMap::new(), added: Vec::new(), dropped: Vec::new() }
    }

    /// The file of a package, if the model has it.
    pub fn path(&self, kind: &str) -> Option<PathBuf> {
        let names = &self.trace.files.names;
        names.package(kind).map(|named| names.find(&named.name)).filter(|path| path.is_file())
    }

    /// How many lines of a package's file were read.
    pub fn lines_read(&self, kind: &str) -> Result<usize, Error> {
        Ok(self.trace.files.required(kind)?.lines_read())
    }

    pub fn of(&mut self, path: &Path) -> Result<&mut Draft, Error> {
        Ok(match self.changed.entry(path.to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Draft::read(path)?),
        })
    }

    /// Lists a file in the name file, in place of any other package of its type. Gives its unit.
    pub fn add(&mut self, kind: &'static str, name: &str, text: Option<String>) -> i64 {
        let unit = self.next_unit();
        self.dropped.extend(text.is_some().then_some(kind));
        self.added.push(Added { kind, unit, name: name.to_owned(), text });
        unit
    }

    fn next_unit(&self) -> i64 {
        let own = self.trace.files.names.entries.iter().map(|named| named.unit);
        let taken: Vec<i64> = own.chain(self.added.iter().map(|added| added.unit)).collect();
        (FIRST_UNIT..).find(|unit| !taken.contains(unit)).unwrap_or_default()
    }

    /// Puts some text in the place of an item, and takes that out of any other file that it was in.
    pub fn replace(
        &mut self,
        traced: &Traced,
        text: String,
        why: &'static str,
    ) -> Result<(), Error> {
        self.of(&traced.package)?.replace(traced.lines(), text, why);
        for extent in traced.extents.iter().filter(|extent| extent.file != traced.package) {
            let items = self.trace.items.iter().skip_while(|other| !std::ptr::eq(*other, traced));
            if !items.skip(1).flat_map(|other| &other.extents).any(|it| it.file == extent.file) {
                continue;
            }
            let binary = || {
                let why = "a copy cannot take one array out of a binary file that holds others too; give \
                           each a file of its own, or export the model as MODFLOW 6";
                refusal(&extent.file, why)
            };
            let lines = extent.lines.clone().ok_or_else(binary)?;
            self.of(&extent.file)?.replace(
                lines,
                String::new(),
                "lacks the arrays that were replaced",
            );
        }
        Ok(())
    }
}
