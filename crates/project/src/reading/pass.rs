//! The errors, warnings and files that a pass gathers.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::files::gis_files;
use super::provenance::{Input, Provenance, push_new};
use super::unread::{self, Unread};
use super::written::{Written, WrittenColumn};
use crate::error::{ErrorKind, InputError, InputErrors};
use crate::values::units::{Unit, vertical_datum};

/// The most errors listed for the rows of one file. A wrong unit or CRS would list every row.
const MOST_ROW_ERRORS: usize = 8;

/// A handle on the state of a pass, which every key and table shares.
#[derive(Clone)]
pub(crate) struct Reading(Rc<State>);

#[derive(Default)]
struct State {
    file: PathBuf,
    provenance: RefCell<Provenance>,
    errors: RefCell<Vec<InputError>>,
    /// The text of each error, since a value that is read twice is reported once.
    reported: RefCell<HashSet<String>>,
    /// For each file with errors in its rows, how many.
    row_errors: RefCell<Vec<(PathBuf, usize)>>,
    default_crs: RefCell<Option<gis::Crs>>,
    written: RefCell<Written>,
    unread: RefCell<Vec<Unread>>,
}

impl Reading {
    /// Starts on a file, and adds to what has been read before.
    pub fn new(file: &Path, provenance: Provenance) -> Self {
        let (file, provenance) = (file.to_owned(), provenance.into());
        Self(Rc::new(State { file, provenance, ..State::default() }))
    }

    /// The file that the pass started on.
    pub fn file(&self) -> &Path {
        &self.0.file
    }

    /// What paths are relative to.
    pub fn folder(&self) -> &Path {
        self.file().parent().unwrap_or(Path::new(""))
    }

    /// The coordinate system of rasters that have none.
    pub fn default_crs(&self) -> Option<gis::Crs> {
        self.0.default_crs.borrow().clone()
    }

    pub fn set_default_crs(&self, crs: gis::Crs) {
        self.0.default_crs.replace(Some(crs));
    }

    /// Records an error, and gives the `None` that the caller returns.
    pub fn error<T>(&self, error: InputError) -> Option<T> {
        self.record(error);
        None
    }

    pub fn record(&self, error: InputError) {
        if self.0.reported.borrow_mut().insert(error.to_string()) {
            self.0.errors.borrow_mut().push(error);
        }
    }

    /// Counts an error in a row of a file, and says whether it is among those that are listed.
    pub fn lists_row_error(&self, file: &Path) -> bool {
        let mut counts = self.0.row_errors.borrow_mut();
        let index = counts.iter().position(|(known, _)| known == file).unwrap_or_else(|| {
            counts.push((file.to_owned(), 0));
            counts.len() - 1
        });
        counts[index].1 += 1;
        counts[index].1 <= MOST_ROW_ERRORS
    }

    pub fn error_count(&self) -> usize {
        self.0.errors.borrow().len()
    }

    pub fn warn(&self, warning: String) {
        push_new(&mut self.0.provenance.borrow_mut().warnings, warning);
    }

    pub fn note(&self, note: String) {
        push_new(&mut self.0.provenance.borrow_mut().notes, note);
    }

    pub fn add_input(&self, input: Input) {
        push_new(&mut self.0.provenance.borrow_mut().inputs, input);
    }

    /// Records a file that GDAL has read, with the `others` that it read for it. They come last,
    /// since stored studies are found by the order of the inputs.
    pub fn add_gis_input(&self, path: &Path, others: &[PathBuf]) {
        let usual = gis_files(path);
        let others = others.iter().filter(|other| !usual.contains(other));
        usual.iter().chain(others).for_each(|path| self.add_file(path));
    }

    /// Records a file that another reader has read.
    pub fn add_file(&self, path: &Path) {
        if let Ok(input) = Input::of_file(path.to_owned()) {
            self.add_input(input);
        }
    }

    /// Warns of a unit whose case is in doubt, or that names another datum than those before it.
    pub fn check_unit(&self, subject: &str, unit: &Unit) {
        if unit.has_lost_its_case() {
            self.warn(format!(
                "{subject}: {unit} was read with M for million; to be plain, write MCM, ML or Mgal"
            ));
        }
        self.check_datum(subject, &unit.to_string());
    }

    /// Warns if some `text` names another vertical datum than the first input to name one.
    pub fn check_datum(&self, subject: &str, text: &str) {
        let Some(own) = vertical_datum(text) else { return };
        let mut provenance = self.0.provenance.borrow_mut();
        let (first, other) = provenance.datum.get_or_insert((own.clone(), subject.to_owned()));
        if *first != own {
            let warning = format!(
                "{subject}: levels from the datum {own} were used as they stand, beside those of \
                 {other} from {first}; convert them to one datum"
            );
            push_new(&mut provenance.warnings, warning);
        }
    }

    pub fn add_unit(&self, key: &str, unit: &Unit) {
        self.0.written.borrow_mut().units.push((key.to_owned(), unit.clone()));
    }

    pub fn add_column(&self, column: WrittenColumn) {
        push_new(&mut self.0.written.borrow_mut().columns, column);
    }

    pub fn add_unread(&self, unread: Unread) {
        self.0.unread.borrow_mut().push(unread);
    }

    pub fn take_written(&self) -> Written {
        self.0.written.take()
    }

    /// The value that was built, unless anything was found wrong on the way.
    pub fn finish<T>(self, value: Option<T>) -> Result<(T, Provenance), InputErrors> {
        let errors = self.take_errors();
        unread::report(&self.0.unread.take(), &mut self.0.provenance.borrow_mut());
        match value {
            Some(value) if errors.is_empty() => Ok((value, self.0.provenance.take())),
            _ => Err(InputErrors(errors)),
        }
    }

    fn take_errors(&self) -> Vec<InputError> {
        let mut errors = self.0.errors.take();
        for (file, count) in self.0.row_errors.take() {
            if count > MOST_ROW_ERRORS {
                let message = format!("{} more errors are not listed", count - MOST_ROW_ERRORS);
                errors.push(InputError::in_file(ErrorKind::InvalidData, &file, &message));
            }
        }
        errors
    }
}

/// Collects options without stopping at the first `None`, so that every error is recorded.
pub(crate) fn all<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let items = items.into_iter();
    let (mut values, mut is_whole) = (Vec::with_capacity(items.size_hint().0), true);
    for item in items {
        match item {
            Some(value) => values.push(value),
            None => is_whole = false,
        }
    }
    is_whole.then_some(values)
}
