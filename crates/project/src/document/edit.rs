//! Finding the value at a dotted key, and changing it.

use serde_json::{Map, Value, json};

use super::setting::Setting;
use super::syntax::Parsed;
use crate::keys::Shapes;
use crate::reading::{Origin, Origins};
use crate::sections::project_shapes;
use crate::values::text::quoted;
use crate::values::units::split_quantity;

/// The most parts in a dotted key.
const MOST_DEPTH: usize = 16;
/// The key by which a raster or a table is scaled.
const FACTOR: &str = "factor";
const LAYERS: &str = "aquifer.layers";
/// Either of these takes the place of the other.
const VERTICAL: [&str; 2] = ["vertical_conductivity", "vertical_ratio"];

/// A value that is about to be changed.
struct Slot<'a> {
    value: &'a mut Value,
    origins: &'a mut Origins,
}

impl Parsed {
    pub fn get(&self, key: &str) -> Option<&Value> {
        key.split('.').try_fold(&self.root, child)
    }

    pub fn replace(&mut self, key: &str, value: Value) -> Result<(), String> {
        let slot = self.slot(key)?;
        (*slot.value, *slot.origins) = (value, Origins::of(Origin::Setting));
        Ok(())
    }

    /// Scales the key if the setting is a factor, and gives it `literal` if not.
    pub fn apply(&mut self, setting: &Setting, literal: Value) -> Result<(), String> {
        let shapes = self.shapes(&setting.key);
        let Some(factor) = setting.factor().filter(|_| !shapes.is_text()) else {
            return self.replace(&setting.key, literal);
        };
        for key in self.overrides(&setting.key) {
            self.apply(&Setting { key, ..setting.clone() }, Value::Null)?;
        }
        let has_own_values =
            ["aquifer.modflow", "aquifer.modflow6", LAYERS].iter().any(|it| self.get(it).is_some());
        let slot = self.slot(&setting.key)?;
        // Some keys have a value even when the file gives none. To scale a zero would do nothing.
        if slot.value.is_null() && has_own_values && shapes.may_have_only(FACTOR) {
            *slot.value = json!({ FACTOR: 1 });
        } else if slot.value.is_null() && shapes.default.and_then(Value::as_f64) > Some(0.0) {
            *slot.value = shapes.default.cloned().unwrap_or_default();
        }
        // The other keys of a table stand where they stood.
        slot.origins.keys.retain(|(key, _)| key != FACTOR);
        slot.origins.items.clear();
        slot.origins.own = Origin::Setting;
        scale(slot.value, &shapes, factor)
    }

    /// The keys of layers that take the place of the values of an aquifer's `key`, and so are scaled
    /// with them. A factor alone reaches the layers by itself.
    fn overrides(&self, key: &str) -> Vec<String> {
        let has_values = |key: &str| {
            let is_factor = |it: &Map<_, _>| it.len() == 1 && it.contains_key(FACTOR);
            self.get(key).is_some_and(|it| !it.is_null() && !it.as_object().is_some_and(is_factor))
        };
        let names = match key.strip_prefix("aquifer.").filter(|_| has_values(key)) {
            Some(name) if VERTICAL.contains(&name) => VERTICAL.to_vec(),
            name => Vec::from_iter(name),
        };
        names
            .iter()
            .flat_map(|name| self.keys_in_layers(name))
            .filter(|it| has_values(it))
            .collect()
    }

    /// The dotted keys of the layers that give a value for `name`.
    pub fn keys_in_layers(&self, name: &str) -> Vec<String> {
        let layers: Vec<String> = match self.get(LAYERS) {
            Some(Value::Array(layers)) => (1..=layers.len()).map(|it| it.to_string()).collect(),
            Some(Value::Object(layers)) => layers.keys().cloned().collect(),
            _ => Vec::new(),
        };
        let keys = layers.iter().map(|layer| format!("{LAYERS}.{layer}.{name}"));
        keys.filter(|key| self.get(key).is_some()).collect()
    }

    /// The shapes that are declared for a dotted key.
    fn shapes(&self, key: &str) -> Shapes<'static> {
        let (mut shapes, mut value) = (project_shapes(), Some(&self.root));
        for part in key.split('.') {
            if !value.is_some_and(Value::is_array) {
                shapes = shapes.key(part);
            }
            value = value.and_then(|value| child(value, part));
        }
        shapes
    }

    /// Makes the tables that lead to the key, if they are absent.
    fn slot(&mut self, key: &str) -> Result<Slot<'_>, String> {
        if key.split('.').count() > MOST_DEPTH {
            return Err(format!("no key has more than {MOST_DEPTH} parts"));
        }
        let root = Slot { value: &mut self.root, origins: &mut self.origins };
        key.split('.').try_fold(root, Slot::child)
    }
}

impl Slot<'_> {
    fn child(self, part: &str) -> Result<Self, String> {
        let Self { value, origins } = self;
        if value.is_null() {
            (*value, origins.own) = (Value::Object(Map::new()), Origin::Setting);
        }
        match value {
            Value::Object(table) => Ok(Self {
                value: table.entry(part).or_insert(Value::Null),
                origins: origins.key_mut(part),
            }),
            Value::Array(items) => {
                let index = position(items, part).ok_or_else(|| {
                    format!("the list has no item called or numbered {}", quoted(part))
                })?;
                Ok(Self { value: &mut items[index], origins: origins.item_mut(index) })
            }
            _ => Err(format!(
                "{} is inside a plain value, which has no keys; set that value instead",
                quoted(part)
            )),
        }
    }
}

fn child<'a>(value: &'a Value, part: &str) -> Option<&'a Value> {
    match value {
        Value::Array(items) => items.get(position(items, part)?),
        _ => value.get(part),
    }
}

/// An item of a list is named by its `name`, or by its position from 1.
fn position(items: &[Value], part: &str) -> Option<usize> {
    let named = items.iter().position(|item| item.get("name").is_some_and(|name| name == part));
    named
        .or_else(|| part.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < items.len()))
}

fn scale(value: &mut Value, shapes: &Shapes<'_>, factor: f64) -> Result<(), String> {
    const UNSCALABLE: &str =
        "only a number, a quantity, a raster or a table of rates can be scaled";
    const ABSENT: &str =
        "the project has no value for this key to scale; check its spelling, or give a value";
    let times = |number: f64| {
        Some(number * factor).filter(|scaled| scaled.is_finite()).ok_or("the result is too large")
    };
    match value {
        Value::Null => return Err(ABSENT.into()),
        Value::Number(number) => *value = times(number.as_f64().unwrap_or_default())?.into(),
        Value::String(path) if shapes.may_be_path() => {
            *value = json!({ "file": path, FACTOR: factor });
        }
        Value::String(text) => {
            let (number, unit) = split_quantity(text).map_err(|_| UNSCALABLE)?;
            *value = format!("{:e} {unit}", times(number)?).into();
        }
        Value::Object(table) if shapes.key(FACTOR).is_known() => {
            scale(table.entry(FACTOR).or_insert(1.into()), &shapes.key(FACTOR), factor)?;
        }
        // In a table of pairs, such as depth and cost, the second column is the value.
        Value::Array(items) => {
            for item in items {
                match item.as_array_mut().and_then(|pair| pair.last_mut()) {
                    Some(last) => scale(last, shapes, factor)?,
                    None => scale(item, shapes, factor)?,
                }
            }
        }
        Value::Object(_) | Value::Bool(_) => return Err(UNSCALABLE.into()),
    }
    Ok(())
}
