//! What every page has: its head, the answer, sections, assumptions and the record of the run.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::results::Run;
use crate::text::table::Table;

/// The page may load nothing from anywhere.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// Longer tables are cut; the CSV files hold everything.
pub(super) const MOST_ROWS: usize = 400;

pub(crate) struct Page {
    /// What kind of report it is.
    kind: &'static str,
    /// The answer in plain words; the first sentence is the headline.
    lead: Vec<String>,
    figures: Vec<(String, String)>,
    sections: Vec<Markup>,
    assumptions: Vec<String>,
}

impl Page {
    pub fn new(kind: &'static str, lead: Vec<String>) -> Self {
        Self { kind, lead, figures: Vec::new(), sections: Vec::new(), assumptions: Vec::new() }
    }

    /// A key figure, shown large under the lead.
    pub fn figure(&mut self, label: &str, value: String) {
        self.figures.push((label.to_owned(), value));
    }

    pub fn section(&mut self, title: &str, content: Markup) {
        self.sections.push(html! { section { h2 { (title) } (content) } });
    }

    pub fn assume(&mut self, assumptions: impl IntoIterator<Item = String>) {
        self.assumptions.extend(assumptions);
    }

    /// The text of `report.html`.
    pub fn to_html(&self, run: &Run) -> String {
        // XML has no way to hold control characters, so a saved chart would not open.
        let is_control = |letter: char| letter.is_control() && letter != '\n';
        self.render(run).into_string().replace(is_control, " ").replace(" %", "\u{a0}%")
    }

    fn render(&self, run: &Run) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    link rel="icon" href="data:,";
                    title { (run.name) " – " (self.kind) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    header {
                        p.kind { (self.kind) }
                        h1 { bdi { (run.name) } }
                        @if let Some(description) = &run.description { p.muted { bdi { (description) } } }
                    }
                    main {
                        section.answer {
                            @for sentence in run.caveat().iter().chain(&self.lead).chain(&run.fit_statement()) { p { (sentence) } }
                            dl.figures { @for (label, value) in &self.figures { div { dt { (label) } dd { (value) } } } }
                        }
                        @if !run.warnings.is_empty() { section.warnings { h2 { "Warnings" } (bullets(&run.warnings)) } }
                        @for section in &self.sections { (section) }
                        @let assumptions = [&self.assumptions[..], &run.notes].concat();
                        @if !assumptions.is_empty() { section { h2 { "Assumptions" } (bullets(&assumptions)) } }
                        (record(run))
                    }
                    script { (PreEscaped(include_str!("page.js"))) }
                }
            }
        }
    }
}

/// As a shell needs it.
fn quoted(word: &str) -> std::borrow::Cow<'_, str> {
    let is_plain =
        word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"=.,_/-".contains(&byte));
    if is_plain { word.into() } else { shlex::try_quote(word).unwrap_or(word.into()) }
}

fn record(run: &Run) -> Markup {
    html! {
        section {
            h2 { "To repeat this run" }
            p {
                "wellfield " (run.version) ", command " code { (run.command) } ", seed " (run.seed)
                @for setting in &run.set { ", " code { "--set " (quoted(setting)) } }
                @if !run.options.is_empty() { ", " code { @for word in &run.options { (quoted(word)) " " } } }
                "." @if let Some(crs) = &run.crs { " Coordinates are in " (crs) "." }
            }
            dl.inputs { @for input in run.inputs.iter().take(MOST_ROWS) { div { dt { bdi { (input.path) } } dd { (input.sha256) } } } }
            p.muted { "Each input file is listed with its SHA-256 checksum." }
        }
    }
}

pub(crate) fn bullets(items: &[String]) -> Markup {
    html! { ul { @for item in items.iter().take(MOST_ROWS) { li { (prose(item)) } } } }
}

/// A message as a sentence, with what stands between backticks set as code.
pub(crate) fn prose(message: &str) -> Markup {
    let sentence = sentence(message);
    html! { @for (index, part) in sentence.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } } }
}

/// A message as a sentence. A first word that may be a file's or a well's name keeps its case.
fn sentence(message: &str) -> String {
    let first_word = message.split(' ').next().unwrap_or_default();
    let is_plain_word =
        first_word.bytes().all(|byte| byte.is_ascii_lowercase()) && !first_word.is_empty();
    let (first, rest) = message.split_at(usize::from(is_plain_word));
    format!("{}{rest}{}", first.to_ascii_uppercase(), if message.ends_with('.') { "" } else { "." })
}

impl maud::Render for Table {
    fn render(&self) -> Markup {
        let numeric: Vec<bool> =
            (0..self.headers.len()).map(|column| self.is_numeric(column)).collect();
        html! {
            div.scroll tabindex="0" { table {
                thead { tr { @for (header, &numeric) in self.headers.iter().zip(&numeric) { th.number[numeric] { (header) } } } }
                tbody { @for row in self.rows.iter().take(MOST_ROWS) {
                    tr { @for (cell, &numeric) in row.iter().zip(&numeric) { @if numeric { td.number { (cell) } } @else { td { bdi { (cell) } } } } }
                } }
            } }
            @if self.rows.len() > MOST_ROWS { p.muted { "The first " (MOST_ROWS) " of " (self.rows.len()) " rows." } }
        }
    }
}
