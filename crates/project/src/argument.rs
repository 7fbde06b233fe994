//! Tables that are named beside the project, as on the command line.

use std::path::Path;

use crate::document::Document;
use crate::error::{ErrorKind, InputError, InputErrors};
use crate::keys::{KeyType, Keys};
use crate::model::Model;
use crate::model::layouts::NamedLayout;
use crate::model::observations::Observations;
use crate::reading::{Location, Provenance, Reading};
use crate::sections::ProjectKeys;
use crate::table::{Source, TableFile};

impl NamedLayout {
    /// The layouts in a file, in the order of their first rows. The file is added to `record`.
    ///
    /// In place of a path, the table may be written as in a project, with any of a table's keys:
    /// `{ file = "plan.xlsx", sheet = "2030" }`.
    pub fn read_file(
        path: &Path,
        model: &Model,
        record: &mut Provenance,
    ) -> Result<Vec<Self>, InputErrors> {
        read_table(path, record, |source| Self::read(source, model))
    }
}

impl Observations {
    /// Reads a table, and adds it to `record`.
    ///
    /// In place of a path, the table may be written as in a project, with any of a table's keys:
    /// `{ file = "heads.xlsx", sheet = "2019", columns = { head = "WL" } }`.
    pub fn read_file(
        path: &Path,
        model: &Model,
        record: &mut Provenance,
    ) -> Result<Self, InputErrors> {
        read_table(path, record, |source| Self::read(source, model))
    }

    /// Reads the table of an `argument` as [`Self::read_file`] does, or else the project's own.
    /// `calibration.observations` says how to read a path that it names, or any if it names none.
    /// It gives `None` if there is neither.
    pub fn read_for(
        document: &Document,
        argument: Option<&Path>,
        model: &Model,
        record: &mut Provenance,
    ) -> Result<Option<Self>, InputErrors> {
        let reading = Reading::new(document.path(), record.clone());
        let keys = ProjectKeys::read(&document.root(&reading));
        let declared = keys.and_then(|keys| keys.calibration.get()?.observed(argument));
        let Some(source) = declared.filter(|_| argument.is_none_or(Path::exists)) else {
            return argument.map(|path| Self::read_file(path, model, record)).transpose();
        };
        let (observed, updated) = reading.finish(Self::read(source, model))?;
        *record = updated;
        Ok(Some(observed))
    }
}

/// Makes one pass over a table that is given by its path, or by its keys in braces.
fn read_table<T>(
    argument: &Path,
    record: &mut Provenance,
    read: impl FnOnce(Source) -> Option<T>,
) -> Result<T, InputErrors> {
    let keys = argument.to_str().filter(|text| text.starts_with('{') && !argument.exists());
    let (reading, source) = if let Some(keys) = keys {
        let document = Document::from_value(keys).ok_or_else(|| {
            let message = "is neither a file nor a table's keys; write those in single quotes, as \
                           in '{ file = \"wells.xlsx\", sheet = \"2019\" }'";
            InputError::in_file(ErrorKind::Syntax, argument, &message)
        })?;
        // With no folder in the name, paths are relative to the working one.
        let reading = Reading::new("the table's keys".as_ref(), record.clone());
        let source = TableFile.read(&document.root(&reading));
        (reading, source)
    } else {
        let reading = Reading::new(argument, record.clone());
        let source = Source::plain(argument, &Location::root(&reading));
        (reading, Some(source))
    };
    let (value, updated) = reading.finish(source.and_then(read))?;
    *record = updated;
    Ok(value)
}
