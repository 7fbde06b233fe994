//! The files of `export`.

use std::{fs, io};

use project::Model;

use super::formats::json::result_file;
use super::formats::page_file;
use super::output::{File, Output};
use crate::error::Error;
use crate::html;
use crate::results::{ExportResult, Run};

impl ExportResult {
    /// The files that `export` writes, beside those of the packages.
    pub const FILES: &[&str] = &["mfsim.nam", "model.prj", "report.html", "result.json"];

    /// Writes the model, which begins at the heads `start`, and gives the summary.
    pub fn write(
        &self,
        output: &Output,
        run: &Run,
        model: &Model,
        start: &[f64],
    ) -> Result<String, Error> {
        let named = self.files.iter().zip(&self.contents);
        let mut files: Vec<File<'_>> =
            named.map(|(name, text)| File::with_bytes(name, text)).collect();
        let copies = self.files.iter().skip(self.contents.len()).zip(&self.sources);
        files.extend(copies.map(|(name, source)| {
            // Not `fs::copy`, which would keep a source read-only.
            File::new(name, move |path| {
                Ok(io::copy(&mut fs::File::open(source)?, &mut fs::File::create(path)?)
                    .map(drop)?)
            })
        }));
        files.extend([
            page_file(run, || html::export::page(self, model, start)),
            result_file(run, self),
        ]);
        output.write(files)?;
        Ok(self.summary())
    }
}
