//! A model's properties, as a calibration sees them.

use std::borrow::Cow;

use calibration::{Factors, Property};
use flow::{Aquifer, Cell, Stresses, Term};

use super::flow_model::Model;

/// So many time steps, evenly spread, stand for all of them.
const MOST_SAMPLED_STEPS: usize = 64;
/// Gives each cell a weight of its own in a checksum, so that a value which is moved changes it.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// The parts of a model that have a checksum, in their stored order. Add only to the end.
pub(crate) const PARTS: [&str; 10] = [
    "geometry",
    "conductivity",
    "anisotropy",
    "storage",
    "recharge",
    "pumping or inflows",
    "boundary levels",
    "boundary conductances",
    "time steps",
    "vertical conductivity",
];

impl Model {
    /// A property's value in each cell, in SI. A conductance has none.
    pub fn values_of(&self, property: Property) -> Option<Cow<'_, [f64]>> {
        let aquifer = &self.aquifer;
        Some(Cow::Borrowed(match property {
            Property::Conductivity => &aquifer.conductivity,
            Property::Anisotropy => &aquifer.anisotropy,
            Property::Recharge => &self.stresses.recharge,
            Property::SpecificYield => &self.storage.as_ref()?.specific_yield,
            Property::SpecificStorage => &self.storage.as_ref()?.specific_storage,
            Property::VerticalConductivity if !aquifer.grid.is_flat() => {
                return Some(
                    (0..aquifer.grid.cells()).map(|it| aquifer.vertical_conductivity(it)).collect(),
                );
            }
            _ => return None,
        }))
    }

    /// Gives the lake beds and well screens in some of a MODFLOW model's `stresses` their conductances in
    /// another `aquifer`, and with a further factor on the leakance of the beds in each cell, or none.
    pub fn reconnect(&self, aquifer: &Aquifer, on_beds: &[f64], stresses: &mut Stresses) {
        let own = &self.conductance_factors;
        let further = if on_beds.is_empty() { &vec![1.0; aquifer.grid.cells()] } else { on_beds };
        let on_beds = own.times(Property::Lakes, further.to_vec());
        self.imported()
            .and_then(|it| it.model.conductances(aquifer, &on_beds))
            .inspect(|it| it.apply(stresses));
    }

    /// The cells in which a factor on a property acts. Lakes of a given stage are general heads to the
    /// flow model, so the two share the aquifer between them.
    pub fn cells_of(&self, property: Property) -> Vec<Cell> {
        let mut is_lake = vec![false; self.aquifer.grid.cells()];
        for entry in self.lakes.iter().flat_map(|lake| lake.entries.clone()) {
            is_lake[self.stresses.general_heads[entry].cell] = true;
        }
        let acts = |&cell: &Cell| match property {
            Property::Lakes => is_lake[cell] || !self.stresses.lakes.is_empty(),
            Property::GeneralHeads => !is_lake[cell],
            _ => true,
        };
        self.aquifer.active_cells().filter(acts).collect()
    }

    /// Whether there is any of a property at some time.
    pub(crate) fn has(&self, property: Property) -> bool {
        let lakes: usize = self.lakes.iter().map(|lake| lake.entries.len()).sum();
        let is_in = |stresses: &Stresses| match property {
            Property::Recharge => stresses.recharge.iter().any(|&rate| rate.abs() > 0.0),
            Property::Rivers => !stresses.rivers.is_empty(),
            Property::Lakes => lakes > 0 || !stresses.lakes.is_empty(),
            Property::Streams => stresses.reaches.iter().any(|reach| reach.cell.is_some()),
            Property::Drains => stresses.entries(Term::Drains) > 0,
            Property::GeneralHeads => stresses.general_heads.len() > lakes,
            _ => true,
        };
        is_in(&self.stresses)
            || self.imported().is_some() && self.sampled_stresses().any(|it| is_in(&it))
    }

    /// The stresses of some time steps, or else the steady ones.
    fn sampled_stresses(&self) -> impl Iterator<Item = Stresses> {
        let over_time = self.timeline.iter().flat_map(|timeline| {
            let stride = timeline.steps().count().div_ceil(MOST_SAMPLED_STEPS).max(1);
            let steps = timeline.steps().step_by(stride);
            steps.filter_map(|step| timeline.stresses(&step, &self.stresses).ok())
        });
        over_time.chain(self.timeline.is_none().then(|| self.stresses.clone()))
    }

    /// A weighted sum of each of the [`PARTS`], with these `factors` on it. Unlike a digest, it
    /// outlasts the rounding on the way to a file and back.
    pub(crate) fn checksums(&self, factors: &Factors) -> [f64; PARTS.len()] {
        let aquifer = &self.aquifer;
        let field = |values: &[f64]| {
            checksum(aquifer.active_cells().filter_map(|cell| Some((cell, *values.get(cell)?))))
        };
        let fitted = |property| {
            field(
                &factors.times(property, self.values_of(property).unwrap_or_default().into_owned()),
            )
        };
        let convertible = aquifer.active_cells().filter(|&cell| aquifer.convertible[cell]);
        let steps = self.timeline.iter().flat_map(|timeline| timeline.steps());
        // A bed's conductance also follows the conductivity, which has a sum of its own.
        let on_beds = factors.times(Property::Lakes, vec![1.0; aquifer.grid.cells()]);
        let on_beds = self.conductance_factors.times(Property::Lakes, on_beds);
        let mut sums = [0.0; 4];
        for (stresses, weight) in self.sampled_stresses().zip(1_u32..) {
            let stresses = factors.stresses(stresses);
            let rates = (stresses.wells.iter().map(|it| (it.cell, -it.rate)))
                .chain(stresses.inflows.iter().map(|it| (it.cell, it.rate)));
            let boundaries = || {
                let graded = stresses.graded_drains.iter().map(|graded| &graded.drain);
                let drains = stresses.drains.iter().chain(&stresses.seepage).chain(graded);
                let beds = stresses.lakes.iter().flat_map(|lake| &lake.beds);
                (drains.map(|it| (it.cell, it.level, it.conductance)))
                    .chain(
                        stresses
                            .rivers
                            .iter()
                            .map(|it| (it.cell, it.stage + it.bed, it.conductance)),
                    )
                    .chain(
                        stresses.general_heads.iter().map(|it| (it.cell, it.head, it.conductance)),
                    )
                    .chain(stresses.fixed_heads.iter().map(|it| (it.cell, it.head, 0.0)))
                    .chain(beds.map(|it| (it.cell, it.bottom, on_beds[it.cell])))
                    .chain(
                        stresses
                            .reaches
                            .iter()
                            .filter_map(|it| Some((it.cell?, it.bed_top, it.bed_conductivity))),
                    )
            };
            let own = [
                field(&stresses.recharge),
                checksum(rates),
                checksum(boundaries().map(|(cell, level, _)| (cell, level))),
                checksum(boundaries().map(|(cell, _, conductance)| (cell, conductance))),
            ];
            sums = std::array::from_fn(|part| sums[part] + f64::from(weight) * own[part]);
        }
        [
            field(&aquifer.top)
                + 2.0 * field(&aquifer.bottom)
                + checksum(convertible.map(|cell| (cell, 1.0))),
            fitted(Property::Conductivity),
            fitted(Property::Anisotropy),
            fitted(Property::SpecificYield) + fitted(Property::SpecificStorage),
            sums[0],
            sums[1],
            sums[2],
            sums[3],
            checksum(steps.map(|step| step.span[1]).enumerate()),
            fitted(Property::VerticalConductivity),
        ]
    }
}

/// Every term is positive, so that none cancels another, but a change of sign still shows.
fn checksum(values: impl Iterator<Item = (usize, f64)>) -> f64 {
    values.fold(0.0, |sum, (position, value)| {
        sum + (1.0 + (position as f64 * GOLDEN_RATIO).fract()) * (value.abs() + 0.5 * value)
    })
}
