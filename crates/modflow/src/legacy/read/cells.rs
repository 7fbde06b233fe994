//! The cells, as BCF, LPF, UPW and HUF each describe them, and from there to the deck's terms.

use super::bas::Basic;
use super::dis::Levels;
use super::reader::Reader;
use super::text::Input;
use crate::deck::{Array, ByPeriod, CellAveraging, Hfb, LegacyFlow, Npf, Rewet, Sto};
use crate::error::{Error, Problem};

/// A conductivity of zero becomes this share of the greatest, which lets no water by that counts.
const LEAST_CONDUCTIVITY: f64 = 1e-14;

/// The grid's cells, while a flow package decides which of them take part.
pub(super) struct Cells<'a> {
    pub reader: &'a Reader<'a>,
    pub levels: Levels,
    pub basic: Basic,
    /// Whether each period is steady.
    pub steady: &'a [bool],
}

#[derive(Clone, Copy)]
pub(super) struct LayerType {
    /// As NPF's.
    pub icelltype: f64,
    /// Whether it has a specific yield under its top, and water then falls freely into it.
    pub dewaters: bool,
    pub averaging: CellAveraging,
}

/// What a flow package gives. Lists have a value for each cell.
#[derive(Default)]
pub(super) struct Hydraulics {
    pub layers: Vec<LayerType>,
    pub k: Vec<f64>,
    /// Along a column, over `k`.
    pub anisotropy: Vec<f64>,
    pub k33: Vec<f64>,
    /// The thickness over the conductivity of the bed under each cell. It may be empty.
    pub beds: Vec<f64>,
    /// These two are empty if all periods are steady.
    pub ss: Vec<f64>,
    pub sy: Vec<f64>,
    pub storage_coefficient: bool,
    /// WETFCT, IWETIT and IHDWET, if cells can be wetted.
    pub wetting: Option<[f64; 3]>,
    pub wetdry: Vec<f64>,
    pub variable_cv: bool,
    pub perched: bool,
    pub newton: bool,
    pub hdry: f64,
    pub legacy: LegacyFlow,
}

/// The same in the deck's terms.
pub(super) struct Properties {
    pub npf: Npf,
    pub sto: Option<Sto>,
    /// On the faces of cells that conduct only vertically.
    pub hfb: Vec<Hfb>,
    pub newton: bool,
    pub hdry: f64,
}

impl Cells<'_> {
    pub fn count(&self) -> usize {
        self.basic.ibound.len()
    }

    pub fn is_active(&self, cell: usize) -> bool {
        self.basic.ibound[cell] != 0.0
    }

    pub fn is_transient(&self) -> bool {
        self.steady.contains(&false)
    }

    pub fn layer(&self, cell: usize) -> usize {
        cell / self.reader.places()
    }

    pub fn thickness(&self, cell: usize) -> f64 {
        self.levels.tops[cell] - self.levels.bottoms[cell]
    }

    /// The active cell under one.
    pub fn below(&self, cell: usize) -> Option<usize> {
        Some(cell + self.reader.places()).filter(|&it| it < self.count() && self.is_active(it))
    }

    /// The active cell over one.
    pub fn above(&self, cell: usize) -> Option<usize> {
        cell.checked_sub(self.reader.places()).filter(|&it| self.is_active(it))
    }

    /// The active cells beside one.
    pub fn beside(&self, cell: usize) -> impl Iterator<Item = usize> {
        let [_, rows, columns] = self.reader.shape;
        let (row, column) = (cell / columns % rows, cell % columns);
        let sides = [
            (column > 0).then(|| cell - 1),
            (column + 1 < columns).then_some(cell + 1),
            (row > 0).then(|| cell - columns),
            (row + 1 < rows).then_some(cell + columns),
        ];
        sides.into_iter().flatten().filter(|&it| self.is_active(it))
    }

    /// The active cells of which something is true.
    pub fn those(&self, is_so: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.count()).filter(|&cell| self.is_active(cell) && is_so(cell)).collect()
    }

    /// Says what is doubtful in some cells, if there are any.
    pub fn warn(&self, input: &Input, cells: &[usize], what: &str) {
        if let Some(&first) = cells.first() {
            let first = self.reader.describe(first);
            input.warn(format_args!("{} cell(s) {what} (the first at {first})", cells.len()));
        }
    }

    /// Makes cells inactive, and says why.
    pub fn leave_out(&mut self, input: &Input, cells: &[usize], why: &str) {
        self.warn(input, cells, why);
        cells.iter().for_each(|&cell| self.basic.ibound[cell] = 0.0);
    }

    /// Fails if something is true of an active cell.
    pub fn refuse(
        &self,
        input: &Input,
        what: &str,
        is_so: impl Fn(usize) -> bool,
    ) -> Result<(), Error> {
        (0..self.count()).find(|&cell| self.is_active(cell) && is_so(cell)).map_or(Ok(()), |cell| {
            let why = format!(
                "at {} {what}; correct it, or make the cell inactive",
                self.reader.describe(cell)
            );
            Err(Error::in_file(&input.path, Problem::Invalid(why)))
        })
    }

    /// Inactive cells that can be wetted take part, and start dry.
    pub fn admit_wettable(&mut self, Hydraulics { wetting, wetdry, .. }: &Hydraulics) {
        for cell in (0..self.count()).filter(|_| wetting.is_some()) {
            if !self.is_active(cell) && wetdry[cell] != 0.0 && self.thickness(cell) > 0.0 {
                (self.basic.ibound[cell], self.basic.strt[cell]) = (1.0, self.levels.bottoms[cell]);
            }
        }
    }

    /// Leaves out the cells that no water can reach, and gives every other some conductivity.
    fn settle_conductivities(
        &mut self,
        input: &Input,
        given: &mut Hydraulics,
    ) -> Result<Vec<Hfb>, Error> {
        let Hydraulics { layers, k, anisotropy, k33, beds, .. } = given;
        let all = |cell: usize| [k[cell], anisotropy[cell], k33[cell]];
        self.refuse(input, "a conductivity is not a number", |cell| {
            all(cell).iter().any(|it| it.is_nan())
        })?;
        let negative = self.those(|cell| all(cell).iter().any(|&it| it < 0.0));
        self.warn(
            input,
            &negative,
            "have a negative conductivity, which is taken as 0; MODFLOW's heads mean nothing there",
        );

        let leaks = |upper: usize, lower: usize| {
            k33[upper] > 0.0 && k33[lower] > 0.0 && beds.get(upper) != Some(&f64::INFINITY)
        };
        let sealed = self.those(|cell| {
            k[cell] <= 0.0
                && !self.below(cell).is_some_and(|lower| leaks(cell, lower))
                && !self.above(cell).is_some_and(|upper| leaks(upper, cell))
        });
        self.leave_out(input, &sealed, "conduct no water, and are left out as in MODFLOW");

        let (active, mut barriers) = (self.those(|_| true), Vec::new());
        let least = LEAST_CONDUCTIVITY
            * active.iter().map(|&cell| k[cell]).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        for cell in active {
            // The other means of a small conductivity and a usual one are not small.
            let is_harmonic = matches!(
                layers[self.layer(cell)].averaging,
                CellAveraging::Harmonic | CellAveraging::UpstreamHmk
            );
            if k[cell] <= 0.0 && !is_harmonic {
                barriers
                    .extend(self.beside(cell).map(|next| Hfb { cells: [cell, next], hydchr: 0.0 }));
            }
            k[cell] = k[cell].max(least);
            anisotropy[cell] = anisotropy[cell].max(LEAST_CONDUCTIVITY);
            k33[cell] = k33[cell].clamp(least, least / LEAST_CONDUCTIVITY.powi(2));
            if let Some(bed) = beds.get_mut(cell) {
                *bed = if bed.is_finite() { bed.max(0.0) } else { least.recip() };
            }
        }
        Ok(barriers)
    }

    /// PCG drops a cell that has no active neighbour, unless it is told not to (IHCOFADD).
    fn leave_out_isolated(&mut self, input: &Input) {
        let options = self.reader.files.package("PCG").ok().flatten().and_then(Input::peek);
        let drops = options.is_some_and(|mut line| {
            (0..4).filter_map(|_| line.optional_number()).nth(3).unwrap_or(0.0) == 0.0
        });
        let isolated = self.those(|cell| {
            drops
                && self.basic.ibound[cell] > 0.0
                && self
                    .beside(cell)
                    .chain(self.above(cell))
                    .chain(self.below(cell))
                    .next()
                    .is_none()
        });
        self.leave_out(
            input,
            &isolated,
            "have no active neighbour, and are left out as by MODFLOW's PCG",
        );
    }

    pub fn properties(
        &mut self,
        input: &Input,
        mut given: Hydraulics,
    ) -> Result<Properties, Error> {
        let hfb = self.settle_conductivities(input, &mut given)?;
        self.leave_out_isolated(input);
        self.refuse(input, "the starting head is not a number", |cell| {
            !self.basic.strt[cell].is_finite()
        })?;
        let Hydraulics {
            layers,
            k,
            anisotropy,
            k33,
            beds,
            ss,
            sy,
            wetdry,
            mut legacy,
            newton,
            hdry,
            ..
        } = given;
        let by_cell = |value: &dyn Fn(usize, LayerType) -> f64| {
            Array::Values(
                (0..self.count()).map(|cell| value(cell, layers[self.layer(cell)])).collect(),
            )
        };
        let mut averaging: Vec<_> = layers.iter().map(|layer| layer.averaging).collect();
        let mut convertible =
            layers.iter().zip(&mut averaging).filter(|it| it.0.icelltype > 0.0 && !newton);
        if let Some((first, _)) = convertible.next() {
            for (_, other) in convertible.filter(|it| it.0.averaging != first.averaging) {
                self.reader
                    .files
                    .meet(input.obstacle("another averaging in each convertible layer"));
                *other = first.averaging;
            }
        }
        let is_layered = layers.len() > 1;
        let variablecv =
            given.variable_cv && is_layered && layers.iter().any(|it| it.icelltype > 0.0);
        let perched = given.perched && layers[1..].iter().any(|layer| layer.dewaters);
        let level = |cell: usize, layer: LayerType| {
            if layer.dewaters { self.levels.tops[cell] } else { f64::NEG_INFINITY }
        };
        legacy.perching_levels = perched.then(|| by_cell(&level));
        legacy.cv_correction &= variablecv;
        legacy.dries_while_iterating = !newton && layers.iter().any(|it| it.icelltype > 0.0);
        legacy.bed_resistance = (!beds.is_empty()).then_some(Array::Values(beds));
        let rewet = given.wetting.filter(|it| it[0] > 0.0).map(|[wetfct, iwetit, ihdwet]| Rewet {
            wetdry: Array::Values(wetdry),
            wetfct,
            iwetit: (iwetit as usize).max(1),
            ihdwet: ihdwet != 0.0,
            is_legacy: true,
        });
        let npf = Npf {
            averaging,
            icelltype: by_cell(&|_, layer| layer.icelltype),
            thickstrt: layers.iter().any(|layer| layer.icelltype < 0.0),
            k: Array::Values(k),
            k22: (!self.those(|cell| anisotropy[cell] != 1.0).is_empty())
                .then_some(Array::Values(anisotropy)),
            k22_over_k: true,
            k33: Some(Array::Values(k33)),
            k33_over_k: false,
            variablecv,
            dewatered: false,
            perched,
            angle1: None,
            xt3d: false,
            rewet,
            legacy: Box::new(legacy),
        };
        let sto = self.is_transient().then(|| {
            let mut steady_state = ByPeriod::default();
            self.steady
                .iter()
                .enumerate()
                .for_each(|(period, &is)| steady_state.set_from(period, is));
            Sto {
                iconvert: by_cell(&|_, layer| layer.dewaters.into()),
                ss: Array::Values(ss),
                storage_coefficient: given.storage_coefficient,
                ss_confined_only: !newton,
                is_legacy: true,
                sy: Array::Values(sy),
                steady_state,
            }
        });
        Ok(Properties { npf, sto, hfb, newton, hdry })
    }
}
