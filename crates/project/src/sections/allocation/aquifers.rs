//! Aquifers that are lumped into one cell.

use serde_json::json;
use supply::allocation::Lumped;

use crate::keys::{Entry, Flag, KeyType, Keys, Label, Number, Quantity, Shape, section};
use crate::model::Model;
use crate::table::series::{Calendar, Series, VOLUMES};
use crate::values::range::Range::{Any, Fraction, NotNegative, Positive};
use crate::values::units::{AREA, CONDUCTANCE, LENGTH};

section! {
    /// An aquifer lumped into one cell, whose net inflow is
    /// inflow + recharge - outflow - inflow_per_head x head.
    struct LumpedAquiferKeys {
        /// The name that links call it by.
        name: Label required,
        /// Whether its storage, head and inflow are derived from the project's `[aquifer]`.
        from_grid: Flag = false,
        /// A series of its recharge.
        recharge: Series(VOLUMES) = "0 m3",
        /// A series of its outflow.
        outflow: Series(VOLUMES) = "0 m3",
        /// The share of pumping that seeps back.
        pumping_return: Number(Fraction) = 0,
        /// The greatest change of head in one step.
        step_limit: HeadChange = json!({}),
        /// The greatest change of head from the start, at any time.
        limit: HeadChange = json!({}),
        /// The greatest change of head from the start to the end.
        end_limit: HeadChange = json!({}),
        ..properties: PropertyKeys,
    }
}

section! {
    /// What `from_grid` derives.
    struct PropertyKeys {
        /// The area of the aquifer.
        area: Quantity(AREA, Positive),
        /// The specific yield, a fraction such as 0.07.
        specific_yield: Number(Fraction),
        /// The head at the start. It is needed with `inflow_per_head`.
        initial_head: Quantity(LENGTH, Any),
        /// A series of its inflow when the head is zero.
        inflow: Series(VOLUMES.signed()) = "0 m3",
        /// How much the inflow falls as the head rises.
        inflow_per_head: Quantity(CONDUCTANCE, NotNegative) = "0 m2/d",
    }
}

section! {
    /// A limit on the change of head that differs with its direction.
    struct HeadChangeKeys {
        /// The greatest fall.
        fall: Quantity(LENGTH, NotNegative),
        /// The greatest rise.
        rise: Quantity(LENGTH, NotNegative),
    }
}

/// A length either way, or [`HeadChangeKeys`], read into the greatest fall and rise.
#[derive(Default)]
pub(crate) struct HeadChange;

impl HeadChange {
    const EITHER_WAY: Quantity = Quantity(LENGTH, NotNegative);
}

impl KeyType for HeadChange {
    type Value = [f64; 2];

    fn read(&self, entry: &Entry<'_>) -> Option<[f64; 2]> {
        if !entry.value.is_object() {
            return Some([Self::EITHER_WAY.read(entry)?; 2]);
        }
        let keys = HeadChangeKeys::read(entry)?;
        Some([keys.fall.value, keys.rise.value].map(|limit| limit.unwrap_or(f64::INFINITY)))
    }

    fn shape(&self) -> Shape {
        Shape::Either(vec![Self::EITHER_WAY.shape(), Shape::Section(HeadChangeKeys::shape())])
    }
}

pub(super) fn read(
    keys: &LumpedAquiferKeys,
    calendar: Calendar<'_>,
    model: Option<&Model>,
) -> Option<Lumped> {
    let mut aquifer = if keys.from_grid.value {
        from_grid(keys, calendar, model)?
    } else {
        from_properties(&keys.properties, calendar)?
    };
    if !(0.0..aquifer.storage).contains(&aquifer.inflow_per_fall) {
        return keys.at.error(
            "it stores too little: its head would settle within one step; check its storage, or \
             use shorter steps",
        );
    }
    let recharge = calendar.amounts(&keys.recharge.value)?;
    let outflow = calendar.amounts(&keys.outflow.value)?;
    for (step, inflow) in aquifer.inflow.iter_mut().enumerate() {
        *inflow = *inflow + recharge[step] - outflow[step];
    }
    aquifer.pumping_return = keys.pumping_return.value;
    if aquifer.pumping_return >= 1.0 {
        return keys.pumping_return.error("must be under 1");
    }
    aquifer.step_limit = keys.step_limit.value;
    aquifer.limit = keys.limit.value;
    aquifer.end_limit = keys.end_limit.value;
    Some(aquifer)
}

fn from_grid(
    keys: &LumpedAquiferKeys,
    calendar: Calendar<'_>,
    model: Option<&Model>,
) -> Option<Lumped> {
    keys.properties.at.refuse_all("with `from_grid`, which derives it");
    let Some(model @ Model { aquifer, stresses, storage: Some(storage), .. }) = model else {
        return keys
            .from_grid
            .error("needs an [aquifer] section with `specific_yield` or `specific_storage`");
    };
    let (start, Calendar { steps, step_length, .. }) = (model.start.as_deref(), calendar);
    let lumped = Lumped::from_grid_near(aquifer, stresses, storage, steps, step_length, start);
    keys.from_grid.checked(lumped.map_err(|error| model.explain(&error)))
}

fn from_properties(keys: &PropertyKeys, calendar: Calendar<'_>) -> Option<Lumped> {
    let (area, specific_yield) = (keys.area.require(), keys.specific_yield.require());
    let per_fall = keys.inflow_per_head.value * calendar.step_length;
    let head = if per_fall > 0.0 {
        *keys.initial_head.require()?
    } else {
        keys.initial_head.value.unwrap_or(0.0)
    };
    let mut inflow = calendar.amounts(&keys.inflow.value)?;
    inflow.iter_mut().for_each(|inflow| *inflow -= per_fall * head);
    let mut aquifer = Lumped::new(area? * specific_yield?, head, inflow);
    aquifer.inflow_per_fall = per_fall;
    Some(aquifer)
}
