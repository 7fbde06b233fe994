//! The page of `export`.

use maud::html;
use project::Model;

use super::assumptions::flow_assumptions;
use super::page::Page;
use crate::map::Map;
use crate::results::{ExportResult, reported_heads};
use crate::summary::export::{changes, lead};

pub(crate) fn page(result: &ExportResult, model: &Model, start: &[f64]) -> Page {
    let mut page = Page::new("MODFLOW export", lead(result));
    if let changes @ [_, ..] = changes(result) {
        let list = html! { ul { @for change in changes { li { bdi { (change) } "." } } } };
        page.section("What differs from the model's own files", list);
    }
    page.section("Starting heads", html! { (Map::new(model, &reported_heads(model, start))) });
    page.section("Files", html! { p { (result.files.join(", ")) } });
    const SOLVED: &str = "a steady first period starts from wellfield's own heads, which MODFLOW then \
                          iterates on to its own closure";
    let solved = result.changes.is_none().then(|| SOLVED.to_owned());
    page.assume([flow_assumptions(model)].into_iter().chain(solved));
    page
}
