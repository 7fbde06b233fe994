//! Codes and marks in the place of numbers.

use super::*;

const CONDUCTIVITY: &str = r#"{ samples = "k.csv", column = "k" }"#;

#[test]
fn a_code_for_no_value_is_refused_unless_it_is_said_to_be_meant() {
    let site = Site::new();
    for code in ["-9999", "-999.9", "9999", "-32768", "1e30"] {
        let table = format!("x,y,head (m)\n500050,4000250,40\n500050,4000150,{code}\n");
        site.scratch.write("heads.csv", table);
        site.scratch.refuses("check project.toml", 2, &["heads.csv, row 3", code, "missing value"]);
    }
    let site = Site::new();
    site.with_wells("x,y,rate (m3/d)\n500250,4000150,120.5\n500150,4000050,-9999\n");
    site.scratch.write("noted.csv", "x,y,rate (m3/d)\n500250,4000150,-1\n-1 = not measured\n");
    let noted = format!("check project.toml {}", set("aquifer.wells", "noted.csv"));
    site.scratch.refuses(&noted, 2, &["row 2", "-1 is a code"]);
    let refusal = site.scratch.run("check project.toml").stderr;
    let result = site.scratch.result(&format!("check project.toml {}", remedy_in(&refusal)));
    assert_near(number(&result["flows"]["injection"]), 9999.0, 1e-9);
}

#[test]
fn a_number_that_may_be_meant_is_used_with_a_warning() {
    let site = Site::new();
    site.with_wells("x,y,rate (m3/d)\n500250,4000150,12\n500150,4000050,999\n");
    assert_says(&site.warnings(""), &["row 3", "may be a code"]);
    site.with_wells("x,y,rate (m3/d)\n500250,4000150,800\n500150,4000050,999\n");
    assert!(!site.warnings("").contains("code"));
}

#[test]
fn a_sample_with_no_reading_is_left_out_and_counted() {
    let site = Site::new();
    for (title, gap, keys) in [
        ("", "", CONDUCTIVITY),
        ("", "n/a", CONDUCTIVITY),
        ("", "#DIV/0!", CONDUCTIVITY),
        ("", "-999", CONDUCTIVITY),
        ("# Missing values: 99\n", "99", CONDUCTIVITY),
        ("", "0", r#"{ samples = "k.csv", column = "k", missing = [0] }"#),
    ] {
        let table = format!("{title}x,y,k (m/d)\n500250,4000150,20\n500150,4000050,{gap}\n");
        site.scratch.write("k.csv", table);
        let warning = site.gives_tidy_heads(&set("aquifer.conductivity", keys));
        assert_says(&warning, &["k.csv: left out 1 of 2 rows with no reading", gap]);
    }
}

#[test]
fn a_flag_leaves_its_number_and_a_bound_is_no_rate() {
    let site = Site::new();
    site.with_wells("x,y,rate (m3/d)\n500250,4000150,120.5 E\n500150,4000050,1250*\n");
    assert_says(&site.gives_tidy_heads(""), &["row 2, row 3", "as if it had no flag"]);
    for value in ["<5", "T", "12k"] {
        site.with_wells(format!("x,y,rate (m3/d)\n500250,4000150,{value}\n"));
        site.scratch.refuses("check project.toml", 2, &[value, "is not a number"]);
    }
}

#[test]
fn a_trace_of_rain_is_none_and_a_value_under_a_limit_is_half_of_it() {
    let site = Site::new();
    let keys = set("aquifer.recharge", r#"{ samples = "rain.csv", column = "rain" }"#);
    site.scratch.write("rain.csv", "x,y,rain (mm/d)\n500250,4000150,<2\n");
    assert_says(&site.gives_tidy_heads(&keys), &["half of that limit"]);
    site.scratch.write("rain.csv", "x,y,rain (mm/d)\n500250,4000150,T\n500150,4000050,3\n");
    let result = site.scratch.result(&format!("check project.toml {keys}"));
    let rain = list(&result["columns"]).iter().find(|it| it["name"] == "rain (mm/d)").unwrap();
    assert_near(number(&rain["least"]), 0.0, 0.0);
    assert_near(number(&rain["mean"]), 1.5, 1e-12);
}
