//! The files of `simulate`.

use project::Model;

use super::formats::csv::{csv_file, number, text};
use super::formats::hds::head_file;
use super::formats::json::result_file;
use super::formats::page_file;
use super::formats::raster::{even_copy, length_raster};
use super::formats::vector::{cells_file, contours_layer, geopackage};
use super::output::{File, Output};
use crate::error::Error;
use crate::html;
use crate::results::{History, Run, SimulateResult, reported_heads};
use crate::text::figures::DAY;

impl SimulateResult {
    /// The files that `simulate` can write.
    pub const FILES: &[&str] = &[
        "heads.tif",
        "heads.hds",
        "heads-even.tif",
        "heads-by-period.tif",
        "hydrographs.csv",
        "contours.gpkg",
        "cells.gpkg",
        "report.html",
        "result.json",
    ];

    /// Writes the [files](Self::FILES), and gives the summary.
    pub fn write(&self, output: &Output, run: &Run, model: &Model) -> Result<String, Error> {
        let map = html::simulate::map(self, model);
        let contours = [contours_layer(&map)];
        let by_period = self
            .history
            .iter()
            .flat_map(|history| history.heads.chunks(model.aquifer.grid.cells()));
        let bands: Vec<f64> = by_period.flat_map(|heads| reported_heads(model, heads)).collect();
        let mut files = vec![
            length_raster("heads.tif", model, &self.heads_m),
            head_file("heads.hds", model, &self.heads_m),
        ];
        if !contours[0].features.is_empty() {
            files.push(geopackage("contours.gpkg", model, &contours));
        }
        files.extend(cells_file(model, vec![("head", &self.heads_m)]));
        files.extend(even_copy("heads-even.tif", model, &self.heads_m));
        files.extend(self.history.iter().map(|history| hydrographs_file(history, model)));
        if !bands.is_empty() {
            files.push(length_raster("heads-by-period.tif", model, &bands));
        }
        files.extend([
            page_file(run, || html::simulate::page(self, model, &map)),
            result_file(run, self),
        ]);
        output.write(files)?;
        Ok(self.summary(model))
    }
}

fn hydrographs_file<'a>(history: &'a History, model: &'a Model) -> File<'a> {
    let date = |days: f64| model.timeline.as_ref()?.date(days * DAY);
    csv_file("hydrographs.csv", move |csv| {
        let points = history.hydrographs.iter();
        csv.push(text("time (d)"))?;
        let headers = points.clone().map(|point| text(format!("{} (m)", point.name)));
        csv.row(headers.chain(date(0.0).map(|_| text("date"))))?;
        for (step, &days) in history.times_d.iter().enumerate() {
            csv.push(number(days))?;
            let heads = points.clone().map(|point| number(point.head_m[step]));
            csv.row(heads.chain(date(days).map(text)))?;
        }
        Ok(())
    })
}
