//! The files of `site`.

use super::formats::csv::table_file;
use super::formats::json::site_result_file;
use super::formats::page_file;
use super::formats::raster::{even_copy, length_raster};
use super::formats::vector::{cells_file, contours_layer, geojson_files, geopackage};
use super::layouts::{WELL_COLUMNS, layouts_file, pipes_layer, wells_layer};
use super::output::Output;
use crate::context::ReportContext;
use crate::error::Error;
use crate::html;
use crate::results::{LayoutResult, Run, SiteResult, reported_heads};

impl SiteResult {
    /// The files that `site` can write.
    pub const FILES: &[&str] = &[
        "wells.csv",
        "alternatives.csv",
        "wells.gpkg",
        "wells.geojson",
        "pipes.geojson",
        "heads.tif",
        "drawdown.tif",
        "heads-even.tif",
        "drawdown-even.tif",
        "cells.gpkg",
        "report.html",
        "result.json",
    ];

    /// Writes the [files](Self::FILES), and gives the summary. `heads` are those with the layout
    /// pumping, and `existing` is the existing field, priced.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        context: ReportContext<'_>,
        heads: &[f64],
        existing: Option<&LayoutResult>,
    ) -> Result<String, Error> {
        let model = context.model;
        let heads = reported_heads(model, heads);
        let drawdown: Vec<f64> =
            (0..heads.len()).map(|cell| context.drawdown(&heads, cell)).collect();
        let (best, named) = ([("proposed", &self.layout)], self.named_alternatives());
        let alternatives: Vec<_> = named.iter().map(|(name, layout)| (&**name, *layout)).collect();
        let (wells, pipes) = (wells_layer("wells", &best), pipes_layer(context.supply, &best));
        let (geojson, (contours, map)) = rayon::join(
            || geojson_files(model, &[("wells.geojson", &wells), ("pipes.geojson", &pipes)]),
            || {
                let map = html::site::map(self, context, &heads, existing);
                (contours_layer(&map), map)
            },
        );
        let layers = [
            wells,
            pipes,
            contours,
            wells_layer("existing", existing.map(|existing| ("existing", existing)).as_slice()),
            wells_layer("alternatives", &alternatives),
        ];
        let mut files = geojson;
        files.extend(even_copy("heads-even.tif", model, &heads));
        files.extend(even_copy("drawdown-even.tif", model, &drawdown));
        files.extend(cells_file(model, vec![("head", &heads), ("drawdown", &drawdown)]));
        files.extend([
            table_file("wells.csv", &WELL_COLUMNS, &self.layout.wells),
            layouts_file("alternatives.csv", &alternatives),
            geopackage("wells.gpkg", model, &layers),
            length_raster("heads.tif", model, &heads),
            length_raster("drawdown.tif", model, &drawdown),
            page_file(run, || html::site::page(self, context, &map, existing)),
            site_result_file(run, self),
        ]);
        output.write(files)?;
        Ok(self.summary(context, existing))
    }
}
