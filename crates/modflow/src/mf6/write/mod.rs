//! Writes a model that MODFLOW 6 runs as it is.

mod advanced;
mod boundaries;
mod levels;
pub(super) mod maw;
mod properties;
pub(crate) mod text;

use advanced::Advanced;
use boundaries::Boundaries;
use flow::{Aquifer, Layout, Period, Storage, Stresses};
use levels::LowLevels;
use maw::MawWells;
use properties::Properties;
use text::{block, number};

use crate::deck::Placement;
use crate::error::ExportError;
use crate::units::DAY;

/// How an exported `mfsim.nam` begins.
pub const EXPORT_HEADING: &str = "# Exported by wellfield.";

/// A model on its way to MODFLOW's files. Add the periods in order, then take the [files](Self::files).
#[derive(Debug)]
pub struct Export<'a> {
    properties: Properties<'a>,
    storage: Option<&'a Storage>,
    placement: Placement,
    periods: Vec<Period>,
    boundaries: Boundaries,
    advanced: Advanced,
    low_levels: LowLevels,
    maw: Option<String>,
}

impl<'a> Export<'a> {
    /// Lengths are written in feet if `in_feet`, and otherwise in metres. Time is in days.
    ///
    /// # Errors
    /// If the grid is not one of rows and columns.
    pub fn try_new(
        aquifer: &'a Aquifer,
        storage: Option<&'a Storage>,
        placement: Placement,
        in_feet: bool,
    ) -> Result<Self, ExportError> {
        let properties = Properties::new(aquifer, in_feet)?;
        let (periods, boundaries) = (Vec::new(), Boundaries::default());
        Ok(Self {
            properties,
            storage,
            placement,
            periods,
            boundaries,
            advanced: Advanced::default(),
            low_levels: LowLevels::default(),
            maw: None,
        })
    }

    /// Adds a stress period.
    ///
    /// # Errors
    /// If the stresses have a package that cannot be written. The period is then not added.
    pub fn try_add_period(
        &mut self,
        period: Period,
        stresses: &Stresses,
    ) -> Result<(), ExportError> {
        let advanced = self.advanced.check(stresses, &self.properties, self.periods.is_empty())?;
        self.boundaries.add_period(self.periods.len() + 1, stresses, &self.properties)?;
        self.advanced.add_period(self.periods.len() + 1, advanced);
        self.low_levels.add(stresses, self.properties.aquifer);
        self.periods.push(period);
        Ok(())
    }

    /// Adds a layout's wells that are open to several cells, from a `period` on, counted from 0.
    pub fn add_screened_wells(&mut self, layout: &Layout, period: usize) {
        let units = self.properties.units();
        let cell_id = &|cell| self.properties.cell_id(cell).to_string();
        self.maw = MawWells { layout, units, cell_id }.package(period, "");
    }

    /// What MODFLOW will make of the periods so far that it would not take as they are.
    pub fn warnings(&self) -> Vec<String> {
        self.low_levels.warnings(self.properties.newton)
    }

    /// Each file's name and text, `mfsim.nam` last. `start` holds the starting heads.
    pub fn files(self, start: &[f64]) -> Vec<(String, String)> {
        let Self { properties, storage, placement, periods, boundaries, advanced, low_levels, maw } =
            self;
        let [advanced, tables] = advanced.into_files();
        let has_lakes = advanced.iter().any(|(name, _)| name.ends_with(".lak"));
        let packages = [
            ("model.dis", Some(properties.dis(placement))),
            ("model.npf", Some(properties.npf())),
            ("model.ic", Some(properties.ic(start))),
            ("model.oc", Some(oc())),
            ("model.sto", storage.map(|storage| properties.sto(storage, &periods))),
            ("model.hfb", properties.hfb()),
            ("wells.maw", maw),
        ];
        let mut files: Vec<(String, String)> = (packages.into_iter())
            .filter_map(|(name, text)| Some((name.to_owned(), text?)))
            .chain(boundaries.into_files())
            .chain(advanced)
            .collect();
        let simulation = [
            ("model.nam", nam(properties.newton, files.iter().map(|(name, _)| name.as_str()))),
            ("model.tdis", tdis(&periods)),
            ("model.ims", ims(has_lakes)),
            ("mfsim.nam", mfsim(&low_levels)),
        ];
        files.extend(tables);
        files.extend(simulation.map(|(name, text)| (name.to_owned(), text)));
        files
    }
}

/// MODFLOW finds a lake's stage between its iterations, which can take thousands of them.
fn ims(has_lakes: bool) -> String {
    let most = if has_lakes { "OUTER_MAXIMUM 20000" } else { "OUTER_MAXIMUM 1000" };
    include_str!("solver.ims").replace("OUTER_MAXIMUM 1000", most)
}

fn oc() -> String {
    block("OPTIONS", "  HEAD FILEOUT model.hds\n")
        + &block("PERIOD 1", "  SAVE HEAD LAST\n  PRINT BUDGET LAST\n")
}

/// The extension of each of the `packages` is its type.
fn nam<'a>(newton: bool, packages: impl Iterator<Item = &'a str>) -> String {
    let listed: String = packages
        .map(|file| {
            let kind = file.rsplit('.').next().unwrap_or_default().to_uppercase();
            format!("  {kind}6 {file}\n")
        })
        .collect();
    block("OPTIONS", if newton { "  NEWTON\n" } else { "" }) + &block("PACKAGES", &listed)
}

fn tdis(periods: &[Period]) -> String {
    let lines: String = (periods.iter())
        .map(|period| {
            format!("  {} {} {}\n", number(period.length / DAY), period.steps, period.growth)
        })
        .collect();
    block("OPTIONS", "  TIME_UNITS days\n")
        + &block("DIMENSIONS", &format!("  NPER {}\n", periods.len()))
        + &block("PERIODDATA", &lines)
}

fn mfsim(low_levels: &LowLevels) -> String {
    let blocks = [
        ("OPTIONS", low_levels.option()),
        ("TIMING", "  TDIS6 model.tdis\n"),
        ("MODELS", "  GWF6 model.nam model\n"),
        ("EXCHANGES", ""),
        ("SOLUTIONGROUP 1", "  IMS6 model.ims model\n"),
    ];
    format!("{EXPORT_HEADING}\n{}", blocks.map(|(name, content)| block(name, content)).concat())
}

#[cfg(test)]
mod tests {
    use flow::{Grid, MultiAquiferWell};

    use super::*;

    const PLACEMENT: Placement = Placement { lower_left: [0.0; 2], rotation: 0.0 };

    #[test]
    fn stresses_that_cannot_be_written_are_refused_by_name() {
        let aquifer = Aquifer::uniform(Grid::uniform(1, 2, 1.0), 1.0, 0.0, 1.0);
        let mut export = Export::try_new(&aquifer, None, PLACEMENT, false).unwrap();
        let mut stresses = Stresses::default();
        stresses.recharge = vec![1e-8; 2];
        stresses.multi_aquifer_wells = vec![MultiAquiferWell::default()];
        let period = Period { length: DAY, steps: 1, growth: 1.0, steady: true };
        let error = export.try_add_period(period, &stresses).unwrap_err();
        assert!(error.to_string().contains("`multi_aquifer_wells`"), "{error}");
        assert!(export.files(&[1.0; 2]).iter().all(|(name, _)| !name.ends_with(".rch")));
    }

    #[test]
    fn a_grid_of_polygons_is_refused() {
        let corners = [[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]];
        let triangle = Grid::polygons(&corners, &[([1.0, 1.0], vec![0, 1, 2])]).unwrap();
        let aquifer = Aquifer::uniform(triangle, 1.0, 0.0, 1.0);
        let error = Export::try_new(&aquifer, None, PLACEMENT, false).unwrap_err();
        assert!(error.to_string().contains("without rows and columns"), "{error}");
    }
}
