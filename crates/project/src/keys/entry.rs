//! A value as it was written, and the types that read it.

use std::collections::HashSet;
use std::ops::Deref;

use serde_json::Value;

use super::shape::Shape;
use crate::reading::{Location, Origins};
use crate::values::dates::DateReadings;
use crate::values::range::Range;
use crate::values::text::folded;
use crate::values::units::{self, Dimension, RATIO, Unit};

/// The type of a key: how its value is written, and what that is read into.
///
/// Reading opens no file. A type that names one gives a source, to be opened once the grid is known.
pub(crate) trait KeyType {
    type Value;

    /// Records what is wrong, and then gives `None`.
    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value>;

    fn shape(&self) -> Shape;
}

/// A value of the project, and where it stands.
#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub at: Location,
    pub value: &'a Value,
    origins: &'a Origins,
}

impl Deref for Entry<'_> {
    type Target = Location;

    fn deref(&self) -> &Location {
        &self.at
    }
}

impl<'a> Entry<'a> {
    pub fn new(at: Location, value: &'a Value, origins: &'a Origins) -> Self {
        Self { at, value, origins }
    }

    /// A key of this table. Its value is null if it is absent.
    pub fn child(&self, name: &str) -> Self {
        let origins = self.origins.key(name);
        Self::new(self.at.child(name, origins.own), &self.value[name], origins)
    }

    /// The keys that this table gives more than once, as JSON can.
    pub(super) fn repeated_keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let mut seen = HashSet::new();
        self.origins.keys.iter().map(|(key, _)| key.as_str()).filter(move |&key| !seen.insert(key))
    }

    /// The items of a list, called by their names or numbers. Anything else is a list of one.
    pub fn items(&self) -> Vec<Self> {
        let Value::Array(values) = self.value else { return vec![self.clone()] };
        let mut items = Vec::new();
        for (index, value) in values.iter().enumerate() {
            let (origins, number) = (self.origins.item(index), (index + 1).to_string());
            let label = value["name"].as_str().unwrap_or(&number);
            items.push(Self::new(self.at.child(label, origins.own), value, origins));
        }
        items
    }

    pub fn text(&self) -> Option<&'a str> {
        self.value.as_str().or_else(|| self.error("must be text, in quotes"))
    }

    /// Whether it is this word, whatever its case and punctuation.
    pub fn is_word(&self, word: &str) -> bool {
        self.value.as_str().is_some_and(|text| folded(text) == folded(word))
    }

    /// The value in SI, and the unit that it was written in.
    pub(super) fn quantity(&self, dimension: Dimension, range: Range) -> Option<(f64, Unit)> {
        let Dimension { name, example, .. } = dimension;
        let wanted = || match dimension == RATIO {
            true => "must be a number".to_owned(),
            false => format!("must be {name} with its unit, as in \"10 {example}\""),
        };
        let text = match self.value {
            Value::String(text) => text.clone(),
            Value::Number(number) => number.to_string(),
            _ => return self.error(wanted()),
        };
        let quantity = units::quantity(&text, dimension);
        if quantity.is_err() && text.contains(['-', '/']) && DateReadings::of(&text).is_date() {
            return self.error(format_args!("{}, but is the date {text}", wanted()));
        }
        let (value, unit) = self.checked(quantity)?;
        self.is_written_in(&unit);
        match range.complaint(value) {
            Some(complaint) => self.error(format_args!("{complaint}, but is {}", self.value)),
            None => Some((value, unit)),
        }
    }
}
