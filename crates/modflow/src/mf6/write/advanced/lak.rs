//! Lakes (LAK).

use flow::{BedKind, Lake, LakeBed, OutletKind, StageRow, Status};

use super::{Described, refuse, status, table};
use crate::error::ExportError;
use crate::mf6::write::properties::Properties;
use crate::mf6::write::text::{block, number};

pub(super) const FILE: &str = "lakes.lak";
/// That of Manning's formula in a wide channel.
const MANNING: f64 = 5.0 / 3.0;

pub(super) fn describe(
    lakes: &[Lake],
    properties: &Properties<'_>,
) -> Result<Described, ExportError> {
    let (units, mut described) = (properties.units(), Described::default());
    let [mut data, mut connections, mut tables, mut outlets] =
        std::array::from_fn(|_| String::new());
    let (mut surfdep, mut outlet) = (0.0_f64, 0);
    for (lake, own) in lakes.iter().zip(1..) {
        if lake.lak3.is_some() || lake.beds.is_empty() {
            return refuse(
                "a lake that has no bed, or is of an older MODFLOW and has not been converted",
            );
        }
        data += &format!("  {own} {} {}\n", number(lake.start / units.length), lake.beds.len());
        for (bed, connection) in lake.beds.iter().zip(1..) {
            connections +=
                &format!("  {own} {connection} {}\n", self::connection(bed, properties)?);
            if matches!(bed.kind, BedKind::Floor { .. }) {
                surfdep = surfdep.max(bed.top - bed.bottom);
            }
        }
        if !lake.table.is_empty() {
            let row = |&StageRow { stage, volume, area, .. }: &StageRow| {
                vec![
                    stage / units.length,
                    volume / units.length.powi(3),
                    area / units.length.powi(2),
                ]
            };
            tables += &format!("  {own} TAB6 FILEIN lake-{own}.tab\n");
            described.tables.push((
                format!("lake-{own}.tab"),
                table(&Vec::from_iter(lake.table.iter().map(row))),
            ));
        }

        let mut set = |own: usize, keyword: &str, value| {
            described.settings.push((format!("{own} {keyword}"), value))
        };
        set(own, "STATUS", status(lake.status, "CONSTANT"));
        if let Status::Fixed(stage) = lake.status {
            set(own, "STAGE", number(stage / units.length));
        }
        // MODFLOW takes none of these under zero.
        for (keywords, [gain, loss], unit) in [
            (["RAINFALL", "EVAPORATION"], [lake.rainfall, lake.evaporation], units.speed()),
            (["INFLOW", "WITHDRAWAL"], [lake.inflow, lake.withdrawal], units.rate()),
        ] {
            set(own, keywords[0], number((gain.max(0.0) - loss.min(0.0)) / unit));
            set(own, keywords[1], number((loss.max(0.0) - gain.min(0.0)) / unit));
        }
        for given in &lake.outlets {
            outlet += 1;
            let to = given.to_lake.map_or(0, |lake| lake + 1);
            match given.kind {
                OutletKind::Specified(rate) => {
                    outlets += &format!("  {outlet} {own} {to} SPECIFIED 0 0 0 0\n");
                    set(outlet, "RATE", number(-rate / units.rate()));
                }
                // With a roughness and a slope of 1, the width is the whole coefficient.
                OutletKind::Rated { invert, coefficient, exponent: MANNING } => {
                    let width = coefficient * units.length.powf(MANNING) / units.rate();
                    outlets += &format!("  {outlet} {own} {to} MANNING 0 0 1 1\n");
                    set(outlet, "INVERT", number(invert / units.length));
                    set(outlet, "WIDTH", number(width));
                }
                _ => return refuse("a lake's outlet that is a weir"),
            }
        }
    }
    described.options = format!("  SURFDEP {}\n", number(surfdep / units.length));
    let dimensions = format!(
        "  NLAKES {}\n  NOUTLETS {outlet}\n  NTABLES {}\n",
        lakes.len(),
        described.tables.len()
    );
    let blocks = [
        ("DIMENSIONS", dimensions),
        ("PACKAGEDATA", data),
        ("CONNECTIONDATA", connections),
        ("TABLES", tables),
        ("OUTLETS", outlets),
    ];
    described.blocks =
        blocks.iter().filter(|it| !it.1.is_empty()).map(|it| block(it.0, &it.1)).collect();
    Ok(described)
}

/// MODFLOW puts the bed in series with a part of the cell, so its leakance is what that leaves.
fn connection(bed: &LakeBed, properties: &Properties<'_>) -> Result<String, ExportError> {
    let (aquifer, units, cell) = (properties.aquifer, properties.units(), bed.cell);
    let whole = [aquifer.top[cell], aquifer.bottom[cell]];
    let (kind, area, in_cell, shape) = match bed.kind {
        BedKind::Floor { .. } => {
            let half = 0.5 * (whole[0] - whole[1]) / aquifer.vertical_conductivity(cell);
            ("VERTICAL", aquifer.grid.area(cell), half, [0.0; 4])
        }
        BedKind::Side => {
            let within = [bed.top.min(whole[0]), bed.bottom.max(whole[1])];
            let [top, bottom] = if within[0] > within[1] { within } else { whole };
            let (width, conductivity) =
                (aquifer.grid.area(cell).sqrt(), aquifer.conductivity[cell]);
            let area = width * (top - bottom);
            let length = 0.5 * width.min(conductivity * area / bed.conductance);
            ("HORIZONTAL", area, length / conductivity, [bottom, top, length, width])
        }
        _ => return refuse("a lake that lies within a cell"),
    };
    let resistance = area / bed.conductance - in_cell;
    let leakance =
        if resistance > 0.0 { number(units.time / resistance) } else { "NONE".to_owned() };
    let shape = shape.map(|length| number(length / units.length)).join(" ");
    Ok(format!("{} {kind} {leakance} {shape}", properties.cell_id(cell)))
}
