//! Where a table is, and what the project file says about reading it.

use std::cell::Cell;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use gis::{Crs, is_vector};
use serde_json::Value;
use toml_writer::ToTomlKey;

use super::average::Average;
use super::combining::TableOptionKeys;
use super::header::{Match, Name};
use super::join::Join;
use super::options::{FileOptionKeys, Hidden, Outside};
use super::row::Row;
use super::selection::Selection;
use crate::error::{ErrorKind, InputError};
use crate::keys::{Entry, FilePath, KeyType, Keys, Shape, section};
use crate::reading::Location;
use crate::values::number::Mark;

section! {
    /// A table: delimited text, a workbook or a vector file.
    struct TableKeys {
        /// The path of the table.
        file: FilePath required,
        ..options: TableOptionKeys,
    }
}

/// The type of a key whose value is a table's path, or [`TableKeys`].
#[derive(Default)]
pub(crate) struct TableFile;

impl TableFile {
    /// Whether a value names a vector file, and not a raster.
    pub fn names_vector(entry: &Entry<'_>) -> bool {
        let file = TableKeys::leading_value(entry).unwrap_or(entry.value);
        file.as_str().is_some_and(|name| is_vector(&entry.reading.folder().join(name)))
    }
}

impl KeyType for TableFile {
    type Value = Source;

    fn read(&self, entry: &Entry<'_>) -> Option<Source> {
        if entry.value.is_object() {
            let keys = TableKeys::read(entry)?;
            Some(Source::new(keys.file.get()?, &keys.options))
        } else {
            Some(Source::plain(&FilePath.read(entry)?, entry))
        }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Shape::Path, Shape::Section(TableKeys::shape())])
    }
}

/// A table that has not been opened yet.
#[derive(Clone)]
pub(crate) struct Source {
    /// The key that names it.
    pub at: Location,
    pub path: PathBuf,
    /// For messages.
    pub name: String,
    /// The coordinate system that the project file declares.
    pub crs: Option<Crs>,
    /// Multiplies the table's main quantity.
    pub factor: f64,
    pub(super) layer: Option<String>,
    /// The layer to take if the file has several and none is named.
    pub(super) usual_layer: Option<&'static str>,
    pub(super) mark: Option<Mark>,
    /// The codes for no value, if the project file lists them.
    pub(super) missing: Option<Vec<String>>,
    pub(super) selection: Selection,
    pub(super) hidden: Option<Hidden>,
    /// Columns by which the right sheet of a workbook can be told.
    expected: Vec<String>,
    outside: Option<Outside>,
    /// Whether it has the key `outside`, and no reader has asked for that yet.
    pub(super) is_outside_idle: Cell<bool>,
    pub(super) join: Option<Box<Join>>,
    pub(super) average: Option<Average>,
    /// Whether it was given by its path alone, with no keys to add to.
    is_plain: bool,
    pub(super) encoding: Option<&'static Encoding>,
    /// Headers and units that the project file gives, by a column's own name.
    headers: Vec<Declared>,
    units: Vec<Declared>,
}

/// What the project file says of one column.
#[derive(Debug, Clone)]
struct Declared {
    key: String,
    text: String,
    was_asked: Cell<bool>,
}

impl Declared {
    fn new(key: &str, text: &str) -> Self {
        Self { key: key.to_owned(), text: text.to_owned(), was_asked: false.into() }
    }

    fn each(pairs: Option<&Vec<(String, String)>>) -> Vec<Self> {
        pairs.into_iter().flatten().map(|(key, text)| Self::new(key, text)).collect()
    }

    fn among<'a>(all: &'a [Self], name: Name<'_>) -> Option<&'a str> {
        let found = all.iter().find(|declared| name.is_called(&declared.key))?;
        found.was_asked.set(true);
        Some(&found.text)
    }
}

impl Source {
    /// A table that is read by detection alone.
    pub fn plain(path: &Path, at: &Location) -> Self {
        Self {
            at: at.clone(),
            path: path.to_owned(),
            name: path.display().to_string(),
            crs: None,
            factor: 1.0,
            layer: None,
            usual_layer: None,
            mark: None,
            missing: None,
            selection: Vec::new(),
            hidden: None,
            expected: Vec::new(),
            outside: None,
            is_outside_idle: false.into(),
            join: None,
            average: None,
            is_plain: true,
            encoding: None,
            headers: Vec::new(),
            units: Vec::new(),
        }
    }

    pub fn usually_in(self, layer: &'static str) -> Self {
        Self { usual_layer: Some(layer), ..self }
    }

    pub fn new(path: &Path, options: &TableOptionKeys) -> Self {
        let (join, average) = (options.join.value.clone(), options.average.value.clone().flatten());
        Self { join, average, ..Self::of_file(path, options) }
    }

    pub(super) fn of_file(path: &Path, options: &FileOptionKeys) -> Self {
        Self {
            crs: options.crs.value.clone(),
            factor: options.factor.value,
            layer: options.sheet.get().or(options.layer.get()).cloned(),
            mark: options.decimal.value,
            missing: options.missing.value.clone(),
            selection: options.selection.value.clone().unwrap_or_default(),
            hidden: options.hidden.value,
            outside: options.outside.value,
            is_outside_idle: options.outside.is_given.into(),
            is_plain: false,
            encoding: options.encoding.value,
            headers: Declared::each(options.columns.get()),
            units: Declared::each(options.units.get()),
            ..Self::plain(path, &options.at)
        }
    }

    /// Takes over what the project file says of the columns of a table that is joined to this.
    pub(super) fn take_declared(&mut self, joined: &mut Self) {
        self.headers.append(&mut joined.headers);
        self.units.append(&mut joined.units);
        if joined.missing.is_some() {
            self.missing.get_or_insert_default();
        }
    }

    /// Gives a column a unit, for a file whose header has none.
    pub fn declare_unit(&mut self, name: Name<'_>, unit: &str) {
        self.units
            .push(Declared { was_asked: true.into(), ..Declared::new(name.canonical(), unit) });
    }

    /// How to give the table some keys, such as `sheet = "2019"`, in words that can be followed.
    pub fn remedy(&self, keys: &str) -> String {
        if !self.is_plain {
            return format!("add `{keys}` to the table's entry");
        }
        let path = self.path.strip_prefix(self.at.reading.folder()).unwrap_or(&self.path);
        let (path, quote) = if self.at.key.is_empty() { (&*self.path, '\'') } else { (path, '`') };
        let file = Value::from(path.to_string_lossy());
        format!("give the table as {quote}{{ file = {file}, {keys} }}{quote}")
    }

    /// [`Self::remedy`] of a key that says something of one column.
    pub(super) fn remedy_for(&self, key: &str, column: &str, value: impl Into<Value>) -> String {
        self.remedy(&format!("{key} = {{ {} = {} }}", column.to_toml_key(), value.into()))
    }

    pub fn outside(&self) -> Option<Outside> {
        self.is_outside_idle.set(false);
        self.outside
    }

    pub fn is_vector(&self) -> bool {
        is_vector(&self.path)
    }

    pub(super) fn matches(&self, name: Name<'_>, header: &str) -> Option<Match> {
        match Declared::among(&self.headers, name) {
            Some(chosen) => {
                let bare = chosen.split(['(', '[']).next().unwrap_or_default();
                Name(bare)
                    .matches(header)
                    .filter(|_| bare.len() == chosen.len() || chosen.trim() == header.trim())
            }
            None => name.matches(header),
        }
    }

    pub(super) fn declared_unit(&self, name: Name<'_>) -> Option<&str> {
        Declared::among(&self.units, name)
    }

    /// A key of `columns` or `units` that no reader has asked for.
    pub(super) fn unasked_key(&self) -> Option<&str> {
        let mut all = self.headers.iter().chain(&self.units);
        all.find(|declared| !declared.was_asked.get()).map(|declared| &*declared.key)
    }

    /// The same table, of which a column by one of these names will be read.
    pub fn expecting(mut self, names: &[Name<'_>]) -> Self {
        self.expected.extend(names.iter().map(|name| name.0.to_owned()));
        self
    }

    /// How many of the columns that are expected, or that the project file names, a header has.
    pub(super) fn wanted_columns_in(&self, header: &Row) -> usize {
        // A copy, since to look is not to ask for them.
        let source = self.clone();
        let declared = self.headers.iter().chain(&self.units).map(|declared| &declared.key);
        let is_in = |name: &&String| {
            header.filled().any(|it| source.matches(Name(name), it.words()).is_some())
        };
        self.expected.iter().chain(declared).filter(is_in).count()
    }

    pub(super) fn chooses_column(&self, name: Name<'_>) -> bool {
        // A name with no others is one that the project file gave.
        !name.0.contains('|') || self.headers.iter().any(|declared| name.is_called(&declared.key))
    }

    /// Warns of something in the table, after its name.
    pub(super) fn warn(&self, message: impl Display) {
        self.at.reading.warn(format!("{}: {message}", self.name));
    }

    pub(super) fn note(&self, message: impl Display) {
        self.at.reading.note(format!("{}: {message}", self.name));
    }

    /// Records an error in the table as a whole, at the key that names it if one does.
    pub(super) fn record(&self, kind: ErrorKind, message: &dyn Display) {
        if self.at.key.is_empty() {
            self.at.reading.record(InputError::in_file(kind, &self.path, message));
        } else {
            self.at.record(kind, &format_args!("{}: {message}", self.name));
        }
    }
}
