//! Reads a model into a deck. Each package's reader has the package's name.

mod areal;
pub(super) mod arrays;
mod bas;
mod bcf;
mod binary;
mod cells;
mod chd;
mod dis;
mod fhb;
pub(super) mod files;
mod format;
mod georeference;
mod heads;
mod hfb;
mod huf;
mod lak;
pub(super) mod lists;
mod lpf;
mod mnw1;
mod mnw2;
pub(super) mod nam;
pub(super) mod parameters;
pub(super) mod reader;
mod records;
mod sfr;
mod stream;
pub(super) mod text;
pub(super) mod trace;
mod upw;
mod uzf;
mod wel;

use std::path::Path;

use cells::{Cells, Properties};
use dis::Discretisation;
use files::Files;
pub(crate) use heads::saved_heads;
pub(crate) use nam::is_name_file;
use parameters::Parameters;
use reader::Reader;
use text::Input;

use crate::deck::{Array, Deck, Dis, MultiNode, Placement, Plan};
use crate::error::{Error, Problem};

type Package = fn(&Input, &Reader<'_>, &mut Deck) -> Result<(), Error>;

/// In the order that they are read in, after the head-dependent lists.
const PACKAGES: [(&str, Package); 13] = [
    ("HFB6", hfb::read),
    ("WEL", wel::read),
    ("CHD", chd::read),
    ("FHB", fhb::read),
    ("RCH", areal::recharge),
    ("EVT", |input, reader, deck| areal::evapotranspiration("EVT", input, reader, deck)),
    ("ETS", |input, reader, deck| areal::evapotranspiration("ETS", input, reader, deck)),
    ("LAK", lak::read),
    ("SFR", sfr::read),
    ("STR", stream::read),
    ("UZF", uzf::read),
    ("MNW1", mnw1::read),
    ("MNW2", mnw2::read),
];

/// Follows a name file to every file that bears on heads. Unless the model may be read `in_part`,
/// its obstacles explain a failure better than what went wrong after them.
pub(crate) fn deck(name_file: &Path, in_part: bool) -> Result<Deck, Error> {
    let files = Files::open(name_file)?;
    read(&files).map_err(|error| {
        Error::of_obstacles(&files.record.obstacles()).filter(|_| !in_part).unwrap_or(error)
    })
}

/// The deck of the grid and its cells, and what the other packages are read with.
pub(super) fn aquifer(files: &Files) -> Result<(Deck, Reader<'_>), Error> {
    let input = files.required("DIS")?;
    let Discretisation { shape, length_unit, delr, delc, levels, tdis, steady } =
        dis::read(input, files)?;
    let mut reader = Reader {
        files,
        shape,
        periods: steady.len(),
        is_free: false,
        parameters: Parameters::default(),
    };
    let basic = bas::read(files.required("BAS6")?, &mut reader)?;
    reader.parameters = Parameters::read(files, reader.plan())?;
    let mut cells = Cells { reader: &reader, levels, basic, steady: &steady };
    let Properties { npf, sto, hfb, newton, hdry } = properties(files, &mut cells)?;
    let Cells { levels, basic, .. } = cells;

    let [nlay, nrow, ncol] = shape;
    let height = (0..nrow).map(|row| delc.at(row)).sum();
    let mut dis = Dis {
        file: input.path.clone(),
        length_unit,
        placement: Placement { lower_left: [0.0; 2], rotation: 0.0 },
        is_placed_by_upper_left: false,
        crs: None,
        nlay,
        plan: Plan::Rows { nrow, ncol, delr, delc },
        top: Array::Values(levels.tops[..nrow * ncol].to_vec()),
        tops: Some(Array::Values(levels.tops)),
        botm: Array::Values(levels.bottoms),
        idomain: Array::Values(basic.ibound.iter().map(|&it| (it != 0.0).into()).collect()),
    };
    georeference::place(&mut dis, input, files, height);
    let deck = Deck {
        name_file: files.names.input.path.clone(),
        files: Vec::new(),
        program: files.names.program(),
        lists: vec![chd::of_ibound(&basic)],
        no_heads: Some([basic.hnoflo, hdry]),
        strt: Array::Values(basic.strt),
        areal: Vec::new(),
        gnc: Vec::new(),
        advanced: Default::default(),
        multi_node: MultiNode {
            is_by_faces: files.names.package("BCF6").is_some(),
            ..MultiNode::default()
        },
        warnings: Vec::new(),
        obstacles: Vec::new(),
        newton,
        tdis,
        dis,
        npf,
        sto,
        hfb,
    };
    Ok((deck, reader))
}

fn properties(files: &Files, cells: &mut Cells<'_>) -> Result<Properties, Error> {
    let mut given =
        ["BCF6", "LPF", "UPW", "HUF2"].into_iter().filter(|it| files.names.package(it).is_some());
    let (Some(kind), None) = (given.next(), given.next()) else {
        let why = "it must name one flow package: BCF6, LPF or UPW".to_owned();
        return Err(Error::in_file(&files.names.input.path, Problem::Invalid(why)));
    };
    let input = files.required(kind)?;
    let hydraulics = match kind {
        "BCF6" => bcf::read(input, cells),
        "HUF2" => huf::read(input, cells),
        _ => lpf::read(input, cells, kind == "UPW"),
    }?;
    cells.properties(input, hydraulics)
}

fn read(files: &Files) -> Result<Deck, Error> {
    let (mut deck, reader) = aquifer(files)?;
    for kind in &lists::HEAD_DEPENDENT {
        if let Some(input) = files.package(kind.name)? {
            deck.lists.extend(kind.read(input, &reader, &deck.dis)?);
        }
    }
    for (kind, read) in PACKAGES {
        if let Some(input) = files.package(kind)? {
            read(input, &reader, &mut deck)?;
        }
    }
    deck.obstacles = files.record.obstacles();
    if let unused @ [first, ..] = &reader.parameters.unused()[..]
        && deck.obstacles.is_empty()
    {
        let count = unused.len();
        files.names.input.warn(format_args!(
            "{count} parameter(s) have a value, but no package uses them (the first is {first})"
        ));
    }
    Ok(Deck { files: files.record.paths(), warnings: files.warnings.take(), ..deck })
}
