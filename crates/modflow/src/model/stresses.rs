//! The stresses of a time step, from the boundary packages.

use std::borrow::Cow;
use std::collections::HashMap;

use flow::{
    Aquifer, Cell, Drain, Evapotranspiration, FixedHead, GeneralHead, GradedDrain, Inflow, Mover,
    Provider, Receiver, River, Split, Stresses, Term, Weighting, Well,
};

use crate::deck::{Areal, ArealArray, ArealPackage, Array, ListKind, ListPackage, Source, Value};
use crate::error::Error;
use crate::units::Units;

pub(super) struct TimeStep {
    /// Counted from 0.
    pub period: usize,
    /// In the model's time unit.
    pub span: [f64; 2],
    /// The share of its period that has passed at its end.
    pub progress: f64,
    pub units: Units,
    pub newton: bool,
}

/// An array over a time step: a weighted sum of given ones, and zero if there are none.
struct WeightedArrays<'a>(Vec<(Cow<'a, Array>, f64)>);

impl WeightedArrays<'_> {
    fn at(&self, cell: Cell) -> f64 {
        self.0.iter().map(|(array, weight)| weight * array.at(cell)).sum()
    }
}

impl TimeStep {
    pub fn add_list(&self, package: &ListPackage, stresses: &mut Stresses) -> Result<(), Error> {
        let (length, speed) = (self.units.length, self.units.speed());
        let (mut values, mut drains_in) = (Vec::new(), HashMap::<Cell, usize>::new());
        for drain in stresses.drains.iter().filter(|_| package.kind == ListKind::Drt) {
            *drains_in.entry(drain.cell).or_default() += 1;
        }
        for entry in package.entries(self.period) {
            values.clear();
            for value in &entry.values {
                values.push(self.number(value)?);
            }
            let (cell, multiplier) = (entry.cell, self.number(&entry.multiplier)?);
            let level = values[0] * length;
            let conductance =
                values.get(1).map_or(0.0, |value| multiplier * value * length * speed);
            match package.kind {
                ListKind::Chd => {
                    let change = values.get(1).map_or(0.0, |end| end - values[0]);
                    let level = level + change * self.progress * length;
                    stresses.fixed_heads.push(FixedHead { cell, head: multiplier * level });
                }
                ListKind::Wel => {
                    let rate = -multiplier * values[0] * length * length * speed;
                    stresses.wells.push(Well { cell, rate, fade: package.flow_reduction });
                }
                ListKind::Fhb => {
                    stresses.inflows.push(Inflow { cell, rate: values[0] * self.units.rate() });
                }
                ListKind::Drt => {
                    if let [_, _, share, to] = values[..] {
                        let earlier = drains_in.get(&cell).copied().unwrap_or_default();
                        let from = Provider::InCell(Term::Drains, cell, earlier);
                        stresses.movers.push(Mover::new(
                            from,
                            Receiver::Cell(to as Cell),
                            Split::Fraction(share),
                        ));
                    }
                    *drains_in.entry(cell).or_default() += 1;
                    stresses.drains.push(Drain { cell, level, conductance });
                }
                ListKind::Riv => {
                    let bed = values[2] * length;
                    stresses.rivers.push(River { cell, stage: level, bed, conductance });
                }
                ListKind::Drn if values.len() > 2 => {
                    let (depth, is_cubic) = (values[2] * length, self.newton);
                    let drain = Drain { cell, level: level + depth.min(0.0), conductance };
                    stresses.graded_drains.push(GradedDrain {
                        drain,
                        depth: depth.abs(),
                        is_cubic,
                    });
                }
                ListKind::Drn => stresses.drains.push(Drain { cell, level, conductance }),
                ListKind::Ghb => {
                    stresses.general_heads.push(GeneralHead { cell, head: level, conductance });
                }
                ListKind::Rch => stresses.recharge[cell] += multiplier * values[0] * speed,
                ListKind::Evt => {
                    let (rate, depth) = (multiplier * values[1] * speed, values[2] * length);
                    let whole = Evapotranspiration { cell, surface: level, depth, rate };
                    stresses.evapotranspiration.extend(segments(whole, &values[3..]));
                }
            }
        }
        Ok(())
    }

    pub fn add_areal(
        &self,
        package: &ArealPackage,
        aquifer: &Aquifer,
        stresses: &mut Stresses,
    ) -> Result<(), Error> {
        let Units { length, time } = self.units;
        let (grid, layers) = (&aquifer.grid, package.layers.at(self.period));
        let array = |array| self.array(array, grid.cells_in_layer());
        let multiplier = package.multiplier.as_ref().map(array).transpose()?;
        let speed = |cell| multiplier.as_ref().map_or(1.0, |array| array.at(cell)) * length / time;
        // Each place in plan, with its cell. As in MODFLOW, one whose cell is inactive gets nothing.
        let layer = |place| layers.map_or(Some(0), |it| (it.at(place) as usize).checked_sub(1));
        let places = (0..grid.cells_in_layer())
            .filter_map(|place| Some((place, grid.in_layer(place, layer(place)?))));
        let places = places.filter(|&(_, cell)| aquifer.active[cell]);
        match &package.arrays {
            Areal::Rch { recharge } => {
                let recharge = array(recharge)?;
                for (place, cell) in places {
                    stresses.recharge[cell] += recharge.at(place) * speed(place);
                }
            }
            Areal::Evt { surface, rate, depth, joints } => {
                let [surface, rate, depth] = [array(surface)?, array(rate)?, array(depth)?];
                let joints = joints.iter().map(array).collect::<Result<Vec<_>, _>>()?;
                let mut at_place = Vec::new();
                for (place, cell) in places {
                    let whole = Evapotranspiration {
                        cell,
                        surface: surface.at(place) * length,
                        depth: depth.at(place) * length,
                        rate: rate.at(place) * speed(place),
                    };
                    at_place.clear();
                    at_place.extend(joints.iter().map(|joint| joint.at(place)));
                    let losses = segments(whole, &at_place).filter(|loss| loss.rate != 0.0);
                    stresses.evapotranspiration.extend(losses);
                }
            }
        }
        Ok(())
    }

    pub fn number(&self, value: &Value) -> Result<f64, Error> {
        match value {
            Value::Number(number) => Ok(*number),
            Value::Series(series) => series.over(self.span),
        }
    }

    fn array<'a>(&self, array: &'a ArealArray, places: usize) -> Result<WeightedArrays<'a>, Error> {
        Ok(WeightedArrays(match array.at(self.period) {
            Some(Source::Array(array)) => vec![(Cow::Borrowed(array), 1.0)],
            Some(Source::Series(series)) => {
                let terms = series.weighted(self.span)?.into_iter();
                terms.map(|(array, weight)| (Cow::Borrowed(array), weight)).collect()
            }
            Some(Source::Parameters(parameters)) => {
                let mut values = vec![0.0; places];
                let clusters = parameters.iter().flat_map(|clusters| clusters.iter());
                clusters.for_each(|cluster| cluster.add_to(&mut values));
                vec![(Cow::Owned(Array::Values(values)), 1.0)]
            }
            None => Vec::new(),
        }))
    }
}

/// A segmented curve of evapotranspiration, as straight ones that add up to it. `joints` holds the
/// shares of the depth at which segments meet, then the shares of the rate there, and perhaps that at
/// the surface.
fn segments(whole: Evapotranspiration, joints: &[f64]) -> impl Iterator<Item = Evapotranspiration> {
    let (depths, rates) = joints.split_at(joints.len() / 2);
    let at_surface = rates.get(depths.len()).copied().unwrap_or(1.0);
    let joints = depths.iter().copied().zip(rates.iter().copied());
    let (tops, bottoms) =
        ([(0.0, at_surface)].into_iter().chain(joints.clone()), joints.chain([(1.0, 0.0)]));
    tops.zip(bottoms).map(move |((top, rate_at_top), (bottom, rate_at_bottom))| {
        Evapotranspiration {
            cell: whole.cell,
            surface: whole.surface - whole.depth * top,
            depth: whole.depth * (bottom - top),
            rate: whole.rate * (rate_at_top - rate_at_bottom),
        }
    })
}

/// Whether recharge, and evapotranspiration, stay in a cell that dries. `None` if that matters, and
/// the packages of a kind differ.
pub(super) fn fixed_cells(
    lists: &[ListPackage],
    areal: &[ArealPackage],
    aquifer: &Aquifer,
    has_lak3: bool,
) -> Option<[bool; 2]> {
    let can_fall = aquifer.weighting == Weighting::Both
        && !aquifer.grid.is_flat()
        && aquifer.convertible.contains(&true);
    // LAK3's lakes stop only what does not stay.
    let matters = can_fall || has_lak3;
    let of = |kind: ListKind| {
        let is_of_kind =
            |it: &&ArealPackage| matches!(it.arrays, Areal::Rch { .. }) == (kind == ListKind::Rch);
        let mut all = (lists.iter().filter(|it| it.kind == kind).map(|it| it.fixed_cell))
            .chain(areal.iter().filter(is_of_kind).map(|it| it.fixed_cell));
        let first = all.next().unwrap_or_default();
        (!matters || all.all(|other| other == first)).then_some(first && matters)
    };
    Some([of(ListKind::Rch)?, of(ListKind::Evt)?])
}
