//! A model's own multi-aquifer wells (MAW).

use std::f64::consts::PI;

use flow::{MultiAquiferWell, Screen, Status};

use super::{Described, refuse, status};
use crate::error::ExportError;
use crate::mf6::write::maw::{RADIUS, bottom_and_start};
use crate::mf6::write::properties::Properties;
use crate::mf6::write::text::{block, number};

pub(super) const FILE: &str = "model.maw";
/// Only with MEAN does MODFLOW take a screen's own ends. Its skin reaches out to so many radii.
const SKIN: f64 = 3.0;
/// How far under its screens the level can fall in a well without seepage faces, in metres.
const SUMP: f64 = 1000.0;

pub(super) fn describe(
    wells: &[MultiAquiferWell],
    properties: &Properties<'_>,
) -> Result<Described, ExportError> {
    let (units, mut described) = (properties.units(), Described::default());
    let (length, has_faces) =
        (|metres: f64| number(metres / units.length), wells[0].has_seepage_faces);
    let [mut data, mut connections] = [String::new(), String::new()];
    for (well, own) in wells.iter().zip(1..) {
        let is_plain = (well.area, well.overflow, well.start, &well.multi_node)
            == (0.0, None, None, &None)
            && well.has_seepage_faces == has_faces
            && well.fading.is_none_or(|[low, high]| low == high)
            && !matches!(well.status, Status::Fixed(_))
            && !well.screens.is_empty();
        if !is_plain {
            return refuse("the package `multi_aquifer_wells`");
        }
        let [bottom, start] = bottom_and_start(&well.screens);
        let bottom = length(if has_faces { bottom } else { bottom - SUMP });
        data += &format!(
            "  {own} {} {bottom} {} MEAN {}\n",
            length(RADIUS),
            length(start),
            well.screens.len()
        );
        for (&Screen { cell, conductance, top, bottom }, connection) in well.screens.iter().zip(1..)
        {
            let conductivity = conductance * (SKIN - 1.0) / (PI * (SKIN + 1.0) * (top - bottom));
            let (cell, conductivity) =
                (properties.cell_id(cell), number(conductivity / units.speed()));
            let [top, bottom, skin] = [top, bottom, SKIN * RADIUS].map(length);
            connections +=
                &format!("  {own} {connection} {cell} {top} {bottom} {conductivity} {skin}\n");
        }
        described.settings.extend([
            (format!("{own} STATUS"), status(well.status, "")),
            (format!("{own} RATE"), number(-well.rate / units.rate())),
            (
                format!("{own} HEAD_LIMIT"),
                well.fading.map_or("OFF".to_owned(), |it| format!("{:e}", it[0] / units.length)),
            ),
        ]);
    }
    described.options =
        format!("  NO_WELL_STORAGE\n{}", if has_faces { "  FLOW_CORRECTION\n" } else { "" });
    described.blocks = block("DIMENSIONS", &format!("  NMAWWELLS {}\n", wells.len()))
        + &block("PACKAGEDATA", &data)
        + &block("CONNECTIONDATA", &connections);
    Ok(described)
}
