//! From the values of the parameters to the model that they stand for.

use flow::{Aquifer, Cell, Storage, Stresses};

use super::parameter::Parameter;
use super::property::Property;

type ByProperty = [Vec<f64>; Property::ALL.len()];

/// What each property is multiplied by, cell by cell.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Factors(ByProperty);

impl Factors {
    pub(crate) fn new(parameters: &[Parameter], values: &[f64], cells: usize) -> Self {
        let mut logarithms = ByProperty::default();
        for (parameter, value) in parameters.iter().zip(values) {
            let field = &mut logarithms[parameter.property as usize];
            field.resize(cells, 0.0);
            parameter.weights.iter().for_each(|&(cell, weight)| field[cell] += weight * value);
        }
        Self(logarithms.map(|field| field.into_iter().map(f64::exp).collect()))
    }

    /// Replaces the factors on a property: one a cell, or none.
    pub fn set(&mut self, property: Property, factors: Vec<f64>) {
        self.0[property as usize] = factors;
    }

    /// The factors on a property; empty if it has no parameter.
    pub fn on(&self, property: Property) -> &[f64] {
        &self.0[property as usize]
    }

    fn at(&self, property: Property, cell: Cell) -> f64 {
        self.on(property).get(cell).copied().unwrap_or(1.0)
    }

    /// `values` of a property, multiplied.
    pub fn times(&self, property: Property, mut values: Vec<f64>) -> Vec<f64> {
        values.iter_mut().zip(self.on(property)).for_each(|(value, factor)| *value *= factor);
        values
    }

    /// The properties that have a parameter.
    pub fn properties(&self) -> impl Iterator<Item = Property> + '_ {
        Property::ALL.iter().copied().filter(|&property| !self.on(property).is_empty())
    }

    /// Whether any factor on a property is other than one.
    pub fn changes(&self, property: Property) -> bool {
        self.on(property).iter().any(|&factor| factor != 1.0)
    }

    /// The field of a calibrated model, from its `start`: [multiplied](Self::times), and with
    /// specific yield held to at most 1.
    pub fn calibrated(&self, property: Property, start: Vec<f64>) -> Vec<f64> {
        let most = property.upper_limit();
        self.times(property, start).into_iter().map(|value| value.min(most)).collect()
    }

    /// An aquifer with these factors.
    pub fn aquifer(&self, mut aquifer: Aquifer) -> Aquifer {
        aquifer.conductivity = self.times(Property::Conductivity, aquifer.conductivity);
        aquifer.anisotropy = self.times(Property::Anisotropy, aquifer.anisotropy);
        if !aquifer.grid.is_flat() {
            aquifer.vertical_anisotropy.resize(aquifer.grid.cells(), 1.0);
            for (cell, ratio) in aquifer.vertical_anisotropy.iter_mut().enumerate() {
                *ratio *= self.at(Property::VerticalConductivity, cell)
                    / self.at(Property::Conductivity, cell);
            }
        }
        aquifer
    }

    /// Stresses with these factors.
    pub fn stresses(&self, mut stresses: Stresses) -> Stresses {
        stresses.recharge = self.times(Property::Recharge, stresses.recharge);
        for river in &mut stresses.rivers {
            river.conductance *= self.at(Property::Rivers, river.cell);
        }
        let graded = stresses.graded_drains.iter_mut().map(|graded| &mut graded.drain);
        for drain in stresses.drains.iter_mut().chain(graded) {
            drain.conductance *= self.at(Property::Drains, drain.cell);
        }
        for head in &mut stresses.general_heads {
            let as_lake =
                if stresses.lakes.is_empty() { self.at(Property::Lakes, head.cell) } else { 1.0 };
            head.conductance *= self.at(Property::GeneralHeads, head.cell) * as_lake;
        }
        for bed in stresses.lakes.iter_mut().flat_map(|lake| &mut lake.beds) {
            bed.conductance *= self.at(Property::Lakes, bed.cell);
        }
        for reach in &mut stresses.reaches {
            reach.bed_conductivity *=
                reach.cell.map_or(1.0, |cell| self.at(Property::Streams, cell));
        }
        stresses
    }

    pub(crate) fn storage(&self, mut storage: Storage) -> Storage {
        storage.specific_yield = self.times(Property::SpecificYield, storage.specific_yield);
        storage.specific_storage = self.times(Property::SpecificStorage, storage.specific_storage);
        storage
    }
}
