//! What a project file may hold, as data.

use std::ops::RangeInclusive;

use serde_json::Value;

use crate::values::range::Range;
use crate::values::units::{Dimension, RATIO};

/// How a value is written.
#[derive(Debug)]
pub(crate) enum Shape {
    Text,
    /// Text, or a number that stands for its digits.
    Label,
    Path,
    Flag,
    /// One of these words.
    Words(Vec<&'static str>),
    Whole(RangeInclusive<usize>),
    /// A number and its unit, which a [`RATIO`] may do without.
    Quantity(Dimension, Range),
    /// A quantity whose dimension depends on the key around it.
    AnyQuantity,
    Unit(Dimension),
    /// A table with any keys, whose values have one shape.
    Table(Box<Shape>),
    /// A list, or one item alone.
    List(Box<Shape>),
    /// A list of exactly so many.
    Array(usize, Box<Shape>),
    /// A list of lists of two.
    Pairs(Box<[Shape; 2]>),
    Section(&'static SectionShape),
    Either(Vec<Shape>),
}

/// A table with known keys.
#[derive(Debug)]
pub(crate) struct SectionShape {
    pub name: &'static str,
    pub description: String,
    pub keys: Vec<&'static Declaration>,
}

/// All that is declared of one key.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: &'static str,
    /// Its first sentence names what to give.
    pub description: String,
    pub shape: Shape,
    pub is_required: bool,
    /// As it would be written in the file.
    pub default: Option<Value>,
}

impl SectionShape {
    /// Takes the name of a section's struct, its doc comment, and the sections that it includes.
    #[inline(never)]
    pub fn new(
        struct_name: &'static str,
        comment: &str,
        own: &'static [Declaration],
        included: &[&'static Self],
    ) -> Self {
        let mut keys: Vec<_> = own.iter().collect();
        included.iter().for_each(|section| keys.extend(&section.keys));
        let name = struct_name.strip_suffix("Keys").unwrap_or(struct_name);
        Self { name, description: comment.trim().to_owned(), keys }
    }

    pub fn key(&self, name: &str) -> Option<&'static Declaration> {
        self.keys.iter().copied().find(|key| key.name == name)
    }
}

impl Declaration {
    /// Adds a key to a section's. This is called for every key, so it is kept out of line.
    #[inline(never)]
    pub fn add<'a>(
        keys: &'a mut Vec<Self>,
        name: &'static str,
        comment: &str,
        shape: Shape,
    ) -> &'a mut Self {
        let (index, description) = (keys.len(), comment.trim().to_owned());
        keys.push(Self { name, description, shape, is_required: false, default: None });
        &mut keys[index]
    }

    pub fn required(&mut self) {
        self.is_required = true;
    }

    #[inline(never)]
    pub fn set_default(&mut self, default: impl Into<Value>) {
        self.default = Some(default.into());
    }

    /// What to give, for the message that the key is missing.
    pub fn wanted(&self) -> String {
        let sentence = self.description.split(". ").next().unwrap_or_default();
        let mut letters = sentence.trim_end_matches('.').chars();
        let first = letters.next().unwrap_or_default().to_ascii_lowercase();
        let example = self.shape.example().map(|example| format!(", as in \"{example}\""));
        format!("{first}{}{}", letters.as_str(), example.unwrap_or_default())
    }
}

impl Shape {
    /// Text that shows how a quantity or a unit is written.
    pub fn example(&self) -> Option<String> {
        match self {
            Self::Quantity(dimension, _) if *dimension != RATIO => {
                Some(format!("10 {}", dimension.example))
            }
            Self::Unit(dimension) => Some(dimension.example.to_owned()),
            Self::Either(shapes) => shapes.first()?.example(),
            _ => None,
        }
    }
}

/// The shapes that the value at one place in a project may have. None if no key is known there.
#[derive(Debug, Default)]
pub(crate) struct Shapes<'a> {
    forms: Vec<&'a Shape>,
    /// The default of the key that led here.
    pub default: Option<&'a Value>,
}

impl<'a> Shapes<'a> {
    pub fn of(shape: &'a Shape) -> Self {
        let mut shapes = Self::default();
        shapes.add(shape);
        shapes
    }

    /// A list's item may stand alone, so an item has the same shapes as its list.
    fn add(&mut self, shape: &'a Shape) {
        match shape {
            Shape::Either(shapes) => shapes.iter().for_each(|shape| self.add(shape)),
            Shape::List(item) => self.add(item),
            form => self.forms.push(form),
        }
    }

    /// Those of a key of this value.
    pub fn key(&self, name: &str) -> Self {
        let mut shapes = Self::default();
        for form in &self.forms {
            if let Shape::Table(value) = form {
                shapes.add(value);
            } else if let Shape::Section(section) = form
                && let Some(key) = section.key(name)
            {
                shapes.add(&key.shape);
                shapes.default = shapes.default.or(key.default.as_ref());
            }
        }
        shapes
    }

    pub fn is_known(&self) -> bool {
        !self.forms.is_empty()
    }

    pub fn may_be_path(&self) -> bool {
        self.forms.iter().any(|form| matches!(form, Shape::Path))
    }

    /// Whether it is a name or other free text.
    pub fn is_text(&self) -> bool {
        self.forms.iter().any(|form| matches!(form, Shape::Text | Shape::Label))
    }

    /// Whether it may be a table that has this key and no other.
    pub fn may_have_only(&self, name: &str) -> bool {
        let has_only =
            |section: &SectionShape| matches!(section.keys[..], [only] if only.name == name);
        self.forms.iter().any(|form| matches!(form, Shape::Section(section) if has_only(section)))
    }
}
