//! Movers (MVR).

use super::advanced::priority;
use super::files::Files;
use super::nam::Kind;
use super::options::Options;
use super::text::{Line, Text};
use crate::deck::{Advanced, ByPeriod, ListKind, Mvr, MvrEnd};
use crate::error::Error;

/// How long the deck's lists are.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    lists: usize,
    reaches: usize,
    lakes: usize,
    outlets: usize,
    wells: usize,
    unsaturated: usize,
}

impl Counts {
    pub fn of(lists: usize, all: &Advanced) -> Self {
        Self {
            lists,
            reaches: all.reaches.len(),
            lakes: all.lakes.len(),
            outlets: all.outlets.len(),
            wells: all.wells.len(),
            unsaturated: all.unsaturated.len(),
        }
    }
}

/// The packages by name, each with the counts before and after it.
#[derive(Default)]
pub(super) struct Ends(Vec<(String, Kind, [Counts; 2])>);

impl Ends {
    pub fn add(&mut self, name: String, kind: Kind, counts: [Counts; 2]) {
        self.0.push((name, kind, counts));
    }

    /// The end whose package is word `index`, or `None` if that is not among those that were read.
    fn at(&self, line: &Line<'_>, index: usize, provides: bool) -> Result<Option<MvrEnd>, Error> {
        let Some((_, kind, [before, after])) = self.0.iter().find(|it| line.has(index, &it.0))
        else {
            return Ok(None);
        };
        let entry = |count: fn(&Counts) -> usize| {
            let own =
                line.position(index + 1, count(after) - count(before), "an entry of that package");
            own.map(|own| count(before) + own)
        };
        Ok(Some(match kind {
            Kind::Sfr => MvrEnd::Reach(entry(|it| it.reaches)?),
            Kind::Maw => MvrEnd::Well(entry(|it| it.wells)?),
            Kind::Uzf => MvrEnd::Unsaturated(entry(|it| it.unsaturated)?),
            Kind::Lak if provides => MvrEnd::Outlet(entry(|it| it.outlets)?),
            Kind::Lak => MvrEnd::Lake(entry(|it| it.lakes)?),
            Kind::List(ListKind::Wel | ListKind::Drn | ListKind::Riv | ListKind::Ghb)
                if provides =>
            {
                MvrEnd::Listed(before.lists, line.count(index + 1, usize::MAX, "entries")? - 1)
            }
            Kind::List(_) => return Err(line.expected("a package that water can move by", index)),
        }))
    }
}

pub(super) fn read(text: &Text, ends: &Ends, files: &Files) -> Result<ByPeriod<Vec<Mvr>>, Error> {
    let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PACKAGES", "PERIOD"])?;
    let model = usize::from(Options::of(&blocks, &[], files).has("MODELNAMES"));
    let (provider, receiver) = (model, 2 + 2 * model);
    let mut periods = ByPeriod::default();
    for (period, block) in blocks.periods()? {
        let mut movers = Vec::new();
        files.for_each_line(block, |line| {
            let (mvrtype, [value]) = (priority(line, receiver + 2)?, line.numbers(receiver + 3)?);
            match (ends.at(line, provider, true)?, ends.at(line, receiver, false)?) {
                (Some(from), Some(to)) => movers.push(Mvr { from, to, mvrtype, value }),
                // It belongs to a package that is an obstacle already.
                _ if !files.record.obstacles().is_empty() => {}
                (from, _) => {
                    let index = if from.is_none() { provider } else { receiver };
                    return Err(line.expected("the name of a package in the name file", index));
                }
            }
            Ok(())
        })?;
        periods.set_from(period, movers);
    }
    Ok(periods)
}
