//! Reads a MODFLOW 6 simulation into a deck. Each package's reader has the package's name.

mod advanced;
mod areal;
mod arrays;
mod dis;
mod files;
mod gnc;
mod heads;
mod hfb;
mod ic;
mod lak;
mod lists;
mod maw;
mod mfsim;
mod mvr;
mod nam;
mod npf;
mod options;
mod series;
mod sfr;
mod sto;
mod tdis;
mod text;
mod uzf;

use std::path::Path;

pub(super) use dis::shape;
pub(super) use files::Files;
pub(crate) use heads::saved_heads;
use nam::{Boundary, Kind, NameFile};
pub(super) use series::{read_tas, read_ts};
pub(super) use text::{Line, Text, fortran_number};

use crate::deck::{Advanced, Deck, MultiNode, Program};
use crate::error::Error;

/// Follows `mfsim.nam` to every file that bears on heads. Unless the model may be read `in_part`,
/// its obstacles explain a failure better than what went wrong after them.
pub(crate) fn deck(simulation_file: &Path, in_part: bool) -> Result<Deck, Error> {
    let (files, text) = Files::open(simulation_file)?;
    read(&text, &files).map_err(|error| {
        Error::of_obstacles(&files.record.obstacles()).filter(|_| !in_part).unwrap_or(error)
    })
}

fn read(text: &Text, files: &Files) -> Result<Deck, Error> {
    let simulation = mfsim::read(text, files)?;
    let tdis = tdis::read(&simulation.tdis, files)?;
    let names = NameFile::read(&simulation.flow_model, files)?;
    let dis = dis::read(&names, files)?;
    let strt = ic::read(&names.required("IC6")?, &dis, files)?;
    let npf = npf::read(&names.required("NPF6")?, &dis, files)?;
    let periods = tdis.periods.len();
    let sto = names.optional("STO6")?.map(|text| sto::read(&text, &dis, periods, files));
    let sto = sto.transpose()?;
    let hfb = names.optional("HFB6")?.map(|text| hfb::read(&text, &dis, periods, files));
    let hfb = hfb.transpose()?.unwrap_or_default();

    let gnc = names.optional("GNC6")?.map(|text| gnc::read(&text, &dis, files));
    let gnc = gnc.transpose()?.unwrap_or_default();

    let (mut lists, mut areal, mut advanced) = (Vec::new(), Vec::new(), Advanced::default());
    let mut ends = mvr::Ends::default();
    for boundary in names.boundaries() {
        let Boundary { kind, name, text } = boundary?;
        let before = mvr::Counts::of(lists.len(), &advanced);
        match kind {
            Kind::List(kind) => {
                let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PERIOD"])?;
                match areal::read(kind, &blocks, &dis, files)? {
                    Some(package) => areal.push(package),
                    None => lists.push(lists::read(kind, &blocks, &dis, files)?),
                }
            }
            Kind::Sfr => sfr::read(&text, &dis, files, &mut advanced)?,
            Kind::Lak => lak::read(&text, &dis, files, &mut advanced)?,
            Kind::Uzf => uzf::read(&text, &dis, files, &mut advanced)?,
            Kind::Maw => maw::read(&text, &dis, files, &mut advanced)?,
        }
        ends.add(name, kind, [before, mvr::Counts::of(lists.len(), &advanced)]);
    }
    if let Some(text) = names.optional("MVR6")? {
        advanced.movers = mvr::read(&text, &ends, files)?;
    }
    Ok(Deck {
        name_file: simulation.flow_model.path.clone(),
        files: files.record.paths(),
        newton: names.newton,
        obstacles: files.record.obstacles(),
        program: Program::Mf6,
        warnings: Vec::new(),
        multi_node: MultiNode::default(),
        no_heads: None,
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
    })
}
