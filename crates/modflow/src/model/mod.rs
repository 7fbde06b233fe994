//! The one step from a deck to a model in SI units, ready for the solver.

mod conductivities;
mod copy;
mod grid;
mod islands;
mod multi_node;
mod names;
mod network;
mod openings;
mod properties;
mod stresses;
mod tensor;
mod thickstrt;
mod unsaturated;

use std::path::{Path, PathBuf};

use flow::{Aquifer, Cell, FixedHead, GhostNode, Period, Storage, Stresses, Weighting};

pub use self::conductivities::Conductances;
pub use self::copy::{Changes, Copier};
use crate::deck::{ArealPackage, Deck, ListKind, ListPackage, Placement, Plan, Program, Sto, Tdis};
use crate::error::{Error, Obstacle, Problem};
use crate::units::{DAY, Units};
use crate::{legacy, mf6};

/// A MODFLOW model in SI units.
#[derive(Debug)]
#[non_exhaustive]
pub struct Model {
    /// The grid and its hydraulic properties.
    pub aquifer: Aquifer,
    /// Storage, if the model has STO.
    pub storage: Option<Storage>,
    /// The starting heads.
    pub start: Vec<f64>,
    /// The stress periods.
    pub periods: Vec<Period>,
    /// Where the grid lies.
    pub placement: Placement,
    /// The grid's local coordinates of the point that the `placement` places.
    pub origin: [f64; 2],
    /// Whether the cells have places. An unstructured grid may give none, and is then laid out as a
    /// diagram.
    pub has_places: bool,
    /// The coordinate system, if the grid's file names one.
    pub crs: Option<String>,
    /// The top of each cell, even where `THICKSTRT` has lowered the aquifer's.
    pub top: Vec<f64>,
    /// What was left out, if the model was read [in part](Self::read_in_part).
    pub obstacles: Vec<Obstacle>,
    /// Where MODFLOW may give other heads.
    pub warnings: Vec<String>,
    /// The units that the values were converted from.
    pub units: Units,
    /// The units that the files declare.
    pub declared_units: Units<Option<f64>>,
    /// The grid's file. A `.prj` beside it may hold the coordinate system.
    pub grid_file: PathBuf,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// Cells that start dry in a model without `NEWTON`. Those that bear on no other
    /// cell, and cannot come back, are made inactive.
    pub dry_from_the_start: Vec<Cell>,
    program: Program,
    simulation_file: PathBuf,
    no_heads: Option<[f64; 2]>,
    /// When each period ends, in seconds.
    period_ends: Vec<f64>,
    multi_node: multi_node::Wells,
    has_full_tensor: bool,
    lists: Vec<ListPackage>,
    areal: Vec<ArealPackage>,
    network: network::Network,
    islands: Vec<Vec<FixedHead>>,
    /// Whether recharge, and evapotranspiration, stay in a cell that dries.
    fixed_cells: [bool; 2],
}

impl Model {
    /// Reads a model of any version from its name file. The `units` that are given take the place of the files' own; with
    /// neither, they are metres and days.
    pub fn read(name_file: &Path, units: Units<Option<f64>>) -> Result<Self, Error> {
        let model = Self::of(deck(name_file, false)?, units)?;
        Error::of_obstacles(&model.obstacles).map_or(Ok(model), Err)
    }

    /// The same, but leaves out what cannot be simulated and lists it as [obstacles](Self::obstacles).
    /// Its heads are then not MODFLOW's, until they are anchored to those.
    pub fn read_in_part(name_file: &Path, units: Units<Option<f64>>) -> Result<Self, Error> {
        Self::of(deck(name_file, true)?, units)
    }

    fn of(deck: Deck, units: Units<Option<f64>>) -> Result<Self, Error> {
        // In full, so that a package added to the deck cannot be left out here.
        let Deck {
            name_file,
            files,
            program,
            newton,
            tdis,
            dis,
            strt,
            npf,
            sto,
            hfb,
            lists,
            areal,
            gnc,
            advanced,
            multi_node,
            no_heads,
            mut warnings,
            mut obstacles,
        } = deck;
        let declared_units = Units { length: dis.length_unit, time: tdis.time_unit };
        let units = Units {
            length: units.length.or(declared_units.length).unwrap_or(1.0),
            time: units.time.or(declared_units.time).unwrap_or(DAY),
        };
        let periods = periods(&tdis, sto.as_ref(), units);
        let start = strt.scaled(dis.cells(), units.length);

        let (grid, origin) = grid::of(&dis, units.length)?;
        let mut aquifer = properties::aquifer(grid, &dis, &npf, units);
        let has_full_tensor = !aquifer.ghost_nodes.is_empty();
        aquifer.weighting = if newton { Weighting::Upstream } else { Weighting::Both };
        warnings.extend((!newton).then(|| properties::barrier_warning(&hfb, &npf)).flatten());
        let unconnected = advanced.reaches.iter().filter(|reach| reach.cell.is_none()).count();
        warnings.extend((unconnected > 0).then(|| {
            format!("{unconnected} reach(es) lie in no active cell, so they route their water and exchange none")
        }));
        aquifer.barriers = (hfb.into_iter().map(|hfb| properties::barrier(hfb, &aquifer, units)))
            .collect::<Result<_, _>>()
            .map_err(|why| Error::in_file(&name_file, Problem::Invalid(why)))?;
        aquifer.ghost_nodes.extend(gnc.iter().map(|it| GhostNode {
            cell: it.cells[0],
            neighbour: it.cells[1],
            contributor: it.contributor,
            weight: it.alpha,
        }));
        let (top, mut storage) =
            (aquifer.top.clone(), sto.map(|sto| properties::storage(sto, &aquifer, units)));
        if let Err(with) =
            thickstrt::apply(&thickstrt::cells(&dis, &npf), &start, &mut aquifer, storage.as_mut())
        {
            obstacles.push(Obstacle::in_file(&name_file, format_args!("THICKSTRT {with}")));
        }
        let has_lak3 = advanced.lakes.iter().any(|lake| lake.lak3_bottom.is_some());
        let fixed_cells =
            stresses::fixed_cells(&lists, &areal, &aquifer, has_lak3).unwrap_or_else(|| {
                obstacles.push(Obstacle::in_file(
                    &name_file,
                    "FIXED_CELL in only some packages of a kind",
                ));
                [false; 2]
            });
        let principal = &|cell| npf.principal(cell);
        let cells = openings::Cells { top: &top, principal, aquifer: &aquifer, units };
        let mut model = Self {
            network: network::Network::new(advanced, &cells),
            multi_node: multi_node::Wells::new(multi_node, &cells),
            period_ends: (periods.iter())
                .scan(0.0, |time, period| {
                    *time += period.length;
                    Some(*time)
                })
                .collect(),
            program,
            no_heads,
            has_places: !matches!(dis.plan, Plan::Unstructured { outlines: None, .. }),
            simulation_file: files[0].clone(),
            has_full_tensor,
            placement: dis.placement,
            crs: dis.crs,
            grid_file: dis.file,
            dry_from_the_start: Vec::new(),
            islands: Vec::new(),
            aquifer,
            storage,
            start,
            periods,
            origin,
            top,
            obstacles,
            warnings,
            units,
            declared_units,
            files,
            lists,
            areal,
            fixed_cells,
        };
        // The length of a steady step has no effect, unless on the stresses.
        let matters = |period: &Period| !period.steady || model.has_time_series();
        let adaptive =
            tdis.adaptive.into_iter().find(|it| model.periods.get(it.0).is_some_and(matters));
        model.obstacles.extend(adaptive.map(|it| it.1));
        let first = model.stresses(0, model.periods[0].spans(0.0).next().unwrap_or_default())?;
        model.leave_out_dry_cells(&first);
        model.find_islands(&first);
        model.warnings.extend(model.multi_node.warning());
        model.find_reference_heads();
        Ok(model)
    }

    fn find_islands(&mut self, first: &Stresses) {
        let listed = self.lists.iter().flat_map(|package| package.lists.all());
        let listed = listed.flat_map(|list| list.iter());
        let losses = first.evapotranspiration.iter().map(|loss| loss.cell);
        let occupied = listed.map(|entry| entry.cell).chain(first.occupied_cells()).chain(losses);
        if self.periods.iter().any(|period| period.steady) {
            self.islands = islands::find(&self.aquifer, &self.start, occupied);
        }
        self.warnings.extend((!self.islands.is_empty()).then(|| {
            format!(
                "{} cell(s) are joined to no boundary, so in a steady period they keep their starting \
                 heads, as in MODFLOW",
                self.islands.iter().map(Vec::len).sum::<usize>()
            )
        }));
    }

    fn leave_out_dry_cells(&mut self, first: &Stresses) {
        for fixed in &first.fixed_heads {
            self.start[fixed.cell] = fixed.head;
        }
        let aquifer = &mut self.aquifer;
        let is_dry = |&cell: &Cell| aquifer.has_dropped_out(cell, self.start[cell]);
        self.dry_from_the_start = aquifer.active_cells().filter(is_dry).collect();
        let fixed = self.lists.iter().filter(|package| package.kind == ListKind::Chd);
        let is_revived =
            (fixed.flat_map(|package| package.lists.all()).flat_map(|list| list.iter()))
                .any(|entry| self.dry_from_the_start.binary_search(&entry.cell).is_ok());
        if aquifer.grid.is_flat() && aquifer.rewetting.is_none() && !is_revived {
            self.dry_from_the_start.iter().for_each(|&cell| aquifer.active[cell] = false);
            let is_active = |cell: &Cell| aquifer.active[*cell];
            aquifer
                .ghost_nodes
                .retain(|it| [it.cell, it.neighbour, it.contributor].iter().all(is_active));
        } else {
            aquifer.starts_dry.clone_from(&self.dry_from_the_start);
        }
    }

    /// The stresses of a period, counted from 0, as their mean over a `span` of seconds.
    pub fn stresses(&self, period: usize, span: [f64; 2]) -> Result<Stresses, Error> {
        let progress = match self.periods.get(period).zip(self.period_ends.get(period)) {
            Some((own, end)) if own.length > 0.0 => 1.0 - (end - span[1]) / own.length,
            _ => 1.0,
        };
        let span = span.map(|seconds| seconds / self.units.time);
        let newton = self.aquifer.weighting == Weighting::Upstream;
        let step = stresses::TimeStep { period, span, progress, units: self.units, newton };
        let mut stresses = Stresses::default();
        stresses.recharge = vec![0.0; self.aquifer.grid.cells()];
        for package in &self.lists {
            step.add_list(package, &mut stresses)?;
        }
        for package in &self.areal {
            step.add_areal(package, &self.aquifer, &mut stresses)?;
        }
        [stresses.recharge_stays, stresses.evapotranspiration_stays] = self.fixed_cells;
        self.network.add(&step, &self.lists, &mut stresses)?;
        self.multi_node.add(&step, &self.aquifer, &self.top, &mut stresses);
        if self.periods.get(period).is_some_and(|period| period.steady) {
            islands::hold(&self.islands, &mut stresses);
        }
        if !self.dry_from_the_start.is_empty() {
            stresses.retain(|cell| self.aquifer.active[cell]);
        }
        Ok(stresses)
    }

    /// The last heads that MODFLOW saved in a period, counted from 0, in metres. A cell that is dry has
    /// the head of its bottom, and one that is inactive NaN.
    pub fn saved_heads(&self, file: &Path, period: usize) -> Result<Vec<f64>, Error> {
        /// MODFLOW writes 1e30 in an inactive cell, and -1e30 in a dry one.
        const NO_HEAD: f64 = 1e29;
        let cells = self.aquifer.grid.cells();
        let saved = match self.no_heads {
            Some(no_heads) => {
                legacy::read::saved_heads(file, &self.aquifer.active, period, no_heads)?
            }
            None => mf6::read::saved_heads(file, cells, period)?,
        };
        let head = |(head, &bottom): (f64, &f64)| match head {
            NO_HEAD.. => f64::NAN,
            _ if head <= -NO_HEAD => bottom,
            _ => head * self.units.length,
        };
        Ok(saved.into_iter().zip(&self.aquifer.bottom).map(head).collect())
    }

    /// Whether stresses can change within a period.
    pub fn has_time_series(&self) -> bool {
        self.lists.iter().any(|package| package.has_series)
            || self.areal.iter().any(|package| package.has_series)
            || self.network.packages.has_series
            || (self.multi_node.has_shutoffs()
                && self.periods.iter().any(|it| it.steady && it.steps > 1))
    }

    /// The largest `AUTO_FLOW_REDUCE` of the model's wells, or 0. MODFLOW-NWT has one even without wells.
    pub fn flow_reduction(&self) -> f64 {
        let is_upw = self.program == Program::Nwt && self.aquifer.weighting == Weighting::Upstream;
        let least = if is_upw { flow::Well::DEFAULT_FLOW_REDUCTION } else { 0.0 };
        self.lists.iter().map(|package| package.flow_reduction).fold(least, f64::max)
    }
}

fn deck(name_file: &Path, in_part: bool) -> Result<Deck, Error> {
    if legacy::read::is_name_file(name_file) {
        legacy::read::deck(name_file, in_part)
    } else {
        mf6::read::deck(name_file, in_part)
    }
}

/// Without STO every period is steady.
fn periods(tdis: &Tdis, sto: Option<&Sto>, units: Units) -> Vec<Period> {
    (tdis.periods.iter().enumerate())
        .map(|(index, period)| Period {
            length: period.perlen * units.time,
            steps: period.nstp,
            growth: period.tsmult,
            steady: sto.is_none_or(|sto| sto.steady_state.at(index) == Some(&true)),
        })
        .collect()
}
