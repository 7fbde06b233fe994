//! A key of the project file, as the place of errors.

use std::fmt::Display;
use std::ops::Deref;
use std::rc::Rc;

use super::origins::Origin;
use super::pass::Reading;
use crate::error::{ErrorKind, InputError};
use crate::values::units::Unit;

/// Where in the project a value stands, or would stand. Every key holds one, so it is a single
/// pointer: the code that moves and drops sections is then small, and quick to compile.
#[derive(Clone)]
pub(crate) struct Location(Rc<Place>);

pub(crate) struct Place {
    pub reading: Reading,
    /// The dotted path; empty for the whole file.
    pub key: String,
    origin: Origin,
}

impl Deref for Location {
    type Target = Place;

    fn deref(&self) -> &Place {
        &self.0
    }
}

impl Location {
    pub fn root(reading: &Reading) -> Self {
        let (reading, origin) = (reading.clone(), Origin::Inherited);
        Self(Rc::new(Place { reading, key: String::new(), origin }))
    }

    /// A key or an item inside this.
    pub fn child(&self, name: &str, origin: Origin) -> Self {
        let dot = if self.key.is_empty() { "" } else { "." };
        Self(Rc::new(Place {
            reading: self.reading.clone(),
            key: format!("{}{dot}{name}", self.key),
            origin: if origin == Origin::Inherited { self.origin } else { origin },
        }))
    }

    /// Records that values here are given in this unit, so that they can be shown in it.
    pub fn is_written_in(&self, unit: &Unit) {
        self.reading.check_unit(&self.key, unit);
        self.reading.add_unit(&self.key, unit);
    }

    /// An error here, not yet recorded.
    pub fn to_error(&self, kind: ErrorKind, message: &dyn Display) -> InputError {
        let (error, key) = (InputError::in_file(kind, self.reading.file(), message), &self.key);
        match self.origin {
            Origin::Inherited if key.is_empty() => error,
            Origin::Inherited => error.at_key(key, key),
            Origin::Line(line) => error.at_line(line).at_key(key, key),
            Origin::Setting => error.at_key(key, &format!("--set {key}")),
        }
    }

    #[inline(never)]
    pub fn record(&self, kind: ErrorKind, message: &dyn Display) {
        self.reading.record(self.to_error(kind, message));
    }

    /// Records an error, and gives the `None` that the caller returns.
    pub fn error_of<T>(&self, kind: ErrorKind, message: impl Display) -> Option<T> {
        self.record(kind, &message);
        None
    }

    /// [`Self::error_of`] a value that cannot be used.
    pub fn error<T>(&self, message: impl Display) -> Option<T> {
        self.error_of(ErrorKind::InvalidValue, message)
    }

    /// [`Self::error_of`] a file whose content cannot be used.
    pub fn data_error<T>(&self, message: impl Display) -> Option<T> {
        self.error_of(ErrorKind::InvalidData, message)
    }

    /// Warns of this value, after its file, line and key.
    pub fn warn(&self, message: impl Display) {
        self.reading.warn(self.to_error(ErrorKind::InvalidValue, &message).to_string());
    }

    /// Records a failure as an error in this value.
    pub fn checked<T>(&self, result: Result<T, impl Display>) -> Option<T> {
        result.map_or_else(|error| self.error(error), Some)
    }
}
