//! Layer-property flow (LPF), and upstream weighting (UPW), which has the same input.

use super::cells::{Cells, Hydraulics, LayerType};
use super::parameters::MOST_PARAMETERS;
use super::text::Input;
use super::trace::Item;
use super::upw;
use crate::deck::CellAveraging;
use crate::error::Error;

/// By LAYAVG.
const AVERAGINGS: [CellAveraging; 3] =
    [CellAveraging::Harmonic, CellAveraging::Logarithmic, CellAveraging::AmtLmk];
const PARAMETERS: [&str; 7] = ["HK", "HANI", "VK", "VANI", "SS", "SY", "VKCB"];

pub(super) fn read(
    input: &Input,
    cells: &mut Cells<'_>,
    is_upw: bool,
) -> Result<Hydraulics, Error> {
    let (reader, mut given) = (cells.reader, Hydraulics::default());
    let mut line = input.line("the first line")?;
    line.integer("the budget's unit")?;
    given.hdry = line.number("HDRY")?;
    let parameters = line.count("the number of parameters", MOST_PARAMETERS, "parameters")?;
    if is_upw && line.optional_number().is_some_and(|iphdry| iphdry > 0.0) {
        given.legacy.dry_within = upw::DRY_WITHIN;
    }
    let options = line.keywords();
    let has = |option: &str| options.iter().any(|word| word == option);
    given.storage_coefficient = has("STORAGECOEFFICIENT");
    (given.variable_cv, given.perched) = (!has("CONSTANTCV"), !has("NOVFC"));
    given.legacy.cv_correction = !has("NOCVCORRECTION") && !has("NOVFC");

    let (nlay, places) = (reader.shape[0], reader.places());
    let flags = |name| input.values(nlay, name);
    let (laytyp, layavg) = (flags("LAYTYP")?, flags("LAYAVG")?);
    for (laytyp, layavg) in laytyp.into_iter().zip(layavg) {
        let unknown = || input.error(format_args!("LAYAVG is {layavg}, and not 0, 1 or 2"));
        let averaging =
            *AVERAGINGS.get(layavg as usize).filter(|_| layavg >= 0.0).ok_or_else(unknown)?;
        let icelltype = match laytyp {
            ..0.0 if has("THICKSTRT") => -1.0,
            ..0.0 if is_upw => 0.0,
            _ => (laytyp != 0.0).into(),
        };
        given.layers.push(LayerType { icelltype, dewaters: icelltype > 0.0, averaging });
    }
    let (chani, layvka, laywet) = (flags("CHANI")?, flags("LAYVKA")?, flags("LAYWET")?);
    if laywet
        .iter()
        .zip(&given.layers)
        .any(|(&wets, layer)| wets != 0.0 && (is_upw || !layer.dewaters))
    {
        return Err(input.error("LAYWET must be 0 in a confined layer, and in UPW"));
    } else if laywet.iter().any(|&wets| wets != 0.0) {
        given.wetting = input.values(3, "WETFCT, IWETIT and IHDWET")?.try_into().ok();
    }

    let parameters =
        reader.parameters.define(input, parameters, &PARAMETERS, |value, clusters| {
            let cluster = |_| {
                let mut line = input.line("a cluster")?;
                Ok((line.position("the layer", nlay)?, reader.parameters.cluster(line, value)?))
            };
            (0..clusters).map(cluster).collect::<Result<Vec<_>, Error>>()
        })?;
    let (is_transient, mut vkcb) = (cells.is_transient(), Vec::new());
    for (layer, kind) in given.layers.iter().enumerate() {
        // An array that parameters define has only a print flag here.
        let append = |values: &mut Vec<f64>, name: Option<&str>, otherwise: f64| {
            let what = format_args!("{} of layer {}", name.unwrap_or_default(), layer + 1);
            let same = |kind: &str| {
                Some(kind.replace("VANI", "VK")) == name.map(|it| it.replace("VANI", "VK"))
            };
            if parameters.iter().any(|it| same(&it.kind)) {
                let read = || input.values(1, format_args!("the print flag of {what}"));
                reader.files.traced(&input.path, read, |_| Item::Array(what.to_string(), None))?;
                values.resize((layer + 1) * places, 0.0);
                let own = parameters.iter().filter(|it| Some(&*it.kind) == name);
                let clusters = own.flat_map(|it| &it.instances[0].1).filter(|it| it.0 == layer);
                clusters.for_each(|it| it.1.add_to(&mut values[layer * places..]));
            } else if name.is_some() {
                values.append(&mut reader.layer(input, what)?.scaled(places, 1.0));
            }
            values.resize((layer + 1) * places, otherwise);
            Ok::<_, Error>(())
        };
        append(&mut given.k, Some("HK"), 0.0)?;
        append(&mut given.anisotropy, (chani[layer] <= 0.0).then_some("HANI"), chani[layer])?;
        append(&mut given.k33, Some(if layvka[layer] == 0.0 { "VK" } else { "VANI" }), 0.0)?;
        if is_transient {
            append(&mut given.ss, Some("SS"), 0.0)?;
            append(&mut given.sy, kind.dewaters.then_some("SY"), 0.0)?;
        }
        append(&mut vkcb, cells.levels.has_bed[layer].then_some("VKCB"), f64::INFINITY)?;
        append(&mut given.wetdry, (laywet[layer] != 0.0).then_some("WETDRY"), 0.0)?;
    }
    // MODFLOW takes a ratio for a conductivity when it looks for cells that conduct nothing. So those
    // stay in, and store what falls on them, unless a steady period leaves them without an equation.
    let of_none = if cells.steady.contains(&true) { 0.0 } else { f64::MIN_POSITIVE };
    for cell in (0..cells.count()).filter(|&cell| layvka[cells.layer(cell)] != 0.0) {
        given.k33[cell] =
            if given.k[cell] > 0.0 { given.k[cell] / given.k33[cell] } else { of_none };
    }
    cells.admit_wettable(&given);
    check_levels(input, cells, &given)?;
    if cells.levels.has_bed.contains(&true) {
        given.beds =
            (0..cells.count()).map(|cell| bed_resistance(cells, cell, vkcb[cell])).collect();
    }
    if is_upw {
        upw::apply(input, cells, &mut given)?;
    } else {
        start_above_the_top(input, cells, &mut given);
    }
    Ok(given)
}

fn check_levels(input: &Input, cells: &mut Cells<'_>, given: &Hydraulics) -> Result<(), Error> {
    let dis = cells.reader.files.required("DIS")?;
    let is_thickstrt = |cell| given.layers[cells.layer(cell)].icelltype < 0.0;
    let water = |cell: usize| cells.basic.strt[cell] - cells.levels.bottoms[cell];
    // A cell that conducts nothing is left out before its levels are looked at.
    let is_inverted = |cell| {
        given.k[cell] != 0.0 && (cells.thickness(cell) < 0.0 || cells.thickness(cell).is_nan())
    };
    cells.refuse(dis, "the bottom is above the top", is_inverted)?;
    cells.refuse(input, "THICKSTRT gives a negative thickness", |cell| {
        is_thickstrt(cell) && water(cell) < 0.0
    })?;
    let flat = cells
        .those(|cell| cells.thickness(cell) <= 0.0 || (is_thickstrt(cell) && water(cell) == 0.0));
    cells.leave_out(dis, &flat, "have no thickness, and are left out as in MODFLOW");
    Ok(())
}

fn bed_resistance(cells: &Cells<'_>, cell: usize, vkcb: f64) -> f64 {
    match cells.below(cell) {
        Some(_) if vkcb <= 0.0 => f64::INFINITY,
        Some(lower) => (cells.levels.bottoms[cell] - cells.levels.tops[lower]) / vkcb,
        None => 0.0,
    }
}

/// With THICKSTRT, LPF takes a starting head for the top even where it is higher. Other
/// conductivities do the same.
fn start_above_the_top(input: &Input, cells: &Cells<'_>, given: &mut Hydraulics) {
    let kind = |cell| given.layers[cells.layer(cell)];
    for cell in cells.those(|cell| {
        kind(cell).icelltype < 0.0 && cells.basic.strt[cell] > cells.levels.tops[cell]
    }) {
        if kind(cell).averaging == CellAveraging::AmtLmk {
            cells
                .reader
                .files
                .meet(input.obstacle("THICKSTRT with LAYAVG 2 and a head above the top"));
        }
        let stretch = (cells.basic.strt[cell] - cells.levels.bottoms[cell]) / cells.thickness(cell);
        given.k[cell] *= stretch;
        given.k33[cell] /= stretch;
    }
}
