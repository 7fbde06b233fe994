//! The files of MODFLOW models.

use super::fuzz;

#[test]
fn modflow_packages_and_grids() {
    use crate::modflow_packages::{polygons, unstructured, valley};
    fuzz(&valley(), "mfsim.nam", &["sfr", "lak", "maw", "mvr", "drn"]);
    fuzz(&polygons(), "mfsim.nam", &["disv", "gnc"]);
    fuzz(&unstructured(), "mfsim.nam", &["disu"]);
    let anchored = crate::anchoring::unsaturated();
    crate::anchoring::save(&anchored, [29.0; 9]);
    fuzz(&anchored, "project.toml", &["uzf", "mvr"]);
}

#[test]
fn files_of_the_older_modflow_versions() {
    let scratch = crate::legacy::layered();
    fuzz(
        &scratch,
        "lpf.nam",
        &["lpf.nam", "m.dis", "m.bas", "m.lpf", "m.zon", "m.mlt", "m.pval", "m.hfb"],
    );
    fuzz(
        &scratch,
        "bcf.nam",
        &["m.bcf", "m.wel", "m.riv", "m.drt", "m.chd", "m.fhb", "m.rch", "m.ets"],
    );
    fuzz(&scratch, "upw.nam", &["m.upw", "m.nwt", "m.wel", "m.dis"]);
}

#[test]
fn streams_lakes_and_wells_of_the_older_modflow_versions() {
    let lake = "INTERNAL 1 (5I1) 0\n0\n0\n00001\nCONSTANT 0\nCONSTANT 0\nCONSTANT 0.1\nCONSTANT 0\nCONSTANT 0\n0";
    let segments = "1 1 2 0 3000 0 0 0 0.03\n0.3 1 54 4\n0.1 2 52 6\n2 4 -1 0 2 0 0 0 0\n0.3 1 49\n0.3 1 46\n50 900\n0.1 0.5\n1 5";
    let packages = [
        ("SFR", format!("2 2 0 0 128390 1e-7 0 0\n1 1 2 1 1 200\n1 2 3 2 1 250\n2 0 0\n{segments}\n-1 0 0\n-1 0 0\n")),
        ("LAK", format!("1 0\n-0.7 200 1e-9 0.5\n50 0 100\n1 1 0\n{lake}\n0.004 0.002 30 0\n-1 -1 0\n-1 -1 0\n")),
        ("STR", "2 2 1 0 0 0 0 0\n2 0 0\n1 2 1 1 1 900 53 15 52 53\n1 2 2 2 1 -1 47 25 46 47\n0\n1\n-1 0 0\n-1 0 0\n".into()),
        ("MNW1", "9 0 0 REFERENCE SP = 2\nSKIN\n0\n2\n1 1 4 -150 0 0.2 1.5 DD 9 1e16 Q-%cut: 55 70\n2 1 4 0 MN 0 0.2 0\n-1\n".into()),
        ("MNW2", "2 0 0\na -1\nSKIN 0 0 0 0\n0.2 0.6 1\n42 10 1 3\nb 1\nTHIEM 0 1 0 0\n0.1\n2 2 3\n30 0\n0\n2\na -60\nb -90\n-1\n".into()),
    ];
    let scratch = crate::legacy::layered();
    for ((kind, text), unit) in packages.iter().zip(40..) {
        scratch.write(kind, text);
        let name_file = if ["STR", "MNW1"].contains(kind) { "bcf.nam" } else { "upw.nam" };
        scratch.edit(name_file, "OC 23", &format!("{kind} {unit} {kind}\nOC 23"));
    }
    fuzz(&scratch, "bcf.nam", &["STR", "MNW1"]);
    fuzz(&scratch, "upw.nam", &["SFR", "LAK", "MNW2"]);
}

#[test]
fn modflow_tables_series_and_controls() {
    let scratch = crate::export::seasons();
    scratch.edit("lak", "NTABLES 0", "NTABLES 1");
    scratch.edit(
        "lak",
        "BEGIN OUTLETS",
        "BEGIN TABLES\n1 TAB6 FILEIN stages\nEND TABLES\nBEGIN OUTLETS",
    );
    scratch.edit(
        "sfr",
        "2 EVAPORATION",
        "1 CROSS_SECTION TAB6 FILEIN banks\n2 STATUS SIMPLE\n2 EVAPORATION",
    );
    scratch.edit("maw", "1 RATE -60", "1 RATE -60\n1 RATE_SCALING 0 2\n1 HEAD_LIMIT 5");
    scratch.edit("tdis", "TIME_UNITS days", "TIME_UNITS days\nATS6 FILEIN ats");
    scratch.edit("nam", "END PACKAGES", "OC6 oc\nGHB6 ghb\nEND PACKAGES");
    let table = |columns: usize, rows: &str| {
        format!(
            "BEGIN DIMENSIONS\nNROW 3\nNCOL {columns}\nEND DIMENSIONS\nBEGIN TABLE\n{rows}\nEND TABLE"
        )
    };
    let files = [
        ("stages", table(3, "24 0 8000\n25 8000 8000\n30 48000 8000")),
        ("banks", table(2, "0 1\n0.5 0\n1 1")),
        ("ats", "BEGIN PERIODDATA\n9 0.1 0.01 1 2 5\nEND PERIODDATA".to_owned()),
        ("oc", "BEGIN OPTIONS\nHEAD FILEOUT ../h.bin\nEND OPTIONS\nBEGIN PERIOD 2\nSAVE HEAD FIRST\nEND PERIOD".to_owned()),
        ("ghb", "BEGIN OPTIONS\nREADARRAYGRID\nEND OPTIONS\nBEGIN PERIOD 1\nBHEAD\nINTERNAL\n11*3e30 21\nCOND\nCONSTANT 1\nEND PERIOD".to_owned()),
    ];
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    let others = ["ims", "ts", "tas", "rch", "riv", "sfr", "maw"];
    fuzz(&scratch, "mfsim.nam", &[&files.map(|file| file.0)[..], &others].concat());
}

#[test]
fn modflow_files() {
    let scratch = crate::modflow_models::strip();
    scratch.edit("gwf.nam", "OC6 absent.oc", "RCH6 m.rch\n EVT6 m.evt\n STO6 m.sto\n HFB6 m.hfb");
    scratch.write("m.rch", "BEGIN OPTIONS\n READASARRAYS\n TAS6 FILEIN m.tas\nEND OPTIONS\nBEGIN PERIOD 1\n RECHARGE TIMEARRAYSERIES r\nEND PERIOD");
    scratch.write("m.tas", "BEGIN ATTRIBUTES\n NAME r\n METHOD linear\nEND ATTRIBUTES\nBEGIN TIME 0\n CONSTANT 0\nEND TIME\nBEGIN TIME 9\n CONSTANT 1\nEND TIME");
    scratch.write("m.evt", "BEGIN DIMENSIONS\n NSEG 2\nEND DIMENSIONS\nBEGIN PERIOD 1\n 1 1 2 20 0.001 4 0.5 0.25\nEND PERIOD");
    scratch.write(
        "m.sto",
        "BEGIN GRIDDATA\n SS\n CONSTANT 1e-5\nEND GRIDDATA\nBEGIN PERIOD 1\n TRANSIENT\nEND PERIOD",
    );
    scratch.write("m.hfb", "BEGIN PERIOD 1\n 1 1 1 1 1 2 0.01\nEND PERIOD");
    fuzz(
        &scratch,
        "mfsim.nam",
        &[
            "mfsim.nam",
            "t.tdis",
            "gwf.nam",
            "m.dis",
            "m.npf",
            "m.wel",
            "m.rch",
            "m.tas",
            "m.evt",
            "m.sto",
            "m.hfb",
        ],
    );
}
