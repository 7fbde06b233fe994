//! A seeded mutator over the files that we parse ourselves. Whatever it makes must be read or
//! refused, and never cause a panic. `WELLFIELD_FUZZ_ROUNDS` sets a longer run.

use project::{Document, Project};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

const PIECES: &[&str] = &[
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "99999999999999999999",
    "2147483647",
    "999999*1",
    ",",
    ";",
    ".",
    "\"",
    "'",
    "\n",
    " ",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "/",
    "-",
    "^",
    "=",
    "#",
    "۱",
    "٫",
    "é",
    "³",
    "\u{202e}",
    "\0",
    "m3",
    "per",
    "x",
    "BEGIN PERIOD 2\n",
    "END\n",
    "OPEN/CLOSE m.dis",
    "(BINARY)",
];

fn mutated(original: &[u8], random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..4) {
        let from = random.random_range(0..=bytes.len());
        let word_end =
            from + bytes[from..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let to = [from, word_end, (from + random.random_range(0..20)).min(bytes.len())]
            [random.random_range(0..3)];
        let source = random.random_range(0..original.len());
        let piece = match random.random_range(0..6) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => original[source..(source + 30).min(original.len())].to_vec(),
            _ => PIECES[random.random_range(0..PIECES.len())].as_bytes().to_vec(),
        };
        bytes.splice(from..to, piece);
    }
    bytes
}

fn rounds() -> u64 {
    std::env::var("WELLFIELD_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap())
}

/// An export edits the text of a MODFLOW model's own files.
fn copy_model(project: Project) {
    let Some(model) = &project.model else { return };
    let Some((imported, mut changes)) = model.as_imported() else { return };
    let factors = vec![0.5; model.aquifer.grid.cells()];
    (changes.recharge, changes.drains) = (&factors, &factors);
    let cell = model.aquifer.active_cells().next();
    let wells = Vec::from_iter(cell.map(|cell| flow::Well { cell, rate: 1e-3, fade: 0.1 }));
    let copier = imported.copier(changes).expect("it has just been read");
    let wells = flow::Layout(wells.into_iter().map(flow::LayoutWell::InCell).collect());
    drop((copier.whole(&wells), copier.steady(&wells, 0)));
}

fn fuzz(scratch: &Scratch, project: &str, files: &[&str]) {
    let (rounds, mut accepted) = (rounds(), 0);
    for round in 0..rounds {
        let file = files[round as usize % files.len()];
        let original = scratch.read(file);
        let bytes = mutated(original.as_bytes(), &mut Xoshiro256PlusPlus::seed_from_u64(round));
        scratch.write(file, &bytes);
        let path = scratch.path(project);
        match std::panic::catch_unwind(|| {
            Document::open(&path).and_then(|document| Project::read(&document)).map(copy_model)
        }) {
            Ok(Ok(_)) => accepted += 1,
            Ok(Err(errors)) => {
                assert!(!errors.all().is_empty(), "round {round}: refused without a reason")
            }
            Err(_) => panic!("round {round}, {file}:\n{}", String::from_utf8_lossy(&bytes)),
        }
        scratch.write(file, original);
    }
    assert!(accepted > 0 && accepted < rounds);
}

fn full_project() -> Scratch {
    let scratch = small_project();
    scratch.write("rain.csv", "date;factor\n21 Mar 2024;1,5\n1403/02/01;0,25\n");
    scratch.write(
        "project.toml",
        scratch.read("project.toml").replace("bottom.tif", "bottom.asc")
            + r#"specific_yield = 0.1
[time]
start = "2024-03-21"
periods = [{ length = "10 d", steps = 4, growth = 1.5, repeat = 3 }]
recharge = "rain.csv"
[supply]
demand = "1 590 000 m3/yr"
destination = { x = 500100, y = 4000100 }
existing = "wells.csv"
[wells]
count = 2
clearance = "150 ft"
[costs]
drilling = [[0, 1], [100, 2]]
"#,
    );
    scratch
}

#[test]
fn project_files_and_units() {
    fuzz(&full_project(), "project.toml", &["project.toml"]);
}

#[test]
fn layers_and_screens() {
    fuzz(
        &crate::layers::basin(),
        "project.toml",
        &["project.toml", "wells.csv", "rivers.csv", "k.txt"],
    );
}

#[test]
fn limits_on_surface_water_and_the_build_of_wells() {
    let scratch = crate::surface_water_limits::two_streams();
    let keys = "count = 1\ndepth = '40 m'\nefficiency = 0.8\nscreens = [[1, 1]]\ncandidates = 'trial.csv'\n\
                streams = [{ name = 'Foot', reaches = [[5, 7]], max_depletion = '900 m3/d' }]\n\
                lakes = [{ name = 'Mere', max_fall = '2 m', min_stage = '40 m' }]";
    scratch.edit("project.toml", "count = 1", keys);
    let pump = "pump = { price = 900, rate = '5 L/s', lift = '9 m' }\npipe_per_m";
    scratch.edit("project.toml", "pipe_per_m", pump);
    fuzz(&scratch, "project.toml", &["project.toml", "trial.csv"]);
}

#[test]
fn schedules_and_allocations() {
    for example in ["coastal", "yazd", "karaj", "yamchi"] {
        fuzz(&Scratch::with_example(example), "project.toml", &["project.toml"]);
    }
}

/// Values of every type, and at the edges of what keys take.
fn odd_values() -> Vec<Value> {
    let mut values = json!([
        null, true, 0, 1, 2, -1, 0.5, 1e29, 1e-300, 100_000, "", "auto", "x0", "x-1", "x1e300",
        [], {}, [[]], [null], [{}], [[1, 1]], [[0, 0], [0, 0]], { "factor": 0 }, "wells.csv",
        { "file": "wells.csv", "column": "x" }, { "samples": "wells.csv", "column": "x", "unit": "m" }
    ]);
    let quantities = ["m", "d", "m3", "m3/d", "m/d", "km2"]
        .iter()
        .flat_map(|unit| ["0", "1e-300", "1e22"].map(|size| format!("{size} {unit}").into()));
    values.as_array_mut().unwrap().drain(..).chain(quantities).collect()
}

/// Adds the dotted path of every key that the schema allows under `path`, and takes the first item
/// of each list that the document has.
fn add_keys(path: &str, part: &Value, schema: &Value, document: &Document, keys: &mut Vec<String>) {
    let name = part["$ref"].as_str().and_then(|reference| reference.rsplit('/').next());
    let part = name.map_or(part, |name| &schema["definitions"][name]);
    for form in ["allOf", "anyOf"].iter().filter_map(|word| part[word].as_array()).flatten() {
        add_keys(path, form, schema, document, keys);
    }
    for (name, inner) in part["properties"].as_object().into_iter().flatten() {
        let key = format!("{path}{name}");
        if let Some(value) = document.get(&key) {
            let item = if value.is_array() { "1." } else { "" };
            add_keys(&format!("{key}.{item}"), inner, schema, document, keys);
        }
        keys.push(key);
    }
}

#[test]
fn any_value_in_any_key() {
    let (schema, values) = (project::schema(), odd_values());
    let examples = ["coastal", "yazd", "karaj", "yamchi"].map(Scratch::with_example);
    for scratch in examples.iter().chain([&full_project(), &crate::layers::basin()]) {
        let (original, mut keys) = (Document::open(&scratch.path("project.toml")).unwrap(), vec![]);
        add_keys("", &schema, &schema, &original, &mut keys);
        let mut accepted = 0;
        for round in 0..rounds() {
            let (mut random, mut document) =
                (Xoshiro256PlusPlus::seed_from_u64(round), original.clone());
            let key = &keys[random.random_range(0..keys.len())];
            let value = &values[random.random_range(0..values.len())];
            let read = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                document.set(key, value.clone()).and_then(|()| Project::read(&document))
            }));
            match read.unwrap_or_else(|_| panic!("{key} = {value}")) {
                Ok(_) => accepted += 1,
                Err(errors) => assert!(!errors.all().is_empty(), "{key} = {value}: no reason"),
            }
        }
        assert!(accepted > 0 && accepted < rounds());
    }
}

#[test]
fn tables() {
    fuzz(&full_project(), "project.toml", &["wells.csv", "heads.csv", "rain.csv"]);
}

#[test]
fn dated_wide_and_joined_tables() {
    let scratch = full_project();
    let wells = r#"wells = { file = "register.csv", average = { from = 2019, to = "2020-06" }, join = { file = "use.csv", on = "site" } }"#;
    scratch.edit("project.toml", "wells = \"wells.csv\"", wells);
    scratch.edit("project.toml", "[supply]", "wells = \"log.csv\"\n[supply]");
    let allocation = r#"[allocation]
steps = 3
first_month = "Mehr"
rivers = [{ name = "r", supply = { file = "flow.csv", column = "flow" } }]
demands = [{ name = "d", volume = { file = "need.csv", column = "need" } }]
links = [{ from = "r", to = "d" }]
"#;
    scratch.write("project.toml", scratch.read("project.toml") + allocation);
    let files = [
        ("register.csv", "site,x,y\n07,500250,4000150\nB,500150,4000050\n"),
        ("use.csv", "site,2019 (m3/d),2020 (m3/d)\n7,10,20\nb,5,\n"),
        (
            "log.csv",
            "name,date (d/m/y),time,tz,end date,rate (L/s)\nB,22/3/24,8:30,EST,2/4/24,1\n7,1/4/24,2 pm,EDT,,2\n",
        ),
        ("flow.csv", "water year,month,flow (MCM)\n2019-20,Oct,1\n2019-20,Nov,2\n2019-20,Dec,3\n"),
        ("need.csv", "step,month,need (MCM)\n3,Azar,1\n2,Aban,2\n1,Mehr,3\n"),
    ];
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    fuzz(&scratch, "project.toml", &files.map(|file| file.0));
}

#[test]
fn calibration_settings_and_pump_tests() {
    let scratch = small_project();
    scratch.write(
        "tests.csv",
        "x,y,T (m2/d),thickness (ft),K (m/s)\n500150,4000150,900,80,\n500250,4000250,,,2e-4\n",
    );
    let sections = r#"conductance_factors = { rivers = 0.5 }
[calibration]
pump_tests = "tests.csv"
bounds = { conductivity = ["1 m/d", "x10"], recharge = ["x0.5", "2 mm/d"] }
[fit]
observations = 3
error = "0.2 m"
warnings = ["a doubt"]
checksums = [1.5, 0]
"#;
    scratch.write("project.toml", scratch.read("project.toml") + sections);
    fuzz(&scratch, "project.toml", &["project.toml", "tests.csv"]);
}

#[test]
fn observed_heads() {
    let scratch = full_project();
    let project = Project::read(&Document::open(&scratch.path("project.toml")).unwrap()).unwrap();
    let (model, path, mut accepted) = (project.model.unwrap(), scratch.path("observed.csv"), 0);
    let original = "name,x,y,date,ground (m),depth to water (ft),error (m)\nA,500150,4000150,2024-03-25,49,31.5,0.1\nB,500250,4000250,2024-04-02,48,dry,0.2\nC,500250,4000050,2024-04-02,,28,0.2\n";
    for round in 0..rounds() {
        let bytes = mutated(original.as_bytes(), &mut Xoshiro256PlusPlus::seed_from_u64(round));
        scratch.write("observed.csv", &bytes);
        match project::Observations::read_file(&path, &model, &mut Default::default()) {
            Ok(_) => accepted += 1,
            Err(errors) => assert!(!errors.all().is_empty(), "round {round}: no reason"),
        }
    }
    assert!(accepted > 0 && accepted < rounds());
}

#[test]
fn untidy_tables() {
    let scratch = small_project();
    let wells = "# Rates in gpm; missing: -1\nname,x,y,rate,unit,status,hours\n,m,m,-,,,\n\
                 #1,500250,4000150,12 E,L/s,active,8\nSubtotal,,,12\n\nunit,rate,y,x\n\
                 gpm (UK),99,4000050,500150\nTotal,111\n";
    scratch.write("wells.csv", wells);
    scratch.write("k.csv", "x,y,k (ft/d)\n500250,4000150,20\n500150,4000050,-999\n1,1,dry\n");
    scratch.edit("heads.csv", "(m)", "(m NAVD88)");
    scratch.edit("project.toml", "\"20 m/d\"", "{ samples = \"k.csv\", column = \"k\" }");
    fuzz(&scratch, "project.toml", &["wells.csv", "k.csv", "heads.csv"]);
}

#[test]
fn workbook_parts() {
    let sheets = ["note\n7%", "x,y,rate (L/s),use\n!500250,4000150,1,5%\n500150,4000050,^,9%"];
    for format in workbooks::FORMATS {
        let (scratch, file, mut accepted) = (small_project(), format!("wells.{format}"), 0);
        scratch.edit("project.toml", "wells.csv", &file);
        let document = Document::open(&scratch.path("project.toml")).unwrap();
        for round in 0..rounds() / 3 {
            let mut parts = workbooks::parts(format, &sheets);
            let index = round as usize % parts.len();
            parts[index].1 =
                mutated(&parts[index].1, &mut Xoshiro256PlusPlus::seed_from_u64(round));
            scratch.write(&file, workbooks::packed(format, &parts));
            let read =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| Project::read(&document)));
            match read.unwrap_or_else(|_| panic!("round {round}, {file}")) {
                Ok(_) => accepted += 1,
                Err(errors) => assert!(!errors.all().is_empty(), "round {round}: no reason"),
            }
        }
        assert!(accepted > 0 && accepted < rounds() / 3, "{file}");
    }
}

#[test]
fn rasters_in_text() {
    let scratch = small_project();
    scratch.write("top.dat", "4*50\n51, 52, 53, 54 # row 2\n5.5D1 55 55 nan\n");
    scratch.write(
        "k.xyz",
        "x,y,k (m/d)\n500100,4000300,5\n500300,4000300,6\n500100,4000100,7\n500300,4000100,8\n",
    );
    scratch.edit("project.toml", "\"50 m\"", r#"{ file = "top.dat", unit = "m", upper_left = [500000, 4000300], cell_size = "100 m", shape = [3, 4], rotation = 0 }"#);
    scratch.edit(
        "project.toml",
        "\"20 m/d\"",
        r#"{ file = ["k.xyz"], fill = "200 m", nodata = [-1] }"#,
    );
    scratch.edit("project.toml", "\"bottom.tif\"", r#""bottom.asc", band = "1-1""#);
    fuzz(&scratch, "project.toml", &["top.dat", "k.xyz", "bottom.asc", "project.toml"]);
}

#[test]
fn boundaries_and_places() {
    use crate::plain::{geojson, line, plain, rectangle};

    let scratch = plain(
        r#"lakes = { file = "lake.geojson", leakance = "0.1 1/d" }
general_heads = "line.geojson"
drains = "drains.csv"
[aquifer.fixed_heads]
edge = ["north"]
head = { file = "chd.dat", list_column = 4, unit = "m", shape = [1, 2], upper_left = [500000, 4001000], cell_size = "500 m" }"#,
    );
    let ends = json!({ "head_start (m)": 45, "head_end (m)": 40, "conductance (m/d)": 2 });
    scratch.write("lake.geojson", geojson(&[rectangle([120.0; 2], [340.0; 2], json!({}))]));
    scratch.write("line.geojson", geojson(&[line(&[[1000.0, 0.0], [1010.0, 900.0]], ends)]));
    scratch.write("chd.dat", "1 1 1 40.5\n1 1 2 41\n2 1 2 42\n");
    scratch.write(
        "drains.csv",
        "latitude,longitude,datum,depth (m),conductance (m2/d)\n36 08 50,57°0'20\"E,WGS72,2,40\n360855,570025,EPSG:4326,1,9\n",
    );
    let files = ["project.toml", "lake.geojson", "line.geojson", "chd.dat", "drains.csv"];
    fuzz(&scratch, "project.toml", &files);
}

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
