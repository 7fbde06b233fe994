//! Columns that are not read.

use super::*;

/// The tidy wells and a third, with one more column.
fn with_column(header: &str, [a, b, c]: [&str; 3]) -> String {
    format!(
        "x,y,rate (m3/d),{header}\n500250,4000150,120.5,{a}\n500150,4000050,1250,{b}\n\
         500350,4000250,70,{c}\n"
    )
}

#[test]
fn a_column_that_sets_rows_apart_is_named_and_its_remedy_works() {
    let site = Site::new();
    for (header, values) in [
        ("status", ["Active", "Active", "Abandoned"]),
        ("WellStatus", ["A", "A", "I"]),
        ("in use", ["yes", "yes", "no"]),
        ("plugged", ["", "", "1998"]),
        ("rate_cd", ["A", "A", "P:e"]),
        ("QC flag", ["ok", "", "X"]),
        ("remarks", ["new pump", "", "capped in 2004"]),
        ("well type", ["supply", "supply", "recharge"]),
        ("status_cd", ["", "", "P"]),
        ("plan", ["north", "north", "south"]),
        ("Estado", ["Activo", "Activo", "Abandonado"]),
        ("category", ["production", "production", "Injection"]),
        ("aquifer", ["upper", "upper", "lower"]),
    ] {
        let warning = site.with_wells(with_column(header, values)).warnings("");
        assert_says(&warning, &[&format!("column \"{header}\" was not read"), values[2]]);
        assert!(!site.gives_tidy_heads(&remedy_in(&warning)).contains("was not read"));
    }
}

#[test]
fn a_column_that_may_scale_or_replace_the_rate_is_named() {
    let site = Site::new();
    site.with_wells(with_column("hours per day", ["24", "8", "24"]));
    assert_says(&site.warnings(""), &["\"hours per day\"", "it is 8 in row 3"]);
    site.with_wells(
        "x,y,rate (m3/d),metered (m3/d)\n500250,4000150,1,120.5\n500150,4000050,2,1250\n",
    );
    let warning = site.warnings("");
    assert_eq!(site.gives_tidy_heads(&remedy_in(&warning)), "");
}

#[test]
fn any_other_column_is_only_listed() {
    let site = Site::new();
    for (header, values) in [
        ("owner", ["Mill", "Town", "Closed Loop Ltd"]),
        ("status", ["active", "Active", ""]),
        ("status", ["active", "In use", "operating"]),
        ("status", ["proposed", "Proposed", "proposed"]),
        ("used for", ["town", "farm", "farm"]),
        ("capacity unit", ["gpm", "gpm", "gpm"]),
        ("depth (m)", ["30", "35", "-9999"]),
        ("capacity (m3/d)", ["200", "1500", "90"]),
        ("metered_flag", ["Y", "Y", "N"]),
        ("agency_cd", ["USGS", "USGS", "DNR"]),
        ("test hours", ["8", "24", "72"]),
        ("alt_datum_cd", ["NAVD88", "NGVD29", ""]),
        ("unit", ["A", "B", "C"]),
        ("remarks", ["dry summer", "new pump", ""]),
    ] {
        assert_eq!(site.with_wells(with_column(header, values)).warnings(""), "");
        let summary = site.scratch.succeed("check project.toml").stdout;
        assert_says(&summary, &[&format!("wells.csv: columns not read: \"{header}\"")]);
    }
}

#[test]
fn a_column_that_another_key_reads_is_not_called_unread() {
    let site = Site::new();
    site.with_wells(
        "x,y,rate (m3/d),factor (m/d)\n500250,4000150,120.5,20\n500150,4000050,1250,20\n",
    );
    assert_says(&site.warnings(""), &["\"factor (m/d)\" was not read"]);
    let samples = set("aquifer.conductivity", r#"{ samples = "wells.csv", column = "factor" }"#);
    assert_eq!(site.gives_tidy_heads(&samples), "");
    let summary = site.scratch.succeed(&format!("check project.toml {samples}")).stdout;
    assert!(!summary.contains("not read"), "{summary}");
}
