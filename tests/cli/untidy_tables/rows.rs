//! Which rows hold data.

use super::*;

const HEADER: &str = "name,x,y,rate (m3/d)\n";
const A: &str = "500250,4000150,120.5\n";
const B: &str = "500150,4000050,1250\n";

#[test]
fn a_row_with_a_place_is_data_whatever_it_is_called() {
    let site = Site::new();
    for table in [
        format!("{HEADER}Total,{A}Sum,{B}"),
        format!("{HEADER}Mill,{A}Total Oil,{B}Total,,,1370.5\n"),
        format!("{HEADER}#1,{A}# 2,{B}"),
        format!("{HEADER}A,{A}Subtotal,,,120.5\nB,{B}Subtotal,,,1250\nGrand total,,,1370.5\n"),
        format!("{HEADER}A,{A}B,{B}Mean,500200,4000100,685.25\nSurveyed in the spring\n"),
    ] {
        assert_eq!(site.with_wells(table).gives_tidy_heads(""), "");
    }
}

#[test]
fn every_block_under_a_repeated_header_is_read() {
    let site = Site::new();
    for table in [
        format!("North\n{HEADER}A,{A}\nSouth field\n{HEADER}B,{B}"),
        format!("{HEADER}A,{A}\nname,x,y,rate (m3/d),owner\nB,500150,4000050,1250,Mill\n"),
        format!("{HEADER}A,{A}\nrate (m3/d),y,x\n1250,4000050,500150\n"),
    ] {
        assert_eq!(site.with_wells(table).gives_tidy_heads(""), "");
    }
    site.with_wells("x,y,rate (m3/d),,x,y,rate (m3/d)\n500250,4000150,1,,500150,4000050,2\n");
    site.scratch.refuses("check project.toml", 2, &["two columns \"x\"", "side by side"]);
    site.with_wells(format!("{HEADER}A,{A}\nname,x,y,rate (L/s)\nB,{B}"));
    site.scratch.refuses("check project.toml", 2, &["wells.csv, row 4", "second header"]);
}

#[test]
fn a_row_that_is_left_out_is_named() {
    let site = Site::new();
    for (table, phrase) in [
        (format!("C,{A}{HEADER}A,{A}B,{B}"), "above the header: row 1"),
        (format!("{HEADER}A,{A}B,{B}Total,,,1820\n"), "row 4: was left out as a total, but"),
        (format!("{HEADER}A,{A}# Old,{A}B,{B}"), "row 3: starts with #"),
        (format!("{HEADER}A,{A}B,{B}C 500250 4000150 7\n"), "row 4: has only one cell"),
        (format!("{HEADER}A,{A}Abandoned wells\nB,{B}"), "row 3: has only one cell"),
        (format!("{HEADER}A,{A}#REF!,#REF!,#REF!,#N/A\nB,{B}"), "row 3: holds only formulas"),
    ] {
        assert_says(&site.with_wells(table).gives_tidy_heads(""), &["wells.csv", phrase]);
    }
    assert_says(&site.with_wells(HEADER).warnings(""), &["wells.csv: has no rows"]);
}

#[test]
fn an_rdb_file_is_read_past_its_comments_and_its_row_of_formats() {
    let (site, comments) = (Site::new(), "# One of many lines, x, y; and so on\n".repeat(300));
    site.with_wells(format!(
        "{comments}site_no\tx\ty\tuse_va\n15s\t12n\t12n\t8n\n\
         01\t500250\t4000150\t120.5\n02\t500150\t4000050\t1250\n"
    ));
    let keys =
        r#"{ file = "wells.csv", columns = { rate = "use_va" }, units = { rate = "m3/d" } }"#;
    assert_eq!(site.gives_tidy_heads(&set("aquifer.wells", keys)), "");
}

#[test]
fn a_blank_between_spaces_is_warned_of() {
    let site = Site::new();
    site.with_wells("# x y rate(m3/d)\n500250 4000150 120.5\n500150 4000050 1250\n");
    assert_eq!(site.gives_tidy_heads(""), "");
    site.with_wells("x y rate(m3/d) depth\n500250 4000150 120.5 40\n500150 4000050      1250\n");
    assert_says(&site.gives_tidy_heads(""), &["row 3", "fewer values"]);
}
