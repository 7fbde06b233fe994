//! Layouts of wells, as a program gives them.

use std::path::{Path, PathBuf};

use project::{InputError, Model, NamedLayout, Provenance};
use report::results::{LayoutResult, WellResult};
use siting::{Pumping, YEAR};

use crate::error::{Error, Result};

/// One well of a [`Layout`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Well {
    /// Its easting, in the coordinates of the project's map.
    pub x: f64,
    /// Its northing.
    pub y: f64,
    /// What it pumps out.
    pub rate_m3_per_year: f64,
    /// Without a name, it gets `W` and its number.
    pub name: Option<String>,
    /// The first layer that it is open to, from 1 at the top. A model of several layers needs it.
    pub first_layer: Option<usize>,
    /// The last. A well that is open to several has one level, and draws from each accordingly.
    pub last_layer: Option<usize>,
}

impl Well {
    /// A well without a name.
    pub fn new(x: f64, y: f64, rate_m3_per_year: f64) -> Self {
        Self { x, y, rate_m3_per_year, name: None, first_layer: None, last_layer: None }
    }

    fn pumping(&self, model: &Model) -> Result<Pumping> {
        let Self { x, y, rate_m3_per_year: rate, .. } = *self;
        if ![x, y, rate].iter().all(|value| value.is_finite()) {
            return Err(Error::input(format_args!(
                "x, y and the rate must be finite, but are {x}, {y} and {rate}"
            )));
        }
        if model.frame.locate([x, y]).and_then(|cell| model.aquifer.highest_active(cell)).is_none()
        {
            return Err(Error::input(format_args!("x = {x}, y = {y} is outside the aquifer")));
        }
        let cell =
            model.screened([x, y], [self.first_layer, self.last_layer]).map_err(Error::input)?;
        // A table's rate is multiplied by the size of its unit, and this must round alike.
        Ok(Pumping { cell, rate: rate * (1.0 / YEAR) })
    }
}

/// Wells and their rates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// What results and messages call it.
    pub name: String,
    /// At least one well.
    pub wells: Vec<Well>,
}

impl Layout {
    /// A layout of these wells. They are checked when it is used.
    pub fn new(name: impl Into<String>, wells: impl IntoIterator<Item = Well>) -> Self {
        Self { name: name.into(), wells: wells.into_iter().collect() }
    }

    /// The layout in the model's cells and SI units.
    pub(crate) fn on(&self, model: &Model) -> Result<NamedLayout> {
        let name = &self.name;
        if self.wells.is_empty() {
            return Err(Error::input(format_args!("layout \"{name}\" has no wells")));
        }
        let placed = |(well, number): (&Well, usize)| {
            let pumping = well
                .pumping(model)
                .map_err(|error| error.within(format_args!("layout \"{name}\", well {number}")))?;
            Ok((pumping, well.name.clone()))
        };
        let wells = self.wells.iter().zip(1..).map(placed).collect::<Result<Vec<_>>>()?;
        Ok(NamedLayout::new(name.clone(), wells))
    }
}

/// The wells of a result, under the name `layout`.
impl From<&LayoutResult> for Layout {
    fn from(result: &LayoutResult) -> Self {
        let well = |well: &WellResult| Well {
            name: Some(well.name.clone()),
            first_layer: Some(well.first_layer),
            last_layer: Some(well.last_layer),
            ..Well::new(well.x, well.y, well.rate_m3_per_year)
        };
        Self::new("layout", result.wells.iter().map(well))
    }
}

/// Where layouts come from. A path and a [`Layout`] each convert to this.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum LayoutSource {
    /// A table with the columns `x`, `y` and `rate (unit)`. A `layout` column groups its rows.
    File(PathBuf),
    /// One layout in memory.
    Given(Layout),
}

impl LayoutSource {
    pub(crate) fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Given(_) => None,
        }
    }

    /// The layouts. A file is added to the `inputs`.
    pub(crate) fn read(&self, model: &Model, inputs: &mut Provenance) -> Result<Vec<NamedLayout>> {
        match self {
            Self::File(path) => Ok(NamedLayout::read_file(path, model, inputs)?),
            Self::Given(layout) => Ok(vec![layout.on(model)?]),
        }
    }

    /// The same, where there must be just one.
    pub(crate) fn read_one(&self, model: &Model, inputs: &mut Provenance) -> Result<NamedLayout> {
        <[NamedLayout; 1]>::try_from(self.read(model, inputs)?).map(|[only]| only).map_err(|all| {
            let message = format!(
                "holds {} layouts, and --layout takes one; keep one, or use `compare`",
                all.len()
            );
            InputError::new(self.file().unwrap_or(Path::new("")).display(), message).into()
        })
    }
}

impl<P: AsRef<Path>> From<P> for LayoutSource {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().to_owned())
    }
}

impl From<Layout> for LayoutSource {
    fn from(layout: Layout) -> Self {
        Self::Given(layout)
    }
}
