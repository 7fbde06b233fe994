//! A model's own files, with a project's changes and wells.

use flow::{Aquifer, Cell, Layout, Storage};

use super::conductivities::Change;
use super::multi_node::Surroundings;
use super::{Model, thickstrt};
use crate::deck::{Deck, Program};
use crate::error::{Error, Problem};
use crate::legacy;
use crate::mf6::copy::{Factors, ModelCopy, NewArrays, NewWells, Source};

/// The closure of a steady copy, in metres. Heads that converge slowly are still a hundred times
/// this from their solution.
const CLOSURE: f64 = 1e-6;

/// What a project changes in a model. An empty list of factors changes nothing.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Changes<'a> {
    /// The aquifer, whose conductivities may differ from the model's.
    pub aquifer: Option<&'a Aquifer>,
    /// Storage in place of the model's.
    pub storage: Option<&'a Storage>,
    /// Starting heads in place of the model's.
    pub start: Option<&'a [f64]>,
    /// The factor on recharge in each cell, which is the same in every layer.
    pub recharge: &'a [f64],
    /// The factor on the conductance of rivers in each cell.
    pub rivers: &'a [f64],
    /// That of drains.
    pub drains: &'a [f64],
    /// That of general heads.
    pub general_heads: &'a [f64],
    /// That on the conductivity of the beds of streams.
    pub streams: &'a [f64],
    /// That on the leakance of the beds of lakes.
    pub lakes: &'a [f64],
}

/// Makes copies of the files that a model was read from.
pub struct Copier<'a> {
    model: &'a Model,
    /// The project's, or else the model's own.
    aquifer: &'a Aquifer,
    deck: Deck,
    arrays: Vec<NewArrays>,
    factors: Vec<Factors<'a>>,
}

impl Model {
    /// Reads the model's files again, for copies of them with these `changes`.
    pub fn copier<'a>(&'a self, changes: Changes<'a>) -> Result<Copier<'a>, Error> {
        let Changes {
            aquifer,
            storage,
            start,
            recharge,
            rivers,
            drains,
            general_heads,
            streams,
            lakes,
        } = changes;
        let deck = super::deck(&self.simulation_file, true)?;
        let arrays = [
            aquifer.and_then(|aquifer| self.conductivities(aquifer, &deck)),
            storage.and_then(|storage| self.storage_arrays(storage, &deck)),
            start.map(|start| self.starting_heads(start, &deck)).transpose()?,
        ];
        let factors = [
            ("RCH6", recharge),
            ("UZF6", recharge),
            ("RIV6", rivers),
            ("DRN6", drains),
            ("GHB6", general_heads),
            ("SFR6", streams),
            ("LAK6", lakes),
        ]
        .into_iter()
        .filter(|(_, factors)| factors.iter().any(|&it| it.is_finite() && it != 1.0))
        .map(|(kind, by_cell)| Factors { kind, by_cell });
        let (arrays, factors) = (arrays.into_iter().flatten().collect(), factors.collect());
        Ok(Copier { model: self, aquifer: aquifer.unwrap_or(&self.aquifer), deck, arrays, factors })
    }

    /// The `new` value in each active cell, and the model's `own` in the others.
    fn merged(&self, new: impl Fn(Cell) -> f64, own: impl Fn(Cell) -> f64) -> Vec<f64> {
        let cells = self.aquifer.active.iter().enumerate();
        cells.map(|(cell, &is_active)| if is_active { new(cell) } else { own(cell) }).collect()
    }

    fn conductivities(&self, new: &Aquifer, Deck { npf, .. }: &Deck) -> Option<NewArrays> {
        let change = Change::of(&self.aquifer, new, self.units)?;
        let principal = |axis: usize| {
            let own = |cell| npf.principal(cell);
            self.merged(|cell| change.principal(cell, own(cell))[axis], |cell| own(cell)[axis])
        };
        let mut arrays = vec![("K", principal(0)), ("K33", principal(2))];
        arrays.extend((change.is_reshaped || npf.k22.is_some()).then(|| ("K22", principal(1))));
        // Without axes of its own, a project's anisotropy is that of the rows and columns.
        let drops_angle = change.is_reshaped && new.major_axis.is_empty();
        arrays.extend(drops_angle.then(|| ("ANGLE1", Vec::new())));
        Some(NewArrays { kind: "NPF6", arrays, outdated: &["K22OVERK", "K33OVERK"] })
    }

    /// `None` for a model without storage, whose periods are all steady.
    fn storage_arrays(&self, new: &Storage, deck: &Deck) -> Option<NewArrays> {
        let (sto, aquifer) = (deck.sto.as_ref()?, &self.aquifer);
        let elastic = |cell: Cell| {
            // With THICKSTRT, MODFLOW still stores water in the whole of a cell.
            let thickness = |top: &[f64]| top[cell] - aquifer.bottom[cell];
            let per_unit = self.units.length / thickness(&self.top);
            let coefficient = new.specific_storage[cell] * thickness(&aquifer.top);
            if sto.storage_coefficient { coefficient } else { coefficient * per_unit }
        };
        let drainable = self.merged(|cell| new.specific_yield[cell], |cell| sto.sy.at(cell));
        let arrays = vec![("SS", self.merged(elastic, |cell| sto.ss.at(cell))), ("SY", drainable)];
        Some(NewArrays { kind: "STO6", arrays, outdated: &[] })
    }

    /// A cell that the model starts dry stays so, as it does in a simulation.
    fn starting_heads(&self, new: &[f64], deck: &Deck) -> Result<NewArrays, Error> {
        if !thickstrt::cells(&deck.dis, &deck.npf).is_empty() {
            let why = "with THICKSTRT other starting heads would change the thickness of cells too; \
                       leave out `aquifer.initial_head`";
            return Err(Error::in_file(&deck.name_file, Problem::Invalid(why.to_owned())));
        }
        let mut heads =
            self.merged(|cell| new[cell] / self.units.length, |cell| deck.strt.at(cell));
        self.dry_from_the_start.iter().for_each(|&cell| heads[cell] = deck.strt.at(cell));
        Ok(NewArrays { kind: "IC6", arrays: vec![("STRT", heads)], outdated: &[] })
    }
}

impl Copier<'_> {
    /// The model as it is, with `wells` that pump throughout and share the flow reduction of the
    /// first. A period of no length, ahead of transient ones, only sets the heads that they start from.
    pub fn whole(&self, wells: &Layout) -> Result<ModelCopy, Error> {
        let periods = &self.model.periods;
        let is_transient = periods.iter().any(|period| !period.steady);
        let first = periods.iter().position(|period| period.length > 0.0).filter(|_| is_transient);
        match self.deck.program {
            Program::Mf6 => self.source(wells).whole(first.unwrap_or(0)),
            _ => self.with_legacy_source(wells, |source| source.whole(first.unwrap_or(0))),
        }
    }

    /// The model with a tight closure, and two steady periods that have the mean stresses of
    /// `period`, counted from 0. The `wells` pump in the second. Before MODFLOW 6, those are two
    /// runs instead, which each end with that period.
    pub fn steady(&self, wells: &Layout, period: usize) -> Result<ModelCopy, Error> {
        match self.deck.program {
            Program::Mf6 => self.source(wells).steady(period, CLOSURE),
            _ => self.with_legacy_source(wells, |source| source.steady(period, CLOSURE)),
        }
    }

    fn with_legacy_source<T>(
        &self,
        layout: &Layout,
        copy: impl Fn(legacy::copy::Source<'_>) -> T,
    ) -> T {
        let (Self { model, aquifer, arrays, factors, .. }, units) = (self, self.model.units);
        let is_by_faces = self.deck.multi_node.is_by_faces;
        let around = Surroundings { aquifer, top: &model.top, units, is_by_faces };
        let aquifers = [&model.aquifer, aquifer];
        copy(legacy::copy::Source {
            name_file: &model.simulation_file,
            properties: legacy::copy::Properties { aquifers, arrays, factors, units },
            wells: legacy::copy::NewWells { layout, units, radius: &|it| around.radius_of(it) },
        })
    }

    fn source<'a>(&'a self, layout: &'a Layout) -> Source<'a> {
        let Self { model, deck, arrays, factors, .. } = self;
        Source {
            deck,
            arrays,
            factors,
            wells: NewWells { layout, dis: &deck.dis, units: model.units },
        }
    }
}
