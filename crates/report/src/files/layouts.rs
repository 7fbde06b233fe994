//! Layouts of wells, as tables and as GIS layers.

use gis::{Feature, Geometry, Layer, Point, Value};
use project::Supply;

use super::formats::csv::{Column, csv_file, number, text, words};
use super::output::File;
use crate::results::{LayoutResult, WellResult};

pub(super) const WELL_COLUMNS: [Column<WellResult>; 15] = [
    ("name", |well| text(&well.name)),
    ("x", |well| number(well.x)),
    ("y", |well| number(well.y)),
    ("rate (m3/yr)", |well| number(well.rate_m3_per_year)),
    ("delivered (m3/yr)", |well| number(well.delivered_m3_per_year)),
    ("drawdown (m)", |well| number(well.drawdown_m)),
    ("tds (mg/L)", |well| number(well.tds_mg_per_l)),
    ("depth (m)", |well| number(well.depth_m)),
    ("lift (m)", |well| number(well.lift_m)),
    ("pipe (m)", |well| number(well.pipe_m)),
    ("status", |well| text(if well.existing { "existing" } else { "new" })),
    ("cost", |well| number(well.cost)),
    ("binding limits", |well| words(&well.binding_limits)),
    ("first layer", |well| number(well.first_layer as f64)),
    ("last layer", |well| number(well.last_layer as f64)),
];

/// A header as a GIS likes a field named: `rate (m3/yr)` becomes `rate_m3_per_year`.
fn field_name(header: &str) -> String {
    let spelt_out = header.to_lowercase().replace("/yr", "/year").replace('/', " per ");
    spelt_out.replace(['(', ')'], "").replace(' ', "_")
}

/// Many named layouts in one table, as `compare` reads them.
pub(super) fn layouts_file<'a>(name: &str, layouts: &'a [(&str, &LayoutResult)]) -> File<'a> {
    csv_file(name, move |csv| {
        csv.push(text("layout"))?;
        csv.row(WELL_COLUMNS.iter().map(|(header, _)| text(*header)))?;
        for (name, layout) in layouts {
            for well in &layout.wells {
                csv.push(text(*name))?;
                csv.row(WELL_COLUMNS.iter().map(|(_, value)| value(well)))?;
            }
        }
        Ok(())
    })
}

pub(super) fn wells_layer(name: &str, layouts: &[(&str, &LayoutResult)]) -> Layer {
    let feature = |layout: &str, well: &WellResult| Feature {
        geometry: Geometry::Points(vec![well.place()]),
        values: WELL_COLUMNS
            .iter()
            .map(|(_, value)| value(well))
            .chain([text(layout)])
            .map(Value::from)
            .collect(),
    };
    let features = layouts
        .iter()
        .flat_map(|(name, layout)| layout.wells.iter().map(|well| feature(name, well)))
        .collect();
    Layer {
        name: name.to_owned(),
        fields: WELL_COLUMNS
            .iter()
            .map(|(header, _)| *header)
            .chain(["layout"])
            .map(field_name)
            .collect(),
        features,
    }
}

pub(super) fn pipes_layer(supply: &Supply, layouts: &[(&str, &LayoutResult)]) -> Layer {
    let feature = |layout: &str, (well, ends): (&WellResult, [Point; 2])| Feature {
        geometry: Geometry::Lines(vec![ends.to_vec()]),
        values: [text(&well.name), number(well.pipe_m), text(layout)].map(Value::from).to_vec(),
    };
    let features = layouts
        .iter()
        .flat_map(|(name, layout)| layout.pipes(supply).map(|pipe| feature(name, pipe)))
        .collect();
    Layer {
        name: "pipes".to_owned(),
        fields: ["well", "length_m", "layout"].map(str::to_owned).to_vec(),
        features,
    }
}
