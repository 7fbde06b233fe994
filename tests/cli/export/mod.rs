//! Exports: copies of MODFLOW models, and what MODFLOW needs of a model that is written anew.

mod legacy;

use crate::modflow_packages::{heads, polygons, row, valley};
use crate::support::modflow::{Package, saved_heads};
use crate::support::*;

const WELL: &str = "x,y,layer,rate (m3/d)\n250,120,2,40";

/// The valley through three periods, with storage, series, and settings that outlast their period.
pub fn seasons() -> Scratch {
    let scratch = valley();
    let append = |file: &str, text: &str| {
        let before = std::fs::read_to_string(scratch.path(file)).unwrap_or_default();
        scratch.write(file, before + &text.replace("; ", "\n") + "\n");
    };
    scratch.edit("tdis", "NPER 1", "NPER 3");
    scratch.edit("tdis", "1 1 1", "1 1 1\n10 2 1\n10 1 1");
    scratch.edit("nam", "END PACKAGES", "STO6 sto\nRIV6 riv\nRCH6 rain\nEND PACKAGES");
    append(
        "sto",
        "BEGIN GRIDDATA; ICONVERT; CONSTANT 1; SS; CONSTANT 1e-5; SY; CONSTANT 0.1; END GRIDDATA",
    );
    append(
        "sto",
        "BEGIN PERIOD 1; STEADY-STATE; END PERIOD; BEGIN PERIOD 2; TRANSIENT; END PERIOD",
    );
    append(
        "riv",
        "BEGIN OPTIONS; TS6 FILEIN ts; END OPTIONS; BEGIN DIMENSIONS; MAXBOUND 1; END DIMENSIONS",
    );
    append(
        "riv",
        "BEGIN PERIOD 1; 1 2 3 23 9 20; END PERIOD; BEGIN PERIOD 2; 1 2 3 24 bed 20; END PERIOD",
    );
    append(
        "ts",
        "BEGIN ATTRIBUTES; NAME bed; METHOD LINEAR; END ATTRIBUTES; BEGIN TIMESERIES; 0 0; 21 42; END TIMESERIES",
    );
    append("rain", "BEGIN OPTIONS; READASARRAYS; TAS6 FILEIN tas; END OPTIONS");
    append("rain", "BEGIN PERIOD 1; RECHARGE TIMEARRAYSERIES rain; END PERIOD");
    append("tas", "BEGIN ATTRIBUTES; NAME rain; METHOD LINEAR; END ATTRIBUTES");
    append("tas", "BEGIN TIME 0; CONSTANT 0; END TIME; BEGIN TIME 21; CONSTANT 0.0021; END TIME");
    append(
        "rch",
        "BEGIN PERIOD 2; RECHARGE; CONSTANT 0.001; END PERIOD; BEGIN PERIOD 3; RECHARGE; CONSTANT 0; END PERIOD",
    );
    append(
        "lak",
        "BEGIN PERIOD 2; OPEN/CLOSE runoff; END PERIOD; BEGIN PERIOD 3; 1 RUNOFF 0; END PERIOD",
    );
    append("runoff", "1 RUNOFF 100");
    append(
        "ims",
        "BEGIN OPTIONS; COMPLEXITY moderate; END OPTIONS; BEGIN LINEAR; LINEAR_ACCELERATION bicgstab; END LINEAR",
    );
    scratch
}

/// Expects the export of a project to have its heads, and gives the files that were changed.
#[track_caller]
fn changed_files(scratch: &Scratch, project: &str) -> Vec<String> {
    let result = scratch.result(&format!("export {project}"));
    scratch.succeed("simulate out/mfsim.nam --out copy");
    let copied = saved_heads(scratch, "copy/heads.hds");
    std::fs::remove_dir_all(scratch.path("out")).unwrap();
    assert_same_heads(&copied, &heads(scratch, project), 1e-7);
    let name =
        |change: &serde_json::Value| change.as_str().unwrap().split(' ').next().map(str::to_owned);
    list(&result["changes"]).iter().filter_map(name).filter(|name| name != "nam").collect()
}

#[test]
fn a_copy_is_the_model_s_own_files_with_the_wells_added() {
    let one_layer = row("", "BOTM; CONSTANT 0", "0 0 0 0", &[]);
    for (scratch, well) in
        [(seasons(), "250,120,2,40"), (polygons(), "500050,4000050,2,40"), (one_layer, "50,50,1,9")]
    {
        scratch.write("data/start.txt", "25 ".repeat(12));
        scratch.edit("ic", "CONSTANT 25", "OPEN/CLOSE ./data/start.txt");
        scratch.write("wells.csv", format!("x,y,layer,rate (m3/d)\n{well}"));
        scratch.succeed("export mfsim.nam --layout wells.csv --out kept");
        for file in ["npf", "ic", "tdis", "data/start.txt"] {
            assert_eq!(scratch.read(&format!("kept/{file}")), scratch.read(file));
        }
        assert!(scratch.read("kept/nam").contains("OC6 wellfield.oc"));
        assert!(changed_files(&scratch, "mfsim.nam --layout wells.csv").is_empty());
        // An export can take more wells.
        assert!(changed_files(&scratch, "kept/mfsim.nam --layout wells.csv").is_empty());
    }
}

#[test]
fn a_project_s_changes_rewrite_only_their_own_packages() {
    let scratch = seasons();
    let own = heads(&scratch, "mfsim.nam");
    for (setting, files) in [
        ("conductivity=x0.5", &["npf"][..]),
        ("anisotropy=2", &["npf"]),
        ("specific_yield=0.02", &["sto"]),
        ("recharge={factor=0.5}", &["rch", "rain"]),
        ("conductance_factors={rivers=3,drains=9}", &["drn", "riv"]),
    ] {
        let project = format!("mfsim.nam --set aquifer.{setting}");
        assert_eq!(changed_files(&scratch, &project), files);
        assert!((heads(&scratch, &project)[0] - own[0]).abs() > 1e-3, "{setting}");
    }
    scratch.edit("sto", "STEADY-STATE", "TRANSIENT");
    assert_eq!(changed_files(&scratch, "mfsim.nam --set aquifer.initial_head=23~m"), ["ic"]);
}

#[test]
fn a_factor_joins_a_package_s_own_multiplier_in_any_form() {
    let options = ("OPTIONS", "AUXILIARY share; AUXMULTNAME share");
    let general: Package<'_> = ("ghb", &[options, ("PERIOD 1", "OPEN/CLOSE list (BINARY)")]);
    let arrays = "RECHARGE; CONSTANT 0.001; share; INTERNAL; 1 2; 3 4";
    let recharge: Package<'_> =
        ("rch", &[("OPTIONS", "READASARRAYS"), options, ("PERIOD 1", arrays)]);
    let grids = "ELEV; INTERNAL; 3e30 21 3e30 3e30; COND; CONSTANT 10";
    let drains: Package<'_> = ("drn", &[("OPTIONS", "READARRAYGRID"), ("PERIOD 1", grids)]);
    let scratch = row("", "BOTM; CONSTANT 0", "0 0 0 0", &[general, recharge, drains]);
    let values = [30.0, 20.0, 0.5_f64].map(f64::to_le_bytes).concat();
    scratch.write("list", [[1_i32; 3].map(i32::to_le_bytes).concat(), values].concat());
    let factors = "--set aquifer.recharge={factor=3} --set aquifer.conductance_factors={general_heads=4,drains=2}";
    assert_eq!(changed_files(&scratch, &format!("mfsim.nam {factors}")), ["ghb", "rch", "drn"]);
}

#[test]
fn a_change_that_a_copy_cannot_hold_is_written_anew_with_a_warning() {
    let scratch = row("", "BOTM; CONSTANT 0", "-1 -1 -1 -1", &[]);
    scratch.edit("npf", "BEGIN GRIDDATA", "BEGIN OPTIONS\nTHICKSTRT\nEND OPTIONS\nBEGIN GRIDDATA");
    let said = scratch.succeed("export mfsim.nam --set aquifer.initial_head=40~m --out out").stderr;
    assert!(said.contains("written anew") && said.contains("THICKSTRT"), "{said}");
    assert!(scratch.read("out/model.dis").contains("TOP\n    CONSTANT 25"));
}

#[test]
fn files_from_outside_are_gathered_and_no_output_leaves_the_folder() {
    let (scratch, elsewhere) = (valley(), Scratch::new());
    for (folder, value) in [("a", "5"), ("b b", "0.2")] {
        elsewhere.write(&format!("{folder}/k.txt"), format!("{value} ").repeat(12));
        let path = elsewhere.path(&format!("{folder}/k.txt"));
        scratch.edit(
            "npf",
            &format!("CONSTANT {value}"),
            &format!("OPEN/CLOSE '{}'", path.display()),
        );
    }
    scratch.edit("nam", "END PACKAGES", "OC6 oc\nEND PACKAGES");
    let control =
        "BEGIN OPTIONS\nHEAD FILEOUT ..\\results\\m.bhd\nBUDGET FILEOUT flows/m.cbc\nEND OPTIONS\n";
    scratch.write("oc", control);
    assert_eq!(changed_files(&scratch, "mfsim.nam"), ["npf", "oc"]);
    assert_eq!(scratch.result("export mfsim.nam")["heads_file"], "m.hds");
    drop(elsewhere);
    scratch.succeed("check out/mfsim.nam");
    let control = scratch.read("out/oc");
    assert!(control.contains("FILEOUT m.hds") && control.contains("PERIOD 1\n  SAVE HEAD LAST"));
    assert!(scratch.path("out/flows").is_dir());
}

#[test]
fn a_second_model_gives_the_steady_drawdown_of_the_sited_period() {
    let scratch = seasons();
    scratch.write("wells.csv", WELL);
    scratch.write(
        "project.toml",
        "format = 1\naquifer = { modflow = 'mfsim.nam', period = 2, recharge.factor = 0.8 }\n\
         supply = { demand = '40 m3/d', destination = { x = 0, y = 0 } }\n\
         costs.drilling = [[0, 1], [100, 2]]",
    );
    let well = &scratch.result("compare project.toml wells.csv")["layouts"][0]["wells"][0];
    let said = scratch.succeed("export project.toml --layout wells.csv --out copy");
    assert!(said.stderr.contains("0.010 m") && said.stdout.contains("period 2"), "{}", said.stderr);
    assert!(scratch.read("copy/drawdown/ims").contains("OUTER_DVCLOSE 1.0e-6"));
    assert!(scratch.read("copy/drawdown/wellfield.obs").contains("well1 HEAD 2 1 3"));

    let pumped = heads(&scratch, "copy/drawdown/mfsim.nam")[8];
    scratch.edit("copy/drawdown/tdis", "NPER 2", "NPER 1");
    let before = heads(&scratch, "copy/drawdown/mfsim.nam")[8];
    assert_near(pumped, number(&well["level_m"]), 1e-4);
    assert_near(before - pumped, number(&well["drawdown_m"]), 1e-4);

    scratch.succeed("export project.toml --out copy");
    assert!(!scratch.path("copy/drawdown/mfsim.nam").exists());
}

#[test]
fn a_level_under_the_bottom_switches_off_modflow_s_checks() {
    for (key, table) in [
        ("general_heads", "head (m),conductance (m2/d)\n2,2,4,1"),
        ("drains", "level (m),conductance (m2/d)\n2,2,4,1"),
        ("fixed_heads", "head (m)\n2,2,5.9\n1,1,40"),
    ] {
        let scratch = small_project();
        scratch.succeed("export project.toml --out out");
        assert!(!scratch.read("out/mfsim.nam").contains("NOCHECK"));
        scratch.write("low.csv", format!("row,column,{table}"));
        let said =
            scratch.succeed(&format!("export project.toml --set aquifer.{key}=low.csv --out out"));
        assert!(
            said.stderr.contains(&format!("some {}", key.replace('_', " "))),
            "{}",
            said.stderr
        );
        assert!(scratch.read("out/mfsim.nam").contains("NOCHECK"));
    }
}

#[test]
fn a_model_is_written_in_the_unit_of_its_map() {
    let scratch = small_project();
    scratch.edit("project.toml", "unit = \"m\"", "unit = \"ft\"");
    let in_feet = scratch.heads("project.toml");
    let said = scratch.succeed("export project.toml --out model").stderr;
    assert!(said.contains("heads are in metres"), "{said}");
    assert!(scratch.read("model/model.dis").contains("DELR\n    CONSTANT 100\n"));
    let in_metres: Vec<f64> = in_feet.iter().map(|head| 0.3048 * head).collect();
    assert_same_heads(&scratch.heads("model/mfsim.nam"), &in_metres, 1e-6);
}
