//! Joining two tables by a key.

use std::collections::{HashMap, HashSet};

use super::combining::Wanted;
use super::dates::DATE_COLUMNS;
use super::header::{NAME, Name};
use super::options::{FileOptionKeys, TextByColumn};
use super::read::Table;
use super::row::{Content, Row};
use super::selection::Selection;
use super::source::Source;
use crate::keys::{Entry, FilePath, KeyType, Keys, List, Shape, Text, section};
use crate::reading::all;
use crate::values::number::Readings;
use crate::values::text::{counted, folded, listed, plain, quoted};

section! {
    /// A second table, whose columns are added to the rows that have the same key.
    struct JoinKeys {
        /// The path of the second table.
        file: FilePath required,
        /// The column of the key, as in "site", or { site = "site_no" } if the second table calls
        /// it otherwise.
        on: KeyColumns required,
        ..options: FileOptionKeys,
    }
}

/// Keys of a table that act once it is joined, and so belong to the first.
const OF_THE_WHOLE: [&str; 3] = ["crs", "factor", "outside"];

/// A second table that has not been opened yet.
#[derive(Clone)]
pub(crate) struct Join {
    source: Source,
    /// Each column of the key, in the first table and in the second.
    pub on: Vec<[String; 2]>,
}

/// The type of the key `join`.
#[derive(Default)]
pub(crate) struct Joining;

impl KeyType for Joining {
    type Value = Box<Join>;

    fn read(&self, entry: &Entry<'_>) -> Option<Box<Join>> {
        let keys = JoinKeys::read(entry)?;
        if let Some(key) = OF_THE_WHOLE.iter().find(|&&key| entry.value.get(key).is_some()) {
            return entry.error(format_args!("`{key}` acts on the whole; move it out of `join`"));
        }
        let source = Source::of_file(keys.file.get()?, &keys.options);
        Some(Box::new(Join { source, on: keys.on.value? }))
    }

    fn shape(&self) -> Shape {
        Shape::Section(JoinKeys::shape())
    }
}

/// Names that both tables have, or a table from the first's names to the second's.
#[derive(Default)]
pub(crate) struct KeyColumns;

impl KeyType for KeyColumns {
    type Value = Vec<[String; 2]>;

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        let pairs: Self::Value = if entry.value.is_object() {
            TextByColumn.read(entry)?.into_iter().map(Into::into).collect()
        } else {
            List(Text).read(entry)?.into_iter().map(|name| [name.clone(), name]).collect()
        };
        if pairs.is_empty() { entry.error("is empty; name a column") } else { Some(pairs) }
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![List(Text).shape(), TextByColumn.shape()])
    }
}

impl Content {
    /// The text by which cells are matched: `W7` is `w7`, and `0017` is `17.0`.
    pub(super) fn key(&self) -> String {
        let text = plain(&self.text()).trim().to_lowercase();
        let digits = text.strip_suffix(".0").unwrap_or(&text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return text;
        }
        format!("{:0>1}", digits.trim_start_matches('0'))
    }
}

impl Row {
    pub(super) fn key(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&column| self.cell(column).key()).collect()
    }
}

impl Table {
    /// Makes a row of each pair of rows that have the same key.
    pub(super) fn join(&mut self, join: &Join, wanted: Wanted<'_>) -> Option<()> {
        let own = all(join.on.iter().map(|[name, _]| self.key_column(name, "on")));
        let mut other = self.read_second(join, wanted)?;
        let (own, theirs) =
            (own?, all(join.on.iter().map(|[_, name]| other.key_column(name, "on")))?);
        self.name_column = self.name_column.or(Some(own[0]));
        other.name_column = Some(theirs[0]);
        let later = self.select_early(&own, &mut other, &theirs)?;
        self.keep_partners(&own, &mut other, &theirs)?;
        other.settle_numbers();

        let mut partners: HashMap<Vec<String>, Vec<&Row>> = HashMap::new();
        other.rows.iter().for_each(|row| partners.entry(row.key(&theirs)).or_default().push(row));
        let added: Vec<usize> =
            (0..other.headers.len()).filter(|it| !theirs.contains(it)).collect();
        let (width, mut rows, mut seen) = (self.headers.len(), Vec::new(), HashSet::new());
        for row in &self.rows {
            let partners = &partners[&row.key(&own)];
            let is_repeat = !seen.insert(row.key(&own));
            if is_repeat && partners.len() == 1 {
                self.history.shared.get_or_insert((width, partners[0].number));
            } else if is_repeat {
                let name = &other.source.name;
                let message = format!(
                    "its key stands on several rows both here and in {name}; remove the row, or \
                     add a column to `on`"
                );
                return self.row_error(row, message);
            }
            rows.extend(partners.iter().map(|partner| {
                let mut row = Row { partner: Some(partner.number), ..row.clone() };
                row.cells.resize(width, Content::Empty);
                row.cells.extend(added.iter().map(|&column| partner.cell(column).clone()));
                row
            }));
        }
        self.rows = rows;
        self.headers.extend(added.iter().map(|&column| other.headers[column].clone()));
        self.rename_rivals(width, &other.source.name);
        self.usage.get_mut().absorb(other.usage.get_mut());
        self.remarks.absorb(std::mem::take(&mut other.remarks));
        self.source.take_declared(&mut other.source);
        self.history.joined = Some((other.source.name.clone(), own));
        self.select(&later)
    }

    /// Applies what `where` says of this table's columns, to its rows and their partners. The rest
    /// must wait for the joined columns.
    fn select_early(
        &mut self,
        own: &[usize],
        other: &mut Self,
        theirs: &[usize],
    ) -> Option<Selection> {
        let is_own = |(key, _): &(String, _)| self.column_by_header(key).is_some();
        let (early, later): (Selection, _) =
            self.source.selection.iter().cloned().partition(is_own);
        if !early.is_empty() {
            let keys = |table: &Self| table.rows.iter().map(|row| row.key(own)).collect();
            let before: HashSet<_> = keys(self);
            self.select(&early)?;
            let dropped = &before - &keys(self);
            other.rows.retain(|row| !dropped.contains(&row.key(theirs)));
        }
        Some(later)
    }

    /// For a column whose values add up, as a permit's volume would over the wells under it.
    pub(super) fn warn_if_shared(&self, column: usize) {
        if let Some((first_joined, row)) = self.history.shared
            && let Some((second, _)) = &self.history.joined
            && column >= first_joined
        {
            self.warn(format_args!(
                "row {row} of {second} is joined to several rows, and each has the whole of its {}; \
                 if they share it, give each its own row there",
                quoted(&self.headers[column])
            ));
        }
    }

    fn read_second(&self, join: &Join, wanted: Wanted<'_>) -> Option<Self> {
        let keys = join.on.iter().map(|[_, name]| Name(name));
        let anchors: Vec<Name<'_>> = keys.chain(DATE_COLUMNS).collect();
        let mut other = Self::read_file(&join.source, &anchors)?;
        // It goes with the first table, which says how its rows are used.
        other.use_dates();
        if other.source.is_vector()
            && !self.source.is_vector()
            && !wanted.anchors.iter().any(|&it| self.has(it))
        {
            return self.error("has no places, and shapes are not joined; swap the two files");
        }
        if !wanted.quantities.iter().any(|&name| self.has(name)) {
            let by_name = matches!(&join.on[..], [[_, name]] if !other.has(Name(name)));
            other.lengthen(Wanted { by_name, ..wanted })?;
            if let Some(column) = other.name_column.filter(|_| by_name && other.history.was_wide) {
                other.headers[column].clone_from(&join.on[0][1]);
            }
        }
        other.select(&join.source.selection)?;
        Some(other)
    }

    /// The column that a `key` of the project file names.
    pub(super) fn key_column(&self, name: &str, key: &str) -> Option<usize> {
        self.column_by_header(name).or_else(|| {
            let headers = listed(self.headers.iter().map(|header| quoted(header)));
            self.error(format_args!("has no column `{name}`, only {headers}; correct `{key}`"))
        })
    }

    /// The column that has this very header, or else this name.
    pub(super) fn column_by_header(&self, name: &str) -> Option<usize> {
        let named = || self.columns_named(Name(name)).first().map(|found| found.0);
        let usual = || self.name_column.filter(|_| NAME.is_called(name));
        let column =
            self.headers.iter().position(|header| header == name).or_else(named).or_else(usual);
        column.inspect(|&column| self.mark_read(column))
    }

    /// Leaves out the rows of each table that have no partner in the other.
    fn keep_partners(&mut self, own: &[usize], other: &mut Self, theirs: &[usize]) -> Option<()> {
        let keys = |table: &Self, columns: &[usize]| -> Vec<Vec<String>> {
            table.rows.iter().map(|row| row.key(columns)).collect()
        };
        let are_among = |keys: &[Vec<String>], others: &[Vec<String>]| -> Vec<bool> {
            let others: HashSet<_> = others.iter().collect();
            keys.iter().map(|key| others.contains(key) && !key.concat().is_empty()).collect()
        };
        let (own_keys, their_keys) = (keys(self, own), keys(other, theirs));
        let keep = are_among(&own_keys, &their_keys);
        if !keep.contains(&true) {
            let [own, theirs] = [(&*self, own), (&*other, theirs)].map(|(table, columns)| {
                listed(table.distinct(columns[0]).into_iter().map(|key| quoted(&key)))
            });
            return self.error(format_args!(
                "none of its keys ({own}) is among those of {} ({theirs}); correct `on`",
                other.source.name
            ));
        }
        self.leave_out(&keep, format!("with no partner in {}", other.source.name));
        let reason = format!("with no partner in {}", self.source.name);
        other.leave_out(&are_among(&their_keys, &own_keys), reason);
        let count = counted(other.rows.len(), "row");
        self.note(format_args!("joined to {count} of {}", other.source.name));
        Some(())
    }

    /// Applies the table's own decimal mark and codes for no value, which the first need not share.
    fn settle_numbers(&mut self) {
        for column in 0..self.headers.len() {
            let mark = self.bare_numbers(column).mark();
            for index in 0..self.rows.len() {
                let cell = self.rows[index].cell(column);
                let readings = Readings::of(cell.words());
                let settled = match (readings.value(None), readings.value(mark)) {
                    _ if self.is_missing(cell) => Content::Empty,
                    (Err(_), Ok(number)) if Some(column) != self.name_column => {
                        Content::Number(number)
                    }
                    _ => continue,
                };
                if let Some(cell) = self.rows[index].cells.get_mut(column) {
                    *cell = settled;
                }
            }
        }
    }

    /// A column of the second table takes the place of one in the first `width` with its name.
    fn rename_rivals(&mut self, width: usize, second: &str) {
        let bare = |header: &str| folded(header.split(['(', '[']).next().unwrap_or_default());
        let added: HashSet<String> = self.headers[width..].iter().map(|it| bare(it)).collect();
        for column in 0..width {
            let header = self.headers[column].clone();
            if !bare(&header).is_empty() && added.contains(&bare(&header)) {
                self.headers[column] = format!("own {header}");
                self.note(format_args!(
                    "{second} has a column {} too, which is the one read; this table's is called {}",
                    quoted(&header),
                    quoted(&self.headers[column])
                ));
            }
        }
    }
}
