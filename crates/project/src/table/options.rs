//! What a project may say about reading a table.

use encoding_rs::Encoding;

use crate::keys::{Choice, CoordinateSystem, Entry, KeyType, Label, List, Number, Shape, section};
use crate::reading::all;
use crate::values::number::Mark;
use crate::values::range::Range::Any;

section! {
    /// The keys that say how one file of a table is read.
    struct FileOptionKeys {
        /// The sheet of a workbook to read.
        sheet: Label,
        /// The layer of a vector file to read.
        layer: Label,
        /// The coordinate system of the rows, if it is not the model's.
        crs: CoordinateSystem,
        /// The encoding of a text file, as in "windows-1256". It is detected if not given.
        encoding: TextEncoding,
        /// The decimal mark. It is detected if not given.
        decimal: DecimalMark,
        /// The file's header for each column, as in { rate = "Debi" }.
        columns: TextByColumn,
        /// The units that the headers lack, as in { rate = "L/s" }.
        units: TextByColumn,
        /// The codes that stand for no value, as in [-999, "dry"]. With [], every number is meant.
        missing: List<Label>,
        /// The values that a row must have to be read, as in { status = "active" }.
        selection as "where": ValuesByColumn,
        /// What to do with rows that lie outside the aquifer. By default, those near it are left
        /// out with a warning, except in layouts and other tables of chosen places.
        outside: Choice<Outside>(&[("skip", Outside::Skip), ("refuse", Outside::Refuse)]),
        /// What to do with the hidden rows of a sheet. By default they are read, with a warning.
        hidden: Choice<Hidden>(&[("skip", Hidden::Skip), ("read", Hidden::Read)]),
        /// A factor on the table's values.
        factor: Number(Any) = 1,
    }
}

/// What to do with the hidden rows of a sheet.
#[derive(Clone, Copy)]
pub(crate) enum Hidden {
    Skip,
    Read,
}

/// What to do with rows that lie outside the aquifer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outside {
    Skip,
    Refuse,
}

#[derive(Default)]
pub(crate) struct TextEncoding;

impl KeyType for TextEncoding {
    type Value = &'static Encoding;

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        Encoding::for_label(entry.text()?.as_bytes())
            .or_else(|| entry.error("is not known; write one such as \"windows-1256\""))
    }

    fn shape(&self) -> Shape {
        Shape::Text
    }
}

#[derive(Default)]
pub(crate) struct DecimalMark;

impl KeyType for DecimalMark {
    type Value = Mark;

    fn read(&self, entry: &Entry<'_>) -> Option<Mark> {
        match entry.text()? {
            "." => Some(Mark::Point),
            "," => Some(Mark::Comma),
            _ => entry.error("must be \".\" or \",\""),
        }
    }

    fn shape(&self) -> Shape {
        Shape::Words(vec![".", ","])
    }
}

/// A table from the names of columns to text.
#[derive(Default)]
pub(crate) struct TextByColumn;

impl KeyType for TextByColumn {
    type Value = Vec<(String, String)>;

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        let pairs = entry.value.as_object().and_then(|table| {
            table
                .iter()
                .map(|(name, text)| Some((name.clone(), text.as_str()?.to_owned())))
                .collect()
        });
        pairs.or_else(|| entry.error("must be a table of text, as in { rate = \"...\" }"))
    }

    fn shape(&self) -> Shape {
        Shape::Table(Box::new(Shape::Text))
    }
}

/// A table from the names of columns to a value, or a list of them.
#[derive(Default)]
pub(crate) struct ValuesByColumn;

impl KeyType for ValuesByColumn {
    type Value = Vec<(String, Vec<String>)>;

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        let Some(table) = entry.value.as_object() else {
            return entry.error("must be a table, as in { status = \"active\" }");
        };
        let values = |entry: Entry<'_>| match entry.value.as_bool() {
            Some(flag) => Some(vec![flag.to_string()]),
            None => List(Label).read(&entry),
        };
        all(table.keys().map(|key| Some((key.clone(), values(entry.child(key))?))))
    }

    fn shape(&self) -> Shape {
        Shape::Table(Box::new(List(Label).shape()))
    }
}
