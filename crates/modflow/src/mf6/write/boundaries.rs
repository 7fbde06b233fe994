//! The boundary packages: WEL, CHD, GHB, RIV, DRN, EVT and RCH.

use std::collections::BTreeMap;

use flow::{Cell, Drain, Stresses, Term};

use super::properties::Properties;
use super::text::{block, number};
use crate::error::ExportError;
use crate::units::DAY;

const RECHARGE_FILE: &str = "recharge.rch";
/// An array holds only one rate for each place, so layers take a list.
const LISTED_RECHARGE_FILE: &str = "cells.rch";
const EVAPOTRANSPIRATION_FILE: &str = "losses.evt";

/// The packages of the periods so far, by file name.
#[derive(Debug, Default)]
pub(super) struct Boundaries(BTreeMap<String, Package>);

#[derive(Debug, Default)]
struct Package {
    options: String,
    maxbound: usize,
    blocks: String,
    /// What the last block said; MODFLOW carries it on until the next.
    current: String,
}

/// What one package has in one period.
#[derive(Default)]
struct PeriodData {
    options: String,
    entries: Vec<String>,
}

impl Boundaries {
    /// `period` counts from 1.
    pub fn add_period(
        &mut self,
        period: usize,
        stresses: &Stresses,
        properties: &Properties<'_>,
    ) -> Result<(), ExportError> {
        let mut writer = PeriodWriter { properties, stresses, by_file: BTreeMap::new() };
        stresses.terms().try_for_each(|term| writer.write(term))?;
        // An empty block would not end an array, as it does a list.
        if stresses.recharge.is_empty() && self.0.contains_key(RECHARGE_FILE) {
            writer.recharge();
        }
        for (file, data) in &writer.by_file {
            self.0.entry(file.clone()).or_default().options.clone_from(&data.options);
        }
        for (file, package) in &mut self.0 {
            let entries = writer.by_file.remove(file).unwrap_or_default().entries;
            let content = entries.concat();
            if content != package.current {
                package.maxbound = package.maxbound.max(entries.len());
                package.blocks += &block(&format!("PERIOD {period}"), &content);
                package.current = content;
            }
        }
        Ok(())
    }

    /// Each file's name and text.
    pub fn into_files(self) -> impl Iterator<Item = (String, String)> {
        self.0.into_iter().map(|(file, package)| {
            let maxbound = format!("  MAXBOUND {}\n", package.maxbound);
            let dimensions = match file.as_str() {
                RECHARGE_FILE => String::new(),
                EVAPOTRANSPIRATION_FILE => block("DIMENSIONS", &(maxbound + "  NSEG 1\n")),
                _ => block("DIMENSIONS", &maxbound),
            };
            (file, block("OPTIONS", &package.options) + &dimensions + &package.blocks)
        })
    }
}

fn fixed_cell(stays: bool) -> String {
    if stays { "  FIXED_CELL\n" } else { "" }.to_owned()
}

/// Turns one period's stresses into lines of text.
struct PeriodWriter<'a> {
    properties: &'a Properties<'a>,
    stresses: &'a Stresses,
    by_file: BTreeMap<String, PeriodData>,
}

impl PeriodWriter<'_> {
    /// Writes the package of one budget term. The stresses say which terms they have, so a package
    /// that is not known here is refused, and never left out.
    fn write(&mut self, term: Term) -> Result<(), ExportError> {
        let (stresses, length) = (self.stresses, self.properties.length);
        let [speed, conductance, flow] = [1, 2, 3].map(|power| self.per_day(power));
        match term {
            Term::Recharge if self.properties.has_layers() => {
                let rates = stresses.recharge.iter().enumerate();
                for (cell, rate) in
                    rates.filter(|&(cell, &rate)| rate != 0.0 && self.properties.is_active(cell))
                {
                    self.add(LISTED_RECHARGE_FILE, cell, &[rate * speed]).options =
                        fixed_cell(stresses.recharge_stays);
                }
            }
            Term::Recharge => self.recharge(),
            Term::Wells => self.wells(),
            Term::FixedHeads => self.fixed_heads(),
            Term::Drains if !stresses.graded_drains.is_empty() => {
                return Err(ExportError { what: "a drain with a depth".to_owned() });
            }
            Term::Drains => self.drains("drains.drn", &stresses.drains),
            Term::Seepage => self.drains("seepage.drn", &stresses.seepage),
            Term::Inflows => {
                for inflow in &stresses.inflows {
                    self.add("inflows.wel", inflow.cell, &[inflow.rate * flow]);
                }
            }
            Term::GeneralHeads => {
                for general in &stresses.general_heads {
                    let values = [general.head / length, general.conductance * conductance];
                    self.add("general.ghb", general.cell, &values);
                }
            }
            Term::Rivers => {
                for river in &stresses.rivers {
                    let values =
                        [river.stage / length, river.conductance * conductance, river.bed / length];
                    self.add("rivers.riv", river.cell, &values);
                }
            }
            Term::Evapotranspiration => {
                for loss in &stresses.evapotranspiration {
                    let values = [loss.surface / length, loss.rate * speed, loss.depth / length];
                    self.add(EVAPOTRANSPIRATION_FILE, loss.cell, &values).options =
                        fixed_cell(stresses.evapotranspiration_stays);
                }
            }
            // These have parts that are described once.
            Term::Streams | Term::Lakes | Term::MultiAquiferWells => {}
            other => return Err(ExportError { what: format!("the package `{}`", other.name()) }),
        }
        Ok(())
    }

    /// The factor from metres to this power a second, to the written unit.
    fn per_day(&self, power: i32) -> f64 {
        DAY / self.properties.length.powi(power)
    }

    fn add(&mut self, file: &str, cell: Cell, values: &[f64]) -> &mut PeriodData {
        let values: String = values.iter().map(|&value| format!(" {}", number(value))).collect();
        let data = self.by_file.entry(file.to_owned()).or_default();
        data.entries.push(format!("  {}{values}\n", self.properties.cell_id(cell)));
        data
    }

    fn recharge(&mut self) {
        let (recharge, speed) = (&self.stresses.recharge, self.per_day(1));
        let array = self
            .properties
            .array("RECHARGE", |cell| recharge.get(cell).map_or(0.0, |rate| rate * speed));
        let data = PeriodData { options: "  READASARRAYS\n".to_owned(), entries: vec![array] };
        self.by_file.insert(RECHARGE_FILE.to_owned(), data);
    }

    /// Flow reduction is an option of a package, so each value of it has its own file.
    fn wells(&mut self) {
        for well in &self.stresses.wells {
            let (rate, reduction) = ([-well.rate * self.per_day(3)], well.fade);
            if reduction == 0.0 {
                self.add("wells.wel", well.cell, &rate);
            } else {
                self.add(&format!("wells-{reduction}.wel"), well.cell, &rate).options =
                    format!("  AUTO_FLOW_REDUCE {reduction}\n");
            }
        }
    }

    /// MODFLOW refuses a second fixed head in a cell; the last one counts.
    fn fixed_heads(&mut self) {
        let heads: BTreeMap<Cell, f64> =
            self.stresses.fixed_heads.iter().map(|fixed| (fixed.cell, fixed.head)).collect();
        for (cell, head) in heads {
            self.add("fixed.chd", cell, &[head / self.properties.length]);
        }
    }

    fn drains(&mut self, file: &str, drains: &[Drain]) {
        for drain in drains {
            let values =
                [drain.level / self.properties.length, drain.conductance * self.per_day(2)];
            self.add(file, drain.cell, &values);
        }
    }
}
