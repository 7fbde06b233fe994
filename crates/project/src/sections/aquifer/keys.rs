//! The keys of `[aquifer]`.

use std::path::PathBuf;

use flow::Weighting;
use gis::Resampling;

use super::boundaries::BoundaryKeys;
use super::conductance_factors::ConductanceFactorKeys;
use super::layers::Layers;
use crate::keys::{
    Choice, CoordinateSystem, Entry, FilePath, Flag, Key, KeyType, Keys, Quantity, Section, Shape,
    UnitOf, Whole, section,
};
use crate::spatial::FieldKind;
use crate::spatial::field::{Field, FieldSource};
use crate::table::TableFile;
use crate::values::range::Range::{self, Any, Fraction, NotNegative, Positive};
use crate::values::units::{Dimension, LENGTH, PER_LENGTH, PER_TIME, RATIO, TIME, VELOCITY};

pub(crate) const ELEVATION: FieldKind =
    FieldKind { dimension: LENGTH, range: Any, resampling: Resampling::Smooth };
pub(crate) const CONDUCTIVITY: FieldKind =
    FieldKind { dimension: VELOCITY, range: Positive, resampling: Resampling::GeometricMean };
const ANISOTROPY: FieldKind = FieldKind { dimension: RATIO, ..CONDUCTIVITY };
pub(super) const THICKNESS: FieldKind = FieldKind { range: NotNegative, ..ELEVATION };
const RECHARGE: FieldKind = averaged(VELOCITY, Any);

/// A quantity whose total over an area must be kept when it is resampled.
pub(super) const fn averaged(dimension: Dimension, range: Range) -> FieldKind {
    FieldKind { dimension, range, resampling: Resampling::Mean }
}

pub(super) const NOTHING_TO_SCALE: &str =
    "a `factor` alone scales a MODFLOW model's own values; give the values";

const WEIGHTINGS: &[(&str, Weighting)] =
    &[("upstream", Weighting::Upstream), ("harmonic", Weighting::Both)];

section! {
    /// The aquifer, from rasters and tables or from a MODFLOW model.
    struct AquiferKeys {
        /// The recharge, as a length per time. Beside `modflow` it can only be { factor = 0.8 }.
        recharge: FieldOrFactor(RECHARGE),
        /// The land surface, for depths and lifts, where it is not the top of the aquifer.
        land_surface: Field(ELEVATION),
        /// Factors on the conductances of the boundaries, as in { rivers = 0.1 }.
        conductance_factors: Section<ConductanceFactorKeys>,
        /// The coordinate system, as in "EPSG:32640", if the files lack one or another is wanted.
        crs: CoordinateSystem,
        /// The layers, from the top down. Beside `modflow` they change the model's, and may go by
        /// their numbers, as in [aquifer.layers.2].
        layers: Layers,
        ..hydraulics: HydraulicKeys,
        ..own: OwnAquiferKeys,
        ..boundaries: BoundaryKeys,
        ..modflow: ModflowKeys,
    }
}

section! {
    /// The properties of the whole aquifer, or of one layer. Those of a layer come first.
    struct HydraulicKeys {
        /// The east-west hydraulic conductivity. Beside `modflow` it replaces the model's, or
        /// scales it as { factor = 0.5 }.
        conductivity: FieldOrFactor(CONDUCTIVITY),
        /// North-south over east-west conductivity. Beside `modflow` the default is the model's.
        anisotropy: FieldOrFactor(ANISOTROPY) = 1,
        /// The vertical hydraulic conductivity.
        vertical_conductivity: FieldOrFactor(CONDUCTIVITY),
        /// Vertical over east-west conductivity, in place of `vertical_conductivity`.
        vertical_ratio: FieldOrFactor(ANISOTROPY),
        /// The specific yield, for runs over time.
        specific_yield: FieldOrFactor(averaged(RATIO, Fraction)),
        /// The specific storage, for runs over time.
        specific_storage: FieldOrFactor(averaged(PER_LENGTH, NotNegative)),
        /// The heads that a run over time starts from, in place of the steady state.
        initial_head: Field(ELEVATION),
    }
}

section! {
    /// What a MODFLOW model has in its own files.
    struct OwnAquiferKeys {
        /// The top of the aquifer. It is also the land surface, unless `land_surface` is given.
        top: Field(ELEVATION),
        /// The base of the aquifer. A raster here sets the grid and the coordinate system, and its
        /// nodata is outside the aquifer.
        bottom: Field(ELEVATION),
        /// The thickness of the aquifer, in place of `bottom`.
        thickness: Field(THICKNESS),
        /// A file of polygons that outline the aquifer.
        boundary: TableFile,
        /// The side of a cell, for a grid other than the rasters'.
        cell_size: Quantity(LENGTH, Positive),
        /// Whether transmissivity stays at its full value when the head falls below the top.
        confined: Flag = false,
        /// How saturated thickness enters the conductance between cells: as in MODFLOW 6 with
        /// NEWTON ("upstream"), or without ("harmonic").
        conductance: Choice<Weighting>(WEIGHTINGS) = "upstream",
        /// The conductivity by which wells and boundaries are shared among layers, if that is not the
        /// aquifer's.
        sharing_conductivity: Field(CONDUCTIVITY),
        /// The leakance of a drain at the land surface of every cell, as one over a time.
        seepage: Field(averaged(PER_TIME, NotNegative)),
    }
}

section! {
    /// An aquifer from a MODFLOW model.
    struct ModflowKeys {
        /// The name file of a MODFLOW model of any version, in place of the rasters and tables.
        modflow: FilePath,
        /// Another name for `modflow`.
        modflow6: FilePath,
        /// The heads that MODFLOW saved for the model. The baseline is then those, whatever the model
        /// holds that is not simulated, and the response to pumping is approximate.
        anchor: FilePath,
        /// The MODFLOW model's unit of length, if it declares none.
        length_unit: UnitOf(LENGTH),
        /// The MODFLOW model's unit of time, if it declares none.
        time_unit: UnitOf(TIME),
        /// The MODFLOW model's stress period whose stresses are sited on.
        period: Whole(1..=u32::MAX as usize) = 1,
    }
}

impl ModflowKeys {
    /// Whichever of the two keys names the model.
    pub(super) fn model(&self) -> &Key<Option<PathBuf>> {
        if self.modflow6.is_given { &self.modflow6 } else { &self.modflow }
    }
}

section! {
    /// Scales a MODFLOW model's own values, or those that another key gives.
    struct ScalingKeys {
        /// What the values are multiplied by: a number, or a field of them.
        factor: Field(averaged(RATIO, NotNegative)) required,
    }
}

/// The type of a key whose value is a field, or [`ScalingKeys`].
pub(crate) struct FieldOrFactor(FieldKind);

impl KeyType for FieldOrFactor {
    type Value = Property;

    fn read(&self, entry: &Entry<'_>) -> Option<Property> {
        let has_one_key = entry.value.as_object().is_some_and(|table| table.len() == 1);
        if !has_one_key || ScalingKeys::leading_value(entry).is_none() {
            return Field(self.0).read(entry).map(Property::Values);
        }
        // Factors are resampled as the property is, and must keep it positive if it has to be.
        let mut factors = ScalingKeys::read(entry)?.factor.value?;
        factors.kind.resampling = self.0.resampling;
        if self.0.range == Positive {
            factors.kind.range = Positive;
        }
        Some(Property::Factors(factors))
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Field(self.0).shape(), Shape::Section(ScalingKeys::shape())])
    }
}

/// A property that a project may give, or scale a MODFLOW model's own by.
pub(crate) enum Property {
    Values(FieldSource),
    Factors(FieldSource),
}

impl Property {
    /// The values, in an aquifer that has none of its own to scale.
    pub(super) fn values(&self) -> Option<&FieldSource> {
        match self {
            Self::Values(values) => Some(values),
            Self::Factors(factors) => factors.at.error(NOTHING_TO_SCALE),
        }
    }
}
