//! A whole model, put together from its packages.

use std::path::{Path, PathBuf};

use flow::{Aquifer, Cell, Period, Storage, Stresses, Weighting};

use crate::areal::ArealPackage;
use crate::files::Files;
use crate::lists::{Kind, ListPackage};
use crate::options::Options;
use crate::{Error, ground, simulation, thickness};

const BOUNDARIES: [(&str, Kind); 7] = [
    ("CHD6", Kind::FixedHead),
    ("WEL6", Kind::Well),
    ("RIV6", Kind::River),
    ("DRN6", Kind::Drain),
    ("GHB6", Kind::GeneralHead),
    ("RCH6", Kind::Recharge),
    ("EVT6", Kind::Evapotranspiration),
];
const OTHER_PACKAGES: [&str; 7] = ["DIS6", "NPF6", "IC6", "STO6", "HFB6", "OC6", "OBS6"];

/// A model's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units<T = f64> {
    /// Metres in its unit of length.
    pub length: T,
    /// Seconds in its unit of time.
    pub time: T,
}

/// Where a grid lies on the map.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    /// The map coordinates of the corner at the last row and first column.
    pub lower_left: [f64; 2],
    /// Anticlockwise about that corner, in degrees.
    pub rotation: f64,
}

/// A MODFLOW 6 model in SI units.
#[derive(Debug)]
#[non_exhaustive]
pub struct Model {
    /// The ground.
    pub aquifer: Aquifer,
    /// Storage, if the model has STO.
    pub storage: Option<Storage>,
    /// The starting heads.
    pub start: Vec<f64>,
    /// The stress periods.
    pub periods: Vec<Period>,
    /// Where the grid lies.
    pub placement: Placement,
    /// The units that the values were converted from.
    pub units: Units,
    /// The units that the files declare.
    pub declared_units: Units<Option<f64>>,
    /// The grid's file. A `.prj` beside it may hold the coordinate system.
    pub grid_file: PathBuf,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// Cells that start dry in a model without `NEWTON`. They stay out, and are made inactive.
    pub dry_from_the_start: Vec<Cell>,
    lists: Vec<ListPackage>,
    areal: Vec<ArealPackage>,
}

impl Model {
    /// Reads a simulation. The `units` that are given take the place of the files' own; with
    /// neither, they are metres and days.
    pub fn read(name_file: &Path, units: Units<Option<f64>>) -> Result<Self, Error> {
        let (files, simulation) = Files::open(name_file)?;
        let [timing, names] = simulation::read_name_file(&simulation, &files)?;
        let (mut periods, declared_time) = simulation::read_tdis(&timing, &files)?;
        let names = names.blocks("OPTIONS PACKAGES")?;
        let uses_newton = Options::of(&names, "NEWTON")?.has("NEWTON");
        let known = || BOUNDARIES.iter().map(|boundary| boundary.0).chain(OTHER_PACKAGES);
        if let Some(line) = names.lines("PACKAGES").find(|line| !known().any(|name| line.is(name)))
        {
            return Err(line.unsupported(format_args!(
                "the package {}",
                line.keyword().trim_end_matches('6')
            )));
        }
        let optional = |name: &str| {
            names
                .lines("PACKAGES")
                .find(|line| line.is(name))
                .map(|line| files.text(line, 1))
                .transpose()
        };
        let required = |name: &str| {
            optional(name)?.ok_or_else(|| names.text.missing(format_args!("the package {name}")))
        };

        let grid = required("DIS6")?;
        let ground::Discretisation { mut aquifer, placement, declared_length, shape } =
            ground::read_dis(&grid, units.length, &files)?;
        let units = Units {
            length: units.length.or(declared_length).unwrap_or(1.0),
            time: units.time.or(declared_time).unwrap_or(86_400.0),
        };
        periods.iter_mut().for_each(|period| period.length *= units.time);
        aquifer.weighting = if uses_newton { Weighting::Upstream } else { Weighting::Both };
        let start = ground::read_ic(&required("IC6")?, shape, units, &files)?;
        let fixed_thickness =
            ground::read_npf(&required("NPF6")?, &mut aquifer, shape, units, &files)?;
        let mut storage = optional("STO6")?
            .map(|text| ground::read_sto(&text, &aquifer, shape, units, &mut periods, &files))
            .transpose()?;
        if let Some(text) = optional("HFB6")? {
            aquifer.barriers = ground::read_hfb(&text, &aquifer, units, periods.len(), &files)?;
        }
        thickness::fix(&fixed_thickness, &start, &mut aquifer, storage.as_mut())
            .map_err(|with| names.text.unsupported(format_args!("THICKSTRT {with}")))?;

        let (mut lists, mut areal) = (Vec::new(), Vec::new());
        for line in names.lines("PACKAGES") {
            let Some(&(_, kind)) = BOUNDARIES.iter().find(|(name, _)| line.is(name)) else {
                continue;
            };
            let text = files.text(line, 1)?;
            let blocks = text.blocks("OPTIONS DIMENSIONS PERIOD")?;
            if matches!(kind, Kind::Recharge | Kind::Evapotranspiration)
                && blocks.lines("OPTIONS").any(|line| line.is("READASARRAYS"))
            {
                areal.push(ArealPackage::read(kind, &blocks, shape, &files)?);
            } else {
                lists.push(ListPackage::read(kind, &blocks, &aquifer, &files)?);
            }
        }
        let declared_units = Units { length: declared_length, time: declared_time };
        let (grid_file, files) = (grid.path, files.into_paths());
        let mut model = Self {
            aquifer,
            storage,
            start,
            periods,
            placement,
            units,
            declared_units,
            grid_file,
            files,
            dry_from_the_start: Vec::new(),
            lists,
            areal,
        };
        model.leave_out_dry_cells()?;
        Ok(model)
    }

    fn leave_out_dry_cells(&mut self) -> Result<(), Error> {
        let first_step = self.periods[0].spans(0.0).next().unwrap_or_default();
        for fixed in self.stresses(0, first_step)?.fixed_heads {
            self.start[fixed.cell] = fixed.head;
        }
        self.dry_from_the_start = self
            .aquifer
            .active_cells()
            .filter(|&cell| self.aquifer.has_dropped_out(cell, self.start[cell]))
            .collect();
        self.dry_from_the_start.iter().for_each(|&cell| self.aquifer.active[cell] = false);
        Ok(())
    }

    /// The stresses of a period, counted from 0, as their mean over a `span` of seconds.
    pub fn stresses(&self, period: usize, span: [f64; 2]) -> Result<Stresses, Error> {
        let (span, mut stresses) =
            (span.map(|seconds| seconds / self.units.time), Stresses::default());
        stresses.recharge = vec![0.0; self.aquifer.grid.cells()];
        self.lists
            .iter()
            .try_for_each(|package| package.apply(period, span, self.units, &mut stresses))?;
        self.areal.iter().try_for_each(|package| {
            package.apply(period, span, self.units, &self.aquifer, &mut stresses)
        })?;
        if !self.dry_from_the_start.is_empty() {
            stresses.retain(|cell| self.aquifer.active[cell]);
        }
        Ok(stresses)
    }

    /// The name, if it has one, of each well in a period's [stresses](Self::stresses).
    pub fn well_names(&self, period: usize) -> Vec<Option<String>> {
        self.lists.iter().flat_map(|package| package.well_names(period, &self.aquifer)).collect()
    }

    /// Whether stresses can change within a period.
    pub fn has_time_series(&self) -> bool {
        self.lists.iter().any(|package| package.has_series)
            || self.areal.iter().any(|package| package.has_series)
    }

    /// The largest `AUTO_FLOW_REDUCE` of the model's wells, or 0.
    pub fn fade(&self) -> f64 {
        self.lists.iter().map(|package| package.fade).fold(0.0, f64::max)
    }
}
