//! The keys of one boundary: where it lies, and what holds for all of it.

use super::keys::{ELEVATION, averaged};
use crate::keys::{
    Choice, Entry, FilePath, KeyState, KeyType, Keys, List, Quantity, Shape, Whole, section,
};
use crate::spatial::edge::Sides;
use crate::spatial::field::Field;
use crate::table::{Source, TableFile, TableOptionKeys};
use crate::values::range::Range::{Any, NotNegative};
use crate::values::units::{self, CONDUCTANCE, Dimension, FLOW, LENGTH, PER_TIME, VELOCITY};

const SIDES: &[(&str, Sides)] = &[
    ("all", [true; 4]),
    ("north", [true, false, false, false]),
    ("west", [false, true, false, false]),
    ("east", [false, false, true, false]),
    ("south", [false, false, false, true]),
];

section! {
    /// A boundary, from a table of points, a file of lines or polygons, or the aquifer's edge.
    struct BoundaryFileKeys {
        /// The path of the table.
        file: FilePath,
        /// In place of a file, the sides of the aquifer's edge, as in "all" or ["west", "north"].
        edge: List<Side>,
        ..values: BoundaryValueKeys,
        ..options: TableOptionKeys,
    }
}

section! {
    /// What holds for all of a boundary, in place of its columns.
    struct BoundaryValueKeys {
        /// The head of a fixed or general head, as a field.
        head: Field(ELEVATION),
        /// The stage of a river or lake, as a field.
        stage: Field(ELEVATION),
        /// The level of a drain, as a field.
        level: Field(ELEVATION),
        /// The depth of the head, stage or level under the land surface.
        below_surface: Quantity(LENGTH, NotNegative),
        /// The depth of a river bed's bottom under the stage.
        depth: Quantity(LENGTH, NotNegative),
        /// The conductance for each metre of line, as a length per time, or that of each whole
        /// feature, as an area per time.
        conductance: Conductance,
        /// The conductance for each square metre of polygon, as a field of one over a time.
        leakance: Field(averaged(PER_TIME, NotNegative)),
        /// The whole inflow of each feature, or of the edge.
        rate: Quantity(FLOW, Any),
        /// The layers that it acts in, from 1 at the top.
        layers: List<Whole>(Whole(1..=u32::MAX as usize)),
    }
}

#[derive(Default)]
pub(crate) struct Side;

impl KeyType for Side {
    type Value = Sides;

    fn read(&self, entry: &Entry<'_>) -> Option<Sides> {
        Choice(SIDES).read(entry)
    }

    fn shape(&self) -> Shape {
        Choice(SIDES).shape()
    }
}

/// The type of a key whose value is a conductance, whole or for each metre.
#[derive(Default)]
pub(crate) struct Conductance;

impl KeyType for Conductance {
    type Value = (f64, Dimension);

    fn read(&self, entry: &Entry<'_>) -> Option<Self::Value> {
        let is = |dimension| {
            entry.value.as_str().is_some_and(|it| units::quantity(it, dimension).is_ok())
        };
        if is(PER_TIME) {
            return entry.error("is one over a time; call it `leakance`");
        }
        let dimension = if is(CONDUCTANCE) { CONDUCTANCE } else { VELOCITY };
        Some((Quantity(dimension, NotNegative).read(entry)?, dimension))
    }

    fn shape(&self) -> Shape {
        Shape::Either([VELOCITY, CONDUCTANCE].map(|it| Shape::Quantity(it, NotNegative)).into())
    }
}

/// The type of a key whose value is a path, or [`BoundaryFileKeys`].
#[derive(Default)]
pub(crate) struct BoundaryFile;

/// A boundary whose file has not been opened yet.
pub(crate) struct BoundarySource {
    pub(super) place: Place,
    pub(super) values: BoundaryValueKeys,
    /// Multiplies its main quantity.
    pub(super) factor: f64,
}

pub(super) enum Place {
    Table(Box<Source>),
    Edge(Sides),
}

impl KeyType for BoundaryFile {
    type Value = BoundarySource;

    fn read(&self, entry: &Entry<'_>) -> Option<BoundarySource> {
        if !entry.value.is_object() {
            // A path alone has none of the keys.
            let place = Place::Table(Box::new(TableFile.read(entry)?));
            return Some(BoundarySource { place, values: Keys::read_keys(entry)?, factor: 1.0 });
        }
        let BoundaryFileKeys { file, edge, values, options, .. } = Keys::read(entry)?;
        let place = if edge.is_given {
            const REASON: &str = "beside `edge`";
            file.refuse(REASON);
            options.at.refuse_all(REASON);
            let of_file = options.file.at.given.iter().filter(|it| it.key != options.factor.key);
            of_file.for_each(|key| key.refuse(REASON));
            let sides = edge.get()?;
            Place::Edge(std::array::from_fn(|side| sides.iter().any(|sides| sides[side])))
        } else {
            Place::Table(Box::new(Source::new(file.require()?, &options)))
        };
        Some(BoundarySource { place, values, factor: options.factor.value })
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Shape::Path, Shape::Section(BoundaryFileKeys::shape())])
    }
}

impl BoundaryValueKeys {
    /// Refuses the keys that are not among those that this kind of boundary `takes`.
    pub(super) fn refuse_others(&self, takes: &[&str]) {
        let takes = [takes, &["layers"]].concat();
        let is_taken =
            |key: &&KeyState| key.key.rsplit('.').next().is_some_and(|it| takes.contains(&it));
        let reason = format!("on this boundary, which takes `{}`", takes.join("`, `"));
        self.at.given.iter().filter(|key| !is_taken(key)).for_each(|key| key.refuse(&reason));
    }
}
