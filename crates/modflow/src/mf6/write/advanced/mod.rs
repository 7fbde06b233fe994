//! The packages whose parts are described once and then set by period: SFR, LAK and MAW, and MVR
//! between them.

mod lak;
mod maw;
mod sfr;

use std::collections::{BTreeMap, HashMap};

use flow::{Mover, Provider, Receiver, Split, Stresses};

use super::properties::Properties;
use super::text::{block, number};
use crate::error::ExportError;
use crate::units::Units;

/// A package as it stands in one period.
#[derive(Debug, Default)]
struct Described {
    options: String,
    /// Its blocks between the options and the periods.
    blocks: String,
    /// The files that those name, each with its text.
    tables: Vec<(String, String)>,
    /// Each by its number and keyword, such as "3 INFLOW", with its value.
    settings: Vec<(String, String)>,
}

#[derive(Debug)]
struct Package {
    first: Described,
    periods: String,
    /// MODFLOW keeps a setting until it is given again.
    settings: HashMap<String, String>,
}

/// The packages of the periods so far.
#[derive(Debug, Default)]
pub(super) struct Advanced {
    by_file: BTreeMap<&'static str, Package>,
    movers: String,
    /// What the last block of those said, and the most that any had.
    last_movers: (String, usize),
}

/// The same of one period, which is known to fit those before it.
pub(super) struct Checked(Vec<(&'static str, Described)>, Vec<String>);

fn refuse<T>(what: &str) -> Result<T, ExportError> {
    Err(ExportError { what: what.to_owned() })
}

fn status(status: flow::Status, fixed: &str) -> String {
    match status {
        flow::Status::Inactive => "INACTIVE",
        flow::Status::Fixed(_) => fixed,
        _ => "ACTIVE",
    }
    .to_owned()
}

/// The word for a split in SFR and in MVR, and its value.
fn split(split: Split, units: Units) -> Result<([&'static str; 2], String), ExportError> {
    let rate = |word, rate: f64| Ok(([word; 2], number(rate / units.rate())));
    match split {
        Split::Fraction(share) => Ok((["FRACTION", "FACTOR"], number(share))),
        Split::Excess(kept) => rate("EXCESS", kept),
        Split::Threshold(flow) => rate("THRESHOLD", flow),
        Split::UpTo(flow) => rate("UPTO", flow),
        other => refuse(&format!("the diversion {other:?}")),
    }
}

fn table(rows: &[Vec<f64>]) -> String {
    let line = |row: &Vec<f64>| {
        format!(" {}\n", String::from_iter(row.iter().map(|&it| format!(" {}", number(it)))))
    };
    block("DIMENSIONS", &format!("  NROW {}\n  NCOL {}\n", rows.len(), rows[0].len()))
        + &block("TABLE", &String::from_iter(rows.iter().map(line)))
}

fn mover(
    &Mover { from, to, split: share, .. }: &Mover,
    stresses: &Stresses,
    units: Units,
) -> Result<String, ExportError> {
    let from = match from {
        Provider::Reach(reach) => format!("SFR-1 {}", reach + 1),
        Provider::Outlet(lake, outlet) => {
            let earlier: usize = stresses.lakes[..lake].iter().map(|lake| lake.outlets.len()).sum();
            format!("LAK-1 {}", earlier + outlet + 1)
        }
        _ => return refuse("a mover from another package than SFR or LAK"),
    };
    let to = match to {
        Receiver::Reach(reach) => format!("SFR-1 {}", reach + 1),
        Receiver::Lake(lake) => format!("LAK-1 {}", lake + 1),
        _ => return refuse("a mover to another package than SFR or LAK"),
    };
    let ([_, kind], value) = split(share, units)?;
    Ok(format!("  {from} {to} {kind} {value}\n"))
}

impl Advanced {
    /// `is_first` says that no period has been added yet.
    pub fn check(
        &self,
        stresses: &Stresses,
        properties: &Properties<'_>,
        is_first: bool,
    ) -> Result<Checked, ExportError> {
        let Stresses { reaches, lakes, multi_aquifer_wells: wells, movers, .. } = stresses;
        let all = [
            (
                sfr::FILE,
                "streams whose beds or courses",
                (!reaches.is_empty()).then(|| sfr::describe(reaches, properties)),
            ),
            (
                lak::FILE,
                "lakes whose beds or outlets",
                (!lakes.is_empty()).then(|| lak::describe(lakes, properties)),
            ),
            (
                maw::FILE,
                "wells whose screens",
                (!wells.is_empty()).then(|| maw::describe(wells, properties)),
            ),
        ];
        let mut packages = Vec::new();
        for (file, what, described) in all {
            let (described, known) =
                (described.transpose()?, self.by_file.get(file).map(|it| &it.first));
            let [now, before] = [described.as_ref(), known]
                .map(|it| it.map(|it| (&it.options, &it.blocks, &it.tables)));
            if !is_first && now != before {
                return refuse(&format!("{what} change between periods"));
            }
            packages.extend(described.map(|described| (file, described)));
        }
        let movers = movers.iter().map(|it| mover(it, stresses, properties.units()));
        Ok(Checked(packages, movers.collect::<Result<_, _>>()?))
    }

    /// `period` counts from 1.
    pub fn add_period(&mut self, period: usize, Checked(packages, movers): Checked) {
        let name = format!("PERIOD {period}");
        for (file, mut first) in packages {
            let settings = std::mem::take(&mut first.settings);
            let new = Package { first, periods: String::new(), settings: HashMap::new() };
            let (package, mut lines) = (self.by_file.entry(file).or_insert(new), String::new());
            for (key, value) in settings {
                if package.settings.get(&key).map_or(value != "0", |known| *known != value) {
                    lines += &format!("  {key} {value}\n");
                    package.settings.insert(key, value);
                }
            }
            package.periods.extend((!lines.is_empty()).then(|| block(&name, &lines)));
        }
        let lines = movers.concat();
        if lines != self.last_movers.0 {
            self.movers += &block(&name, &lines);
            self.last_movers = (lines, movers.len().max(self.last_movers.1));
        }
    }

    /// Each file's name and text: those of the packages, and then those of their tables.
    pub fn into_files(self) -> [Vec<(String, String)>; 2] {
        let [mut packages, mut tables, mut ends] = [Vec::new(), Vec::new(), Vec::new()];
        for (file, Package { mut first, periods, .. }) in self.by_file {
            let name = format!("{}-1", file.rsplit('.').next().unwrap_or_default().to_uppercase());
            if self.movers.contains(&name) {
                first.options += "  MOVER\n";
                ends.push((name, String::new()));
            }
            packages.push((
                file.to_owned(),
                block("OPTIONS", &first.options) + &first.blocks + &periods,
            ));
            tables.append(&mut first.tables);
        }
        if !ends.is_empty() {
            let dimensions =
                format!("  MAXMVR {}\n  MAXPACKAGES {}\n", self.last_movers.1, ends.len());
            let ends: String = ends.iter().map(|end| format!("  {}\n", end.0)).collect();
            let blocks =
                [block("OPTIONS", ""), block("DIMENSIONS", &dimensions), block("PACKAGES", &ends)];
            packages.push(("model.mvr".to_owned(), blocks.concat() + &self.movers));
        }
        [packages, tables]
    }
}
