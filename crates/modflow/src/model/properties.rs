//! The aquifer and its storage, from DIS, NPF, STO and HFB.

use flow::{Aquifer, Averaging, Barrier, Grid, HydraulicCharacteristic, Rewetting, Storage};

use super::tensor;
use crate::deck::{CellAveraging, Dis, Hfb, LegacyFlow, Npf, Rewet, Sto};
use crate::units::Units;

pub(super) fn aquifer(grid: Grid, dis: &Dis, npf: &Npf, units: Units) -> Aquifer {
    let (cells, length) = (0..dis.cells(), units.length);
    let mut aquifer = Aquifer::uniform(grid, 1.0, 0.0, 1.0);
    aquifer.active = cells.clone().map(|cell| dis.is_active(cell)).collect();
    aquifer.top = cells.clone().map(|cell| dis.top_of(cell) * length).collect();
    aquifer.bottom = cells.clone().map(|cell| dis.botm.at(cell) * length).collect();
    if dis.nlay > 1 {
        aquifer.passes_through = cells.map(|cell| dis.idomain.at(cell) < 0.0).collect();
    }
    apply_npf(npf, units, &mut aquifer);
    apply_legacy(&npf.legacy, units, &mut aquifer);
    aquifer
}

fn apply_legacy(legacy: &LegacyFlow, units: Units, aquifer: &mut Aquifer) {
    let LegacyFlow {
        bed_resistance,
        perching_levels,
        cv_correction,
        has_open_top,
        thickfact,
        dries_while_iterating,
        dry_within,
        wet_leakance: _,
    } = legacy;
    let cells = aquifer.grid.cells();
    if let Some(resistance) = bed_resistance {
        let bed = |cell| resistance.at(cell) * units.time * aquifer.vertical_conductivity(cell);
        let bed = |cell: usize| if aquifer.active[cell] { bed(cell) } else { 0.0 };
        aquifer.confining_beds = (0..cells).map(bed).collect();
    }
    if let Some(levels) = perching_levels {
        aquifer.perching_levels = levels.clone().scaled(cells, units.length);
    }
    aquifer.vertical_flow.unsaturated_passes = *cv_correction;
    aquifer.has_open_top = *has_open_top;
    aquifer.dries_while_iterating = *dries_while_iterating;
    aquifer.dry_within = dry_within * units.length;
    aquifer.rounding = thickfact.unwrap_or(aquifer.rounding);
}

fn averaging_of(averaging: CellAveraging) -> Averaging {
    match averaging {
        CellAveraging::Harmonic => Averaging::Harmonic,
        CellAveraging::Logarithmic => Averaging::Logarithmic,
        CellAveraging::AmtLmk => Averaging::LogarithmicConductivity,
        CellAveraging::AmtHmk => Averaging::HarmonicConductivity,
        CellAveraging::Arithmetic => Averaging::Arithmetic,
        CellAveraging::UpstreamHmk => Averaging::UpstreamHarmonic,
        CellAveraging::UpstreamLmk => Averaging::UpstreamLogarithmic,
    }
}

fn apply_npf(npf: &Npf, units: Units, aquifer: &mut Aquifer) {
    let &Npf {
        ref averaging,
        ref icelltype,
        thickstrt,
        k: _,
        ref k22,
        k22_over_k: _,
        k33: _,
        k33_over_k: _,
        variablecv,
        dewatered,
        perched,
        ref angle1,
        xt3d,
        ref rewet,
        legacy: _,
    } = npf;
    let cells = aquifer.grid.cells();
    aquifer.convertible = (0..cells)
        .map(|cell| icelltype.at(cell) > 0.0 || (icelltype.at(cell) < 0.0 && !thickstrt))
        .collect();
    // The convertible cells set the law of the whole mesh.
    let convertible = aquifer.active_cells().find(|&cell| aquifer.convertible[cell]);
    let layer = convertible.map_or(0, |cell| cell / aquifer.grid.cells_in_layer());
    aquifer.averaging = averaging_of(*averaging.get(layer).unwrap_or(&averaging[0]));
    if averaging.iter().any(|&other| other != averaging[0]) {
        aquifer.layer_averaging = averaging.iter().copied().map(averaging_of).collect();
    }
    aquifer.conductivity = (0..cells).map(|cell| npf.principal(cell)[0] * units.speed()).collect();
    let ratio = |cell: usize, axis: usize| npf.principal(cell)[axis] / npf.principal(cell)[0];
    aquifer.rewetting =
        rewet.as_ref().map(|Rewet { wetdry, wetfct, iwetit, ihdwet, is_legacy }| {
            let mut rewetting = Rewetting::new(wetdry.clone().scaled(cells, units.length));
            (rewetting.factor, rewetting.interval, rewetting.starts_from_threshold) =
                (*wetfct, *iwetit, *ihdwet);
            rewetting.is_from_solved_heads = *is_legacy;
            rewetting
        });
    if !aquifer.grid.is_flat() {
        aquifer.vertical_anisotropy = (0..cells).map(|cell| ratio(cell, 2)).collect();
        let flow = &mut aquifer.vertical_flow;
        (flow.variable, flow.dewatered, flow.perched) = (variablecv, dewatered, perched);
    }
    if k22.is_none() {
        return;
    }
    if let Some(angles) = angle1.as_ref().filter(|_| !aquifer.grid.is_rectilinear()) {
        aquifer.major_axis = (0..cells).map(|cell| angles.at(cell).to_radians()).collect();
    }
    for cell in 0..cells {
        let (major, ratio) = (aquifer.conductivity[cell], ratio(cell, 1));
        let [along_row, along_column] =
            match angle1.as_ref().filter(|_| aquifer.major_axis.is_empty()) {
                Some(angles) if xt3d => {
                    let [along_row, along_column, _] = tensor::components(ratio, angles.at(cell));
                    [along_row, along_column]
                }
                Some(angles) => ellipse_on_the_grid(ratio, angles.at(cell)),
                None => [1.0, ratio],
            };
        aquifer.conductivity[cell] = major * along_row;
        aquifer.anisotropy[cell] = along_column / along_row;
        if let Some(ratio) = aquifer.vertical_anisotropy.get_mut(cell) {
            *ratio /= along_row;
        }
    }
    if let Some(angles) = angle1.as_ref().filter(|_| xt3d && aquifer.grid.is_rectilinear()) {
        let components = |cell| tensor::components(ratio(cell, 1), angles.at(cell));
        aquifer.ghost_nodes = tensor::ghost_nodes(aquifer, components);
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
    let Sto { iconvert, ss, storage_coefficient, ss_confined_only, is_legacy, sy, steady_state: _ } =
        sto;
    let cells = aquifer.grid.cells();
    let mut storage = Storage::uniform(aquifer, 0.0, 0.0);
    storage.convertible = (0..cells).map(|cell| iconvert.at(cell) != 0.0).collect();
    storage.elastic_only_when_full = ss_confined_only;
    (storage.drains_without_limit, storage.elastic_by_last_saturation) = (is_legacy, is_legacy);
    storage.specific_yield = sy.scaled(cells, 1.0);
    for (cell, specific_storage) in storage.specific_storage.iter_mut().enumerate() {
        let thickness = aquifer.top[cell] - aquifer.bottom[cell];
        *specific_storage =
            ss.at(cell) / if storage_coefficient { thickness } else { units.length };
    }
    storage
}

/// The error says why there can be none.
pub(super) fn barrier(
    Hfb { cells, hydchr }: Hfb,
    aquifer: &Aquifer,
    units: Units,
) -> Result<Barrier, String> {
    if aquifer.grid.neighbours(cells[0]).all(|next| next != cells[1]) {
        let [first, second] = cells.map(|cell| cell + 1);
        return Err(format!(
            "HFB has a barrier between cells {first} and {second}, counted layer by layer, and the \
             second is not beside the first; correct it"
        ));
    }
    let characteristic = if hydchr > 0.0 {
        HydraulicCharacteristic::Leakance(hydchr / units.time)
    } else {
        HydraulicCharacteristic::Factor(-hydchr)
    };
    Ok(Barrier { cells, seal: characteristic })
}

/// Without `NEWTON`, MODFLOW 6.6 loses a barrier between convertible cells unless one has type 1.
pub(super) fn barrier_warning(barriers: &[Hfb], npf: &Npf) -> Option<String> {
    let is_lost = |barrier: &&Hfb| {
        let types = barrier.cells.map(|cell| npf.icelltype.at(cell));
        !types.contains(&1.0) && types.iter().any(|&it| it > 0.0 || (it < 0.0 && !npf.thickstrt))
    };
    let lost = barriers.iter().filter(is_lost).count();
    (lost > 0).then(|| {
        format!(
            "{lost} barrier(s) stand beside convertible cells whose ICELLTYPE is not 1. They are applied \
             here, but MODFLOW 6.6 passes over them and gives other heads; set ICELLTYPE to 1"
        )
    })
}
