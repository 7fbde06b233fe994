//! Units and datums that a file states outside its headers' brackets.

use super::*;

const DECLARED: &str = r#"{ file = "wells.csv", units = { rate = "m3/d" } }"#;

#[test]
fn each_row_is_read_in_its_own_unit() {
    let site = Site::new();
    for header in ["unit", "Units", "rate_uom", "RateMeasureUnitCode", ""] {
        site.with_wells(format!(
            "x,y,rate,{header}\n500250,4000150,120.5,m3/d\n500150,4000050,1.25,ML/d\n"
        ));
        assert_eq!(site.gives_tidy_heads(""), "");
        let command = format!("check project.toml {}", set("aquifer.wells", DECLARED));
        site.scratch.refuses(&command, 2, &["row 3", "says \"ML/d\"", "given in m3/d"]);
    }
    site.with_wells("x,y,rate,unit\n500250,4000150,120.5,m3/d\n500150,4000050,1250,\n");
    site.scratch.refuses("check project.toml", 2, &["row 3", "has no unit"]);
}

#[test]
fn a_unit_in_a_title_or_a_chosen_header_is_checked_against_the_project() {
    let (site, rows) = (Site::new(), "500250,4000150,120.5\n500150,4000050,1250\n");
    let declared = set("aquifer.wells", DECLARED);
    for title in ["Town wells (gpm)", "# Units: gpm", "All rates in gpm."] {
        site.with_wells(format!("{title}\nx,y,rate\n{rows}"));
        assert_says(&site.gives_tidy_heads(&declared), &["wells.csv", "says gpm", "in m3/d"]);
    }
    for title in ["Rates in cubic metres per day", "Wells in Kent (2019), depths in ft"] {
        site.with_wells(format!("{title}\nx,y,rate\n{rows}"));
        assert_eq!(site.gives_tidy_heads(&declared), "");
    }
    site.with_wells(format!("x,y,AVG_GPM\n{rows}"));
    let chosen = DECLARED.replace("units", r#"columns = { rate = "AVG_GPM" }, units"#);
    assert_says(&site.gives_tidy_heads(&set("aquifer.wells", &chosen)), &["says GPM"]);
}

#[test]
fn a_row_of_units_may_hold_labels_and_is_checked_against_the_header() {
    let (site, rows) = (Site::new(), "A,500250,4000150,120.5,\nB,500150,4000050,1250,\n");
    site.with_wells(format!("name,x,y,rate,drilled\nUnits,-,-,m3/d,yyyy-mm-dd\n{rows}"));
    assert_eq!(site.gives_tidy_heads(""), "");
    site.with_wells(format!("name,x,y,rate (m3/d),drilled\n,m,m,L/s,\n{rows}"));
    assert_says(&site.gives_tidy_heads(""), &["\"rate (m3/d)\"", "row 2 says L/s"]);
}

#[test]
fn millions_in_lower_case_are_read_with_a_warning() {
    let site = Site::new();
    site.with_wells("x,y,rate (mm3/d)\n500250,4000150,0.0001205\n500150,4000050,0.00125\n");
    assert_says(&site.gives_tidy_heads(""), &["mm3/d was read with M for million"]);
    let scratch = small_siting_project();
    scratch.edit("project.toml", "300 m3/d", "0.3 mL/d");
    let warning = scratch.succeed("check project.toml").stderr;
    assert_says(&warning, &["supply.demand", "mL/d was read with M for million"]);
}

#[test]
fn levels_from_two_datums_are_warned_of() {
    let site = Site::new();
    site.scratch.write("heads.csv", "x,y,head (m AOD)\n500050,4000250,40\n");
    assert_eq!(site.gives_tidy_heads(&set("aquifer.top", "50 m ODN")), "");
    site.scratch.write("heads.csv", "x,y,head (m NGVD29)\n500050,4000250,40\n");
    let warning = site.gives_tidy_heads(&set("aquifer.top", "50 m NAVD88"));
    assert_says(&warning, &["heads.csv", "NGVD", "aquifer.top", "NAVD"]);
    site.scratch.write("heads.csv", "x,y,head (m),vertical datum\n500050,4000250,40,NGVD 29\n");
    assert_says(&site.gives_tidy_heads(&set("aquifer.top", "50 m NAVD88")), &["NGVD", "NAVD"]);
}

#[test]
fn a_header_s_unit_is_checked_against_the_rest_of_its_file() {
    let site = Site::new();
    let table = "x,y,rate (m3/d)\n500250,4000150,120.5\n500150,4000050,1250\n";
    for (text, phrase) in [
        (format!("{table}Note: all rates in gpm\n"), "says gpm"),
        (format!("m,m,L/s\n{table}"), "says L/s"),
        (format!("In thousands of m3/d\n{table}"), "says thousands of m3/d"),
        (format!("Pumping in thousands\n{table}"), "factor = 1000"),
    ] {
        assert_says(&site.with_wells(text).gives_tidy_heads(""), &[phrase]);
    }
    for title in ["Converted from rates in gpm", "Rates in cubic metres per day; depths in ft"] {
        assert_eq!(site.with_wells(format!("{title}\n{table}")).gives_tidy_heads(""), "");
    }
}

#[test]
fn a_column_of_units_that_is_not_followed_is_warned_of() {
    let site = Site::new();
    let with = |header: &str, unit: &str| {
        site.with_wells(format!(
            "x,y,{header},rate (m3/d)\n500250,4000150,{unit},120.5\n500150,4000050,{unit},1250\n"
        ))
    };
    assert_says(&with("measured in", "gpm").gives_tidy_heads(""), &["says gpm"]);
    assert_eq!(with("xy units", "metres").gives_tidy_heads(""), "");
    let remedy = remedy_in(&with("xy units", "km").gives_tidy_heads(""));
    site.with_wells("x,y,xy units,rate (m3/d)\n500.25,4000.15,km,120.5\n500.15,4000.05,km,1250\n");
    assert_eq!(site.gives_tidy_heads(&remedy), "");
}

#[test]
fn a_note_on_levels_is_heeded_and_one_on_other_lengths_is_not() {
    let site = Site::new();
    let warnings = |title: &str, remark: &str| {
        let table = format!("{title}\nx,y,head (m),remarks\n500050,4000250,40,{remark}\n");
        site.scratch.write("heads.csv", table);
        site.gives_tidy_heads("")
    };
    assert_says(&warnings("Water levels (ft)", ""), &["heads.csv", "says ft"]);
    assert_says(&warnings("", "pumping"), &["heads.csv", "\"pumping\""]);
    assert_eq!(warnings("Casing depths in ft", "dry summer"), "");
}
