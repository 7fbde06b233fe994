//! The aquifer and its storage, from DIS, NPF, STO and HFB.

use std::ops::Range;

use flow::{Aquifer, Averaging, Barrier, Grid, HydraulicCharacteristic, Storage};

use crate::deck::{CellAveraging, Dis, Hfb, Npf, Sto};
use crate::error::{Error, Problem};
use crate::units::Units;

/// What the side of a cell can be, in metres.
const CELL_SIDES: Range<f64> = 1e-9..1e9;

pub(super) fn aquifer(dis: Dis, npf: Npf, units: Units) -> Result<Aquifer, Error> {
    let (cells, length) = (dis.cells(), units.length);
    let active = (0..cells).map(|cell| dis.is_active(cell)).collect();
    let top = (0..cells).map(|cell| dis.top_of(cell) * length).collect();
    let (widths, heights) = (dis.delr.scaled(dis.ncol, length), dis.delc.scaled(dis.nrow, length));
    if !widths.iter().chain(&heights).all(|side| CELL_SIDES.contains(side)) {
        let found = Some("a size that is not".to_owned());
        let problem = Problem::Expected { expected: "DELR and DELC above zero", found };
        return Err(Error::in_file(&dis.file, problem));
    }
    let mut aquifer =
        Aquifer::uniform(Grid::new(widths, heights).with_layers(dis.nlay), 1.0, 0.0, 1.0);
    (aquifer.active, aquifer.top) = (active, top);
    if dis.nlay > 1 {
        aquifer.passes_through = (0..cells).map(|cell| dis.idomain.at(cell) < 0.0).collect();
    }
    aquifer.bottom = dis.botm.scaled(cells, length);
    apply_npf(npf, units, &mut aquifer);
    Ok(aquifer)
}

fn apply_npf(npf: Npf, units: Units, aquifer: &mut Aquifer) {
    let Npf {
        averaging,
        icelltype,
        thickstrt,
        k,
        k22,
        k22_over_k,
        k33,
        k33_over_k,
        variablecv,
        dewatered,
        perched,
        angle1,
    } = npf;
    let cells = aquifer.grid.cells();
    aquifer.averaging = match averaging {
        CellAveraging::Harmonic => Averaging::Harmonic,
        CellAveraging::Logarithmic => Averaging::Logarithmic,
        CellAveraging::AmtLmk => Averaging::LogarithmicConductivity,
        CellAveraging::AmtHmk => Averaging::HarmonicConductivity,
    };
    aquifer.convertible = (0..cells)
        .map(|cell| icelltype.at(cell) > 0.0 || (icelltype.at(cell) < 0.0 && !thickstrt))
        .collect();
    aquifer.conductivity = k.scaled(cells, units.speed());
    if aquifer.grid.layers() > 1 {
        let ratio = |cell: usize| match &k33 {
            Some(k33) if k33_over_k => k33.at(cell),
            Some(k33) => k33.at(cell) * units.speed() / aquifer.conductivity[cell],
            None => 1.0,
        };
        aquifer.vertical_anisotropy = (0..cells).map(ratio).collect();
        let flow = &mut aquifer.vertical_flow;
        (flow.variable, flow.dewatered, flow.perched) = (variablecv, dewatered, perched);
    }
    let Some(k22) = k22 else { return };
    for cell in 0..cells {
        let major = aquifer.conductivity[cell];
        let ratio = k22.at(cell) * if k22_over_k { 1.0 } else { units.speed() / major };
        let [along_row, along_column] = match &angle1 {
            Some(angles) => ellipse_on_the_grid(ratio, angles.at(cell)),
            None => [1.0, ratio],
        };
        aquifer.conductivity[cell] = major * along_row;
        aquifer.anisotropy[cell] = along_column / along_row;
        if let Some(ratio) = aquifer.vertical_anisotropy.get_mut(cell) {
            *ratio /= along_row;
        }
    }
}

/// The conductivity along a row and along a column, as shares of that along the major axis, which
/// lies at `degrees` to the rows. Without XT3D, MODFLOW takes the ellipse's value across each face.
fn ellipse_on_the_grid(minor_over_major: f64, degrees: f64) -> [f64; 2] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [(cos, sin), (sin, cos)]
        .map(|(major, minor)| 1.0 / (major * major + minor * minor / minor_over_major))
}

pub(super) fn storage(sto: Sto, aquifer: &Aquifer, units: Units) -> Storage {
    let Sto { iconvert, ss, storage_coefficient, ss_confined_only, sy, steady_state: _ } = sto;
    let cells = aquifer.grid.cells();
    let mut storage = Storage::uniform(aquifer, 0.0, 0.0);
    storage.convertible = (0..cells).map(|cell| iconvert.at(cell) != 0.0).collect();
    storage.elastic_only_when_full = ss_confined_only;
    storage.specific_yield = sy.scaled(cells, 1.0);
    for (cell, specific_storage) in storage.specific_storage.iter_mut().enumerate() {
        let thickness = aquifer.top[cell] - aquifer.bottom[cell];
        *specific_storage =
            ss.at(cell) / if storage_coefficient { thickness } else { units.length };
    }
    storage
}

pub(super) fn barrier(Hfb { cells, hydchr }: Hfb, units: Units) -> Barrier {
    let characteristic = if hydchr > 0.0 {
        HydraulicCharacteristic::Leakance(hydchr / units.time)
    } else {
        HydraulicCharacteristic::Factor(-hydchr)
    };
    Barrier { cells, seal: characteristic }
}
