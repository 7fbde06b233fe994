//! Each kind of file that a folder of results can hold.

pub(super) mod csv;
pub(super) mod hds;
pub(super) mod json;
pub(super) mod raster;
pub(super) mod vector;

use super::output::File;
use crate::html::Page;
use crate::results::Run;

/// The page is built only when the file is, alongside the other files.
pub(super) fn page_file<'a>(run: &'a Run, page: impl Fn() -> Page + Send + Sync + 'a) -> File<'a> {
    File::new("report.html", move |path| Ok(std::fs::write(path, page().to_html(run))?))
}
