//! Hydrogeologic units (HUF2). They are an obstacle, and their means over each whole cell stand in.

use super::cells::{Cells, Hydraulics, LayerType};
use super::parameters::{MOST_PARAMETERS, name};
use super::text::Input;
use crate::deck::{Array, CellAveraging, Cluster};
use crate::error::Error;

const PARAMETERS: [&str; 7] = ["HK", "HANI", "VK", "VANI", "SS", "SY", "SYTP"];

struct Unit {
    name: String,
    top: Array,
    thickness: Array,
    /// HGUHANI and HGUVANI. With 0, parameters give the anisotropy, and the vertical conductivity.
    anisotropies: [f64; 2],
}

pub(super) fn read(input: &Input, cells: &mut Cells<'_>) -> Result<Hydraulics, Error> {
    let (reader, mut given) = (cells.reader, Hydraulics::default());
    let mut line = input.line("the first line")?;
    line.integer("the budget's unit")?;
    given.hdry = line.number("HDRY")?;
    let units = line.count("NHUF", MOST_PARAMETERS, "hydrogeologic units")?;
    let parameters = line.count("NPHUF", MOST_PARAMETERS, "parameters")?;
    let layer = |kind: f64| LayerType {
        icelltype: (kind != 0.0).into(),
        dewaters: kind != 0.0,
        averaging: CellAveraging::Harmonic,
    };
    given.layers = input.values(reader.shape[0], "LTHUF")?.into_iter().map(layer).collect();
    let laywt = input.values(reader.shape[0], "LAYWT")?;
    if laywt.iter().any(|&wets| wets != 0.0) {
        given.wetting = input.values(3, "WETFCT, IWETIT and IHDWET")?.try_into().ok();
    }
    for wets in laywt {
        let wetdry = if wets == 0.0 { Array::ZERO } else { reader.layer(input, "WETDRY")? };
        given.wetdry.append(&mut wetdry.scaled(reader.places(), 1.0));
    }
    let units = read_units(input, cells, units)?;
    let parameters =
        reader.parameters.define(input, parameters, &PARAMETERS, |value, clusters| {
            let cluster = |_| {
                let mut line = input.line("a cluster")?;
                Ok((name(&mut line, "a unit's name")?, reader.parameters.cluster(line, value)?))
            };
            (0..clusters).map(cluster).collect::<Result<Vec<(String, Cluster)>, Error>>()
        })?;

    cells.admit_wettable(&given);
    let flat = cells.those(|cell| cells.thickness(cell) <= 0.0);
    cells.leave_out(input, &flat, "have no thickness, and are left out");
    let [mut k, mut k22, mut resistance, mut ss, mut sy] =
        std::array::from_fn(|_| vec![0.0; cells.count()]);
    for unit in &units {
        let [hk, hani, vk, vani, own_ss, own_sy] =
            ["HK", "HANI", "VK", "VANI", "SS", "SY"].map(|kind| {
                let mut values = vec![0.0; reader.places()];
                let clusters = parameters
                    .iter()
                    .filter(|it| it.kind == kind)
                    .flat_map(|it| &it.instances[0].1);
                clusters.filter(|it| it.0 == unit.name).for_each(|it| it.1.add_to(&mut values));
                values
            });
        for cell in cells.those(|_| true) {
            let (place, [own_hani, own_vani]) = (cell % reader.places(), unit.anisotropies);
            let (top, bottom) = (unit.top.at(place), unit.top.at(place) - unit.thickness.at(place));
            let share = (top.min(cells.levels.tops[cell]) - bottom.max(cells.levels.bottoms[cell]))
                / cells.thickness(cell);
            if share > 0.0 {
                let vani = if vani[place] > 0.0 { vani[place] } else { own_vani };
                k[cell] += share * hk[place];
                k22[cell] +=
                    share * hk[place] * if own_hani > 0.0 { own_hani } else { hani[place] };
                resistance[cell] +=
                    share / if own_vani == 0.0 { vk[place] } else { hk[place] / vani };
                ss[cell] += share * own_ss[place];
                sy[cell] += share * own_sy[place];
            }
        }
    }
    given.anisotropy =
        k.iter().zip(k22).map(|(&k, k22)| if k > 0.0 { k22 / k } else { 1.0 }).collect();
    given.k33 = resistance.into_iter().map(|it| if it > 0.0 { it.recip() } else { 0.0 }).collect();
    Ok(Hydraulics { k, ss, sy, perched: true, ..given })
}

fn read_units(input: &Input, cells: &Cells<'_>, count: usize) -> Result<Vec<Unit>, Error> {
    let unit = |_| {
        let name = name(&mut input.line("a unit's name")?, "its name")?;
        let top = cells.reader.layer(input, format_args!("the top of {name}"))?;
        let thickness = cells.reader.layer(input, format_args!("the thickness of {name}"))?;
        Ok(Unit { name, top, thickness, anisotropies: [1.0; 2] })
    };
    let mut units: Vec<Unit> = (0..count).map(unit).collect::<Result<_, Error>>()?;
    for _ in 0..count {
        let mut line = input.line("a unit's anisotropies")?;
        let own = name(&mut line, "a unit's name")?;
        let anisotropies = [line.number("HGUHANI")?, line.number("HGUVANI")?];
        let named = units.iter_mut().filter(|unit| own == "ALL" || unit.name == own);
        named.for_each(|unit| unit.anisotropies = anisotropies);
        if own == "ALL" {
            break;
        }
    }
    Ok(units)
}
