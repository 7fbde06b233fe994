//! Block-centred flow (BCF6), which gives transmissivity and leakance.

use super::arrays::Shape;
use super::cells::{Cells, Hydraulics, LayerType};
use super::format::Format;
use super::text::Input;
use crate::deck::{Array, CellAveraging};
use crate::error::Error;

/// By the tens of a layer's code.
const AVERAGINGS: [CellAveraging; 4] = [
    CellAveraging::Harmonic,
    CellAveraging::Arithmetic,
    CellAveraging::Logarithmic,
    CellAveraging::AmtLmk,
];

pub(super) fn read(input: &Input, cells: &mut Cells<'_>) -> Result<Hydraulics, Error> {
    let (reader, mut given) = (cells.reader, Hydraulics::default());
    let header = reader.numbers(input, 6, "the first line's six values")?;
    (given.hdry, given.wetting) =
        (header[1], (header[2] != 0.0).then(|| [header[3], header[4], header[5]]));
    (given.perched, given.storage_coefficient) = (true, true);

    let (nlay, mut codes) = (reader.shape[0], Vec::new());
    match Format::parse("(40I2)").filter(|_| !reader.is_free) {
        Some(format) => format.read(input, nlay, &"the layer types", &mut codes)?,
        None => codes = input.values(nlay, "the layer types")?,
    }
    for (layer, code) in codes.into_iter().enumerate() {
        let (tens, laycon) = (code as usize / 10, code as usize % 10);
        if !(code >= 0.0 && tens < AVERAGINGS.len() && laycon <= 3 && (laycon != 1 || layer == 0)) {
            return Err(input.error(format_args!("{code} is no type for layer {}", layer + 1)));
        }
        let is_convertible = laycon % 2 == 1;
        // Without a thickness, the last averaging is that of transmissivity.
        let averaging = AVERAGINGS[if is_convertible { tens } else { tens.min(2) }];
        given.layers.push(LayerType {
            icelltype: is_convertible.into(),
            dewaters: laycon >= 2,
            averaging,
        });
        given.legacy.has_open_top |= laycon == 1;
    }

    let trpy = reader.files.array(input, Shape::list(nlay), "TRPY")?;
    let (places, is_transient, mut leakances) = (reader.places(), cells.is_transient(), Vec::new());
    for (layer, kind) in given.layers.iter().enumerate() {
        let append = |values: &mut Vec<f64>, is_given: bool, name: &str| {
            if is_given {
                values.append(
                    &mut reader
                        .layer(input, format_args!("{name} of layer {}", layer + 1))?
                        .scaled(places, 1.0),
                );
            }
            values.resize((layer + 1) * places, 0.0);
            Ok::<_, Error>(())
        };
        let is_convertible = kind.icelltype > 0.0;
        append(&mut given.ss, is_transient, "Sf1")?;
        append(&mut given.k, true, if is_convertible { "HY" } else { "Tran" })?;
        append(&mut leakances, layer + 1 < nlay, "Vcont")?;
        append(&mut given.sy, is_transient && kind.dewaters, "Sf2")?;
        append(&mut given.wetdry, is_convertible && given.wetting.is_some(), "WETDRY")?;
        given.anisotropy.resize((layer + 1) * places, trpy.at(layer));
    }
    give_thickness(input, cells, &given)?;
    cells.admit_wettable(&given);
    for cell in cells.those(|cell| given.layers[cells.layer(cell)].icelltype == 0.0) {
        given.k[cell] /= cells.thickness(cell);
    }
    share_leakances(cells, &leakances, &mut given);
    given.legacy.wet_leakance = given.wetting.map(|_| Array::Values(leakances));
    Ok(given)
}

/// Only a layer of type 3 needs both its top and its bottom, so in others they may be anything.
fn give_thickness(input: &Input, cells: &mut Cells<'_>, given: &Hydraulics) -> Result<(), Error> {
    let kind = |cells: &Cells<'_>, cell| given.layers[cells.layer(cell)];
    let needs_both = |cell| kind(cells, cell).icelltype > 0.0 && kind(cells, cell).dewaters;
    cells.refuse(input, "the bottom is above the top", |cell| {
        needs_both(cell) && cells.thickness(cell) < 0.0
    })?;
    let flat = cells.those(|cell| needs_both(cell) && cells.thickness(cell) == 0.0);
    cells.leave_out(input, &flat, "have no thickness, and are left out as in MODFLOW");

    let flat = cells.those(|cell| cells.thickness(cell) <= 0.0 || cells.thickness(cell).is_nan());
    cells.warn(
        input,
        &flat,
        "have no thickness in DIS. Their heads do not need one, but depths there mean nothing",
    );
    for cell in flat {
        let is_unconfined = kind(cells, cell).icelltype > 0.0;
        let (top, bottom) = (&mut cells.levels.tops[cell], &mut cells.levels.bottoms[cell]);
        if is_unconfined {
            *top = cells.basic.strt[cell].max(*bottom + 1.0);
        } else {
            *bottom = *top - 1.0;
        }
    }
    Ok(())
}

/// Gives each cell the least vertical conductivity that its leakances allow, and leaves the rest of
/// each resistance to a confining bed.
fn share_leakances(cells: &Cells<'_>, leakances: &[f64], given: &mut Hydraulics) {
    let under = |cell: usize| cells.below(cell).map_or(0.0, |_| leakances[cell].max(0.0));
    let greatest = |cell: usize| under(cell).max(cells.above(cell).map_or(0.0, under));
    given.k33 = given.k.clone();
    for cell in cells.those(|cell| greatest(cell) > 0.0) {
        given.k33[cell] = greatest(cell) * cells.thickness(cell);
    }
    let bed = |cell: usize| match cells.below(cell).filter(|_| cells.is_active(cell)) {
        Some(_) if under(cell) == 0.0 => f64::INFINITY,
        Some(lower) => under(cell).recip() - 0.5 / greatest(cell) - 0.5 / greatest(lower),
        None => 0.0,
    };
    if given.layers.len() > 1 {
        given.beds = (0..cells.count()).map(bed).collect();
    }
}
