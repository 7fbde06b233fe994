//! What a run may replace or remove in the folder of results.

use crate::support::*;

#[test]
fn a_model_or_project_of_the_user_s_own_is_not_replaced() {
    let scratch = small_project();
    scratch.write("observed.csv", "x,y,head (m)\n500250,4000250,38\n");
    for (command, name) in [
        ("export project.toml", "mfsim.nam"),
        ("calibrate project.toml --observations observed.csv", "project.toml"),
    ] {
        scratch.write(&format!("mine/{name}"), "a year of work");
        scratch.refuses(&format!("{command} --out mine"), 2, &[name, "not written by wellfield"]);
        assert_eq!(scratch.read(&format!("mine/{name}")), "a year of work");
        scratch.result(command);
        scratch.result(command);
    }
}

#[test]
fn a_file_that_only_one_case_reads_is_not_replaced() {
    let scratch = small_siting_project();
    scratch.write("cases.csv", scratch.read("wells.csv"));
    scratch.refuses(
        "sensitivity project.toml --vary aquifer.wells=cases.csv --out .",
        2,
        &["cases.csv is an input"],
    );
}

#[test]
fn leftovers_of_an_earlier_run_go_and_other_files_stay() {
    let scratch = small_project();
    let transient = "--set aquifer.specific_yield=0.1 --set time.periods={length=\"9~d\",steps=3}";
    scratch.result(&format!("simulate project.toml {transient}"));
    assert!(scratch.path("out/hydrographs.csv").exists());
    scratch.result("simulate project.toml");
    assert!(!scratch.path("out/hydrographs.csv").exists());
    scratch.write("out/hydrographs.csv", "mine");
    scratch.result("simulate project.toml");
    assert_eq!(scratch.read("out/hydrographs.csv"), "mine");
    scratch.refuses("simulate absent.toml --out out", 2, &["from an earlier run"]);
}

#[test]
fn a_change_to_an_upper_case_side_file_is_seen_by_a_resumed_study() {
    let scratch = small_siting_project();
    let costs = ["10", "900"].map(|rate| {
        scratch.write("w.csv", format!("x,y,rate\n500250,4000150,{rate}\n"));
        scratch.tool("ogr2ogr", "-a_srs EPSG:32640 -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y w.shp w.csv");
        for extension in ["shp", "shx", "dbf", "prj"] {
            let name = format!("w.{extension}");
            std::fs::rename(scratch.path(&name), scratch.path(&name.to_uppercase())).unwrap();
        }
        let wells = "--set aquifer.wells={file=\"W.SHP\",units={rate=\"m3/d\"}}";
        total(&scratch.result(&format!("sensitivity project.toml {wells} --vary supply.demand=x1"))["base"])
    });
    assert!(costs[1] > costs[0], "{costs:?}");
}

#[test]
fn a_gis_s_overviews_and_statistics_do_not_outlive_their_raster() {
    let scratch = small_project();
    scratch.result("simulate project.toml");
    scratch.tool("gdaladdo", "-q -ro out/heads.tif 2");
    scratch.tool("gdalinfo", "-stats out/heads.tif");
    let outdated = ["heads.tif.ovr", "heads.tif.aux.xml", "heads.tif.MSK", "contours.gpkg-wal"];
    let others = ["heads.qml", "mine.tif.ovr", "report.aux"];
    outdated[2..].iter().chain(&others).for_each(|name| scratch.write(&format!("out/{name}"), ""));
    let exists = |name: &&str| scratch.path("out").join(name).exists();
    assert!(outdated.iter().all(exists));
    scratch.result("simulate project.toml --set aquifer.recharge=x10");
    assert!(!outdated.iter().any(exists) && others.iter().all(exists));
}
