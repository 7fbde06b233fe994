//! Shapes as JSON Schema, in draft 7, which editors support best.

use serde_json::{Map, Value, json};

use super::shape::{Declaration, SectionShape, Shape};
use crate::values::range::Range;
use crate::values::units::RATIO;

/// The schema of a file that holds this table.
pub(crate) fn json_schema(title: &str, root: &SectionShape) -> Value {
    let mut definitions = Definitions::default();
    let mut schema = object(&[
        ("$schema", "http://json-schema.org/draft-07/schema#".into()),
        ("title", title.into()),
    ]);
    schema.append(&mut definitions.section(root));
    schema.insert("definitions".to_owned(), definitions.0.into());
    schema.into()
}

type Schema = Map<String, Value>;

/// The schema of each table, by its name.
#[derive(Default)]
struct Definitions(Schema);

impl Definitions {
    fn section(&mut self, section: &SectionShape) -> Schema {
        let (mut properties, mut required) = (Schema::new(), Vec::new());
        for key in &section.keys {
            properties.insert(key.name.to_owned(), self.key(key).into());
            if key.is_required {
                required.push(key.name.into());
            }
        }
        object(&[
            ("description", section.description.as_str().into()),
            ("type", "object".into()),
            ("properties", properties.into()),
            ("required", Value::Array(required)),
            ("additionalProperties", false.into()),
        ])
    }

    fn key(&mut self, key: &Declaration) -> Schema {
        let mut schema = object(&[("description", key.description.as_str().into())]);
        // An empty table or list says no more than an absent one.
        if let Some(default) =
            key.default.as_ref().filter(|&it| *it != json!({}) && *it != json!([]))
        {
            schema.insert("default".to_owned(), default.clone());
        }
        schema.append(&mut self.value(&key.shape));
        schema
    }

    fn value(&mut self, shape: &Shape) -> Schema {
        let mut schema = match shape {
            Shape::Text => of_type(&["string"]),
            Shape::Path => text("a path, relative to this file".to_owned()),
            Shape::Label | Shape::AnyQuantity => of_type(&["string", "number"]),
            Shape::Flag => of_type(&["boolean"]),
            Shape::Words(words) => object(&[("type", "string".into()), ("enum", words[..].into())]),
            Shape::Whole(range) => object(&[
                ("type", "integer".into()),
                ("minimum", (*range.start()).into()),
                ("maximum", (*range.end()).into()),
            ]),
            Shape::Quantity(RATIO, range) => number(*range),
            Shape::Quantity(dimension, _) => text(format!("{}, with its unit", dimension.name)),
            Shape::Unit(dimension) => text(format!("the unit of {}", dimension.name)),
            Shape::Table(value) => object(&[
                ("type", "object".into()),
                ("additionalProperties", self.value(value).into()),
            ]),
            Shape::List(item) => {
                let item = self.value(item);
                any_of(vec![array(item.clone().into(), None).into(), item.into()])
            }
            Shape::Array(count, item) => array(self.value(item).into(), Some(*count)),
            Shape::Pairs(parts) => {
                let parts = vec![self.value(&parts[0]).into(), self.value(&parts[1]).into()];
                array(array(Value::Array(parts), Some(2)).into(), None)
            }
            Shape::Section(section) => self.reference(section),
            Shape::Either(shapes) => {
                any_of(shapes.iter().map(|it| self.value(it).into()).collect())
            }
        };
        if let Some(example) = shape.example().filter(|_| schema.contains_key("type")) {
            schema.insert("examples".to_owned(), json!([example]));
        }
        schema
    }

    /// Draft 7 ignores whatever stands beside a `$ref`, so the reference goes inside `allOf`.
    fn reference(&mut self, section: &SectionShape) -> Schema {
        if !self.0.contains_key(section.name) {
            let definition = self.section(section);
            self.0.insert(section.name.to_owned(), definition.into());
        }
        let reference = object(&[("$ref", format!("#/definitions/{}", section.name).into())]);
        object(&[("allOf", Value::Array(vec![reference.into()]))])
    }
}

#[inline(never)]
fn object(members: &[(&str, Value)]) -> Schema {
    let mut schema = Schema::new();
    for (name, value) in members {
        schema.insert((*name).to_owned(), value.clone());
    }
    schema
}

fn of_type(types: &[&str]) -> Schema {
    object(&[("type", if let [only] = types { (*only).into() } else { types.into() })])
}

/// Editors show the `title` above a key's description.
fn text(title: String) -> Schema {
    object(&[("title", title.into()), ("type", "string".into())])
}

fn any_of(forms: Vec<Value>) -> Schema {
    object(&[("anyOf", Value::Array(forms))])
}

fn array(items: Value, length: Option<usize>) -> Schema {
    let mut schema = object(&[("type", "array".into()), ("items", items)]);
    if let Some(length) = length {
        schema.append(&mut object(&[("minItems", length.into()), ("maxItems", length.into())]));
    }
    schema
}

/// It may be text too, such as `"6 %"`.
fn number(range: Range) -> Schema {
    let mut schema = of_type(&["number", "string"]);
    schema.append(&mut match range {
        Range::Any => Schema::new(),
        Range::Positive => object(&[("exclusiveMinimum", 0.into())]),
        Range::NotNegative => object(&[("minimum", 0.into())]),
        Range::Fraction => object(&[("minimum", 0.into()), ("maximum", 1.into())]),
    });
    schema
}
