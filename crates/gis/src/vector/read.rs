//! Reading the features of a vector file.

use std::path::{Path, PathBuf};

use gdal::vector::LayerAccess;

use super::attributes::{decode, undecoded, value_of};
use super::feature::{Feature, Value};
use super::shapes::shapes_of;
use super::{container, side_files};
use crate::crs::Crs;
use crate::error::{Error, listed};
use crate::gateway::{FileScope, choose, ffi, files_read};

const MOST_FEATURES: u64 = 5_000_000;

/// The content of a vector file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Features {
    /// The names of the attributes.
    pub fields: Vec<String>,
    /// The features in file order.
    pub features: Vec<Feature>,
    /// The place of each in the file, from 1. The parts of one feature share theirs.
    pub numbers: Vec<usize>,
    /// The coordinate system, if the file has one.
    pub crs: Option<Crs>,
    /// Whether any vertex has a height other than 0. Heights are not kept.
    pub has_heights: bool,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// What may be wrong with the file.
    pub warnings: Vec<String>,
}

/// Reads one layer, which need not be named if it is the only one with shapes. The folders of a KML
/// file, and the layers of a drawing, count as one layer unless one is named.
pub fn read_features(path: &Path, layer: Option<&str>) -> Result<Features, Error> {
    read_features_in(path, layer, &|bytes| String::from_utf8_lossy(bytes).into_owned(), false)
}

/// [`read_features`], with a function that decodes text which is not UTF-8 and whose code page the
/// file does not declare. If it `overrides`, a shapefile's declaration is passed over.
pub fn read_features_in(
    path: &Path,
    layer: Option<&str>,
    legacy: &dyn Fn(&[u8]) -> String,
    overrides: bool,
) -> Result<Features, Error> {
    let mut read = Features::default();
    let is_drawing = {
        let scope = FileScope::enter();
        // Otherwise reading GML leaves a file beside it.
        let options = ["WRITE_GFS=NO", "ENCODING="];
        let options = &options[..if overrides { 2 } else { 1 }];
        let chosen = container::open(&scope, path, layer, options)?;
        let driver = chosen.dataset.driver().short_name();
        for &index in &chosen.layers {
            match read.add_layer(&scope, chosen.dataset.layer(index)?)? {
                // A shapefile counts its deleted features until it is packed.
                shortfall if driver == "ESRI Shapefile" => read.warnings.extend(shortfall),
                Some(shortfall) => return Err(Error::Damaged(shortfall)),
                None => {}
            }
        }
        side_files::check_count(&chosen.path, read.numbers.last().map_or(0, |&it| it as u64))?;
        read.warnings.extend(side_files::warnings(&chosen.path, read.crs.is_some()));
        read.files = files_read(&chosen.dataset, path);
        driver == "DXF"
    };
    for feature in &mut read.features {
        feature.values.resize(read.fields.len(), Value::Missing);
    }
    let values = read.features.iter_mut().flat_map(|feature| &mut feature.values);
    let texts = values.filter_map(|it| if let Value::Text(text) = it { Some(text) } else { None });
    decode(read.fields.iter_mut().chain(texts), legacy);
    if is_drawing {
        read.keep_drawn_on(layer)?;
    }
    Ok(read)
}

impl Features {
    /// Also says so if there are fewer features than the layer declares.
    fn add_layer(
        &mut self,
        scope: &FileScope,
        mut layer: gdal::vector::Layer<'_>,
    ) -> Result<Option<String>, Error> {
        let too_large = |found| Error::TooLarge { what: "features", found, limit: MOST_FEATURES };
        let declared = layer.try_feature_count().unwrap_or(0);
        if declared > MOST_FEATURES {
            return Err(too_large(declared));
        }
        let crs = layer.spatial_ref().map(|reference| Crs::of(&reference)).transpose()?;
        self.crs = crs.filter(|crs| !crs.is_undefined() || crs.metres_per_unit().is_none());
        let slots =
            ffi::field_names(layer.defn()).into_iter().map(|it| self.slot_for(undecoded(&it)));
        let kinds: Vec<_> = layer.defn().fields().map(|field| field.field_type()).collect();
        let fields: Vec<_> = slots.zip(kinds).collect();
        let (before, mut count) = (self.numbers.last().copied().unwrap_or(0), 0);
        scope.take_failure();
        for feature in layer.features() {
            count += 1;
            if count > MOST_FEATURES {
                return Err(too_large(count));
            }
            let mut values = vec![Value::Missing; self.fields.len()];
            for (field, &(slot, kind)) in fields.iter().enumerate() {
                values[slot] = value_of(&feature, field, kind);
            }
            let (shapes, has_heights) = shapes_of(feature);
            self.has_heights |= has_heights;
            for geometry in shapes {
                self.features.push(Feature { geometry, values: values.clone() });
                self.numbers.push(before + count as usize);
            }
        }
        let shortfall = (count < declared)
            .then(|| format!("it declares {declared} features, and only {count} can be read"));
        match scope.take_failure() {
            Some(failure) => Err(Error::Damaged(shortfall.unwrap_or(failure))),
            None => Ok(shortfall),
        }
    }

    fn slot_for(&mut self, name: String) -> usize {
        self.fields.iter().position(|field| *field == name).unwrap_or_else(|| {
            self.fields.push(name);
            self.fields.len() - 1
        })
    }

    /// Keeps what a drawing has on the map, and not on its sheets, in one layer or in all.
    fn keep_drawn_on(&mut self, wanted: Option<&str>) -> Result<(), Error> {
        let [layer, on_paper] =
            ["Layer", "PaperSpace"].map(|name| self.fields.iter().position(|it| it == name));
        let layer_of = |feature: &Feature| match &feature.values[layer?] {
            _ if on_paper.is_some_and(|at| feature.values[at] == Value::Number(1.0)) => None,
            Value::Text(name) => Some(name.clone()),
            _ => Some(String::new()),
        };
        let mut names: Vec<String> = self.features.iter().filter_map(layer_of).collect();
        names.sort_unstable();
        names.dedup();
        if wanted.is_some() {
            names = vec![names[choose("layer", names.clone(), wanted)?].clone()];
        } else if names.len() > 1 {
            self.warnings.push(format!(
                "all the layers of the drawing were read ({}); to read one, give `layer`",
                listed(&names)
            ));
        }
        let all = self.features.drain(..).zip(self.numbers.drain(..));
        let kept = all.filter(|(it, _)| layer_of(it).is_some_and(|name| names.contains(&name)));
        (self.features, self.numbers) = kept.unzip();
        Ok(())
    }
}
