//! Factors on the conductances of boundaries, as `calibrate` writes them.

use calibration::Property;
use gis::Resampling;

use crate::keys::section;
use crate::model::Model;
use crate::spatial::FieldKind;
use crate::spatial::field::Field;
use crate::values::range::Range::Positive;
use crate::values::units::RATIO;

const FACTOR: FieldKind =
    FieldKind { dimension: RATIO, range: Positive, resampling: Resampling::GeometricMean };

section! {
    /// What the conductance of each kind of boundary is multiplied by: a number, or a field of them.
    struct ConductanceFactorKeys {
        /// The factor on the conductance of riverbeds.
        rivers: Field(FACTOR),
        /// The factor on the leakance of lake beds.
        lakes: Field(FACTOR),
        /// The factor on the conductance of drains.
        drains: Field(FACTOR),
        /// The factor on the conductance of general heads.
        general_heads: Field(FACTOR),
        /// The factor on the conductivity of the beds of a MODFLOW model's routed streams.
        streams: Field(FACTOR),
    }
}

pub(super) fn apply(keys: &ConductanceFactorKeys, model: &mut Model) {
    for (property, key) in [
        (Property::Rivers, &keys.rivers),
        (Property::Lakes, &keys.lakes),
        (Property::Drains, &keys.drains),
        (Property::GeneralHeads, &keys.general_heads),
        (Property::Streams, &keys.streams),
    ] {
        let Some(given) = key.get().and_then(|field| model.field(field)) else { continue };
        if !model.has(property) {
            key.reading.warn(format!("`{}` has no effect, since the model has none", key.key));
        }
        let mut factors = vec![1.0; given.len()];
        model.cells_of(property).into_iter().for_each(|cell| factors[cell] = given[cell]);
        model.conductance_factors.set(property, factors);
    }
    model.stresses = model.conductance_factors.stresses(std::mem::take(&mut model.stresses));
    if let Some(imported) = model.timeline.as_mut().and_then(|it| it.imported.as_mut()) {
        imported.conductance_factors = model.conductance_factors.clone();
    }
}
