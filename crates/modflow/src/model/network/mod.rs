//! The reaches, lakes, multi-aquifer wells and movers of a time step.

mod lakes;
mod segments;

use std::collections::HashMap;
use std::f64::consts::PI;

use flow::{
    Cell, Mover, MultiAquiferWell, Overflow, Provider, Reach, Receiver, Screen, SectionPoint,
    Split, Stresses, Term,
};

use super::conductivities::Conductances;
use super::openings::Cells;
use super::stresses::TimeStep;
use super::unsaturated::{Land, Runoff};
use crate::deck::{
    Advanced, ByPeriod, LakConnection, LakLake, ListKind, ListPackage, MawWell, MvrEnd, Priority,
    Setting, SfrReach, Status, UzfCell,
};
use crate::error::Error;
use crate::units::Units;

/// A well's rate falls to nothing over so many metres before its head limit.
const AT_LIMIT: f64 = 1e-4;

#[derive(Debug)]
pub(super) struct Network {
    pub packages: Advanced,
    /// The model's own principal conductivities in the cells that lakes and wells are open to.
    pub principal: HashMap<Cell, [f64; 3]>,
    conductances: Conductances,
    /// Of each UZF cell.
    lands: Vec<Land>,
}

impl Network {
    pub fn new(packages: Advanced, cells: &Cells<'_>) -> Self {
        let in_lakes = packages.lakes.iter().flat_map(|it| &it.connections).map(|it| it.cell);
        let in_wells = packages.wells.iter().flat_map(|it| &it.connections).map(|it| it.cell);
        let principal =
            in_lakes.chain(in_wells).map(|cell| (cell, (cells.principal)(cell))).collect();
        let land = |own: &UzfCell| {
            let cell = own.cell.unwrap_or_default();
            let top = own.uzf1.map_or(cells.top[cell], |it| it.top * cells.units.length);
            Land { top, area: cells.aquifer.grid.area(cell) }
        };
        let lands = packages.unsaturated.iter().map(land).collect();
        Self { conductances: Self::connect(&packages, cells, &[]), packages, principal, lands }
    }

    /// `on_beds` has a factor on the leakance in each cell, or is empty.
    pub fn connect(packages: &Advanced, cells: &Cells<'_>, on_beds: &[f64]) -> Conductances {
        let scaled = |it: &LakConnection| LakConnection {
            bedleak: it.bedleak * on_beds.get(it.cell).unwrap_or(&1.0),
            ..*it
        };
        let beds = |lake: &LakLake| {
            lake.connections.iter().map(|it| cells.bed(lake, &scaled(it))).collect()
        };
        let screens =
            |well: &MawWell| well.connections.iter().map(|it| cells.screen(well, it)).collect();
        Conductances {
            beds: packages.lakes.iter().map(beds).collect(),
            screens: packages.wells.iter().map(screens).collect(),
        }
    }

    /// Adds all to stresses that have the entries of the `lists`.
    pub fn add(
        &self,
        step: &TimeStep,
        lists: &[ListPackage],
        stresses: &mut Stresses,
    ) -> Result<(), Error> {
        let Advanced {
            reaches,
            sfr2,
            str,
            lakes,
            lake_steps,
            outlets,
            wells,
            unsaturated,
            uzf1,
            movers,
            has_series: _,
        } = &self.packages;
        let runoffs = step.add_unsaturated(unsaturated, uzf1, &self.lands, stresses)?;
        let is_by_segment = sfr2.is_some() || str.is_some();
        for reach in reaches {
            let reach = if is_by_segment { segments::idle() } else { step.reach(reach, reaches)? };
            stresses.reaches.push(reach);
        }
        str.iter().for_each(|package| step.fill_str(package, &mut stresses.reaches));
        if let Some(package) = sfr2 {
            step.fill_sfr2(package, reaches, &mut stresses.reaches)?;
        }
        let steps = lake_steps.at(step.period).copied().flatten();
        for (lake, beds) in lakes.iter().zip(&self.conductances.beds) {
            stresses.lakes.push(step.lake(lake, beds, steps)?);
        }
        for outlet in outlets {
            stresses.lakes[outlet.lakein].outlets.push(step.outlet(outlet)?);
        }
        for (well, screens) in wells.iter().zip(&self.conductances.screens) {
            stresses.multi_aquifer_wells.push(step.well(well, screens)?);
        }
        for (own, runoff) in unsaturated.iter().zip(&runoffs) {
            if let Some(to) = own.uzf1.and_then(|it| receiver(it.runoff_to?)) {
                move_runoff(runoff, to, Split::Fraction(1.0), stresses);
            }
        }
        let movers = movers.at(step.period).map_or(&[][..], Vec::as_slice);
        let listed = if movers.is_empty() { HashMap::new() } else { listed(lists, step.period) };
        for mover in movers {
            let Some(to) = receiver(mover.to) else { continue };
            let split = step.split(mover.mvrtype, mover.value);
            let from = match mover.from {
                MvrEnd::Listed(package, entry) => listed.get(&[package, entry]).copied(),
                MvrEnd::Reach(reach) => Some(Provider::Reach(reach)),
                MvrEnd::Well(well) => Some(Provider::MultiAquiferWell(well)),
                MvrEnd::Outlet(outlet) => {
                    let lake = outlets[outlet].lakein;
                    let earlier = outlets[..outlet].iter().filter(|it| it.lakein == lake);
                    Some(Provider::Outlet(lake, earlier.count()))
                }
                MvrEnd::Unsaturated(cell) => {
                    move_runoff(&runoffs[cell], to, split, stresses);
                    None
                }
                MvrEnd::Lake(_) => None,
            };
            stresses.movers.extend(from.map(|from| Mover::new(from, to, split)));
        }
        Ok(())
    }
}

fn receiver(end: MvrEnd) -> Option<Receiver> {
    match end {
        MvrEnd::Reach(reach) => Some(Receiver::Reach(reach)),
        MvrEnd::Lake(lake) => Some(Receiver::Lake(lake)),
        MvrEnd::Well(well) => Some(Receiver::MultiAquiferWell(well)),
        MvrEnd::Listed(..) | MvrEnd::Outlet(_) | MvrEnd::Unsaturated(_) => None,
    }
}

/// Only a fraction can be taken of each part of the runoff in turn. A rate is taken of the last.
fn move_runoff(runoff: &Runoff, to: Receiver, split: Split, stresses: &mut Stresses) {
    let Split::Fraction(share) = split else {
        return stresses
            .movers
            .extend(runoff.providers.last().map(|&it| Mover::new(it, to, split)));
    };
    stresses.movers.extend(runoff.providers.iter().map(|&from| Mover::new(from, to, split)));
    if let Receiver::Reach(reach) = to {
        stresses.reaches[reach].runoff += share * runoff.excess;
    } else if let Receiver::Lake(lake) = to {
        stresses.lakes[lake].inflow += share * runoff.excess;
    }
}

/// Each entry of a period that water can be moved from, by its package and its position there.
fn listed(lists: &[ListPackage], period: usize) -> HashMap<[usize; 2], Provider> {
    let term = |kind| match kind {
        ListKind::Wel => Some(Term::Wells),
        ListKind::Drn => Some(Term::Drains),
        ListKind::Riv => Some(Term::Rivers),
        ListKind::Ghb => Some(Term::GeneralHeads),
        ListKind::Chd | ListKind::Rch | ListKind::Evt | ListKind::Fhb | ListKind::Drt => None,
    };
    let packages = lists.iter().enumerate().map(|(at, it)| (at, it.kind, it.entries(period)));
    let mut packages: Vec<_> =
        packages.filter_map(|(at, kind, all)| Some((at, term(kind)?, all))).collect();
    // Graded drains have one more value, and come after the others.
    packages.sort_by_key(|(.., entries)| entries.first().map(|entry| entry.values.len()));
    let (mut counts, mut providers) = (HashMap::new(), HashMap::new());
    for (package, term, entries) in packages {
        for (position, entry) in entries.iter().enumerate() {
            let nth = *counts.entry((term, entry.cell)).and_modify(|nth| *nth += 1).or_insert(0);
            providers.insert([package, position], Provider::InCell(term, entry.cell, nth));
        }
    }
    providers
}

impl TimeStep {
    pub fn setting(&self, setting: &Setting) -> Result<f64, Error> {
        setting.at(self.period).map_or(Ok(0.0), |value| self.number(value))
    }

    fn status(&self, status: &ByPeriod<Status>, level: &Setting) -> Result<flow::Status, Error> {
        Ok(match status.at(self.period) {
            None | Some(Status::Active) => flow::Status::Active,
            Some(Status::Inactive) => flow::Status::Inactive,
            Some(Status::Constant) => flow::Status::Fixed(self.setting(level)? * self.units.length),
        })
    }

    fn split(&self, priority: Priority, value: f64) -> Split {
        let rate = value * self.units.rate();
        match priority {
            Priority::Fraction => Split::Fraction(value),
            Priority::Excess => Split::Excess(rate),
            Priority::Threshold => Split::Threshold(rate),
            Priority::UpTo => Split::UpTo(rate),
        }
    }

    fn reach(&self, given: &SfrReach, all: &[SfrReach]) -> Result<Reach, Error> {
        let (Units { length, time }, speed, rate) =
            (self.units, self.units.speed(), self.units.rate());
        let mut reach = Reach::default();
        (reach.cell, reach.gradient) = (given.cell, given.rgrd);
        [reach.length, reach.width, reach.bed_top, reach.bed_thickness] =
            [given.rlen, given.rwid, given.rtp, given.rbth].map(|value| value * length);
        reach.roughness =
            self.setting(&given.manning)? * time / (given.unit_conversion * length.cbrt());
        reach.bed_conductivity = self.setting(&given.bedk)? * speed;
        reach.inflow = self.setting(&given.inflow)? * rate;
        reach.runoff = self.setting(&given.runoff)? * rate;
        reach.rainfall = self.setting(&given.rainfall)? * speed;
        reach.evaporation = self.setting(&given.evaporation)? * speed;
        reach.status = self.status(&given.status, &given.stage)?;
        let point = |&[across, height, roughness]: &[f64; 3]| SectionPoint {
            across,
            height: height * length,
            roughness,
        };
        reach.section =
            given.cross_section.at(self.period).into_iter().flatten().map(point).collect();
        if let [only] = reach.section[..] {
            reach.width *= only.across;
        }
        for diversion in given.diversions.iter().flatten() {
            let split = self.split(diversion.cprior, self.setting(&diversion.flow)?);
            reach.diversions.push((diversion.reach, split));
        }
        // MODFLOW serves them in the order of the reaches that they feed.
        reach.diversions.sort_by_key(|diversion| diversion.0);
        for &next in &given.downstream {
            if reach.diversions.iter().all(|diversion| diversion.0 != next) {
                reach.downstream.push((next, self.setting(&all[next].upstream_fraction)?));
            }
        }
        Ok(reach)
    }

    fn well(&self, given: &MawWell, screens: &[Screen]) -> Result<MultiAquiferWell, Error> {
        let (length, period) = (self.units.length, self.period);
        let rate = -self.setting(&given.rate)? * self.units.rate();
        let mut well = MultiAquiferWell::new(rate, screens.to_vec());
        well.status = self.status(&given.status, &given.well_head)?;
        (well.start, well.has_seepage_faces) =
            (Some(self.setting(&given.strt)? * length), given.flow_correction);
        well.area = if given.has_storage { PI * (given.radius * length).powi(2) } else { 0.0 };
        let limit = given.head_limit.at(period).copied().flatten().map(|limit| limit * length);
        well.fading = match (limit, given.rate_scaling.at(period)) {
            (Some(limit), _) if rate < 0.0 => Some([limit - AT_LIMIT, limit]),
            (Some(limit), _) => Some([limit, limit + AT_LIMIT]),
            (None, scaling) => {
                scaling.map(|[pump, reach]| [pump * length, (pump + reach) * length])
            }
        };
        well.overflow =
            given.flowing_well.at(period).map(|[level, conductance, height]| Overflow {
                level: level * length,
                conductance: conductance * length * self.units.speed(),
                height: height * length,
            });
        Ok(well)
    }
}
