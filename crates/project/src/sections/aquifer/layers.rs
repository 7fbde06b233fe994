//! The keys of `aquifer.layers`.

use super::keys::{AquiferKeys, ELEVATION, HydraulicKeys, THICKNESS};
use crate::keys::{Entry, Flag, KeyType, Keys, Label, Sections, Shape, section};
use crate::reading::all;
use crate::spatial::field::Field;
use crate::values::text::folded;

section! {
    /// One layer. What it does not give is taken from `[aquifer]`.
    struct LayerKeys {
        /// A name, by which tables and `--set` may call it.
        name: Label,
        ..own: OwnLayerKeys,
        ..hydraulics: HydraulicKeys,
    }
}

section! {
    /// What a MODFLOW model has in its own files.
    struct OwnLayerKeys {
        /// The base of the layer. It is absent where that has no value, or is not under the layer
        /// above.
        bottom: Field(ELEVATION),
        /// The thickness of the layer, in place of `bottom`.
        thickness: Field(THICKNESS),
        /// Whether its transmissivity stays at its full value when the head falls below its top. By
        /// default, as `aquifer.confined` says.
        confined: Flag,
    }
}

/// The type of a key whose value is a list of [`LayerKeys`], or a table of them by their numbers.
#[derive(Default)]
pub(crate) struct Layers;

impl KeyType for Layers {
    /// Each with its position from 0, in that order.
    type Value = Vec<(usize, LayerKeys)>;

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        let is_number = |key: &String| key.starts_with(|it: char| it.is_ascii_digit());
        let Some(table) = entry.value.as_object().filter(|it| it.keys().any(is_number)) else {
            return Some(Sections::default().read(entry)?.into_iter().enumerate().collect());
        };
        let mut layers = all(table.keys().map(|key| {
            let layer = entry.child(key);
            match key.parse::<usize>() {
                Ok(number @ 1..) if number.to_string() == *key => {
                    Some((number - 1, LayerKeys::read(&layer)?))
                }
                _ => layer.error("is no layer's number; they count from 1 at the top"),
            }
        }))?;
        layers.sort_by_key(|&(position, _)| position);
        Some(layers)
    }

    fn shape(&self) -> Shape {
        let layer = || Box::new(Shape::Section(LayerKeys::shape()));
        Shape::Either(vec![Shape::List(layer()), Shape::Table(layer())])
    }
}

impl AquiferKeys {
    pub(super) fn each_layer(&self) -> impl Iterator<Item = &(usize, LayerKeys)> + Clone {
        self.layers.get().into_iter().flatten()
    }

    /// The names that are given, each with its layer's position.
    pub(super) fn layer_names(&self) -> Vec<(String, usize)> {
        let mut names: Vec<(String, usize)> = Vec::new();
        for (position, LayerKeys { name: key, .. }) in self.each_layer() {
            let Some(name) = key.get() else { continue };
            if name.parse::<f64>().is_ok_and(|number| number != (position + 1) as f64) {
                key.error::<()>("is the number of another layer; give it a word");
            } else if names.iter().any(|(earlier, _)| folded(earlier) == folded(name)) {
                key.error::<()>("an earlier layer has this name; rename one");
            }
            names.push((name.clone(), *position));
        }
        names
    }

    /// The properties of the whole aquifer, and then of each layer with its position.
    pub(super) fn scopes(&self) -> impl Iterator<Item = (Option<usize>, &HydraulicKeys)> + Clone {
        let layers = self.each_layer().map(|(position, keys)| (Some(*position), &keys.hydraulics));
        [(None, &self.hydraulics)].into_iter().chain(layers)
    }
}
