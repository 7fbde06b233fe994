//! The least and the most that a fitted property may be.

use calibration::{Parameter, Property};

use super::Calibration;
use crate::keys::{Entry, KeyState, KeyType, Quantity, Shape, section};
use crate::model::Model;
use crate::values::range::Range::NotNegative;
use crate::values::text::figure;
use crate::values::units::{Dimension, PER_LENGTH, RATIO, VELOCITY};

/// Bounds that cross by a smaller share than this do so by rounding.
const ROUNDING: f64 = 1e-9;

section! {
    /// The bounds of each property: two values, or two factors on the starting values.
    struct BoundKeys {
        /// The bounds of conductivity, as in ["1 m/d", "100 m/d"] or ["x0.1", "x10"].
        conductivity: Bounds(VELOCITY),
        /// The bounds of anisotropy.
        anisotropy: Bounds(RATIO),
        /// The bounds of recharge.
        recharge: Bounds(VELOCITY),
        /// The bounds of specific yield.
        specific_yield: Bounds(RATIO),
        /// The bounds of the factor on the conductance of riverbeds, as in ["x0.1", "x10"].
        rivers: Bounds(RATIO),
        /// The bounds of the factor on the leakance of lake beds.
        lakes: Bounds(RATIO),
        /// The bounds of the factor on the conductance of drains.
        drains: Bounds(RATIO),
        /// The bounds of the factor on the conductance of general heads.
        general_heads: Bounds(RATIO),
        /// The bounds of vertical conductivity.
        vertical_conductivity: Bounds(VELOCITY),
        /// The bounds of specific storage.
        specific_storage: Bounds(PER_LENGTH),
        /// The bounds of the factor on the conductivity of the beds of routed streams.
        streams: Bounds(RATIO),
    }
}

/// The type of a key whose value is two [`Bound`]s.
pub(crate) struct Bounds(Dimension);

#[derive(Clone, Copy)]
pub(crate) enum Bound {
    Value(f64),
    Factor(f64),
}

impl KeyType for Bounds {
    type Value = [Bound; 2];

    fn read(&self, entry: &Entry<'_>) -> Option<[Bound; 2]> {
        let bound = |item: &Entry<'_>| {
            let factor = item.value.as_str().and_then(|text| text.strip_prefix(['x', 'X', '×']));
            match factor.map(|number| number.trim().parse::<f64>()) {
                Some(Ok(factor)) if factor.is_finite() && factor >= 0.0 => {
                    Some(Bound::Factor(factor))
                }
                Some(_) => item.error("is not a factor; write one such as \"x0.1\""),
                None if self.0 == RATIO && item.value.as_str().is_some_and(|it| it.contains('/')) => {
                    item.error("takes no such unit; write a factor on the starting values, such as \"x0.1\"")
                }
                None => Quantity(self.0, NotNegative).read(item).map(Bound::Value),
            }
        };
        match &entry.items()[..] {
            [least, most] => Some([bound(least)?, bound(most)?]),
            _ => entry.error("must be a list of the least and the most, as in [\"x0.1\", \"x10\"]"),
        }
    }

    fn shape(&self) -> Shape {
        let bound = Shape::Either(vec![Shape::Quantity(self.0, NotNegative), Shape::Text]);
        Shape::Array(2, Box::new(bound))
    }
}

impl Bound {
    /// The least and the most factor on a parameter's cells that brings one of them to this bound.
    fn factors(self, parameter: &Parameter, start: Option<&[f64]>) -> Option<[f64; 2]> {
        match (self, start) {
            (Self::Factor(factor), _) | (Self::Value(factor), None) => Some([factor; 2]),
            (Self::Value(value), Some(start)) => (parameter.weights.iter())
                .filter(|&&(cell, _)| start[cell] > 0.0)
                .map(|&(cell, _)| [value / start[cell]; 2])
                .reduce(|all, own| [all[0].min(own[0]), all[1].max(own[1])]),
        }
    }
}

/// Keeps specific yield from passing 1.
pub(super) fn keep_physical(parameters: &mut [Parameter], model: &Model) {
    for parameter in parameters.iter_mut().filter(|it| it.property.upper_limit().is_finite()) {
        let limit = Bound::Value(parameter.property.upper_limit());
        if let Some([most, _]) =
            limit.factors(parameter, model.values_of(parameter.property).as_deref())
        {
            parameter.bounds[1] = parameter.bounds[1].min(most);
        }
    }
}

impl BoundKeys {
    pub(super) fn apply(&self, fitted: &mut Calibration, model: &Model) {
        for (property, key) in [
            (Property::Conductivity, &self.conductivity),
            (Property::Anisotropy, &self.anisotropy),
            (Property::Recharge, &self.recharge),
            (Property::SpecificYield, &self.specific_yield),
            (Property::Rivers, &self.rivers),
            (Property::Lakes, &self.lakes),
            (Property::Drains, &self.drains),
            (Property::GeneralHeads, &self.general_heads),
            (Property::VerticalConductivity, &self.vertical_conductivity),
            (Property::SpecificStorage, &self.specific_storage),
            (Property::Streams, &self.streams),
        ] {
            let Some(bounds) = key.value else { continue };
            let all = fitted.parameters.iter_mut().chain(&mut fitted.multipliers);
            let mut own = all.filter(|parameter| parameter.property == property).peekable();
            if own.peek().is_none() {
                key.refuse(&format!("unless `calibration.{}` is fitted", property.name()));
            }
            own.try_for_each(|parameter| limit(parameter, bounds, model, key));
        }
        for (slot, bound) in
            fitted.conductivity_bounds.iter_mut().zip(self.conductivity.value.into_iter().flatten())
        {
            if let Bound::Value(value) = bound {
                *slot = value;
            }
        }
    }
}

/// Gives a parameter the widest bounds that keep each of its cells within the property's.
fn limit(
    parameter: &mut Parameter,
    bounds: [Bound; 2],
    model: &Model,
    key: &KeyState,
) -> Option<()> {
    let start = model.values_of(parameter.property);
    // Where the property is zero throughout, no factor changes it.
    let [Some([_, least]), Some([most, _])] =
        bounds.map(|bound| bound.factors(parameter, start.as_deref()))
    else {
        return Some(());
    };
    if most == 0.0 || least > most * (1.0 + ROUNDING) {
        return key.error(format_args!(
            "no factor keeps every cell of {} within these bounds: the first needs at least \
             x{}, and the second allows at most x{}; give the least first, or widen them",
            parameter.name,
            figure(least),
            figure(most)
        ));
    }
    parameter.bounds[1] = most;
    keep_physical(std::slice::from_mut(parameter), model);
    // No factor reaches zero, so such a bound leaves the usual one.
    let least = if least > 0.0 { least } else { parameter.bounds[0] };
    parameter.bounds[0] = least.min(parameter.bounds[1]);
    Some(())
}
