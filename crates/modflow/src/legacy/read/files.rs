//! The files of a model, by their packages, units and names.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::binary::Binary;
use super::nam::{NameFile, Named};
use super::text::{Input, Line, Warnings};
use super::trace::Traced;
use crate::error::{Error, Obstacle, Problem};
use crate::input::Record;

pub(crate) struct Files {
    pub names: NameFile,
    pub record: Record,
    pub warnings: Warnings,
    /// For each entry of the name file, once it is needed. Those for output never are.
    opened: Vec<(OnceCell<Input>, OnceCell<Binary>)>,
    /// The position of each unit's entry.
    units: HashMap<i64, usize>,
    /// What has been read where, if that is asked for.
    pub(super) trace: Option<RefCell<Vec<Traced>>>,
}

impl Files {
    pub fn open(name_file: &Path) -> Result<Self, Error> {
        let (record, warnings) = (Record::default(), Warnings::default());
        let bytes = record.read(name_file).map_err(|problem| Error::in_file(name_file, problem))?;
        let names = NameFile::read(Input::new(name_file.to_owned(), bytes, warnings.clone()))?;
        names.obstacles().for_each(|obstacle| record.meet(obstacle));
        let units = names.entries.iter().enumerate().map(|(at, named)| (named.unit, at)).collect();
        let opened = names.entries.iter().map(|_| Default::default()).collect();
        Ok(Self { names, record, warnings, opened, units, trace: None })
    }

    /// The file of a package, if the model has it.
    pub fn package(&self, kind: &str) -> Result<Option<&Input>, Error> {
        let position = self.names.entries.iter().rposition(|named| named.kind == kind);
        position.map(|position| self.text_of(position)).transpose()
    }

    pub fn required(&self, kind: &str) -> Result<&Input, Error> {
        let missing = Problem::Missing(format!("the package {kind}"));
        self.package(kind)?.ok_or_else(|| Error::in_file(&self.names.input.path, missing))
    }

    /// The text file with a unit that a `line` gives.
    pub fn unit(&self, unit: i64, line: &Line<'_>) -> Result<&Input, Error> {
        self.text_of(self.position(unit, line)?)
    }

    /// The same where the line may stand in that file itself. Some programs number a package's
    /// own unit otherwise than the name file does.
    pub(super) fn unit_or_own<'a>(
        &'a self,
        unit: i64,
        own: &'a Input,
        line: &Line<'_>,
    ) -> Result<&'a Input, Error> {
        let named = self.units.get(&unit).map(|&position| &self.names.entries[position]);
        if named.is_some_and(Named::is_data) { self.unit(unit, line) } else { Ok(own) }
    }

    pub(super) fn is_binary(&self, unit: i64) -> bool {
        self.units.get(&unit).is_some_and(|&position| self.names.entries[position].is_binary())
    }

    pub(super) fn binary_unit(&self, unit: i64, line: &Line<'_>) -> Result<&Binary, Error> {
        let position = self.position(unit, line)?;
        self.once(&self.opened[position].1, position, Binary::new)
    }

    /// The text file with a name that a `line` gives.
    pub fn text(&self, name: &str, line: &Line<'_>) -> Result<Input, Error> {
        let (path, bytes) = self.bytes(name).map_err(|problem| line.problem(problem))?;
        Ok(self.input(path, bytes))
    }

    pub(super) fn binary(&self, name: &str, line: &Line<'_>) -> Result<Binary, Error> {
        let (path, bytes) = self.bytes(name).map_err(|problem| line.problem(problem))?;
        Ok(Binary::new(path, bytes))
    }

    /// Notes what cannot be simulated, so that reading can go on.
    pub fn meet(&self, obstacle: Obstacle) {
        self.record.meet(obstacle);
    }

    /// For each entry of the name file that is open, its file, how far that is read, and whether it is text.
    pub(super) fn places(&self) -> impl Iterator<Item = Option<(&Path, usize, bool)>> {
        self.opened.iter().map(|(text, binary)| {
            let text = text.get().map(|text| (&*text.path, text.lines_read(), true));
            text.or(binary.get().map(|binary| (&*binary.path, binary.bytes_read(), false)))
        })
    }

    pub(super) fn input(&self, path: PathBuf, bytes: Vec<u8>) -> Input {
        Input::new(path, bytes, self.warnings.clone())
    }

    fn position(&self, unit: i64, line: &Line<'_>) -> Result<usize, Error> {
        let missing = || line.error(format_args!("unit {unit} is not in the name file; add it"));
        self.units.get(&unit).copied().ok_or_else(missing)
    }

    fn text_of(&self, position: usize) -> Result<&Input, Error> {
        self.once(&self.opened[position].0, position, |path, bytes| self.input(path, bytes))
    }

    fn once<'a, T>(
        &self,
        kept: &'a OnceCell<T>,
        position: usize,
        open: impl FnOnce(PathBuf, Vec<u8>) -> T,
    ) -> Result<&'a T, Error> {
        if let Some(file) = kept.get() {
            return Ok(file);
        }
        let (named, file) = (&self.names.entries[position], &self.names.input.path);
        let at_its_line = |problem| Error { file: file.clone(), line: Some(named.line), problem };
        let (path, bytes) = self.bytes(&named.name).map_err(at_its_line)?;
        Ok(kept.get_or_init(|| open(path, bytes)))
    }

    fn bytes(&self, name: &str) -> Result<(PathBuf, Vec<u8>), Problem> {
        let path = self.names.find(name);
        self.record.read(&path).map(|bytes| (path, bytes))
    }
}
