//! Reads a MODFLOW 6 simulation into a deck. Each package's reader has the package's name.

mod areal;
mod arrays;
mod dis;
mod files;
mod hfb;
mod ic;
mod lists;
mod mfsim;
mod nam;
mod npf;
mod options;
mod series;
mod sto;
mod tdis;
mod text;

use std::path::Path;

use files::Files;
pub use files::{find_file, is_name_file};
use nam::NameFile;
pub use text::fortran_number;

use crate::deck::Deck;
use crate::error::Error;

/// Follows `mfsim.nam` to every file that bears on heads.
pub(crate) fn deck(simulation_file: &Path) -> Result<Deck, Error> {
    let (files, text) = Files::open(simulation_file)?;
    let simulation = mfsim::read(&text, &files)?;
    let tdis = tdis::read(&simulation.tdis, &files)?;
    let names = NameFile::read(&simulation.flow_model, &files)?;
    let dis = dis::read(&names.required("DIS6")?, &files)?;
    let strt = ic::read(&names.required("IC6")?, &dis, &files)?;
    let npf = npf::read(&names.required("NPF6")?, &dis, &files)?;
    let periods = tdis.periods.len();
    let sto = names.optional("STO6")?.map(|text| sto::read(&text, &dis, periods, &files));
    let sto = sto.transpose()?;
    let hfb = names.optional("HFB6")?.map(|text| hfb::read(&text, &dis, periods, &files));
    let hfb = hfb.transpose()?.unwrap_or_default();

    let (mut lists, mut areal) = (Vec::new(), Vec::new());
    for boundary in names.boundaries() {
        let (kind, text) = boundary?;
        let blocks = text.blocks(&["OPTIONS", "DIMENSIONS", "PERIOD"])?;
        match areal::read(kind, &blocks, &dis, &files)? {
            Some(package) => areal.push(package),
            None => lists.push(lists::read(kind, &blocks, &dis, &files)?),
        }
    }
    let (name_file, newton) = (simulation.flow_model.path.clone(), names.newton);
    let files = files.into_paths();
    Ok(Deck { name_file, files, newton, tdis, dis, strt, npf, sto, hfb, lists, areal })
}
