//! Which files hold vectors, and which of their layers is meant.

use std::io::Read;
use std::path::{Path, PathBuf};

use gdal::Dataset;
use gdal::vector::LayerAccess;

use super::side_files;
use crate::error::Error;
use crate::gateway::ffi::VirtualFile;
use crate::gateway::{FileScope, VECTORS, choose, extension, file_name, local, zip_members};

const EXTENSIONS: &[&str] =
    &["shp", "gpkg", "geojson", "json", "kml", "kmz", "gdb", "dxf", "mif", "gml", "gpx", "fgb"];
/// The extensions of formats that are not read, and what their programs can save in their place.
const UNREAD: &[(&str, &str)] = &[
    ("dwg", "DXF"),
    ("dgn", "DXF"),
    ("mdb", "a File Geodatabase or CSV"),
    ("sqlite", "a GeoPackage"),
];
/// Layers that QGIS adds, and those in which GDAL repeats the lines of a GPX file.
const ADDED_LAYERS: &[&str] = &["layer_styles", "qgis_projects", "route_points", "track_points"];

/// Whether a path names a file of features, a table of their attributes, or a zip archive, which
/// is taken to hold such a file.
pub fn is_vector(path: &Path) -> bool {
    ["zip", "dbf"].contains(&&*extension(path))
        || save_as(path).is_some()
        || local(path).is_ok_and(|path| has_features(&path))
}

fn save_as(path: &Path) -> Option<&'static str> {
    UNREAD.iter().find(|(unread, _)| *unread == extension(path)).map(|it| it.1)
}

fn has_features(path: &Path) -> bool {
    match &*extension(path) {
        // Text with tabs has the same extension as MapInfo's tables.
        "tab" => {
            let mut start = [0; 6];
            VirtualFile::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start.eq_ignore_ascii_case(b"!table")
        }
        other => EXTENSIONS.contains(&other),
    }
}

/// A file that is open, and the layers to read from it.
pub(super) struct Chosen {
    /// As GDAL names it.
    pub path: PathBuf,
    pub dataset: Dataset,
    pub layers: Vec<usize>,
}

/// A layer of one of the files in a container.
struct Candidate {
    file: usize,
    /// One layer, or all the folders of a KML file.
    layers: Vec<usize>,
    name: String,
}

/// Opens the file, or the member of an archive, that has the layer. A drawing has only one, and
/// its own layers are left to the caller.
pub(super) fn open(
    scope: &FileScope,
    path: &Path,
    layer: Option<&str>,
    options: &[&str],
) -> Result<Chosen, Error> {
    let (mut files, mut failure) = (Vec::new(), None);
    for member in members(scope, path)? {
        match open_member(scope, &member, options) {
            Ok(dataset) => files.push((member, dataset)),
            // JSON beside other files is often a description of them.
            Err(error) if extension(&member) == "json" => failure = Some(error),
            Err(error) => return Err(error),
        }
    }
    if files.is_empty() {
        return Err(failure.unwrap_or(Error::Archive("no vector file".to_owned())));
    }
    let mut candidates = candidates(&files, layer.is_some());
    let is_drawing = matches!(&files[..], [(_, only)] if only.driver().short_name() == "DXF");
    if layer.is_none() {
        narrow(&mut candidates, &files);
    }
    let names = candidates.iter().map(|it| it.name.clone()).collect();
    let Candidate { file, layers, .. } =
        candidates.swap_remove(choose("layer", names, layer.filter(|_| !is_drawing))?);
    let (path, dataset) = files.swap_remove(file);
    Ok(Chosen { path, dataset, layers })
}

fn members(scope: &FileScope, path: &Path) -> Result<Vec<PathBuf>, Error> {
    if let Some(format) = save_as(path) {
        return Err(Error::SaveAs(format));
    } else if extension(path) != "zip" {
        let path = local(path)?;
        std::fs::metadata(&path)?;
        return Ok(vec![path.components().collect()]);
    }
    let dataset_of = |member: PathBuf| match &*extension(&member) {
        "gdbtable" => member.parent().map(Path::to_owned),
        _ => has_features(&member).then_some(member),
    };
    let mut members: Vec<_> =
        zip_members(scope, path)?.into_iter().filter_map(dataset_of).collect();
    members.dedup();
    Ok(members)
}

fn open_member(scope: &FileScope, path: &Path, options: &[&str]) -> Result<Dataset, Error> {
    side_files::check(path)?;
    scope.take_failure();
    VECTORS.open_named(scope, path, options).map_err(|unknown| {
        // A driver that knows the file says what is wrong with it.
        scope.take_failure().map_or(unknown, Error::Damaged)
    })
}

fn candidates(files: &[(PathBuf, Dataset)], is_named: bool) -> Vec<Candidate> {
    let mut all = Vec::new();
    for (file, (path, dataset)) in files.iter().enumerate() {
        let driver = dataset.driver().short_name();
        if driver == "DXF" || (driver.ends_with("KML") && (!is_named || files.len() > 1)) {
            let layers = (0..dataset.layer_count()).collect();
            all.push(Candidate { file, layers, name: file_name(path) });
        } else {
            let layers = dataset.layers().enumerate();
            all.extend(layers.map(|(at, it)| Candidate {
                file,
                layers: vec![at],
                name: it.name(),
            }));
        }
    }
    // Layers of one name are told apart by their files' places in the archive.
    let names: Vec<String> = all.iter().map(|it| it.name.to_lowercase()).collect();
    for (candidate, name) in all.iter_mut().zip(&names) {
        let path = files[candidate.file].0.to_string_lossy().to_lowercase();
        if let Some((_, member)) = path.rsplit_once(".zip/")
            && names.iter().filter(|other| *other == name).count() > 1
        {
            candidate.name = format!("{member}/{}", candidate.name);
        }
    }
    all
}

/// Leaves out the layers that cannot be meant, for as long as some other is left.
fn narrow(candidates: &mut Vec<Candidate>, files: &[(PathBuf, Dataset)]) {
    let tests: [fn(&mut gdal::vector::Layer<'_>) -> bool; 3] = [
        |layer| !ADDED_LAYERS.contains(&&*layer.name()),
        |layer| layer.defn().geom_fields().next().is_some(),
        |layer| layer.features().next().is_some(),
    ];
    for test in tests {
        let passes = |it: &Candidate| {
            it.layers.iter().any(|&at| files[it.file].1.layer(at).is_ok_and(|mut it| test(&mut it)))
        };
        if candidates.len() > 1 && candidates.iter().any(passes) {
            candidates.retain(passes);
        }
    }
}
