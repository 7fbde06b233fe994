//! What a workbook shows, where that differs from what it stores.

use super::*;
use crate::support::workbooks::{FORMATS, packed, parts, workbook};

const HEADER: &str = "name,x,y,rate (m3/d)\n";
const WELLS: &str = "A,500250,4000150,120.5\nB,500150,4000050,1250\n";

impl Site {
    /// Writes a workbook, and gives the option that makes it the table of wells.
    fn with_sheets(&self, format: &str, sheets: &[&str]) -> String {
        println!("{format}: {sheets:?}");
        self.scratch.write(&format!("book.{format}"), workbook(format, sheets));
        set("aquifer.wells", &format!("book.{format}"))
    }
}

#[test]
fn hidden_rows_are_read_with_a_warning_whose_remedy_leaves_them_out() {
    let site = Site::new();
    for format in FORMATS {
        let wells = site.with_sheets(format, &[&format!("{HEADER}!C,500350,4000250,70\n{WELLS}")]);
        let result = site.scratch.result(&format!("check project.toml {wells}"));
        assert_near(number(&result["flows"]["pumping"]), 1440.5, 1e-9);
        let warning = site.warnings(&wells);
        assert_says(&warning, &["hidden", "row 2 (\"C\")"]);
        assert_says(&site.gives_tidy_heads(&remedy_in(&warning)), &["left out 1 of 3 rows"]);
    }
}

#[test]
fn a_percentage_is_what_its_cell_shows() {
    let site = Site::new();
    let keys = |format| format!("{{ samples = \"book.{format}\", column = \"sy\" }}");
    for (format, header) in FORMATS.into_iter().flat_map(|it| [(it, "sy (%)"), (it, "sy")]) {
        site.with_sheets(format, &[&format!("x,y,{header}\n500250,4000150,7%")]);
        let option = set("aquifer.specific_yield", &keys(format));
        let result = site.scratch.result(&format!("check project.toml {option}"));
        let column = list(&result["columns"]).iter().find(|it| it["name"] == header).unwrap();
        assert_near(number(&column["mean"]), if header == "sy" { 0.07 } else { 7.0 }, 1e-12);
    }
}

#[test]
fn a_style_that_changes_what_a_cell_seems_to_say_is_warned_of() {
    let site = Site::new();
    for (code, font, phrase) in [
        ("0.0&quot; L/s&quot;", "", "a number format says L/s"),
        ("#,##0.0,", "", "is shown in thousands"),
        ("0", "<strike/>", "names are struck through"),
        ("#,##0.0&quot; m3/day&quot;", "", ""),
    ] {
        let mut parts = parts("xlsx", &[&format!("{HEADER}{WELLS}")]);
        parts.iter_mut().find(|part| part.0 == "xl/styles.xml").unwrap().1 = format!(
            "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='{code}'/></numFmts><fonts>\
             <font>{font}</font></fonts><cellXfs><xf numFmtId='164'/></cellXfs></styleSheet>"
        )
        .into();
        site.scratch.write("book.xlsx", packed("xlsx", &parts));
        let warning = site.gives_tidy_heads(&set("aquifer.wells", "book.xlsx"));
        assert!(warning.contains(phrase) && warning.is_empty() == phrase.is_empty(), "{warning}");
    }
}

#[test]
fn a_merged_cell_holds_in_each_row_and_the_sheet_with_the_columns_is_taken() {
    let scratch = small_siting_project();
    let plots = "x,y,owner\n500250,4000150,Mill";
    let plan = "layout,x,y,rate (m3/d)\na,500250,4000150,1\n^,500150,4000050,2\nb,500250,4000150,3";
    for format in FORMATS {
        scratch.write(&format!("plan.{format}"), workbook(format, &[plots, plan]));
        let result = scratch.result(&format!("compare project.toml plan.{format}"));
        let sizes = list(&result["layouts"]).iter().map(|layout| list(&layout["wells"]).len());
        assert_eq!(sizes.collect::<Vec<_>>(), [2, 1], "{format}");
    }
}

#[test]
fn a_merged_rate_is_warned_of_and_a_choice_of_sheets_is_refused() {
    let (site, tidy) = (Site::new(), format!("{HEADER}{WELLS}"));
    for format in FORMATS {
        let wells = site.with_sheets(format, &[&tidy.replace("1250", "^")]);
        assert_says(&site.warnings(&wells), &["\"rate (m3/d)\" has merged cells"]);
        let wells = site.with_sheets(format, &[&tidy, &tidy.replace("1250", "5")]);
        let refusal = site.scratch.run(&format!("check project.toml {wells}")).stderr;
        assert_eq!(site.gives_tidy_heads(&remedy_in(&refusal)), "");
    }
}

#[test]
fn a_row_of_formulas_with_no_stored_values_is_refused() {
    let site = Site::new();
    for format in ["xlsx", "ods"] {
        let wells = site.with_sheets(format, &[&format!("{HEADER}{WELLS}=,=,=,=")]);
        let command = format!("check project.toml {wells}");
        site.scratch.refuses(&command, 2, &["row 4", "formula has no stored value"]);
    }
}

#[test]
fn a_layout_on_the_command_line_takes_the_keys_that_its_refusal_names() {
    let (site, tidy) = (Site::new(), format!("{HEADER}{WELLS}"));
    site.with_sheets("xlsx", &[&tidy, &tidy.replace("1250", "5")]);
    site.scratch.edit("project.toml", "wells = \"wells.csv\"", "");
    let refusal = site.scratch.run("simulate project.toml --layout book.xlsx --out out").stderr;
    let keys = refusal.split('\'').find(|span| span.starts_with("{ file")).unwrap();
    assert_eq!(site.gives_tidy_heads(&format!("--layout {}", keys.replace(' ', "~"))), "");
}

#[test]
fn an_xls_workbook_shows_its_hidden_row_and_a_damaged_one_is_refused_plainly() {
    // The tidy wells with a hidden row between them, as xlwt writes them.
    let (site, mut bytes) = (Site::new(), include_bytes!("wells.xls").to_vec());
    let wells = set("aquifer.wells", "wells.xls");
    site.scratch.write("wells.xls", &bytes);
    let skipping = remedy_in(&site.warnings(&wells));
    assert_says(&site.gives_tidy_heads(&skipping), &["left out 1 of 3 rows"]);
    // A short record becomes a list of merged cells, on which calamine panics.
    bytes[1506] = 0xe5;
    site.scratch.write("wells.xls", &bytes);
    let run = site.scratch.run(&format!("check project.toml {wells}"));
    assert!(run.stderr.starts_with("error") && run.stderr.contains("damaged"), "{}", run.stderr);
}
